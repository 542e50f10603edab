//! Keys (Table 9), applied when the graph is otherwise complete.
//!
//! Two individuals share a data value when they have the same literal or the same data node. Any
//! other data nodes of key properties get different values, or are merged if those are
//! [`scarce`](super::scarce).

use std::collections::{BTreeMap, BTreeSet};

use super::Search;
use super::graph::{FactId, NodeId, Source};
use crate::Limit;
use crate::direct::tableau::compile::Key;
use crate::direct::tableau::compile::concepts::Concept;

/// A value of a key property.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Token {
    /// The mark of a named individual.
    Object(Concept),
    /// Its value may be known or not.
    Literal(Concept),
    /// A data node whose value is not known.
    Data(NodeId),
}

/// A member of a key's class.
pub(super) struct Holder {
    pub node: NodeId,
    pub membership: FactId,
    /// By property of the key, each value with the facts that give it.
    pub values: Vec<BTreeMap<Token, [FactId; 2]>>,
}

impl Holder {
    /// The facts by which the two share a value for each property of the key, if they do.
    fn why_agrees_with(&self, other: &Self) -> Option<Vec<FactId>> {
        let mut reasons = Vec::new();
        for (these, those) in self.values.iter().zip(&other.values) {
            let shared = these
                .iter()
                .find_map(|(token, &this)| Some([this, *those.get(token)?]));
            reasons.extend(shared?.as_flattened());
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
        for holders in &holders {
            if self.merge_holders(holders)? {
                return Ok(true);
            }
        }
        self.compare_scarce(&holders)
    }

    pub(super) fn individual_nodes(&self) -> impl Iterator<Item = NodeId> {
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
                    .map(|(mark, fact)| (Token::Object(mark), [fact; 2]))
                    .collect()
            });
            let data = key.data_roles.iter().map(|&role| {
                let edges = graph
                    .live_edges(node)
                    .filter(|edge| base.roles.is_sub(edge.role, role));
                edges
                    .flat_map(|edge| self.tokens(edge.target, edge.fact))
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

    /// What stands for the value of the data node, which the fact `edge` leads to.
    fn tokens(&self, node: NodeId, edge: FactId) -> impl Iterator<Item = (Token, [FactId; 2])> {
        let label = self.solver.graph[node].label.iter();
        let literals = label.filter(|(concept, _)| {
            self.base.only_value(*concept).is_some() || self.base.opaque_literals.contains(concept)
        });
        let is_unknown = self.known_value(node).is_none();
        literals
            .map(move |(literal, fact)| (Token::Literal(literal), [edge, fact]))
            .chain(is_unknown.then_some((Token::Data(node), [edge; 2])))
    }

    /// Merges the holders that agree on the key, and says whether there were any. They are sorted
    /// into buckets by one property after another, so no two are compared that do not agree.
    fn merge_holders(&mut self, holders: &[Holder]) -> Result<bool, Limit> {
        let mut buckets = BTreeSet::from([Vec::from_iter(0..holders.len())]);
        for property in 0..holders.first().map_or(0, |holder| holder.values.len()) {
            for bucket in std::mem::take(&mut buckets) {
                let mut by_value: BTreeMap<Token, Vec<usize>> = BTreeMap::new();
                for position in bucket {
                    self.tick()?;
                    for &token in holders[position].values[property].keys() {
                        by_value.entry(token).or_default().push(position);
                    }
                }
                buckets.extend(by_value.into_values().filter(|bucket| bucket.len() > 1));
            }
        }
        let mut any = false;
        for bucket in buckets {
            let mut kept: Option<&Holder> = None;
            for holder in bucket.into_iter().map(|position| &holders[position]) {
                self.tick()?;
                let graph = &self.solver.graph;
                match kept.filter(|kept| graph[kept.node].is_alive()) {
                    _ if !graph[holder.node].is_alive() => {}
                    Some(kept) => {
                        let reasons = holder.why_agrees_with(kept);
                        let reasons = reasons.expect("those in one bucket agree");
                        self.merge(holder.node, kept.node, Source::Rule, &reasons);
                        any = true;
                    }
                    None => kept = Some(holder),
                }
            }
        }
        Ok(any)
    }
}
