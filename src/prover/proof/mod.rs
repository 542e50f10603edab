//! From a conflict to a proof.

pub(super) mod record;
