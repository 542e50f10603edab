//! The contradictions of a closure: how many there are, and the premises of the first few.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::ControlFlow;

use roaring::RoaringBitmap;

use super::Findings;
use crate::engine::compile::pairwise;
use crate::engine::compile::shapes::Shape;
use crate::engine::eval::matcher::{Matcher, Source};
use crate::engine::provenance::name_tested_terms;
use crate::engine::state::view::View;
use crate::engine::{Closure, HashSet};
use crate::graph::vocab::{owl, rdfs};
use crate::graph::{Dictionary, TermId};
use crate::limits::Deadline;
use crate::rules::{Fact, Predicate, Rule};

/// A match of a rule whose head is `false`.
#[derive(Clone, Debug)]
pub(crate) struct Clash {
    pub rule: usize,
    /// In the order of the rule's body.
    pub premises: Vec<Fact>,
}

pub(crate) struct Clashes {
    /// How many there are; the same terms in another order count once.
    pub count: usize,
    /// Whether the run stopped counting.
    pub more: bool,
    pub first: Vec<Clash>,
}

/// The bindings of the clashes of each rule, by its number.
type ClashesByRule = BTreeMap<usize, Vec<Vec<TermId>>>;

/// What tells a clash from the others: its terms, and its rule unless it is about one value.
type Identity = (Option<usize>, Vec<TermId>);

impl Closure {
    /// Counts the clashes, and gives the premises of the first `wanted`, taking one of each rule in
    /// turn.
    pub fn clashes(&self, wanted: usize, dictionary: &Dictionary) -> Clashes {
        let view = self.view(dictionary);
        self.with_premises(self.clashes_by_rule(&view), wanted, &view)
    }

    /// The same for those that an earlier closure lacked, whose dictionary this one extends.
    pub fn clashes_since(&self, earlier: &Self, wanted: usize, dictionary: &Dictionary) -> Clashes {
        let view = self.view(dictionary);
        // The rules may have been read again, and have other numbers.
        let identity = |closure: &Self, rule: usize, binding: &[TermId]| {
            let mut terms: Vec<TermId> = binding.iter().map(|&it| view.canonical(it)).collect();
            terms.sort_unstable();
            (closure.evaluator.rules()[rule].name.clone(), terms)
        };
        let mut known = HashSet::default();
        for (rule, bindings) in earlier.clashes_by_rule(&view) {
            known.extend(
                bindings
                    .iter()
                    .map(|binding| identity(earlier, rule, binding)),
            );
        }
        let mut by_rule = self.clashes_by_rule(&view);
        for (&rule, bindings) in &mut by_rule {
            bindings.retain(|binding| !known.contains(&identity(self, rule, binding)));
        }
        self.with_premises(by_rule, wanted, &view)
    }

    /// That of each clash, in the order of [`Closure::clashes`].
    pub fn clash_identities(&self, dictionary: &Dictionary) -> Vec<Identity> {
        let view = self.view(dictionary);
        let by_rule = self.clashes_by_rule(&view);
        let identities = in_turn(&by_rule).map(|(rule, binding)| identity(rule, binding, &view));
        identities.collect()
    }

    /// Whether a clash binds a variable to one of the terms.
    pub fn has_clash_naming(&self, terms: &RoaringBitmap) -> bool {
        let mut bound = self.findings.clash_rows.iter().flat_map(|(_, row)| row);
        bound.any(|term| terms.contains(term.0))
    }

    /// Rewriting stands in for the rule that different values are not equal, so that has no rows.
    fn rule_of_different_values(&self) -> Option<usize> {
        let is_replaced = |rule: &Rule| Shape::of(rule) == Some(Shape::DifferentValues);
        self.evaluator.rules().iter().position(is_replaced)
    }

    fn clashes_by_rule(&self, view: &View<'_>) -> ClashesByRule {
        let mut by_rule = self.findings.distinct_clashes(self.evaluator.rules(), view);
        if let Some(rule) = self.rule_of_different_values() {
            let pairs = self.findings.equated_values(view).map(Vec::from);
            by_rule.entry(rule).or_default().extend(pairs);
        }
        by_rule
    }

    fn with_premises(&self, by_rule: ClashesByRule, wanted: usize, view: &View<'_>) -> Clashes {
        let (rules, different_values) = (self.evaluator.rules(), self.rule_of_different_values());
        let first = in_turn(&by_rule).take(wanted).map(|(rule, binding)| {
            let premises = if different_values == Some(rule) {
                vec![Fact::graph([binding[0], owl::SAME_AS, binding[1]])]
            } else {
                premises_of(&rules[rule], binding, view)
            };
            Clash { rule, premises }
        });
        Clashes {
            count: by_rule.values().map(Vec::len).sum(),
            more: self.findings.has_stopped_counting_clashes(),
            first: first.collect(),
        }
    }

