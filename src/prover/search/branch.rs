//! What has been drawn from the trail so far: indexes of its facts, which terms are equal, and the
//! tasks that wait.
//!
//! Every change is logged, so that going back to a decision undoes exactly what came after it.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;

use crate::graph::vocab::rdf;
use crate::graph::{TermId, Triple};
use crate::prover::cdcl::trail::{ClauseId, Literal};
use crate::prover::context::terms::Terms;
use crate::prover::{ANY, Map};
use crate::rules::Fact;

/// Something to see to once nothing more follows at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::prover) enum Task {
    /// Keep the values within this upper bound.
    AtMost(Literal),
    /// See which values the term's datatypes leave it.
    Values(TermId),
    /// Choose an alternative of a clause about this term.
    Split(ClauseId, TermId),
    /// Compare the term's bounds.
    Arithmetic(TermId),
    /// Find or make what this literal says exists.
    Witness(Literal),
    /// Decide whether the term is in the class, trying this answer first.
    Cut(TermId, TermId, bool),
}

pub(in crate::prover) const QUEUES: usize = 5;

impl Task {
    /// A lower queue goes first.
    fn queue(self) -> usize {
        match self {
            Self::AtMost(_) | Self::Values(_) => 0,
            Self::Split(..) => 1,
            Self::Arithmetic(_) => 2,
            Self::Witness(_) => 3,
            Self::Cut(..) => 4,
        }
    }
}

#[derive(Default)]
pub(in crate::prover) struct Queue {
    pub tasks: Vec<Task>,
    /// The tasks before this one have been seen to.
    pub next: usize,
}

#[derive(Default)]
pub(in crate::prover) struct Node {
    /// Whether a fact has mentioned it.
    pub met: bool,
    /// Whether the statement that it witnesses is true and has been expanded. Lemmas may speak of a
    /// witness before.
    pub born: bool,
    /// The equal term that stands for it, and the equality.
    pub above: Option<(TermId, Literal)>,
    /// The equal terms that it stands for.
    pub below: Vec<(TermId, Literal)>,
    /// The counting literals about it.
    pub bounds: Vec<Literal>,
    /// The facts that have it as subject or object.
    pub mentions: Vec<Fact>,
    /// For a witness, hashes of its classes and of its links to its parent, to itself and to named
    /// terms.
    pub marks: [u64; 2],
}

enum Undo {
    Fact(Fact),
    Marks(TermId, [u64; 2]),
    Met(TermId),
    Born(TermId),
    Bound(TermId),
    Merge(TermId),
}

#[derive(Default)]
pub(in crate::prover) struct Branch {
    /// Keyed by a fact with [`ANY`] for its subject, its object or both.
    index: Map<Fact, Vec<Triple>>,
    nodes: Map<TermId, Node>,
    pub queues: [Queue; QUEUES],
    pub merges: usize,
    pub witnesses: usize,
    log: Vec<Undo>,
    /// At each decision, the length of the log, and each queue's length and position.
    saved: Vec<(usize, [(usize, usize); QUEUES])>,
}

fn keys(fact: Fact) -> [Fact; 3] {
    let [s, p, o] = fact.triple;
    [[s, p, ANY], [ANY, p, o], [ANY, p, ANY]].map(|triple| Fact { triple, ..fact })
}

impl Branch {
    pub fn node(&self, term: TermId) -> Option<&Node> {
        self.nodes.get(&term)
    }

    fn node_mut(&mut self, term: TermId) -> &mut Node {
        self.nodes.entry(term).or_default()
    }

    /// The triples that fit a pattern whose predicate is known and whose subject or object is not.
    pub fn find(&self, pattern: Fact) -> &[Triple] {
        self.index.get(&pattern).map_or(&[], Vec::as_slice)
    }

    pub fn push(&mut self, task: Task) {
        let queue = &mut self.queues[task.queue()];
        if queue.next == queue.tasks.len() || queue.tasks.last() != Some(&task) {
            queue.tasks.push(task);
        }
    }

