//! The literals that a run could make nothing of, because they are past a limit or are patterns that it cannot compile.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use crate::datatypes::{SetError, TooLong};
use crate::engine::Closure;
use crate::graph::{Dictionary, TermId};
use crate::io::printable;

/// How many are named.
const SHOWN: usize = 5;
/// How many characters of each are shown.
const EXCERPT: usize = 40;

#[derive(Clone, Copy)]
pub(crate) enum Cause {
    Value(TooLong),
    Pattern(SetError),
    LanguageRange(SetError),
}

/// Workers add to it while they test values, which is rare enough for one lock.
#[derive(Default)]
pub(crate) struct Unread(Mutex<BTreeMap<TermId, Cause>>);

impl Unread {
    pub fn note(&self, literal: TermId, cause: Cause) {
        self.0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .insert(literal, cause);
    }
}

impl Closure {
    /// Why the closure may lack facts that the rules would give: a line for each of the first few literals that
    /// nothing was concluded from, and a count of the rest. They are safe to print.
    pub fn unread_literals(&self, dictionary: &Dictionary) -> Vec<String> {
        let unread = self
            .values
            .unread
            .0
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let line = |(&literal, cause): (&TermId, &Cause)| {
            let lexical = dictionary
                .literal(literal)
                .map(|parts| parts.lexical)
                .unwrap_or_default();
            let (end, dots) = lexical
                .char_indices()
                .nth(EXCERPT)
                .map_or((lexical.len(), ""), |(end, _)| (end, "..."));
            let (noun, reason) = match cause {
                Cause::Value(reason) => ("literal", reason.to_string()),
                Cause::Pattern(reason) => ("pattern", reason.to_string()),
                Cause::LanguageRange(reason) => ("language range", reason.to_string()),
            };
            format!(
                "nothing is concluded from the {noun} \"{}{dots}\": {reason}",
                printable(&lexical[..end])
            )
        };
        let mut lines: Vec<String> = unread.iter().take(SHOWN).map(line).collect();
        if unread.len() > SHOWN {
            lines.push(format!(
                "nothing is concluded from {} more such literal(s)",
                unread.len() - SHOWN
            ));
        }
        lines
    }
}
