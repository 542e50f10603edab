//! Sets of data values, closed under union, intersection and complement.
//!
//! A set is a region of each value space, which facets can describe, and a finite list of single
//! values on which the set disagrees with those regions. Enumerations therefore never build
//! intervals or automata.
//!
//! [`regions`] keeps the value spaces apart. Each of the ordered ones is one of the [`lines`], and
//! its region is a list of [`intervals`]. A region of [`strings`] is an [`automaton`], which may
//! come from a [`pattern`]; [`lengths`] counts and spells its members. Dates and durations lie on
//! [`timelines`]. An [`index`] searches many sets at once.

mod automaton;
mod index;
mod intervals;
mod lengths;
mod lines;
mod pattern;
mod regions;
mod strings;
#[cfg(test)]
mod tests;
mod timelines;

use std::collections::BTreeSet;

pub(crate) use self::index::SetIndex;
use self::regions::Regions;
use self::timelines::Timeline;
use super::{Datatype, Facet, Temporal, Value};

/// Why a question about a set has no answer. None of these says anything about the set's members.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum SetError {
    #[error("the facet or its value is outside the datatype's facet space")]
    Facet,
    #[error(
        "the pattern is not an XML Schema regular expression, or names an unknown Unicode block"
    )]
    Pattern,
    #[error("only basic language ranges are supported")]
    ExtendedRange,
    #[error("a pattern, or the automaton for a set of strings, is past the size limit")]
    TooLarge,
    #[error(
        "a pattern on dates or durations, or a bound that mixes months with days, is not supported"
    )]
    Temporal,
}

/// The number of members. Every finite size is below `Infinite`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Size {
    /// `u64::MAX` stands for that or more.
    Finite(u64),
    Infinite,
}

/// A [`Size`] wide enough that taking single values away from a saturated count leaves it
/// saturated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Count {
    Finite(u128),
    Infinite,
}

impl std::iter::Sum for Count {
    fn sum<I: Iterator<Item = Self>>(counts: I) -> Self {
        counts.fold(Self::Finite(0), |sum, count| match (sum, count) {
            (Self::Finite(sum), Self::Finite(count)) => Self::Finite(sum.saturating_add(count)),
            _ => Self::Infinite,
        })
    }
}

/// A Boolean operation, applied member by member.
type Operation = fn(bool, bool) -> bool;

/// A subset of the data domain, which also has infinitely many values outside every datatype of the
/// map.
#[derive(Clone, Debug)]
pub(crate) struct ValueSet {
    regions: Regions,
    /// Members outside the regions, and non-members inside them.
    exceptions: BTreeSet<Value>,
}

impl ValueSet {
    /// `rdfs:Literal`.
    pub fn all() -> Self {
        Self::empty().complement()
    }

    pub fn empty() -> Self {
        Regions::default().into()
    }

    pub fn of(datatype: Datatype) -> Self {
        Regions::of(datatype).into()
    }

    pub fn singleton(value: Value) -> Self {
        Self::from_iter([value])
    }

    /// The members of `datatype` that meet the facet. A bound need only share the datatype's
    /// primitive value space.
    pub fn facet(datatype: Datatype, facet: Facet, bound: &Value) -> Result<Self, SetError> {
        let base = Regions::of(datatype);
        let admitted = Regions::admitted(facet, bound)?;
        if !base.shares_space_with(facet, bound) {
            return Err(SetError::Facet);
        }
        Ok(base.combine(&admitted, |a, b| a && b)?.into())
    }

    pub fn of_temporal(datatype: Temporal) -> Self {
        Regions::on_timelines(Timeline::of(datatype)).into()
    }

    /// The members of `datatype` that meet the facet.
    pub fn temporal_facet(
        datatype: Temporal,
        facet: Facet,
        bound: &Value,
    ) -> Result<Self, SetError> {
        Ok(Regions::on_timelines(Timeline::admitted(datatype, facet, bound)?).into())
    }

    /// A superset that has no automaton.
    fn cover(&self) -> Self {
        let regions = self.regions.without_automata();
        let beyond = self.added().filter(|value| !regions.contains(value));
        Self {
            exceptions: beyond.cloned().collect(),
            regions,
        }
    }

    pub fn union(&self, other: &Self) -> Result<Self, SetError> {
        self.combine(other, |a, b| a || b)
    }

    pub fn intersection(&self, other: &Self) -> Result<Self, SetError> {
        self.combine(other, |a, b| a && b)
    }

    /// The rest of the data domain.
    pub fn complement(&self) -> Self {
        Self {
            regions: self.regions.complement(),
            exceptions: self.exceptions.clone(),
        }
    }

    pub fn contains(&self, value: &Value) -> bool {
        self.regions.contains(value) != self.exceptions.contains(value)
    }

    pub fn is_empty(&self) -> Result<bool, SetError> {
        if self.added().next().is_some() {
            return Ok(false);
        }
        if self.exceptions.is_empty() {
            self.regions.is_empty()
        } else {
            Ok(self.size()? == Size::Finite(0))
        }
    }

    pub fn is_subset(&self, other: &Self) -> Result<bool, SetError> {
        self.combine(other, |a, b| a && !b)?.is_empty()
    }

    pub fn is_disjoint(&self, other: &Self) -> Result<bool, SetError> {
        self.intersection(other)?.is_empty()
    }

    pub fn size(&self) -> Result<Size, SetError> {
        let Count::Finite(count) = self.regions.count()? else {
            return Ok(Size::Infinite);
        };
        let added = self.added().count() as u128;
        let removed = self.exceptions.len() as u128 - added;
        Ok(Size::Finite(
            u64::try_from((count - removed).saturating_add(added)).unwrap_or(u64::MAX),
        ))
    }

    /// `limit` different members, or all if there are fewer. Irrational numbers, and values of the
    /// datatypes outside the map that the set does not name, are left out; a finite set has none.
    pub fn members(&self, limit: usize) -> Result<Vec<Value>, SetError> {
        let mut members: Vec<Value> = self.added().take(limit).cloned().collect();
        let wanted = limit - members.len();
        if wanted > 0 {
            let candidates = self
                .regions
                .members(wanted.saturating_add(self.exceptions.len() - members.len()))?;
            members.extend(
                candidates
                    .into_iter()
                    .filter(|value| !self.exceptions.contains(value))
                    .take(wanted),
            );
        }
        Ok(members)
    }

    /// The exceptions that are members.
    fn added(&self) -> impl Iterator<Item = &Value> {
        self.exceptions
            .iter()
            .filter(|value| !self.regions.contains(value))
    }

    fn combine(&self, other: &Self, operation: Operation) -> Result<Self, SetError> {
        let regions = self.regions.combine(&other.regions, operation)?;
        let exceptions = self
            .exceptions
            .union(&other.exceptions)
            .filter(|value| {
                operation(self.contains(value), other.contains(value)) != regions.contains(value)
            })
            .cloned()
            .collect();
        Ok(Self {
            regions,
            exceptions,
        })
    }
}

impl From<Regions> for ValueSet {
    fn from(regions: Regions) -> Self {
        Self {
            regions,
            exceptions: BTreeSet::new(),
        }
    }
}

/// An enumeration, built in one step.
impl FromIterator<Value> for ValueSet {
    fn from_iter<I: IntoIterator<Item = Value>>(values: I) -> Self {
        Self {
            regions: Regions::default(),
            exceptions: values.into_iter().collect(),
        }
    }
}

pub(super) fn matches_pattern(text: &str, pattern: &Value) -> Result<bool, SetError> {
    Ok(pattern::of_value(pattern)?.contains(text))
}
