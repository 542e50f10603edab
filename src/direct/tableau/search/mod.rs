//! The search for a model: a tableau that propagates, decides and learns as a SAT solver does.
//!
//! The rest of the tableau puts [`questions`] to a [`Solver`], which owns the completion [`graph`].
//! Each is one run of a [`Search`]. It begins with the [`assertions`], and then repeats the first
//! of these steps that applies:
//!
//! 1. [`propagation`] runs the deterministic rules to a fixpoint on all nodes.
//! 2. After a conflict, [`learning`] undoes the last decision behind it and negates that.
//! 3. One node is visited until it needs nothing more: it is blocked ([`blocking`], [`cache`]), or
//!    its disjunctions are decided ([`decisions`]), its successors made ([`generating`]), its
//!    neighbours counted ([`counting`], [`merging`]) and its data given [`values`]
//!    ([`assignment`], [`colouring`], [`value_counts`]). Nodes are visited depth first, so that a
//!    conflict usually undoes little.
//! 4. When no node waits, the blocks are checked again and the [`keys`] are applied. If that
//!    changes nothing, the graph stands for a model.
//!
//! Where merging and deciding take long, arithmetic takes over: [`sharing`] for the bounds of one
//! node, [`pigeons`] for choices among individuals, and after enough [`effort`] a census.
//!
//! The model of the assertions is built once, and is the *floor*. A [`Question`] is put on top of
//! it as facts that depend on no decision, and is put again whenever a backjump goes beneath it.
//!
//! A model's edges and merges are open to [`reading`].
//!
//! Throughout, a *demand* is an at-least restriction and a *bound* an at-most restriction.

mod assertions;
mod assignment;
mod blocking;
mod cache;
mod colouring;
mod counting;
mod decisions;
mod effort;
mod generating;
mod graph;
mod keys;
mod learning;
mod merging;
mod pigeons;
mod propagation;
mod questions;
mod reading;
mod scarce;
mod sharing;
#[cfg(test)]
pub(super) mod tests;
mod value_counts;
mod values;

use std::collections::BTreeMap;
use std::sync::Arc;

use hashbrown::HashMap;

use self::cache::Cache;
pub(super) use self::effort::Progress;
use self::graph::{Checkpoint, Graph, NodeId, Status};
use self::learning::Lemmas;
pub(super) use self::reading::{Bond, Reading};
use self::sharing::Planned;
use self::value_counts::Verdicts;
use super::census::Model;
use super::compile::KnowledgeBase;
use super::compile::concepts::{Concept, Individual};
use super::domains::Domains;
use super::saturation::Saturation;
use crate::Limit;

/// A step is about one fact, which costs little more than reading the clock.
const STEPS_PER_CHECK: u32 = 128;

/// Whom a [`Question`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Subject {
    /// Some element, which may or may not be an individual.
    Anyone,
    Individual(Individual),
}

/// Is there a model in which the subject has all these concepts?
#[derive(Clone, Copy)]
pub(super) struct Question<'a> {
    pub subject: Subject,
    pub concepts: &'a [Concept],
}

/// Atoms to keep out of labels if that is easy.
#[derive(Default)]
pub(super) struct Avoided {
    pub atoms: BTreeMap<Subject, Vec<Concept>>,
    /// They are all denied before anything else is decided. Then no other decision gets in their
    /// way, but finding out that one must hold undoes more. Otherwise the subjects take turns.
    pub is_urgent: bool,
}

