//! The clauses of the header.

use oxrdf::NamedNode;

use super::annotations::text;
use super::clauses::{Clause, Frame, first_word, quoted, unescaped, words};
use super::ids::OBO;
use super::translator::{Translator, Unread};
use crate::io::InputError;
use crate::io::read::structural::form::{Form, Item, standard};
use crate::io::read::structural::functional;
use crate::io::read::validation::problems::Outcome;
use crate::io::read::validation::repair;

impl Translator<'_, '_, '_> {
    pub(super) fn header(&mut self, header: &Frame<'_>) -> Result<(), InputError> {
        let valid = |iri: String| NamedNode::new_unchecked(repair::iri(&iri, None).unwrap_or(iri));
        match header.value("ontology") {
            Some(iri) if iri.contains(':') => self.sink.name(valid(iri.into()), None, header.line),
            Some(name) => {
                let version = header
                    .value("data-version")
                    .map(|version| format!("{OBO}{name}/{version}/{name}.owl"));
                let ontology = valid(format!("{OBO}{name}.owl"));
                self.sink.name(ontology, version.map(valid), header.line);
            }
            None => {}
        }
        for clause in &header.clauses {
            let outcome = self.header_clause(clause);
            self.finish(clause, outcome)?;
        }
        Ok(())
    }

    fn header_clause(&mut self, clause: &Clause<'_>) -> Result<(), Unread> {
        if clause.tag == "owl-axioms" {
            self.owl_axioms(clause);
            return Ok(());
        }
        let (value, qualifiers) = clause.parts();
        match (clause.tag, &words(value)[..]) {
            ("ontology" | "data-version", _) | ("idspace", [_, _, ..]) => {}
            ("import", &[imported]) => {
                let is_id = !imported.contains([':', '.', '/']);
                let iri = self.ids.names.resolve(&if is_id {
                    format!("{OBO}{imported}.owl")
                } else {
                    unescaped(imported)
                });
                self.add(Form::new("Import", [Item::Iri(iri)]));
            }
            ("" | "idspace" | "import", _) => return Err(Unread::Axiom),
            ("subsetdef", _) => self
                .definition(value, "SubsetProperty", "rdfs:comment")
                .ok_or(Unread::Annotation)?,
            ("synonymtypedef", _) => self
                .definition(value, "SynonymTypeProperty", "rdfs:label")
                .ok_or(Unread::Annotation)?,
            (tag, _) if tag.starts_with("treat-xrefs-as-") => return Err(Unread::Macro),
            (tag, _) => {
                let annotation = self.annotation(tag, value).ok_or(Unread::Annotation)?;
                let qualifiers = self.qualifier_annotations(&qualifiers);
                self.add(annotation.annotated(qualifiers));
            }
        }
        Ok(())
    }

    /// The axioms that OBO cannot express, which stand here in functional syntax.
    fn owl_axioms(&mut self, clause: &Clause<'_>) {
        match functional::axioms(&unescaped(clause.rest()), self.sink.deadline()) {
            Ok(axioms) => {
                for axiom in axioms {
                    self.add(axiom);
                }
            }
            Err(error) => {
                let cause = format!("in owl-axioms, {}", error.cause());
                self.report(cause, Outcome::Dropped, clause.line, clause.text.into());
            }
        }
    }

    /// A subset or a type of synonym, each of which is an annotation property below one of its
    /// kind.
    fn definition(&mut self, value: &str, kind: &str, described_by: &'static str) -> Option<()> {
        let (id, rest) = first_word(value);
        let (description, scope) = quoted(rest)?;
        let defined = self.entity("AnnotationProperty", self.ids.iri(id));
        let arguments = [defined.clone(), self.tag_property(kind)];
        self.add(Form::new("SubAnnotationPropertyOf", arguments));
        if !description.is_empty() {
            let property = Item::Iri(standard(described_by));
            let arguments = [property, defined.clone(), text(description)];
            self.add(Form::new("AnnotationAssertion", arguments));
        }
        if let Some(scope) = self.synonym_property(scope) {
            let arguments = [self.tag_property("hasScope"), defined, scope];
            self.add(Form::new("AnnotationAssertion", arguments));
        }
        Some(())
    }
}
