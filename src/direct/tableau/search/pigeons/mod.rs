//! Pigeonholes: more different things than the individuals that they must be, or must point to,
//! have room for.
//!
//! A disjunction whose open disjuncts each name an individual is a choice among *holes*. Decisions
//! alone would try every way to seat the pigeons. A matching shows at once that there is none.
//! [`classes`] does the same where the disjuncts are classes that a neighbour counts.

mod classes;

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::HashMap;

use super::Search;
use super::graph::{FactId, NodeId};
use crate::Limit;
use crate::arithmetic::{Party, overcrowded};
use crate::direct::tableau::compile::KnowledgeBase;
use crate::direct::tableau::compile::concepts::{Concept, Individual};
use crate::direct::tableau::compile::roles::Role;
use crate::direct::tableau::compile::rules::{Action, NumberRestriction};

/// An individual that a node must be, or with a role, must have an edge from.
type Seat = (Option<Role>, Individual);

/// An element that must be one of the holes, or a pair of an `owner` and a value that must be. Two
/// pairs differ if their owners do, or their values.
#[derive(Clone)]
struct Pigeon {
    owner: Option<NodeId>,
    value: Option<NodeId>,
    /// Each hole, with the role from it to the owner.
    holes: Vec<(Option<Role>, NodeId)>,
    reasons: Vec<FactId>,
    /// How many different values it stands for.
    weight: u64,
}

/// Pigeons that differ pairwise, and share holes.
#[derive(Default)]
struct Flock {
    pigeons: Vec<Pigeon>,
    /// Each with the bound that counts the owners there. Without owners, a hole takes one pigeon.
    holes: BTreeMap<NodeId, Option<Concept>>,
}

impl KnowledgeBase {
    /// The seat that a concept plainly puts a node in.
    fn seat(&self, concept: Concept) -> Option<Seat> {
        let seat = |concept| match self.rule(concept).action {
            Action::Nominal(individual) => Some((None, individual)),
            Action::AtLeast(NumberRestriction { role, filler, .. }) => {
                match self.rule(filler).action {
                    Action::Nominal(individual) => Some((Some(role.inverse()), individual)),
                    _ => None,
                }
            }
            _ => None,
        };
        seat(concept).or_else(|| self.consequences(&[concept]).into_iter().find_map(seat))
    }
}

