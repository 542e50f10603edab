//! Random ontologies, and the properties that are tested on them. The examples are in
//! `tests/direct`.

mod cancellation;
pub(crate) mod generator;
mod justifications;
mod properties;
