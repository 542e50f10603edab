//! The dual simplex method in whole numbers, with Gomory's cuts.
//!
//! Each row has a *slack*, the amount by which it is exceeded. Slacks are natural numbers as the
//! program's variables are, and are numbered after them. The *basic* variables are given in terms of
//! the others, which are zero at the present vertex.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{CheckedAdd, CheckedMul, Signed};
use roaring::RoaringBitmap;

use super::{Inequality, Program, Refutation, Spend};

/// A cut from a line with a larger denominator takes off little, and makes all numbers swell.
const MAX_CUT_DENOMINATOR: u32 = 12;

/// Machine words, for as long as they do, or else numbers of any size.
pub(super) trait Number:
    Integer + Signed + Clone + CheckedAdd + CheckedMul + From<u32> + TryFrom<BigInt> + Into<BigInt>
{
    /// Whether it can be negated.
    fn is_safe(&self) -> bool;
}

impl Number for i64 {
    fn is_safe(&self) -> bool {
        *self != Self::MIN
    }
}

impl Number for i128 {
    fn is_safe(&self) -> bool {
        *self != Self::MIN
    }
}

impl Number for BigInt {
    fn is_safe(&self) -> bool {
        true
    }
}

pub(super) enum Stop<E> {
    Overflow,
    Told(E),
}

fn checked<T: Number, E>(result: Option<T>) -> Result<T, Stop<E>> {
    result.filter(T::is_safe).ok_or(Stop::Overflow)
}

fn product<T: Number, E>(a: &T, b: &T) -> Result<T, Stop<E>> {
    checked(a.checked_mul(b))
}

fn sum<T: Number, E>(a: &T, b: &T) -> Result<T, Stop<E>> {
    checked(a.checked_add(b))
}

/// `denominator · basic = constant + Σ terms`. The denominator is positive. The terms are sorted by
/// variable, and none is zero.
#[derive(Clone)]
struct Line<T> {
    basic: usize,
    denominator: T,
    constant: T,
    terms: Vec<(usize, T)>,
}

impl<T: Number> Line<T> {
    fn coefficient(&self, variable: usize) -> Option<&T> {
        let position = self.terms.binary_search_by_key(&variable, |term| term.0);
        position.ok().map(|at| &self.terms[at].1)
    }

    fn is_whole(&self) -> bool {
        self.constant.is_multiple_of(&self.denominator)
    }

    /// The same equation, for a variable whose coefficient is positive.
    fn solve_for(&mut self, variable: usize) {
        let position = self.terms.partition_point(|term| term.0 < variable);
        let (_, coefficient) = self.terms.remove(position);
        self.constant = -self.constant.clone();
        for (_, factor) in &mut self.terms {
            *factor = -factor.clone();
        }
        let position = self.terms.partition_point(|term| term.0 < self.basic);
        let denominator = std::mem::replace(&mut self.denominator, coefficient);
        self.terms.insert(position, (self.basic, denominator));
        self.basic = variable;
    }

    /// Replaces the basic variable of `other` by what that says of it. Returns the work done.
    fn substitute<E>(&mut self, other: &Self) -> Result<usize, Stop<E>> {
        let Some(factor) = self.coefficient(other.basic).cloned() else {
            return Ok(1);
        };
        let scale = &other.denominator;
        let mut terms = Vec::with_capacity(self.terms.len() + other.terms.len());
        let mut added = other.terms.iter().peekable();
        for (variable, own) in self.terms.iter().filter(|term| term.0 != other.basic) {
            while let Some((earlier, theirs)) = added.next_if(|term| term.0 < *variable) {
                terms.push((*earlier, product(theirs, &factor)?));
            }
            let mut total = product(own, scale)?;
            if let Some((_, theirs)) = added.next_if(|term| term.0 == *variable) {
                total = sum(&total, &product(theirs, &factor)?)?;
            }
            if !total.is_zero() {
                terms.push((*variable, total));
            }
        }
        for (later, theirs) in added {
            terms.push((*later, product(theirs, &factor)?));
        }
        self.constant = sum(
            &product(&self.constant, scale)?,
            &product(&other.constant, &factor)?,
        )?;
        self.denominator = product(&self.denominator, scale)?;
        self.terms = terms;
        self.reduce();
        Ok(self.terms.len() + other.terms.len())
    }

