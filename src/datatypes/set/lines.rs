//! The value spaces whose facets cut out intervals: each value has a position on one line.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive};

use super::Count;
use super::intervals::{Cut, Intervals};
use crate::datatypes::Value;
use crate::datatypes::number::{Layer, Number};
use crate::datatypes::time::{Instant, MAX_OFFSET};

/// Disjoint parts of the data domain. Numbers lie at themselves, floating-point numbers at their
/// rank with NaN last, binary data at its length and instants at their time. `Xml` and `Outside`
/// have no facets, and lie at 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Line {
    Integer,
    Decimal,
    Rational,
    Irrational,
    Float,
    Double,
    Boolean,
    HexBinary,
    Base64Binary,
    ZonedInstant,
    LocalInstant,
    Xml,
    Outside,
}

/// The ranks of positive infinity.
const FLOAT_INFINITY: i128 = f32::INFINITY.to_bits() as i128;
const DOUBLE_INFINITY: i128 = f64::INFINITY.to_bits() as i128;

/// Positive zero has rank 0 and negative zero -1.
fn rank(magnitude: i128, is_negative: bool, infinity: i128) -> Number {
    Number::integer(match magnitude {
        _ if magnitude > infinity => infinity + 1,
        _ if is_negative => -1 - magnitude,
        _ => magnitude,
    })
}

impl Line {
    pub const ALL: [Self; 13] = [
        Self::Integer,
        Self::Decimal,
        Self::Rational,
        Self::Irrational,
        Self::Float,
        Self::Double,
        Self::Boolean,
        Self::HexBinary,
        Self::Base64Binary,
        Self::ZonedInstant,
        Self::LocalInstant,
        Self::Xml,
        Self::Outside,
    ];

    /// The line that a value lies on and its position there; `None` for strings, IRIs and
    /// the values outside the map.
    pub fn locate(value: &Value) -> Option<(Self, Number)> {
        Some(match value {
            Value::Number(number) => {
                let line = match number.layer() {
                    Layer::Integer => Self::Integer,
                    Layer::Decimal => Self::Decimal,
                    Layer::Rational => Self::Rational,
                };
                (line, number.clone())
            }
            Value::Float(bits) => (
                Self::Float,
                rank((bits << 1 >> 1).into(), bits >> 31 == 1, FLOAT_INFINITY),
            ),
            Value::Double(bits) => (
                Self::Double,
                rank((bits << 1 >> 1).into(), bits >> 63 == 1, DOUBLE_INFINITY),
            ),
            Value::Boolean(truth) => (Self::Boolean, Number::integer((*truth).into())),
            Value::HexBinary(octets) => (Self::HexBinary, Number::integer(octets.len() as i128)),
            Value::Base64Binary(octets) => {
                (Self::Base64Binary, Number::integer(octets.len() as i128))
            }
            Value::Instant(Instant {
                seconds,
                offset: Some(_),
            }) => (Self::ZonedInstant, seconds.clone()),
            Value::Instant(Instant {
                seconds,
                offset: None,
            }) => (Self::LocalInstant, seconds.clone()),
            Value::Xml(_) => (Self::Xml, Number::integer(0)),
            Value::String(..) | Value::Iri(_) | Value::Calendar(..) | Value::Duration(_) => {
                return None;
            }
        })
    }

    /// The positions of a floating-point line but for NaN.
    pub fn ordered_part(self) -> Intervals {
        let infinity = if self == Self::Float {
            FLOAT_INFINITY
        } else {
            DOUBLE_INFINITY
        };
        Intervals::between(-1 - infinity, infinity)
    }

    /// For a line whose values lie at integers only, the stretch that they take up.
    fn discrete_extent(self) -> Option<Intervals> {
        Some(match self {
            Self::Integer => Intervals::uniform(true),
            Self::Float => Intervals::between(-1 - FLOAT_INFINITY, FLOAT_INFINITY + 1),
            Self::Double => Intervals::between(-1 - DOUBLE_INFINITY, DOUBLE_INFINITY + 1),
            Self::Boolean => Intervals::between(0, 1),
            Self::HexBinary | Self::Base64Binary => Intervals::between(0, i128::MAX),
            _ => return None,
        })
    }

    pub fn count(self, intervals: &Intervals) -> Count {
        if intervals.as_uniform() == Some(false) {
            return Count::Finite(0);
        }
        let Some(extent) = self.discrete_extent() else {
            let count = |span| {
                point(span).map_or(Count::Infinite, |at| {
                    Count::Finite(self.values_at(at).count() as u128)
                })
            };
            return intervals.spans().map(count).sum();
        };
        let count = |run| match (self, run) {
            (Self::HexBinary | Self::Base64Binary, (Some(first), Some(end))) => {
                let sequences = |length: u32| Count::Finite(256u128.saturating_pow(length));
                match (BigInt::to_u32(&first), BigInt::to_u32(&end)) {
                    (Some(first), Some(end @ ..=16)) => (first..end).map(sequences).sum(),
                    _ => Count::Finite(u128::MAX),
                }
            }
            (_, (Some(first), Some(end))) => {
                Count::Finite((end - first).to_u128().unwrap_or(u128::MAX))
            }
            _ => Count::Infinite,
        };
        intervals.intersection(&extent).runs().map(count).sum()
    }

