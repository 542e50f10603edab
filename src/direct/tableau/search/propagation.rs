//! The deterministic rules, applied to each fact once.

use smallvec::SmallVec;

use super::Search;
use super::graph::{Claim, FactId, Kind, NodeId, Source};
use crate::Limit;
use crate::direct::tableau::compile::concepts::{Concept, Shape};
use crate::direct::tableau::compile::roles::Role;
use crate::direct::tableau::compile::rules::{Action, NumberRestriction};

impl Search<'_> {
    pub(super) fn propagate(&mut self) -> Result<(), Limit> {
        while let Some(fact) = self.solver.graph.next_unpropagated() {
            self.tick()?;
            let graph = &self.solver.graph;
            // What a merged node had was copied to the survivor, and is propagated there.
            match graph[fact].claim {
                Claim::Is(node, concept) if graph[node].is_alive() => {
                    self.on_concept(node, concept, fact)?
                }
                Claim::Edge(from, role, to) if graph[from].is_alive() && graph[to].is_alive() => {
                    self.on_edge(from, role, to, fact);
                    self.on_edge(to, role.inverse(), from, fact);
                }
                Claim::In(node) if graph[node].state.kind == Kind::Data => {
                    self.recount_neighbours(node)
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The rules for a new concept in a label.
    fn on_concept(&mut self, node: NodeId, concept: Concept, fact: FactId) -> Result<(), Limit> {
        let rule = self.base.rule(concept);
        self.act(node, concept, fact)?;
        if let Action::AtLeast(NumberRestriction { role, .. }) | Action::All(role, _) = rule.action
            && self.base.roles.is_data(role)
            && self.solver.graph[node].state.is_counted
        {
            // The data nodes may meet it as they are, where the numbers that stand for them do not.
            self.recount(node);
        }
        let graph = &mut self.solver.graph;
        if !graph[node].is_alive() {
            return Ok(());
        }
        for &implied in rule.implies.iter().chain(self.base.domain_of(concept)) {
            graph.derive(node, implied, &[fact]);
        }
        let label = graph[node].label.iter().map(|(member, _)| member);
        for &(partner, implied) in &*self.base.pairs(concept, label) {
            if let Some(other) = graph[node].label.fact(partner) {
                graph.derive(node, implied, &[fact, other]);
            }
        }
        for &disjunction in &rule.narrows {
            if let Some(disjunction_fact) = self.solver.graph[node].label.fact(disjunction) {
                self.propagate_disjunction(node, disjunction, disjunction_fact);
            }
        }
        self.solver
            .lemmas
            .apply(&mut self.solver.graph, node, concept);
        if rule.is_counted || self.solver.graph[node].state.kind == Kind::Data {
            self.recount_neighbours(node);
        }
        Ok(())
    }

    /// Does what the form of a new concept asks for, or lists the concept for when its node is
    /// visited.
    fn act(&mut self, node: NodeId, concept: Concept, fact: FactId) -> Result<(), Limit> {
        let (base, graph) = (self.base, &mut self.solver.graph);
        match base.rule(concept).action {
            Action::Nothing => {}
            Action::Or(_) => {
                graph.node_mut(node).disjunctions.push((concept, fact));
                graph.wake(node);
                self.propagate_disjunction(node, concept, fact);
            }
            Action::AtLeast(NumberRestriction { role, filler, .. }) => {
                graph.node_mut(node).demands.push((concept, fact));
                graph.wake(node);
                if let Action::Nominal(individual) = base.rule(filler).action {
                    let (target, location) = self.locate(individual);
                    let graph = &mut self.solver.graph;
                    graph.add_edge((node, role, target), Source::Rule, &[fact, location]);
                }
            }
            Action::AtMost(_) => {
                graph.node_mut(node).bounds.push((concept, fact));
                self.recount(node);
            }
            Action::All(..) | Action::Path { .. } => {
                graph.node_mut(node).universals.push((concept, fact));
                for position in 0..graph[node].edges.len() {
                    let edge = graph[node].edges[position];
                    if let Some(sent) = base.across(concept, edge.role)
                        && graph[edge.target].is_alive()
                    {
                        graph.derive(edge.target, sent, &[fact, edge.fact]);
                    }
                }
            }
            Action::Nominal(individual) => {
                let (owner, location) = self.locate(individual);
                if owner != node {
                    self.merge(node, owner, Source::Rule, &[fact, location]);
                }
            }
            Action::Loop(role) => {
                if !graph
                    .edges_between(node, node)
                    .any(|(present, _)| base.roles.is_sub(present, role))
                {
                    graph.add_edge((node, role, node), Source::Rule, &[fact]);
                }
            }
            Action::Values | Action::Tests(_) => self.place_value(node, fact)?,
        }
        Ok(())
    }

    /// The rules for one direction of an edge.
    fn on_edge(&mut self, from: NodeId, role: Role, to: NodeId, fact: FactId) {
        let (base, graph) = (self.base, &mut self.solver.graph);
        for &concept in base.at_end_of(role) {
            graph.derive(to, concept, &[fact]);
        }
        for position in 0..graph[from].universals.len() {
            let (universal, reason) = graph[from].universals[position];
            if let Some(sent) = base.across(universal, role) {
                graph.derive(to, sent, &[reason, fact]);
            }
        }
        if from == to {
            for &sup in base.roles.supers(role) {
                if let Some(has_self) = base.concepts.find(&Shape::HasSelf(sup)) {
                    graph.derive(from, has_self, &[fact]);
                }
            }
        }
        if base.roles.has_disjoint(role) {
            let clash = graph
                .edges_between(from, to)
                .find(|&(other, _)| base.roles.are_disjoint(role, other));
            if let Some((_, other)) = clash {
                graph.fail(&[fact, other]);
            }
        }
        if !graph[from].bounds.is_empty() || graph[to].state.kind == Kind::Data {
            self.recount(from);
        }
    }

    /// Derives the last disjunct that is left, or fails if none is.
    pub(super) fn propagate_disjunction(
        &mut self,
        node: NodeId,
        disjunction: Concept,
        fact: FactId,
    ) {
        let graph = &mut self.solver.graph;
        let mut reasons: SmallVec<[FactId; 8]> = SmallVec::from_slice(&[fact]);
        let mut left = None;
        for &disjunct in self.base.disjuncts(disjunction) {
            match graph[node].label.fact(!disjunct) {
                Some(refuted) => reasons.push(refuted),
                None if left.is_some() => return,
                None => left = Some(disjunct),
            }
        }
        match left {
            Some(disjunct) => graph.derive(node, disjunct, &reasons),
            None => graph.fail(&reasons),
        }
    }

    /// Has the node's at-most restrictions and data values checked again.
    pub(super) fn recount(&mut self, node: NodeId) {
        let graph = &mut self.solver.graph;
        if graph[node].state.is_counted {
            graph.update(node, |state| state.is_counted = false);
        }
        graph.wake(node);
    }

    fn recount_neighbours(&mut self, node: NodeId) {
        let is_data = self.solver.graph[node].state.kind == Kind::Data;
        for position in 0..self.solver.graph[node].edges.len() {
            let neighbour = self.solver.graph[node].edges[position].target;
            if is_data || !self.solver.graph[neighbour].bounds.is_empty() {
                self.recount(neighbour);
            }
        }
    }
}
