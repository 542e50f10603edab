//! A reasoner, which one job at a time may use, and the rules for one.

use std::mem;
use std::sync::{Arc, Mutex};

use owlfull::Dataset;
use pyo3::prelude::*;

use crate::cli::input::decode_text;
use crate::failure::{Failure, parse};
use crate::job::{Controls, Job};
use crate::loader::duration;
use crate::progress::Progress;
use crate::questions::{self, Question};
use crate::statements::{Held, Statements, View};
use crate::stores::Server;
use crate::table::Table;

/// Rules that have been read and checked.
#[pyclass(frozen, from_py_object)]
#[derive(Clone)]
pub struct Rules(pub owlfull::Rules);

#[pymethods]
impl Rules {
    #[new]
    fn new(
        py: Python<'_>,
        controls: Controls,
        name: String,
        content: Vec<u8>,
        is_sparql: bool,
    ) -> PyResult<Self> {
        controls.run(py, move |_| {
            let text = decode_text(&content).map_err(|(line, reason)| Failure::Input {
                name: name.clone(),
                line: Some(line as u64),
                reason,
            })?;
            Ok(Self(if is_sparql {
                owlfull::Rules::construct(name, text)?
            } else {
                owlfull::Rules::parse(name, text)?
            }))
        })
    }
}

/// The options of these names in Python.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Options {
    ruleset: String,
    rules: Vec<Rules>,
    swrl: bool,
    shacl: bool,
    same_as: String,
    inferred_graph: Option<String>,
    max_triples: Option<u64>,
    timeout: Option<f64>,
}

impl Options {
    /// A reasoner that reports to the job, and stops with it.
    pub fn reasoner(self, dataset: Dataset, job: &Job) -> Result<owlfull::Reasoner, Failure> {
        let (facts, computing) = (job.progress.clone(), job.progress.clone());
        let mut reasoner = owlfull::Reasoner::new(dataset)
            .ruleset(parse("ruleset", &self.ruleset)?)
            .same_as(parse("same_as", &self.same_as)?)
            .cancellation(job.cancellation.clone())
            .progress(move |count| facts.set(count, None))
            .on_computing(move |rule| computing.state().computing.note(rule));
        let rules = self.rules.into_iter().map(|rules| rules.0);
        let rules = rules.chain(self.swrl.then(owlfull::Rules::swrl));
        for rules in rules.chain(self.shacl.then(owlfull::Rules::shacl)) {
            reasoner = reasoner.rules(rules);
        }
        if let Some(iri) = self.inferred_graph {
            reasoner = reasoner.graph(crate::stores::iri("inferred_graph", iri)?);
        }
        if let Some(limit) = self.max_triples {
            reasoner = reasoner.max_triples(limit);
        }
        if let Some(seconds) = self.timeout {
            reasoner = reasoner.timeout(duration("timeout", seconds)?);
        }
        Ok(reasoner)
    }
}

#[pyclass(frozen)]
pub struct Reasoner {
    reasoner: Arc<Mutex<owlfull::Reasoner>>,
    progress: Progress,
}

#[pymethods]
impl Reasoner {
    /// Over the statements, and those of the servers.
    #[new]
    fn new(
        py: Python<'_>,
        controls: Controls,
        statements: Statements,
        servers: Vec<Server>,
        options: Options,
    ) -> PyResult<Self> {
        controls.run(py, move |job| {
            let mut reasoner = options.reasoner(statements.asserted()?.clone(), job)?;
            for server in servers {
                reasoner =
                    reasoner.read_endpoint(&server.endpoint()?, &server.scope.to_scope()?)?;
            }
            Ok(Self {
                reasoner: Arc::new(Mutex::new(reasoner)),
                progress: job.progress.clone(),
            })
        })
    }

    fn asserted(&self, py: Python<'_>, controls: Controls) -> PyResult<Statements> {
        self.run(py, &controls, |it, _| Ok(it.dataset().clone().into()))
    }

