//! Facts with variables. A *binding* has a term for each variable by its number, or [`ANY`].

use crate::graph::{TermId, Triple};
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
        match self {
            Self::Variable(number) => Some(number),
            Self::Term(_) => None,
        }
    }

    pub fn term(self) -> Option<TermId> {
        match self {
            Self::Term(term) => Some(term),
            Self::Variable(_) => None,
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

    /// The pattern itself, or its negation.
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

    /// The triple, with [`ANY`] for each variable.
    pub fn constants(&self) -> Triple {
        self.under(&[]).triple
    }

    /// [`ANY`] if it is a variable.
    pub fn predicate(&self) -> TermId {
        self.slots[1].under(&[])
    }

    /// Whether its constants agree with the triple, in which [`ANY`] agrees with all.
    pub fn fits(&self, triple: Triple) -> bool {
        let agrees = |(slot, term): (&Slot, TermId)| {
            term == ANY || slot.term().is_none_or(|constant| constant == term)
        };
        self.slots.iter().zip(triple).all(agrees)
    }

    /// Binds the variables so that the pattern is the triple, in which [`ANY`] binds nothing. On
    /// failure, some may have been bound.
    pub fn bind(&self, triple: Triple, binding: &mut [TermId]) -> bool {
        for (&slot, term) in self.slots.iter().zip(triple) {
            match (slot, slot.under(binding)) {
                (Slot::Variable(number), ANY) => binding[number as usize] = term,
                (_, known) if known == term || term == ANY => {}
                _ => return false,
            }
        }
        true
    }
}

/// One more than the highest variable.
pub(crate) fn variable_count(patterns: &[Pattern]) -> usize {
    let highest = patterns.iter().flat_map(Pattern::variables).max();
    highest.map_or(0, |highest| highest as usize + 1)
}

/// For each variable, the positions of the patterns that have it.
pub(crate) fn users_of_variables(patterns: &[Pattern]) -> Map<u32, Vec<usize>> {
    let mut users: Map<u32, Vec<usize>> = Map::default();
    for (position, pattern) in patterns.iter().enumerate() {
        for variable in pattern.variables() {
            users.entry(variable).or_default().push(position);
        }
    }
    users
}

/// The patterns with their variables numbered by first use.
pub(crate) fn renumbered(patterns: &[Pattern]) -> Vec<Pattern> {
    let mut numbers: Map<u32, u32> = Map::default();
    let mut renumber = |slot: Slot| {
        let next = numbers.len() as u32;
        slot.variable().map_or(slot, |variable| {
            Slot::Variable(*numbers.entry(variable).or_insert(next))
        })
    };
    patterns
        .iter()
        .map(|pattern| pattern.map(&mut renumber))
        .collect()
}
