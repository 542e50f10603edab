//! What each node newly reaches, one level of components after another.
//!
//! A component takes over what its successors reach, which are all of lower levels. The successor
//! that reaches most goes first, and one that is covered by then is skipped, so the work follows the
//! size of the result.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rayon::prelude::*;

use super::WORK_BETWEEN_CHECKS;
use super::components::{Component, Components};
use super::graph::Graph;
use crate::Limit;
use crate::engine::findings::times::{Meter, untimed};
use crate::engine::state::view::Bounds;
use crate::graph::{Marks, Pair, Stretch, TermId, of_rows};
use crate::limits::Pacer;

/// A task takes components until they have this many edges. Each brings all that its end reaches.
const EDGES_IN_A_TASK: usize = if cfg!(test) { 1 << 4 } else { 1 << 8 };
/// The same for the nodes of one cycle, and the terms that they reach.
const PAIRS_IN_A_TASK: usize = if cfg!(test) { 1 << 6 } else { 1 << 16 };
const NODES_IN_A_TASK: usize = 256;

struct Gain {
    /// Sorted. Several nodes may share them.
    terms: Arc<[TermId]>,
    /// How many terms the node reaches in all.
    reach: usize,
}

pub(super) struct Gains<'a> {
    graph: &'a Graph<'a>,
    /// Set when the node's component is finished.
    of_nodes: Vec<OnceLock<Gain>>,
    pair_count: AtomicU64,
    /// They are as large as the dictionary, so tasks hand them on.
    spare_marks: Mutex<Vec<Marks>>,
    bounds: &'a Bounds<'a>,
    meter: &'a Meter,
}

impl<'a> Gains<'a> {
    pub fn new(graph: &'a Graph<'a>, bounds: &'a Bounds<'a>, meter: &'a Meter) -> Self {
        Self {
            graph,
            of_nodes: graph.terms.iter().map(|_| OnceLock::new()).collect(),
            pair_count: AtomicU64::new(0),
            spare_marks: Mutex::default(),
            bounds,
            meter,
        }
    }

    /// Returns `false` if it stopped past the bound on facts. It looks at that only between
    /// batches, so that it stops at the same place on any number of threads.
    pub fn work_out(&self, components: &Components) -> Result<bool, Limit> {
        let room = || (self.bounds.facts).checked_sub(self.pair_count.load(Ordering::Relaxed));
        for mut level in components.list.chunk_by(|a, b| a.level == b.level) {
            while !level.is_empty() {
                let Some(room) = room() else {
                    return Ok(false);
                };
                let batch;
                (batch, level) = level.split_at(self.how_many_fit(room, level, components));
                self.in_tasks(&shares(batch), |task, component| {
                    task.close(components.members(component))
                })?;
            }
        }
        Ok(room().is_some())
    }

    /// How many of the first components cannot gain more pairs than there is room for; at least one.
    fn how_many_fit(&self, room: u64, level: &[Component], components: &Components) -> usize {
        let mut nodes = 0;
        let fits = |component: &&Component| {
            nodes += components.members(component).len() as u64;
            nodes * self.graph.term_count() as u64 <= room
        };
        level.iter().take_while(fits).count().max(1)
    }

