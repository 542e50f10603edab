//! The dates, times and durations of XML Schema 1.1 that the OWL 2 map leaves out.
//!
//! Their values are those of XML Schema, which any wider map must give them. As with
//! `xsd:dateTime`, one moment under two offsets is two values, and no value is of two primitive
//! datatypes. But a malformed literal is opaque and not ill-typed, since OWL 2 does not ask that it
//! be refused.

use super::duration::Duration;
use super::lexical::Unparsed;
use super::time::Instant;
use super::{Parsed, Value, ValueSet, XSD, parse};

/// In a mask of recognised datatypes, the bit for all of these. No [`Datatype`](super::Datatype)
/// has it.
pub(crate) const TEMPORAL_BIT: u64 = 1 << 63;

/// XML Schema puts a month or a day without a year in this leap year.
pub(super) const REFERENCE_YEAR: i128 = 1972;

/// A datatype whose values have some of the fields of an `xsd:dateTime`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Calendar {
    Date,
    YearMonth,
    Year,
    MonthDay,
    Day,
    Month,
    Time,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Temporal {
    Calendar(Calendar),
    Duration,
    YearMonthDuration,
    DayTimeDuration,
}

impl Temporal {
    /// Each with its local name.
    pub const ALL: [(&str, Self); 10] = [
        ("date", Self::Calendar(Calendar::Date)),
        ("gYearMonth", Self::Calendar(Calendar::YearMonth)),
        ("gYear", Self::Calendar(Calendar::Year)),
        ("gMonthDay", Self::Calendar(Calendar::MonthDay)),
        ("gDay", Self::Calendar(Calendar::Day)),
        ("gMonth", Self::Calendar(Calendar::Month)),
        ("time", Self::Calendar(Calendar::Time)),
        ("duration", Self::Duration),
        ("yearMonthDuration", Self::YearMonthDuration),
        ("dayTimeDuration", Self::DayTimeDuration),
    ];

    pub fn from_iri(iri: &str) -> Option<Self> {
        let local = iri.strip_prefix(XSD)?;
        let (_, datatype) = Self::ALL.into_iter().find(|&(name, _)| name == local)?;
        Some(datatype)
    }

    pub(super) fn read(self, lexical: &str) -> Result<Value, Unparsed> {
        Ok(match self {
            Self::Calendar(calendar) => Value::Calendar(calendar, calendar.start_of(lexical)?),
            _ => Value::Duration(Box::new(Duration::parse(lexical, self)?)),
        })
    }
}

impl Calendar {
    /// The first instant of what the literal names.
    fn start_of(self, lexical: &str) -> Result<Instant, Unparsed> {
        let in_reference_year = |dashes, month, padding| {
            let rest = lexical.strip_prefix(dashes).ok_or(Unparsed::IllTyped)?;
            Instant::start_of(&format!("{REFERENCE_YEAR}-{month}{rest}"), padding)
        };
        match self {
            Self::Date => Instant::start_of(lexical, ""),
            Self::YearMonth => Instant::start_of(lexical, "-01"),
            Self::Year => Instant::start_of(lexical, "-01-01"),
            Self::MonthDay => in_reference_year("--", "", ""),
            Self::Day => in_reference_year("---", "12-", ""),
            Self::Month => in_reference_year("--", "", "-01"),
            Self::Time => Instant::time_of_day(lexical),
        }
    }
}

/// [`parse`], for the map with these datatypes added.
pub(crate) fn parse_with_temporal(lexical: &str, iri: &str, language: Option<&str>) -> Parsed {
    match parse(lexical, iri, language) {
        Parsed::Opaque => Temporal::from_iri(iri)
            .and_then(|datatype| datatype.read(lexical).ok())
            .map_or(Parsed::Opaque, Parsed::Value),
        known => known,
    }
}

/// Whether a literal is written with the datatype `iri`, or has a value of that temporal datatype.
/// Rules see one spelling of each value, and a duration can have three datatypes.
pub(crate) fn is_of_datatype(literal: &oxrdf::Literal, iri: &str) -> bool {
    let own = literal.datatype().as_str();
    let has_value_in = |datatype| {
        let value = Temporal::from_iri(own).and_then(|own| own.read(literal.value()).ok());
        value.is_some_and(|value| ValueSet::of_temporal(datatype).contains(&value))
    };
    own == iri || Temporal::from_iri(iri).is_some_and(has_value_in)
}
