//! Whether the edges of a solution can be dealt to the elements of its cells, so that each meets its
//! quotas and no pair is used twice. The conditions are sufficient, and not necessary.
//!
//! Each element first gets the same whole share of each link. The rest is dealt round the cell, link
//! after link. A set of links that is dealt without a break is spread evenly, so a quota that holds
//! on average holds of each element. Sets can all be dealt so if no two of them cross.
//!
//! Degrees that differ by one at most are those of some simple graph, bipartite or not, as long as
//! there are enough pairs.

use std::collections::BTreeSet;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;

use super::inequalities::{Counts, Sizes};
use super::links::{Bundle, End, Pairs};

fn cross(a: &BTreeSet<usize>, b: &BTreeSet<usize>) -> bool {
    !a.is_disjoint(b) && !a.is_subset(b) && !b.is_subset(a)
}

impl Sizes<'_> {
    /// Whether a solution that takes nothing for granted, with all cells finite, is a model. Keys
    /// and data values are not looked at, so there must be no call for them.
    pub fn is_model(&self, counts: &Counts) -> bool {
        let is_sound = |cell: usize| !self.cells[cell].needs_data && self.is_fair(cell, counts);
        let is_simple = |bundle| self.is_simple(bundle, counts);
        self.rules.base.keys.is_empty()
            && counts.inhabited().all(is_sound)
            && self.links.bundles.iter().all(is_simple)
    }

    /// Whether the links of each quota, and those of each bundle, can be spread evenly at once.
    fn is_fair(&self, cell: usize, counts: &Counts) -> bool {
        let is_uneven =
            |end: &&End| !(&counts.links[end.link] * end.times).is_multiple_of(&counts.cells[cell]);
        let uneven: Vec<&End> = self.links.ends[cell].iter().filter(is_uneven).collect();
        let those = |is_among: &dyn Fn(&End) -> bool| -> BTreeSet<usize> {
            (0..uneven.len())
                .filter(|&at| is_among(uneven[at]))
                .collect()
        };
        let quotas = 0..self.cells[cell].quotas.len();
        let by_quota = quotas.map(|quota| those(&|end| end.quotas.contains(&quota)));
        let side = |end: &End| (end.bundle, end.is_incoming);
        let by_bundle = uneven
            .iter()
            .map(|one| those(&|end| side(end) == side(one)));
        let sets: Vec<BTreeSet<usize>> = by_quota.chain(by_bundle).collect();
        !sets.iter().any(|a| sets.iter().any(|b| cross(a, b)))
    }

    /// Whether the links of a bundle that has enough pairs can keep out of each other's way.
    fn is_simple(&self, bundle: &Bundle, counts: &Counts) -> bool {
        let [a, b] = bundle.cells.map(|cell| &counts.cells[cell]);
        let ends = counts.edges(bundle) * (1 + u32::from(bundle.is_within_one_cell()));
        // The elements of one cell then have one edge at most.
        if bundle.pairs == Pairs::Loops || ends <= *a.max(b) {
            return true;
        }
        let is_used = |link: &&usize| !counts.links[**link].is_zero();
        let used: Vec<usize> = bundle.links.iter().filter(is_used).copied().collect();
        // Elements that all have the same edges can stand in a ring, each joined to the next few.
        let is_regular = |&link: &usize| {
            let multiple_of = |size: &BigInt| counts.links[link].is_multiple_of(size);
            multiple_of(a) && multiple_of(b)
        };
        let is_undirected = |link| {
            let mut own = self.links.ends[bundle.cells[0]].iter();
            own.any(|end| end.link == link && end.times == 2)
        };
        match used[..] {
            [only] if !bundle.is_within_one_cell() || is_undirected(only) => true,
            _ => used.iter().all(is_regular),
        }
    }
}
