//! The completion graph: nodes with labels, and the edges between them.
//!
//! [`node`] has what is kept for one node, and [`label`] its concepts. Each addition is a fact on
//! the [`trail`], which names the facts that it follows from and can be undone to a [`Checkpoint`].

mod label;
mod node;
mod trail;

use std::ops::Index;

pub(super) use self::label::Sketch;
pub(super) use self::node::{Blocker, Edge, Group, Kind, Node, NodeId, Note, State, Status, Trait};
pub(super) use self::trail::{Checkpoint, Claim, Fact, FactId, Source};
use crate::direct::tableau::compile::concepts::Concept;
use crate::direct::tableau::compile::roles::Role;

/// An entry of the agenda, with the position of the one below it on the stack.
#[derive(Clone, Copy)]
struct Waiting {
    node: NodeId,
    below: Option<u32>,
}

#[derive(Clone, Default)]
pub(super) struct Graph {
    /// Those from `node_count` on are empty, and kept for their buffers.
    nodes: Vec<Node>,
    node_count: u32,
    /// The trail.
    facts: Vec<Fact>,
    /// The reasons of all facts, end to end.
    reasons: Vec<FactId>,
    /// How many facts have had their rules applied.
    propagated: u32,
    /// What each [`update`](Self::update) overwrote.
    old_states: Vec<(NodeId, State)>,
    groups: u32,
    /// The graph just before each decision.
    pub decisions: Vec<Checkpoint>,
    /// Facts that cannot all hold.
    pub conflict: Option<Vec<FactId>>,
    /// A stack of the nodes to visit, as a linked list, so that a checkpoint need only keep its
    /// top.
    agenda: Vec<Waiting>,
    top: Option<u32>,
    /// The node being visited.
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
    /// How many of the individuals with atoms to avoid have had their turn.
    pub avoided: usize,
    /// Orders the changes of nodes and the checks of their blocks. It is not undone.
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

    /// Roughly the bytes in use. Nodes and facts count more than once, for the lists and labels
    /// that they fill.
    pub fn size(&self) -> usize {
        self.node_count as usize * 2 * size_of::<Node>()
            + self.facts.len() * 3 * size_of::<Fact>()
            + self.reasons.len() * size_of::<FactId>()
            + self.old_states.len() * size_of::<(NodeId, State)>()
            + self.agenda.len() * size_of::<Waiting>()
            + self.decisions.len() * size_of::<Checkpoint>()
    }

    /// Frees the buffers that larger graphs have left.
    pub fn shrink(&mut self) {
        self.nodes.truncate(self.node_count as usize);
        self.grown.retain(|node| node.0 < self.node_count);
        self.nodes.shrink_to_fit();
        self.facts.shrink_to_fit();
        self.reasons.shrink_to_fit();
    }

    /// For what is not undone, or is undone with the fact it comes from.
    pub fn node_mut(&mut self, node: NodeId) -> &mut Node {
        &mut self.nodes[node.0 as usize]
    }

    /// The node, marked as changed, so that blocks which rest on it are checked again.
    fn touch(&mut self, node: NodeId) -> &mut Node {
        self.first_changed = self.first_changed.min(node.0);
        let node = &mut self.nodes[node.0 as usize];
        node.changed = self.clock;
        node
    }

    /// Changes the state of a node in a way that can be undone.
    pub fn update(&mut self, node: NodeId, change: impl FnOnce(&mut State)) {
        self.old_states.push((node, self[node].state));
        change(&mut self.touch(node).state);
    }

    pub fn add_node(&mut self, kind: Kind, parent: NodeId, origin: Concept, weight: u32) -> NodeId {
        let id = NodeId(self.node_count);
        let born = self.level();
        self.node_count += 1;
        if self.nodes.len() < self.node_count as usize {
            self.nodes.push(Node::default());
        }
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
        node.parent = parent;
        node.origin = origin;
        node.born = born;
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

    /// The node that `node` was merged into by facts that depend on no decision, or itself.
    pub fn certain_survivor(&self, mut node: NodeId) -> NodeId {
        while let Status::Merged(into) = self[node].state.status
            && self[self[node].merged_by].level == 0
        {
            node = into;
        }
        node
    }

    /// The merges that took a node to its survivor.
    pub fn merges_from(&self, mut node: NodeId) -> impl Iterator<Item = FactId> {
        std::iter::from_fn(move || {
            let Status::Merged(into) = self[node].state.status else {
                return None;
            };
            Some(self[std::mem::replace(&mut node, into)].merged_by)
        })
    }

    /// The live tree nodes below `top`.
    pub fn descendants(&self, top: NodeId) -> Vec<NodeId> {
        let mut found = self.children(top);
        let mut next = 0;
        while let Some(&node) = found.get(next) {
            found.extend(self.children(node));
            next += 1;
        }
        found
    }

    pub fn children(&self, parent: NodeId) -> Vec<NodeId> {
        let targets = self.live_edges(parent).map(|edge| edge.target);
        let is_child =
            |&node: &NodeId| self[node].state.kind == Kind::Tree && self[node].parent == parent;
        let mut children: Vec<NodeId> = targets.filter(is_child).collect();
        children.sort_unstable();
        children.dedup();
        children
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
            let role = if is_reversed {
                edge.role.inverse()
            } else {
                edge.role
            };
            (role, edge.fact)
        })
    }

    #[inline]
    pub fn derive(&mut self, node: NodeId, concept: Concept, reasons: &[FactId]) {
        self.add(node, concept, Source::Rule, reasons);
    }

    /// Adds a concept to a label, which is a clash if its negation is there.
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

    pub fn note(&mut self, node: NodeId, note: Note, source: Source, reasons: &[FactId]) -> FactId {
        let fact = self.record(Claim::Note(node), source, reasons);
        self.node_mut(node).notes.push((note, fact));
        fact
    }

    /// Has the node visited before those that are already waiting.
    pub fn wake(&mut self, node: NodeId) {
        let is_on_top = |top: u32| self.agenda[top as usize].node == node;
        if self.current != Some(node) && !self.top.is_some_and(is_on_top) {
            self.agenda.push(Waiting {
                node,
                below: self.top,
            });
            self.top = Some(self.agenda.len() as u32 - 1);
        }
    }

    /// The node being visited, or else the next that waits.
    pub fn node_to_visit(&mut self) -> Option<NodeId> {
        if self.current.is_none() {
            let Waiting { node, below } = self.agenda[self.top? as usize];
            self.current = Some(node);
            self.top = below;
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
}
