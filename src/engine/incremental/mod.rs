//! Changes a closure in place, at a cost that follows the change.
//!
//! An insertion is one more commit, and the rounds that follow it. A removal goes forwards from each fact that is lost,
//! through the same queries, to the facts that may have rested on it; of those, only the ones without other
//! [support](crate::engine::provenance::backward) are lost in turn. Nothing is deleted only to be derived again.

use std::ops::ControlFlow;
use std::sync::Arc;

use rayon::prelude::*;

use crate::Limit;
use crate::engine::eval::derived::Derived;
use crate::engine::eval::matcher::{Matcher, Source};
use crate::engine::eval::sink::MOST_CLASHES;
use crate::engine::provenance::asserted::Asserted;
use crate::engine::provenance::backward::{BackwardSearch, is_axiom};
use crate::engine::state::facts::{Age, Facts, Relation};
use crate::engine::state::view::View;
use crate::engine::{Closure, HashSet, Map};
use crate::graph::{Dictionary, Pair, Run, Side, TermId, Triple};
use crate::limits::Deadline;
use crate::rules::{Fact, Layer};

/// How many searches for support run side by side.
const SEARCHES: usize = 2;

/// What one insertion did to the graph's triples.
#[derive(Default)]
pub(crate) struct Journal {
    /// Those that it stored, some of which may have been restated since.
    pub(in crate::engine) new: HashSet<Triple>,
    /// Those that were there before, and have been restated.
    pub(in crate::engine) restated: HashSet<Triple>,
    /// The old representative of each name that has a new one.
    pub(in crate::engine) moved: Map<TermId, TermId>,
}

impl Journal {
    /// The facts that may have copies which the closure lacked before.
    pub fn facts(&self, closure: &Closure) -> HashSet<Triple> {
        let mut facts: HashSet<Triple> = self
            .new
            .iter()
            .map(|fact| fact.map(|term| closure.equality.find(term)))
            .collect();
        let grown: HashSet<TermId> = self
            .moved
            .keys()
            .map(|&name| closure.equality.find(name))
            .collect();
        for (term, position) in grown
            .into_iter()
            .flat_map(|term| [(term, 0), (term, 1), (term, 2)])
        {
            let mut pattern = [TermId::NONE; 3];
            pattern[position] = term;
            let _ = closure.facts.each(Fact::graph(pattern), &mut |fact| {
                facts.insert(fact);
                ControlFlow::Continue(())
            });
        }
        facts
    }

    /// Whether the closure had the triple before the insertion.
    pub fn had(&self, closure: &Closure, triple: Triple) -> bool {
        let old = triple.map(|term| {
            self.moved
                .get(&term)
                .copied()
                .unwrap_or_else(|| closure.equality.find(term))
        });
        self.restated.contains(&old)
            || (!self.new.contains(&old) && closure.facts.contains(Fact::graph(old)))
    }
}

impl Closure {
    pub fn set_deadline(&mut self, deadline: Deadline) {
        self.bounds.deadline = deadline;
    }

    /// Adds triples and all that follows. After an error the closure is of no further use.
    pub fn insert(
        &mut self,
        triples: &[Triple],
        dictionary: &Dictionary,
    ) -> Result<Journal, Limit> {
        let triples: Vec<Triple> = triples
            .iter()
            .map(|triple| triple.map(|term| self.equality.find(term)))
            .collect();
        (self.history, self.journal) = (None, Some(Journal::default()));
        let mut derived = Derived::default();
        derived.add_facts(&self.facts, triples.into_iter().map(Fact::graph).collect());
        self.add_input(derived, dictionary)?;
        if !self.facts.changed.is_empty() || self.merged {
            self.saturate(dictionary, crate::engine::Settings::default())?;
        }
        Ok(self.journal.take().unwrap_or_default())
    }

    /// The facts that no longer follow from what is still asserted. `None` if the closure must
    /// be computed anew: the schema, a list or an equality is affected, or too much is. The closure is not changed.
    pub fn lost_without(
        &mut self,
        asserted: &Asserted<'_>,
        dictionary: &Dictionary,
    ) -> Result<Option<Vec<Fact>>, Limit> {
        let (same_as, removed) = (self.facts.same_as, asserted.removed);
        let is_link = |&[s, p, o]: &Triple| s != o && self.equality.find(p) == same_as;
        let has_aliases = same_as != TermId::NONE && self.equality.size(same_as) > 1;
        if has_aliases || removed.iter().any(is_link) || self.clash_rows.len() > MOST_CLASHES {
            return Ok(None);
        }
        let Some(mut compiled) = self.compiled.take() else {
            return Ok(None);
        };
        if removed
            .iter()
            .any(|triple| is_axiom(Fact::graph(triple.map(|term| self.equality.find(term)))))
        {
            self.settled.clear();
        }
        let view = self.view(dictionary);
        // What one search learns is not shared with another, so there are few, and each keeps to its own subjects.
        let mut supports = [(); SEARCHES].map(|()| BackwardSearch::new(self, view, asserted));
        let mut doubted: Vec<Fact> = removed
            .iter()
            .map(|&triple| view.canonical_fact(Fact::graph(triple)))
            .collect();
        let (nothing, mut seen, mut lost) = (Facts::new(same_as), HashSet::default(), Vec::new());
        let outcome = loop {
            doubted.retain(|&fact| seen.insert(fact));
            let unsupported =
                |(number, support): (usize, &mut BackwardSearch<'_>)| -> Option<Vec<Fact>> {
                    let mut lost = Vec::new();
                    for &fact in doubted
                        .iter()
                        .filter(|fact| fact.triple[0].index() % SEARCHES == number)
                    {
                        lost.extend((!support.holds(fact)?).then_some(fact));
                    }
                    Some(lost)
                };
            let Some(newly) = supports
                .par_iter_mut()
                .enumerate()
                .map(unsupported)
                .collect::<Option<Vec<_>>>()
            else {
                break self.bounds.deadline.check().map(|()| None);
            };
            let newly = newly.concat();
            if newly.is_empty() {
                break Ok(Some(lost));
            }
            let marked = self.facts.with_recent(&newly);
            match compiled.consequences(
                &self.program.rules,
                &View {
                    facts: &marked,
                    known: &nothing,
                    ..view
                },
            ) {
                Ok(Some(derived)) if derived.equal.is_empty() => {
                    doubted = derived.facts(same_as).collect()
                }
                other => break other.map(|_| None),
            }
            lost.extend(newly);
        };
        let settled: Vec<Fact> = supports
            .iter()
            .flat_map(BackwardSearch::newly_settled)
            .collect();
        drop(supports);
        self.settled.extend(settled);
        self.compiled = Some(compiled);
        outcome
    }

