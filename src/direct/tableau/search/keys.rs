//! Keys (Table 9), applied when the graph is otherwise complete.
//!
//! First the data nodes of key properties that have, or may be forced to have, the same value are
//! merged. Two individuals then share a value exactly when they share a node.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::Search;
use super::graph::{FactId, NodeId, Source};
use crate::Limit;
use crate::datatypes::Size;
use crate::direct::tableau::compile::Key;
use crate::direct::tableau::compile::concepts::Concept;

/// A value of a key property.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Token {
    /// The mark of a named individual.
    Object(Concept),
    Data(NodeId),
}

/// A member of a key's class. With each value goes the fact that gives it.
struct Holder {
    node: NodeId,
    membership: FactId,
    /// By property of the key.
    values: Vec<BTreeMap<Token, FactId>>,
}

impl Holder {
    /// The facts by which the two share a value for each property of the key, if they do.
    fn why_agrees_with(&self, other: &Self) -> Option<Vec<FactId>> {
        let mut reasons = Vec::new();
        for (these, those) in self.values.iter().zip(&other.values) {
            let shared = these
                .iter()
                .find_map(|(token, &this)| Some([this, *those.get(token)?]));
            reasons.extend(shared?);
        }
        reasons.extend([self.membership, other.membership]);
        Some(reasons)
    }
}

impl Search<'_> {
    /// Says whether anything changed.
    pub(super) fn apply_keys(&mut self) -> Result<bool, Limit> {
        if self.base.keys.is_empty() || self.solver.graph.first_changed >= self.solver.floor.nodes {
            return Ok(false);
        }
        let holders: Vec<Vec<Holder>> =
            self.base.keys.iter().map(|key| self.holders(key)).collect();
        let tokens = holders
            .iter()
            .flatten()
            .flat_map(|holder| &holder.values)
            .flat_map(BTreeMap::keys);
        let mut data: Vec<NodeId> = tokens
            .filter_map(|token| match *token {
                Token::Data(node) => Some(node),
                Token::Object(_) => None,
            })
            .collect();
        data.sort_unstable();
        data.dedup();
        if self.merge_literals(&data) {
            return Ok(true);
        }
        for holders in &holders {
            if self.merge_holders(holders)? {
                return Ok(true);
            }
        }
        self.compare_scarce(&data)
    }

    fn individual_nodes(&self) -> impl Iterator<Item = NodeId> {
        (0..self.base.individuals.len() as u32)
            .map(NodeId)
            .filter(|&node| self.solver.graph[node].is_alive())
    }

    fn holders(&self, key: &Key) -> Vec<Holder> {
        let (base, graph) = (self.base, &self.solver.graph);
        let holder = |node: NodeId| {
            let label = &graph[node].label;
            let membership = label.fact(key.class)?;
            let objects = key.object_roles.iter().map(|role| {
                let marks = label
                    .iter()
                    .filter(|(concept, _)| base.key_marks.get(concept) == Some(role));
                marks
                    .map(|(mark, fact)| (Token::Object(mark), fact))
                    .collect()
            });
            let data = key.data_roles.iter().map(|&role| {
                let edges = graph
                    .live_edges(node)
                    .filter(|edge| base.roles.is_sub(edge.role, role));
                edges
                    .map(|edge| (Token::Data(edge.target), edge.fact))
                    .collect()
            });
            Some(Holder {
                node,
                membership,
                values: objects.chain(data).collect(),
            })
        };
        self.individual_nodes().filter_map(holder).collect()
    }

    /// Merges the data nodes that have the same literal, and says whether there were any.
    fn merge_literals(&mut self, data: &[NodeId]) -> bool {
        let mut first = HashMap::new();
        let mut any = false;
        for &node in data {
            let Some((value, fact)) = self.known_value(node) else {
                continue;
            };
            let (earlier, earlier_fact) = *first.entry(value).or_insert((node, fact));
            if earlier != node {
                self.merge(earlier, node, Source::Rule, &[earlier_fact, fact]);
                any = true;
            }
        }
        any
    }

    /// Merges the holders that agree on the key, and says whether there were any. Only those that
    /// share a value of its first property are compared.
    fn merge_holders(&mut self, holders: &[Holder]) -> Result<bool, Limit> {
        let mut by_first: BTreeMap<Option<Token>, Vec<&Holder>> = BTreeMap::new();
        for holder in holders {
            match holder.values.first() {
                Some(values) => {
                    for &token in values.keys() {
                        by_first.entry(Some(token)).or_default().push(holder);
                    }
                }
                None => by_first.entry(None).or_default().push(holder),
            }
        }
        let mut any = false;
        for bucket in by_first.values() {
            for (position, a) in bucket.iter().enumerate() {
                for b in &bucket[..position] {
                    self.tick()?;
                    if !self.solver.graph[a.node].is_alive() {
                        break;
                    }
                    if let Some(reasons) = a.why_agrees_with(b)
                        && self.solver.graph[b.node].is_alive()
                    {
                        self.merge(a.node, b.node, Source::Rule, &reasons);
                        any = true;
                    }
                }
            }
        }
        Ok(any)
    }

    /// Decides, of two data nodes with few values to choose from, whether they are the same.
    fn compare_scarce(&mut self, data: &[NodeId]) -> Result<bool, Limit> {
        let all: Vec<NodeId> = self
            .individual_nodes()
            .flat_map(|owner| self.data_neighbours(owner))
            .collect();
        let total = all
            .iter()
            .map(|&node| u64::from(self.solver.graph[node].state.weight))
            .sum();
        let (mut open, mut literals) = (Vec::new(), Vec::new());
        for &node in data {
            if self.known_value(node).is_some() {
                literals.push(node);
            } else if self.domain(node)?.size < Size::Finite(total) {
                open.push(node);
            }
        }
        // Owners that share only literals cannot take a value from one another.
        if open.is_empty() {
            return Ok(false);
        }
        for (position, &node) in open.iter().enumerate() {
            if self.split(node) {
                return Ok(true);
            }
            for &other in open[..position].iter().chain(&literals) {
                self.tick()?;
                if self.solver.graph.common_group(node, other).is_some() {
                    continue;
                }
                let (this, that) = (self.domain(node)?, self.domain(other)?);
                if !this.set.is_disjoint(&that.set)? {
                    self.decide_merge(node, other);
                    return Ok(true);
                }
            }
        }
        self.check_assignment(all)
    }
}
