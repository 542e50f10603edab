//! The Direct Semantics through the public API and the command line.

mod cli;
mod correspondence;
mod explaining;
mod mapping;
mod problems;
mod profiles;
mod queries;
mod relations;
mod releasing;
mod repairs;
mod support;
