//! A sorted run of pairs: the unit in which a predicate's triples are stored.
//!
//! A removal overwrites a pair with its neighbour, as closing the gap would move half the run. So
//! the slices of a run that has had removals may repeat a pair. That is harmless in a join;
//! whatever lists or counts uses [`distinct`].

use std::sync::{Arc, OnceLock};

use roaring::RoaringBitmap;

use super::{TermId, bitmap_of, sorting};

/// Two ids in one word, so that pairs sort by their first id and then their second.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Pair(u64);

impl Pair {
    #[inline]
    pub fn new(first: TermId, second: TermId) -> Self {
        Self(u64::from(first.0) << 32 | u64::from(second.0))
    }

    #[inline]
    pub fn first(self) -> TermId {
        TermId((self.0 >> 32) as u32)
    }

    #[inline]
    pub fn second(self) -> TermId {
        TermId(self.0 as u32)
    }

    #[inline]
    pub fn swapped(self) -> Self {
        Self(self.0.rotate_left(32))
    }

    /// Pairs to write over. Made as integers, they take pages that are zero already without
    /// touching them.
    pub fn zeros(count: usize) -> Vec<Self> {
        vec![0; count].into_iter().map(Self).collect()
    }
}

/// Sorted pairs, searchable by their first id.
#[derive(Clone, Default)]
pub(crate) struct Index {
    pairs: Vec<Pair>,
    directory: OnceLock<Directory>,
}

/// Where each range of first ids starts, so that a search reads two cache lines and not twenty.
#[derive(Clone)]
struct Directory {
    least: u32,
    shift: u32,
    starts: Vec<u32>,
}

impl Directory {
    fn of(pairs: &[Pair]) -> Self {
        let least = pairs[0].first().0;
        let span = pairs[pairs.len() - 1].first().0 - least;
        let shift = (0..32)
            .find(|shift| (span >> shift) as usize <= pairs.len() / 2)
            .unwrap_or(31);
        let mut starts = vec![0; (span >> shift) as usize + 2];
        for pair in pairs {
            starts[((pair.first().0 - least) >> shift) as usize + 1] += 1;
        }
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        Self {
            least,
            shift,
            starts,
        }
    }
}

impl Index {
    fn new(pairs: Vec<Pair>) -> Self {
        Self {
            pairs,
            directory: OnceLock::new(),
        }
    }

    #[inline]
    pub fn pairs(&self) -> &[Pair] {
        &self.pairs
    }

    /// Writes a neighbour over each copy of some of its pairs. The directory stays right, as no
    /// pair leaves the place that it had first.
    ///
    /// Each step, and each later reader, pays for the copies in a row. So it stops, and returns
    /// `false`, when there are as many as the square root of its length: rebuilding that often
    /// costs no more.
    fn overwrite(&mut self, gone: impl IntoIterator<Item = Pair>) -> bool {
        let most = self.pairs.len().isqrt();
        gone.into_iter().all(|gone| {
            let (from, to) = (
                self.pairs.partition_point(|&x| x < gone),
                self.pairs.partition_point(|&x| x <= gone),
            );
            let neighbour = self.pairs[from.checked_sub(1).unwrap_or(to)];
            self.pairs[from..to].fill(neighbour);
            let first = self.pairs[..from].partition_point(|&x| x < neighbour);
            self.pairs.get(first + most) != Some(&neighbour)
        })
    }

    /// A short stretch that holds every pair with this first id.
    #[inline]
    fn near(&self, first: TermId) -> &[Pair] {
        if self.pairs.len() < 64 || self.pairs.len() > u32::MAX as usize {
            return &self.pairs;
        }
        let Directory {
            least,
            shift,
            starts,
        } = self.directory.get_or_init(|| Directory::of(&self.pairs));
        let Some(slot) = first
            .0
            .checked_sub(*least)
            .map(|offset| (offset >> shift) as usize)
        else {
            return &[];
        };
        starts.get(slot..slot + 2).map_or(&[], |bounds| {
            &self.pairs[bounds[0] as usize..bounds[1] as usize]
        })
    }

