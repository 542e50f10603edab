//! Sets of ids as bitmaps: making one, testing one quickly, and cutting one up for several threads.

use std::ops::RangeInclusive;

use roaring::RoaringBitmap;

use crate::graph::TermId;

/// Ids are set in plain bits first only if there are this many, and one for every [`SPAN_PER_ID`]
/// in their range. Otherwise clearing and scanning the bits would be most of the work.
const FEWEST_FOR_BITS: usize = 256;
const SPAN_PER_ID: usize = 512;

/// The set of some ids, in any order and with repeats.
pub(crate) fn bitmap_of(ids: impl ExactSizeIterator<Item = u32> + Clone) -> RoaringBitmap {
    let (least, greatest) = ids.clone().fold((u32::MAX, 0), |(least, greatest), id| {
        (least.min(id), greatest.max(id))
    });
    if ids.len() < FEWEST_FOR_BITS || ids.len() < (greatest - least) as usize / SPAN_PER_ID {
        return RoaringBitmap::from_sorted_iter(ids.clone()).unwrap_or_else(|_| {
            let mut ids: Vec<u32> = ids.collect();
            ids.sort_unstable();
            ids.into_iter().collect()
        });
    }
    let offset = least & !63;
    let mut bits = vec![0_u8; (greatest - offset) as usize / 8 + 1];
    for id in ids {
        bits[(id - offset) as usize / 8] |= 1 << (id % 8);
    }
    RoaringBitmap::from_lsb0_bytes(offset, &bits)
}

/// A set as plain bits, for a scan to test quickly.
pub(crate) struct Bits(Vec<u64>);

impl Bits {
    pub fn of(set: &RoaringBitmap) -> Self {
        let mut words = vec![0; set.max().map_or(0, |id| id as usize / 64 + 1)];
        // A bitmap's own fold runs through each container without asking again what kind it is.
        set.iter()
            .for_each(|id| words[id as usize / 64] |= 1 << (id % 64));
        Self(words)
    }

    #[inline]
    pub fn has(&self, term: TermId) -> bool {
        self.0
            .get(term.index() / 64)
            .is_some_and(|word| word >> (term.0 % 64) & 1 == 1)
    }
}

/// Ranges that cover a set, in order, each with how many members it has: `size`, but for the last.
///
/// It takes one pass. Asking for the members by rank would start from the front of the set each
/// time.
pub(crate) fn stretches(set: &RoaringBitmap, size: usize) -> Vec<(RangeInclusive<u32>, usize)> {
    if set.len() <= size as u64 {
        return match (set.min(), set.max()) {
            (Some(min), Some(max)) => vec![(min..=max, set.len() as usize)],
            _ => Vec::new(),
        };
    }
    let (mut members, mut buffer) = (set.iter(), vec![0; size]);
    let next = || {
        let some = members.next_many(&mut buffer);
        Some((*some.first()?..=*some.last()?, some.len()))
    };
    std::iter::from_fn(next).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stretches_hold_each_member_once() {
        let random = &mut fastrand::Rng::with_seed(1);
        for (count, span) in [
            (0, 1),
            (1, 1),
            (64, u32::MAX),
            (3_000, 1 << 20),
            (90_000, 1 << 17),
        ] {
            let mut set: RoaringBitmap = (0..count).map(|_| random.u32(..span)).collect();
            for size in [1, 64, 1_000, 1 << 16] {
                let members: Vec<u32> = set.iter().collect();
                let expected = members
                    .chunks(size)
                    .map(|some| (some[0]..=some[some.len() - 1], some.len()));
                assert_eq!(stretches(&set, size), expected.collect::<Vec<_>>());
                set.insert_range(u32::MAX - 2 * size as u32..);
            }
        }
    }
}
