//! Anywhere blocking, by nodes of this graph and of models found before.
//!
//! In the model a blocked node is replaced by a copy of its blocker with everything below it. That
//! is sound when the blocker has the node's whole label and gets on with the node's parent. Two
//! nodes that agree as pairwise blocking asks always pass this test, so the search terminates; most
//! blocks come much sooner.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::Search;
use super::graph::{Blocker, Kind, NodeId, Status};
use super::label::Sketch;
use crate::direct::tableau::compile::concepts::Concept;
use crate::direct::tableau::compile::roles::Role;
use crate::direct::tableau::compile::rules::Count;

/// The cache holds at most this many concepts in all, and this many nodes of one origin.
const MAX_CACHED_CONCEPTS: usize = 32_000_000;
const MAX_CACHED_NODES: usize = 256;

/// What a blocker's number restrictions ask of a new parent.
#[derive(Clone, Default)]
struct Terms {
    /// The at-least restrictions that its own parent may be a witness of.
    needs: Vec<Concept>,
    /// The at-most restrictions that its other neighbours use up.
    full: Vec<Concept>,
}

#[derive(Clone)]
struct CachedNode {
    sketch: Sketch,
    /// Sorted.
    label: Box<[Concept]>,
    universals: Box<[Concept]>,
    terms: Terms,
}

/// Tree nodes of earlier models whose subtrees touch no root, and so can be grafted into any model.
#[derive(Clone, Default)]
pub(super) struct Cache {
    by_origin: HashMap<Concept, Vec<CachedNode>>,
    concepts: usize,
}

/// A tree node with the roles of its edges to its parent.
struct Place {
    node: NodeId,
    parent: NodeId,
    roles: SmallVec<[Role; 4]>,
}

