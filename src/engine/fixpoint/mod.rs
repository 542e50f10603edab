//! Rounds, and the commit that ends each.

mod commit;
mod rewrite;
pub(super) mod round;
mod transitive;
