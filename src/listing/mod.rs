//! What is shown of a closure.
//!
//! The engine's facts are not what a user wants to see. They have one name for each class of equal
//! terms, they include triples that are not legal RDF, and most of them say nothing.
//!
//! `materialized` runs the engine under the `options`, and works out what it takes to show the
//! result: which triples are `noise`, and which of a value's `spellings` each one gets. `visible`
//! applies those to one fact, and `parts` goes through all facts on many threads. `report` tells
//! what else the run found. `update` changes a dataset and its closure together, and gives the
//! difference in what is shown. `per_graph` reasons over each named graph apart. A closure
//! that will only be listed is computed without the `copies` of its class expressions. A `share` is
//! what one partition shows of a closure that none holds whole.

mod copies;
mod materialized;
mod noise;
mod options;
mod parts;
mod per_graph;
mod report;
mod share;
mod spellings;
mod statements;
mod update;
mod visible;

#[cfg(test)]
pub(crate) use self::copies::repeating_ontology;
pub(crate) use self::copies::{Folding, Purpose};
pub(crate) use self::materialized::Materialized;
pub(crate) use self::options::Options;
pub use self::options::SameAs;
pub(crate) use self::parts::{Listing, Selection};
pub(crate) use self::per_graph::{Apart, Shown};
pub use self::report::{Clash, EqualityClass, Report};
pub(crate) use self::share::{Share, Sieve};
pub use self::statements::Written;
pub use self::update::Changes;
pub(crate) use self::update::Live;
pub(crate) use self::visible::Visible;
