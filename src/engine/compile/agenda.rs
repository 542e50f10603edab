//! The queries in force, indexed by what they read, so that a round runs only those whose input changed.

use std::sync::Arc;

use rayon::prelude::*;

use super::query::{Filter, Pattern, Query};
use crate::Limit;
use crate::engine::eval::bulk;
use crate::engine::eval::join;
use crate::engine::eval::sink::Conclusions;
use crate::engine::plan::Plan;
use crate::engine::state::facts::{Age, Relation};
use crate::engine::state::view::View;
use crate::engine::{HashSet, Map};
use crate::graph::TermId;

/// What has happened since the last round, besides new facts.
#[derive(Clone, Copy, Default)]
pub(crate) struct Events {
    pub lists_changed: bool,
    /// Terms were made equal, which can change the outcome of a test.
    pub merged: bool,
}

struct Job {
    rule: usize,
    query: Arc<Query>,
}

#[derive(Default)]
pub(crate) struct Agenda {
    /// `None` once a job is withdrawn.
    jobs: Vec<Option<Job>>,
    known: HashSet<Arc<Query>>,
    readers: Map<Relation, Vec<usize>>,
    list_readers: Vec<usize>,
    testers: Vec<usize>,
    /// The jobs from here on have not run yet, and so must see all facts and not only the recent ones.
    fresh_from: usize,
}

impl Agenda {
    /// `unrolls` marks a schema query whose instances depend on lists that it does not read itself.
    pub fn add(&mut self, rule: usize, query: Query, unrolls: bool) {
        let (query, number) = (Arc::new(query), self.jobs.len());
        if !self.known.insert(query.clone()) {
            return;
        }
        for relation in query
            .patterns
            .iter()
            .filter_map(|pattern| pattern.relation())
        {
            let readers = self.readers.entry(relation).or_default();
            readers.extend((readers.last() != Some(&number)).then_some(number));
        }
        if unrolls
            || query
                .patterns
                .iter()
                .any(|pattern| matches!(pattern, Pattern::Member(..)))
        {
            self.list_readers.push(number);
        }
        if query
            .filters
            .iter()
            .any(|filter| matches!(filter, Filter::Test(_)))
        {
            self.testers.push(number);
        }
        self.jobs.push(Some(Job { rule, query }));
    }

    /// Drops the jobs that name a term which is no longer a representative. Its rewritten facts bring their successors.
    pub fn withdraw(&mut self, is_stale: impl Fn(TermId) -> bool) {
        for slot in &mut self.jobs {
            if let Some(job) = slot.take_if(|job| job.query.terms().any(&is_stale)) {
                self.known.remove(&job.query);
            }
        }
    }

    pub fn run(&mut self, view: &View<'_>, events: Events) -> Result<Conclusions, Limit> {
        let readers = view
            .facts
            .changed
            .iter()
            .filter_map(|relation| self.readers.get(relation))
            .flatten();
        let again = [
            (events.lists_changed, &self.list_readers),
            (events.merged, &self.testers),
        ];
        let again = again
            .into_iter()
            .filter(|(happened, _)| *happened)
            .flat_map(|(_, jobs)| jobs)
            .copied();
        let whole = again.chain(self.fresh_from..self.jobs.len());
        // Sorting puts a job's run over all facts before its run over the recent ones, which is then dropped.
        let mut due: Vec<(usize, bool)> = whole
            .map(|job| (job, false))
            .chain(readers.map(|&job| (job, true)))
            .collect();
        due.sort_unstable();
        due.dedup_by_key(|entry| entry.0);
        self.fresh_from = self.jobs.len();

        let run = |&(number, only_recent): &(usize, bool)| match &self.jobs[number] {
            Some(job) => Ok(evaluate(&job.query, only_recent, view)?.credited_to(job.rule)),
            None => Ok(Conclusions::default()),
        };
        // A few jobs may hold nearly all of the work, so a thread must not take many of them at once.
        let batch = (due.len() / 256).max(1);
        due.par_iter()
            .with_max_len(batch)
            .map(run)
            .try_reduce(Conclusions::default, Conclusions::joined)
    }
}

fn evaluate(query: &Query, only_recent: bool, view: &View<'_>) -> Result<Conclusions, Limit> {
    if let Some(output) = bulk::run(
        query,
        if only_recent { Age::Recent } else { Age::Any },
        view,
    ) {
        return Ok(output);
    }
    let run = |recent| match Plan::new(query, recent, view.facts) {
        Some(plan) => view
            .bounds
            .deadline
            .check()
            .and_then(|()| join::run(query, &plan, view)),
        None => Ok(Conclusions::default()),
    };
    if !only_recent {
        return run(None);
    }
    let has_changed = |&at: &usize| {
        query.patterns[at]
            .relation()
            .is_some_and(|relation| view.facts.has_changed(relation))
    };
    (0..query.patterns.len())
        .filter(has_changed)
        .try_fold(Conclusions::default(), |all, at| all.joined(run(Some(at))?))
}
