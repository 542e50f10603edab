//! From a value back to a literal that denotes it.

use oxrdf::{Literal, NamedNode};

use super::number::Number;
use super::{Datatype, Value};

impl Value {
    /// `None` for times, durations, `xsd:base64Binary` and XML, which nothing has needed to spell.
    pub fn literal(&self) -> Option<Literal> {
        let floating = |text: String| text.replace("inf", "INF");
        let (lexical, datatype) = match self {
            Self::Number(Number::Small(whole, 1)) => (whole.to_string(), Datatype::Integer),
            Self::Number(Number::Small(above, below)) => {
                (format!("{above}/{below}"), Datatype::Rational)
            }
            Self::Number(Number::Big(big)) if big.is_integer() => {
                (big.to_string(), Datatype::Integer)
            }
            Self::Number(Number::Big(big)) => (big.to_string(), Datatype::Rational),
            Self::Float(bits) => (
                floating(format!("{:e}", f32::from_bits(*bits))),
                Datatype::Float,
            ),
            Self::Double(bits) => (
                floating(format!("{:e}", f64::from_bits(*bits))),
                Datatype::Double,
            ),
            Self::String(text, None) => return Some(Literal::new_simple_literal(&**text)),
            Self::String(text, Some(tag)) => {
                return Some(Literal::new_language_tagged_literal_unchecked(
                    &**text, &**tag,
                ));
            }
            Self::Boolean(truth) => (truth.to_string(), Datatype::Boolean),
            Self::HexBinary(octets) => (
                octets.iter().map(|octet| format!("{octet:02X}")).collect(),
                Datatype::HexBinary,
            ),
            Self::Iri(text) => (text.to_string(), Datatype::AnyUri),
            Self::Base64Binary(_)
            | Self::Instant(_)
            | Self::Xml(_)
            | Self::Calendar(..)
            | Self::Duration(_) => return None,
        };
        Some(Literal::new_typed_literal(
            lexical,
            NamedNode::new_unchecked(datatype.iri()),
        ))
    }
}
