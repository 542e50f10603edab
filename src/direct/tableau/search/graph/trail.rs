//! The facts of a completion graph in the order in which they came, and how they are undone.
//!
//! Labels, edges, groups and notes only grow, so undoing a fact pops the lists that it was pushed on. The
//! state of a node is overwritten, and is restored from a log.

use super::{Graph, NodeId};
use crate::direct::tableau::compile::concepts::Concept;
use crate::direct::tableau::compile::roles::Role;

/// A position on the trail. A fact comes after its reasons.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct FactId(pub u32);

/// What a fact says.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Claim {
    /// The node has the concept.
    Is(NodeId, Concept),
    Edge(NodeId, Role, NodeId),
    /// The nodes were merged.
    Same(NodeId, NodeId),
    /// The node joined its last group.
    In(NodeId),
    /// The node got its last note.
    Note(NodeId),
    /// Some element has the traits that follow from this fact, with the node as its parent.
    Shares(NodeId),
}

/// How a fact came about.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Source {
    /// It follows from its reasons and the axioms on classes and properties.
    #[default]
    Rule,
    /// As `Rule`, but it took a search to find out.
    Search,
    /// It also rests on assertions, which its reasons do not list.
    Assertion,
    /// It also rests on the question being asked.
    Question,
    Decision,
}

#[derive(Clone, Copy)]
pub(crate) struct Fact {
    pub claim: Claim,
    /// The number of the last decision that it depends on; 0 if there is none.
    pub level: u32,
    pub source: Source,
    /// It or one of its reasons, at any remove, rests on the question.
    pub is_hypothetical: bool,
    reasons_start: u32,
}

/// The graph at a moment when every fact had been propagated.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Checkpoint {
    pub facts: u32,
    pub nodes: u32,
    pub level: u32,
    pub units: usize,
    avoided: usize,
    states: usize,
    listed: usize,
    groups: u32,
    agenda: usize,
    top: Option<u32>,
    current: Option<NodeId>,
}

impl Graph {
    /// How many decisions stand.
    pub fn level(&self) -> u32 {
        self.decisions.len() as u32
    }

    pub fn reasons(&self, fact: FactId) -> &[FactId] {
        let end = self
            .facts
            .get(fact.0 as usize + 1)
            .map_or(self.reasons.len(), |next| next.reasons_start as usize);
        &self.reasons[self[fact].reasons_start as usize..end]
    }

    /// Records that the facts cannot all hold. The first conflict is the one that is kept.
    pub fn fail(&mut self, facts: &[FactId]) {
        self.conflict.get_or_insert_with(|| facts.to_vec());
    }

    /// Puts a fact on the trail, at the level of its latest reason, or of the decision that it is.
    pub fn record(&mut self, claim: Claim, source: Source, reasons: &[FactId]) -> FactId {
        let mut level = if source == Source::Decision {
            self.level()
        } else {
            0
        };
        let mut is_hypothetical = source == Source::Question;
        for &reason in reasons {
            level = level.max(self[reason].level);
            is_hypothetical |= self[reason].is_hypothetical;
        }
        self.facts.push(Fact {
            claim,
            level,
            source,
            is_hypothetical,
            reasons_start: self.reasons.len() as u32,
        });
        self.reasons.extend_from_slice(reasons);
        FactId(self.facts.len() as u32 - 1)
    }

    /// The oldest fact whose rules have not been applied, unless there is a conflict.
    pub fn next_unpropagated(&mut self) -> Option<FactId> {
        if self.conflict.is_some() || self.propagated as usize >= self.facts.len() {
            return None;
        }
        let fact = FactId(self.propagated);
        self.propagated += 1;
        Some(fact)
    }

    pub fn checkpoint(&self) -> Checkpoint {
        assert_eq!(
            self.propagated as usize,
            self.facts.len(),
            "a restored fact is taken to be propagated"
        );
        Checkpoint {
            facts: self.facts.len() as u32,
            nodes: self.node_count,
            level: self.level(),
            units: self.units,
            avoided: self.avoided,
            states: self.old_states.len(),
            listed: self.listed.len(),
            groups: self.groups,
            agenda: self.agenda.len(),
            top: self.top,
            current: self.current,
        }
    }

    /// Whether all the nodes that were woken since the checkpoint have been visited.
    pub fn is_calm_since(&self, checkpoint: Checkpoint) -> bool {
        self.current.is_none()
            && self
                .top
                .is_none_or(|top| (top as usize) < checkpoint.agenda)
    }

    /// Undoes all that came after the checkpoint.
    pub fn restore(&mut self, to: Checkpoint) {
        while self.facts.len() > to.facts as usize {
            self.undo_last_fact();
        }
        while self.old_states.len() > to.states
            && let Some((node, state)) = self.old_states.pop()
        {
            self.touch(node).state = state;
        }
        for origin in self.listed.drain(to.listed..) {
            if let Some(blockers) = self.blockers.get_mut(&origin) {
                blockers.pop();
            }
        }
        self.agenda.truncate(to.agenda);
        self.decisions.truncate(to.level as usize);
        self.node_count = to.nodes;
        self.groups = to.groups;
        self.units = to.units;
        self.avoided = to.avoided;
        self.propagated = to.facts;
        self.top = to.top;
        self.current = to.current;
        self.conflict = None;
    }

    fn undo_last_fact(&mut self) {
        let Some(fact) = self.facts.pop() else { return };
        let id = FactId(self.facts.len() as u32);
        self.reasons.truncate(fact.reasons_start as usize);
        match fact.claim {
            Claim::Is(node, _) => {
                let node = self.touch(node);
                node.label.pop();
                for list in [
                    &mut node.universals,
                    &mut node.disjunctions,
                    &mut node.demands,
                    &mut node.bounds,
                ] {
                    list.pop_if(|(_, listed)| *listed == id);
                }
            }
            Claim::Edge(from, _, to) => {
                self.touch(from).edges.pop();
                self.touch(to).edges.pop();
            }
            Claim::In(node) => _ = self.touch(node).groups.pop(),
            Claim::Note(node) => _ = self.node_mut(node).notes.pop(),
            Claim::Same(..) | Claim::Shares(_) => {}
        }
    }
}
