//! At-most restrictions: counting the neighbours of a node, and merging them if there are too many.
//!
//! A child counts with its weight. It is split, one member at a time, only where members have to be
//! told apart, so a large number costs nothing when the weights fit under the bounds or plainly
//! exceed them. A node that takes many splits and merges is left to [`sharing`](super::sharing).

use std::collections::BTreeSet;

use super::Search;
use super::graph::{Edge, FactId, Graph, Kind, NodeId, Source};
use crate::Limit;
use crate::direct::tableau::compile::KnowledgeBase;
use crate::direct::tableau::compile::concepts::Concept;
use crate::direct::tableau::compile::roles::Role;
use crate::direct::tableau::compile::rules::{Action, NumberRestriction};

/// A clique has reasons for each pair, most of them the same. Past this many, repeats are dropped.
const MAX_REPEATED_REASONS: usize = 1 << 16;

/// A neighbour that a number restriction counts.
#[derive(Clone, Copy)]
pub(super) struct Neighbour {
    pub node: NodeId,
    /// How many elements it is, seen from the counting node.
    pub weight: u64,
    edge: FactId,
    filler: Option<FactId>,
}

impl Neighbour {
    pub fn reasons(&self) -> impl Iterator<Item = FactId> + use<> {
        self.filler.into_iter().chain([self.edge])
    }
}

/// Nodes that differ pairwise.
pub(super) struct Clique {
    pub members: Vec<NodeId>,
    pub reasons: Vec<FactId>,
    /// If any node was left out, it and a member that it need not differ from.
    pub mergeable: Option<[NodeId; 2]>,
}

/// How many elements the neighbours are.
pub(super) fn total_weight(neighbours: &[Neighbour]) -> u64 {
    neighbours.iter().map(|neighbour| neighbour.weight).sum()
}

impl Graph {
    /// Each neighbour once, in order of creation.
    pub fn neighbours(
        &self,
        base: &KnowledgeBase,
        id: NodeId,
        NumberRestriction { role, filler, .. }: NumberRestriction,
    ) -> Vec<Neighbour> {
        let mut found = Vec::new();
        let edges = self[id].edges.iter();
        for edge in edges.filter(|edge| base.roles.is_sub(edge.role, role)) {
            let target = &self[edge.target];
            if target.is_alive() && target.label.has(filler) {
                let weight = if target.is_child_of(id) {
                    target.state.weight.into()
                } else {
                    1
                };
                found.push(Neighbour {
                    node: edge.target,
                    weight,
                    edge: edge.fact,
                    filler: target.label.fact(filler),
                });
            }
        }
        found.sort_by_key(|neighbour| neighbour.node);
        found.dedup_by_key(|neighbour| neighbour.node);
        found
    }

    /// Whether `neighbour` is a tree node that reaches the root `id` from elsewhere. The model may
    /// have any number of copies of it, or none.
    pub fn is_stray(&self, id: NodeId, neighbour: NodeId) -> bool {
        self[id].is_root()
            && self[neighbour].state.kind == Kind::Tree
            && self[neighbour].parent != id
    }

    /// An edge from `from` to `to` that implies the role.
    pub fn edge_under(
        &self,
        base: &KnowledgeBase,
        from: NodeId,
        role: Role,
        to: NodeId,
    ) -> Option<FactId> {
        let mut edges = self.edges_between(from, to);
        let edge = edges.find(|&(own, _)| base.roles.is_sub(own, role));
        edge.map(|(_, fact)| fact)
    }

    /// The memberships by which two nodes are in one group, and so differ.
    pub fn common_group(&self, a: NodeId, b: NodeId) -> Option<[FactId; 2]> {
        self[a]
            .groups
            .iter()
            .find_map(|&(group, fact)| Some([fact, self[b].membership(group)?]))
    }

    /// Whether the facts hold of every element that the node stands for. One that follows from a
    /// decision made since the node was may hold of just one.
    pub fn hold_for_all(&self, node: NodeId, facts: &[FactId]) -> bool {
        facts
            .iter()
            .all(|&fact| self[fact].level <= self[node].born)
    }
}

