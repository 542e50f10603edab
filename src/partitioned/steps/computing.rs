//! Runs the users' rules that have expressions.
//!
//! The engine matches such a rule's seed, which is routed like any other join, and the partition
//! that has the match computes the rest. As on one machine, that begins when nothing else follows: an
//! expression that fails may not do so once its input has more names.
//!
//! An expression sees every name of a thing, so all links are global. Of a value it sees the least
//! spelling. Each partition looks that up for its stated values before the first round, and sends
//! values on in it.

use std::collections::BTreeSet;
use std::mem;

use roaring::RoaringBitmap;

use super::load::is_typed_string;
use crate::graph::TermId;
use crate::partitioned::Failure;
use crate::partitioned::blocks::{Channel, computed};
use crate::partitioned::orders::Figure;
use crate::partitioned::task::Task;
use crate::{Error, Limit, strata};

/// What the rules have done in one task.
#[derive(Default)]
pub(super) struct Computing {
    terms: RoaringBitmap,
    /// The names of those for which a value could not be computed.
    failing: BTreeSet<String>,
}

impl Computing {
    /// Concludes what follows from the matches that the task's closure has gained.
    pub fn run(&mut self, task: &mut Task<'_>) -> Result<(), Failure> {
        if !task.flags.computes {
            return Ok(());
        }
        let (terms, most) = (&mut task.terms, task.job.thresholds.computed);
        let closure = mem::replace(&mut terms.closure, terms.global.closure.clone());
        let closure = strata::resume(closure, &mut terms.dictionary, most);
        terms.closure = closure.map_err(|error| with_threshold(error, most))?;
        terms.catch_up();

        let (rules, given) = (&terms.closure.program().extended, terms.closure.given());
        self.terms |= &given.computed;
        let failing = rules.iter().zip(&given.failures).filter(|it| *it.1 > 0);
        self.failing.extend(failing.map(|it| it.0.name.clone()));
        Ok(())
    }

    /// Comes after all else that the round sends.
    pub fn send(&self, task: &mut Task<'_>) {
        let (terms, outbox) = (&task.terms, &mut task.outbox);
        if !terms.global.computes() {
            return;
        }
        let equality = terms.closure.equality();
        let least_spelling = |term: TermId| match equality.respelled().contains(term.0) {
            true => equality.least_spelling(terms.name(term), &terms.dictionary),
            false => term,
        };
        for channel in [
            Channel::Global,
            Channel::Mail,
            Channel::Fetched,
            Channel::Edges,
        ] {
            outbox.respell(channel, least_spelling);
        }
        outbox.report[Figure::Computed] = self.terms.len();
        let computed_terms = self.terms.iter().map(TermId);
        for literal in computed_terms.filter(|&term| terms.is_literal(term)) {
            outbox.send(Channel::Computed, task.partition, computed(literal));
            let is_typed_string = is_typed_string(literal, &terms.dictionary);
            outbox.report[Figure::TypedStrings] += u64::from(is_typed_string);
        }
        // A match may be made in several partitions, so no count would be right.
        outbox
            .report
            .warnings
            .extend(self.failing.iter().map(|rule| {
                format!("an expression of rule `{rule}` could not be computed for some matches")
            }));
    }
}

fn with_threshold(error: Error, most: u64) -> Error {
    match error {
        Error::Limit(Limit::Triples { growth, .. }) => Limit::Size(format!(
            "rules have computed more than {most} facts in one partition; {growth}; the threshold \
             `computed` allows more"
        ))
        .into(),
        other => other,
    }
}
