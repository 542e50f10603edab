//! What a reasoner's own dataset brings to a run over a store: graphs to load, and a schema.

use std::collections::{BTreeSet, HashSet};

use oxrdf::{GraphName, NamedNode};

use super::portable;
use crate::graph::TermId;
use crate::{Dataset, Limit};

/// The named graphs that loading the dataset into a store would add statements to.
pub(crate) fn graphs_to_load(dataset: &Dataset) -> Vec<GraphName> {
    let data = dataset
        .batches
        .iter()
        .filter(|batch| !dataset.is_schema(batch.source));
    let ids: BTreeSet<TermId> = data.flat_map(|batch| &batch.graphs).copied().collect();
    let mut graphs: Vec<GraphName> = ids
        .into_iter()
        .filter(|&id| id != TermId::NONE)
        .filter_map(|id| dataset.dictionary.iri(id))
        .map(|iri| NamedNode::new_unchecked(iri).into())
        .collect();
    if dataset.has_named_graphs() {
        let names = portable(dataset, false).map(|quad| quad.graph_name);
        graphs.extend(
            names
                .filter(GraphName::is_blank_node)
                .collect::<HashSet<_>>(),
        );
    }
    graphs
}

/// What was read from a store, with the schema and the prefixes of `own`.
pub(crate) fn with_schema_of(own: &Dataset, mut read: Dataset) -> Result<Dataset, Limit> {
    if !own.schema_sources.is_empty() {
        let source = read.sources.len();
        read.sources.push("the schema".into());
        read.schema_sources.push(source);
        for quad in portable(own, true) {
            read.insert_from(source, quad.as_ref())?;
        }
    }
    read.prefixes.clone_from(&own.prefixes);
    Ok(read)
}
