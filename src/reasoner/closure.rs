//! The result of materialising, as a view that lists, tests and writes it.

use std::sync::atomic::{AtomicU64, Ordering};

use oxrdf::{Quad, Triple, TripleRef};
use rayon::prelude::*;

use super::Reasoner;
use super::listing::{Listing, Origin, Selection};
use super::materialize::Materialized;
use super::report::Report;
use super::visible::Visible;
use crate::graph::{self, TermId};
use crate::rules::Fact;
use crate::{Error, Limit, Output};

/// The asserted statements and what follows from them, once each. Only legal RDF is listed.
///
/// ```
/// use owlfull::{Dataset, Output, Reasoner, Syntax};
///
/// let data = "@prefix : <http://example.org/> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
///             :Cat rdfs:subClassOf :Pet . :tom a :Cat .";
/// let mut reasoner = Reasoner::new(Dataset::parse(data, Syntax::Turtle)?);
/// let mut turtle = Vec::new();
/// let written = reasoner.materialize()?.inferred_only(true).write(Output::writer(&mut turtle).syntax(Syntax::Turtle))?;
/// assert_eq!(written.derived, 1);
/// assert!(String::from_utf8_lossy(&turtle).ends_with(":tom a :Pet .\n"));
/// # Ok::<(), owlfull::Error>(())
/// ```
#[derive(Clone)]
pub struct Closure<'a> {
    reasoner: &'a Reasoner,
    materialized: &'a Materialized,
    inferred_only: bool,
    named_only: bool,
    tautologies: bool,
}

/// How many statements were written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Written {
    /// Those of the input.
    pub asserted: u64,
    /// Those that the input lacks.
    pub derived: u64,
}

impl<'a> Closure<'a> {
    pub(super) fn new(reasoner: &'a Reasoner, materialized: &'a Materialized) -> Self {
        Self {
            reasoner,
            materialized,
            inferred_only: false,
            named_only: false,
            tautologies: false,
        }
    }

    /// Leaves out what was asserted.
    #[must_use]
    pub fn inferred_only(self, inferred_only: bool) -> Self {
        Self {
            inferred_only,
            ..self
        }
    }

    /// Leaves out the derived triples that have a blank node.
    #[must_use]
    pub fn named_only(self, named_only: bool) -> Self {
        Self { named_only, ..self }
    }

    /// Includes the derived triples that say nothing about the input, such as `x owl:sameAs x` and `x a owl:Thing`.
    #[must_use]
    pub fn tautologies(self, tautologies: bool) -> Self {
        Self {
            tautologies,
            ..self
        }
    }

