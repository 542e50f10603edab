//! What the graph knows of a node's number restrictions and of its neighbours, as quotas and pools.

use std::collections::{BTreeMap, BTreeSet};

use super::shares::{Pool, Quota};
use crate::direct::tableau::compile::KnowledgeBase;
use crate::direct::tableau::compile::concepts::Concept;
use crate::direct::tableau::compile::rules::{Action, NumberRestriction};
use crate::direct::tableau::search::graph::{FactId, Graph, NodeId, Note, Trait};

/// A number restriction of the node, on an object property.
#[derive(Clone, Copy)]
pub(super) struct Stated {
    pub concept: Concept,
    pub fact: FactId,
    pub is_demand: bool,
    pub restriction: NumberRestriction,
}

/// Quotas that no neighbour pleases together, if it also differs from some fixed ones.
struct Bar {
    quotas: Vec<usize>,
    apart: Vec<NodeId>,
    /// `None` if the axioms say so plainly.
    fact: Option<FactId>,
}

/// Restrictions of one node that bear on each other.
pub(super) struct Problem<'a> {
    base: &'a KnowledgeBase,
    graph: &'a Graph,
    id: NodeId,
    pub stated: Vec<Stated>,
    /// The neighbours by their roles that are not the node's to make: its parent, and roots.
    pub fixed: Vec<NodeId>,
    /// The enumerations that some of the neighbours must be in. Each is a bound, whose quota comes
    /// after the stated ones.
    enumerations: Vec<Concept>,
    bars: Vec<Bar>,
}

impl Graph {
    /// The node's demands, and then its bounds.
    pub(super) fn stated(&self, base: &KnowledgeBase, id: NodeId) -> Vec<Stated> {
        let state = |&(concept, fact): &(Concept, FactId)| Stated {
            concept,
            fact,
            is_demand: matches!(base.rule(concept).action, Action::AtLeast(_)),
            restriction: base.restriction(concept),
        };
        let all = self[id].demands.iter().chain(&self[id].bounds).map(state);
        all.filter(|it| !base.roles.is_data(it.restriction.role))
            .collect()
    }

    /// The traits that no element has together, as seen from this node.
    fn barred(&self, id: NodeId) -> impl Iterator<Item = (&[Trait], FactId)> {
        self[id].notes.iter().filter_map(|(note, fact)| match note {
            Note::Barred(traits) => Some((&traits[..], *fact)),
            _ => None,
        })
    }
}

impl<'a> Problem<'a> {
    /// The problem that the restriction `first` is a part of.
    pub fn new(base: &'a KnowledgeBase, graph: &'a Graph, id: NodeId, first: Concept) -> Self {
        let mut rest = graph.stated(base, id);
        // Bounds that no element at all can keep out of bear on every demand.
        let is_general = |(traits, _): (&[Trait], FactId)| {
            let mut named = rest
                .iter()
                .filter(|it| traits.contains(&Trait::Pleases(it.concept)));
            named.clone().next().is_some() && named.all(|it| !it.is_demand)
        };
        let is_whole = graph.barred(id).any(is_general);
        let is_seed = |it: &mut Stated| is_whole || it.concept == first;
        let mut stated: Vec<Stated> = rest.extract_if(.., is_seed).collect();
        let counts = |bound: &Stated, demand: &Stated| {
            let (sub, sup) = (demand.restriction.role, bound.restriction.role);
            demand.is_demand && !bound.is_demand && base.roles.is_sub(sub, sup)
        };
        let mut next = 0;
        while let Some(&one) = stated.get(next) {
            let bars = graph.barred(id).map(|(traits, _)| traits);
            let bars = bars.filter(|traits| traits.contains(&Trait::Pleases(one.concept)));
            let barred_with: Vec<Trait> = bars.flatten().copied().collect();
            stated.extend(rest.extract_if(.., |other| {
                counts(&one, other)
                    || counts(other, &one)
                    || barred_with.contains(&Trait::Pleases(other.concept))
            }));
            next += 1;
        }
        let mut problem = Self {
            base,
            graph,
            id,
            stated,
            fixed: Vec::new(),
            enumerations: Vec::new(),
            bars: Vec::new(),
        };
        problem.find_fixed();
        problem.add_plain_bars();
        problem.add_enumerations();
        problem.add_learnt_bars();
        problem
    }

