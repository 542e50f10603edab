//! Finds the matches of one query.

pub(super) mod bulk;
pub(super) mod derived;
pub(super) mod join;
pub(super) mod matcher;
pub(super) mod sink;
