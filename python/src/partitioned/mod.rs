//! The library's closure in partitions, for `owlfull.spark`.
//!
//! The [`Driver`] is on Spark's driver. Its `tasks` run in Python's workers, where all that comes
//! and goes is Arrow's `rows`, so that no Python object is made for a triple or a block.

mod rows;
mod tasks;

use std::collections::BTreeMap;
use std::num::NonZeroU32;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use owlfull::partitioned::{self, Block, DRIVER, Job, Thresholds};
use owlfull::{OwlSyntax, Syntax};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use serde_json::json;

pub use self::rows::Rows;
pub use self::tasks::{Reader, Worker};

use crate::failure::{Failure, parse};
use crate::job::Controls;
use crate::reasoner::Rules;

/// The options of these names in Python.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Options {
    ruleset: String,
    rules: Vec<Rules>,
    same_as: String,
    on_error: String,
    inferred_only: bool,
    named_only: bool,
    partitions: NonZeroU32,
    thresholds: BTreeMap<String, u64>,
}

impl Options {
    fn job(self) -> Result<Job, Failure> {
        let mut thresholds = Thresholds::of(self.partitions);
        for (name, value) in self.thresholds {
            *match name.as_str() {
                "global" => &mut thresholds.global,
                "hub" => &mut thresholds.hub,
                "links" => &mut thresholds.links,
                "edges" => &mut thresholds.edges,
                "copies" => &mut thresholds.copies,
                "lists" => &mut thresholds.lists,
                "computed" => &mut thresholds.computed,
                "rounds" => &mut thresholds.rounds,
                _ => {
                    return Err(Failure::Usage(format!(
                        "thresholds: `{name}` is not one of global, hub, links, edges, copies, \
                         lists, computed or rounds"
                    )));
                }
            } = value;
        }
        Ok(Job {
            ruleset: parse("ruleset", &self.ruleset)?,
            rules: self.rules.into_iter().map(|rules| rules.0).collect(),
            same_as: parse("same_as", &self.same_as)?,
            on_error: parse("on_error", &self.on_error)?,
            inferred_only: self.inferred_only,
            named_only: self.named_only,
            partitions: self.partitions,
            thresholds,
        })
    }
}

/// A job that has panicked has failed, so nothing rests on what it left behind the lock.
fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

#[pyclass(frozen)]
pub struct Driver(Arc<Mutex<partitioned::Driver>>);

#[pymethods]
impl Driver {
    #[new]
    fn new(py: Python<'_>, controls: Controls, job: Options) -> PyResult<Self> {
        controls.run(py, move |_| {
            let driver = partitioned::Driver::new(job.job()?).map_err(Failure::of_partitions)?;
            Ok(Self(Arc::new(Mutex::new(driver))))
        })
    }

    /// The step that is due, and its orders.
    fn step(&self, py: Python<'_>, controls: Controls) -> PyResult<(String, Vec<u8>)> {
        let driver = self.0.clone();
        controls.run(py, move |_| {
            let driver = lock(&driver);
            let step = driver.step();
            let outcome = driver.outcome().map(|outcome| {
                json!({
                    "rounds": outcome.rounds,
                    "clash_count": outcome.clash_count,
                    "more_clashes": outcome.more_clashes,
                    "clashes": outcome.clashes,
                })
            });
            let fields = json!({
                "number": step.number,
                "name": step.name,
                "is_last": step.is_last,
                "reads": Vec::from_iter(step.reads),
                "kept": step.kept,
                "outcome": outcome,
            });
            Ok((fields.to_string(), step.orders))
        })
    }

    /// Fails if that step's blocks for the driver are too large to fetch.
    fn admit(&self, bytes: u64) -> Result<(), Failure> {
        lock(&self.0).admit(bytes).map_err(Failure::of_partitions)
    }

    /// Ends that step, given the channel and the bytes of each of its blocks for the driver.
    fn advance(
        &self,
        py: Python<'_>,
        controls: Controls,
        blocks: Vec<(u8, PyBackedBytes)>,
    ) -> PyResult<String> {
        let block = |(channel, bytes): (u8, PyBackedBytes)| Block {
            channel,
            to: DRIVER,
            bytes: bytes.to_vec(),
        };
        let (driver, blocks) = (self.0.clone(), blocks.into_iter().map(block).collect());
        controls.run(py, move |_| {
            let event = lock(&driver).advance(blocks);
            let event = event.map_err(Failure::of_partitions)?;
            let fields = json!({
                "rows": event.rows[0],
                "largest": event.rows[1],
                "written": event.written[0],
                "bytes": event.written[1],
                "global_facts": event.global,
                "warnings": event.warnings,
            });
            Ok(fields.to_string())
        })
    }
}

/// How a file of this name is read: `nt`, `nq` or `document`. `None` if it is not named as RDF.
#[pyfunction]
pub fn syntax_of(name: &str) -> Option<&'static str> {
    match Syntax::from_path(name) {
        Some(Syntax::NTriples) => Some("nt"),
        Some(Syntax::NQuads) => Some("nq"),
        Some(_) => Some("document"),
        None => OwlSyntax::from_path(name).map(|_| "document"),
    }
}
