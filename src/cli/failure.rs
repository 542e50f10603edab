//! How a command ends.

use std::io;

use owlfull::{Error, Limit, OutputError};

/// The exit code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Yes = 0,
    No = 1,
    Refused = 2,
    Limit = 3,
}

#[derive(Debug)]
pub enum Failure {
    /// Bad usage, input or output, in words.
    Refused(String),
    Limit(Limit),
    /// The reader of a graph or a table has gone, which is its right. The exit code is 0, so a
    /// command that has another to give must not end with this.
    ClosedPipe,
}

impl<E: Into<Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        match error.into() {
            Error::Limit(limit) => Self::Limit(limit),
            Error::Output(OutputError::ClosedPipe) => Self::ClosedPipe,
            other => Self::Refused(other.to_string()),
        }
    }
}

impl Failure {
    /// A failure to read or write the thing named.
    pub fn io(name: impl std::fmt::Display, error: &io::Error) -> Self {
        Self::Refused(format!(
            "{}: {error}",
            owlfull::printable(&name.to_string())
        ))
    }
}

/// Takes a write to a closed pipe as done, so that the command goes on to its own exit code.
pub fn unless_pipe_closed(written: io::Result<()>) -> io::Result<()> {
    match written {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        other => other,
    }
}
