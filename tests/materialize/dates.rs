//! Dates, times and durations, which are outside the OWL 2 datatype map, under each command.

use crate::support::{Folder, inferred, materialize};

const BORN: &str = ":born a owl:DatatypeProperty, owl:FunctionalProperty .";

/// All that a question prints, the verdict first.
fn ask(turtle: &str, arguments: &[&str]) -> String {
    let folder = Folder::with(&[("in.ttl", turtle)]);
    let mut command = folder.command(arguments[0]);
    let output = command
        .arg("in.ttl")
        .args(&arguments[1..])
        .output()
        .unwrap();
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
}

#[track_caller]
fn assert_says(output: &str, verdict: &str, remark: &str) {
    assert!(
        output.starts_with(verdict) && output.contains(remark),
        "{output}"
    );
}

#[test]
fn two_dates_of_a_functional_property_clash_in_both_semantics() {
    let data = format!("{BORN} :ann :born '1990-01-01'^^xsd:date, '1991-02-03'^^xsd:date .");
    for semantics in ["rdf-based", "direct"] {
        assert_says(
            &ask(&data, &["check", "--semantics", semantics]),
            "inconsistent",
            "",
        );
    }
    assert!(
        materialize(&data, "--ruleset rl")
            .stderr
            .contains("dt-diff")
    );
}

#[test]
fn a_key_merges_by_the_value_of_a_date_or_by_an_identical_literal() {
    for (first, second) in [
        ("'2021-03-04'^^xsd:date", "'2021-03-04'^^xsd:date"),
        ("'2021-03-04Z'^^xsd:date", "'2021-03-04+00:00'^^xsd:date"),
        ("'P1Y'^^xsd:duration", "'P12M'^^xsd:yearMonthDuration"),
        ("'spring'^^:season", "'spring'^^:season"),
    ] {
        let data = format!(
            ":day a owl:DatatypeProperty . :Issue a owl:Class ; owl:hasKey (:day) .
            :a a :Issue ; :day {first} . :b a :Issue ; :day {second} ."
        );
        for semantics in ["rdf-based", "direct"] {
            let question = [
                "entails",
                "--that",
                ":a owl:sameAs :b",
                "--semantics",
                semantics,
            ];
            assert_says(&ask(&data, &question), "entailed", "");
        }
    }
}

#[test]
fn the_prover_tells_dates_apart() {
    let data = ":a :born '1990'^^xsd:gYear, '1991'^^xsd:gYear, '1992'^^xsd:gYear ;
        a [ owl:onProperty :born ; owl:maxCardinality 2 ] .";
    assert_says(
        &ask(data, &["check", "--deep", "--no-tableau"]),
        "inconsistent",
        "",
    );
    let data = data
        .replace("'1991'", "'1990Z'")
        .replace("'1992'", "'1990+00:00'");
    assert_says(
        &ask(&data, &["check", "--deep", "--no-tableau"]),
        "no-contradiction",
        "",
    );
}

#[test]
fn each_subject_keeps_its_spelling() {
    let data =
        ":p rdfs:subPropertyOf :q . :a :p 'P1Y'^^xsd:duration . :b :p 'P12M'^^xsd:duration .";
    assert_eq!(
        inferred(data, ""),
        [
            r#":a :q "P1Y"^^xsd:duration"#,
            r#":b :q "P12M"^^xsd:duration"#
        ]
    );
}

#[test]
fn what_is_not_compared_is_said() {
    let malformed = format!("{BORN} :ann :born '1990-01-01'^^xsd:date, '1 May'^^xsd:date .");
    assert_says(
        &ask(&malformed, &["check"]),
        "no-contradiction",
        "were not compared",
    );
    let direct = ask(&malformed, &["check", "--semantics", "direct"]);
    assert_says(&direct, "no-contradiction", "malformed");

    let ranged = format!("{BORN} :born rdfs:range xsd:date . :ann :born '1990'^^xsd:gYear .");
    assert_says(
        &ask(&ranged, &["check"]),
        "no-contradiction",
        "facets of xsd:date",
    );
    assert_says(
        &ask(&ranged, &["check", "--semantics", "direct"]),
        "inconsistent",
        "",
    );
}

#[test]
fn rdfs_entailment_recognises_no_date() {
    let question = |semantics| {
        let that = ":a :p 'P12M'^^xsd:duration";
        ask(
            ":a :p 'P1Y'^^xsd:duration .",
            &["entails", "--that", that, "--semantics", semantics],
        )
    };
    assert_says(&question("rdfs"), "not-entailed", "");
    assert_says(&question("rdf-based"), "entailed", "");
}

#[test]
fn a_duration_is_in_a_datatype_whichever_spelling_rules_see() {
    let data = "@prefix sh: <http://www.w3.org/ns/shacl#> .
        :a :p 'P1D'^^xsd:duration . :b :p 'P1D'^^xsd:dayTimeDuration . :c :p 'P1M'^^xsd:duration .
        :d :p 'PT24H'^^xsd:dayTimeDuration . :e :p 'P1D'^^xsd:date . :f :p 'P0DT24H'^^xsd:duration .
        [] sh:targetSubjectsOf :p ; sh:rule [ a sh:TripleRule ;
            sh:condition [ sh:path :p ; sh:datatype xsd:dayTimeDuration ] ;
            sh:subject sh:this ; sh:predicate rdf:type ; sh:object :Timed ] .";
    assert_eq!(
        inferred(data, "--shacl"),
        [":a a :Timed", ":b a :Timed", ":d a :Timed", ":f a :Timed"]
    );
}
