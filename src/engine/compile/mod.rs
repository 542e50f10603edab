//! From rules to queries over constant relations.

pub(super) mod agenda;
pub(super) mod query;
pub(super) mod shapes;
pub(super) mod specialise;
