//! Rules that are refused.

use super::run;
use crate::support::{Run, materialize};

#[track_caller]
fn assert_refused(run: &Run, parts: &[&str]) {
    assert_eq!((run.code, &*run.stdout), (2, ""), "{}", run.stderr);
    for part in parts {
        assert!(run.stderr.contains(part), "no {part} in {}", run.stderr);
    }
}

#[test]
fn an_error_names_the_rule_the_input_and_the_atom() {
    let select = "<http://sqwrl.stanford.edu/ontologies/built-ins/3.4/sqwrl.owl#select>";
    for (rule, atom, problem) in [
        ("A(?x) -> p(?x, ?y)", ":p(?x, ?y)", "`?y` is in the head"),
        (
            "swrlb:add(?a, ?b, 1) -> A(a)",
            "swrlb:add(?a, ?b, ",
            "`?b` is needed",
        ),
        ("xsd:int(?v) -> A(a)", "xsd:int(?v)", "`?v` is tested"),
        (
            "age(?x, ?n), swrlb:member(?n, ?l) -> A(?x)",
            "swrlb:member(",
            "not supported",
        ),
        (
            &format!("A(?x) -> {select}(?x)"),
            "select>(?x)",
            "not supported",
        ),
        (
            "age(?x, ?n), swrlb:abs(?n) -> A(?x)",
            "swrlb:abs(?n)",
            "takes 2 arguments",
        ),
        (
            "p(?x, ?y), swrlb:notEqual(?x, ?y) -> A(?x)",
            "swrlb:notEqual(",
            "stands both",
        ),
        (
            "age(?x, ?n), swrlb:equal(?n, b) -> A(?x)",
            "swrlb:equal(",
            "neither a literal",
        ),
        ("A(1) -> A(a)", ":A(", "is a literal"),
    ] {
        let run = run(
            "",
            &format!("Annotations: rdfs:label \"mine\" {rule}"),
            "none",
        );
        assert_refused(&run, &["rule `mine`", "rules.omn", atom, problem]);
    }
}

#[test]
fn a_class_expression_in_the_body_needs_the_rules_of_owl() {
    let (data, rule) = (":a :p :b . :b a :B .", "(p some B)(?x) -> Hit(?x)");
    for ruleset in ["none", "rdfs"] {
        let parts = ["rules.omn", "[...](?x)", "needs the rules of OWL"];
        assert_refused(&run(data, rule, ruleset), &parts);
    }
    assert_eq!(super::hits(&run(data, rule, "rl")), [":a a :Hit"]);
    assert_eq!(run(data, "B(?x) -> (p some B)(?x)", "none").code, 0);
}

#[test]
fn malformed_triples_are_refused() {
    let atom = "a swrl:ClassAtom ; swrl:classPredicate :A";
    let range = "a swrl:DataRangeAtom ; swrl:argument1 1 ; swrl:dataRange";
    for (sides, problem) in [
        ("swrl:body ()", "no `swrl:head`"),
        (
            "swrl:head () ; swrl:body :l . :l rdf:first :a ; rdf:rest :l",
            "well-formed list",
        ),
        (
            "swrl:head () ; swrl:body ([])",
            "atom 1 of its body, the kind",
        ),
        (
            &format!("swrl:body () ; swrl:head ([ {atom} ])"),
            "no `swrl:argument1`",
        ),
        (
            &format!("swrl:body () ; swrl:head ([ {atom} ; swrl:argument1 :a, :b ])"),
            "more than one",
        ),
        (
            &format!("swrl:body () ; swrl:head (), ([ {atom} ; swrl:argument1 :a ])"),
            "more than one",
        ),
        (
            &format!("swrl:head () ; swrl:body ([ {range} [] ])"),
            "no definition",
        ),
        (
            &format!("swrl:head () ; swrl:body ([ {range} :d ]) . :d owl:unionOf (:d :d)"),
            "cyclic",
        ),
    ] {
        let prefix = "@prefix swrl: <http://www.w3.org/2003/11/swrl#> .";
        let run = materialize(&format!("{prefix} :r a swrl:Imp ; {sides} ."), "--swrl");
        assert_refused(&run, &["rule `:r`", "in.ttl", problem]);
    }
}
