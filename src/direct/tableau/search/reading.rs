//! What the model just found says of pairs: which individuals are one, and which roles join two
//! elements.
//!
//! What is absent is refuted, and what is there and depends on no decision is proved. Where the
//! graph only sketches the model, at a blocked node or an open data value, a pair is taken to be
//! there, though not for certain.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::graph::{Blocker, Kind, NodeId, Status};
use super::{Avoided, Search, Solver, Subject};
use crate::Limit;
use crate::datatypes::{Size, ValueSet};
use crate::direct::tableau::compile::KnowledgeBase;
use crate::direct::tableau::compile::automata::Automaton;
use crate::direct::tableau::compile::concepts::{Concept, Individual};
use crate::direct::tableau::compile::roles::Role;

/// A solver whose graph stands for the model just found.
pub(crate) struct Reading<'a> {
    base: &'a KnowledgeBase,
    solver: &'a mut Solver,
}

/// How the subject of a question is joined to one of its neighbours.
pub(crate) struct Bond {
    /// Those of the edges between them.
    pub roles: Vec<Role>,
    /// A path may get from one to the other without those edges.
    pub has_detour: bool,
}

/// One data node of an individual.
pub(crate) struct Datum {
    pub role: Role,
    /// Each with whether the individual has a value in it in every model.
    pub ranges: Vec<(Concept, bool)>,
    /// Its values, if it may be unable to avoid one of them.
    pub scarce: Option<ValueSet>,
}

impl Solver {
    /// `None` if the model is not to be read, so that each pair takes a test.
    pub fn reading<'a>(&'a mut self, base: &'a KnowledgeBase) -> Option<Reading<'a>> {
        // The model of a census is not in the graph.
        let is_readable = base.options.reading && self.counted.is_none();
        is_readable.then_some(Reading { base, solver: self })
    }
}

impl Reading<'_> {
    /// Individuals are one in this model exactly if this is the same for them.
    pub fn element(&self, individual: Individual) -> NodeId {
        self.solver.node_of(Subject::Individual(individual))
    }

    /// Individuals are one in every model if this is the same for them, and no question stands.
    pub fn certain_element(&self, Individual(position): Individual) -> NodeId {
        self.solver.graph.certain_survivor(NodeId(position))
    }

    /// The bond of the question's subject to a witness of its at-least restriction.
    pub fn bond(&mut self, demand: Concept) -> Result<Bond, Limit> {
        let (graph, first) = (&self.solver.graph, self.solver.floor.nodes);
        let subject = self.solver.node_of(Subject::Anyone);
        let neighbours = graph.neighbours(self.base, subject, self.base.restriction(demand));
        let mut witnesses = neighbours.iter().map(|neighbour| neighbour.node);
        let witness = witnesses.find(|&node| !graph.is_stray(subject, node));
        let witness = witness.expect("a model meets each demand");
        let edges = graph.edges_between(subject, witness);
        let mut roles: Vec<Role> = edges.map(|(role, _)| role).collect();
        let has_detour = match (graph[witness].state.kind, witness.0.checked_sub(first)) {
            (Kind::Data, _) => {
                roles.extend(self.roles_to_same_value(subject, witness)?);
                false
            }
            (Kind::Tree, Some(position)) => graph.rooted_from(first)[position as usize],
            _ => true,
        };
        Ok(Bond { roles, has_detour })
    }

    /// The values that a data node can take as the graph stands, and whether they are too few to
    /// keep it apart from any one value and from all the other nodes of its owner.
    fn values(&mut self, owner: NodeId, node: NodeId) -> Result<(ValueSet, bool), Limit> {
        let avoided = Avoided::default();
        let mut search = Search::new(self.solver, self.base, None, &avoided);
        // Where arithmetic meets the restrictions, the nodes do not stand for the values.
        let counted = search.counted_data_roles(owner).concat();
        let is_counted = |(role, _)| counted.contains(&role);
        if search
            .solver
            .graph
            .edges_between(owner, node)
            .any(is_counted)
        {
            return Ok((ValueSet::all(), true));
        }
        let room = search.room(node)?;
        let weight = |other: NodeId| u64::from(search.solver.graph[other].state.weight);
        // A key can also keep it from the values of other individuals.
        let rivals = if self.base.keys.is_empty() || owner.0 as usize >= self.base.individuals.len()
        {
            search
                .data_edges(owner)
                .map(|edge| weight(edge.target))
                .sum()
        } else {
            u64::MAX
        };
        Ok((room.domain.set.clone(), room.spare <= Size::Finite(rivals)))
    }

    /// The roles to the owner's data nodes whose value `node` may be forced to share.
    fn roles_to_same_value(&mut self, owner: NodeId, node: NodeId) -> Result<Vec<Role>, Limit> {
        let (values, is_scarce) = self.values(owner, node)?;
        let mut roles = Vec::new();
        let edges = self.solver.graph.live_edges(owner);
        let edges = edges.filter(|edge| is_scarce && self.base.roles.is_data(edge.role));
        for edge in edges.collect::<Vec<_>>() {
            let (others, _) = self.values(owner, edge.target)?;
            if values.is_disjoint(&others) != Ok(true) {
                roles.push(edge.role);
            }
        }
        Ok(roles)
    }

    /// One entry for each edge of the individual to a data node.
    pub fn data(&mut self, individual: Individual) -> Result<Vec<Datum>, Limit> {
        let owner = self.element(individual);
        let is_there = owner == self.certain_element(individual);
        let edges = self.solver.graph.live_edges(owner);
        let edges = edges.filter(|edge| self.base.roles.is_data(edge.role));
        let mut data = Vec::new();
        for edge in edges.collect::<Vec<_>>() {
            let graph = &self.solver.graph;
            let is_certain = |fact| is_there && graph[edge.fact].level.max(fact) == 0;
            let label = graph[edge.target].label.iter();
            let ranges: Vec<(Concept, bool)> = label
                .map(|(range, fact)| (range, is_certain(graph[fact].level)))
                .collect();
            let (values, is_scarce) = self.values(owner, edge.target)?;
            let is_literal = |&(range, _): &(Concept, bool)| self.base.only_value(range).is_some();
            let is_known = ranges.iter().any(is_literal) && values.size() == Ok(Size::Finite(1));
            let scarce = (is_scarce && !is_known).then_some(values);
            data.push(Datum {
                role: edge.role,
                ranges,
                scarce,
            });
        }
        Ok(data)
    }

    /// Readies the search for paths between these individuals. Each complex role comes with its
    /// automaton.
    pub fn walks<'w>(
        &'w self,
        individuals: &[Individual],
        complex: &'w [(Role, Arc<Automaton>)],
    ) -> Walks<'w> {
        let mut walks = Walks {
            reading: self,
            residents: HashMap::new(),
            twins: HashMap::new(),
            by_first_edge: HashMap::new(),
        };
        for &individual in individuals {
            let residents = walks.residents.entry(self.element(individual));
            residents.or_default().push(individual);
        }
        let graph = &self.solver.graph;
        for node in (0..graph.node_count()).map(NodeId) {
            if let Status::Blocked(Blocker::Node(blocker)) = graph[node].state.status {
                walks.twins.entry(node).or_default().push(blocker);
                walks.twins.entry(blocker).or_default().push(node);
            }
        }
        for (role, automaton) in complex {
            for &(first, _) in &automaton.states[0].moves {
                let roles = walks.by_first_edge.entry(first).or_default();
                roles.push((*role, automaton));
            }
        }
        walks
    }
}

