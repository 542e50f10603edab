//! When a run that is getting nowhere turns to a [`census`].

use super::{Question, Search, Subject};
use crate::Limit;
use crate::direct::tableau::census::{self, Request, Verdict};

/// A *step* is a stray neighbour that a root counts, or several failed guesses about roots, which
/// cost less. A census is first taken after this many for each unit of patience.
const STEPS_PER_PATIENCE: u64 = 4;
/// The arithmetic that a census may do for each step before it. That keeps the two in proportion,
/// whichever of them will decide.
const WORK_PER_STEP: u64 = 1 << 14;
/// After a census without a verdict, the next waits this many times as long.
const BACK_OFF: u64 = 4;

/// How often each arithmetic procedure has come to something, over all runs of a solver.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Progress {
    pub shared: u64,
    pub unshareable: u64,
    pub overcrowded: u64,
    pub census_verdicts: u64,
    /// How many censuses came to nothing.
    pub census_failures: u32,
}

impl Search<'_> {
    /// Whether there is a model, if a census is due and can tell. Its model is then the one to read.
    pub(super) fn take_census(&mut self) -> Result<Option<bool>, Limit> {
        let options = self.base.options;
        if !options.census || self.strays == 0 && self.guesses == 0 {
            return Ok(None);
        }
        let patience = u64::from(options.patience);
        let failed = self.guesses.min(self.conflicts);
        let steps = self.strays + failed / (1 + patience);
        let failures = self.solver.progress.census_failures;
        let due = 1 + STEPS_PER_PATIENCE * patience;
        if steps < due.saturating_mul(BACK_OFF.saturating_pow(failures)) {
            return Ok(None);
        }
        let work = steps.saturating_mul(WORK_PER_STEP);
        let verdict = census::take(self.base, &self.request(), work)?;
        let progress = &mut self.solver.progress;
        match verdict {
            None => progress.census_failures += 1,
            Some(_) => progress.census_verdicts += 1,
        }
        Ok(verdict.map(|verdict| match verdict {
            Verdict::Unsatisfiable => false,
            Verdict::Satisfiable(model) => {
                self.solver.counted = Some(model);
                true
            }
        }))
    }

    fn request(&self) -> Request {
        let mut request = Request {
            assertions: self.solver.units.clone(),
            wanted: Vec::new(),
        };
        match self.question {
            Some(Question {
                subject: Subject::Individual(individual),
                concepts,
            }) => {
                let assertions = concepts.iter().map(|&concept| (individual, concept));
                request.assertions.extend(assertions);
            }
            Some(Question { concepts, .. }) => request.wanted = concepts.to_vec(),
            None => {}
        }
        request
    }
}
