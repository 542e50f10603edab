//! The model that a finished completion graph stands for, cut off at a depth, for tests to check.

use hashbrown::HashMap;

use crate::direct::tableau::compile::concepts::Concept;
use crate::direct::tableau::compile::roles::Role;
use crate::direct::tableau::search::Solver;
use crate::direct::tableau::search::graph::{Blocker, Kind, NodeId, State, Status};

#[derive(Default)]
pub(crate) struct Element {
    pub label: Vec<Concept>,
    pub is_data: bool,
    /// Its successors were left out.
    pub is_cut_off: bool,
    /// Elements that share one differ. Each is a group, with the parent that it was copied for.
    pub groups: Vec<(String, Option<usize>)>,
}

#[derive(Default)]
pub(crate) struct Unravelling {
    pub elements: Vec<Element>,
    pub edges: Vec<(usize, Role, usize)>,
}

impl Solver {
    /// Breadth first, until there are about `size` elements.
    pub fn unravel(&self, size: usize) -> Unravelling {
        let graph = &self.graph;
        let mut model = Unravelling::default();
        let add = |model: &mut Unravelling, node: NodeId, copied_for: Option<usize>| {
            model.elements.push(Element {
                label: graph[node]
                    .label
                    .iter()
                    .map(|(concept, _)| concept)
                    .collect(),
                is_data: graph[node].state.kind == Kind::Data,
                is_cut_off: false,
                groups: graph[node]
                    .groups
                    .iter()
                    .map(|(group, _)| (format!("{group:?}"), copied_for))
                    .collect(),
            });
            model.elements.len() - 1
        };
        let roots = (0..graph.node_count())
            .map(NodeId)
            .filter(|&node| graph[node].is_root() && graph[node].is_alive());
        let mut pending: Vec<(NodeId, usize)> = roots
            .map(|root| (root, add(&mut model, root, None)))
            .collect();
        let mut shared: HashMap<NodeId, usize> = pending.iter().copied().collect();
        let mut next = 0;
        while let Some(&(node, element)) = pending.get(next) {
            next += 1;
            let is_root = graph[node].is_root();
            let mut targets: Vec<NodeId> = graph.live_edges(node).map(|edge| edge.target).collect();
            targets.sort_unstable();
            targets.dedup();
            let is_cut_off = !is_root && model.elements.len() > size;
            for target in targets {
                let State {
                    kind,
                    status,
                    weight,
                    ..
                } = graph[target].state;
                let copies: Vec<usize> = match kind {
                    _ if target == node => vec![element],
                    _ if !is_root && target == graph[node].parent => continue,
                    Kind::Root(_) => vec![shared[&target]],
                    Kind::Data if is_root && weight == 1 => {
                        vec![
                            *shared
                                .entry(target)
                                .or_insert_with(|| add(&mut model, target, None)),
                        ]
                    }
                    Kind::Data => (0..weight)
                        .map(|_| add(&mut model, target, (!is_root).then_some(element)))
                        .collect(),
                    Kind::Tree if graph[target].parent != node => continue,
                    Kind::Tree if is_cut_off => {
                        model.elements[element].is_cut_off = true;
                        continue;
                    }
                    Kind::Tree => {
                        let original = match status {
                            Status::Blocked(Blocker::Node(blocker)) => blocker,
                            Status::Active | Status::Fresh => target,
                            other => panic!("a child of an active node is {other:?}"),
                        };
                        let copies: Vec<usize> = (0..weight)
                            .map(|_| add(&mut model, original, None))
                            .collect();
                        pending.extend(copies.iter().map(|&copy| (original, copy)));
                        copies
                    }
                };
                for (role, _) in graph.edges_between(node, target) {
                    model
                        .edges
                        .extend(copies.iter().map(|&copy| (element, role, copy)));
                }
            }
        }
        model
    }
}
