//! The axiom that each triple begins (Tables 7 to 10 and 16 to 18 of the mapping).

use super::expressions::{is_class_constructor, is_range_constructor};
use super::vocabulary::{self, CARRIERS, CHARACTERISTICS, DECLARATIONS, meaning};
use super::{Kinds, Read, Reader, malformed};
use crate::direct::finding::{Restriction, Treatment};
use crate::direct::model::{
    Axiom, Characteristic, ClassExpression, DataRange, EntityKind, ObjectPropertyExpression,
};
use crate::direct::ontology::{Purpose, Shape};
use crate::graph::TermId;
use crate::graph::vocab::{owl, rdf, rdfs};

/// Properties that are all of one kind.
enum Properties {
    Object(Vec<ObjectPropertyExpression>),
    Data(Vec<TermId>),
}

impl Reader<'_> {
    /// Takes nothing if the triple is only a part of what another one begins.
    pub(super) fn axiom(&mut self, position: usize) -> Read<Option<Axiom>> {
        let [subject, predicate, object] = self.graph.triples[position];
        match predicate {
            owl::MEMBERS | owl::DISTINCT_MEMBERS => return self.members(position),
            _ if self.is_blank(subject) && self.is_structure(position) => return Ok(None),
            rdf::TYPE => return self.typed(position),
            owl::IMPORTS | owl::VERSION_IRI => {
                if !self.graph.has_type(subject, &[owl::ONTOLOGY]) {
                    let message = "the subject of a header triple is not typed as an ontology";
                    self.note(Restriction::Header, Treatment::Repaired, position, message);
                }
                return self.take(position, Purpose::Header).map(|_| None);
            }
            _ if vocabulary::is_structural(predicate) => return self.definition(position),
            _ if !vocabulary::is_syntax(predicate) => return self.assertion(position),
            rdfs::SUB_PROPERTY_OF | rdfs::DOMAIN | rdfs::RANGE
                if self.is_annotation_property(subject) =>
            {
                return self.annotation_property_axiom(position).map(Some);
            }
            rdfs::SUB_PROPERTY_OF if self.is_annotation_property(object) => {
                let message = "only an annotation property can be below one; the triple is ignored";
                self.note(Restriction::Typing, Treatment::Repaired, position, message);
                return self.take(position, Purpose::Annotation).map(|_| None);
            }
            _ => self.take(position, Purpose::Axiom)?,
        };
        let pair = vec![subject, object];
        Ok(Some(match predicate {
            rdfs::SUB_CLASS_OF => Axiom::SubClassOf(self.class(subject)?, self.class(object)?),
            owl::EQUIVALENT_CLASS if self.is_data_range(subject) && self.is_data_range(object) => {
                self.datatype_definition(position)?
            }
            owl::EQUIVALENT_CLASS => Axiom::EquivalentClasses(self.each(pair, Self::class)?),
            owl::DISJOINT_WITH => Axiom::DisjointClasses(self.each(pair, Self::class)?),
            owl::DISJOINT_UNION_OF => {
                let ClassExpression::Class(class) = self.class(subject)? else {
                    return self.mistyped(subject, "a named class");
                };
                let members = self.operands(position, Shape::ClassList)?;
                Axiom::DisjointUnion(class, self.each(members, Self::class)?)
            }
            rdfs::SUB_PROPERTY_OF => match self.properties(pair)? {
                Properties::Object(pair) => Axiom::SubObjectPropertyOf(pair[0], pair[1]),
                Properties::Data(_) => Axiom::SubDataPropertyOf(subject, object),
            },
            owl::EQUIVALENT_PROPERTY => match self.properties(pair)? {
                Properties::Object(pair) => Axiom::EquivalentObjectProperties(pair),
                Properties::Data(pair) => Axiom::EquivalentDataProperties(pair),
            },
            owl::PROPERTY_DISJOINT_WITH => self.disjoint_properties(pair)?,
            owl::INVERSE_OF => Axiom::InverseObjectProperties(
                self.object_property(subject)?,
                self.object_property(object)?,
            ),
            owl::PROPERTY_CHAIN_AXIOM => {
                let members = self.operands(position, Shape::PropertyList)?;
                let (chain, sup) = (
                    self.each(members, Self::object_property)?,
                    self.object_property(subject)?,
                );
                match chain[..] {
                    [] => return malformed("a property chain is empty"),
                    [sub] => Axiom::SubObjectPropertyOf(sub, sup),
                    _ => Axiom::SubPropertyChainOf(chain, sup),
                }
            }
            rdfs::DOMAIN if self.is_data_property(subject, || false) => {
                Axiom::DataPropertyDomain(subject, self.class(object)?)
            }
            rdfs::DOMAIN => {
                Axiom::ObjectPropertyDomain(self.object_property(subject)?, self.class(object)?)
            }
            rdfs::RANGE if self.is_data_property(subject, || self.is_data_range(object)) => {
                Axiom::DataPropertyRange(subject, self.data_range(object)?)
            }
            rdfs::RANGE => {
                Axiom::ObjectPropertyRange(self.object_property(subject)?, self.class(object)?)
            }
            owl::HAS_KEY => {
                let members = self.list(object, Shape::PropertyList)?;
                if members.is_empty() {
                    return malformed("a key has no properties");
                }
                let (data, object) = members
                    .into_iter()
                    .partition(|&member| self.is_data_property(member, || false));
                Axiom::HasKey(
                    self.class(subject)?,
                    self.each(object, Self::object_property)?,
                    data,
                )
            }
            owl::SAME_AS => Axiom::SameIndividual(self.each(pair, Self::individual)?),
            _ => Axiom::DifferentIndividuals(self.each(pair, Self::individual)?),
        }))
    }

    fn is_annotation_property(&self, term: TermId) -> bool {
        self.typing.kinds(term).common(Kinds::PROPERTIES)
            == Kinds::of(EntityKind::AnnotationProperty)
    }

    fn properties(&mut self, nodes: Vec<TermId>) -> Read<Properties> {
        Ok(
            if nodes
                .iter()
                .any(|&node| self.is_data_property(node, || false))
            {
                Properties::Data(self.each(nodes, Self::data_property)?)
            } else {
                Properties::Object(self.each(nodes, Self::object_property)?)
            },
        )
    }

    fn disjoint_properties(&mut self, nodes: Vec<TermId>) -> Read<Axiom> {
        Ok(match self.properties(nodes)? {
            Properties::Object(properties) => Axiom::DisjointObjectProperties(properties),
            Properties::Data(properties) => Axiom::DisjointDataProperties(properties),
        })
    }

    fn datatype_definition(&mut self, position: usize) -> Read<Axiom> {
        let [subject, _, object] = self.graph.triples[position];
        let is_definable = |term| vocabulary::built_in(term).is_none();
        match (self.data_range(subject)?, self.data_range(object)?) {
            (DataRange::Datatype(datatype), range) if is_definable(datatype) => {
                Ok(Axiom::DatatypeDefinition(datatype, range))
            }
            (range, DataRange::Datatype(datatype)) if is_definable(datatype) => {
                self.repair(position, "a datatype definition is written backwards");
                Ok(Axiom::DatatypeDefinition(datatype, range))
            }
            (DataRange::Datatype(datatype), range) => {
                Ok(Axiom::DatatypeDefinition(datatype, range))
            }
            _ => self.mistyped(subject, "a named datatype"),
        }
    }

    fn annotation_property_axiom(&mut self, position: usize) -> Read<Axiom> {
        let [property, predicate, object] = self.take(position, Purpose::Annotation)?;
        if predicate == rdfs::SUB_PROPERTY_OF {
            if !self
                .typing
                .kinds(object)
                .has(EntityKind::AnnotationProperty)
            {
                return self.mistyped(object, "an annotation property");
            }
            return Ok(Axiom::SubAnnotationPropertyOf(property, object));
        }
        if self.printer.dictionary.iri(object).is_none() {
            let triples = self.claim([position], Purpose::Annotation);
            let message = format!(
                "the {} of an annotation property is not an IRI",
                self.printer.term(triples[0][1])
            );
            self.repair(position, message);
        }
        let axiom = if predicate == rdfs::DOMAIN {
            Axiom::AnnotationPropertyDomain
        } else {
            Axiom::AnnotationPropertyRange
        };
        Ok(axiom(property, object))
    }

    /// A constructor on a named class or datatype. OWL 1 defined classes so, by connectives only.
    fn definition(&mut self, position: usize) -> Read<Option<Axiom>> {
        let [subject, predicate, _] = self.graph.triples[position];
        Ok(
            if is_range_constructor(predicate) && self.is_data_range(subject) {
                self.repair(
                    position,
                    "a named datatype is defined without owl:equivalentClass",
                );
                Some(Axiom::DatatypeDefinition(
                    subject,
                    self.range_definition(position)?,
                ))
            } else if is_class_constructor(predicate) {
                if !vocabulary::is_connective(predicate) {
                    self.repair(position, "a restriction has a name; it is read as a class equivalent to the restriction");
                }
                Some(Axiom::EquivalentClasses(vec![
                    self.class(subject)?,
                    self.class_definition(position)?,
                ]))
            } else {
                None
            },
        )
    }

    /// Takes the type of a node that carries an axiom.
    fn carrier(&mut self, node: TermId, class: TermId, purpose: Purpose) -> Read<()> {
        for position in self.graph.find(&[node, rdf::TYPE, class]) {
            self.take(position, purpose)?;
            if !self.is_blank(node) {
                self.repair(
                    position,
                    format!(
                        "an {} has a name, which is ignored",
                        self.printer.term(class)
                    ),
                );
            }
        }
        Ok(())
    }

    fn members(&mut self, position: usize) -> Read<Option<Axiom>> {
        let [node, predicate, _] = self.take(position, Purpose::Axiom)?;
        let has = |class| self.graph.has_type(node, &[class]);
        let classes = [
            owl::ALL_DIFFERENT,
            owl::ALL_DISJOINT_CLASSES,
            owl::ALL_DISJOINT_PROPERTIES,
        ];
        let Some(class) = classes.into_iter().find(|&class| has(class)) else {
            return malformed(
                "a list of members belongs to a node without a type that says what they are",
            );
        };
        if predicate == owl::DISTINCT_MEMBERS && class != owl::ALL_DIFFERENT {
            return malformed("only owl:AllDifferent has owl:distinctMembers");
        }
        self.carrier(node, class, Purpose::Axiom)?;
        Ok(Some(match class {
            owl::ALL_DIFFERENT => {
                let members = self.operands(position, Shape::IndividualList)?;
                Axiom::DifferentIndividuals(self.each(members, Self::individual)?)
            }
            owl::ALL_DISJOINT_CLASSES => {
                let members = self.operands(position, Shape::ClassList)?;
                Axiom::DisjointClasses(self.each(members, Self::class)?)
            }
            _ => {
                let members = self.operands(position, Shape::PropertyList)?;
                self.disjoint_properties(members)?
            }
        }))
    }

    fn negative_assertion(&mut self, node: TermId) -> Read<Axiom> {
        self.carrier(node, owl::NEGATIVE_PROPERTY_ASSERTION, Purpose::Axiom)?;
        let source = self.take_value(node, owl::SOURCE_INDIVIDUAL, Purpose::Axiom)?;
        let property = self.take_value(node, owl::ASSERTION_PROPERTY, Purpose::Axiom)?;
        let source = self.individual(source)?;
        Ok(if self.graph.has(&[node, owl::TARGET_VALUE]) {
            let target = self.take_value(node, owl::TARGET_VALUE, Purpose::Axiom)?;
            Axiom::NegativeDataPropertyAssertion(
                self.data_property(property)?,
                source,
                self.literal(target)?,
            )
        } else {
            let target = self.take_value(node, owl::TARGET_INDIVIDUAL, Purpose::Axiom)?;
            Axiom::NegativeObjectPropertyAssertion(
                self.object_property(property)?,
                source,
                self.individual(target)?,
            )
        })
    }

    /// An `owl:Axiom` or `owl:Annotation`. It annotates a triple, and does not assert it.
    fn reification(&mut self, position: usize) -> Read<()> {
        let [node, _, class] = self.graph.triples[position];
        self.carrier(node, class, Purpose::Annotation)?;
        let mut annotated = Vec::new();
        for predicate in [
            owl::ANNOTATED_SOURCE,
            owl::ANNOTATED_PROPERTY,
            owl::ANNOTATED_TARGET,
        ] {
            for part in self.graph.find(&[node, predicate]) {
                annotated.push(self.take(part, Purpose::Annotation)?[2]);
            }
        }
        // Writers often repeat an anonymous expression under a new blank node, so those are not
        // compared.
        let is_stated = match annotated[..] {
            [source, _, _] if self.is_blank(source) => true,
            [source, property, target] if self.is_blank(target) => {
                self.graph.has(&[source, property])
            }
            [_, _, _] => self.graph.has(&annotated),
            _ => false,
        };
        if !is_stated {
            self.repair(
                position,
                "an annotation is about a triple that is not in the graph, and is ignored",
            );
        }
        // A copy of a list would otherwise be left over.
        if let [source, property, target] = annotated[..]
            && self.graph.has(&[target, rdf::FIRST])
            && !self.graph.has(&[source, property, target])
        {
            let start = self.attempt.trail.len();
            self.list(target, Shape::OtherList)?;
            self.attempt.trail[start..]
                .iter_mut()
                .for_each(|step| step.1 = Purpose::Annotation);
        }
        Ok(())
    }

    fn typed(&mut self, position: usize) -> Read<Option<Axiom>> {
        let [subject, _, class] = self.graph.triples[position];
        let declared = meaning(
            &DECLARATIONS,
            if class == owl::ONTOLOGY_PROPERTY {
                owl::ANNOTATION_PROPERTY
            } else {
                class
            },
        );
        if let Some(kind) = declared {
            self.take(position, Purpose::Declaration)?;
            if self.printer.dictionary.iri(subject).is_none() {
                self.repair(
                    position,
                    "only an IRI can be declared; the declaration is ignored",
                );
                return Ok(None);
            }
            return Ok(Some(Axiom::Declaration(kind, subject)));
        }
        if let Some(characteristic) = meaning(&CHARACTERISTICS, class) {
            self.take(position, Purpose::Axiom)?;
            return Ok(Some(
                if characteristic == Characteristic::Functional
                    && self.is_data_property(subject, || false)
                {
                    Axiom::FunctionalDataProperty(subject)
                } else {
                    Axiom::ObjectPropertyCharacteristic(
                        characteristic,
                        self.object_property(subject)?,
                    )
                },
            ));
        }
        match class {
            owl::ONTOLOGY => _ = self.take(position, Purpose::Header)?,
            owl::DEPRECATED_CLASS | owl::DEPRECATED_PROPERTY => {
                self.take(position, Purpose::Annotation)?;
            }
            owl::AXIOM | owl::ANNOTATION => self.reification(position)?,
            owl::NEGATIVE_PROPERTY_ASSERTION => return self.negative_assertion(subject).map(Some),
            owl::ALL_DIFFERENT
            | owl::ALL_DISJOINT_CLASSES
            | owl::ALL_DISJOINT_PROPERTIES
            | owl::RESTRICTION => {}
            rdf::LIST if self.graph.has(&[subject, rdf::FIRST]) => {}
            rdfs::CLASS | owl::DATA_RANGE | rdf::PROPERTY => {
                return self.loose_declaration(position);
            }
            _ => {
                self.take(position, Purpose::Axiom)?;
                return Ok(Some(Axiom::ClassAssertion(
                    self.class(class)?,
                    self.individual(subject)?,
                )));
            }
        }
        Ok(None)
    }

    /// An RDFS type. Beside an OWL declaration it is redundant; alone, it stands for the
    /// declaration that is missing.
    fn loose_declaration(&mut self, position: usize) -> Read<Option<Axiom>> {
        let [subject, _, class] = self.take(position, Purpose::Declaration)?;
        let wanted = match class {
            rdf::PROPERTY => Kinds::PROPERTIES,
            _ if self.is_data_range(subject) => Kinds::of(EntityKind::Datatype),
            _ => Kinds::of(EntityKind::Class),
        };
        if !self.typing.declared(subject).common(wanted).is_empty() {
            return Ok(None);
        }
        let kind = self
            .typing
            .kinds(subject)
            .common(wanted)
            .iter()
            .chain(wanted.iter())
            .next();
        Ok(kind.map(|kind| Axiom::Declaration(kind, subject)))
    }

    /// A triple whose predicate is an object, data or annotation property.
    fn assertion(&mut self, position: usize) -> Read<Option<Axiom>> {
        let [subject, property, object] = self.graph.triples[position];
        let kinds = self.typing.kinds(property);
        let is_carrier = self.graph.has_type(subject, &CARRIERS);
        let is_described = || is_carrier || self.graph.has_type(subject, &[owl::ONTOLOGY]);
        let logical_kind = if self.is_literal(object) {
            EntityKind::DataProperty
        } else {
            EntityKind::ObjectProperty
        };
        let is_annotation = kinds.has(EntityKind::AnnotationProperty)
            && (!kinds.has(logical_kind) || self.typing.is_schema(subject) || is_described());
        if is_annotation || (is_carrier && self.is_blank(subject)) {
            self.take(position, Purpose::Annotation)?;
            if !is_annotation {
                let message =
                    "an axiom is annotated with a property that is not an annotation property";
                self.note(Restriction::Typing, Treatment::Repaired, position, message);
                return Ok(None);
            }
            let is_news = self
                .premise
                .is_some_and(|premise| !premise.has([subject, property, object]));
            if is_news && self.typing.is_guessed(property) && !is_described() {
                // An annotation follows from anything, and a guess must not give such a verdict.
                let message = format!(
                    "{} is only guessed to be an annotation property",
                    self.printer.term(property)
                );
                self.note(Restriction::Typing, Treatment::Weakened, position, message);
            }
            if self.is_blank(object) && self.graph.has(&[object, rdf::FIRST]) {
                self.claim([position], Purpose::Annotation);
                self.repair(
                    position,
                    "the value of an annotation is a list, which is ignored",
                );
            }
            return Ok(Some(Axiom::AnnotationAssertion(property, subject, object)));
        }
        self.take(position, Purpose::Axiom)?;
        let subject = self.individual(subject)?;
        Ok(Some(
            if !self.is_data_property(property, || self.is_literal(object)) {
                Axiom::ObjectPropertyAssertion(
                    self.object_property(property)?,
                    subject,
                    self.individual(object)?,
                )
            } else if self.premise.is_some() && self.is_blank(object) {
                let message =
                    "a blank node is the value of a data property; it is read as a variable";
                self.note(
                    Restriction::AnonymousIndividuals,
                    Treatment::Kept,
                    position,
                    message,
                );
                Axiom::DataPropertyAssertion(property, subject, object)
            } else {
                Axiom::DataPropertyAssertion(property, subject, self.literal(object)?)
            },
        ))
    }
}
