//! A cell is the set of the elements that have some concepts, with all that follows from those on
//! the element itself.

use std::collections::BTreeSet;

use super::{Budget, Stop};
use crate::direct::tableau::compile::concepts::{Concept, Individual};
use crate::direct::tableau::compile::roles::Role;
use crate::direct::tableau::compile::rules::{Action, NumberRestriction};
use crate::direct::tableau::compile::{Assertion, KnowledgeBase};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sense {
    AtLeast,
    AtMost,
    /// The element must be its own neighbour.
    Loop,
}

/// What each element of a cell must have of neighbours by an object property.
#[derive(Clone, Copy)]
pub(super) struct Quota {
    pub sense: Sense,
    pub count: u32,
    pub role: Role,
    pub filler: Concept,
}

#[derive(Clone, Default)]
pub(super) struct Cell {
    label: BTreeSet<Concept>,
    /// The disjunctions that have two disjuncts left, and none that holds.
    open: Vec<Concept>,
    pub quotas: Vec<Quota>,
    pub universals: Vec<Concept>,
    /// Its first nominal. With one, it has one element at most.
    pub nominal: Option<Concept>,
    pub needs_data: bool,
}

impl Cell {
    pub fn has(&self, concept: Concept) -> bool {
        concept == Concept::TOP || self.label.contains(&concept)
    }

    /// Whether the two are of one individual, so that only one of them is inhabited.
    pub fn is_alternative_to(&self, other: &Self) -> bool {
        let shares = |a: &Self, b: &Self| a.nominal.is_some_and(|nominal| b.has(nominal));
        shares(self, other) || shares(other, self)
    }

    pub fn has_open_disjunction(&self) -> bool {
        !self.open.is_empty()
    }

    pub fn label(&self) -> Vec<Concept> {
        self.label.iter().copied().collect()
    }

    fn require(&mut self, sense: Sense, count: u32, role: Role, filler: Concept) {
        self.quotas.push(Quota {
            sense,
            count,
            role,
            filler,
        });
    }
}

/// The rules of the knowledge base, with the assertions as rules of the nominals.
pub(super) struct Rules<'a> {
    pub base: &'a KnowledgeBase,
    /// By individual, its concepts, and its edges with the nominals that they lead to.
    concepts: Vec<Vec<Concept>>,
    edges: Vec<Vec<(Role, Concept)>>,
}

impl<'a> Rules<'a> {
    pub fn new(base: &'a KnowledgeBase, further: &[(Individual, Concept)]) -> Self {
        let mut concepts = vec![Vec::new(); base.individuals.len()];
        let mut edges = vec![Vec::new(); base.individuals.len()];
        let nominal = |Individual(at): Individual| base.individuals[at as usize].nominal;
        for assertion in &base.assertions {
            match *assertion {
                Assertion::Is(subject, concept) => concepts[subject.0 as usize].push(concept),
                Assertion::Edge(from, role, to) => edges[from.0 as usize].push((role, nominal(to))),
                Assertion::Different(ref members) => {
                    for (position, member) in members.iter().enumerate() {
                        let others = members[..position].iter().chain(&members[position + 1..]);
                        concepts[member.0 as usize].extend(others.map(|&other| !nominal(other)));
                    }
                }
            }
        }
        for &(subject, concept) in further {
            concepts[subject.0 as usize].push(concept);
        }
        Self {
            base,
            concepts,
            edges,
        }
    }

    /// The nominals of the individuals. That of the hub is left out if nothing leads to it.
    pub fn nominals(&self) -> Vec<Concept> {
        let base = self.base;
        let hub = base.individuals[0].nominal;
        let leads_to_hub = |&global: &Concept| matches!(base.rule(global).action, Action::AtLeast(demand) if demand.filler == hub);
        let is_used = base.globals.iter().any(leads_to_hub);
        let individuals = base.individuals.iter().skip(usize::from(!is_used));
        individuals.map(|individual| individual.nominal).collect()
    }

    /// The cell of all elements; `None` if there can be none.
    pub fn everything(&self, budget: &mut Budget) -> Result<Option<Cell>, Stop> {
        self.close(Cell::default(), self.base.globals.clone(), budget)
    }

