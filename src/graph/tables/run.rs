//! A sorted run of pairs: the unit in which a predicate's triples are stored.
//!
//! A removal overwrites a pair with its neighbour, as closing the gap would move half the run. So
//! the slices of a run that has had removals may repeat a pair. That is harmless in a join;
//! whatever lists or counts uses [`distinct`].

use std::sync::{Arc, OnceLock};

use roaring::{MultiOps, RoaringBitmap};

use super::merging::merge;
use super::spare::{Change, SpareSlot};
use super::threads::{PAIRS_IN_A_SHARE, on_threads};
use super::{Index, Pair, bitmap_of, distinct, skip_below, sorting};
use crate::graph::TermId;

/// How many pairs [`Run::fan_out`] looks at.
const SAMPLE: usize = 2048;
/// A run is rebuilt rather than overwritten once it would have a repeat for every this many pairs.
const PAIRS_PER_REPEAT: usize = 8;
/// Pairs that are looked up lie far apart if the run has this many for each. The directory then
/// finds their places in fewer steps than a walk.
const SPARSE_GAP: usize = 64;
/// Looking a term up on both sides costs about as much as testing this many pairs.
const PAIRS_PER_LOOK_UP: u64 = 4;
/// [`Run::roughly_by`] keeps one pair in so many, of a run that has at least so many.
const THINNING: usize = 16;
const FEWEST_PAIRS_TO_THIN: usize = 1 << 20;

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
    thinned_reverse: OnceLock<Box<Index>>,
    terms: [OnceLock<RoaringBitmap>; 2],
    fan_out: [OnceLock<f32>; 2],
    /// How many of its places hold a repeat.
    repeats: usize,
    pub(super) spare: SpareSlot,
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
        self.forward.pairs()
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

    /// The pairs of one subject. It builds no index, and so suits a run that is read seldom.
    pub fn starting_with(&self, subject: TermId) -> &[Pair] {
        let pairs = self.pairs();
        let from = &pairs[pairs.partition_point(|pair| pair.first() < subject)..];
        &from[..from.len() - skip_below(from, Pair::new(subject, TermId::NONE)).len()]
    }

    /// The pairs of all these subjects.
    pub fn starting_with_any(&self, subjects: &RoaringBitmap) -> Vec<Pair> {
        if self.len() as u64 <= PAIRS_PER_LOOK_UP * subjects.len() {
            let is_wanted = |pair: &Pair| subjects.contains(pair.first().0);
            return self.distinct().filter(is_wanted).collect();
        }
        let of_each = subjects.iter().map(|id| self.starting_with(TermId(id)));
        of_each.flatten().copied().collect()
    }

    /// The distinct pairs that have one of the terms on either side, sorted.
    pub fn naming(&self, terms: &RoaringBitmap) -> Vec<Pair> {
        if self.len() as u64 <= PAIRS_PER_LOOK_UP * terms.len() {
            let is_named =
                |pair: &Pair| terms.contains(pair.first().0) || terms.contains(pair.second().0);
            return self.distinct().filter(is_named).collect();
        }
        let mut pairs = Vec::new();
        for term in terms.iter().map(TermId) {
            pairs.extend(self.by(Side::Subject).with_first(term));
            let by_object = self.by(Side::Object).with_first(term);
            pairs.extend(by_object.iter().map(|pair| pair.swapped()));
        }
        pairs.sort_unstable();
        pairs.dedup();
        pairs
    }

    /// Object and subject pairs, sorted.
    pub fn swapped(&self) -> Vec<Pair> {
        match self.reverse.get() {
            Some(reverse) => reverse.pairs().to_vec(),
            None => sorting::swapped(self.pairs()),
        }
    }

    /// The distinct terms on one side.
    pub fn terms(&self, side: Side) -> &RoaringBitmap {
        self.terms[side as usize].get_or_init(|| {
            let shares = self.pairs().chunks(PAIRS_IN_A_SHARE);
            let mut sets = vec![RoaringBitmap::new(); shares.len()];
            let threads = rayon::current_num_threads().min(shares.len() / 2);
            on_threads(threads, shares.zip(&mut sets), |(share, set)| {
                *set = terms_of(share, side);
            });
            sets.union()
        })
    }

    /// Like [`Run::by`], for estimates: each pair of the index stands for that many of the run. So a
    /// long run is not sorted by object only to learn that no plan wants it so.
    pub fn roughly_by(&self, side: Side) -> (&Index, usize) {
        if side == Side::Subject || self.len() < FEWEST_PAIRS_TO_THIN {
            return (self.by(side), 1);
        }
        let thinned = self.thinned_reverse.get_or_init(|| {
            let groups = (0..).zip(self.pairs().chunks_exact(THINNING));
            let some = groups.map(|(step, group)| group[scramble(step) as usize % THINNING]);
            Box::new(Index::new(sorting::swapped(&some.collect::<Vec<_>>())))
        });
        (thinned, THINNING)
    }

    /// How many pairs share the term on that side of a typical pair. Weighing by pairs rather than
    /// by terms lets a planner see the few terms that have very many.
    pub fn fan_out(&self, side: Side) -> f32 {
        *self.fan_out[side as usize].get_or_init(|| self.estimate_fan_out(side))
    }

    /// The chance that two sampled pairs share their term, times the number of other pairs, plus
    /// the pair itself.
    fn estimate_fan_out(&self, side: Side) -> f32 {
        let pairs = self.pairs();
        let term_at = |at: usize| match side {
            Side::Subject => pairs[at].first(),
            Side::Object => pairs[at].second(),
        };
        let mut terms: Vec<TermId> = sample(pairs.len()).into_iter().map(term_at).collect();
        terms.sort_unstable();
        let meetings: usize = terms
            .chunk_by(|a, b| a == b)
            .map(|same| same.len() * (same.len() - 1))
            .sum();
        let chances = (terms.len() * terms.len().saturating_sub(1)).max(1);
        1.0 + meetings as f32 * pairs.len().saturating_sub(1) as f32 / chances as f32
    }

    /// The union of two runs that share no pair. A reverse order that the first has is kept.
    pub fn merged(&self, other: &Self) -> Self {
        let forward = Index::new(merge(&[self.pairs(), other.pairs()]));
        let merged = Self {
            forward,
            repeats: self.repeats + other.repeats,
            ..Self::default()
        };
        if let Some(reverse) = self.reverse.get() {
            let pairs = merge(&[reverse.pairs(), other.by(Side::Object).pairs()]);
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
        let is_few = run.repeats + gone.len() <= run.len() / PAIRS_PER_REPEAT;
        if is_few && Self::change(run, Change::Overwrite(gone.clone())) {
            return;
        }
        let kept = run
            .distinct()
            .filter(|pair| gone.binary_search(pair).is_err());
        *run = Arc::new(Self::new(kept.collect()));
    }

    /// Puts in sorted pairs that the run lacks.
    pub fn insert(run: &mut Arc<Self>, new: &[Pair]) {
        Self::change(run, Change::Insert(new.to_vec()));
    }

    /// A copy with the indexes that the change keeps, which costs less than building them again.
    pub(super) fn copy_for(&self, change: &Change) -> Self {
        let Change::Insert(new) = change else {
            return self.clone();
        };
        let mut pairs = Vec::with_capacity(self.pairs().len() + new.len());
        pairs.extend_from_slice(self.pairs());
        Self {
            forward: Index::new(pairs),
            repeats: self.repeats,
            ..Self::default()
        }
    }

    /// After `false` the run must be rebuilt without the pairs that were to be overwritten.
    pub(super) fn apply(&mut self, change: &Change) -> bool {
        match change {
            Change::Overwrite(gone) => self.overwrite(gone),
            Change::Insert(new) => {
                self.shift_in(new);
                true
            }
        }
    }

    fn overwrite(&mut self, gone: &[Pair]) -> bool {
        if !self.forward.overwrite(gone.iter().copied()) {
            return false;
        }
        if let Some(reverse) = self.reverse.get_mut()
            && !reverse.overwrite(gone.iter().map(|pair| pair.swapped()))
        {
            return false;
        }
        self.repeats += gone.len();
        self.terms = Default::default();
        true
    }

    fn shift_in(&mut self, new: &[Pair]) {
        let mut pairs = std::mem::take(&mut self.forward).into_pairs();
        // From the back, so that each old pair moves once.
        let mut end = pairs.len();
        pairs.extend_from_slice(new);
        for (before, &pair) in new.iter().enumerate().rev() {
            let at = pairs[..end].partition_point(|&old| old < pair);
            pairs.copy_within(at..end, at + before + 1);
            pairs[at + before] = pair;
            end = at;
        }
        *self = Self {
            forward: Index::new(pairs),
            repeats: self.repeats,
            ..Self::default()
        };
    }

    /// Removes from sorted `pairs` those that this run has.
    pub fn remove_from(&self, pairs: &mut Vec<Pair>) {
        let mut rest = self.pairs();
        let is_sparse = pairs.len() < rest.len() / SPARSE_GAP;
        let mut subject = TermId::NONE;
        pairs.retain(|&pair| {
            if is_sparse && pair.first() != subject {
                subject = pair.first();
                rest = self.forward.near(subject);
            }
            rest = skip_below(rest, pair);
            rest.first() != Some(&pair)
        });
    }
}

