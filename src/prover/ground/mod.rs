//! From rules and the goal to atoms and clauses.

pub(super) mod atoms;
pub(super) mod calculus;
pub(super) mod fire;
pub(super) mod instances;
pub(super) mod specialise;
