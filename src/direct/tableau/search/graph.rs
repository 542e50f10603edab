//! The completion graph, as a trail of facts that each name the facts they follow from.
//!
//! Everything here can be undone to a [`Checkpoint`].

use std::ops::Index;

use super::label::Label;
use crate::direct::tableau::compile::concepts::Concept;
use crate::direct::tableau::compile::roles::Role;
use crate::direct::tableau::saturation::ContextId;

/// Nodes are numbered in order of creation, so a parent comes before its children. Individual `n`
/// is node `n`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId(pub u32);

/// A position on the trail. A fact comes after its reasons.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct FactId(pub u32);

/// A set of nodes that are pairwise different.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Group(u32);

#[derive(Clone, Copy, Debug)]
pub(super) enum Claim {
    Is(NodeId, Concept),
    Edge(NodeId, Role, NodeId),
    Same(NodeId, NodeId),
    /// The node joined its last group.
    In(NodeId),
}

/// How a fact came about.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Source {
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
pub(super) struct Fact {
    pub claim: Claim,
    /// The number of the last decision that it depends on; 0 if there is none.
    pub level: u32,
    pub source: Source,
    /// It or one of its reasons, at any remove, rests on the question.
    pub is_hypothetical: bool,
    reasons_start: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Kind {
    /// Never blocked or pruned, and one element of the model. Of two that merge, the lower rank
    /// stays.
    Root(u32),
    /// May stand for many elements of the model, which is the graph unravelled.
    #[default]
    Tree,
    Data,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Blocker {
    Node(NodeId),
    /// A node of an earlier model, or a closed context, which does not change.
    Cached,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Status {
    /// Not yet compared with the possible blockers.
    #[default]
    Fresh,
    Active,
    Blocked(Blocker),
    /// Below a blocked node.
    Hidden,
    Merged(NodeId),
    Pruned,
}

/// The part of a node that is overwritten, not appended to.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct State {
    pub kind: Kind,
    pub status: Status,
    /// How many different children of its parent the node stands for.
    pub weight: u32,
    /// How many of `choices` and of `demands` are met.
    pub chosen: u32,
    pub supplied: u32,
    /// The at-most restrictions were found to hold, and nothing they count has changed since.
    pub is_counted: bool,
    /// It is in the list of possible blockers.
    pub is_listed: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub role: Role,
    pub target: NodeId,
    pub fact: FactId,
}

#[derive(Clone, Default)]
pub(super) struct Node {
    pub state: State,
    /// The node and the filler that it was made for. A root's are meaningless.
    pub parent: NodeId,
    pub origin: Concept,
    /// What saturation derived for a tree node of its origin.
    pub context: Option<ContextId>,
    /// How many decisions stood when it was made.
    pub born: u32,
    pub label: Label,
    /// The label's universal restrictions, disjunctions, at-least and at-most restrictions.
    pub universals: Vec<(Concept, FactId)>,
    pub choices: Vec<(Concept, FactId)>,
    pub demands: Vec<(Concept, FactId)>,
    pub bounds: Vec<(Concept, FactId)>,
    /// Each edge is kept at both ends. The target may be dead.
    pub edges: Vec<Edge>,
    pub groups: Vec<(Group, FactId)>,
    /// The clock when it last changed, and when its blocker was last found to fit.
    pub changed: u64,
    pub checked: u64,
    /// The fact that merged it, while its status says so.
    pub merged_by: FactId,
    /// It is in [`Graph::grown`].
    pub has_grown: bool,
}

impl Node {
    pub fn is_alive(&self) -> bool {
        !matches!(self.state.status, Status::Merged(_) | Status::Pruned)
    }

    pub fn is_root(&self) -> bool {
        matches!(self.state.kind, Kind::Root(_))
    }

    pub fn is_child_of(&self, parent: NodeId) -> bool {
        self.parent == parent && !self.is_root()
    }

    pub fn membership(&self, group: Group) -> Option<FactId> {
        self.groups
            .iter()
            .find(|(own, _)| *own == group)
            .map(|&(_, fact)| fact)
    }
}

/// The graph at a moment when every fact had been propagated.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Checkpoint {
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

#[derive(Clone, Default)]
pub(super) struct Graph {
    /// Those from `node_count` on are empty, and kept for their buffers.
    nodes: Vec<Node>,
    node_count: u32,
    facts: Vec<Fact>,
    reasons: Vec<FactId>,
    /// How many facts have had their rules applied.
    propagated: u32,
    old_states: Vec<(NodeId, State)>,
    groups: u32,
    /// The graph just before each decision.
    pub decisions: Vec<Checkpoint>,
    /// Facts that cannot all hold.
    pub conflict: Option<Vec<FactId>>,
    /// A stack of the nodes to visit, as a linked list, so that a checkpoint need only keep its
    /// top.
    agenda: Vec<(NodeId, Option<u32>)>,
    top: Option<u32>,
    pub current: Option<NodeId>,
    /// By origin, the tree nodes that have been active; and the origins in the order in which they
    /// were added to.
    blockers: hashbrown::HashMap<Concept, Vec<NodeId>>,
    listed: Vec<Concept>,
    /// Active nodes whose label or edges grew since they were last compared with the blockers. It
    /// is not undone.
    pub grown: Vec<NodeId>,
    /// How many of the learnt facts about individuals have been asserted.
    pub units: usize,
    /// For how many subjects the urgent atoms have been denied.
    pub avoided: usize,
    pub clock: u64,
    /// The first node that changed since this was last reset.
    pub first_changed: u32,
}

impl Index<NodeId> for Graph {
    type Output = Node;

    fn index(&self, node: NodeId) -> &Node {
        &self.nodes[node.0 as usize]
    }
}

impl Index<FactId> for Graph {
    type Output = Fact;

    fn index(&self, fact: FactId) -> &Fact {
        &self.facts[fact.0 as usize]
    }
}

impl Graph {
    pub fn node_count(&self) -> u32 {
        self.node_count
    }

    /// Roughly the bytes in use.
    pub fn size(&self) -> usize {
        self.node_count as usize * 2 * size_of::<Node>()
            + self.facts.len() * 3 * size_of::<Fact>()
            + self.reasons.len() * size_of::<FactId>()
            + self.old_states.len() * size_of::<(NodeId, State)>()
            + self.agenda.len() * size_of::<(NodeId, Option<u32>)>()
            + self.decisions.len() * size_of::<Checkpoint>()
    }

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

    /// For what is not undone, or is undone with the fact it comes from.
    pub fn node_mut(&mut self, node: NodeId) -> &mut Node {
        &mut self.nodes[node.0 as usize]
    }

    fn touch(&mut self, node: NodeId) -> &mut Node {
        self.first_changed = self.first_changed.min(node.0);
        let node = &mut self.nodes[node.0 as usize];
        node.changed = self.clock;
        node
    }

    pub fn update(&mut self, node: NodeId, change: impl FnOnce(&mut State)) {
        self.old_states.push((node, self[node].state));
        change(&mut self.touch(node).state);
    }

    pub fn add_node(&mut self, kind: Kind, parent: NodeId, origin: Concept, weight: u32) -> NodeId {
        let (id, born) = (NodeId(self.node_count), self.level());
        self.node_count += 1;
        self.nodes.resize_with(
            self.nodes.len().max(self.node_count as usize),
            Node::default,
        );
        let status = if kind == Kind::Tree {
            Status::Fresh
        } else {
            Status::Active
        };
        let node = self.touch(id);
        node.state = State {
            kind,
            status,
            weight,
            ..State::default()
        };
        (node.parent, node.origin, node.born) = (parent, origin, born);
        id
    }

    /// A rank above that of every root so far.
    pub fn next_rank(&self) -> u32 {
        self.node_count + self.old_states.len() as u32
    }

    pub fn add_group(&mut self) -> Group {
        self.groups += 1;
        Group(self.groups)
    }

    /// The live node that `node` was merged into, or itself.
    pub fn survivor(&self, mut node: NodeId) -> NodeId {
        while let Status::Merged(into) = self[node].state.status {
            node = into;
        }
        node
    }

    pub fn live_edges(&self, node: NodeId) -> impl Iterator<Item = Edge> {
        self[node]
            .edges
            .iter()
            .copied()
            .filter(|edge| self[edge.target].is_alive())
    }

    /// The edges from `from` to `to`, found at the end that has fewer.
    pub fn edges_between(&self, from: NodeId, to: NodeId) -> impl Iterator<Item = (Role, FactId)> {
        let is_reversed = self[to].edges.len() < self[from].edges.len();
        let (near, far) = if is_reversed { (to, from) } else { (from, to) };
        let edges = self[near]
            .edges
            .iter()
            .filter(move |edge| edge.target == far);
        edges.map(move |edge| {
            (
                if is_reversed {
                    edge.role.inverse()
                } else {
                    edge.role
                },
                edge.fact,
            )
        })
    }

    pub fn fail(&mut self, facts: &[FactId]) {
        self.conflict.get_or_insert_with(|| facts.to_vec());
    }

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

    #[inline]
    pub fn derive(&mut self, node: NodeId, concept: Concept, reasons: &[FactId]) {
        self.add(node, concept, Source::Rule, reasons);
    }

    pub fn add(&mut self, id: NodeId, concept: Concept, source: Source, reasons: &[FactId]) {
        if self[id].label.has(concept) {
            return;
        }
        let fact = self.record(Claim::Is(id, concept), source, reasons);
        let node = self.touch(id);
        node.label.push(concept, fact);
        let opposite = node.label.fact(!concept);
        self.note_growth(id);
        match opposite {
            Some(opposite) => self.fail(&[fact, opposite]),
            None if concept == Concept::BOTTOM => self.fail(&[fact]),
            None => {}
        }
    }

    #[inline]
    fn note_growth(&mut self, id: NodeId) {
        let node = self.node_mut(id);
        if node.state.status == Status::Active && !std::mem::replace(&mut node.has_grown, true) {
            self.grown.push(id);
        }
    }

    pub fn add_edge(
        &mut self,
        (from, role, to): (NodeId, Role, NodeId),
        source: Source,
        reasons: &[FactId],
    ) {
        if self
            .edges_between(from, to)
            .all(|(present, _)| present != role)
        {
            let fact = self.record(Claim::Edge(from, role, to), source, reasons);
            self.touch(from).edges.push(Edge {
                role,
                target: to,
                fact,
            });
            self.touch(to).edges.push(Edge {
                role: role.inverse(),
                target: from,
                fact,
            });
            // Of a parent and its child, the child is the younger.
            self.note_growth(from.max(to));
        }
    }

    /// Adds a member to a group, which is a clash if the node is in it already.
    pub fn join(&mut self, node: NodeId, group: Group, source: Source, reasons: &[FactId]) {
        let earlier = self[node].membership(group);
        let fact = self.record(Claim::In(node), source, reasons);
        self.touch(node).groups.push((group, fact));
        if let Some(earlier) = earlier {
            self.fail(&[earlier, fact]);
        }
    }

    pub fn next_unpropagated(&mut self) -> Option<FactId> {
        (self.conflict.is_none() && (self.propagated as usize) < self.facts.len()).then(|| {
            self.propagated += 1;
            FactId(self.propagated - 1)
        })
    }

    /// Has the node visited before those that are already waiting.
    pub fn wake(&mut self, node: NodeId) {
        if self.current != Some(node)
            && self
                .top
                .is_none_or(|top| self.agenda[top as usize].0 != node)
        {
            self.agenda.push((node, self.top));
            self.top = Some(self.agenda.len() as u32 - 1);
        }
    }

    /// The node being visited, or else the next that waits.
    pub fn visited(&mut self) -> Option<NodeId> {
        if self.current.is_none() {
            let (node, below) = self.agenda[self.top? as usize];
            (self.current, self.top) = (Some(node), below);
        }
        self.current
    }

    pub fn blockers(&self, origin: Concept) -> &[NodeId] {
        self.blockers.get(&origin).map_or(&[], Vec::as_slice)
    }

    pub fn list_blocker(&mut self, node: NodeId) {
        if !self[node].state.is_listed {
            self.update(node, |state| state.is_listed = true);
            let origin = self[node].origin;
            self.blockers.entry(origin).or_default().push(node);
            self.listed.push(origin);
        }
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

    pub fn restore(&mut self, to: Checkpoint) {
        while self.facts.len() > to.facts as usize {
            self.undo_last_fact();
        }
        while let Some((node, state)) = (self.old_states.len() > to.states)
            .then(|| self.old_states.pop())
            .flatten()
        {
            self.touch(node).state = state;
        }
        for origin in self.listed.drain(to.listed..) {
            self.blockers.get_mut(&origin).and_then(Vec::pop);
        }
        self.agenda.truncate(to.agenda);
        self.decisions.truncate(to.level as usize);
        (self.node_count, self.groups, self.units, self.avoided) =
            (to.nodes, to.groups, to.units, to.avoided);
        (self.propagated, self.top, self.current, self.conflict) =
            (to.facts, to.top, to.current, None);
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
                    &mut node.choices,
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
            Claim::In(node) => drop(self.touch(node).groups.pop()),
            Claim::Same(..) => {}
        }
    }
}
