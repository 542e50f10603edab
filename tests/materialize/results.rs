//! What is written, and what is not.

use crate::support::{Folder, inferred, materialize};

#[test]
fn the_input_and_its_consequences_are_written_once_each() {
    let run = materialize(":A rdfs:subClassOf :B . :x a :A, :A . :y a :A, :B .", "");
    assert_eq!(
        run.lines(),
        [
            ":A rdfs:subClassOf :B",
            ":x a :A",
            ":x a :B",
            ":y a :A",
            ":y a :B"
        ]
    );
    assert!(
        run.stderr
            .starts_with("4 triples in, 1 derived, 0 clashes (load "),
        "{}",
        run.stderr
    );
}

#[test]
fn noise_is_left_out_unless_asked_for() {
    for ruleset in ["rdfs", "rl", "full"] {
        assert_eq!(
            materialize("", &format!("--ruleset {ruleset}")).lines(),
            [""; 0]
        );
        assert_eq!(
            materialize(
                ":x :p :y, 5, 'a' . :C a owl:Class .",
                &format!("--ruleset {ruleset} --inferred-only")
            )
            .lines(),
            [""; 0]
        );
    }
    let all = materialize(":x :p :y .", "--ruleset full --tautologies").lines();
    for tautology in [
        ":x owl:sameAs :x",
        ":x a rdfs:Resource",
        ":p a rdf:Property",
        "rdf:nil a rdf:List",
    ] {
        assert!(all.contains(&tautology.to_owned()), "{tautology}");
    }
}

#[test]
fn hidden_triples_are_still_premises() {
    let turtle = "owl:sameAs rdfs:subPropertyOf :like . :x :p :y .";
    assert!(inferred(turtle, "").contains(&":x :like :x".to_owned()));
    // The step between is a triple with a literal as its subject.
    assert_eq!(
        inferred(
            ":p owl:inverseOf :q . :q owl:inverseOf :r . :x :p 'a' .",
            ""
        ),
        [":x :r \"a\""]
    );
}

#[test]
fn only_legal_rdf_is_written() {
    let turtle = ":p a owl:SymmetricProperty ; rdfs:range :C ; rdfs:subPropertyOf [] . :x :p 'a' ; owl:sameAs 5 .";
    let run = materialize(turtle, "--tautologies");
    assert!(run.lines().contains(&":x a xsd:integer".to_owned()));
    owlfull::Dataset::parse(&run.stdout, owlfull::Syntax::NTriples).unwrap();
}

#[test]
fn literals_match_by_value_and_keep_their_spelling() {
    let turtle =
        ":p rdfs:subPropertyOf :q . :x :p 01 . :y :p 1.0 . :z :p 1 ; :q +1 . :w :p true, 1e0 .
                  :R owl:onProperty :p ; owl:hasValue '1'^^xsd:byte .";
    let lines = inferred(turtle, "");
    let of = |predicate: &str| {
        lines
            .iter()
            .filter(|line| line.contains(predicate))
            .collect::<Vec<_>>()
    };
    assert_eq!(of(" a "), [":x a :R", ":y a :R", ":z a :R"]);
    let copies = [
        ":w :q \"1e0\"^^xsd:double",
        ":w :q \"true\"^^xsd:boolean",
        ":x :q \"01\"^^xsd:integer",
        ":y :q \"1.0\"^^xsd:decimal",
    ];
    assert_eq!(of(" :q "), copies);
    assert_eq!(lines.len(), 7);
}

#[test]
fn two_values_of_a_functional_property_clash_and_are_not_merged() {
    let run = materialize(
        ":age a owl:FunctionalProperty . :x :age 11, 12 . :y :size 11 .",
        "--ruleset rl --inferred-only",
    );
    assert_eq!(run.lines(), [""; 0]);
    assert!(
        run.stderr
            .contains("dt-diff: \"11\"^^xsd:integer owl:sameAs \"12\"^^xsd:integer"),
        "{}",
        run.stderr
    );
}

