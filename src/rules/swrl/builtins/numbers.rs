//! The math built-ins, after XPath. Integers and decimals are exact and unbounded, as OWL's are,
//! where those of our SPARQL evaluator have 64 bits and 18 places.

use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};
use oxrdf::Literal;
use oxrdf::vocab::xsd;

use super::comparison::value;
use crate::datatypes::{Value, decimal_with, places_of};

/// Where a quotient that does not end is cut, as it is in SPARQL.
pub(super) const PLACES: u32 = 18;
/// The largest numerator or denominator: about the 10,000 digits that a literal may have.
const MOST_BITS: u64 = 33_000;

#[derive(Clone)]
enum Number {
    Exact(BigRational),
    Float(f32),
    Double(f64),
}

#[derive(Clone, Copy)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
}

#[derive(Clone, Copy)]
pub(super) enum Rounding {
    Up,
    Down,
    HalfUp,
    HalfToEven,
}

impl Number {
    fn of(literal: &Literal) -> Option<Self> {
        match value(literal)? {
            Value::Number(number) => Some(Self::Exact(number.big())),
            Value::Float(bits) => Some(Self::Float(f32::from_bits(bits))),
            Value::Double(bits) => Some(Self::Double(f64::from_bits(bits))),
            _ => None,
        }
    }

    fn literal(self) -> Option<Literal> {
        match self {
            Self::Exact(number) => Some(decimal(&number)),
            Self::Float(number) => Value::Float(number.to_bits()).literal(),
            Self::Double(number) => Value::Double(number.to_bits()).literal(),
        }
    }

    fn double(&self) -> Option<f64> {
        match self {
            Self::Exact(number) => number.to_f64(),
            Self::Float(number) => Some((*number).into()),
            Self::Double(number) => Some(*number),
        }
    }

    /// `None` for an infinity or NaN.
    fn exact(self) -> Option<BigRational> {
        match self {
            Self::Exact(number) => Some(number),
            _ => BigRational::from_float(self.double()?),
        }
    }

    /// A function that keeps the type.
    fn map(
        self,
        exact: impl FnOnce(BigRational) -> BigRational,
        floating: impl FnOnce(f64) -> Option<f64>,
    ) -> Option<Literal> {
        let result = match self {
            Self::Exact(number) => Self::Exact(exact(number)),
            Self::Float(number) => Self::Float(floating(number.into())? as f32),
            Self::Double(number) => Self::Double(floating(number)?),
        };
        result.literal()
    }
}

impl Operator {
    /// The operands are promoted from exact to float to double.
    fn apply(self, a: Number, b: Number) -> Option<Number> {
        Some(match (&a, &b) {
            (Number::Exact(a), Number::Exact(b))
                if b.is_integer() || !matches!(self, Self::Power) =>
            {
                Number::Exact(self.exactly(a, b)?)
            }
            (Number::Float(_), Number::Float(_) | Number::Exact(_))
            | (Number::Exact(_), Number::Float(_)) => {
                let (a, b) = (a.double()? as f32, b.double()? as f32);
                Number::Float(self.on_doubles(a.into(), b.into()) as f32)
            }
            _ => Number::Double(self.on_doubles(a.double()?, b.double()?)),
        })
    }

    pub fn exactly(self, a: &BigRational, b: &BigRational) -> Option<BigRational> {
        let result = match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide | Self::Remainder if b.is_zero() => return None,
            Self::Divide => a / b,
            Self::Remainder => a - (a / b).trunc() * b,
            Self::Power => {
                let exponent = b.to_i32()?;
                let least_bits = (bits(a) - 1) * u64::from(exponent.unsigned_abs());
                if least_bits > MOST_BITS || (a.is_zero() && exponent < 0) {
                    return None;
                }
                a.pow(exponent)
            }
        };
        (bits(&result) <= MOST_BITS).then_some(result)
    }

    fn on_doubles(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Remainder => a % b,
            Self::Power => a.powf(b),
        }
    }
}

