//! The reasoning that no rule can state.

pub(super) mod comprehension;
pub(super) mod counting;
pub(super) mod equality;
pub(super) mod facets;
pub(super) mod steps;
pub(super) mod values;
pub(super) mod witnesses;
