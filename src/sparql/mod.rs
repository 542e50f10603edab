//! SPARQL: Oxigraph's evaluator over our tables, put right where it departs from the specification.
//!
//! A query is measured (`size`) so that it can be given enough stack (`stack`). Once parsed, its
//! algebra is rewritten (`rewrite`, with `expressions`, `aggregates`, `paths` and `joins`) and
//! evaluated over the tables (`dataset`), with the closure as its `default_graph`. The rewriting
//! rests on `terms`, which keeps a literal apart from its value, and on `helpers` and `order`.
//! `results` writes the answer.

mod aggregates;
mod dataset;
mod default_graph;
mod expressions;
mod helpers;
mod joins;
mod order;
mod paths;
mod results;
mod rewrite;
mod size;
mod stack;
mod terms;

use std::fmt::Display;
use std::iter;

use oxrdf::GraphName;
use spareval::{QueryEvaluationError, QueryResults, QuerySolutionIter, QueryTripleIter};
use spargebra::{Query, SparqlParser};

use self::dataset::Queryable;
pub(crate) use self::default_graph::query;
pub use self::results::ResultsWriter;
use self::size::Size;
use self::stack::Stack;
use crate::graph::{Triple, vocab};
use crate::limits::Deadline;
use crate::{Dataset, Error};

type Triples<'a> = Box<dyn Iterator<Item = Triple> + 'a>;

/// Evaluates a query over the named graphs of `dataset` and a default graph.
///
/// `default_graph` gives each triple that matches a pattern once. In a pattern, `TermId::NONE`
/// matches any term.
fn evaluate<'a>(
    text: &str,
    dataset: &'a Dataset,
    default_graph: impl Fn(Triple) -> Triples<'a> + 'a,
    deadline: Deadline<'a>,
) -> Result<QueryResults<'a>, Error> {
    let stack = Stack::for_query(Size::of(text).map_err(refused)?);
    let results = stack.run(|| {
        let mut query = parse(text, dataset)?;
        let evaluator = rewrite::query(&mut query).map_err(refused)?;
        let from = query.dataset().map(|clauses| clauses.default.as_slice());
        let tables = Queryable::new(dataset, Box::new(default_graph), from, deadline);
        let mut prepared = evaluator.prepare(&query);
        // The tables merge the graphs of `FROM`; the evaluator would repeat a triple that two of
        // them have.
        prepared
            .dataset_mut()
            .set_default_graph(vec![GraphName::DefaultGraph]);
        prepared.execute(tables).map_err(failure)
    })?;
    Ok(match results {
        QueryResults::Boolean(answer) => {
            deadline.check()?;
            QueryResults::Boolean(answer)
        }
        QueryResults::Solutions(rows) => {
            let variables = rows.variables().into();
            QuerySolutionIter::new(variables, stack.iterate(until(deadline, rows))).into()
        }
        QueryResults::Graph(triples) => {
            QueryTripleIter::new(stack.iterate(until(deadline, triples))).into()
        }
    })
}

fn parse(text: &str, dataset: &Dataset) -> Result<Query, Error> {
    // A prefix or a base that is no valid IRI, as lenient reading may leave, is not in scope.
    let mut parser = SparqlParser::new();
    for (name, iri) in vocab::NAMESPACES.into_iter().chain(dataset.prefixes()) {
        parser = parser.clone().with_prefix(name, iri).unwrap_or(parser);
    }
    if let Some(base) = &dataset.base {
        parser = parser.clone().with_base_iri(base).unwrap_or(parser);
    }
    parser.parse_query(text).map_err(refused)
}

/// Ends the results with an error once the time is up.
///
/// `EXISTS`, `MINUS` and `OFFSET` swallow the error of a scan that was cut short, so nothing that
/// the evaluator gives after the deadline can be trusted, not even the end of the results.
fn until<T>(
    deadline: Deadline,
    results: impl Iterator<Item = Result<T, QueryEvaluationError>>,
) -> impl Iterator<Item = Result<T, QueryEvaluationError>> {
    let mut results = Some(results);
    iter::from_fn(move || {
        let next = results.as_mut()?.next();
        if let Err(limit) = deadline.check() {
            results = None;
            return Some(Err(QueryEvaluationError::Dataset(Box::new(limit))));
        }
        next
    })
}

fn refused(cause: impl Display) -> Error {
    Error::Query(crate::printable(&cause.to_string()).into_owned())
}

fn failure(error: QueryEvaluationError) -> Error {
    match &error {
        QueryEvaluationError::Dataset(cause) if let Some(limit) = cause.downcast_ref() => {
            Error::Limit(Clone::clone(limit))
        }
        _ => refused(error),
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::graph::vocab::rdf;

    #[test]
    fn a_scan_that_is_cut_short_gives_no_answer() {
        let (dataset, passed) = (Dataset::new(), Deadline::after(Duration::ZERO));
        let one_triple = |_| -> Triples<'_> { Box::new(iter::once([rdf::TYPE; 3])) };
        let pattern = "{ FILTER NOT EXISTS { ?s ?p ?o FILTER(isBlank(?s)) } }";
        assert!(matches!(
            evaluate(&format!("ASK {pattern}"), &dataset, one_triple, passed),
            Err(Error::Limit(_))
        ));
        let results = evaluate(&format!("SELECT * {pattern}"), &dataset, one_triple, passed);
        let Ok(QueryResults::Solutions(mut rows)) = results else {
            panic!("the results of SELECT are lazy")
        };
        assert!(matches!(
            rows.next().map(|row| row.map_err(failure)),
            Some(Err(Error::Limit(_)))
        ));
    }
}
