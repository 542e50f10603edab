//! The facts as they stood before one stage of the history, for the matcher to find a derivation
//! in.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use super::history::{History, Link, Time};
use crate::datatypes::Facet;
use crate::engine::eval::matcher::Source;
use crate::engine::state::view::View;
use crate::engine::{Flow, Map};
use crate::graph::{Pair, Side, TermId, Triple};
use crate::rules::{Fact, Predicate};

const ANY: TermId = TermId::NONE;

pub(crate) struct EarlierFacts<'a> {
    pub history: &'a History,
    pub view: View<'a>,
    pub before: Time,
    /// Facts that count although they are not earlier: the two halves of a transitive step.
    pub also: &'a [Fact],
}

impl EarlierFacts<'_> {
    /// The pairs of any time that match, and which side they have first.
    fn candidates(
        &self,
        Fact {
            layer,
            triple: [s, p, o],
        }: Fact,
    ) -> (&[(Pair, Time)], Side) {
        let (side, first, second) = if s == ANY && o != ANY {
            (Side::Object, o, s)
        } else {
            (Side::Subject, s, o)
        };
        let pairs = self.history.pairs(layer, p, side);
        let or_least = |term| if term == ANY { TermId(0) } else { term };
        let from = &pairs[pairs
            .partition_point(|entry| entry.0 < Pair::new(or_least(first), or_least(second)))..];
        (
            &from[..from.partition_point(|entry| entry.0 <= Pair::new(first, second))],
            side,
        )
    }

    /// The name by which a test knows a term: the literal, datatype or facet that it is equal to,
    /// or else itself.
    pub fn tested_name(&self, term: TermId) -> TermId {
        let View {
            equality,
            values,
            dictionary,
            ..
        } = self.view;
        let is_known = |&name: &TermId| {
            dictionary.literal(name).is_some()
                || values.datatypes.iter().any(|datatype| datatype.0 == name)
                || dictionary
                    .iri(name)
                    .is_some_and(|iri| Facet::from_iri(iri).is_some())
        };
        std::iter::once(term)
            .chain(equality.names(equality.find(term)))
            .find(is_known)
            .unwrap_or(term)
    }

    /// The nodes of a shortest path of one or more earlier facts from the subject to the object.
    pub fn path(
        &self,
        Fact {
            layer,
            triple: [from, p, to],
        }: Fact,
    ) -> Option<Vec<TermId>> {
        let path = shortest_path(from, to, |node| {
            let (pairs, _) = self.candidates(Fact {
                layer,
                triple: [node, p, ANY],
            });
            pairs
                .iter()
                .filter(|entry| entry.1 < self.before)
                .map(|entry| (entry.0.second(), ()))
                .collect()
        })?;
        Some(
            std::iter::once(from)
                .chain(path.into_iter().map(|step| step.0))
                .collect(),
        )
    }
}

impl History {
    /// The links from one term to another that is equal to it.
    pub(in crate::engine) fn links_between(&self, from: TermId, to: TermId) -> Option<Vec<Link>> {
        let links = |node| {
            self.links
                .get(&node)
                .into_iter()
                .flatten()
                .map(|link| (link.other, *link))
                .collect()
        };
        Some(
            shortest_path(from, to, links)?
                .into_iter()
                .map(|step| step.1)
                .collect(),
        )
    }
}

/// Breadth first; each step is the node reached and the edge taken. There is at least one step.
fn shortest_path<E: Copy>(
    from: TermId,
    to: TermId,
    edges: impl Fn(TermId) -> Vec<(TermId, E)>,
) -> Option<Vec<(TermId, E)>> {
    let mut came_by: Map<TermId, (TermId, E)> = Map::default();
    let mut queue = VecDeque::from([from]);
    while !came_by.contains_key(&to) {
        let node = queue.pop_front()?;
        for (next, edge) in edges(node) {
            came_by.entry(next).or_insert_with(|| {
                queue.push_back(next);
                (node, edge)
            });
        }
    }
    let nodes = std::iter::successors(Some(to), |node| {
        Some(came_by[node].0).filter(|&previous| previous != from)
    });
    let mut path: Vec<(TermId, E)> = nodes.map(|node| (node, came_by[&node].1)).collect();
    path.reverse();
    Some(path)
}

impl Source for EarlierFacts<'_> {
    fn canonical(&self, term: TermId) -> TermId {
        self.history.constant(term, self.before)
    }

    fn each(
        &self,
        pattern @ Fact {
            layer,
            triple: [s, p, o],
        }: Fact,
        visit: &mut dyn FnMut(Triple) -> Flow,
    ) -> Flow {
        if p == ANY {
            return self.history.predicates(layer).try_for_each(|p| {
                self.each(
                    Fact {
                        layer,
                        triple: [s, p, o],
                    },
                    visit,
                )
            });
        }
        let agrees = |fact: &&Fact| {
            fact.triple
                .iter()
                .zip(pattern.triple)
                .all(|(&has, want)| want == ANY || has == want)
        };
        self.also
            .iter()
            .filter(|fact| fact.layer == layer)
            .filter(agrees)
            .try_for_each(|fact| visit(fact.triple))?;
        let (pairs, side) = self.candidates(pattern);
        for &(pair, _) in pairs.iter().filter(|entry| entry.1 < self.before) {
            let pair = if side == Side::Subject {
                pair
            } else {
                pair.swapped()
            };
            visit([pair.first(), p, pair.second()])?;
        }
        ControlFlow::Continue(())
    }

    fn estimate(&self, pattern: Fact) -> u64 {
        match pattern.triple {
            [ANY, ANY, ANY] => u64::MAX,
            [_, ANY, _] => 1 << 10,
            _ => self.candidates(pattern).0.len() as u64,
        }
    }

    /// A test counts only if the equalities that it relies on were known in time.
    fn test(&self, predicate: Predicate, args: &[TermId]) -> bool {
        let is_early = |link: &Link| link.time < self.before;
        let is_named_in_time = |&term: &TermId| {
            let name = self.tested_name(term);
            name == term
                || self
                    .history
                    .links_between(term, name)
                    .is_some_and(|links| links.iter().all(is_early))
        };
        let now: Vec<TermId> = args.iter().map(|&term| self.view.canonical(term)).collect();
        let passes = self.view.test(predicate, &now);
        match predicate {
            Predicate::NotEqual if args[0] == args[1] => {
                passes
                    && self
                        .history
                        .links
                        .get(&args[0])
                        .is_some_and(|links| links.iter().any(is_early))
            }
            Predicate::NotEqual => passes,
            Predicate::Equal if args[0] == args[1] => true,
            Predicate::Equal if now[0] == now[1] && self.view.parse(now[0]).is_none() => false,
            _ => passes && args.iter().all(is_named_in_time),
        }
    }
}
