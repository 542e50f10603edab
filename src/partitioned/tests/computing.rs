//! Users' rules with expressions.

use super::{Input, assert_exact, job, run};
use crate::engine::tests::random::PREFIX;
use crate::partitioned::Job;
use crate::{Rules, Ruleset};

fn with_rule(text: &str) -> Job {
    Job {
        rules: vec![Rules::parse("rules", format!("{PREFIX}{text}")).unwrap()],
        ..job(Ruleset::Rl, 5)
    }
}

#[test]
fn an_expression_sees_the_same_spelling_and_the_same_names_in_every_partition() {
    let job = with_rule("rule text { ?x :p ?y . ?y :q ?v . let ?t = STR(?v) } => { ?x :text ?t }");
    let each = |n: usize| {
        let (digits, next) = (if n == 0 { "0A" } else { "0a" }, n + 1);
        format!(
            ":x{n} :p :y{n} . :y{n} :q '{digits}'^^xsd:hexBinary, :z{n} . :z{n} owl:sameAs :z{next} ."
        )
    };
    assert_exact(&job, &Input::of(&(0..10).map(each).collect::<String>()));
}

#[test]
fn a_computed_value_keeps_its_spelling_where_the_input_has_another() {
    let job = with_rule("rule next { ?x :n ?v . let ?w = ?v + 1 } => { ?x :next ?w }");
    let each = |n| format!(":x{n} :n {n} ; :height {}.0 .", n + 1);
    let input = Input::of(&((0..10).map(each).collect::<String>() + ":y :n 'none' ."));
    let run = assert_exact(&job, &input);
    let failed = "an expression of rule `next` could not be computed for some matches";
    assert_eq!(run.warnings, [failed]);
}

#[test]
fn a_fraction_is_seen_as_a_decimal_wherever_it_is() {
    let job =
        with_rule("rule text { ?x :n ?v . let ?w = ?v * 2 . let ?t = STR(?w) } => { ?x :text ?t }");
    let each = |n| format!(":x{n} :n -1.25 .");
    let fractions = ":y :other '-10/4'^^owl:rational ; :n '1/80'^^owl:rational .";
    let run = assert_exact(
        &job,
        &Input::of(&((0..10).map(each).collect::<String>() + fractions)),
    );
    let count = |end| run.lines.iter().filter(|line| line.ends_with(end)).count();
    assert_eq!(
        ["text> \"-2.5\" .", "text> \"0.025\" ."].map(count),
        [10, 1]
    );
}

#[test]
fn an_expression_waits_for_the_names_that_other_partitions_find() {
    let query =
        "PREFIX : <http://example.org/> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
        CONSTRUCT { ?x rdfs:subClassOf :Nameless }
        WHERE { ?x :p ?y BIND(STR(?y) AS ?text) FILTER(!BOUND(?text)) }";
    let job = Job {
        rules: vec![Rules::construct("query", query).unwrap()],
        ..job(Ruleset::Rl, 5)
    };
    let each = |n| format!(":x{n} :p _:b{n} . _:b{n} owl:sameAs :c{n} .");
    let run = assert_exact(
        &job,
        &Input::of(&((0..10).map(each).collect::<String>() + ":y :p [] .")),
    );
    let nameless = run
        .lines
        .iter()
        .filter(|line| line.ends_with("Nameless> ."));
    assert_eq!(nameless.count(), 1);
}

#[test]
fn a_rule_that_computes_without_end_is_stopped_and_named() {
    let in_a_helper = "@helper n(?v) . rule start { ?x :n ?v } => { n(?v) }
        rule count { n(?v) . let ?w = ?v + 1 } => { n(?w) }";
    let ring = (0..10).map(|n| format!(":x{n} :next :x{} .", (n + 1) % 10));
    let input = Input::of(&(ring.collect::<String>() + ":x0 :n 0 ."));
    for (rules, threshold) in [
        (
            "rule count { ?x :n ?v . let ?w = ?v + 1 } => { ?x :n ?w }",
            "`computed`",
        ),
        (in_a_helper, "`computed`"),
        (
            "rule count { ?x :n ?v ; :next ?y . let ?w = ?v + 1 } => { ?y :n ?w }",
            "`rounds`",
        ),
    ] {
        let mut job = with_rule(rules);
        (job.thresholds.computed, job.thresholds.rounds) = (1_000, 5);
        let said = run(&job, input.stretches()).unwrap_err().to_string();
        assert!(said.contains("count") && said.contains(threshold), "{said}");
    }
}

#[test]
fn the_rounds_that_only_pass_a_computed_value_on_are_not_limited() {
    let mut job = with_rule(
        "rule next { ?x :n ?v . let ?w = ?v + 1 } => { ?x :m ?w }
         rule on { ?x :m ?w ; :next ?y } => { ?y :m ?w }",
    );
    job.thresholds.rounds = 2;
    let chain = (0..20).map(|n| format!(":x{n} :next :x{} .", n + 1));
    let run = assert_exact(
        &job,
        &Input::of(&(chain.collect::<String>() + ":x0 :n 0 .")),
    );
    assert!(run.steps.len() > 10);
}
