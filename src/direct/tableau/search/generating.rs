//! At-least restrictions: making the successors that they demand.
//!
//! `≥n R.C` makes one child of weight `n`, in a group of its own. Splitting takes one member out of
//! such a child, and the group keeps the two apart.

use hashbrown::HashMap;

use super::Search;
use super::graph::{Claim, FactId, Group, Kind, NodeId, Source};
use crate::Limit;
use crate::direct::tableau::compile::rules::NumberRestriction;

/// Each takes a pass over the edges, and the clock is read only between steps.
const MAX_DEMANDS_AT_ONCE: usize = 32;

impl Search<'_> {
    /// Makes the successors for the first demand that lacks them. Says whether the node needs
    /// another visit.
    pub(super) fn generate(&mut self, id: NodeId) -> Result<bool, Limit> {
        let node = &self.solver.graph[id];
        let open = &node.demands[node.state.supplied as usize..];
        let (open, later) = open.split_at(open.len().min(MAX_DEMANDS_AT_ONCE));
        let has_more = !later.is_empty();
        let met = open
            .iter()
            .take_while(|&&(demand, _)| self.is_supplied(id, self.base.restriction(demand)))
            .count();
        let lacking = open.get(met).copied();
        if !open.is_empty() {
            self.solver.graph.update(id, |state| {
                state.supplied += met as u32 + u32::from(lacking.is_some());
                state.is_counted &= !state.is_shared;
            });
        }
        let Some((demand, fact)) = lacking else {
            return Ok(has_more);
        };
        let NumberRestriction { count, role, .. } = self.base.restriction(demand);
        if !self.base.roles.is_data(role) {
            self.solver.saturate_successor(self.base, demand)?;
        }
        let group = (count > 1).then(|| self.solver.graph.add_group());
        let (nodes, weight) = if self.base.options.weights {
            (1, count)
        } else {
            (count, 1)
        };
        for _ in 0..nodes {
            self.tick()?;
            self.add_successor(id, fact, group, weight);
        }
        Ok(true)
    }

    /// Whether the node has enough neighbours for the demand that are known to differ.
    fn is_supplied(&self, id: NodeId, demand: NumberRestriction) -> bool {
        let graph = &self.solver.graph;
        if demand.count == 1 {
            return graph[id].edges.iter().any(|edge| {
                let target = &graph[edge.target];
                self.base.roles.is_sub(edge.role, demand.role)
                    && target.label.has(demand.filler)
                    && target.is_alive()
                    && !graph.is_stray(id, edge.target)
            });
        }
        let mut weights: HashMap<Group, u64> = HashMap::new();
        for neighbour in graph.neighbours(self.base, id, demand) {
            if graph.is_stray(id, neighbour.node) {
                continue;
            }
            for (position, &(group, _)) in graph[neighbour.node].groups.iter().enumerate() {
                // Only the group that a node was made in is known to hold all its members.
                *weights.entry(group).or_default() +=
                    if position == 0 { neighbour.weight } else { 1 };
            }
        }
        weights
            .values()
            .any(|&weight| weight >= demand.count.into())
    }

    /// Makes a child that stands for `weight` of the successors which the at-least restriction
    /// `demand` asks for.
    pub(super) fn add_successor(
        &mut self,
        parent: NodeId,
        demand: FactId,
        group: Option<Group>,
        weight: u32,
    ) {
        let (base, graph) = (self.base, &mut self.solver.graph);
        let Claim::Is(_, restriction) = graph[demand].claim else {
            unreachable!("a demand is a concept")
        };
        let NumberRestriction { role, filler, .. } = base.restriction(restriction);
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
            for &global in &base.globals {
                graph.derive(child, global, &[]);
            }
            let context = self.solver.saturation.known_successor(restriction);
            graph.node_mut(child).context = context;
            if let Some(context) = context {
                for &concept in &self.solver.saturation[context].label {
                    graph.derive(child, concept, &[demand]);
                }
            }
        }
    }

    /// Leaves the node standing for one successor, and makes a new one for the rest. Says whether
    /// there were any. The rest of a share is left to the parent, which finds that it lacks them.
    pub(super) fn split(&mut self, id: NodeId) -> bool {
        let graph = &mut self.solver.graph;
        let (parent, weight) = (graph[id].parent, graph[id].state.weight);
        if weight > 1 && graph[id].state.is_share {
            graph.update(id, |state| state.weight = 1);
            self.recount(parent);
        } else if weight > 1 {
            let (group, membership) = graph[id].groups[0];
            let demand = graph.reasons(membership)[0];
            graph.update(id, |state| state.weight = 1);
            self.add_successor(parent, demand, Some(group), weight - 1);
        }
        weight > 1
    }
}
