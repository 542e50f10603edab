//! Equality by rewriting: merge the classes, then restate every fact that names a term which lost its place.

use std::sync::Arc;

use rayon::prelude::*;
use roaring::RoaringBitmap;

use crate::Limit;
use crate::engine::Closure;
use crate::engine::eval::derived::Derived;
use crate::engine::incremental::Journal;
use crate::engine::provenance::history::Stage;
use crate::engine::state::facts::Relation;
use crate::graph::vocab::{owl, rdf};
use crate::graph::{Bits, Pair, Run, TermId, bitmap_of};
use crate::rules::{Fact, Layer, TermClass};

/// Triples of one predicate, taken out to be restated.
type Taken = (Layer, TermId, Vec<Pair>);

fn each_fact(taken: &[Taken]) -> impl Iterator<Item = Fact> + '_ {
    taken.iter().flat_map(|(layer, p, pairs)| {
        pairs.iter().map(|pair| Fact {
            layer: *layer,
            triple: [pair.first(), *p, pair.second()],
        })
    })
}

/// The terms whose facts must be restated.
struct Stale {
    terms: RoaringBitmap,
    bits: Bits,
    /// Whether every fact must be, because `owl:sameAs` has become `rdf:type` and relations are keyed differently.
    everything: bool,
}

impl Stale {
    fn new(terms: RoaringBitmap, everything: bool) -> Self {
        Self {
            bits: Bits::of(&terms),
            terms,
            everything,
        }
    }

    fn has(&self, term: TermId) -> bool {
        self.bits.has(term)
    }

    fn take_pairs(&self, relation: Relation, run: &mut Arc<Run>) -> Option<Taken> {
        let Relation::Pairs(layer, predicate) = relation else {
            return None;
        };
        let whole = self.everything || self.has(predicate);
        let is_stale = |pair: &Pair| whole || self.has(pair.first()) || self.has(pair.second());
        run.pairs().iter().any(is_stale).then(|| {
            let (taken, kept) = run.distinct().partition(is_stale);
            *run = Arc::new(Run::new(kept));
            (layer, predicate, taken)
        })
    }

    fn take_members(
        &self,
        relation: Relation,
        members: &mut RoaringBitmap,
        same_as: TermId,
    ) -> Option<Taken> {
        let whole =
            self.everything || matches!(relation, Relation::Class(_, class) if self.has(class));
        let taken = if whole {
            std::mem::take(members)
        } else {
            &*members & &self.terms
        };
        if taken.is_empty() {
            return None;
        }
        *members -= &taken;
        let taken = taken.into_iter().map(TermId);
        match relation {
            Relation::Class(layer, class) => Some((
                layer,
                rdf::TYPE,
                taken.map(|term| Pair::new(term, class)).collect(),
            )),
            Relation::Reflexive => Some((
                Layer::GRAPH,
                same_as,
                taken.map(|term| Pair::new(term, term)).collect(),
            )),
            _ => None,
        }
    }
}

impl Closure {
    /// Returns the derived facts, and the stored ones that had to be restated, all in representatives.
    pub(in crate::engine) fn apply_equalities(
        &mut self,
        mut derived: Derived,
        mut stale: RoaringBitmap,
    ) -> Result<Derived, Limit> {
        // Restating can give further equalities, when a predicate has become `owl:sameAs`.
        loop {
            self.bounds.deadline.check()?;
            let mut equal = std::mem::take(&mut derived.equal);
            equal.sort_by_key(|group| group.0);
            let mut losers: Vec<u32> = Vec::new();
            let mut joining: Vec<Pair> = Vec::new();
            for (cause, pairs) in equal {
                for pair in pairs {
                    let Some(loser) = self.merge(pair) else {
                        continue;
                    };
                    self.merge_causes
                        .push((loser, cause.map(|rule| rule as u32)));
                    self.merged_by_rules.extend(cause.map(|_| loser.0));
                    losers.push(loser.0);
                    joining.push(pair);
                }
            }
            stale |= bitmap_of(losers.iter().copied());
            if stale.is_empty() {
                return Ok(derived);
            }
            self.restate(&mut derived, std::mem::take(&mut stale), joining);
        }
    }