    /// Deletes what [`Closure::lost_without`] gave.
    pub fn delete(&mut self, lost: &[Fact], dictionary: &Dictionary) {
        if lost.is_empty() {
            return;
        }
        self.history = None;
        self.stored -= lost.len() as u64;
        let Derived { runs, sets, .. } = self.facts.by_relation(lost);
        let runs: Map<Relation, Arc<Run>> = runs.into_iter().collect();
        let tables: Vec<_> = self
            .facts
            .tables
            .iter_mut()
            .filter_map(|(relation, table)| Some((table, runs.get(relation)?)))
            .collect();
        tables
            .into_par_iter()
            .with_max_len(1)
            .for_each(|(table, gone)| {
                table
                    .runs
                    .iter_mut()
                    .for_each(|run| Run::remove(run, gone.pairs()));
                table.runs.retain(|run| run.len() > 0);
            });
        for (relation, gone) in sets {
            self.facts
                .sets
                .get_mut(&relation)
                .into_iter()
                .for_each(|set| *Arc::make_mut(&mut set.all) -= &gone);
        }
        let mut clashes = std::mem::take(&mut self.clash_rows);
        let view = self.view(dictionary);
        clashes.retain(|(rule, row)| {
            let mut matcher = Matcher::new(
                &view,
                row.iter().map(|&term| view.canonical(term)).collect(),
                Deadline::default(),
            );
            matcher
                .solve(&self.program.rules[*rule].body, &mut |_| {
                    ControlFlow::Break(())
                })
                .is_break()
        });
        self.clash_rows = clashes;
    }
}

impl Facts {
    fn by_relation(&self, facts: &[Fact]) -> Derived {
        let mut grouped = Derived::default();
        grouped.add_facts(&Self::new(self.same_as), facts.to_vec());
        grouped
    }

    /// The same facts, sharing their storage, with these of them as the recent ones.
    fn with_recent(&self, recent: &[Fact]) -> Self {
        let mut marked = self.clone();
        let Derived { runs, sets, .. } = self.by_relation(recent);
        for (relation, run) in runs {
            let table = marked.tables.entry(relation).or_default();
            table.runs.push(run);
            table.last_is_recent = true;
            marked.changed.push(relation);
        }
        for (relation, members) in sets {
            marked.sets.entry(relation).or_default().recent = members;
            marked.changed.push(relation);
            marked
                .changed
                .extend(if let Relation::Class(layer, _) = relation {
                    Some(Relation::Types(layer))
                } else {
                    None
                });
        }
        marked.changed.sort_unstable();
        marked.changed.dedup();
        marked
    }

    /// The recent triples of the graph.
    pub(in crate::engine) fn recent_triples(&self) -> Vec<Triple> {
        let mut recent = Derived::default();
        for &relation in &self.changed {
            recent.runs.extend(
                self.runs_of_age(relation, Age::Recent)
                    .iter()
                    .map(|run| (relation, run.clone())),
            );
            recent.sets.extend(
                self.sets
                    .get(&relation)
                    .map(|set| (relation, set.recent.clone())),
            );
        }
        recent
            .facts(self.same_as)
            .filter(|fact| fact.layer == Layer::GRAPH)
            .map(|fact| fact.triple)
            .collect()
    }

    /// What transitivity derives with one recent pair of the relation.
    pub(in crate::engine) fn through_recent(&self, relation: Relation) -> Vec<Pair> {
        let mut pairs = Vec::new();
        for pair in self
            .runs_of_age(relation, Age::Recent)
            .iter()
            .flat_map(|run| run.pairs())
        {
            for run in self.runs(relation) {
                let before = run.by(Side::Object).with_first(pair.first());
                pairs.extend(
                    before
                        .iter()
                        .map(|source| Pair::new(source.second(), pair.second())),
                );
                let after = run.by(Side::Subject).with_first(pair.second());
                pairs.extend(
                    after
                        .iter()
                        .map(|target| Pair::new(pair.first(), target.second())),
                );
            }
        }
        pairs
    }
}
