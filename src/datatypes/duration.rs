//! The values of `xsd:duration` and its two subtypes, and their partial order.

use std::cmp::Ordering;

use num_bigint::BigInt;

use super::Temporal;
use super::lexical::Unparsed;
use super::number::{Number, all_digits};
use super::time::{SECONDS_A_DAY, first_day};

/// The years and months from whose first days XML Schema compares durations.
const STARTING_MONTHS: [(i128, i128); 4] = [(1696, 9), (1697, 2), (1903, 3), (1903, 7)];

/// The two parts never have opposite signs.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Duration {
    pub(super) months: i128,
    pub(super) seconds: Number,
}

impl Duration {
    pub(super) fn parse(lexical: &str, datatype: Temporal) -> Result<Self, Unparsed> {
        let unsigned = lexical.strip_prefix('-').unwrap_or(lexical);
        let body = unsigned.strip_prefix('P').ok_or(Unparsed::IllTyped)?;
        let (mut date, mut time) = body.split_once('T').unwrap_or((body, ""));
        let fits_datatype = match datatype {
            Temporal::YearMonthDuration => !body.contains(['D', 'T']),
            Temporal::DayTimeDuration => !date.contains(['Y', 'M']),
            _ => true,
        };
        let mut months = 0;
        let mut whole_seconds = 0;
        for (unit, size) in [('Y', 12), ('M', 1)] {
            months += take_field(&mut date, unit)? * size;
        }
        whole_seconds += take_field(&mut date, 'D')? * SECONDS_A_DAY;
        for (unit, size) in [('H', 3600), ('M', 60)] {
            whole_seconds += take_field(&mut time, unit)? * size;
        }
        let seconds = match time.strip_suffix('S') {
            None if time.is_empty() => Number::integer(0),
            Some(numeral) if !numeral.starts_with(['+', '-']) => Number::parse_decimal(numeral)?,
            _ => return Err(Unparsed::IllTyped),
        };
        if !fits_datatype || !date.is_empty() || body.is_empty() || body.ends_with('T') {
            return Err(Unparsed::IllTyped);
        }
        let seconds = seconds.plus(whole_seconds);
        Ok(if lexical.starts_with('-') {
            Self {
                months: -months,
                seconds: (-seconds.big()).into(),
            }
        } else {
            Self { months, seconds }
        })
    }

    /// XML Schema orders two durations when they end in the same order from each of four starting
    /// days.
    pub(super) fn compare(&self, other: &Self) -> Option<Ordering> {
        let orders = STARTING_MONTHS.map(|(year, month)| {
            let [left, right] = [self, other].map(|duration| {
                let months = year * 12 + month - 1 + duration.months;
                let day = first_day(months.div_euclid(12), months.rem_euclid(12) as u8 + 1);
                Number::from(duration.seconds.big() + BigInt::from(day * SECONDS_A_DAY))
            });
            left.cmp(&right)
        });
        orders
            .iter()
            .all(|&order| order == orders[0])
            .then_some(orders[0])
    }
}

/// Takes a count and its `unit` off the front of `text`; 0 if the unit is absent.
fn take_field(text: &mut &str, unit: char) -> Result<i128, Unparsed> {
    let Some((digits, rest)) = text.split_once(unit) else {
        return Ok(0);
    };
    *text = rest;
    if digits.is_empty() || !all_digits(digits) {
        return Err(Unparsed::IllTyped);
    }
    let count: u64 = digits.parse().map_err(|_| Unparsed::TooLong)?;
    Ok(count.into())
}
