//! `entailed` says when it rests on an inconsistent premise, whichever procedure found that.

use owlfull::{Dataset, Entailment, Reasoner, Semantics};
use serde_json::Value;

use super::{PETS, run};

const DECLARATIONS: &str = "[] a owl:Ontology . :Planet a owl:Class . :seats a owl:ObjectProperty .
    :orbits a owl:ObjectProperty . :teapot a owl:NamedIndividual .";

/// Two premises: with the last statement it is inconsistent, and with the other in its place it is
/// not.
struct Premise {
    common: &'static str,
    inconsistent: &'static str,
    consistent: &'static str,
}

const BY_CLOSURE: Premise = Premise {
    common: ":Cat a owl:Class ; owl:disjointWith :Dog . :Dog a owl:Class . :rex a :Dog .",
    inconsistent: ":rex a :Cat .",
    consistent: ":tom a :Cat .",
};

const BY_PROVER: Premise = Premise {
    common:
        ":tandem a [ a owl:Restriction ; owl:onProperty :seats ; owl:maxCardinality \"2\"^^xsd:nonNegativeInteger ] ;
             :seats :ann, :bo, :cy . :cy owl:differentFrom :ann, :bo .",
    inconsistent: "[] a owl:AllDifferent ; owl:members (:ann :bo :cy) .",
    consistent: "",
};

const BY_RDFS_PROVER: Premise = Premise {
    common: ":w a xsd:positiveInteger .",
    inconsistent: ":w a xsd:negativeInteger .",
    consistent: "",
};

impl Premise {
    fn with(&self, last: &str) -> String {
        format!("{DECLARATIONS} {} {last}", self.common)
    }
}

/// Whether the command, which must answer `entailed`, blames the premise. Its text and its JSON
/// must agree.
fn blames(files: &[(&str, &str)], arguments: &[&str]) -> bool {
    let (code, printed, messages) = run(files, arguments);
    assert!(
        code == 0 && printed.starts_with("entailed"),
        "{arguments:?}: {printed}{messages}"
    );
    let report: Value =
        serde_json::from_str(&run(files, &[arguments, &["--json"]].concat()).1).unwrap();
    let is_blamed = messages.contains("the premise is inconsistent");
    assert_eq!(
        report["clashes"].as_u64().map(|clashes| clashes > 0),
        Some(is_blamed),
        "{arguments:?}"
    );
    is_blamed
}

fn entails_blames(premise: &str, goal: &str, options: &[&str]) -> bool {
    blames(
        &[("a.ttl", premise)],
        &[&["entails", "a.ttl", "--that", goal], options].concat(),
    )
}

#[test]
fn each_procedure_says_so() {
    let goals = [
        ":teapot a :Planet",
        ":seats rdfs:subPropertyOf :orbits",
        "[] a :Planet . :teapot :orbits :teapot",
    ];
    for premise in [BY_CLOSURE, BY_PROVER] {
        for options in [
            &[][..],
            &["--no-tableau", "--explain"],
            &["--semantics", "direct"],
        ] {
            for goal in goals {
                assert!(
                    entails_blames(&premise.with(premise.inconsistent), goal, options),
                    "{goal} {options:?}"
                );
            }
        }
    }
    let premise = BY_RDFS_PROVER.with(BY_RDFS_PROVER.inconsistent);
    assert!(entails_blames(
        &premise,
        ":teapot a :Planet",
        &["--semantics", "rdfs"]
    ));
    let files = [("a.ttl", &*BY_PROVER.with(BY_PROVER.inconsistent))];
    assert!(blames(
        &files,
        &[
            "explain",
            "a.ttl",
            "--ruleset",
            "full",
            "--that",
            ":teapot a :Planet"
        ]
    ));
}

#[test]
fn so_does_the_tableau_under_the_rdf_based_semantics() {
    // The prover does not count the values of a union of datatypes.
    let premise = format!(
        "{DECLARATIONS} :code a owl:DatatypeProperty ;
             rdfs:range [ a rdfs:Datatype ; owl:unionOf (xsd:byte xsd:unsignedByte) ] .
         :x a [ a owl:Restriction ; owl:onProperty :code ; owl:minCardinality '600'^^xsd:nonNegativeInteger ] ."
    );
    let files = [("a.ttl", &*premise)];
    let question = ["entails", "a.ttl", "--that", ":teapot a :Planet"];
    assert!(run(&files, &question).1.contains("shown by the tableau"));
    assert!(blames(&files, &question));
}

