//! The order behind `<` in rules. It follows SPARQL, and so is wider than the order behind the
//! facets.

use std::cmp::Ordering;

use super::{Parsed, Value, parse_with_temporal};

impl Value {
    /// Numbers are promoted from decimal to float to double; strings under one language tag go by
    /// code point. `Equal` does not mean identical.
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Number(left), Self::Number(right)) => Some(left.cmp(right)),
            (Self::String(left, tag), Self::String(right, other_tag)) => {
                (tag == other_tag).then(|| left.cmp(right))
            }
            (Self::Boolean(left), Self::Boolean(right)) => Some(left.cmp(right)),
            (Self::Instant(left), Self::Instant(right)) => left.compare(right),
            (Self::Calendar(calendar, left), Self::Calendar(other, right)) if calendar == other => {
                left.compare(right)
            }
            (Self::Duration(left), Self::Duration(right)) => left.compare(right),
            (Self::Double(_), _) | (_, Self::Double(_)) => {
                self.promoted()?.partial_cmp(&other.promoted()?)
            }
            _ => (self.promoted()? as f32).partial_cmp(&(other.promoted()? as f32)),
        }
    }

    fn promoted(&self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(number.to_f64()),
            Self::Float(bits) => Some(f32::from_bits(*bits).into()),
            Self::Double(bits) => Some(f64::from_bits(*bits)),
            _ => None,
        }
    }
}

/// [`Value::compare`] for two pairs of lexical form and datatype IRI. Beyond the datatype map it
/// orders two durations, or two dates or times of one datatype, where XML Schema's partial order
/// does.
pub(crate) fn compare_literals(left: (&str, &str), right: (&str, &str)) -> Option<Ordering> {
    let value = |(lexical, datatype)| match parse_with_temporal(lexical, datatype, None) {
        Parsed::Value(value) => Some(value),
        _ => None,
    };
    value(left)?.compare(&value(right)?)
}