    fn reduce(&mut self) {
        if self.denominator.is_one() {
            return;
        }
        let mut divisor = self.denominator.gcd(&self.constant);
        for (_, factor) in &self.terms {
            if divisor.is_one() {
                return;
            }
            if !factor.is_multiple_of(&divisor) {
                divisor = divisor.gcd(factor);
            }
        }
        let factors = self.terms.iter_mut().map(|term| &mut term.1);
        for number in factors.chain([&mut self.denominator, &mut self.constant]) {
            *number = number.div_floor(&divisor);
        }
    }

    /// The terms whose coefficients are not whole multiples of the denominator.
    fn fractional_terms(&self) -> impl Iterator<Item = &(usize, T)> {
        let terms = self.terms.iter();
        terms.filter(|(_, factor)| !factor.is_multiple_of(&self.denominator))
    }
}

/// A basic variable that is negative whatever the others are.
pub(super) struct DeadEnd(usize);

#[derive(Clone)]
pub(super) struct Simplex<T> {
    /// How many variables the program has.
    width: usize,
    lines: Vec<Line<T>>,
    /// No coefficient is negative, so the vertex is the cheapest once it is feasible.
    cost: Line<T>,
    /// By slack, the rows of the program that it is natural by.
    origins: Vec<RoaringBitmap>,
}

impl<T: Number> Simplex<T> {
    pub fn new<E>(program: &Program) -> Result<Self, Stop<E>> {
        let costs = program.costs.iter().enumerate();
        let costs = costs.filter(|(_, cost)| **cost > 0);
        let mut simplex = Self {
            width: program.costs.len(),
            lines: Vec::new(),
            cost: Line {
                basic: usize::MAX,
                denominator: T::one(),
                constant: T::zero(),
                terms: costs.map(|(at, &cost)| (at, cost.into())).collect(),
            },
            origins: Vec::new(),
        };
        for (position, row) in (0..).zip(&program.rows) {
            let line = simplex.slack_of(row)?;
            simplex.add(line, RoaringBitmap::from([position]));
        }
        Ok(simplex)
    }

    /// The line of the next slack, in the variables of the row.
    fn slack_of<E>(&self, row: &Inequality) -> Result<Line<T>, Stop<E>> {
        let narrow = |number: BigInt| checked(T::try_from(number).ok());
        let mut sums: BTreeMap<usize, BigInt> = BTreeMap::new();
        for (variable, factor) in &row.terms {
            *sums.entry(*variable).or_default() += factor;
        }
        let mut terms = Vec::new();
        for (variable, factor) in sums.into_iter().filter(|term| term.1 != BigInt::ZERO) {
            terms.push((variable, narrow(factor)?));
        }
        Ok(Line {
            basic: self.width + self.origins.len(),
            denominator: T::one(),
            constant: narrow(-&row.least)?,
            terms,
        })
    }

    fn add(&mut self, line: Line<T>, origin: RoaringBitmap) {
        self.lines.push(line);
        self.origins.push(origin);
    }

    /// Adds a row that is not the program's, over any variables and slacks.
    pub fn assume<E>(&mut self, row: &Inequality) -> Result<(), Stop<E>> {
        let mut line = self.slack_of(row)?;
        for other in &self.lines {
            line.substitute(other)?;
        }
        self.add(line, RoaringBitmap::new());
        Ok(())
    }

    /// What a copy costs.
    pub fn size(&self) -> usize {
        let lines = self.lines.iter().chain([&self.cost]);
        lines.map(|line| 1 + line.terms.len()).sum()
    }

    /// Moves to the cheapest vertex that meets all rows, unless there is none. The shortest line
    /// is raised first, which keeps the others short. While the cost stalls, it is that of the least
    /// variable, which is Bland's rule and rules out cycles.
    pub fn restore<E>(&mut self, spend: Spend<E>) -> Result<Option<DeadEnd>, Stop<E>> {
        let mut stalls = 0;
        loop {
            let negative =
                (0..self.lines.len()).filter(|&at| self.lines[at].constant.is_negative());
            let rank = |&at: &usize| {
                let line = &self.lines[at];
                (
                    (stalls < self.lines.len()).then_some(line.terms.len()),
                    line.basic,
                )
            };
            let Some(leaving) = negative.min_by_key(rank) else {
                return Ok(None);
            };
            let Some(entering) = self.entering(&self.lines[leaving])? else {
                return Ok(Some(DeadEnd(leaving)));
            };
            stalls = self.cost.coefficient(entering).map_or(stalls + 1, |_| 0);
            let mut pivot = self.lines.swap_remove(leaving);
            pivot.solve_for(entering);
            let mut work = 0;
            for line in self.lines.iter_mut().chain([&mut self.cost]) {
                work += line.substitute(&pivot)?;
            }
            self.lines.push(pivot);
            spend(work).map_err(Stop::Told)?;
        }
    }

