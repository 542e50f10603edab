//! What the concepts of a data node say of its value, for the search and for saturation.
//!
//! The node's ranges give it a [`Domain`]. The [tests](super::compile::regions) of its properties
//! cut that into regions. A test whose range holds the whole domain has passed. If the node has a
//! *spare* value, one that passes no other test, it takes that and nothing need be decided.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use smallvec::{SmallVec, smallvec};

use super::compile::KnowledgeBase;
use super::compile::concepts::Concept;
use super::compile::regions::Test;
use super::compile::rules::Action;
use crate::Limit;
use crate::datatypes::{SetError, Size, ValueSet};

/// The memos are emptied when they hold about this many entries, single values and tests.
const MAX_REMEMBERED: usize = 200_000;
/// Each range that an explanation keeps takes a search. Past this many, it keeps all the rest.
const MAX_SEARCHES: usize = 4;

impl From<SetError> for Limit {
    fn from(error: SetError) -> Self {
        Self::Size(error.to_string())
    }
}

/// The values that a data node may take.
pub(super) struct Domain {
    /// Never used for another domain.
    id: u64,
    pub set: ValueSet,
    pub size: Size,
}

impl Domain {
    pub fn is_empty(&self) -> bool {
        self.size == Size::Finite(0)
    }
}

/// How a domain lies among the ranges of some tests.
pub(super) struct Placement {
    pub passed: Vec<Test>,
    /// How many of its values pass no other test.
    pub spare: Size,
    /// The tests that only some of its values pass. They are all listed if the spare values are
    /// finitely many.
    pub open: Vec<Test>,
}

/// The concepts of a data node that bear on its value.
#[derive(Default)]
pub(super) struct Constraints {
    pub ranges: SmallVec<[Concept; 4]>,
    /// Positions in [`KnowledgeBase::tests`].
    pub tests: SmallVec<[usize; 2]>,
}

impl Constraints {
    pub fn of(base: &KnowledgeBase, label: impl Iterator<Item = Concept>) -> Self {
        let mut constraints = Self::default();
        for concept in label {
            match base.rule(concept).action {
                Action::Values => constraints.ranges.push(concept),
                Action::Tests(position) => constraints.tests.push(position),
                _ => {}
            }
        }
        constraints
    }

    /// The range that is one literal, if there is one.
    pub fn literal(&self, base: &KnowledgeBase) -> Option<Concept> {
        let mut ranges = self.ranges.iter().copied();
        ranges.find(|&range| base.only_value(range).is_some())
    }
}

/// The domains and placements worked out so far.
#[derive(Clone)]
pub(super) struct Domains {
    all: Arc<Domain>,
    /// By a domain, and the ranges that narrow it. A range that takes nothing away leads to the
    /// same domain, so labels that differ only in such ranges share their work.
    narrowed: HashMap<(u64, SmallVec<[Concept; 2]>), Arc<Domain>>,
    placements: HashMap<(u64, SmallVec<[usize; 2]>), Arc<Placement>>,
    made: u64,
    remembered: usize,
}

impl Default for Domains {
    fn default() -> Self {
        let all = Domain {
            id: 0,
            set: ValueSet::all(),
            size: Size::Infinite,
        };
        Self {
            all: Arc::new(all),
            narrowed: HashMap::new(),
            placements: HashMap::new(),
            made: 0,
            remembered: 0,
        }
    }
}

fn set_of(base: &KnowledgeBase, range: Concept) -> ValueSet {
    base.value_set(range).expect("a range has a set of values")
}

impl Domains {
    /// The values that are in all of the ranges.
    pub fn of(&mut self, base: &KnowledgeBase, ranges: &[Concept]) -> Result<Arc<Domain>, Limit> {
        let (excluded, others): (SmallVec<[Concept; 2]>, SmallVec<[Concept; 2]>) = ranges
            .iter()
            .copied()
            .partition(|&range| base.only_value(!range).is_some());
        let mut domain = self.all.clone();
        for range in others {
            domain = self.within(base, domain, range)?;
        }
        if excluded.is_empty() {
            return Ok(domain);
        }
        // There may be thousands of literals to exclude, so they all go in one step.
        self.narrow(base, domain, excluded, |excluded| {
            let values = excluded.iter().filter_map(|&range| base.only_value(!range));
            values.cloned().collect::<ValueSet>().complement()
        })
    }

    /// The part of the domain that is in the range.
    pub fn within(
        &mut self,
        base: &KnowledgeBase,
        domain: Arc<Domain>,
        range: Concept,
    ) -> Result<Arc<Domain>, Limit> {
        self.narrow(base, domain, smallvec![range], |_| set_of(base, range))
    }

    fn narrow(
        &mut self,
        base: &KnowledgeBase,
        domain: Arc<Domain>,
        ranges: SmallVec<[Concept; 2]>,
        set: impl FnOnce(&[Concept]) -> ValueSet,
    ) -> Result<Arc<Domain>, Limit> {
        let key = (domain.id, ranges);
        if let Some(known) = self.narrowed.get(&key) {
            return Ok(known.clone());
        }
        base.deadline().check()?;
        let set = set(&key.1);
        let narrower = if domain.set.is_subset(&set) == Ok(true) {
            domain
        } else {
            let set = domain.set.intersection(&set)?;
            self.made += 1;
            Arc::new(Domain {
                id: self.made,
                size: set.size()?,
                set,
            })
        };
        self.make_room(key.1.len());
        self.narrowed.insert(key, narrower.clone());
        Ok(narrower)
    }

