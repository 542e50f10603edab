//! Runs `tests/rules/*.cases`, which hold a positive and a near-miss case for each built-in rule:
//!
//! ```text
//! rule  cax-sco
//! given :A rdfs:subClassOf :B . :x a :A
//! gives :x a :B
//! near  :B rdfs:subClassOf :A . :x a :A
//! ```
//!
//! `given` and `near` are Turtle. `gives` is a rule head, so it may be `false`, name helpers, and
//! have a literal as subject. It must follow from `given` by that rule alone, fed only by the rules
//! that derive helpers, and also under the whole `full` set (but for scm-cls, part of which that
//! set leaves out). It must not follow from `near` under any built-in rule, and `near` must be
//! consistent. A `lacks` line names something else that must not follow from `near`. A `given` in
//! braces is a rule head too, for premises that Turtle cannot state. An indented line continues the
//! one above.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::engine::{Closure, Settings};
use crate::graph::{Dictionary, Tables, Triple};
use crate::rules::{Atom, Dialect, File, Layer, Program, Ruleset};
use crate::{Dataset, Syntax};

const PREFIX: &str = "@prefix : <http://example.org/> .";

type Case = BTreeMap<String, String>;

fn cases() -> Vec<Case> {
    let mut cases: Vec<Case> = Vec::new();
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/rules");
    for entry in folder.read_dir().unwrap() {
        let text = std::fs::read_to_string(entry.unwrap().path()).unwrap();
        for line in text.replace("\n ", " ").lines() {
            if line.is_empty() || line.starts_with('#') {
                continue;
            }
            let (field, value) = line.split_once(' ').unwrap_or((line, ""));
            match field {
                "rule" => cases.push(Case::new()),
                "given" | "gives" | "near" | "lacks" => {}
                _ => panic!("unknown field in: {line}"),
            }
            let case = cases.last_mut().unwrap();
            let earlier = case.insert(field.into(), value.trim().into());
            assert!(earlier.is_none(), "repeated: {line}");
        }
    }
    cases
}

struct Outcome {
    has_head: bool,
    has_clash: bool,
}

/// Adds a rule with no body, whose head is in braces.
fn add_facts(program: &mut Program, head: &str, dictionary: &mut Dictionary) {
    let text = &format!("{PREFIX} facts case {head}");
    let file = File { name: "case", text };
    program.read(file, Dialect::BuiltIn, dictionary).unwrap();
}

/// What follows from the Turtle, by one rule or by all.
fn run(ruleset: Ruleset, turtle: &str, head: &str, only: Option<&str>) -> Outcome {
    let is_general = turtle.starts_with('{');
    let prefixed = Dataset::parse(PREFIX, Syntax::Turtle).unwrap();
    let mut data = if is_general {
        prefixed
    } else {
        prefixed.parse_snippet("case", turtle).unwrap()
    };
    let mut program = Program::of(&ruleset.files(), &mut data.dictionary).unwrap();
    let wanted = (head != "false").then(|| {
        add_facts(&mut program, &format!("{{ {head} }}"), &mut data.dictionary);
        program.rules.pop().unwrap()
    });
    if let Some(name) = only {
        program.rules.retain(|rule| {
            rule.name == name || rule.head_atoms().any(|atom| atom.layer != Layer::GRAPH)
        });
    }
    if is_general {
        add_facts(&mut program, turtle, &mut data.dictionary);
    }
    let triples: Vec<Triple> = data.triples().collect();
    let closure = Closure::compute(
        program,
        &data.dictionary,
        &Tables::of([&triples[..]]),
        Settings::default(),
    )
    .unwrap();
    let has_clash = closure.clashes(0, &data.dictionary).count > 0;
    let holds = |atom: &Atom| closure.contains(atom.under(&[]));
    let has_head = wanted.map_or(has_clash, |rule| rule.head_atoms().all(holds));
    Outcome {
        has_head,
        has_clash,
    }
}

fn names(ruleset: Ruleset) -> Vec<String> {
    ruleset.rules().into_iter().map(|(name, _)| name).collect()
}

/// `ruleset` has the rule.
fn fault(case: &Case, ruleset: Ruleset) -> Option<&'static str> {
    let (name, given, gives) = (&case["rule"], &case["given"], &case["gives"]);
    let whole = if name == "scm-cls" {
        ruleset
    } else {
        Ruleset::Full
    };
    let lacks = case.get("lacks").unwrap_or(gives);
    let near = run(Ruleset::Full, &case["near"], lacks, None);
    if !run(ruleset, given, gives, Some(name)).has_head {
        Some("the rule alone does not give it")
    } else if !run(whole, given, gives, None).has_head {
        Some("the whole set does not give it")
    } else if near.has_head {
        Some("the near miss gives it")
    } else {
        near.has_clash.then_some("the near miss is inconsistent")
    }
}

#[test]
fn each_rule_gives_its_conclusion_and_a_near_miss_does_not() {
    let full = names(Ruleset::Full);
    let ruleset = |case: &Case| {
        if full.contains(&case["rule"]) {
            Ruleset::Full
        } else {
            Ruleset::Rl
        }
    };
    let faults: Vec<String> = cases()
        .iter()
        .filter_map(|case| Some(format!("{}: {}", case["rule"], fault(case, ruleset(case))?)))
        .collect();
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn each_rule_has_a_name_of_its_own_and_a_case() {
    let full = names(Ruleset::Full);
    assert_eq!(BTreeSet::from_iter(&full).len(), full.len());
    let names: BTreeSet<String> = full.into_iter().chain(names(Ruleset::Rl)).collect();
    let tested: BTreeSet<String> = cases().iter().map(|case| case["rule"].clone()).collect();
    assert_eq!(
        names.symmetric_difference(&tested).collect::<Vec<_>>(),
        Vec::<&String>::new()
    );
}
