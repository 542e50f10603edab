//! The end of a round: merge equal terms, close the transitive relations, and store what is new as the recent facts.

use std::sync::Arc;

use rayon::prelude::*;
use roaring::{MultiOps, RoaringBitmap};

use super::transitive;
use crate::Limit;
use crate::engine::Closure;
use crate::engine::eval::derived::Derived;
use crate::engine::provenance::history::Stage;
use crate::engine::state::facts::{Relation, Set, Table};
use crate::graph::vocab::rdf;
use crate::graph::{Dictionary, Pair, Run, TermId};
use crate::rules::Layer;

/// One relation's share of a commit.
struct Change {
    relation: Relation,
    table: Table,
    runs: Vec<Arc<Run>>,
    /// The rule that makes it transitive, and whether that has only now been found.
    transitive: Option<(usize, bool)>,
    /// The pairs that only transitivity gave.
    gained: u64,
    is_whole: bool,
}

impl Closure {
    pub(in crate::engine) fn commit(
        &mut self,
        derived: Derived,
        dictionary: &Dictionary,
    ) -> Result<(), Limit> {
        self.facts.settle();
        self.record(Stage::Derived, &derived);
        self.store(derived, RoaringBitmap::new(), dictionary)
    }

    /// `stale` are the terms that have stopped being representatives since the facts were last rewritten.
    pub(in crate::engine) fn store(
        &mut self,
        derived: Derived,
        stale: RoaringBitmap,
        dictionary: &Dictionary,
    ) -> Result<(), Limit> {
        let Derived {
            runs,
            mut sets,
            cut_short,
            ..
        } = self.apply_equalities(derived, stale)?;
        let is_whole = self.store_runs(runs, dictionary)?;

        sets.sort_by_key(|entry| entry.0);
        for same in sets.chunk_by_mut(|a, b| a.0 == b.0) {
            let members = same
                .iter_mut()
                .map(|entry| std::mem::take(&mut entry.1))
                .union();
            self.stored += self.store_members(same[0].0, members);
        }
        for at in 0..self.facts.changed.len() {
            match self.facts.changed[at] {
                Relation::Pairs(layer, predicate) => {
                    self.note_use(Relation::Predicates(layer), predicate)
                }
                Relation::Reflexive => {
                    self.note_use(Relation::Predicates(Layer::GRAPH), self.facts.same_as)
                }
                Relation::Class(layer, class) => {
                    self.note_use(Relation::Classes(layer), class);
                    self.note_use(Relation::Predicates(layer), rdf::TYPE);
                    self.facts.changed.push(Relation::Types(layer));
                }
                _ => {}
            }
        }
        self.facts.changed.sort_unstable();
        self.facts.changed.dedup();
        self.journal
            .iter_mut()
            .for_each(|journal| journal.new.extend(self.facts.recent_triples()));
        if cut_short || !is_whole || self.stored > self.bounds.facts {
            return Err(Limit::Triples {
                limit: self.bounds.facts,
                growth: self.growth(dictionary),
            });
        }
        Ok(())
    }

    /// Returns how many were new.
    fn store_members(&mut self, relation: Relation, mut members: RoaringBitmap) -> u64 {
        let Set { all, recent } = self.facts.sets.entry(relation).or_default();
        members -= &**all;
        if !members.is_empty() {
            *Arc::make_mut(all) |= &members;
            *recent |= &members;
            self.facts.changed.push(relation);
        }
        members.len()
    }

    fn note_use(&mut self, relation: Relation, term: TermId) {
        let set = self.facts.sets.entry(relation).or_default();
        if Arc::make_mut(&mut set.all).insert(term.0) {
            set.recent.insert(term.0);
            self.facts.changed.push(relation);
        }
    }

    /// Returns `false` if a transitive closure stopped at the bound on facts.
    fn store_runs(
        &mut self,
        runs: Vec<(Relation, Arc<Run>)>,
        dictionary: &Dictionary,
    ) -> Result<bool, Limit> {
        let opening = self
            .compiled
            .as_mut()
            .map(|compiled| std::mem::take(&mut compiled.opening))
            .unwrap_or_default();
        let mut entries: Vec<(Relation, Option<Arc<Run>>)> = runs
            .into_iter()
            .map(|(relation, run)| (relation, Some(run)))
            .collect();
        entries.extend(opening.into_iter().map(|relation| (relation, None)));
        entries.sort_by_key(|entry| entry.0);
        let change = |same: &mut [(Relation, Option<Arc<Run>>)]| {
            let (relation, is_opening) = (same[0].0, same.iter().any(|entry| entry.1.is_none()));
            let rule = self
                .compiled
                .as_ref()
                .and_then(|compiled| compiled.transitive.get(&relation));
            Change {
                relation,
                table: self.facts.tables.remove(&relation).unwrap_or_default(),
                runs: same.iter_mut().filter_map(|entry| entry.1.take()).collect(),
                transitive: rule.map(|&rule| (rule, is_opening)),
                gained: 0,
                is_whole: true,
            }
        };
        let mut changes: Vec<Change> = entries
            .chunk_by_mut(|a, b| a.0 == b.0)
            .map(change)
            .collect();
        changes
            .par_iter_mut()
            .with_max_len(1)
            .try_for_each(|change| change.apply(dictionary.len(), self))?;

        let mut closed = Derived::default();
        let is_whole = changes.iter().all(|change| change.is_whole);
        for Change {
            relation,
            table,
            transitive,
            gained,
            ..
        } in changes
        {
            if let Some(recent) = table.runs.last().filter(|_| table.last_is_recent) {
                self.stored += recent.len() as u64;
                self.facts.changed.push(relation);
                if let Some((rule, _)) = transitive {
                    self.counts[rule] += gained;
                    closed.runs.push((relation, recent.clone()));
                }
            }
            self.facts.tables.insert(relation, table);
        }
        self.record(Stage::Closed, &closed);
        Ok(is_whole)
    }
}

impl Change {
    fn apply(&mut self, terms: usize, closure: &Closure) -> Result<(), Limit> {
        let mut new = union(std::mem::take(&mut self.runs));
        if let Some((_, is_opening)) = self.transitive {
            let stored = &self.table.runs[..];
            let (closed, edges) = if is_opening {
                (&[][..], union([stored, &[new.clone()]].concat()))
            } else {
                (stored, new.clone())
            };
            let (mut pairs, is_whole) = transitive::extend(closed, &edges, terms, &closure.bounds)?;
            if is_opening {
                stored
                    .iter()
                    .for_each(|known| known.remove_from(&mut pairs));
            }
            (self.gained, self.is_whole) = (pairs.len().saturating_sub(new.len()) as u64, is_whole);
            new = Arc::new(Run::new(pairs));
        }
        if new.len() > 0 {
            self.table.add_recent(new);
        }
        Ok(())
    }
}

fn union(mut runs: Vec<Arc<Run>>) -> Arc<Run> {
    runs.retain(|run| run.len() > 0);
    if runs.len() <= 1 {
        return runs.pop().unwrap_or_default();
    }
    let mut pairs: Vec<Pair> = Vec::with_capacity(runs.iter().map(|run| run.len()).sum());
    runs.into_iter()
        .for_each(|run| pairs.extend_from_slice(run.pairs()));
    // The stable sorts find the sorted stretches and only merge them.
    if pairs.len() < 1 << 17 {
        pairs.sort()
    } else {
        pairs.par_sort()
    }
    pairs.dedup();
    pairs.shrink_to_fit();
    Arc::new(Run::new(pairs))
}