/// A completion graph, and what was learnt while building it. It lasts from one run to the next.
#[derive(Clone, Default)]
pub(super) struct Solver {
    graph: Graph,
    /// The assertions and what follows from them by propagation.
    start: Option<Checkpoint>,
    /// The graph without the question.
    floor: Checkpoint,
    /// The graph at `floor` is a model.
    is_floor_complete: bool,
    /// The node for [`Subject::Anyone`].
    anyone: Option<NodeId>,
    /// Concepts that individuals were found to have in every model.
    units: Vec<(Individual, Concept)>,
    lemmas: Lemmas,
    cache: Cache,
    /// Copies of a solver share it until one has to add to it.
    saturation: Arc<Saturation>,
    domains: Domains,
    verdicts: Verdicts,
    /// By concept, how often choosing it failed.
    failures: Vec<u32>,
    /// The model just found, and that of the assertions, if a census found them. The graph is then
    /// not complete.
    counted: Option<Model>,
    counted_floor: Option<Model>,
    pub progress: Progress,
}

/// One run of the search.
struct Search<'a> {
    base: &'a KnowledgeBase,
    solver: &'a mut Solver,
    question: Option<Question<'a>>,
    avoided: &'a Avoided,
    /// The individuals of `avoided`, in the order of their turns.
    turns: Vec<Subject>,
    steps: u32,
    /// By node, how many splits and merges its bounds have taken.
    merges: HashMap<NodeId, u32>,
    planned: Vec<Planned>,
    conflicts: u64,
    /// After how many conflicts to look for pigeonholes, and how many more to wait if there are none.
    next_matching: u64,
    matching_wait: u64,
    /// How often a bound above one met a stray neighbour, and how many merges into a root rested on a decision.
    strays: u64,
    guesses: u64,
}

impl<'a> Search<'a> {
    fn new(
        solver: &'a mut Solver,
        base: &'a KnowledgeBase,
        question: Option<Question<'a>>,
        avoided: &'a Avoided,
    ) -> Self {
        solver.failures.resize(base.concepts.len(), 0);
        let subjects = avoided.atoms.keys().copied();
        let turns = subjects.filter(|&one| one != Subject::Anyone).collect();
        Self {
            base,
            solver,
            question,
            avoided,
            turns,
            steps: 0,
            merges: HashMap::new(),
            planned: Vec::new(),
            conflicts: 0,
            next_matching: base.options.patience.into(),
            matching_wait: 1,
            strays: 0,
            guesses: 0,
        }
    }

    /// Whether there is a model. If so, the graph is left complete, unless a census found it.
    fn run(&mut self) -> Result<bool, Limit> {
        self.base.deadline().check()?;
        if !self.start()? {
            return Ok(false);
        }
        loop {
            self.tick()?;
            self.propagate()?;
            if let Some(conflict) = self.solver.graph.conflict.take() {
                if !self.backjump(conflict) {
                    return Ok(false);
                }
            } else if let Some(has_model) = self.take_census()? {
                return Ok(has_model);
            } else if self.avoid_urgently() {
                continue;
            } else if let Some(node) = self.node_to_visit() {
                if !self.expand(node)? {
                    self.solver.graph.current = None;
                }
            } else if !self.reopen_blocked() && !self.apply_keys()? {
                self.fill_cache();
                return Ok(true);
            }
        }
    }

    /// Counts one step of work, and now and then looks at the limits.
    fn tick(&mut self) -> Result<(), Limit> {
        self.steps = self.steps.wrapping_add(1);
        if self.steps.is_multiple_of(STEPS_PER_CHECK) {
            self.base.deadline().check()?;
            let limit = self.base.options.max_bytes;
            if self.solver.graph.size() > limit {
                return Err(Limit::Size(format!(
                    "the model under construction grew past {} MiB",
                    limit >> 20
                )));
            }
        }
        Ok(())
    }

    /// Does one thing that the node needs, and says whether there was any.
    fn expand(&mut self, node: NodeId) -> Result<bool, Limit> {
        if self.solver.graph[node].state.status == Status::Fresh {
            self.block_or_activate(node);
        }
        if self.solver.graph[node].state.status != Status::Active {
            return Ok(false);
        }
        Ok(self.avoid(node)
            || self.choose(node)?
            || self.generate(node)?
            || self.enforce_bounds(node)?)
    }
}
