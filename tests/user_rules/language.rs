//! Negation, expressions and aggregates in our own language.

use crate::support::{Folder, Run};

const RULESETS: [&str; 2] = ["rl", "full"];

fn run(data: &str, rules: &str, command: &str) -> Run {
    let folder = Folder::with(&[("in.ttl", data), ("my.rules", rules)]);
    folder.run(&format!("{command} in.ttl --rules my.rules"))
}

fn with_bare_integers(text: &str) -> String {
    let mut bare = String::new();
    for part in text.split_inclusive("\"^^xsd:integer") {
        let number = part.strip_suffix("\"^^xsd:integer");
        match number.and_then(|it| it.rsplit_once('"')) {
            Some((before, digits)) => bare.extend([before, digits]),
            None => bare.push_str(part),
        }
    }
    bare
}

fn inferred(data: &str, rules: &str, ruleset: &str) -> Vec<String> {
    let command = format!("materialize --inferred-only --ruleset {ruleset}");
    let lines = run(data, rules, &command).lines();
    lines.iter().map(|line| with_bare_integers(line)).collect()
}

/// Those of the inferred triples that have this in them.
fn inferred_with(part: &str, data: &str, rules: &str, ruleset: &str) -> Vec<String> {
    let mut lines = inferred(data, rules, ruleset);
    lines.retain(|line| line.contains(part));
    lines
}

fn explain(data: &str, rules: &str, triple: &str) -> String {
    let folder = Folder::with(&[("in.ttl", data), ("my.rules", rules)]);
    let mut command = folder.command("explain in.ttl --rules my.rules --ruleset rl --that");
    let run = Run::from(command.arg(triple).output().unwrap());
    assert_eq!(run.code, 0, "{}{}", run.stdout, run.stderr);
    with_bare_integers(&run.stdout)
}

fn both_orders(first: &str, second: &str) -> [String; 2] {
    [format!("{first}\n{second}"), format!("{second}\n{first}")]
}

#[test]
fn negation_may_nest_and_keeps_its_variables_to_itself() {
    let data = ":a a :P ; :kid :k1, :k2 . :b a :P ; :kid :k1 . :c a :P . :k1 a :Happy .";
    let rules = "
        rule none { absent { ?x :kid ?k } ?x a :P } => { ?x a :Childless }
        rule all { ?x a :P . absent { absent { ?k a :Happy } . ?x :kid ?k } } => { ?x a :Glad }
        rule apart { ?x a :P . absent { ?x :kid ?k } absent { ?k a :Sad } } => { ?x a :Calm }";
    let expected = [":b a :Glad", ":c a :Calm", ":c a :Childless", ":c a :Glad"];
    assert_eq!(inferred(data, rules, "none"), expected);
}

#[test]
fn expressions_have_the_operators_and_functions_of_sparql() {
    let data = r#":a :n 7 ; :name "Ada" ; :born "1990-05-17"^^xsd:date ."#;
    let cases = [
        ("1 + 2 * ?n", "15"),
        ("(1 + 2) * ?n", "21"),
        ("?n -1", "6"),
        ("?n-1*2 - 3", "2"),
        ("-?n + 1", "-6"),
        ("?n / 2", "\"3.5\"^^xsd:decimal"),
        ("if(?n<8 && !(?n IN (1, 2)) || false, 1, 0)", "1"),
        ("IF(?n not in (7), 1, 0)", "0"),
        ("STRLEN(concat(?name, \"!\", STR(?n)))", "5"),
        ("UCASE(SUBSTR(?name, 2))", "\"DA\""),
        ("REPLACE(?name, \"a$\", \"am\")", "\"Adam\""),
        ("COALESCE(?n / 0, 3)", "3"),
        ("YEAR(?born)", "1990"),
        (
            "\"1990-05-20\"^^xsd:date - ?born",
            "\"P3D\"^^xsd:dayTimeDuration",
        ),
        ("xsd:integer(\"12\") + 1", "13"),
        ("IRI(CONCAT(STR(:), ?name))", ":Ada"),
    ];
    let rule = |(at, (expression, _))| {
        format!(
            "rule r{at} {{ let ?v = {expression} . ?x :n ?n ; :name ?name ; :born ?born }}
             => {{ ?x :v{at:02} ?v }}\n"
        )
    };
    let rules: String = cases.into_iter().enumerate().map(rule).collect();
    let triple = |(at, (_, value))| format!(":a :v{at:02} {value}");
    let expected: Vec<String> = cases.into_iter().enumerate().map(triple).collect();
    assert_eq!(inferred(data, &rules, "none"), expected);
}

