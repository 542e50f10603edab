//! The rule language: its syntax, its safety checks, and the built-in rule sets. `docs/rules.md` is
//! the manual.
//!
//! A file goes through `lexer` and `parser` to the `model`, a [`Program`] that the engine and the
//! prover both run. `safety` checks each rule as it is read, `ordering` arranges one that negates,
//! sums up or computes, and `error` shows a mistake in its place. `builtin` names the tests and
//! helpers that need no declaration, and `sets` has the files that are compiled in.
//!
//! The `users`' rules may also be in SPARQL (`construct`), `swrl` or `shacl`. Each is read into one
//! `tree`, in which a `formula` computes values with some `arithmetic` of our own, and `lowering`
//! puts that in the program, with as large a `seed` for the engine as may be.

pub(crate) mod arithmetic;
mod builtin;
mod construct;
mod description;
mod error;
mod formula;
mod lexer;
mod lowering;
mod model;
mod ordering;
mod parser;
mod safety;
mod seed;
mod sets;
mod shacl;
mod swrl;
#[cfg(test)]
mod tests;
mod tree;
mod users;

pub(crate) use builtin::{Predicate, TermClass};
pub(crate) use description::Asserted;
pub use error::RuleError;
pub(crate) use formula::{Arguments, Formula, Values};
pub(crate) use lowering::Extended;
pub(crate) use model::{
    All, Arg, Atom, Case, Condition, Count, Fact, Layer, Program, Rule, Test, Var,
};
pub(crate) use parser::Dialect;
pub(crate) use seed::plain_conditions;
pub use sets::Ruleset;
pub(crate) use sets::{File, LITERAL_FILES, PROVER_FILES, RDF_FILES};
pub(crate) use tree::{Aggregate, AggregateFunction, Clause, Group, OnFailure};
pub use users::Rules;
