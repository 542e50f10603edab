//! Annotations, the axioms about annotation properties, and the nodes that annotate a triple
//! (Tables 10, 16 and 17 of the mapping). None has a logical meaning, but each must be told from
//! what has.

use super::vocabulary::CARRIERS;
use super::{Kinds, Read, Reader};
use crate::direct::finding::{Restriction, Treatment};
use crate::direct::model::{Axiom, EntityKind};
use crate::direct::ontology::{Purpose, Shape};
use crate::graph::TermId;
use crate::graph::vocab::{owl, rdf, rdfs};

impl Reader<'_> {
    /// Whether the triple is an annotation. Where its property is also of a logical kind that fits
    /// the value, the subject decides.
    pub(super) fn is_annotation(&self, position: usize) -> bool {
        let [subject, property, object] = self.graph.triples[position];
        let kinds = self.typing.kinds(property);
        let logical_kind = if self.is_literal(object) {
            EntityKind::DataProperty
        } else {
            EntityKind::ObjectProperty
        };
        kinds.has(EntityKind::AnnotationProperty)
            && (!kinds.has(logical_kind)
                || self.typing.is_schema(subject)
                || self.is_axiom_or_ontology(subject))
    }

    fn is_axiom_or_ontology(&self, node: TermId) -> bool {
        self.graph.has_type(node, &CARRIERS) || self.graph.has_type(node, &[owl::ONTOLOGY])
    }

    pub(super) fn annotation(&mut self, position: usize) -> Read<Axiom> {
        let triple @ [subject, property, object] = self.take(position, Purpose::Annotation)?;
        let is_new = self.premise.is_some_and(|premise| !premise.has(triple));
        if is_new && self.typing.is_guessed(property) && !self.is_axiom_or_ontology(subject) {
            // An annotation follows from anything, and a guess must not give such a verdict.
            let name = self.printer.term(property);
            let message = format!("{name} is only guessed to be an annotation property");
            self.note(Restriction::Typing, Treatment::Weakened, position, message);
        }
        if self.is_blank(object) && self.graph.has(&[object, rdf::FIRST]) {
            self.claim([position], Purpose::Annotation);
            let message = "the value of an annotation is a list, which is ignored";
            self.repair(position, message);
        }
        Ok(Axiom::AnnotationAssertion(property, subject, object))
    }

    pub(super) fn is_annotation_property(&self, term: TermId) -> bool {
        self.typing.kinds(term).common(Kinds::PROPERTIES)
            == Kinds::of(EntityKind::AnnotationProperty)
    }

    pub(super) fn annotation_property_axiom(&mut self, position: usize) -> Read<Axiom> {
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
            self.claim([position], Purpose::Annotation);
            let message = format!(
                "the {} of an annotation property is not an IRI",
                self.printer.term(predicate)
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

    /// An `owl:Axiom` or `owl:Annotation`. It annotates a triple, and does not assert it.
    pub(super) fn reification(&mut self, position: usize) -> Read<()> {
        let [node, _, class] = self.graph.triples[position];
        self.carrier(node, class, Purpose::Annotation)?;
        let mut annotated = Vec::new();
        for predicate in [
            owl::ANNOTATED_SOURCE,
            owl::ANNOTATED_PROPERTY,
            owl::ANNOTATED_TARGET,
        ] {
            for part in self.graph.find(&[node, predicate]) {
                let [_, _, term] = self.take(part, Purpose::Annotation)?;
                annotated.push(term);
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
            for (_, purpose) in &mut self.attempt.trail[start..] {
                *purpose = Purpose::Annotation;
            }
        }
        Ok(())
    }
}
