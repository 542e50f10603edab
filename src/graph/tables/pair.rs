//! Two ids in one word, and walks over sorted slices of them.

use crate::graph::TermId;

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

/// Sorted pairs, each once.
#[inline]
pub(crate) fn distinct(sorted: &[Pair]) -> impl Iterator<Item = Pair> + '_ {
    let mut last = None;
    sorted
        .iter()
        .copied()
        .filter(move |&pair| last.replace(pair) != Some(pair))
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

/// The pairs of two sorted slices, in order.
pub(super) fn merge<'a>(mut large: &'a [Pair], mut small: &'a [Pair]) -> Vec<Pair> {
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
