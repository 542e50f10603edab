//! The steps that count.

use std::collections::BTreeSet;

use num_bigint::BigInt;

use super::{Form, Given, triple};
use crate::arithmetic::{Inequality, Outcome, Program};
use crate::datatypes::{Size, ValueSet};
use crate::graph::TermId;
use crate::graph::vocab::{owl, rdf};

/// Stands for a value, in what is said of one.
const VALUE: TermId = TermId::NONE;

/// The subject, the property and the class, and the number.
pub(super) type Bound = ([TermId; 3], u64);

/// That the value is one of those that a bound counts.
fn counted([s, p, c]: [TermId; 3]) -> [Form; 2] {
    [triple(s, p, VALUE), triple(VALUE, rdf::TYPE, c)]
}

/// The lower bounds that an upper bound makes exact.
fn exact(lower: &[Bound], upper: &[Bound]) -> Vec<Bound> {
    let is_met = |&&(terms, count): &&Bound| {
        upper
            .iter()
            .any(|it| it.0 == terms && it.1.checked_sub(1) == Some(count))
    };
    lower.iter().filter(is_met).copied().collect()
}

impl Given<'_> {
    pub(super) fn by_counting(&self, name: &str) -> Option<bool> {
        let (lower, upper) = (self.bounds(true), self.bounds(false));
        Some(match name {
            "at-least-none" => upper.iter().any(|bound| bound.1 == 0),
            "count" => upper.iter().any(|&bound| self.has_distinct_values(bound)),
            "count-sum" => self.sums_clash(&lower, &upper),
            "count-regions" => self.multiples_clash(&lower, &upper),
            "count-remainder" => self.remainders_clash(&exact(&lower, &upper)),
            "count-product" => self.product_is_too_large(&lower, &upper),
            "count-multiple" => {
                let mut exact = exact(&lower, &upper).into_iter();
                exact.any(|bound| self.product_is_no_multiple(bound))
            }
            "count-holes" => {
                let mut triples = self.forms.iter().filter_map(Form::as_triple);
                triples.any(|[class, p, list]| p == owl::ONE_OF && self.is_overfull(class, list))
            }
            "count-values" => lower
                .iter()
                .any(|&bound| self.has_too_few_values(bound) == Some(true)),
            "count-members" => lower.iter().any(|&(terms, count)| {
                self.confinements(terms).iter().any(|&(holds, class)| {
                    let mut paths = self
                        .objects(class, owl::ONE_OF)
                        .into_iter()
                        .flat_map(|list| self.paths(list));
                    holds && paths.any(|members| (members.len() as u64) < count)
                })
            }),
            _ => return None,
        })
    }

    fn bounds(&self, holds: bool) -> Vec<Bound> {
        let bound = |form: &Form| match form.signed() {
            (sign, &Form::AtLeast(terms, count)) if sign == holds => Some((terms, count)),
            _ => None,
        };
        self.forms.iter().filter_map(bound).collect()
    }

    fn has_distinct_values(&self, ([s, p, c], count): Bound) -> bool {
        let values: BTreeSet<TermId> = self
            .objects(s, p)
            .into_iter()
            .filter(|&it| self.has(&triple(it, rdf::TYPE, c)))
            .collect();
        values.len() as u64 >= count && self.all_differ(&values)
    }

    fn all_differ(&self, terms: &BTreeSet<TermId>) -> bool {
        let differ = |a: TermId, b: TermId| a == b || self.denies(&self.checker.same(a, b));
        terms.iter().all(|&a| terms.iter().all(|&b| differ(a, b)))
    }

    /// Whether the class has more different members than the list has.
    fn is_overfull(&self, class: TermId, list: TermId) -> bool {
        let triples = self.forms.iter().filter_map(Form::as_triple);
        let memberships = triples.filter(|it| it[1..] == [rdf::TYPE, class]);
        let members: BTreeSet<TermId> = memberships.map(|it| it[0]).collect();
        self.all_differ(&members) && self.paths(list).iter().any(|it| it.len() < members.len())
    }

    /// The descriptions that no term fits.
    fn impossible(&self) -> Vec<Vec<Form>> {
        let description = |form: &Form| match form {
            Form::Exists(bound, parts) if bound.len() == 1 => {
                Some(parts.iter().map(|it| it.with(bound, &[VALUE])).collect())
            }
            _ => None,
        };
        self.denied().filter_map(description).collect()
    }

    /// For each kind of term that is possible, which of the bounds count it.
    fn kinds(&self, bounds: &[Bound]) -> BTreeSet<Vec<bool>> {
        let impossible = self.impossible();
        let described = impossible.iter().flatten().map(|it| it.signed().1.clone());
        let atoms = bounds.iter().flat_map(|bound| counted(bound.0));
        let atoms: BTreeSet<Form> = atoms.chain(described).collect();
        let kind = |truths: u32| {
            let holds = |form: &Form| {
                let (sign, atom) = form.signed();
                let position = atoms.iter().position(|known| known == atom);
                position.is_some_and(|at| (truths >> at & 1 == 1) == sign)
            };
            let is_impossible = holds(&triple(VALUE, rdf::TYPE, owl::THING).not())
                || impossible.iter().any(|it| it.iter().all(holds));
            let counts = |bound: &Bound| counted(bound.0).iter().all(holds);
            (!is_impossible).then(|| bounds.iter().map(counts).collect())
        };
        (0..1 << atoms.len()).filter_map(kind).collect()
    }

    /// Whether, under these factors for the lower and then the upper bounds, no possible term counts
    /// for more under the former than under the latter, and yet the former add up to more.
    fn clash_under(&self, lower: &[Bound], upper: &[Bound], factors: &[BigInt]) -> bool {
        let balance = |amounts: Vec<i128>| -> BigInt {
            let signs = lower.iter().map(|_| 1).chain(upper.iter().map(|_| -1));
            let terms = signs.zip(amounts).zip(factors);
            terms
                .map(|((sign, amount), factor)| factor * sign * amount)
                .sum()
        };
        let needs = lower.iter().map(|it| i128::from(it.1));
        let room = upper.iter().map(|it| i128::from(it.1) - 1);
        let mut kinds = self.kinds(&[lower, upper].concat()).into_iter();
        factors.iter().all(|factor| *factor >= BigInt::ZERO)
            && balance(needs.chain(room).collect()) > BigInt::ZERO
            && kinds.all(|kind| balance(kind.into_iter().map(i128::from).collect()) <= BigInt::ZERO)
    }

    fn sums_clash(&self, lower: &[Bound], upper: &[Bound]) -> bool {
        self.clash_under(lower, upper, &vec![1.into(); lower.len() + upper.len()])
    }

    /// A proof does not give the factors. The solver only suggests them, and is not believed.
    fn multiples_clash(&self, lower: &[Bound], upper: &[Bound]) -> bool {
        let kinds = self.kinds(&[lower, upper].concat());
        let row = |(at, bound): (usize, &Bound)| {
            let terms = kinds.iter().map(|kind| i32::from(kind[at])).enumerate();
            match at < lower.len() {
                true => Inequality::at_least(terms, bound.1),
                false => Inequality::at_most(terms, i128::from(bound.1) - 1),
            }
        };
        let program = Program {
            costs: vec![0; kinds.len()],
            rows: lower.iter().chain(upper).enumerate().map(row).collect(),
            leading: 0,
        };
        let mut factors = vec![BigInt::ZERO; program.rows.len()];
        if let Ok(Outcome::Refuted(refutation)) = program.relax(&mut |_| Ok::<_, ()>(())) {
            for (row, factor) in refutation.rows.into_iter().zip(refutation.factors.unwrap()) {
                factors[row] = factor;
            }
        }
        self.clash_under(lower, upper, &factors)
    }

    /// Whether some multiples of the counts leave a remainder, and those of no possible term do.
    fn remainders_clash(&self, exact: &[Bound]) -> bool {
        let kinds = self.kinds(exact);
        (2..=5_u128).any(|modulus| {
            (0..modulus.pow(exact.len() as u32)).any(|code| {
                let remainder = |amounts: &mut dyn Iterator<Item = u128>| {
                    let terms = (0..).zip(amounts);
                    let terms =
                        terms.map(|(place, amount)| code / modulus.pow(place) % modulus * amount);
                    terms.sum::<u128>() % modulus
                };
                remainder(&mut exact.iter().map(|it| it.1.into())) != 0
                    && (kinds.iter())
                        .all(|kind| remainder(&mut kind.iter().map(|&it| it.into())) == 0)
            })
        })
    }

    /// The classes that every counted value is in, or outside.
    fn confinements(&self, terms: [TermId; 3]) -> Vec<(bool, TermId)> {
        let confinement = |description: Vec<Form>| {
            let (last, first) = description.split_last()?;
            let (holds, [VALUE, rdf::TYPE, class]) =
                (last.signed().0, last.signed().1.as_triple()?)
            else {
                return None;
            };
            (first == counted(terms)).then_some((!holds, class))
        };
        self.impossible()
            .into_iter()
            .filter_map(confinement)
            .collect()
    }

    fn has_too_few_values(&self, (terms, count): Bound) -> Option<bool> {
        let denied = self
            .denied()
            .filter_map(Form::as_triple)
            .filter(|triple| triple[..2] == terms[..2]);
        let denied: ValueSet = denied
            .filter_map(|triple| self.checker.value(triple[2]))
            .collect();
        let left = self
            .values_in(&self.confinements(terms))?
            .intersection(&denied.complement())
            .ok()?;
        Some(left.size().ok()? < Size::Finite(count))
    }
}
