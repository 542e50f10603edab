//! What a run of the search begins with: the individuals, their assertions, and the question.

use super::graph::{FactId, Kind, NodeId, Source};
use super::{Question, Search, Subject};
use crate::Limit;
use crate::direct::pace::Pace;
use crate::direct::tableau::compile::Assertion;
use crate::direct::tableau::compile::concepts::{Concept, Individual};

impl Search<'_> {
    /// Readies the graph for this run. False if the assertions contradict each other without any
    /// decision.
    pub(super) fn start(&mut self) -> Result<bool, Limit> {
        if self.solver.start.is_none() {
            self.assert_individuals()?;
            if self.solver.graph.conflict.is_some() {
                return Ok(false);
            }
            self.solver.floor = self.solver.graph.checkpoint();
            self.solver.start = Some(self.solver.floor);
        }
        // The blocks and keys of a complete floor need no second look until a node of it changes.
        self.solver.graph.first_changed = if self.solver.is_floor_complete {
            u32::MAX
        } else {
            0
        };
        if self.question.is_none() || !self.solver.is_floor_complete {
            self.assert_units();
        }
        self.solver.graph.avoided = 0;
        self.put_question();
        Ok(true)
    }

    /// Makes the learnt facts about individuals part of the start, at which the graph must be.
    pub(super) fn raise_start(&mut self) -> Result<(), Limit> {
        self.assert_units();
        self.propagate()?;
        self.solver.floor = self.solver.graph.checkpoint();
        self.solver.start = Some(self.solver.floor);
        Ok(())
    }

    /// Makes a root for each individual, and adds the assertions and what propagation makes of
    /// them.
    fn assert_individuals(&mut self) -> Result<(), Limit> {
        let mut pace = Pace::default();
        for member in &self.base.individuals {
            pace.step_with(|| self.base.deadline())?;
            let node = self.add_root();
            self.solver
                .graph
                .add(node, member.nominal, Source::Assertion, &[]);
        }
        for assertion in &self.base.assertions {
            self.tick()?;
            let graph = &mut self.solver.graph;
            match *assertion {
                Assertion::Is(Individual(node), concept) => {
                    graph.add(NodeId(node), concept, Source::Assertion, &[])
                }
                Assertion::Edge(Individual(from), role, Individual(to)) => {
                    graph.add_edge((NodeId(from), role, NodeId(to)), Source::Assertion, &[]);
                }
                Assertion::Different(ref members) => {
                    let group = graph.add_group();
                    for &Individual(member) in members {
                        graph.join(NodeId(member), group, Source::Assertion, &[]);
                    }
                }
            }
        }
        self.propagate()
    }

    fn add_root(&mut self) -> NodeId {
        let graph = &mut self.solver.graph;
        let kind = Kind::Root(graph.next_rank());
        let node = graph.add_node(kind, NodeId::default(), Concept::TOP, 1);
        for &global in &self.base.globals {
            graph.derive(node, global, &[]);
        }
        node
    }

    /// The individual's node, and the fact that says so.
    pub(super) fn locate(&self, individual: Individual) -> (NodeId, FactId) {
        let node = self.solver.node_of(Subject::Individual(individual));
        let nominal = self.base.individuals[individual.0 as usize].nominal;
        let fact = self.solver.graph[node].label.fact(nominal);
        (node, fact.expect("a merge carries the label along"))
    }

    /// Adds the learnt facts about individuals that the graph does not have yet.
    pub(super) fn assert_units(&mut self) {
        while let Some(&(individual, concept)) = self.solver.units.get(self.solver.graph.units) {
            self.solver.graph.units += 1;
            let (node, location) = self.locate(individual);
            self.solver
                .graph
                .add(node, concept, Source::Assertion, &[location]);
        }
    }

    /// Adds the concepts of the question to its subject, which is then visited first.
    pub(super) fn put_question(&mut self) {
        let Some(Question { subject, concepts }) = self.question else {
            return;
        };
        let (node, location) = match subject {
            Subject::Anyone => {
                let node = self.add_root();
                self.solver.anyone = Some(node);
                (node, None)
            }
            Subject::Individual(individual) => {
                let (node, location) = self.locate(individual);
                (node, Some(location))
            }
        };
        let graph = &mut self.solver.graph;
        for &concept in concepts {
            graph.add(node, concept, Source::Question, location.as_slice());
        }
        if let Some(interrupted) = graph.current.take() {
            graph.wake(interrupted);
        }
        graph.current = Some(node);
    }
}
