//! What the loader tells the reader of one input.

use oxiri::Iri;

use crate::io::{OnError, Syntax};
use crate::limits::{Allowance, Deadline};

/// How one input is to be read.
#[derive(Clone)]
pub(super) struct Settings {
    pub syntax: Syntax,
    pub base: Option<Iri<String>>,
    pub policy: OnError,
    /// Whether DAML+OIL's collections are read as lists.
    pub daml: bool,
    /// The prefixes in scope before the first line of Turtle.
    pub prefixes: Vec<(String, String)>,
    /// The number of threads that the input is long enough to keep busy.
    pub workers: usize,
    pub allowance: Allowance,
}

impl Settings {
    pub fn new(syntax: Syntax) -> Self {
        Self {
            syntax,
            base: None,
            policy: OnError::Fail,
            daml: false,
            prefixes: Vec::new(),
            workers: 1,
            allowance: Allowance::default(),
        }
    }

    pub fn deadline(&self) -> Deadline<'_> {
        self.allowance.deadline()
    }
}
