//! Mistakes in rule files: where they are reported, and that none causes a panic.

use crate::{Dataset, Reasoner, Rules, Ruleset, Syntax};

#[test]
fn a_mistake_gets_its_place_a_caret_and_a_hint() {
    let mistakes = [
        (
            "rule r { ?x a ex:A } => false",
            15,
            "the prefix `ex:` is not declared",
        ),
        (
            "rule r { ?x a ?c } => { ?y a ?c }",
            25,
            "`?y` is in the head",
        ),
        ("rule r { ?x a ?c . ?n > 1 } => false", 20, "`?n` is tested"),
        (
            "rule r { ?x in ?list } => false",
            16,
            "`?list` is read as a list",
        ),
        (
            "rule r { ?c owl:oneOf ?l . all ?i in ?l { ?i a ?c } } => { ?i a ?c }",
            32,
            "belongs to its `all` block",
        ),
        (
            "rule r { ?c owl:oneOf ?l . all ?i in ?l { ?i < ?n } } => false",
            48,
            "`?n` is tested",
        ),
        (
            "rule r { ?c owl:oneOf ?l . all ?i in ?l from ?x to ?y as ?a ?b { ?a ?i ?c } } => false",
            61,
            "link",
        ),
        (
            "rule r { ?x a ?c ?x a ?d } => false",
            18,
            "expected `.` or `}`",
        ),
        ("rule r { ?x a ?c }", 19, "found the end of the file"),
        ("{ ?x a ?c } => false", 1, "expected `rule`"),
        (
            "rule r { near(?x) } => false",
            10,
            "`near` is not a helper or a test",
        ),
        (
            "@helper h(?a) . rule r { h(?x, ?y) } => false",
            26,
            "given 2 argument(s)",
        ),
        ("@helper h(?a, ?b, ?c, ?d) .", 9, "cannot have 4 arguments"),
        (
            "rule r { ?x a ?c } => { ?x > 1 }",
            23,
            "a head is one or more triples",
        ),
        (
            "rule r { ?x a ?c } => { literal(?x) }",
            23,
            "a head is one or more triples",
        ),
        (
            "rule r { ?x a ?c } => { ?x a ?c } or { ?c a ?x }",
            35,
            "`or` cannot stand",
        ),
        ("rule r { ?x a [] } => false", 15, "blank node"),
        ("rule r { ?x a <relative> } => false", 15, "not an IRI"),
        ("rule é { ?x a \"open } => false", 15, "not closed"),
        ("rule r { ?x a \"\\q\" } => false", 15, "unknown escape"),
    ];
    for (text, column, cause) in mistakes {
        let error = Rules::parse("mine.rules", format!("# A comment.\n{text}")).unwrap_err();
        let shown = error.to_string();
        assert_eq!((error.line(), error.column()), (2, column), "{shown}");
        assert!(
            [cause, "mine.rules:2:", "^", "hint:"]
                .iter()
                .all(|part| shown.contains(part)),
            "{shown}"
        );
    }
}

#[test]
fn a_printed_rule_set_can_be_used_as_a_users_own() {
    for ruleset in [Ruleset::Rdfs, Ruleset::Rl, Ruleset::Full] {
        Rules::parse("copy", ruleset.text()).unwrap();
    }
}

#[test]
fn mutated_rules_are_refused_or_run_but_never_panic() {
    let data = "@prefix : <http://example.org/> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
        :r owl:propertyChainAxiom (:p :p) . :C owl:hasKey (:p) ; owl:intersectionOf (:A :B) .
        :x a :A, :B, :C ; :p :x, 1 ; owl:sameAs :y .";
    let data = Dataset::parse(data, Syntax::Turtle).unwrap();
    let rules = Ruleset::Rl.rules();
    let words: Vec<&str> = rules
        .iter()
        .flat_map(|(_, text)| text.split(' '))
        .chain(["é", "\"", "'\\", "<", "1e"])
        .collect();
    let mut random = fastrand::Rng::with_seed(7);
    let mut accepted = 0;
    for _ in 0..4000 {
        let (_, rule) = rules[random.usize(..rules.len())];
        let mut text: Vec<&str> = rule.split(' ').collect();
        let (at, other) = (random.usize(..text.len()), random.usize(..text.len()));
        match random.u8(..4) {
            0 => drop(text.remove(at)),
            1 => text.insert(at, words[random.usize(..words.len())]),
            2 => text[at] = text[other],
            _ => text[at] = words[random.usize(..words.len())],
        }
        if let Ok(rules) = Rules::parse("mutated", text.join(" ")) {
            let mut reasoner = Reasoner::new(data.clone())
                .ruleset(Ruleset::None)
                .rules(rules);
            assert!(reasoner.materialize().unwrap().triples().count() >= data.len());
            accepted += 1;
        }
    }
    assert!((200..3800).contains(&accepted), "{accepted}");
}
