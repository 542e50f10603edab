//! The fixed bounds at which a search passes over an inference and goes on. If it ends without a
//! proof, it names them.

use crate::prover::context::schema::MOST_SEQUENCES;
use crate::prover::ground::instances::{MOST_FREE, MOST_MATCHES};
use crate::prover::search::MOST_VALUES;
use crate::prover::theories::counting::{MOST_BOUNDS, MOST_SUMS};
use crate::prover::theories::witnesses::MOST_ENUMERATED;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
pub(in crate::prover) enum Passed {
    #[error("a term was not tried as each value of a set past the limit of {MOST_VALUES}")]
    Values,
    #[error(
        "a cardinality past the limit of {MOST_ENUMERATED} did not get a witness for each value"
    )]
    Witnesses,
    #[error("a cardinality past the limit of {} was not used", u64::MAX - 1)]
    Cardinality,
    #[error(
        "a term's cardinalities were added up only to the limit of {MOST_BOUNDS} bounds and {MOST_SUMS} sums"
    )]
    Sums,
    #[error(
        "a list that branches or loops was followed only to the limit of {MOST_SEQUENCES} paths"
    )]
    Paths,
    #[error("the expressions of the conclusion were matched only to the limit of {} ways", MOST_MATCHES[1])]
    Matches,
    #[error(
        "the conclusion is past the limit of {MOST_FREE} blank nodes that no property links to anything"
    )]
    FreeVariables,
}
