//! A deadline for loops whose turns are too short to read the clock in each.

use std::cell::Cell;

use crate::Limit;
use crate::limits::Deadline;

const TURNS_PER_CHECK: u32 = 1024;

/// All loops count on one pacer, so that many short ones reach a check as one long one does.
pub(crate) struct Pacer<'a> {
    deadline: Deadline<'a>,
    turns: Cell<u32>,
}

impl<'a> Pacer<'a> {
    pub fn new(deadline: Deadline<'a>) -> Self {
        let turns = Cell::new(0);
        Self { deadline, turns }
    }

    /// Counts a short turn of a loop, and consults the deadline now and then.
    #[inline]
    pub fn turn(&self) -> Result<(), Limit> {
        let turns = self.turns.get().wrapping_add(1);
        self.turns.set(turns);
        if turns.is_multiple_of(TURNS_PER_CHECK) {
            self.check()?;
        }
        Ok(())
    }

    /// Consults the deadline at once, before work that may be long.
    pub fn check(&self) -> Result<(), Limit> {
        self.deadline.check()
    }
}
