//! Closes the transitive relations, each partition for the subjects that it owns.
//!
//! The engine would close all that is routed to a partition, which soon is the whole relation. Here
//! the owner of a subject keeps as *edges* those of its facts that the edges so far do not imply.
//! It then needs only the edges that its subjects reach. While edges are few, all partitions get
//! all. Otherwise each asks the owner of every term that it reaches for that term's edges. Where
//! its search has ended it also gets some that the owner reaches from there, which doubles the
//! distance each time. A component of any size is thus spread over all partitions.

use std::collections::BTreeMap;

use foldhash::HashMap;

use crate::graph::TermId;
use crate::partitioned::blocks::{Channel, KEY};
use crate::partitioned::orders::Figure;
use crate::partitioned::plan::Plan;
use crate::partitioned::task::Task;
use crate::partitioned::terms::each;
use crate::rules::{Fact, Layer};

/// How many edges one partition gives another beyond those asked for. All may give the same ones.
const MOST_EDGES_AHEAD: usize = 1 << 10;

/// A layer and a predicate.
type Name = (Layer, TermId);

fn name_of(fact: Fact) -> Name {
    (fact.layer, fact.triple[1])
}

fn fact_of((layer, predicate): Name, subject: TermId, object: TermId) -> Fact {
    let triple = [subject, predicate, object];
    Fact { layer, triple }
}

/// The successors of each term.
type Graph = HashMap<TermId, Vec<TermId>>;

/// The terms that have been reached since it was last cleared.
struct Search {
    is_reached: Vec<bool>,
    reached: Vec<TermId>,
}

impl Search {
    fn new(task: &Task<'_>) -> Self {
        Self {
            is_reached: vec![false; task.terms.dictionary.len()],
            reached: Vec::new(),
        }
    }

    fn clear(&mut self) {
        for term in self.reached.drain(..) {
            self.is_reached[term.index()] = false;
        }
    }

    /// Reaches the terms and all that they lead to.
    fn extend(&mut self, terms: &[TermId], graph: &Graph) {
        let (mut next, mut terms) = (self.reached.len(), terms);
        loop {
            for &term in terms {
                if !std::mem::replace(&mut self.is_reached[term.index()], true) {
                    self.reached.push(term);
                }
            }
            let Some(&term) = self.reached.get(next) else {
                return;
            };
            terms = successors(graph, term);
            next += 1;
        }
    }

    /// Starts anew from the terms.
    fn from(&mut self, terms: &[TermId], graph: &Graph) -> &[TermId] {
        self.clear();
        self.extend(terms, graph);
        &self.reached
    }
}

fn successors(graph: &Graph, term: TermId) -> &[TermId] {
    graph.get(&term).map_or(&[], Vec::as_slice)
}

fn edges_of(name: Name, subject: TermId, graph: &Graph) -> impl Iterator<Item = Fact> {
    let objects = successors(graph, subject).iter();
    objects.map(move |&object| fact_of(name, subject, object))
}

fn own_subjects(graph: &Graph, task: &Task<'_>) -> Vec<TermId> {
    let is_own = |&subject: &TermId| task.terms.owner(subject) == task.partition;
    graph.keys().copied().filter(is_own).collect()
}

pub(super) struct Edges {
    graphs: BTreeMap<Name, Graph>,
    /// How many the task was given.
    given: u64,
    new: Vec<Fact>,
}

impl Edges {
    pub fn of(task: &mut Task<'_>) -> Self {
        let facts = task.take_canonical(Channel::Edges);
        let mut graphs: BTreeMap<Name, Graph> = BTreeMap::new();
        for &fact in &facts {
            let graph = graphs.entry(name_of(fact)).or_default();
            let [subject, _, object] = fact.triple;
            graph.entry(subject).or_default().push(object);
        }
        Self {
            graphs,
            given: facts.len() as u64,
            new: Vec::new(),
        }
    }

