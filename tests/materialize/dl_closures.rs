//! The closure of an OWL 2 DL ontology is OWL 2 DL, and that of an OWL 2 Full graph loses nothing
//! by it.
//!
//! `scripts/check_dl_closures.py` tries the same on real ontologies.

use crate::support::{Folder, materialize};

const DECLARATIONS: &str = ":ontology a owl:Ontology . :A a owl:Class . :B a owl:Class . :p a owl:ObjectProperty .
    :d a owl:DatatypeProperty . :n a owl:AnnotationProperty . :x a owl:NamedIndividual . :y a owl:NamedIndividual .";
const ONLY_X: &str = ":A owl:equivalentClass [ a owl:Class ; owl:oneOf (:x) ] .";
const UNIVERSAL: &str = ":p a owl:ReflexiveProperty ; rdfs:domain :A .";
const ALIASES: &str = ":D a rdfs:Datatype ; owl:equivalentClass xsd:int . :E a rdfs:Datatype ; owl:equivalentClass xsd:int .";

fn has(lines: &[String], triple: &str) -> bool {
    lines.iter().any(|line| line == triple)
}

#[test]
fn what_is_no_axiom_of_owl_2_dl_is_noise() {
    for (axioms, more, noise) in [
        (ONLY_X, "", ":A rdfs:subClassOf owl:NamedIndividual"),
        (
            ONLY_X,
            ":p rdfs:range :A .",
            ":p rdfs:range owl:NamedIndividual",
        ),
        (ONLY_X, ":x a owl:Class .", ":A rdfs:subClassOf owl:Class"),
        (
            ONLY_X,
            ":d rdfs:domain :A .",
            ":d a owl:InverseFunctionalProperty",
        ),
        (ONLY_X, ":n rdfs:range :A .", ":n a owl:FunctionalProperty"),
        (
            ONLY_X,
            ":p a owl:TransitiveProperty ; rdfs:range :A .",
            ":p a owl:FunctionalProperty",
        ),
        (UNIVERSAL, "", ":d rdfs:range :A"),
        (UNIVERSAL, ALIASES, ":D rdfs:subClassOf :A"),
        (
            UNIVERSAL,
            ":n rdfs:range xsd:date .",
            "xsd:date rdfs:subClassOf :A",
        ),
        (ALIASES, "", ":D rdfs:subClassOf xsd:integer"),
        (ALIASES, "", ":D owl:equivalentClass :E"),
        (
            ":A owl:hasKey (:d) .",
            ":d rdfs:domain :A .",
            ":d a owl:InverseFunctionalProperty",
        ),
        (
            ":d rdfs:domain owl:Nothing .",
            "",
            ":d rdfs:subPropertyOf owl:bottomObjectProperty",
        ),
        (
            ":n rdfs:subPropertyOf rdfs:label .",
            "rdfs:label rdfs:subPropertyOf :n .",
            ":n owl:equivalentProperty rdfs:label",
        ),
        (
            ":n rdfs:range xsd:anyURI .",
            ":x :n :y .",
            ":y a xsd:anyURI",
        ),
        (
            ":n rdfs:domain owl:DatatypeProperty .",
            ":p :n 1 .",
            ":p a owl:DatatypeProperty",
        ),
        (":A rdfs:comment :y .", "", ":y a rdfs:Literal"),
        (":A owl:priorVersion :B .", "", ":A a owl:Ontology"),
        (
            ":d rdfs:subPropertyOf owl:topDataProperty .",
            ":x :d 'a' .",
            ":x owl:topDataProperty \"a\"",
        ),
        (
            ":p rdfs:subPropertyOf owl:topObjectProperty .",
            ":x :p :y .",
            ":x owl:topObjectProperty :y",
        ),
    ] {
        let folder = Folder::with(&[("in.ttl", &format!("{DECLARATIONS} {axioms} {more}"))]);
        assert!(
            has(
                &folder.run("materialize in.ttl --tautologies").lines(),
                noise
            ),
            "{noise}"
        );
        assert!(
            !has(&folder.run("materialize in.ttl").lines(), noise),
            "{noise}"
        );
        let asked = folder
            .command("query in.ttl --query")
            .arg(format!("ASK {{ {noise} }}"))
            .output()
            .unwrap();
        assert_eq!(asked.stdout, b"false\n", "{noise}");
        assert_stays_dl(&folder);
    }
}

