//! What is still asserted once some triples are removed: where every search for support ends.

use crate::graph::{Tables, TermId, Triple, vocab};

pub(crate) struct Asserted<'a> {
    /// As they were before the removal.
    pub tables: &'a Tables,
    /// Sorted.
    pub removed: &'a [Triple],
    /// As they are after it.
    pub uses: &'a Uses,
}

impl Asserted<'_> {
    pub(in crate::engine) fn has(&self, triple: Triple) -> bool {
        self.removed.binary_search(&triple).is_err() && self.tables.has(triple)
    }
}

/// How many asserted triples have each term as subject, as predicate and as object.
///
/// Whether a term is still used is what a removal asks most, since each one that it touches is the same as itself and
/// is an `rdfs:Resource`.
pub(crate) struct Uses(Vec<[u32; 3]>);

impl Uses {
    /// `terms` is the size of the dictionary.
    pub fn of(tables: &Tables, terms: usize) -> Self {
        let mut uses = Self(vec![[0; 3]; terms]);
        for (&predicate, run) in &tables.predicates {
            run.distinct()
                .for_each(|pair| uses.count([pair.first(), predicate, pair.second()], 1));
        }
        for (&class, members) in &tables.classes {
            members
                .iter()
                .for_each(|id| uses.count([TermId(id), vocab::rdf::TYPE, class], 1));
        }
        uses
    }

    /// Adds `by` for each term of the triple. A count that wraps round to zero only costs a search.
    #[inline]
    pub fn count(&mut self, triple: Triple, by: i32) {
        for (position, term) in triple.into_iter().enumerate() {
            if term.index() >= self.0.len() {
                self.0.resize(term.index() + 1, [0; 3]);
            }
            let count = &mut self.0[term.index()][position];
            *count = count.wrapping_add_signed(by);
        }
    }

    pub(in crate::engine) fn has(&self, term: TermId, position: usize) -> bool {
        self.0
            .get(term.index())
            .is_some_and(|counts| counts[position] > 0)
    }
}
