//! What workers derive in a round: sorted, new, and waiting for the commit.

use std::sync::Arc;

use roaring::RoaringBitmap;

use crate::engine::state::facts::{Facts, Relation};
use crate::graph::vocab::rdf;
use crate::graph::{Pair, Run, TermId, bitmap_of};
use crate::rules::Fact;

/// Facts that the store lacks. A relation may have several entries, which may overlap.
#[derive(Default)]
pub(crate) struct Derived {
    pub runs: Vec<(Relation, Arc<Run>)>,
    pub sets: Vec<(Relation, RoaringBitmap)>,
    /// `owl:sameAs` between two different representatives, with the number of the rule that found
    /// it, if one did.
    pub equal: Vec<(Option<usize>, Vec<Pair>)>,
    /// A worker stopped early because it alone had more facts than the run may hold.
    pub cut_short: bool,
}

impl Derived {
    /// The facts by relation, known or not; `same_as` is the predicate of [`Relation::Reflexive`].
    pub fn grouped(facts: &[Fact], same_as: TermId) -> Self {
        let mut grouped = Self::default();
        grouped.add_facts(&Facts::new(same_as), facts.to_vec());
        grouped
    }

    pub fn is_empty(&self) -> bool {
        self.runs.is_empty() && self.sets.is_empty() && self.equal.is_empty()
    }

    pub fn len(&self) -> u64 {
        let equal = self.equal.iter().map(|(_, pairs)| pairs.len());
        let pairs: usize = self
            .runs
            .iter()
            .map(|(_, run)| run.len())
            .chain(equal)
            .sum();
        pairs as u64
            + self
                .sets
                .iter()
                .map(|(_, members)| members.len())
                .sum::<u64>()
    }

    /// The facts of the runs and sets; `same_as` is the predicate of [`Relation::Reflexive`].
    pub fn facts(&self, same_as: TermId) -> impl Iterator<Item = Fact> + '_ {
        let pairs = self.runs.iter().flat_map(|(relation, run)| {
            run.pairs()
                .iter()
                .map(|x| (*relation, x.first(), x.second()))
        });
        let members = self
            .sets
            .iter()
            .flat_map(|(relation, set)| set.iter().map(|id| (*relation, TermId(id), TermId(id))));
        pairs
            .chain(members)
            .filter_map(move |(relation, s, o)| match relation {
                Relation::Pairs(layer, predicate) => Some(Fact {
                    layer,
                    triple: [s, predicate, o],
                }),
                Relation::Class(layer, class) => Some(Fact {
                    layer,
                    triple: [s, rdf::TYPE, class],
                }),
                Relation::Reflexive => Some(Fact::graph([s, same_as, o])),
                _ => None,
            })
    }

    pub fn append(&mut self, mut other: Self) {
        self.runs.append(&mut other.runs);
        self.sets.append(&mut other.sets);
        self.equal.append(&mut other.equal);
        self.cut_short |= other.cut_short;
    }

    pub fn add_members(&mut self, facts: &Facts, relation: Relation, members: &RoaringBitmap) {
        let new = facts
            .set(relation)
            .map_or_else(|| members.clone(), |known| members - known);
        if !new.is_empty() {
            self.sets.push((relation, new));
        }
    }

    /// Adds subject and object pairs, in any order, to the relation that [`Facts::relation`] gave.
    pub fn add_pairs(&mut self, facts: &Facts, relation: Relation, mut pairs: Vec<Pair>) {
        if let Relation::Types(_) = relation {
            pairs.iter_mut().for_each(|pair| *pair = pair.swapped());
        }
        pairs.sort_unstable();
        pairs.dedup();
        match relation {
            Relation::Types(layer) => {
                for class in pairs.chunk_by(|a, b| a.first() == b.first()) {
                    let members = bitmap_of(class.iter().map(|pair| pair.second().0));
                    self.add_members(facts, Relation::Class(layer, class[0].first()), &members);
                }
            }
            Relation::Reflexive => {
                let is_loop = |pair: &Pair| pair.first() == pair.second();
                let loops = pairs
                    .iter()
                    .filter(|pair| is_loop(pair))
                    .map(|pair| pair.first().0)
                    .collect();
                self.add_members(facts, relation, &loops);
                pairs.retain(|pair| !is_loop(pair));
                self.equal
                    .extend((!pairs.is_empty()).then_some((None, pairs)));
            }
            _ => {
                facts
                    .runs(relation)
                    .iter()
                    .for_each(|known| known.remove_from(&mut pairs));
                if !pairs.is_empty() {
                    pairs.shrink_to_fit();
                    self.runs.push((relation, Arc::new(Run::new(pairs))));
                }
            }
        }
    }

    /// Like [`Derived::add_pairs`], but a run that is all new is shared and not copied.
    pub fn add_run(&mut self, facts: &Facts, relation: Relation, run: &Arc<Run>) {
        match relation {
            Relation::Pairs(..) if facts.runs(relation).is_empty() => {
                self.runs.push((relation, run.clone()))
            }
            _ => self.add_pairs(facts, relation, run.pairs().to_vec()),
        }
    }

    pub fn add_facts(&mut self, facts: &Facts, mut new: Vec<Fact>) {
        let predicate = |fact: &Fact| (fact.layer, fact.triple[1]);
        new.sort_unstable_by_key(predicate);
        for same in new.chunk_by(|a, b| predicate(a) == predicate(b)) {
            let pairs = same
                .iter()
                .map(|fact| Pair::new(fact.triple[0], fact.triple[2]))
                .collect();
            self.add_pairs(
                facts,
                facts.relation(same[0].layer, same[0].triple[1]),
                pairs,
            );
        }
    }
}
