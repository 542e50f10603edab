//! Statements that the library holds: a dataset, or a closure of one.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use owlfull::oxigraph::sparql::{QueryEvaluationError, QueryResults};
use owlfull::oxrdf::Triple;
use owlfull::{
    Closure, Dataset, Error, GraphClosures, ImportFate, Limit, Output, Snapshot, Syntax, printable,
};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use serde_json::json;

use crate::arrow::{COLUMNS, Columns};
use crate::failure::{Failure, parse};
use crate::job::{Controls, Job};
use crate::lines::{Row, Splitter};
use crate::questions;
use crate::streams::{CHUNK, Writer};
use crate::table::{Table, TableBuilder};

/// Which statements of a closure are listed.
#[derive(Clone, Copy, FromPyObject)]
#[pyo3(from_item_all)]
pub struct View {
    pub inferred_only: bool,
    pub named_only: bool,
    pub tautologies: bool,
}

impl View {
    fn of(self, snapshot: &Snapshot) -> Closure<'_> {
        snapshot
            .closure()
            .inferred_only(self.inferred_only)
            .named_only(self.named_only)
            .tautologies(self.tautologies)
    }
}

#[pyclass(frozen, from_py_object)]
#[derive(Clone)]
pub struct Statements(pub Held);

#[derive(Clone)]
pub enum Held {
    Dataset(Arc<Dataset>),
    Closure(Arc<Snapshot>, View),
    PerGraph(Arc<GraphClosures>),
}

impl From<Dataset> for Statements {
    fn from(dataset: Dataset) -> Self {
        Self(Held::Dataset(Arc::new(dataset)))
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Format {
    syntax: Option<String>,
    compression: Option<String>,
    sort: bool,
    /// That of a file object.
    #[pyo3(default)]
    name: String,
}

#[derive(FromPyObject)]
enum Destination {
    Path(PathBuf),
    Function(Py<PyAny>),
}

#[derive(IntoPyObject)]
enum Results {
    Boolean(bool),
    /// The variables, the number of rows, and the rows.
    Solutions(Vec<String>, usize, Table),
    #[pyo3(transparent)]
    Graph(Statements),
}

#[pymethods]
impl Statements {
    fn count(&self, py: Python<'_>, controls: Controls) -> PyResult<u64> {
        self.run(py, &controls, |this, job| {
            this.write_to(Output::writer(io::sink()).syntax(Syntax::NQuads), job)
        })
    }

    /// Returns how many were written.
    fn write(
        &self,
        py: Python<'_>,
        controls: Controls,
        destination: Destination,
        format: Format,
    ) -> PyResult<u64> {
        self.run(py, &controls, move |this, job| {
            let (named, output) = match destination {
                Destination::Path(path) => (Syntax::from_path(&path), Output::path(path)),
                Destination::Function(write) => {
                    let writer = io::BufWriter::with_capacity(CHUNK, Writer::new(write, job));
                    (Syntax::from_path(&format.name), Output::writer(writer))
                }
            };
            // N-Quads is N-Triples, byte for byte, until a statement has a graph to keep.
            let syntax = match &format.syntax {
                Some(name) => parse("syntax", name)?,
                None => named.unwrap_or(Syntax::NQuads),
            };
            let mut output = output.syntax(syntax).sorted(format.sort);
            if let Some(name) = &format.compression {
                output = output.compression(parse("compression", name)?);
            }
            this.write_to(output, job)
        })
    }

    fn table(&self, py: Python<'_>, controls: Controls) -> PyResult<Table> {
        self.run(py, &controls, |this, job| {
            let mut table = TableBuilder::new();
            this.each_row(job, |row| {
                for spelling in row {
                    table.push(spelling);
                }
            })?;
            Ok(table.finish())
        })
    }

    fn arrow<'py>(&self, py: Python<'py>, controls: Controls) -> PyResult<Bound<'py, PyCapsule>> {
        let columns = self.run(py, &controls, |this, job| {
            let mut columns = Columns::new(&COLUMNS);
            this.each_row(job, |row| columns.push(&row))?;
            Ok(columns)
        })?;
        columns.into_capsule(py)
    }

    fn prefixes(&self) -> Vec<(&str, &str)> {
        self.asserted()
            .map_or(Vec::new(), |dataset| dataset.prefixes().collect())
    }

    /// What a user should be told of the input, as JSON.
    fn remarks(&self, py: Python<'_>, controls: Controls) -> PyResult<String> {
        self.run(py, &controls, |this, _| {
            let dataset = this.asserted()?;
            let missing = dataset.imports().iter();
            let missing = missing.filter(|import| import.fate == ImportFate::Missing);
            let missing = missing.map(|import| printable(&import.to_string()).into_owned());
            let remarks = json!({
                "warnings": dataset.warnings(),
                "missing_imports": Vec::from_iter(missing),
                "misspellings": dataset.misspellings(),
                "swrl": dataset.swrl_rule_count(),
                "shacl": dataset.shacl_rule_count(),
            });
            Ok(remarks.to_string())
        })
    }

    /// Reads Turtle, with these statements' prefixes in scope.
    fn parse_snippet(
        &self,
        py: Python<'_>,
        controls: Controls,
        name: String,
        turtle: String,
    ) -> PyResult<Self> {
        self.run(py, &controls, move |this, _| {
            let parsed = this.asserted()?.parse_snippet(&name, &turtle);
            Ok(parsed.map_err(Failure::Snippet)?.into())
        })
    }

