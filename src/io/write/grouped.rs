//! Statements held in order, for sorted output and for the syntaxes that group by graph, subject
//! and predicate.

use std::sync::Mutex;

use rayon::prelude::*;

use super::job::Stop;
use crate::Limit;
use crate::graph::{Dictionary, TermId, Triple, vocab};
use crate::io::Syntax;
use crate::io::sequencer::lock;

#[derive(Clone, Copy)]
pub(super) struct Statement {
    pub triple: Triple,
    pub graph: TermId,
}

impl Statement {
    /// A key that groups, and puts the default graph first.
    pub fn by_id(&self) -> (u32, Triple) {
        (self.graph.0.wrapping_add(1), self.triple)
    }

    /// The outermost group that the two do not share.
    fn parting(&self, other: &Self) -> Group {
        let [subject, predicate, _] = self.triple;
        let [other_subject, other_predicate, _] = other.triple;
        if self.graph != other.graph {
            Group::Graph
        } else if subject != other_subject {
            Group::Subject
        } else if predicate != other_predicate {
            Group::Predicate
        } else {
            Group::Object
        }
    }
}

/// The nested groups that a statement stands in, from the inside out.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Group {
    Object,
    Predicate,
    Subject,
    Graph,
    Document,
}

/// A statement with the outermost groups that it begins and ends: all that a syntax needs to render
/// it alone.
pub(super) struct Placed {
    pub triple: Triple,
    pub graph: Option<TermId>,
    pub begins: Group,
    pub ends: Group,
}

impl Placed {
    pub fn new(statements: &[Statement], at: usize) -> Self {
        let this = &statements[at];
        let parting =
            |other: Option<&Statement>| other.map_or(Group::Document, |other| this.parting(other));
        Self {
            triple: this.triple,
            graph: Some(this.graph).filter(|&graph| graph != TermId::NONE),
            begins: parting(statements[..at].last()),
            ends: parting(statements.get(at + 1)),
        }
    }
}

/// A syntax that groups.
pub(super) trait Layout: Sync {
    fn header(&self) -> String;
    /// Appends the statement, or says what in it cannot be expressed.
    fn statement(&self, statement: Placed, out: &mut String) -> Result<(), String>;
    fn footer(&self) -> &'static str;
}

/// The statements of all parts, in no set order.
pub(super) fn collect(
    parts: usize,
    part: &(impl Fn(usize, &mut dyn FnMut(Triple, TermId)) + Sync),
    stop: Stop<'_>,
) -> Result<Vec<Statement>, Limit> {
    let all = Mutex::new(Vec::new());
    (0..parts)
        .into_par_iter()
        .try_for_each_init(Vec::new, |some, number| {
            part(number, &mut |triple, graph| {
                some.push(Statement { triple, graph });
                if some.len() == super::PART {
                    lock(&all).append(some);
                }
            });
            lock(&all).append(some);
            stop.check()
        })?;
    Ok(std::mem::take(&mut lock(&all)))
}

/// Orders by graph, subject, predicate and object, each by its spelling and so whatever the ids
/// are. Where the syntax groups, `rdf:type` comes first.
pub(super) fn sort_by_spelling(
    statements: &mut [Statement],
    dictionary: &Dictionary,
    syntax: Syntax,
    stop: Stop<'_>,
) -> Result<(), Limit> {
    let mut terms: Vec<TermId> = (0..dictionary.len() as u32).map(TermId).collect();
    let first = if syntax.is_line_based() {
        TermId::NONE
    } else {
        vocab::rdf::TYPE
    };
    terms.par_sort_unstable_by_key(|&term| (term != first, dictionary.bytes(term)));
    stop.check()?;
    // With each id replaced by its term's rank, the order by id is the order by spelling.
    let mut ranks = vec![TermId::NONE; terms.len()];
    for (rank, term) in terms.iter().enumerate() {
        ranks[term.index()] = TermId(rank as u32);
    }
    renumber(statements, &ranks);
    statements.par_sort_unstable_by_key(Statement::by_id);
    renumber(statements, &terms);
    Ok(())
}

fn renumber(statements: &mut [Statement], ids: &[TermId]) {
    statements
        .par_iter_mut()
        .for_each(|Statement { triple, graph }| {
            *triple = triple.map(|term| ids[term.index()]);
            *graph = ids.get(graph.index()).copied().unwrap_or(TermId::NONE);
        });
}
