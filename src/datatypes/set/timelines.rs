//! The value spaces of the [temporal](crate::datatypes::Temporal) datatypes, as lines.

use std::cmp::Ordering;
use std::ops::Range;

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::intervals::Intervals;
use super::lines::{Line, point};
use super::{Count, SetError};
use crate::datatypes::duration::Duration;
use crate::datatypes::number::Number;
use crate::datatypes::temporal::{Calendar, REFERENCE_YEAR};
use crate::datatypes::time::{Instant, MAX_OFFSET, SECONDS_A_DAY, first_day};
use crate::datatypes::{Facet, Temporal, Value};

/// Disjoint parts of what lies outside the OWL 2 map.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Timeline {
    /// Values with an offset, each at its first instant.
    Zoned(Calendar),
    /// Values without one.
    Local(Calendar),
    /// Durations of months alone, at their number, which is not zero.
    Months,
    /// Durations without months, at their seconds.
    Seconds,
    /// Durations of both, which all lie at 0.
    Mixed,
}

fn zero() -> Number {
    Number::integer(0)
}

fn duration(months: i128, seconds: Number) -> Value {
    Value::Duration(Box::new(Duration { months, seconds }))
}

impl Timeline {
    /// The values of the datatype.
    pub fn of(datatype: Temporal) -> Vec<(Self, Intervals)> {
        let whole = |line| (line, Intervals::uniform(true));
        match datatype {
            Temporal::Calendar(calendar) => {
                vec![whole(Self::Zoned(calendar)), whole(Self::Local(calendar))]
            }
            Temporal::Duration => [Self::Months, Self::Seconds, Self::Mixed].map(whole).into(),
            Temporal::YearMonthDuration => {
                vec![
                    whole(Self::Months),
                    (Self::Seconds, Intervals::between(0, 0)),
                ]
            }
            Temporal::DayTimeDuration => vec![whole(Self::Seconds)],
        }
    }

    /// The values of the datatype that meet the facet.
    pub fn admitted(
        datatype: Temporal,
        facet: Facet,
        bound: &Value,
    ) -> Result<Vec<(Self, Intervals)>, SetError> {
        let beside = |at: Number| Intervals::admitted(facet, at.clone(), at);
        Ok(match (datatype, bound) {
            _ if facet == Facet::Pattern => return Err(SetError::Temporal),
            _ if !facet.is_bound() => return Err(SetError::Facet),
            (Temporal::Calendar(calendar), Value::Calendar(own, instant)) if calendar == *own => {
                let (earliest, latest) = instant.window();
                let [below, above] = [Ordering::Less, Ordering::Greater].map(|it| facet.admits(it));
                let alike = beside(instant.seconds.clone());
                let unlike = Intervals::around(earliest, latest, [below, false, above]);
                let (zoned, local) = match instant.offset {
                    Some(_) => (alike, unlike),
                    None => (unlike, alike),
                };
                vec![
                    (Self::Zoned(calendar), zoned),
                    (Self::Local(calendar), local),
                ]
            }
            (Temporal::YearMonthDuration, Value::Duration(bound)) if bound.seconds == zero() => {
                let months = beside(Number::integer(bound.months));
                let nothing = months.intersection(&Intervals::between(0, 0));
                vec![(Self::Months, months), (Self::Seconds, nothing)]
            }
            (Temporal::DayTimeDuration, Value::Duration(bound)) if bound.months == 0 => {
                vec![(Self::Seconds, beside(bound.seconds.clone()))]
            }
            (Temporal::Calendar(_), _) => return Err(SetError::Facet),
            (_, Value::Duration(_)) => return Err(SetError::Temporal),
            _ => return Err(SetError::Facet),
        })
    }

    /// The line that a temporal value lies on, and its position there.
    pub fn locate(value: &Value) -> Option<(Self, Number)> {
        Some(match value {
            Value::Calendar(calendar, Instant { seconds, offset }) => match offset {
                Some(_) => (Self::Zoned(*calendar), seconds.clone()),
                None => (Self::Local(*calendar), seconds.clone()),
            },
            Value::Duration(it) if it.months == 0 => (Self::Seconds, it.seconds.clone()),
            Value::Duration(it) if it.seconds == zero() => {
                (Self::Months, Number::integer(it.months))
            }
            Value::Duration(_) => (Self::Mixed, zero()),
            _ => return None,
        })
    }