#[test]
fn a_proof_that_passes_through_the_contradiction_says_so() {
    // The denial of this goal does the work of the last statement, which the proof then does not
    // need.
    let goal = ":ann owl:sameAs :bo";
    for options in [&["--no-tableau"][..], &["--semantics", "direct"]] {
        assert!(
            entails_blames(&BY_PROVER.with(BY_PROVER.inconsistent), goal, options),
            "{options:?}"
        );
        assert!(
            !entails_blames(&BY_PROVER.with(BY_PROVER.consistent), goal, options),
            "{options:?}"
        );
    }
}

#[test]
fn a_consistent_premise_is_not_blamed() {
    assert!(!entails_blames(PETS, ":tom a :Hunter", &[]));
    // The tableau tests this by adding axioms that leave no model.
    assert!(!entails_blames(
        &BY_CLOSURE.with(BY_CLOSURE.consistent),
        "[] a :Cat",
        &["--semantics", "direct"]
    ));
    let premise = BY_RDFS_PROVER.with(BY_RDFS_PROVER.consistent);
    assert!(!entails_blames(
        &premise,
        ":w a xsd:integer",
        &["--semantics", "rdfs"]
    ));
}

#[test]
fn equivalence_says_so_whichever_direction_found_it() {
    let smaller = BY_PROVER.with(BY_PROVER.inconsistent);
    let larger = format!("{smaller} :teapot a :Planet .");
    let files = [("smaller.ttl", &*smaller), ("larger.ttl", &*larger)];
    for semantics in ["rdf-based", "direct"] {
        for [first, second] in [["smaller.ttl", "larger.ttl"], ["larger.ttl", "smaller.ttl"]] {
            let arguments = [
                "entails",
                first,
                second,
                "--both-ways",
                "--semantics",
                semantics,
            ];
            assert!(blames(&files, &arguments), "{arguments:?}");
        }
    }
}

#[test]
fn correspond_says_so_of_each_answer() {
    let conclusion = format!("{DECLARATIONS} :ann owl:sameAs :bo .");
    for (last, count) in [(BY_PROVER.inconsistent, 3), (BY_PROVER.consistent, 0)] {
        let files = [("a.ttl", &*BY_PROVER.with(last)), ("b.ttl", &*conclusion)];
        let (_, printed, _) = run(&files, &["correspond", "a.ttl", "b.ttl"]);
        assert!(printed.starts_with("holds"), "{printed}");
        assert_eq!(
            printed
                .matches("entailed (the premise is inconsistent)")
                .count(),
            count,
            "{printed}"
        );
        let report: Value =
            serde_json::from_str(&run(&files, &["correspond", "a.ttl", "b.ttl", "--json"]).1)
                .unwrap();
        let clashes = ["direct", "as_given", "balanced"]
            .map(|answer| report[answer]["clashes"].as_u64().unwrap());
        assert_eq!(clashes.iter().sum::<u64>(), count as u64);
    }
}

#[test]
fn the_library_says_so() {
    let parse = |text: &str| {
        Dataset::new()
            .parse_snippet("test", &format!("{}{text}", super::PREFIXES))
            .unwrap()
    };
    let conclusion = parse(":ann owl:sameAs :bo .");
    for (last, is_inconsistent) in [
        (BY_PROVER.inconsistent, true),
        (BY_PROVER.consistent, false),
    ] {
        let reasoner = Reasoner::new(parse(&BY_PROVER.with(last)));
        for semantics in [Semantics::RdfBased, Semantics::Direct] {
            let answer = reasoner.under(semantics).entails(&conclusion).unwrap();
            assert_eq!(
                (answer.verdict, answer.clashes > 0),
                (Entailment::Entailed, is_inconsistent)
            );
        }
        assert_eq!(
            reasoner
                .direct()
                .unwrap()
                .entails(&conclusion)
                .unwrap()
                .inconsistent_premise,
            is_inconsistent
        );
    }
}
