//! What a solver can be asked, and how the model that it found is read.

use std::sync::Arc;

use super::graph::NodeId;
use super::{Avoided, Question, Search, Solver, Subject};
use crate::Limit;
use crate::direct::tableau::compile::KnowledgeBase;
use crate::direct::tableau::compile::concepts::{Concept, Individual};
use crate::direct::tableau::saturation::Context;

impl Solver {
    /// Completes the model of the assertions, if there is one. If there is none, the solver is of
    /// no further use.
    pub fn is_consistent(&mut self, base: &KnowledgeBase) -> Result<bool, Limit> {
        self.complete(base, &Avoided::default())
    }

    /// Builds the model of the assertions anew.
    pub fn rebuild(&mut self, base: &KnowledgeBase, avoided: &Avoided) -> Result<bool, Limit> {
        if let Some(start) = self.start {
            self.floor = start;
            self.is_floor_complete = false;
            self.counted_floor = None;
            self.withdraw_question();
            Search::new(self, base, None, avoided).raise_start()?;
        }
        self.complete(base, avoided)
    }

    fn complete(&mut self, base: &KnowledgeBase, avoided: &Avoided) -> Result<bool, Limit> {
        self.withdraw_question();
        if self.counted_floor.is_some() {
            self.counted.clone_from(&self.counted_floor);
        } else if !self.is_floor_complete {
            if !Search::new(self, base, None, avoided).run()? {
                return Ok(false);
            }
            self.counted_floor.clone_from(&self.counted);
            if self.counted.is_none() {
                self.floor = self.graph.checkpoint();
                self.is_floor_complete = true;
            }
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
        self.counted = None;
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
    pub(super) fn saturate_successor(
        &mut self,
        base: &KnowledgeBase,
        demand: Concept,
    ) -> Result<(), Limit> {
        if base.options.saturation
            && !self.saturation.is_exhausted()
            && self.saturation.known_successor(demand).is_none()
        {
            Arc::make_mut(&mut self.saturation).saturate_successor(base, demand)?;
        }
        Ok(())
    }

    /// How many contexts saturation has made so far.
    pub fn contexts(&self) -> usize {
        self.saturation.size()
    }

    /// Forgets the last question, and gives back the room that the models of questions took.
    pub fn shrink(&mut self) {
        self.withdraw_question();
        self.graph.shrink();
    }

    /// Notes that the individual has the concept in every model.
    pub fn learn(&mut self, individual: Individual, concept: Concept) {
        self.units.push((individual, concept));
    }

    /// The node that was made for the subject.
    fn first_node_of(&self, subject: Subject) -> NodeId {
        match subject {
            Subject::Anyone => self.anyone.unwrap_or_default(),
            Subject::Individual(Individual(position)) => NodeId(position),
        }
    }

    /// The node that stands for the subject after all merges.
    pub(super) fn node_of(&self, subject: Subject) -> NodeId {
        self.graph.survivor(self.first_node_of(subject))
    }

    /// The subject's sorted concepts, if the model just found is that of a census.
    fn counted_label(&self, subject: Subject) -> Option<&[Concept]> {
        let model = self.counted.as_ref()?;
        Some(match subject {
            Subject::Anyone => &model.wanted,
            Subject::Individual(Individual(position)) => &model.individuals[position as usize],
        })
    }

    pub fn has(&self, subject: Subject, concept: Concept) -> bool {
        match self.counted_label(subject) {
            Some(label) => concept == Concept::TOP || label.binary_search(&concept).is_ok(),
            None => self.graph[self.node_of(subject)].label.has(concept),
        }
    }

    /// The subject's concepts in the model just found, each with whether it holds in every such
    /// model.
    pub fn label(&self, subject: Subject) -> impl Iterator<Item = (Concept, bool)> {
        let node = self.node_of(subject);
        let is_certain = self.is_certainly_at(subject);
        let counted = self.counted_label(subject);
        let built = counted.is_none().then(|| self.graph[node].label.iter());
        let built = built.into_iter().flatten();
        let counted = counted.into_iter().flatten();
        built
            .map(move |(concept, fact)| (concept, is_certain && self.graph[fact].level == 0))
            .chain(counted.map(|&concept| (concept, false)))
    }

    /// Whether the subject has the concept in every model, as far as the one just found shows.
    pub fn is_certain(&self, subject: Subject, concept: Concept) -> bool {
        // A node that a decision merged away still has its label.
        let node = self.graph.certain_survivor(self.first_node_of(subject));
        let fact = self.graph[node].label.fact(concept);
        fact.is_some_and(|fact| self.graph[fact].level == 0)
    }

    /// Whether the merges that took the subject to its present node depend on no decision.
    fn is_certainly_at(&self, subject: Subject) -> bool {
        let mut merges = self.graph.merges_from(self.first_node_of(subject));
        merges.all(|merge| self.graph[merge].level == 0)
    }
}
