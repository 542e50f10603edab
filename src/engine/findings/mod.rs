//! What a run has to report besides its facts: clashes, the largest equality classes, and what each rule found.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use crate::engine::compile::shapes::Shape;
use crate::engine::eval::matcher::{Matcher, Source};
use crate::engine::eval::sink::MOST_CLASHES;
use crate::engine::provenance::derivation::name_tested_terms;
use crate::engine::{Closure, HashSet};
use crate::graph::vocab::{owl, rdfs};
use crate::graph::{Dictionary, TermId};
use crate::limits::Deadline;
use crate::rules::{Fact, Predicate};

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

pub(crate) struct EqualityClass {
    pub representative: TermId,
    pub size: u32,
    /// The rules that merged it, most merges first; `None` for `owl:sameAs` in the input.
    pub causes: Vec<Option<usize>>,
}

impl Closure {
    /// Counts the clashes, and gives the premises of the first `wanted`, taking one of each rule in turn.
    pub fn clashes(&self, wanted: usize, dictionary: &Dictionary) -> Clashes {
        let view = self.view(dictionary);
        let mut seen = HashSet::default();
        let mut by_rule: BTreeMap<usize, Vec<Vec<TermId>>> = BTreeMap::new();
        // A value outside a datatype is outside those above it too. That is one clash, told of the narrowest.
        let is_datatype = |term: &TermId| view.datatypes(*term) != 0;
        let depth = |&datatype: &TermId| {
            view.estimate(Fact::graph([datatype, rdfs::SUB_CLASS_OF, TermId::NONE]))
        };
        let canonical = |row: &[TermId]| {
            row.iter()
                .map(|&term| view.canonical(term))
                .collect::<Vec<_>>()
        };
        let mut rows: Vec<_> = self
            .clash_rows
            .iter()
            .map(|(rule, row)| (*rule, canonical(row)))
            .collect();
        rows.sort_by_cached_key(|(_, binding)| {
            let depths: Vec<u64> = binding
                .iter()
                .filter(|term| is_datatype(term))
                .map(depth)
                .collect();
            (depths.len(), std::cmp::Reverse(depths.iter().sum::<u64>()))
        });
        for (rule, binding) in rows {
            let mut terms: Vec<TermId> = binding
                .iter()
                .copied()
                .filter(|term| !is_datatype(term))
                .collect();
            terms.sort_unstable();
            let is_about_one_value = terms.len() == 1 && binding.len() > 1;
            if seen.insert((if is_about_one_value { None } else { Some(rule) }, terms)) {
                by_rule.entry(rule).or_default().push(binding);
            }
        }
        let different_values = self
            .program
            .rules
            .iter()
            .position(|rule| Shape::of(rule) == Some(Shape::DifferentValues));
        if let Some(rule) = different_values {
            by_rule
                .entry(rule)
                .or_default()
                .extend(self.equated_values(dictionary).map(Vec::from));
        }
        let longest = by_rule.values().map(Vec::len).max().unwrap_or(0);
        let in_turn = (0..longest).flat_map(|turn| {
            by_rule
                .iter()
                .filter_map(move |(&rule, all)| Some((rule, all.get(turn)?)))
        });
        let first = in_turn.take(wanted).map(|(rule, binding)| {
            let mut premises = vec![];
            if different_values == Some(rule) {
                premises.push(Fact::graph([binding[0], owl::SAME_AS, binding[1]]));
                return Clash { rule, premises };
            }
            let body = &self.program.rules[rule].body;
            let _ = Matcher::new(&view, binding.clone(), Deadline::default())
                .tracing()
                .solve(body, &mut |matcher| {
                    premises = matcher
                        .premises()
                        .iter()
                        .map(|premise| premise.wanted)
                        .collect();
                    name_tested_terms(body, &matcher.binding, premises.iter_mut(), |t| {
                        self.equality.literal_or_self(t)
                    });
                    ControlFlow::Break(())
                });
            Clash { rule, premises }
        });
        let count = by_rule.values().map(Vec::len).sum();
        Clashes {
            count,
            more: self.clash_rows.len() > MOST_CLASHES,
            first: first.collect(),
        }
    }

