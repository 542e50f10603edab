//! What the mapping between RDF and axioms makes of each reserved term. Both directions use these
//! tables.

use crate::direct::model::{Bound, Characteristic, EntityKind};
use crate::graph::vocab::{owl, rdf, rdfs, xsd};
use crate::graph::{TermId, Triple};

pub(crate) const DECLARATIONS: [(TermId, EntityKind); 6] = [
    (owl::CLASS, EntityKind::Class),
    (rdfs::DATATYPE, EntityKind::Datatype),
    (owl::OBJECT_PROPERTY, EntityKind::ObjectProperty),
    (owl::DATATYPE_PROPERTY, EntityKind::DataProperty),
    (owl::ANNOTATION_PROPERTY, EntityKind::AnnotationProperty),
    (owl::NAMED_INDIVIDUAL, EntityKind::NamedIndividual),
];

pub(crate) const CHARACTERISTICS: [(TermId, Characteristic); 7] = [
    (owl::FUNCTIONAL_PROPERTY, Characteristic::Functional),
    (
        owl::INVERSE_FUNCTIONAL_PROPERTY,
        Characteristic::InverseFunctional,
    ),
    (owl::REFLEXIVE_PROPERTY, Characteristic::Reflexive),
    (owl::IRREFLEXIVE_PROPERTY, Characteristic::Irreflexive),
    (owl::SYMMETRIC_PROPERTY, Characteristic::Symmetric),
    (owl::ASYMMETRIC_PROPERTY, Characteristic::Asymmetric),
    (owl::TRANSITIVE_PROPERTY, Characteristic::Transitive),
];

/// Each cardinality predicate, with its bound and whether it is qualified.
pub(crate) const CARDINALITIES: [(TermId, (Bound, bool)); 6] = [
    (owl::MIN_CARDINALITY, (Bound::Min, false)),
    (owl::MAX_CARDINALITY, (Bound::Max, false)),
    (owl::CARDINALITY, (Bound::Exact, false)),
    (owl::MIN_QUALIFIED_CARDINALITY, (Bound::Min, true)),
    (owl::MAX_QUALIFIED_CARDINALITY, (Bound::Max, true)),
    (owl::QUALIFIED_CARDINALITY, (Bound::Exact, true)),
];

pub(crate) fn meaning<T: Copy>(table: &[(TermId, T)], term: TermId) -> Option<T> {
    let &(_, meaning) = table.iter().find(|&&(listed, _)| listed == term)?;
    Some(meaning)
}

pub(crate) fn term_for<T: PartialEq>(table: &[(TermId, T)], meaning: T) -> TermId {
    let row = table.iter().find(|(_, listed)| *listed == meaning);
    let &(term, _) = row.expect("each table lists every value of its type");
    term
}

/// The types of the nodes that only carry an axiom or an annotation.
pub(super) const CARRIERS: [TermId; 6] = [
    owl::AXIOM,
    owl::ANNOTATION,
    owl::ALL_DIFFERENT,
    owl::ALL_DISJOINT_CLASSES,
    owl::ALL_DISJOINT_PROPERTIES,
    owl::NEGATIVE_PROPERTY_ASSERTION,
];

pub(super) const CLASS_TYPES: [TermId; 3] = [owl::CLASS, owl::RESTRICTION, rdfs::CLASS];
pub(super) const DATA_RANGE_TYPES: [TermId; 3] = [rdfs::DATATYPE, owl::DATA_RANGE, rdfs::CLASS];

pub(super) fn is_facet(term: TermId) -> bool {
    term == rdf::LANG_RANGE || (xsd::LENGTH..=xsd::PATTERN).contains(&term)
}

/// Whether the predicate says what a restriction demands of its property.
pub(super) fn is_constraint(predicate: TermId) -> bool {
    matches!(
        predicate,
        owl::SOME_VALUES_FROM | owl::ALL_VALUES_FROM | owl::HAS_VALUE | owl::HAS_SELF
    ) || meaning(&CARDINALITIES, predicate).is_some()
}

/// Whether the predicate builds a class or a data range out of others, or out of its members.
pub(super) fn is_connective(predicate: TermId) -> bool {
    matches!(
        predicate,
        owl::INTERSECTION_OF | owl::UNION_OF | owl::COMPLEMENT_OF | owl::ONE_OF
    )
}

