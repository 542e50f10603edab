//! The meaning of a stratified program: level by level, its rules and the naive evaluator take
//! turns until nothing is new. It reads the program as it was made and not its text, so it shares
//! nothing with the reader, `lowering` or `strata`.

use std::collections::{BTreeMap, BTreeSet};

use super::Background;
use super::programs::{Aggregate, LEVELS, Part, Rule, SQUARE_BOUND, Triple};
use crate::engine::tests::{dataset, naive};

type Binding = BTreeMap<String, String>;

/// A triple about the programs' own terms, from its terms in N-Triples form. `None` for any other.
pub fn own_triple(terms: [&str; 3]) -> Option<Triple> {
    let name = |term: &str| {
        let local = term.strip_prefix("<http://example.org/")?;
        Some(format!(":{}", local.strip_suffix('>')?))
    };
    let integer = |term: &str| {
        let digits = term.strip_suffix("\"^^<http://www.w3.org/2001/XMLSchema#integer>")?;
        Some(digits[1..].parse::<i64>().ok()?.to_string())
    };
    let [subject, predicate, object] = terms;
    let predicate = match predicate {
        _ if predicate.ends_with("#type>") => "a".into(),
        _ if predicate.ends_with("#sameAs>") && subject != object => "owl:sameAs".into(),
        _ => name(predicate)?,
    };
    Some([name(subject)?, predicate, name(object).or(integer(object))?])
}

/// The own triples that follow from the input.
pub fn model(rules: &[Rule], background: &Background, input: &str) -> BTreeSet<Triple> {
    let close = |more: &BTreeSet<Triple>| {
        let lines: String = more.iter().map(|it| it.join(" ") + " .\n").collect();
        let mut input = dataset(&format!("{input}{lines}"));
        let ruleset = background.ruleset;
        let mut program = ruleset.parsed().program(&mut input.dictionary).unwrap();
        let own = std::slice::from_ref(&background.rules);
        program.add_texts(own, &mut input.dictionary).unwrap();
        let triples: Vec<_> = input.triples().collect();
        let (closure, _) = naive::closure(&program, &input.dictionary, &triples);
        let spelled = |triple: &[_; 3]| own_triple(triple.map(|it| input.dictionary.spelling(it)));
        closure.iter().filter_map(spelled).collect::<BTreeSet<_>>()
    };
    let mut triples = close(&BTreeSet::new());
    for level in 0..=LEVELS {
        loop {
            let world = World::of(&triples, background);
            let of_level = rules.iter().filter(|rule| rule.level == level);
            let concluded = of_level.flat_map(|rule| world.conclusions(rule, &world.facts));
            let is_new =
                |it: &Triple| !triples.contains(it) && (it[1] != "owl:sameAs" || it[0] != it[2]);
            let new: BTreeSet<Triple> = concluded.filter(is_new).collect();
            if new.is_empty() {
                break;
            }
            triples = close(&(&triples | &new));
        }
    }
    triples
}

/// Some triples, with the least name of each thing for all of its names.
pub struct World {
    least_names: BTreeMap<String, String>,
    facts: BTreeSet<Triple>,
}

impl World {
    pub fn of(triples: &BTreeSet<Triple>, background: &Background) -> Self {
        let mut least_names = BTreeMap::new();
        for [a, predicate, b] in triples.iter().rev() {
            if background.has_equality && predicate == "owl:sameAs" && b < a {
                least_names.insert(a.clone(), b.clone());
            }
        }
        let mut world = Self {
            least_names,
            facts: BTreeSet::new(),
        };
        world.facts = triples.iter().map(|it| world.renamed(it)).collect();
        world
    }

    pub fn renamed(&self, triple: &Triple) -> Triple {
        triple
            .each_ref()
            .map(|term| self.value(term, &Binding::new()))
    }

    fn value(&self, term: &str, binding: &Binding) -> String {
        let known = binding.get(term).or(self.least_names.get(term));
        known.map_or(term, String::as_str).to_owned()
    }