    pub fn add(&mut self, fact: Fact, terms: &Terms<'_>) {
        let [s, p, o] = fact.triple;
        keys(fact)
            .into_iter()
            .for_each(|key| self.index.entry(key).or_default().push(fact.triple));
        [s, o]
            .into_iter()
            .for_each(|term| self.node_mut(term).mentions.push(fact));
        self.log.push(Undo::Fact(fact));
        for (term, other, is_subject) in [(s, o, true), (o, s, false)] {
            let Some(place) = terms.place(term) else {
                continue;
            };
            let hash =
                |other: TermId| FixedState::default().hash_one((fact.layer, p, other, is_subject));
            let marks = match () {
                () if p == rdf::TYPE && is_subject => [hash(other), 0],
                () if Some(other) == place.parent => [0, hash(ANY)],
                () if other == term => [hash(ANY), 0],
                () if !terms.is_witness(other) => [0, hash(other)],
                () => continue,
            };
            self.toggle(term, marks);
            self.log.push(Undo::Marks(term, marks));
        }
    }

    fn toggle(&mut self, term: TermId, marks: [u64; 2]) {
        self.node_mut(term)
            .marks
            .iter_mut()
            .zip(marks)
            .for_each(|(own, mark)| *own ^= mark);
    }

    /// Whether the term is new to the branch.
    pub fn meet(&mut self, term: TermId) -> bool {
        let is_new = !std::mem::replace(&mut self.node_mut(term).met, true);
        self.log.extend(is_new.then_some(Undo::Met(term)));
        is_new
    }

    pub fn bear(&mut self, witness: TermId) {
        if !std::mem::replace(&mut self.node_mut(witness).born, true) {
            self.witnesses += 1;
            self.log.push(Undo::Born(witness));
        }
    }

    pub fn add_bound(&mut self, subject: TermId, literal: Literal) {
        self.node_mut(subject).bounds.push(literal);
        self.log.push(Undo::Bound(subject));
    }

    /// Neither term may have been merged into another.
    pub fn merge(&mut self, kept: TermId, merged: TermId, equality: Literal) {
        self.node_mut(merged).above = Some((kept, equality));
        self.node_mut(kept).below.push((merged, equality));
        self.merges += 1;
        self.log.push(Undo::Merge(merged));
    }

    pub fn is_merged(&self, term: TermId) -> bool {
        self.merges > 0 && self.node(term).is_some_and(|node| node.above.is_some())
    }

    pub fn save(&mut self) {
        self.saved.push((
            self.log.len(),
            self.queues
                .each_ref()
                .map(|queue| (queue.tasks.len(), queue.next)),
        ));
    }

    /// Returns to the state that was saved with `level` others before it.
    pub fn restore(&mut self, level: usize) {
        let Some(&(length, queues)) = self.saved.get(level) else {
            return;
        };
        self.saved.truncate(level);
        for (queue, (length, next)) in self.queues.iter_mut().zip(queues) {
            queue.tasks.truncate(length);
            queue.next = next;
        }
        while self.log.len() > length
            && let Some(undo) = self.log.pop()
        {
            match undo {
                Undo::Fact(fact) => {
                    for key in keys(fact) {
                        self.index.get_mut(&key).and_then(Vec::pop);
                    }
                    for term in [fact.triple[0], fact.triple[2]] {
                        self.node_mut(term).mentions.pop();
                    }
                }
                Undo::Marks(term, marks) => self.toggle(term, marks),
                Undo::Met(term) => self.node_mut(term).met = false,
                Undo::Born(term) => {
                    (self.node_mut(term).born, self.witnesses) = (false, self.witnesses - 1)
                }
                Undo::Bound(term) => drop(self.node_mut(term).bounds.pop()),
                Undo::Merge(term) => {
                    if let Some((kept, _)) = self.node_mut(term).above.take() {
                        self.node_mut(kept).below.pop();
                    }
                    self.merges -= 1;
                }
            }
        }
    }
}
