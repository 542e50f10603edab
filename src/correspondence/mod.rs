//! The correspondence theorem (RDF-Based Semantics, section 7): balancing a pair of ontologies, and
//! the conditions under which a Direct entailment is an RDF-Based one.

mod balance;
mod index;
#[cfg(test)]
mod tests;
mod transfer;

pub(crate) use balance::{Balanced, balance, is_balanceable};
pub use balance::{Edit, Imbalance};
pub(crate) use transfer::{is_faithful, keys, remainder};
