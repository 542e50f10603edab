//! The built-ins for dates, times and durations, over `oxsdatatypes`.

use std::fmt::Display;
use std::str::FromStr;

use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};
use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNodeRef};
use oxsdatatypes::{
    Date, DateTime, DayTimeDuration, Decimal, Duration, Time, TimezoneOffset, YearMonthDuration,
};

use super::comparison::is_duration;
use super::numbers::{self, Operator, PLACES, Rounding, integer, rational};
use super::strings::text;
use crate::datatypes::decimal_with;

const MONTHS_IN_A_YEAR: i64 = 12;
/// The seconds in a day, an hour, a minute and a second.
const SECONDS: [i64; 4] = [86_400, 3600, 60, 1];

/// A value with a datatype of its own.
pub(super) trait Temporal: FromStr + Display + Copy {
    const DATATYPE: NamedNodeRef<'static>;

    fn read(literal: &Literal) -> Option<Self> {
        let datatype = match literal.datatype() {
            xsd::DATE_TIME_STAMP => xsd::DATE_TIME,
            other => other,
        };
        literal
            .value()
            .parse()
            .ok()
            .filter(|_| datatype == Self::DATATYPE)
    }

    fn literal(self) -> Literal {
        Literal::new_typed_literal(self.to_string(), Self::DATATYPE)
    }
}

impl Temporal for DateTime {
    const DATATYPE: NamedNodeRef<'static> = xsd::DATE_TIME;
}

impl Temporal for Date {
    const DATATYPE: NamedNodeRef<'static> = xsd::DATE;
}

impl Temporal for Time {
    const DATATYPE: NamedNodeRef<'static> = xsd::TIME;
}

impl Temporal for YearMonthDuration {
    const DATATYPE: NamedNodeRef<'static> = xsd::YEAR_MONTH_DURATION;

    fn read(literal: &Literal) -> Option<Self> {
        duration(literal)?.try_into().ok()
    }
}

impl Temporal for DayTimeDuration {
    const DATATYPE: NamedNodeRef<'static> = xsd::DAY_TIME_DURATION;

    fn read(literal: &Literal) -> Option<Self> {
        duration(literal)?.try_into().ok()
    }
}

/// SWRL is older than the two kinds of duration, so an `xsd:duration` serves for either.
fn duration(literal: &Literal) -> Option<Duration> {
    literal
        .value()
        .parse()
        .ok()
        .filter(|_| is_duration(literal))
}

/// A duration as a number of months or of seconds.
pub(super) trait Amount: Temporal {
    fn amount(self) -> Option<BigRational>;
    fn of_amount(amount: &BigRational) -> Option<Self>;
}

impl Amount for YearMonthDuration {
    fn amount(self) -> Option<BigRational> {
        Some(whole(self.years()) * whole(MONTHS_IN_A_YEAR) + whole(self.months()))
    }

    fn of_amount(months: &BigRational) -> Option<Self> {
        let months = Rounding::HalfUp.to_integer(months);
        // The least `i64` has no opposite, which writing it would need.
        months.abs().to_i64().and(months.to_i64()).map(Self::new)
    }
}

impl Amount for DayTimeDuration {
    fn amount(self) -> Option<BigRational> {
        rational(&Literal::new_typed_literal(
            self.as_seconds().to_string(),
            xsd::DECIMAL,
        ))
    }

    fn of_amount(seconds: &BigRational) -> Option<Self> {
        let seconds = decimal_with(seconds, PLACES);
        seconds.value().parse::<Decimal>().ok().map(Self::new)
    }
}

fn whole(number: i64) -> BigRational {
    BigRational::from_integer(number.into())
}

pub(super) fn binary<A: Temporal, B: Temporal, R: Temporal>(
    args: &[Literal],
    function: fn(A, B) -> Option<R>,
) -> Option<Literal> {
    function(A::read(&args[0])?, B::read(&args[1])?).map(R::literal)
}

/// The operator between all the durations, from the left.
pub(super) fn sum<D: Amount>(operator: Operator, args: &[Literal]) -> Option<Literal> {
    let mut amounts = args.iter().map(|arg| D::read(arg)?.amount());
    let first = amounts.next()??;
    let total = amounts.try_fold(first, |so_far, next| operator.exactly(&so_far, &next?))?;
    D::of_amount(&total).map(D::literal)
}

/// The operator between a duration and a number.
pub(super) fn scale<D: Amount>(operator: Operator, args: &[Literal]) -> Option<Literal> {
    let amount = operator.exactly(&D::read(&args[0])?.amount()?, &rational(&args[1])?)?;
    D::of_amount(&amount).map(D::literal)
}