#[test]
fn an_expression_is_a_condition_by_itself() {
    let data = r#":a :n 7 ; :name "Ada" . :b :n 2 ; :name "Bo" ."#;
    for condition in [
        "?n * 2 > 10",
        "5 < ?n -1",
        "?n -1 > 5",
        "STRSTARTS(?name, \"A\")",
        "!CONTAINS(?name, \"o\")",
        "(?n = 1 || ?n = 7)",
        "?n = 1 || ?n = 7",
        "?name in (\"Ada\", \"Cy\")",
        "let ?n = 3 + 4",
    ] {
        let rule = format!("rule r {{ {condition} . ?x :n ?n ; :name ?name }} => {{ ?x a :Yes }}");
        assert_eq!(inferred(data, &rule, "none"), [":a a :Yes"], "{condition}");
    }
}

#[test]
fn skolem_gives_one_new_iri_for_the_same_arguments() {
    let data = ":a :worksFor :x, :y . :b :worksFor :x .";
    let rules = "rule job { ?p :worksFor ?c . let ?j = skolem(\"job\", ?p, ?c) } => { ?j a :Job }
        rule at { ?p :worksFor ?c . let ?j = SKOLEM(\"job\", ?p, ?c) } => { ?j :at ?c }
        rule jobs { let ?n = count { ?j a :Job ; :at ?c } } => { :all :jobs ?n }";
    assert_eq!(
        inferred_with(":jobs", data, rules, "none"),
        [":all :jobs 3"]
    );
}

#[test]
fn aggregates_are_grouped_by_the_rest_of_the_rule_or_by_keys() {
    let data = ":d a :Dept . :e a :Dept . :a :in :d ; :pay 10 . :b :in :d ; :pay 10 .
        :c :in :d ; :pay 40 .";
    let cases: [(&str, &[&str]); 9] = [
        ("count", &[":d :v 3", ":e :v 0"]),
        ("count distinct ?v", &[":d :v 2", ":e :v 0"]),
        ("count by ?d", &[":d :v 3"]),
        ("sum ?v", &[":d :v 60", ":e :v 0"]),
        ("sum distinct ?v by ?d", &[":d :v 50"]),
        ("average ?v", &[":d :v \"20\"^^xsd:decimal"]),
        ("min ?v", &[":d :v 10"]),
        ("maximum ?v", &[":d :v 40"]),
        ("count by ?d ?v", &[":d :v 1", ":d :v 2"]),
    ];
    for (aggregate, expected) in cases {
        let rule = format!(
            "rule r {{ let ?r = {aggregate} {{ ?x :in ?d ; :pay ?v }} . ?d a :Dept }}
             => {{ ?d :v ?r }}"
        );
        assert_eq!(inferred(data, &rule, "none"), expected, "{aggregate}");
    }
    let top = "rule top { ?x :pay ?most . let ?most = max ?v { ?any :pay ?v } } => { ?x a :Top }";
    assert_eq!(inferred(data, top, "none"), [":c a :Top"]);
}

#[test]
fn a_thing_with_several_names_is_one_to_negation_and_counting() {
    let data = ":p :kid :a, :b . :a owl:sameAs :b . :q :kid :c, :d . :b :school :s .";
    let rules = "
        rule n { let ?n = count by ?x { ?x :kid ?k } } => { ?x :is ?n }
        rule two { ?x :kid ?j, ?k . distinct(?j, ?k) } => { ?x :is :two }
        rule names { ?x :kid ?j, ?k . ?j != ?k } => { ?x :is :names }
        rule home { ?x :kid ?k . absent { ?k :school ?s } } => { ?x :is :home }";
    let expected = [
        ":p :is 1",
        ":p :is :names",
        ":q :is 2",
        ":q :is :home",
        ":q :is :names",
        ":q :is :two",
    ];
    assert_eq!(inferred_with(" :is ", data, rules, "rl"), expected);
}

#[test]
fn rules_wait_for_each_other_through_the_ontology() {
    let data = ":Orphan rdfs:subClassOf :Person, :Needy . :Lucky rdfs:subClassOf :Person .
        :kids rdfs:domain :Person . :a a :Person . :b a :Person ; :parent :a .";
    let orphan = "rule orphan { ?x a :Person . absent { ?x :parent ?p } } => { ?x a :Orphan }
        rule kids { ?x a :Person . let ?n = count { ?k :parent ?x ; a :Person } }
        => { ?x :kids ?n }";
    for negated in [":Orphan", ":Needy"] {
        let lucky = format!(
            "rule lucky {{ ?x a :Person . absent {{ ?x a {negated} }} }} => {{ ?x a :Lucky }}"
        );
        for rules in both_orders(orphan, &lucky) {
            for ruleset in RULESETS {
                let mut lines = inferred(data, &rules, ruleset);
                lines.retain(|line| line.starts_with(":a ") || line.starts_with(":b "));
                let expected = [
                    ":a :kids 1",
                    ":a a :Needy",
                    ":a a :Orphan",
                    ":b :kids 0",
                    ":b a :Lucky",
                ];
                assert_eq!(lines, expected, "{rules}");
            }
        }
    }
}

#[test]
fn a_count_waits_for_an_equality_that_a_negation_gives() {
    let data = ":p :kid :a, :b .";
    let merge = "rule merge { ?x :kid ?j, ?k . absent { ?x a :Big } } => { ?j owl:sameAs ?k }";
    let count = "rule count { let ?n = count by ?x { ?x :kid ?k } } => { ?x :kids ?n }";
    for rules in both_orders(merge, count) {
        assert_eq!(inferred_with(":kids", data, &rules, "rl"), [":p :kids 1"]);
    }
}

#[test]
fn a_cycle_is_an_error_that_names_its_rules() {
    let p = "rule p { ?x a :T . absent { ?x a :Q } } => { ?x a :P }";
    let unless = |class: &str, head: &str| {
        format!("rule q {{ ?x a :T . absent {{ ?x a {class} }} }} => {{ {head} }}")
    };
    let cases = [
        ("", unless(":P", "?x a :Q")),
        ("", "rule q { ?x a :P } => { ?x a :Q }".into()),
        (":R rdfs:subClassOf :Q .", unless(":P", "?x a :R")),
        (
            ":R rdfs:subClassOf :Q . :P rdfs:subClassOf :S .",
            unless(":S", "?x a :R"),
        ),
        (":b a :Q .", unless(":P", "?x owl:sameAs :b")),
    ];
    for (axioms, q) in cases {
        for rules in both_orders(p, &q) {
            let run = run(&format!(":a a :T . {axioms}"), &rules, "materialize");
            assert_eq!((run.code, &*run.stdout), (2, ""), "{axioms} {rules}");
            for part in ["in a cycle", "`p`", "`q`", "my.rules:"] {
                assert!(run.stderr.contains(part), "{}", run.stderr);
            }
        }
    }
    for (axioms, rule) in [
        (":P rdfs:subClassOf :Q .", p),
        ("", "rule p { ?x a :T . absent { ?x a :P } } => { ?x a :P }"),
        ("", "rule p { let ?n = count { ?x :n ?v } } => { :a :n ?n }"),
        (
            ":b a :T .",
            "rule p { ?x a :T . ?y a :T . distinct(?x, ?y) } => { ?x owl:sameAs ?y }",
        ),
    ] {
        let run = run(&format!(":a a :T . {axioms}"), rule, "materialize");
        assert_eq!(run.code, 2, "{rule}");
        assert!(run.stderr.contains("`p` feeds `p`"), "{}", run.stderr);
    }
}

#[test]
fn recursion_through_arithmetic_ends_at_its_bound() {
    let rule = "rule up { :c :at ?n . ?n < 300 . let ?m = ?n + 1 } => { :c :at ?m }";
    assert_eq!(inferred(":c :at 0 .", rule, "rl").len(), 300);
}

#[test]
fn a_computed_value_may_be_looked_up_in_a_recursion() {
    let rows: String = (1..=100)
        .map(|n| format!(":r{n} :index {n} ; :amount {n} . "))
        .collect();
    let data = format!(":r0 :index 0 ; :total 0 . {rows}");
    let rule = "rule running {
        ?y :total ?t ; :index ?j . let ?s = ?t + ?a . ?x :index ?i ; :amount ?a . let ?j = ?i - 1
    } => { ?x :total ?s }";
    assert_eq!(
        inferred_with(":r100", &data, rule, "rl"),
        [":r100 :total 5050"]
    );
    let proof = explain(&data, rule, ":r2 :total 3");
    assert!(proof.contains("1 = ?i - 1, for ?i = 2"), "{proof}");
}

#[test]
fn a_rule_without_end_stops_at_a_limit_and_is_named() {
    let triples = "rule forever { :c :at ?n . let ?m = ?n + 1 } => { :c :at ?m }";
    let helpers = "@helper at(?n) . facts start { at(0) }
        rule forever { at(?n) . let ?m = ?n + 1 } => { at(?m) }";
    for (rules, limit) in [
        (triples, "--max-triples 100"),
        (triples, "--timeout 1"),
        (helpers, "--timeout 1"),
    ] {
        let run = run(
            ":c :at 0 .",
            rules,
            &format!("materialize --ruleset none {limit}"),
        );
        assert_eq!((run.code, &*run.stdout), (3, ""), "{limit}");
        assert!(run.stderr.contains("forever"), "{}", run.stderr);
    }
    let run = run(":c :at 0 .", triples, "materialize --max-triples 100");
    assert!(run.stderr.contains("forever (101)"), "{}", run.stderr);
}

#[test]
fn a_failure_drops_its_match_and_is_counted_once() {
    // The rule runs again after the merge, and the whole run starts again for the count.
    let data = ":a :n 2 . :b :n 0 . :c :n \"x\" . :d :twin :e .";
    let rules = "rule inverse { ?x :n ?n . let ?v = 4 / ?n } => { ?x :inverse ?v }
        rule count { let ?n = count { ?x :twin ?y . distinct(?x, ?y) } } => { :all :twins ?n }
        rule merge { ?x :twin ?y . absent { ?x :n ?n } } => { ?x owl:sameAs ?y }";
    let run = run(data, rules, "materialize --ruleset rl --inferred-only");
    let values = run.lines().into_iter().filter(|it| it.contains(":inverse"));
    assert_eq!(values.count(), 1);
    let warning = "rule `inverse`: an expression failed 2 time(s)";
    assert!(run.stderr.contains(warning), "{}", run.stderr);
}

#[test]
fn a_head_may_be_false() {
    let rule = "rule nameless { ?x a :P . absent { ?x :name ?n } } => false";
    let run = run(":a a :P ; :name 1 . :b a :P .", rule, "check");
    assert_eq!(run.code, 1, "{}", run.stderr);
    for part in ["nameless", "absent { :b :name ?n }", "closed world"] {
        assert!(run.stdout.contains(part), "{}", run.stdout);
    }
}

#[test]
fn a_proof_shows_what_was_absent_summed_up_and_computed() {
    let data = ":a :kid :b, :c ; :age 40 . :Busy rdfs:subClassOf :Tired .";
    let rule = "rule busy {
        ?x :age ?age ; :kid ?j, ?k . distinct(?j, ?k) . absent { ?x :nanny ?y }
        let ?n = count distinct ?c { ?x :kid ?c } . let ?load = (?n + 1) * ?age . ?load / 2 > 50
    } => { ?x a :Busy }";
    let proof = explain(data, rule, ":a a :Tired");
    for part in [
        ":a a :Busy  [busy]",
        "distinct(:",
        "absent { :a :nanny ?y }",
        "2 = count distinct ?c { :a :kid ?c }",
        "120 = (?n + 1) * ?age, for ?n = 2 and ?age = 40",
        "?load / 2 > 50, for ?load = 120",
        "closed world",
    ] {
        assert!(proof.contains(part), "{part} in\n{proof}");
    }
}

