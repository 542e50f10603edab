//! The statements of a dataset in the order read, with removals put off until someone reads them again.
//!
//! Finding the copies of a triple takes a pass over all statements, which a small update cannot afford.

use std::collections::BTreeSet;
use std::ops::{Deref, DerefMut};
use std::sync::OnceLock;

use foldhash::HashSet;

use super::{TermId, Triple};

/// Consecutive statements of one input.
#[derive(Clone, Default)]
pub(crate) struct Batch {
    /// An index into the dataset's sources.
    pub source: usize,
    pub triples: Vec<Triple>,
    /// The graph of each triple, [`TermId::NONE`] for the default graph; empty if all are in the default graph.
    pub graphs: Vec<TermId>,
}

impl Batch {
    /// How many statements a batch takes before the next is begun.
    const CAPACITY: usize = 1 << 16;

    #[inline]
    pub fn push(&mut self, triple: Triple, graph: TermId) {
        if graph != TermId::NONE || !self.graphs.is_empty() {
            self.graphs.resize(self.triples.len(), TermId::NONE);
            self.graphs.push(graph);
        }
        self.triples.push(triple);
    }

    /// Each triple with its graph.
    pub fn statements(&self) -> impl Iterator<Item = (Triple, TermId)> + '_ {
        self.triples.iter().copied().zip(
            self.graphs
                .iter()
                .copied()
                .chain(std::iter::repeat(TermId::NONE)),
        )
    }
}

/// It dereferences to the batches as they are after every change.
#[derive(Clone, Default)]
pub(crate) struct Batches {
    stored: Vec<Batch>,
    /// The triples whose copies in `stored` no longer count.
    removed: HashSet<Triple>,
    /// What has been inserted since the first of those went, and the source to credit with it.
    inserted: BTreeSet<Triple>,
    source: usize,
    /// All of that worked out, for a reader that cannot change `stored`.
    current: OnceLock<Vec<Batch>>,
}

impl Batches {
    /// Takes triples out of every graph.
    pub fn remove_triples(&mut self, triples: &[Triple]) {
        self.before_change();
        triples
            .iter()
            .for_each(|triple| _ = self.inserted.remove(triple));
        self.removed.extend(triples);
    }

    /// Adds triples to the default graph.
    pub fn insert_triples(&mut self, triples: &[Triple], source: usize) {
        self.before_change();
        if self.removed.is_empty() {
            triples
                .iter()
                .for_each(|&triple| open(&mut self.stored, source, 1).push(triple, TermId::NONE));
        } else {
            self.source = source;
            self.inserted.extend(triples);
        }
    }

    /// The last batch, begun anew if it is of another source or has no room for `count` more statements.
    pub fn open(&mut self, source: usize, count: usize) -> &mut Batch {
        open(self, source, count)
    }

    pub fn has_named_graphs(&self) -> bool {
        let has_any = |batches: &[Batch]| batches.iter().any(|batch| !batch.graphs.is_empty());
        has_any(&self.stored) && has_any(self)
    }

    /// Carries out the changes that were put off.
    pub fn settle(&mut self) {
        if !self.removed.is_empty() {
            let stored = std::mem::take(&mut self.stored);
            let stored = self.current.take().unwrap_or_else(|| self.changed(stored));
            *self = Self {
                stored,
                ..Self::default()
            };
        }
    }

    /// Settles if a reader has done the work, or if so much is put off that the pass is a small part of its cost.
    fn before_change(&mut self) {
        let put_off = self.removed.len() + self.inserted.len();
        if self.current.get().is_some() || put_off > self.stored.len() * Batch::CAPACITY / 16 {
            self.settle();
        }
    }

    fn changed(&self, mut batches: Vec<Batch>) -> Vec<Batch> {
        for batch in &mut batches {
            let mut kept = Batch {
                source: batch.source,
                ..Batch::default()
            };
            let statements = batch
                .statements()
                .filter(|(triple, _)| !self.removed.contains(triple));
            statements.for_each(|(triple, graph)| kept.push(triple, graph));
            *batch = kept;
        }
        batches.retain(|batch| !batch.triples.is_empty());
        self.inserted
            .iter()
            .for_each(|&triple| open(&mut batches, self.source, 1).push(triple, TermId::NONE));
        batches
    }
}

fn open(batches: &mut Vec<Batch>, source: usize, count: usize) -> &mut Batch {
    let last = batches.last().filter(|batch| batch.source == source);
    if last.is_none_or(|batch| batch.triples.len() + count > Batch::CAPACITY) {
        // An input that has filled one batch is likely to fill the next. Only the first input is trusted sooner, as there
        // may be thousands of small ones.
        let goes_on = last.is_some() || batches.is_empty() && count >= 256;
        let triples = Vec::with_capacity(if goes_on { Batch::CAPACITY } else { count });
        batches.push(Batch {
            source,
            triples,
            graphs: Vec::new(),
        });
    }
    let last = batches.len() - 1;
    &mut batches[last]
}

impl From<Batch> for Batches {
    fn from(batch: Batch) -> Self {
        Self {
            stored: vec![batch],
            ..Self::default()
        }
    }
}

impl Deref for Batches {
    type Target = Vec<Batch>;

    fn deref(&self) -> &Vec<Batch> {
        if self.removed.is_empty() {
            &self.stored
        } else {
            self.current
                .get_or_init(|| self.changed(self.stored.clone()))
        }
    }
}

impl DerefMut for Batches {
    fn deref_mut(&mut self) -> &mut Vec<Batch> {
        self.settle();
        &mut self.stored
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn changes_that_are_put_off_read_as_if_made_at_once() {
        for seed in 0..200 {
            let random = &mut fastrand::Rng::with_seed(seed);
            let (mut batches, mut expected) = (Batches::default(), Vec::new());
            for _ in 0..40 {
                let triple = [TermId(random.u32(..6)); 3];
                match random.u8(..5) {
                    0 => {
                        let graph = if random.bool() {
                            TermId(9)
                        } else {
                            TermId::NONE
                        };
                        batches.open(0, 1).push(triple, graph);
                        expected.push((triple, graph));
                    }
                    1 if !expected.iter().any(|known| known.0 == triple) => {
                        batches.insert_triples(&[triple], 1);
                        expected.push((triple, TermId::NONE));
                    }
                    1..=3 => {
                        batches.remove_triples(&[triple]);
                        expected.retain(|known| known.0 != triple);
                    }
                    _ => {
                        assert_eq!(
                            batches.has_named_graphs(),
                            expected.iter().any(|known| known.1 != TermId::NONE)
                        );
                        let mut found: Vec<_> =
                            batches.iter().flat_map(Batch::statements).collect();
                        found.sort_unstable();
                        expected.sort_unstable();
                        assert_eq!(found, expected, "seed {seed}");
                    }
                }
            }
        }
    }
}
