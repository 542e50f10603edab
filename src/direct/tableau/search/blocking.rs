//! Anywhere blocking, by nodes of this graph and by those in the [cache](super::cache).
//!
//! In the model a blocked node is replaced by a copy of its blocker with everything below it. That
//! is sound when the blocker has the node's whole label and gets on with the node's parent. Two
//! nodes that agree as pairwise blocking asks always pass this test, so the search terminates; most
//! blocks come much sooner.

use smallvec::SmallVec;

use super::Search;
use super::counting::total_weight;
use super::graph::{Blocker, Kind, NodeId, Status};
use crate::direct::tableau::compile::concepts::Concept;
use crate::direct::tableau::compile::roles::Role;
use crate::direct::tableau::compile::rules::NumberRestriction;

/// What a blocker's number restrictions ask of a new parent.
#[derive(Clone, Default)]
pub(super) struct ParentConditions {
    /// The at-least restrictions that its own parent may be a witness of.
    needs: Vec<Concept>,
    /// The at-most restrictions that its other neighbours use up.
    full: Vec<Concept>,
}

/// A tree node with the roles of its edges to its parent.
pub(super) struct Place {
    pub node: NodeId,
    parent: NodeId,
    roles: SmallVec<[Role; 4]>,
}

impl Search<'_> {
    pub(super) fn place(&self, node: NodeId) -> Place {
        let graph = &self.solver.graph;
        let parent = graph[node].parent;
        let edges = graph.edges_between(node, parent);
        Place {
            node,
            parent,
            roles: edges.map(|(role, _)| role).collect(),
        }
    }

    /// Whether the number restriction, on a node in this place, would count the parent.
    pub(super) fn counts_parent(&self, place: &Place, restriction: Concept) -> bool {
        let NumberRestriction { role, filler, .. } = self.base.restriction(restriction);
        place
            .roles
            .iter()
            .any(|&up| self.base.roles.is_sub(up, role))
            && self.solver.graph[place.parent].label.has(filler)
    }

    pub(super) fn parent_conditions(&self, blocker: NodeId) -> ParentConditions {
        let graph = &self.solver.graph;
        let place = self.place(blocker);
        let is_full = |&restriction: &Concept| {
            let bound = self.base.restriction(restriction);
            !self.counts_parent(&place, restriction)
                && total_weight(&graph.neighbours(self.base, blocker, bound)) >= bound.count.into()
        };
        let demands = graph[blocker].demands.iter().map(|&(demand, _)| demand);
        let bounds = graph[blocker].bounds.iter().map(|&(bound, _)| bound);
        ParentConditions {
            needs: demands
                .filter(|&demand| self.counts_parent(&place, demand))
                .collect(),
            full: bounds.filter(is_full).collect(),
        }
    }

    pub(super) fn meets(&self, place: &Place, conditions: &ParentConditions) -> bool {
        let counts_parent = |&restriction: &Concept| self.counts_parent(place, restriction);
        conditions.needs.iter().all(counts_parent) && !conditions.full.iter().any(counts_parent)
    }

    /// Whether a node with this label could stand in the place, its number restrictions apart.
    pub(super) fn label_fits(
        &self,
        place: &Place,
        has: impl Fn(Concept) -> bool,
        mut universals: impl Iterator<Item = Concept>,
    ) -> bool {
        let (base, graph) = (self.base, &self.solver.graph);
        let (node, parent) = (&graph[place.node], &graph[place.parent]);
        let is_counted_anew = |&(bound, _): &(Concept, _)| {
            let NumberRestriction { role, filler, .. } = base.restriction(bound);
            !node.label.has(filler)
                && has(filler)
                && place
                    .roles
                    .iter()
                    .any(|up| base.roles.is_sub(up.inverse(), role))
        };
        let holds_of_parent = |universal| {
            let mut sent = place
                .roles
                .iter()
                .filter_map(|&up| base.across(universal, up));
            sent.all(|concept| parent.label.has(concept))
        };
        node.label.iter().rev().all(|(concept, _)| has(concept))
            && universals.all(holds_of_parent)
            && !parent.bounds.iter().any(is_counted_anew)
    }

    /// Whether the node `id` can block the node in this place.
    fn blocks(&self, id: NodeId, place: &Place) -> bool {
        let graph = &self.solver.graph;
        let (blocker, blocked) = (&graph[id], &graph[place.node]);
        let universals = blocker.universals.iter().map(|&(universal, _)| universal);
        // The copy keeps the blocker's edges to roots, which must not run into the edges to the new
        // parent.
        let keeps_edges_apart = || {
            blocker.parent == place.parent
                || !graph[place.parent].is_root()
                || graph.edges_between(id, place.parent).next().is_none()
        };
        blocker.label.sketch().may_include(blocked.label.sketch())
            && id != place.node
            && blocker.state.status == Status::Active
            && blocker.state.kind == Kind::Tree
            && self.label_fits(place, |concept| blocker.label.has(concept), universals)
            && keeps_edges_apart()
            && self.meets(place, &self.parent_conditions(id))
    }

    fn find_blocker(&self, id: NodeId) -> Option<Blocker> {
        let (graph, place) = (&self.solver.graph, self.place(id));
        if self.is_cached(&place) {
            return Some(Blocker::Cached);
        }
        // An active node must not be blocked by its own descendant, which is younger.
        let is_active = graph[id].state.status == Status::Active;
        let mut candidates = graph
            .blockers(graph[id].origin)
            .iter()
            .filter(|&&other| !is_active || other < id);
        candidates
            .find(|&&other| self.blocks(other, &place))
            .map(|&other| Blocker::Node(other))
    }

    fn block(&mut self, node: NodeId, blocker: Blocker) {
        let graph = &mut self.solver.graph;
        if graph[node].state.status == Status::Active {
            for below in graph.descendants(node) {
                graph.update(below, |state| state.status = Status::Hidden);
            }
        }
        graph.update(node, |state| state.status = Status::Blocked(blocker));
        self.note_checked(node);
    }

    fn note_checked(&mut self, node: NodeId) {
        let graph = &mut self.solver.graph;
        graph.clock += 1;
        graph.node_mut(node).checked = graph.clock;
    }

    /// Has the node's rules applied, and its hidden children compared with the blockers again.
    pub(super) fn activate(&mut self, node: NodeId) {
        let graph = &mut self.solver.graph;
        graph.update(node, |state| state.status = Status::Active);
        if graph[node].state.kind == Kind::Tree {
            graph.list_blocker(node);
        }
        for child in graph.children(node) {
            if graph[child].state.status == Status::Hidden {
                graph.update(child, |state| state.status = Status::Fresh);
                graph.wake(child);
            }
        }
        graph.wake(node);
    }

    /// Blocks or activates a fresh node, unless an ancestor turns out to be blocked.
    pub(super) fn block_or_activate(&mut self, node: NodeId) {
        if let Some(blocker) = self.find_blocker(node) {
            return self.block(node, blocker);
        }
        self.block_grown();
        if self.solver.graph[node].state.status == Status::Fresh {
            self.activate(node);
        }
    }

    /// A label is often complete only when the node has descendants, so active nodes are compared
    /// again as they grow.
    fn block_grown(&mut self) {
        while let Some(grown) = self.solver.graph.grown.pop() {
            let graph = &mut self.solver.graph;
            graph.node_mut(grown).has_grown = false;
            if grown.0 >= graph.node_count() || graph[grown].state.status != Status::Active {
                continue;
            }
            // The children of roots are finitely many, so they need no second look.
            if graph[grown].state.kind != Kind::Tree {
                continue;
            }
            for node in [grown].into_iter().chain(graph.children(grown)) {
                if self.solver.graph[node].state.status == Status::Active
                    && let Some(blocker) = self.find_blocker(node)
                {
                    self.block(node, blocker);
                }
            }
        }
    }

    /// Checks the blocks that a change may have broken, and says whether any node has to be visited
    /// again.
    pub(super) fn reopen_blocked(&mut self) -> bool {
        let (floor, graph) = (self.solver.floor.nodes, &self.solver.graph);
        let first = if graph.first_changed >= floor {
            floor
        } else {
            0
        };
        let mut any = false;
        for id in (first..graph.node_count()).rev().map(NodeId) {
            let graph = &self.solver.graph;
            let node = &graph[id];
            let Status::Blocked(blocker) = node.state.status else {
                continue;
            };
            let is_unchanged = |one: NodeId| {
                graph[one].changed.max(graph[graph[one].parent].changed) < node.checked
            };
            let holds = match blocker {
                Blocker::Cached => is_unchanged(id) || self.is_cached(&self.place(id)),
                Blocker::Node(other) => {
                    is_unchanged(id) && is_unchanged(other) || self.blocks(other, &self.place(id))
                }
            };
            if holds {
                self.note_checked(id);
            } else {
                let graph = &mut self.solver.graph;
                graph.update(id, |state| state.status = Status::Fresh);
                graph.wake(id);
                any = true;
            }
        }
        any
    }
}
