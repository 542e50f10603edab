//! Looks up what the output must know of each term that a partition has: the other names of a
//! representative, and how a value is spelled, if the input and the rules do so in several ways.

use foldhash::HashMap;

use super::load::is_typed;
use crate::SameAs;
use crate::graph::TermId;
use crate::partitioned::blocks::{Channel, single};
use crate::partitioned::task::Task;
use crate::rules::Fact;

/// Asks the owner of each term, and gives it what this partition knows.
pub(super) fn ask(task: &mut Task<'_>) {
    let uses = task.inbox.iter(Channel::Stated);
    let uses = uses.map(
        |&Fact {
             triple: [_, p, o], ..
         }| Fact::graph([TermId::NONE, p, o]),
    );
    let uses: Vec<Fact> = uses
        .chain(task.inbox.iter(Channel::Computed).copied())
        .collect();
    let held = [
        Channel::Stated,
        Channel::Mail,
        Channel::Fetched,
        Channel::Edges,
        Channel::Computed,
    ];
    let held = task.take_terms(&held);
    let (terms, outbox) = (&task.terms, &mut task.outbox);
    let may_be_respelled = |term| {
        is_typed(term, &terms.dictionary) || (task.flags.respells_strings && terms.is_literal(term))
    };
    let expands = task.flags.has_aliases && task.job.same_as == SameAs::Expand;

    let global = (0..terms.global.dictionary.len() as u32).map(TermId);
    for term in held.into_iter().chain(global) {
        let representative = terms.find(term);
        if may_be_respelled(term) {
            outbox.send(Channel::Questions, terms.name_owner(term), single(term));
        } else if expands && !terms.is_literal(term) && !terms.global.has_term(representative) {
            let owner = terms.name_owner(representative);
            outbox.send(Channel::Questions, owner, single(representative));
        }
    }
    for row in uses
        .into_iter()
        .filter(|row| may_be_respelled(row.triple[2]))
    {
        outbox.send(Channel::Uses, terms.name_owner(row.triple[2]), row);
    }
    if expands {
        for row in task.inbox.take(Channel::Names) {
            outbox.send(Channel::Synonyms, terms.name_owner(row.triple[2]), row);
        }
    }
}

pub(super) fn tell(task: &mut Task<'_>) {
    let respelled = task.terms.closure.equality().respelled();
    let mut uses = task.inbox.take(Channel::Uses);
    uses.retain(|row| respelled.contains(row.triple[2].0));
    let synonyms = task.inbox.take(Channel::Synonyms);
    let answers = [(Channel::Uses, uses), (Channel::Synonyms, synonyms)];
    let answers = answers.map(|(channel, rows)| (channel, by_object(rows, task)));
    for (from, questions) in task.inbox.take_by_sender(Channel::Questions) {
        for question in questions {
            let term = task.terms.name(question.triple[0]);
            for (channel, by_term) in &answers {
                for &row in by_term.get(&term).into_iter().flatten() {
                    task.outbox.send(*channel, from, row);
                }
            }
        }
    }
}

/// The distinct rows of each object, which for a value is its first spelling.
pub(super) fn by_object(mut rows: Vec<Fact>, task: &Task<'_>) -> HashMap<TermId, Vec<Fact>> {
    rows.sort_unstable();
    rows.dedup();
    let mut grouped: HashMap<TermId, Vec<Fact>> = HashMap::default();
    for row in rows {
        let object = task.terms.name(row.triple[2]);
        grouped.entry(object).or_default().push(row);
    }
    grouped
}
