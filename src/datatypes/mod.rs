//! The OWL 2 datatype map: exact values, facets, and arithmetic on sets of values.
//!
//! Nothing here guesses. Where a size limit is reached the answer is [`Parsed::Opaque`], `None` or
//! a [`SetError`], and the caller must draw no conclusion from it.
//!
//! [`lexical`] maps a literal of a [`datatype`] to its [`value`], with [`number`], [`time`] and
//! [`text`] for the value spaces that take work, and [`spelling`] and [`decimals`] map it back.
//! Single values are tested by [`facet`] and compared by [`order`]. [`set`] reasons about whole data
//! ranges. [`temporal`] and [`duration`] add the other dates, times and durations of XML Schema.

mod datatype;
mod decimals;
mod duration;
mod facet;
mod lexical;
mod limits;
mod number;
mod order;
mod set;
mod sort_key;
mod spelling;
mod temporal;
#[cfg(test)]
mod tests;
mod text;
mod time;
mod value;

pub(crate) use datatype::Datatype;
pub(crate) use decimals::{decimal_with, fraction_as_decimal, places_of};
pub(crate) use facet::Facet;
pub(crate) use lexical::{Parsed, parse};
pub(crate) use limits::{TooLong, too_long};
pub(crate) use order::compare_literals;
pub(crate) use set::{SetError, SetIndex, Size, ValueSet};
pub(crate) use sort_key::sort_key;
pub(crate) use temporal::{TEMPORAL_BIT, Temporal, is_of_datatype, parse_with_temporal};
pub(crate) use text::datatypes_of_string;
pub(crate) use value::Value;

pub(crate) const XSD: &str = "http://www.w3.org/2001/XMLSchema#";
