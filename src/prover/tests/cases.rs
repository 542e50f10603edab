//! Runs `tests/prover/*.cases`: for each rule and step, something that it proves and a near miss.
//!
//! A case is a paragraph. Its first line names the rules or steps of which the proof must use one,
//! and may add `+comprehension`, `+simple`, `+rdf` or `+rdfs`. Then come the premise, a line `|=`
//! with the conclusion or `false`, and a line `miss OLD => NEW`, which changes the first `OLD` so
//! that the conclusion no longer follows.

use std::collections::BTreeSet;
use std::time::Duration;

use super::{Question, turtle};
use crate::engine::{Closure, Explainer, Settings};
use crate::graph::Tables;
use crate::limits::Deadline;
use crate::proof::Builder;
use crate::prover::{Goal, Logic, Outcome, Prover};
use crate::rules::{Dialect, PROVER_FILES, Program};
use crate::{Entailment, Proof, Reason, Reasoner, Ruleset, Semantics, Step};

const STEPS: &str = "universe wanted equality instance value datatype-alias value-set \
                     facet-space facet-pair at-least-none count count-sum count-values \
                     count-members count-regions count-remainder count-product count-multiple \
                     count-holes comprehension";

fn paragraphs() -> Vec<String> {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/prover")).unwrap();
    let texts = folder.map(|entry| std::fs::read_to_string(entry.unwrap().path()).unwrap());
    let paragraphs = texts.flat_map(|text| {
        text.split("\n\n")
            .map(|it| it.trim().to_owned())
            .collect::<Vec<_>>()
    });
    paragraphs
        .filter(|paragraph| !paragraph.starts_with('#'))
        .collect()
}

/// The proofs over a closure with little more than RDFS and the axiomatic triples, so that the work
/// is the prover's.
fn unaided(question: &Question<'_>) -> Option<Vec<Proof>> {
    const KEPT: &str = "rdf eq-re eq-sym eq-trans axiomatic dt-type1";
    let mut dictionary = question.premise.dictionary.clone();
    let deadline = Deadline::after(Duration::from_secs(question.seconds));
    let mut program = Program::of(&Ruleset::Full.files(), &mut dictionary).unwrap();
    let is_kept = |name: &str| KEPT.split(' ').any(|start| name.starts_with(start));
    program.rules.retain(|rule| is_kept(&rule.name));
    let goals = question.conclusion.map(|conclusion| {
        Goal::all_of(
            conclusion,
            crate::prover::Blanks::Variables,
            &mut dictionary,
        )
        .unwrap()
    });
    let goal_terms: Vec<_> = goals.iter().flatten().flat_map(Goal::constants).collect();
    let batches = question.premise.batches.iter();
    let input = Tables::of_packed(batches.map(|batch| &batch.triples));
    let settings = Settings {
        extra_terms: &goal_terms,
        history: true,
        ..Settings::default()
    };
    let closure = Closure::compute(program, &dictionary, &input, settings).unwrap();
    let explainer = Explainer::new(&closure, vec![&input], &dictionary, deadline);
    let mut builder = Builder::new(&closure, &dictionary, explainer);
    let mut prover = Prover::new(
        question.premise,
        &dictionary,
        &closure,
        Logic::Owl,
        u64::MAX,
        deadline,
    );
    prover.comprehension = question.comprehension;
    let goals: Vec<Option<&Goal>> = goals
        .as_ref()
        .map_or(vec![None], |goals| goals.iter().map(Some).collect());
    let root = |goal| match prover.search(goal, Some(&mut builder)).unwrap() {
        Outcome::Proved(root) | Outcome::Inconsistent(root) => root,
        Outcome::Open => None,
    };
    let roots: Vec<usize> = goals.into_iter().map(root).collect::<Option<_>>()?;
    Some(builder.finish(&roots, question.premise))
}

