//! Data nodes: each needs a value in all its ranges, and those that must differ need different
//! ones.

use std::collections::BTreeSet;
use std::sync::Arc;

use hashbrown::HashMap;

use super::Search;
use super::graph::{FactId, Kind, NodeId};
use crate::Limit;
use crate::datatypes::{SetError, Size, Value, ValueSet};
use crate::direct::tableau::compile::concepts::Concept;

/// The memo is emptied when it has this many entries.
const MAX_DOMAINS: usize = 100_000;

impl From<SetError> for Limit {
    fn from(error: SetError) -> Self {
        Self::Size(error.to_string())
    }
}

/// The values that a data node may take.
pub(super) struct Domain {
    pub set: ValueSet,
    pub size: Size,
}

/// The intersections worked out so far, by their sorted ranges.
#[derive(Clone, Default)]
pub(super) struct Domains(HashMap<Vec<Concept>, Arc<Domain>>);

/// A data node as a variable of a colouring problem. It needs `weight` different values.
struct Variable {
    node: NodeId,
    weight: u64,
    domain: Arc<Domain>,
}

impl<'a> Search<'a> {
    /// The literal in the node's label, if it has one.
    pub(super) fn known_value(&self, node: NodeId) -> Option<(&'a Value, FactId)> {
        let node = &self.solver.graph[node];
        if node.state.kind != Kind::Data {
            return None;
        }
        node.label
            .iter()
            .find_map(|(concept, fact)| Some((self.base.only_value(concept)?, fact)))
    }

    pub(super) fn ranges(&self, node: NodeId) -> impl Iterator<Item = (Concept, FactId)> {
        self.solver.graph[node]
            .label
            .iter()
            .filter(|&(concept, _)| self.base.values_of(concept).is_some())
    }

    /// The values that are in all of the node's ranges.
    pub(super) fn domain(&mut self, node: NodeId) -> Result<Arc<Domain>, Limit> {
        let mut ranges: Vec<Concept> = self.ranges(node).map(|(concept, _)| concept).collect();
        if let Some(&literal) = ranges
            .iter()
            .find(|&&range| self.base.only_value(range).is_some())
        {
            ranges = vec![literal];
        }
        ranges.sort_unstable();
        let memo = &mut self.solver.domains.0;
        if let Some(domain) = memo.get(&ranges) {
            return Ok(domain.clone());
        }
        self.base.deadline().check()?;
        let mut sets = ranges
            .iter()
            .filter_map(|&range| self.base.value_set(range));
        let set = sets.try_fold(ValueSet::all(), |so_far, next| so_far.intersection(&next))?;
        let domain = Arc::new(Domain {
            size: set.size()?,
            set,
        });
        if memo.len() == MAX_DOMAINS {
            memo.clear();
        }
        memo.insert(ranges, domain.clone());
        Ok(domain)
    }

    /// Fails if the range just added leaves the node no value.
    pub(super) fn check_range(
        &mut self,
        node: NodeId,
        range: Concept,
        fact: FactId,
    ) -> Result<(), Limit> {
        let base = self.base;
        let excludes = |range: Concept, value| {
            base.values_of(range)
                .is_some_and(|one| one.set.contains(value) == range.is_negated())
        };
        let conflict = if let Some(value) = base.only_value(range) {
            self.ranges(node)
                .find(|&(other, _)| excludes(other, value))
                .map(|(_, other)| vec![fact, other])
        } else if let Some((value, literal)) = self.known_value(node) {
            excludes(range, value).then(|| vec![fact, literal])
        } else {
            let is_empty = self.domain(node)?.size == Size::Finite(0);
            is_empty.then(|| self.ranges(node).map(|(_, fact)| fact).collect())
        };
        if let Some(facts) = conflict {
            self.solver.graph.fail(&facts);
        }
        Ok(())
    }

    pub(super) fn data_neighbours(&self, owner: NodeId) -> impl Iterator<Item = NodeId> {
        let graph = &self.solver.graph;
        graph
            .live_edges(owner)
            .map(|edge| edge.target)
            .filter(|&node| graph[node].state.kind == Kind::Data)
    }

    /// Fails, or splits a node, unless the owner's data nodes can all be given values. Says whether
    /// it did either.
    pub(super) fn check_values(&mut self, owner: NodeId) -> Result<bool, Limit> {
        let nodes = self.data_neighbours(owner).collect();
        self.check_assignment(nodes)
    }

