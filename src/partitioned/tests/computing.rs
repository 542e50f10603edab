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
        let (value, next) = (format!("1.5{}", "0".repeat(n)), n + 1);
        format!(":x{n} :p :y{n} . :y{n} :q {value}, :z{n} . :z{n} owl:sameAs :z{next} .")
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
fn a_rule_that_computes_without_end_is_stopped_and_named() {
    let mut job = with_rule("rule count { ?x :n ?v . let ?w = ?v + 1 } => { ?x :n ?w }");
    job.thresholds.computed = 100;
    let failure = run(&job, Input::of(":x :n 0 .").stretches()).unwrap_err();
    let said = failure.to_string();
    assert!(
        said.contains("count") && said.contains("`computed`"),
        "{said}"
    );
}
