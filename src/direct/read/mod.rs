//! From an RDF graph to structural axioms, after section 3 of "OWL 2 Mapping to RDF Graphs".
//!
//! Every triple ends in an axiom, in the header or an annotation, or in a [`Finding`]: none is
//! dropped in silence. A triple goes by its position in the sorted [`graph`].
//!
//! 1. [`typing`] says what kind of entity each IRI is, with [`guessing`] for undeclared properties.
//! 2. The [`header`] is checked, and what is [`foreign`] to OWL 2 is set aside.
//! 3. Each triple that begins one of the [`axioms`] or [`annotations`] starts an [`attempt`], which
//!    takes the triples of the [`classes`], [`ranges`] and other [`expressions`] in it.
//! 4. The [`leftovers`] are unused expressions, or are set aside.
//!
//! [`vocabulary`] has the tables of reserved terms that these steps share.

mod annotations;
mod attempt;
mod axioms;
mod classes;
mod expressions;
mod foreign;
mod graph;
mod guessing;
mod header;
mod kinds;
mod leftovers;
mod ranges;
mod typing;
pub(crate) mod vocabulary;

use foldhash::{HashMap, HashSet};

use self::attempt::{Attempt, STEPS_IN_ALL, STEPS_PER_TRIPLE};
use self::graph::Graph;
pub(crate) use self::kinds::Kinds;
pub(crate) use self::typing::{Typing, datatype_of, value_of};
use super::finding::{Finding, Restriction, Treatment};
use super::functional::Printer;
use super::ontology::{Ontology, Purpose, Reading, Shape, Statement};
use super::pace::Pace;
use crate::Limit;
use crate::graph::vocab::{owl, rdf, rdfs};
use crate::graph::{TermId, TermKind, Triple};
use crate::limits::Deadline;

const TRIPLE_TERM: &str = "a triple term is not part of OWL 2";

/// Why some triples cannot be read.
struct Malformed {
    restriction: Restriction,
    reason: String,
}

impl Malformed {
    fn new(restriction: Restriction, reason: String) -> Self {
        Self {
            restriction,
            reason,
        }
    }
}

type Read<T> = Result<T, Malformed>;

fn malformed<T>(reason: impl Into<String>) -> Read<T> {
    Err(Malformed::new(Restriction::Structure, reason.into()))
}

struct Reader<'a> {
    graph: &'a Graph,
    typing: &'a Typing,
    printer: Printer<'a>,
    /// Set if the graph is a conclusion.
    premise: Option<&'a Ontology>,
    deadline: Deadline<'a>,
    /// By position in the graph; `None` until something has dealt with the triple.
    purposes: Vec<Option<Purpose>>,
    attempt: Attempt,
    /// How many more triples all the attempts together may take.
    steps_left: usize,
    /// The notes made so far, so that a shared node is reported once.
    noted: HashSet<(String, usize)>,
    statements: Vec<Statement>,
    findings: Vec<Finding>,
    shapes: HashMap<TermId, Shape>,
}

pub(super) fn read(
    triples: Vec<Triple>,
    reading: Reading<'_>,
    printer: Printer<'_>,
    deadline: Deadline,
) -> Result<Ontology, Limit> {
    let graph = Graph::new(triples);
    let premise = reading.premise();
    let inherited = premise.map(|premise| &premise.typing);
    let typing = Typing::new(&graph, printer.dictionary, inherited, deadline)?;
    let count = graph.triples.len();
    let mut reader = Reader {
        graph: &graph,
        typing: &typing,
        printer,
        premise,
        deadline,
        purposes: vec![None; count],
        attempt: Attempt::default(),
        steps_left: STEPS_IN_ALL + STEPS_PER_TRIPLE * count,
        noted: HashSet::default(),
        statements: Vec::new(),
        findings: Vec::new(),
        shapes: HashMap::default(),
    };
    reader.set_aside_triple_terms()?;
    reader.check_headers(reading);
    reader.set_aside_rules()?;
    reader.for_unclaimed(|reader, position| {
        reader.try_to(position, |reader| reader.axiom(position));
    })?;
    reader.read_leftovers()?;
    reader.report_mixed_nodes();

    let Reader {
        purposes,
        statements,
        findings,
        shapes,
        ..
    } = reader;
    // By now each triple has a purpose.
    let purposes = purposes.into_iter().flatten();
    let triples = graph.triples.into_iter().zip(purposes).collect();
    Ok(Ontology {
        statements,
        findings,
        typing,
        triples,
        shapes,
        set_aside: Vec::new(),
    })
}

impl Reader<'_> {
    /// One pass over the triples that nothing has dealt with by the time that their turn comes.
    fn for_unclaimed(&mut self, mut step: impl FnMut(&mut Self, usize)) -> Result<(), Limit> {
        let mut pace = Pace::default();
        for position in 0..self.graph.triples.len() {
            pace.step(self.deadline)?;
            if self.purposes[position].is_none() {
                step(self, position);
            }
        }
        Ok(())
    }

    fn subject(&self, position: usize) -> TermId {
        let [subject, _, _] = self.graph.triples[position];
        subject
    }

    fn predicate(&self, position: usize) -> TermId {
        let [_, predicate, _] = self.graph.triples[position];
        predicate
    }

    fn object(&self, position: usize) -> TermId {
        let [_, _, object] = self.graph.triples[position];
        object
    }

    fn report(
        &mut self,
        restriction: Restriction,
        treatment: Treatment,
        message: impl Into<String>,
        triples: &[Triple],
    ) {
        let finding = Finding::new(restriction, treatment, message, triples);
        self.findings.push(finding);
    }

    fn is_blank(&self, term: TermId) -> bool {
        self.printer.dictionary.kind(term) == TermKind::Blank
    }

    fn is_literal(&self, term: TermId) -> bool {
        self.printer.dictionary.kind(term) == TermKind::Literal
    }

    fn is_data_range(&self, node: TermId) -> bool {
        self.typing
            .is_data_range(node, self.graph, self.printer.dictionary)
    }

    /// Whether the triple, if its subject is blank, is part of an expression, a list or a rule.
    fn is_structure(&self, position: usize) -> bool {
        match self.graph.triples[position] {
            [_, rdf::TYPE, owl::CLASS | owl::RESTRICTION | rdfs::CLASS]
            | [_, rdf::TYPE, owl::DATA_RANGE | rdfs::DATATYPE | rdf::LIST]
            | [_, rdf::TYPE, owl::OBJECT_PROPERTY | rdf::PROPERTY] => true,
            [node, owl::INVERSE_OF, _] => self.defining_inverse(node) == Some(position),
            [_, rdf::TYPE, term] => self.is_swrl(term),
            [_, predicate, _] => vocabulary::is_structural(predicate) || self.is_swrl(predicate),
        }
    }

    /// The triple that makes a blank node an inverse property expression. Its other
    /// `owl:inverseOf`s are axioms.
    fn defining_inverse(&self, node: TermId) -> Option<usize> {
        if !self.is_blank(node) {
            return None;
        }
        let positions = self.graph.find(&[node, owl::INVERSE_OF]);
        positions.min_by_key(|&position| self.is_blank(self.object(position)))
    }
}
