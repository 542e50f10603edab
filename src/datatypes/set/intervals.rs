//! Finite unions of intervals of the real line.

use std::cmp::Ordering;

use num_bigint::BigInt;

use super::Operation;
use crate::datatypes::Facet;
use crate::datatypes::number::Number;

/// A place between numbers: just before or just after `at`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Cut {
    pub at: Number,
    pub after: bool,
}

impl Cut {
    /// The least integer past the cut.
    pub fn next_integer(&self) -> BigInt {
        if self.after {
            self.at.big().floor().to_integer() + 1
        } else {
            self.at.big().ceil().to_integer()
        }
    }
}

/// Going up the line, membership starts as `from_start` and changes at each of the ascending
/// `cuts`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Intervals {
    from_start: bool,
    cuts: Vec<Cut>,
}

impl Intervals {
    pub fn uniform(inside: bool) -> Self {
        Self {
            from_start: inside,
            cuts: Vec::new(),
        }
    }

    /// From `least` to `greatest`, both included; the ends of `i128` stand for no bound.
    pub fn between(least: i128, greatest: i128) -> Self {
        let ends = [(least, false), (greatest, true)]
            .into_iter()
            .filter(|&(end, _)| end != i128::MIN && end != i128::MAX);
        let cuts = ends
            .map(|(end, after)| Cut {
                at: Number::integer(end),
                after,
            })
            .collect();
        Self {
            from_start: least == i128::MIN,
            cuts,
        }
    }

    /// What a bound or a length facet admits when everything from `first` to `last` is equal to its
    /// value.
    pub fn admitted(facet: Facet, first: Number, last: Number) -> Self {
        Self::around(
            first,
            last,
            [Ordering::Less, Ordering::Equal, Ordering::Greater].map(|order| facet.admits(order)),
        )
    }

    /// Membership below `first`, from `first` to `last`, and above `last`.
    pub fn around(first: Number, last: Number, [below, within, above]: [bool; 3]) -> Self {
        let lower = (below != within).then_some(Cut {
            at: first,
            after: false,
        });
        let upper = (within != above).then_some(Cut {
            at: last,
            after: true,
        });
        Self {
            from_start: below,
            cuts: lower.into_iter().chain(upper).collect(),
        }
    }

    /// Whether this is the whole line or nothing, and which.
    pub fn as_uniform(&self) -> Option<bool> {
        self.cuts.is_empty().then_some(self.from_start)
    }

    pub fn contains(&self, number: &Number) -> bool {
        let passed = self.cuts.partition_point(|cut| {
            if cut.after {
                cut.at < *number
            } else {
                cut.at <= *number
            }
        });
        self.from_start != (passed % 2 == 1)
    }

    /// Whether some number is in both. The time is that of one search in `other` for each span.
    pub fn meets(&self, other: &Self) -> bool {
        self.spans().any(|(lower, upper)| {
            let passed = other.cuts.partition_point(|cut| Some(cut) <= lower);
            let next = other.cuts.get(passed);
            other.from_start != (passed % 2 == 1)
                || next.is_some_and(|next| upper.is_none_or(|upper| next < upper))
        })
    }

    pub fn complement(&self) -> Self {
        Self {
            from_start: !self.from_start,
            cuts: self.cuts.clone(),
        }
    }

    pub fn intersection(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a && b)
    }

    pub fn combine(&self, other: &Self, operation: Operation) -> Self {
        let (mut in_left, mut in_right) = (self.from_start, other.from_start);
        let mut combined = Self::uniform(operation(in_left, in_right));
        let (mut left, mut right) = (self.cuts.iter().peekable(), other.cuts.iter().peekable());
        while let Some(cut) = [left.peek(), right.peek()]
            .into_iter()
            .flatten()
            .min()
            .map(|cut| &**cut)
        {
            let before = operation(in_left, in_right);
            in_left ^= left.next_if_eq(&cut).is_some();
            in_right ^= right.next_if_eq(&cut).is_some();
            if operation(in_left, in_right) != before {
                combined.cuts.push(cut.clone());
            }
        }
        combined
    }

    /// The lower and upper end of each interval, `None` where there is none.
    pub fn spans(&self) -> impl Iterator<Item = (Option<&Cut>, Option<&Cut>)> {
        (usize::from(!self.from_start)..=self.cuts.len())
            .step_by(2)
            .map(|upper| {
                (
                    upper.checked_sub(1).map(|lower| &self.cuts[lower]),
                    self.cuts.get(upper),
                )
            })
    }

    /// The non-empty runs of integers inside, each as its first member and the integer after its
    /// last.
    pub fn runs(&self) -> impl Iterator<Item = (Option<BigInt>, Option<BigInt>)> {
        self.spans()
            .map(|(lower, upper)| (lower.map(Cut::next_integer), upper.map(Cut::next_integer)))
            .filter(|run| !matches!(run, (Some(first), Some(end)) if first >= end))
    }
}
