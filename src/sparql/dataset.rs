//! The RDF dataset of a query, as the evaluator reads it. Terms stay ids until an expression or a
//! result needs them.

use std::cell::OnceCell;
use std::iter;
use std::rc::Rc;

use oxrdf::{NamedNode, Term};
use spareval::{ExpressionTerm, InternalQuad, QueryableDataset};

use super::Triples;
use super::terms::{seal, unseal};
use crate::graph::{Batch, TermId, Triple};
use crate::limits::Deadline;
use crate::{Dataset, Limit};

const ANY: TermId = TermId::NONE;
/// A scan reads the clock once for this many statements.
const BETWEEN_CHECKS: u64 = 1024;

/// A triple and its graph.
type Quad = (Triple, TermId);

pub(super) struct Queryable<'a> {
    dataset: &'a Dataset,
    default_graph: Box<dyn Fn(Triple) -> Triples<'a> + 'a>,
    /// The graphs whose merge takes the place of the default graph, if the query names its dataset.
    from: Option<Rc<[TermId]>>,
    deadline: Deadline<'a>,
    /// The statements of the named graphs, sorted, once a query asks for them.
    named: OnceCell<Rc<Vec<Quad>>>,
}

/// A term of the dictionary, or one that only the query has.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Known {
    Id(TermId),
    Other(Rc<Term>),
}

impl<'a> Queryable<'a> {
    pub fn new(
        dataset: &'a Dataset,
        default_graph: Box<dyn Fn(Triple) -> Triples<'a> + 'a>,
        from: Option<&[NamedNode]>,
        deadline: Deadline<'a>,
    ) -> Self {
        let from = from.map(|graphs| {
            graphs
                .iter()
                .filter_map(|graph| dataset.dictionary.find(graph.into()))
                .collect()
        });
        Self {
            dataset,
            default_graph,
            from,
            deadline,
            named: OnceCell::new(),
        }
    }

    fn in_default_graph(&self, pattern: Triple) -> Triples<'a> {
        let Some(from) = self.from.clone() else {
            return (self.default_graph)(pattern);
        };
        let quads = self
            .in_named_graphs(pattern, ANY)
            .filter(move |(_, graph)| from.contains(graph));
        // The copies of a triple are neighbours.
        let mut last = None;
        Box::new(
            quads
                .map(|(triple, _)| triple)
                .filter(move |&triple| last.replace(triple) != Some(triple)),
        )
    }

    /// The statements that match, in the order of their triples.
    fn in_named_graphs(
        &self,
        pattern: Triple,
        graph: TermId,
    ) -> impl Iterator<Item = Quad> + use<> {
        let quads = Rc::clone(self.named.get_or_init(|| {
            let batches = self
                .dataset
                .batches
                .iter()
                .filter(|batch| !self.dataset.is_schema(batch.source));
            let mut quads: Vec<_> = batches
                .flat_map(Batch::statements)
                .filter(|quad| quad.1 != TermId::NONE)
                .collect();
            quads.sort_unstable();
            quads.dedup();
            Rc::new(quads)
        }));
        let known = pattern.iter().take_while(|&&term| term != ANY).count();
        let start = quads.partition_point(|quad| quad.0[..known] < pattern[..known]);
        let end = quads.partition_point(|quad| quad.0[..known] <= pattern[..known]);
        let fits = |term, wanted| wanted == ANY || term == wanted;
        (start..end)
            .map(move |at| quads[at])
            .filter(move |&(triple, name)| {
                fits(name, graph) && (0..3).all(|at| fits(triple[at], pattern[at]))
            })
    }
}

impl<'a> QueryableDataset<'a> for Queryable<'a> {
    type InternalTerm = Known;
    type Error = Limit;

    fn internal_quads_for_pattern(
        &self,
        subject: Option<&Known>,
        predicate: Option<&Known>,
        object: Option<&Known>,
        graph_name: Option<Option<&Known>>,
    ) -> impl Iterator<Item = Result<InternalQuad<Known>, Limit>> + use<'a> {
        let id = |term: Option<&Known>| match term {
            None => Some(ANY),
            Some(Known::Id(id)) => Some(*id),
            Some(Known::Other(_)) => None,
        };
        let quads: Box<dyn Iterator<Item = Quad> + 'a> = match (
            [subject, predicate, object, graph_name.flatten()].map(id),
            graph_name,
        ) {
            ([Some(s), Some(p), Some(o), _], Some(None)) => Box::new(
                self.in_default_graph([s, p, o])
                    .map(|triple| (triple, TermId::NONE)),
            ),
            ([Some(s), Some(p), Some(o), Some(graph)], _) => {
                Box::new(self.in_named_graphs([s, p, o], graph))
            }
            _ => Box::new(iter::empty()),
        };
        let deadline = self.deadline;
        // The evaluator reads on after an error, so the scan itself ends there.
        let mut is_late = false;
        quads
            .zip(0_u64..)
            .map_while(move |(([s, p, o], graph), count)| {
                if is_late {
                    return None;
                }
                if count.is_multiple_of(BETWEEN_CHECKS)
                    && let Err(limit) = deadline.check()
                {
                    is_late = true;
                    return Some(Err(limit));
                }
                let graph_name = (graph != TermId::NONE).then_some(Known::Id(graph));
                Some(Ok(InternalQuad {
                    subject: Known::Id(s),
                    predicate: Known::Id(p),
                    object: Known::Id(o),
                    graph_name,
                }))
            })
    }

    fn internalize_term(&self, term: Term) -> Result<Known, Limit> {
        Ok(self
            .dataset
            .dictionary
            .find(term.as_ref())
            .map_or_else(|| Known::Other(Rc::new(term)), Known::Id))
    }

    fn externalize_term(&self, term: Known) -> Result<Term, Limit> {
        Ok(match term {
            Known::Id(id) => self.dataset.dictionary.term(id),
            Known::Other(term) => Rc::unwrap_or_clone(term),
        })
    }

    fn internalize_expression_term(&self, term: ExpressionTerm) -> Result<Known, Limit> {
        self.internalize_term(unseal(term.into()))
    }

    fn externalize_expression_term(&self, term: Known) -> Result<ExpressionTerm, Limit> {
        Ok(seal(self.externalize_term(term)?).into())
    }
}
