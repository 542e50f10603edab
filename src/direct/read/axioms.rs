//! The axiom that each triple begins (Tables 7 to 10 and 16 to 18 of the mapping).

use super::classes::is_class_constructor;
use super::ranges::is_range_constructor;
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
            _ => {}
        }
        self.logical_axiom(position).map(Some)
    }

    /// The axiom of a triple whose predicate has a pattern of its own in Table 16.
    fn logical_axiom(&mut self, position: usize) -> Read<Axiom> {
        let [subject, predicate, object] = self.take(position, Purpose::Axiom)?;
        let pair = vec![subject, object];
        Ok(match predicate {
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
                let chain = self.each(members, Self::object_property)?;
                let sup = self.object_property(subject)?;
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
            owl::HAS_KEY => self.key(subject, object)?,
            owl::SAME_AS => Axiom::SameIndividual(self.each(pair, Self::individual)?),
            _ => Axiom::DifferentIndividuals(self.each(pair, Self::individual)?),
        })
    }

    fn key(&mut self, class: TermId, list: TermId) -> Read<Axiom> {
        let members = self.list(list, Shape::PropertyList)?;
        if members.is_empty() {
            return malformed("a key has no properties");
        }
        let is_data = |&member: &TermId| self.is_data_property(member, || false);
        let (data_properties, others) = members.into_iter().partition(is_data);
        let class = self.class(class)?;
        let object_properties = self.each(others, Self::object_property)?;
        Ok(Axiom::HasKey(class, object_properties, data_properties))
    }

    fn properties(&mut self, nodes: Vec<TermId>) -> Read<Properties> {
        let is_data = |&node: &TermId| self.is_data_property(node, || false);
        if nodes.iter().any(is_data) {
            self.each(nodes, Self::data_property).map(Properties::Data)
        } else {
            self.each(nodes, Self::object_property)
                .map(Properties::Object)
        }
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

    /// A constructor on a named class or datatype. OWL 1 defined classes so, by connectives only.
    fn definition(&mut self, position: usize) -> Read<Option<Axiom>> {
        let [subject, predicate, _] = self.graph.triples[position];
        if is_range_constructor(predicate) && self.is_data_range(subject) {
            let message = "a named datatype is defined without owl:equivalentClass";
            self.repair(position, message);
            let range = self.range_definition(position)?;
            return Ok(Some(Axiom::DatatypeDefinition(subject, range)));
        }
        if !is_class_constructor(predicate) {
            return Ok(None);
        }
        if !vocabulary::is_connective(predicate) {
            let message =
                "a restriction has a name; it is read as a class equivalent to the restriction";
            self.repair(position, message);
        }
        let classes = vec![self.class(subject)?, self.class_definition(position)?];
        Ok(Some(Axiom::EquivalentClasses(classes)))
    }

    /// Takes the type of a node that carries an axiom.
    pub(super) fn carrier(&mut self, node: TermId, class: TermId, purpose: Purpose) -> Read<()> {
        for position in self.graph.find(&[node, rdf::TYPE, class]) {
            self.take(position, purpose)?;
            if !self.is_blank(node) {
                let class = self.printer.term(class);
                self.repair(position, format!("an {class} has a name, which is ignored"));
            }
        }
        Ok(())
    }

    /// An `owl:AllDifferent`, `owl:AllDisjointClasses` or `owl:AllDisjointProperties`.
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

    /// An `rdf:type` triple: a declaration, a characteristic, the type of a carrier, or a class
    /// assertion.
    fn typed(&mut self, position: usize) -> Read<Option<Axiom>> {
        let [subject, _, class] = self.graph.triples[position];
        let declared = match class {
            owl::ONTOLOGY_PROPERTY => Some(EntityKind::AnnotationProperty),
            _ => meaning(&DECLARATIONS, class),
        };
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
            if characteristic == Characteristic::Functional
                && self.is_data_property(subject, || false)
            {
                return Ok(Some(Axiom::FunctionalDataProperty(subject)));
            }
            let property = self.object_property(subject)?;
            let axiom = Axiom::ObjectPropertyCharacteristic(characteristic, property);
            return Ok(Some(axiom));
        }
        match class {
            owl::ONTOLOGY => _ = self.take(position, Purpose::Header)?,
            owl::DEPRECATED_CLASS | owl::DEPRECATED_PROPERTY => {
                self.take(position, Purpose::Annotation)?;
            }
            owl::AXIOM | owl::ANNOTATION => self.reification(position)?,
            owl::NEGATIVE_PROPERTY_ASSERTION => return self.negative_assertion(subject).map(Some),
            // These are taken with the triple that gives the members or the constraint.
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
        let used_as = self.typing.kinds(subject).common(wanted);
        let kind = used_as.iter().chain(wanted.iter()).next();
        Ok(kind.map(|kind| Axiom::Declaration(kind, subject)))
    }

    /// A triple whose predicate is an object, data or annotation property.
    fn assertion(&mut self, position: usize) -> Read<Option<Axiom>> {
        let [subject, property, object] = self.graph.triples[position];
        if self.is_annotation(position) {
            return self.annotation(position).map(Some);
        }
        if self.is_blank(subject) && self.graph.has_type(subject, &CARRIERS) {
            self.take(position, Purpose::Annotation)?;
            let message =
                "an axiom is annotated with a property that is not an annotation property";
            self.note(Restriction::Typing, Treatment::Repaired, position, message);
            return Ok(None);
        }
        self.take(position, Purpose::Axiom)?;
        let subject = self.individual(subject)?;
        let axiom = if !self.is_data_property(property, || self.is_literal(object)) {
            let property = self.object_property(property)?;
            Axiom::ObjectPropertyAssertion(property, subject, self.individual(object)?)
        } else if self.premise.is_some() && self.is_blank(object) {
            let message = "a blank node is the value of a data property; it is read as a variable";
            let restriction = Restriction::AnonymousIndividuals;
            self.note(restriction, Treatment::Kept, position, message);
            Axiom::DataPropertyAssertion(property, subject, object)
        } else {
            Axiom::DataPropertyAssertion(property, subject, self.literal(object)?)
        };
        Ok(Some(axiom))
    }
}
