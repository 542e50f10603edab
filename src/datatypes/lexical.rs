//! The lexical-to-value mappings. As in RDF, white space is never trimmed: `" 3 "^^xsd:int` is
//! ill-typed.

use std::str::FromStr;

use super::number::{Number, all_digits};
use super::time::Instant;
use super::{Datatype, Value, text};
use crate::io::canonical_xml;

/// What a literal denotes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Parsed {
    Value(Value),
    /// The lexical form is not in the datatype's lexical space.
    IllTyped,
    /// Nothing is known: the datatype is outside the map, or the literal is past a size limit. It
    /// may be well-typed, and may denote the same value as any other literal.
    Opaque,
}

/// Why a lexical form gave no value.
#[derive(Clone, Copy, Debug)]
pub(super) enum Unparsed {
    IllTyped,
    TooLong,
}

/// With a `language`, the datatype is taken to be `rdf:langString`.
pub(crate) fn parse(lexical: &str, datatype_iri: &str, language: Option<&str>) -> Parsed {
    if let Some(tag) = language {
        // RDF makes every tagged string well-typed, though `rdf:PlainLiteral` holds only those made
        // of XML characters.
        return if text::is_characters(lexical) {
            Parsed::Value(tagged(lexical, tag))
        } else {
            Parsed::Opaque
        };
    }
    let Some(datatype) = Datatype::from_iri(datatype_iri) else {
        return Parsed::Opaque;
    };
    match read(lexical, datatype) {
        Ok(value) if value.datatypes() & datatype.bit() != 0 => Parsed::Value(value),
        Ok(_) | Err(Unparsed::IllTyped) => Parsed::IllTyped,
        Err(Unparsed::TooLong) => Parsed::Opaque,
    }
}

/// Reads the form as the datatype's primitive would; the value may still lie outside the datatype.
pub(super) fn read(lexical: &str, datatype: Datatype) -> Result<Value, Unparsed> {
    use Datatype::*;
    let value = match datatype {
        Real | LangString => None,
        Rational => Some(Value::Number(Number::parse_rational(lexical)?)),
        Decimal => Some(Value::Number(Number::parse_decimal(lexical)?)),
        Integer | NonNegativeInteger | NonPositiveInteger | PositiveInteger | NegativeInteger
        | Long | Int | Short | Byte | UnsignedLong | UnsignedInt | UnsignedShort | UnsignedByte => {
            Some(Value::Number(Number::parse_integer(lexical)?))
        }
        Double => floating(lexical).map(Value::double),
        Float => floating(lexical).map(Value::float),
        String | NormalizedString | Token | Language | Name | NcName | NmToken => {
            Some(Value::String(lexical.into(), None))
        }
        PlainLiteral => match lexical.rsplit_once('@') {
            Some((text, "")) => Some(Value::String(text.into(), None)),
            Some((text, tag)) if text::is_language_tag(tag) => Some(tagged(text, tag)),
            _ => None,
        },
        Boolean => match lexical {
            "true" | "1" => Some(Value::Boolean(true)),
            "false" | "0" => Some(Value::Boolean(false)),
            _ => None,
        },
        HexBinary => hex(lexical).map(Value::HexBinary),
        Base64Binary => base64(lexical).map(Value::Base64Binary),
        // XSD 1.1, section 3.3.17: any string is one, whether or not it is an IRI reference.
        AnyUri => text::is_characters(lexical).then(|| Value::Iri(lexical.into())),
        DateTime | DateTimeStamp => Some(Value::Instant(Instant::parse(lexical)?)),
        XmlLiteral => canonical_xml(lexical)
            .map_err(|_| Unparsed::TooLong)?
            .map(|form| Value::Xml(form.into())),
    };
    value.ok_or(Unparsed::IllTyped)
}

fn tagged(text: &str, tag: &str) -> Value {
    Value::String(text.into(), Some(tag.to_ascii_lowercase().into()))
}

/// Rust's grammar for numerals is XML Schema's, and it rounds the same way; only the special values
/// differ.
fn floating<F: FromStr>(lexical: &str) -> Option<F> {
    let is_special = matches!(lexical, "INF" | "+INF" | "-INF" | "NaN");
    let is_numeral = || lexical.split(['+', '-', '.', 'e', 'E']).all(all_digits);
    if is_special || is_numeral() {
        lexical.parse().ok()
    } else {
        None
    }
}

fn hex(lexical: &str) -> Option<Box<[u8]>> {
    let digit = |byte: u8| char::from(byte).to_digit(16).map(|digit| digit as u8);
    lexical
        .as_bytes()
        .chunks(2)
        .map(|pair| Some(digit(pair[0])? << 4 | digit(*pair.get(1)?)?))
        .collect()
}

/// One space may follow any character but the last, and the bits that the padding leaves over must
/// be zero.
fn base64(lexical: &str) -> Option<Box<[u8]>> {
    let compact = lexical.replace(' ', "");
    let digits = compact.trim_end_matches('=');
    if !text::is_collapsed(lexical)
        || !compact.len().is_multiple_of(4)
        || compact.len() - digits.len() > 2
    {
        return None;
    }
    let mut octets = Vec::with_capacity(digits.len() * 3 / 4);
    // The bits that make no whole octet yet, and how many they are.
    let mut pending = 0u32;
    let mut width = 0;
    for digit in digits.bytes() {
        let sextet = match digit {
            b'A'..=b'Z' => digit - b'A',
            b'a'..=b'z' => digit - b'a' + 26,
            b'0'..=b'9' => digit - b'0' + 52,
            b'+' => 62,
            b'/' => 63,
            _ => return None,
        };
        pending = pending << 6 | u32::from(sextet);
        width += 6;
        if width >= 8 {
            width -= 8;
            octets.push((pending >> width) as u8);
            pending &= (1 << width) - 1;
        }
    }
    (pending == 0).then(|| octets.into())
}