    /// With `empties_reasoner` the closure takes the dataset, and need not allow for updates.
    fn materialize(
        &self,
        py: Python<'_>,
        controls: Controls,
        view: View,
        per_graph: bool,
        empties_reasoner: bool,
    ) -> PyResult<Statements> {
        self.run(py, &controls, move |reasoner, _| {
            Ok(Statements(if per_graph {
                let apart = reasoner
                    .per_graph()
                    .inferred_only(view.inferred_only)
                    .named_only(view.named_only)
                    .tautologies(view.tautologies);
                Held::PerGraph(Arc::new(apart.materialize()?))
            } else if empties_reasoner {
                let spent = mem::replace(reasoner, owlfull::Reasoner::new(Dataset::new()));
                let exported = spent.export().named_only(view.named_only).materialize()?;
                Held::Closure(Arc::new(exported.snapshot()), view)
            } else {
                Held::Closure(Arc::new(reasoner.snapshot()?), view)
            }))
        })
    }

    /// Returns the inferences that were added, and those that were removed.
    fn update(
        &self,
        py: Python<'_>,
        controls: Controls,
        remove: Table,
        insert: Table,
    ) -> PyResult<(Statements, Statements)> {
        self.run(py, &controls, move |reasoner, _| {
            let (remove, insert) = (remove.triples("remove")?, insert.triples("insert")?);
            let changes = reasoner.update(&remove, &insert)?;
            let held =
                |triples: Vec<_>| Statements::of(triples.into_iter().map(Ok), reasoner.dataset());
            Ok((held(changes.added)?, held(changes.removed)?))
        })
    }

    /// Whether the conclusion follows, or with none whether there is a contradiction, as JSON.
    fn ask(
        &self,
        py: Python<'_>,
        controls: Controls,
        question: Question,
        conclusion: Option<Statements>,
    ) -> PyResult<String> {
        self.run(py, &controls, move |reasoner, job| {
            let conclusion = conclusion.as_ref().map(Statements::asserted).transpose()?;
            Ok(question.ask(reasoner, conclusion, job)?.to_string())
        })
    }

    /// The hierarchy as JSON, and its links unless the ontology is inconsistent.
    fn classify(
        &self,
        py: Python<'_>,
        controls: Controls,
        strict: bool,
        explain: bool,
        links: questions::LinkOptions,
    ) -> PyResult<(String, Option<Statements>)> {
        self.run(py, &controls, move |reasoner, _| {
            let ontology = reasoner.direct()?.strict(strict).explain(explain);
            let (report, links) = questions::classify(&ontology, explain, &links)?;
            Ok((report.to_string(), links.map(Into::into)))
        })
    }

    /// The answer to a DL query, as JSON.
    fn matches(
        &self,
        py: Python<'_>,
        controls: Controls,
        relation: String,
        expression: String,
    ) -> PyResult<String> {
        self.run(py, &controls, move |reasoner, _| {
            Ok(questions::matches(&reasoner.direct()?, &relation, &expression)?.to_string())
        })
    }

    fn profile(&self, py: Python<'_>, controls: Controls) -> PyResult<String> {
        self.run(py, &controls, |reasoner, _| {
            Ok(questions::profiles(&reasoner.direct()?)?.to_string())
        })
    }
}

impl Reasoner {
    fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        controls: &Controls,
        work: impl FnOnce(&mut owlfull::Reasoner, &Job) -> Result<T, Failure> + Send + 'static,
    ) -> PyResult<T> {
        let shared = self.reasoner.clone();
        controls.run_with(py, &self.progress, move |job| {
            let broken = |_| Failure::Internal("an earlier call broke this reasoner".into());
            let mut reasoner = shared.lock().map_err(broken)?;
            reasoner.set_cancellation(job.cancellation.clone());
            work(&mut reasoner, job)
        })
    }
}
