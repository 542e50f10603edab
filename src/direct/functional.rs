//! Axioms in the functional-style syntax.

use super::model::{Axiom, Bound, Characteristic, ClassExpression, DataRange, EntityKind};
use super::parts::Part;
use crate::graph::{Dictionary, TermId};
use crate::stack::with_room;

/// Spells things for people to read.
#[derive(Clone, Copy)]
pub(crate) struct Printer<'a> {
    pub dictionary: &'a Dictionary,
    /// Spells one term, with whatever prefixes the caller knows.
    pub spell: &'a dyn Fn(&Dictionary, TermId) -> String,
}

impl Printer<'_> {
    pub fn term(&self, term: TermId) -> String {
        (self.spell)(self.dictionary, term)
    }

    pub fn axiom(&self, axiom: &Axiom) -> String {
        let mut words = Vec::new();
        axiom.parts(&mut |part| words.push(self.part(part)));
        let words = match axiom {
            Axiom::Declaration(kind, _) => vec![call(entity_name(*kind), &words)],
            Axiom::SubPropertyChainOf(chain, _) => {
                vec![
                    call("ObjectPropertyChain", &words[..chain.len()]),
                    words[chain.len()].clone(),
                ]
            }
            Axiom::HasKey(_, object_properties, _) => {
                let (object, data) = words[1..].split_at(object_properties.len());
                vec![words[0].clone(), call("", object), call("", data)]
            }
            _ => words,
        };
        call(axiom_name(axiom), &words)
    }

    pub fn part(&self, part: Part<'_>) -> String {
        let mut words = Vec::new();
        match part {
            Part::Class(&ClassExpression::Class(term))
            | Part::Range(&DataRange::Datatype(term))
            | Part::Entity(_, &term)
            | Part::Individual(&term)
            | Part::Literal(&term)
            | Part::Other(&term) => self.term(term),
            Part::ObjectProperty(expression) if expression.is_inverse => {
                call("ObjectInverseOf", &[self.term(expression.property)])
            }
            Part::ObjectProperty(expression) => self.term(expression.property),
            Part::Range(range) => {
                with_room(|| range.parts(&mut |part| words.push(self.part(part))));
                call(range_name(range), &words)
            }
            Part::Class(class) => {
                with_room(|| class.parts(&mut |part| words.push(self.part(part))));
                let counted = match class {
                    ClassExpression::ObjectCardinality(_, count, _, filler) => {
                        Some((count, **filler == ClassExpression::THING))
                    }
                    ClassExpression::DataCardinality(_, count, _, filler) => {
                        Some((count, *filler == DataRange::LITERAL))
                    }
                    _ => None,
                };
                if let Some((count, is_unqualified)) = counted {
                    words.truncate(if is_unqualified { 1 } else { 2 });
                    words.insert(0, count.to_string());
                }
                call(class_name(class), &words)
            }
        }
    }
}

fn call(name: &str, words: &[String]) -> String {
    format!("{name}({})", words.join(" "))
}

pub(super) fn entity_name(kind: EntityKind) -> &'static str {
    match kind {
        EntityKind::Class => "Class",
        EntityKind::Datatype => "Datatype",
        EntityKind::ObjectProperty => "ObjectProperty",
        EntityKind::DataProperty => "DataProperty",
        EntityKind::AnnotationProperty => "AnnotationProperty",
        EntityKind::NamedIndividual => "NamedIndividual",
    }
}

pub(crate) fn range_name(range: &DataRange) -> &'static str {
    match range {
        DataRange::Datatype(_) => "Datatype",
        DataRange::IntersectionOf(_) => "DataIntersectionOf",
        DataRange::UnionOf(_) => "DataUnionOf",
        DataRange::ComplementOf(_) => "DataComplementOf",
        DataRange::OneOf(_) => "DataOneOf",
        DataRange::Restriction(..) => "DatatypeRestriction",
    }
}