/// Whether the predicate has a meaning only together with other triples about its subject.
pub(super) fn is_structural(predicate: TermId) -> bool {
    is_constraint(predicate)
        || is_connective(predicate)
        || is_facet(predicate)
        || matches!(
            predicate,
            rdf::FIRST
                | rdf::REST
                | owl::ON_PROPERTY
                | owl::ON_PROPERTIES
                | owl::ON_CLASS
                | owl::ON_DATA_RANGE
                | owl::ON_DATATYPE
                | owl::WITH_RESTRICTIONS
                | owl::DATATYPE_COMPLEMENT_OF
                | owl::MEMBERS
                | owl::DISTINCT_MEMBERS
                | owl::SOURCE_INDIVIDUAL
                | owl::ASSERTION_PROPERTY
                | owl::TARGET_INDIVIDUAL
                | owl::TARGET_VALUE
                | owl::ANNOTATED_SOURCE
                | owl::ANNOTATED_PROPERTY
                | owl::ANNOTATED_TARGET
        )
}

/// The kinds of expression that no one node can be two of.
#[derive(PartialEq, Eq)]
pub(super) enum Form {
    List,
    Inverse,
    Facet,
    Restriction,
    Connective,
}

/// What a triple of an expression makes of its subject. A type that several kinds share tells
/// nothing.
pub(super) fn form_of([_, predicate, object]: Triple) -> Option<Form> {
    Some(match (predicate, object) {
        (rdf::FIRST | rdf::REST, _) | (rdf::TYPE, rdf::LIST) => Form::List,
        (owl::INVERSE_OF, _) => Form::Inverse,
        (rdf::TYPE, owl::RESTRICTION) | (owl::ON_PROPERTY | owl::ON_PROPERTIES, _) => {
            Form::Restriction
        }
        (owl::ON_DATATYPE | owl::DATATYPE_COMPLEMENT_OF, _) => Form::Connective,
        _ if is_connective(predicate) => Form::Connective,
        _ if is_facet(predicate) => Form::Facet,
        _ => return None,
    })
}

/// Whether the predicate has a pattern of its own in the mapping, and so never makes an assertion.
pub(super) fn is_syntax(predicate: TermId) -> bool {
    is_structural(predicate)
        || matches!(
            predicate,
            rdf::TYPE
                | rdfs::SUB_CLASS_OF
                | rdfs::SUB_PROPERTY_OF
                | rdfs::DOMAIN
                | rdfs::RANGE
                | owl::EQUIVALENT_CLASS
                | owl::DISJOINT_WITH
                | owl::DISJOINT_UNION_OF
                | owl::EQUIVALENT_PROPERTY
                | owl::PROPERTY_DISJOINT_WITH
                | owl::PROPERTY_CHAIN_AXIOM
                | owl::INVERSE_OF
                | owl::HAS_KEY
                | owl::SAME_AS
                | owl::DIFFERENT_FROM
                | owl::IMPORTS
                | owl::VERSION_IRI
        )
}

/// The built-in entities of OWL 2, which need no declaration (Structural Specification, Table 5).
pub(crate) fn built_in(term: TermId) -> Option<EntityKind> {
    Some(match term {
        owl::THING | owl::NOTHING => EntityKind::Class,
        owl::TOP_OBJECT_PROPERTY | owl::BOTTOM_OBJECT_PROPERTY => EntityKind::ObjectProperty,
        owl::TOP_DATA_PROPERTY | owl::BOTTOM_DATA_PROPERTY => EntityKind::DataProperty,
        rdfs::LABEL
        | rdfs::COMMENT
        | rdfs::SEE_ALSO
        | rdfs::IS_DEFINED_BY
        | owl::DEPRECATED
        | owl::VERSION_INFO
        | owl::PRIOR_VERSION
        | owl::BACKWARD_COMPATIBLE_WITH
        | owl::INCOMPATIBLE_WITH => EntityKind::AnnotationProperty,
        rdfs::LITERAL | rdf::PLAIN_LITERAL | rdf::XML_LITERAL | owl::REAL | owl::RATIONAL => {
            EntityKind::Datatype
        }
        _ if (xsd::ANY_URI..=xsd::UNSIGNED_SHORT).contains(&term) => EntityKind::Datatype,
        _ => return None,
    })
}