fn run(paragraph: &str) -> Result<(), String> {
    let (header, rest) = paragraph.split_once('\n').ok_or("no premise")?;
    let (text, miss) = rest.rsplit_once("\nmiss ").ok_or("no near miss")?;
    let (old, new) = miss.split_once(" =>").ok_or("no replacement")?;
    let semantics = header
        .split(' ')
        .find_map(|word| word.strip_prefix('+')?.parse().ok())
        .unwrap_or_default();
    for (text, follows) in [(text.to_owned(), true), (text.replacen(old, new, 1), false)] {
        let (premise, conclusion) = text.split_once("|= ").ok_or("no conclusion")?;
        let (premise, conclusion) = (
            turtle(premise),
            (conclusion != "false").then(|| turtle(conclusion)),
        );
        let comprehension = header.contains("+comprehension");
        let question = Question {
            premise: &premise,
            conclusion: conclusion.as_ref(),
            semantics,
            comprehension,
            seconds: 30,
        };
        let verdict = question.ask(|inquiry| inquiry)?;
        if semantics == Semantics::RdfBased && question.ask_of_snapshot()? != verdict {
            return Err(format!("a snapshot does not answer {verdict:?}"));
        }
        match (verdict, follows, semantics == Semantics::RdfBased) {
            (Entailment::Entailed, true, _)
            | (Entailment::NotEntailed, false, false)
            | (Entailment::NotDerived, false, true) => {}
            (verdict, ..) => return Err(format!("{verdict:?}, when follows is {follows}")),
        }
        if follows && semantics == Semantics::RdfBased && !header.starts_with('(') {
            let proofs = unaided(&question).ok_or("no proof without the full closure")?;
            question.checker().accept(&proofs, question.conclusion)?;
            let is_named = |step: &Step| match &step.reason {
                Reason::Rule(name) => header.split(' ').any(|word| word == name),
                _ => false,
            };
            if !proofs.iter().flat_map(Proof::steps).any(is_named) {
                return Err(format!("the proof does not use it:\n{}", proofs[0]));
            }
        }
        if let Some(conclusion) = conclusion.filter(|_| follows && comprehension) {
            let answer = Reasoner::new(premise)
                .under(semantics)
                .tableau(false)
                .entails(&conclusion)
                .unwrap();
            if answer.verdict != Entailment::NotDerived || !answer.wants_comprehension {
                return Err("comprehension was not needed".into());
            }
        }
    }
    Ok(())
}

#[test]
fn each_case_is_proved_and_its_near_miss_is_not() {
    let fault = |paragraph: &String| {
        run(paragraph)
            .err()
            .map(|fault| format!("{}: {fault}", paragraph.lines().next().unwrap()))
    };
    let faults: Vec<String> = paragraphs().iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn each_rule_and_step_has_a_case_and_each_rule_an_argument() {
    let paragraphs = paragraphs();
    let named: BTreeSet<&str> = paragraphs
        .iter()
        .flat_map(|it| it.lines().next().unwrap().split(' '))
        .collect();
    let mut missing: Vec<String> = STEPS
        .split(' ')
        .filter(|step| !named.contains(step))
        .map(String::from)
        .collect();
    let mut dictionary = Default::default();
    let mut program = Program::of(&Ruleset::Full.files(), &mut dictionary).unwrap();
    for &file in PROVER_FILES {
        let before = program.rules.len();
        program
            .read(file, Dialect::Prover, &mut dictionary)
            .unwrap();
        for (number, rule) in program.rules.iter().enumerate().skip(before) {
            assert!(
                file.text[rule.span.clone()].starts_with("# Argument: "),
                "{} has no argument",
                rule.name
            );
            assert!(
                program.rules[..number]
                    .iter()
                    .all(|other| other.name != rule.name),
                "{} is taken",
                rule.name
            );
            if !named.contains(&*rule.name) {
                missing.push(rule.name.clone());
            }
        }
    }
    assert_eq!(missing, Vec::<String>::new());
}
