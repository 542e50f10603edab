//! Two ways for a long step of reading to keep to its deadline.

use std::io::{self, Read};

use crate::Limit;
use crate::io::InputError;
use crate::limits::Deadline;

/// So many steps of a loop take far longer than a look at the clock, and far less than a person
/// would notice.
const BETWEEN_CHECKS: u32 = 1 << 10;

/// Checks a deadline now and then, for a loop whose steps are short.
#[derive(Clone, Copy)]
pub(super) struct Pacer<'a> {
    deadline: Deadline<'a>,
    steps: u32,
}

impl<'a> Pacer<'a> {
    pub fn new(deadline: Deadline<'a>) -> Self {
        Self { deadline, steps: 0 }
    }

    #[inline]
    pub fn step(&mut self) -> Result<(), Limit> {
        self.steps = self.steps.wrapping_add(1);
        if self.steps.is_multiple_of(BETWEEN_CHECKS) {
            self.deadline.check()?;
        }
        Ok(())
    }
}

/// Checks a deadline before each read. The error holds an [`InputError`], which `From` unwraps.
pub(super) struct Paced<'a, R> {
    input: R,
    deadline: Deadline<'a>,
}

impl<'a, R> Paced<'a, R> {
    pub fn new(input: R, deadline: Deadline<'a>) -> Self {
        Self { input, deadline }
    }
}

impl<R: Read> Read for Paced<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if let Err(limit) = self.deadline.check() {
            return Err(io::Error::other(InputError::from(limit)));
        }
        self.input.read(buffer)
    }
}
