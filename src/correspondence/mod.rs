//! The correspondence theorem (RDF-Based Semantics, section 7): balancing a pair of ontologies, and
//! the conditions under which a Direct entailment is an RDF-Based one.

mod balance;
#[cfg(test)]
mod differential;
mod index;
mod transfer;

pub(crate) use balance::{Balanced, balance, is_balanceable};
pub use balance::{Edit, Imbalance};
pub(crate) use transfer::{is_faithful, keys, remainder};
