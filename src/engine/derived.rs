//! What workers derive in a round: sorted, new, and waiting for the commit.

use std::sync::Arc;

use roaring::RoaringBitmap;

use super::facts::{Facts, Key};
use crate::graph::vocab::rdf;
use crate::graph::{Pair, Run, TermId, bitmap_of};
use crate::rules::Fact;

/// Facts that the store lacks. A relation may have several entries, which may overlap.
#[derive(Default)]
pub(super) struct Derived {
    pub runs: Vec<(Key, Arc<Run>)>,
    pub sets: Vec<(Key, RoaringBitmap)>,
    /// `owl:sameAs` between two different representatives, with the number of the rule that found it, if one did.
    pub equal: Vec<(Option<usize>, Vec<Pair>)>,
    /// A worker stopped early because it alone had more facts than the run may hold.
    pub cut_short: bool,
}

impl Derived {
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

    /// The facts of the runs and sets; `same_as` is the predicate of [`Key::Reflexive`].
    pub fn facts(&self, same_as: TermId) -> impl Iterator<Item = Fact> + '_ {
        let pairs = self
            .runs
            .iter()
            .flat_map(|(key, run)| run.pairs().iter().map(|x| (*key, x.first(), x.second())));
        let members = self
            .sets
            .iter()
            .flat_map(|(key, set)| set.iter().map(|id| (*key, TermId(id), TermId(id))));
        pairs
            .chain(members)
            .filter_map(move |(key, s, o)| match key {
                Key::Pairs(layer, predicate) => Some(Fact {
                    layer,
                    triple: [s, predicate, o],
                }),
                Key::Class(layer, class) => Some(Fact {
                    layer,
                    triple: [s, rdf::TYPE, class],
                }),
                Key::Reflexive => Some(Fact::graph([s, same_as, o])),
                _ => None,
            })
    }

    pub fn append(&mut self, mut other: Self) {
        self.runs.append(&mut other.runs);
        self.sets.append(&mut other.sets);
        self.equal.append(&mut other.equal);
        self.cut_short |= other.cut_short;
    }

    pub fn add_members(&mut self, facts: &Facts, key: Key, members: &RoaringBitmap) {
        let new = facts
            .set(key)
            .map_or_else(|| members.clone(), |known| members - known);
        if !new.is_empty() {
            self.sets.push((key, new));
        }
    }

    /// Adds subject and object pairs, in any order, to the relation that [`Facts::key`] gave.
    pub fn add_pairs(&mut self, facts: &Facts, key: Key, mut pairs: Vec<Pair>) {
        if let Key::Types(_) = key {
            pairs.iter_mut().for_each(|pair| *pair = pair.swapped());
        }
        pairs.sort_unstable();
        pairs.dedup();
        match key {
            Key::Types(layer) => {
                for class in pairs.chunk_by(|a, b| a.first() == b.first()) {
                    let members = bitmap_of(class.iter().map(|pair| pair.second().0));
                    self.add_members(facts, Key::Class(layer, class[0].first()), &members);
                }
            }
            Key::Reflexive => {
                let is_loop = |pair: &Pair| pair.first() == pair.second();
                let loops = pairs
                    .iter()
                    .filter(|pair| is_loop(pair))
                    .map(|pair| pair.first().0)
                    .collect();
                self.add_members(facts, key, &loops);
                pairs.retain(|pair| !is_loop(pair));
                self.equal
                    .extend((!pairs.is_empty()).then_some((None, pairs)));
            }
            _ => {
                facts
                    .runs(key)
                    .iter()
                    .for_each(|known| known.remove_from(&mut pairs));
                if !pairs.is_empty() {
                    pairs.shrink_to_fit();
                    self.runs.push((key, Arc::new(Run::new(pairs))));
                }
            }
        }
    }

    /// Like [`Derived::add_pairs`], but a run that is all new is shared and not copied.
    pub fn add_run(&mut self, facts: &Facts, key: Key, run: &Arc<Run>) {
        match key {
            Key::Pairs(..) if facts.runs(key).is_empty() => self.runs.push((key, run.clone())),
            _ => self.add_pairs(facts, key, run.pairs().to_vec()),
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
            self.add_pairs(facts, facts.key(same[0].layer, same[0].triple[1]), pairs);
        }
    }
}
