//! The clauses of the header.

use oxrdf::NamedNode;

use super::annotations::text;
use super::clauses::{Clause, Frame, first_word, quoted, unescaped, words};
use super::ids::OBO;
use super::translator::{Translator, Unread};
use crate::io::InputError;
use crate::io::read::problems::Outcome;
use crate::io::read::structural::form::{Form, Item, standard};
use crate::io::read::structural::functional;
use crate::io::read::terms;

impl Translator<'_, '_, '_> {
    pub(super) fn header(&mut self, header: &Frame<'_>) -> Result<(), InputError> {
        let valid =
            |iri: String| NamedNode::new_unchecked(terms::repair_iri(&iri, None).unwrap_or(iri));
        match header.value("ontology") {
            Some(iri) if iri.contains(':') => self.sink.name(valid(iri.into()), None, header.line),
            Some(name) => {
                let version = header
                    .value("data-version")
                    .map(|version| format!("{OBO}{name}/{version}/{name}.owl"));
                self.sink.name(
                    valid(format!("{OBO}{name}.owl")),
                    version.map(valid),
                    header.line,
                );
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
        match functional::axioms(&unescaped(clause.rest())) {
            Ok(axioms) => axioms.into_iter().for_each(|axiom| self.add(axiom)),
            Err(error) => {
                self.report(
                    format!("in owl-axioms, {}", error.cause()),
                    Outcome::Dropped,
                    clause.line,
                    clause.text.into(),
                );
            }
        }
    }

    /// A subset or a type of synonym, each of which is an annotation property below one of its
    /// kind.
    fn definition(&mut self, value: &str, kind: &str, described_by: &'static str) -> Option<()> {
        let (id, rest) = first_word(value);
        let (description, scope) = quoted(rest)?;
        let (defined, kind) = (
            self.entity("AnnotationProperty", self.ids.iri(id)),
            self.tag_property(kind),
        );
        self.add(Form::new(
            "SubAnnotationPropertyOf",
            [defined.clone(), kind],
        ));
        if !description.is_empty() {
            self.add(Form::new(
                "AnnotationAssertion",
                [
                    Item::Iri(standard(described_by)),
                    defined.clone(),
                    text(description),
                ],
            ));
        }
        if let Some(scope) = self.synonym_property(scope) {
            let has_scope = self.tag_property("hasScope");
            self.add(Form::new(
                "AnnotationAssertion",
                [has_scope, defined, scope],
            ));
        }
        Some(())
    }
}
