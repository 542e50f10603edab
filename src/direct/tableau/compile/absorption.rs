//! Turns inclusions into rules that fire only where their left side can hold.
//!
//! A trigger for a concept is an atom that the rules derive wherever the concept holds: `∃R.A` gets
//! `T` by `A ⊑ ∀R⁻.T`. For a Horn concept the trigger says as much as the concept, and takes its
//! place. For any other it is only a guard, and the concept's negation stays as a disjunct.

use hashbrown::HashMap;

use super::Compiler;
use super::concepts::{Concept, Shape};
use super::roles::Role;
use crate::Limit;
use crate::stack::with_room;

#[derive(Default)]
pub(super) struct Triggers {
    /// `TOP` where there is none.
    of: HashMap<Concept, Concept>,
    is_horn: HashMap<Concept, bool>,
    /// The atom for each conjunction of two triggers.
    pairs: HashMap<(Concept, Concept), Concept>,
}

impl Compiler<'_> {
    /// Adds `sub ⊑ sup`, as one inclusion for each disjunct of `sub`.
    pub(super) fn include(&mut self, sub: Concept, sup: Concept) -> Result<(), Limit> {
        if sub != sup {
            for negated_disjunct in self.base.concepts.conjuncts(!sub) {
                self.include_conjunction(vec![!negated_disjunct], sup)?;
            }
        }
        Ok(())
    }

    /// Adds that whatever is in all of `subs` is in `sup`.
    pub(super) fn include_conjunction(
        &mut self,
        subs: Vec<Concept>,
        sup: Concept,
    ) -> Result<(), Limit> {
        let sub = self.base.concepts.and(subs);
        if sub == Concept::BOTTOM || sup == Concept::TOP {
            return Ok(());
        }
        if !self.base.options.absorption {
            let clause = self.base.concepts.or([!sub, sup]);
            self.add_global(clause);
            return Ok(());
        }
        let conditions = self.base.concepts.conjuncts(sub);
        let is_horn =
            !conditions.is_empty() && conditions.iter().all(|&condition| self.is_horn(condition));
        for head in self.base.concepts.conjuncts(sup) {
            self.tick()?;
            let is_disjunction = self.base.concepts.conjuncts(!head).len() > 1;
            if is_horn && !is_disjunction {
                let triggers = self.triggers_of(conditions.iter().copied());
                self.add_rule(triggers, head);
            } else {
                let counterexample = self.base.concepts.and([sub, !head]);
                self.forbid(counterexample);
            }
        }
        Ok(())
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
        let conditions = self.base.concepts.conjuncts(concept).into_iter();
        let (horn, rest): (Vec<Concept>, Vec<Concept>) =
            conditions.partition(|&condition| self.is_horn(condition));
        // With Horn conditions to wait for and one other, the head is no disjunction, and so is
        // cheap.
        let needs_guards = rest.len() > 1 || horn.is_empty();
        let guarded = if needs_guards { &rest[..] } else { &[] };
        let triggers = self.triggers_of(horn.iter().chain(guarded).copied());
        let head = !self.base.concepts.and(rest);
        self.add_rule(triggers, head);
    }

    /// Whether rules without a choice can derive an atom exactly where the concept holds.
    pub(super) fn is_horn(&mut self, concept: Concept) -> bool {
        if self.base.concepts.is_atomic(concept) || concept == Concept::TOP {
            return true;
        }
        if let Some(&known) = self.triggers.is_horn.get(&concept) {
            return known;
        }
        let is_horn = with_room(|| match self.base.concepts.shape(concept).clone() {
            Shape::And(operands) if concept.is_negated() => {
                operands.iter().all(|&operand| self.is_horn(!operand))
            }
            _ if concept.is_negated() => false,
            Shape::And(operands) => operands.iter().all(|&operand| self.is_horn(operand)),
            Shape::AtLeast(1, role, filler) if self.base.roles.is_data(role) => {
                filler == Concept::TOP || self.base.is_testable(filler)
            }
            Shape::AtLeast(1, _, filler) => self.is_horn(filler),
            _ => false,
        });
        self.triggers.is_horn.insert(concept, is_horn);
        is_horn
    }

    /// `TOP` if the concept can hold of a node with no atoms and no edges.
    pub(super) fn trigger(&mut self, concept: Concept) -> Concept {
        if self.base.concepts.is_atomic(concept) {
            return concept;
        }
        if let Some(&known) = self.triggers.of.get(&concept) {
            return known;
        }
        let trigger = with_room(|| match self.base.concepts.shape(concept).clone() {
            Shape::And(operands) if concept.is_negated() => {
                let triggers = self.triggers_of(operands.iter().map(|&operand| !operand));
                self.disjoin(triggers)
            }
            _ if concept.is_negated() => Concept::TOP,
            Shape::And(operands) => {
                let triggers = self.triggers_of(operands);
                self.conjoin(triggers)
            }
            Shape::AtLeast(count, role, filler) => self.at_least_trigger(count, role, filler),
            _ => Concept::TOP,
        });
        self.triggers.of.insert(concept, trigger);
        trigger
    }

    fn triggers_of(&mut self, concepts: impl IntoIterator<Item = Concept>) -> Vec<Concept> {
        let concepts = concepts.into_iter();
        concepts.map(|concept| self.trigger(concept)).collect()
    }

    /// An atom that is derived wherever a neighbour by `role` has the filler's trigger.
    fn at_least_trigger(&mut self, count: u32, role: Role, filler: Concept) -> Concept {
        let inner = match self.base.roles.is_data(role) {
            false => self.trigger(filler),
            true if self.base.is_testable(filler) => filler,
            true => Concept::TOP,
        };
        if count > 1 || inner != filler {
            let weaker = self.base.concepts.at_least(1, role, inner);
            return self.trigger(weaker);
        }
        let has_neighbour = self.base.concepts.atom();
        if inner == Concept::TOP {
            self.pending_ranges.push((role.inverse(), has_neighbour));
        } else if self.base.values_of(inner).is_some() {
            self.add_test(role, inner, has_neighbour);
        } else {
            let back = self.base.concepts.all(role.inverse(), has_neighbour);
            self.add_rule(vec![inner], back);
        }
        has_neighbour
    }

    /// An atom that is derived where any of `triggers` is.
    fn disjoin(&mut self, triggers: Vec<Concept>) -> Concept {
        if triggers.contains(&Concept::TOP) {
            return Concept::TOP;
        }
        let any = self.base.concepts.atom();
        for trigger in triggers {
            self.add_rule(vec![trigger], any);
        }
        any
    }

    /// An atom that is derived where all of `triggers` are.
    fn conjoin(&mut self, mut triggers: Vec<Concept>) -> Concept {
        triggers.sort_unstable();
        triggers.dedup();
        let mut so_far = Concept::TOP;
        for next in triggers {
            so_far = self.conjoin_pair(so_far, next);
        }
        so_far
    }

    fn conjoin_pair(&mut self, first: Concept, second: Concept) -> Concept {
        if first == Concept::TOP {
            return second;
        }
        if let Some(&both) = self.triggers.pairs.get(&(first, second)) {
            return both;
        }
        let both = self.base.concepts.atom();
        self.add_rule(vec![first, second], both);
        self.triggers.pairs.insert((first, second), both);
        both
    }

    /// Has `head` derived where all of `triggers` are. A rule waits for two atoms at most, so any
    /// more are conjoined first.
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
