//! The steps that count pairs from both sides.

use num_bigint::BigUint;

use super::counting::Bound;
use super::{Form, Given, triple};
use crate::graph::TermId;
use crate::graph::vocab::{owl, rdf};

/// The variable at this position in a description.
fn variable(position: usize) -> TermId {
    TermId(u32::MAX - 1 - position as u32)
}

fn is_in(position: usize, class: TermId) -> Form {
    triple(variable(position), rdf::TYPE, class)
}

/// A number restriction.
struct Restriction {
    node: TermId,
    property: TermId,
    class: TermId,
    least: Option<u64>,
    most: Option<u64>,
}

/// A value under the bound.
fn start([s, p, c]: [TermId; 3]) -> Vec<Form> {
    vec![triple(s, p, variable(0)), is_in(0, c)]
}

/// A path has two forms for each of its values.
fn last(path: &[Form]) -> usize {
    path.len() / 2 - 1
}

fn extended(path: &[Form], property: TermId, class: TermId) -> Vec<Form> {
    let at = last(path);
    let step = [
        triple(variable(at), property, variable(at + 1)),
        is_in(at + 1, class),
    ];
    [path, &step].concat()
}

impl Given<'_> {
    fn triples(&self) -> impl Iterator<Item = [TermId; 3]> {
        self.forms.iter().filter_map(Form::as_triple)
    }

    fn restrictions(&self) -> Vec<Restriction> {
        let mut found = Vec::new();
        for [node, word, number] in self.triples() {
            let (is_lower, is_upper) = match word {
                owl::MIN_CARDINALITY | owl::MIN_QUALIFIED_CARDINALITY => (true, false),
                owl::MAX_CARDINALITY | owl::MAX_QUALIFIED_CARDINALITY => (false, true),
                owl::CARDINALITY | owl::QUALIFIED_CARDINALITY => (true, true),
                _ => continue,
            };
            let classes = match word {
                owl::MIN_CARDINALITY | owl::MAX_CARDINALITY | owl::CARDINALITY => vec![owl::THING],
                _ => self.objects(node, owl::ON_CLASS),
            };
            let count = self.checker.value(number).and_then(|it| it.as_count());
            let count = count.filter(|count| (1..u64::MAX).contains(count));
            for property in self.objects(node, owl::ON_PROPERTY) {
                found.extend(classes.iter().map(|&class| Restriction {
                    node,
                    property,
                    class,
                    least: count.filter(|_| is_lower),
                    most: count.filter(|_| is_upper),
                }));
            }
        }
        found
    }

    /// Whether it is denied that any terms fit the path and not the form.
    fn always(&self, path: &[Form], form: Form) -> bool {
        let wanted = [path, &[form.not()]].concat();
        let variables: Vec<TermId> = (0..path.len()).map(variable).collect();
        matches!(form.as_triple(), Some([_, rdf::TYPE, owl::THING]))
            || self.denied().any(|denied| match denied {
                Form::Exists(bound, parts) if bound.len() <= variables.len() => {
                    let parts = parts.iter().map(|part| part.with(bound, &variables));
                    parts.eq(wanted.iter().cloned())
                }
                _ => false,
            })
    }

    fn ends_in(&self, path: &[Form], class: TermId) -> bool {
        self.always(path, is_in(last(path), class))
    }

    /// Whether `back` holds of every value that `forth` gives the ends of the path, and counts those.
    fn counts_back(&self, path: &[Form], forth: &Restriction, back: &Restriction) -> bool {
        let (p, q) = (forth.property, back.property);
        (self.has(&triple(p, owl::INVERSE_OF, q)) || self.has(&triple(q, owl::INVERSE_OF, p)))
            && self.ends_in(path, back.class)
            && self.ends_in(&extended(path, p, forth.class), back.node)
    }

    /// Whether a path that has at least `size` ends, or one that goes on from it, exceeds a bound.
    fn outgrows(&self, path: &[Form], size: &BigUint, upper: &[Bound]) -> bool {
        let is_exceeded = |&([s, p, c], count): &Bound| {
            *size >= count.into()
                && self.always(path, triple(s, p, variable(last(path))))
                && self.ends_in(path, c)
        };
        let restrictions = self.restrictions();
        let goes_on = |forth: &Restriction| {
            let injective = triple(forth.property, rdf::TYPE, owl::INVERSE_FUNCTIONAL_PROPERTY);
            let backs = restrictions
                .iter()
                .filter(|it| self.counts_back(path, forth, it));
            let shared = backs.filter_map(|it| it.most);
            let shared = shared.chain(self.has(&injective).then_some(1)).min();
            forth.least.zip(shared).is_some_and(|(least, shared)| {
                let next = (size * least + (shared - 1)) / shared;
                // A restriction is no built-in class, so this needs a description as long as the path.
                forth.node != owl::THING
                    && self.ends_in(path, forth.node)
                    && self.outgrows(&extended(path, forth.property, forth.class), &next, upper)
            })
        };
        upper.iter().any(is_exceeded) || restrictions.iter().any(goes_on)
    }

    pub(super) fn product_is_too_large(&self, lower: &[Bound], upper: &[Bound]) -> bool {
        let mut lower = lower.iter();
        lower.any(|&(terms, count)| self.outgrows(&start(terms), &count.into(), upper))
    }

    /// Whether the pairs from an exact number of values cannot be shared out evenly among their
    /// other ends.
    pub(super) fn product_is_no_multiple(&self, (terms, count): Bound) -> bool {
        let ([s, p, c], path) = (terms, start(terms));
        let restrictions = self.restrictions();
        let exact = || {
            let all = restrictions.iter().filter(|it| it.least == it.most);
            all.filter_map(|it| Some((it, u128::from(it.least?))))
        };
        exact().any(|(forth, each)| {
            exact().any(|(back, shared)| {
                let there = extended(&path, forth.property, forth.class);
                let and_back = extended(&there, back.property, back.class);
                !(u128::from(count) * each).is_multiple_of(shared)
                    && self.ends_in(&path, forth.node)
                    && self.counts_back(&path, forth, back)
                    && self.always(&and_back, triple(s, p, variable(2)))
                    && self.ends_in(&and_back, c)
            })
        })
    }
}
