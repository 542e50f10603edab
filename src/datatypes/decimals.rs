//! Exact numbers, spelled as decimals.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, Zero};
use oxrdf::Literal;
use oxrdf::vocab::xsd;

use super::Datatype;
use super::number::Number;

/// Enough places for the whole number, unless its digits never end.
pub(crate) fn places_of(number: &BigRational) -> Option<u32> {
    // A fraction that ends has no more places than its denominator has bits.
    let enough = number.denom().bits() as u32;
    let ends = (number * BigInt::from(10).pow(enough)).is_integer();
    ends.then_some(enough)
}

/// Cut after so many places: an `xsd:integer` if it is then whole, and else an `xsd:decimal`.
pub(crate) fn decimal_with(number: &BigRational, places: u32) -> Literal {
    let unit = BigInt::from(10).pow(places);
    let scaled = (number * &unit).to_integer();
    let (whole, fraction) = scaled.abs().div_rem(&unit);
    let sign = if scaled.is_negative() { "-" } else { "" };
    if fraction.is_zero() {
        return Literal::new_typed_literal(format!("{sign}{whole}"), xsd::INTEGER);
    }
    // Adding the unit keeps the zeros at the front.
    let digits = (fraction + unit).to_string();
    let text = format!("{sign}{whole}.{}", digits[1..].trim_end_matches('0'));
    Literal::new_typed_literal(text, xsd::DECIMAL)
}

/// The same number, for an `owl:rational` that is a decimal. SPARQL knows no fractions.
pub(crate) fn fraction_as_decimal(literal: &Literal) -> Option<Literal> {
    if literal.datatype() != Datatype::Rational.iri() {
        return None;
    }
    let number = Number::parse_rational(literal.value()).ok()?.big();
    Some(decimal_with(&number, places_of(&number)?))
}
