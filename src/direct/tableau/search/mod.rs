//! The search for a model: a tableau that propagates, decides and learns as a SAT solver does.
//!
//! Deterministic rules run to a fixpoint on all nodes ([`propagation`]). Then one node is visited
//! until it needs nothing more: it is blocked, or its disjunctions are decided, its successors made
//! and its neighbours counted. Nodes are visited depth first, so that a conflict usually undoes
//! little.
//!
//! The model of the assertions is built once. A [`Question`] is put on top of it as facts that
//! depend on no decision, and is put again whenever a backjump goes beneath it.

mod blocking;
mod counting;
mod graph;
mod keys;
mod label;
mod learning;
mod merging;
mod propagation;
#[cfg(test)]
pub(super) mod tests;
mod values;

use std::collections::BTreeMap;
use std::sync::Arc;

use self::blocking::Cache;
use self::graph::{Checkpoint, FactId, Graph, Kind, NodeId, Source, Status};
use self::learning::Lemmas;
use self::values::Domains;
use super::compile::concepts::{Concept, Individual};
use super::compile::{Assertion, KnowledgeBase};
use super::saturation::{Context, Saturation};
use crate::Limit;
use crate::direct::pace::Pace;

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
    /// They are all denied before anything else is decided, and not each when its node is visited.
    /// Then no other choice gets in their way, but finding out that one must hold undoes more.
    pub is_urgent: bool,
}

/// A completion graph, and what was learnt while building it.
#[derive(Clone, Default)]
pub(super) struct Engine {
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
    /// Copies of an engine share it until one has to add to it.
    saturation: Arc<Saturation>,
    domains: Domains,
    /// By concept, how often choosing it failed.
    failures: Vec<u32>,
}

impl Engine {
    /// Completes the model of the assertions, if there is one. If there is none, the engine is of
    /// no further use.
    pub fn is_consistent(&mut self, base: &KnowledgeBase) -> Result<bool, Limit> {
        self.complete(base, &Avoided::default())
    }

    /// Builds the model of the assertions anew.
    pub fn rebuild(&mut self, base: &KnowledgeBase, avoided: &Avoided) -> Result<bool, Limit> {
        if let Some(start) = self.start {
            (self.floor, self.is_floor_complete) = (start, false);
        }
        self.complete(base, avoided)
    }

    fn complete(&mut self, base: &KnowledgeBase, avoided: &Avoided) -> Result<bool, Limit> {
        self.withdraw_question();
        if !self.is_floor_complete {
            if !Search::new(self, base, None, avoided).run()? {
                return Ok(false);
            }
            (self.floor, self.is_floor_complete) = (self.graph.checkpoint(), true);
        }
        Ok(true)
    }

    /// The assertions must be consistent. If the answer is yes, the model stays to be read until
    /// the next call.
    pub fn ask(
        &mut self,
        base: &KnowledgeBase,
        question: Question<'_>,
        avoided: &Avoided,
    ) -> Result<bool, Limit> {
        self.withdraw_question();
        Search::new(self, base, Some(question), avoided).run()
    }

    fn withdraw_question(&mut self) {
        if self.start.is_some() {
            self.graph.restore(self.floor);
            self.anyone = None;
        }
    }

    /// What follows from the concepts without a choice; `None` if saturation is off or has given
    /// up.
    pub fn saturate(
        &mut self,
        base: &KnowledgeBase,
        core: Vec<Concept>,
    ) -> Result<Option<&Context>, Limit> {
        if !base.options.saturation || self.saturation.is_exhausted() {
            return Ok(None);
        }
        let id = Arc::make_mut(&mut self.saturation).saturate(base, core)?;
        Ok(Some(&self.saturation[id]))
    }

    /// Makes sure that the context of the demand's successors is known, if it can be.
    fn saturate_successor(&mut self, base: &KnowledgeBase, demand: Concept) -> Result<(), Limit> {
        if base.options.saturation
            && !self.saturation.is_exhausted()
            && self.saturation.known_successor(demand).is_none()
        {
            Arc::make_mut(&mut self.saturation).saturate_successor(base, demand)?;
        }
        Ok(())
    }

    /// Notes that the individual has the concept in every model.
    pub fn know(&mut self, individual: Individual, concept: Concept) {
        self.units.push((individual, concept));
    }

    fn node_of(&self, subject: Subject) -> NodeId {
        self.graph.survivor(match subject {
            Subject::Anyone => self.anyone.unwrap_or_default(),
            Subject::Individual(Individual(position)) => NodeId(position),
        })
    }

