//! The propositional solver.

pub(super) mod trail;
