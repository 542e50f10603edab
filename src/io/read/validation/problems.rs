//! What is wrong with single statements, and the policies on them.

use std::str::FromStr;

use crate::graph::rdf_12;
use crate::io::error::Place;
use crate::io::read::MAX_TERM;
use crate::io::{InputError, UnknownName};

/// Words that only `oxttl`'s errors about an IRI have, and those about a language tag.
const ABOUT_IRIS: &[&str] = &[
    "iri code point",
    "iri percent",
    "absolute iri",
    "invalid host",
    "an iri path",
    "invalid character",
];
const ABOUT_TAGS: &[&str] = &["subtag", "language code", "extlangs"];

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
pub(in crate::io::read) enum FlawKind {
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
    pub(super) fn name(self) -> &'static str {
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

/// What is wrong with a term or a statement.
pub(in crate::io::read) struct Flaw {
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
        let cause = format!("a term is longer than the limit of {} MiB", MAX_TERM >> 20);
        Self::new(FlawKind::Size, cause)
    }

    /// For what only a build with RDF 1.2 can hold.
    pub fn rdf_12(what: &str) -> Self {
        Self::new(FlawKind::Rdf12, rdf_12::needs_feature(what))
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
        if !cfg!(feature = "rdf-12")
            && let Some(what) = rdf_12_at(rest)
        {
            return Self::rdf_12(what);
        }
        let cause = error.message();
        let lower = cause.to_ascii_lowercase();
        let mentions = |words: &[&str]| words.iter().any(|word| lower.contains(word));
        if mentions(&["utf-8"]) {
            Self::not_utf8()
        } else if !cfg!(feature = "rdf-12") && mentions(&["base direction"]) {
            Self::rdf_12("a base direction")
        } else if mentions(ABOUT_IRIS) {
            Self::new(FlawKind::Iri, cause)
        } else if mentions(ABOUT_TAGS) {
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
    let has_direction = || {
        word.windows(4)
            .any(|part| part == b"-ltr" || part == b"-rtl")
    };
    match word {
        [b'<', b'<', b'(', ..] => Some("a triple term"),
        [b'<', b'<', ..] => Some("a reified triple"),
        [b'{', b'|', ..] | [b'~', ..] => Some("an annotation"),
        b"@version" | b"VERSION" | b"version" => Some("a version directive"),
        [b'@' | b'-', ..] if has_direction() => Some("a base direction"),
        _ => None,
    }
}

/// What becomes of a statement that has a flaw.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::io::read) enum Outcome {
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

/// A flaw where it was found.
pub(in crate::io::read) struct Problem {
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