    pub(in crate::engine) fn has_clash(&self, dictionary: &Dictionary) -> bool {
        !self.clash_rows.is_empty() || self.equated_values(dictionary).next().is_some()
    }

    /// The pairs of literals that were derived to be equal, though their values differ.
    fn equated_values<'a>(
        &'a self,
        dictionary: &'a Dictionary,
    ) -> impl Iterator<Item = [TermId; 2]> {
        let view = self.view(dictionary);
        self.unmerged
            .keys()
            .map(|&(a, b)| [a, b])
            .filter(move |pair| view.test(Predicate::DifferentValues, pair))
    }

    /// The pairs of literals that were derived to be equal, though their values are not known to be. They are not
    /// merged, so what would follow from that is missing.
    pub fn unmerged_literals(&self, dictionary: &Dictionary) -> Vec<(TermId, TermId)> {
        let view = self.view(dictionary);
        self.unmerged
            .keys()
            .copied()
            .filter(|&(a, b)| !view.test(Predicate::DifferentValues, &[a, b]))
            .collect()
    }

    pub fn largest_classes(&self, wanted: usize) -> Vec<EqualityClass> {
        let mut largest: Vec<TermId> = self.equality.merged().collect();
        let rank = |term: &TermId| (std::cmp::Reverse(self.equality.size(*term)), *term);
        if largest.len() > wanted {
            largest.select_nth_unstable_by_key(wanted, rank);
            largest.truncate(wanted);
        }
        largest.sort_unstable_by_key(rank);
        let mut merges = vec![BTreeMap::<Option<u32>, u64>::new(); largest.len()];
        for &(loser, cause) in &self.merge_causes {
            if let Some(at) = largest
                .iter()
                .position(|&term| term == self.equality.find(loser))
            {
                *merges[at].entry(cause).or_default() += 1;
            }
        }
        let class = |(representative, merges): (TermId, BTreeMap<Option<u32>, u64>)| {
            let causes = most_first(merges)
                .into_iter()
                .map(|cause| cause.0.map(|rule| rule as usize))
                .collect();
            EqualityClass {
                representative,
                size: self.equality.size(representative),
                causes,
            }
        };
        largest.into_iter().zip(merges).map(class).collect()
    }

    /// How many new facts each rule found, most first. A fact that two workers find in one round counts twice.
    pub fn rule_counts(&self) -> Vec<(&str, u64)> {
        let mut by_name: BTreeMap<&str, u64> = BTreeMap::new();
        for (rule, &count) in self
            .program
            .rules
            .iter()
            .zip(&self.counts)
            .filter(|entry| *entry.1 > 0)
        {
            *by_name.entry(&rule.name).or_default() += count;
        }
        most_first(by_name)
    }

    /// What merged an equality class, in words.
    pub fn cause_name(&self, cause: Option<usize>) -> &str {
        cause.map_or("owl:sameAs", |rule| &self.program.rules[rule].name)
    }

    /// The rules and equality classes that grew most, in words.
    pub fn growth(&self, dictionary: &Dictionary) -> String {
        let rules: Vec<String> = self
            .rule_counts()
            .iter()
            .take(5)
            .map(|(name, count)| format!("{name} ({count})"))
            .collect();
        let classes = self.largest_classes(3).into_iter().map(|class| {
            let causes: Vec<&str> = class
                .causes
                .iter()
                .map(|&cause| self.cause_name(cause))
                .collect();
            let name = dictionary.spelling(class.representative).escape_debug();
            format!("{name} ({} names, by {})", class.size, causes.join(", "))
        });
        let or_none = |items: Vec<String>| {
            if items.is_empty() {
                "none".to_owned()
            } else {
                items.join(", ")
            }
        };
        format!(
            "rules that derived most: {}; largest equality classes: {}",
            or_none(rules),
            or_none(classes.collect())
        )
    }
}

fn most_first<K>(counts: BTreeMap<K, u64>) -> Vec<(K, u64)> {
    let mut counts: Vec<(K, u64)> = counts.into_iter().collect();
    counts.sort_by_key(|entry| std::cmp::Reverse(entry.1));
    counts
}
