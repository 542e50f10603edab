//! Turns inclusions into rules that fire only where their left side can hold.
//!
//! A trigger for a concept is an atom that the rules derive wherever the concept holds: `∃R.A` gets
//! `T` by `A ⊑ ∀R⁻.T`. For a Horn concept the trigger says as much as the concept, and takes its
//! place. For any other it is only a guard, and the concept's negation stays as a disjunct.

use hashbrown::HashMap;

use super::Compiler;
use super::concepts::{Concept, Shape};

#[derive(Default)]
pub(super) struct Triggers {
    /// `TOP` where there is none.
    of: HashMap<Concept, Concept>,
    is_horn: HashMap<Concept, bool>,
    pairs: HashMap<(Concept, Concept), Concept>,
}

impl Compiler<'_> {
    /// Adds `sub ⊑ sup`.
    pub(super) fn include(&mut self, sub: Concept, sup: Concept) {
        if sub != sup {
            for alternative in self.base.concepts.conjuncts(!sub) {
                self.include_conjunction(vec![!alternative], sup);
            }
        }
    }

    pub(super) fn include_conjunction(&mut self, subs: Vec<Concept>, sup: Concept) {
        let sub = self.base.concepts.and(subs);
        if sub == Concept::BOTTOM || sup == Concept::TOP {
            return;
        }
        if !self.base.options.absorption {
            let clause = self.base.concepts.or([!sub, sup]);
            return self.add_global(clause);
        }
        let conditions = self.base.concepts.conjuncts(sub);
        let is_horn =
            !conditions.is_empty() && conditions.iter().all(|&condition| self.is_horn(condition));
        for sup in self.base.concepts.conjuncts(sup) {
            if is_horn && self.base.concepts.conjuncts(!sup).len() <= 1 {
                let triggers = conditions
                    .iter()
                    .map(|&condition| self.trigger(condition))
                    .collect();
                self.add_rule(triggers, sup);
            } else {
                let counterexample = self.base.concepts.and([sub, !sup]);
                self.forbid(counterexample);
            }
        }
    }

    /// Adds `concept ⊑ ⊥`.
    fn forbid(&mut self, concept: Concept) {
        match *self.base.concepts.shape(concept) {
            _ if concept == Concept::BOTTOM => return,
            _ if concept.is_negated() => {}
            Shape::AtLeast(1, role, filler) => return self.pending_ranges.push((role, !filler)),
            Shape::AtLeast(_, role, _) => {
                return self.pending_ranges.push((role.inverse(), !concept));
            }
            _ => {}
        }
        let (horn, rest): (Vec<Concept>, Vec<Concept>) = self
            .base
            .concepts
            .conjuncts(concept)
            .into_iter()
            .partition(|&condition| self.is_horn(condition));
        let needs_guards = rest.len() > 1 || horn.is_empty();
        let guarded = rest.iter().filter(|_| needs_guards);
        let triggers = horn
            .iter()
            .chain(guarded)
            .map(|&condition| self.trigger(condition))
            .collect();
        let head = !self.base.concepts.and(rest);
        self.add_rule(triggers, head);
    }

    pub(super) fn is_horn(&mut self, concept: Concept) -> bool {
        if self.base.concepts.is_atomic(concept) || concept == Concept::TOP {
            return true;
        }
        if let Some(&known) = self.triggers.is_horn.get(&concept) {
            return known;
        }
        let is_horn = match self.base.concepts.shape(concept).clone() {
            Shape::And(operands) if concept.is_negated() => {
                operands.iter().all(|&operand| self.is_horn(!operand))
            }
            _ if concept.is_negated() => false,
            Shape::And(operands) => operands.iter().all(|&operand| self.is_horn(operand)),
            Shape::AtLeast(1, role, filler) if self.base.roles.is_data(role) => {
                filler == Concept::TOP
            }
            Shape::AtLeast(1, _, filler) => self.is_horn(filler),
            _ => false,
        };
        self.triggers.is_horn.insert(concept, is_horn);
        is_horn
    }

    /// `TOP` if the concept can hold of a node with no atoms and no edges.
    fn trigger(&mut self, concept: Concept) -> Concept {
        if self.base.concepts.is_atomic(concept) {
            return concept;
        }
        if let Some(&known) = self.triggers.of.get(&concept) {
            return known;
        }
        let trigger = match self.base.concepts.shape(concept).clone() {
            Shape::And(operands) if concept.is_negated() => {
                let triggers: Vec<Concept> = operands
                    .iter()
                    .map(|&operand| self.trigger(!operand))
                    .collect();
                if triggers.contains(&Concept::TOP) {
                    Concept::TOP
                } else {
                    let any = self.base.concepts.atom();
                    triggers
                        .into_iter()
                        .for_each(|trigger| self.add_rule(vec![trigger], any));
                    any
                }
            }
            _ if concept.is_negated() => Concept::TOP,
            Shape::And(operands) => {
                let triggers = operands
                    .iter()
                    .map(|&operand| self.trigger(operand))
                    .collect();
                self.conjoin(triggers)
            }
            Shape::AtLeast(count, role, filler) => {
                let inner = if self.base.roles.is_data(role) {
                    Concept::TOP
                } else {
                    self.trigger(filler)
                };
                if count > 1 || inner != filler {
                    let weaker = self.base.concepts.at_least(1, role, inner);
                    self.trigger(weaker)
                } else {
                    let has_neighbour = self.base.concepts.atom();
                    if inner == Concept::TOP {
                        self.pending_ranges.push((role.inverse(), has_neighbour));
                    } else {
                        let back = self.base.concepts.all(role.inverse(), has_neighbour);
                        self.add_rule(vec![inner], back);
                    }
                    has_neighbour
                }
            }
            _ => Concept::TOP,
        };
        self.triggers.of.insert(concept, trigger);
        trigger
    }

    /// An atom that is derived where all of `triggers` are.
    fn conjoin(&mut self, mut triggers: Vec<Concept>) -> Concept {
        triggers.sort_unstable();
        triggers.dedup();
        triggers.into_iter().fold(Concept::TOP, |so_far, next| {
            if so_far == Concept::TOP {
                return next;
            }
            self.triggers
                .pairs
                .get(&(so_far, next))
                .copied()
                .unwrap_or_else(|| {
                    let both = self.base.concepts.atom();
                    self.add_rule(vec![so_far, next], both);
                    self.triggers.pairs.insert((so_far, next), both);
                    both
                })
        })
    }

    fn add_rule(&mut self, mut triggers: Vec<Concept>, head: Concept) {
        triggers.retain(|&trigger| trigger != Concept::TOP);
        triggers.sort_unstable();
        triggers.dedup();
        let Some(last) = triggers.pop() else {
            return self.add_global(head);
        };
        self.reachable.push(head);
        let others = match triggers[..] {
            [] => return self.rule_mut(last).implies.push(head),
            [other] => other,
            _ => self.conjoin(triggers),
        };
        self.rule_mut(last).pairs.push((others, head));
        self.rule_mut(others).pairs.push((last, head));
    }

    pub(super) fn add_global(&mut self, concept: Concept) {
        self.reachable.push(concept);
        self.base.globals.push(concept);
    }
}