    /// How far an offset can be from zero, in minutes.
    fn reach(self) -> i128 {
        match self {
            Self::Zoned(_) => MAX_OFFSET.into(),
            _ => 0,
        }
    }

    fn offsets(self) -> impl Iterator<Item = Option<i16>> {
        let reach = self.reach() as i16;
        (-reach..=reach).map(move |offset| (reach > 0).then_some(offset))
    }

    /// The part of the intervals in which there are values.
    fn inhabited(self, intervals: &Intervals) -> Intervals {
        match self {
            Self::Zoned(Calendar::Time) | Self::Local(Calendar::Time) => {
                let margin = 60 * self.reach();
                let end = Number::integer(SECONDS_A_DAY + margin);
                let day = Intervals::between(-margin, i128::MAX)
                    .intersection(&Intervals::admitted(Facet::MaxExclusive, end.clone(), end));
                intervals.intersection(&day)
            }
            Self::Months => intervals.intersection(&Intervals::between(0, 0).complement()),
            _ => intervals.clone(),
        }
    }

    fn periods(self) -> Option<Periods> {
        match self {
            Self::Zoned(calendar) | Self::Local(calendar) if calendar != Calendar::Time => {
                Some(Periods {
                    calendar,
                    reach: self.reach(),
                })
            }
            _ => None,
        }
    }

    pub fn count(self, intervals: &Intervals) -> Count {
        let intervals = self.inhabited(intervals);
        if let Some(periods) = self.periods() {
            return runs(&intervals).map(|run| periods.count(run)).sum();
        } else if self == Self::Months {
            return Line::Integer.count(&intervals);
        }
        let count = |span| match point(span) {
            Some(at) => Count::Finite(self.values_at(at).len() as u128),
            None => Count::Infinite,
        };
        intervals.spans().map(count).sum()
    }

    /// `limit` values, or all there are.
    pub fn members(self, intervals: &Intervals, limit: usize) -> Vec<Value> {
        let intervals = self.inhabited(intervals);
        if let Some(periods) = self.periods() {
            let values = runs(&intervals).flat_map(|run| periods.members(self, run, limit));
            return values.take(limit).collect();
        }
        let positions: Vec<Number> = match self {
            Self::Months => Line::integers_in(&intervals, limit),
            Self::Mixed if intervals.as_uniform() == Some(true) => {
                let months = (1..).take(limit);
                return months.map(|it| duration(it, Number::integer(1))).collect();
            }
            _ => intervals
                .spans()
                .flat_map(|span| Line::Decimal.positions_in(span, limit))
                .collect(),
        };
        let values = positions.iter().flat_map(|at| self.values_at(at));
        values.take(limit).collect()
    }

    /// The times of day, or the duration, at a position.
    fn values_at(self, at: &Number) -> Vec<Value> {
        match self {
            Self::Months => Vec::from_iter(at.as_integer().map(|months| duration(months, zero()))),
            Self::Seconds => vec![duration(0, at.clone())],
            _ => {
                let day = zero()..Number::integer(SECONDS_A_DAY);
                let is_in_day = |offset: &Option<i16>| {
                    day.contains(&at.plus(60 * i128::from(offset.unwrap_or(0))))
                };
                let time = |offset| {
                    let seconds = at.clone();
                    Value::Calendar(Calendar::Time, Instant { seconds, offset })
                };
                self.offsets().filter(is_in_day).map(time).collect()
            }
        }
    }
}

/// The first second of a stretch and the one after its last, where it has them.
type Run = (Option<i128>, Option<i128>);

fn runs(intervals: &Intervals) -> impl Iterator<Item = Run> {
    let small = |end: BigInt| end.to_i128().expect("a cut is near the start of a value");
    let runs = intervals.runs();
    runs.map(move |(first, end)| (first.map(small), end.map(small)))
}

