//! What is wrong with single statements, and the account that is kept of it.

use std::collections::BTreeMap;
use std::io::Write;
use std::str::FromStr;

use crate::Dataset;
use crate::io::error::Place;
use crate::io::{InputError, UnknownName, printable};

/// How many problems of one input are reported one by one.
const SHOWN: usize = 5;

pub(in crate::io) const NOT_UTF8: &str =
    "the text is not valid UTF-8; convert it from its encoding, as `iconv` does";

/// What to do with a malformed statement.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum OnError {
    /// Stop with an error.
    #[default]
    Fail,
    /// Leave the statement out, and count it.
    Skip,
    /// Repair an invalid IRI or language tag, and count it. Skip what cannot be repaired.
    Keep,
}

impl FromStr for OnError {
    type Err = UnknownName;

    fn from_str(name: &str) -> Result<Self, UnknownName> {
        match name {
            "fail" => Ok(Self::Fail),
            "skip" => Ok(Self::Skip),
            "keep" => Ok(Self::Keep),
            _ => Err(UnknownName::new(name, "fail, skip, keep")),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum FlawKind {
    Iri,
    LanguageTag,
    Encoding,
    Size,
    Syntax,
    XmlId,
    Rdf12,
    OboClause,
}

impl FlawKind {
    fn name(self) -> &'static str {
        match self {
            Self::Iri => "invalid IRI",
            Self::LanguageTag => "invalid language tag",
            Self::Encoding => "invalid UTF-8",
            Self::Size => "term too large",
            Self::Syntax => "bad syntax",
            Self::XmlId => "irregular rdf:ID or rdf:nodeID",
            Self::Rdf12 => "RDF 1.2",
            Self::OboClause => "OBO clause",
        }
    }
}

pub(super) struct Flaw {
    pub kind: FlawKind,
    pub cause: String,
}

impl Flaw {
    pub fn new(kind: FlawKind, cause: impl Into<String>) -> Self {
        Self {
            kind,
            cause: cause.into(),
        }
    }

    pub fn not_utf8() -> Self {
        Self::new(FlawKind::Encoding, NOT_UTF8)
    }

    pub fn too_long() -> Self {
        Self::new(
            FlawKind::Size,
            format!(
                "a term is longer than the limit of {} MiB",
                super::MAX_TERM >> 20
            ),
        )
    }

    /// For what only a build with RDF 1.2 can hold.
    pub fn rdf_12(what: &str) -> Self {
        Self::new(
            FlawKind::Rdf12,
            format!("{what} is RDF 1.2, which needs a build with `--features rdf-12`"),
        )
    }

    /// Fails unless this build has RDF 1.2.
    pub fn require_rdf_12(what: &str) -> Result<(), InputError> {
        if cfg!(feature = "rdf-12") {
            Ok(())
        } else {
            Err(InputError::new(Self::rdf_12(what).cause))
        }
    }

    /// Sorts an error of `oxttl`, which has only its words to tell the kinds by. `rest` is the text
    /// from its place on.
    pub fn of_turtle(error: &oxttl::TurtleSyntaxError, rest: &[u8]) -> Self {
        if let Some(what) = rdf_12_at(rest).filter(|_| !cfg!(feature = "rdf-12")) {
            return Self::rdf_12(what);
        }
        let cause = error.message();
        let lower = cause.to_ascii_lowercase();
        let mentions = |words: &[&str]| words.iter().any(|word| lower.contains(word));
        if mentions(&["utf-8"]) {
            Self::not_utf8()
        } else if mentions(&[
            "iri code point",
            "iri percent",
            "absolute iri",
            "invalid host",
            "an iri path",
            "invalid character",
        ]) {
            Self::new(FlawKind::Iri, cause)
        } else if mentions(&["subtag", "language code", "extlangs"]) {
            Self::new(FlawKind::LanguageTag, cause)
        } else {
            Self::new(FlawKind::Syntax, cause)
        }
    }
}

/// The construct of Turtle 1.2 that the text begins with.
fn rdf_12_at(text: &[u8]) -> Option<&'static str> {
    let word = text
        .split(u8::is_ascii_whitespace)
        .next()
        .unwrap_or_default();
    match word {
        [b'<', b'<', b'(', ..] => Some("a triple term"),
        [b'<', b'<', ..] => Some("a reified triple"),
        [b'{', b'|', ..] | [b'~', ..] => Some("an annotation"),
        b"@version" | b"VERSION" | b"version" => Some("a version directive"),
        _ if word
            .windows(4)
            .any(|part| part == b"-ltr" || part == b"-rtl")
            && matches!(word[0], b'@' | b'-') =>
        {
            Some("a base direction")
        }
        _ => None,
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Outcome {
    /// Nothing after it can be read.
    Fatal,
    /// The statement is left out, which [`OnError::Fail`] does not allow.
    Dropped,
    /// The statement is valid and says something, but is left out under every policy.
    Unread,
    /// What is left out has no bearing on any answer, whatever the policy.
    Ignored,
    Repaired,
    /// The meaning is plain, whatever the policy.
    Tolerated,
}

pub(super) struct Problem {
    pub flaw: Flaw,
    pub outcome: Outcome,
    /// Lines count from the start of the block.
    pub place: Place,
    /// The statement, as far as it is known.
    pub text: Vec<u8>,
}

impl Problem {
    /// A problem whose statement is not at hand.
    pub fn new(flaw: Flaw, outcome: Outcome, place: Place) -> Self {
        Self {
            flaw,
            outcome,
            place,
            text: Vec::new(),
        }
    }
}

/// The problems of one input.
pub(super) struct Account<'a> {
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
        if let Some(rejects) = self
            .rejects
            .as_mut()
            .filter(|_| outcome == Outcome::Dropped)
        {
            let end: &[u8] = if text.is_empty() { b"" } else { b"\n" };
            rejects
                .write_all(&[format!("# {error}\n").as_bytes(), &text, end].concat())
                .map_err(rejects_failed)?;
        }
        Ok(())
    }

    /// Leaves the warnings, and a gap if anything was dropped.
    pub fn close(self, dataset: &mut Dataset) -> Result<(), InputError> {
        dataset.warnings.extend(self.shown);
        for outcome in [
            Outcome::Dropped,
            Outcome::Unread,
            Outcome::Ignored,
            Outcome::Repaired,
            Outcome::Tolerated,
        ] {
            let counts = || self.counts.iter().filter(|((of, _), _)| *of == outcome);
            let total: u64 = counts().map(|(_, count)| count).sum();
            if total == 0 {
                continue;
            }
            let kinds: Vec<String> = counts()
                .map(|((_, kind), count)| format!("{}: {count}", kind.name()))
                .collect();
            let (input, plural) = (printable(self.input), if total == 1 { "" } else { "s" });
            let malformed = if matches!(outcome, Outcome::Unread | Outcome::Ignored) {
                ""
            } else {
                "malformed "
            };
            let summary = format!(
                "{input}: {} {total} {malformed}statement{plural} ({})",
                verb(outcome),
                kinds.join(", ")
            );
            if matches!(outcome, Outcome::Dropped | Outcome::Unread) {
                dataset.gaps.push(summary.clone());
            }
            dataset.warnings.push(summary);
        }
        self.rejects
            .map_or(Ok(()), |rejects| rejects.flush().map_err(rejects_failed))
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
