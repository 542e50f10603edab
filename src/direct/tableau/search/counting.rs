//! Number restrictions.
//!
//! `≥n R.C` makes one child of weight `n`. It is split, one member at a time, only where members
//! have to be told apart, so a large number costs nothing when the weights fit under the bounds or
//! plainly exceed them.

use hashbrown::HashMap;

use super::Search;
use super::graph::{Edge, FactId, Graph, Group, Kind, NodeId, Source};
use crate::Limit;
use crate::direct::tableau::compile::KnowledgeBase;
use crate::direct::tableau::compile::concepts::Concept;
use crate::direct::tableau::compile::rules::{Action, Count};

/// Each takes a pass over the edges, and the clock is read only between steps.
const MAX_DEMANDS_AT_ONCE: usize = 32;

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
    fn reasons(&self) -> impl Iterator<Item = FactId> + use<> {
        self.filler.into_iter().chain([self.edge])
    }
}

impl Graph {
    /// Each neighbour once, in order of creation.
    pub fn neighbours(
        &self,
        base: &KnowledgeBase,
        id: NodeId,
        Count { role, filler, .. }: Count,
    ) -> Vec<Neighbour> {
        let mut found = Vec::new();
        for edge in self[id]
            .edges
            .iter()
            .filter(|edge| base.roles.is_sub(edge.role, role))
        {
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
    fn is_stray(&self, id: NodeId, neighbour: NodeId) -> bool {
        self[id].is_root()
            && self[neighbour].state.kind == Kind::Tree
            && self[neighbour].parent != id
    }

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
    /// Makes the successors for the first at-least restriction that lacks them.
    pub(super) fn supply(&mut self, id: NodeId) -> Result<bool, Limit> {
        let node = &self.engine.graph[id];
        let open = &node.demands[node.state.supplied as usize..];
        let (open, later) = open.split_at(open.len().min(MAX_DEMANDS_AT_ONCE));
        let has_more = !later.is_empty();
        let met = open
            .iter()
            .take_while(|&&(demand, _)| self.is_supplied(id, self.base.count(demand)))
            .count();
        let lacking = open.get(met).copied();
        if !open.is_empty() {
            self.engine.graph.update(id, |state| {
                state.supplied += met as u32 + u32::from(lacking.is_some())
            });
        }
        let Some((demand, fact)) = lacking else {
            return Ok(has_more);
        };
        let Count { count, role, .. } = self.base.count(demand);
        if !self.base.roles.is_data(role) {
            self.engine.saturate_successor(self.base, demand)?;
        }
        let group = (count > 1).then(|| self.engine.graph.add_group());
        let (nodes, weight) = if self.base.options.weights {
            (1, count)
        } else {
            (count, 1)
        };
        for _ in 0..nodes {
            self.tick()?;
            self.add_successor(id, fact, group, weight);
        }
        Ok(true)
    }

    fn is_supplied(&self, id: NodeId, demand: Count) -> bool {
        let graph = &self.engine.graph;
        if demand.count == 1 {
            return graph[id].edges.iter().any(|edge| {
                let target = &graph[edge.target];
                self.base.roles.is_sub(edge.role, demand.role)
                    && target.label.has(demand.filler)
                    && target.is_alive()
                    && !graph.is_stray(id, edge.target)
            });
        }
        let mut weights: HashMap<Group, u64> = HashMap::new();
        for neighbour in graph
            .neighbours(self.base, id, demand)
            .iter()
            .filter(|one| !graph.is_stray(id, one.node))
        {
            for (position, &(group, _)) in graph[neighbour.node].groups.iter().enumerate() {
                // Only the group that a node was made in is known to hold all its members.
                *weights.entry(group).or_default() +=
                    if position == 0 { neighbour.weight } else { 1 };
            }
        }
        weights
            .values()
            .any(|&weight| weight >= demand.count.into())
    }

    /// Takes one step towards meeting the first at-most restriction that is exceeded, or else
    /// checks the data values.
    pub(super) fn count(&mut self, id: NodeId) -> Result<bool, Limit> {
        if self.engine.graph[id].state.is_counted {
            return Ok(false);
        }
        if let Some(reasons) = self.outnumbered_cases(id) {
            self.engine.graph.fail(&reasons);
            return Ok(true);
        }
        let mut exceeded = None;
        for position in 0..self.engine.graph[id].bounds.len() {
            let graph = &self.engine.graph;
            let (restriction, fact) = graph[id].bounds[position];
            let bound = self.base.count(restriction);
            let neighbours = graph.neighbours(self.base, id, bound);
            if let Some(stray) = neighbours
                .iter()
                .find(|neighbour| graph.is_stray(id, neighbour.node))
            {
                self.settle_stray((bound.count, fact), *stray, &neighbours);
                return Ok(true);
            }
            let is_exceeded = neighbours
                .iter()
                .map(|neighbour| neighbour.weight)
                .sum::<u64>()
                > bound.count.into();
            if is_exceeded
                && exceeded
                    .as_ref()
                    .is_none_or(|&(least, _, _)| bound.count < least)
            {
                exceeded = Some((bound.count, fact, neighbours));
            }
        }
        if let Some((bound, fact, neighbours)) = exceeded {
            self.base.deadline().check()?;
            self.reduce(bound.into(), fact, &neighbours)?;
            return Ok(true);
        }
        if self.check_values(id)? {
            return Ok(true);
        }
        self.engine
            .graph
            .update(id, |state| state.is_counted = true);
        Ok(false)
    }

    /// A conflict if the members of a child must each take a disjunct, and the bounds on those
    /// leave too little room. A nominal has room for one. Finding that out member by member would
    /// try every way to share them out.
    fn outnumbered_cases(&self, id: NodeId) -> Option<Vec<FactId>> {
        let (base, graph) = (self.base, &self.engine.graph);
        let is_many =
            |edge: &Edge| graph[edge.target].is_child_of(id) && graph[edge.target].state.weight > 1;
        let bounds = &graph[id].bounds;
        graph.live_edges(id).filter(is_many).find_map(|edge| {
            let child = &graph[edge.target];
            child.choices.iter().find_map(|&(choice, fact)| {
                let (mut room, mut reasons) = (0, vec![fact, edge.fact, child.groups[0].1]);
                for &disjunct in base.disjuncts(choice) {
                    if matches!(base.rule(disjunct).action, Action::Nominal(_)) {
                        room += 1;
                        continue;
                    }
                    let all = bounds
                        .iter()
                        .map(|&(bound, fact)| (base.count(bound), fact));
                    let fitting = all.filter(|(bound, _)| {
                        bound.filler == disjunct && base.roles.is_sub(edge.role, bound.role)
                    });
                    let refuted = child.label.fact(!disjunct).map(|fact| (0, fact));
                    let (count, reason) = fitting
                        .map(|(bound, fact)| (bound.count, fact))
                        .chain(refuted)
                        .min()?;
                    room += u64::from(count);
                    reasons.push(reason);
                }
                (room < child.state.weight.into() && graph.hold_for_all(edge.target, &reasons))
                    .then_some(reasons)
            })
        })
    }

    /// The nominal introduction rule. A root cannot count a stray neighbour, so that is either one
    /// of the roots it counts already, or differs from them all and becomes a root. The bound thus
    /// limits how many roots it ever makes.
    fn settle_stray(
        &mut self,
        (bound, fact): (u32, FactId),
        stray: Neighbour,
        neighbours: &[Neighbour],
    ) {
        let mut roots = neighbours
            .iter()
            .filter(|neighbour| self.engine.graph[neighbour.node].is_root());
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
    fn reduce(&mut self, bound: u64, fact: FactId, neighbours: &[Neighbour]) -> Result<(), Limit> {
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
            let first_group = |neighbour: &Neighbour| {
                self.engine.graph[neighbour.node]
                    .groups
                    .first()
                    .map(|one| one.0)
            };
            match clique.iter_mut().find(|run| {
                first_group(&next).is_some() && first_group(&run[0]) == first_group(&next)
            }) {
                Some(run) => run.push(next),
                None => clique.push(vec![next]),
            }
            weight += next.weight;
            if weight > bound {
                return self.exceed(fact, &clique);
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
        let graph = &self.engine.graph;
        let is_with = move |run: &[Neighbour]| {
            graph[run[0].node]
                .groups
                .first()
                .is_some_and(|&(group, _)| graph[next.node].membership(group).is_some())
        };
        runs.iter()
            .filter(move |run| !is_with(run))
            .flatten()
            .copied()
    }

    /// Pairwise different neighbours weigh more than the bound that `fact` states.
    fn exceed(&mut self, fact: FactId, clique: &[Vec<Neighbour>]) -> Result<(), Limit> {
        let mut reasons = Vec::new();
        for (position, run) in clique.iter().enumerate() {
            for member in run {
                self.base.deadline().check()?;
                let node = &self.engine.graph[member.node];
                reasons.extend(member.reasons());
                reasons.extend(
                    node.groups
                        .first()
                        .filter(|_| run.len() > 1 || member.weight > 1)
                        .map(|one| one.1),
                );
                for other in clique[..position].iter().flatten() {
                    reasons.extend(
                        self.why_different(other.node, member.node)
                            .into_iter()
                            .flatten(),
                    );
                }
                if reasons.len() > 1 << 16 {
                    reasons.sort_unstable();
                    reasons.dedup();
                }
            }
        }
        let graph = &self.engine.graph;
        let doubtful = clique
            .iter()
            .flatten()
            .find(|one| one.weight > 1 && !graph.hold_for_all(one.node, &reasons));
        match doubtful {
            Some(neighbour) => drop(self.split(neighbour.node)),
            None => {
                reasons.push(fact);
                self.engine.graph.fail(&reasons);
            }
        }
        Ok(())
    }

    fn split_any(&mut self, neighbours: &[Neighbour]) -> bool {
        neighbours
            .iter()
            .any(|neighbour| neighbour.weight > 1 && self.split(neighbour.node))
    }

    /// Two facts that rule out merging the nodes, if that is plain to see.
    pub(super) fn why_different(&self, a: NodeId, b: NodeId) -> Option<[FactId; 2]> {
        let (base, graph) = (self.base, &self.engine.graph);
        if let Some(facts) = graph.common_group(a, b) {
            return Some(facts);
        }
        if let (Some((one, this)), Some((other, that))) = (self.known_value(a), self.known_value(b))
        {
            return (one != other).then_some([this, that]);
        }
        let other = &graph[b].label;
        graph[a].label.iter().find_map(|(concept, fact)| {
            let mut excluded = base
                .rule(concept)
                .pairs
                .iter()
                .filter(|pair| pair.1 == Concept::BOTTOM);
            Some([
                fact,
                other
                    .fact(!concept)
                    .or_else(|| excluded.find_map(|pair| other.fact(pair.0)))?,
            ])
        })
    }
}