    /// Does each share as a task, one item after another.
    fn in_tasks<T: Sync>(
        &self,
        shares: &[&[T]],
        work: impl Fn(&mut Task<'_>, &T) -> Result<(), Limit> + Sync,
    ) -> Result<(), Limit> {
        let spares = || (self.spare_marks.lock()).unwrap_or_else(PoisonError::into_inner);
        let run = |share: &[T]| {
            self.bounds.deadline.check()?;
            let spare = spares().pop();
            let mut task = Task {
                gains: self,
                reached: spare.unwrap_or_else(|| Marks::new(self.graph.term_count())),
                sources: Vec::new(),
                sorted: Vec::new(),
                pair_count: 0,
                pacer: Pacer::every(WORK_BETWEEN_CHECKS, self.bounds.deadline),
            };
            for item in share {
                work(&mut task, item)?;
            }
            (self.pair_count).fetch_add(task.pair_count, Ordering::Relaxed);
            spares().push(task.reached);
            Ok(())
        };
        let shares = shares.par_iter().with_max_len(1);
        untimed(|| shares.try_for_each(|share| self.meter.time(|| run(share))))
    }

    /// The nodes are in the order of their terms, and so the pairs are sorted.
    pub fn into_pairs(mut self) -> Result<Vec<Pair>, Limit> {
        let size_of = |node: &OnceLock<Gain>| node.get().map_or(0, |gain| gain.terms.len());
        let tasks = self.of_nodes.par_chunks_mut(NODES_IN_A_TASK);
        let tasks = tasks.zip(self.graph.terms.par_chunks(NODES_IN_A_TASK));
        let tasks = tasks.map(|(nodes, terms)| {
            let size = nodes.iter().map(size_of).sum();
            ((nodes, terms), size)
        });
        untimed(|| {
            of_rows(
                tasks.collect(),
                || (),
                |(), (nodes, terms), stretch| {
                    self.meter
                        .time(|| write_rows(nodes, terms, stretch, self.bounds))
                },
            )
        })
    }

    /// `None` for a term that is no node, or is of the component at hand.
    #[inline(always)]
    fn of(&self, term: TermId) -> Option<&Gain> {
        self.of_nodes[self.graph.node(term)?].get()
    }

    /// How many terms a term reaches; 0 for one of the component at hand.
    #[inline]
    fn reach(&self, term: TermId) -> usize {
        match self.graph.node(term) {
            Some(node) => self.of_nodes[node].get().map_or(0, |gain| gain.reach),
            None => self.graph.old_rows_of(term).map(<[Pair]>::len).sum(),
        }
    }
}

/// Takes the gains of the nodes, which have these terms.
fn write_rows(
    nodes: &mut [OnceLock<Gain>],
    terms: &[TermId],
    stretch: &mut Stretch<'_>,
    bounds: &Bounds<'_>,
) -> Result<(), Limit> {
    bounds.deadline.check()?;
    let pacer = Pacer::every(WORK_BETWEEN_CHECKS, bounds.deadline);
    for (node, &source) in nodes.iter_mut().zip(terms) {
        if let Some(gain) = node.take() {
            pacer.spend(gain.terms.len())?;
            stretch.push_row(source, &gain.terms);
        }
    }
    Ok(())
}

fn shares(components: &[Component]) -> Vec<&[Component]> {
    let mut edge_count = 0;
    let fills_a_task = |component: &Component| {
        edge_count += component.edge_count;
        let is_full = edge_count >= EDGES_IN_A_TASK;
        if is_full {
            edge_count = 0;
        }
        is_full
    };
    components.split_inclusive(fills_a_task).collect()
}

/// Closes one component after another.
struct Task<'a> {
    gains: &'a Gains<'a>,
    /// What the component has been found to reach.
    reached: Marks,
    /// The successors through which it can reach something new, each after how many terms it
    /// reaches.
    sources: Vec<(usize, TermId)>,
    sorted: Vec<TermId>,
    pair_count: u64,
    pacer: Pacer<'a>,
}