    /// Takes new edges from the task's closure, and gives what that lacks about its own subjects.
    pub fn missing_facts(&mut self, plan: &Plan, task: &Task<'_>) -> Vec<Fact> {
        let (terms, mut search) = (&task.terms, Search::new(task));
        let mut missing = Vec::new();
        for route in &plan.transitive {
            let mut own = Vec::new();
            each(terms.facts(), route.pattern(TermId::NONE), |fact| {
                own.extend((terms.owner(route.key(fact)) == task.partition).then_some(fact));
            });
            own.sort_unstable();
            let graph = self.graphs.entry(name_of(route.0)).or_default();
            for facts in own.chunk_by(|a, b| a.triple[0] == b.triple[0]) {
                search.from(successors(graph, facts[0].triple[0]), graph);
                for &fact in facts {
                    let [subject, _, object] = fact.triple;
                    if !search.is_reached[object.index()] {
                        graph.entry(subject).or_default().push(object);
                        self.new.push(fact);
                        search.extend(&[object], graph);
                    }
                }
            }
            for subject in own_subjects(graph, task) {
                let objects = search.from(successors(graph, subject), graph).iter();
                let facts = objects.map(|&object| fact_of(name_of(route.0), subject, object));
                missing.extend(facts.filter(|&fact| !terms.closure.contains(fact)));
            }
        }
        terms.all_canonical(missing)
    }

    /// Every edge is kept by the owner of its subject, who may have changed.
    pub fn send_new(&self, task: &mut Task<'_>) {
        if task.flags.is_fresh && task.flags.gathers_edges {
            for (&name, graph) in &self.graphs {
                for edge in graph.keys().flat_map(|&it| edges_of(name, it, graph)) {
                    let owner = task.terms.owner(edge.triple[0]);
                    task.outbox.send(Channel::Edges, owner, edge);
                }
            }
        }
        let count = self.new.len() as u64;
        let expected = self.given + count * u64::from(task.partitions());
        let addresses = if !task.flags.gathers_edges && expected <= task.job.thresholds.edges {
            0..task.partitions()
        } else {
            task.outbox.report[Figure::UnsharedEdges] = count;
            task.partition..task.partition + 1
        };
        task.outbox.report[Figure::Edges] = count;
        for to in addresses {
            for &edge in &self.new {
                task.outbox.send(Channel::Edges, to, edge);
            }
        }
    }
}

/// Asks about each term of another partition that its own subjects reach. The object of the
/// question is [`KEY`] if it knows no edge from there.
pub(super) fn ask(task: &mut Task<'_>) {
    let (edges, mut search) = (Edges::of(task), Search::new(task));
    task.outbox.report[Figure::Edges] = edges.given;
    for (&name, graph) in &edges.graphs {
        for &term in search.from(&own_subjects(graph, task), graph) {
            let owner = task.terms.owner(term);
            if owner != task.partition {
                let is_end = successors(graph, term).is_empty();
                let question = fact_of(name, term, if is_end { KEY } else { TermId::NONE });
                task.outbox.send(Channel::Questions, owner, question);
            }
        }
    }
}

/// Gives each partition the edges that it asked for, and keeps all that it has.
pub(super) fn tell(task: &mut Task<'_>) {
    let (edges, mut search) = (Edges::of(task), Search::new(task));
    let questions = task.inbox.take_by_sender(Channel::Questions);
    for (&name, graph) in &edges.graphs {
        let edges_of = |&subject: &TermId| edges_of(name, subject, graph);
        for edge in graph.keys().flat_map(edges_of) {
            task.outbox.send(Channel::Edges, task.partition, edge);
        }
        for (&from, questions) in &questions {
            let (mut asked, mut ends) = (Vec::new(), Vec::new());
            for question in questions.iter().map(|&it| task.terms.canonical(it)) {
                if name_of(question) == name {
                    let [subject, _, mark] = question.triple;
                    asked.push(subject);
                    ends.extend((mark == KEY).then_some(subject));
                }
            }
            let ahead = search.from(&ends, graph).iter().flat_map(edges_of);
            let answer = asked.iter().flat_map(edges_of);
            for edge in answer.chain(ahead.take(MOST_EDGES_AHEAD)) {
                task.outbox.send(Channel::Edges, from, edge);
            }
        }
    }
}
