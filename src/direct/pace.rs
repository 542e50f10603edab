//! A deadline for loops whose steps are too short to read the clock at each.

use crate::Limit;
use crate::limits::Deadline;

/// Enough steps to hide the cost of reading the clock, and few enough that slow ones stop soon.
const STEPS_PER_CHECK: u32 = 64;

/// Counts steps, and checks a deadline at the first and now and then after it.
#[derive(Default)]
pub(super) struct Pace {
    steps: u32,
}

impl Pace {
    #[inline]
    pub fn step(&mut self, deadline: Deadline) -> Result<(), Limit> {
        self.step_with(|| deadline)
    }

    /// As [`step`](Self::step), for a deadline that has to be worked out.
    #[inline]
    pub fn step_with<'a>(&mut self, deadline: impl FnOnce() -> Deadline<'a>) -> Result<(), Limit> {
        let is_due = self.steps.is_multiple_of(STEPS_PER_CHECK);
        self.steps = self.steps.wrapping_add(1);
        if is_due { deadline().check() } else { Ok(()) }
    }
}
