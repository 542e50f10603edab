//! Merging two nodes into one, and making a tree node a root.

use super::Search;
use super::graph::{Claim, FactId, Graph, Kind, NodeId, Source, Status};

impl Search<'_> {
    /// Makes a tree node a root. That says nothing about the model, and so needs no reason.
    pub(super) fn promote(&mut self, node: NodeId) {
        self.split(node);
        let graph = &mut self.solver.graph;
        let rank = graph.next_rank();
        // Its parent no longer serves it as a witness.
        graph.update(node, |state| {
            state.kind = Kind::Root(rank);
            state.supplied = 0;
            state.is_counted = false;
        });
        self.activate(node);
    }

    /// Merges towards roots and ancestors, and prunes the tree below the node that goes.
    pub(super) fn merge(&mut self, a: NodeId, b: NodeId, source: Source, reasons: &[FactId]) {
        let graph = &mut self.solver.graph;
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
        let (is_root, parent) = (graph[kept].is_root(), graph[gone].parent);
        self.guesses += u64::from(is_root && graph[same].level > 0);
        if self.split(gone) && is_root {
            self.note_seated(gone, parent);
        }
        let graph = &mut self.solver.graph;
        graph.prune_below(gone);
        graph.update(gone, |state| state.status = Status::Merged(kept));
        graph.node_mut(gone).merged_by = same;
        graph.hand_over(gone, kept, same);
        for position in 0..graph[gone].edges.len() {
            let neighbour = self.solver.graph[gone].edges[position].target;
            if self.solver.graph[neighbour].state.is_shared {
                self.recount(neighbour);
            }
        }
    }

    pub(super) fn decide_merge(&mut self, a: NodeId, b: NodeId) {
        let graph = &mut self.solver.graph;
        graph.decisions.push(graph.checkpoint());
        self.merge(a, b, Source::Decision, &[]);
    }
}

impl Graph {
    /// Takes a tree node out of the model, with all below it.
    pub fn prune(&mut self, node: NodeId) {
        self.prune_below(node);
        self.update(node, |state| state.status = Status::Pruned);
    }

    fn prune_below(&mut self, top: NodeId) {
        let mut pruned = self.descendants(top);
        // Splitting needs the parent that made a node, so data nodes that stand for many are made
        // anew.
        let neighbours = self.live_edges(top).map(|edge| edge.target);
        pruned.extend(
            neighbours.filter(|&node| self[node].is_child_of(top) && self[node].state.weight > 1),
        );
        for node in pruned {
            self.update(node, |state| state.status = Status::Pruned);
        }
    }

    /// Gives `kept` the groups, concepts and edges of `gone`, which the fact `same` merged into it.
    fn hand_over(&mut self, gone: NodeId, kept: NodeId, same: FactId) {
        for position in 0..self[gone].groups.len() {
            let (group, fact) = self[gone].groups[position];
            self.join(kept, group, Source::Rule, &[fact, same]);
        }
        for position in 0..self[gone].label.len() {
            let (concept, fact) = self[gone].label.get(position);
            self.derive(kept, concept, &[fact, same]);
        }
        for position in 0..self[gone].edges.len() {
            let edge = self[gone].edges[position];
            let target = if edge.target == gone {
                kept
            } else {
                edge.target
            };
            if self[target].is_alive() {
                self.add_edge((kept, edge.role, target), Source::Rule, &[edge.fact, same]);
            }
        }
    }
}
