//! Linear equations over the integers of either sign, by Euclid's algorithm on their columns.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;

use super::{Inequality, Spend};

/// By equation, the coefficients that are not zero.
type Column = BTreeMap<usize, BigInt>;

fn add(column: &mut Column, equation: usize, amount: BigInt) {
    let entry = column.entry(equation).or_default();
    *entry += amount;
    if entry.is_zero() {
        column.remove(&equation);
    }
}

/// Takes from `column` the multiple of `pivot` that leaves it the least in this equation.
fn reduce(column: &mut Column, pivot: &Column, equation: usize) {
    let Some(own) = column.get(&equation) else {
        return;
    };
    let times = own.div_floor(&pivot[&equation]);
    for (&other, coefficient) in pivot {
        add(column, other, -(coefficient * &times));
    }
}

/// Whether some integers meet every row exactly.
pub(super) fn is_solvable<E>(equations: &[Inequality], spend: Spend<E>) -> Result<bool, E> {
    let mut by_variable: BTreeMap<usize, Column> = BTreeMap::new();
    let mut wanted = Column::new();
    for (position, equation) in equations.iter().enumerate() {
        add(&mut wanted, position, equation.least.clone());
        for (variable, coefficient) in &equation.terms {
            let column = by_variable.entry(*variable).or_default();
            add(column, position, coefficient.clone());
        }
    }
    // The columns span the same lattice throughout, less what the earlier equations have used up.
    let mut columns: Vec<Column> = by_variable.into_values().collect();
    for equation in 0..equations.len() {
        let takes_part = |column: &mut Column| column.contains_key(&equation);
        let mut involved: Vec<Column> = columns.extract_if(.., takes_part).collect();
        while let Some(least) =
            (0..involved.len()).min_by_key(|&at| involved[at][&equation].magnitude())
        {
            let pivot = involved.swap_remove(least);
            spend(columns.len() + involved.len() * pivot.len())?;
            for column in &mut involved {
                reduce(column, &pivot, equation);
            }
            columns.extend(involved.extract_if(.., |column| !takes_part(column)));
            if involved.is_empty() {
                reduce(&mut wanted, &pivot, equation);
            } else {
                involved.push(pivot);
            }
        }
        if wanted.contains_key(&equation) {
            return Ok(false);
        }
    }
    Ok(true)
}
