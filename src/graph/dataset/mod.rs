//! The statements that were loaded, with where each came from.
//!
//! `batches` holds the statements, with their triples `packed`. `graphs` is an index of those in
//! named graphs, and `import` is what is recorded of each `owl:imports`.

mod batches;
mod graphs;
mod import;
mod packed;

use std::fmt;
use std::sync::{Arc, OnceLock};

use oxrdf::{GraphName, GraphNameRef, NamedOrBlankNode, Quad, QuadRef, Term, TripleRef};
use rayon::prelude::*;

pub(crate) use self::batches::Batch;
use self::batches::Batches;
use self::graphs::GraphIndex;
pub use self::import::{Import, ImportFate};
pub(crate) use self::packed::PackedTriples;
use super::{BlankScope, Dictionary, TermHash, TermId, TermKind, Triple};
use crate::Limit;

/// The name of the source of statements that a program added one by one.
const INSERTED: &str = "inserted statements";

/// A triple and its graph, which is [`TermId::NONE`] for the default graph.
pub(crate) type Statement = (Triple, TermId);

/// A change to the graphs that a triple of the data is in.
pub(crate) struct Move {
    pub triple: Triple,
    /// In ascending order. If it is to be in none, these need not be given.
    pub from: Vec<TermId>,
    /// In ascending order.
    pub to: Vec<TermId>,
}

/// RDF statements, encoded for reasoning. Named graphs are kept, and are reasoned over as their
/// union.
///
/// ```
/// use owlfull::oxrdf::{NamedNodeRef, TripleRef, vocab::rdf};
/// use owlfull::{Dataset, Syntax};
///
/// let text = "@prefix : <http://example.org/> . :tom a :Cat .";
/// let mut dataset = Dataset::parse(text, Syntax::Turtle)?;
/// let rex = NamedNodeRef::new("http://example.org/rex")?;
/// let dog = NamedNodeRef::new("http://example.org/Dog")?;
/// dataset.insert_triple(TripleRef::new(rex, rdf::TYPE, dog))?;
/// assert_eq!(dataset.len(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Default)]
pub struct Dataset {
    pub(crate) dictionary: Dictionary,
    /// The statements in the order read, repeats included.
    pub(crate) batches: Batches,
    /// Made when it is first needed, which is never before loading has ended.
    pub(crate) graph_index: OnceLock<GraphIndex>,
    /// What to call each input in messages: its path, or `standard input`.
    pub(crate) sources: Vec<String>,
    /// The indexes of the sources that were read as a schema, or imported by one, in ascending
    /// order.
    pub(crate) schema_sources: Vec<usize>,
    /// Prefix names and their IRIs, as the inputs declared them. The first declaration of a name
    /// wins.
    pub(crate) prefixes: Vec<(String, String)>,
    /// The base IRI of the first input that had one.
    pub(crate) base: Option<String>,
    /// Why some statements that belong here may be absent: an import was not found, a line was
    /// skipped. While there are any, nothing may be called consistent or not entailed.
    pub(crate) gaps: Vec<String>,
    pub(crate) warnings: Vec<String>,
    pub(crate) imports: Vec<Import>,
}

impl Dataset {
    /// A dataset with no statements.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of statements. One that was read or inserted twice counts twice.
    pub fn len(&self) -> usize {
        self.batches.iter().map(|batch| batch.triples.len()).sum()
    }

    /// Whether there are no statements.
    pub fn is_empty(&self) -> bool {
        self.batches.iter().all(|batch| batch.triples.is_empty())
    }

    /// Whether any statement is in a named graph.
    pub fn has_named_graphs(&self) -> bool {
        self.batches.has_named_graphs()
    }

