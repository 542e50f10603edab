//! The triples whose form alone shows that they say nothing.

use crate::graph::vocab::{owl, rdf, rdfs};
use crate::graph::{TermId, Triple};

/// Whether being in this class goes without saying. In OWL 2 Full every property is an
/// `owl:ObjectProperty`, and writing that would break tools for OWL 2 DL.
pub(in crate::listing) fn is_bare_class(class: TermId) -> bool {
    matches!(
        class,
        owl::THING
            | rdfs::RESOURCE
            | rdfs::CLASS
            | owl::CLASS
            | rdf::PROPERTY
            | owl::OBJECT_PROPERTY
            | rdf::LIST
            | owl::DATA_RANGE
    )
}

/// Whether a triple of this form holds of any class, property or individual.
#[inline]
pub(in crate::listing) fn is_trivial([s, p, o]: Triple) -> bool {
    let is_everything = matches!(o, owl::THING | rdfs::RESOURCE | rdfs::LITERAL);
    match p {
        rdf::TYPE => is_bare_class(o),
        rdfs::SUB_CLASS_OF => s == o || s == owl::NOTHING || is_everything,
        rdfs::DOMAIN | rdfs::RANGE => is_everything || is_empty_property(s),
        rdfs::SUB_PROPERTY_OF => s == o || o == owl::TOP_OBJECT_PROPERTY || is_empty_property(s),
        owl::SAME_AS | owl::EQUIVALENT_CLASS | owl::EQUIVALENT_PROPERTY | owl::INVERSE_OF => s == o,
        owl::TOP_OBJECT_PROPERTY | owl::TOP_DATA_PROPERTY => true,
        _ => false,
    }
}

fn is_empty_property(property: TermId) -> bool {
    matches!(
        property,
        owl::BOTTOM_OBJECT_PROPERTY | owl::BOTTOM_DATA_PROPERTY
    )
}