    /// The pairs of literals that were derived to be equal, though their values are not known to
    /// be. They are not merged, so what would follow from that is missing.
    pub fn unmerged_literals(&self, dictionary: &Dictionary) -> Vec<(TermId, TermId)> {
        let view = self.view(dictionary);
        let pairs = self.findings.equated_literals.keys().copied();
        pairs
            .filter(|&(a, b)| !view.test(Predicate::DifferentValues, &[a, b]))
            .collect()
    }
}

impl Findings {
    pub fn has_clash(&self, view: &View<'_>) -> bool {
        !self.clash_rows.is_empty() || self.equated_values(view).next().is_some()
    }

    /// The pairs of literals that were derived to be equal, though their values differ.
    fn equated_values(&self, view: &View<'_>) -> impl Iterator<Item = [TermId; 2]> {
        let pairs = self.equated_literals.keys().map(|&(a, b)| [a, b]);
        pairs.filter(|pair| view.test(Predicate::DifferentValues, pair))
    }

    /// The rows in representatives, without those that tell of the same terms again.
    fn distinct_clashes(&self, rules: &[Rule], view: &View<'_>) -> ClashesByRule {
        let is_datatype = |term: &TermId| view.datatypes(*term) != 0;
        let superclass_count = |&datatype: &TermId| {
            view.estimate(Fact::graph([datatype, rdfs::SUB_CLASS_OF, TermId::NONE]))
        };
        let mut rows: Vec<(usize, Vec<TermId>)> = Vec::new();
        for (rule, row) in self.clash_rows.iter() {
            let mut binding: Vec<TermId> = row.iter().map(|&term| view.canonical(term)).collect();
            // The matcher takes over when a list stops being straight, and finds its clashes again.
            for variable in pairwise::unbound_variables(&rules[*rule]) {
                binding[variable.index()] = TermId::NONE;
            }
            rows.push((*rule, binding));
        }
        // A value outside a datatype is outside those above it too. That is one clash, and is told
        // of the narrowest datatype, which is why that comes first.
        rows.sort_by_cached_key(|(_, binding)| {
            let datatypes = || binding.iter().filter(|term| is_datatype(term));
            let narrowness: u64 = datatypes().map(superclass_count).sum();
            (datatypes().count(), Reverse(narrowness))
        });

        let mut seen = HashSet::default();
        let mut by_rule = ClashesByRule::new();
        for (rule, binding) in rows {
            if seen.insert(identity(rule, &binding, view)) {
                by_rule.entry(rule).or_default().push(binding);
            }
        }
        by_rule
    }
}

fn identity(rule: usize, binding: &[TermId], view: &View<'_>) -> Identity {
    let mut terms = binding.to_vec();
    terms.retain(|&term| view.datatypes(term) == 0);
    terms.sort_unstable();
    let is_about_one_value = terms.len() == 1 && binding.len() > 1;
    ((!is_about_one_value).then_some(rule), terms)
}

/// The first clash of each rule, then the second of each, and so on.
fn in_turn(by_rule: &ClashesByRule) -> impl Iterator<Item = (usize, &[TermId])> {
    let turns = by_rule.values().map(Vec::len).max().unwrap_or(0);
    (0..turns).flat_map(move |turn| {
        let of_turn = move |(&rule, all): (_, _)| {
            Some((rule, Vec::as_slice(all).get(turn).map(Vec::as_slice)?))
        };
        by_rule.iter().filter_map(of_turn)
    })
}

/// Empty if the body no longer matches, as can happen when a run has stopped amid merges.
fn premises_of(rule: &Rule, binding: &[TermId], view: &View<'_>) -> Vec<Fact> {
    let mut premises = Vec::new();
    let mut matcher = Matcher::new(view, binding.to_vec(), Deadline::default()).tracing();
    let _ = matcher.solve(&rule.body, &mut |matcher| {
        premises = matcher
            .premises()
            .iter()
            .map(|premise| premise.wanted)
            .collect();
        name_tested_terms(&rule.body, &matcher.binding, premises.iter_mut(), |term| {
            view.equality.literal_or_self(term)
        });
        ControlFlow::Break(())
    });
    premises
}