fn assert_stays_dl(folder: &Folder) {
    assert_eq!(
        folder.run("materialize in.ttl --named-only -o out.nt").code,
        0
    );
    for file in ["in.ttl", "out.nt"] {
        let run = folder.run(&format!("profile {file} --only DL"));
        assert_eq!(
            run.code,
            0,
            "{file}: {}\n{}",
            run.stdout,
            folder.read("in.ttl")
        );
    }
}

#[test]
fn a_name_that_comes_to_be_used_as_a_class_or_a_property_is_declared() {
    for (axioms, declaration) in [
        (":A owl:sameAs :x ; rdfs:subClassOf :B .", ":x a owl:Class"),
        (
            ":p owl:sameAs :x ; rdfs:domain :B .",
            ":x a owl:ObjectProperty",
        ),
        (":n rdfs:range :Agent . :x :n :y .", ":Agent a owl:Class"),
    ] {
        let folder = Folder::with(&[("in.ttl", &format!("{DECLARATIONS} {axioms}"))]);
        let mut lines = folder.run("materialize in.ttl --inferred-only").lines();
        lines.retain(|line| {
            line.ends_with(" a owl:Class") || line.ends_with(" a owl:ObjectProperty")
        });
        assert_eq!(lines, [declaration]);
        assert_stays_dl(&folder);
    }
}

#[test]
fn a_graph_that_mixes_the_sorts_gets_what_follows_from_that() {
    for (axioms, inference) in [
        (
            ":A rdfs:subClassOf :B . :B rdfs:subClassOf owl:NamedIndividual .",
            ":A rdfs:subClassOf owl:NamedIndividual",
        ),
        (
            ":A rdfs:subClassOf :B . :B rdfs:subClassOf owl:Restriction .",
            ":A rdfs:subClassOf owl:Restriction",
        ),
        (
            ":B rdfs:subClassOf owl:TransitiveProperty . :d a :B .",
            ":d a owl:TransitiveProperty",
        ),
        (
            ":A owl:unionOf (:B rdf:Statement) .",
            "rdf:Statement rdfs:subClassOf :A",
        ),
        (
            ":below rdfs:subPropertyOf rdfs:subClassOf . :A :below xsd:int .",
            ":A rdfs:subClassOf xsd:int",
        ),
        (
            ":D a rdfs:Datatype ; rdfs:subClassOf xsd:int .",
            ":D rdfs:subClassOf xsd:integer",
        ),
        (
            ":undeclared owl:equivalentClass xsd:int .",
            ":undeclared rdfs:subClassOf xsd:integer",
        ),
        (
            ":d owl:inverseOf :p . :p a owl:FunctionalProperty .",
            ":d a owl:InverseFunctionalProperty",
        ),
        (
            ":d rdfs:subPropertyOf :undeclared . :undeclared rdfs:subPropertyOf :p .",
            ":d rdfs:subPropertyOf :p",
        ),
        (
            ":A rdfs:subClassOf :undeclared . :undeclared rdfs:subClassOf xsd:int .",
            ":A rdfs:subClassOf xsd:int",
        ),
        (
            ":A owl:unionOf (:B xsd:int) .",
            "xsd:int rdfs:subClassOf :A",
        ),
        (":A owl:oneOf (1 2) .", ":A rdfs:subClassOf xsd:int"),
        (":d rdfs:range xsd:string . :x :d :y .", ":y a xsd:string"),
        (
            "owl:topObjectProperty rdfs:subPropertyOf :q . :p rdfs:subPropertyOf owl:topObjectProperty . :x :p :y .",
            ":x :q :y",
        ),
    ] {
        assert!(
            has(
                &materialize(&format!("{DECLARATIONS} {axioms}"), "").lines(),
                inference
            ),
            "{inference}"
        );
    }
    let rule = "rule key { ?p a owl:DatatypeProperty } => { ?p a owl:InverseFunctionalProperty }";
    let folder = Folder::with(&[("in.ttl", DECLARATIONS), ("own.rules", rule)]);
    let lines = folder
        .run("materialize in.ttl --ruleset none --rules own.rules")
        .lines();
    assert!(has(&lines, ":d a owl:InverseFunctionalProperty"));
}

#[test]
fn the_declarations_of_a_schema_count() {
    let schema = format!("{DECLARATIONS} :n rdfs:range xsd:anyURI ; rdfs:domain :A .");
    let folder = Folder::with(&[("schema.ttl", &schema), ("in.ttl", ":u :n :v .")]);
    assert_eq!(
        folder
            .run("materialize in.ttl --schema schema.ttl --inferred-only")
            .lines(),
        [":u a :A"]
    );
}
