//! Takes a document's axioms to the dataset, each whole or not at all.

use oxiri::Iri;
use oxrdf::{GraphName, NamedNode};

use super::form::Form;
use super::mapping::Mapping;
use crate::io::InputError;
use crate::io::error::Place;
use crate::io::read::blocks::{Block, Merger};
use crate::io::read::settings::Settings;
use crate::io::read::validation::problems::{Flaw, FlawKind, Outcome, Problem};
use crate::limits::Deadline;

/// The statements in a block.
const BLOCK: usize = 1 << 11;

pub(super) struct Sink<'s, 'm> {
    settings: &'s Settings,
    merger: &'s mut Merger<'m>,
    block: Block,
    mapping: Mapping<'s>,
}

impl<'s, 'm> Sink<'s, 'm> {
    pub fn new(settings: &'s Settings, merger: &'s mut Merger<'m>) -> Self {
        Self {
            settings,
            merger,
            block: Block::default(),
            mapping: Mapping::new(settings.deadline()),
        }
    }

    pub fn base(&self) -> Option<Iri<String>> {
        self.settings.base.clone()
    }

    pub fn deadline(&self) -> Deadline<'s> {
        self.settings.deadline()
    }

    /// Names the ontology, before its imports and annotations are added.
    pub fn name(&mut self, ontology: NamedNode, version: Option<NamedNode>, line: u64) {
        self.mapping.name(ontology, version);
        self.take_triples(line);
    }

    /// Adds an axiom, or an import or an annotation of the ontology.
    pub fn add(&mut self, form: &Form, line: u64) -> Result<(), InputError> {
        match self.mapping.axiom(form) {
            Ok(()) => self.take_triples(line),
            Err(cause) => {
                // The mapping also gives up at the deadline.
                self.deadline().check()?;
                let flaw = Flaw::new(FlawKind::Syntax, cause);
                self.report(Problem::new(flaw, Outcome::Dropped, Place::line(line)));
            }
        }
        if self.block.statements.triples.len() + self.block.problems.len() >= BLOCK {
            self.flush()?;
        }
        Ok(())
    }

    pub fn report(&mut self, problem: Problem) {
        self.block.problems.push(problem);
    }

    pub fn flush(&mut self) -> Result<(), InputError> {
        self.merger.merge(&mut std::mem::take(&mut self.block))
    }

    fn take_triples(&mut self, line: u64) {
        for triple in self.mapping.triples.drain(..) {
            let quad = triple.in_graph(GraphName::DefaultGraph);
            self.block
                .add(&quad, Place::line(line), None, self.settings);
        }
    }
}