/// The paths between individuals in one model.
pub(crate) struct Walks<'a> {
    reading: &'a Reading<'a>,
    /// The individuals at each node.
    residents: HashMap<NodeId, Vec<Individual>>,
    /// Each blocker with the nodes that it blocks, and each of those with it.
    twins: HashMap<NodeId, Vec<NodeId>>,
    by_first_edge: HashMap<Role, Vec<(Role, &'a Automaton)>>,
}

impl Walks<'_> {
    /// The roles that may lead from the individual to each other, with whether they certainly do.
    pub fn links(&self, source: Individual) -> Result<HashMap<(Role, Individual), bool>, Limit> {
        let Reading { base, solver } = self.reading;
        let (graph, start) = (&solver.graph, self.reading.element(source));
        let is_there = |one| self.reading.certain_element(one) == self.reading.element(one);
        let mut links: HashMap<(Role, Individual), bool> = HashMap::new();
        let mut note = |role: Role, end: NodeId, is_certain: bool| {
            for &target in self.residents.get(&end).into_iter().flatten() {
                *links.entry((role, target)).or_default() |=
                    is_certain && is_there(source) && is_there(target);
            }
        };
        let mut complex = HashMap::new();
        for edge in graph.live_edges(start) {
            for &role in base.roles.supers(edge.role) {
                note(role, edge.target, graph[edge.fact].level == 0);
            }
            let begun = self.by_first_edge.get(&edge.role).into_iter().flatten();
            complex.extend(begun.copied());
        }
        for (role, automaton) in complex {
            base.deadline().check()?;
            for is_certain in [false, true] {
                for end in self.ends(start, automaton, is_certain) {
                    note(role, end, is_certain);
                }
            }
        }
        Ok(links)
    }

    /// The nodes at which the automaton accepts a path from `start`: one that every model has, or
    /// one that this model may have.
    fn ends(&self, start: NodeId, automaton: &Automaton, is_certain: bool) -> Vec<NodeId> {
        let graph = &self.reading.solver.graph;
        let mut seen = HashSet::new();
        let mut pending = vec![(start, 0)];
        let mut ends = Vec::new();
        while let Some((node, state)) = pending.pop() {
            let mut reach = |next: (NodeId, u32)| pending.extend(seen.insert(next).then_some(next));
            if automaton.states[state as usize].is_final {
                ends.push(node);
            }
            for edge in graph.live_edges(node) {
                if let Some(next) = automaton.next(state, edge.role)
                    && (!is_certain || graph[edge.fact].level == 0)
                {
                    reach((edge.target, next));
                }
            }
            if is_certain {
                continue;
            }
            for &twin in self.twins.get(&node).into_iter().flatten() {
                reach((twin, state));
            }
            // What is grafted here touches no root, so a path into it comes back, in some state.
            if graph[node].state.status == Status::Blocked(Blocker::Cached) {
                for &(_, next) in &automaton.states[state as usize].moves {
                    reach((node, next));
                }
            }
        }
        ends
    }
}
