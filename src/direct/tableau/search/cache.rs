//! Blockers from outside the graph: the nodes of earlier models, and closed contexts.

use hashbrown::HashMap;

use super::Search;
use super::blocking::{ParentConditions, Place};
use super::graph::{Blocker, Graph, Kind, NodeId, Sketch, Status};
use crate::direct::tableau::compile::concepts::Concept;

/// The cache stops growing at this many concepts in all labels, which bounds its memory.
const MAX_CACHED_CONCEPTS: usize = 32_000_000;
/// A new node is compared with each cached node of its origin, so one origin keeps only so many.
const MAX_CACHED_NODES: usize = 256;

#[derive(Clone)]
struct CachedNode {
    sketch: Sketch,
    /// Sorted.
    label: Box<[Concept]>,
    universals: Box<[Concept]>,
    conditions: ParentConditions,
}

/// Tree nodes of earlier models whose subtrees touch no root, and so can be grafted into any model.
#[derive(Clone, Default)]
pub(super) struct Cache {
    by_origin: HashMap<Concept, Vec<CachedNode>>,
    concepts: usize,
}

impl Cache {
    fn of(&self, origin: Concept) -> &[CachedNode] {
        self.by_origin.get(&origin).map_or(&[], Vec::as_slice)
    }

    fn insert(&mut self, origin: Concept, node: CachedNode) {
        self.concepts += node.label.len();
        self.by_origin.entry(origin).or_default().push(node);
    }
}

impl Graph {
    fn tree_nodes_from(&self, first: u32) -> impl Iterator<Item = NodeId> {
        let nodes = (first..self.node_count()).map(NodeId);
        nodes.filter(|&node| self[node].state.kind == Kind::Tree)
    }

    /// For each node from `first` on, whether its subtree in the model may touch a root. A block by
    /// a node before `first` is taken to.
    pub fn rooted_from(&self, first: u32) -> Vec<bool> {
        let mut blocked_by: HashMap<NodeId, Vec<NodeId>> = HashMap::new();
        let mut pending = Vec::new();
        for id in self.tree_nodes_from(first) {
            match self[id].state.status {
                Status::Blocked(Blocker::Node(blocker)) if blocker.0 < first => pending.push(id),
                Status::Blocked(Blocker::Node(blocker)) => {
                    blocked_by.entry(blocker).or_default().push(id)
                }
                Status::Fresh | Status::Active => {
                    let mut neighbours = self.live_edges(id).map(|edge| edge.target);
                    if neighbours.any(|other| other != self[id].parent && self[other].is_root()) {
                        pending.push(id);
                    }
                }
                _ => {}
            }
        }
        let mut is_rooted = vec![false; (self.node_count() - first) as usize];
        while let Some(id) = pending.pop() {
            if id.0 >= first
                && !self[id].is_root()
                && !std::mem::replace(&mut is_rooted[(id.0 - first) as usize], true)
            {
                pending.push(self[id].parent);
                pending.extend(blocked_by.get(&id).into_iter().flatten());
            }
        }
        is_rooted
    }
}

impl Search<'_> {
    /// Whether a closed context or a node of an earlier model can stand in the place.
    pub(super) fn is_cached(&self, place: &Place) -> bool {
        let node = &self.solver.graph[place.node];
        let can_stand_in = |cached: &CachedNode| {
            let has = |concept| cached.label.binary_search(&concept).is_ok();
            cached.sketch.may_include(node.label.sketch())
                && self.label_fits(place, has, cached.universals.iter().copied())
                && self.meets(place, &cached.conditions)
        };
        self.is_saturated(place) || self.solver.cache.of(node.origin).iter().any(can_stand_in)
    }

    /// Whether the node has gained nothing beyond its context, and that is closed and fits the
    /// place.
    fn is_saturated(&self, place: &Place) -> bool {
        let (node, saturation) = (&self.solver.graph[place.node], &*self.solver.saturation);
        node.context.is_some_and(|id| {
            let context = &saturation[id];
            // The node started with the context's label.
            context.is_closed
                && node.label.len() == context.label.len()
                && self.label_fits(
                    place,
                    |concept| context.has(concept),
                    context.universals.iter().copied(),
                )
                && !saturation
                    .full_bounds(self.base, id)
                    .any(|bound| self.counts_parent(place, bound))
        })
    }

    /// Remembers the new tree nodes of a finished model that do not depend on a root.
    pub(super) fn fill_cache(&mut self) {
        if !self.base.options.caching || self.solver.cache.concepts > MAX_CACHED_CONCEPTS {
            return;
        }
        let graph = &self.solver.graph;
        let first = if self.question.is_some() {
            self.solver.floor.nodes
        } else {
            0
        };
        let is_rooted = graph.rooted_from(first);
        let is_free = |&id: &NodeId| {
            graph[id].state.status == Status::Active && !is_rooted[(id.0 - first) as usize]
        };
        let free: Vec<NodeId> = graph.tree_nodes_from(first).filter(is_free).collect();
        for id in free {
            self.remember(id);
        }
    }

    fn remember(&mut self, id: NodeId) {
        let node = &self.solver.graph[id];
        let is_full = self.solver.cache.of(node.origin).len() >= MAX_CACHED_NODES;
        if is_full || self.is_cached(&self.place(id)) {
            return;
        }
        let mut label: Box<[Concept]> = node.label.iter().map(|(concept, _)| concept).collect();
        label.sort_unstable();
        let universals = node.universals.iter().map(|&(universal, _)| universal);
        let cached = CachedNode {
            sketch: *node.label.sketch(),
            label,
            universals: universals.collect(),
            conditions: self.parent_conditions(id),
        };
        self.solver.cache.insert(node.origin, cached);
    }
}