/// The most months that can be added to `from` without passing `to`, or taken from it.
pub(super) fn whole_months_between(to: DateTime, from: DateTime) -> Option<YearMonthDuration> {
    let is_forwards = !to.checked_sub(from)?.as_seconds().is_negative();
    let to = to.adjust(from.timezone_offset())?;
    let years = to.year().checked_sub(from.year())?;
    let months = years
        .checked_mul(MONTHS_IN_A_YEAR)?
        .checked_add(i64::from(to.month()) - i64::from(from.month()))?;
    let reached = from.checked_add_duration(YearMonthDuration::new(months))?;
    Some(YearMonthDuration::new(match is_forwards {
        true => months - i64::from(reached > to),
        false => months + i64::from(reached < to),
    }))
}

pub(super) fn year_month(parts: &[Literal]) -> Option<Literal> {
    let months = whole(integer(&parts[0])?) * whole(MONTHS_IN_A_YEAR) + whole(integer(&parts[1])?);
    YearMonthDuration::of_amount(&months).map(Temporal::literal)
}

pub(super) fn year_month_parts(literal: &Literal) -> Option<Vec<Literal>> {
    let duration = YearMonthDuration::read(literal)?;
    Some(vec![duration.years().into(), duration.months().into()])
}

pub(super) fn day_time(parts: &[Literal]) -> Option<Literal> {
    let in_seconds = |(part, unit)| Some(rational(part)? * whole(unit));
    let seconds: Option<BigRational> = parts.iter().zip(SECONDS).map(in_seconds).sum();
    DayTimeDuration::of_amount(&seconds?).map(Temporal::literal)
}

pub(super) fn day_time_parts(literal: &Literal) -> Option<Vec<Literal>> {
    let mut left = DayTimeDuration::read(literal)?.amount()?;
    let mut parts = Vec::new();
    for &unit in &SECONDS[..3] {
        let count = (&left / whole(unit)).trunc();
        left -= &count * whole(unit);
        parts.push(numbers::decimal(&count));
    }
    parts.push(numbers::decimal(&left));
    Some(parts)
}

pub(super) fn date(parts: &[Literal]) -> Option<Literal> {
    checked::<Date>(day_text(parts)?, parts.get(3))
}

pub(super) fn time(parts: &[Literal]) -> Option<Literal> {
    checked::<Time>(clock_text(parts)?, parts.get(3))
}

pub(super) fn date_time(parts: &[Literal]) -> Option<Literal> {
    let local = format!("{}T{}", day_text(parts)?, clock_text(&parts[3..])?);
    checked::<DateTime>(local, parts.get(6))
}

fn day_text(parts: &[Literal]) -> Option<String> {
    let (year, month, day) = (
        integer(&parts[0])?,
        integer(&parts[1])?,
        integer(&parts[2])?,
    );
    let sign = if year < 0 { "-" } else { "" };
    Some(format!(
        "{sign}{:04}-{month:02}-{day:02}",
        year.unsigned_abs()
    ))
}

fn clock_text(parts: &[Literal]) -> Option<String> {
    let (hour, minute, second) = (
        integer(&parts[0])?,
        integer(&parts[1])?,
        rational(&parts[2])?,
    );
    let padding = if second < whole(10) { "0" } else { "" };
    let second = decimal_with(&second, PLACES);
    Some(format!("{hour:02}:{minute:02}:{padding}{}", second.value()))
}

/// The literal for a local time in a zone such as `Z` or `+01:00`, if there is such a time.
fn checked<T: Temporal>(local: String, zone: Option<&Literal>) -> Option<Literal> {
    let zone = zone.map_or(Some(""), text)?;
    let is_zone = zone.is_empty() || zone.starts_with(['Z', '+', '-']);
    let value: T = (local + zone).parse().ok().filter(|_| is_zone)?;
    Some(value.literal())
}

pub(super) fn date_parts(literal: &Literal) -> Option<Vec<Literal>> {
    let date = Date::read(literal)?;
    let mut parts =
        Vec::from([date.year(), date.month().into(), date.day().into()].map(Literal::from));
    parts.push(zone_part(date.timezone_offset()));
    Some(parts)
}

pub(super) fn time_parts(literal: &Literal) -> Option<Vec<Literal>> {
    let time = Time::read(literal)?;
    let second = DayTimeDuration::new(time.second()).amount()?;
    Some(vec![
        i64::from(time.hour()).into(),
        i64::from(time.minute()).into(),
        numbers::decimal(&second),
        zone_part(time.timezone_offset()),
    ])
}

pub(super) fn date_time_parts(literal: &Literal) -> Option<Vec<Literal>> {
    let moment = DateTime::read(literal)?;
    let date = date_parts(&Date::try_from(moment).ok()?.literal())?;
    Some([&date[..3], &time_parts(&Time::from(moment).literal())?].concat())
}

/// The empty string if there is no zone.
fn zone_part(zone: Option<TimezoneOffset>) -> Literal {
    zone.map(|it| it.to_string()).unwrap_or_default().into()
}
