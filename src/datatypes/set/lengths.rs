//! The members of an automaton, length by length: whether there are any, how many, and which.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;

use super::automaton::{Automaton, Numbering};
use super::{Count, SetError};
use crate::datatypes::number::Number;

/// The longest member that is ever spelled out.
pub(super) const MAX_LENGTH: usize = 1 << 16;

/// The most transitions that one question may follow.
const MAX_STEPS: usize = 1 << 23;
/// What a length is charged besides its transitions, so that a tiny automaton also runs out.
const STEPS_PER_LENGTH: usize = 8;

/// The length of the longest member.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Longest {
    NoMember,
    Length(BigInt),
    Unbounded,
}

impl Longest {
    fn reaches(&self, length: usize) -> bool {
        *self >= Self::Length(length.into())
    }
}

/// The live states in which strings of each length end. From `cycle_start` on, the sequence repeats
/// for ever.
pub(super) struct StatesByLength<'a> {
    automaton: &'a Automaton,
    live: Vec<bool>,
    states: Vec<Vec<usize>>,
    cycle_start: usize,
}

/// Takes `steps` out of what a question has left.
fn spend(budget: &mut usize, steps: usize) -> Result<(), SetError> {
    *budget = budget.checked_sub(steps).ok_or(SetError::TooLarge)?;
    Ok(())
}

impl<'a> StatesByLength<'a> {
    pub(super) fn of(automaton: &'a Automaton) -> Result<Self, SetError> {
        let live = automaton.live();
        let mut seen = Numbering::new();
        let mut current = vec![0];
        let mut budget = MAX_STEPS;
        loop {
            spend(
                &mut budget,
                STEPS_PER_LENGTH + current.len() * automaton.alphabet.letters,
            )?;
            let mut next: Vec<usize> = current
                .iter()
                .flat_map(|&state| automaton.row(state))
                .copied()
                .filter(|&state| live[state])
                .collect();
            next.sort_unstable();
            next.dedup();
            let known = seen.keys.len();
            let cycle_start = seen.number(current);
            if cycle_start < known {
                return Ok(Self {
                    automaton,
                    live,
                    states: seen.keys,
                    cycle_start,
                });
            }
            current = next;
        }
    }

    pub fn is_empty(&self) -> bool {
        self.longest() == Longest::NoMember
    }

    fn period(&self) -> usize {
        self.states.len() - self.cycle_start
    }

    fn states_at(&self, length: usize) -> &[usize] {
        match length.checked_sub(self.cycle_start) {
            Some(past) => &self.states[self.cycle_start + past % self.period()],
            None => &self.states[length],
        }
    }

    fn accepts(&self, state: usize, length: usize) -> bool {
        self.automaton.accepted[state].contains(&Number::integer(length as i128))
    }

    fn longest(&self) -> Longest {
        let period = BigInt::from(self.period());
        let ending_in = |state: usize, length: usize| {
            if length < self.cycle_start {
                return if self.accepts(state, length) {
                    Longest::Length(length.into())
                } else {
                    Longest::NoMember
                };
            }
            let last_in = |(first, end): (Option<BigInt>, Option<BigInt>)| {
                let Some(end) = end else {
                    return Some(Longest::Unbounded);
                };
                let last = &end - 1u8 - (end - 1u8 - length).mod_floor(&period);
                (last >= first.unwrap_or_default().max(length.into()))
                    .then_some(Longest::Length(last))
            };
            self.automaton.accepted[state]
                .runs()
                .filter_map(last_in)
                .max()
                .unwrap_or(Longest::NoMember)
        };
        let ends = self
            .states
            .iter()
            .enumerate()
            .flat_map(|(length, states)| states.iter().map(move |&s| (s, length)));
        ends.map(|(state, length)| ending_in(state, length))
            .max()
            .unwrap_or(Longest::NoMember)
    }