    /// Whether the triple was asserted in any graph or derived, whatever is left out of listings. `false` does not
    /// mean that it is not entailed.
    pub fn contains<'t>(&self, triple: impl Into<TripleRef<'t>>) -> bool {
        let (triple, dictionary) = (triple.into(), &self.reasoner.dataset.dictionary);
        let closure = &self.materialized.closure;
        let object = dictionary
            .find(triple.object)
            .or_else(|| closure.find_value(triple.object, dictionary));
        match (
            dictionary.find(triple.subject.into()),
            dictionary.find(triple.predicate.into()),
            object,
        ) {
            (Some(s), Some(p), Some(o)) => {
                closure.contains(Fact::graph([s, p, o]))
                    || self.materialized.stated.contains([s, p, o])
            }
            _ => false,
        }
    }

    /// The statements, each in its graph.
    pub fn quads(&self) -> impl Iterator<Item = Quad> + use<'a> {
        self.statements(true)
    }

    /// The triples of all graphs.
    pub fn triples(&self) -> impl Iterator<Item = Triple> + use<'a> {
        self.statements(false).map(Triple::from)
    }

    /// Writes the statements. A syntax without named graphs gets their union, unless [`Reasoner::graph`] was set,
    /// which is then an error.
    pub fn write(&self, output: Output<'_>) -> Result<Written, Error> {
        let dataset = &self.reasoner.dataset;
        let listing = self.listing(output.chosen_syntax().supports_graphs());
        let derived = AtomicU64::new(0);
        let part = |number: usize, emit: &mut dyn FnMut(graph::Triple, TermId)| {
            let mut count = 0;
            listing.list(number, |triple, origin| match origin {
                Origin::Asserted(graph) => emit(triple, graph),
                Origin::Derived => {
                    count += 1;
                    emit(triple, self.materialized.graph);
                }
            });
            derived.fetch_add(count, Ordering::Relaxed);
        };
        let all = output.write(
            &dataset.dictionary,
            &dataset.prefixes,
            listing.parts(),
            part,
            self.reasoner.deadline(),
        )?;
        let derived = derived.into_inner();
        Ok(Written {
            asserted: all - derived,
            derived,
        })
    }

    /// Evaluates a SPARQL 1.1 query, with the dataset's prefixes and `rdf:`, `rdfs:`, `owl:` and `xsd:` in scope.
    ///
    /// The default graph is the whole closure, with equal terms expanded and without the tautologies unless those were
    /// asked for. `GRAPH` sees the asserted named graphs. `SERVICE` is an error.
    ///
    /// ```
    /// use owlfull::oxigraph::sparql::QueryResults;
    /// use owlfull::{Dataset, Reasoner};
    ///
    /// let mut reasoner = Reasoner::new(Dataset::load("examples/family.ttl")?);
    /// let answer = reasoner.materialize()?.query("ASK { :ada :hasUncle :daniel }")?;
    /// assert!(matches!(answer, QueryResults::Boolean(true)));
    /// # Ok::<(), owlfull::Error>(())
    /// ```
    pub fn query(&self, sparql: &str) -> Result<oxigraph::sparql::QueryResults<'a>, Error> {
        super::query::evaluate(
            sparql,
            &self.reasoner.dataset,
            self.visible(),
            self.reasoner.deadline(),
        )
    }

    /// The clashes, and the figures of the run.
    pub fn report(&self) -> Report {
        Report::of(&self.reasoner.dataset, self.materialized)
    }

    pub(super) fn visible(&self) -> Visible<'a> {
        let Self {
            reasoner,
            materialized,
            ..
        } = *self;
        let noise = (!self.tautologies).then_some(&materialized.noise);
        Visible {
            dictionary: &reasoner.dataset.dictionary,
            materialized,
            blanks: !self.named_only,
            noise,
            is_brief: false,
        }
    }

    fn listing(&self, graphs: bool) -> Listing<'a> {
        let selection = Selection {
            asserted: !self.inferred_only,
            graphs,
            same_as: self.reasoner.same_as,
        };
        Listing::new(&self.reasoner.dataset, self.visible(), selection)
    }

    /// The derived triples that are listed.
    pub(super) fn derived_ids<C: FromParallelIterator<graph::Triple>>(&self) -> Result<C, Limit> {
        let (listing, deadline) = (
            self.clone().inferred_only(true).listing(false),
            self.reasoner.deadline(),
        );
        let parts = (0..listing.parts())
            .into_par_iter()
            .filter(|_| deadline.check().is_ok());
        let triples = parts.flat_map_iter(|part| {
            let mut triples = Vec::new();
            listing.list(part, |triple, _| triples.push(triple));
            triples
        });
        let triples = triples.collect();
        deadline.check().map(|()| triples)
    }

    fn statements(&self, graphs: bool) -> impl Iterator<Item = Quad> + use<'a> {
        let (listing, dictionary) = (self.listing(graphs), &self.reasoner.dataset.dictionary);
        let target = self.materialized.graph;
        (0..listing.parts()).flat_map(move |part| {
            let mut quads = Vec::new();
            listing.list(part, |triple, origin| {
                quads.extend(match origin {
                    Origin::Asserted(graph) => dictionary.quad(triple, graph),
                    Origin::Derived => dictionary.quad(triple, target),
                });
            });
            quads
        })
    }

    /// Counts only as far as it must.
    pub(super) fn has_more_than(&self, limit: u64) -> Result<bool, Limit> {
        let (listing, total, deadline) = (
            self.listing(false),
            AtomicU64::new(0),
            self.reasoner.deadline(),
        );
        let is_over = (0..listing.parts()).into_par_iter().any(|part| {
            let mut count = 0;
            listing.list(part, |_, _| count += 1);
            total.fetch_add(count, Ordering::Relaxed) + count > limit || deadline.check().is_err()
        });
        deadline.check().map(|()| is_over)
    }
}

impl std::fmt::Debug for Closure<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Closure")
            .field("reasoner", self.reasoner)
            .finish_non_exhaustive()
    }
}