    /// Adds a statement. Its blank nodes are those that [`quads`](Self::quads) shows under the same
    /// labels.
    ///
    /// It fails with [`Limit::Size`] for triple terms that nest deeper than a file may have them.
    /// It fails with [`Limit::Unsupported`] for any triple term or base direction, if another crate
    /// has turned those on in `oxrdf` and this one lacks its feature `rdf-12`.
    pub fn insert<'a>(&mut self, quad: impl Into<QuadRef<'a>>) -> Result<(), Limit> {
        let source = self.source_of_insertions();
        self.insert_from(source, quad.into())
    }

    fn source_of_insertions(&mut self) -> usize {
        if self.sources.last().is_none_or(|name| name != INSERTED) {
            self.sources.push(INSERTED.into());
        }
        self.sources.len() - 1
    }

    /// Adds a statement as one of the source with this index.
    pub(crate) fn insert_from(&mut self, source: usize, quad: QuadRef<'_>) -> Result<(), Limit> {
        let terms = &mut self.dictionary;
        let triple = [
            terms.intern(quad.subject.into())?,
            terms.intern(quad.predicate.into())?,
            terms.intern(quad.object)?,
        ];
        let graph = match quad.graph_name {
            GraphNameRef::NamedNode(name) => terms.intern(name.into())?,
            GraphNameRef::BlankNode(name) => terms.intern(name.into())?,
            GraphNameRef::DefaultGraph => TermId::NONE,
        };
        self.batches.open(source, 1).push(triple, graph);
        self.graph_index.take();
        Ok(())
    }

    /// Changes the data, and leaves the schema as it is.
    pub(crate) fn change(&mut self, moves: &[Move]) {
        let (mut removed, mut inserted) = (Vec::new(), Vec::new());
        for Move { triple, from, to } in moves {
            // A triple can only be taken out of all its graphs at once.
            let is_taken_out = to.is_empty() || from.iter().any(|g| to.binary_search(g).is_err());
            if is_taken_out {
                removed.push(*triple);
            }
            let new = to
                .iter()
                .filter(|graph| is_taken_out || from.binary_search(graph).is_err());
            inserted.extend(new.map(|&graph| (*triple, graph)));
            if let Some(index) = self.graph_index.get_mut() {
                index.set(*triple, to);
            }
        }
        self.batches
            .remove_from_data(&removed, &self.schema_sources);
        if !inserted.is_empty() {
            let source = self.source_of_insertions();
            self.batches.insert(&inserted, source);
        }
    }

    /// Takes triples out of the inputs that were read as a schema.
    pub(crate) fn remove_from_schema(&mut self, triples: &[Triple]) {
        if !triples.is_empty() {
            self.batches
                .remove_from_schema(triples, &self.schema_sources);
        }
    }

    /// The statements of the data that are in one graph. Those of the default graph may repeat.
    pub(crate) fn data_in(&self, graph: &GraphName) -> Vec<Quad> {
        let name = match graph {
            GraphName::NamedNode(name) => name.into(),
            GraphName::BlankNode(name) => name.into(),
            GraphName::DefaultGraph => {
                let statements = self.data().filter(|&(_, graph)| graph == TermId::NONE);
                return statements
                    .filter_map(|(triple, graph)| self.dictionary.quad(triple, graph))
                    .collect();
            }
        };
        let Some(id) = self.dictionary.find(name) else {
            return Vec::new();
        };
        let triples = self.graph_index().in_graph(id, TermId::NONE, TermId::NONE);
        triples
            .filter_map(|triple| self.dictionary.quad(triple, id))
            .collect()
    }

    /// The statements that are not a schema's, repeats included.
    pub(crate) fn data(&self) -> impl Iterator<Item = Statement> + Clone {
        let batches = self
            .batches
            .iter()
            .filter(|batch| !self.is_schema(batch.source));
        batches.flat_map(Batch::statements)
    }

    /// The named graphs of the data.
    pub(crate) fn graph_index(&self) -> &GraphIndex {
        self.graph_index.get_or_init(|| GraphIndex::of(self.data()))
    }

    /// Adds a statement to the default graph.
    pub fn insert_triple<'a>(&mut self, triple: impl Into<TripleRef<'a>>) -> Result<(), Limit> {
        self.insert(triple.into().in_graph(GraphNameRef::DefaultGraph))
    }

    /// The statements, repeats included. They are in the order they came, unless some were removed.
    pub fn quads(&self) -> impl Iterator<Item = Quad> + '_ {
        self.batches
            .iter()
            .flat_map(Batch::statements)
            .filter_map(|(triple, graph)| self.dictionary.quad(triple, graph))
    }

    /// The prefix names that the inputs declared, with their IRIs.
    pub fn prefixes(&self) -> impl Iterator<Item = (&str, &str)> {
        self.prefixes
            .iter()
            .map(|(name, iri)| (name.as_str(), iri.as_str()))
    }

    /// What was skipped, repaired or translated while loading, in words that are safe to print.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Adds a warning that several inputs may give rise to.
    pub(crate) fn warn_once(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// Each ontology that the inputs import, directly or not, with its fate.
    pub fn imports(&self) -> &[Import] {
        &self.imports
    }

    /// Why statements that belong here may be absent: a missing import, a skipped line.
    pub fn gaps(&self) -> &[String] {
        &self.gaps
    }

    /// The triples of all graphs, repeats included.
    pub(crate) fn triples(&self) -> impl Iterator<Item = Triple> + '_ {
        self.batches.iter().flat_map(|batch| &batch.triples)
    }

    /// The triples that pass a test, in the order read, each with the index of its source. It is
    /// for picking a few out of many, on all threads.
    pub(crate) fn select(
        &self,
        is_wanted: impl Fn(Triple) -> bool + Sync,
    ) -> impl Iterator<Item = (Triple, usize)> {
        let of_batch = |batch: &Arc<Batch>| -> Vec<(Triple, usize)> {
            let wanted = batch.triples.iter().filter(|&triple| is_wanted(triple));
            wanted.map(|triple| (triple, batch.source)).collect()
        };
        let found: Vec<_> = self.batches.as_slice().par_iter().map(of_batch).collect();
        found.into_iter().flatten()
    }

    /// Whether the source with this index was read as a schema.
    pub(crate) fn is_schema(&self, source: usize) -> bool {
        self.schema_sources.binary_search(&source).is_ok()
    }

    /// The triples of all graphs under the ids of another dictionary, with the blank nodes kept
    /// apart from its own.
    pub(crate) fn triples_in(&self, other: &mut Dictionary) -> Result<Vec<Triple>, Limit> {
        let mut blanks = BlankScope::new(other);
        let mut ids = vec![TermId::NONE; self.dictionary.len()];
        let mut triples: Vec<Triple> = self.triples().collect();
        for term in triples.as_flattened_mut() {
            let id = &mut ids[term.index()];
            if *id == TermId::NONE {
                let spelling = self.dictionary.spelling(*term);
                *id = match TermKind::of(spelling) {
                    TermKind::Blank => {
                        blanks.labelled(other, TermHash::of(spelling.as_bytes()), spelling)?
                    }
                    TermKind::TripleTerm => blanks.triple_term(other, spelling, |_| true)?,
                    _ => other.intern_spelling(spelling)?,
                };
            }
            *term = *id;
        }
        Ok(triples)
    }

    /// Other triples under the same prefixes. `dictionary` holds their terms, and `source` names
    /// them in messages.
    pub(crate) fn derived(
        &self,
        dictionary: Dictionary,
        triples: Vec<Triple>,
        source: &str,
    ) -> Self {
        Self {
            dictionary,
            batches: triples[..].into(),
            sources: vec![source.into()],
            prefixes: self.prefixes.clone(),
            ..Self::default()
        }
    }
}

impl fmt::Debug for Dataset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dataset")
            .field("sources", &self.sources)
            .field("len", &self.len())
            .finish_non_exhaustive()
    }
}

impl Dictionary {
    /// The statement with these ids, if it is legal RDF.
    pub fn quad(&self, [subject, predicate, object]: Triple, graph: TermId) -> Option<Quad> {
        let resource = |id| NamedOrBlankNode::try_from(self.term(id)).ok();
        let Term::NamedNode(predicate) = self.term(predicate) else {
            return None;
        };
        let graph = if graph == TermId::NONE {
            GraphName::DefaultGraph
        } else {
            resource(graph)?.into()
        };
        let subject = resource(subject)?;
        Some(Quad::new(subject, predicate, self.term(object), graph))
    }
}