    fn find_fixed(&mut self) {
        let (graph, id) = (self.graph, self.id);
        for edge in graph.live_edges(id) {
            let is_under = |it: &Stated| self.base.roles.is_sub(edge.role, it.restriction.role);
            if graph.is_fixed(id, edge.target) && self.stated.iter().any(is_under) {
                self.fixed.push(edge.target);
            }
        }
        self.fixed.sort_unstable();
        self.fixed.dedup();
    }

    /// Bars the pairs whose fillers plainly clash, which the search would find one at a time.
    fn add_plain_bars(&mut self) {
        let base = self.base;
        let consequences = |it: &Stated| {
            let NumberRestriction { role, filler, .. } = it.restriction;
            base.consequences(&[&[Concept::TOP, filler], base.at_end_of(role)].concat())
        };
        let implied: Vec<Vec<Concept>> = self.stated.iter().map(consequences).collect();
        for (at, demand) in self.stated.iter().enumerate().filter(|it| it.1.is_demand) {
            let mut excluded: Vec<Concept> = base.excluded_by(&implied[at]).collect();
            excluded.sort_unstable();
            let is_excluded = |concept: &Concept| excluded.binary_search(concept).is_ok();
            for (other, rival) in self.stated.iter().enumerate() {
                let (role, its) = (demand.restriction.role, rival.restriction);
                let clashes = if rival.is_demand {
                    other < at
                        && (base.roles.are_disjoint(role, its.role)
                            || implied[other].iter().any(is_excluded))
                } else {
                    base.roles.is_sub(role, its.role) && implied[at].contains(&its.filler)
                };
                if clashes {
                    self.bars.push(Bar {
                        quotas: vec![at, other],
                        apart: Vec::new(),
                        fact: None,
                    });
                }
            }
        }
    }

    fn add_enumerations(&mut self) {
        let base = self.base;
        for (at, demand) in self.stated.iter().enumerate().filter(|it| it.1.is_demand) {
            let NumberRestriction { role, filler, .. } = demand.restriction;
            let universals = self.graph[self.id].universals.iter();
            let sent =
                universals.filter_map(|&(it, fact)| Some((base.across(it, role)?, Some(fact))));
            let plain = base.at_end_of(role).iter().chain([&filler]);
            for (concept, fact) in plain.map(|&it| (it, None)).chain(sent) {
                for implied in base.consequences(&[concept]) {
                    if !base.is_enumeration(implied) {
                        continue;
                    }
                    let known = self.enumerations.iter().position(|&it| it == implied);
                    let position = known.unwrap_or(self.enumerations.len());
                    self.enumerations.extend(known.is_none().then_some(implied));
                    self.bars.push(Bar {
                        quotas: vec![at, self.stated.len() + position],
                        apart: Vec::new(),
                        fact,
                    });
                }
            }
        }
    }

    fn add_learnt_bars(&mut self) {
        let read = |(traits, fact): (&[Trait], FactId)| {
            let (mut quotas, mut apart) = (Vec::new(), Vec::new());
            for &one in traits {
                match one {
                    Trait::Pleases(concept) => {
                        quotas.push(self.stated.iter().position(|it| it.concept == concept)?)
                    }
                    Trait::Apart(node) => apart.push(node),
                }
            }
            Some(Bar {
                quotas,
                apart,
                fact: Some(fact),
            })
        };
        let learnt: Vec<Bar> = self.graph.barred(self.id).filter_map(read).collect();
        self.bars.extend(learnt);
    }

    /// The node of each individual that an enumeration lists, and the fact that says so.
    fn listed(&self, enumeration: Concept) -> impl Iterator<Item = (NodeId, FactId)> {
        self.base
            .disjuncts(enumeration)
            .iter()
            .filter_map(|&nominal| {
                let Action::Nominal(individual) = self.base.rule(nominal).action else {
                    return None;
                };
                let node = self.graph.survivor(NodeId(individual.0));
                let fact = self.graph[node].label.fact(nominal);
                Some((node, fact.expect("a merge carries the label along")))
            })
    }

