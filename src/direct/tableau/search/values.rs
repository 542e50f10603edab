//! One data node: it needs a value in all its ranges, and tells its owners which tests that passes.

use std::sync::Arc;

use super::Search;
use super::graph::{Edge, FactId, Kind, NodeId};
use crate::Limit;
use crate::datatypes::{Size, Value};
use crate::direct::tableau::compile::concepts::Concept;
use crate::direct::tableau::compile::regions::Test;
use crate::direct::tableau::domains::{Constraints, Domain};

/// The values that a data node may take.
pub(super) struct Room {
    pub domain: Arc<Domain>,
    /// How many of them it can take with no decision on a tested range, and such a range.
    pub spare: Size,
    pub open: Option<Concept>,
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

    fn constraints(&self, node: NodeId) -> Constraints {
        let label = self.solver.graph[node].label.iter();
        Constraints::of(self.base, label.map(|(concept, _)| concept))
    }

    pub(super) fn room(&mut self, node: NodeId) -> Result<Room, Limit> {
        let (base, mut constraints) = (self.base, self.constraints(node));
        if let Some(literal) = constraints.literal(base) {
            constraints = Constraints::of(base, [literal].into_iter());
        }
        let domains = &mut self.solver.domains;
        let domain = domains.of(base, &constraints.ranges)?;
        let mut room = Room {
            spare: domain.size,
            open: None,
            domain,
        };
        if !constraints.tests.is_empty() {
            let placement = domains.place(base, &room.domain, &constraints.tests)?;
            room.spare = placement.spare;
            room.open = placement.open.first().map(|test| test.range);
            if room.spare == Size::Finite(0) {
                self.widen(node, &constraints.ranges, &placement.open, &mut room)?;
            }
        }
        Ok(room)
    }

    /// Every value passes one of the `open` tests. But a value is spare as well if its owners have
    /// the triggers of those already. If none is, the range to try is the first that cannot be
    /// avoided together with those before it, so that few triggers are derived.
    fn widen(
        &mut self,
        node: NodeId,
        ranges: &[Concept],
        open: &[Test],
        room: &mut Room,
    ) -> Result<(), Limit> {
        let (base, graph, domains) = (self.base, &self.solver.graph, &mut self.solver.domains);
        let is_news = |test: &&Test| {
            let mut owners = graph.live_edges(node).map(|edge| &graph[edge.target]);
            owners.any(|owner| !owner.label.has(test.trigger))
        };
        let avoided: Vec<Concept> = open
            .iter()
            .filter(is_news)
            .map(|test| !test.range)
            .collect();
        room.spare = domains.of(base, &[ranges, &avoided].concat())?.size;
        if room.spare == Size::Finite(0) {
            let last = domains
                .enough_to_empty(base, ranges, &avoided)
                .checked_sub(1);
            room.open = last.map(|last| !avoided[last]);
        }
        Ok(())
    }

    /// Fails if the node's ranges leave it no value, and otherwise signals the tests that it
    /// passes. `fact` has added a range or tests. Of several that come together, the last does the
    /// work.
    pub(super) fn place_value(&mut self, node: NodeId, fact: FactId) -> Result<(), Limit> {
        let (base, label) = (self.base, &self.solver.graph[node].label);
        let last = label.iter().rfind(|&(it, _)| base.is_constraint(it));
        if last.is_some_and(|(_, last)| last != fact) {
            return Ok(());
        }
        let constraints = self.constraints(node);
        if let Some(literal) = constraints.literal(base) {
            self.place_literal(node, literal, &constraints.tests);
            return Ok(());
        }
        let domain = self.solver.domains.of(base, &constraints.ranges)?;
        if domain.is_empty() {
            let reasons = self.why_outside(node, None);
            self.solver.graph.fail(&reasons);
        } else if !constraints.tests.is_empty() {
            let placement = self
                .solver
                .domains
                .place(base, &domain, &constraints.tests)?;
            for test in &placement.passed {
                if !self.solver.graph[node].label.has(test.signal) {
                    let reasons = self.why_outside(node, Some(!test.range));
                    self.solver.graph.derive(node, test.signal, &reasons);
                }
            }
        }
        Ok(())
    }

    fn place_literal(&mut self, node: NodeId, literal: Concept, tests: &[usize]) {
        let fact = self.solver.graph[node].label.fact(literal);
        let fact = fact.expect("the literal is from the label");
        let excluding = self
            .ranges(node)
            .find(|&(range, _)| self.base.excludes(range, literal));
        if let Some((_, other)) = excluding {
            return self.solver.graph.fail(&[fact, other]);
        }
        for test in self.base.passed_by(literal, tests) {
            self.solver.graph.derive(node, test.signal, &[fact]);
        }
    }

    /// A few facts by which the node has no value in `range`, or none at all. They depend on the
    /// earliest decisions that will do, so that no choice is undone for nothing.
    fn why_outside(&mut self, node: NodeId, range: Option<Concept>) -> Vec<FactId> {
        let mut all: Vec<(Concept, FactId)> = self.ranges(node).collect();
        all.sort_by_key(|&(_, fact)| self.solver.graph[fact].level);
        let (ranges, facts): (Vec<Concept>, Vec<FactId>) = all.into_iter().unzip();
        let culprits = self.solver.domains.culprits(self.base, range, &ranges);
        culprits.into_iter().map(|at| facts[at]).collect()
    }

    pub(super) fn data_edges(&self, owner: NodeId) -> impl Iterator<Item = Edge> {
        let graph = &self.solver.graph;
        let edges = graph.live_edges(owner);
        edges.filter(|edge| graph[edge.target].state.kind == Kind::Data)
    }
}
