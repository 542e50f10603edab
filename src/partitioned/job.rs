//! What is asked for, and why it may fail.

use std::num::NonZeroU32;
use std::sync::Arc;

use crate::graph::{Dictionary, Tables};
use crate::listing::Options;
use crate::rules::{Asserted, Clause, Condition, Extended, Program};
use crate::{Dataset, Error, Limit, OnError, Rules, Ruleset, SameAs};

/// The driver and every worker must have the same.
#[derive(Clone)]
pub struct Job {
    /// The built-in rules.
    pub ruleset: Ruleset,
    /// They must be read from text, and not from the input.
    pub rules: Vec<Rules>,
    /// How equal terms are treated.
    pub same_as: SameAs,
    /// What becomes of a malformed statement.
    pub on_error: OnError,
    /// Whether to leave out the asserted triples.
    pub inferred_only: bool,
    /// Whether to leave out the derived triples that have a blank node.
    pub named_only: bool,
    /// How many there are.
    pub partitions: NonZeroU32,
    /// They change how the work is done, or stop it, and never change its result.
    pub thresholds: Thresholds,
}

/// The sizes at which the work is done in another way, or refused.
#[derive(Clone, Copy, Debug)]
pub struct Thresholds {
    /// The most global facts, not counting what follows from them.
    pub global: u64,
    /// A term is a hub once a partition would send it more facts of one kind than this.
    pub hub: u64,
    /// Up to this many `owl:sameAs` links are given to every partition.
    pub links: u64,
    /// The same for the edges of transitive properties.
    pub edges: u64,
    /// A fact with more copies under other names than this is expanded by several tasks.
    pub copies: u64,
    /// Up to this many triples of lists are all made global, where an axiom's list is scattered.
    pub lists: u64,
    /// The most facts that rules with expressions may add in one partition.
    pub computed: u64,
    /// The most rounds in which they may compute new values.
    pub rounds: u64,
}

impl Thresholds {
    /// Those that keep what any one cause adds to a task near a million rows.
    pub fn of(partitions: NonZeroU32) -> Self {
        // With very many partitions, a lower bound would make hubs of ordinary terms.
        const SMALLEST_HUB: u64 = 1_000;
        Self {
            global: 5_000_000,
            hub: SMALLEST_HUB.max(1_000_000 / u64::from(partitions.get())),
            links: 100_000,
            edges: 200_000,
            copies: 100_000,
            lists: 200_000,
            computed: 10_000_000,
            rounds: 200,
        }
    }
}

/// Why a job did not finish.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// As on one machine.
    #[error(transparent)]
    Library(#[from] Error),
    /// It cannot be done in partitions, for this reason.
    #[error("{0}")]
    Refused(String),
    /// An input is malformed.
    #[error("{file}{}: {cause}", place(*.line, *.column))]
    Input {
        /// Its name.
        file: String,
        /// Counted from 1.
        line: Option<u64>,
        /// Counted from 1.
        column: Option<u64>,
        /// What is wrong.
        cause: String,
    },
    /// A block is not as it was written.
    #[error("a block that passed between tasks is damaged, or is from another version of owlfull")]
    Damaged,
}

fn place(line: Option<u64>, column: Option<u64>) -> String {
    let numbers = [line, column].into_iter().flatten();
    numbers.map(|number| format!(":{number}")).collect()
}

impl From<Limit> for Failure {
    fn from(limit: Limit) -> Self {
        Self::Library(limit.into())
    }
}

impl Job {
    pub(super) fn options(&self) -> Options {
        Options {
            ruleset: self.ruleset,
            rules: Arc::new(self.rules.clone()),
            same_as: self.same_as,
            ..Options::default()
        }
    }

    /// The rules in force, with their constants added to the dictionary.
    pub(super) fn program(&self, dictionary: &mut Dictionary) -> Result<Program, Failure> {
        let nothing = Asserted {
            dataset: &Dataset::new(),
            tables: &Tables::default(),
        };
        let program = self.options().program(nothing, dictionary)?;
        for rule in &program.extended {
            if let Some(what) = obstacle(rule) {
                let name = &rule.name;
                return Err(Failure::Refused(format!(
                    "rule `{name}` {what}, which cannot be done in partitions"
                )));
            }
        }
        Ok(program)
    }

    /// Fails if there are too many global facts.
    pub(super) fn check_global(&self, count: usize) -> Result<(), Limit> {
        let limit = self.thresholds.global;
        if count as u64 <= limit {
            return Ok(());
        }
        Err(Limit::Size(format!(
            "every partition would have to hold more than {limit} facts: the schema, its lists, \
             and whatever a warning has named; the threshold `global` allows more"
        )))
    }
}

/// What keeps a partition from deciding a match of the rule's seed by itself, if anything does.
fn obstacle(rule: &Extended) -> Option<&'static str> {
    if rule.closes_world() {
        return Some("negates or aggregates");
    }
    let mut found = None;
    for clause in &rule.rest {
        clause.walk(false, &mut |clause, _| match clause {
            Clause::Filter(formula) | Clause::Bind { formula, .. } if formula.reads_clock => {
                found = Some("reads the time with NOW()");
            }
            Clause::Plain(condition) if !matches!(condition, Condition::Test(_)) => {
                found = Some("matches triples or lists against the value of an expression");
            }
            _ => {}
        });
    }
    found
}
