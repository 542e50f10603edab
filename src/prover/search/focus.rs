//! Which part of the closure the search works on: first the terms of the goal, then those that it
//! meets or that are linked to these, and at last every individual.
//!
//! Any fact of the closure can be looked up at any time. Bringing one in means drawing what the
//! prover's rules make of it, such as its cases and witnesses.

use std::collections::VecDeque;

use crate::datatypes::{self, Datatype, Parsed};
use crate::graph::TermId;
use crate::graph::vocab::{self, owl, rdf};
use crate::prover::context::base::Logic;
use crate::prover::context::schema::is_schema;
use crate::prover::search::{Search, Stop};
use crate::prover::{ANY, Set};
use crate::rules::Fact;

#[derive(Default)]
pub(in crate::prover) struct Focus {
    waiting: VecDeque<TermId>,
    noticed: Set<TermId>,
    /// How many of the outline's individuals have been noticed.
    individuals: usize,
}

impl Focus {
    pub fn notice(&mut self, term: TermId) {
        if self.noticed.insert(term) {
            self.waiting.push_back(term);
        }
    }

    pub fn is_drained(&self) -> bool {
        self.waiting.is_empty()
    }
}

impl Search<'_> {
    /// Brings in as much as the round allows, and returns whether there is more. There must be no
    /// decision.
    pub fn widen(&mut self, has_no_goal: bool) -> Result<bool, Stop> {
        let is_broad = has_no_goal || self.round.number > 0;
        if self.base.logic == Logic::Owl {
            self.add_givens(is_broad);
        }
        let is_reflective = self.outline.is_reflective;
        let is_wanted = |triple @ [s, p, _]: [TermId; 3]| {
            is_reflective
                || !(is_schema(triple)
                    || vocab::contains(s)
                    || matches!(p, owl::TOP_OBJECT_PROPERTY | owl::TOP_DATA_PROPERTY))
        };
        let links: Vec<TermId> = self
            .base
            .predicates()
            .filter(|&p| p != rdf::TYPE && is_wanted([ANY, p, ANY]))
            .collect();
        let (mut budget, mut triples) = (self.round.facts, Vec::new());
        while budget > 0 {
            let Some(term) = self.focus.waiting.pop_front() else {
                let next = self
                    .outline
                    .individuals
                    .get(self.focus.individuals)
                    .filter(|_| is_broad);
                let Some(&individual) = next else { break };
                self.focus.individuals += 1;
                self.focus.notice(individual);
                continue;
            };
            self.base.find([term, ANY, ANY], usize::MAX, &mut triples);
            // The links that are left out here come in with their subjects.
            links.iter().for_each(|&link| {
                self.base
                    .find([ANY, link, term], self.round.facts / 16, &mut triples)
            });
            self.meet(term)?;
            budget = budget.saturating_sub(1);
            for triple @ [s, p, o] in triples.drain(..).filter(|&triple| is_wanted(triple)) {
                self.tick()?;
                self.give(Fact::graph(triple));
                [s, o]
                    .into_iter()
                    .filter(|_| p != rdf::TYPE)
                    .for_each(|other| self.focus.notice(other));
                budget = budget.saturating_sub(1);
            }
        }
        Ok(self.focus.individuals < self.outline.individuals.len())
    }

    /// Lists a fact that is settled to be true.
    pub fn give(&mut self, fact: Fact) {
        let literal = self.literal(fact);
        if self.trail.holds(literal) {
            self.trail.list(literal);
        }
    }

    /// Asks for the instances of the rules that have this helper in their bodies.
    pub fn want(&mut self, helper: &str, arguments: &[TermId]) {
        if let Some(fact) = self.calculus.helper(helper, arguments) {
            self.give(fact);
        }
    }

    fn add_givens(&mut self, is_broad: bool) {
        for &(a, b) in &self.base.equal_literals {
            self.give(self.same(a, b));
        }
        self.outline
            .tops
            .iter()
            .for_each(|&top| self.want("wanted", &[top]));
        // Integers stand for the individuals that nothing names, and show that there are several.
        let samples = if self.round.number == 0 {
            &["0"][..]
        } else {
            &["0", "1", "2"]
        };
        for lexical in samples.iter().filter(|_| is_broad) {
            if let Parsed::Value(value) = datatypes::parse(lexical, Datatype::Integer.iri(), None)
                && let Some(sample) = self.terms.of_value(value)
            {
                self.give(Fact::graph([sample, rdf::TYPE, owl::THING]));
                if *lexical == "0" {
                    self.want("wanted", &[sample]);
                }
            }
        }
    }
}
