//! One traversal of axioms and expressions, for reading and for rewriting.

use super::model::{Axiom, ClassExpression, DataRange, EntityKind, ObjectPropertyExpression};
use crate::graph::TermId;
use crate::stack::with_room;

/// Defines the type of a direct part, and a method that lists those parts in the order of the
/// functional syntax.
macro_rules! parts {
    ($part:ident, $method:ident, $walk:ident $(, $mutable:tt)?) => {
        /// Something that stands inside an axiom or an expression.
        #[allow(dead_code, reason = "the two traversals are the same, and a rewrite touches only some kinds of part")]
        pub(crate) enum $part<'a> {
            Class(&'a $($mutable)? ClassExpression),
            Range(&'a $($mutable)? DataRange),
            ObjectProperty(&'a $($mutable)? ObjectPropertyExpression),
            /// A class, datatype, data property or annotation property, or an entity that is being
            /// declared.
            Entity(EntityKind, &'a $($mutable)? TermId),
            Individual(&'a $($mutable)? TermId),
            /// A literal; in a query, also a variable that stands for one.
            Literal(&'a $($mutable)? TermId),
            /// A facet, or a term that an annotation mentions.
            Other(&'a $($mutable)? TermId),
        }

        impl DataRange {
            pub fn $method(&$($mutable)? self, visit: &mut dyn FnMut($part<'_>)) {
                match self {
                    Self::Datatype(datatype) => visit($part::Entity(EntityKind::Datatype, datatype)),
                    Self::IntersectionOf(operands) | Self::UnionOf(operands) => {
                        operands.into_iter().map($part::Range).for_each(visit);
                    }
                    Self::ComplementOf(operand) => visit($part::Range(operand)),
                    Self::OneOf(literals) => literals.into_iter().map($part::Literal).for_each(visit),
                    Self::Restriction(datatype, facets) => {
                        visit($part::Entity(EntityKind::Datatype, datatype));
                        for (facet, literal) in facets {
                            visit($part::Other(facet));
                            visit($part::Literal(literal));
                        }
                    }
                }
            }
        }

        impl ClassExpression {
            pub fn $method(&$($mutable)? self, visit: &mut dyn FnMut($part<'_>)) {
                match self {
                    Self::Class(class) => visit($part::Entity(EntityKind::Class, class)),
                    Self::ObjectIntersectionOf(operands) | Self::ObjectUnionOf(operands) => {
                        operands.into_iter().map($part::Class).for_each(visit);
                    }
                    Self::ObjectComplementOf(operand) => visit($part::Class(operand)),
                    Self::ObjectOneOf(members) => members.into_iter().map($part::Individual).for_each(visit),
                    Self::ObjectSomeValuesFrom(property, filler)
                    | Self::ObjectAllValuesFrom(property, filler)
                    | Self::ObjectCardinality(_, _, property, filler) => {
                        visit($part::ObjectProperty(property));
                        visit($part::Class(filler));
                    }
                    Self::ObjectHasValue(property, value) => {
                        visit($part::ObjectProperty(property));
                        visit($part::Individual(value));
                    }
                    Self::ObjectHasSelf(property) => visit($part::ObjectProperty(property)),
                    Self::DataSomeValuesFrom(property, filler)
                    | Self::DataAllValuesFrom(property, filler)
                    | Self::DataCardinality(_, _, property, filler) => {
                        visit($part::Entity(EntityKind::DataProperty, property));
                        visit($part::Range(filler));
                    }
                    Self::DataHasValue(property, value) => {
                        visit($part::Entity(EntityKind::DataProperty, property));
                        visit($part::Literal(value));
                    }
                }
            }
        }

        impl Axiom {
            pub fn $method(&$($mutable)? self, visit: &mut dyn FnMut($part<'_>)) {
                use EntityKind::{AnnotationProperty, Class, DataProperty, Datatype};
                use $part::{Entity, Individual, Literal, ObjectProperty, Other, Range};
                let mut all = |parts: &mut dyn Iterator<Item = $part<'_>>| parts.for_each(&mut *visit);
                macro_rules! these {
                    ($list:expr) => { all(&mut $list.into_iter()) };
                }
                match self {
                    Self::Declaration(kind, entity) => these!([Entity(*kind, entity)]),
                    Self::SubClassOf(sub, sup) => these!([$part::Class(sub), $part::Class(sup)]),
                    Self::EquivalentClasses(classes) | Self::DisjointClasses(classes) => {
                        these!(classes.into_iter().map($part::Class));
                    }
                    Self::DisjointUnion(class, classes) => {
                        these!([Entity(Class, class)].into_iter().chain(classes.into_iter().map($part::Class)));
                    }
                    Self::SubObjectPropertyOf(first, second) | Self::InverseObjectProperties(first, second) => {
                        these!([ObjectProperty(first), ObjectProperty(second)]);
                    }
                    Self::SubPropertyChainOf(chain, sup) => these!(chain.into_iter().chain([sup]).map(ObjectProperty)),
                    Self::EquivalentObjectProperties(properties) | Self::DisjointObjectProperties(properties) => {
                        these!(properties.into_iter().map(ObjectProperty));
                    }
                    Self::ObjectPropertyDomain(property, class) | Self::ObjectPropertyRange(property, class) => {
                        these!([ObjectProperty(property), $part::Class(class)]);
                    }
                    Self::ObjectPropertyCharacteristic(_, property) => these!([ObjectProperty(property)]),
                    Self::SubDataPropertyOf(sub, sup) => these!([Entity(DataProperty, sub), Entity(DataProperty, sup)]),
                    Self::EquivalentDataProperties(properties) | Self::DisjointDataProperties(properties) => {
                        these!(properties.into_iter().map(|property| Entity(DataProperty, property)));
                    }
                    Self::DataPropertyDomain(property, class) => {
                        these!([Entity(DataProperty, property), $part::Class(class)]);
                    }
                    Self::DataPropertyRange(property, range) => these!([Entity(DataProperty, property), Range(range)]),
                    Self::FunctionalDataProperty(property) => these!([Entity(DataProperty, property)]),
                    Self::DatatypeDefinition(datatype, range) => these!([Entity(Datatype, datatype), Range(range)]),
                    Self::HasKey(class, object_properties, data_properties) => {
                        these!([$part::Class(class)]);
                        these!(object_properties.into_iter().map(ObjectProperty));
                        these!(data_properties.into_iter().map(|property| Entity(DataProperty, property)));
                    }
                    Self::SameIndividual(individuals) | Self::DifferentIndividuals(individuals) => {
                        these!(individuals.into_iter().map(Individual));
                    }
                    Self::ClassAssertion(class, individual) => these!([$part::Class(class), Individual(individual)]),
                    Self::ObjectPropertyAssertion(property, source, target)
                    | Self::NegativeObjectPropertyAssertion(property, source, target) => {
                        these!([ObjectProperty(property), Individual(source), Individual(target)]);
                    }
                    Self::DataPropertyAssertion(property, source, target)
                    | Self::NegativeDataPropertyAssertion(property, source, target) => {
                        these!([Entity(DataProperty, property), Individual(source), Literal(target)]);
                    }
                    Self::AnnotationAssertion(property, subject, value) => {
                        these!([Entity(AnnotationProperty, property), Other(subject), Other(value)]);
                    }
                    Self::SubAnnotationPropertyOf(sub, sup) => {
                        these!([Entity(AnnotationProperty, sub), Entity(AnnotationProperty, sup)]);
                    }
                    Self::AnnotationPropertyDomain(property, iri) | Self::AnnotationPropertyRange(property, iri) => {
                        these!([Entity(AnnotationProperty, property), Other(iri)]);
                    }
                }
            }

            /// Visits the parts at every depth, each after those inside it.
            pub fn $walk(&$($mutable)? self, visit: &mut dyn FnMut($part<'_>)) {
                fn descend($($mutable)? part: $part<'_>, visit: &mut dyn FnMut($part<'_>)) {
                    match &$($mutable)? part {
                        $part::Class(class) => {
                            with_room(|| class.$method(&mut |inner| descend(inner, visit)));
                        }
                        $part::Range(range) => {
                            with_room(|| range.$method(&mut |inner| descend(inner, visit)));
                        }
                        _ => {}
                    }
                    visit(part);
                }
                self.$method(&mut |part| descend(part, visit));
            }
        }
    };
}

parts!(Part, parts, walk);
parts!(PartMut, parts_mut, walk_mut, mut);

impl Axiom {
    /// Visits each mention of an entity. Anonymous individuals are included, as `NamedIndividual`.
    pub fn entities(&self, mut visit: impl FnMut(EntityKind, TermId)) {
        self.walk(&mut |part| match part {
            Part::Entity(kind, &entity) => visit(kind, entity),
            Part::ObjectProperty(expression) => {
                visit(EntityKind::ObjectProperty, expression.property)
            }
            Part::Individual(&individual) => visit(EntityKind::NamedIndividual, individual),
            _ => {}
        });
    }

    /// Whether some part, at any depth, passes the test.
    pub fn has_part(&self, mut test: impl FnMut(Part<'_>) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |part| found = found || test(part));
        found
    }
}
