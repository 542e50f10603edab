//! The concepts by which the classifier reads a model.
//!
//! A *probe* is an atom that stands for another concept, and that no axiom uses. Its negation
//! brings that of the concept, while the probe itself brings nothing. So denying it is a test, and
//! a denial that fails leaves no work behind. Unlike other atoms, a probe may hold where it is not
//! in the label, but only if its *guard* is.

use super::concepts::{Concept, Individual, Shape};
use super::roles::Role;
use super::rules::{Action, Cost};
use super::{Assertion, Class, Compiler, KnowledgeBase};
use crate::Limit;
use crate::direct::model::{Axiom, ClassExpression, DataRange};
use crate::graph::TermId;

impl KnowledgeBase {
    /// What is in the label wherever the atom holds: the guard of a probe, or else the atom itself.
    pub fn guard(&self, atom: Concept) -> Concept {
        self.guards.get(&atom).copied().unwrap_or(atom)
    }

    pub fn term(&self, Individual(position): Individual) -> TermId {
        self.individuals[position as usize].term
    }

    pub fn named_individuals(&self) -> impl Iterator<Item = Individual> {
        let entries = (0..).map(Individual).zip(&self.individuals);
        entries.filter_map(|(individual, entry)| entry.is_named.then_some(individual))
    }

    /// The roles of all the edges that a graph can get by the rules so far, in one direction.
    pub fn edge_roles(&self) -> impl Iterator<Item = Role> {
        let made = self.rules.iter().filter_map(|rule| match rule.action {
            Action::AtLeast(restriction) => Some(restriction.role),
            Action::Loop(role) => Some(role),
            _ => None,
        });
        let asserted = self.assertions.iter().filter_map(|one| match *one {
            Assertion::Edge(_, role, _) => Some(role),
            _ => None,
        });
        made.chain(asserted)
    }
}

impl Compiler<'_> {
    /// Makes every named class readable off a node that has [`KnowledgeBase::observed`]. A class
    /// that was replaced by its definition is recognised on such nodes only, so that no other node
    /// pays for the disjunction it needs. Its atom becomes a probe.
    pub fn observe(&mut self) -> Result<(), Limit> {
        if self.base.observed != Concept::TOP {
            return Ok(());
        }
        let is_replaced = |class: &Class| class.atom != class.meaning;
        if self.base.classes.iter().any(is_replaced) {
            self.base.observed = self.base.concepts.atom();
        }
        for position in 0..self.base.classes.len() {
            let Class { atom, meaning, .. } = self.base.classes[position];
            if atom != meaning {
                self.base.revision += 1;
                self.rule_mut(atom).cost = Cost::LastResort;
                self.reachable.push(meaning);
                let members = self.base.concepts.and([self.base.observed, meaning]);
                self.include(members, atom)?;
                let guard = if self.base.options.absorption {
                    self.trigger(meaning)
                } else {
                    Concept::TOP
                };
                self.make_probe(atom, meaning, guard);
            }
        }
        self.finish()
    }

    /// A probe for each class, with no guard.
    pub fn probes(&mut self, classes: &[ClassExpression]) -> Result<Vec<Concept>, Limit> {
        let mut probes = Vec::with_capacity(classes.len());
        for class in classes {
            self.tick()?;
            let (meaning, probe) = (self.concept(class)?, self.base.concepts.atom());
            self.make_probe(probe, meaning, Concept::TOP);
            probes.push(probe);
        }
        self.finish()?;
        Ok(probes)
    }

    /// `∃role.filler` for each role, or its negation. No graph so far has these concepts, and so
    /// none is outdated by their rules.
    pub fn existentials(
        &mut self,
        roles: impl IntoIterator<Item = Role>,
        filler: Concept,
        is_negated: bool,
    ) -> Result<Vec<Concept>, Limit> {
        let make = |role| {
            let concept = self.base.concepts.fresh(Shape::AtLeast(1, role, filler));
            if is_negated { !concept } else { concept }
        };
        let concepts: Vec<Concept> = roles.into_iter().map(make).collect();
        self.reachable.extend(&concepts);
        self.finish()?;
        Ok(concepts)
    }

    /// The range of each literal alone. Those with the same value get the same.
    pub fn literals(&mut self, literals: &[TermId]) -> Result<Vec<Concept>, Limit> {
        let range = |&literal| self.range(&DataRange::OneOf(vec![literal]));
        let ranges = literals.iter().map(range).collect::<Result<_, _>>()?;
        self.finish()?;
        Ok(ranges)
    }

    /// A compiler for other axioms, under the same options and limits.
    pub fn beside(&self, axioms: &[&Axiom]) -> Result<Self, Limit> {
        let base = &self.base;
        Self::new(axioms, self.dictionary, base.options, base.deadline())
    }

    fn make_probe(&mut self, atom: Concept, meaning: Concept, guard: Concept) {
        self.reachable.push(!meaning);
        self.rule_mut(!atom).implies.push(!meaning);
        self.base.guards.insert(atom, guard);
    }
}