#[test]
fn each_group_that_breaks_a_rule_is_a_clash() {
    let rule = "rule many { let ?n = count by ?x { ?x :kid ?k } . ?n > 1 } => false";
    let run = run(
        ":a :kid :i, :j . :b :kid :i, :j . :c :kid :i .",
        rule,
        "materialize",
    );
    assert!(run.stderr.contains("2 clashes"), "{}", run.stderr);
}

#[test]
fn a_premise_does_not_rest_on_a_merge_that_its_rule_has_caused() {
    let data = ":x a :C . :C owl:sameAs :D . :E owl:sameAs :F, :G .";
    let rules = "rule first { ?x a :C, :Other } => { ?x a :Another }
        rule merge { ?x a :D . absent { :switch a :Off } } => { :D owl:sameAs :E }";
    let proof = explain(data, rules, ":x a :G");
    assert!(proof.contains(":D owl:sameAs :E  [merge]"), "{proof}");
}

#[test]
fn what_is_not_listed_of_computed_values_does_not_count_as_triples() {
    let data: String = (0..100).map(|n| format!(":c :digits {n} . ")).collect();
    let rule = "rule pairs { :c :digits ?a, ?b . let ?n = 100 * ?a + ?b } => { :c :number ?n }";
    let run = run(&data, rule, "materialize --max-triples 11000");
    assert_eq!(run.lines().len(), 10_100);
}