    /// The variable that raises the line at the least cost.
    fn entering<E>(&self, line: &Line<T>) -> Result<Option<usize>, Stop<E>> {
        let zero = T::zero();
        let mut best: Option<(usize, &T, &T)> = None;
        for (variable, rise) in line.terms.iter().filter(|term| term.1.is_positive()) {
            let cost = self.cost.coefficient(*variable).unwrap_or(&zero);
            let is_better = match best {
                Some((_, its_cost, its_rise)) => {
                    product(cost, its_rise)? < product(its_cost, rise)?
                }
                None => true,
            };
            if is_better {
                best = Some((*variable, cost, rise));
            }
        }
        Ok(best.map(|(variable, ..)| variable))
    }

    /// The rows of the program by which these variables are not negative.
    fn origin_of(&self, variables: impl Iterator<Item = usize>) -> RoaringBitmap {
        let mut rows = RoaringBitmap::new();
        for slack in variables.filter_map(|variable| variable.checked_sub(self.width)) {
            rows |= &self.origins[slack];
        }
        rows
    }

    /// The rows of the program that lead to the dead end, with what was assumed.
    pub fn blame(&self, &DeadEnd(at): &DeadEnd) -> RoaringBitmap {
        let line = &self.lines[at];
        self.origin_of(line.terms.iter().map(|term| term.0).chain([line.basic]))
    }

    /// Nothing must have been assumed or cut.
    pub fn refutation(&self, &DeadEnd(at): &DeadEnd) -> Refutation {
        let line = &self.lines[at];
        let mut factors = BTreeMap::new();
        let terms = line.terms.iter().map(|term| (term.0, term.1.abs()));
        for (variable, factor) in terms.chain([(line.basic, line.denominator.clone())]) {
            if let Some(row) = variable.checked_sub(self.width) {
                factors.insert(row, factor.into());
            }
        }
        Refutation {
            rows: factors.keys().copied().collect(),
            factors: Some(factors.into_values().collect()),
        }
    }

    /// Adds Gomory's cut for the shortest line that is not whole, and says whether there was one.
    /// Modulo its denominator, the terms of a line must make up for its constant.
    pub fn cut(&mut self) -> bool {
        let is_coarse = |line: &&Line<T>| line.denominator <= MAX_CUT_DENOMINATOR.into();
        let fractional = self
            .lines
            .iter()
            .filter(|line| !line.is_whole())
            .filter(is_coarse);
        let Some(line) = fractional.min_by_key(|line| line.fractional_terms().count()) else {
            return false;
        };
        let modulus = &line.denominator;
        let terms = line.fractional_terms();
        let terms =
            terms.map(|(variable, factor)| (*variable, (-factor.clone()).mod_floor(modulus)));
        let cut = Line {
            basic: self.width + self.origins.len(),
            denominator: modulus.clone(),
            constant: -line.constant.mod_floor(modulus),
            terms: terms.collect(),
        };
        let origin = self.origin_of(cut.terms.iter().map(|term| term.0));
        self.add(cut, origin);
        true
    }

    /// Of the variables whose values are not whole, the one that is least, with its value rounded
    /// down. The first `leading` are preferred.
    pub fn fractional(&self, leading: usize) -> Option<(usize, BigInt)> {
        let own = self.lines.iter().filter(|line| line.basic < self.width);
        let floor = |line: &Line<T>| (line.basic, line.constant.div_floor(&line.denominator));
        let floors = own.filter(|line| !line.is_whole()).map(floor);
        let least =
            floors.min_by_key(|(variable, floor)| (*variable >= leading, floor.clone(), *variable));
        least.map(|(variable, floor)| (variable, floor.into()))
    }

    /// The variables and slacks that are above zero at the vertex.
    pub fn positive(&self) -> impl Iterator<Item = usize> {
        let lines = self.lines.iter().filter(|line| line.constant.is_positive());
        lines.map(|line| line.basic)
    }

    /// The values of the program's variables.
    pub fn values(&self) -> Vec<BigRational> {
        let mut values = vec![BigRational::default(); self.width];
        for line in self.lines.iter().filter(|line| line.basic < self.width) {
            let [above, below] = [&line.constant, &line.denominator].map(|it| it.clone().into());
            values[line.basic] = BigRational::new(above, below);
        }
        values
    }
}
