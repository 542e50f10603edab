//! SPARQL over a closure: Oxigraph's evaluator reads the engine's tables, and nothing is copied.

use std::iter;
use std::rc::Rc;
use std::sync::Arc;

use oxigraph::sparql::{QueryResults, SparqlEvaluator};
use oxrdf::Term;
use roaring::RoaringBitmap;
use spareval::{InternalQuad, QueryableDataset};

use super::visible::Visible;
use crate::engine::Key;
use crate::graph::vocab::{self, rdf};
use crate::graph::{Batch, Pair, Run, Side, TermId, Triple, distinct};
use crate::limits::Deadline;
use crate::rules::Layer;
use crate::{Dataset, Error, Limit};

/// The parser and the evaluator recurse once for each open bracket.
const MOST_NESTED: i32 = 100;

const ANY: TermId = TermId::NONE;

type Triples<'a> = Box<dyn Iterator<Item = Triple> + 'a>;

pub(super) fn evaluate<'a>(
    sparql: &str,
    dataset: &'a Dataset,
    visible: Visible<'a>,
    deadline: Deadline,
) -> Result<QueryResults<'a>, Error> {
    let failed = |cause: &dyn std::fmt::Display| Error::Query(crate::printable(&cause.to_string()).into_owned());
    let depths = sparql.bytes().scan(0, |depth, byte| {
        *depth = (*depth + i32::from(b"({[".contains(&byte)) - i32::from(b")}]".contains(&byte))).max(0);
        Some(*depth)
    });
    if depths.max().is_some_and(|depth| depth > MOST_NESTED) {
        return Err(failed(&format_args!("its brackets are nested more than {MOST_NESTED} deep")));
    }
    let mut evaluator = SparqlEvaluator::new();
    for (name, iri) in vocab::NAMESPACES.into_iter().chain(dataset.prefixes()) {
        evaluator = evaluator.clone().with_prefix(name, iri).unwrap_or(evaluator);
    }
    evaluator = dataset.base.iter().fold(evaluator, |plain, base| plain.clone().with_base_iri(base).unwrap_or(plain));
    let query = evaluator.parse_query(sparql).map_err(|error| failed(&error))?;
    let tables = Queryable { dataset, visible, deadline, named: Rc::default() };
    query.on_queryable_dataset(tables).execute().map_err(|error| match deadline.check() {
        Ok(()) => failed(&error),
        Err(limit) => limit.into(),
    })
}

/// The default graph is the whole closure. The named graphs are those that were asserted.
struct Queryable<'a> {
    dataset: &'a Dataset,
    visible: Visible<'a>,
    deadline: Deadline,
    /// The statements of the named graphs, sorted, once a query asks for them.
    named: Rc<std::cell::OnceCell<Vec<(Triple, TermId)>>>,
}

/// A term of the dictionary, or one that only the query has.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Known {
    Id(TermId),
    Other(Rc<Term>),
}

fn in_run(run: &Run, [s, p, o]: Triple) -> Triples<'_> {
    let forward = move |pair: Pair| [pair.first(), p, pair.second()];
    match (s, o) {
        (ANY, ANY) => Box::new(run.distinct().map(forward)),
        (_, ANY) => Box::new(distinct(run.by(Side::Subject).with_first(s)).map(forward)),
        (ANY, _) => Box::new(distinct(run.by(Side::Object).with_first(o)).map(Pair::swapped).map(forward)),
        _ => Box::new(run.by(Side::Subject).contains(Pair::new(s, o)).then_some([s, p, o]).into_iter()),
    }
}

fn in_set(set: Option<&RoaringBitmap>, member: TermId) -> impl Iterator<Item = TermId> + '_ {
    let range = if member == ANY { 0..=u32::MAX } else { member.0..=member.0 };
    set.into_iter().flat_map(move |set| set.range(range.clone())).map(TermId)
}

