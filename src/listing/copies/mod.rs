//! Reasons once about a class expression that the input has many times.
//!
//! Editors write `part_of some Cell` with a new blank node each time. The rules find all those
//! *copies* equivalent, and relate each to each of the next expression's, which is quadratic. So a
//! closure that will only be listed is computed from the input *folded*: with one of the copies,
//! their *original*, in the place of all. Unfolding it then gives exactly the input's closure.
//!
//! That holds if the rules derive the copies to be equivalent, and see them only as classes, or only
//! as properties. `finding` takes only such blank nodes, by the `roles` of the vocabulary, and so does
//! `inverses`. What it cannot foresee, as that everything turns out to be equal, is looked for
//! afterwards, and then the input is closed as it stands. `unfolding` does both that and the rest, the
//! longest tables through `pairs`.
//!
//! A question needs no unfolding, and has a `folding` of its own.

mod finding;
mod folding;
mod inverses;
mod pairs;
mod roles;
#[cfg(test)]
mod tests;
mod unfolding;

use std::sync::Arc;

use foldhash::HashMap;
use rayon::prelude::*;
use roaring::RoaringBitmap;

use self::finding::Finder;
pub(crate) use self::folding::Folding;
#[cfg(test)]
pub(crate) use self::tests::ontology as repeating_ontology;
use crate::engine::Closure;
use crate::graph::{Dictionary, Pair, Run, Side, Tables, TermId};
use crate::limits::{Deadline, Pacer};
use crate::{Error, Ruleset};

/// What a closure is computed for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// Updates, proofs and questions too.
    Anything,
    /// A listing, queries and a report.
    Listing,
    /// The same, with no derived triple that has a blank node.
    NamedListing,
}

/// The blank nodes that say the same as another: class expressions, the parts of their lists, and
/// inverse properties.
#[derive(Default)]
pub(super) struct Copies {
    original_of: HashMap<TermId, TermId>,
    /// Each original's copies, and itself.
    groups: HashMap<TermId, Vec<TermId>>,
    /// The keys of the first.
    copies: RoaringBitmap,
    /// The keys of the second.
    originals: RoaringBitmap,
    /// The nodes that were taken to be class expressions.
    classes: RoaringBitmap,
    /// Those that were taken to be inverse properties.
    properties: RoaringBitmap,
    /// The cells of the lists that were taken to be straight.
    cells: RoaringBitmap,
    /// Whether the rules are those of `full`, and not of `rl`.
    is_full: bool,
}

impl Copies {
    /// `None` if there are none, or if the input or the rule set does not allow for folding.
    pub fn among(
        input: &Tables,
        ruleset: Ruleset,
        dictionary: &Dictionary,
        deadline: Deadline<'_>,
    ) -> Result<Option<Self>, Error> {
        let is_full = match ruleset {
            Ruleset::Full => true,
            Ruleset::Rl => false,
            Ruleset::None | Ruleset::Rdfs => return Ok(None),
        };
        let Some(finder) = Finder::new(input, is_full, dictionary, deadline) else {
            return Ok(None);
        };
        let copies = finder.find()?;
        Ok((!copies.copies.is_empty()).then_some(copies))
    }

    /// The closure of the input, for a listing. `None` if it must be computed without folding.
    pub fn closure(
        &self,
        input: &Tables,
        purpose: Purpose,
        close: impl FnOnce(&Tables) -> Result<Closure, Error>,
        deadline: Deadline<'_>,
    ) -> Result<Option<Closure>, Error> {
        let mut closure = close(&self.folded(input))?;
        if !self.can_unfold(&closure) {
            return Ok(None);
        }
        if purpose != Purpose::NamedListing {
            self.unfold_pairs(&mut closure, input, deadline)?;
        }
        // Even where no copy is listed, the classes of a term decide what is noise.
        self.unfold_sets(&mut closure, &Pacer::new(deadline))?;
        Ok(Some(closure))
    }

    fn add(&mut self, copy: TermId, original: TermId) {
        self.original_of.insert(copy, original);
        let group = self.groups.entry(original);
        group.or_insert_with(|| vec![original]).push(copy);
        self.copies.insert(copy.0);
        self.originals.insert(original.0);
    }

    /// The term that stands for this one in the folded input.
    fn original(&self, term: TermId) -> TermId {
        self.original_of.get(&term).copied().unwrap_or(term)
    }

    /// It shares the runs that have no copy.
    fn folded(&self, input: &Tables) -> Tables {
        let fold = |it: Pair| Pair::new(self.original(it.first()), self.original(it.second()));
        let of_run = |(&predicate, run): (&TermId, &Arc<Run>)| match names_any(run, &self.copies) {
            true => (predicate, run_of(run.distinct().map(fold).collect())),
            false => (predicate, run.clone()),
        };
        let mut folded = Tables {
            predicates: input.predicates.par_iter().map(of_run).collect(),
            ..Tables::default()
        };
        // A copy is stated to be in the same classes as its original, or in some that go without saying.
        for (&class, members) in &input.classes {
            *folded.classes.entry(self.original(class)).or_default() |= members - &self.copies;
        }
        folded
    }
}

fn names_any(run: &Run, terms: &RoaringBitmap) -> bool {
    [Side::Subject, Side::Object]
        .into_iter()
        .any(|side| !run.terms(side).is_disjoint(terms))
}

/// The pairs may be in any order, and repeat.
fn run_of(mut pairs: Vec<Pair>) -> Arc<Run> {
    pairs.sort_unstable();
    pairs.dedup();
    Arc::new(Run::new(pairs))
}
