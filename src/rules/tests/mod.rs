//! The tests of the rule language and of the built-in rules.

mod cases;
mod mistakes;