    /// What a rule concludes if the triples of its body are among the `premises`. What it negates
    /// and sums up is matched against all facts.
    pub fn conclusions(&self, rule: &Rule, premises: &BTreeSet<Triple>) -> BTreeSet<Triple> {
        let head = |binding: &Binding| rule.head.each_ref().map(|term| self.value(term, binding));
        let matches = self.solve(&rule.body, &Binding::new(), premises);
        matches.iter().map(head).collect()
    }

    fn solve(
        &self,
        parts: &[Part],
        start: &Binding,
        facts: &BTreeSet<Triple>,
    ) -> BTreeSet<Binding> {
        let mut bindings = BTreeSet::from([start.clone()]);
        for part in parts {
            let extended = bindings.iter().flat_map(|it| self.extend(part, it, facts));
            bindings = extended.collect();
        }
        bindings
    }

    fn extend(&self, part: &Part, binding: &Binding, facts: &BTreeSet<Triple>) -> Vec<Binding> {
        let number = |term: &str| self.value(term, binding).parse::<i64>().unwrap();
        let only_if = |holds: bool| Vec::from_iter(holds.then(|| binding.clone()));
        match part {
            Part::Triple(pattern) => {
                let related = facts.iter().filter(|fact| fact[1] == pattern[1]);
                related
                    .filter_map(|fact| self.unify(binding, pattern, fact))
                    .collect()
            }
            Part::Absent(block) => only_if(self.solve(block, binding, &self.facts).is_empty()),
            Part::Distinct(a, b) => only_if(self.value(a, binding) != self.value(b, binding)),
            Part::IsSmall(term) => only_if(number(term).pow(2) < SQUARE_BOUND),
            Part::Let(result, [a, b], operator) => {
                let value = match operator {
                    '+' => number(a) + number(b),
                    '-' => number(a) - number(b),
                    _ => number(a) * number(b),
                };
                Vec::from_iter(self.unify(
                    binding,
                    std::slice::from_ref(result),
                    &[value.to_string()],
                ))
            }
            Part::Aggregate(aggregate) => self.sum_up(aggregate, binding),
        }
    }

    fn unify(&self, binding: &Binding, pattern: &[String], terms: &[String]) -> Option<Binding> {
        let mut binding = binding.clone();
        for (wanted, term) in pattern.iter().zip(terms) {
            let known = self.value(wanted, &binding);
            if known.starts_with('?') {
                binding.insert(known, term.clone());
            } else if known != *term {
                return None;
            }
        }
        Some(binding)
    }

    fn sum_up(&self, aggregate: &Aggregate, binding: &Binding) -> Vec<Binding> {
        let mut groups: BTreeMap<Vec<String>, Vec<String>> = BTreeMap::new();
        if aggregate.keys.is_empty() {
            groups.insert(Vec::new(), Vec::new());
        }
        for found in self.solve(&aggregate.block, binding, &self.facts) {
            let keys = aggregate.keys.iter().map(|key| found[key].clone());
            let value = aggregate.over.as_ref().map(|over| found[over].clone());
            let values = groups.entry(keys.collect()).or_default();
            let value = value.unwrap_or_default();
            if !aggregate.is_distinct || !values.contains(&value) {
                values.push(value);
            }
        }
        let outputs = [&aggregate.keys[..], std::slice::from_ref(&aggregate.result)].concat();
        let summary = |(mut terms, values): (Vec<String>, Vec<String>)| {
            let numbers = values.iter().map(|value| value.parse::<i64>().unwrap());
            let result = match aggregate.function {
                "count" => values.len() as i64,
                "sum" => numbers.sum(),
                "min" => numbers.min()?,
                _ => numbers.max()?,
            };
            terms.push(result.to_string());
            self.unify(binding, &outputs, &terms)
        };
        groups.into_iter().filter_map(summary).collect()
    }
}