    /// Counts the ways to reach each state, for one length after another.
    pub(super) fn count(&self) -> Result<Count, SetError> {
        let longest = match self.longest() {
            Longest::NoMember => return Ok(Count::Finite(0)),
            Longest::Unbounded => return Ok(Count::Infinite),
            Longest::Length(longest) => longest,
        };
        let sizes = self.automaton.alphabet.sizes();
        let mut ways = BTreeMap::from([(0, 1u128)]);
        let mut total = 0u128;
        let mut budget = MAX_STEPS;
        for length in 0..=longest.to_usize().unwrap_or(usize::MAX) {
            spend(&mut budget, STEPS_PER_LENGTH + ways.len() * sizes.len())?;
            let mut next = BTreeMap::new();
            for (&state, &count) in &ways {
                if self.accepts(state, length) {
                    total = total.saturating_add(count);
                }
                for (&target, &size) in self.automaton.row(state).iter().zip(&sizes) {
                    if !self.live[target] {
                        continue;
                    }
                    let sum: &mut u128 = next.entry(target).or_default();
                    *sum = sum.saturating_add(count.saturating_mul(size));
                }
            }
            // Once every way is saturated, so is the count of the longest members.
            if total == u128::MAX
                || longest > length.into() && next.values().all(|&count| count == u128::MAX)
            {
                return Ok(Count::Finite(u128::MAX));
            }
            ways = next;
        }
        Ok(Count::Finite(total))
    }

    pub(super) fn members(&self, limit: usize) -> Result<Vec<Box<str>>, SetError> {
        let longest = self.longest();
        let mut members = Vec::new();
        let mut budget = MAX_STEPS;
        for length in (0..).take_while(|&length| longest.reaches(length)) {
            if members.len() == limit {
                break;
            }
            if length > MAX_LENGTH {
                return Err(SetError::TooLarge);
            }
            spend(&mut budget, self.states_at(length).len())?;
            if self
                .states_at(length)
                .iter()
                .any(|&state| self.accepts(state, length))
            {
                self.spell(
                    &self.useful_states(length, &mut budget)?,
                    limit,
                    &mut members,
                );
            }
        }
        Ok(members)
    }

    /// For each position in a member of this length, the states in which the part before it can
    /// end, ascending.
    fn useful_states(
        &self,
        length: usize,
        budget: &mut usize,
    ) -> Result<Vec<Vec<usize>>, SetError> {
        let mut useful = vec![Vec::new(); length + 1];
        useful[length] = self
            .states_at(length)
            .iter()
            .copied()
            .filter(|&state| self.accepts(state, length))
            .collect();
        for position in (0..length).rev() {
            spend(
                budget,
                self.states_at(position).len() * self.automaton.alphabet.letters,
            )?;
            let leads_on = |state: &usize| {
                self.automaton
                    .row(*state)
                    .iter()
                    .any(|target| useful[position + 1].binary_search(target).is_ok())
            };
            useful[position] = self
                .states_at(position)
                .iter()
                .copied()
                .filter(leads_on)
                .collect();
        }
        Ok(useful)
    }

    /// Walks the useful states depth first, so that no branch is a dead end.
    fn spell(&self, useful: &[Vec<usize>], limit: usize, members: &mut Vec<Box<str>>) {
        let mut path: Vec<(char, usize)> = Vec::new();
        let mut least = 0;
        while members.len() < limit {
            let row = self
                .automaton
                .row(path.last().map_or(0, |&(_, state)| state));
            let step = match useful.get(path.len() + 1) {
                Some(next) => self
                    .automaton
                    .alphabet
                    .next_character(least, |letter| next.binary_search(&row[letter]).is_ok()),
                None => {
                    members.push(path.iter().map(|&(character, _)| character).collect());
                    None
                }
            };
            if let Some((character, letter)) = step {
                path.push((character, row[letter]));
                least = 0;
            } else {
                let Some((character, _)) = path.pop() else {
                    return;
                };
                least = u32::from(character) + 1;
            }
        }
    }
}