    #[inline]
    pub fn with_first(&self, first: TermId) -> &[Pair] {
        let near = self.near(first);
        let from = &near[near.partition_point(|pair| pair.first() < first)..];
        &from[..from.partition_point(|pair| pair.first() == first)]
    }

    #[inline]
    pub fn contains(&self, pair: Pair) -> bool {
        self.near(pair.first()).binary_search(&pair).is_ok()
    }
}

/// The side of a triple that a search starts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Subject,
    Object,
}

/// Subject and object pairs. All but their order by subject is built when first asked for, and
/// without rayon: a worker that waited inside a `OnceLock` could steal a task that needs the same
/// lock.
#[derive(Clone, Default)]
pub(crate) struct Run {
    forward: Index,
    reverse: OnceLock<Index>,
    terms: [OnceLock<RoaringBitmap>; 2],
    fan_out: [OnceLock<f32>; 2],
    /// How many of its places hold a repeat.
    repeats: usize,
}

impl Run {
    /// `pairs` must be sorted and without repeats.
    pub fn new(pairs: Vec<Pair>) -> Self {
        debug_assert!(pairs.is_sorted_by(|a, b| a < b));
        Self {
            forward: Index::new(pairs),
            ..Self::default()
        }
    }

    #[inline]
    pub fn pairs(&self) -> &[Pair] {
        &self.forward.pairs
    }

    /// The number of distinct pairs.
    pub fn len(&self) -> usize {
        self.pairs().len() - self.repeats
    }

