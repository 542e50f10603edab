//! Deterministic automata over characters, in which each state accepts a set of string lengths.
//!
//! Keeping lengths out of the states is what lets `xsd:maxLength 4000` meet a pattern without 4000
//! copies of it.

use std::hash::Hash;

use hashbrown::HashMap;
use regex_syntax::hir::ClassUnicode;

use super::intervals::Intervals;
use super::{Operation, SetError};
use crate::datatypes::number::Number;
use crate::datatypes::text::CHARACTERS;

/// The most transitions that one automaton may have.
pub(super) const MAX_TRANSITIONS: usize = 1 << 19;

/// The XML characters, cut into classes (letters) that an automaton does not tell apart.
#[derive(Clone, Debug)]
pub(super) struct Alphabet {
    /// The first and last code point of each range, ascending, with its letter.
    ranges: Vec<(u32, u32, usize)>,
    pub letters: usize,
}

/// Gives each new key the next number, and remembers the keys in that order.
pub(super) struct Numbering<K> {
    numbers: HashMap<K, usize>,
    pub keys: Vec<K>,
}

impl<K: Clone + Eq + Hash> Numbering<K> {
    pub fn new() -> Self {
        Self {
            numbers: HashMap::new(),
            keys: Vec::new(),
        }
    }

    pub fn number(&mut self, key: K) -> usize {
        *self.numbers.entry(key).or_insert_with_key(|key| {
            self.keys.push(key.clone());
            self.keys.len() - 1
        })
    }
}

impl Alphabet {
    /// Cuts before each of `starts`, and gives two pieces one letter when their first characters
    /// have the same key. Also returns each letter's key.
    fn cut<K: Clone + Eq + Hash>(
        starts: impl Iterator<Item = u32>,
        key: impl Fn(u32) -> K,
    ) -> (Self, Vec<K>) {
        let mut starts: Vec<u32> = starts.collect();
        starts.sort_unstable();
        starts.dedup();
        let mut letters = Numbering::new();
        let mut ranges = Vec::new();
        for &(first, last) in CHARACTERS {
            let (mut first, last) = (u32::from(first), u32::from(last));
            let inner = starts.partition_point(|&start| start <= first)
                ..starts.partition_point(|&start| start <= last);
            for &end in starts[inner].iter().chain([&(last + 1)]) {
                ranges.push((first, end - 1, letters.number(key(first))));
                first = end;
            }
        }
        (
            Self {
                ranges,
                letters: letters.keys.len(),
            },
            letters.keys,
        )
    }

    pub fn whole() -> Self {
        Self::cut(std::iter::empty(), |_| ()).0
    }

    /// The coarsest alphabet in which each class is a set of letters, and for each letter the
    /// classes that hold it.
    pub fn separating(classes: &[ClassUnicode]) -> (Self, Vec<Vec<bool>>) {
        let ranges = classes.iter().flat_map(ClassUnicode::ranges);
        let holds = |class: &ClassUnicode, point: u32| {
            let next = class
                .ranges()
                .partition_point(|range| u32::from(range.end()) < point);
            class
                .ranges()
                .get(next)
                .is_some_and(|range| u32::from(range.start()) <= point)
        };
        Self::cut(
            ranges.flat_map(|range| [u32::from(range.start()), u32::from(range.end()) + 1]),
            |point| classes.iter().map(|class| holds(class, point)).collect(),
        )
    }

    /// The letter of an XML character.
    fn letter(&self, point: u32) -> usize {
        let after = self.ranges.partition_point(|&(first, _, _)| first <= point);
        let (_, _, letter) = self.ranges[after.saturating_sub(1)];
        letter
    }

    /// How many characters each letter stands for.
    pub fn sizes(&self) -> Vec<u128> {
        let mut sizes = vec![0; self.letters];
        for &(first, last, letter) in &self.ranges {
            sizes[letter] += u128::from(last - first + 1);
        }
        sizes
    }