impl Search<'_> {
    /// Takes one step towards meeting the tightest bound that is exceeded, or else checks the data
    /// values. Says whether it changed anything.
    pub(super) fn enforce_bounds(&mut self, id: NodeId) -> Result<bool, Limit> {
        if self.solver.graph[id].state.is_counted {
            return Ok(false);
        }
        let is_shared = self.solver.graph[id].state.is_shared;
        if is_shared && self.keep_shares(id) {
            return Ok(true);
        }
        if let Some(reasons) = self.outnumbered_cases(id) {
            self.solver.graph.fail(&reasons);
            return Ok(true);
        }
        let Some(settled) = self.count_values(id)? else {
            return Ok(true);
        };
        let mut exceeded = None;
        for position in 0..self.solver.graph[id].bounds.len() {
            let graph = &self.solver.graph;
            let (restriction, fact) = graph[id].bounds[position];
            let bound = self.base.restriction(restriction);
            if settled
                .iter()
                .any(|&it| self.base.roles.is_sub(it, bound.role))
            {
                continue;
            }
            let neighbours = graph.neighbours(self.base, id, bound);
            if let Some(stray) = neighbours
                .iter()
                .find(|neighbour| graph.is_stray(id, neighbour.node))
            {
                self.introduce_nominal((bound.count, fact), *stray, &neighbours);
                return Ok(true);
            }
            let is_exceeded = total_weight(&neighbours) > bound.count.into();
            let is_tightest = exceeded
                .as_ref()
                .is_none_or(|&(least, _, _)| bound.count < least);
            if is_exceeded && is_tightest {
                exceeded = Some((bound.count, (restriction, fact), neighbours));
            }
        }
        if let Some((bound, stated, neighbours)) = exceeded {
            self.base.deadline().check()?;
            if !self.share_instead(id, stated, &neighbours)? {
                self.reduce(bound.into(), stated.1, &neighbours)?;
                if bound > 1 && self.solver.graph.conflict.is_none() {
                    *self.merges.entry(id).or_default() += 1;
                }
            }
            return Ok(true);
        }
        let has_shared = match is_shared {
            true => self.share_for_demands(id)?,
            false => self.share_early(id)?,
        };
        if has_shared || self.check_values(id, &settled)? {
            return Ok(true);
        }
        self.solver
            .graph
            .update(id, |state| state.is_counted = true);
        Ok(false)
    }

    /// A conflict if the members of a child must each take a disjunct, and the bounds on those
    /// leave too little room. A nominal has room for one. Finding that out member by member would
    /// try every way to share them out.
    fn outnumbered_cases(&self, id: NodeId) -> Option<Vec<FactId>> {
        let graph = &self.solver.graph;
        for edge in graph.live_edges(id) {
            let child = &graph[edge.target];
            if !child.is_child_of(id) || child.state.weight <= 1 || child.state.is_share {
                continue;
            }
            for &(disjunction, fact) in &child.disjunctions {
                let (_, membership) = child.groups[0];
                let mut reasons = vec![fact, edge.fact, membership];
                if let Some(room) = self.room_in_cases(id, edge, disjunction, &mut reasons)
                    && room < child.state.weight.into()
                    && graph.hold_for_all(edge.target, &reasons)
                {
                    return Some(reasons);
                }
            }
        }
        None
    }

    /// How many members of the child at the end of `edge` the disjuncts can take together, if each
    /// is limited. The facts that limit them are added to `reasons`.
    fn room_in_cases(
        &self,
        parent: NodeId,
        edge: Edge,
        disjunction: Concept,
        reasons: &mut Vec<FactId>,
    ) -> Option<u64> {
        let (base, graph) = (self.base, &self.solver.graph);
        let mut room = 0;
        for &disjunct in base.disjuncts(disjunction) {
            if matches!(base.rule(disjunct).action, Action::Nominal(_)) {
                room += 1;
                continue;
            }
            let bounds = graph[parent].bounds.iter().filter_map(|&(bound, fact)| {
                let bound = base.restriction(bound);
                let applies = bound.filler == disjunct && base.roles.is_sub(edge.role, bound.role);
                applies.then_some((bound.count, fact))
            });
            let refuted = graph[edge.target].label.fact(!disjunct);
            let (count, reason) = bounds.chain(refuted.map(|fact| (0, fact))).min()?;
            room += u64::from(count);
            reasons.push(reason);
        }
        Some(room)
    }

    /// The nominal introduction rule. A root cannot count a stray neighbour, so that is either one
    /// of the roots it counts already, or differs from them all and becomes a root. The bound thus
    /// limits how many roots it ever makes.
    fn introduce_nominal(
        &mut self,
        (bound, fact): (u32, FactId),
        stray: Neighbour,
        neighbours: &[Neighbour],
    ) {
        self.strays += u64::from(bound > 1);
        let mut roots = neighbours
            .iter()
            .filter(|neighbour| self.solver.graph[neighbour.node].is_root());
        match roots.find(|root| bound == 1 || self.why_different(root.node, stray.node).is_none()) {
            Some(&root) if bound == 1 => self.merge_counted(fact, [root, stray]),
            Some(root) => {
                if !self.split(stray.node) {
                    self.decide_merge(root.node, stray.node);
                }
            }
            None => self.promote(stray.node),
        }
    }

    /// `fact` allows just one of the two neighbours.
    fn merge_counted(&mut self, fact: FactId, [a, b]: [Neighbour; 2]) {
        let reasons: Vec<FactId> = a.reasons().chain(b.reasons()).chain([fact]).collect();
        self.merge(a.node, b.node, Source::Rule, &reasons);
    }

    /// The neighbours weigh more than `bound`: fails, splits one, or merges two.
    pub(super) fn reduce(
        &mut self,
        bound: u64,
        fact: FactId,
        neighbours: &[Neighbour],
    ) -> Result<(), Limit> {
        if let (1, [a, b, ..]) = (bound, neighbours) {
            if !self.split_any(&[*a, *b]) {
                self.merge_counted(fact, [*a, *b]);
            }
            return Ok(());
        }
        // A greedy set of pairwise different neighbours, in runs that share their first group.
        let mut clique: Vec<Vec<Neighbour>> = Vec::new();
        let mut weight = 0;
        let mut mergeable = None;
        for &next in neighbours {
            self.tick()?;
            let rival = self
                .rivals(&clique, next)
                .find(|rival| self.why_different(rival.node, next.node).is_none());
            if let Some(rival) = rival {
                mergeable.get_or_insert([rival, next]);
                continue;
            }
            let first_group =
                |neighbour: &Neighbour| self.solver.graph[neighbour.node].first_group();
            let is_own_run = |run: &[Neighbour]| {
                first_group(&next).is_some_and(|own| first_group(&run[0]) == Some(own))
            };
            match clique.iter_mut().find(|run| is_own_run(run)) {
                Some(run) => run.push(next),
                None => clique.push(vec![next]),
            }
            weight += next.weight;
            if weight > bound {
                return self.refute_clique(fact, &clique);
            }
        }
        let pair = mergeable.expect("neighbours that all differ weigh more than the bound");
        if !self.split_any(&pair) {
            self.decide_merge(pair[0].node, pair[1].node);
        }
        Ok(())
    }

    /// The members of the runs whose group `next` is not in.
    fn rivals<'c>(
        &self,
        runs: &'c [Vec<Neighbour>],
        next: Neighbour,
    ) -> impl Iterator<Item = Neighbour> + use<'c, '_> {
        let graph = &self.solver.graph;
        let is_with = move |run: &[Neighbour]| {
            let group = graph[run[0].node].first_group();
            group.is_some_and(|group| graph[next.node].membership(group).is_some())
        };
        runs.iter()
            .filter(move |run| !is_with(run))
            .flatten()
            .copied()
    }

    /// Pairwise different neighbours weigh more than the bound that `fact` states.
    fn refute_clique(&mut self, fact: FactId, clique: &[Vec<Neighbour>]) -> Result<(), Limit> {
        let mut reasons = Vec::new();
        for (position, run) in clique.iter().enumerate() {
            for member in run {
                self.base.deadline().check()?;
                let node = &self.solver.graph[member.node];
                reasons.extend(member.reasons());
                if let Some(&(_, membership)) = node.groups.first()
                    && (run.len() > 1 || member.weight > 1)
                {
                    reasons.push(membership);
                }
                for other in clique[..position].iter().flatten() {
                    if let Some(facts) = self.why_different(other.node, member.node) {
                        reasons.extend(facts);
                    }
                }
                if reasons.len() > MAX_REPEATED_REASONS {
                    reasons.sort_unstable();
                    reasons.dedup();
                }
            }
        }
        let graph = &self.solver.graph;
        let doubtful = clique
            .iter()
            .flatten()
            .find(|one| one.weight > 1 && !graph.hold_for_all(one.node, &reasons));
        match doubtful {
            Some(neighbour) => _ = self.split(neighbour.node),
            None => {
                reasons.push(fact);
                self.solver.graph.fail(&reasons);
            }
        }
        Ok(())
    }

    fn split_any(&mut self, neighbours: &[Neighbour]) -> bool {
        neighbours
            .iter()
            .any(|neighbour| neighbour.weight > 1 && self.split(neighbour.node))
    }

    /// Takes each of the nodes in turn if it differs from all that were taken.
    pub(super) fn clique_among(&self, nodes: &[NodeId]) -> Result<Clique, Limit> {
        let (mut members, mut reasons, mut mergeable) = (Vec::new(), BTreeSet::new(), None);
        for &node in nodes {
            self.base.deadline().check()?;
            let why = |&member: &NodeId| self.why_different(member, node).ok_or(member);
            match members.iter().map(why).collect::<Result<Vec<_>, _>>() {
                Ok(facts) => {
                    reasons.extend(facts.into_iter().flatten());
                    members.push(node);
                }
                Err(member) => _ = mergeable.get_or_insert([member, node]),
            }
        }
        Ok(Clique {
            members,
            reasons: reasons.into_iter().collect(),
            mergeable,
        })
    }

    /// Two facts that rule out merging the nodes, if that is plain to see.
    pub(super) fn why_different(&self, a: NodeId, b: NodeId) -> Option<[FactId; 2]> {
        let (base, graph) = (self.base, &self.solver.graph);
        if let Some(facts) = graph.common_group(a, b) {
            return Some(facts);
        }
        if let (Some((one, this)), Some((other, that))) = (self.known_value(a), self.known_value(b))
        {
            return (one != other).then_some([this, that]);
        }
        let other = &graph[b].label;
        graph[a].label.iter().find_map(|(concept, fact)| {
            let pairs = base.rule(concept).pairs.iter();
            let mut disjoint = pairs.filter(|&&(_, implied)| implied == Concept::BOTTOM);
            let opposite = other
                .fact(!concept)
                .or_else(|| disjoint.find_map(|&(partner, _)| other.fact(partner)))?;
            Some([fact, opposite])
        })
    }
}