    /// The clashes and figures of a closure, as JSON.
    fn report(&self, py: Python<'_>, controls: Controls) -> PyResult<String> {
        self.run(py, &controls, |this, _| {
            let report = match &this.0 {
                Held::PerGraph(closures) => closures.report(),
                _ => this.snapshot()?.0.closure().report(),
            };
            Ok(questions::report(&report).to_string())
        })
    }

    /// Whether a closure has each of the triples, listed or not.
    fn contains(&self, py: Python<'_>, controls: Controls, triples: Table) -> PyResult<bool> {
        self.run(py, &controls, move |this, _| {
            let closure = this.snapshot()?.0.closure();
            let mut quads = triples.quads("the triple");
            Ok(quads.all(|quad| quad.is_ok_and(|quad| closure.contains(quad.as_ref()))))
        })
    }

    fn query(&self, py: Python<'_>, controls: Controls, sparql: String) -> PyResult<Results> {
        self.run(py, &controls, move |this, job| {
            let (snapshot, view) = this.snapshot()?;
            let snapshot = snapshot.clone().cancellation(job.cancellation.clone());
            collect(view.of(&snapshot).query(&sparql)?, snapshot.dataset())
        })
    }

    /// Why the triples are in a closure, as JSON.
    fn explain(&self, py: Python<'_>, controls: Controls, that: Self) -> PyResult<String> {
        self.run(py, &controls, move |this, job| {
            let snapshot = this.snapshot()?.0.clone();
            let snapshot = snapshot.cancellation(job.cancellation.clone());
            let answer = snapshot.explain(that.asserted()?)?;
            Ok(questions::answer(&answer, job).to_string())
        })
    }

    /// The same for one triple, whose blank nodes are the closure's own.
    fn explain_triple(&self, py: Python<'_>, controls: Controls, that: Table) -> PyResult<String> {
        self.run(py, &controls, move |this, job| {
            let snapshot = this.snapshot()?.0.clone();
            let snapshot = snapshot.cancellation(job.cancellation.clone());
            let answer = snapshot.explain_triple(&that.triples("the triple")?[0])?;
            Ok(questions::answer(&answer, job).to_string())
        })
    }
}

impl Statements {
    /// The triples, under the prefixes of a dataset.
    pub fn of(
        triples: impl IntoIterator<Item = Result<Triple, Failure>>,
        prefixes: &Dataset,
    ) -> Result<Self, Failure> {
        let mut dataset = Dataset::new();
        for (name, iri) in prefixes.prefixes() {
            // One that lenient reading has let through is not worth a failure.
            _ = dataset.set_prefix(name, iri);
        }
        for triple in triples {
            dataset.insert_triple(&triple?)?;
        }
        Ok(dataset.into())
    }

    /// The dataset that they are, or are the closure of.
    pub fn asserted(&self) -> Result<&Dataset, Failure> {
        match &self.0 {
            Held::Dataset(dataset) => Ok(dataset),
            _ => Ok(self.snapshot()?.0.dataset()),
        }
    }

    fn snapshot(&self) -> Result<(&Snapshot, View), Failure> {
        match &self.0 {
            Held::Closure(snapshot, view) => Ok((snapshot, *view)),
            _ => Err(Failure::Usage(
                "closures that were made with per_graph can only be listed and written".into(),
            )),
        }
    }

    fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        controls: &Controls,
        work: impl FnOnce(&Self, &Job) -> Result<T, Failure> + Send + 'static,
    ) -> PyResult<T> {
        let this = self.clone();
        controls.run(py, move |job| work(&this, job))
    }

    fn write_to(&self, output: Output<'_>, job: &Job) -> Result<u64, Failure> {
        let output = output.cancellation(job.cancellation.clone());
        let written = match &self.0 {
            Held::Dataset(dataset) => return Ok(dataset.write(output)?),
            Held::Closure(snapshot, view) => view.of(snapshot).write(output)?,
            Held::PerGraph(closures) => closures.write(output)?,
        };
        Ok(written.asserted + written.derived)
    }

    fn each_row(&self, job: &Job, take: impl FnMut(Row<'_>) + Send) -> Result<(), Failure> {
        let output = Output::writer(Splitter::new(take)).syntax(Syntax::NQuads);
        self.write_to(output, job).map(drop)
    }
}

fn collect(results: QueryResults<'_>, dataset: &Dataset) -> Result<Results, Failure> {
    match results {
        QueryResults::Boolean(answer) => Ok(Results::Boolean(answer)),
        QueryResults::Graph(triples) => {
            let triples = triples.map(|triple| triple.map_err(query_failure));
            Ok(Results::Graph(Statements::of(triples, dataset)?))
        }
        QueryResults::Solutions(rows) => {
            let variables = rows.variables().to_vec();
            let (mut count, mut table) = (0, TableBuilder::new());
            for row in rows {
                let row = row.map_err(query_failure)?;
                for at in 0..variables.len() {
                    table.push(&row.get(at).map(ToString::to_string).unwrap_or_default());
                }
                count += 1;
            }
            let names = variables.into_iter().map(|it| it.into_string()).collect();
            Ok(Results::Solutions(names, count, table.finish()))
        }
    }
}

/// A limit comes among the rows as an error of the dataset.
fn query_failure(error: QueryEvaluationError) -> Failure {
    match &error {
        QueryEvaluationError::Dataset(cause) if let Some(limit) = cause.downcast_ref::<Limit>() => {
            limit.clone().into()
        }
        _ => Error::Query(printable(&error.to_string()).into_owned()).into(),
    }
}