    /// The least character from `point` up whose letter is `wanted`, with that letter.
    pub fn next_character(
        &self,
        point: u32,
        wanted: impl Fn(usize) -> bool,
    ) -> Option<(char, usize)> {
        let &(first, _, letter) = self
            .ranges
            .iter()
            .find(|&&(_, last, letter)| last >= point && wanted(letter))?;
        Some((char::from_u32(first.max(point))?, letter))
    }
}

/// State 0 is the start, and every state can be reached from it.
#[derive(Clone, Debug)]
pub(super) struct Automaton {
    pub alphabet: Alphabet,
    /// A row of next states for each state, a column for each letter.
    transitions: Vec<usize>,
    /// For each state, the lengths at which a string that ends there is accepted.
    pub accepted: Vec<Intervals>,
}

impl Automaton {
    pub fn of_lengths(lengths: Intervals) -> Self {
        Self {
            alphabet: Alphabet::whole(),
            transitions: vec![0],
            accepted: vec![lengths],
        }
    }

    /// The states that can be reached from `start`.
    pub fn explore<S: Clone + Eq + Hash>(
        alphabet: Alphabet,
        start: S,
        step: impl Fn(&S, usize) -> S,
        accepted: impl Fn(&S) -> Intervals,
    ) -> Result<Self, SetError> {
        let mut states = Numbering::new();
        states.number(start);
        let mut automaton = Self {
            alphabet,
            transitions: Vec::new(),
            accepted: Vec::new(),
        };
        while let Some(state) = states.keys.get(automaton.accepted.len()).cloned() {
            if automaton.transitions.len() > MAX_TRANSITIONS {
                return Err(SetError::TooLarge);
            }
            automaton.transitions.extend(
                (0..automaton.alphabet.letters).map(|letter| states.number(step(&state, letter))),
            );
            automaton.accepted.push(accepted(&state));
        }
        Ok(automaton)
    }

    pub fn row(&self, state: usize) -> &[usize] {
        &self.transitions[state * self.alphabet.letters..][..self.alphabet.letters]
    }

    pub fn contains(&self, text: &str) -> bool {
        let (state, length) = text.chars().fold((0, 0), |(state, length), c| {
            (self.row(state)[self.alphabet.letter(c.into())], length + 1)
        });
        self.accepted[state].contains(&Number::integer(length))
    }

    pub fn complement(&self) -> Self {
        Self {
            accepted: self.accepted.iter().map(Intervals::complement).collect(),
            ..self.clone()
        }
    }

    /// The product automaton, over an alphabet that separates the letters of both.
    pub fn combine(&self, other: &Self, operation: Operation) -> Result<Self, SetError> {
        let starts = self
            .alphabet
            .ranges
            .iter()
            .chain(&other.alphabet.ranges)
            .map(|&(first, _, _)| first);
        let (alphabet, pairs) = Alphabet::cut(starts, |point| {
            (self.alphabet.letter(point), other.alphabet.letter(point))
        });
        Self::explore(
            alphabet,
            (0, 0),
            |&(left, right), letter| {
                let (own, others) = pairs[letter];
                (self.row(left)[own], other.row(right)[others])
            },
            |&(left, right)| self.accepted[left].combine(&other.accepted[right], operation),
        )
    }

    /// For each state, whether some state that accepts anything can be reached from it.
    pub fn live(&self) -> Vec<bool> {
        let mut sources = vec![Vec::new(); self.accepted.len()];
        for (transition, &target) in self.transitions.iter().enumerate() {
            sources[target].push(transition / self.alphabet.letters);
        }
        let mut live: Vec<bool> = self
            .accepted
            .iter()
            .map(|lengths| lengths.as_uniform() != Some(false))
            .collect();
        let mut pending: Vec<usize> = (0..live.len()).filter(|&state| live[state]).collect();
        while let Some(state) = pending.pop() {
            for &source in &sources[state] {
                if !std::mem::replace(&mut live[source], true) {
                    pending.push(source);
                }
            }
        }
        live
    }
}