/// The days, months or years that the values of a calendar datatype name, numbered from 1970. Each
/// gives a value under each offset, so those of two neighbouring days interleave.
#[derive(Clone, Copy)]
struct Periods {
    calendar: Calendar,
    reach: i128,
}

impl Periods {
    /// The first second of a period, in local time.
    fn start(self, number: i128) -> i128 {
        let day = match self.calendar {
            Calendar::Year => first_day(1970 + number, 1),
            Calendar::YearMonth | Calendar::Month => first_day(
                1970 + number.div_euclid(12),
                number.rem_euclid(12) as u8 + 1,
            ),
            _ => number,
        };
        day * SECONDS_A_DAY
    }

    /// The numbers, if they are finitely many.
    fn extent(self) -> Option<Range<i128>> {
        let end = first_day(REFERENCE_YEAR + 1, 1);
        let january = 12 * (REFERENCE_YEAR - 1970);
        match self.calendar {
            Calendar::MonthDay => Some(first_day(REFERENCE_YEAR, 1)..end),
            Calendar::Day => Some(first_day(REFERENCE_YEAR, 12)..end),
            Calendar::Month => Some(january..january + 12),
            _ => None,
        }
    }

    /// The first period with a value that is not before the second, or the end of the extent.
    fn first_reaching(self, second: i128) -> i128 {
        // 4,800 periods are a whole number of Gregorian cycles, so this is their mean length.
        let mean = (self.start(4800) - self.start(0)) / 4800;
        let mut number = second.div_euclid(mean) - 2;
        while self.start(number) + 60 * self.reach < second {
            number += 1;
        }
        self.extent()
            .map_or(number, |extent| number.clamp(extent.start, extent.end))
    }

    /// How many values are before the second, counted from those of period 0.
    fn values_before(self, second: i128) -> i128 {
        let offsets = 2 * self.reach + 1;
        let first = self.first_reaching(second);
        // The values of one period span 28 hours, so no more than two lie on both sides.
        let astride = (first..first + 2)
            .filter(|number| self.extent().is_none_or(|extent| extent.contains(number)));
        let before = |number| {
            let minutes = (second - self.start(number) + 59).div_euclid(60);
            (minutes + self.reach).clamp(0, offsets)
        };
        first * offsets + astride.map(before).sum::<i128>()
    }

    /// The run, with the ends of the extent where it has none.
    fn closed(self, (first, end): Run) -> Run {
        let extent = self.extent();
        let beyond = |number, days| self.start(number) + days * SECONDS_A_DAY;
        (
            first.or(extent.as_ref().map(|it| beyond(it.start, -1))),
            end.or(extent.as_ref().map(|it| beyond(it.end, 1))),
        )
    }

    fn count(self, run: Run) -> Count {
        match self.closed(run) {
            (Some(first), Some(end)) => {
                Count::Finite((self.values_before(end) - self.values_before(first)).max(0) as u128)
            }
            _ => Count::Infinite,
        }
    }

    /// At least `limit` values in the run, or all there are.
    fn members(self, line: Timeline, run: Run, limit: usize) -> impl Iterator<Item = Value> {
        let (first, end) = self.closed(run);
        let from = match (first, end) {
            (Some(first), _) => self.first_reaching(first),
            (None, end) => self.first_reaching(end.unwrap_or(0)) - limit as i128,
        };
        let seconds = first.unwrap_or(i128::MIN)..end.unwrap_or(i128::MAX);
        let starts = (from..self.extent().map_or(i128::MAX, |extent| extent.end))
            .map(move |number| self.start(number))
            .take_while(move |start| start - 60 * self.reach < seconds.end);
        starts
            .flat_map(move |start| {
                let shifted = move |it: Option<i16>| (start - 60 * i128::from(it.unwrap_or(0)), it);
                line.offsets().map(shifted)
            })
            .filter(move |(second, _)| seconds.contains(second))
            .map(move |(second, offset)| {
                let seconds = Number::integer(second);
                Value::Calendar(self.calendar, Instant { seconds, offset })
            })
    }
}
