//! Why a call failed, and the exception of `owlfull.errors` that says so.

use std::io::ErrorKind;

use owlfull::{Error, InputError, OnError, partitioned};
use pyo3::prelude::*;
use pyo3::types::PyDict;

pub enum Failure {
    Library(Error),
    /// A question or an update is malformed. Unlike a file, it is never read leniently.
    Snippet(InputError),
    /// An argument cannot be used, for this reason.
    Usage(String),
    /// An input that the library does not read itself is malformed. A table's line is its row.
    Input {
        name: String,
        line: Option<u64>,
        reason: String,
    },
    /// A limit that the job's caller watches was reached.
    Limit(String),
    /// A panic, or something else that must not happen.
    Internal(String),
}

impl<E: Into<Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::Library(error.into())
    }
}

impl Failure {
    pub fn of_partitions(failure: partitioned::Failure) -> Self {
        match failure {
            partitioned::Failure::Library(error) => Self::Library(error),
            partitioned::Failure::Refused(reason) => Self::Usage(reason),
            partitioned::Failure::Input {
                file,
                line,
                column,
                cause,
            } => Self::Input {
                name: file,
                line,
                reason: match column {
                    Some(column) => format!("column {column}: {cause}"),
                    None => cause,
                },
            },
            partitioned::Failure::Damaged => Self::Internal(failure.to_string()),
        }
    }
}

/// Reads the value of an option, such as a rule set from its name.
pub fn parse<T>(option: &str, text: &str) -> Result<T, Failure>
where
    T: std::str::FromStr<Err: std::fmt::Display>,
{
    let refused = |error| Failure::Usage(format!("{option}: {error}"));
    text.parse().map_err(refused)
}

/// Where in which input a mistake is.
struct Place {
    file: String,
    line: Option<u64>,
    column: Option<u64>,
}

impl Place {
    fn of(error: &InputError) -> Self {
        Self {
            file: error.input().into(),
            line: error.line(),
            column: error.column(),
        }
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        let (class, message, place) = match failure {
            Failure::Library(error) => describe(error),
            Failure::Snippet(error) => ("InputError", error.to_string(), Some(Place::of(&error))),
            Failure::Usage(message) => ("UsageError", message, None),
            Failure::Limit(message) => ("LimitError", message, None),
            Failure::Internal(cause) => {
                let message = format!("owlfull has a fault, and this call was given up: {cause}");
                ("InternalError", message, None)
            }
            Failure::Input { name, line, reason } => {
                let message = match line {
                    Some(line) => format!("{name}:{line}: {reason}"),
                    None => format!("{name}: {reason}"),
                };
                let place = Place {
                    file: name,
                    line,
                    column: None,
                };
                ("InputError", message, Some(place))
            }
        };
        Python::attach(|py| match exception(py, class, &message, place) {
            Ok(exception) => Self::from_value(exception),
            Err(error) => error,
        })
    }
}

fn describe(error: Error) -> (&'static str, String, Option<Place>) {
    let class = match &error {
        Error::Input(error) => return describe_input(error),
        Error::Rules(error) => {
            let known = |number: usize| (number > 0).then_some(number as u64);
            let place = Place {
                file: error.file().into(),
                line: known(error.line()),
                column: known(error.column()),
            };
            let report = error.to_string();
            let message = report.strip_prefix("error: ").unwrap_or(&report);
            return ("RuleError", message.into(), Some(place));
        }
        Error::Output(_) => "OutputError",
        Error::Store(_) => "StoreError",
        Error::Query(_) | Error::Update(_) => "QueryError",
        Error::Inconsistent(_) => "InconsistentError",
        Error::Limit(_) => "LimitError",
        Error::NotDl(_) => "NotDlError",
        _ => "Error",
    };
    (class, error.to_string(), None)
}

fn describe_input(error: &InputError) -> (&'static str, String, Option<Place>) {
    let class = match error.io_error().map(std::io::Error::kind) {
        Some(ErrorKind::NotFound) => "MissingFileError",
        _ => "InputError",
    };
    let hint = match error.remedy() {
        Some(OnError::Keep) => "\nhint: on_error=\"keep\" repairs such a term if it can",
        Some(_) => "\nhint: on_error=\"skip\" leaves such a statement out and reads on",
        None => "",
    };
    (class, format!("{error}{hint}"), Some(Place::of(error)))
}

fn exception<'py>(
    py: Python<'py>,
    class: &str,
    message: &str,
    place: Option<Place>,
) -> PyResult<Bound<'py, PyAny>> {
    let keywords = PyDict::new(py);
    if let Some(Place { file, line, column }) = place {
        keywords.set_item("file", file)?;
        keywords.set_item("line", line)?;
        keywords.set_item("column", column)?;
    }
    let class = py.import("owlfull.errors")?.getattr(class)?;
    class.call((message,), Some(&keywords))
}
