//! Reading one axiom, whole or not at all.
//!
//! An attempt gathers the triples that it takes and the departures that it notes. If it succeeds
//! they are recorded, and if it fails its triples are set aside.

use foldhash::HashSet;

use super::{Malformed, Read, Reader, TRIPLE_TERM, malformed};
use crate::direct::finding::{Restriction, Treatment};
use crate::direct::model::Axiom;
use crate::direct::ontology::{Purpose, Shape, Statement};
use crate::graph::{TermId, Triple};

/// How many more triples one axiom may take than the graph has. A blank node that is used twice is
/// read twice, so a few triples can spell an exponentially large expression.
const STEPS_PER_AXIOM: usize = 10_000;
/// How many triples all axioms together may take, besides [`STEPS_PER_TRIPLE`] for each in the
/// graph.
pub(super) const STEPS_IN_ALL: usize = 2_000_000;
pub(super) const STEPS_PER_TRIPLE: usize = 16;

/// What has been gathered for the axiom in hand.
#[derive(Default)]
pub(super) struct Attempt {
    /// The positions of the triples taken, in order and with repeats.
    pub trail: Vec<(usize, Purpose)>,
    notes: Vec<Note>,
    pub shapes: Vec<(TermId, Shape)>,
    /// The blank nodes being read, outermost first.
    pub path: Vec<TermId>,
}

/// A departure of the triple at `position`.
struct Note {
    restriction: Restriction,
    treatment: Treatment,
    message: String,
    position: usize,
}

impl Reader<'_> {
    /// Keeps what `read` gathers if it succeeds, and otherwise sets aside all that hangs from the
    /// triple.
    pub(super) fn try_to(
        &mut self,
        position: usize,
        read: impl FnOnce(&mut Self) -> Read<Option<Axiom>>,
    ) {
        let outcome = read(self);
        let attempt = std::mem::take(&mut self.attempt);
        match outcome {
            Ok(axiom) => self.record(position, attempt, axiom),
            Err(Malformed {
                restriction,
                reason,
            }) => {
                let taken = attempt.trail.into_iter().map(|(taken, _)| taken);
                self.set_aside([position].into_iter().chain(taken), restriction, reason);
            }
        }
    }

    /// Records an attempt that began at the triple `main` and succeeded.
    fn record(&mut self, main: usize, attempt: Attempt, axiom: Option<Axiom>) {
        let graph = self.graph;
        let mut positions = Vec::with_capacity(attempt.trail.len());
        for (position, purpose) in attempt.trail {
            self.purposes[position] = Some(purpose);
            positions.push(position);
        }
        for note in attempt.notes {
            if self.noted.insert((note.message.clone(), note.position)) {
                let triple = graph.triples[note.position];
                self.report(note.restriction, note.treatment, note.message, &[triple]);
            }
        }
        self.shapes.extend(attempt.shapes);
        if let Some(axiom) = axiom {
            positions.sort_unstable_by_key(|&position| (position != main, position));
            positions.dedup();
            let triples = positions.into_iter().map(|at| graph.triples[at]).collect();
            self.statements.push(Statement { axiom, triples });
        }
    }

    /// Counts the triple as part of the axiom in hand.
    pub(super) fn take(&mut self, position: usize, purpose: Purpose) -> Read<Triple> {
        let is_spent = self.steps_left == 0 && purpose == Purpose::Expression;
        if is_spent || self.attempt.trail.len() > STEPS_PER_AXIOM + self.graph.triples.len() {
            let reason =
                "blank nodes are shared so often that the expression is too large to write out";
            return Err(Malformed::new(Restriction::Capacity, reason.into()));
        } else if self.has_triple_term(position) {
            return malformed(TRIPLE_TERM);
        }
        self.steps_left = self.steps_left.saturating_sub(1);
        self.attempt.trail.push((position, purpose));
        Ok(self.graph.triples[position])
    }

    /// The one value that the node has for the predicate.
    pub(super) fn take_value(
        &mut self,
        node: TermId,
        predicate: TermId,
        purpose: Purpose,
    ) -> Read<TermId> {
        let found = self.graph.find(&[node, predicate]);
        if found.len() != 1 {
            let (node, predicate) = (self.printer.term(node), self.printer.term(predicate));
            return malformed(format!(
                "{node} needs one value for {predicate}, and has {}",
                found.len()
            ));
        }
        let [_, _, value] = self.take(found.start, purpose)?;
        Ok(value)
    }

    /// Notes a departure, which is reported if the axiom in hand can be read.
    pub(super) fn note(
        &mut self,
        restriction: Restriction,
        treatment: Treatment,
        position: usize,
        message: impl Into<String>,
    ) {
        self.attempt.notes.push(Note {
            restriction,
            treatment,
            message: message.into(),
            position,
        });
    }

    /// A note on the first triple of the axiom in hand.
    pub(super) fn note_on_axiom(
        &mut self,
        restriction: Restriction,
        treatment: Treatment,
        message: impl Into<String>,
    ) {
        if let Some(&(position, _)) = self.attempt.trail.first() {
            self.note(restriction, treatment, position, message);
        }
    }

    /// Notes a departure from the mapping whose meaning is plain.
    pub(super) fn repair(&mut self, position: usize, message: impl Into<String>) {
        self.note(
            Restriction::Structure,
            Treatment::Repaired,
            position,
            message,
        );
    }

    /// Reports these triples as left out, with all that [`claim`](Self::claim) finds from them.
    pub(super) fn set_aside(
        &mut self,
        start: impl IntoIterator<Item = usize>,
        restriction: Restriction,
        reason: impl Into<String>,
    ) {
        let triples = self.claim(start, Purpose::Unread);
        self.report(restriction, Treatment::SetAside, reason, &triples);
    }

    /// Marks these triples, and the unclaimed structure of the blank nodes that they lead to.
    pub(super) fn claim(
        &mut self,
        start: impl IntoIterator<Item = usize>,
        purpose: Purpose,
    ) -> Vec<Triple> {
        let graph = self.graph;
        let mut seen = HashSet::default();
        let mut positions: Vec<usize> = start.into_iter().filter(|&at| seen.insert(at)).collect();
        let mut visited_nodes = HashSet::default();
        let mut next = 0;
        while let Some(&position) = positions.get(next) {
            next += 1;
            self.purposes[position].get_or_insert(purpose);
            let [subject, _, object] = graph.triples[position];
            for node in [subject, object] {
                if !self.is_blank(node) || !visited_nodes.insert(node) {
                    continue;
                }
                for other in graph.find(&[node]) {
                    let is_open = self.purposes[other].is_none() && self.is_structure(other);
                    if is_open && seen.insert(other) {
                        positions.push(other);
                    }
                }
            }
        }
        positions.into_iter().map(|at| graph.triples[at]).collect()
    }
}
