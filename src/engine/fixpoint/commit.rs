//! The end of a round: merge equal terms, close the transitive relations, and store what is new as
//! the recent facts.

use std::collections::BTreeMap;
use std::mem;
use std::sync::Arc;

use rayon::prelude::*;
use roaring::{MultiOps, RoaringBitmap};

use super::{Fixpoint, transitive};
use crate::Limit;
use crate::engine::eval::derived::Derived;
use crate::engine::findings::times::{Meter, timed, untimed};
use crate::engine::provenance::history::Stage;
use crate::engine::state::facts::{Relation, Table};
use crate::engine::state::view::Bounds;
use crate::graph::{self, Pair, Run};

/// One table's share of a commit. The tables are changed side by side.
#[derive(Default)]
struct Change {
    table: Table,
    /// What was derived for it.
    runs: Vec<Arc<Run>>,
    /// The number of the rule that makes it transitive, if one does.
    transitive_by: Option<usize>,
    /// Whether that was found in this round, so that its old facts are not closed yet.
    is_newly_transitive: bool,
    /// How many pairs only transitivity gave.
    gained: u64,
    /// Whether closing it stopped at the bound on facts.
    is_cut_short: bool,
}

impl Fixpoint<'_> {
    pub(super) fn commit(&mut self, derived: Derived) -> Result<(), Limit> {
        self.state.facts.make_recent_old();
        self.record(Stage::Derived, &derived);
        self.store(derived, RoaringBitmap::new())
    }

    /// Stores facts as the recent ones. `stale` are the terms that have stopped being
    /// representatives since the facts were last restated.
    pub(super) fn store(
        &mut self,
        mut derived: Derived,
        stale: RoaringBitmap,
    ) -> Result<(), Limit> {
        self.settings.bounds.deadline.check()?;
        if !derived.equal.is_empty() || !stale.is_empty() {
            let (restated, spent) = timed(|| self.apply_equalities(derived, stale));
            self.findings.times.merging.add(spent);
            derived = restated?;
        }
        let is_cut_short = self.store_runs(derived.runs)? || derived.cut_short;
        self.store_sets(derived.sets);
        self.state.facts.index_recent();
        if let Some(journal) = &mut self.journal {
            journal.stored.extend(self.state.facts.recent_triples());
        }

        let limit = self.settings.bounds.facts;
        if is_cut_short || self.state.fact_count > limit {
            let growth = self.findings.growth(self.evaluator.rules(), &self.view());
            return Err(Limit::Triples { limit, growth });
        }
        Ok(())
    }

    fn store_sets(&mut self, mut sets: Vec<(Relation, RoaringBitmap)>) {
        sets.sort_by_key(|(relation, _)| *relation);
        for shares in sets.chunk_by_mut(|a, b| a.0 == b.0) {
            let relation = shares[0].0;
            let members = shares.iter_mut().map(|(_, share)| mem::take(share)).union();
            self.state.fact_count += self.state.facts.add_members(relation, members);
        }
    }

    /// Returns whether a transitive closure stopped at the bound on facts.
    fn store_runs(&mut self, runs: Vec<(Relation, Arc<Run>)>) -> Result<bool, Limit> {
        let mut changes = self.take_tables_to_change(runs);
        let (term_count, bounds) = (self.dictionary.len(), self.settings.bounds);
        let meters = &self.findings.times.rules;
        changes
            .par_iter_mut()
            .with_max_len(1)
            .try_for_each(|(_, change)| untimed(|| change.apply(term_count, &bounds, meters)))?;

        let is_cut_short = changes.iter().any(|(_, change)| change.is_cut_short);
        let mut closed = Derived::default();
        for (relation, change) in changes {
            if let Some(recent) = change.table.recent() {
                self.state.fact_count += recent.len() as u64;
                self.state.facts.changed.push(relation);
                if let Some(rule) = change.transitive_by {
                    self.findings.credit(rule, change.gained);
                    closed.runs.push((relation, recent.clone()));
                }
            }
            self.state.facts.tables.insert(relation, change.table);
        }
        self.record(Stage::Closed, &closed);
        Ok(is_cut_short)
    }

    /// Takes out of the facts each table that gains a run or has become transitive.
    fn take_tables_to_change(
        &mut self,
        runs: Vec<(Relation, Arc<Run>)>,
    ) -> Vec<(Relation, Change)> {
        let compiled = self.evaluator.compiled.as_deref();
        let transitive_by = |relation| {
            let rule = compiled?.transitive.get(&relation).copied();
            rule.filter(|_| !self.evaluator.unclosed.contains(&relation))
        };
        let mut changes: BTreeMap<Relation, Change> = BTreeMap::new();
        for (relation, run) in runs {
            changes.entry(relation).or_default().runs.push(run);
        }
        for relation in self.backlog.newly_transitive.drain(..) {
            // A merge in this commit may have withdrawn it.
            if transitive_by(relation).is_some() {
                changes.entry(relation).or_default().is_newly_transitive = true;
            }
        }
        for (relation, change) in &mut changes {
            change.table = self.state.facts.tables.remove(relation).unwrap_or_default();
            change.transitive_by = transitive_by(*relation);
        }
        changes.into_iter().collect()
    }
}

impl Change {
    /// `meters` are those of the rules.
    fn apply(
        &mut self,
        term_count: usize,
        bounds: &Bounds<'_>,
        meters: &[Meter],
    ) -> Result<(), Limit> {
        bounds.deadline.check()?;
        let mut new = union(mem::take(&mut self.runs));
        if let Some(rule) = self.transitive_by {
            let meter = &meters[rule];
            let pairs = meter.time(|| self.close_transitively(&new, term_count, bounds, meter))?;
            self.gained = pairs.len().saturating_sub(new.len()) as u64;
            new = Arc::new(Run::new(pairs));
        }
        if new.len() > 0 {
            self.table.add_recent(new);
        }
        Ok(())
    }

    /// The pairs that the table lacks of the transitive closure of its own and the new ones.
    fn close_transitively(
        &mut self,
        new: &Arc<Run>,
        term_count: usize,
        bounds: &Bounds<'_>,
        meter: &Meter,
    ) -> Result<Vec<Pair>, Limit> {
        let stored = &self.table.runs[..];
        let (closed, edges) = if self.is_newly_transitive {
            (&[][..], union([stored, std::slice::from_ref(new)].concat()))
        } else {
            (stored, new.clone())
        };
        let (mut pairs, is_whole) = transitive::extend(closed, &edges, term_count, bounds, meter)?;
        self.is_cut_short = !is_whole;
        if self.is_newly_transitive {
            for run in stored {
                run.remove_from(&mut pairs);
            }
        }
        Ok(pairs)
    }
}

fn union(mut runs: Vec<Arc<Run>>) -> Arc<Run> {
    runs.retain(|run| run.len() > 0);
    if runs.len() <= 1 {
        return runs.pop().unwrap_or_default();
    }
    let lists: Vec<&[Pair]> = runs.iter().map(|run| run.pairs()).collect();
    Arc::new(Run::new(graph::union(&lists)))
}