    pub fn quotas(&self) -> Vec<Quota> {
        let quota = |it: &Stated| Quota {
            is_demand: it.is_demand,
            count: it.restriction.count.into(),
        };
        let room = |&enumeration: &Concept| {
            let nodes: BTreeSet<NodeId> = self.listed(enumeration).map(|it| it.0).collect();
            Quota {
                is_demand: false,
                count: nodes.len() as u64,
            }
        };
        let rooms = self.enumerations.iter().map(room);
        self.stated.iter().map(quota).chain(rooms).collect()
    }

    /// The bars that hold of any element but these.
    fn bars_beside(&self, nodes: &[NodeId]) -> impl Iterator<Item = &Bar> {
        let applies = |bar: &&Bar| bar.apart.iter().all(|node| nodes.contains(node));
        self.bars.iter().filter(applies)
    }

    /// The facts by which a fixed neighbour cannot please a quota, if there are any.
    fn why_displeases(&self, node: NodeId, quota: usize) -> Option<Vec<FactId>> {
        let NumberRestriction { role, filler, .. } = self.stated.get(quota)?.restriction;
        let label = &self.graph[node].label;
        let edge = self.graph.edge_under(self.base, self.id, role, node);
        if !self.stated[quota].is_demand {
            let reasons = label.fact(filler).into_iter().chain([edge?]);
            return label.has(filler).then(|| reasons.collect());
        }
        let mut notes = self.graph[self.id].notes.iter();
        let unlinked = notes.find(|(note, _)| *note == Note::Unlinked(role, node));
        let unlinked = unlinked.filter(|_| edge.is_none()).map(|(_, fact)| *fact);
        label.fact(!filler).or(unlinked).map(|fact| vec![fact])
    }

    /// The pools, if `distinct` are different elements: first all other elements, and then those,
    /// by what they cannot please. With each pool go its nodes.
    pub fn pools(&self, distinct: &[NodeId]) -> (Vec<Pool>, Vec<Vec<NodeId>>) {
        let sets = |nodes| self.bars_beside(nodes).map(|bar| bar.quotas.clone());
        let mut alike: BTreeMap<Vec<usize>, Vec<NodeId>> = BTreeMap::new();
        for &node in distinct {
            let quotas = 0..self.stated.len();
            let displeased = quotas.filter(|&at| self.why_displeases(node, at).is_some());
            alike.entry(displeased.collect()).or_default().push(node);
        }
        let others = Pool {
            size: None,
            barred: sets(distinct).collect(),
        };
        let fixed = alike.into_iter().map(|(displeased, nodes)| {
            let singles = displeased.into_iter().map(|quota| vec![quota]);
            let pool = Pool {
                size: Some(nodes.len() as u64),
                barred: singles.chain(sets(&[])).collect(),
            };
            (pool, nodes)
        });
        [(others, Vec::new())].into_iter().chain(fixed).unzip()
    }

    /// The facts by which these quotas cannot be met, but for those that keep `distinct` apart.
    pub fn reasons(&self, quotas: &[usize], distinct: &[NodeId]) -> Vec<FactId> {
        let stated = quotas.iter().filter_map(|&at| self.stated.get(at));
        let mut reasons: Vec<FactId> = stated.map(|it| it.fact).collect();
        for at in quotas
            .iter()
            .filter_map(|at| at.checked_sub(self.stated.len()))
        {
            reasons.extend(self.listed(self.enumerations[at]).map(|it| it.1));
        }
        let is_within = |bar: &&Bar| bar.quotas.iter().all(|quota| quotas.contains(quota));
        let bars = self.bars_beside(distinct).filter(is_within);
        reasons.extend(bars.filter_map(|bar| bar.fact));
        for &node in distinct {
            let facts = quotas
                .iter()
                .filter_map(|&at| self.why_displeases(node, at));
            reasons.extend(facts.flatten());
        }
        reasons
    }
}
