//! One traversal of axioms and expressions, for reading and for rewriting.

use super::model::{Axiom, ClassExpression, DataRange, EntityKind, ObjectPropertyExpression};
use crate::graph::TermId;
use crate::stack::with_room;

/// Visits each item, as the part that `as_part` makes of it.
fn each<Item, P>(
    items: impl IntoIterator<Item = Item>,
    as_part: impl Fn(Item) -> P,
    mut visit: impl FnMut(P),
) {
    for item in items {
        visit(as_part(item));
    }
}

/// Defines the type of a direct part, and a method that lists those parts in the order of the
/// functional syntax.
macro_rules! parts {
    ($part:ident, $method:ident, $walk:ident $(, $mutable:tt)?) => {
        /// Something that stands inside an axiom or an expression.
        #[allow(dead_code, reason = "a rewrite touches only some kinds of part")]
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
                use $part::{Entity, Literal, Other, Range};
                match self {
                    Self::Datatype(datatype) => visit(Entity(EntityKind::Datatype, datatype)),
                    Self::IntersectionOf(operands) | Self::UnionOf(operands) => {
                        each(operands, Range, &mut *visit);
                    }
                    Self::ComplementOf(operand) => visit(Range(operand)),
                    Self::OneOf(literals) => each(literals, Literal, &mut *visit),
                    Self::Restriction(datatype, facets) => {
                        visit(Entity(EntityKind::Datatype, datatype));
                        for (facet, literal) in facets {
                            visit(Other(facet));
                            visit(Literal(literal));
                        }
                    }
                }
            }
        }

        impl ClassExpression {
            pub fn $method(&$($mutable)? self, visit: &mut dyn FnMut($part<'_>)) {
                use $part::{Class, Entity, Individual, Literal, ObjectProperty, Range};
                match self {
                    Self::Class(class) => visit(Entity(EntityKind::Class, class)),
                    Self::ObjectIntersectionOf(operands) | Self::ObjectUnionOf(operands) => {
                        each(operands, Class, &mut *visit);
                    }
                    Self::ObjectComplementOf(operand) => visit(Class(operand)),
                    Self::ObjectOneOf(members) => each(members, Individual, &mut *visit),
                    Self::ObjectSomeValuesFrom(property, filler)
                    | Self::ObjectAllValuesFrom(property, filler)
                    | Self::ObjectCardinality(_, _, property, filler) => {
                        visit(ObjectProperty(property));
                        visit(Class(filler));
                    }
                    Self::ObjectHasValue(property, value) => {
                        visit(ObjectProperty(property));
                        visit(Individual(value));
                    }
                    Self::ObjectHasSelf(property) => visit(ObjectProperty(property)),
                    Self::DataSomeValuesFrom(property, filler)
                    | Self::DataAllValuesFrom(property, filler)
                    | Self::DataCardinality(_, _, property, filler) => {
                        visit(Entity(EntityKind::DataProperty, property));
                        visit(Range(filler));
                    }
                    Self::DataHasValue(property, value) => {
                        visit(Entity(EntityKind::DataProperty, property));
                        visit(Literal(value));
                    }
                }
            }
        }

        impl Axiom {
            pub fn $method(&$($mutable)? self, visit: &mut dyn FnMut($part<'_>)) {
                use $part::{Class, Entity, Individual, Literal, ObjectProperty, Other, Range};
                let data_property = |term| Entity(EntityKind::DataProperty, term);
                let annotation_property = |term| Entity(EntityKind::AnnotationProperty, term);
                match self {
                    Self::Declaration(kind, entity) => visit(Entity(*kind, entity)),
                    Self::SubClassOf(sub, sup) => each([sub, sup], Class, &mut *visit),
                    Self::EquivalentClasses(classes) | Self::DisjointClasses(classes) => {
                        each(classes, Class, &mut *visit);
                    }
                    Self::DisjointUnion(class, classes) => {
                        visit(Entity(EntityKind::Class, class));
                        each(classes, Class, &mut *visit);
                    }
                    Self::SubObjectPropertyOf(first, second)
                    | Self::InverseObjectProperties(first, second) => {
                        each([first, second], ObjectProperty, &mut *visit);
                    }
                    Self::SubPropertyChainOf(chain, sup) => {
                        each(chain, ObjectProperty, &mut *visit);
                        visit(ObjectProperty(sup));
                    }
                    Self::EquivalentObjectProperties(properties)
                    | Self::DisjointObjectProperties(properties) => {
                        each(properties, ObjectProperty, &mut *visit);
                    }
                    Self::ObjectPropertyDomain(property, class)
                    | Self::ObjectPropertyRange(property, class) => {
                        visit(ObjectProperty(property));
                        visit(Class(class));
                    }
                    Self::ObjectPropertyCharacteristic(_, property) => {
                        visit(ObjectProperty(property));
                    }
                    Self::SubDataPropertyOf(sub, sup) => {
                        each([sub, sup], data_property, &mut *visit);
                    }
                    Self::EquivalentDataProperties(properties)
                    | Self::DisjointDataProperties(properties) => {
                        each(properties, data_property, &mut *visit);
                    }
                    Self::DataPropertyDomain(property, class) => {
                        visit(data_property(property));
                        visit(Class(class));
                    }
                    Self::DataPropertyRange(property, range) => {
                        visit(data_property(property));
                        visit(Range(range));
                    }
                    Self::FunctionalDataProperty(property) => visit(data_property(property)),
                    Self::DatatypeDefinition(datatype, range) => {
                        visit(Entity(EntityKind::Datatype, datatype));
                        visit(Range(range));
                    }
                    Self::HasKey(class, object_properties, data_properties) => {
                        visit(Class(class));
                        each(object_properties, ObjectProperty, &mut *visit);
                        each(data_properties, data_property, &mut *visit);
                    }
                    Self::SameIndividual(individuals) | Self::DifferentIndividuals(individuals) => {
                        each(individuals, Individual, &mut *visit);
                    }
                    Self::ClassAssertion(class, individual) => {
                        visit(Class(class));
                        visit(Individual(individual));
                    }
                    Self::ObjectPropertyAssertion(property, source, target)
                    | Self::NegativeObjectPropertyAssertion(property, source, target) => {
                        visit(ObjectProperty(property));
                        each([source, target], Individual, &mut *visit);
                    }
                    Self::DataPropertyAssertion(property, source, target)
                    | Self::NegativeDataPropertyAssertion(property, source, target) => {
                        visit(data_property(property));
                        visit(Individual(source));
                        visit(Literal(target));
                    }
                    Self::AnnotationAssertion(property, subject, value) => {
                        visit(annotation_property(property));
                        each([subject, value], Other, &mut *visit);
                    }
                    Self::SubAnnotationPropertyOf(sub, sup) => {
                        each([sub, sup], annotation_property, &mut *visit);
                    }
                    Self::AnnotationPropertyDomain(property, iri)
                    | Self::AnnotationPropertyRange(property, iri) => {
                        visit(annotation_property(property));
                        visit(Other(iri));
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