impl Rounding {
    pub fn to_integer(self, number: &BigRational) -> BigRational {
        let half_above = number + BigRational::new(1.into(), 2.into());
        match self {
            Self::Up => number.ceil(),
            Self::Down => number.floor(),
            Self::HalfToEven if half_above.is_integer() && half_above.numer().is_odd() => {
                number.floor()
            }
            Self::HalfUp | Self::HalfToEven => half_above.floor(),
        }
    }
}

fn bits(number: &BigRational) -> u64 {
    number.numer().bits().max(number.denom().bits())
}

/// An `xsd:integer` if it is whole, and else an `xsd:decimal`.
pub(super) fn decimal(number: &BigRational) -> Literal {
    decimal_with(number, places_of(number).unwrap_or(PLACES))
}

/// A finite number of any type. A float counts as the shortest decimal that spells it.
pub(super) fn rational(literal: &Literal) -> Option<BigRational> {
    let text = match Number::of(literal)? {
        Number::Exact(number) => return Some(number),
        Number::Float(number) => number.to_string(),
        Number::Double(number) => number.to_string(),
    };
    Number::of(&Literal::new_typed_literal(text, xsd::DECIMAL))?.exact()
}

pub(super) fn integer(literal: &Literal) -> Option<i64> {
    rational(literal).filter(BigRational::is_integer)?.to_i64()
}

pub(super) fn double(literal: &Literal) -> Option<f64> {
    Number::of(literal)?.double()
}

fn folded(operator: Operator, args: &[Literal]) -> Option<Number> {
    let (first, rest) = args.split_first()?;
    let step = |so_far, next| operator.apply(so_far, Number::of(next)?);
    rest.iter().try_fold(Number::of(first)?, step)
}

/// The operator between all the arguments, from the left.
pub(super) fn fold(operator: Operator, args: &[Literal]) -> Option<Literal> {
    folded(operator, args)?.literal()
}

/// The missing summand, given the sum and the other summands.
pub(super) fn solve_sum(_: usize, others: &[Literal]) -> Option<Literal> {
    fold(Operator::Subtract, others)
}

/// The operand at this position, given the difference and the other operand.
pub(super) fn solve_difference(position: usize, others: &[Literal]) -> Option<Literal> {
    match position {
        1 => fold(Operator::Add, others),
        _ => fold(Operator::Subtract, &[others[1].clone(), others[0].clone()]),
    }
}

pub(super) fn integer_divide(args: &[Literal]) -> Option<Literal> {
    Some(decimal(&folded(Operator::Divide, args)?.exact()?.trunc()))
}

pub(super) fn minus(args: &[Literal]) -> Option<Literal> {
    Number::of(&args[0])?.map(|it| -it, |it| Some(-it))
}

pub(super) fn absolute(args: &[Literal]) -> Option<Literal> {
    Number::of(&args[0])?.map(|it| it.abs(), |it| Some(it.abs()))
}

/// To as many places as a second argument says, or to none.
pub(super) fn round(rounding: Rounding, args: &[Literal]) -> Option<Literal> {
    let places = args.get(1).map_or(Some(0), integer)?;
    let ten = BigRational::from_integer(10.into());
    let unit = match places {
        0 => BigRational::one(),
        _ => Operator::Power.exactly(&ten, &BigRational::from_integer(places.into()))?,
    };
    let exact = |number: BigRational| rounding.to_integer(&(number * &unit)) / &unit;
    let floating = |number: f64| match BigRational::from_float(number) {
        Some(finite) => Some(exact(finite).to_f64()?.copysign(number)),
        None => Some(number),
    };
    Number::of(&args[0])?.map(exact, floating)
}

pub(super) fn through_double(function: fn(f64) -> f64, args: &[Literal]) -> Option<Literal> {
    Number::Double(function(double(&args[0])?)).literal()
}
