//! From an RDF graph to structural axioms, after section 3 of "OWL 2 Mapping to RDF Graphs".
//!
//! Every triple ends in an axiom, in the header or an annotation, or in a [`Finding`]: none is
//! dropped in silence.

mod axioms;
mod expressions;
mod graph;
mod typing;
pub(crate) mod vocabulary;

use foldhash::{HashMap, HashSet};

use self::graph::Graph;
pub(crate) use self::typing::{Kinds, Typing, datatype_of, value_of};
use super::finding::{Finding, Restriction, Treatment};
use super::functional::Printer;
use super::model::Axiom;
use super::ontology::{Ontology, Purpose, Reading, Shape, Statement};
use crate::Limit;
use crate::graph::vocab::{self, owl, rdf, rdfs};
use crate::graph::{TermId, TermKind, Triple};
use crate::limits::Deadline;

const SWRL: &str = "http://www.w3.org/2003/11/swrl#";
const TRIPLE_TERM: &str = "a triple term is not part of OWL 2";

/// A blank node that is used twice is read twice. One axiom may take this many steps more than
/// there are triples,
const STEPS_PER_AXIOM: usize = 10_000;
/// and all axioms together this many, and [`STEPS_PER_TRIPLE`] for each triple.
const STEPS_IN_ALL: usize = 2_000_000;
const STEPS_PER_TRIPLE: usize = 16;

/// Why some triples cannot be read.
struct Malformed(Restriction, String);

type Read<T> = Result<T, Malformed>;

fn malformed<T>(reason: impl Into<String>) -> Read<T> {
    Err(Malformed(Restriction::Structure, reason.into()))
}

/// What has been gathered for the axiom in hand. It counts only if the whole axiom can be read.
#[derive(Default)]
struct Attempt {
    trail: Vec<(usize, Purpose)>,
    notes: Vec<(Restriction, Treatment, String, usize)>,
    shapes: Vec<(TermId, Shape)>,
    /// The blank nodes being read, outermost first.
    path: Vec<TermId>,
}

struct Reader<'a> {
    graph: &'a Graph,
    typing: &'a Typing,
    printer: Printer<'a>,
    /// Set if the graph is a conclusion.
    premise: Option<&'a Ontology>,
    /// By position in the graph; `None` until something has dealt with the triple.
    purposes: Vec<Option<Purpose>>,
    attempt: Attempt,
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
    let typing = Typing::new(
        &graph,
        printer.dictionary,
        reading.premise().map(|premise| &premise.typing),
        deadline,
    )?;
    let count = graph.triples.len();
    let mut reader = Reader {
        graph: &graph,
        typing: &typing,
        printer,
        premise: reading.premise(),
        purposes: vec![None; count],
        attempt: Attempt::default(),
        steps_left: STEPS_IN_ALL + STEPS_PER_TRIPLE * count,
        noted: HashSet::default(),
        statements: Vec::new(),
        findings: Vec::new(),
        shapes: HashMap::default(),
    };
    reader.triple_terms();
    reader.headers(reading);
    reader.rules();
    let mut pass = |step: &mut dyn FnMut(&mut Reader<'_>, usize)| {
        for position in 0..count {
            if position % 256 == 0 {
                deadline.check()?;
            }
            if reader.purposes[position].is_none() {
                step(&mut reader, position);
            }
        }
        Ok::<_, Limit>(())
    };
    pass(&mut |reader, position| reader.try_to(position, |reader| reader.axiom(position)))?;
    let mentioned: HashSet<TermId> = graph.triples.iter().map(|triple| triple[2]).collect();
    pass(&mut |reader, position| {
        if !mentioned.contains(&graph.triples[position][0]) {
            reader.unused_expression(position, false);
        }
    })?;
    pass(&mut |reader, position| reader.unused_expression(position, true))?;
    pass(&mut |reader, position| reader.leftover(position))?;
    reader.mixed_nodes();

    let Reader {
        purposes,
        statements,
        findings,
        shapes,
        ..
    } = reader;
    let triples = graph
        .triples
        .into_iter()
        .zip(purposes.into_iter().flatten())
        .collect();
    Ok(Ontology {
        statements,
        findings,
        typing,
        triples,
        shapes,
        ..Ontology::default()
    })
}