impl Search<'_> {
    /// Before a disjunct is chosen for the node: fails if it is one of too many pigeons, or makes
    /// the nodes that may be the others. Says whether it did either.
    ///
    /// A look takes a pass over the graph. So there is at most one for each conflict, and each that
    /// finds nothing doubles the wait for the next.
    pub(super) fn count_pigeons(&mut self, id: NodeId, disjunct: Concept) -> Result<bool, Limit> {
        let options = self.base.options;
        if !options.matching || self.conflicts < self.next_matching {
            return Ok(false);
        }
        let mut seats = HashMap::new();
        let mut crowd = None;
        let firsts = match self.base.seat(disjunct) {
            Some(_) => self.pigeons_at(id, &mut seats),
            None if self.base.rule(disjunct).is_counted => Vec::new(),
            None => return Ok(false),
        };
        for first in firsts {
            let mut flock = Flock::default();
            if !self.admit(&mut flock, first.clone()) {
                continue;
            }
            if first.owner.is_some_and(|owner| owner != id) && self.generate_for_rivals(&first)? {
                return Ok(true);
            }
            self.gather(&mut flock, &mut seats)?;
            crowd = self.why_overcrowded(&flock)?;
            if crowd.is_some() {
                break;
            }
        }
        if crowd.is_none() {
            crowd = self.why_classes_overflow(id)?;
        }
        if let Some(reasons) = crowd {
            self.solver.progress.overcrowded += 1;
            self.solver.graph.fail(&reasons);
            self.matching_wait = 1;
            return Ok(true);
        }
        self.next_matching = self.conflicts.saturating_add(self.matching_wait);
        self.matching_wait = self.matching_wait.saturating_mul(2);
        Ok(false)
    }

    /// The pigeons that the node's disjunctions make of it.
    fn pigeons_at(&self, id: NodeId, seats: &mut HashMap<Concept, Option<Seat>>) -> Vec<Pigeon> {
        let graph = &self.solver.graph;
        let mut pigeons = Vec::new();
        for &stated in &graph[id].disjunctions {
            let Some(pigeon) = self.choice(id, stated, seats) else {
                continue;
            };
            let edges = graph.live_edges(id).filter(|_| pigeon.owner.is_none());
            let pairs = edges.map(|edge| Pigeon {
                owner: Some(edge.target),
                holes: (pigeon.holes.iter())
                    .map(|&(_, hole)| (Some(edge.role), hole))
                    .collect(),
                reasons: [&pigeon.reasons[..], &[edge.fact]].concat(),
                ..pigeon
            });
            pigeons.push(pigeon.clone());
            pigeons.extend(pairs);
        }
        // The other members of a child are alike only in what depends on no decision about this one.
        for pigeon in pigeons.iter_mut().filter(|it| it.value.is_some()) {
            let node = &graph[id];
            if node.state.weight > 1
                && !node.state.is_share
                && pigeon.owner.is_none_or(|owner| owner == node.parent)
                && graph.hold_for_all(id, &pigeon.reasons)
            {
                pigeon.weight = node.state.weight.into();
                pigeon.reasons.push(node.groups[0].1);
            }
        }
        pigeons
    }

    /// The holes that an open disjunction leaves the node, if each disjunct is one.
    fn choice(
        &self,
        id: NodeId,
        (disjunction, fact): (Concept, FactId),
        seats: &mut HashMap<Concept, Option<Seat>>,
    ) -> Option<Pigeon> {
        let (base, label) = (self.base, &self.solver.graph[id].label);
        let disjuncts = base.disjuncts(disjunction);
        if disjuncts.iter().any(|&disjunct| label.has(disjunct)) {
            return None;
        }
        let (mut holes, mut reasons) = (Vec::new(), vec![fact]);
        for &disjunct in disjuncts {
            if let Some(refuted) = label.fact(!disjunct) {
                reasons.push(refuted);
                continue;
            }
            let (role, individual) =
                (*seats.entry(disjunct).or_insert_with(|| base.seat(disjunct)))?;
            let (hole, location) = self.locate(individual);
            reasons.push(location);
            let is_elsewhere = role.is_none() && hole != id;
            match is_elsewhere.then(|| self.why_different(hole, id)).flatten() {
                Some(facts) => reasons.extend(facts),
                None => holes.push((role, hole)),
            }
        }
        let points = holes.iter().any(|(role, _)| role.is_some());
        let is_uniform = holes.iter().all(|(role, _)| role.is_some() == points);
        is_uniform.then_some(Pigeon {
            owner: points.then_some(id),
            value: (!points).then_some(id),
            holes,
            reasons,
            weight: 1,
        })
    }

    /// Makes the successors of the individuals that differ from the pigeon's owner, which the search
    /// would come to only later. Says whether there were any.
    fn generate_for_rivals(&mut self, pigeon: &Pigeon) -> Result<bool, Limit> {
        let mut any = false;
        for id in (0..self.base.individuals.len() as u32).map(NodeId) {
            self.tick()?;
            let differs = |owner| owner != id && self.why_different(owner, id).is_some();
            if self.solver.graph[id].is_alive() && pigeon.owner.is_some_and(differs) {
                while self.generate(id)? {
                    any = true;
                }
            }
        }
        Ok(any)
    }

    /// The facts by which each value that one pigeon stands for differs from each of the other's.
    fn why_apart(&self, a: &Pigeon, b: &Pigeon) -> Option<[FactId; 2]> {
        let why = |this: Option<NodeId>, that: Option<NodeId>| {
            (this != that).then(|| self.why_different(this?, that?))?
        };
        let holds_for_all = |facts: &[FactId; 2]| {
            let weighted = [a, b].into_iter().filter(|it| it.weight > 1);
            let mut nodes = weighted.filter_map(|it| it.value);
            nodes.all(|node| self.solver.graph.hold_for_all(node, facts))
        };
        why(a.owner, b.owner)
            .filter(holds_for_all)
            .or_else(|| why(a.value, b.value).filter(holds_for_all))
    }

    /// The bounds that count the pigeon's owner if it is in this hole, with the facts that say so.
    /// They are the hole's, its value's, and those that come with any edge of the role.
    fn bounds_on(&self, pigeon: &Pigeon, role: Role, hole: NodeId) -> Vec<(Concept, Vec<FactId>)> {
        let (base, graph) = (self.base, &self.solver.graph);
        let value = pigeon.value.filter(|_| pigeon.weight == 1);
        let stated = [hole]
            .into_iter()
            .chain(value)
            .flat_map(|node| &graph[node].bounds);
        let implied = base
            .consequences(base.at_end_of(role.inverse()))
            .into_iter();
        let implied = implied.filter(|&it| matches!(base.rule(it).action, Action::AtMost(_)));
        let with_reasons = |(concept, fact): (Concept, Option<FactId>)| {
            let (bound, label) = (base.restriction(concept), &graph[pigeon.owner?].label);
            let reasons = fact.into_iter().chain(label.fact(bound.filler));
            let counts = base.roles.is_sub(role, bound.role) && label.has(bound.filler);
            counts.then(|| (concept, reasons.collect()))
        };
        let all = implied.map(|concept| (concept, None));
        let all = all.chain(stated.map(|&(concept, fact)| (concept, Some(fact))));
        all.filter_map(with_reasons).collect()
    }

    /// Adds the pigeon if it differs from all the others, and in each of its holes the flock's bound
    /// counts its owner. Says whether it did.
    fn admit(&self, flock: &mut Flock, mut pigeon: Pigeon) -> bool {
        let is_rival = |other: &Pigeon| {
            other.owner.is_some() == pigeon.owner.is_some()
                && self.why_apart(other, &pigeon).is_some()
        };
        if !flock.pigeons.iter().all(is_rival) {
            return false;
        }
        let mut holes = BTreeMap::new();
        for position in 0..pigeon.holes.len() {
            let (role, hole) = pigeon.holes[position];
            let Some(role) = role else {
                holes.insert(hole, None);
                continue;
            };
            let chosen = flock
                .holes
                .get(&hole)
                .or(holes.get(&hole))
                .copied()
                .flatten();
            let bounds = self.bounds_on(&pigeon, role, hole).into_iter();
            let bounds = bounds.filter(|it| chosen.is_none_or(|chosen| chosen == it.0));
            let Some((bound, reasons)) = bounds.min_by_key(|it| self.base.restriction(it.0).count)
            else {
                return false;
            };
            pigeon.reasons.extend(reasons);
            holes.insert(hole, Some(bound));
        }
        flock.holes.extend(holes);
        flock.pigeons.push(pigeon);
        true
    }

    /// Adds the pigeons that compete for the flock's holes, and then the pairs that are in them.
    fn gather(
        &self,
        flock: &mut Flock,
        seats: &mut HashMap<Concept, Option<Seat>>,
    ) -> Result<(), Limit> {
        let (graph, pacer) = (&self.solver.graph, self.base.pacer());
        let mut waiting = Vec::new();
        for id in (0..graph.node_count()).map(NodeId) {
            pacer.spend(graph[id].label.len())?;
            if graph[id].is_alive() {
                waiting.extend(self.pigeons_at(id, seats));
            }
        }
        loop {
            let competes =
                |it: &mut Pigeon| it.holes.iter().any(|it| flock.holes.contains_key(&it.1));
            let rivals: Vec<Pigeon> = waiting.extract_if(.., competes).collect();
            if rivals.is_empty() {
                break;
            }
            for pigeon in rivals {
                self.base.deadline().check()?;
                self.admit(flock, pigeon);
            }
        }
        for (hole, bound) in flock.holes.clone() {
            let Some(bound) = bound.map(|it| self.base.restriction(it)) else {
                continue;
            };
            for neighbour in graph.neighbours(self.base, hole, bound) {
                self.base.deadline().check()?;
                let seated = Pigeon {
                    owner: Some(neighbour.node),
                    value: Some(hole),
                    holes: vec![(Some(bound.role), hole)],
                    reasons: neighbour.reasons().collect(),
                    weight: 1,
                };
                self.admit(flock, seated);
            }
        }
        Ok(())
    }

    /// The facts by which some of the pigeons cannot all be seated, if that is so.
    fn why_overcrowded(&self, flock: &Flock) -> Result<Option<Vec<FactId>>, Limit> {
        let holes: Vec<NodeId> = flock.holes.keys().copied().collect();
        let bounds = flock.holes.values();
        let room: Vec<u64> = bounds
            .map(|bound| bound.map_or(1, |it| self.base.restriction(it).count.into()))
            .collect();
        let party = |pigeon: &Pigeon| Party {
            size: pigeon.weight,
            holes: (pigeon.holes.iter())
                .map(|(_, hole)| holes.partition_point(|other| other < hole))
                .collect(),
        };
        let parties: Vec<Party> = flock.pigeons.iter().map(party).collect();
        let pacer = self.base.pacer();
        let Some(crowd) = overcrowded(&parties, &room, &mut |work| pacer.spend(work))? else {
            return Ok(None);
        };
        let mut reasons = BTreeSet::new();
        for (position, &at) in crowd.iter().enumerate() {
            pacer.check()?;
            reasons.extend(&flock.pigeons[at].reasons);
            for &other in &crowd[..position] {
                let (earlier, later) =
                    (&flock.pigeons[at.min(other)], &flock.pigeons[at.max(other)]);
                reasons.extend(
                    self.why_apart(earlier, later)
                        .expect("a flock differs pairwise"),
                );
            }
        }
        Ok(Some(reasons.into_iter().collect()))
    }
}
