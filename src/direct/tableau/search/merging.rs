//! Making successors, splitting a node that stands for many, and merging two nodes into one.

use super::Search;
use super::graph::{Claim, FactId, Graph, Group, Kind, NodeId, Source, Status};
use crate::direct::tableau::compile::rules::Count;

impl Graph {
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
}

impl Search<'_> {
    /// Makes a child that stands for `weight` of the successors which the at-least restriction
    /// `demand` asks for.
    pub(super) fn add_successor(
        &mut self,
        parent: NodeId,
        demand: FactId,
        group: Option<Group>,
        weight: u32,
    ) {
        let (base, graph) = (self.base, &mut self.engine.graph);
        let Claim::Is(_, restriction) = graph[demand].claim else {
            unreachable!("a demand is a concept")
        };
        let Count { role, filler, .. } = base.count(restriction);
        let kind = if base.roles.is_data(role) {
            Kind::Data
        } else {
            Kind::Tree
        };
        let child = graph.add_node(kind, parent, filler, weight);
        if let Some(group) = group {
            graph.join(child, group, Source::Rule, &[demand]);
        }
        graph.derive(child, filler, &[demand]);
        graph.add_edge((parent, role, child), Source::Rule, &[demand]);
        if kind == Kind::Tree {
            base.globals
                .iter()
                .for_each(|&global| graph.derive(child, global, &[]));
            let context = self.engine.saturation.known_successor(restriction);
            graph.node_mut(child).context = context;
            for &concept in context
                .iter()
                .flat_map(|&context| &self.engine.saturation[context].label)
            {
                graph.derive(child, concept, &[demand]);
            }
        }
    }

    /// Leaves the node standing for one successor, and makes a new one for the rest. Says whether
    /// there were any.
    pub(super) fn split(&mut self, id: NodeId) -> bool {
        let graph = &mut self.engine.graph;
        let (parent, weight) = (graph[id].parent, graph[id].state.weight);
        if weight > 1 {
            let (group, membership) = graph[id].groups[0];
            let demand = graph.reasons(membership)[0];
            graph.update(id, |state| state.weight = 1);
            self.add_successor(parent, demand, Some(group), weight - 1);
        }
        weight > 1
    }

    /// Makes a tree node a root. That says nothing about the model, and so needs no reason.
    pub(super) fn promote(&mut self, node: NodeId) {
        self.split(node);
        let graph = &mut self.engine.graph;
        let rank = graph.next_rank();
        // Its parent no longer serves it as a witness.
        graph.update(node, |state| {
            (state.kind, state.supplied, state.is_counted) = (Kind::Root(rank), 0, false)
        });
        self.activate(node);
    }

    /// Merges towards roots and ancestors, and prunes the tree below the node that goes.
    pub(super) fn merge(&mut self, a: NodeId, b: NodeId, source: Source, reasons: &[FactId]) {
        let graph = &mut self.engine.graph;
        let same = graph.record(Claim::Same(a, b), source, reasons);
        let seniority = |node: NodeId| match graph[node].state.kind {
            Kind::Root(rank) => (false, rank),
            _ => (true, node.0),
        };
        let (kept, gone) = if seniority(a) < seniority(b) {
            (a, b)
        } else {
            (b, a)
        };
        self.split(gone);
        let graph = &mut self.engine.graph;
        let mut pruned = graph.descendants(gone);
        // Splitting needs the parent that made a node, so data nodes that stand for many are made
        // anew.
        let neighbours = graph.live_edges(gone).map(|edge| edge.target);
        pruned.extend(
            neighbours
                .filter(|&node| graph[node].is_child_of(gone) && graph[node].state.weight > 1),
        );
        pruned
            .into_iter()
            .for_each(|node| graph.update(node, |state| state.status = Status::Pruned));
        graph.update(gone, |state| state.status = Status::Merged(kept));
        graph.node_mut(gone).merged_by = same;
        for position in 0..graph[gone].groups.len() {
            let (group, fact) = graph[gone].groups[position];
            graph.join(kept, group, Source::Rule, &[fact, same]);
        }
        for position in 0..graph[gone].label.len() {
            let (concept, fact) = graph[gone].label.get(position);
            graph.derive(kept, concept, &[fact, same]);
        }
        for position in 0..graph[gone].edges.len() {
            let edge = graph[gone].edges[position];
            let target = if edge.target == gone {
                kept
            } else {
                edge.target
            };
            if graph[target].is_alive() {
                graph.add_edge((kept, edge.role, target), Source::Rule, &[edge.fact, same]);
            }
        }
    }

    pub(super) fn decide_merge(&mut self, a: NodeId, b: NodeId) {
        let graph = &mut self.engine.graph;
        graph.decisions.push(graph.checkpoint());
        self.merge(a, b, Source::Decision, &[]);
    }
}
