//! The Direct Semantics through the public API and the command line.

mod cli;
mod correspondence;
mod mapping;
mod problems;
mod profiles;
mod relations;
mod repairs;
mod support;
