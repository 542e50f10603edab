//! What a search has left out. If it ends without a proof, it says so.

use std::collections::BTreeSet;

use super::Search;
use crate::Limit;
use crate::prover::context::schema::MOST_SEQUENCES;
use crate::prover::ground::denial::{MOST_FREE, MOST_MATCHES};
use crate::prover::theories::arithmetic::{MOST_BOUNDS, MOST_SUMS};
use crate::prover::theories::pigeons::LENGTHS;
use crate::prover::theories::products::MOST_FACTORS;
use crate::prover::theories::regions::{MOST_EXACT, MOST_SETS};
use crate::prover::theories::values::MOST_VALUES;
use crate::prover::theories::witnesses::MOST_ENUMERATED;

#[derive(Default)]
pub(crate) struct Omissions {
    /// Whether the round has kept back something that a later one would allow.
    pub is_withheld: bool,
    /// Whether the search ended without looking at the parts of the closure that are far from the
    /// goal.
    pub stayed_near: bool,
    /// A size limit that made the search pass over an inference. It is the answer if there is no
    /// proof.
    pub limit: Option<Limit>,
    pub passed: BTreeSet<Passed>,
}

/// A fixed bound at which a search passes over an inference and goes on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
pub(crate) enum Passed {
    #[error("a term was not tried as each value of a set past the limit of {MOST_VALUES}")]
    Values,
    #[error(
        "a cardinality past the limit of {MOST_ENUMERATED} did not get a witness for each value"
    )]
    Witnesses,
    #[error("a cardinality past the limit of {} was not used", u64::MAX - 1)]
    Cardinality,
    #[error(
        "a term's cardinalities were added up only to the limit of {MOST_BOUNDS} bounds \
         and {MOST_SUMS} sums"
    )]
    Sums,
    #[error("a term's cardinalities overlap past the limit of {MOST_SETS} properties and classes")]
    Regions,
    #[error("a term's exact cardinalities were combined only to the limit of {MOST_EXACT}")]
    Remainders,
    #[error("cardinalities were multiplied only to the limit of {MOST_FACTORS} steps")]
    Factors,
    #[error("the members of an enumeration past the limit of {} were not counted", LENGTHS.end())]
    Holes,
    #[error(
        "a list that branches or loops was followed only to the limit of {MOST_SEQUENCES} paths"
    )]
    Paths,
    #[error(
        "the expressions of the conclusion were matched only to the limit of {MOST_MATCHES} ways"
    )]
    Matches,
    #[error(
        "the conclusion is past the limit of {MOST_FREE} blank nodes \
         that no property links to anything"
    )]
    FreeVariables,
}

impl Search<'_> {
    /// What a search that stayed open has left out, in words.
    pub fn doubts(&self) -> Vec<String> {
        let mut doubts = Vec::new();
        if self.omissions.stayed_near {
            doubts.push("the graph is large, and only the part near the goal was searched".into());
        }
        // The other logics are decided without what the bounds keep back.
        if self.base.is_owl() {
            doubts.extend(self.omissions.passed.iter().map(Passed::to_string));
            if self.schema.has_more_paths {
                doubts.push(Passed::Paths.to_string());
            }
        }
        doubts
    }
}