    /// `limit` values, or all there are. `None` if one of them would be too long to hold.
    pub fn members(self, intervals: &Intervals, limit: usize) -> Option<Vec<Value>> {
        let positions: Vec<Number> = match self.discrete_extent() {
            Some(extent) => Self::integers_in(&intervals.intersection(&extent), limit),
            None => intervals
                .spans()
                .flat_map(|span| self.positions_in(span, limit))
                .collect(),
        };
        let mut members = Vec::new();
        for position in &positions {
            let is_binary = matches!(self, Self::HexBinary | Self::Base64Binary);
            if is_binary
                && members.len() < limit
                && *position > Number::integer(super::lengths::MAX_LENGTH as i128)
            {
                return None;
            }
            members.extend(self.values_at(position).take(limit - members.len()));
        }
        Some(members)
    }

    /// `limit` integers, or all there are.
    pub fn integers_in(intervals: &Intervals, limit: usize) -> Vec<Number> {
        intervals.runs().flat_map(integers).take(limit).collect()
    }

    /// Positions in a span of a dense line, at least `limit` of which hold a value unless the span
    /// is one point.
    pub fn positions_in(self, span: (Option<&Cut>, Option<&Cut>), limit: usize) -> Vec<Number> {
        if let Some(at) = point(span) {
            return vec![at.clone()];
        }
        let one = BigRational::one();
        let (lower, upper) = span;
        let (low, width) = match (lower.map(|cut| cut.at.big()), upper.map(|cut| cut.at.big())) {
            (Some(low), Some(high)) => (low.clone(), (high - low).min(one.clone())),
            (Some(low), None) => (low, one.clone()),
            (None, high) => (high.unwrap_or_default() - &one, one.clone()),
        };
        let steps = ((BigRational::from(BigInt::from(limit)) + BigInt::from(3)) / width)
            .ceil()
            .to_integer();
        let step = one / BigInt::from(10).pow(steps.to_string().len() as u32);
        let mut start = (low / &step).floor() * &step;
        if self == Self::Rational {
            start += &step / BigInt::from(3);
        }
        (1..=limit.saturating_add(1))
            .map(|index| (&start + &step * BigInt::from(index)).into())
            .collect()
    }

    /// The values at a position, which on a discrete line must lie in its extent.
    fn values_at(self, position: &Number) -> Box<dyn Iterator<Item = Value> + '_> {
        let index = position.as_integer().unwrap_or(0);
        let (magnitude, is_negative) = if index < 0 {
            (-1 - index, true)
        } else {
            (index, false)
        };
        let instant = |offset| {
            Value::Instant(Instant {
                seconds: position.clone(),
                offset,
            })
        };
        let sequences = move || {
            let length = index as usize;
            let count =
                u32::try_from(length).map_or(u64::MAX, |length| 256u64.saturating_pow(length));
            (0..count).map(move |n| {
                n.to_le_bytes()
                    .into_iter()
                    .chain(std::iter::repeat(0))
                    .take(length)
                    .collect()
            })
        };
        let single = match self {
            Self::Integer | Self::Decimal | Self::Rational => Some(Value::Number(position.clone()))
                .filter(|value| Self::locate(value).is_some_and(|(line, _)| line == self)),
            Self::Irrational | Self::Outside => None,
            Self::Float => Some(Value::float(f32::from_bits(
                magnitude as u32 | u32::from(is_negative) << 31,
            ))),
            Self::Double => Some(Value::double(f64::from_bits(
                magnitude as u64 | u64::from(is_negative) << 63,
            ))),
            Self::Boolean => Some(Value::Boolean(index == 1)),
            Self::LocalInstant => Some(instant(None)),
            Self::HexBinary => return Box::new(sequences().map(Value::HexBinary)),
            Self::Base64Binary => return Box::new(sequences().map(Value::Base64Binary)),
            Self::ZonedInstant => {
                return Box::new((-MAX_OFFSET..=MAX_OFFSET).map(Some).map(instant));
            }
            Self::Xml => return Box::new((0u64..).map(|n| Value::Xml(n.to_string().into()))),
        };
        Box::new(single.into_iter())
    }
}

/// The one number in a span, if it has no other.
pub(super) fn point<'a>((lower, upper): (Option<&'a Cut>, Option<&Cut>)) -> Option<&'a Number> {
    let at = &lower?.at;
    (*at == upper?.at).then_some(at)
}

fn integers((first, end): (Option<BigInt>, Option<BigInt>)) -> impl Iterator<Item = Number> {
    let (start, step) = match (first, &end) {
        (Some(first), _) => (first, 1),
        (None, Some(end)) => (end - 1, -1),
        (None, None) => (BigInt::ZERO, 1),
    };
    std::iter::successors(Some(start), move |integer| Some(integer + step))
        .take_while(move |integer| Some(integer) != end.as_ref())
        .map(Number::from)
}
