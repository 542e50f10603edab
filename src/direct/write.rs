//! From structural axioms to RDF triples, after section 2 of "OWL 2 Mapping to RDF Graphs".

use std::borrow::Borrow;

use oxrdf::Literal;
use oxrdf::vocab::xsd;

use super::model::{Axiom, Bound, ClassExpression, DataRange};
use super::parts::Part;
use super::read::vocabulary::{CARDINALITIES, CHARACTERISTICS, DECLARATIONS, term_for};
use crate::Limit;
use crate::graph::vocab::{owl, rdf, rdfs};
use crate::graph::{Dictionary, TermId, Triple};
use crate::stack::with_room;

/// The triples of these axioms. The dictionary gains the blank nodes and the cardinalities.
pub(crate) fn write(
    axioms: impl IntoIterator<Item = impl Borrow<Axiom>>,
    dictionary: &mut Dictionary,
) -> Result<Vec<Triple>, Limit> {
    let mut writer = Writer {
        dictionary,
        triples: Vec::new(),
        failure: None,
    };
    for axiom in axioms {
        writer.axiom(axiom.borrow());
    }
    writer.failure.map_or(Ok(writer.triples), Err)
}

struct Writer<'a> {
    dictionary: &'a mut Dictionary,
    triples: Vec<Triple>,
    /// Set when the dictionary is full, after which the triples are worthless.
    failure: Option<Limit>,
}