impl Task<'_> {
    fn close(&mut self, component: &[u32]) -> Result<(), Limit> {
        let graph = self.gains.graph;
        // On a cycle, each node reaches all of them.
        if component.len() > 1 {
            for &node in component {
                self.reached.insert(graph.terms[node as usize]);
            }
        }
        self.find_sources(component)?;
        // The widest often covers most of the others, which then need no sorting.
        if let Some(&(_, widest)) = self.sources.iter().max() {
            self.take_over(widest)?;
        }
        self.sources.retain(|&(_, term)| !self.reached.has(term));
        self.sources.sort_unstable();
        while let Some((_, source)) = self.sources.pop() {
            self.take_over(source)?;
        }
        if let [node] = *component {
            self.finish(node as usize);
            return Ok(());
        }
        // It also reaches all that any of them reached before.
        for &node in component {
            self.add_rows(graph.old_rows(node as usize).iter().copied())?;
        }
        self.finish_cycle(component)
    }

    /// An old successor is a source only if it has gained something itself.
    fn find_sources(&mut self, component: &[u32]) -> Result<(), Limit> {
        let (gains, graph) = (self.gains, self.gains.graph);
        for &node in component {
            let row = graph.rows(node as usize)[0];
            self.pacer.spend(1 + row.len())?;
            for edge in row {
                // Most edges of a large cycle stay inside it.
                if !self.reached.has(edge.second()) {
                    (self.sources).push((gains.reach(edge.second()), edge.second()));
                }
            }
            for &row in graph.old_rows(node as usize) {
                self.pacer.spend(row.len())?;
                for pair in row {
                    if let Some(gain) = gains.of(pair.second())
                        && !gain.terms.is_empty()
                    {
                        self.sources.push((gain.reach, pair.second()));
                    }
                }
            }
        }
        Ok(())
    }

    /// Adds a successor and all that it reaches, unless an earlier one has covered it. One of the
    /// component itself is added alone, as its successors are among the sources.
    fn take_over(&mut self, source: TermId) -> Result<(), Limit> {
        if self.reached.has(source) {
            return Ok(());
        }
        self.reached.insert(source);
        let graph = self.gains.graph;
        let Some(node) = graph.node(source) else {
            return self.add_rows(graph.old_rows_of(source));
        };
        let Some(gain) = self.gains.of_nodes[node].get() else {
            return Ok(());
        };
        self.add_terms(&gain.terms)?;
        self.add_rows(graph.old_rows(node).iter().copied())
    }

    fn add_terms(&mut self, terms: &[TermId]) -> Result<(), Limit> {
        for &term in terms {
            self.reached.insert(term);
        }
        self.pacer.spend(terms.len())
    }

    fn add_rows<'r>(&mut self, rows: impl Iterator<Item = &'r [Pair]>) -> Result<(), Limit> {
        for row in rows {
            self.pacer.spend(1 + row.len())?;
            self.reached.insert_seconds(row);
        }
        Ok(())
    }

    fn finish_cycle(&mut self, component: &[u32]) -> Result<(), Limit> {
        let gains = self.gains;
        self.reached.drain_into(&mut self.sorted);
        let all: Arc<[TermId]> = self.sorted[..].into();
        let finish = |task: &mut Task<'_>, &node: &u32| {
            let node = node as usize;
            // The nodes that reached nothing gain it all, and share one copy.
            if gains.graph.old_rows(node).iter().all(|row| row.is_empty()) {
                task.set_gain(node, all.clone(), 0);
            } else {
                task.add_terms(&all)?;
                task.finish(node);
            }
            Ok(())
        };
        let shares = component.chunks(PAIRS_IN_A_TASK.div_ceil(all.len()));
        if shares.len() == 1 {
            return component.iter().try_for_each(|node| finish(self, node));
        }
        gains.in_tasks(&shares.collect::<Vec<_>>(), finish)
    }

    /// Gives the node those of the reached terms that it did not reach before.
    fn finish(&mut self, node: usize) {
        let graph = self.gains.graph;
        let mut old_count = 0;
        for &row in graph.old_rows(node) {
            old_count += row.len();
            for pair in row {
                self.reached.remove(pair.second());
            }
        }
        self.reached.drain_into(&mut self.sorted);
        self.set_gain(node, self.sorted[..].into(), old_count);
    }

    fn set_gain(&mut self, node: usize, terms: Arc<[TermId]>, old_count: usize) {
        self.pair_count += terms.len() as u64;
        let reach = old_count + terms.len();
        self.gains.of_nodes[node].get_or_init(|| Gain { terms, reach });
    }
}
