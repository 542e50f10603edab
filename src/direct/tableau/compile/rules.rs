//! What each concept asks of a node that has it in its label.
//!
//! Only concepts that the axioms or a question can put in a label get a rule. The search also
//! derives the negations of failed choices; where those have no rule they serve to find clashes and
//! cost nothing else.

use std::sync::Arc;

use super::automata::Automaton;
use super::concepts::{Concept, Individual, Shape};
use super::roles::Role;
use super::{Compiler, KnowledgeBase};
use crate::Limit;

/// How many concepts the rules may need. Each automaton state under each filler is one.
const MAX_CONCEPTS: usize = 100_000_000;

/// A number restriction.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Count {
    pub count: u32,
    pub role: Role,
    pub filler: Concept,
}

#[derive(Debug, Default)]
pub(crate) enum Action {
    #[default]
    Nothing,
    Or(Box<[Concept]>),
    AtLeast(Count),
    /// The count is never zero.
    AtMost(Count),
    /// A universal restriction on a simple role.
    All(Role, Concept),
    /// A state of the automaton of a universal restriction. State `n` is the concept
    /// `first.after(n)`.
    Path {
        automaton: Arc<Automaton>,
        state: u32,
        first: Concept,
    },
    Nominal(Individual),
    Loop(Role),
    Values,
}

/// A guess at how much work choosing a disjunct brings, least first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Cost {
    /// The concept is not a disjunct.
    #[default]
    Unknown,
    /// It only rules something out.
    Restrictive,
    Local,
    /// It leads to about this many successors or merges.
    Generating(u8),
    /// Its presence would have to be confirmed by a further test.
    LastResort,
}

#[derive(Debug, Default)]
pub(crate) struct Rule {
    pub action: Action,
    pub implies: Vec<Concept>,
    /// Another concept, and what the two imply together.
    pub pairs: Vec<(Concept, Concept)>,
    /// The disjunctions that lose a disjunct to this concept.
    pub narrows: Vec<Concept>,
    /// Some at-most restriction counts the neighbours that have this concept.
    pub is_counted: bool,
    /// The letters of the roles that a universal restriction can send something along.
    pub letters: u64,
    pub cost: Cost,
    is_worked_out: bool,
}

impl KnowledgeBase {
    pub fn rule(&self, concept: Concept) -> &Rule {
        &self.rules[concept.index()]
    }

    /// What holds at the end of every edge with this role.
    pub fn at_end_of(&self, role: Role) -> &[Concept] {
        self.edge_ends.get(role.index()).map_or(&[], Vec::as_slice)
    }

    /// What a universal restriction sends along an edge with this role.
    #[inline]
    pub fn across(&self, universal: Concept, role: Role) -> Option<Concept> {
        let rule = self.rule(universal);
        match &rule.action {
            _ if rule.letters & role.letter() == 0 => None,
            Action::All(restricted, filler) => {
                self.roles.is_sub(role, *restricted).then_some(*filler)
            }
            Action::Path {
                automaton,
                state,
                first,
            } => automaton.next(*state, role).map(|next| first.after(next)),
            _ => None,
        }
    }

    /// The concepts, and the nearest of those that they plainly imply on the same node.
    fn consequences(&self, concepts: &[Concept]) -> Vec<Concept> {
        let mut found = concepts.to_vec();
        let mut next = 0;
        while let Some(&concept) = found
            .get(next)
            .filter(|_| found.len() < concepts.len() + 64)
        {
            for &implied in self
                .rule(concept)
                .implies
                .iter()
                .chain(self.domain_of(concept))
                .take(64)
            {
                found.extend((!found.contains(&implied)).then_some(implied));
            }
            next += 1;
        }
        found
    }

    /// What an at-least restriction implies by the domain of its role, before any successor is
    /// made.
    pub fn domain_of(&self, concept: Concept) -> &[Concept] {
        match self.rule(concept).action {
            Action::AtLeast(Count { role, .. }) => self.at_end_of(role.inverse()),
            _ => &[],
        }
    }

    fn cost(&self, disjunct: Concept) -> Cost {
        let generates = |concept: &Concept| match self.rule(*concept).action {
            Action::AtLeast(Count { role, .. }) => !self.roles.is_data(role),
            Action::Nominal(_) => true,
            _ => false,
        };
        match self
            .consequences(&[disjunct])
            .into_iter()
            .filter(generates)
            .count()
        {
            0 if disjunct.is_negated() && !matches!(self.rule(disjunct).action, Action::Or(_)) => {
                Cost::Restrictive
            }
            0 => Cost::Local,
            count => Cost::Generating(count.ilog2() as u8),
        }
    }

    /// The parts of a concept whose action is `AtLeast` or `AtMost`.
    pub fn count(&self, restriction: Concept) -> Count {
        match self.rule(restriction).action {
            Action::AtLeast(count) | Action::AtMost(count) => count,
            _ => unreachable!("only number restrictions are listed as such"),
        }
    }

    /// The disjuncts of a concept whose action is `Or`.
    pub fn disjuncts(&self, disjunction: Concept) -> &[Concept] {
        match &self.rule(disjunction).action {
            Action::Or(disjuncts) => disjuncts,
            _ => unreachable!("only disjunctions are listed as such"),
        }
    }
}

