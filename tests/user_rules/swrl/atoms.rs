//! Each kind of atom, and what variables stand for.

use super::{folder, hits, run};

#[track_caller]
fn assert_hits(turtle: &str, rules: &str, rulesets: &[&str], expected: &[&str]) {
    for ruleset in rulesets {
        assert_eq!(hits(&run(turtle, rules, ruleset)), expected, "{ruleset}");
    }
}

const ALL: &[&str] = &["none", "rdfs", "rl", "full"];
const OWL: &[&str] = &["rl", "full"];

#[test]
fn rules_and_axioms_feed_each_other() {
    let data =
        ":p rdfs:subPropertyOf :q . :B rdfs:subClassOf :Hit . :a :p :b . :b a :A . :c :p :d .";
    assert_hits(data, "q(?x, ?y), A(?y) -> B(?x)", OWL, &[":a a :Hit"]);
}

#[test]
fn class_expressions_and_inverses_stand_on_both_sides() {
    let data = ":a :p :b ; a :B . :b a :A . :c :p :b .";
    let rule = "(B and (p some A))(?x) -> (Hit and (hit value b))(?x)";
    assert_hits(data, rule, OWL, &[":a :hit :b", ":a a :Hit"]);
    let rules = "inverse (p)(?x, a) -> hit(?x, z)\nB(?x) -> inverse (hit)(?x, y)";
    assert_hits(data, rules, ALL, &[":b :hit :z", ":y :hit :a"]);
}

#[test]
fn variables_stand_for_named_individuals_or_for_data() {
    let data = ":a :p [] . :b :p 1 . :c :p :d . :e :value :f . :g :value 1 . [] :p :h .";
    let rules = "p(?x, ?y) -> Hit(?x)\nvalue(?x, ?v) -> Hit(?x)";
    assert_hits(data, rules, ALL, &[":c a :Hit", ":g a :Hit"]);
}

#[test]
fn a_blank_node_that_is_a_named_individual_counts() {
    let data = "_:n :q 1 . :a :p _:n . :b :p [] . :id a owl:InverseFunctionalProperty .
                _:n :id :k . :z :id :k .";
    assert_hits(data, "p(?x, ?y) -> hit(?x, ?y)", OWL, &[":a :hit :z"]);
}

#[test]
fn a_thing_is_any_individual_and_no_class_or_variable() {
    let data =
        ":a a :A ; :p :b . :A rdfs:subClassOf :B ; :note :n . :note a owl:AnnotationProperty .";
    let expected = [":a a :Hit", ":b a :Hit"];
    assert_hits(data, "owl:Thing(?x) -> Hit(?x)", ALL, &expected);
    assert_hits(data, "SameAs(?x, ?y) -> Hit(?x)", ALL, &expected);
}

#[test]
fn sameness_is_an_equivalence_under_every_rule_set() {
    let data = ":b owl:sameAs :a , :c . :d :p :e .";
    let expected = [":a a :Hit", ":b a :Hit", ":c a :Hit", ":d a :Hit"];
    let rules = "SameAs(a, ?x) -> Hit(?x)\np(?x, ?y), SameAs(?x, ?z) -> Hit(?z)";
    assert_hits(data, rules, ALL, &expected);
    let rules = "p(?x, ?y) -> SameAs(?x, ?y), Hit(?x)";
    assert_hits(data, rules, OWL, &[":d a :Hit", ":e a :Hit"]);
}

#[test]
fn difference_is_stated_or_listed_and_never_assumed() {
    let data = ":a owl:differentFrom :b . :u :p :v .
                [] a owl:AllDifferent ; owl:members (:c :d) .
                [] a owl:AllDifferent ; owl:distinctMembers (:e :f) .";
    let pairs = [
        "a :hit :b",
        "b :hit :a",
        "c :hit :d",
        "d :hit :c",
        "e :hit :f",
        "f :hit :e",
    ];
    let expected = pairs.map(|pair| format!(":{pair}"));
    let expected = expected.each_ref().map(String::as_str);
    assert_hits(data, "DifferentFrom(?x, ?y) -> hit(?x, ?y)", ALL, &expected);
}

#[test]
fn a_thing_with_two_names_does_not_differ_from_itself() {
    let data = ":a owl:sameAs :a2 . [] a owl:AllDifferent ; owl:members (:a :b) .";
    assert_hits(
        data,
        "DifferentFrom(a2, ?y) -> Hit(?y)",
        OWL,
        &[":b a :Hit"],
    );
}