#[test]
fn an_expression_sees_the_same_spelling_whichever_came_first() {
    let rule = "rule text { :a :code ?c . let ?t = STR(?c) } => { :a :text ?t }";
    let [lower, upper] = ["0a", "0A"].map(|it| format!(":a :code '{it}'^^xsd:hexBinary ."));
    for data in both_orders(&lower, &upper) {
        assert_eq!(
            inferred_with(":text", &data, rule, "rl"),
            [":a :text \"0A\""]
        );
    }
}

#[test]
fn an_expression_sees_a_fraction_as_a_decimal_in_the_data_and_in_its_own_text() {
    let data = ":a :v '5/2'^^owl:rational . :b :v 2.5 . :c :v '1/3'^^owl:rational .";
    let rules = "
        rule in { ?x :v ?v . ?v IN ('10/4'^^owl:rational, 7) } => { ?x :is :in }
        rule sum { ?x :v ?v . let ?w = ?v + '1/2'^^owl:rational } => { ?x :is ?w }";
    let of_each = |x| {
        [
            format!("{x} :is \"3\"^^xsd:decimal"),
            format!("{x} :is :in"),
        ]
    };
    assert_eq!(
        inferred(data, rules, "none"),
        [":a", ":b"].map(of_each).concat()
    );
}