    pub fn distinct(&self) -> impl Iterator<Item = Pair> + '_ {
        distinct(self.pairs())
    }

    /// The pairs in slices of about this size, no two of which share one.
    pub fn chunks(&self, size: usize) -> impl Iterator<Item = &[Pair]> {
        let mut rest = self.pairs();
        std::iter::from_fn(move || {
            let (some, after) = rest.split_at(size.min(rest.len()));
            let last = some.last()?;
            rest.split_off(..some.len() + after.iter().take_while(|&pair| pair == last).count())
        })
    }

    /// The pairs with that side first.
    #[inline]
    pub fn by(&self, side: Side) -> &Index {
        match side {
            Side::Subject => &self.forward,
            Side::Object => self.reverse.get_or_init(|| Index::new(self.swapped())),
        }
    }

    /// Object and subject pairs, sorted.
    pub fn swapped(&self) -> Vec<Pair> {
        self.reverse.get().map_or_else(
            || sorting::swapped(self.pairs()),
            |reverse| reverse.pairs.clone(),
        )
    }

    /// The distinct terms on one side.
    pub fn terms(&self, side: Side) -> &RoaringBitmap {
        self.terms[side as usize].get_or_init(|| match side {
            Side::Subject => bitmap_of(self.pairs().iter().map(|pair| pair.first().0)),
            Side::Object => bitmap_of(self.pairs().iter().map(|pair| pair.second().0)),
        })
    }

    /// How many pairs share the term on that side of a typical pair. Weighing by pairs rather than
    /// by terms lets a planner see the few terms that have very many.
    pub fn fan_out(&self, side: Side) -> f32 {
        const SAMPLE: usize = 2048;
        *self.fan_out[side as usize].get_or_init(|| {
            let (pairs, count) = (self.pairs(), self.pairs().len());
            let mut sample: Vec<usize> = if count <= SAMPLE {
                (0..count).collect()
            } else {
                (0..SAMPLE as u64)
                    .map(|step| (scramble(step) % count as u64) as usize)
                    .collect()
            };
            sample.sort_unstable();
            sample.dedup();
            let term = |&at: &usize| {
                if side == Side::Subject {
                    pairs[at].first()
                } else {
                    pairs[at].second()
                }
            };
            let mut terms: Vec<TermId> = sample.iter().map(term).collect();
            terms.sort_unstable();
            let meetings: usize = terms
                .chunk_by(|a, b| a == b)
                .map(|same| same.len() * (same.len() - 1))
                .sum();
            let chances = (terms.len() * terms.len().saturating_sub(1)).max(1);
            1.0 + meetings as f32 * count.saturating_sub(1) as f32 / chances as f32
        })
    }

    /// The union of two runs that share no pair. A reverse order that the first has is kept.
    pub fn merged(&self, other: &Self) -> Self {
        let forward = Index::new(merge(self.pairs(), other.pairs()));
        let merged = Self {
            forward,
            repeats: self.repeats + other.repeats,
            ..Self::default()
        };
        if let Some(reverse) = self.reverse.get() {
            let pairs = merge(&reverse.pairs, other.by(Side::Object).pairs());
            merged.reverse.get_or_init(|| Index::new(pairs));
        }
        merged
    }

    /// Takes out those of the sorted pairs that the run has.
    pub fn remove(run: &mut Arc<Self>, gone: &[Pair]) {
        let gone: Vec<Pair> = gone
            .iter()
            .copied()
            .filter(|pair| run.pairs().binary_search(pair).is_ok())
            .collect();
        if gone.is_empty() {
            return;
        }
        if run.repeats + gone.len() <= run.len() / 8 {
            // A run that is shared is copied with its indexes, which costs less than building them
            // again.
            let own = Arc::make_mut(run);
            if own.forward.overwrite(gone.iter().copied())
                && own
                    .reverse
                    .get_mut()
                    .is_none_or(|reverse| reverse.overwrite(gone.iter().map(|pair| pair.swapped())))
            {
                own.repeats += gone.len();
                own.terms = Default::default();
                return;
            }
        }
        *run = Arc::new(Self::new(
            run.distinct()
                .filter(|pair| gone.binary_search(pair).is_err())
                .collect(),
        ));
    }

    /// Puts in sorted pairs that the run lacks.
    pub fn insert(run: &mut Arc<Self>, new: &[Pair]) {
        let mut pairs = match Arc::get_mut(run) {
            Some(own) => std::mem::take(&mut own.forward.pairs),
            None => {
                let mut copy = Vec::with_capacity(run.pairs().len() + new.len());
                copy.extend_from_slice(run.pairs());
                copy
            }
        };
        let mut end = pairs.len();
        pairs.extend_from_slice(new);
        for (before, &pair) in new.iter().enumerate().rev() {
            let at = pairs[..end].partition_point(|&old| old < pair);
            pairs.copy_within(at..end, at + before + 1);
            (pairs[at + before], end) = (pair, at);
        }
        *run = Arc::new(Self {
            forward: Index::new(pairs),
            repeats: run.repeats,
            ..Self::default()
        });
    }

    /// Removes from sorted `pairs` those that this run has.
    pub fn remove_from(&self, pairs: &mut Vec<Pair>) {
        let mut rest = self.pairs();
        // A few pairs lie far apart, where the directory finds their places in fewer steps.
        let (is_sparse, mut first) = (pairs.len() < rest.len() / 64, TermId::NONE);
        pairs.retain(|&pair| {
            if is_sparse && std::mem::replace(&mut first, pair.first()) != first {
                rest = self.forward.near(first);
            }
            rest = skip_below(rest, pair);
            rest.first() != Some(&pair)
        });
    }
}

/// Sorted pairs, each once.
#[inline]
pub(crate) fn distinct(sorted: &[Pair]) -> impl Iterator<Item = Pair> + '_ {
    let mut last = None;
    sorted
        .iter()
        .copied()
        .filter(move |&pair| last.replace(pair) != Some(pair))
}

/// A fixed sequence of well-spread numbers, so that samples, and therefore plans, are the same on
/// every run.
fn scramble(step: u64) -> u64 {
    let mixed = (step + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ mixed >> 31).wrapping_mul(0xd6e8_feb8_6659_fd93) >> 16
}

