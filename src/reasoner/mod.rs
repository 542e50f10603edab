//! The public face of the library: a [`Reasoner`] holds a dataset and runs each job on it.

mod closure;
mod correspond;
pub mod direct;
mod inquiry;
mod listing;
mod materialize;
mod misspellings;
mod noise;
mod query;
mod regime;
mod report;
mod sorts;
mod spellings;
mod stores;
mod theorem;
mod update;
#[cfg(test)]
mod update_tests;
mod verdict;
mod visible;

use std::time::{Duration, Instant};

use oxrdf::NamedNode;

pub use closure::{Closure, Written};
pub use correspond::{Change, Comparison, Correspondence};
pub use inquiry::{Answer, Inquiry};
pub use materialize::SameAs;
pub use report::{Clash, EqualityClass, Report};
pub use update::Changes;
pub use verdict::{Consistency, Entailment, Semantics};

use self::materialize::Materialized;
use crate::limits::Deadline;
use crate::{Dataset, Rules, Ruleset};

/// Reasons over a [`Dataset`], on the current rayon pool.
///
/// ```
/// use owlfull::{Dataset, Reasoner, Ruleset, Syntax};
///
/// let data = "@prefix : <http://example.org/> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
///             :parentOf owl:inverseOf :childOf . :ann :parentOf :bob .";
/// let mut reasoner = Reasoner::new(Dataset::parse(data, Syntax::Turtle)?).ruleset(Ruleset::Rl);
/// let inferred: Vec<_> = reasoner.materialize()?.inferred_only(true).triples().collect();
/// assert_eq!(inferred.len(), 1);
/// assert_eq!(inferred[0].predicate.as_str(), "http://example.org/childOf");
/// # Ok::<(), owlfull::Error>(())
/// ```
pub struct Reasoner {
    dataset: Dataset,
    ruleset: Ruleset,
    rules: Vec<Rules>,
    same_as: SameAs,
    graph: Option<NamedNode>,
    max_triples: Option<u64>,
    /// The time allowed, and when it began if not with each call.
    timeout: Option<(Duration, Option<Instant>)>,
    progress: Option<Box<dyn Fn(u64) + Send + Sync>>,
    /// The closure under the options above, once it has been computed.
    materialized: Option<Materialized>,
}

impl Reasoner {
    /// A reasoner with the default rule set and no limits.
    pub fn new(dataset: Dataset) -> Self {
        Self {
            dataset,
            ruleset: Ruleset::default(),
            rules: Vec::new(),
            same_as: SameAs::default(),
            graph: None,
            max_triples: None,
            timeout: None,
            progress: None,
            materialized: None,
        }
    }

    /// Materialises with this built-in rule set.
    #[must_use]
    pub fn ruleset(self, ruleset: Ruleset) -> Self {
        Self {
            ruleset,
            materialized: None,
            ..self
        }
    }

    /// Adds your own rules to the rule set.
    #[must_use]
    pub fn rules(mut self, rules: Rules) -> Self {
        self.rules.push(rules);
        Self {
            materialized: None,
            ..self
        }
    }

    /// How a closure treats `owl:sameAs`.
    #[must_use]
    pub fn same_as(self, same_as: SameAs) -> Self {
        Self {
            same_as,
            materialized: None,
            ..self
        }
    }

    /// Puts the derived triples in this named graph, and not in the default one.
    #[must_use]
    pub fn graph(self, name: NamedNode) -> Self {
        Self {
            graph: Some(name),
            materialized: None,
            ..self
        }
    }

    /// Stops with [`Limit::Triples`](crate::Limit::Triples) if the closure has more triples than this.
    #[must_use]
    pub fn max_triples(self, limit: u64) -> Self {
        Self {
            max_triples: Some(limit),
            materialized: None,
            ..self
        }
    }

    /// Allows each call this much time.
    #[must_use]
    pub fn timeout(self, allowed: Duration) -> Self {
        Self {
            timeout: Some((allowed, None)),
            ..self
        }
    }

    /// Allows all calls together this much time, counted from `start`.
    #[must_use]
    pub fn timeout_since(self, start: Instant, allowed: Duration) -> Self {
        Self {
            timeout: Some((allowed, Some(start))),
            ..self
        }
    }

    /// Calls `report` after each round of rules with the number of facts so far, hidden ones included.
    #[must_use]
    pub fn progress(self, report: impl Fn(u64) + Send + Sync + 'static) -> Self {
        Self {
            progress: Some(Box::new(report)),
            ..self
        }
    }

    /// The asserted statements.
    pub fn dataset(&self) -> &Dataset {
        &self.dataset
    }

    /// The deadline of a call that starts now.
    fn deadline(&self) -> Deadline {
        let since = |(allowed, start): (Duration, Option<Instant>)| {
            Deadline::since(start.unwrap_or_else(Instant::now), allowed)
        };
        self.timeout.map(since).unwrap_or_default()
    }

    /// The deadline of a search that starts now. A search may never end, so it has one even without a timeout.
    fn search_deadline(&self) -> Deadline {
        inquiry::bounded(self.deadline())
    }
}

impl std::fmt::Debug for Reasoner {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Reasoner")
            .field("dataset", &self.dataset)
            .field("ruleset", &self.ruleset)
            .finish_non_exhaustive()
    }
}
