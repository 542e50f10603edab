//! An update in ids, reduced to the triples that it changes.

use foldhash::HashSet;
use oxrdf::{TermRef, TripleRef};

use crate::graph::{Dictionary, Triple};
use crate::limits::Deadline;
use crate::listing::Materialized;
use crate::{Dataset, Limit};

/// The deadline is checked once for this many triples.
const BETWEEN_CHECKS: usize = 1 << 10;

pub(super) struct Edit {
    /// Asserted triples that go, sorted.
    pub removed: Vec<Triple>,
    /// Triples that were not asserted, sorted.
    pub inserted: Vec<Triple>,
    /// The dataset's dictionary, with the new terms.
    pub dictionary: Dictionary,
    /// How many terms it had without them.
    pub old_term_count: usize,
}

impl Edit {
    pub fn new<'a, 'b>(
        remove: impl Iterator<Item = TripleRef<'a>>,
        insert: impl Iterator<Item = TripleRef<'b>>,
        dictionary: &Dictionary,
        materialized: &Materialized,
        deadline: Deadline<'_>,
    ) -> Result<Self, Limit> {
        let check_now_and_then = |count: usize| {
            if count.is_multiple_of(BETWEEN_CHECKS) {
                deadline.check()
            } else {
                Ok(())
            }
        };
        let old_term_count = dictionary.len();
        let mut dictionary = dictionary.clone();
        let mut wanted: HashSet<Triple> = HashSet::default();
        for (count, triple) in insert.enumerate() {
            check_now_and_then(count)?;
            let [s, p, o] = terms(triple).map(|term| dictionary.intern(term));
            wanted.insert([s?, p?, o?]);
        }

        let asserted = materialized.asserted();
        let mut removed = Vec::new();
        for (count, triple) in remove.enumerate() {
            check_now_and_then(count)?;
            if let [Some(s), Some(p), Some(o)] = terms(triple).map(|term| dictionary.find(term))
                && !wanted.contains(&[s, p, o])
                && asserted.iter().any(|tables| tables.has([s, p, o]))
            {
                removed.push([s, p, o]);
            }
        }
        removed.sort_unstable();
        removed.dedup();

        let mut inserted: Vec<Triple> = wanted.into_iter().collect();
        inserted.retain(|&triple| !materialized.stated.has(triple));
        inserted.sort_unstable();
        Ok(Self {
            removed,
            inserted,
            dictionary,
            old_term_count,
        })
    }

    pub fn is_empty(&self) -> bool {
        self.removed.is_empty() && self.inserted.is_empty()
    }

    /// The triples that come or go.
    pub fn triples(&self) -> impl Iterator<Item = Triple> + '_ {
        self.removed.iter().chain(&self.inserted).copied()
    }

    pub fn apply_to(self, dataset: &mut Dataset) {
        dataset.dictionary = self.dictionary;
        dataset.dictionary.share();
        dataset.change(&self.removed, &self.inserted);
    }
}

fn terms(triple: TripleRef<'_>) -> [TermRef<'_>; 3] {
    [
        triple.subject.into(),
        triple.predicate.into(),
        triple.object,
    ]
}
