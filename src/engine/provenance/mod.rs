//! Why a fact holds.

pub(super) mod asserted;
pub(super) mod backward;
pub(super) mod derivation;
mod earlier;
pub(super) mod history;
