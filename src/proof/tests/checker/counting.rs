//! The steps that count.

use std::collections::BTreeSet;

use super::{Form, Given, triple};
use crate::datatypes::{Size, ValueSet};
use crate::graph::TermId;
use crate::graph::vocab::{owl, rdf};

/// Stands for a value, in what is said of one.
const VALUE: TermId = TermId::NONE;

/// The subject, the property and the class, and the number.
type Bound = ([TermId; 3], u64);

/// That the value is one of those that a bound counts.
fn counted([s, p, c]: [TermId; 3]) -> [Form; 2] {
    [triple(s, p, VALUE), triple(VALUE, rdf::TYPE, c)]
}

impl Given<'_> {
    pub(super) fn by_counting(&self, name: &str) -> Option<bool> {
        let (lower, upper) = (self.bounds(true), self.bounds(false));
        Some(match name {
            "at-least-none" => upper.iter().any(|bound| bound.1 == 0),
            "count" => upper.iter().any(|&bound| self.has_distinct_values(bound)),
            "count-sum" => self.sums_clash(&lower, &upper),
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
        let differ = |a: TermId, b: TermId| a == b || self.denies(&self.checker.same(a, b));
        values.len() as u64 >= count && values.iter().all(|&a| values.iter().all(|&b| differ(a, b)))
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

    /// If no possible term is under more lower bounds than upper ones, the former cannot add up to
    /// more.
    fn sums_clash(&self, lower: &[Bound], upper: &[Bound]) -> bool {
        let atoms: BTreeSet<Form> = lower
            .iter()
            .chain(upper)
            .flat_map(|bound| counted(bound.0))
            .collect();
        let (atoms, impossible): (Vec<Form>, _) = (atoms.into_iter().collect(), self.impossible());
        let is_balanced = |truths: u32| {
            let holds = |form: &Form| {
                let (sign, atom) = form.signed();
                atoms
                    .iter()
                    .position(|known| known == atom)
                    .is_some_and(|at| (truths >> at & 1 == 1) == sign)
            };
            let under = |bounds: &[Bound]| {
                bounds
                    .iter()
                    .filter(|bound| counted(bound.0).iter().all(holds))
                    .count()
            };
            holds(&triple(VALUE, rdf::TYPE, owl::THING).not())
                || under(lower) <= under(upper)
                || impossible
                    .iter()
                    .any(|description| description.iter().all(holds))
        };
        let total = |bounds: &[Bound]| bounds.iter().map(|bound| i128::from(bound.1)).sum::<i128>();
        total(lower) > total(upper) - upper.len() as i128 && (0..1 << atoms.len()).all(is_balanced)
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