#[test]
fn a_list_may_be_read_inside_a_negation_or_an_aggregate() {
    let data = ":a :has (:i :j :i) . :b :has (:i) . :i :size 1 .";
    let rules = "
        rule n { ?x :has ?l . let ?n = count { ?m in ?l } } => { ?x :members ?n }
        rule gap { ?x :has ?l . absent { all ?m in ?l { ?m :size ?any } } } => { ?x a :Unsized }";
    let expected = [":a :members 2", ":a a :Unsized", ":b :members 1"];
    assert_eq!(inferred(data, rules, "none"), expected);
}

#[test]
fn files_that_use_the_new_words_as_names_mean_what_they_did() {
    let data = ":a :n 1 . :b :n 2 .";
    let rules = "@helper absent(?a) . @helper let(?a) . @helper distinct(?a, ?b) .
        @helper STR(?a) . @helper count(?a) .
        rule let { ?a :n ?x . ?b :n ?y . ?x<?y } => { absent(?a) . let(?b) . distinct(?a, ?a) }
        rule absent { absent(?a) . let(?b) . distinct(?a, ?a) } => { ?a -1 ?b . STR(?a) }
        rule v1.0-b { ?a -1 ?b . STR(?a) } => { count(?b) . ?a :less-than.x ?b }";
    assert_eq!(inferred(data, rules, "none"), [":a :less-than.x :b"]);
}