pub(crate) fn class_name(class: &ClassExpression) -> &'static str {
    use ClassExpression::*;
    match class {
        Class(_) => "Class",
        ObjectIntersectionOf(_) => "ObjectIntersectionOf",
        ObjectUnionOf(_) => "ObjectUnionOf",
        ObjectComplementOf(_) => "ObjectComplementOf",
        ObjectOneOf(_) => "ObjectOneOf",
        ObjectSomeValuesFrom(..) => "ObjectSomeValuesFrom",
        ObjectAllValuesFrom(..) => "ObjectAllValuesFrom",
        ObjectHasValue(..) => "ObjectHasValue",
        ObjectHasSelf(_) => "ObjectHasSelf",
        ObjectCardinality(Bound::Min, ..) => "ObjectMinCardinality",
        ObjectCardinality(Bound::Max, ..) => "ObjectMaxCardinality",
        ObjectCardinality(Bound::Exact, ..) => "ObjectExactCardinality",
        DataSomeValuesFrom(..) => "DataSomeValuesFrom",
        DataAllValuesFrom(..) => "DataAllValuesFrom",
        DataHasValue(..) => "DataHasValue",
        DataCardinality(Bound::Min, ..) => "DataMinCardinality",
        DataCardinality(Bound::Max, ..) => "DataMaxCardinality",
        DataCardinality(Bound::Exact, ..) => "DataExactCardinality",
    }
}

pub(crate) fn axiom_name(axiom: &Axiom) -> &'static str {
    use Axiom::*;
    match axiom {
        Declaration(..) => "Declaration",
        SubClassOf(..) => "SubClassOf",
        EquivalentClasses(_) => "EquivalentClasses",
        DisjointClasses(_) => "DisjointClasses",
        DisjointUnion(..) => "DisjointUnion",
        SubObjectPropertyOf(..) | SubPropertyChainOf(..) => "SubObjectPropertyOf",
        EquivalentObjectProperties(_) => "EquivalentObjectProperties",
        DisjointObjectProperties(_) => "DisjointObjectProperties",
        InverseObjectProperties(..) => "InverseObjectProperties",
        ObjectPropertyDomain(..) => "ObjectPropertyDomain",
        ObjectPropertyRange(..) => "ObjectPropertyRange",
        ObjectPropertyCharacteristic(characteristic, _) => match characteristic {
            Characteristic::Functional => "FunctionalObjectProperty",
            Characteristic::InverseFunctional => "InverseFunctionalObjectProperty",
            Characteristic::Reflexive => "ReflexiveObjectProperty",
            Characteristic::Irreflexive => "IrreflexiveObjectProperty",
            Characteristic::Symmetric => "SymmetricObjectProperty",
            Characteristic::Asymmetric => "AsymmetricObjectProperty",
            Characteristic::Transitive => "TransitiveObjectProperty",
        },
        SubDataPropertyOf(..) => "SubDataPropertyOf",
        EquivalentDataProperties(_) => "EquivalentDataProperties",
        DisjointDataProperties(_) => "DisjointDataProperties",
        DataPropertyDomain(..) => "DataPropertyDomain",
        DataPropertyRange(..) => "DataPropertyRange",
        FunctionalDataProperty(_) => "FunctionalDataProperty",
        DatatypeDefinition(..) => "DatatypeDefinition",
        HasKey(..) => "HasKey",
        SameIndividual(_) => "SameIndividual",
        DifferentIndividuals(_) => "DifferentIndividuals",
        ClassAssertion(..) => "ClassAssertion",
        ObjectPropertyAssertion(..) => "ObjectPropertyAssertion",
        NegativeObjectPropertyAssertion(..) => "NegativeObjectPropertyAssertion",
        DataPropertyAssertion(..) => "DataPropertyAssertion",
        NegativeDataPropertyAssertion(..) => "NegativeDataPropertyAssertion",
        AnnotationAssertion(..) => "AnnotationAssertion",
        SubAnnotationPropertyOf(..) => "SubAnnotationPropertyOf",
        AnnotationPropertyDomain(..) => "AnnotationPropertyDomain",
        AnnotationPropertyRange(..) => "AnnotationPropertyRange",
    }
}
