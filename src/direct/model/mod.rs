//! The structural model of OWL 2: axioms and expressions, under the names of the Structural
//! Specification.
//!
//! Entities, anonymous individuals and literals are ids of a
//! [`Dictionary`](crate::graph::Dictionary). One id may name a class, a property and an individual
//! at once (punning); its position says which is meant. An individual is anonymous when its term is
//! a blank node. The built-in entities, such as `owl:Thing` and `owl:topObjectProperty`, appear
//! under their [`vocab`](crate::graph::vocab) ids.
//!
//! Operand lists keep the order and the repeats of the input. An empty list has its natural
//! meaning.

mod recursion;

use crate::graph::TermId;
use crate::graph::vocab::{owl, rdfs};

/// How deeply expressions read from RDF may nest. Code that takes them apart may therefore recurse,
/// if it goes through [`with_room`](crate::stack::with_room) at each level.
pub(crate) const MAX_DEPTH: usize = 200;

/// The largest cardinality read from RDF. One more still fits in a `u32`.
pub(crate) const MAX_CARDINALITY: u32 = u32::MAX - 1;

/// The kinds of entity that can be declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum EntityKind {
    Class,
    Datatype,
    ObjectProperty,
    DataProperty,
    AnnotationProperty,
    NamedIndividual,
}

/// An object property or its inverse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ObjectPropertyExpression {
    pub property: TermId,
    pub is_inverse: bool,
}

impl ObjectPropertyExpression {
    pub const fn named(property: TermId) -> Self {
        Self {
            property,
            is_inverse: false,
        }
    }

    pub const fn inverse(self) -> Self {
        Self {
            property: self.property,
            is_inverse: !self.is_inverse,
        }
    }
}

/// A set of data values. OWL 2 defines no datatype of higher arity, so all are unary.
#[derive(Debug)]
pub(crate) enum DataRange {
    Datatype(TermId),
    IntersectionOf(Vec<DataRange>),
    UnionOf(Vec<DataRange>),
    ComplementOf(Box<DataRange>),
    /// Literals.
    OneOf(Vec<TermId>),
    /// A datatype, and pairs of a facet and its literal.
    Restriction(TermId, Vec<(TermId, TermId)>),
}

impl DataRange {
    pub const LITERAL: Self = Self::Datatype(rdfs::LITERAL);
}

/// Which way a cardinality bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Bound {
    Min,
    Max,
    Exact,
}

/// A set of individuals. An unqualified cardinality has the filler `owl:Thing` or `rdfs:Literal`.
#[derive(Debug)]
pub(crate) enum ClassExpression {
    Class(TermId),
    ObjectIntersectionOf(Vec<ClassExpression>),
    ObjectUnionOf(Vec<ClassExpression>),
    ObjectComplementOf(Box<ClassExpression>),
    ObjectOneOf(Vec<TermId>),
    ObjectSomeValuesFrom(ObjectPropertyExpression, Box<ClassExpression>),
    ObjectAllValuesFrom(ObjectPropertyExpression, Box<ClassExpression>),
    ObjectHasValue(ObjectPropertyExpression, TermId),
    ObjectHasSelf(ObjectPropertyExpression),
    ObjectCardinality(Bound, u32, ObjectPropertyExpression, Box<ClassExpression>),
    DataSomeValuesFrom(TermId, DataRange),
    DataAllValuesFrom(TermId, DataRange),
    /// A data property and a literal.
    DataHasValue(TermId, TermId),
    DataCardinality(Bound, u32, TermId, DataRange),
}

impl ClassExpression {
    pub const THING: Self = Self::Class(owl::THING);
    pub const NOTHING: Self = Self::Class(owl::NOTHING);

    pub fn complement(self) -> Self {
        Self::ObjectComplementOf(Box::new(self))
    }
}

/// What an axiom about one object property alone can say of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Characteristic {
    Functional,
    InverseFunctional,
    Reflexive,
    Irreflexive,
    Symmetric,
    Asymmetric,
    Transitive,
}

/// An axiom without its annotations, which have no meaning under the Direct Semantics.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Axiom {
    Declaration(EntityKind, TermId),

    SubClassOf(ClassExpression, ClassExpression),
    EquivalentClasses(Vec<ClassExpression>),
    DisjointClasses(Vec<ClassExpression>),
    DisjointUnion(TermId, Vec<ClassExpression>),

    SubObjectPropertyOf(ObjectPropertyExpression, ObjectPropertyExpression),
    /// A chain of two or more properties, and the property that includes it.
    SubPropertyChainOf(Vec<ObjectPropertyExpression>, ObjectPropertyExpression),
    EquivalentObjectProperties(Vec<ObjectPropertyExpression>),
    DisjointObjectProperties(Vec<ObjectPropertyExpression>),
    InverseObjectProperties(ObjectPropertyExpression, ObjectPropertyExpression),
    ObjectPropertyDomain(ObjectPropertyExpression, ClassExpression),
    ObjectPropertyRange(ObjectPropertyExpression, ClassExpression),
    ObjectPropertyCharacteristic(Characteristic, ObjectPropertyExpression),

    SubDataPropertyOf(TermId, TermId),
    EquivalentDataProperties(Vec<TermId>),
    DisjointDataProperties(Vec<TermId>),
    DataPropertyDomain(TermId, ClassExpression),
    DataPropertyRange(TermId, DataRange),
    FunctionalDataProperty(TermId),

    DatatypeDefinition(TermId, DataRange),
    /// A class, then the object properties and the data properties of its key.
    HasKey(ClassExpression, Vec<ObjectPropertyExpression>, Vec<TermId>),

    SameIndividual(Vec<TermId>),
    DifferentIndividuals(Vec<TermId>),
    ClassAssertion(ClassExpression, TermId),
    /// Property, source, target; and so for the other three property assertions.
    ObjectPropertyAssertion(ObjectPropertyExpression, TermId, TermId),
    NegativeObjectPropertyAssertion(ObjectPropertyExpression, TermId, TermId),
    DataPropertyAssertion(TermId, TermId, TermId),
    NegativeDataPropertyAssertion(TermId, TermId, TermId),

    /// Property, subject, value.
    AnnotationAssertion(TermId, TermId, TermId),
    SubAnnotationPropertyOf(TermId, TermId),
    AnnotationPropertyDomain(TermId, TermId),
    AnnotationPropertyRange(TermId, TermId),
}

impl Axiom {
    /// Whether the axiom constrains interpretations. Declarations and annotation axioms do not.
    pub fn is_logical(&self) -> bool {
        !matches!(
            self,
            Self::Declaration(..)
                | Self::AnnotationAssertion(..)
                | Self::SubAnnotationPropertyOf(..)
                | Self::AnnotationPropertyDomain(..)
                | Self::AnnotationPropertyRange(..)
        )
    }
}
