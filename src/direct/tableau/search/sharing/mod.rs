//! Number restrictions that overlap, met by arithmetic where merging would take too long.
//!
//! The restrictions of a node make a [`problem`], whose solution is a list of [`shares`]: so many
//! neighbours that please just these restrictions. Each share becomes one child of that weight, by
//! the decision that *some* element has its [traits](Trait). The weight serves only the model, and
//! no conflict rests on it. If the decision fails, the traits that the conflict used are barred, and
//! the node is shared out again. If there is no solution, the restrictions and the bars conflict.
//!
//! Different nodes are different elements of the model. So on a node that has been shared out,
//! restrictions are met by weight alone, and are counted again whenever a neighbour is merged.

mod problem;
mod shares;
#[cfg(test)]
mod tests;

use self::problem::{Problem, Stated};
use self::shares::{Share, Sharing, share_out};
use super::Search;
use super::counting::{Neighbour, total_weight};
use super::graph::{Claim, FactId, Graph, Kind, NodeId, Note, Source, Trait};
use crate::Limit;
use crate::direct::tableau::compile::concepts::Concept;
use crate::direct::tableau::compile::rules::NumberRestriction;

/// A child that is still to be made for the node being visited.
pub(super) struct Planned {
    parent: NodeId,
    weight: u32,
    demands: Vec<Stated>,
    /// The bounds that are not to count it.
    bounds: Vec<Concept>,
    apart: Vec<NodeId>,
}

impl Graph {
    /// Whether a neighbour of `id` is one element of the model, and not a child.
    fn is_fixed(&self, id: NodeId, neighbour: NodeId) -> bool {
        !self[neighbour].is_child_of(id) && !self.is_stray(id, neighbour)
    }
}