/// What is left of `sorted` from `bound` on, found in time logarithmic in the distance.
#[inline]
pub(crate) fn skip_below(mut sorted: &[Pair], bound: Pair) -> &[Pair] {
    let mut step = 1;
    while step <= sorted.len() && sorted[step - 1] < bound {
        sorted = &sorted[step..];
        step *= 2;
    }
    let window = &sorted[..(step - 1).min(sorted.len())];
    &sorted[window.partition_point(|&pair| pair < bound)..]
}

fn merge<'a>(mut large: &'a [Pair], mut small: &'a [Pair]) -> Vec<Pair> {
    if large.len() < small.len() {
        std::mem::swap(&mut large, &mut small);
    }
    let mut merged = Vec::with_capacity(large.len() + small.len());
    for &pair in small {
        let before = large.iter().take_while(|&&other| other < pair).count();
        merged.extend_from_slice(&large[..before]);
        merged.push(pair);
        large = &large[before..];
    }
    merged.extend_from_slice(large);
    merged
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn removing_neighbours_leaves_no_long_row_of_copies() {
        let pairs: Vec<Pair> = (0..10_000)
            .map(|n| Pair::new(TermId(n), TermId(n)))
            .collect();
        for (start, size) in [(0, 1), (0, 500), (4_000, 1), (4_000, 500), (9_000, 10)] {
            let mut run = Arc::new(Run::new(pairs.clone()));
            for gone in pairs[start..start + 1_000].chunks(size) {
                Run::remove(&mut run, gone);
                for side in [Side::Subject, Side::Object] {
                    assert!(
                        run.by(side)
                            .pairs()
                            .windows(101)
                            .all(|row| row[0] != row[100])
                    );
                }
            }
            assert!(
                run.distinct()
                    .eq([&pairs[..start], &pairs[start + 1_000..]].concat())
            );
        }
    }

    #[test]
    fn a_run_with_removals_reads_as_the_set_that_is_left() {
        for seed in 0..40 {
            let random = &mut fastrand::Rng::with_seed(seed);
            let mut some = |count| -> BTreeSet<Pair> {
                (0..count)
                    .map(|_| Pair::new(TermId(random.u32(..60)), TermId(random.u32(..8))))
                    .collect()
            };
            let sorted = |pairs: &BTreeSet<Pair>| Vec::from_iter(pairs.iter().copied());
            let mut left = some(400);
            let mut run = Arc::new(Run::new(sorted(&left)));
            for step in 0..30 {
                let mut gone = some(4);
                gone.extend(left.first().filter(|_| step % 3 == 0));
                let _shared = (step % 7 == 0).then(|| run.clone());
                Run::remove(&mut run, &sorted(&gone));
                left = &left - &gone;
                let new = &some(if step % 4 == 0 { 3 } else { 0 }) - &left;
                match step % 8 {
                    0 => Run::insert(&mut run, &sorted(&new)),
                    4 => run = Arc::new(run.merged(&Run::new(sorted(&new)))),
                    _ => {}
                }
                left.extend(new);

                assert_eq!(run.len(), left.len());
                assert_eq!(
                    run.chunks(3).flat_map(distinct).collect::<Vec<_>>(),
                    sorted(&left)
                );
                let swapped = left.iter().map(|pair| pair.swapped()).collect();
                for (side, pairs) in [(Side::Subject, &left), (Side::Object, &swapped)] {
                    let found =
                        (0..60).flat_map(|id| distinct(run.by(side).with_first(TermId(id))));
                    assert_eq!(found.collect::<Vec<_>>(), sorted(pairs));
                }
                for asked in [some(3), some(200)] {
                    let mut unknown = sorted(&asked);
                    run.remove_from(&mut unknown);
                    assert_eq!(unknown, sorted(&(&asked - &left)));
                }
            }
        }
    }
}
