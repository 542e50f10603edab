//! Gathers the axioms of a line, declares each entity that they name, and reports a line that
//! cannot be read.

use foldhash::HashSet;
use oxrdf::NamedNode;

use super::clauses::{Clause, Frame};
use super::ids::Ids;
use crate::graph::vocab;
use crate::io::InputError;
use crate::io::error::Place;
use crate::io::read::structural::form::{Form, Item};
use crate::io::read::structural::sink::Sink;
use crate::io::read::validation::problems::{Flaw, FlawKind, Outcome, Problem};

/// Why a line gives no axiom.
pub(super) enum Unread {
    /// It should have stated one, and is malformed.
    Axiom,
    Annotation,
    /// It is valid, and says something that is not translated.
    Macro,
}

pub(super) struct Translator<'t, 's, 'm> {
    pub ids: &'t Ids,
    pub default_namespace: Option<&'t str>,
    pub sink: &'t mut Sink<'s, 'm>,
    axioms: Vec<Form>,
    declared: HashSet<(&'static str, NamedNode)>,
}

impl<'t, 's, 'm> Translator<'t, 's, 'm> {
    pub fn new(ids: &'t Ids, header: &Frame<'t>, sink: &'t mut Sink<'s, 'm>) -> Self {
        let default_namespace = header.value("default-namespace");
        Self {
            ids,
            default_namespace,
            sink,
            axioms: Vec::new(),
            declared: HashSet::default(),
        }
    }

    pub fn add(&mut self, axiom: Form) {
        self.axioms.push(axiom);
    }

    /// `kind` is `Class`, `ObjectProperty` or the like.
    pub fn entity(&mut self, kind: &'static str, iri: NamedNode) -> Item {
        if !vocab::is_reserved(iri.as_str()) && self.declared.insert((kind, iri.clone())) {
            self.add(Form::declaration(kind, Item::Iri(iri.clone())));
        }
        Item::Iri(iri)
    }

    pub fn class(&mut self, id: &str) -> Item {
        self.entity("Class", self.ids.iri(id))
    }

    pub fn individual(&mut self, id: &str) -> Item {
        self.entity("NamedIndividual", self.ids.iri(id))
    }

    pub fn relation(&mut self, id: &str) -> Item {
        let kind = if self.ids.relation(id).is_annotation {
            "AnnotationProperty"
        } else {
            "ObjectProperty"
        };
        self.entity(kind, self.relation_iri(id))
    }

    pub fn relation_iri(&self, id: &str) -> NamedNode {
        self.ids
            .relation(id)
            .stands_for
            .unwrap_or_else(|| self.ids.iri(id))
    }

    /// Hands on the axioms so far, as those of this line.
    pub fn flush(&mut self, line: u64) -> Result<(), InputError> {
        for axiom in self.axioms.drain(..) {
            self.sink.add(&axiom, line)?;
        }
        Ok(())
    }

    /// Ends the translation of a clause.
    pub fn finish(
        &mut self,
        clause: &Clause<'_>,
        outcome: Result<(), Unread>,
    ) -> Result<(), InputError> {
        if let Err(unread) = outcome {
            let (cause, outcome) = match unread {
                Unread::Axiom => (
                    format!("`{}` is not a valid clause here", clause.text),
                    Outcome::Dropped,
                ),
                Unread::Annotation => (
                    format!("the annotation `{}` is malformed", clause.text),
                    Outcome::Ignored,
                ),
                Unread::Macro => (
                    format!("the macro {} is not expanded", clause.tag),
                    Outcome::Unread,
                ),
            };
            self.report(cause, outcome, clause.line, clause.text.into());
        }
        self.flush(clause.line)
    }

    pub fn reject_frame(&mut self, frame: &Frame<'_>) {
        let lines: Vec<&str> = [frame.title]
            .into_iter()
            .chain(frame.clauses.iter().map(|clause| clause.text))
            .collect();
        let cause = "a frame is a [Term], a [Typedef] or an [Instance], and has one id";
        self.report(cause.into(), Outcome::Dropped, frame.line, lines.join("\n"));
    }

    pub fn report(&mut self, cause: String, outcome: Outcome, line: u64, text: String) {
        let flaw = Flaw::new(FlawKind::OboClause, cause);
        let problem = Problem::new(flaw, outcome, Place::line(line));
        self.sink.report(Problem {
            text: text.into(),
            ..problem
        });
    }
}