#[test]
fn literals_of_an_unknown_datatype_are_opaque() {
    let run = materialize(
        ":p a owl:FunctionalProperty . :x :p 'a'^^:t, 'b'^^:t . :y :q 'a'^^:t .",
        "--ruleset rl --inferred-only",
    );
    assert_eq!(run.lines(), [""; 0]);
    assert!(
        run.stderr.contains("0 clashes") && run.stderr.contains("kept apart"),
        "{}",
        run.stderr
    );
}

#[test]
fn the_largest_equality_classes_are_named_with_their_cause() {
    let people: String = (0..100)
        .map(|n| format!(":x{n} :homepage :home . "))
        .collect();
    let run = materialize(
        &format!(":homepage a owl:InverseFunctionalProperty . {people}"),
        "--ruleset rl --inferred-only",
    );
    assert_eq!(run.lines().len(), 100 * 99);
    assert!(
        run.stderr.contains("equal: 100 names of :x0, by prp-ifp"),
        "{}",
        run.stderr
    );
}

#[test]
fn blank_nodes_belong_to_their_file() {
    let folder = Folder::with(&[
        ("a.ttl", "_:b a :A . :C owl:intersectionOf (:A :B) ."),
        ("b.ttl", "_:b a :B ."),
    ]);
    assert!(
        !folder
            .run("materialize a.ttl b.ttl")
            .lines()
            .iter()
            .any(|line| line.ends_with(" a :C"))
    );
}

#[test]
fn named_graphs_are_one_union_and_are_written_back() {
    let folder = Folder::with(&[(
        "in.trig",
        ":g { :A rdfs:subClassOf :B } :h { :B rdfs:subClassOf :C . :x a :A } :g { :x a :A }",
    )]);
    let asserted = [
        ":A rdfs:subClassOf :B :g",
        ":B rdfs:subClassOf :C :h",
        ":x a :A :g",
        ":x a :A :h",
    ];
    for (option, graph) in [("", ""), (" --graph http://example.org/new", " :new")] {
        let derived = [":A rdfs:subClassOf :C", ":x a :B", ":x a :C"]
            .map(|triple| format!("{triple}{graph}"));
        let mut expected: Vec<String> = asserted
            .iter()
            .map(|&quad| quad.into())
            .chain(derived)
            .collect();
        expected.sort();
        assert_eq!(
            folder.run(&format!("materialize in.trig{option}")).lines(),
            expected
        );
    }
    let flat = folder.run("materialize in.trig --to ntriples");
    assert_eq!(flat.lines().len(), 6);
    assert!(
        flat.stderr.contains("has no named graphs"),
        "{}",
        flat.stderr
    );
}

#[test]
fn every_syntax_and_compression_holds_the_same_closure() {
    let folder = Folder::with(&[(
        "in.ttl",
        ":p owl:inverseOf :q . :x :p :y ; rdfs:label 'é'@fr .",
    )]);
    let expected = folder.run("materialize in.ttl").lines();
    for name in [
        "o.nt.gz",
        "o.nq.zst",
        "o.ttl",
        "o.trig.bz2",
        "o.rdf.xz",
        "o.jsonld",
    ] {
        assert_eq!(
            folder.run(&format!("materialise -o {name} in.ttl")).lines(),
            [""; 0]
        );
        assert_eq!(
            folder
                .run(&format!("materialize {name} --ruleset none"))
                .lines(),
            expected,
            "{name}"
        );
    }
    assert!(folder.read("o.ttl").contains(":y :q :x"));
}

#[test]
fn the_example_gives_what_the_readme_shows() {
    let readme = include_str!("../../README.md");
    let (_, shown) = readme.split_once("$ cargo run -- ").unwrap();
    let (command, shown) = shown.split_once("```").unwrap().0.split_once('\n').unwrap();
    let run = Folder::with(&[]).run(&command.replace(
        "examples/",
        concat!(env!("CARGO_MANIFEST_DIR"), "/examples/"),
    ));
    assert_eq!(run.stdout, shown, "{}", run.stderr);
}