    /// The part of the cell that has the concept; `None` if that is plainly empty.
    pub fn with(
        &self,
        cell: &Cell,
        concept: Concept,
        budget: &mut Budget,
    ) -> Result<Option<Cell>, Stop> {
        self.with_all(cell, vec![concept], budget)
    }

    pub fn with_all(
        &self,
        cell: &Cell,
        concepts: Vec<Concept>,
        budget: &mut Budget,
    ) -> Result<Option<Cell>, Stop> {
        budget.spend(cell.label.len())?;
        self.close(cell.clone(), concepts, budget)
    }

    /// How many elements the cell has at most, if it is within an enumeration.
    pub fn room(&self, cell: &Cell) -> Option<usize> {
        let is_nominal = |&it: &Concept| matches!(self.base.rule(it).action, Action::Nominal(_));
        let listed = |&disjunction: &Concept| {
            let disjuncts = self.base.disjuncts(disjunction).iter();
            let left = disjuncts.filter(|&&disjunct| !cell.has(!disjunct));
            left.clone().all(is_nominal).then(|| left.count())
        };
        let single = cell.nominal.map(|_| 1);
        cell.open.iter().filter_map(listed).chain(single).min()
    }

    /// The cheapest disjunct of the cell's first open disjunction.
    pub fn open_disjunct(&self, cell: &Cell) -> Option<Concept> {
        let disjuncts = self.base.disjuncts(*cell.open.first()?).iter().copied();
        let open = disjuncts.filter(|&disjunct| !cell.has(!disjunct));
        open.min_by_key(|&disjunct| self.base.rule(disjunct).cost)
    }

    fn close(
        &self,
        mut cell: Cell,
        mut pending: Vec<Concept>,
        budget: &mut Budget,
    ) -> Result<Option<Cell>, Stop> {
        while !pending.is_empty() {
            while let Some(concept) = pending.pop() {
                budget.spend(1)?;
                if cell.has(!concept) {
                    return Ok(None);
                }
                if !cell.has(concept) {
                    self.add(&mut cell, concept, &mut pending);
                }
            }
            for disjunction in std::mem::take(&mut cell.open) {
                let disjuncts = self.base.disjuncts(disjunction);
                budget.spend(disjuncts.len())?;
                let mut left = disjuncts.iter().filter(|&&disjunct| !cell.has(!disjunct));
                match (left.next(), left.next()) {
                    _ if disjuncts.iter().any(|&disjunct| cell.has(disjunct)) => {}
                    (None, _) => return Ok(None),
                    (Some(&last), None) => pending.push(last),
                    _ => cell.open.push(disjunction),
                }
            }
        }
        Ok(Some(cell))
    }

    fn add(&self, cell: &mut Cell, concept: Concept, pending: &mut Vec<Concept>) {
        let (base, rule) = (self.base, self.base.rule(concept));
        cell.label.insert(concept);
        pending.extend(rule.implies.iter().chain(base.domain_of(concept)));
        let pairs = rule.pairs.iter().filter(|&&(partner, _)| cell.has(partner));
        pending.extend(pairs.map(|&(_, implied)| implied));
        match rule.action {
            Action::Nothing | Action::Values | Action::Tests(_) => {}
            Action::Or(_) => cell.open.push(concept),
            Action::AtLeast(demand) if base.roles.is_data(demand.role) => cell.needs_data = true,
            Action::AtMost(bound) if base.roles.is_data(bound.role) => {}
            Action::AtLeast(NumberRestriction {
                count,
                role,
                filler,
            }) => cell.require(Sense::AtLeast, count, role, filler),
            Action::AtMost(NumberRestriction {
                count,
                role,
                filler,
            }) => cell.require(Sense::AtMost, count, role, filler),
            Action::Loop(role) => cell.require(Sense::Loop, 1, role, Concept::TOP),
            Action::All(..) | Action::Path { .. } => cell.universals.push(concept),
            Action::Nominal(Individual(position)) => {
                cell.nominal.get_or_insert(concept);
                pending.extend(&self.concepts[position as usize]);
                for &(role, target) in &self.edges[position as usize] {
                    cell.require(Sense::AtLeast, 1, role, target);
                }
            }
        }
    }
}
