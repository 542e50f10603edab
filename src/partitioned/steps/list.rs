//! The end: of the triples that have met in a partition, those that are listed.

use std::collections::BTreeMap;

use crate::graph::vocab::rdf;
use crate::graph::{Dictionary, Tables, TermId, Triple};
use crate::listing::{Share, Sieve};
use crate::partitioned::Failure;
use crate::partitioned::blocks::{Channel, KEY, triples};
use crate::partitioned::task::Task;

/// One partition's part of the output. No triple is in two parts.
pub struct Listed {
    dictionary: Dictionary,
    triples: Vec<Triple>,
}

impl Listed {
    /// The terms of the triple at this position, in N-Triples spelling; `None` past the last.
    pub fn get(&self, position: usize) -> Option<[&str; 3]> {
        let triple = self.triples.get(position)?;
        Some(triple.map(|term| self.dictionary.spelling(term)))
    }
}

/// Counts the members of each class that this partition owns.
pub(super) fn count(task: &mut Task<'_>) {
    let mut counts: BTreeMap<TermId, u64> = BTreeMap::new();
    for membership in task.take_canonical(Channel::Members) {
        *counts.entry(membership.triple[2]).or_default() += 1;
    }
    let spelled = |(class, count)| (task.terms.dictionary.spelling(class).to_owned(), count);
    task.outbox.report.members = counts.into_iter().map(spelled).collect();
}

pub(in crate::partitioned) fn list(mut task: Task<'_>) -> Result<Listed, Failure> {
    let mut take = |channel| triples(&task.inbox.take(channel));
    let (mut candidates, mut listed) = (take(Channel::Candidates), take(Channel::Asserted));
    let (witnesses, uses) = (take(Channel::Witnesses), take(Channel::Uses));
    let (universal, terms) = (take(Channel::Universal), task.terms);
    for [_, _, object] in &mut candidates {
        *object = terms.name(*object);
    }
    candidates.sort_unstable();
    candidates.dedup();

    let (computed, uses): (Vec<_>, _) = uses.into_iter().partition(|row| row[1] == KEY);
    let memberships = candidates.iter().chain(&listed);
    let memberships = memberships.filter(|triple| triple[1] == rdf::TYPE);
    let memberships: Vec<Triple> = memberships.map(|it| it.map(|t| terms.find(t))).collect();
    let share = Share {
        declarations: terms.global.declarations.clone(),
        schema: terms.global.schema.clone(),
        universal: universal.iter().map(|row| terms.find(row[0]).0).collect(),
        stated: Tables::of([&listed[..], &witnesses]),
        memberships: Tables::of([&memberships[..]]),
        uses,
        computed: computed.into_iter().map(|row| row[2].0).collect(),
    };
    let mut dictionary = terms.dictionary;
    let sieve = Sieve::new(share, terms.closure, &task.job.options(), &mut dictionary)?;

    if task.job.inferred_only {
        listed.clear();
    }
    let derived = |triple| sieve.derived(triple, task.job.named_only, &dictionary);
    listed.extend(candidates.into_iter().filter_map(derived));
    listed.sort_unstable();
    listed.dedup();
    Ok(Listed {
        dictionary,
        triples: listed,
    })
}
