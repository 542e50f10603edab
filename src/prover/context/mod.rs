//! What a search is about.

pub(super) mod base;
pub(super) mod cuts;
pub(super) mod goal;
pub(super) mod join;
pub(super) mod outline;
pub(super) mod schema;
pub(super) mod terms;
