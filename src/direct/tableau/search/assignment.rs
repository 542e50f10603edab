//! The data nodes of one owner together: those that must differ need different values.

use std::collections::BTreeSet;
use std::sync::Arc;

use hashbrown::HashMap;

use super::Search;
use super::colouring::Choices;
use super::graph::{FactId, NodeId, Source};
use super::values::Room;
use crate::Limit;
use crate::datatypes::{Size, Value};
use crate::direct::tableau::compile::roles::Role;

/// A data node as a variable of a colouring problem. It needs `weight` different values.
pub(super) struct Variable {
    pub node: NodeId,
    weight: u64,
    pub room: Room,
}

/// The values of each variable, but no more than there are variables: those are always enough.
pub(super) fn choices(variables: &[Variable]) -> Result<Choices<Value>, Limit> {
    let mut choices = Choices::new();
    let mut first = HashMap::new();
    for (position, Variable { room, .. }) in variables.iter().enumerate() {
        match *first.entry(Arc::as_ptr(&room.domain)).or_insert(position) {
            earlier if earlier < position => choices.push_like(earlier),
            _ => choices.push(room.domain.set.members(variables.len())?),
        }
    }
    Ok(choices)
}

impl Search<'_> {
    /// Takes one step, unless the owner's data nodes can all be given values. Says whether it did.
    /// Those of the `settled` roles need none.
    pub(super) fn check_values(&mut self, owner: NodeId, settled: &[Role]) -> Result<bool, Limit> {
        let edges = self
            .data_edges(owner)
            .filter(|edge| !settled.contains(&edge.role));
        let nodes: Vec<NodeId> = edges.map(|edge| edge.target).collect();
        if self.merge_opaque_literals(&nodes) {
            return Ok(true);
        }
        for &node in &nodes {
            if !self.base.tests.is_empty()
                && self.known_value(node).is_none()
                && let Room {
                    spare: Size::Finite(0),
                    open: Some(range),
                    ..
                } = self.room(node)?
            {
                self.decide(node, range);
                return Ok(true);
            }
        }
        self.check_assignment(nodes)
    }

    /// Whatever its value is, a literal has only one. Says whether two of the nodes had the same.
    fn merge_opaque_literals(&mut self, nodes: &[NodeId]) -> bool {
        let literals = &self.base.opaque_literals;
        if literals.is_empty() {
            return false;
        }
        let mut first = HashMap::new();
        for &node in nodes {
            for position in 0..self.solver.graph[node].label.len() {
                let (concept, fact) = self.solver.graph[node].label.get(position);
                if !literals.contains(&concept) {
                    continue;
                } else if self.split(node) {
                    return true;
                }
                let (earlier, earlier_fact) = *first.entry(concept).or_insert((node, fact));
                if earlier != node {
                    self.merge(earlier, node, Source::Rule, &[earlier_fact, fact]);
                    return true;
                }
            }
        }
        false
    }

    /// Whether something besides a key may keep the data node apart from another.
    pub(super) fn may_have_rivals(&self, node: NodeId) -> bool {
        let node = &self.solver.graph[node];
        let mut roles = node.edges.iter().map(|edge| edge.role);
        !node.groups.is_empty() || roles.any(|role| self.base.roles.has_disjoint(role))
    }

    pub(super) fn variable(&mut self, node: NodeId) -> Result<Variable, Limit> {
        Ok(Variable {
            node,
            weight: self.solver.graph[node].state.weight.into(),
            room: self.room(node)?,
        })
    }

    /// As [`check_values`](Self::check_values), for any data nodes.
    /// Counting may show that they are too many for their values. Otherwise each is put in one
    /// region, they are split until each stands for one, and values are looked for.
    pub(super) fn check_assignment(&mut self, mut nodes: Vec<NodeId>) -> Result<bool, Limit> {
        nodes.sort_unstable();
        nodes.dedup();
        nodes.retain(|&node| self.may_have_rivals(node));
        let variables = nodes.into_iter().map(|node| self.variable(node));
        let mut variables: Vec<Variable> = variables.collect::<Result<_, _>>()?;
        self.drop_unconstrained(&mut variables)?;
        variables.sort_by_key(|variable| variable.room.domain.size);
        let suspects = if let Some(crowded) = self.crowded(&variables)? {
            crowded
        } else if self.decide_region(&variables) || variables.iter().any(|it| self.split(it.node)) {
            return Ok(true);
        } else if let Some(positions) = self.unassignable(&variables)? {
            positions.into_iter().map(|at| &variables[at]).collect()
        } else {
            return Ok(false);
        };
        let reasons = self.explain(&suspects)?;
        let graph = &mut self.solver.graph;
        let mut splittable = suspects.iter().filter(|one| one.weight > 1);
        if splittable
            .clone()
            .all(|one| graph.hold_for_all(one.node, &reasons))
        {
            graph.fail(&reasons);
            return Ok(true);
        }
        Ok(splittable.any(|one| self.split(one.node)))
    }

    /// Puts one of the variables in a tested range that it may or may not be in, and says whether
    /// there was any.
    pub(super) fn decide_region(&mut self, variables: &[Variable]) -> bool {
        let open = variables
            .iter()
            .find_map(|it| Some((it.node, it.room.open?)));
        if let Some((node, range)) = open {
            self.decide(node, range);
        }
        open.is_some()
    }

    /// The facts that make two data nodes differ: a group, or disjoint properties of one owner.
    pub(super) fn why_unequal(&self, a: NodeId, b: NodeId) -> Option<[FactId; 2]> {
        let (roles, graph) = (&self.base.roles, &self.solver.graph);
        graph.common_group(a, b).or_else(|| {
            graph
                .live_edges(a)
                .filter(|edge| roles.has_disjoint(edge.role))
                .find_map(|edge| {
                    let mut others = graph.edges_between(b, edge.target);
                    others
                        .find(|&(role, _)| roles.are_disjoint(edge.role, role))
                        .map(|(_, other)| [edge.fact, other])
                })
        })
    }

    fn must_differ(&self, a: &Variable, b: &Variable) -> bool {
        a.node != b.node && self.why_unequal(a.node, b.node).is_some()
    }

    /// A variable with more spare values than its rivals can take away always finds one, whatever
    /// they do.
    fn drop_unconstrained(&self, variables: &mut Vec<Variable>) -> Result<(), Limit> {
        let total = variables.iter().map(|variable| variable.weight).sum();
        variables.retain(|variable| variable.room.spare < Size::Finite(total));
        let mut position = 0;
        while let Some(variable) = variables.get(position) {
            self.base.deadline().check()?;
            let rivals = variables
                .iter()
                .filter(|other| self.must_differ(variable, other));
            let taken: u64 = rivals.map(|rival| rival.weight).sum();
            if variable.room.spare >= Size::Finite(variable.weight + taken) {
                variables.swap_remove(position);
            } else {
                position += 1;
            }
        }
        Ok(())
    }

    /// Pairwise different variables that outnumber a domain which holds all their values.
    fn crowded<'v>(&self, variables: &'v [Variable]) -> Result<Option<Vec<&'v Variable>>, Limit> {
        for (position, widest) in variables.iter().enumerate() {
            self.base.deadline().check()?;
            if position > 0
                && Arc::ptr_eq(&variables[position - 1].room.domain, &widest.room.domain)
            {
                continue;
            }
            let (mut clique, mut weight) = (vec![widest], widest.weight);
            for other in variables {
                if Size::Finite(weight) <= widest.room.domain.size
                    && clique.iter().all(|member| self.must_differ(member, other))
                    && (Arc::ptr_eq(&other.room.domain, &widest.room.domain)
                        || other.room.domain.set.is_subset(&widest.room.domain.set)?)
                {
                    clique.push(other);
                    weight += other.weight;
                }
            }
            if Size::Finite(weight) > widest.room.domain.size {
                return Ok(Some(clique));
            }
        }
        Ok(None)
    }

    /// The positions of some variables, each of weight one, that cannot all be given values.
    fn unassignable(&self, variables: &[Variable]) -> Result<Option<Vec<usize>>, Limit> {
        let mut rivals = Vec::new();
        for variable in variables {
            self.base.deadline().check()?;
            let is_rival = |&other: &usize| self.must_differ(variable, &variables[other]);
            rivals.push((0..variables.len()).filter(is_rival).collect());
        }
        choices(variables)?.uncolourable(&rivals, self.base.deadline())
    }

    /// The facts that give the variables their ranges and make them differ.
    fn explain(&self, variables: &[&Variable]) -> Result<Vec<FactId>, Limit> {
        let mut reasons = BTreeSet::new();
        for (position, variable) in variables.iter().enumerate() {
            self.base.deadline().check()?;
            reasons.extend(self.ranges(variable.node).map(|(_, fact)| fact));
            if let Some(&(_, membership)) = self.solver.graph[variable.node].groups.first() {
                reasons.insert(membership);
            }
            for earlier in &variables[..position] {
                if let Some(facts) = self.why_unequal(earlier.node, variable.node) {
                    reasons.extend(facts);
                }
            }
        }
        Ok(reasons.into_iter().collect())
    }
}
