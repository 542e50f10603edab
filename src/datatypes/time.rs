//! Instants on the timeline of XML Schema 1.1, and their lexical forms.

use std::cmp::Ordering;

use super::lexical::Unparsed;
use super::number::{Number, all_digits};

/// The widest time zone offset, in minutes.
pub(super) const MAX_OFFSET: i16 = 14 * 60;

/// A year of more digits is left opaque; with these, the seconds still fit `i128`.
pub(super) const MAX_YEAR_DIGITS: usize = 28;

pub(super) const SECONDS_A_DAY: i128 = 86_400;
/// The Gregorian calendar repeats after 400 years, which have this many days.
const DAYS_A_CYCLE: i128 = 146_097;
/// From 1 March of the year 0 to the start of 1970.
const DAYS_BEFORE_1970: i128 = 719_468;

/// An `xsd:dateTime` value. The same moment under two offsets gives two values, equal but not
/// identical.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Instant {
    /// Seconds from the start of 1970, reading a missing offset as zero.
    pub(super) seconds: Number,
    /// Minutes east of UTC.
    pub(super) offset: Option<i16>,
}

impl Instant {
    pub(super) fn parse(lexical: &str) -> Result<Self, Unparsed> {
        let (local, offset) = split_offset(lexical)?;
        let (date, time) = local.split_once('T').ok_or(Unparsed::IllTyped)?;
        Ok(Self::at(parse_date(date)?, &parse_time(time)?, offset))
    }

    /// The first instant of an `xsd:date`, `xsd:gYearMonth` or `xsd:gYear`, where `padding`
    /// completes it to a date.
    pub(super) fn start_of(lexical: &str, padding: &str) -> Result<Self, Unparsed> {
        let (local, offset) = split_offset(lexical)?;
        let day = parse_date(&format!("{local}{padding}"))?;
        Ok(Self::at(day, &Number::integer(0), offset))
    }

    /// An `xsd:time` on one fixed day, which `24:00:00` starts.
    pub(super) fn time_of_day(lexical: &str) -> Result<Self, Unparsed> {
        let (local, offset) = split_offset(lexical)?;
        let day = if local.starts_with("24") { -1 } else { 0 };
        Ok(Self::at(day, &parse_time(local)?, offset))
    }

    fn at(day: i128, time: &Number, offset: Option<i16>) -> Self {
        Self {
            seconds: time.plus(day * SECONDS_A_DAY - 60 * i128::from(offset.unwrap_or(0))),
            offset,
        }
    }

    /// An instant without an offset is ordered against one with an offset only if every offset
    /// gives the same order.
    pub(super) fn compare(&self, other: &Self) -> Option<Ordering> {
        if self.offset.is_some() == other.offset.is_some() {
            return Some(self.seconds.cmp(&other.seconds));
        }
        let (earliest, latest) = other.window();
        if self.seconds < earliest {
            Some(Ordering::Less)
        } else {
            (self.seconds > latest).then_some(Ordering::Greater)
        }
    }

    /// The ends of the stretch of the timeline in which instants of the other sort cannot be
    /// compared with this one.
    pub(super) fn window(&self) -> (Number, Number) {
        let width = 60 * i128::from(MAX_OFFSET);
        (self.seconds.plus(-width), self.seconds.plus(width))
    }
}

fn two_digits(text: &[u8]) -> Result<u8, Unparsed> {
    match *text {
        [tens @ b'0'..=b'9', units @ b'0'..=b'9'] => Ok((tens - b'0') * 10 + (units - b'0')),
        _ => Err(Unparsed::IllTyped),
    }
}

fn split_offset(lexical: &str) -> Result<(&str, Option<i16>), Unparsed> {
    match *lexical.as_bytes() {
        [.., b'Z'] => Ok((&lexical[..lexical.len() - 1], Some(0))),
        [.., sign @ (b'+' | b'-'), a, b, b':', c, d] => {
            let minutes = two_digits(&[c, d])?;
            let offset = i16::from(two_digits(&[a, b])?) * 60 + i16::from(minutes);
            if minutes > 59 || offset > MAX_OFFSET {
                return Err(Unparsed::IllTyped);
            }
            let local = &lexical[..lexical.len() - "+hh:mm".len()];
            Ok((local, Some(if sign == b'-' { -offset } else { offset })))
        }
        _ => Ok((lexical, None)),
    }
}

/// Days from the start of 1970.
fn parse_date(date: &str) -> Result<i128, Unparsed> {
    let [.., b'-', a, b, b'-', c, d] = *date.as_bytes() else {
        return Err(Unparsed::IllTyped);
    };
    let year = &date[..date.len() - "-mm-dd".len()];
    let month = two_digits(&[a, b])?;
    let day = two_digits(&[c, d])?;
    let digits = year.strip_prefix('-').unwrap_or(year);
    if digits.len() < 4 || !all_digits(digits) || digits.len() > 4 && digits.starts_with('0') {
        return Err(Unparsed::IllTyped);
    }
    if digits.len() > MAX_YEAR_DIGITS {
        return Err(Unparsed::TooLong);
    }
    let year: i128 = year.parse().map_err(|_| Unparsed::IllTyped)?;
    let length = match month {
        2 if day == 29 && year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) => 29,
        2 => 28,
        4 | 6 | 9 | 11 => 30,
        1..=12 => 31,
        _ => 0,
    };
    if !(1..=length).contains(&day) {
        return Err(Unparsed::IllTyped);
    }
    Ok(first_day(year, month) + i128::from(day) - 1)
}

/// Days from the start of 1970 to the first of a month. Years are counted from March, so a leap day
/// comes last.
pub(super) fn first_day(year: i128, month: u8) -> i128 {
    let year = if month <= 2 { year - 1 } else { year };
    let cycle = year.div_euclid(400);
    let year_of_cycle = (year - cycle * 400) as i32;
    let months_since_march = (i32::from(month) + 9) % 12;
    // From March on, the lengths repeat after five months, which have 153 days.
    let day_of_year = (153 * months_since_march + 2) / 5;
    let day_of_cycle = year_of_cycle * 365 + year_of_cycle / 4 - year_of_cycle / 100 + day_of_year;
    cycle * DAYS_A_CYCLE + i128::from(day_of_cycle) - DAYS_BEFORE_1970
}

/// Seconds from midnight.
fn parse_time(time: &str) -> Result<Number, Unparsed> {
    let [a, b, b':', c, d, b':', e, f, ref fraction @ ..] = *time.as_bytes() else {
        return Err(Unparsed::IllTyped);
    };
    let hours = two_digits(&[a, b])?;
    let minutes = two_digits(&[c, d])?;
    let whole = two_digits(&[e, f])?;
    let seconds = match fraction {
        [] => Number::integer(whole.into()),
        [b'.', _, ..] => Number::parse_decimal(&time["hh:mm:".len()..])?,
        _ => return Err(Unparsed::IllTyped),
    };
    let is_end_of_day = hours == 24 && minutes == 0 && seconds == Number::integer(0);
    if (hours > 23 || minutes > 59 || whole > 59) && !is_end_of_day {
        return Err(Unparsed::IllTyped);
    }
    Ok(seconds.plus(i128::from(hours) * 3600 + i128::from(minutes) * 60))
}