    pub fn has(&self, subject: Subject, concept: Concept) -> bool {
        self.graph[self.node_of(subject)].label.has(concept)
    }

    /// The subject's concepts in the model just found, each with whether it holds in every such
    /// model.
    pub fn label(&self, subject: Subject) -> impl Iterator<Item = (Concept, bool)> {
        let node = self.node_of(subject);
        let is_certain = self.is_certainly_at(subject);
        self.graph[node]
            .label
            .iter()
            .map(move |(concept, fact)| (concept, is_certain && self.graph[fact].level == 0))
    }

    /// Whether the merges that took the subject to its present node depend on no decision.
    fn is_certainly_at(&self, subject: Subject) -> bool {
        let first = match subject {
            Subject::Anyone => self.anyone.unwrap_or_default(),
            Subject::Individual(Individual(position)) => NodeId(position),
        };
        self.graph
            .merges_from(first)
            .all(|merge| self.graph[merge].level == 0)
    }
}

/// One run of the search.
struct Search<'a> {
    base: &'a KnowledgeBase,
    engine: &'a mut Engine,
    question: Option<Question<'a>>,
    avoided: &'a Avoided,
    /// The subjects of `avoided`, if it is urgent.
    urgent: Vec<Subject>,
    steps: u32,
}

impl<'a> Search<'a> {
    fn new(
        engine: &'a mut Engine,
        base: &'a KnowledgeBase,
        question: Option<Question<'a>>,
        avoided: &'a Avoided,
    ) -> Self {
        engine.failures.resize(base.concepts.len(), 0);
        let urgent = avoided
            .atoms
            .keys()
            .copied()
            .filter(|_| avoided.is_urgent)
            .collect();
        Self {
            base,
            engine,
            question,
            avoided,
            urgent,
            steps: 0,
        }
    }

