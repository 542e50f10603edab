//! `owlfull._native`, on which the Python package is written. It uses the library's public API
//! only, and is no public API itself: `_native.pyi` describes it.
//!
//! A `loader` gives `statements`, and a `reasoner` over them gives more, or answers `questions`.
//! `stores` keeps inferences in a graph store. Statements cross to Python as a `table` of terms,
//! through `arrow`, or as bytes through `streams`; `lines` takes them apart for the first two.
//! Anything that may take long is a `job`, and any `failure` becomes a typed exception.
//! `partitioned` is the native half of `owlfull.spark`, on the library's one unstable module.

mod arrow;
mod failure;
mod job;
mod lines;
mod loader;
mod partitioned;
mod progress;
mod questions;
mod reasoner;
mod statements;
mod stores;
mod streams;
mod table;

// The command is compiled from its own sources, so that the wheel has one copy of the library. It
// also brings the allocator.
#[path = "../../src/cli/mod.rs"]
mod cli;
#[path = "../../src/json.rs"]
mod json;
#[path = "../../src/server/mod.rs"]
mod server;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;
    use std::io::{self, Write};

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        arrow::columns_to_arrow,
        job::panic_in_job,
        loader::Loader,
        partitioned::{Driver, Reader, Rows, Worker, syntax_of},
        reasoner::{Reasoner, Rules},
        statements::Statements,
        stores::{materialize_endpoint, materialize_table},
        table::invalid_terms,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the `owlfull` command, and returns its exit code. It may also end the process.
    #[pyfunction]
    fn run_command(py: Python<'_>, words: Vec<OsString>) -> u8 {
        py.detach(|| {
            let status = crate::cli::main(words);
            // A program's runtime would do this. The command has reported any failure to write.
            _ = io::stdout().flush();
            status as u8
        })
    }
}
