//! The ways in which a triple can mix the sorts, and which one a given triple does.

use super::{ClassSort, PropertySort, Sorts};
use crate::graph::vocab::{self, owl, rdf, rdfs};
use crate::graph::{TermId, Triple};

/// A way to mix the sorts.
#[derive(Clone, Copy)]
pub(super) enum Mixing {
    /// `owl:NamedIndividual` is used as a class.
    Declaration,
    /// Any other part of the syntax of RDFS or OWL is used as a class, a property or an individual.
    /// Anything may follow.
    Vocabulary,
    /// A datatype is used as a class, or a class as a datatype.
    Datatypes,
    /// A property is used as one of another kind.
    Properties,
    /// A property that includes a chain has a characteristic that only a simple one may have.
    Chains,
}

/// A set of those.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Mixings(u8);

impl Mixings {
    pub fn insert(&mut self, mixing: Mixing) {
        self.0 |= 1 << mixing as u8;
    }

    #[inline]
    pub fn contains(self, mixing: Mixing) -> bool {
        self.0 & (1 << mixing as u8) != 0
    }
}

/// The predicates for which [`Sorts::mixing`] can find a fault, beside `rdf:type`.
pub(super) const AXIOMS: [TermId; 10] = [
    rdfs::SUB_CLASS_OF,
    owl::EQUIVALENT_CLASS,
    owl::DISJOINT_WITH,
    owl::COMPLEMENT_OF,
    rdfs::DOMAIN,
    rdfs::RANGE,
    rdfs::SUB_PROPERTY_OF,
    owl::EQUIVALENT_PROPERTY,
    owl::INVERSE_OF,
    owl::PROPERTY_DISJOINT_WITH,
];

impl Sorts {
    /// Why the triple is no axiom of OWL 2 DL under the declarations.
    #[inline]
    pub(super) fn mixing(&self, [s, p, o]: Triple) -> Option<Mixing> {
        match p {
            rdf::TYPE if vocab::contains(o) => self.in_characteristic(s, o),
            rdf::TYPE => vocab::contains(s).then_some(Mixing::Vocabulary),
            rdfs::SUB_CLASS_OF
            | owl::EQUIVALENT_CLASS
            | owl::DISJOINT_WITH
            | owl::COMPLEMENT_OF => self.between_classes(s, o),
            rdfs::DOMAIN | rdfs::RANGE => self.in_domain_or_range([s, p, o]),
            rdfs::SUB_PROPERTY_OF
            | owl::EQUIVALENT_PROPERTY
            | owl::INVERSE_OF
            | owl::PROPERTY_DISJOINT_WITH => self.between_properties([s, p, o]),
            _ => None,
        }
    }

    fn between_classes(&self, first: TermId, second: TermId) -> Option<Mixing> {
        if first == owl::NAMED_INDIVIDUAL || second == owl::NAMED_INDIVIDUAL {
            return Some(Mixing::Declaration);
        }
        if !self.is_special(first) && !self.is_special(second) {
            return None;
        }
        match (self.class_sort(first)?, self.class_sort(second)?) {
            (ClassSort::Class, ClassSort::Class) => None,
            (ClassSort::Reserved, _) | (_, ClassSort::Reserved) => Some(Mixing::Vocabulary),
            _ => Some(Mixing::Datatypes),
        }
    }

    fn in_domain_or_range(&self, [property, predicate, class]: Triple) -> Option<Mixing> {
        let wanted = match self.property_sort(property) {
            Some(PropertySort::Annotation) => return None,
            _ if class == owl::NAMED_INDIVIDUAL => return Some(Mixing::Declaration),
            _ if property == owl::TOP_DATA_PROPERTY => return Some(Mixing::Properties),
            Some(PropertySort::Data) if predicate == rdfs::RANGE => ClassSort::Datatype,
            Some(_) => ClassSort::Class,
            None => return None,
        };
        match self.class_sort(class)? {
            ClassSort::Reserved => Some(Mixing::Vocabulary),
            sort => (sort != wanted).then_some(Mixing::Datatypes),
        }
    }

    pub(super) fn between_properties(&self, [first, predicate, second]: Triple) -> Option<Mixing> {
        let is_allowed = match (self.property_sort(first)?, self.property_sort(second)?) {
            (PropertySort::Object, PropertySort::Object) => true,
            (PropertySort::Data, PropertySort::Data) => {
                predicate != owl::INVERSE_OF && first != owl::TOP_DATA_PROPERTY
            }
            (PropertySort::Annotation, PropertySort::Annotation) => {
                predicate == rdfs::SUB_PROPERTY_OF
            }
            _ => false,
        };
        (!is_allowed).then_some(Mixing::Properties)
    }

    fn in_characteristic(&self, property: TermId, class: TermId) -> Option<Mixing> {
        let needs_simple = needs_simple_property(class)?;
        match self.property_sort(property)? {
            PropertySort::Object => {
                (needs_simple && self.non_simple.contains(property.0)).then_some(Mixing::Chains)
            }
            PropertySort::Data if class == owl::FUNCTIONAL_PROPERTY => None,
            _ => Some(Mixing::Properties),
        }
    }
}

/// Whether the class is one such as `owl:FunctionalProperty`.
pub(super) fn is_characteristic(class: TermId) -> bool {
    needs_simple_property(class).is_some()
}

/// `None` if the class is no characteristic of properties.
fn needs_simple_property(class: TermId) -> Option<bool> {
    match class {
        owl::FUNCTIONAL_PROPERTY
        | owl::INVERSE_FUNCTIONAL_PROPERTY
        | owl::IRREFLEXIVE_PROPERTY
        | owl::ASYMMETRIC_PROPERTY => Some(true),
        owl::REFLEXIVE_PROPERTY | owl::SYMMETRIC_PROPERTY | owl::TRANSITIVE_PROPERTY => Some(false),
        _ => None,
    }
}
