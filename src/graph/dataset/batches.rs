//! The statements of a dataset in the order read, with removals put off until someone reads them
//! again.
//!
//! Finding the copies of a triple takes a pass over all statements, which a small update cannot
//! afford.

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use foldhash::HashSet;

use crate::graph::{TermId, Triple};

/// Consecutive statements of one input.
#[derive(Clone, Default)]
pub(crate) struct Batch {
    /// An index into the dataset's sources.
    pub source: usize,
    pub triples: Vec<Triple>,
    /// The graph of each triple, [`TermId::NONE`] for the default graph; empty if all are in the
    /// default graph.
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
        let default_graph = std::iter::repeat(TermId::NONE);
        let graphs = self.graphs.iter().copied().chain(default_graph);
        self.triples.iter().copied().zip(graphs)
    }
}

/// The removals and insertions that are put off may be one for every this many statements. The pass
/// that applies them is then a small part of what they have cost.
const STATEMENTS_PER_PENDING: usize = 16;
/// The first input gets a whole batch once it has brought this many statements at a time.
const LARGE_BLOCK: usize = 256;

/// A clone shares the batches, and copies one only to change it.
#[derive(Clone, Default)]
pub(crate) struct Batches {
    stored: Vec<Arc<Batch>>,
    /// The triples whose copies in `stored` no longer count.
    removed: HashSet<Triple>,
    /// What has been inserted since the first of those went, and the source to credit with it.
    inserted: BTreeSet<Triple>,
    source: usize,
    /// All of that worked out, for a reader that cannot change `stored`.
    current: OnceLock<Vec<Arc<Batch>>>,
}

impl Batches {
    /// The batches as they are after every change.
    pub fn as_slice(&self) -> &[Arc<Batch>] {
        if self.removed.is_empty() {
            &self.stored
        } else {
            self.current
                .get_or_init(|| self.with_pending(self.stored.clone()))
        }
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &Batch> + Clone {
        self.as_slice().iter().map(|batch| &**batch)
    }

    pub fn len(&self) -> usize {
        self.as_slice().len()
    }

    /// Takes out the batches from `first` on.
    pub fn split_off(&mut self, first: usize) -> Vec<Arc<Batch>> {
        self.apply_pending();
        self.stored.split_off(first)
    }

    /// Takes triples out of every graph.
    pub fn remove_triples(&mut self, triples: &[Triple]) {
        self.before_change();
        for triple in triples {
            self.inserted.remove(triple);
        }
        self.removed.extend(triples);
    }

    /// Adds triples to the default graph.
    pub fn insert_triples(&mut self, triples: &[Triple], source: usize) {
        self.before_change();
        if self.removed.is_empty() {
            push_all(&mut self.stored, source, triples);
        } else {
            self.source = source;
            self.inserted.extend(triples);
        }
    }

    /// The last batch, begun anew if it is of another source or has no room for `count` more
    /// statements.
    pub fn open(&mut self, source: usize, count: usize) -> &mut Batch {
        self.apply_pending();
        open(&mut self.stored, source, count)
    }

    pub fn has_named_graphs(&self) -> bool {
        let has_any = |batches: &[Arc<Batch>]| batches.iter().any(|batch| !batch.graphs.is_empty());
        has_any(&self.stored) && has_any(self.as_slice())
    }

    /// Carries out the changes that were put off.
    pub fn apply_pending(&mut self) {
        if !self.removed.is_empty() {
            let stored = std::mem::take(&mut self.stored);
            let stored = self
                .current
                .take()
                .unwrap_or_else(|| self.with_pending(stored));
            *self = Self {
                stored,
                ..Self::default()
            };
        }
    }

    /// Applies what is pending if a reader has done the work, or if there is much of it.
    fn before_change(&mut self) {
        let pending = self.removed.len() + self.inserted.len();
        let most_pending = self.stored.len() * Batch::CAPACITY / STATEMENTS_PER_PENDING;
        if self.current.get().is_some() || pending > most_pending {
            self.apply_pending();
        }
    }

    fn with_pending(&self, mut batches: Vec<Arc<Batch>>) -> Vec<Arc<Batch>> {
        for batch in &mut batches {
            let is_removed = |triple: &Triple| self.removed.contains(triple);
            if !batch.triples.iter().any(is_removed) {
                continue;
            }
            let mut kept = Batch {
                source: batch.source,
                ..Batch::default()
            };
            for (triple, graph) in batch.statements() {
                if !is_removed(&triple) {
                    kept.push(triple, graph);
                }
            }
            *batch = Arc::new(kept);
        }
        batches.retain(|batch| !batch.triples.is_empty());
        push_all(&mut batches, self.source, &self.inserted);
        batches
    }
}

/// Adds triples to the default graph.
fn push_all<'t>(
    batches: &mut Vec<Arc<Batch>>,
    source: usize,
    triples: impl IntoIterator<Item = &'t Triple>,
) {
    for &triple in triples {
        open(batches, source, 1).push(triple, TermId::NONE);
    }
}

fn open(batches: &mut Vec<Arc<Batch>>, source: usize, count: usize) -> &mut Batch {
    let last = batches.last().filter(|batch| batch.source == source);
    if last.is_none_or(|batch| batch.triples.len() + count > Batch::CAPACITY) {
        // An input that has filled one batch is likely to fill the next. Only the first input is
        // trusted sooner, as there may be thousands of small ones.
        let goes_on = last.is_some() || batches.is_empty() && count >= LARGE_BLOCK;
        let triples = Vec::with_capacity(if goes_on { Batch::CAPACITY } else { count });
        batches.push(Arc::new(Batch {
            source,
            triples,
            graphs: Vec::new(),
        }));
    }
    let last = batches.len() - 1;
    Arc::make_mut(&mut batches[last])
}

impl From<Batch> for Batches {
    fn from(batch: Batch) -> Self {
        Self {
            stored: vec![Arc::new(batch)],
            ..Self::default()
        }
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
