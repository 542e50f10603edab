//! Reads and writes an Oxigraph store in this process, in memory or on disk.

use std::collections::hash_map::Entry;

use foldhash::{HashMap, HashSet};
use oxigraph::store::{StorageError, Store};
use oxrdf::vocab::rdf;
use oxrdf::{GraphName, GraphNameRef, NamedNode, Quad, QuadRef, Term};

use super::{INFERENCES, REGISTER, Survey, is_ours_by_name};
use crate::graph::{Dictionary, TermId, Triple};
use crate::limits::Deadline;
use crate::{Dataset, Error};

/// A transaction lives in memory, so a larger difference than this is written in several steps.
const MOST_IN_A_TRANSACTION: usize = 200_000;

fn graph<'a>(
    store: &Store,
    name: impl Into<GraphNameRef<'a>>,
) -> impl Iterator<Item = Result<Quad, StorageError>> {
    store.quads_for_pattern(None, None, None, Some(name.into()))
}

pub(crate) fn survey(store: &Store) -> Result<Survey, StorageError> {
    let mut graphs: Vec<GraphName> = store
        .named_graphs()
        .map(|name| name.map(Into::into))
        .collect::<Result<_, _>>()?;
    graphs.retain(|name| graph(store, name).next().is_some());
    let registered = graph(store, REGISTER)
        .map(|quad| quad.map(|quad| quad.subject.into()))
        .collect::<Result<_, _>>()?;
    Ok(Survey { graphs, registered })
}

/// Adds the statements, with their blank nodes as they are.
pub(crate) fn load(store: &Store, quads: impl Iterator<Item = Quad>) -> Result<(), StorageError> {
    let mut quads = quads.peekable();
    if quads.peek().is_none() {
        return Ok(());
    }
    let mut loader = store.bulk_loader();
    loader.load_quads(quads)?;
    loader.commit()
}

/// The blank nodes keep the store's labels, so that inferences attach to them.
pub(crate) fn read(
    store: &Store,
    sources: &[GraphName],
    deadline: Deadline,
) -> Result<Dataset, Error> {
    let mut dataset = Dataset::new();
    dataset.sources.push("the store".into());
    for (count, quad) in sources
        .iter()
        .flat_map(|name| graph(store, name))
        .enumerate()
    {
        if count.is_multiple_of(4096) {
            deadline.check()?;
        }
        dataset.insert_from(
            0,
            oxrdf::TripleRef::from(quad?.as_ref()).in_graph(GraphNameRef::DefaultGraph),
        )?;
    }
    Ok(dataset)
}

/// The store keeps literals by value, and gives `"01"^^xsd:int` back as `"1"^^xsd:integer`. This
/// asks a scratch store how it spells each, so that a second run finds no difference.
fn respell(triples: Vec<Triple>, dictionary: &mut Dictionary) -> Result<HashSet<Triple>, Error> {
    let scratch = Store::new()?;
    let mut spellings: HashMap<TermId, TermId> = HashMap::default();
    let mut respelled = HashSet::default();
    for [s, p, mut o] in triples {
        if dictionary.literal(o).is_some() && dictionary.spelling(o).ends_with('>') {
            if let Entry::Vacant(spelling) = spellings.entry(o) {
                let key = NamedNode::new_unchecked(format!("urn:{}", o.0));
                scratch.insert(QuadRef::new(
                    &key,
                    &key,
                    &dictionary.term(o),
                    GraphNameRef::DefaultGraph,
                ))?;
                let stored = scratch
                    .quads_for_pattern(Some((&key).into()), None, None, None)
                    .next()
                    .transpose()?;
                spelling
                    .insert(stored.map_or(Ok(o), |quad| dictionary.intern(quad.object.as_ref()))?);
            }
            o = spellings[&o];
        }
        respelled.insert([s, p, o]);
    }
    Ok(respelled)
}

/// Makes the target graph hold exactly these triples. Returns how many it holds, were added and
/// were removed.
pub(crate) fn replace(
    store: &Store,
    target: &NamedNode,
    triples: Vec<Triple>,
    dictionary: &mut Dictionary,
    deadline: Deadline,
) -> Result<[u64; 3], Error> {
    let mut missing = respell(triples, dictionary)?;
    let (total, mut stale) = (missing.len(), Vec::new());
    for quad in graph(store, target) {
        let quad = quad?;
        let terms = [
            quad.subject.clone().into(),
            Term::from(quad.predicate.clone()),
            quad.object.clone(),
        ];
        let ids = terms.map(|term| dictionary.find(term.as_ref()).unwrap_or(TermId::NONE));
        stale.extend((!missing.remove(&ids)).then_some(quad));
    }
    deadline.check()?;

    // The graph is registered before it is filled, so that an interrupted run leaves nothing that
    // looks asserted.
    if !is_ours_by_name(&target.clone().into()) {
        store.insert(QuadRef::new(target, rdf::TYPE, INFERENCES, REGISTER))?;
    }
    let name = dictionary.intern(target.into())?;
    let new = missing
        .iter()
        .filter_map(|&triple| dictionary.quad(triple, name));
    if stale.len() + missing.len() <= MOST_IN_A_TRANSACTION {
        let mut transaction = store.start_transaction()?;
        for quad in &stale {
            transaction.remove(quad);
        }
        for quad in new {
            transaction.insert(&quad);
        }
        transaction.commit()?;
    } else {
        // What no longer follows goes first, so that the graph is never a mixture of old and new
        // conclusions.
        for quads in stale.chunks(MOST_IN_A_TRANSACTION) {
            let mut transaction = store.start_transaction()?;
            for quad in quads {
                transaction.remove(quad);
            }
            transaction.commit()?;
        }
        load(store, new)?;
    }
    Ok([total, missing.len(), stale.len()].map(|count| count as u64))
}