impl Search<'_> {
    fn place(&self, node: NodeId) -> Place {
        let parent = self.engine.graph[node].parent;
        Place {
            node,
            parent,
            roles: self
                .engine
                .graph
                .edges_between(node, parent)
                .map(|(role, _)| role)
                .collect(),
        }
    }

    fn counts_parent(&self, place: &Place, restriction: Concept) -> bool {
        let Count { role, filler, .. } = self.base.count(restriction);
        place
            .roles
            .iter()
            .any(|&up| self.base.roles.is_sub(up, role))
            && self.engine.graph[place.parent].label.has(filler)
    }

    fn terms(&self, blocker: NodeId) -> Terms {
        let (graph, place) = (&self.engine.graph, self.place(blocker));
        let is_full = |&restriction: &Concept| {
            let bound = self.base.count(restriction);
            !self.counts_parent(&place, restriction)
                && graph
                    .neighbours(self.base, blocker, bound)
                    .iter()
                    .map(|one| one.weight)
                    .sum::<u64>()
                    >= bound.count.into()
        };
        let demands = graph[blocker].demands.iter().map(|demand| demand.0);
        Terms {
            needs: demands
                .filter(|&demand| self.counts_parent(&place, demand))
                .collect(),
            full: graph[blocker]
                .bounds
                .iter()
                .map(|bound| bound.0)
                .filter(is_full)
                .collect(),
        }
    }

    fn meets(&self, place: &Place, terms: &Terms) -> bool {
        terms
            .needs
            .iter()
            .all(|&demand| self.counts_parent(place, demand))
            && !terms
                .full
                .iter()
                .any(|&bound| self.counts_parent(place, bound))
    }

    /// Whether a node with this label could stand in the place, its number restrictions apart.
    fn suits(
        &self,
        place: &Place,
        has: impl Fn(Concept) -> bool,
        mut universals: impl Iterator<Item = Concept>,
    ) -> bool {
        let (base, graph) = (self.base, &self.engine.graph);
        let (node, parent) = (&graph[place.node], &graph[place.parent]);
        let is_counted_anew = |&(bound, _): &(Concept, _)| {
            let Count { role, filler, .. } = base.count(bound);
            !node.label.has(filler)
                && has(filler)
                && place
                    .roles
                    .iter()
                    .any(|up| base.roles.is_sub(up.inverse(), role))
        };
        node.label.iter().rev().all(|(concept, _)| has(concept))
            && universals.all(|universal| {
                place
                    .roles
                    .iter()
                    .filter_map(|&up| base.across(universal, up))
                    .all(|sent| parent.label.has(sent))
            })
            && !parent.bounds.iter().any(is_counted_anew)
    }

    fn blocks(&self, id: NodeId, place: &Place) -> bool {
        let graph = &self.engine.graph;
        let blocker = &graph[id];
        blocker.label.sketch().may_include(graph[place.node].label.sketch())
            && id != place.node
            && blocker.state.status == Status::Active
            && blocker.state.kind == Kind::Tree
            && self.suits(place, |concept| blocker.label.has(concept), blocker.universals.iter().map(|one| one.0))
            // The copy keeps the blocker's edges to roots, which must not run into the edges to the
            // new parent.
            && (blocker.parent == place.parent
                || !graph[place.parent].is_root()
                || graph.edges_between(id, place.parent).next().is_none())
            && self.meets(place, &self.terms(id))
    }

    fn is_saturated(&self, place: &Place) -> bool {
        let (node, saturation) = (&self.engine.graph[place.node], &*self.engine.saturation);
        node.context.is_some_and(|id| {
            let context = &saturation[id];
            // The node started with the context's label.
            context.is_closed
                && node.label.len() == context.label.len()
                && self.suits(
                    place,
                    |concept| context.has(concept),
                    context.universals.iter().copied(),
                )
                && !saturation
                    .full_bounds(self.base, id)
                    .any(|bound| self.counts_parent(place, bound))
        })
    }

    fn is_cached(&self, place: &Place) -> bool {
        let node = &self.engine.graph[place.node];
        self.is_saturated(place)
            || self
                .engine
                .cache
                .by_origin
                .get(&node.origin)
                .into_iter()
                .flatten()
                .any(|cached| {
                    cached.sketch.may_include(node.label.sketch())
                        && self.suits(
                            place,
                            |one| cached.label.binary_search(&one).is_ok(),
                            cached.universals.iter().copied(),
                        )
                        && self.meets(place, &cached.terms)
                })
    }

    fn find_blocker(&self, id: NodeId) -> Option<Blocker> {
        let (graph, place) = (&self.engine.graph, self.place(id));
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
        let graph = &mut self.engine.graph;
        if graph[node].state.status == Status::Active {
            for below in graph.descendants(node) {
                graph.update(below, |state| state.status = Status::Hidden);
            }
        }
        graph.update(node, |state| state.status = Status::Blocked(blocker));
        self.note_checked(node);
    }

    fn note_checked(&mut self, node: NodeId) {
        let graph = &mut self.engine.graph;
        graph.clock += 1;
        graph.node_mut(node).checked = graph.clock;
    }

    pub(super) fn activate(&mut self, node: NodeId) {
        let graph = &mut self.engine.graph;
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
    pub(super) fn settle_status(&mut self, node: NodeId) {
        if let Some(blocker) = self.find_blocker(node) {
            return self.block(node, blocker);
        }
        self.block_grown();
        if self.engine.graph[node].state.status == Status::Fresh {
            self.activate(node);
        }
    }

    /// A label is often complete only when the node has descendants, so active nodes are compared
    /// again as they grow.
    fn block_grown(&mut self) {
        while let Some(grown) = self.engine.graph.grown.pop() {
            let graph = &mut self.engine.graph;
            graph.node_mut(grown).has_grown = false;
            if grown.0 >= graph.node_count() || graph[grown].state.status != Status::Active {
                continue;
            }
            // The children of roots are finitely many, so they need no second look.
            if graph[grown].state.kind != Kind::Tree {
                continue;
            }
            for node in [grown].into_iter().chain(graph.children(grown)) {
                if self.engine.graph[node].state.status == Status::Active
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
        let (floor, graph) = (self.engine.floor.nodes, &self.engine.graph);
        let first = if graph.first_changed >= floor {
            floor
        } else {
            0
        };
        let mut any = false;
        for id in (first..graph.node_count()).rev().map(NodeId) {
            let graph = &self.engine.graph;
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
                self.engine
                    .graph
                    .update(id, |state| state.status = Status::Fresh);
                self.engine.graph.wake(id);
                any = true;
            }
        }
        any
    }

    /// Remembers the new tree nodes of a finished model that do not depend on a root.
    pub(super) fn fill_cache(&mut self) {
        if !self.base.options.caching || self.engine.cache.concepts > MAX_CACHED_CONCEPTS {
            return;
        }
        let graph = &self.engine.graph;
        let first = if self.question.is_some() {
            self.engine.floor.nodes
        } else {
            0
        };
        let new = || {
            (first..graph.node_count())
                .map(NodeId)
                .filter(|&node| graph[node].state.kind == Kind::Tree)
        };
        let mut blocked_by: HashMap<NodeId, Vec<NodeId>> = HashMap::new();
        let mut pending = Vec::new();
        for id in new() {
            match graph[id].state.status {
                Status::Blocked(Blocker::Node(blocker)) if blocker.0 < first => pending.push(id),
                Status::Blocked(Blocker::Node(blocker)) => {
                    blocked_by.entry(blocker).or_default().push(id)
                }
                Status::Fresh | Status::Active => {
                    let mut others = graph
                        .live_edges(id)
                        .filter(|edge| edge.target != graph[id].parent);
                    pending.extend(
                        others
                            .any(|edge| graph[edge.target].is_root())
                            .then_some(id),
                    );
                }
                _ => {}
            }
        }
        let mut is_rooted = vec![false; (graph.node_count() - first) as usize];
        while let Some(id) = pending.pop() {
            if id.0 >= first
                && !graph[id].is_root()
                && !std::mem::replace(&mut is_rooted[(id.0 - first) as usize], true)
            {
                pending.push(graph[id].parent);
                pending.extend(blocked_by.get(&id).into_iter().flatten());
            }
        }
        let free = new().filter(|&id| {
            graph[id].state.status == Status::Active && !is_rooted[(id.0 - first) as usize]
        });
        for id in free.collect::<Vec<_>>() {
            self.cache(id);
        }
    }

    fn cache(&mut self, id: NodeId) {
        let node = &self.engine.graph[id];
        let is_full = self
            .engine
            .cache
            .by_origin
            .get(&node.origin)
            .is_some_and(|all| all.len() >= MAX_CACHED_NODES);
        if is_full || self.is_cached(&self.place(id)) {
            return;
        }
        let mut label: Box<[Concept]> = node.label.iter().map(|(concept, _)| concept).collect();
        label.sort_unstable();
        let universals = node
            .universals
            .iter()
            .map(|universal| universal.0)
            .collect();
        let cached = CachedNode {
            sketch: *node.label.sketch(),
            label,
            universals,
            terms: self.terms(id),
        };
        self.engine.cache.concepts += cached.label.len();
        self.engine
            .cache
            .by_origin
            .entry(node.origin)
            .or_default()
            .push(cached);
    }
}
