//! The constraining facets, and whether one value meets one.

use std::cmp::Ordering;
use std::mem::discriminant;

use super::text::{is_language_tag, tag_matches};
use super::{Datatype, SetError, Value, ValueSet, XSD, set};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Facet {
    MinInclusive,
    MaxInclusive,
    MinExclusive,
    MaxExclusive,
    Length,
    MinLength,
    MaxLength,
    Pattern,
    LangRange,
}

impl Facet {
    pub fn from_iri(iri: &str) -> Option<Self> {
        if iri == "http://www.w3.org/1999/02/22-rdf-syntax-ns#langRange" {
            return Some(Self::LangRange);
        }
        Some(match iri.strip_prefix(XSD)? {
            "minInclusive" => Self::MinInclusive,
            "maxInclusive" => Self::MaxInclusive,
            "minExclusive" => Self::MinExclusive,
            "maxExclusive" => Self::MaxExclusive,
            "length" => Self::Length,
            "minLength" => Self::MinLength,
            "maxLength" => Self::MaxLength,
            "pattern" => Self::Pattern,
            _ => return None,
        })
    }

    /// Why no string can be tested against this pattern or language range, if none can.
    pub fn defect(self, bound: &Value) -> Option<SetError> {
        match self {
            Self::Pattern => set::matches_pattern("", bound).err(),
            Self::LangRange if language_range(bound).is_none() => {
                ValueSet::facet(Datatype::PlainLiteral, self, bound).err()
            }
            _ => None,
        }
    }

    pub(super) fn is_bound(self) -> bool {
        use Facet::*;
        matches!(
            self,
            MinInclusive | MaxInclusive | MinExclusive | MaxExclusive
        )
    }

    /// Whether a bound or a length facet admits something that stands in this order to its value.
    pub(super) fn admits(self, order: Ordering) -> bool {
        match self {
            Self::MinInclusive | Self::MinLength => order.is_ge(),
            Self::MaxInclusive | Self::MaxLength => order.is_le(),
            Self::MinExclusive => order.is_gt(),
            Self::MaxExclusive => order.is_lt(),
            Self::Length | Self::Pattern | Self::LangRange => order.is_eq(),
        }
    }
}

/// The basic language range that a facet value spells, in lower case, and empty for `*`.
pub(super) fn language_range(value: &Value) -> Option<String> {
    match value.as_string()? {
        ("*", None) => Some(String::new()),
        (range, None) if is_language_tag(range) => Some(range.to_ascii_lowercase()),
        _ => None,
    }
}

impl Value {
    /// `None` if the facet with this `bound` does not apply to values of this kind, or a pattern is
    /// past the limits.
    pub fn satisfies(&self, facet: Facet, bound: &Self) -> Option<bool> {
        let text = match self {
            Self::String(text, _) | Self::Iri(text) => Some(&**text),
            _ => None,
        };
        match facet {
            Facet::MinInclusive
            | Facet::MaxInclusive
            | Facet::MinExclusive
            | Facet::MaxExclusive => {
                let is_ordered = matches!(
                    self,
                    Self::Number(_) | Self::Float(_) | Self::Double(_) | Self::Instant(_)
                );
                (is_ordered && discriminant(self) == discriminant(bound))
                    .then(|| self.compare(bound).is_some_and(|order| facet.admits(order)))
            }
            Facet::Length | Facet::MinLength | Facet::MaxLength => {
                let length = match self {
                    Self::HexBinary(octets) | Self::Base64Binary(octets) => octets.len(),
                    _ => text?.chars().count(),
                };
                Some(facet.admits((length as u64).cmp(&bound.as_count()?)))
            }
            Facet::Pattern => set::matches_pattern(text?, bound).ok(),
            Facet::LangRange => {
                let range = language_range(bound)?;
                Some(
                    self.as_string()?
                        .1
                        .is_some_and(|tag| tag_matches(tag, &range)),
                )
            }
        }
    }
}
