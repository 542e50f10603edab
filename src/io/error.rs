//! Why reading or writing failed.

use std::{fmt, io};

use super::{OnError, Syntax, printable};
use crate::Limit;

/// A parser quotes the token that it stumbled on, which can be megabytes long. So only this many
/// characters from each end of a cause are shown.
const SHOWN_AT_START: usize = 240;
const SHOWN_AT_END: usize = 120;

/// An input that could not be read: which, where and why.
#[derive(Debug)]
pub struct InputError(Box<Details>);

#[derive(Debug)]
struct Details {
    input: String,
    place: Place,
    cause: Cause,
    remedy: Option<OnError>,
}

#[derive(Debug, thiserror::Error)]
enum Cause {
    #[error("{0}")]
    Content(String),
    #[error(transparent)]
    Io(io::Error),
    #[error(transparent)]
    Limit(Limit),
}

/// A position in an input, as far as it is known. Both numbers count from 1.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Place {
    pub line: Option<u64>,
    pub column: Option<u64>,
}

impl Place {
    pub fn line(line: u64) -> Self {
        Self {
            line: Some(line),
            column: None,
        }
    }

    pub fn at(line: u64, column: u64) -> Self {
        Self {
            line: Some(line),
            column: Some(column),
        }
    }
}

impl InputError {
    fn of(cause: Cause) -> Self {
        Self(Box::new(Details {
            input: String::new(),
            place: Place::default(),
            cause,
            remedy: None,
        }))
    }

    pub(crate) fn new(cause: impl Into<String>) -> Self {
        Self::of(Cause::Content(cause.into()))
    }

    /// Sets the place, unless an inner layer has.
    pub(super) fn at(mut self, place: Place) -> Self {
        if self.0.place.line.is_none() {
            self.0.place = place;
        }
        self
    }

    /// Names the input, unless an inner layer has.
    pub(crate) fn within(mut self, input: impl fmt::Display) -> Self {
        if self.0.input.is_empty() {
            self.0.input = input.to_string();
        }
        self
    }

    pub(super) fn passed_by(mut self, policy: OnError) -> Self {
        self.0.remedy = Some(policy);
        self
    }

    /// The policy under which reading would have gone on, if there is one: [`Keep`](OnError::Keep)
    /// where it may repair the fault, else [`Skip`](OnError::Skip).
    pub fn remedy(&self) -> Option<OnError> {
        self.0.remedy
    }

    /// The path of the file, or the name given to the stream.
    pub fn input(&self) -> &str {
        &self.0.input
    }

    /// The line, counted from 1, where it is known.
    pub fn line(&self) -> Option<u64> {
        self.0.place.line
    }

    /// The column in characters, counted from 1, where it is known.
    pub fn column(&self) -> Option<u64> {
        self.0.place.column
    }

    /// What is wrong, without the place.
    pub fn cause(&self) -> String {
        let cause = self.0.cause.to_string();
        let head = cause.char_indices().nth(SHOWN_AT_START);
        let tail = cause.char_indices().nth_back(SHOWN_AT_END);
        match (head, tail) {
            (Some((head, _)), Some((tail, _))) if head < tail => {
                let (head, tail) = (printable(&cause[..head]), printable(&cause[tail..]));
                format!("{head} ... {tail}")
            }
            _ => printable(&cause).into_owned(),
        }
    }

    /// The limit on the whole job that ended the reading, if the input is not at fault.
    pub fn limit(&self) -> Option<&Limit> {
        match &self.0.cause {
            Cause::Limit(limit) => Some(limit),
            _ => None,
        }
    }

    /// The failure of the underlying reader, if that is the cause.
    pub fn io_error(&self) -> Option<&io::Error> {
        match &self.0.cause {
            Cause::Io(error) => Some(error),
            _ => None,
        }
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&printable(self.input()))?;
        for number in [self.line(), self.column()].into_iter().flatten() {
            write!(f, ":{number}")?;
        }
        write!(f, ": {}", self.cause())
    }
}

impl std::error::Error for InputError {}

impl From<io::Error> for InputError {
    /// A decoder passes its own errors up through `Read`; they are unwrapped here.
    fn from(error: io::Error) -> Self {
        error
            .downcast()
            .unwrap_or_else(|error| Self::of(Cause::Io(error)))
    }
}

impl From<Limit> for InputError {
    fn from(limit: Limit) -> Self {
        Self::of(Cause::Limit(limit))
    }
}

/// Why statements could not be written. A regular file that was to be replaced is still as it was.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum OutputError {
    /// The destination could not be opened, written or put in place.
    #[error("cannot write to {}: {error}", printable(.output))]
    #[non_exhaustive]
    Io {
        /// The path of the file, or a name for the stream.
        output: String,
        /// What the system reported.
        error: io::Error,
    },
    /// The reader of a pipe has gone, as `head` does once it has enough.
    #[error("the output pipe was closed")]
    ClosedPipe,
    /// The syntax has no way to say something that was to be written.
    #[error("{syntax} cannot express {what}; choose another syntax")]
    #[non_exhaustive]
    Inexpressible {
        /// The syntax that was asked for.
        syntax: Syntax,
        /// What it cannot express.
        what: String,
    },
    /// A limit was reached while writing.
    #[error(transparent)]
    Limit(#[from] Limit),
}

/// A word that names none of the choices for an option.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{}` is not one of {choices}", printable(.name))]
pub struct UnknownName {
    name: String,
    choices: &'static str,
}

impl UnknownName {
    /// The choice that has this name, in any case.
    pub(crate) fn choose<T: Copy>(
        name: &str,
        names: &[(T, &str)],
        choices: &'static str,
    ) -> Result<T, Self> {
        let mut names = names.iter();
        match names.find(|(_, known)| known.eq_ignore_ascii_case(name)) {
            Some(&(choice, _)) => Ok(choice),
            None => Err(Self::new(name, choices)),
        }
    }

    pub(super) fn new(name: &str, choices: &'static str) -> Self {
        Self {
            name: name.into(),
            choices,
        }
    }
}
