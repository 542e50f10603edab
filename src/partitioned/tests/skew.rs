//! Inputs that would put most of the work in one task.

use std::ops::Range;

use super::{Input, Run, assert_exact, job};
use crate::partitioned::{Job, Thresholds};
use crate::{Ruleset, SameAs};

const PARTITIONS: u32 = 16;

fn graph(schema: &str, numbers: Range<u32>, each: impl Fn(u32) -> String) -> Input {
    Input::of(&numbers.map(each).chain([schema.into()]).collect::<String>())
}

fn with(change: impl FnOnce(&mut Thresholds)) -> Job {
    let mut job = job(Ruleset::Rl, PARTITIONS);
    change(&mut job.thresholds);
    job
}

/// The most rows that a task of any step after the first was given.
fn largest_task(run: &Run) -> u64 {
    let tasks = run.steps[1..].iter().map(|(_, [_, most])| *most);
    tasks.max().unwrap()
}

fn count(run: &Run, name: &str) -> usize {
    run.steps.iter().filter(|step| step.0 == name).count()
}

#[test]
fn the_facts_of_a_hub_stay_spread() {
    let schema = ":R owl:onProperty :attends ; owl:someValuesFrom :Course . :hub a :Course, :S .
        :attends owl:inverseOf :has . :S owl:onProperty :has ; owl:allValuesFrom :Pupil .
        :near owl:propertyChainAxiom (:attends :in) . :hub :in :town .";
    let input = graph(schema, 0..2_000, |n| {
        format!(":x{n} :attends :hub . :hub :has :y{n} .")
    });
    let unsalted = assert_exact(&with(|_| {}), &input);
    let salted = assert_exact(&with(|it| it.hub = 20), &input);
    let [unsalted_task, salted_task] = [&unsalted, &salted].map(largest_task);
    assert!(
        5 * salted_task < unsalted_task,
        "{:?} {:?}",
        salted.steps,
        unsalted.steps
    );
    assert_eq!(salted.warnings, [""; 0]);
}

#[test]
fn a_hub_on_both_sides_of_a_join_is_exact_and_is_named() {
    let input = graph(":r owl:propertyChainAxiom (:p :q) .", 0..80, |n| {
        format!(":x{n} :p :hub . :hub :q :y{n} .")
    });
    let run = assert_exact(&with(|it| it.hub = 2), &input);
    assert!(run.warnings[0].starts_with("<http://example.org/hub> has many facts"));
}

#[test]
fn a_giant_class_of_equal_terms_is_never_in_one_task() {
    let schema = ":page a owl:InverseFunctionalProperty ; rdfs:domain :Person .";
    // A path, a star, and a value that very many share.
    let input = graph(schema, 0..3_000, |n| match n % 3 {
        0 => format!(":x{n} owl:sameAs :x{} ; :name \"{n}\" .", n + 3),
        1 => format!(":x{n} owl:sameAs :x0 ."),
        _ => format!(":x{n} :page :home . :x0 :page :home ."),
    });
    let job = Job {
        same_as: SameAs::Compact,
        ..with(|it| (it.links, it.hub, it.global) = (100, 20, 100))
    };
    let run = assert_exact(&job, &input);
    assert!(largest_task(&run) < 1_500, "{:?}", run.steps);
    assert!(count(&run, "equality") < 40, "{:?}", run.steps);
}

#[test]
fn the_copies_of_a_large_class_are_made_by_many_tasks() {
    let input = graph(":x0 :likes :x1, :y .", 0..150, |n| {
        format!(":x{n} owl:sameAs :x{} .", n + 1)
    });
    let run = assert_exact(&with(|it| (it.links, it.copies) = (10, 500)), &input);
    assert!(run.lines.len() > 2 * 150 * 150 && count(&run, "finish") == 2);
}

#[test]
fn a_giant_transitive_component_is_closed_by_all_tasks() {
    for kind in [
        "owl:TransitiveProperty",
        "owl:TransitiveProperty, owl:SymmetricProperty",
    ] {
        let schema = format!(":p a {kind} .");
        let input = graph(&schema, 0..200, |n| format!(":x{n} :p :x{} .", n + 1));
        let run = assert_exact(&with(|it| it.edges = 10), &input);
        let closure = run.lines.len() as u64;
        assert!(4 * largest_task(&run) < closure, "{:?}", run.steps);
        assert!(
            (1..40).contains(&count(&run, "transitivity")),
            "{:?}",
            run.steps
        );
    }
}

#[test]
fn only_the_lists_of_axioms_are_global() {
    let schema = ":U owl:unionOf (:A :B :C :D :E :F) . :x0 a :F .";
    let mut input = graph(schema, 0..300, |n| {
        format!(":x{n} :authors (:y{n} :z{n}) .")
    });
    for ruleset in [Ruleset::Rl, Ruleset::Full] {
        assert!(assert_exact(&job(ruleset, 4), &input).global < 50);
    }

    let mut lines: Vec<&str> = input.data.split_inclusive('\n').collect();
    fastrand::Rng::with_seed(0).shuffle(&mut lines);
    input.data = lines.concat();
    let cell_by_cell = assert_exact(&with(|it| it.lists = 100), &input);
    let all_at_once = assert_exact(&with(|_| {}), &input);
    assert!(cell_by_cell.global < 50 && all_at_once.global > 1_200);
    assert!(cell_by_cell.warnings[0].contains("`lists`") && all_at_once.warnings.is_empty());
    assert!(count(&all_at_once, "round") < count(&cell_by_cell, "round"));
}
