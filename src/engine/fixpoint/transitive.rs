//! Extends a transitively closed relation with new edges, by components rather than by self-joins.
//!
//! Only the nodes that reach a new edge can gain anything. They are taken in reverse topological
//! order, one strongly connected component at a time, and each takes over what its successors
//! reach. The successor that reaches most goes first, and one that is covered by then is skipped,
//! so the work follows the size of the result.

use std::ops::Range;
use std::sync::Arc;

use crate::Limit;
use crate::engine::state::view::Bounds;
use crate::graph::{Pair, Run, Side, TermId};

/// The pairs that the closure of `closed` and `edges` has and `closed` lacks, sorted; and whether
/// that is all of them, which it is unless there are more than the bounds allow.
pub(crate) fn extend(
    closed: &[Arc<Run>],
    edges: &Run,
    terms: usize,
    bounds: &Bounds,
) -> Result<(Vec<Pair>, bool), Limit> {
    let mut nodes: Vec<TermId> = edges.terms(Side::Subject).iter().map(TermId).collect();
    for at in 0..nodes.len() {
        for run in closed {
            let sources = run.by(Side::Object).with_first(nodes[at]);
            nodes.extend(sources.iter().map(|pair| pair.second()));
        }
    }
    nodes.sort_unstable();
    nodes.dedup();
    let mut search = Search::new(closed, edges, &nodes, terms);
    let mut whole = true;
    for root in 0..nodes.len() {
        whole = whole && search.close_from(root as u32, bounds)?;
    }
    let mut gained = Vec::with_capacity(search.total as usize);
    for (node, &source) in search.nodes.iter().zip(&nodes) {
        gained.extend(
            search.gains[node.gain.clone()]
                .iter()
                .map(|&target| Pair::new(source, target)),
        );
    }
    Ok((gained, whole))
}

#[derive(Clone, Default)]
struct Node {
    /// Its place in the order of the search, from 1; 0 before it is visited.
    order: u32,
    /// The earliest node of an open component that it reaches.
    low: u32,
    is_open: bool,
    /// The terms that it newly reaches, sorted, in `Search::gains`.
    gain: Range<usize>,
    /// How many terms it reaches in all.
    reach: usize,
}

/// What is known of a term, indexed by its id. All zeros at first, so untouched pages of it cost
/// nothing.
type Slot = [u32; 2];
/// One more than its number among the affected nodes, or 0.
const NUMBER: usize = 0;
/// The order of the last component found to reach it.
const MARK: usize = 1;

struct Search<'a> {
    closed: &'a [Arc<Run>],
    edges: &'a Run,
    terms: &'a [TermId],
    nodes: Vec<Node>,
    slots: Vec<Slot>,
    gains: Vec<TermId>,
    open: Vec<u32>,
    visited: u32,
    total: u64,
}

impl<'a> Search<'a> {
    fn new(closed: &'a [Arc<Run>], edges: &'a Run, terms: &'a [TermId], id_count: usize) -> Self {
        let mut slots = vec![[0; 2]; id_count];
        terms
            .iter()
            .zip(1..)
            .for_each(|(term, number)| slots[term.index()][NUMBER] = number);
        let nodes = vec![Node::default(); terms.len()];
        Self {
            closed,
            edges,
            terms,
            nodes,
            slots,
            gains: Vec::new(),
            open: Vec::new(),
            visited: 0,
            total: 0,
        }
    }

