//! The account of an input's problems: it applies the policy on errors, and words the warnings.

use std::collections::BTreeMap;
use std::io::Write;

use super::problems::{FlawKind, OnError, Outcome, Problem};
use crate::Dataset;
use crate::io::{InputError, printable};

/// How many problems of one input are reported one by one.
const SHOWN: usize = 5;

/// The problems of one input.
pub(in crate::io::read) struct Account<'a> {
    input: &'a str,
    policy: OnError,
    rejects: Option<&'a mut (dyn Write + Send + 'static)>,
    counts: BTreeMap<(Outcome, FlawKind), u64>,
    shown: Vec<String>,
}

impl<'a> Account<'a> {
    pub fn new(
        input: &'a str,
        policy: OnError,
        rejects: Option<&'a mut (dyn Write + Send + 'static)>,
    ) -> Self {
        Self {
            input,
            policy,
            rejects,
            counts: BTreeMap::new(),
            shown: Vec::new(),
        }
    }

    /// Fails if the problem ends the reading. Its block begins after `lines_before` lines.
    pub fn record(&mut self, problem: Problem, lines_before: u64) -> Result<(), InputError> {
        let Problem {
            flaw,
            outcome,
            mut place,
            text,
        } = problem;
        place.line = place.line.map(|line| line + lines_before);
        let error = InputError::new(flaw.cause).at(place).within(self.input);
        match (outcome, self.policy, flaw.kind) {
            (Outcome::Fatal, ..) => return Err(error),
            (Outcome::Dropped, OnError::Fail, FlawKind::Iri | FlawKind::LanguageTag) => {
                return Err(error.passed_by(OnError::Keep));
            }
            (Outcome::Dropped, OnError::Fail, _) => return Err(error.passed_by(OnError::Skip)),
            _ => {}
        }
        *self.counts.entry((outcome, flaw.kind)).or_default() += 1;
        if self.shown.len() < SHOWN {
            self.shown.push(format!("{error} ({})", verb(outcome)));
        }
        if outcome == Outcome::Dropped
            && let Some(rejects) = &mut self.rejects
        {
            let end: &[u8] = if text.is_empty() { b"" } else { b"\n" };
            rejects
                .write_all(&[format!("# {error}\n").as_bytes(), &text, end].concat())
                .map_err(rejects_failed)?;
        }
        Ok(())
    }

    /// Leaves the warnings, and a gap if anything was dropped.
    pub fn close(mut self, dataset: &mut Dataset) -> Result<(), InputError> {
        dataset.warnings.append(&mut self.shown);
        for outcome in [
            Outcome::Dropped,
            Outcome::Unread,
            Outcome::Ignored,
            Outcome::Repaired,
            Outcome::Tolerated,
        ] {
            let Some(summary) = self.summary(outcome) else {
                continue;
            };
            if matches!(outcome, Outcome::Dropped | Outcome::Unread) {
                dataset.gaps.push(summary.clone());
            }
            dataset.warnings.push(summary);
        }
        if let Some(rejects) = self.rejects {
            rejects.flush().map_err(rejects_failed)?;
        }
        Ok(())
    }

    /// How many statements had this outcome and why, if any did.
    fn summary(&self, outcome: Outcome) -> Option<String> {
        let counts = || self.counts.iter().filter(|((of, _), _)| *of == outcome);
        let total: u64 = counts().map(|(_, count)| count).sum();
        if total == 0 {
            return None;
        }
        let kinds: Vec<String> = counts()
            .map(|((_, kind), count)| format!("{}: {count}", kind.name()))
            .collect();
        let plural = if total == 1 { "" } else { "s" };
        let malformed = match outcome {
            Outcome::Unread | Outcome::Ignored => "",
            _ => "malformed ",
        };
        Some(format!(
            "{}: {} {total} {malformed}statement{plural} ({})",
            printable(self.input),
            verb(outcome),
            kinds.join(", ")
        ))
    }
}

fn verb(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Fatal | Outcome::Dropped | Outcome::Unread => "skipped",
        Outcome::Ignored => "ignored",
        Outcome::Repaired => "repaired",
        Outcome::Tolerated => "accepted",
    }
}

fn rejects_failed(error: std::io::Error) -> InputError {
    InputError::new(format!("cannot write the rejected statements: {error}"))
}