fn terms_of(pairs: &[Pair], side: Side) -> RoaringBitmap {
    match side {
        Side::Subject => {
            let mut ids: Vec<u32> = pairs.iter().map(|pair| pair.first().0).collect();
            ids.dedup();
            bitmap_of(ids.iter().copied())
        }
        Side::Object => bitmap_of(pairs.iter().map(|pair| pair.second().0)),
    }
}

/// Up to [`SAMPLE`] distinct places below `count`, in order.
fn sample(count: usize) -> Vec<usize> {
    if count <= SAMPLE {
        return (0..count).collect();
    }
    let place = |step| (scramble(step) % count as u64) as usize;
    let mut places: Vec<usize> = (0..SAMPLE as u64).map(place).collect();
    places.sort_unstable();
    places.dedup();
    places
}

/// A fixed sequence of well-spread numbers, so that samples, and therefore plans, are the same on
/// every run.
fn scramble(step: u64) -> u64 {
    let mixed = (step + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ mixed >> 31).wrapping_mul(0xd6e8_feb8_6659_fd93) >> 16
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn a_long_run_has_its_terms_and_a_fair_estimate_by_object() {
        let pair = |n: u32| Pair::new(TermId(3 * (n / 64)), TermId(n % 64));
        let run = Run::new((0..1 << 20).map(pair).collect());
        assert!(
            run.terms(Side::Subject)
                .iter()
                .eq((0..1 << 14).map(|n| 3 * n))
        );
        assert!(run.terms(Side::Object).iter().eq(0..64));
        for id in 0..3 << 14 {
            let row = run.by(Side::Subject).with_first(TermId(id));
            assert_eq!(row.len(), if id % 3 == 0 { 64 } else { 0 });
        }
        let (index, weight) = run.roughly_by(Side::Object);
        for id in 0..64 {
            let estimate = weight * index.with_first(TermId(id)).len();
            assert!(estimate.abs_diff(1 << 14) < 1 << 12);
        }
        assert!(run.reverse.get().is_none());
    }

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
                if step % 3 == 0
                    && let Some(&least) = left.first()
                {
                    gone.insert(least);
                }
                let _shared = (step % 7 < 4).then(|| run.clone());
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
