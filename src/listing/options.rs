//! What a caller has chosen about a closure and the jobs on it.

use std::str::FromStr;
use std::sync::Arc;

use oxrdf::NamedNode;

use crate::engine::{self, Bounds};
use crate::graph::Dictionary;
use crate::limits::{Allowance, Deadline};
use crate::rules::{Asserted, Program};
use crate::strata::Oversight;
use crate::{Error, Limit, Rules, Ruleset, UnknownName};

/// The engine stores facts that are never listed. A generous guess at them is this many for the
/// rule set's axioms, for each term, and (with the triple itself) for each listed triple.
const FACTS_FOR_AXIOMS: u64 = 100_000;
const FACTS_PER_TERM: u64 = 32;
const FACTS_PER_TRIPLE: u64 = 4;

/// How a closure treats `owl:sameAs`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SameAs {
    /// Each derived triple is given under every name of its terms.
    #[default]
    Expand,
    /// Each derived triple is given under one name, and the other names are linked to that by
    /// `owl:sameAs`.
    Compact,
    /// No equality is derived or used: `owl:sameAs` is a property like any other.
    Off,
}

impl FromStr for SameAs {
    type Err = UnknownName;

    fn from_str(name: &str) -> Result<Self, UnknownName> {
        let names = [
            (Self::Expand, "expand"),
            (Self::Compact, "compact"),
            (Self::Off, "off"),
        ];
        UnknownName::choose(name, &names, "expand, compact or off")
    }
}

/// Each field is set by the method of [`Reasoner`](crate::Reasoner) that has its name.
#[derive(Clone, Default)]
pub(crate) struct Options {
    pub ruleset: Ruleset,
    pub rules: Arc<Vec<Rules>>,
    pub same_as: SameAs,
    pub graph: Option<NamedNode>,
    pub max_triples: Option<u64>,
    /// The time limit and the cancellation.
    pub allowance: Allowance,
    pub progress: Option<Arc<dyn Fn(u64) + Send + Sync>>,
    pub on_computing: Option<Arc<OnComputing>>,
}

type OnComputing = dyn Fn(Option<&str>) + Send + Sync;

impl Options {
    /// The rules in force, with their constants added to the dictionary.
    pub fn program(
        &self,
        asserted: Asserted<'_>,
        dictionary: &mut Dictionary,
    ) -> Result<Program, Error> {
        let mut program = self.ruleset.parsed().program(dictionary)?;
        let has_owl = matches!(self.ruleset, Ruleset::Rl | Ruleset::Full);
        program.add_all(&self.rules, has_owl, asserted, dictionary)?;
        if self.same_as == SameAs::Off {
            program
                .rules
                .retain(|rule| !engine::is_about_equality(rule));
        }
        Ok(program)
    }

    /// Whether the rules in force include all of [`Ruleset::Full`].
    pub fn has_full_rules(&self) -> bool {
        self.ruleset == Ruleset::Full && self.same_as != SameAs::Off
    }

    /// A user's rule may tell the copies of an expression apart, and a limit counts their triples.
    pub(super) fn allows_folding(&self) -> bool {
        self.rules.is_empty() && self.max_triples.is_none()
    }

    pub fn oversight(&self) -> Oversight<'_> {
        Oversight {
            most_triples: self.max_triples,
            on_computing: self.on_computing.as_deref(),
        }
    }

    pub fn report_progress(&self, facts: u64) {
        if let Some(report) = &self.progress {
            report(facts);
        }
    }

    /// The engine's bounds. Its count of facts only guards the memory: the triples that would be
    /// listed are counted afterwards.
    pub(super) fn bounds<'a>(&self, dictionary: &Dictionary, deadline: Deadline<'a>) -> Bounds<'a> {
        let hidden = FACTS_FOR_AXIOMS + FACTS_PER_TERM * dictionary.len() as u64;
        let facts = match self.max_triples {
            Some(limit) => limit
                .saturating_mul(FACTS_PER_TRIPLE)
                .saturating_add(hidden),
            None => u64::MAX,
        };
        Bounds { deadline, facts }
    }

    /// A limit that the engine has reached, with the number that the caller set.
    pub(super) fn as_chosen(&self, reached: Limit) -> Limit {
        match (reached, self.max_triples) {
            (Limit::Triples { growth, .. }, Some(limit)) => Limit::Triples { limit, growth },
            (other, _) => other,
        }
    }
}