impl Writer<'_> {
    /// The term, or a stand-in after the failure is recorded.
    fn keep(&mut self, term: Result<TermId, Limit>) -> TermId {
        term.unwrap_or_else(|limit| {
            self.failure = Some(limit);
            TermId::NONE
        })
    }

    /// A new blank node with these predicates and objects.
    fn node(&mut self, description: &[(TermId, TermId)]) -> TermId {
        let node = self.dictionary.fresh_blank();
        let node = self.keep(node);
        self.triples.extend(
            description
                .iter()
                .map(|&(predicate, object)| [node, predicate, object]),
        );
        node
    }

    fn triple(&mut self, subject: TermId, predicate: TermId, object: TermId) {
        self.triples.push([subject, predicate, object]);
    }

    fn literal(&mut self, literal: &Literal) -> TermId {
        let term = self.dictionary.intern(literal.as_ref().into());
        self.keep(term)
    }

    fn list(&mut self, members: &[TermId]) -> TermId {
        let mut list = rdf::NIL;
        for &first in members.iter().rev() {
            list = self.node(&[(rdf::FIRST, first), (rdf::REST, list)]);
        }
        list
    }

    fn part(&mut self, part: Part<'_>) -> TermId {
        match part {
            Part::Class(class) => with_room(|| self.class(class)),
            Part::Range(range) => with_room(|| self.range(range)),
            Part::ObjectProperty(expression) if expression.is_inverse => {
                self.node(&[(owl::INVERSE_OF, expression.property)])
            }
            Part::ObjectProperty(expression) => expression.property,
            Part::Entity(_, &term)
            | Part::Individual(&term)
            | Part::Literal(&term)
            | Part::Other(&term) => term,
        }
    }

    fn range(&mut self, range: &DataRange) -> TermId {
        let mut terms = Vec::new();
        range.parts(&mut |part| terms.push(self.part(part)));
        let typed = (rdf::TYPE, rdfs::DATATYPE);
        let definition = match range {
            DataRange::Datatype(datatype) => return *datatype,
            DataRange::IntersectionOf(_) => (owl::INTERSECTION_OF, self.list(&terms)),
            DataRange::UnionOf(_) => (owl::UNION_OF, self.list(&terms)),
            DataRange::ComplementOf(_) => (owl::DATATYPE_COMPLEMENT_OF, terms[0]),
            DataRange::OneOf(_) => (owl::ONE_OF, self.list(&terms)),
            DataRange::Restriction(datatype, facets) => {
                let facets: Vec<TermId> = facets.iter().map(|&facet| self.node(&[facet])).collect();
                let facets = self.list(&facets);
                return self.node(&[
                    typed,
                    (owl::ON_DATATYPE, *datatype),
                    (owl::WITH_RESTRICTIONS, facets),
                ]);
            }
        };
        self.node(&[typed, definition])
    }

    fn class(&mut self, class: &ClassExpression) -> TermId {
        use ClassExpression::*;
        let mut terms = Vec::new();
        class.parts(&mut |part| terms.push(self.part(part)));
        let connective = |predicate, object| vec![(rdf::TYPE, owl::CLASS), (predicate, object)];
        let description = match class {
            Class(class) => return *class,
            ObjectIntersectionOf(_) => connective(owl::INTERSECTION_OF, self.list(&terms)),
            ObjectUnionOf(_) => connective(owl::UNION_OF, self.list(&terms)),
            ObjectComplementOf(_) => connective(owl::COMPLEMENT_OF, terms[0]),
            ObjectOneOf(_) => connective(owl::ONE_OF, self.list(&terms)),
            ObjectSomeValuesFrom(..) | DataSomeValuesFrom(..) => {
                restriction(terms[0], owl::SOME_VALUES_FROM, terms[1])
            }
            ObjectAllValuesFrom(..) | DataAllValuesFrom(..) => {
                restriction(terms[0], owl::ALL_VALUES_FROM, terms[1])
            }
            ObjectHasValue(..) | DataHasValue(..) => {
                restriction(terms[0], owl::HAS_VALUE, terms[1])
            }
            ObjectHasSelf(_) => restriction(terms[0], owl::HAS_SELF, self.literal(&true.into())),
            &ObjectCardinality(bound, count, ..) => self.cardinality(
                bound,
                count,
                terms[0],
                (terms[1] != owl::THING).then_some((owl::ON_CLASS, terms[1])),
            ),
            &DataCardinality(bound, count, ..) => {
                let qualifier =
                    (terms[1] != rdfs::LITERAL).then_some((owl::ON_DATA_RANGE, terms[1]));
                self.cardinality(bound, count, terms[0], qualifier)
            }
        };
        self.node(&description)
    }

    fn cardinality(
        &mut self,
        bound: Bound,
        count: u32,
        property: TermId,
        qualifier: Option<(TermId, TermId)>,
    ) -> Vec<(TermId, TermId)> {
        let count = self.literal(&Literal::new_typed_literal(
            count.to_string(),
            xsd::NON_NEGATIVE_INTEGER,
        ));
        let mut description = restriction(
            property,
            term_for(&CARDINALITIES, (bound, qualifier.is_some())),
            count,
        );
        description.extend(qualifier);
        description
    }

    fn axiom(&mut self, axiom: &Axiom) {
        use Axiom::*;
        // An inverse in an assertion is written by turning the triple round, and gets no node.
        if let &ObjectPropertyAssertion(expression, source, target) = axiom {
            return if expression.is_inverse {
                self.triple(target, expression.property, source)
            } else {
                self.triple(source, expression.property, target)
            };
        }
        let mut terms = Vec::new();
        axiom.parts(&mut |part| terms.push(self.part(part)));
        let predicate = match axiom {
            Declaration(kind, entity) => {
                return self.triple(*entity, rdf::TYPE, term_for(&DECLARATIONS, *kind));
            }
            ObjectPropertyCharacteristic(characteristic, _) => {
                return self.triple(
                    terms[0],
                    rdf::TYPE,
                    term_for(&CHARACTERISTICS, *characteristic),
                );
            }
            FunctionalDataProperty(property) => {
                return self.triple(*property, rdf::TYPE, owl::FUNCTIONAL_PROPERTY);
            }
            ClassAssertion(..) => return self.triple(terms[1], rdf::TYPE, terms[0]),
            ObjectPropertyAssertion(..) | DataPropertyAssertion(..) | AnnotationAssertion(..) => {
                return self.triple(terms[1], terms[0], terms[2]);
            }
            NegativeObjectPropertyAssertion(..) => {
                return self.negative(&terms, owl::TARGET_INDIVIDUAL);
            }
            NegativeDataPropertyAssertion(..) => return self.negative(&terms, owl::TARGET_VALUE),
            DisjointUnion(..) => return self.listed(terms[0], owl::DISJOINT_UNION_OF, &terms[1..]),
            HasKey(..) => return self.listed(terms[0], owl::HAS_KEY, &terms[1..]),
            SubPropertyChainOf(chain, _) => {
                return self.listed(
                    terms[chain.len()],
                    owl::PROPERTY_CHAIN_AXIOM,
                    &terms[..chain.len()],
                );
            }
            DisjointClasses(_) if terms.len() != 2 => {
                return self.members(owl::ALL_DISJOINT_CLASSES, &terms);
            }
            DifferentIndividuals(_) if terms.len() != 2 => {
                return self.members(owl::ALL_DIFFERENT, &terms);
            }
            DisjointObjectProperties(_) | DisjointDataProperties(_) if terms.len() != 2 => {
                return self.members(owl::ALL_DISJOINT_PROPERTIES, &terms);
            }
            DisjointClasses(_) => owl::DISJOINT_WITH,
            DifferentIndividuals(_) => owl::DIFFERENT_FROM,
            DisjointObjectProperties(_) | DisjointDataProperties(_) => owl::PROPERTY_DISJOINT_WITH,
            SubClassOf(..) => rdfs::SUB_CLASS_OF,
            EquivalentClasses(_) | DatatypeDefinition(..) => owl::EQUIVALENT_CLASS,
            SubObjectPropertyOf(..) | SubDataPropertyOf(..) | SubAnnotationPropertyOf(..) => {
                rdfs::SUB_PROPERTY_OF
            }
            EquivalentObjectProperties(_) | EquivalentDataProperties(_) => owl::EQUIVALENT_PROPERTY,
            InverseObjectProperties(..) => owl::INVERSE_OF,
            ObjectPropertyDomain(..) | DataPropertyDomain(..) | AnnotationPropertyDomain(..) => {
                rdfs::DOMAIN
            }
            ObjectPropertyRange(..) | DataPropertyRange(..) | AnnotationPropertyRange(..) => {
                rdfs::RANGE
            }
            SameIndividual(_) => owl::SAME_AS,
        };
        self.triples
            .extend(terms.windows(2).map(|pair| [pair[0], predicate, pair[1]]));
    }

    fn listed(&mut self, subject: TermId, predicate: TermId, members: &[TermId]) {
        let list = self.list(members);
        self.triple(subject, predicate, list);
    }

    fn members(&mut self, class: TermId, members: &[TermId]) {
        let node = self.node(&[(rdf::TYPE, class)]);
        self.listed(node, owl::MEMBERS, members);
    }

    fn negative(&mut self, terms: &[TermId], target: TermId) {
        let typed = (rdf::TYPE, owl::NEGATIVE_PROPERTY_ASSERTION);
        self.node(&[
            typed,
            (owl::ASSERTION_PROPERTY, terms[0]),
            (owl::SOURCE_INDIVIDUAL, terms[1]),
            (target, terms[2]),
        ]);
    }
}

fn restriction(property: TermId, constraint: TermId, value: TermId) -> Vec<(TermId, TermId)> {
    vec![
        (rdf::TYPE, owl::RESTRICTION),
        (owl::ON_PROPERTY, property),
        (constraint, value),
    ]
}
