//! The data ranges that the values of a property are tested against.
//!
//! `∃P.R` on the left of an inclusion does not become the disjunct `∀P.¬R`, to be guessed for each
//! `R` apart. Its trigger is derived when a value of `P` is found to lie in `R`. The tested ranges
//! cut the values of `P` into regions, and a data node only has to end up in one of them: see
//! [`domains`](crate::direct::tableau::domains).

use hashbrown::HashMap;

use super::concepts::Concept;
use super::roles::Role;
use super::rules::Action;
use super::{Compiler, KnowledgeBase};
use crate::datatypes::SetIndex;

#[derive(Clone, Copy)]
pub(crate) struct Test {
    pub range: Concept,
    /// The atom of whatever has a value of the property in the range.
    pub trigger: Concept,
    /// `∀P⁻.trigger`, which holds of every value in the range.
    pub signal: Concept,
}

/// The tests of one data property.
pub(crate) struct Tests {
    pub role: Role,
    /// Those whose range is one literal, and their positions by that range.
    pub literals: Vec<Test>,
    pub by_literal: HashMap<Concept, usize>,
    /// The others, and an index of their ranges.
    pub sets: Vec<Test>,
    pub index: SetIndex,
    indexed: usize,
}

impl Tests {
    pub fn all(&self) -> impl Iterator<Item = &Test> {
        self.sets.iter().chain(&self.literals)
    }
}

impl KnowledgeBase {
    /// Whether rules can wait for a data value to be in the range.
    pub(super) fn is_testable(&self, range: Concept) -> bool {
        self.options.regions && (self.values_of(range).is_some() || self.concepts.is_atomic(range))
    }
}

impl Compiler<'_> {
    /// Has `trigger` derived wherever a value of `role` is in `range`, whose values are known.
    pub(super) fn add_test(&mut self, role: Role, range: Concept, trigger: Concept) {
        let signal = self.base.concepts.all(role.inverse(), trigger);
        self.reachable.push(signal);
        let test = Test {
            range,
            trigger,
            signal,
        };
        let is_literal = self.base.only_value(range).is_some();
        let tests = self.tests_of(role);
        if is_literal {
            tests.by_literal.insert(range, tests.literals.len());
            tests.literals.push(test);
        } else {
            tests.sets.push(test);
        }
    }

    /// With the first test of a role, an atom that names its tests is put on all its values.
    fn tests_of(&mut self, role: Role) -> &mut Tests {
        let count = self.base.tests.len();
        let position = *self.ranges.tested.entry(role).or_insert(count);
        if position == count {
            self.base.tests.push(Tests {
                role,
                literals: Vec::new(),
                by_literal: HashMap::new(),
                sets: Vec::new(),
                index: SetIndex::default(),
                indexed: 0,
            });
            let is_tested = self.base.concepts.atom();
            let rule = self.rule_mut(is_tested);
            rule.action = Action::Tests(position);
            rule.is_worked_out = true;
            self.pending_ranges.push((role, is_tested));
        }
        &mut self.base.tests[position]
    }

    /// Brings the indexes up to date.
    pub(super) fn index_tests(&mut self) {
        let mut all = std::mem::take(&mut self.base.tests);
        for tests in all.iter_mut().filter(|it| it.indexed < it.sets.len()) {
            let sets = tests.sets.iter().map(|test| {
                let set = self.base.value_set(test.range);
                set.expect("only known sets are tested")
            });
            tests.index = SetIndex::new(sets);
            tests.indexed = tests.sets.len();
        }
        self.base.tests = all;
    }
}
