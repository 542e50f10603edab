//! A graph read as OWL 2 axioms: what it says, which triples say it, and what had to be repaired or
//! left out.

use foldhash::HashMap;

use super::finding::Finding;
use super::functional::Printer;
use super::model::Axiom;
use super::read::{self, Typing};
use super::restrictions;
use crate::Limit;
use crate::graph::{TermId, Triple};
use crate::limits::Deadline;

/// An axiom and the triples it was read from, the main one first.
#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub axiom: Axiom,
    pub triples: Vec<Triple>,
}

/// What a triple does in the ontology.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    Header,
    Declaration,
    /// Part of an annotation, an annotation axiom or a deprecation.
    Annotation,
    /// Part of a logical axiom, outside its anonymous expressions and lists.
    Axiom,
    /// Part of an anonymous expression or a list.
    Expression,
    /// Not understood.
    Unread,
}

/// What a blank node that is not an individual stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Class,
    DataRange,
    InverseProperty,
    ClassList,
    IndividualList,
    PropertyList,
    /// A list that occurs only inside data ranges or restrictions, or in nothing.
    OtherList,
}

/// The axioms of a graph, and an account of each of its triples.
#[derive(Clone, Default)]
pub(crate) struct Ontology {
    /// The axioms to reason with. They meet the global restrictions that the tableau relies on.
    pub statements: Vec<Statement>,
    /// Axioms that were read, and break such a restriction.
    pub set_aside: Vec<Statement>,
    pub findings: Vec<Finding>,
    pub typing: Typing,
    /// Each distinct triple of the graph, sorted.
    pub triples: Vec<(Triple, Purpose)>,
    pub shapes: HashMap<TermId, Shape>,
}

/// How a graph is to be read.
#[derive(Clone, Copy)]
pub(crate) enum Reading<'a> {
    /// On its own, as the union of so many documents.
    Premise { documents: usize },
    /// With the declarations and property hierarchy of a premise whose terms are in the same
    /// dictionary.
    Conclusion(&'a Ontology),
}

impl<'a> Reading<'a> {
    pub fn premise(self) -> Option<&'a Ontology> {
        match self {
            Self::Premise { .. } => None,
            Self::Conclusion(premise) => Some(premise),
        }
    }
}

impl Ontology {
    pub fn read(
        triples: impl IntoIterator<Item = Triple>,
        reading: Reading<'_>,
        printer: Printer<'_>,
        deadline: Deadline,
    ) -> Result<Self, Limit> {
        let mut ontology = read::read(triples.into_iter().collect(), reading, printer, deadline)?;
        restrictions::enforce(&mut ontology, reading.premise(), printer, deadline)?;
        Ok(ontology)
    }

    pub fn axioms(&self) -> impl Iterator<Item = &Axiom> + Clone {
        self.statements.iter().map(|statement| &statement.axiom)
    }

    pub fn logical_statements(&self) -> impl Iterator<Item = &Statement> + Clone {
        self.statements
            .iter()
            .filter(|statement| statement.axiom.is_logical())
    }

    pub fn triples_for(&self, purpose: Purpose) -> impl Iterator<Item = Triple> + '_ {
        self.triples
            .iter()
            .filter(move |&&(_, its_purpose)| its_purpose == purpose)
            .map(|&(triple, _)| triple)
    }

    pub fn has(&self, triple: Triple) -> bool {
        self.triples
            .binary_search_by_key(&triple, |&(listed, _)| listed)
            .is_ok()
    }

    /// Whether the axioms say all that the graph does.
    pub fn is_whole(&self) -> bool {
        !self
            .findings
            .iter()
            .any(|finding| finding.treatment.loses_meaning())
    }
}
