//! What has been drawn from the trail so far: indexes of its facts, which terms are equal, and the
//! tasks that wait.
//!
//! Every change is logged, so that going back to a decision undoes exactly what came after it.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;

use super::tasks::{Positions, Tasks};
use crate::graph::vocab::rdf;
use crate::graph::{TermId, Triple};
use crate::prover::cdcl::Literal;
use crate::prover::context::terms::Terms;
use crate::prover::{ANY, Map};
use crate::rules::Fact;

/// What the branch knows of one term.
#[derive(Default)]
pub(crate) struct Node {
    /// Whether a fact has mentioned it.
    is_met: bool,
    /// Whether the statement that it witnesses is true and has been expanded. Lemmas may speak of a
    /// witness before.
    pub is_born: bool,
    /// The equal term that stands for it, and the equality.
    pub above: Option<(TermId, Literal)>,
    /// The equal terms that it stands for.
    pub below: Vec<(TermId, Literal)>,
    /// The counting literals about it.
    bounds: Vec<Literal>,
    /// The facts that have it as subject or object.
    pub mentions: Vec<Fact>,
    /// Kept only for a witness.
    pub fingerprint: Fingerprint,
}

/// Hashes of a witness's facts, by which two are seen to be alike. Each is the exclusive or of one
/// hash for each fact, so order does not matter, and to add a fact again is to remove it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Fingerprint {
    /// Of its classes, and its links to itself.
    pub classes: u64,
    /// Of its links to its parent and to named terms.
    pub links: u64,
}

enum Undo {
    Fact(Fact),
    Fingerprint(TermId, Fingerprint),
    Met(TermId),
    Born(TermId),
    Bound(TermId),
    Merge(TermId),
}

#[derive(Default)]
pub(crate) struct Branch {
    /// Keyed by a fact with [`ANY`] for its subject, its object or both.
    index: Map<Fact, Vec<Triple>>,
    nodes: Map<TermId, Node>,
    pub tasks: Tasks,
    /// How many terms are merged into others.
    pub merges: usize,
    /// How many witnesses are born.
    pub witnesses: usize,
    log: Vec<Undo>,
    /// At each decision, the length of the log and where the queues stood.
    saved: Vec<(usize, Positions)>,
}

fn index_keys(fact: Fact) -> [Fact; 3] {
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

    /// The objects that the branch gives the subject under the predicate, or if that does not
    /// `hold`, those that it denies.
    pub fn objects(
        &self,
        subject: TermId,
        predicate: TermId,
        holds: bool,
    ) -> impl ExactSizeIterator<Item = TermId> {
        let mut pattern = Fact::graph([subject, predicate, ANY]);
        if !holds {
            pattern.layer = pattern.layer.negated();
        }
        self.find(pattern).iter().map(|&[.., object]| object)
    }

    /// The literals that state or deny a bound on the term's values.
    pub fn bounds(&self, term: TermId) -> &[Literal] {
        self.node(term).map_or(&[], |node| &node.bounds)
    }

    pub(super) fn add(&mut self, fact: Fact, terms: &Terms<'_>) {
        let [s, p, o] = fact.triple;
        for key in index_keys(fact) {
            self.index.entry(key).or_default().push(fact.triple);
        }
        for term in [s, o] {
            self.node_mut(term).mentions.push(fact);
        }
        self.log.push(Undo::Fact(fact));
        for (term, other, is_subject) in [(s, o, true), (o, s, false)] {
            let Some(place) = terms.place(term) else {
                continue;
            };
            let hash =
                |other: TermId| FixedState::default().hash_one((fact.layer, p, other, is_subject));
            let mut change = Fingerprint::default();
            if p == rdf::TYPE && is_subject {
                change.classes = hash(other);
            } else if Some(other) == place.parent {
                change.links = hash(ANY);
            } else if other == term {
                change.classes = hash(ANY);
            } else if !terms.is_witness(other) {
                change.links = hash(other);
            } else {
                continue;
            }
            self.toggle(term, change);
            self.log.push(Undo::Fingerprint(term, change));
        }
    }

    fn toggle(&mut self, term: TermId, change: Fingerprint) {
        let fingerprint = &mut self.node_mut(term).fingerprint;
        fingerprint.classes ^= change.classes;
        fingerprint.links ^= change.links;
    }

    /// Whether the term is new to the branch.
    pub(super) fn meet(&mut self, term: TermId) -> bool {
        let is_new = !std::mem::replace(&mut self.node_mut(term).is_met, true);
        if is_new {
            self.log.push(Undo::Met(term));
        }
        is_new
    }

    pub fn mark_born(&mut self, witness: TermId) {
        if !std::mem::replace(&mut self.node_mut(witness).is_born, true) {
            self.witnesses += 1;
            self.log.push(Undo::Born(witness));
        }
    }

    pub fn is_born(&self, witness: TermId) -> bool {
        self.node(witness).is_some_and(|node| node.is_born)
    }

    pub(super) fn add_bound(&mut self, subject: TermId, literal: Literal) {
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

    /// To be called just before a decision.
    pub(super) fn save(&mut self) {
        self.saved.push((self.log.len(), self.tasks.positions()));
    }

    /// Returns to the state that was saved with `level` others before it.
    pub(super) fn restore(&mut self, level: usize) {
        let Some(&(length, positions)) = self.saved.get(level) else {
            return;
        };
        self.saved.truncate(level);
        self.tasks.restore(positions);
        while self.log.len() > length
            && let Some(change) = self.log.pop()
        {
            self.undo(change);
        }
    }

    fn undo(&mut self, change: Undo) {
        match change {
            Undo::Fact(fact) => {
                for key in index_keys(fact) {
                    if let Some(triples) = self.index.get_mut(&key) {
                        triples.pop();
                    }
                }
                let [s, _, o] = fact.triple;
                for term in [s, o] {
                    self.node_mut(term).mentions.pop();
                }
            }
            Undo::Fingerprint(term, change) => self.toggle(term, change),
            Undo::Met(term) => self.node_mut(term).is_met = false,
            Undo::Born(term) => {
                self.node_mut(term).is_born = false;
                self.witnesses -= 1;
            }
            Undo::Bound(term) => _ = self.node_mut(term).bounds.pop(),
            Undo::Merge(term) => {
                if let Some((kept, _)) = self.node_mut(term).above.take() {
                    self.node_mut(kept).below.pop();
                }
                self.merges -= 1;
            }
        }
    }
}
