//! A folded run against a plain one, on ontologies that repeat their expressions.

use std::collections::BTreeSet;

use fastrand::Rng;
use oxigraph::sparql::QueryResults;

use super::{Copies, Purpose};
use crate::engine::tests::{dataset, random, seeds};
use crate::engine::{Closure, Settings};
use crate::graph::{Tables, Triple};
use crate::limits::Deadline;
use crate::{Reasoner, Report, Ruleset};

const RULESETS: [Ruleset; 2] = [Ruleset::Rl, Ruleset::Full];

/// How many blank nodes are folded away; 0 also if the folded closure has to be given up.
fn folded_away(turtle: &str, ruleset: Ruleset) -> u64 {
    let mut data = dataset(turtle);
    let program = ruleset.parsed().program(&mut data.dictionary).unwrap();
    let input = Tables::of([&data.triples().collect::<Vec<Triple>>()[..]]);
    let (dictionary, deadline) = (&data.dictionary, Deadline::default());
    let Some(copies) = Copies::among(&input, ruleset, dictionary, deadline).unwrap() else {
        return 0;
    };
    let close = |it: &Tables| {
        Ok(Closure::compute(
            program,
            dictionary,
            it,
            Settings::default(),
        )?)
    };
    let closure = copies.closure(&input, Purpose::NamedListing, close, deadline);
    closure.unwrap().map_or(0, |_| copies.copies.len())
}

fn assert_exports_the_closure(turtle: &str, ruleset: Ruleset) {
    let data = dataset(turtle);
    let reasoner = || Reasoner::new(data.clone()).ruleset(ruleset);
    let mut plain = reasoner();
    let plain = plain.materialize().unwrap();
    for (named_only, tautologies) in [(false, false), (false, true), (true, false), (true, true)] {
        let export = reasoner().export().named_only(named_only);
        let exported = export.tautologies(tautologies).materialize().unwrap();
        let found: Vec<String> = exported.quads().map(|it| it.to_string()).collect();
        let expected = plain.clone().named_only(named_only);
        let expected = expected.tautologies(tautologies).quads();
        let expected: BTreeSet<String> = expected.map(|it| it.to_string()).collect();
        let distinct: BTreeSet<String> = found.iter().cloned().collect();
        let missing: Vec<_> = expected.difference(&distinct).take(5).collect();
        let extra: Vec<_> = distinct.difference(&expected).take(5).collect();
        assert!(
            missing.is_empty() && extra.is_empty() && found.len() == expected.len(),
            "missing {missing:#?}, extra {extra:#?} under {ruleset}, from\n{turtle}"
        );
        let snapshot = exported.snapshot();
        let queried = snapshot
            .closure()
            .named_only(named_only)
            .tautologies(tautologies);
        let Ok(QueryResults::Solutions(rows)) = queried.query("SELECT * { ?s ?p ?o }") else {
            panic!("the query has no rows");
        };
        assert_eq!(rows.count(), expected.len());
        let clashes = |report: Report| report.clash_count;
        assert_eq!(clashes(exported.report()), clashes(plain.report()));
    }
}

fn one<'a>(random: &mut Rng, words: &'a str) -> &'a str {
    let words: Vec<&str> = words.split(' ').collect();
    random.choice(words).unwrap()
}

/// Its operands are names, or earlier expressions.
fn expression(random: &mut Rng, earlier: &[String]) -> String {
    let [a, b] = [(); 2].map(|()| match random.choice(earlier) {
        Some(nested) if random.bool() && nested.len() < 200 => nested.as_str(),
        _ => one(random, ":A :B :C :D"),
    });
    let on = format!(
        "owl:onProperty {}",
        one(random, ":p :p :q :r [~owl:inverseOf~:p~]")
    );
    let (bound, count) = (one(random, "min max"), random.u8(..3));
    let body = match random.u8(..16) {
        0..=4 => format!("{on} ; owl:someValuesFrom {a}"),
        5 | 6 => format!("{on} ; owl:allValuesFrom {a}"),
        7 => format!("{on} ; {}", one(random, "owl:hasValue~:x owl:hasSelf~true")),
        8 => format!("{on} ; owl:{bound}Cardinality {count}"),
        9 => format!("{on} ; owl:{bound}QualifiedCardinality {count} ; owl:onClass {a}"),
        10 => format!("{on} ; owl:qualifiedCardinality {count} ; owl:onClass {a}"),
        11 => format!("owl:intersectionOf ({a} {b})"),
        12 => format!("owl:unionOf ({a} {b})"),
        13 => format!("owl:complementOf {a}"),
        14 => format!("owl:oneOf (:x {})", one(random, ":y :z ")),
        _ => format!(
            "owl:onProperty :d ; owl:someValuesFrom [ a rdfs:Datatype ; owl:onDatatype xsd:integer ;
            owl:withRestrictions ([ xsd:{bound}Inclusive {count} ]) ]"
        ),
    };
    format!("[ {} ]", body.replace('~', " "))
}

