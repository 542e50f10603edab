//! Exact procedures for counting, which know nothing of OWL.
//!
//! A [`Program`] is a set of linear inequalities over the natural numbers. [`branching`] solves it,
//! with [`simplex`] for its rational relaxations and [`lattice`] for its equations. [`seating`]
//! solves pigeonhole problems. No floating point is used.

mod branching;
mod lattice;
mod seating;
mod simplex;
#[cfg(test)]
mod tests;

use num_bigint::BigInt;

pub(crate) use self::seating::{Party, overcrowded};

/// Is told how much work was just done, in units of about one multiplication, and may stop it.
pub(crate) type Spend<'a, E> = &'a mut dyn FnMut(usize) -> Result<(), E>;

/// The sum of the terms is at least `least`. A term is a variable and its coefficient, and a
/// variable may have several.
#[derive(Clone, Debug, Default)]
pub(crate) struct Inequality {
    pub terms: Vec<(usize, BigInt)>,
    pub least: BigInt,
}

impl Inequality {
    pub fn at_least<T: Into<BigInt>>(
        terms: impl IntoIterator<Item = (usize, T)>,
        least: impl Into<BigInt>,
    ) -> Self {
        let terms = terms.into_iter();
        Self {
            terms: terms.map(|(at, factor)| (at, factor.into())).collect(),
            least: least.into(),
        }
    }

    pub fn at_most<T: Into<BigInt>>(
        terms: impl IntoIterator<Item = (usize, T)>,
        most: impl Into<BigInt>,
    ) -> Self {
        let terms = terms.into_iter();
        Self::at_least(terms.map(|(at, factor)| (at, -factor.into())), -most.into())
    }
}

/// Inequalities over variables that are natural numbers.
#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    /// By variable. A solution is kept cheap, but need not be the cheapest.
    pub costs: Vec<u32>,
    pub rows: Vec<Inequality>,
    /// The first so many variables are made whole before the others, which are likely to follow.
    pub leading: usize,
}

#[derive(Debug)]
pub(crate) enum Outcome<T = BigInt> {
    /// A value for each variable.
    Solved(Vec<T>),
    Refuted(Refutation),
}

#[derive(Debug)]
pub(crate) struct Refutation {
    /// Rows that have no solution together, in order.
    pub rows: Vec<usize>,
    /// If they have none even in fractions, a positive factor for each. Their sum under those has
    /// no positive coefficient, and yet must be above zero.
    pub factors: Option<Vec<BigInt>>,
}