    fn run(&mut self) -> Result<bool, Limit> {
        self.base.deadline().check()?;
        if self.engine.start.is_none() {
            self.assert_individuals()?;
            if self.engine.graph.conflict.is_some() {
                return Ok(false);
            }
            self.engine.floor = self.engine.graph.checkpoint();
            self.engine.start = Some(self.engine.floor);
        }
        self.engine.graph.first_changed = if self.engine.is_floor_complete {
            u32::MAX
        } else {
            0
        };
        for &subject in self.avoided.atoms.keys() {
            if let Subject::Individual(_) = subject {
                let node = self.engine.node_of(subject);
                self.engine.graph.wake(node);
            }
        }
        if self.question.is_none() || !self.engine.is_floor_complete {
            self.assert_units();
        }
        self.engine.graph.avoided = 0;
        self.put_question();
        loop {
            self.tick()?;
            self.propagate()?;
            if let Some(conflict) = self.engine.graph.conflict.take() {
                if !self.backjump(conflict) {
                    return Ok(false);
                }
            } else if self.avoid_urgently() {
                continue;
            } else if let Some(node) = self.engine.graph.visited() {
                if !self.expand(node)? {
                    self.engine.graph.current = None;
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
        if self.steps.is_multiple_of(128) {
            self.base.deadline().check()?;
            let limit = self.base.options.max_bytes;
            if self.engine.graph.size() > limit {
                return Err(Limit::Size(format!(
                    "the model under construction grew past {} MiB",
                    limit >> 20
                )));
            }
        }
        Ok(())
    }

    fn assert_individuals(&mut self) -> Result<(), Limit> {
        let mut pace = Pace::default();
        for member in &self.base.individuals {
            pace.step_with(|| self.base.deadline())?;
            let node = self.add_root();
            self.engine
                .graph
                .add(node, member.nominal, Source::Assertion, &[]);
        }
        for assertion in &self.base.assertions {
            self.tick()?;
            let graph = &mut self.engine.graph;
            match *assertion {
                Assertion::Is(Individual(node), concept) => {
                    graph.add(NodeId(node), concept, Source::Assertion, &[])
                }
                Assertion::Edge(Individual(from), role, Individual(to)) => {
                    graph.add_edge((NodeId(from), role, NodeId(to)), Source::Assertion, &[]);
                }
                Assertion::Different(ref members) => {
                    let group = graph.add_group();
                    members.iter().for_each(|member| {
                        graph.join(NodeId(member.0), group, Source::Assertion, &[])
                    });
                }
            }
        }
        self.propagate()
    }

    fn add_root(&mut self) -> NodeId {
        let graph = &mut self.engine.graph;
        let node = graph.add_node(
            Kind::Root(graph.next_rank()),
            NodeId::default(),
            Concept::TOP,
            1,
        );
        self.base
            .globals
            .iter()
            .for_each(|&global| graph.derive(node, global, &[]));
        node
    }

    /// The individual's node, and the fact that says so.
    fn locate(&self, individual: Individual) -> (NodeId, FactId) {
        let node = self.engine.node_of(Subject::Individual(individual));
        let nominal = self.base.individuals[individual.0 as usize].nominal;
        (
            node,
            self.engine.graph[node]
                .label
                .fact(nominal)
                .expect("a merge carries the label along"),
        )
    }

    fn assert_units(&mut self) {
        while let Some(&(individual, concept)) = self.engine.units.get(self.engine.graph.units) {
            self.engine.graph.units += 1;
            let (node, is_there) = self.locate(individual);
            self.engine
                .graph
                .add(node, concept, Source::Assertion, &[is_there]);
        }
    }

    fn put_question(&mut self) {
        let Some(Question { subject, concepts }) = self.question else {
            return;
        };
        let (node, is_there) = match subject {
            Subject::Anyone => {
                let node = self.add_root();
                self.engine.anyone = Some(node);
                (node, None)
            }
            Subject::Individual(individual) => {
                let (node, is_there) = self.locate(individual);
                (node, Some(is_there))
            }
        };
        let graph = &mut self.engine.graph;
        concepts
            .iter()
            .for_each(|&concept| graph.add(node, concept, Source::Question, is_there.as_slice()));
        if let Some(interrupted) = graph.current.take() {
            graph.wake(interrupted);
        }
        graph.current = Some(node);
    }

    /// Does one thing that the node needs, and says whether there was any.
    fn expand(&mut self, node: NodeId) -> Result<bool, Limit> {
        if self.engine.graph[node].state.status == Status::Fresh {
            self.settle_status(node);
        }
        if self.engine.graph[node].state.status != Status::Active {
            return Ok(false);
        }
        Ok(self.avoid(node) || self.choose(node) || self.supply(node)? || self.count(node)?)
    }

    fn avoid_urgently(&mut self) -> bool {
        while let Some(&subject) = self.urgent.get(self.engine.graph.avoided) {
            let avoided = self.avoided;
            if self.deny_one(self.engine.node_of(subject), &avoided.atoms[&subject]) {
                return true;
            }
            self.engine.graph.avoided += 1;
        }
        false
    }

    fn deny_one(&mut self, node: NodeId, atoms: &[Concept]) -> bool {
        let label = &self.engine.graph[node].label;
        let open = atoms
            .iter()
            .find(|&&atom| !label.has(atom) && !label.has(!atom));
        open.map(|&atom| self.decide(node, !atom)).is_some()
    }

    fn avoid(&mut self, node: NodeId) -> bool {
        if self.avoided.atoms.is_empty() || !self.engine.graph[node].is_root() {
            return false;
        }
        let subject = if self.engine.anyone == Some(node) {
            Subject::Anyone
        } else {
            Subject::Individual(Individual(node.0))
        };
        let avoided = self.avoided;
        avoided
            .atoms
            .get(&subject)
            .is_some_and(|atoms| self.deny_one(node, atoms))
    }

    fn decide(&mut self, node: NodeId, concept: Concept) {
        let graph = &mut self.engine.graph;
        graph.decisions.push(graph.checkpoint());
        graph.add(node, concept, Source::Decision, &[]);
    }

    /// Decides the first disjunction that is still open.
    fn choose(&mut self, id: NodeId) -> bool {
        let (base, node) = (self.base, &self.engine.graph[id]);
        let is_met = |&&(choice, _): &&(Concept, FactId)| {
            base.disjuncts(choice)
                .iter()
                .any(|&one| node.label.has(one))
        };
        let met = node.choices[node.state.chosen as usize..]
            .iter()
            .take_while(is_met)
            .count() as u32;
        if met > 0 {
            self.engine.graph.update(id, |state| state.chosen += met);
        }
        let node = &self.engine.graph[id];
        let Some(&(choice, fact)) = node.choices.get(node.state.chosen as usize) else {
            return false;
        };
        let open = base
            .disjuncts(choice)
            .iter()
            .filter(|&&disjunct| !node.label.has(!disjunct));
        let best = open.min_by_key(|disjunct| {
            (
                base.rule(**disjunct).cost,
                self.engine.failures[disjunct.index()],
            )
        });
        match best {
            Some(&disjunct) => self.decide(id, disjunct),
            None => self.narrow(id, choice, fact),
        }
        true
    }
}