    fn make_room(&mut self, more: usize) {
        self.remembered += more;
        if self.remembered > MAX_REMEMBERED {
            self.narrowed.clear();
            self.placements.clear();
            self.remembered = more;
        }
    }

    /// No value is in `given` and in all of `ranges`. These are the positions of a few of them that
    /// are enough for that, and as early as can be.
    pub fn culprits(
        &mut self,
        base: &KnowledgeBase,
        given: Option<Concept>,
        ranges: &[Concept],
    ) -> Vec<usize> {
        let mut kept = Vec::from_iter(given);
        let mut positions = Vec::new();
        let mut end = ranges.len();
        while end > 0 && positions.len() < MAX_SEARCHES {
            end = self.enough_to_empty(base, &kept, &ranges[..end]);
            if end > 0 {
                end -= 1;
                kept.push(ranges[end]);
                positions.push(end);
            }
        }
        positions.extend(0..end);
        positions
    }

    /// No value is in all of `given` and `more`. This is how many of the first of `more` that
    /// takes. It may be more than the fewest, if a set is past a limit.
    pub fn enough_to_empty(
        &mut self,
        base: &KnowledgeBase,
        given: &[Concept],
        more: &[Concept],
    ) -> usize {
        let leaves_a_value = |&length: &usize| {
            let domain = self.of(base, &[given, &more[..length]].concat());
            !domain.is_ok_and(|domain| domain.is_empty())
        };
        Vec::from_iter(0..more.len()).partition_point(leaves_a_value)
    }

    /// The domain, which must not be empty, among the ranges of the tests.
    pub fn place(
        &mut self,
        base: &KnowledgeBase,
        domain: &Domain,
        tests: &[usize],
    ) -> Result<Arc<Placement>, Limit> {
        let key = (domain.id, SmallVec::from_slice(tests));
        if let Some(known) = self.placements.get(&key) {
            return Ok(known.clone());
        }
        let placement = Arc::new(Placement::of(base, domain, tests)?);
        self.make_room(1 + (placement.passed.len() + placement.open.len()) / 16);
        self.placements.insert(key, placement.clone());
        Ok(placement)
    }
}

impl Placement {
    fn of(base: &KnowledgeBase, domain: &Domain, tests: &[usize]) -> Result<Self, Limit> {
        let tests = || tests.iter().map(|&position| &base.tests[position]);
        let (mut passed, mut open) = (Vec::new(), Vec::new());
        let mut rest = domain.set.clone();
        for tests in tests() {
            for position in tests.index.near_set(&domain.set) {
                base.deadline().check()?;
                let test = tests.sets[position];
                let set = set_of(base, test.range);
                if domain.set.is_subset(&set)? {
                    passed.push(test);
                } else if !domain.set.is_disjoint(&set)? {
                    open.push(test);
                    rest = rest.intersection(&set.complement())?;
                }
            }
        }
        let mut spare = rest.size()?;
        // No number of literals uses up an infinite set.
        if let Size::Finite(count) = &mut spare {
            let mut seen = HashSet::new();
            for &test in tests().flat_map(|tests| &tests.literals) {
                let is_in = |set: &ValueSet| {
                    base.only_value(test.range)
                        .is_some_and(|value| set.contains(value))
                };
                if !is_in(&domain.set) {
                    continue;
                } else if domain.size == Size::Finite(1) {
                    passed.push(test);
                } else {
                    open.push(test);
                    *count -= u64::from(is_in(&rest) && seen.insert(test.range));
                }
            }
        }
        Ok(Self {
            passed,
            spare,
            open,
        })
    }
}

impl KnowledgeBase {
    /// Whether the concept is one of the [`Constraints`].
    pub fn is_constraint(&self, concept: Concept) -> bool {
        matches!(self.rule(concept).action, Action::Values | Action::Tests(_))
    }

    /// Whether the range leaves out the value of `literal`.
    pub fn excludes(&self, range: Concept, literal: Concept) -> bool {
        let both = self.values_of(range).zip(self.only_value(literal));
        both.is_some_and(|(values, value)| values.contains(value) == range.is_negated())
    }

    /// The tests that a literal passes. Literals are too many for a memo, and need none.
    pub fn passed_by(&self, literal: Concept, tests: &[usize]) -> Vec<Test> {
        let mut passed = Vec::new();
        let Some(value) = self.only_value(literal) else {
            return passed;
        };
        for tests in tests.iter().map(|&position| &self.tests[position]) {
            passed.extend(tests.by_literal.get(&literal).map(|&at| tests.literals[at]));
            let near = tests.index.near_value(value).into_iter();
            let near = near.map(|position| tests.sets[position]);
            passed.extend(near.filter(|test| !self.excludes(test.range, literal)));
        }
        passed
    }
}
