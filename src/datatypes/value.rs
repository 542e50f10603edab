//! Data values, equal exactly when they are identical.

use super::duration::Duration;
use super::number::Number;
use super::temporal::Calendar;
use super::time::Instant;
use super::{Datatype, datatypes_of_string};

/// A member of some value space. `Ord` is an arbitrary total order for sorted collections;
/// [`Value::compare`] is the order with a meaning.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Value {
    Number(Number),
    /// The bits of the number; there is one NaN.
    Float(u32),
    /// The bits of the number; there is one NaN.
    Double(u64),
    /// The text and the language tag, in lower case.
    String(Box<str>, Option<Box<str>>),
    Boolean(bool),
    HexBinary(Box<[u8]>),
    Base64Binary(Box<[u8]>),
    Iri(Box<str>),
    Instant(Instant),
    /// In exclusive canonical form.
    Xml(Box<str>),
    /// A date, a part of one or a time of day, by its first instant.
    Calendar(Calendar, Instant),
    Duration(Box<Duration>),
}

impl Value {
    pub(super) fn float(number: f32) -> Self {
        Self::Float(if number.is_nan() { f32::NAN } else { number }.to_bits())
    }

    pub(super) fn double(number: f64) -> Self {
        Self::Double(if number.is_nan() { f64::NAN } else { number }.to_bits())
    }

    /// The mask of the datatypes of the map that hold this value, by [`Datatype::index`].
    pub fn datatypes(&self) -> u64 {
        match self {
            Self::Number(number) => number.datatypes(),
            Self::Float(_) => Datatype::Float.bit(),
            Self::Double(_) => Datatype::Double.bit(),
            Self::String(text, language) => datatypes_of_string(text, language.is_some()),
            Self::Boolean(_) => Datatype::Boolean.bit(),
            Self::HexBinary(_) => Datatype::HexBinary.bit(),
            Self::Base64Binary(_) => Datatype::Base64Binary.bit(),
            Self::Iri(_) => Datatype::AnyUri.bit(),
            Self::Instant(Instant { offset: None, .. }) => Datatype::DateTime.bit(),
            Self::Instant(_) => Datatype::DateTime.bit() | Datatype::DateTimeStamp.bit(),
            Self::Xml(_) => Datatype::XmlLiteral.bit(),
            Self::Calendar(..) | Self::Duration(_) => 0,
        }
    }

    /// The text and the language tag of a member of `rdf:PlainLiteral`.
    pub fn as_string(&self) -> Option<(&str, Option<&str>)> {
        match self {
            Self::String(text, language) => Some((text, language.as_deref())),
            _ => None,
        }
    }

    /// A non-negative integer; `u64::MAX` stands for that or more.
    pub fn as_count(&self) -> Option<u64> {
        let Self::Number(number) = self else {
            return None;
        };
        number
            .as_integer()
            .filter(|&count| count >= 0)
            .map(|count| u64::try_from(count).unwrap_or(u64::MAX))
    }
}
