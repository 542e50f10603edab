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

impl Search<'_> {
    /// Says whether anything changed.
    pub(super) fn apply_keys(&mut self) -> Result<bool, Limit> {
        if self.base.keys.is_empty() || self.engine.graph.first_changed >= self.engine.floor.nodes {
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
            .filter_map(|token| {
                if let Token::Data(node) = *token {
                    Some(node)
                } else {
                    None
                }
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
            .filter(|&node| self.engine.graph[node].is_alive())
    }

    fn holders(&self, key: &Key) -> Vec<Holder> {
        let (base, graph) = (self.base, &self.engine.graph);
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

    fn merge_holders(&mut self, holders: &[Holder]) -> Result<bool, Limit> {
        let mut by_first: BTreeMap<Option<Token>, Vec<&Holder>> = BTreeMap::new();
        for holder in holders {
            match holder.values.first() {
                Some(values) => values
                    .keys()
                    .for_each(|&token| by_first.entry(Some(token)).or_default().push(holder)),
                None => by_first.entry(None).or_default().push(holder),
            }
        }
        let mut any = false;
        for bucket in by_first.values() {
            for (position, a) in bucket.iter().enumerate() {
                for b in &bucket[..position] {
                    self.tick()?;
                    if !self.engine.graph[a.node].is_alive() {
                        break;
                    }
                    let shared = a.values.iter().zip(&b.values).map(|(these, those)| {
                        these
                            .iter()
                            .find_map(|(token, &this)| Some([this, *those.get(token)?]))
                    });
                    if let Some(shared) = shared.collect::<Option<Vec<_>>>()
                        && self.engine.graph[b.node].is_alive()
                    {
                        let reasons: Vec<FactId> = shared
                            .into_iter()
                            .flatten()
                            .chain([a.membership, b.membership])
                            .collect();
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
            .map(|&node| u64::from(self.engine.graph[node].state.weight))
            .sum();
        let (mut open, mut literals) = (Vec::new(), Vec::new());
        for &node in data {
            if self.known_value(node).is_some() {
                literals.push(node);
            } else if self.domain(node)?.size < Size::Finite(total) {
                open.push(node);
            }
        }
        for (position, &node) in open.iter().enumerate() {
            if self.split(node) {
                return Ok(true);
            }
            for &other in open[..position].iter().chain(&literals) {
                self.tick()?;
                if self.engine.graph.common_group(node, other).is_none()
                    && !self
                        .domain(node)?
                        .set
                        .is_disjoint(&self.domain(other)?.set)?
                {
                    self.decide_merge(node, other);
                    return Ok(true);
                }
            }
        }
        self.check_assignment(all)
    }
}