#[test]
fn data_ranges_hold_under_every_rule_set() {
    let data = r#":a :value 5 . :b :value 20 . :c :value "x" . :d :value "2020-05-01"^^xsd:date .
        :e :value "y"^^:code .
        :small owl:equivalentClass
            [ owl:onDatatype xsd:integer ; owl:withRestrictions ([ xsd:maxInclusive 9 ]) ] ."#;
    for (range, expected) in [
        ("xsd:integer", "ab"),
        ("xsd:integer[> 5, <= 20]", "b"),
        ("(xsd:string or xsd:integer[< 6])", "ac"),
        ("(xsd:integer and not {5})", "b"),
        ("(not xsd:integer[> 5])", "acd"),
        (r#"{20, "x"}"#, "bc"),
        ("rdfs:Literal", "abcde"),
        (r#"xsd:date[> "2020-01-01"^^xsd:date]"#, "d"),
        (r#"xsd:date[> "2021-01-01"^^xsd:date]"#, ""),
        ("(rdfs:Literal and small)", "a"),
        ("(rdfs:Literal and code)", "e"),
    ] {
        let rule = format!("{range}(?v), value(?x, ?v) -> Hit(?x)");
        let expected: Vec<String> = expected.chars().map(|it| format!(":{it} a :Hit")).collect();
        for ruleset in ["none", "full"] {
            assert_eq!(hits(&run(data, &rule, ruleset)), expected, "{range}");
        }
    }
}

#[test]
fn an_empty_body_states_facts() {
    assert_hits("", "-> Hit(a)", ALL, &[":a a :Hit"]);
}

#[test]
fn a_head_that_cannot_hold_is_a_clash() {
    for rule in [
        "age(?x, ?n), swrlb:lessThan(?n, 0) ->",
        "age(?x, ?n), swrlb:add(?m, ?n, 1), swrlb:lessThan(?m, 1) ->",
        "age(?x, ?n) -> swrlb:greaterThan(?n, 0)",
        "age(?x, ?n) -> xsd:integer[>= 0](?n)",
        "age(?x, -1) -> DifferentFrom(?x, ?x)",
    ] {
        for (age, is_clash) in [(-1, true), (1, false)] {
            let run = run(&format!(":a :age {age} ."), rule, "rl");
            assert_eq!(run.code, 0, "{}", run.stderr);
            assert_eq!(run.stderr.contains("inconsistent"), is_clash, "{rule}");
        }
    }
}

#[test]
fn the_order_of_atoms_does_not_matter() {
    let mut atoms = [
        "swrlb:multiply(?c, ?b, 2)",
        "xsd:integer[> 5](?c)",
        "swrlb:add(?b, ?a, 1)",
        "age(?x, ?a)",
    ];
    for _ in 0..atoms.len() {
        atoms.rotate_left(1);
        let rule = format!("{} -> result(?x, ?c)", atoms.join(", "));
        let expected = [r#":b :result "8"^^xsd:integer"#];
        assert_hits(":a :age 1 . :b :age 3 .", &rule, &["none"], &expected);
    }
}

#[test]
fn a_computed_value_is_data_to_other_rules() {
    let rules = "age(?x, ?a), swrlb:add(?b, ?a, 100) -> value(?x, ?b)
                 value(?x, ?v), xsd:integer(?v), swrlb:greaterThan(?v, 101) -> Hit(?x)";
    assert_hits(":a :age 1 . :b :age 3 .", rules, ALL, &[":b a :Hit"]);
}

#[test]
fn values_that_are_not_known_to_differ_are_not_unequal() {
    let data = r#":a :value 1, "01"^^xsd:int, 1e0 . :b :value "x"^^:code, "y"^^:code .
        :c :value 1, "1" . :d :value "2020-01-01"^^xsd:date, "2020-01-02"^^xsd:date .
        :e :value 1, 2 ."#;
    let rule = "value(?x, ?v), value(?x, ?w), swrlb:notEqual(?v, ?w) -> Hit(?x)";
    assert_hits(data, rule, ALL, &[":c a :Hit", ":d a :Hit", ":e a :Hit"]);
}

#[test]
fn a_proof_names_the_rule_by_its_label_or_its_atoms() {
    let rules = "Annotations: rdfs:label \"first\" A(?x) -> B(?x)\nB(?x) -> C(?x)";
    let folder = folder(":a a :A .", rules);
    let mut command = folder.command("explain in.ttl rules.omn --swrl --that");
    let output = command.arg(":a a :C").output().unwrap();
    let proof = String::from_utf8(output.stdout).unwrap();
    assert!(proof.contains("first"), "{proof}");
    assert!(proof.contains(":B(?x) -> :C(?x)"), "{proof}");
}