    /// Joins two classes, and returns the representative that lost. Classes that both have a literal stay apart.
    fn merge(&mut self, pair: Pair) -> Option<TermId> {
        let [a, b] = [pair.first(), pair.second()].map(|term| self.equality.find(term));
        if a == b {
            return None;
        }
        let literal = |term| {
            Some(self.equality.literal_or_self(term))
                .filter(|name| self.values.class(TermClass::Literal).contains(name.0))
        };
        let stated = Fact::graph([pair.first(), self.facts.same_as, pair.second()]);
        if let (Some(first), Some(second)) = (literal(a), literal(b)) {
            self.unmerged
                .entry((first.min(second), first.max(second)))
                .or_insert(stated);
            return None;
        }
        // The classes are keyed under `rdf:type`, and a constant that loses costs a new compilation of the rules.
        let rank = |term| {
            let is_constant = self.constants.contains(term);
            (
                *term == rdf::TYPE,
                *term == owl::SAME_AS,
                is_constant,
                self.equality.size(*term),
                std::cmp::Reverse(*term),
            )
        };
        let (winner, loser) = if rank(&a) > rank(&b) { (a, b) } else { (b, a) };
        if let Some(journal) = &mut self.journal {
            self.equality
                .spellings(loser)
                .for_each(|name| _ = journal.moved.entry(name).or_insert(loser));
        }
        self.equality.merge(winner, loser, literal(loser));
        self.history
            .iter_mut()
            .for_each(|history| history.link(pair.first(), pair.second(), Some(stated)));
        Some(loser)
    }

    fn restate(&mut self, derived: &mut Derived, stale: RoaringBitmap, joining: Vec<Pair>) {
        let same_as = self.facts.same_as;
        let stale = Stale::new(
            stale,
            same_as != TermId::NONE && self.equality.find(same_as) != same_as,
        );
        self.merged = true;
        self.settled.clear();
        if self.constants.iter().any(|&constant| stale.has(constant)) {
            self.compiled = None;
            self.constants = self
                .constants
                .iter()
                .map(|&constant| self.equality.find(constant))
                .collect();
        }
        self.compiled
            .iter_mut()
            .for_each(|compiled| compiled.withdraw(|term| stale.has(term)));

        let mut taken: Vec<Taken> = Vec::new();
        taken.par_extend(
            self.facts
                .tables
                .par_iter_mut()
                .flat_map_iter(|(&relation, table)| {
                    let taken: Vec<Taken> = table
                        .runs
                        .iter_mut()
                        .filter_map(|run| stale.take_pairs(relation, run))
                        .collect();
                    table.runs.retain(|run| run.len() > 0);
                    taken
                }),
        );
        taken.extend(self.facts.sets.iter_mut().filter_map(|(&relation, set)| {
            stale.take_members(relation, Arc::make_mut(&mut set.all), same_as)
        }));
        self.stored -= taken.iter().map(|group| group.2.len() as u64).sum::<u64>();
        if let Some(Journal { new, restated, .. }) = &mut self.journal {
            let triples = each_fact(&taken)
                .filter(|fact| fact.layer == Layer::GRAPH)
                .map(|fact| fact.triple);
            restated.extend(triples.filter(|triple| !new.contains(triple)));
        }
        taken.par_extend(
            derived
                .runs
                .par_iter_mut()
                .filter_map(|(relation, run)| stale.take_pairs(*relation, run)),
        );
        taken.extend(
            derived
                .sets
                .iter_mut()
                .filter_map(|(relation, set)| stale.take_members(*relation, set, same_as)),
        );
        taken.extend((!joining.is_empty()).then_some((Layer::GRAPH, same_as, joining)));
        if stale.everything {
            self.facts.same_as = self.equality.find(same_as);
        }

        let (equality, facts) = (&self.equality, &self.facts);
        if let Some(history) = &mut self.history {
            each_fact(&taken).for_each(|old| {
                history.restated(
                    old,
                    Fact {
                        triple: old.triple.map(|t| equality.find(t)),
                        ..old
                    },
                )
            });
        }
        let restated = taken.into_par_iter().map(|(layer, predicate, mut pairs)| {
            pairs.iter_mut().for_each(|pair| {
                *pair = Pair::new(equality.find(pair.first()), equality.find(pair.second()))
            });
            let mut restated = Derived::default();
            restated.add_pairs(
                facts,
                facts.relation(layer, equality.find(predicate)),
                pairs,
            );
            restated
        });
        let restated = restated.reduce(Derived::default, |mut all, more| {
            all.append(more);
            all
        });
        self.record(Stage::Restated, &restated);
        derived.append(restated);
    }
}