pub(crate) fn ontology(random: &mut Rng) -> String {
    let mut expressions = Vec::new();
    for _ in 0..random.u8(2..6) {
        expressions.push(expression(random, &expressions));
    }
    let mut turtle = String::from(":p a owl:ObjectProperty . :A a owl:Class . :x :d 1 .\n");
    for _ in 0..random.u8(5..14) {
        let [e, f] = [(); 2].map(|()| random.choice(&expressions).unwrap());
        let [c, d] = [(); 2].map(|()| one(random, ":A :B :C :D :E :F"));
        let [p, q] = [(); 2].map(|()| one(random, ":p :q :r"));
        let [x, y] = [(); 2].map(|()| one(random, ":x :y :z"));
        let kind = one(random, "Transitive Functional Reflexive Symmetric Object");
        let statement = match random.u8(..22) {
            0..=3 => format!("{c} rdfs:subClassOf {e}"),
            4 | 5 => format!("{c} owl:equivalentClass {e}"),
            6 => format!("{e} rdfs:subClassOf {c}"),
            7 => format!("{e} rdfs:subClassOf {f}"),
            8 => format!("{c} rdfs:subClassOf {d}"),
            9 => format!("{p} rdfs:{} {e}", one(random, "domain range")),
            10 => format!("{x} a {e}"),
            11 => format!("{x} a {c}"),
            12 | 13 => format!("{x} {p} {y}"),
            14 => format!("{p} a owl:{kind}Property"),
            15 => format!(
                "{p} {} {q}",
                one(random, "rdfs:subPropertyOf owl:inverseOf")
            ),
            16 => format!("{p} owl:propertyChainAxiom ({p} {q})"),
            17 => format!("{c} owl:disjointWith {}", [e, d][random.usize(..2)]),
            18 => format!("[] owl:annotatedSource {c} ; owl:annotatedTarget {e}"),
            19 => format!("{c} owl:sameAs {d}"),
            20 => format!(
                "{c} {} ({e} {f})",
                one(random, "owl:oneOf owl:disjointUnionOf")
            ),
            _ => format!("{e} {p} {f}"),
        };
        turtle += &format!("{statement} .\n");
    }
    turtle
}

#[test]
fn random_ontologies_are_exported_exactly() {
    for ruleset in RULESETS {
        let all = seeds(60);
        let mut folded = 0;
        for seed in all.clone() {
            let turtle = ontology(&mut Rng::with_seed(seed));
            if folded_away(&turtle, ruleset) > 0 {
                folded += 1;
                assert_exports_the_closure(&turtle, ruleset);
            }
        }
        assert!(4 * folded > all.end, "{folded} under {ruleset}");
    }
}

#[test]
fn so_are_graphs_that_mix_them_with_anything() {
    let copies = ":c a owl:ObjectProperty .
        :a rdfs:subClassOf [ owl:onProperty :c ; owl:someValuesFrom :d ] .
        :b owl:intersectionOf (:e [ owl:onProperty :c ; owl:someValuesFrom :d ]) .";
    let mut folded = 0;
    for seed in seeds(40) {
        let turtle = random::graph(&mut Rng::with_seed(seed)) + copies;
        if folded_away(&turtle, Ruleset::Rl) > 0 {
            folded += 1;
            assert_exports_the_closure(&turtle, Ruleset::Rl);
        }
    }
    assert!(folded > 0);
}

