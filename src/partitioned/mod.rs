//! A closure that is computed in partitions, none of which holds it whole.
//!
//! **This module is internal and unstable.** It is public only for the Python package, which runs
//! it on Spark, and may change in any release. `docs/spark.md` describes the method.
//!
//! Whoever runs it knows nothing of RDF, and only moves `blocks` of bytes. The `driver` gives one
//! [`Step`] after another. For each, a [`Worker`] does the `task` of every partition: it is given
//! the step's `orders` and the blocks that earlier steps addressed to that partition, and gives new
//! blocks. Those for the [`DRIVER`] go back to it. A task depends on nothing else, so it can be run
//! again anywhere.
//!
//! Every task knows the `job`, and the `global` facts with their closure. From those the driver
//! makes a `plan`, which says where any other fact must go. `steps` has what the tasks do, and
//! `terms` says which partition owns a term.

mod blocks;
mod driver;
mod global;
mod job;
mod orders;
mod plan;
mod steps;
mod task;
mod terms;
#[cfg(test)]
mod tests;
mod worker;

pub use self::blocks::{Block, DRIVER};
pub use self::driver::{Driver, Event, Outcome, Step};
pub use self::job::{Failure, Job, Thresholds};
pub use self::steps::{Listed, Reader, Source};
pub use self::worker::Worker;
