//! From what the prover found to the steps of a [`Proof`](crate::Proof).
//!
//! [`record`] walks back from the last conflict through the solver's reasons and lemmas. [`goal`]
//! has the steps that end in the goal as it was asked. Both put patterns in words with
//! [`statement`].

mod goal;
mod record;
mod statement;