#[test]
fn only_what_the_rules_cannot_tell_apart_is_folded() {
    // `$` is a restriction. Each case has how many nodes go under `rl`, and how many under `full`.
    let cases = [
        ("", 1, 1),
        (
            ":C rdfs:subClassOf [ owl:unionOf (:D $) ], [ owl:unionOf (:D $) ] .",
            3,
            6,
        ),
        (
            ":C rdfs:subClassOf [ owl:onProperty :p ; owl:minCardinality 0 ], [ owl:onProperty :p ; owl:minCardinality 0 ] .",
            1,
            1,
        ),
        (":r a owl:ReflexiveProperty .", 1, 1),
        (":C owl:disjointWith $ .", 2, 2),
        // Other uses.
        (
            "$ rdfs:label 'some' . :C owl:oneOf ($) . $ a :Kind . :C rdfs:subClassOf [ owl:intersectionOf $ ] .",
            1,
            1,
        ),
        // Operands that must be the very same node.
        (
            ":p rdfs:subPropertyOf :q . :C rdfs:subClassOf [ owl:onProperty :p ; owl:someValuesFrom $ ] . [ owl:onProperty :q ; owl:someValuesFrom $ ] rdfs:subClassOf :D .",
            1,
            3,
        ),
        (":C owl:unionOf ($ [ owl:complementOf $ ]) .", 3, 2),
        // Inverses.
        (
            ":C rdfs:subClassOf [ owl:onProperty [ owl:inverseOf :p ] ; owl:someValuesFrom :F ], [ owl:onProperty [ owl:inverseOf :p ] ; owl:someValuesFrom :G ], [ owl:onProperty [ owl:inverseOf :p ] ; owl:allValuesFrom :G ] . :x :p :y . :x a :F .",
            1,
            2,
        ),
        // An expression that is its own operand.
        (
            "_:a owl:onProperty :p ; owl:someValuesFrom _:a . _:b owl:onProperty :p ; owl:someValuesFrom _:b .",
            1,
            1,
        ),
        // Other roles for the vocabulary.
        (
            "owl:annotatedTarget rdfs:range :Target . [] owl:annotatedTarget $ .",
            0,
            0,
        ),
        (":below owl:equivalentProperty rdfs:subClassOf .", 0, 0),
        // What only the closure shows.
        (
            "owl:Thing rdfs:subClassOf [ owl:onProperty :q ; owl:hasValue :v ] .",
            1,
            0,
        ),
        ("owl:Restriction rdfs:subClassOf owl:ObjectProperty .", 1, 0),
        (":x a :A . $ owl:disjointWith :B .", 0, 0),
        ("owl:Restriction owl:hasKey () .", 0, 0),
    ];
    for (more, under_rl, under_full) in cases {
        let turtle = format!(
            ":p a owl:ObjectProperty . :A rdfs:subClassOf $ . :B owl:equivalentClass $ . {more}"
        );
        let turtle = turtle.replace('$', "[ owl:onProperty :p ; owl:someValuesFrom :F ]");
        let folded = RULESETS.map(|ruleset| folded_away(&turtle, ruleset));
        assert_eq!(folded, [under_rl, under_full], "{more}");
        for ruleset in RULESETS {
            assert_exports_the_closure(&turtle, ruleset);
        }
    }
}

#[test]
fn a_member_of_a_copy_of_a_universal_class_is_an_individual() {
    let turtle = "owl:Thing rdfs:subClassOf :C . :p a owl:ObjectProperty . :C a owl:Class .
        :C owl:equivalentClass [ owl:onProperty :p ; owl:allValuesFrom :B ] .
        :x a [ owl:onProperty :p ; owl:allValuesFrom :B ] .";
    assert_eq!(folded_away(turtle, Ruleset::Full), 1);
    assert_exports_the_closure(turtle, Ruleset::Full);
}

/// After many rounds of merges, pairs are overwritten in their runs, which then have repeats.
#[test]
fn a_cascade_of_merges_leaves_each_pair_once() {
    let some = "[ a owl:Restriction ; owl:onProperty :p ; owl:someValuesFrom :C ]";
    let mut turtle = format!(
        ":p a owl:ObjectProperty . :A rdfs:subClassOf {some} . :B rdfs:subClassOf {some} .
         :f a owl:FunctionalProperty . :k :f :a0, :b0 ."
    );
    for (n, next) in (0..20).zip(1..) {
        turtle += &format!(" :a{n} :f :a{next} . :b{n} :f :b{next} .");
    }
    for n in 0..60 {
        turtle += &format!(" :S{n} rdfs:subClassOf :T{n}, :U{n} .");
    }
    turtle += " :Z rdfs:subClassOf :T0, :a20, :b20, :Y .";
    for ruleset in RULESETS {
        assert_eq!(folded_away(&turtle, ruleset), 1);
        assert_exports_the_closure(&turtle, ruleset);
    }
}
