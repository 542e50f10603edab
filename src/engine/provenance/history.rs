//! When each fact was first stored, kept only if proofs are wanted.
//!
//! A fact follows from facts of earlier stages alone, so a search for its premises among those
//! cannot go in circles. Keeping the history costs little more than keeping each round's runs
//! alive; it is indexed only when read.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use roaring::RoaringBitmap;

use crate::engine::Map;
use crate::engine::eval::derived::Derived;
use crate::engine::state::equality::Equality;
use crate::engine::state::facts::Relation;
use crate::graph::vocab::rdf;
use crate::graph::{Pair, Run, Side, TermId};
use crate::rules::{Fact, Layer};

/// How the facts of one stage came about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    Input,
    Derived,
    /// By putting representatives for the terms of earlier facts.
    Restated,
    /// By the transitive closure of earlier facts.
    Closed,
}

/// The number of a stage.
pub(crate) type Time = u32;

/// An edge of the forest in which two terms are equal exactly when a path joins them.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub other: TermId,
    /// The first stage at which it is known.
    pub time: Time,
    /// The triple that says so; `None` for two spellings of one value.
    pub fact: Option<Fact>,
}

enum Entry {
    Run(Arc<Run>),
    Class(TermId, RoaringBitmap),
    Loops(RoaringBitmap),
}

#[derive(Default)]
struct Timeline {
    entries: Vec<(Time, Entry)>,
    by: [OnceLock<Vec<(Pair, Time)>>; 2],
}

#[derive(Default)]
pub(crate) struct History {
    pub stages: Vec<Stage>,
    relations: BTreeMap<(Layer, TermId), Timeline>,
    /// The fact that each restated one first came from.
    pub origins: Map<Fact, Fact>,
    pub links: Map<TermId, Vec<Link>>,
    /// The representatives of the rules' constants after each stage that changed one.
    constants: Vec<(Time, Map<TermId, TermId>)>,
}

impl History {
    /// Adds a stage. `same_as` is the predicate of [`Relation::Reflexive`].
    pub fn record(&mut self, stage: Stage, facts: &Derived, same_as: TermId) {
        let time = self.stages.len() as Time;
        self.stages.push(stage);
        let mut add = |layer, predicate, entry| {
            let timeline = self.relations.entry((layer, predicate)).or_default();
            timeline.entries.push((time, entry));
        };
        for (relation, run) in &facts.runs {
            if let Relation::Pairs(layer, predicate) = *relation {
                add(layer, predicate, Entry::Run(run.clone()));
            }
        }
        for (relation, members) in &facts.sets {
            match *relation {
                Relation::Class(layer, class) => {
                    add(layer, rdf::TYPE, Entry::Class(class, members.clone()))
                }
                _ => add(Layer::GRAPH, same_as, Entry::Loops(members.clone())),
            }
        }
        for (_, pairs) in &facts.equal {
            add(
                Layer::GRAPH,
                same_as,
                Entry::Run(Arc::new(Run::new(pairs.clone()))),
            );
        }
    }

    /// Notes which representatives the rules' constants have after the last stage.
    pub fn note_constants(&mut self, constants: impl Iterator<Item = TermId>, equality: &Equality) {
        let time = self.stages.len().saturating_sub(1) as Time;
        let representatives = constants.map(|term| (term, equality.find(term)));
        self.constants.push((time, representatives.collect()));
    }

    pub fn link(&mut self, a: TermId, b: TermId, fact: Option<Fact>) {
        let time = self.stages.len() as Time;
        self.links.entry(a).or_default().push(Link {
            other: b,
            time,
            fact,
        });
        self.links.entry(b).or_default().push(Link {
            other: a,
            time,
            fact,
        });
    }

    pub fn restated(&mut self, old: Fact, new: Fact) {
        self.origins.entry(new).or_insert(old);
    }

    /// The representative that a rule's constant had when the stage at `time` was derived.
    pub fn constant(&self, term: TermId, time: Time) -> TermId {
        let then = self.constants.iter().rfind(|epoch| epoch.0 < time);
        then.and_then(|epoch| epoch.1.get(&term))
            .copied()
            .unwrap_or(term)
    }

    pub fn predicates(&self, layer: Layer) -> impl Iterator<Item = TermId> + '_ {
        self.relations
            .range((layer, TermId(0))..=(layer, TermId::NONE))
            .map(|(relation, _)| relation.1)
    }

    /// A predicate's pairs with that side first, sorted, each with its first time.
    pub fn pairs(&self, layer: Layer, predicate: TermId, side: Side) -> &[(Pair, Time)] {
        let Some(relation) = self.relations.get(&(layer, predicate)) else {
            return &[];
        };
        relation.by[side as usize].get_or_init(|| {
            let mut pairs = Vec::new();
            for (time, entry) in &relation.entries {
                let mut add = |pair: Pair| {
                    pairs.push((
                        if side == Side::Subject {
                            pair
                        } else {
                            pair.swapped()
                        },
                        *time,
                    ))
                };
                match entry {
                    Entry::Run(run) => run.pairs().iter().copied().for_each(add),
                    Entry::Class(class, members) => members
                        .iter()
                        .for_each(|id| add(Pair::new(TermId(id), *class))),
                    Entry::Loops(terms) => terms
                        .iter()
                        .for_each(|id| add(Pair::new(TermId(id), TermId(id)))),
                }
            }
            pairs.sort();
            pairs.dedup_by_key(|entry| entry.0);
            pairs
        })
    }

    pub fn time(
        &self,
        Fact {
            layer,
            triple: [s, p, o],
        }: Fact,
    ) -> Option<Time> {
        let pairs = self.pairs(layer, p, Side::Subject);
        pairs
            .binary_search_by_key(&Pair::new(s, o), |entry| entry.0)
            .ok()
            .map(|at| pairs[at].1)
    }
}
