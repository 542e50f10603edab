//! Makes one sorted list of several, on all threads.
//!
//! The range of pairs is cut at some bounds. Each *band* between two bounds takes a stretch of every
//! list, and so knows its place in the result beforehand.

use rayon::prelude::*;

use super::Pair;

/// About how many pairs a band has: few enough to be merged in the cache.
const BAND: usize = if cfg!(test) { 1 << 4 } else { 1 << 15 };
/// The bounds are chosen among this many pairs for each band.
const SAMPLES_PER_BAND: usize = 8;

/// The pairs of some sorted lists in order, each once.
pub(crate) fn union(lists: &[&[Pair]]) -> Vec<Pair> {
    combine(lists, |band| {
        let mut kept = 1.min(band.len());
        for at in 1..band.len() {
            band[kept] = band[at];
            kept += usize::from(band[kept] != band[kept - 1]);
        }
        kept
    })
}

/// The same, with the repeats left in.
pub(super) fn merge(lists: &[&[Pair]]) -> Vec<Pair> {
    combine(lists, |band| band.len())
}

/// `reduce` gets each band sorted, and returns how many pairs at its front to keep.
fn combine(lists: &[&[Pair]], reduce: fn(&mut [Pair]) -> usize) -> Vec<Pair> {
    let mut all = Pair::zeros(lists.iter().map(|list| list.len()).sum());
    let bands = if all.len() <= BAND {
        vec![lists.to_vec()]
    } else {
        bands(lists)
    };
    let sizes = bands
        .iter()
        .map(|band| band.iter().map(|it| it.len()).sum());
    let sizes: Vec<usize> = sizes.collect();
    let kept: Vec<usize> = places(&mut all, sizes.iter().copied())
        .into_par_iter()
        .zip(&bands)
        .map(|(place, band)| {
            fill(place, band);
            reduce(place)
        })
        .collect();

    let (mut start, mut end) = (0, 0);
    for (size, kept) in sizes.into_iter().zip(kept) {
        if end < start {
            all.copy_within(start..start + kept, end);
        }
        (start, end) = (start + size, end + kept);
    }
    all.truncate(end);
    all.shrink_to_fit();
    all
}

/// The stretches of the lists that each band has, without the empty ones.
fn bands<'a>(lists: &[&'a [Pair]]) -> Vec<Vec<&'a [Pair]>> {
    let samples = lists.iter().copied().flatten();
    let mut samples: Vec<Pair> = samples.step_by(BAND / SAMPLES_PER_BAND).copied().collect();
    samples.sort_unstable();
    let bounds: Vec<Pair> = samples.into_iter().step_by(SAMPLES_PER_BAND).collect();

    let mut bands = vec![Vec::new(); bounds.len() + 1];
    for mut rest in lists.iter().copied() {
        while let Some(first) = rest.first() {
            let band = bounds.partition_point(|bound| bound <= first);
            let is_inside = |pair: &Pair| bounds.get(band).is_none_or(|bound| pair < bound);
            bands[band].extend(rest.split_off(..rest.partition_point(is_inside)));
        }
    }
    bands
}

/// Writes the pairs of the lists in order. They fill the place exactly.
fn fill(mut place: &mut [Pair], lists: &[&[Pair]]) {
    let &[mut large, mut small] = lists else {
        let mut start = 0;
        for list in lists {
            place[start..][..list.len()].copy_from_slice(list);
            start += list.len();
        }
        // The stable sort finds the sorted stretches and only merges them.
        return place.sort();
    };
    if large.len() < small.len() {
        std::mem::swap(&mut large, &mut small);
    }
    for &pair in small {
        let before = large.iter().take_while(|&&other| other < pair).count();
        place[..before].copy_from_slice(&large[..before]);
        place[before] = pair;
        (place, large) = (&mut place[before + 1..], &large[before..]);
    }
    place.copy_from_slice(large);
}

/// Consecutive stretches of these sizes, for as many tasks to fill.
pub(super) fn places<T>(mut all: &mut [T], sizes: impl Iterator<Item = usize>) -> Vec<&mut [T]> {
    let place = |size| all.split_off_mut(..size).expect("the sizes were counted");
    sizes.map(place).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::TermId;

    #[test]
    fn any_lists_are_merged_as_by_sorting() {
        for seed in 0..200 {
            let random = &mut fastrand::Rng::with_seed(seed);
            let mut list = |_| {
                let (least, span) = (random.u32(..50), random.u32(1..50));
                let count = random.usize(..200);
                let pair =
                    |_| Pair::new(TermId(least + random.u32(..span)), TermId(random.u32(..4)));
                let mut pairs: Vec<Pair> = (0..count).map(pair).collect();
                pairs.sort_unstable();
                pairs
            };
            let lists: Vec<Vec<Pair>> = (0..seed % 6).map(&mut list).collect();
            let slices: Vec<&[Pair]> = lists.iter().map(Vec::as_slice).collect();
            let mut expected = lists.concat();
            expected.sort_unstable();
            assert_eq!(merge(&slices), expected);
            expected.dedup();
            assert_eq!(union(&slices), expected);
        }
    }
}
