//! The correspondence theorem (RDF-Based Semantics, section 7): balancing a pair of ontologies, and
//! the conditions under which a Direct entailment is an RDF-Based one.
//!
//! `balance` edits a pair so that the theorem speaks of it. `transfer` says what is left to prove
//! of a pair as it was given. Both take the conclusion apart with `parts`, and look for its
//! expressions in the premise with `index`.

mod balance;
mod index;
mod parts;
#[cfg(test)]
mod tests;
mod transfer;

pub(crate) use balance::{Balanced, balance, is_balanceable};
pub use balance::{Edit, Imbalance};
pub(crate) use transfer::{is_faithful, keys, remainder};