impl Compiler<'_> {
    pub(super) fn rule_mut(&mut self, concept: Concept) -> &mut Rule {
        self.base
            .rules
            .resize_with(self.base.concepts.len(), Rule::default);
        &mut self.base.rules[concept.index()]
    }

    pub(super) fn work_out_rules(&mut self) -> Result<(), Limit> {
        self.add_ranges()?;
        // The states are counted before any is made, as it would take many gigabytes to reach their
        // limit.
        let (mut disjunctions, mut paths, mut states) = (Vec::new(), Vec::new(), 0);
        while let Some(concept) = self.reachable.pop() {
            self.tick()?;
            if !std::mem::replace(&mut self.rule_mut(concept).is_worked_out, true) {
                let action = self.action(concept);
                disjunctions.extend(matches!(action, Action::Or(_)).then_some(concept));
                if let Action::All(role, filler) = action
                    && self.base.roles.is_complex(role)
                {
                    states += self
                        .automata
                        .of(role, &self.base.roles, self.base.deadline())?
                        .0
                        .len();
                    self.check_room(states)?;
                    paths.push((concept, role, filler));
                }
                let matters = !matches!(action, Action::Nothing)
                    || !self.rule_mut(concept).implies.is_empty();
                self.set_action(concept, action);
                let is_atomic = self.base.concepts.is_atomic(concept);
                self.base.revision +=
                    u32::from(matters && !is_atomic && concept.index() < self.published);
            }
        }
        for (concept, role, filler) in paths {
            let (automaton, first) = self.path(role, filler)?;
            self.set_action(
                concept,
                Action::Path {
                    automaton,
                    state: 0,
                    first,
                },
            );
        }
        self.base
            .rules
            .resize_with(self.base.concepts.len(), Rule::default);
        for disjunction in disjunctions {
            self.base.deadline().check()?;
            for disjunct in self.base.disjuncts(disjunction).to_vec() {
                if self.base.rule(disjunct).cost == Cost::Unknown {
                    self.rule_mut(disjunct).cost = self.base.cost(disjunct);
                }
            }
        }
        Ok(())
    }

    fn add_ranges(&mut self) -> Result<(), Limit> {
        let mut ranges = std::mem::take(&mut self.pending_ranges);
        ranges.retain(|&(_, concept)| concept != Concept::TOP);
        self.base
            .rules
            .resize_with(self.base.concepts.len(), Rule::default);
        for &(role, concept) in &ranges {
            self.base.deadline().check()?;
            self.reachable.push(concept);
            self.base
                .roles
                .subs(role)
                .to_vec()
                .into_iter()
                .for_each(|sub| self.add_edge_end(sub, concept));
        }
        for (role, concept) in ranges {
            if self.base.roles.is_complex(role) && !self.is_range_of_last_edges(role, concept)? {
                let (automaton, first) = self.path(role, concept)?;
                automaton.0[0]
                    .moves
                    .iter()
                    .for_each(|&(role, state)| self.add_edge_end(role, first.after(state)));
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
        let base = &self.base;
        let automaton = self.automata.of(role, &base.roles, base.deadline())?;
        let moves = automaton.0.iter().flat_map(|state| &state.moves);
        let mut last: Vec<Role> = moves
            .filter(|(_, to)| automaton.0[*to as usize].is_final)
            .map(|one| one.0)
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
        let automaton = self
            .automata
            .of(role, &self.base.roles, self.base.deadline())?;
        self.check_room(automaton.0.len())?;
        let states: Vec<Concept> = automaton
            .0
            .iter()
            .map(|_| self.base.concepts.atom())
            .collect();
        let first = states[0];
        for ((number, state), concept) in (0..).zip(&automaton.0).zip(states) {
            let rule = self.rule_mut(concept);
            rule.is_worked_out = true;
            rule.implies.extend(state.is_final.then_some(filler));
            if !state.moves.is_empty() {
                self.set_action(
                    concept,
                    Action::Path {
                        automaton: automaton.clone(),
                        state: number,
                        first,
                    },
                );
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
        let letters = match &action {
            Action::All(role, _) => self
                .base
                .roles
                .subs(*role)
                .iter()
                .fold(0, |all, sub| all | sub.letter()),
            Action::Path {
                automaton, state, ..
            } => automaton.0[*state as usize]
                .moves
                .iter()
                .fold(0, |all, (role, _)| all | role.letter()),
            _ => 0,
        };
        let rule = self.rule_mut(concept);
        (rule.action, rule.letters) = (action, letters);
    }

    /// A universal restriction is `All` here whatever its role. On a complex role the caller makes
    /// it a `Path`.
    fn action(&mut self, concept: Concept) -> Action {
        match (
            self.base.concepts.shape(concept).clone(),
            concept.is_negated(),
        ) {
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
                Action::AtLeast(Count {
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
                if filler != Concept::TOP && !self.base.concepts.is_atomic(filler) {
                    let decided = self.base.concepts.intern(Shape::Decided(filler));
                    let choose = self.base.concepts.all(role, decided);
                    self.reachable.push(choose);
                    self.rule_mut(concept).implies.push(choose);
                }
                Action::AtMost(Count {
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
        disjuncts
            .iter()
            .for_each(|&disjunct| self.rule_mut(!disjunct).narrows.push(concept));
        Action::Or(disjuncts.into())
    }
}
