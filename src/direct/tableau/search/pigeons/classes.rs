//! Pigeonholes whose holes are classes: different neighbours of one node that must each be in one of
//! some classes, where the node's bounds leave each class only so much room.

use crate::Limit;
use crate::arithmetic::{Party, overcrowded};
use crate::direct::tableau::compile::concepts::Concept;
use crate::direct::tableau::search::Search;
use crate::direct::tableau::search::counting::Clique;
use crate::direct::tableau::search::graph::{FactId, NodeId};

impl Search<'_> {
    /// The facts by which some neighbour of `id` cannot count all of its own, if that is so.
    pub(super) fn why_classes_overflow(&self, id: NodeId) -> Result<Option<Vec<FactId>>, Limit> {
        let graph = &self.solver.graph;
        for edge in graph.live_edges(id) {
            if graph[edge.target].bounds.len() > 1
                && self.classes_for(edge.target, id).is_some()
                && let Some(reasons) = self.why_uncountable(edge.target)?
            {
                return Ok(Some(reasons));
            }
        }
        Ok(None)
    }

    /// The positions of some bounds of `owner`, of which one must count the neighbour, and why. A
    /// disjunction is taken even if it has been decided, so that a conflict rests on no such decision.
    fn classes_for(&self, owner: NodeId, neighbour: NodeId) -> Option<(Vec<usize>, Vec<FactId>)> {
        let (base, graph) = (self.base, &self.solver.graph);
        let counting = |filler: Concept| {
            let bounds = graph[owner].bounds.iter().enumerate();
            let applying = bounds.filter_map(|(at, &(bound, fact))| {
                let bound = Some(base.restriction(bound)).filter(|it| it.filler == filler)?;
                let edge = graph.edge_under(base, owner, bound.role, neighbour)?;
                Some((bound.count, at, [fact, edge]))
            });
            applying.min()
        };
        let label = &graph[neighbour].label;
        let choice = |&(disjunction, fact): &(Concept, FactId)| {
            let (mut holes, mut reasons) = (Vec::new(), vec![fact]);
            for &disjunct in base.disjuncts(disjunction) {
                let refuted = label.fact(!disjunct);
                match counting(disjunct) {
                    Some((_, at, facts)) if refuted.is_none_or(|it| graph[it].level > 0) => {
                        holes.push(at);
                        reasons.extend(facts);
                    }
                    _ => reasons.push(refuted?),
                }
            }
            Some((holes, reasons))
        };
        graph[neighbour].disjunctions.iter().find_map(choice)
    }

    fn why_uncountable(&self, owner: NodeId) -> Result<Option<Vec<FactId>>, Limit> {
        let (graph, pacer) = (&self.solver.graph, self.base.pacer());
        let mut neighbours: Vec<NodeId> = graph.live_edges(owner).map(|it| it.target).collect();
        neighbours.sort_unstable();
        neighbours.dedup();
        neighbours.retain(|&node| self.classes_for(owner, node).is_some());
        let Clique { members, .. } = self.clique_among(&neighbours)?;
        let choices: Vec<_> = members
            .iter()
            .filter_map(|&it| self.classes_for(owner, it))
            .collect();
        let party = |(holes, _): &(Vec<usize>, _)| Party {
            size: 1,
            holes: holes.clone(),
        };
        let parties: Vec<Party> = choices.iter().map(party).collect();
        let bounds = graph[owner].bounds.iter();
        let room: Vec<u64> = bounds
            .map(|it| self.base.restriction(it.0).count.into())
            .collect();
        let Some(mut crowd) = overcrowded(&parties, &room, &mut |work| pacer.spend(work))? else {
            return Ok(None);
        };
        crowd.sort_unstable();
        let nodes: Vec<NodeId> = crowd.iter().map(|&at| members[at]).collect();
        let mut reasons = self.clique_among(&nodes)?.reasons;
        reasons.extend(crowd.iter().flat_map(|&at| &choices[at].1));
        Ok(Some(reasons))
    }
}
