//! The Manchester syntax and OBO.

use owlfull::{Dataset, Entailment, Loader, OnError, OwlSyntax, Reasoner, Semantics};

use crate::support::{canonical, mutate, read, turtle};

const MANCHESTER: &str = r#"
# Pets (and that is all
Prefix: : <http://example.org/>
Ontology: <http://example.org/pets>
# General axioms come first
DataProperty: age
ObjectProperty: eats
Class: Cat
    Annotations: rdfs:label "a cat that purrs"@en
    SubClassOf: Animal that eats some Fish, age only xsd:integer[< 30]
    DisjointWith: Dog, Fish
Individual: tom
    Types: Cat
    Facts: age 3
"#;

const OBO: &str = r#"format-version: 1.2
data-version: releases/1
ontology: pets
owl-axioms: Prefix(:=<http://purl.obolibrary.org/obo/>)\nOntology(\nSubClassOf(:P_3 :P_4)\n)

[Term]
name: cat {of the house}
id: P:1
is_a: P:2 ! animal
relationship: has_part P:3 {cardinality="4"}
relationship: part_of P:4
relationship: has_part P:5 {cardinality="0"}

[Typedef]
id: has_part

[Typedef]
id: part_of
xref: BFO:0000050
holds_over_chain: part_of has_part
transitive_over: has_part"#;

/// Whether the graph has these triples, with any nodes for the blank ones.
fn has(dataset: &Dataset, triples: &str) -> bool {
    let pattern = turtle(&format!(
        "@prefix obo: <http://purl.obolibrary.org/obo/> . {triples}"
    ));
    let reasoner = Reasoner::new(dataset.clone());
    reasoner
        .under(Semantics::Simple)
        .entails(&pattern)
        .unwrap()
        .verdict
        == Entailment::Entailed
}

#[test]
fn manchester_gives_the_graph_of_its_axioms() {
    let dataset = read("x.owl", MANCHESTER).unwrap();
    assert!(has(
        &dataset,
        ":Cat rdfs:label 'a cat that purrs'@en ; rdfs:subClassOf
                [ owl:intersectionOf ( :Animal [ owl:onProperty :eats ; owl:someValuesFrom :Fish ] ) ],
                [ owl:onProperty :age ; owl:allValuesFrom [ owl:withRestrictions ( [ xsd:maxExclusive 30 ] ) ] ] ;
                owl:disjointWith :Dog, :Fish .
            :tom a :Cat ; :age 3"
    ));
    assert!(!has(&dataset, "[] a owl:AllDisjointClasses"));
    let stated = Loader::new()
        .owl_syntax(OwlSyntax::Manchester)
        .read("-", &b"Class: <urn:A>"[..]);
    assert_eq!(stated.and_then(Loader::finish).unwrap().len(), 1);
}

#[test]
fn a_mistake_in_manchester_has_its_line() {
    for (old, new, line, words) in [
        ("DisjointWith:", "DisjointFrom:".into(), 11, "expected"),
        (
            "some Fish",
            format!("some {}Fish", "eats some ".repeat(9_000)),
            10,
            "limit of 250",
        ),
        (
            "some Fish",
            format!("some {}Fish", "(".repeat(9_000)),
            10,
            "limit of 250",
        ),
    ] {
        let error = read("x.omn", MANCHESTER.replace(old, &new)).unwrap_err();
        assert!(
            error.line() == Some(line) && error.cause().contains(words),
            "{error}"
        );
    }
}

#[test]
fn obo_gives_all_its_axioms() {
    let dataset = read("x.obo", OBO).unwrap();
    assert!(dataset.warnings().is_empty(), "{:?}", dataset.warnings());
    let has_part = "<http://purl.obolibrary.org/obo/pets#has_part>";
    for triples in [
        "obo:pets.owl owl:versionIRI <http://purl.obolibrary.org/obo/pets/releases/1/pets.owl>",
        "obo:P_1 rdfs:label 'cat {of the house}' ; rdfs:subClassOf obo:P_2",
        "obo:P_1 rdfs:subClassOf [ owl:onProperty obo:BFO_0000050 ; owl:someValuesFrom obo:P_4 ]",
        "obo:P_1 rdfs:subClassOf [ owl:qualifiedCardinality '4'^^xsd:nonNegativeInteger ; owl:onClass obo:P_3 ]",
        "obo:P_1 rdfs:subClassOf [ owl:allValuesFrom [ owl:complementOf obo:P_5 ] ]",
        &format!("obo:BFO_0000050 owl:propertyChainAxiom ( obo:BFO_0000050 {has_part} )"),
        "obo:P_3 rdfs:subClassOf obo:P_4",
    ] {
        assert!(has(&dataset, triples), "{triples}");
    }
    assert!(!has(&dataset, "[] owl:someValuesFrom obo:P_5"));
    for ending in ["\r\n", "\r"] {
        assert_eq!(
            canonical(&read("-", OBO.replace('\n', ending)).unwrap()),
            canonical(&dataset)
        );
    }
}

#[test]
fn obo_loses_no_line_in_silence() {
    let load = |line: &str, policy| {
        let text = OBO.replace("is_a: P:2 ! animal", line);
        Loader::new()
            .on_error(policy)
            .read("x.obo", text.as_bytes())
            .and_then(Loader::finish)
    };
    for axiom in [
        "is_a:",
        "is_a: P:2 P:3",
        "relationship: part_of",
        "nonsense",
    ] {
        assert_eq!(
            load(axiom, OnError::Fail).unwrap_err().line(),
            Some(9),
            "{axiom}"
        );
        assert_eq!(load(axiom, OnError::Skip).unwrap().gaps().len(), 1);
    }
    let annotated = load("def: no quotes", OnError::Fail).unwrap();
    assert!(annotated.gaps().is_empty() && annotated.warnings()[0].starts_with("x.obo:9: "));
    assert_eq!(
        read("x.obo", format!("treat-xrefs-as-is_a: CL\n{OBO}"))
            .unwrap()
            .gaps()
            .len(),
        1
    );
}

#[test]
fn damaged_input_is_refused_with_a_cause_or_read() {
    let (mut random, mut refused) = (fastrand::Rng::with_seed(1), 0);
    for (name, text) in [("x.omn", MANCHESTER), ("x.obo", OBO)].repeat(1_000) {
        let mut bytes = text.as_bytes().to_vec();
        mutate(&mut bytes, &mut random);
        refused += usize::from(read(name, &bytes).is_err());
    }
    assert!((200..1_900).contains(&refused), "{refused} refused");
}
