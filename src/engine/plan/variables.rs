//! Sets of a query's variables.

use crate::rules::{Arg, Var};

/// One bit for each variable. A query has no more variables than this has bits.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Variables(u128);

impl Variables {
    pub fn contains(self, var: Var) -> bool {
        (self.0 >> var.0) & 1 == 1
    }

    /// Whether the argument has a value once these variables have. A constant always has.
    pub fn fixes(self, arg: Arg) -> bool {
        arg.var().is_none_or(|var| self.contains(var))
    }

    /// These, and the variables among the arguments.
    pub fn with(self, args: impl IntoIterator<Item = Arg>) -> Self {
        let variables = args.into_iter().filter_map(Arg::var);
        Self(variables.fold(self.0, |bits, var| bits | (1 << var.0)))
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}
