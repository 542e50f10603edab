//! Takes a document's axioms to the dataset, each whole or not at all.

use oxiri::Iri;
use oxrdf::{GraphName, NamedNode};

use super::form::Form;
use super::mapping::Mapping;
use crate::io::InputError;
use crate::io::error::Place;
use crate::io::read::block::{Block, Merger, Settings};
use crate::io::read::problems::{Flaw, FlawKind, Outcome, Problem};

/// The statements in a block.
const BLOCK: usize = 1 << 11;

pub(super) struct Sink<'s, 'm> {
    settings: &'s Settings,
    merger: &'s mut Merger<'m>,
    block: Block,
    mapping: Mapping,
}

impl<'s, 'm> Sink<'s, 'm> {
    pub fn new(settings: &'s Settings, merger: &'s mut Merger<'m>) -> Self {
        Self {
            settings,
            merger,
            block: Block::default(),
            mapping: Mapping::default(),
        }
    }

    pub fn base(&self) -> Option<Iri<String>> {
        self.settings.base.clone()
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
            Err(cause) => self.report(Problem::new(
                Flaw::new(FlawKind::Syntax, cause),
                Outcome::Dropped,
                Place::line(line),
            )),
        }
        if self.block.statements.triples.len() + self.block.problems.len() >= BLOCK {
            self.flush()
        } else {
            Ok(())
        }
    }

    pub fn report(&mut self, problem: Problem) {
        self.block.problems.push(problem);
    }

    pub fn flush(&mut self) -> Result<(), InputError> {
        self.merger.merge(&mut std::mem::take(&mut self.block))
    }

    fn take_triples(&mut self, line: u64) {
        for triple in self.mapping.triples.drain(..) {
            self.block.add(
                &triple.in_graph(GraphName::DefaultGraph),
                Place::line(line),
                None,
                self.settings,
            );
        }
    }
}
