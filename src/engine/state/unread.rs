//! The literals that a run could make nothing of, because they are past a limit or are patterns
//! that it cannot compile.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::datatypes::{SetError, TooLong};
use crate::engine::Closure;
use crate::graph::vocab::rdf;
use crate::graph::{Dictionary, TermId};
use crate::io::printable;
use crate::rules::{Fact, TermClass};

const LITERALS_SHOWN: usize = 5;
const CHARACTERS_SHOWN: usize = 40;

/// Why a literal was not read.
#[derive(Clone, Copy)]
pub(crate) enum Cause {
    Value(TooLong),
    Pattern(SetError),
    LanguageRange(SetError),
}

/// What the tests of the rules could not read. Workers add to it during a round, which is rare
/// enough for one lock. A clone has its own copy.
#[derive(Default)]
pub(crate) struct Unread(Mutex<BTreeMap<TermId, Cause>>);

impl Unread {
    pub fn note(&self, literal: TermId, cause: Cause) {
        self.lock().insert(literal, cause);
    }

    fn lock(&self) -> MutexGuard<'_, BTreeMap<TermId, Cause>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Clone for Unread {
    fn clone(&self) -> Self {
        Self(Mutex::new(self.lock().clone()))
    }
}

impl Closure {
    /// Why the closure may lack facts that the rules would give: a line for each of the first few
    /// literals that nothing was concluded from, and a count of the rest. They are safe to print.
    pub fn unread_literals(&self, dictionary: &Dictionary) -> Vec<String> {
        let mut unread = self.state.unread.lock().clone();
        for &(literal, limit) in &self.state.values.too_long {
            unread.insert(literal, Cause::Value(limit));
        }
        // The dictionary keeps the literals that have been removed from the graph.
        unread.retain(|&literal, _| {
            self.contains(Fact {
                layer: TermClass::Literal.layer(),
                triple: [literal, rdf::TYPE, rdf::NIL],
            })
        });
        let shown = unread.iter().take(LITERALS_SHOWN);
        let mut lines: Vec<String> = shown
            .map(|(&literal, &cause)| describe(literal, cause, dictionary))
            .collect();
        let others = unread.len() - lines.len();
        if others > 0 {
            lines.push(format!(
                "nothing is concluded from {others} more such literal(s)"
            ));
        }
        lines
    }
}

fn describe(literal: TermId, cause: Cause, dictionary: &Dictionary) -> String {
    let lexical = dictionary.literal(literal).map(|parts| parts.lexical);
    let lexical = lexical.unwrap_or_default();
    let (excerpt, dots) = match lexical.char_indices().nth(CHARACTERS_SHOWN) {
        Some((end, _)) => (printable(&lexical[..end]), "..."),
        None => (printable(&lexical), ""),
    };
    let (noun, reason) = match cause {
        Cause::Value(reason) => ("literal", reason.to_string()),
        Cause::Pattern(reason) => ("pattern", reason.to_string()),
        Cause::LanguageRange(reason) => ("language range", reason.to_string()),
    };
    format!("nothing is concluded from the {noun} \"{excerpt}{dots}\": {reason}")
}
