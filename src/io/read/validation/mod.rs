//! What is wrong with a statement, and what becomes of it.
//!
//! `terms` finds the *flaw* in a term, and `nesting` the triple terms that are too deep to parse.
//! `repair` makes a valid term of a flawed one where the policy allows it. A flaw with its place
//! and its outcome is one of the `problems`. Those travel with their block to the merge, where the
//! input's `account` ends the reading or counts them for a warning.

pub(super) mod account;
pub(super) mod nesting;
pub(super) mod problems;
pub(super) mod repair;
pub(super) mod terms;
