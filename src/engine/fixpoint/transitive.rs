//! Extends a transitively closed relation with new edges, by components rather than by self-joins.
//!
//! Only the terms that reach a new edge can gain anything. They are the *nodes* of a search for
//! strongly connected components, which finishes each component after all those that it leads to.
//! A component then takes over what its successors reach. The successor that reaches most goes
//! first, and one that is covered by then is skipped, so the work follows the size of the result.

use std::mem;
use std::ops::Range;
use std::sync::Arc;

use crate::Limit;
use crate::engine::state::view::Bounds;
use crate::graph::{Pair, Run, Side, TermId};
use crate::limits::Pacer;

/// In edges followed and pairs made.
const WORK_BETWEEN_CHECKS: usize = 1 << 16;

/// The pairs that the closure of `closed` and `edges` has and `closed` lacks, sorted; and whether
/// that is all of them, which it is unless there are more than the bounds allow.
///
/// `term_count` is the size of the dictionary.
pub(crate) fn extend(
    closed: &[Arc<Run>],
    edges: &Run,
    term_count: usize,
    bounds: &Bounds<'_>,
) -> Result<(Vec<Pair>, bool), Limit> {
    let graph = Graph { closed, edges };
    let pacer = Pacer::every(WORK_BETWEEN_CHECKS, bounds.deadline);
    let terms = graph.terms_that_may_gain(&pacer)?;
    let mut search = Search::new(graph, &terms, term_count, bounds.facts, pacer);
    for root in 0..terms.len() {
        if !search.nodes[root].is_visited() && !search.is_past_bound() {
            search.close_from(root)?;
        }
    }
    let is_whole = !search.is_past_bound();
    Ok((search.into_pairs()?, is_whole))
}

#[derive(Clone, Copy)]
struct Graph<'a> {
    /// The old pairs, which are transitively closed.
    closed: &'a [Arc<Run>],
    /// The new ones.
    edges: &'a Run,
}

impl<'a> Graph<'a> {
    fn old_successors(self, term: TermId) -> impl Iterator<Item = TermId> + use<'a> {
        let runs = self.closed.iter();
        let pairs = runs.flat_map(move |run| run.by(Side::Subject).with_first(term));
        pairs.map(|pair| pair.second())
    }

    fn old_successor_count(self, term: TermId) -> usize {
        let count = |run: &Arc<Run>| run.by(Side::Subject).with_first(term).len();
        self.closed.iter().map(count).sum()
    }

    fn new_successors(self, term: TermId) -> impl Iterator<Item = TermId> + use<'a> {
        let pairs = self.edges.by(Side::Subject).with_first(term);
        pairs.iter().map(|pair| pair.second())
    }

    fn successors(self, term: TermId) -> impl Iterator<Item = TermId> + use<'a> {
        self.new_successors(term).chain(self.old_successors(term))
    }

    /// The starts of the new edges and all that reached them before, sorted.
    fn terms_that_may_gain(self, pacer: &Pacer<'_>) -> Result<Vec<TermId>, Limit> {
        let starts = self.edges.terms(Side::Subject);
        let mut terms: Vec<TermId> = starts.iter().map(TermId).collect();
        for start in starts.iter().map(TermId) {
            for run in self.closed {
                let predecessors = run.by(Side::Object).with_first(start);
                pacer.spend(1 + predecessors.len())?;
                terms.extend(predecessors.iter().map(|pair| pair.second()));
            }
        }
        terms.sort_unstable();
        terms.dedup();
        Ok(terms)
    }
}

#[derive(Clone, Default)]
struct Node {
    /// Its place in the order of the search, from 1; 0 before it is visited.
    order: u32,
    /// The least order of the open nodes that it is known to reach.
    low_link: u32,
    /// Whether it has been visited, and its component is not finished.
    is_open: bool,
    /// The terms that it newly reaches, sorted, in [`Search::gains`].
    gain: Range<usize>,
    /// How many terms it reaches in all.
    reach: usize,
}

impl Node {
    fn is_visited(&self) -> bool {
        self.order != 0
    }
}

/// Two numbers for each term of the dictionary. As plain zeros they are allocated without being
/// written, so the pages that a small search does not touch cost nothing.
struct TermTable(Vec<[u32; 2]>);

impl TermTable {
    /// One more than the number of the term's node, or 0.
    const NODE: usize = 0;
    /// The mark of the last component that was found to reach the term.
    const MARK: usize = 1;

    fn new(nodes: &[TermId], term_count: usize) -> Self {
        let mut table = vec![[0; 2]; term_count];
        for (term, number) in nodes.iter().zip(1..) {
            table[term.index()][Self::NODE] = number;
        }
        Self(table)
    }

    fn node(&self, term: TermId) -> Option<usize> {
        (self.0[term.index()][Self::NODE] as usize).checked_sub(1)
    }

    fn is_reached(&self, term: TermId, reached: &Reached) -> bool {
        self.0[term.index()][Self::MARK] == reached.mark
    }

