//! Which limit a literal is past, for the message that says so.

use super::lexical::{Unparsed, read};
use super::number::MAX_DIGITS;
use super::time::MAX_YEAR_DIGITS;
use super::{Datatype, Temporal, XSD};

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum TooLong {
    #[error("a number in it is past the limit of {MAX_DIGITS} digits")]
    Number,
    #[error("its year is past the limit of {MAX_YEAR_DIGITS} digits")]
    Year,
    #[error("a count in it is past the limit of {}", u64::MAX)]
    Duration,
    #[error("its XML is past the limit on nesting or on attributes")]
    Xml,
}

/// The limit that keeps a literal from having a value.
pub(crate) fn too_long(lexical: &str, datatype_iri: &str) -> Option<TooLong> {
    let name = datatype_iri.strip_prefix(XSD).unwrap_or_default();
    let numerals = || {
        lexical
            .split(|c: char| !c.is_ascii_digit())
            .filter(|digits| !digits.is_empty())
    };
    let unparsed = match Datatype::from_iri(datatype_iri) {
        Some(Datatype::XmlLiteral) => {
            return crate::io::canonical_xml(lexical)
                .is_err()
                .then_some(TooLong::Xml);
        }
        Some(datatype) => read(lexical, datatype).err(),
        None => Temporal::from_iri(datatype_iri)?.read(lexical).err(),
    };
    let has_year = matches!(
        name,
        "dateTime" | "dateTimeStamp" | "date" | "gYearMonth" | "gYear"
    );
    let is_year = has_year
        && numerals()
            .next()
            .is_some_and(|year| year.len() > MAX_YEAR_DIGITS);
    match unparsed? {
        Unparsed::TooLong if is_year => Some(TooLong::Year),
        Unparsed::TooLong if name.ends_with("uration") => Some(TooLong::Duration),
        Unparsed::TooLong => Some(TooLong::Number),
        Unparsed::IllTyped => None,
    }
}
