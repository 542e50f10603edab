//! The order behind `<` in rules. It follows SPARQL, and so is wider than the order behind the
//! facets.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_rational::BigRational;

use super::lexical::Unparsed;
use super::number::{Number, all_digits};
use super::time::{Instant, SECONDS_A_DAY, first_day};
use super::{Parsed, Value, XSD, parse};

impl Value {
    /// Numbers are promoted from decimal to float to double; strings under one language tag go by
    /// code point. `Equal` does not mean identical.
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Number(left), Self::Number(right)) => Some(left.cmp(right)),
            (Self::String(left, tag), Self::String(right, other_tag)) => {
                (tag == other_tag).then(|| left.cmp(right))
            }
            (Self::Boolean(left), Self::Boolean(right)) => Some(left.cmp(right)),
            (Self::Instant(left), Self::Instant(right)) => left.compare(right),
            (Self::Double(_), _) | (_, Self::Double(_)) => {
                self.promoted()?.partial_cmp(&other.promoted()?)
            }
            _ => (self.promoted()? as f32).partial_cmp(&(other.promoted()? as f32)),
        }
    }

    fn promoted(&self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(number.to_f64()),
            Self::Float(bits) => Some(f32::from_bits(*bits).into()),
            Self::Double(bits) => Some(f64::from_bits(*bits)),
            _ => None,
        }
    }
}

/// [`Value::compare`] for two pairs of lexical form and datatype IRI. Beyond the datatype map it
/// orders two dates, years, months, times or durations of one datatype, where XML Schema's partial
/// order does.
pub(crate) fn compare_literals(
    (left, left_type): (&str, &str),
    (right, right_type): (&str, &str),
) -> Option<Ordering> {
    if let Parsed::Value(left) = parse(left, left_type, None)
        && let Parsed::Value(right) = parse(right, right_type, None)
    {
        return left.compare(&right);
    }
    if left_type != right_type {
        return None;
    }
    let name = left_type.strip_prefix(XSD)?;
    if is_duration(name) {
        return Duration::parse(left, name)?.compare(&Duration::parse(right, name)?);
    }
    let left = instant(left, name)?.ok()?;
    let right = instant(right, name)?.ok()?;
    left.compare(&right)
}

/// Whether the local name of an XSD datatype ends as those of the three durations do.
pub(super) fn is_duration(name: &str) -> bool {
    name.ends_with("uration")
}

/// The first instant of a date, a month, a year or a time of day; `None` for any other XSD
/// datatype.
pub(super) fn instant(lexical: &str, datatype: &str) -> Option<Result<Instant, Unparsed>> {
    Some(match datatype {
        "date" => Instant::start_of(lexical, ""),
        "gYearMonth" => Instant::start_of(lexical, "-01"),
        "gYear" => Instant::start_of(lexical, "-01-01"),
        "time" => Instant::time_of_day(lexical),
        _ => return None,
    })
}

/// The years and months from whose first days XML Schema compares durations.
const STARTING_MONTHS: [(i128, i128); 4] = [(1696, 9), (1697, 2), (1903, 3), (1903, 7)];

struct Duration {
    months: i128,
    seconds: BigRational,
}

impl Duration {
    fn parse(lexical: &str, datatype: &str) -> Option<Self> {
        let body = lexical
            .strip_prefix('-')
            .unwrap_or(lexical)
            .strip_prefix('P')?;
        let (mut date, mut time) = body.split_once('T').unwrap_or((body, ""));
        let fits_datatype = match datatype {
            "duration" => true,
            "yearMonthDuration" => !body.contains(['D', 'T']),
            "dayTimeDuration" => !date.contains(['Y', 'M']),
            _ => false,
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
        let seconds = match time {
            "" => Number::integer(0),
            _ if time.starts_with(['+', '-']) => return None,
            _ => Number::parse_decimal(time.strip_suffix('S')?).ok()?,
        };
        let sign = if lexical.starts_with('-') { -1 } else { 1 };
        (fits_datatype && date.is_empty() && !body.is_empty() && !body.ends_with('T')).then(|| {
            Self {
                months: sign * months,
                seconds: seconds.plus(whole_seconds).big() * BigInt::from(sign),
            }
        })
    }

    /// XML Schema orders two durations when they end in the same order from each of four starting
    /// days.
    fn compare(&self, other: &Self) -> Option<Ordering> {
        let orders = STARTING_MONTHS.map(|(year, month)| {
            let [left, right] = [self, other].map(|duration| {
                let months = year * 12 + month - 1 + duration.months;
                let day = first_day(months.div_euclid(12), months.rem_euclid(12) as u8 + 1);
                Number::from(&duration.seconds + BigInt::from(day * SECONDS_A_DAY))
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
fn take_field(text: &mut &str, unit: char) -> Option<i128> {
    let Some((digits, rest)) = text.split_once(unit) else {
        return Some(0);
    };
    *text = rest;
    digits
        .parse::<u64>()
        .ok()
        .filter(|_| all_digits(digits))
        .map(i128::from)
}
