//! The decisions on concepts: against an atom that is to be avoided, and for a disjunct.

use super::graph::{FactId, NodeId, Source};
use super::{Search, Subject};
use crate::Limit;
use crate::direct::tableau::compile::concepts::{Concept, Individual};

impl Search<'_> {
    /// Denies the next atom that is to be avoided before all else, and says whether there was one.
    pub(super) fn avoid_urgently(&mut self) -> bool {
        while self.avoided.is_urgent
            && let Some(&subject) = self.turns.get(self.solver.graph.avoided)
        {
            let avoided = self.avoided;
            if self.deny_one(self.solver.node_of(subject), &avoided.atoms[&subject]) {
                return true;
            }
            self.solver.graph.avoided += 1;
        }
        false
    }

    /// The node to work on. The next individual gets its turn when all that the last one set off is
    /// done. A denial that fails is then still among the latest decisions, and little is undone.
    pub(super) fn node_to_visit(&mut self) -> Option<NodeId> {
        let solver = &mut *self.solver;
        if let Some(&subject) = self.turns.get(solver.graph.avoided)
            && (solver.start).is_some_and(|start| solver.graph.is_calm_since(start))
        {
            solver.graph.avoided += 1;
            solver.graph.current = Some(solver.node_of(subject));
        }
        solver.graph.node_to_visit()
    }

    /// Denies an atom that is to be avoided on the node being visited, and says whether there was
    /// one. The individual whose turn it is may have been merged into the node.
    pub(super) fn avoid(&mut self, node: NodeId) -> bool {
        let (solver, avoided) = (&*self.solver, self.avoided);
        if avoided.atoms.is_empty() || !solver.graph[node].is_root() {
            return false;
        }
        let own = if solver.anyone == Some(node) {
            Subject::Anyone
        } else {
            Subject::Individual(Individual(node.0))
        };
        let turn = solver.graph.avoided.checked_sub(1);
        let guest = turn.and_then(|turn| self.turns.get(turn).copied());
        let guest = guest.filter(|&guest| guest != own && solver.node_of(guest) == node);
        let subjects = guest.into_iter().chain([own]);
        let mut lists = subjects.filter_map(|subject| avoided.atoms.get(&subject));
        lists.any(|atoms| self.deny_one(node, atoms))
    }

    /// Decides against the first of the atoms that is open, and says whether there was one.
    fn deny_one(&mut self, node: NodeId, atoms: &[Concept]) -> bool {
        let label = &self.solver.graph[node].label;
        let is_open = |&&atom: &&Concept| !label.has(atom) && !label.has(!atom);
        let Some(&atom) = atoms.iter().find(is_open) else {
            return false;
        };
        self.decide(node, !atom);
        true
    }

    /// Decides the first disjunction that is still open, and says whether there was one. The
    /// cheapest disjunct is tried, and of equals the one that has failed least.
    pub(super) fn choose(&mut self, id: NodeId) -> Result<bool, Limit> {
        let (base, node) = (self.base, &self.solver.graph[id]);
        let is_met = |&&(disjunction, _): &&(Concept, FactId)| {
            node.label.has_any(base.disjuncts(disjunction))
        };
        let met = node.disjunctions[node.state.chosen as usize..]
            .iter()
            .take_while(is_met)
            .count() as u32;
        if met > 0 {
            self.solver.graph.update(id, |state| state.chosen += met);
        }
        let node = &self.solver.graph[id];
        let Some(&(disjunction, fact)) = node.disjunctions.get(node.state.chosen as usize) else {
            return Ok(false);
        };
        let open = base
            .disjuncts(disjunction)
            .iter()
            .filter(|&&disjunct| !node.label.has(!disjunct));
        let best = open.min_by_key(|&&disjunct| {
            let failures = self.solver.failures[disjunct.index()];
            (base.rule(disjunct).cost, failures)
        });
        match best {
            Some(&disjunct) if self.count_pigeons(id, disjunct)? => {}
            Some(&disjunct) => self.decide(id, disjunct),
            None => self.propagate_disjunction(id, disjunction, fact),
        }
        Ok(true)
    }

    pub(super) fn decide(&mut self, node: NodeId, concept: Concept) {
        let graph = &mut self.solver.graph;
        graph.decisions.push(graph.checkpoint());
        graph.add(node, concept, Source::Decision, &[]);
    }
}
