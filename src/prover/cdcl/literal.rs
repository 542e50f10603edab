//! Propositional literals, which are not RDF's.

use std::ops::Not;

/// An atom or its negation. The lowest bit is the sign, so the two sort next to each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Literal(u32);

impl Literal {
    pub(super) fn of(atom: usize) -> Self {
        Self((atom as u32) << 1)
    }

    pub fn atom(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// Its position in a table with two entries for each atom.
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }

    pub fn is_negative(self) -> bool {
        self.0 & 1 == 1
    }

    /// The literal itself, or its negation.
    pub fn signed(self, holds: bool) -> Self {
        if holds { self } else { !self }
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}
