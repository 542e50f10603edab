//! The arithmetic of sums, averages, products and quotients, which is SPARQL's: the result has the
//! widest type among the numbers, and there is none if a term is no number or the result is out of
//! range.
//!
//! Decimals are multiplied and divided here, and cut after their last place. `oxsdatatypes` fails
//! on a product that has more places, such as `1 / 3 * 1.5`, and on `0 / 1.5`.

use num_bigint::BigInt;
use oxrdf::{Literal, Term};
use oxsdatatypes::{Decimal, Double, Float, Integer};
use spareval::ExpressionTerm;

/// The types from the narrowest to the widest.
#[derive(Clone, Copy)]
enum Number {
    Integer(Integer),
    Decimal(Decimal),
    Float(Float),
    Double(Double),
}

enum Operands {
    Integers(Integer, Integer),
    Decimals(Decimal, Decimal),
    Floats(Float, Float),
    Doubles(Double, Double),
}

impl Number {
    fn of(term: &Term) -> Option<Self> {
        Some(match ExpressionTerm::from(term.clone()) {
            ExpressionTerm::IntegerLiteral(number) => Self::Integer(number),
            ExpressionTerm::DecimalLiteral(number) => Self::Decimal(number),
            ExpressionTerm::FloatLiteral(number) => Self::Float(number),
            ExpressionTerm::DoubleLiteral(number) => Self::Double(number),
            _ => return None,
        })
    }

    /// The same number, in the next wider type.
    fn widened(self) -> Self {
        match self {
            Self::Integer(number) => Self::Decimal(number.into()),
            Self::Decimal(number) => Self::Float(number.into()),
            Self::Float(number) => Self::Double(number.into()),
            Self::Double(_) => self,
        }
    }

    fn double(self) -> Double {
        match self {
            Self::Integer(number) => number.into(),
            Self::Decimal(number) => number.into(),
            Self::Float(number) => number.into(),
            Self::Double(number) => number,
        }
    }

    /// The two, in the wider of their types.
    fn with(self, other: Self) -> Operands {
        match (self, other) {
            (Self::Double(_), _) | (_, Self::Double(_)) => {
                Operands::Doubles(self.double(), other.double())
            }
            (Self::Float(a), Self::Float(b)) => Operands::Floats(a, b),
            (Self::Decimal(a), Self::Decimal(b)) => Operands::Decimals(a, b),
            (Self::Integer(a), Self::Integer(b)) => Operands::Integers(a, b),
            (Self::Integer(_), _) | (_, Self::Float(_)) => self.widened().with(other),
            _ => self.with(other.widened()),
        }
    }

    fn plus(self, other: Self) -> Option<Self> {
        match self.with(other) {
            Operands::Integers(a, b) => a.checked_add(b).map(Self::Integer),
            Operands::Decimals(a, b) => a.checked_add(b).map(Self::Decimal),
            Operands::Floats(a, b) => Some(Self::Float(a + b)),
            Operands::Doubles(a, b) => Some(Self::Double(a + b)),
        }
    }

    fn times(self, other: Self) -> Option<Self> {
        match self.with(other) {
            Operands::Integers(a, b) => a.checked_mul(b).map(Self::Integer),
            Operands::Decimals(a, b) => scaled(a, b, 1.into()).map(Self::Decimal),
            Operands::Floats(a, b) => Some(Self::Float(a * b)),
            Operands::Doubles(a, b) => Some(Self::Double(a * b)),
        }
    }

    fn divided_by(self, other: Self) -> Option<Self> {
        match self.with(other) {
            Operands::Integers(..) => self.widened().divided_by(other),
            Operands::Decimals(a, b) => scaled(a, 1.into(), b).map(Self::Decimal),
            Operands::Floats(a, b) => Some(Self::Float(a / b)),
            Operands::Doubles(a, b) => Some(Self::Double(a / b)),
        }
    }

    fn term(self) -> Term {
        Term::from(match self {
            Self::Integer(number) => Literal::from(number),
            Self::Decimal(number) => number.into(),
            Self::Float(number) => number.into(),
            Self::Double(number) => number.into(),
        })
    }
}

/// `number * factor / divisor`. A decimal is kept as a count of its least unit.
fn scaled(number: Decimal, factor: Decimal, divisor: Decimal) -> Option<Decimal> {
    let units = |it: Decimal| BigInt::from(i128::from_be_bytes(it.to_be_bytes()));
    let result = (units(number) * units(factor)).checked_div(&units(divisor))?;
    let result = i128::try_from(result).ok()?;
    Some(Decimal::from_be_bytes(result.to_be_bytes()))
}

fn of_two(terms: &[Term], operator: fn(Number, Number) -> Option<Number>) -> Option<Term> {
    let [a, b] = terms else {
        return None;
    };
    operator(Number::of(a)?, Number::of(b)?).map(Number::term)
}

pub(crate) fn product(terms: &[Term]) -> Option<Term> {
    of_two(terms, Number::times)
}

pub(crate) fn quotient(terms: &[Term]) -> Option<Term> {
    of_two(terms, Number::divided_by)
}

fn total(terms: &[Term]) -> Option<Number> {
    let zero = Number::Integer(0.into());
    terms
        .iter()
        .try_fold(zero, |sum, term| sum.plus(Number::of(term)?))
}

pub(crate) fn sum(terms: &[Term]) -> Option<Term> {
    total(terms).map(Number::term)
}

/// There must be some terms.
pub(crate) fn average(terms: &[Term]) -> Option<Term> {
    let count = Number::Integer(i64::try_from(terms.len()).ok()?.into());
    total(terms)?.divided_by(count).map(Number::term)
}
