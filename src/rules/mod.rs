//! The rule language: its syntax, its safety checks, and the built-in rule sets. `docs/rules.md` is
//! the manual.
//!
//! A file goes through `lexer` and `parser` to the `model`, a [`Program`] that the engine and the
//! prover both run. `safety` checks each rule as it is read, and `error` shows a mistake in its
//! place. `builtin` names the tests and helpers that need no declaration, and `sets` has the files
//! that are compiled in.

mod builtin;
mod error;
mod lexer;
mod model;
mod parser;
mod safety;
mod sets;
#[cfg(test)]
mod tests;

pub(crate) use builtin::{Predicate, TermClass};
pub use error::RuleError;
pub(crate) use model::{
    All, Arg, Atom, Case, Condition, Count, Fact, Layer, Program, Rule, Test, Var,
};
pub(crate) use parser::Dialect;
pub(crate) use sets::{File, LITERAL_FILES, PROVER_FILES, RDF_FILES};
pub use sets::{Rules, Ruleset};
