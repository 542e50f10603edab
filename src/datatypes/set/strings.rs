//! Sets of strings given by patterns and lengths.

use std::sync::Arc;

use super::automaton::Automaton;
use super::intervals::Intervals;
use super::lengths::StatesByLength;
use super::{Count, Operation, SetError};

#[derive(Clone, Debug)]
pub(super) enum Strings {
    /// Every string, or none. Most value sets have only these, which cost nothing to combine.
    Uniform(bool),
    Regular(Arc<Automaton>),
}

impl Default for Strings {
    fn default() -> Self {
        Self::Uniform(false)
    }
}

impl From<Automaton> for Strings {
    fn from(automaton: Automaton) -> Self {
        match automaton.accepted[0].as_uniform() {
            Some(all)
                if automaton
                    .accepted
                    .iter()
                    .all(|lengths| lengths.as_uniform() == Some(all)) =>
            {
                Self::Uniform(all)
            }
            _ => Self::Regular(Arc::new(automaton)),
        }
    }
}

impl Strings {
    pub fn of_lengths(lengths: Intervals) -> Self {
        Automaton::of_lengths(lengths).into()
    }

    pub fn as_uniform(&self) -> Option<bool> {
        match self {
            Self::Uniform(inside) => Some(*inside),
            Self::Regular(_) => None,
        }
    }

    pub fn contains(&self, text: &str) -> bool {
        match self {
            Self::Uniform(inside) => *inside,
            Self::Regular(automaton) => automaton.contains(text),
        }
    }

    pub fn complement(&self) -> Self {
        match self {
            Self::Uniform(inside) => Self::Uniform(!inside),
            Self::Regular(automaton) => automaton.complement().into(),
        }
    }

    pub fn combine(&self, other: &Self, operation: Operation) -> Result<Self, SetError> {
        let (outcomes, operand) = match (self, other) {
            (Self::Regular(left), Self::Regular(right)) => {
                return Ok(left.combine(right, operation)?.into());
            }
            (&Self::Uniform(left), _) => ([false, true].map(|right| operation(left, right)), other),
            (_, &Self::Uniform(right)) => ([false, true].map(|left| operation(left, right)), self),
        };
        Ok(match outcomes {
            [false, true] => operand.clone(),
            [true, false] => operand.complement(),
            [constant, _] => Self::Uniform(constant),
        })
    }

    pub fn is_empty(&self) -> Result<bool, SetError> {
        match self {
            Self::Uniform(inside) => Ok(!inside),
            // Every state can be reached, at some length.
            Self::Regular(automaton)
                if automaton
                    .accepted
                    .iter()
                    .any(|set| set.as_uniform() == Some(true)) =>
            {
                Ok(false)
            }
            Self::Regular(automaton) => Ok(StatesByLength::of(automaton)?.is_empty()),
        }
    }

    pub fn count(&self) -> Result<Count, SetError> {
        match self {
            Self::Uniform(inside) => Ok(if *inside {
                Count::Infinite
            } else {
                Count::Finite(0)
            }),
            Self::Regular(automaton) => StatesByLength::of(automaton)?.count(),
        }
    }

    /// `limit` members, or all there are, shortest first.
    pub fn members(&self, limit: usize) -> Result<Vec<Box<str>>, SetError> {
        match self {
            _ if limit == 0 => Ok(Vec::new()),
            Self::Uniform(false) => Ok(Vec::new()),
            Self::Uniform(true) => {
                StatesByLength::of(&Automaton::of_lengths(Intervals::uniform(true)))?.members(limit)
            }
            Self::Regular(automaton) => StatesByLength::of(automaton)?.members(limit),
        }
    }
}