impl<'a> Queryable<'a> {
    fn asserted(&self, [s, p, o]: Triple) -> impl Iterator<Item = Triple> + use<'a> {
        let stated = &self.visible.materialized.stated;
        let range = |term| if term == ANY { TermId(0)..=ANY } else { term..=term };
        let pairs = stated.predicates.range(range(p)).flat_map(move |(&p, run)| in_run(run, [s, p, o]));
        let classes = (p == ANY || p == rdf::TYPE).then(|| stated.classes.range(range(o))).into_iter().flatten();
        pairs.chain(
            classes.flat_map(move |(&class, members)| in_set(Some(members), s).map(move |s| [s, rdf::TYPE, class])),
        )
    }

    /// The engine's facts that match a pattern in representatives.
    fn facts(&self, [s, p, o]: Triple) -> impl Iterator<Item = Triple> + use<'a> {
        let facts = &self.visible.materialized.closure.facts;
        in_set(facts.set(Key::Predicates(Layer::GRAPH)), p).flat_map(move |p| -> Triples<'a> {
            match facts.key(Layer::GRAPH, p) {
                Key::Reflexive if s != ANY && o != ANY && s != o => Box::new(iter::empty()),
                Key::Reflexive => Box::new(in_set(facts.set(Key::Reflexive), s.min(o)).map(move |x| [x, p, x])),
                Key::Types(layer) => {
                    Box::new(in_set(facts.set(Key::Classes(layer)), o).flat_map(move |class| {
                        in_set(facts.set(Key::Class(layer, class)), s).map(move |s| [s, p, class])
                    }))
                }
                key => Box::new(facts.runs(key).iter().flat_map(move |run: &Arc<Run>| in_run(run, [s, p, o]))),
            }
        })
    }

    fn derived(&self, pattern: Triple) -> impl Iterator<Item = Triple> + use<'a> {
        let (visible, equality) = (self.visible, self.visible.equality());
        // A literal of the pattern is derived under its value's first spelling, and then given the one it is listed in.
        let name = |term| {
            if equality.respelled().contains(term) { equality.first_spelling(TermId(term)) } else { TermId(term) }
        };
        let wanted = pattern.map(|term| name(term.0));
        let names = move |fact: Triple, at: usize| {
            let all = equality.names(fact[at]).take_while(move |_| wanted[at] == ANY);
            all.chain((wanted[at] != ANY).then_some(wanted[at]))
        };
        let copies = self.facts(pattern.map(|term| equality.find(term))).flat_map(move |fact| {
            names(fact, 0).flat_map(move |s| names(fact, 1).flat_map(move |p| names(fact, 2).map(move |o| [s, p, o])))
        });
        copies
            .filter_map(move |triple| visible.unless_stated(triple))
            .filter(move |t| pattern[2] == ANY || t[2] == pattern[2])
    }

    fn in_named_graphs(&self, pattern: Triple, graph: TermId) -> impl Iterator<Item = (Triple, TermId)> + use<'a> {
        let quads = self.named.get_or_init(|| {
            let batches = self.dataset.batches.iter().filter(|batch| !self.dataset.is_schema(batch.source));
            let mut quads: Vec<_> = batches.flat_map(Batch::statements).filter(|quad| quad.1 != TermId::NONE).collect();
            quads.sort_unstable();
            quads.dedup();
            quads
        });
        let known = pattern.iter().take_while(|&&term| term != ANY).count();
        let start = quads.partition_point(|quad| quad.0[..known] < pattern[..known]);
        let end = quads.partition_point(|quad| quad.0[..known] <= pattern[..known]);
        let named = self.named.clone();
        (start..end).filter_map(move |at| named.get().map(|quads| quads[at])).filter(move |(triple, name)| {
            triple
                .iter()
                .chain([name])
                .zip(pattern.into_iter().chain([graph]))
                .all(|(&has, want)| want == ANY || has == want)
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
        let quads: Box<dyn Iterator<Item = (Triple, TermId)> + 'a> =
            match ([subject, predicate, object, graph_name.flatten()].map(id), graph_name) {
                ([Some(s), Some(p), Some(o), _], Some(None)) => Box::new(
                    self.asserted([s, p, o]).chain(self.derived([s, p, o])).map(|triple| (triple, TermId::NONE)),
                ),
                ([Some(s), Some(p), Some(o), Some(graph)], _) => Box::new(self.in_named_graphs([s, p, o], graph)),
                _ => Box::new(iter::empty()),
            };
        let deadline = self.deadline;
        quads.zip(0_u64..).map(move |(([s, p, o], graph), count)| {
            if count.is_multiple_of(1024) {
                deadline.check()?;
            }
            let graph_name = (graph != TermId::NONE).then_some(Known::Id(graph));
            Ok(InternalQuad { subject: Known::Id(s), predicate: Known::Id(p), object: Known::Id(o), graph_name })
        })
    }

    fn internalize_term(&self, term: Term) -> Result<Known, Limit> {
        Ok(self.dataset.dictionary.find(term.as_ref()).map_or_else(|| Known::Other(Rc::new(term)), Known::Id))
    }

    fn externalize_term(&self, term: Known) -> Result<Term, Limit> {
        Ok(match term {
            Known::Id(id) => self.dataset.dictionary.term(id),
            Known::Other(term) => Rc::unwrap_or_clone(term),
        })
    }
}
