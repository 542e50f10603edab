//! The reasoning that no rule can state. [`steps`] names each inference, for proofs.
//!
//! | Theory | It acts when | And it gives the solver |
//! |---|---|---|
//! | [`equality`] | A fact or an equality is processed | Copies of facts |
//! | [`witnesses`] | A task: something is said to exist | Facts about new terms |
//! | [`counting`] | A task: a term may have too many values | A clause: two of them are the same |
//! | [`arithmetic`] | A task: a term has large bounds | A clause: some value is not counted |
//! | [`regions`] | The same task, if the bounds overlap | A clause: a value is in one of these sets |
//! | [`products`] | The same task, if the values have bounds | A clause: some value is unlike the witness |
//! | [`pigeons`] | A task: an enumeration has a new member | A clause: two members are the same |
//! | [`values`] | A task: a term is in or outside datatypes | A clause: it is one of these values |
//! | [`facets`] | The search begins | What datatype restrictions must be like |
//! | [`comprehension`] | The goal is denied | Clauses: its expressions exist |
//!
//! [`value_sets`] computes the sets of data values that the others ask about.

pub(super) mod arithmetic;
mod comprehension;
mod counting;
mod equality;
mod facets;
pub(super) mod pigeons;
pub(super) mod products;
pub(super) mod regions;
pub(super) mod steps;
pub(super) mod value_sets;
pub(super) mod values;
pub(super) mod witnesses;
