//! Entailment and consistency: the closure first, then the prover for what it leaves open, and the
//! tableau where the correspondence theorem makes that sound.
//!
//! An `inquiry` holds the caller's choices, and its `regime` says which rules and datatypes they
//! come to. The `premise` is closed under those, unless it already has been, and `hierarchies`
//! and `repetition` keep that closure small. `consequence` then takes the parts of a conclusion in
//! turn, and `consistency` looks for a contradiction; either gives an `answer`. Both let the tableau
//! take a turn through `theorem`. `comparison` puts one pair to both semantics apart, to check that
//! theorem. `second_opinion` sets the Direct Semantics' verdict beside one that is undecided.

mod answer;
mod comparison;
mod consequence;
mod consistency;
mod hierarchies;
mod inquiry;
mod premise;
mod regime;
mod repetition;
mod second_opinion;
mod theorem;

pub use self::answer::Answer;
pub(crate) use self::comparison::compare;
pub use self::comparison::{Change, Comparison, Correspondence};
pub use self::inquiry::Inquiry;
pub(crate) use self::premise::Premise;