    /// Adds the term to those reached, unless it is among them.
    fn reach(&mut self, term: TermId, reached: &mut Reached) {
        if mem::replace(&mut self.0[term.index()][Self::MARK], reached.mark) != reached.mark {
            reached.terms.push(term);
        }
    }

    /// Internal iteration makes a plain loop of each slice of a flattened iterator.
    fn reach_all(&mut self, terms: impl Iterator<Item = TermId>, reached: &mut Reached) {
        terms.for_each(|term| self.reach(term, reached));
    }
}

/// What one component has been found to reach.
struct Reached {
    /// What the [`TermTable`] has for each of the terms. No other component has the same.
    mark: u32,
    terms: Vec<TermId>,
}

/// A node on the path from the root of the search.
struct Frame<I> {
    node: usize,
    /// Its position among the open nodes.
    position: usize,
    /// Those that have not been tried.
    successors: I,
}

struct Search<'a> {
    graph: Graph<'a>,
    /// The term of each node.
    terms: &'a [TermId],
    nodes: Vec<Node>,
    table: TermTable,
    /// The open nodes, in the order visited.
    open: Vec<u32>,
    visited_count: u32,
    /// The gains of the finished nodes. Several nodes may share one.
    gains: Vec<TermId>,
    gained_pairs: u64,
    most_pairs: u64,
    pacer: Pacer<'a>,
}

impl<'a> Search<'a> {
    fn new(
        graph: Graph<'a>,
        terms: &'a [TermId],
        term_count: usize,
        most_pairs: u64,
        pacer: Pacer<'a>,
    ) -> Self {
        Self {
            graph,
            terms,
            nodes: vec![Node::default(); terms.len()],
            table: TermTable::new(terms, term_count),
            open: Vec::new(),
            visited_count: 0,
            gains: Vec::new(),
            gained_pairs: 0,
            most_pairs,
            pacer,
        }
    }

    fn is_past_bound(&self) -> bool {
        self.gained_pairs > self.most_pairs
    }

    /// Tarjan's search, with its own stack. It stops early past the bound on pairs.
    fn close_from(&mut self, root: usize) -> Result<(), Limit> {
        let mut path = vec![self.enter(root)];
        while let Some(frame) = path.last_mut() {
            if let Some(next) = self.next_unvisited(frame)? {
                path.push(self.enter(next));
                continue;
            }
            let Frame { node, position, .. } = *frame;
            path.pop();
            let (order, low_link) = (self.nodes[node].order, self.nodes[node].low_link);
            if let Some(parent) = path.last() {
                self.lower_link(parent.node, low_link);
            }
            if low_link == order {
                let component = self.open.split_off(position);
                self.close_component(&component, order)?;
                if self.is_past_bound() {
                    break;
                }
            }
        }
        Ok(())
    }

