//! Upper bounds on the number of values, which are kept by merging values.

use std::cmp::Reverse;

use super::steps::Step;
use crate::graph::TermId;
use crate::graph::vocab::{owl, rdf};
use crate::prover::cdcl::Literal;
use crate::prover::ground::atoms::Bound;
use crate::prover::search::tasks::Progress;
use crate::prover::search::{Search, Stop};

impl Search<'_> {
    /// The subject's values of the property, one for each class of equal terms.
    pub(super) fn values_of(&self, bound: Bound) -> Vec<TermId> {
        let values = self.branch.objects(bound.subject, bound.property, true);
        values.filter(|&value| self.is_alive(value)).collect()
    }

    /// `limit` denies that there are as many values as its bound counts.
    pub fn keep_within(&mut self, limit: Literal) -> Result<Progress, Stop> {
        let bound = match self.atoms.bound(limit) {
            Some(bound) if self.is_alive(bound.subject) => bound,
            _ => return Ok(Progress::Done),
        };
        let mut inside = Vec::new();
        let mut undecided = Vec::new();
        for value in self.values_of(bound) {
            self.base.pacer.step()?;
            let member = self.triple(value, rdf::TYPE, bound.class);
            match self.trail.value(member) {
                Some(true) => inside.push(value),
                None => undecided.push(value),
                Some(false) => {}
            }
        }
        if ((inside.len() + undecided.len()) as u64) < bound.count {
            return Ok(Progress::Done);
        }
        // A clause is worth making only when one more value in the class would be too many.
        if (inside.len() as u64 + 1) < bound.count {
            let member = self.triple(undecided[0], rdf::TYPE, bound.class);
            let was_member = self.trail.phase(member) == Some(true);
            return Ok(Progress::Decide(member.signed(was_member)));
        }
        // Values that are known to differ from others leave the fewest cases.
        inside.sort_by_cached_key(|&value| {
            let unequal = self.branch.objects(value, owl::SAME_AS, false).len();
            (self.terms.value(value).is_none(), Reverse(unequal))
        });
        let mut chosen = inside;
        chosen.extend(undecided);
        chosen.truncate(bound.count as usize);

        // One of them is not counted, or two are the same, or the bound is reached.
        let mut clause = Vec::new();
        for (position, &value) in chosen.iter().enumerate().rev() {
            clause.push(!self.triple(value, rdf::TYPE, bound.class));
            clause.push(!self.triple(bound.subject, bound.property, value));
            for &earlier in &chosen[..position] {
                self.base.pacer.step()?;
                clause.push(self.equality(earlier, value));
            }
            self.tick()?;
        }
        clause.push(!limit);
        self.offer(clause, Step::Count)
    }
}
