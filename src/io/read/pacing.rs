//! Keeps a reader to its deadline, for a library that reads all it wants in one call.

use std::io::{self, Read};

use crate::io::InputError;
use crate::limits::Deadline;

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
