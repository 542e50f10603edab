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
use crate::graph::{Tables, Triple};
use crate::rules::{Dialect, File, Layer, Program, Ruleset};
use crate::{Dataset, Syntax};

const PREFIX: &str = "@prefix : <http://example.org/> .";

type Case = BTreeMap<String, String>;

fn cases() -> Vec<Case> {
    let mut cases: Vec<Case> = Vec::new();
    for entry in Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/rules")
        .read_dir()
        .unwrap()
    {
        let text = std::fs::read_to_string(entry.unwrap().path())
            .unwrap()
            .replace("\n ", " ");
        for line in text
            .lines()
            .filter(|line| !line.is_empty() && !line.starts_with('#'))
        {
            let (field, value) = line.split_once(' ').unwrap_or((line, ""));
            assert!(
                ["rule", "given", "gives", "near", "lacks"].contains(&field),
                "unknown field in: {line}"
            );
            cases.extend((field == "rule").then(Case::new));
            assert!(
                cases
                    .last_mut()
                    .unwrap()
                    .insert(field.into(), value.trim().into())
                    .is_none(),
                "repeated: {line}"
            );
        }
    }
    cases
}

/// Whether the head follows from the Turtle, by one rule or by all; and whether there was a clash.
fn follows(ruleset: Ruleset, turtle: &str, head: &str, only: Option<&str>) -> (bool, bool) {
    let is_general = turtle.starts_with('{');
    let prefixed = Dataset::parse(PREFIX, Syntax::Turtle).unwrap();
    let mut data = if is_general {
        prefixed
    } else {
        prefixed.parse_snippet("case", turtle).unwrap()
    };
    let mut program = Program::of(&ruleset.files(), &mut data.dictionary).unwrap();
    let wanted = (head != "false").then(|| {
        let text = format!("{PREFIX} facts wanted {{ {head} }}");
        program
            .read(
                File {
                    name: "case",
                    text: &text,
                },
                Dialect::BuiltIn,
                &mut data.dictionary,
            )
            .unwrap();
        program.rules.pop().unwrap()
    });
    if let Some(name) = only {
        program.rules.retain(|rule| {
            rule.name == name || rule.head_atoms().any(|atom| atom.layer != Layer::GRAPH)
        });
    }
    if is_general {
        let text = format!("{PREFIX} facts given {turtle}");
        program
            .read(
                File {
                    name: "case",
                    text: &text,
                },
                Dialect::BuiltIn,
                &mut data.dictionary,
            )
            .unwrap();
    }
    let triples: Vec<Triple> = data.triples().collect();
    let closure = Closure::compute(
        program,
        &data.dictionary,
        &Tables::of([&triples[..]]),
        Settings::default(),
    )
    .unwrap();
    let clashes = closure.clashes(0, &data.dictionary).count > 0;
    (
        wanted.map_or(clashes, |rule| {
            rule.head_atoms()
                .all(|atom| closure.contains(atom.under(&[])))
        }),
        clashes,
    )
}

fn names(ruleset: Ruleset) -> Vec<String> {
    ruleset.rules().into_iter().map(|rule| rule.0).collect()
}

/// `ruleset` has the rule.
fn fault(case: &Case, ruleset: Ruleset) -> Option<&'static str> {
    let (name, gives) = (&case["rule"], &case["gives"]);
    let (missed, clashes) = follows(
        Ruleset::Full,
        &case["near"],
        case.get("lacks").unwrap_or(gives),
        None,
    );
    if !follows(ruleset, &case["given"], gives, Some(name)).0 {
        Some("the rule alone does not give it")
    } else if !follows(
        if name == "scm-cls" {
            ruleset
        } else {
            Ruleset::Full
        },
        &case["given"],
        gives,
        None,
    )
    .0
    {
        Some("the whole set does not give it")
    } else if missed {
        Some("the near miss gives it")
    } else {
        clashes.then_some("the near miss is inconsistent")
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
