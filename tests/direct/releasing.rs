//! `classify --with-input`, `--inferred-only` and `--fail-on`.

use std::collections::BTreeSet;
use std::fs;

use owlfull::dl::Links;
use owlfull::{Dataset, Entailment, Reasoner};
use serde_json::{Value, json};

use crate::support::{DECLARED, owlfull, turtle};

/// Cells with a header, a derived and a root problem, and an accidental twin.
pub const CELLS: &str = r#"
    :cells a owl:Ontology ; owl:versionIRI :version ; rdfs:comment "header" .
    :R1 a owl:ObjectProperty ; rdfs:label "part of" .
    :X1 a owl:Class ; rdfs:label "cell" ; owl:disjointWith :X2 .
    :X2 a owl:Class ; rdfs:label "tissue" .
    :X3 a owl:Class ; rdfs:label "neuron" ; rdfs:subClassOf :X1, [R :R1 ; owl:someValuesFrom :X2 ] .
    :X4 a owl:Class ; rdfs:label "tissue cell" ;
        owl:equivalentClass [C owl:intersectionOf (:X1 [R :R1 ; owl:someValuesFrom :X2 ]) ] .
    :X6 a owl:Class ; rdfs:label "muscle fibre" ; rdfs:subClassOf :X5 .
    :X5 a owl:Class ; rdfs:label "syncytium" ; rdfs:subClassOf :X1, :X2 .
    :X7 a owl:Class ; rdfs:label "twin" ;
        owl:equivalentClass [C owl:intersectionOf (:X1 [R :R1 ; owl:someValuesFrom :X2 ]) ] ."#;

/// The triples that a command writes, by their local names, with `_` for any blank node.
fn written(command: &str, files: &[(&str, &str)]) -> BTreeSet<String> {
    let arguments: Vec<&str> = command.split(' ').collect();
    let (run, _) = crate::support::run(&arguments, files);
    assert_eq!(run.status, 0, "{}", run.stderr);
    let local = |term: &str| match term.starts_with("_:") {
        true => "_".to_owned(),
        false => term.rsplit(['/', '#']).next().unwrap().replace('>', ""),
    };
    let triple = |line: &str| Vec::from_iter(line.split(' ').take(3).map(local)).join(" ");
    run.stdout.lines().map(triple).collect()
}

fn with<'a>(triples: &'a BTreeSet<String>, word: &str) -> Vec<&'a str> {
    let triples = triples.iter().map(String::as_str);
    triples.filter(|triple| triple.contains(word)).collect()
}

#[test]
fn a_release_has_its_header_and_the_direct_links_in_place_of_redundant_ones() {
    let release = written("classify in.ttl --with-input", &[("in.ttl", CELLS)]);
    let header = [
        "cells comment \"header\"",
        "cells type Ontology",
        "cells versionIRI version",
    ];
    assert_eq!(with(&release, "cells "), header);
    let links = [
        "X3 subClassOf X4",
        "X3 subClassOf X7",
        "X3 subClassOf _",
        "X4 subClassOf X1",
        "X5 subClassOf Nothing",
        "X5 subClassOf X1",
        "X5 subClassOf X2",
        "X6 subClassOf Nothing",
        "X6 subClassOf X5",
        "X7 subClassOf X1",
    ];
    assert_eq!(with(&release, "subClassOf"), links);
    assert!(release.contains("X4 equivalentClass X7"));
    let all = written("classify in.ttl --with-input --all", &[("in.ttl", CELLS)]);
    assert!(all.contains("X3 subClassOf X1"));
}

#[test]
fn a_redundant_link_stays_if_it_is_annotated() {
    let text = format!(
        "{DECLARED} :A rdfs:subClassOf :B, :C, owl:Thing, :A . :B rdfs:subClassOf :C .
         :D a owl:Class ; rdfs:subClassOf :A, :B .
         [] a owl:Axiom ; owl:annotatedSource :A ; owl:annotatedProperty rdfs:subClassOf ;
            owl:annotatedTarget :C ; :note 'source'"
    );
    let release = written("classify in.ttl --with-input", &[("in.ttl", &text)]);
    let links = [
        "A subClassOf B",
        "A subClassOf C",
        "B subClassOf C",
        "D subClassOf A",
    ];
    assert_eq!(with(&release, " subClassOf "), links);
    assert!(release.contains("_ note \"source\"") && release.contains("_ annotatedTarget C"));
}

#[test]
fn imports_are_merged_under_one_header_and_a_missing_one_is_still_named() {
    let main = ":main a owl:Ontology ; owl:imports :part ; rdfs:comment 'main' .
                :A a owl:Class ; rdfs:subClassOf :B";
    let part = ":part a owl:Ontology ; owl:imports :lost ; owl:versionIRI :v ; rdfs:comment 'part' ;
                    rdfs:seeAlso [ rdfs:label 'author' ] .
                [] a owl:Annotation ; owl:annotatedSource :part ; owl:annotatedProperty rdfs:comment ;
                    owl:annotatedTarget 'part' ; rdfs:label 'why' .
                :B a owl:Class ; rdfs:isDefinedBy :part";
    let files = [("main.ttl", main), ("part.ttl", part)];
    let expected = [
        "A subClassOf B",
        "A type Class",
        "B isDefinedBy part",
        "B type Class",
        "main comment \"main\"",
        "main imports lost",
        "main type Ontology",
    ];
    for inputs in [
        "main.ttl --import http://example.org/part=part.ttl",
        "part.ttl main.ttl",
    ] {
        let release = written(&format!("classify {inputs} --with-input"), &files);
        assert_eq!(with(&release, ""), expected, "{inputs}");
    }
    let alone = written("classify main.ttl --no-imports --with-input", &files);
    assert!(alone.contains("main imports part") && !alone.contains("B type Class"));
}