impl Reader<'_> {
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

    /// Counts the triple as part of the axiom in hand.
    fn take(&mut self, position: usize, purpose: Purpose) -> Read<Triple> {
        let is_spent = self.steps_left == 0 && purpose == Purpose::Expression;
        if is_spent || self.attempt.trail.len() > STEPS_PER_AXIOM + self.graph.triples.len() {
            let reason =
                "blank nodes are shared so often that the expression is too large to write out";
            return Err(Malformed(Restriction::Capacity, reason.into()));
        } else if self.has_triple_term(position) {
            return malformed(TRIPLE_TERM);
        }
        self.steps_left = self.steps_left.saturating_sub(1);
        self.attempt.trail.push((position, purpose));
        Ok(self.graph.triples[position])
    }

    /// The one value that the node has for the predicate.
    fn take_value(&mut self, node: TermId, predicate: TermId, purpose: Purpose) -> Read<TermId> {
        let found = self.graph.find(&[node, predicate]);
        if found.len() != 1 {
            let (node, predicate) = (self.printer.term(node), self.printer.term(predicate));
            return malformed(format!(
                "{node} needs one value for {predicate}, and has {}",
                found.len()
            ));
        }
        Ok(self.take(found.start, purpose)?[2])
    }

    fn note(
        &mut self,
        restriction: Restriction,
        treatment: Treatment,
        position: usize,
        message: impl Into<String>,
    ) {
        self.attempt
            .notes
            .push((restriction, treatment, message.into(), position));
    }

    /// A note on the first triple of the axiom in hand.
    fn note_on_axiom(
        &mut self,
        restriction: Restriction,
        treatment: Treatment,
        message: impl Into<String>,
    ) {
        if let Some(&(position, _)) = self.attempt.trail.first() {
            self.note(restriction, treatment, position, message);
        }
    }

    fn repair(&mut self, position: usize, message: impl Into<String>) {
        self.note(
            Restriction::Structure,
            Treatment::Repaired,
            position,
            message,
        );
    }

    /// Keeps what `read` gathers if it succeeds, and otherwise sets aside all that hangs from the
    /// triple.
    fn try_to(&mut self, position: usize, read: impl FnOnce(&mut Self) -> Read<Option<Axiom>>) {
        let outcome = read(self);
        let Attempt {
            trail,
            notes,
            shapes,
            ..
        } = std::mem::take(&mut self.attempt);
        let axiom = match outcome {
            Ok(axiom) => axiom,
            Err(Malformed(restriction, reason)) => {
                let start = [position]
                    .into_iter()
                    .chain(trail.into_iter().map(|step| step.0));
                return self.set_aside(start, restriction, reason);
            }
        };
        let mut positions = Vec::with_capacity(trail.len());
        for (step, purpose) in trail {
            self.purposes[step] = Some(purpose);
            positions.push(step);
        }
        for (restriction, treatment, message, at) in notes {
            if self.noted.insert((message.clone(), at)) {
                self.findings.push(Finding::new(
                    restriction,
                    treatment,
                    message,
                    &[self.graph.triples[at]],
                ));
            }
        }
        self.shapes.extend(shapes);
        if let Some(axiom) = axiom {
            positions.sort_unstable_by_key(|&step| (step != position, step));
            positions.dedup();
            let triples = positions
                .into_iter()
                .map(|step| self.graph.triples[step])
                .collect();
            self.statements.push(Statement { axiom, triples });
        }
    }

    fn set_aside(
        &mut self,
        start: impl IntoIterator<Item = usize>,
        restriction: Restriction,
        reason: String,
    ) {
        let triples = self.claim(start, Purpose::Unread);
        self.findings.push(Finding::new(
            restriction,
            Treatment::SetAside,
            reason,
            &triples,
        ));
    }

    /// Marks these triples, and the unclaimed structure of the blank nodes that they lead to.
    fn claim(&mut self, start: impl IntoIterator<Item = usize>, purpose: Purpose) -> Vec<Triple> {
        let mut seen = HashSet::default();
        let mut positions: Vec<usize> = start
            .into_iter()
            .filter(|&position| seen.insert(position))
            .collect();
        let mut nodes = HashSet::default();
        let mut next = 0;
        while let Some(&position) = positions.get(next) {
            next += 1;
            self.purposes[position].get_or_insert(purpose);
            let [subject, _, object] = self.graph.triples[position];
            for node in [subject, object]
                .into_iter()
                .filter(|&node| self.is_blank(node) && nodes.insert(node))
            {
                let open =
                    |&other: &usize| self.purposes[other].is_none() && self.is_structure(other);
                positions.extend(
                    self.graph
                        .find(&[node])
                        .filter(open)
                        .filter(|&other| seen.insert(other)),
                );
            }
        }
        positions
            .into_iter()
            .map(|position| self.graph.triples[position])
            .collect()
    }

    /// Whether the triple, if its subject is blank, is part of an expression, a list or a rule.
    fn is_structure(&self, position: usize) -> bool {
        match self.graph.triples[position] {
            [
                _,
                rdf::TYPE,
                owl::CLASS
                | owl::RESTRICTION
                | owl::DATA_RANGE
                | rdfs::DATATYPE
                | rdfs::CLASS
                | rdf::LIST,
            ]
            | [_, rdf::TYPE, owl::OBJECT_PROPERTY | rdf::PROPERTY] => true,
            [node, owl::INVERSE_OF, _] => self.defining_inverse(node) == Some(position),
            [_, rdf::TYPE, term] => self.is_swrl(term),
            [_, predicate, _] => vocabulary::is_structural(predicate) || self.is_swrl(predicate),
        }
    }

    /// The triple that makes a blank node an inverse property expression. Its other
    /// `owl:inverseOf`s are axioms.
    fn defining_inverse(&self, node: TermId) -> Option<usize> {
        let positions = self
            .graph
            .find(&[node, owl::INVERSE_OF])
            .filter(|_| self.is_blank(node));
        positions.min_by_key(|&position| self.is_blank(self.graph.triples[position][2]))
    }

    fn is_swrl(&self, term: TermId) -> bool {
        self.printer
            .dictionary
            .iri(term)
            .is_some_and(|iri| iri.starts_with(SWRL))
    }

    fn headers(&mut self, reading: Reading<'_>) {
        let graph = self.graph;
        let mut headers: Vec<Triple> = graph
            .triples
            .iter()
            .copied()
            .filter(|triple| triple[1..] == [rdf::TYPE, owl::ONTOLOGY])
            .collect();
        let mut report = |treatment, message: &str, triples: &[Triple]| {
            self.findings.push(Finding::new(
                Restriction::Header,
                treatment,
                message,
                triples,
            ));
        };
        for header in &headers {
            let names = [header[0]]
                .into_iter()
                .chain(graph.objects(header[0], owl::VERSION_IRI));
            if names
                .filter_map(|name| self.printer.dictionary.iri(name))
                .any(vocab::is_reserved)
            {
                report(
                    Treatment::Kept,
                    "an ontology is named in a reserved namespace",
                    &[*header],
                );
            }
        }
        // A conclusion is often a few triples on a command line, and needs no header.
        let Reading::Premise { documents } = reading else {
            return;
        };
        if headers.is_empty() {
            report(
                Treatment::Repaired,
                "there is no ontology header; an anonymous one is assumed",
                &[],
            );
        }
        let cited: HashSet<TermId> = (headers
            .iter()
            .flat_map(|header| &graph.triples[graph.find(&header[..1])]))
        .filter(|triple| triple[0] != triple[2] && triple[1] != owl::IMPORTS)
        .map(|triple| triple[2])
        .collect();
        headers.retain(|header| !cited.contains(&header[0]));
        let imported = graph
            .triples
            .iter()
            .filter(|triple| triple[1] == owl::IMPORTS)
            .count();
        if headers.len() > documents.max(1 + imported) {
            report(
                Treatment::Repaired,
                "a document has several ontology headers; they are read as one",
                &headers,
            );
        }
    }

    /// Sets aside each triple that has a triple term.
    fn triple_terms(&mut self) {
        for position in 0..self.graph.triples.len() {
            if self.has_triple_term(position) {
                self.set_aside([position], Restriction::Structure, TRIPLE_TERM.into());
            }
        }
    }

    fn has_triple_term(&self, position: usize) -> bool {
        self.printer
            .dictionary
            .kind(self.graph.triples[position][2])
            == TermKind::TripleTerm
    }

    /// Sets aside each SWRL rule, and whatever else is said in that vocabulary.
    fn rules(&mut self) {
        let graph = self.graph;
        let dictionary = self.printer.dictionary;
        let named = |local: &str| dictionary.find_spelling(&format!("<{SWRL}{local}>"));
        let (rule, variable) = (named("Imp"), named("Variable"));
        let uses_swrl = |reader: &Self, position: usize| {
            let [_, predicate, object] = graph.triples[position];
            reader.is_swrl(if predicate == rdf::TYPE {
                object
            } else {
                predicate
            })
        };
        if !graph
            .triples
            .iter()
            .any(|triple| triple[1] == rdf::TYPE && Some(triple[2]) == rule)
        {
            return;
        }
        for (position, &[subject, predicate, object]) in graph.triples.iter().enumerate() {
            if predicate == rdf::TYPE && Some(object) == rule {
                let parts: Vec<usize> = graph
                    .find(&[subject])
                    .filter(|&other| uses_swrl(self, other))
                    .collect();
                self.set_aside(
                    parts,
                    Restriction::Structure,
                    "a SWRL rule is not part of OWL 2".into(),
                );
            } else if predicate == rdf::TYPE && Some(object) == variable {
                self.purposes[position] = Some(Purpose::Unread);
            }
        }
    }

    /// Reads an expression or a list that no axiom uses. It says nothing, but it must still be well
    /// formed.
    fn unused_expression(&mut self, position: usize, is_mentioned: bool) {
        let [node, predicate, _] = self.graph.triples[position];
        if !self.is_blank(node) || !self.is_structure(position) {
            return;
        }
        self.try_to(position, |reader| {
            let graph = reader.graph;
            if graph.has(&[node, rdf::FIRST]) {
                // A list that an assertion points to is data that this reading cannot use.
                if !is_mentioned {
                    reader.list(node, Shape::OtherList)?;
                    reader.repair(position, "a list belongs to no axiom, and is ignored");
                }
            } else if graph.has(&[node, owl::INVERSE_OF]) {
                reader.object_property(node)?;
            } else if graph
                .find(&[node])
                .all(|at| !vocabulary::is_structural(graph.triples[at][1]))
            {
                if predicate == rdf::TYPE {
                    reader.take(position, Purpose::Annotation)?;
                    reader.repair(
                        position,
                        "a blank node is declared but has no definition, and is ignored",
                    );
                }
            } else if reader.is_data_range(node) {
                reader.data_range(node)?;
            } else if graph
                .find(&[node])
                .any(|at| expressions::is_class_constructor(graph.triples[at][1]))
            {
                reader.class(node)?;
            }
            Ok(None)
        });
    }

    /// Reports each blank node that is part of expressions of two kinds. It is read as each where
    /// that stands.
    fn mixed_nodes(&mut self) {
        let is_expression =
            |&(at, _): &(usize, &Triple)| self.purposes[at] == Some(Purpose::Expression);
        let parts: Vec<Triple> = self
            .graph
            .triples
            .iter()
            .enumerate()
            .filter(is_expression)
            .map(|row| *row.1)
            .collect();
        for about in parts.chunk_by(|a, b| a[0] == b[0]) {
            let mut forms = about
                .iter()
                .filter_map(|&triple| vocabulary::form_of(triple));
            if forms
                .next()
                .is_some_and(|first| forms.any(|other| other != first))
            {
                let message = "one blank node has the triples of two kinds of expression";
                self.findings.push(Finding::new(
                    Restriction::Structure,
                    Treatment::Repaired,
                    message,
                    about,
                ));
            }
        }
    }

    fn leftover(&mut self, position: usize) {
        let subject = self.graph.triples[position][0];
        let rest: Vec<usize> = self
            .graph
            .find(&[subject])
            .filter(|&other| self.purposes[other].is_none())
            .collect();
        self.set_aside(
            rest,
            Restriction::Structure,
            "these triples form no OWL 2 axiom or expression".into(),
        );
    }
}
