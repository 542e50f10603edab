//! `owlfull materialize`, `query` and `rules`, run as a user would, and the same through the
//! library.

mod dates;
mod dl_closures;
mod failures;
mod library;
mod options;
mod pitfalls;
mod query;
#[cfg(feature = "rdf-12")]
mod rdf_12;
mod results;
mod side_outputs;
mod sparql;
mod stores;
mod support;
mod warnings;