    /// The variables for those of the nodes that may have to differ from another.
    fn variables(&mut self, mut nodes: Vec<NodeId>) -> Result<Vec<Variable>, Limit> {
        let (base, graph) = (self.base, &self.solver.graph);
        nodes.retain(|&node| {
            !graph[node].groups.is_empty()
                || graph[node]
                    .edges
                    .iter()
                    .any(|edge| base.roles.has_disjoint(edge.role))
        });
        nodes.sort_unstable();
        nodes.dedup();
        let mut variables = Vec::new();
        for node in nodes {
            let weight = self.solver.graph[node].state.weight.into();
            variables.push(Variable {
                node,
                weight,
                domain: self.domain(node)?,
            });
        }
        Ok(variables)
    }

    /// As [`check_values`](Self::check_values), for any data nodes. Counting may show that they are
    /// too many for their values. Otherwise they are split until each stands for one, and then
    /// searched.
    pub(super) fn check_assignment(&mut self, nodes: Vec<NodeId>) -> Result<bool, Limit> {
        let mut variables = self.variables(nodes)?;
        self.drop_unconstrained(&mut variables)?;
        variables.sort_by_key(|variable| variable.domain.size);
        let crowded = self.crowded(&variables)?;
        let suspects = crowded
            .clone()
            .unwrap_or_else(|| variables.iter().collect());
        let splittable: Vec<NodeId> = suspects
            .iter()
            .filter(|one| one.weight > 1)
            .map(|one| one.node)
            .collect();
        if crowded.is_none() && splittable.is_empty() && self.can_assign(&variables)? {
            return Ok(false);
        }
        if crowded.is_some() || splittable.is_empty() {
            let reasons = self.explain(&suspects)?;
            if splittable
                .iter()
                .all(|&node| self.solver.graph.hold_for_all(node, &reasons))
            {
                self.solver.graph.fail(&reasons);
                return Ok(true);
            }
        }
        Ok(self.split(splittable[0]))
    }

    /// The facts that make two data nodes differ: a group, or disjoint properties of one owner.
    fn why_unequal(&self, a: NodeId, b: NodeId) -> Option<[FactId; 2]> {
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

    /// A variable with more values than its rivals can take away always finds one, whatever they
    /// do.
    fn drop_unconstrained(&self, variables: &mut Vec<Variable>) -> Result<(), Limit> {
        let total = variables.iter().map(|variable| variable.weight).sum();
        variables.retain(|variable| variable.domain.size < Size::Finite(total));
        let mut position = 0;
        while let Some(variable) = variables.get(position) {
            self.base.deadline().check()?;
            let rivals = variables
                .iter()
                .filter(|other| self.must_differ(variable, other));
            let taken: u64 = rivals.map(|rival| rival.weight).sum();
            if variable.domain.size >= Size::Finite(variable.weight + taken) {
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
            if position > 0 && Arc::ptr_eq(&variables[position - 1].domain, &widest.domain) {
                continue;
            }
            let (mut clique, mut weight) = (vec![widest], widest.weight);
            for other in variables {
                if Size::Finite(weight) <= widest.domain.size
                    && clique.iter().all(|member| self.must_differ(member, other))
                    && (Arc::ptr_eq(&other.domain, &widest.domain)
                        || other.domain.set.is_subset(&widest.domain.set)?)
                {
                    clique.push(other);
                    weight += other.weight;
                }
            }
            if Size::Finite(weight) > widest.domain.size {
                return Ok(Some(clique));
            }
        }
        Ok(None)
    }

    /// Backtracking over variables of weight one. Their domains are smaller than the weight of all
    /// data nodes together.
    fn can_assign(&mut self, variables: &[Variable]) -> Result<bool, Limit> {
        let mut options = Vec::new();
        let mut rivals: Vec<Vec<usize>> = Vec::new();
        for (position, variable) in variables.iter().enumerate() {
            self.base.deadline().check()?;
            options.push(variable.domain.set.members(variables.len())?);
            rivals.push(
                (0..position)
                    .filter(|&other| self.must_differ(variable, &variables[other]))
                    .collect(),
            );
        }
        let mut chosen: Vec<usize> = Vec::new();
        let mut from = 0;
        while let Some(values) = options.get(chosen.len()) {
            self.tick()?;
            let taken = |value| {
                rivals[chosen.len()]
                    .iter()
                    .any(|&rival| options[rival][chosen[rival]] == values[value])
            };
            match (from..values.len()).find(|&value| !taken(value)) {
                Some(value) => {
                    chosen.push(value);
                    from = 0;
                }
                None => match chosen.pop() {
                    Some(last) => from = last + 1,
                    None => return Ok(false),
                },
            }
        }
        Ok(true)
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