    fn old(&self, term: TermId) -> impl Iterator<Item = TermId> + use<'a> {
        self.closed
            .iter()
            .flat_map(move |run| run.by(Side::Subject).with_first(term))
            .map(|pair| pair.second())
    }

    fn successors(&self, term: TermId) -> impl Iterator<Item = TermId> + use<'a> {
        self.edges
            .by(Side::Subject)
            .with_first(term)
            .iter()
            .map(|pair| pair.second())
            .chain(self.old(term))
    }

    fn number(&self, term: TermId) -> Option<usize> {
        (self.slots[term.index()][NUMBER] as usize).checked_sub(1)
    }

    /// Tarjan's search, with its own stack. Returns `false` if it stopped at the bound on facts.
    fn close_from(&mut self, root: u32, bounds: &Bounds) -> Result<bool, Limit> {
        let mut path = Vec::new();
        let mut enter = Some(root as usize).filter(|&root| self.nodes[root].order == 0);
        loop {
            if let Some(node) = enter.take() {
                self.visited += 1;
                self.nodes[node] = Node {
                    order: self.visited,
                    low: self.visited,
                    is_open: true,
                    ..Node::default()
                };
                path.push((node, self.open.len(), self.successors(self.terms[node])));
                self.open.push(node as u32);
            }
            let Some((node, start, successors)) = path.last_mut() else {
                return Ok(true);
            };
            let (node, start) = (*node, *start);
            for next in successors
                .filter_map(|term| (self.slots[term.index()][NUMBER] as usize).checked_sub(1))
            {
                if self.nodes[next].order == 0 {
                    enter = Some(next);
                    break;
                } else if self.nodes[next].is_open {
                    self.nodes[node].low = self.nodes[node].low.min(self.nodes[next].order);
                }
            }
            if enter.is_some() {
                continue;
            }
            path.pop();
            let Node { order, low, .. } = self.nodes[node];
            if let Some((parent, ..)) = path.last() {
                self.nodes[*parent].low = self.nodes[*parent].low.min(low);
            }
            if low == order {
                self.close_component(start, order);
                if self.total > bounds.facts {
                    return Ok(false);
                } else if order.is_multiple_of(256) {
                    bounds.deadline.check()?;
                }
            }
        }
    }

    /// Works out what the open nodes from `start` on, which are one component, reach.
    fn close_component(&mut self, start: usize, mark: u32) {
        let members = self.open.split_off(start);
        // Every old successor is reached together with all that it reaches, unless that has grown.
        let mut sources: Vec<(usize, TermId)> = Vec::new();
        for &member in &members {
            let term = self.terms[member as usize];
            let new = self
                .edges
                .by(Side::Subject)
                .with_first(term)
                .iter()
                .map(|pair| pair.second());
            let grown = self.old(term).filter(|&next| {
                self.number(next)
                    .is_some_and(|n| !self.nodes[n].gain.is_empty())
            });
            sources.extend(new.chain(grown).map(|next| (self.reach(next), next)));
        }
        let mut reached: Vec<TermId> = Vec::new();
        if let Some(&(_, widest)) = sources.iter().max() {
            self.take_over(widest, mark, &mut reached);
        }
        sources.retain(|source| self.slots[source.1.index()][MARK] != mark);
        sources.sort_unstable_by(|a, b| b.cmp(a));
        sources
            .into_iter()
            .for_each(|(_, next)| self.take_over(next, mark, &mut reached));
        if members.len() > 1 {
            for &member in &members {
                let term = self.terms[member as usize];
                self.old(term)
                    .chain([term])
                    .for_each(|target| self.mark(target, mark, &mut reached));
            }
        }
        reached.sort();
        let mut shared: Option<Range<usize>> = None;
        for member in members {
            let mut old: Vec<TermId> = self.old(self.terms[member as usize]).collect();
            old.sort();
            let gain = shared
                .clone()
                .filter(|_| old.is_empty())
                .unwrap_or_else(|| {
                    let (from, mut known) = (self.gains.len(), old.iter().peekable());
                    self.gains.extend(reached.iter().filter(|&target| {
                        while known.next_if(|&old| old < target).is_some() {}
                        known.peek() != Some(&target)
                    }));
                    from..self.gains.len()
                });
            shared = shared.or(old.is_empty().then(|| gain.clone()));
            self.total += gain.len() as u64;
            let node = &mut self.nodes[member as usize];
            (node.is_open, node.reach, node.gain) = (false, old.len() + gain.len(), gain);
        }
    }

    fn reach(&self, term: TermId) -> usize {
        match self.number(term) {
            Some(number) => self.nodes[number].reach,
            None => self
                .closed
                .iter()
                .map(|run| run.by(Side::Subject).with_first(term).len())
                .sum(),
        }
    }

    fn mark(&mut self, term: TermId, mark: u32, reached: &mut Vec<TermId>) {
        if std::mem::replace(&mut self.slots[term.index()][MARK], mark) != mark {
            reached.push(term);
        }
    }

    /// Marks a successor and all that it reaches, unless an earlier one has covered it.
    fn take_over(&mut self, next: TermId, mark: u32, reached: &mut Vec<TermId>) {
        if self.slots[next.index()][MARK] == mark {
            return;
        }
        self.mark(next, mark, reached);
        match self.number(next).map(|number| &self.nodes[number]) {
            // A member of the component itself, whose successors are among the sources.
            Some(node) if node.is_open => {}
            node => {
                for at in node.map_or(0..0, |node| node.gain.clone()) {
                    self.mark(self.gains[at], mark, reached);
                }
                self.old(next)
                    .for_each(|target| self.mark(target, mark, reached));
            }
        }
    }
}
