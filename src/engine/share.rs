//! What it takes for a closure to be one share of a larger one, whose other facts are elsewhere.

use super::fixpoint::Fixpoint;
use super::{Closure, Relation, Settings};
use crate::Limit;
use crate::graph::Dictionary;
use crate::rules::{Fact, Rule};

impl Closure {
    /// Adds facts of any layers, in representatives, and all that follows. The closure must have
    /// [caught up](Closure::catch_up), and after an error is of no further use.
    pub fn add(&mut self, facts: Vec<Fact>, dictionary: &Dictionary) -> Result<(), Limit> {
        Fixpoint::new(self, dictionary, Settings::default()).give(facts)
    }

    /// From now on, nothing follows from these relations being transitive.
    pub fn leave_unclosed(&mut self, relations: Vec<Relation>) {
        self.evaluator.unclosed = relations;
    }

    pub fn fact_count(&self) -> u64 {
        self.state.fact_count
    }

    /// All rules but repeats, and those that rewriting stands in for.
    pub fn active_rules(&self) -> impl Iterator<Item = &Rule> + Clone {
        self.evaluator.active_rules().map(|(_, rule)| rule)
    }
}