#[test]
fn what_the_main_document_says_of_other_ontologies_stays() {
    let main = ":main a owl:Ontology ; owl:imports :part ; owl:priorVersion :old .
                :old a owl:Ontology ; rdfs:comment 'retired' . :part rdfs:comment 'pinned'";
    let files = [
        ("main.ttl", main),
        ("part.ttl", ":part a owl:Ontology ; rdfs:comment 'own'"),
    ];
    let command = "classify main.ttl part.ttl --with-input";
    let release = written(command, &files);
    assert_eq!(
        with(&release, "comment"),
        ["old comment \"retired\"", "part comment \"pinned\""]
    );
    assert_eq!(with(&release, "Ontology"), ["main type Ontology"]);
    let (run, _) = crate::support::run(&Vec::from_iter(command.split(' ')), &files);
    assert!(
        run.stderr.contains("the release has the header of :main"),
        "{}",
        run.stderr
    );
}

#[test]
fn an_extension_of_a_syntax_that_cannot_be_written_gets_a_warning() {
    for (file, warns) in [("out.ofn", true), ("out.owl", false)] {
        let run = owlfull(&["classify", "-o", file], CELLS);
        assert_eq!(
            run.stderr.contains("only RDF can be written"),
            warns,
            "{}",
            run.stderr
        );
    }
}

#[test]
fn a_release_says_what_its_input_does_and_is_owl_2_dl() {
    let pets = Dataset::load(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/pets.ttl")).unwrap();
    let undeclared = turtle(
        ":A rdfs:subClassOf :B, :C, :D . :B rdfs:subClassOf :A, :C . :C rdfs:subClassOf :D .
         :p rdfs:domain :A . :a :p :b ; :u 1 . owl:Thing rdfs:subClassOf :D",
    );
    for input in [pets, turtle(CELLS), undeclared] {
        let reasoner = Reasoner::new(input.clone());
        let ontology = reasoner.direct().unwrap();
        let taxonomy = ontology.classify().unwrap().unwrap();
        let release = Reasoner::new(taxonomy.with_input(Links::Direct).unwrap());
        let release = release.direct().unwrap();
        assert_eq!(release.departures(), []);
        let answer = release.is_equivalent_to(&input).unwrap();
        assert_eq!(answer.verdict, Entailment::Entailed);
        let again = release.classify().unwrap().unwrap();
        assert!(again.inferred_links(Links::Direct).unwrap().is_empty());
    }
}

#[test]
fn inferred_only_leaves_out_what_was_asserted_either_way_round() {
    let text = format!(
        "{DECLARED} :A rdfs:subClassOf :B . :C owl:equivalentClass :B . :p rdfs:domain :A .
         :a :p :b . :c a :A"
    );
    let inferred = written("classify in.ttl --inferred-only", &[("in.ttl", &text)]);
    assert_eq!(with(&inferred, ""), ["A subClassOf C", "a type A"]);
}

#[test]
fn each_gate_fails_on_its_own_fault_only() {
    let asserted = ":A owl:equivalentClass :B . :B owl:equivalentClass _:some .
        _:some a owl:Restriction ; owl:onProperty :p ; owl:someValuesFrom owl:Thing ; owl:equivalentClass :C";
    let inferred = ":A rdfs:subClassOf :B . :B rdfs:subClassOf :A";
    let empty = ":A rdfs:subClassOf owl:Nothing . :B rdfs:subClassOf :A";
    let missing = ":o a owl:Ontology ; owl:imports :lost";
    for (gate, fault, message) in [
        ("unsatisfiable", empty, "\n  :A\n  :B\n"),
        ("equivalent", inferred, "\n  :A = :B\n"),
        ("missing-import", missing, "\n  <http://example.org/lost>\n"),
    ] {
        for text in [asserted, inferred, empty, missing] {
            let text_of_file = format!("{DECLARED} {text}");
            let run = owlfull(&["classify", "-q", "--fail-on", gate], &text_of_file);
            let expected = match text == fault {
                true => (1, format!("failed: {gate}{message}")),
                false => (0, String::new()),
            };
            assert_eq!((run.status, run.stderr), expected, "{text}");
        }
    }
    let no_pair = format!("{DECLARED} :p rdfs:domain owl:Nothing");
    let run = owlfull(&["classify", "-q", "--fail-on", "unsatisfiable"], &no_pair);
    assert_eq!(
        (run.status, &*run.stderr),
        (1, "failed: unsatisfiable\n  :p\n")
    );
    assert_eq!(owlfull(&["classify", "--fail-on", "typo"], CELLS).status, 2);
}

#[test]
fn a_failed_gate_is_in_the_report_and_the_file_is_written() {
    let command =
        "classify in.ttl --fail-on equivalent,unsatisfiable --with-input -o out.nt --json";
    let arguments: Vec<&str> = command.split(' ').collect();
    let (run, folder) = crate::support::run(&arguments, &[("in.ttl", CELLS)]);
    let report: Value = serde_json::from_str(&run.stdout).unwrap();
    let twins = json!([["http://example.org/X4", "http://example.org/X7"]]);
    assert_eq!((run.status, &report["failed"]["equivalent"]), (1, &twins));
    assert_eq!(report["failed"]["unsatisfiable"], report["unsatisfiable"]);
    assert!(run.stderr.contains(r#":X4 ("tissue cell") = :X7 ("twin")"#));
    let release = fs::read_to_string(folder.path().join("out.nt")).unwrap();
    assert!(release.contains("versionIRI"));
}
