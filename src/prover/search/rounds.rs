//! Iterative deepening.
//!
//! Each round bounds how deep witnesses go and how much of the closure is in focus, so it ends.
//! Each allows more than the last, so no inference is put off for ever.

use super::{Inference, Search, Stop};
use crate::Limit;
use crate::prover::context::goal::Goal;
use crate::prover::theories::witnesses::MOST_ENUMERATED;

/// What the first round allows. A depth doubles with each round, and a number grows fourfold.
const FIRST: Round = Round {
    number: 0,
    witness_depth: 4,
    witnesses: 1000,
    cut_depth: 1,
    unblocked_depth: 0,
    enumerated: 3,
    values: 4,
    facts: 1500,
};
/// After this many doublings the bounds are beyond any search, and more would overflow.
const MOST_DOUBLINGS: u32 = 20;
/// On a large graph, only this many rounds bring in more of the closure for a goal: about 30,000
/// facts.
const NEAR_ROUNDS: u32 = 3;
/// Blocking hides the longer paths that a goal with variables or a property chain may need. So a
/// level of witnesses is spared for each variable up to the first number, and the second for
/// chains.
const MOST_LEVELS_FOR_VARIABLES: usize = 8;
const LEVELS_FOR_CHAINS: u32 = 4;

/// What a round allows.
#[derive(Clone, Copy, Default)]
pub(crate) struct Round {
    /// Counted from zero.
    pub number: u32,
    pub witness_depth: u32,
    /// A branch has about this many witnesses.
    pub witnesses: usize,
    /// Cuts are made for witnesses to this depth.
    pub cut_depth: u32,
    /// Witnesses to this depth are not blocked while there are few.
    pub unblocked_depth: u32,
    /// The largest lower bound that gets all its witnesses.
    pub enumerated: u64,
    /// The largest set of data values that is tried one by one.
    pub values: u64,
    /// How many more facts of the closure are brought in.
    pub facts: usize,
}

impl Search<'_> {
    /// The conflict that denying the goal leads to; `None` if a branch stays open with nothing left
    /// to try.
    pub fn run(
        &mut self,
        goal: Option<&Goal>,
        comprehension: bool,
    ) -> Result<Option<Inference>, Limit> {
        match self.rounds(goal, comprehension) {
            Ok(()) => self.omissions.limit.take().map_or(Ok(None), Err),
            Err(Stop::Conflict(conflict)) => Ok(Some(conflict)),
            Err(Stop::Limit(limit)) => Err(limit),
        }
    }

    fn rounds(&mut self, goal: Option<&Goal>, comprehension: bool) -> Result<(), Stop> {
        for number in 0.. {
            self.round = self.allowances(number, goal);
            self.backtrack(0);
            match goal {
                Some(goal) if number == 0 => self.deny(goal, comprehension)?,
                Some(goal) if number == 1 => self.deny_further(goal)?,
                _ => {}
            }
            if number == 0 && self.base.is_owl() {
                self.check_facets()?;
            }
            let stays_near = goal.is_some() && self.outline.is_large && number >= NEAR_ROUNDS;
            if !stays_near {
                self.widen_focus(goal.is_some())?;
            }
            self.solve()?;
            let is_focus_final = stays_near || self.focus.is_exhausted(self.outline);
            if number > 0 && is_focus_final && !self.omissions.is_withheld {
                self.omissions.stayed_near = stays_near;
                break;
            }
        }
        Ok(())
    }

    fn allowances(&self, number: u32, goal: Option<&Goal>) -> Round {
        if number == 0 {
            return FIRST;
        }
        let scale = 1_u32 << number.min(MOST_DOUBLINGS);
        let square = (scale as usize).pow(2);
        let variables = goal.map_or(0, Goal::variables);
        let mut unblocked_depth = variables.min(MOST_LEVELS_FOR_VARIABLES) as u32;
        if self.outline.has_chains {
            unblocked_depth += LEVELS_FOR_CHAINS;
        }
        Round {
            number,
            witness_depth: FIRST.witness_depth * scale,
            witnesses: FIRST.witnesses * square,
            cut_depth: FIRST.cut_depth * scale,
            unblocked_depth,
            enumerated: (FIRST.enumerated * square as u64).min(MOST_ENUMERATED),
            values: self.most_values,
            facts: FIRST.facts * square,
        }
    }
}
