//! Branch and cut: from solutions in fractions to one in whole numbers.

use std::collections::BTreeSet;

use num_bigint::BigInt;
use num_rational::BigRational;
use roaring::RoaringBitmap;

use super::simplex::{Number, Simplex, Stop};
use super::{Inequality, Outcome, Program, Refutation, Spend, lattice};

/// A few cuts settle most programs, and many make the coefficients swell.
const CUTS_AT_ROOT: usize = 8;
const CUTS_PER_BRANCH: usize = 1;
/// The equations are looked at once this many branches have not settled a program.
const BRANCHES_BEFORE_LATTICE: usize = 8;

fn refuted_by(rows: &RoaringBitmap) -> Outcome {
    Outcome::Refuted(Refutation {
        rows: rows.iter().map(|row| row as usize).collect(),
        factors: None,
    })
}

/// One try for each kind of number, the narrowest first.
type Tries<R, E> = [fn(&Program, Spend<E>) -> Result<R, Stop<E>>; 3];

impl Program {
    /// Only `spend` is sure to end the search if the rows leave a variable unbounded.
    pub fn solve<E>(&self, spend: Spend<E>) -> Result<Outcome, E> {
        self.widening(
            spend,
            [
                Self::solve_in::<i64, E>,
                Self::solve_in::<i128, E>,
                Self::solve_in::<BigInt, E>,
            ],
        )
    }

    /// The cheapest solution in fractions. A refutation has its factors.
    pub fn relax<E>(&self, spend: Spend<E>) -> Result<Outcome<BigRational>, E> {
        self.widening(
            spend,
            [
                Self::relax_in::<i64, E>,
                Self::relax_in::<i128, E>,
                Self::relax_in::<BigInt, E>,
            ],
        )
    }

    /// The result of the first try that does not overflow.
    fn widening<R, E>(&self, spend: Spend<E>, tries: Tries<R, E>) -> Result<R, E> {
        for attempt in tries {
            match attempt(self, spend) {
                Ok(result) => return Ok(result),
                Err(Stop::Told(error)) => return Err(error),
                Err(Stop::Overflow) => {}
            }
        }
        unreachable!("a BigInt does not overflow")
    }

    fn relax_in<T: Number, E>(&self, spend: Spend<E>) -> Result<Outcome<BigRational>, Stop<E>> {
        let mut root = Simplex::<T>::new(self)?;
        Ok(match root.restore(spend)? {
            Some(end) => Outcome::Refuted(root.refutation(&end)),
            None => Outcome::Solved(root.values()),
        })
    }

    fn solve_in<T: Number, E>(&self, spend: Spend<E>) -> Result<Outcome, Stop<E>> {
        let mut root = Simplex::<T>::new(self)?;
        spend(root.size()).map_err(Stop::Told)?;
        if let Some(end) = root.restore(spend)? {
            return Ok(Outcome::Refuted(root.refutation(&end)));
        }
        let mut blamed = RoaringBitmap::new();
        let mut open = vec![root.clone()];
        let mut branches = 0;
        while let Some(mut branch) = open.pop() {
            let mut cuts = match branches {
                0 => CUTS_AT_ROOT,
                _ => CUTS_PER_BRANCH,
            };
            let mut end = branch.restore(spend)?;
            while end.is_none() && cuts > 0 && branch.cut() {
                cuts -= 1;
                end = branch.restore(spend)?;
            }
            if let Some(end) = end {
                blamed |= branch.blame(&end);
                continue;
            }
            let Some((variable, floor)) = branch.fractional(self.leading) else {
                let whole = branch
                    .values()
                    .iter()
                    .map(BigRational::to_integer)
                    .collect();
                return Ok(Outcome::Solved(whole));
            };
            branches += 1;
            if branches == BRANCHES_BEFORE_LATTICE
                && let Some(rows) = self.refute_equations(&root, spend)?
            {
                return Ok(refuted_by(&rows));
            }
            spend(branch.size()).map_err(Stop::Told)?;
            let mut above = branch.clone();
            above.assume(&Inequality::at_least([(variable, 1)], &floor + 1))?;
            branch.assume(&Inequality::at_most([(variable, 1)], floor))?;
            open.extend([above, branch]);
        }
        Ok(refuted_by(&blamed))
    }

    /// The rows that every solution must meet exactly are equations. If those have no solution even
    /// in integers of either sign, as when a parity is wrong, returns the rows to blame.
    fn refute_equations<T: Number, E>(
        &self,
        root: &Simplex<T>,
        spend: Spend<E>,
    ) -> Result<Option<RoaringBitmap>, Stop<E>> {
        let width = self.costs.len();
        let mut zero: BTreeSet<usize> = (0..width + self.rows.len()).collect();
        let mut vertex = root.clone();
        let mut blamed = loop {
            for variable in vertex.positive() {
                zero.remove(&variable);
            }
            spend(root.size()).map_err(Stop::Told)?;
            vertex = root.clone();
            vertex.assume(&Inequality::at_least(zero.iter().map(|&at| (at, 1)), 1))?;
            if let Some(end) = vertex.restore(spend)? {
                break vertex.blame(&end);
            }
        };
        let mut equations = Vec::new();
        for position in zero.range(width..).map(|slack| slack - width) {
            let mut equation = self.rows[position].clone();
            equation.terms.retain(|term| !zero.contains(&term.0));
            equations.push(equation);
            blamed.insert(position as u32);
        }
        let is_solvable = lattice::is_solvable(&equations, spend).map_err(Stop::Told)?;
        Ok((!is_solvable).then_some(blamed))
    }
}
