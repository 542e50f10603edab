//! Products along one chain of demands, which need no division of the domain.
//!
//! If `n` elements each have `k` successors, and a bound lets `j` of them share one, there are at
//! least `n·k/j` successors. That is too many if they are all among a few individuals. The cells here
//! may overlap, so this is quick however many classes the chain goes through.

use std::collections::VecDeque;

use hashbrown::HashMap;

use super::cells::{Quota, Rules, Sense};
use super::links::sent;
use super::{Budget, Stop};
use crate::direct::tableau::compile::Assertion;
use crate::direct::tableau::compile::concepts::{Concept, Individual};

/// A cycle that doubles is past every bound by then.
const MAX_LENGTH: u32 = 128;

impl Rules<'_> {
    /// Whether some chain from an individual, or from an element with the wanted concepts, leads to
    /// more elements than there is room for.
    pub fn overflows(&self, wanted: &[Concept], budget: &mut Budget) -> Result<bool, Stop> {
        let Some(everything) = self.everything(budget)? else {
            return Ok(true);
        };
        let nominals = self.nominals();
        let mut waiting = VecDeque::new();
        for concepts in nominals.chunks(1).chain([wanted]) {
            match self.with_all(&everything, concepts.to_vec(), budget)? {
                Some(cell) => waiting.push_back((cell, 1_u128, 0)),
                None => return Ok(true),
            }
        }
        // Individuals that differ are so many elements with what they have in common.
        let first = self.base.individuals.len() - nominals.len();
        for assertion in &self.base.assertions {
            if let Assertion::Different(members) = assertion
                && members.len() > 2
            {
                let cell_of = |it: &Individual| &waiting[it.0 as usize - first].0;
                let mut common = cell_of(&members[0]).label();
                budget.spend(common.len() * members.len())?;
                common.retain(|&concept| members.iter().all(|it| cell_of(it).has(concept)));
                let cell = self.with_all(&everything, common, budget)?;
                waiting.extend(cell.map(|cell| (cell, members.len() as u128, 0)));
            }
        }
        let mut known = HashMap::new();
        while let Some((cell, size, length)) = waiting.pop_front() {
            let largest = known.entry(cell.label()).or_insert(0);
            if size <= *largest || length == MAX_LENGTH {
                continue;
            }
            *largest = size;
            if self.room(&cell).is_some_and(|room| size > room as u128) {
                return Ok(true);
            }
            for demand in cell.quotas.iter().filter(|it| it.sense == Sense::AtLeast) {
                let mut concepts = sent(self.base, &cell, demand.role);
                concepts.push(demand.filler);
                let Some(successors) = self.with_all(&everything, concepts, budget)? else {
                    return Ok(true);
                };
                let counts_back = |bound: &&Quota| {
                    bound.sense == Sense::AtMost
                        && self.base.roles.is_sub(demand.role.inverse(), bound.role)
                        && cell.has(bound.filler)
                };
                let bounds = successors.quotas.iter().filter(counts_back);
                let sharing = bounds.map(|bound| bound.count.into()).fold(size, u128::min);
                let pairs = size.saturating_mul(demand.count.into());
                waiting.push_back((successors, pairs.div_ceil(sharing), length + 1));
            }
        }
        Ok(false)
    }
}
