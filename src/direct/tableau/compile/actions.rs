//! Works out the rule of each concept.
//!
//! Only concepts that the axioms or a question can put in a label get a rule. The search also
//! derives the negations of failed choices; where those have no rule they serve to find clashes and
//! cost nothing else.

use std::sync::Arc;

use super::Compiler;
use super::automata::Automaton;
use super::concepts::{Concept, Shape};
use super::roles::Role;
use super::rules::{Action, Cost, NumberRestriction, Rule};
use crate::Limit;

/// How many concepts the rules may need. Each automaton state under each filler is one.
const MAX_CONCEPTS: usize = 100_000_000;

impl Compiler<'_> {
    pub(super) fn rule_mut(&mut self, concept: Concept) -> &mut Rule {
        self.cover_all_concepts();
        &mut self.base.rules[concept.index()]
    }

    /// Gives each new concept an empty rule.
    fn cover_all_concepts(&mut self) {
        let count = self.base.concepts.len();
        self.base.rules.resize_with(count, Rule::default);
    }

    /// Gives each concept that has become reachable its rule.
    pub(super) fn work_out_rules(&mut self) -> Result<(), Limit> {
        self.add_ranges()?;
        let mut disjunctions = Vec::new();
        // The universal restrictions on complex roles. Their states are counted before any is made,
        // as it would take many gigabytes to reach the limit.
        let mut paths = Vec::new();
        let mut states = 0;
        while let Some(concept) = self.reachable.pop() {
            self.tick()?;
            if std::mem::replace(&mut self.rule_mut(concept).is_worked_out, true) {
                continue;
            }
            let action = self.action(concept);
            match action {
                Action::Or(_) => disjunctions.push(concept),
                Action::All(role, filler) if self.base.roles.is_complex(role) => {
                    states += self.automaton(role)?.states.len();
                    self.check_room(states)?;
                    paths.push((concept, role, filler));
                }
                _ => {}
            }
            let matters =
                !matches!(action, Action::Nothing) || !self.rule_mut(concept).implies.is_empty();
            self.set_action(concept, action);
            // A graph that is kept may have the concept in a label, with none of this applied.
            if matters && !self.base.concepts.is_atomic(concept) && concept.index() < self.published
            {
                self.base.revision += 1;
            }
        }
        for (concept, role, filler) in paths {
            let (automaton, first) = self.path(role, filler)?;
            let start = Action::Path {
                automaton,
                state: 0,
                first,
            };
            self.set_action(concept, start);
        }
        self.cover_all_concepts();
        self.estimate_costs(&disjunctions)
    }

    fn estimate_costs(&mut self, disjunctions: &[Concept]) -> Result<(), Limit> {
        for &disjunction in disjunctions {
            for disjunct in self.base.disjuncts(disjunction).to_vec() {
                self.tick()?;
                if self.base.rule(disjunct).cost == Cost::Unknown {
                    self.rule_mut(disjunct).cost = self.base.cost(disjunct);
                }
            }
        }
        Ok(())
    }

    pub fn automaton(&mut self, role: Role) -> Result<Arc<Automaton>, Limit> {
        let base = &self.base;
        self.automata.of(role, &base.roles, base.deadline())
    }

    /// Attaches the pending ranges to edges. That of a complex role may have to be carried along
    /// its paths, from each edge that can begin one.
    fn add_ranges(&mut self) -> Result<(), Limit> {
        let mut ranges = std::mem::take(&mut self.pending_ranges);
        ranges.retain(|&(_, concept)| concept != Concept::TOP);
        self.cover_all_concepts();
        for &(role, concept) in &ranges {
            self.base.deadline().check()?;
            self.reachable.push(concept);
            for sub in self.base.roles.subs(role).to_vec() {
                self.add_edge_end(sub, concept);
            }
        }
        for (role, concept) in ranges {
            if self.base.roles.is_complex(role) && !self.is_range_of_last_edges(role, concept)? {
                let (automaton, first) = self.path(role, concept)?;
                for &(role, state) in &automaton.states[0].moves {
                    self.add_edge_end(role, first.after(state));
                }
            }
        }
        Ok(())
    }

    fn add_edge_end(&mut self, role: Role, concept: Concept) {
        let edge_ends = &mut self.base.edge_ends;
        edge_ends.resize_with(edge_ends.len().max(role.index() + 1), Vec::new);
        edge_ends[role.index()].push(concept);
    }

    /// Whether every edge that can end a path for `role` brings `concept` anyway, so that no path
    /// need be followed.
    fn is_range_of_last_edges(&mut self, role: Role, concept: Concept) -> Result<bool, Limit> {
        let automaton = self.automaton(role)?;
        let base = &self.base;
        let moves = automaton.states.iter().flat_map(|state| &state.moves);
        let mut last: Vec<Role> = moves
            .filter(|(_, to)| automaton.states[*to as usize].is_final)
            .map(|&(edge, _)| edge)
            .collect();
        last.sort_unstable();
        last.dedup();
        let brings = |edge| base.consequences(base.at_end_of(edge)).contains(&concept);
        Ok(last
            .into_iter()
            .all(|edge| base.roles.is_sub(edge, role) || brings(edge)))
    }

    /// Makes a concept for each state of `∀role.filler`, and returns the first.
    fn path(&mut self, role: Role, filler: Concept) -> Result<(Arc<Automaton>, Concept), Limit> {
        self.base.deadline().check()?;
        let automaton = self.automaton(role)?;
        self.check_room(automaton.states.len())?;
        let states: Vec<Concept> = automaton
            .states
            .iter()
            .map(|_| self.base.concepts.atom())
            .collect();
        let first = states[0];
        for ((number, state), concept) in (0..).zip(&automaton.states).zip(states) {
            let rule = self.rule_mut(concept);
            rule.is_worked_out = true;
            if state.is_final {
                rule.implies.push(filler);
            }
            if !state.moves.is_empty() {
                let action = Action::Path {
                    automaton: automaton.clone(),
                    state: number,
                    first,
                };
                self.set_action(concept, action);
            }
        }
        Ok((automaton, first))
    }

    /// Each state takes a concept and its negation.
    fn check_room(&self, states: usize) -> Result<(), Limit> {
        if self.base.concepts.len() + 2 * states > MAX_CONCEPTS {
            return Err(Limit::Size(format!(
                "the axioms need more than {MAX_CONCEPTS} concepts"
            )));
        }
        Ok(())
    }

    fn set_action(&mut self, concept: Concept, action: Action) {
        let role_mask = match &action {
            Action::All(role, _) => Role::mask_of(self.base.roles.subs(*role).iter().copied()),
            Action::Path {
                automaton, state, ..
            } => {
                let moves = &automaton.states[*state as usize].moves;
                Role::mask_of(moves.iter().map(|&(role, _)| role))
            }
            _ => 0,
        };
        let rule = self.rule_mut(concept);
        rule.action = action;
        rule.role_mask = role_mask;
    }

    /// A universal restriction is `All` here whatever its role. On a complex role the caller makes
    /// it a `Path`.
    fn action(&mut self, concept: Concept) -> Action {
        let shape = self.base.concepts.shape(concept).clone();
        match (shape, concept.is_negated()) {
            (Shape::Values(_), _) => Action::Values,
            (Shape::Nominal(individual), false) => Action::Nominal(individual),
            (Shape::HasSelf(role), false) => Action::Loop(role),
            (Shape::And(operands), false) => {
                self.reachable.extend(&operands);
                self.rule_mut(concept).implies.extend(operands);
                Action::Nothing
            }
            (Shape::And(operands), true) => {
                self.disjunction(concept, operands.iter().map(|&operand| !operand).collect())
            }
            (Shape::Decided(inner), false) => {
                self.reachable.extend([inner, !inner]);
                Action::Or([!inner, inner].into())
            }
            (Shape::AtLeast(count, role, filler), false) => {
                self.reachable.push(filler);
                Action::AtLeast(NumberRestriction {
                    count,
                    role,
                    filler,
                })
            }
            (Shape::AtLeast(1, role, filler), true) => {
                self.reachable.push(!filler);
                Action::All(role, !filler)
            }
            (Shape::AtLeast(count, role, filler), true) => {
                self.rule_mut(filler).is_counted = true;
                // The choose rule: each neighbour must have the filler or its negation, to be
                // counted.
                if filler != Concept::TOP && !self.base.concepts.is_atomic(filler) {
                    let decided = self.base.concepts.intern(Shape::Decided(filler));
                    let choose = self.base.concepts.all(role, decided);
                    self.reachable.push(choose);
                    self.rule_mut(concept).implies.push(choose);
                }
                Action::AtMost(NumberRestriction {
                    count: count - 1,
                    role,
                    filler,
                })
            }
            _ => Action::Nothing,
        }
    }

    fn disjunction(&mut self, concept: Concept, disjuncts: Vec<Concept>) -> Action {
        self.reachable.extend(&disjuncts);
        for &disjunct in &disjuncts {
            self.rule_mut(!disjunct).narrows.push(concept);
        }
        Action::Or(disjuncts.into())
    }
}