impl Search<'_> {
    /// Takes a step towards meeting a bound that the neighbours exceed, unless merging is to do
    /// that. Says whether it did.
    pub(super) fn share_instead(
        &mut self,
        id: NodeId,
        (bound, fact): (Concept, FactId),
        neighbours: &[Neighbour],
    ) -> Result<bool, Limit> {
        let (options, graph) = (self.base.options, &self.solver.graph);
        let NumberRestriction { count, role, .. } = self.base.restriction(bound);
        let has_share = neighbours.iter().any(|it| {
            let node = &graph[it.node];
            node.state.is_share && node.is_child_of(id)
        });
        let merges = self.merges.get(&id).copied().unwrap_or(0);
        let is_due = graph[id].state.is_shared || merges >= options.patience;
        if !options.sharing || self.base.roles.is_data(role) || !(has_share || count > 1 && is_due)
        {
            return Ok(false);
        }
        let mut fixed = neighbours.to_vec();
        fixed.retain(|it| graph.is_fixed(id, it.node));
        if count == 1 && total_weight(&fixed) > 1 {
            self.reduce(1, fact, &fixed)?;
        } else {
            self.share(id, bound)?;
        }
        Ok(true)
    }

    /// Counts a member of a child that has turned out to be a root. After many, the parent is visited
    /// next, where otherwise all the other members would be first.
    pub(super) fn note_seated(&mut self, child: NodeId, parent: NodeId) {
        let merges = self.merges.entry(parent).or_default();
        *merges += 1;
        let (options, graph) = (self.base.options, &mut self.solver.graph);
        if options.sharing
            && *merges > options.patience
            && graph.current == Some(child)
            && !graph[parent].bounds.is_empty()
        {
            graph.current = Some(parent);
            self.recount(parent);
        }
    }

    /// Shares out a node whose bounds hold so far, if its children keep turning out to be roots. That
    /// is done blindly otherwise, and a bound is exceeded only much later. Says whether it did.
    pub(super) fn share_early(&mut self, id: NodeId) -> Result<bool, Limit> {
        let options = self.base.options;
        if !options.sharing
            || self
                .merges
                .get(&id)
                .is_none_or(|&it| it <= options.patience)
        {
            return Ok(false);
        }
        let mut stated = self.solver.graph.stated(self.base, id).into_iter();
        let Some(bound) = stated.find(|it| !it.is_demand && it.restriction.count > 1) else {
            return Ok(false);
        };
        self.share(id, bound.concept)?;
        Ok(true)
    }

    /// On a node that has been shared out: makes the next child that is planned, or keeps a child
    /// out of a bound that it is not to be counted by. Says whether it did either.
    pub(super) fn keep_shares(&mut self, id: NodeId) -> bool {
        self.planned.retain(|planned| planned.parent == id);
        if let Some(planned) = self.planned.pop() {
            self.add_share(&planned);
            return true;
        }
        let (base, graph) = (self.base, &mut self.solver.graph);
        let bounds: Vec<Concept> = graph[id].bounds.iter().map(|it| it.0).collect();
        let mut outside = Vec::new();
        for child in graph.children(id) {
            for (note, fact) in &graph[child].notes {
                if let &Note::Has(Trait::Pleases(bound)) = note
                    && bounds.contains(&bound)
                    && let NumberRestriction { role, filler, .. } = base.restriction(bound)
                    && let Some(edge) = graph.edge_under(base, id, role, child)
                    && !graph[child].label.has(!filler)
                {
                    outside.push((child, !filler, [*fact, edge]));
                }
            }
        }
        for (child, concept, reasons) in &outside {
            graph.derive(*child, *concept, reasons);
        }
        !outside.is_empty()
    }

    /// Shares the node out again if a demand lacks neighbours, and says whether one did.
    pub(super) fn share_for_demands(&mut self, id: NodeId) -> Result<bool, Limit> {
        let graph = &self.solver.graph;
        let is_lacking = |it: &Stated| {
            let mut neighbours = graph.neighbours(self.base, id, it.restriction);
            neighbours.retain(|neighbour| !graph.is_stray(id, neighbour.node));
            total_weight(&neighbours) < it.restriction.count.into()
        };
        let mut demands = graph.stated(self.base, id).into_iter();
        let Some(demand) = demands.find(|it| it.is_demand && is_lacking(it)) else {
            return Ok(false);
        };
        self.share(id, demand.concept)?;
        Ok(true)
    }

    /// Takes a step towards meeting a restriction that is not met, with all that bear on it.
    fn share(&mut self, id: NodeId, unmet: Concept) -> Result<(), Limit> {
        let problem = Problem::new(self.base, &self.solver.graph, id, unmet);
        let (quotas, pacer) = (problem.quotas(), self.base.pacer());
        let solve = |distinct: &[NodeId]| {
            let (pools, members) = problem.pools(distinct);
            let sharing = share_out(&quotas, &pools, &mut |work| pacer.spend(work))?;
            Ok::<_, Limit>((sharing, members))
        };
        if let (Sharing::Found(shares), members) = solve(&problem.fixed)? {
            let Problem { stated, fixed, .. } = problem;
            self.solver.progress.shared += 1;
            self.follow(id, &stated, &fixed, &shares, members);
            return Ok(());
        }
        // A conflict may rest only on neighbours that are known to differ, and is the better for
        // resting on none.
        let clique = self.clique_among(&problem.fixed)?;
        for (distinct, apart) in [(&[][..], &[][..]), (&clique.members, &clique.reasons)] {
            if let (Sharing::Impossible(quotas), _) = solve(distinct)? {
                let reasons = [&problem.reasons(&quotas, distinct), apart].concat();
                self.solver.progress.unshareable += 1;
                self.solver.graph.fail(&reasons);
                return Ok(());
            }
        }
        let [a, b] = clique
            .mergeable
            .expect("neighbours that all differ have no solution");
        self.decide_merge(a, b);
        Ok(())
    }

    /// Prunes the children that were made for these demands, or that these bounds count.
    fn prune_children(&mut self, id: NodeId, stated: &[Stated]) {
        let (base, graph) = (self.base, &mut self.solver.graph);
        for child in graph.children(id) {
            let node = &graph[child];
            let is_concerned = |it: &Stated| match it.is_demand {
                true => {
                    node.is_to_please(it.concept) || graph.reasons(node.edges[0].fact) == [it.fact]
                }
                false => {
                    let NumberRestriction { role, filler, .. } = it.restriction;
                    node.label.has(filler) && graph.edge_under(base, id, role, child).is_some()
                }
            };
            if stated.iter().any(is_concerned) {
                graph.prune(child);
            }
        }
    }

    /// Decides one thing that the shares ask of a fixed neighbour. If they ask nothing more, plans
    /// the children, in place of the present ones.
    fn follow(
        &mut self,
        id: NodeId,
        stated: &[Stated],
        fixed: &[NodeId],
        shares: &[Share],
        mut members: Vec<Vec<NodeId>>,
    ) {
        let pleased = |share: &Share| -> Vec<Stated> {
            let all = stated.iter().zip(&share.pleases);
            all.filter(|it| *it.1).map(|it| *it.0).collect()
        };
        self.solver.graph.update(id, |state| state.is_shared = true);
        self.prune_children(id, stated);
        for share in shares.iter().filter(|share| share.pool > 0) {
            let wanted = pleased(share);
            for node in members[share.pool].drain(..share.count as usize) {
                if wanted.iter().any(|it| self.decide_to_please(id, node, it)) {
                    return;
                }
            }
        }
        // A child is kept out of the node's other bounds too, as the solution leaves those out.
        let mut others = self.solver.graph.stated(self.base, id);
        others.retain(|it| !it.is_demand && stated.iter().all(|own| own.concept != it.concept));
        for share in shares.iter().filter(|share| share.pool == 0) {
            let (demands, bounds): (Vec<Stated>, Vec<Stated>) =
                pleased(share).into_iter().partition(|it| it.is_demand);
            if !demands.is_empty() {
                self.planned.push(Planned {
                    parent: id,
                    weight: share.count as u32,
                    demands,
                    bounds: bounds.iter().chain(&others).map(|it| it.concept).collect(),
                    apart: fixed.to_vec(),
                });
            }
        }
    }

    /// Decides what a fixed neighbour lacks to please the restriction, and says whether it lacked
    /// anything.
    fn decide_to_please(&mut self, id: NodeId, node: NodeId, stated: &Stated) -> bool {
        let (base, graph) = (self.base, &mut self.solver.graph);
        let NumberRestriction { role, filler, .. } = stated.restriction;
        let is_linked = graph.edge_under(base, id, role, node).is_some();
        let wanted = match (stated.is_demand, is_linked) {
            (true, false) => {
                graph.decisions.push(graph.checkpoint());
                graph.add_edge((id, role, node), Source::Decision, &[]);
                return true;
            }
            (true, true) => filler,
            // An atom that is not in the label does not hold.
            (false, true) if !base.concepts.is_atomic(filler) => !filler,
            (false, _) => return false,
        };
        let is_lacking = !graph[node].label.has(wanted);
        if is_lacking {
            self.decide(node, wanted);
        }
        is_lacking
    }

    /// Decides that some element has the traits of the planned child, and makes it.
    fn add_share(&mut self, planned: &Planned) {
        let (base, graph) = (self.base, &mut self.solver.graph);
        let parent = planned.parent;
        graph.decisions.push(graph.checkpoint());
        let decision = [graph.record(Claim::Shares(parent), Source::Decision, &[])];
        let origin = planned.demands[0].restriction.filler;
        let child = graph.add_node(Kind::Tree, parent, origin, planned.weight);
        graph.update(child, |state| state.is_share = true);
        let give =
            |graph: &mut Graph, one| graph.note(child, Note::Has(one), Source::Rule, &decision);
        for demand in &planned.demands {
            let NumberRestriction { role, filler, .. } = demand.restriction;
            let serves = give(graph, Trait::Pleases(demand.concept));
            graph.derive(child, filler, &[serves]);
            graph.add_edge((parent, role, child), Source::Rule, &[serves]);
        }
        for &bound in &planned.bounds {
            give(graph, Trait::Pleases(bound));
        }
        for &other in &planned.apart {
            if graph[other].is_alive() {
                let (differs, group) = (give(graph, Trait::Apart(other)), graph.add_group());
                graph.join(child, group, Source::Rule, &[differs]);
                graph.join(other, group, Source::Rule, &[differs]);
            }
        }
        for &global in &base.globals {
            graph.derive(child, global, &[]);
        }
    }
}
