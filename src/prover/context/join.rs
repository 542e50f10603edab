//! Conjunctions of patterns, matched without recursion so that a conclusion of any size fits the
//! stack.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::ControlFlow;

use crate::Limit;
use crate::graph::{TermId, Triple};
use crate::limits::Deadline;
use crate::prover::{ANY, Map};
use crate::rules::{Arg, Atom, Fact, Layer};

/// A term, or a variable by its number. Rules have few variables, but a conclusion may have any
/// number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Slot {
    Term(TermId),
    Variable(u32),
}

impl Slot {
    pub fn under(self, binding: &[TermId]) -> TermId {
        match self {
            Self::Term(term) => term,
            Self::Variable(number) => binding.get(number as usize).copied().unwrap_or(ANY),
        }
    }

    pub fn variable(self) -> Option<u32> {
        if let Self::Variable(number) = self {
            Some(number)
        } else {
            None
        }
    }

    pub fn term(self) -> Option<TermId> {
        if let Self::Term(term) = self {
            Some(term)
        } else {
            None
        }
    }

    /// The slot with its variable replaced, if that is bound.
    pub fn filled(self, binding: &[TermId]) -> Self {
        match self.under(binding) {
            ANY => self,
            term => Self::Term(term),
        }
    }
}

impl From<Arg> for Slot {
    fn from(arg: Arg) -> Self {
        match arg {
            Arg::Var(var) => Self::Variable(var.0.into()),
            Arg::Term(term) => Self::Term(term),
        }
    }
}

impl From<TermId> for Slot {
    fn from(term: TermId) -> Self {
        Self::Term(term)
    }
}

/// A fact with variables. A negative layer says that it does not hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Pattern {
    pub layer: Layer,
    pub slots: [Slot; 3],
}

impl From<&Atom> for Pattern {
    fn from(atom: &Atom) -> Self {
        Self {
            layer: atom.layer,
            slots: atom.args.map(Slot::from),
        }
    }
}

impl Pattern {
    pub fn triple(
        subject: impl Into<Slot>,
        predicate: impl Into<Slot>,
        object: impl Into<Slot>,
    ) -> Self {
        Self {
            layer: Layer::GRAPH,
            slots: [subject.into(), predicate.into(), object.into()],
        }
    }

    pub fn signed(self, holds: bool) -> Self {
        if holds {
            self
        } else {
            Self {
                layer: self.layer.negated(),
                ..self
            }
        }
    }

    /// The fact, with [`ANY`] for each variable that is not bound.
    pub fn under(&self, binding: &[TermId]) -> Fact {
        Fact {
            layer: self.layer,
            triple: self.slots.map(|slot| slot.under(binding)),
        }
    }

    pub fn map(&self, change: impl FnMut(Slot) -> Slot) -> Self {
        Self {
            layer: self.layer,
            slots: self.slots.map(change),
        }
    }

    pub fn filled(&self, binding: &[TermId]) -> Self {
        self.map(|slot| slot.filled(binding))
    }

    pub fn variables(&self) -> impl Iterator<Item = u32> + use<> {
        self.slots.into_iter().filter_map(Slot::variable)
    }

    pub fn is_ground(&self) -> bool {
        self.variables().next().is_none()
    }

    /// Binds the variables so that the pattern is the triple, in which [`ANY`] binds nothing. On
    /// failure, some may have been bound.
    pub fn bind(&self, triple: Triple, binding: &mut [TermId]) -> bool {
        self.slots
            .iter()
            .zip(triple)
            .all(|(&slot, term)| match (slot, slot.under(binding)) {
                (Slot::Variable(number), ANY) => {
                    binding[number as usize] = term;
                    true
                }
                (_, known) => known == term || term == ANY,
            })
    }
}

/// One more than the highest variable.
pub(in crate::prover) fn variable_count(patterns: &[Pattern]) -> usize {
    patterns
        .iter()
        .flat_map(Pattern::variables)
        .max()
        .map_or(0, |highest| highest as usize + 1)
}

/// An order in which to match: next is always a pattern with the fewest free variables among those
/// that touch what is bound, and of these the cheapest.
pub(in crate::prover) fn order(
    patterns: &[Pattern],
    bound: impl Iterator<Item = u32>,
    cost: impl Fn(&Pattern) -> u64,
) -> Vec<Pattern> {
    if patterns.len() < 2 {
        return patterns.to_vec();
    }
    let mut users: Map<u32, Vec<usize>> = Map::default();
    for (index, pattern) in patterns.iter().enumerate() {
        pattern
            .variables()
            .for_each(|variable| users.entry(variable).or_default().push(index));
    }
    bound.for_each(|variable| drop(users.remove(&variable)));
    let costs: Vec<u64> = patterns.iter().map(cost).collect();
    let rank = |index: usize, free: &Map<u32, Vec<usize>>| {
        let open = patterns[index]
            .variables()
            .filter(|variable| free.contains_key(variable))
            .count();
        let is_apart = open > 0 && open == patterns[index].variables().count();
        Reverse((
            is_apart,
            if is_apart { 0 } else { open },
            costs[index],
            index,
        ))
    };
    let mut waiting: BinaryHeap<_> = (0..patterns.len())
        .map(|index| rank(index, &users))
        .collect();
    let (mut placed, mut ordered) = (vec![false; patterns.len()], Vec::new());
    while let Some(Reverse((.., index))) = waiting.pop() {
        if !std::mem::replace(&mut placed[index], true) {
            ordered.push(patterns[index]);
            let touched: Vec<usize> = patterns[index]
                .variables()
                .filter_map(|v| users.remove(&v))
                .flatten()
                .collect();
            waiting.extend(touched.into_iter().map(|other| rank(other, &users)));
        }
    }
    ordered
}

/// Calls `found` with each way to extend the binding so that the patterns hold, in their order.
/// `candidates` appends the triples that fit a fact with [`ANY`] in it.
pub(in crate::prover) fn matches(
    patterns: &[Pattern],
    binding: &mut [TermId],
    deadline: Deadline,
    mut candidates: impl FnMut(Fact, &mut Vec<Triple>),
    mut found: impl FnMut(&[TermId]) -> ControlFlow<()>,
) -> Result<(), Limit> {
    // Each frame has the start of its untried triples in `pool`, and its pattern as it stood on
    // entry.
    let (mut frames, mut pool, mut steps) = (Vec::<(usize, Pattern)>::new(), Vec::new(), 0_u32);
    loop {
        if let Some(next) = patterns.get(frames.len()) {
            let start = pool.len();
            frames.push((start, next.filled(binding)));
            candidates(next.under(binding), &mut pool);
            pool[start..].reverse();
        } else if found(binding).is_break() {
            return Ok(());
        }
        loop {
            let Some((start, pattern)) = frames.last() else {
                return Ok(());
            };
            pattern
                .variables()
                .for_each(|variable| binding[variable as usize] = ANY);
            steps = steps.wrapping_add(1);
            if steps % 4096 == 0 {
                deadline.check()?;
            }
            if pool.len() == *start {
                frames.pop();
            } else if pool
                .pop()
                .is_some_and(|triple| pattern.bind(triple, binding))
            {
                break;
            }
        }
    }
}