    fn enter(&mut self, node: usize) -> Frame<impl Iterator<Item = TermId> + use<'a>> {
        self.visited_count += 1;
        self.nodes[node] = Node {
            order: self.visited_count,
            low_link: self.visited_count,
            is_open: true,
            ..Node::default()
        };
        let position = self.open.len();
        self.open.push(node as u32);
        Frame {
            node,
            position,
            successors: self.graph.successors(self.terms[node]),
        }
    }

    /// Goes through the frame's successors, up to the next node that has not been visited.
    fn next_unvisited(
        &mut self,
        frame: &mut Frame<impl Iterator<Item = TermId>>,
    ) -> Result<Option<usize>, Limit> {
        let mut unvisited = None;
        let mut work = 1;
        for term in &mut frame.successors {
            work += 1;
            let Some(next) = self.table.node(term) else {
                continue;
            };
            if !self.nodes[next].is_visited() {
                unvisited = Some(next);
                break;
            } else if self.nodes[next].is_open {
                self.lower_link(frame.node, self.nodes[next].order);
            }
        }
        self.pacer.spend(work)?;
        Ok(unvisited)
    }

    fn lower_link(&mut self, node: usize, order: u32) {
        let low_link = &mut self.nodes[node].low_link;
        *low_link = order.min(*low_link);
    }

    /// Works out what the nodes of a component gain. All that it leads to is finished.
    fn close_component(&mut self, component: &[u32], mark: u32) -> Result<(), Limit> {
        let mut reached = Reached {
            mark,
            terms: Vec::new(),
        };
        let mut sources = self.sources_of_gain(component)?;
        // The widest often covers most of the others, which then need no sorting.
        if let Some(&(_, widest)) = sources.iter().max() {
            self.take_over(widest, &mut reached)?;
        }
        sources.retain(|&(_, source)| !self.table.is_reached(source, &reached));
        sources.sort_unstable_by(|a, b| b.cmp(a));
        for (_, source) in sources {
            self.take_over(source, &mut reached)?;
        }
        // On a cycle, each node reaches all of them, and all that any of them reached before.
        if component.len() > 1 {
            for &node in component {
                let term = self.terms[node as usize];
                self.pacer.spend(1 + self.graph.old_successor_count(term))?;
                let targets = self.graph.old_successors(term).chain([term]);
                self.table.reach_all(targets, &mut reached);
            }
        }
        reached.terms.sort();
        self.finish_nodes(component, &reached.terms)
    }

    /// The successors through which a component can reach something new, each after how many terms
    /// it reaches. An old successor is one only if it has gained something itself.
    fn sources_of_gain(&mut self, component: &[u32]) -> Result<Vec<(usize, TermId)>, Limit> {
        let mut sources = Vec::new();
        for &node in component {
            let term = self.terms[node as usize];
            let has_gained = |&successor: &TermId| {
                let node = self.table.node(successor);
                node.is_some_and(|node| !self.nodes[node].gain.is_empty())
            };
            let grown = self.graph.old_successors(term).filter(has_gained);
            let successors = self.graph.new_successors(term).chain(grown);
            let count_before = sources.len();
            sources.extend(successors.map(|source| (self.reach(source), source)));
            self.pacer.spend(1 + sources.len() - count_before)?;
        }
        Ok(sources)
    }

    /// How many terms a term reaches; 0 for an open node.
    fn reach(&self, term: TermId) -> usize {
        match self.table.node(term) {
            Some(node) => self.nodes[node].reach,
            None => self.graph.old_successor_count(term),
        }
    }

    /// Adds a successor and all that it reaches, unless an earlier one has covered it.
    fn take_over(&mut self, source: TermId, reached: &mut Reached) -> Result<(), Limit> {
        if self.table.is_reached(source, reached) {
            return Ok(());
        }
        self.table.reach(source, reached);
        if let Some(node) = self.table.node(source) {
            let node = &self.nodes[node];
            // It is of the component itself, so its successors are among the sources.
            if node.is_open {
                return Ok(());
            }
            let gain = &self.gains[node.gain.clone()];
            self.table.reach_all(gain.iter().copied(), reached);
        }
        let old = self.graph.old_successors(source);
        self.table.reach_all(old, reached);
        self.pacer.spend(self.reach(source))
    }

    /// Gives each node of a component those of the sorted terms that it did not reach before.
    fn finish_nodes(&mut self, component: &[u32], reached: &[TermId]) -> Result<(), Limit> {
        // The nodes that reached nothing gain it all, and share one copy.
        let mut whole_gain: Option<Range<usize>> = None;
        for &node in component {
            let term = self.terms[node as usize];
            let mut old: Vec<TermId> = self.graph.old_successors(term).collect();
            old.sort();
            let gain = match &whole_gain {
                Some(whole) if old.is_empty() => whole.clone(),
                _ => self.store_gain(reached, &old)?,
            };
            if old.is_empty() {
                whole_gain = Some(gain.clone());
            }
            self.gained_pairs += gain.len() as u64;
            let node = &mut self.nodes[node as usize];
            node.is_open = false;
            node.reach = old.len() + gain.len();
            node.gain = gain;
        }
        Ok(())
    }

    /// Stores the terms that are reached and are not old. Both are sorted.
    fn store_gain(&mut self, reached: &[TermId], old: &[TermId]) -> Result<Range<usize>, Limit> {
        self.pacer.spend(reached.len() + old.len())?;
        let start = self.gains.len();
        let mut old = old.iter().peekable();
        self.gains.extend(reached.iter().filter(|&target| {
            while old.next_if(|&known| known < target).is_some() {}
            old.peek() != Some(&target)
        }));
        Ok(start..self.gains.len())
    }

    /// The nodes are in the order of their terms, and so the pairs are sorted.
    fn into_pairs(self) -> Result<Vec<Pair>, Limit> {
        let mut pairs = Vec::with_capacity(self.gained_pairs as usize);
        for (node, &source) in self.nodes.iter().zip(self.terms) {
            let gain = &self.gains[node.gain.clone()];
            self.pacer.spend(gain.len())?;
            pairs.extend(gain.iter().map(|&target| Pair::new(source, target)));
        }
        Ok(pairs)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Cancellation;
    use crate::limits::Allowance;

    #[test]
    fn a_cancellation_is_seen_within_one_component_and_among_few() {
        let edge = |from, to| Pair::new(TermId(from), TermId(to));
        let cycle: Vec<Pair> = (0..1_000).map(|n| edge(n, (n + 1) % 1_000)).collect();
        let star: Vec<Pair> = (1..100_000).map(|n| edge(0, n)).collect();
        for edges in [cycle, star] {
            let allowance = Allowance {
                cancellation: Some(Cancellation::at_check(2)),
                ..Allowance::default()
            };
            let bounds = Bounds {
                deadline: allowance.deadline(),
                ..Bounds::default()
            };
            let outcome = extend(&[], &Run::new(edges), 100_000, &bounds);
            assert_eq!(outcome.err(), Some(Limit::Cancelled));
        }
    }
}
