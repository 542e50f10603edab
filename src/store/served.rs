//! Reads and writes a running server. Inferences go to a staging graph, and are moved into place
//! when all are there.

use std::collections::BTreeMap;
use std::io::{BufReader, Write};

use oxigraph::sparql::results::{
    QueryResultsFormat, QueryResultsParser, ReaderQueryResultsParserOutput,
};
use oxrdf::{GraphName, NamedNode, Quad, Term, TripleRef};
use sha2::{Digest, Sha256};

pub(crate) use super::endpoint::Client;
use super::endpoint::Repeat;
use super::{INFERENCES, OURS, REGISTER, StoreError, Survey, is_ours_by_name};
use crate::graph::{Dictionary, Triple};
use crate::{Dataset, Error, Loader, Syntax};

/// About how many bytes one request uploads. It keeps a request well inside a server's time limit,
/// and a retry cheap.
const REQUEST: usize = 16 << 20;

fn graph_names(client: &Client<'_>, query: &str) -> Result<Vec<GraphName>, Error> {
    let unreadable = |cause: String| {
        StoreError::Server(
            crate::printable(&format!("cannot read the server's list of graphs: {cause}")).into(),
        )
    };
    let reply = QueryResultsParser::from_format(QueryResultsFormat::Json)
        .for_reader(BufReader::new(client.select(query)?));
    let ReaderQueryResultsParserOutput::Solutions(rows) =
        reply.map_err(|error| unreadable(error.to_string()))?
    else {
        return Err(unreadable("it is not a table".into()).into());
    };
    let mut names = Vec::new();
    for row in rows {
        names.extend(
            match row.map_err(|error| unreadable(error.to_string()))?.get("g") {
                Some(Term::NamedNode(name)) => Some(GraphName::from(name.clone())),
                Some(Term::BlankNode(name)) => Some(name.clone().into()),
                _ => None,
            },
        );
    }
    Ok(names)
}

pub(crate) fn survey(client: &Client<'_>) -> Result<Survey, Error> {
    let graphs = graph_names(client, "SELECT DISTINCT ?g WHERE { GRAPH ?g { ?s ?p ?o } }")?;
    let registered = graph_names(
        client,
        &format!("SELECT ?g WHERE {{ GRAPH {REGISTER} {{ ?g a {INFERENCES} }} }}"),
    )?;
    Ok(Survey { graphs, registered })
}

/// Adds statements. A server gives each request its own blank nodes, so the statements of a graph
/// that have one go in one request, which is not repeated.
pub(crate) fn load(client: &Client<'_>, quads: impl Iterator<Item = Quad>) -> Result<(), Error> {
    let mut bodies: BTreeMap<(bool, String), (GraphName, Vec<u8>)> = BTreeMap::new();
    for quad in quads {
        let has_blank = quad.subject.is_blank_node() || quad.object.is_blank_node();
        let key = (has_blank, quad.graph_name.to_string());
        let (graph, body) = bodies
            .entry(key)
            .or_insert_with(|| (quad.graph_name.clone(), Vec::new()));
        writeln!(body, "{} .", TripleRef::from(quad.as_ref())).expect("a vector takes any bytes");
        if !has_blank && body.len() >= REQUEST {
            client.post(graph, &std::mem::take(body), Repeat::Safe)?;
        }
    }
    bodies
        .into_iter()
        .try_for_each(|((has_blank, _), (graph, body))| {
            client.post(
                &graph,
                &body,
                if has_blank {
                    Repeat::Unsafe
                } else {
                    Repeat::Safe
                },
            )
        })
}

/// Each graph is a document of its own, so a blank node that two graphs share is read as two.
pub(crate) fn read(client: &Client<'_>, sources: &[GraphName]) -> Result<Dataset, Error> {
    let mut loader = Loader::new()
        .syntax(Syntax::NTriples)
        .follow_imports(false)
        .translate_daml(false);
    loader = loader.until(client.deadline);
    for graph in sources {
        loader = loader.read(&format!("the server's graph {graph}"), client.get(graph)?)?;
    }
    Ok(loader.finish()?)
}

/// Makes the target graph hold exactly these triples, which have no blank nodes. The name must be a
/// valid IRI, so that it is only ever data in an update; the triples go as documents, never inside
/// one.
pub(crate) fn replace(
    client: &Client<'_>,
    target: &NamedNode,
    triples: &[Triple],
    dictionary: &Dictionary,
) -> Result<(), Error> {
    if triples.is_empty() {
        return client.update(&format!("DROP SILENT GRAPH {target}"), Repeat::Safe);
    }
    // The name is the same on every run, so that the next one clears what a killed one left.
    let digest: String = Sha256::digest(target.as_str())
        .iter()
        .take(8)
        .map(|byte| format!("{byte:02x}"))
        .collect();
    let staging = GraphName::from(NamedNode::new_unchecked(format!("{OURS}staging:{digest}")));
    let clear = format!("DROP SILENT GRAPH {staging}");
    client.update(&clear, Repeat::Safe)?;
    let mut body = Vec::new();
    let uploaded = triples.iter().enumerate().try_for_each(|(at, triple)| {
        let [s, p, o] = triple.map(|term| dictionary.spelling(term));
        writeln!(body, "{s} {p} {o} .").expect("a vector takes any bytes");
        let is_due = body.len() >= REQUEST || at + 1 == triples.len();
        if is_due {
            client.post(&staging, &std::mem::take(&mut body), Repeat::Safe)
        } else {
            Ok(())
        }
    });
    if uploaded.is_err() {
        // The upload's own failure is the one to report.
        let _ = client.update(&clear, Repeat::Unsafe);
        return uploaded;
    }
    if !is_ours_by_name(&target.clone().into()) {
        client.update(
            &format!("INSERT DATA {{ GRAPH {REGISTER} {{ {target} a {INFERENCES} }} }}"),
            Repeat::Safe,
        )?;
    }
    // If only the reply were lost, a second move would put an empty graph in the place of the
    // first.
    client.update(
        &format!("MOVE GRAPH {staging} TO GRAPH {target}"),
        Repeat::Unsafe,
    )
}
