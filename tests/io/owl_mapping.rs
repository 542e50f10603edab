//! Each kind of axiom in functional syntax, in Manchester syntax and as the triples that the
//! mapping gives it.

use std::collections::BTreeSet;

use owlfull::{Dataset, Loader, OnError};

use crate::support::{canonical, read, turtle};

/// Functional syntax, Manchester syntax, and Turtle without the declarations that Manchester's
/// frames make.
#[rustfmt::skip]
const AXIOMS: &[[&str; 3]] = &[
    ["EquivalentClasses(:A :B :C)", "EquivalentClasses: A, B, C",
     ":A owl:equivalentClass :B . :B owl:equivalentClass :C"],
    ["DisjointClasses(:A :B :C)", "DisjointClasses: A, B, C", "[ a owl:AllDisjointClasses ; owl:members (:A :B :C) ]"],
    ["DisjointClasses(:A :B) DisjointClasses(:A :C)", "Class: A DisjointWith: B, C", ":A owl:disjointWith :B, :C"],
    ["DisjointUnion(:A :B :C)", "Class: A DisjointUnionOf: B, C", ":A owl:disjointUnionOf (:B :C)"],
    ["HasKey(:A (:p) (:d))", "Class: A HasKey: p d", ":A owl:hasKey (:p :d)"],
    ["SubClassOf(ObjectUnionOf(:A ObjectIntersectionOf(:B ObjectComplementOf(:C))) ObjectOneOf(:a))",
     "Class: A or B and not C SubClassOf: {a}",
     "[ a owl:Class ; owl:unionOf (:A [ a owl:Class ; owl:intersectionOf (:B [ a owl:Class ; owl:complementOf :C ]) ]) ]
        rdfs:subClassOf [ a owl:Class ; owl:oneOf (:a) ]"],
    ["SubClassOf(:A ObjectAllValuesFrom(ObjectInverseOf(:p) ObjectHasSelf(:p)))", "Class: A SubClassOf: inverse (p) only p Self",
     ":A rdfs:subClassOf [ a owl:Restriction ; owl:onProperty [ owl:inverseOf :p ] ;
        owl:allValuesFrom [ a owl:Restriction ; owl:onProperty :p ; owl:hasSelf true ] ]"],
    ["SubClassOf(:A ObjectMaxCardinality(1 :p)) SubClassOf(:A DataHasValue(:d \"1.5\"^^xsd:float))",
     "Class: A SubClassOf: p max 1 owl:Thing, d value 1.5f",
     ":A rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :p ; owl:maxCardinality '1'^^xsd:nonNegativeInteger ],
        [ a owl:Restriction ; owl:onProperty :d ; owl:hasValue '1.5'^^xsd:float ]"],
    ["SubClassOf(:A DataExactCardinality(2 :d DataComplementOf(:T)))", "Class: A SubClassOf: d exactly 2 (not T) DataProperty: d",
     ":A rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :d ; owl:qualifiedCardinality '2'^^xsd:nonNegativeInteger ;
        owl:onDataRange [ a rdfs:Datatype ; owl:datatypeComplementOf :T ] ]"],
    ["DatatypeDefinition(:T DataUnionOf(DataOneOf(\"a\"@en) DatatypeRestriction(xsd:integer xsd:minExclusive \"-1\"^^xsd:integer)))",
     "Datatype: T EquivalentTo: {\"a\"@en} or integer[>-1]",
     ":T owl:equivalentClass [ a rdfs:Datatype ; owl:unionOf ([ a rdfs:Datatype ; owl:oneOf ('a'@en) ]
        [ a rdfs:Datatype ; owl:onDatatype xsd:integer ; owl:withRestrictions ([ xsd:minExclusive -1 ]) ]) ]"],
    ["SubObjectPropertyOf(ObjectPropertyChain(:p :q) :r) InverseObjectProperties(:r :s) ObjectPropertyRange(:r :A)
        AsymmetricObjectProperty(:r) DisjointObjectProperties(:r :p)",
     "ObjectProperty: r SubPropertyChain: p o q InverseOf: s Range: A Characteristics: Asymmetric DisjointWith: p",
     ":r owl:propertyChainAxiom (:p :q) ; owl:inverseOf :s ; rdfs:range :A ; a owl:AsymmetricProperty ; owl:propertyDisjointWith :p"],
    ["FunctionalDataProperty(:d) DataPropertyDomain(:d :A) SubDataPropertyOf(:d :e)",
     "DataProperty: d Characteristics: Functional Domain: A SubPropertyOf: e",
     ":d a owl:FunctionalProperty ; rdfs:domain :A ; rdfs:subPropertyOf :e"],
    ["ObjectPropertyAssertion(ObjectInverseOf(:p) :a _:b) SameIndividual(:a :c) NegativeDataPropertyAssertion(:d :a \"x@\"^^rdf:PlainLiteral)",
     "Individual: a Facts: inverse p _:b, not d \"x\" SameAs: c",
     "[] :p :a . :a owl:sameAs :c .
        [ a owl:NegativePropertyAssertion ; owl:sourceIndividual :a ; owl:assertionProperty :d ; owl:targetValue 'x' ]"],
    ["DifferentIndividuals(Annotation(:n \"why\") :a :b :c)", "DifferentIndividuals: Annotations: n \"why\" a, b, c",
     "[ a owl:AllDifferent ; owl:members (:a :b :c) ; :n 'why' ]"],
    ["SubClassOf(Annotation(Annotation(:m :x) :n :y) :A :B) SubClassOf(:A :C)",
     "Class: A SubClassOf: Annotations: Annotations: m x n y B, C",
     ":A rdfs:subClassOf :B, :C .
        _:s a owl:Axiom ; owl:annotatedSource :A ; owl:annotatedProperty rdfs:subClassOf ; owl:annotatedTarget :B ; :n :y .
        [ a owl:Annotation ; owl:annotatedSource _:s ; owl:annotatedProperty :n ; owl:annotatedTarget :y ; :m :x ]"],
    ["Import(<urn:other>) Annotation(:n \"a \\\"\\\\\")", "Ontology: Import: <urn:other> Annotations: n \"a \\\"\\\\\"",
     r#"[ a owl:Ontology ; owl:imports <urn:other> ; :n 'a "\\' ]"#],
    ["DLSafeRule(Body(ClassAtom(:A Variable(:x))) Head(DataPropertyAtom(:d Variable(:x) \"1\"^^xsd:integer)))",
     "Rule: A(?:x) -> d(?:x, 1)",
     "@prefix s: <http://www.w3.org/2003/11/swrl#> . :x a s:Variable . [ a s:Imp ;
        s:body [ a s:AtomList ; rdf:rest () ; rdf:first [ a s:ClassAtom ; s:classPredicate :A ; s:argument1 :x ] ] ;
        s:head [ a s:AtomList ; rdf:rest () ;
            rdf:first [ a s:DatavaluedPropertyAtom ; s:propertyPredicate :d ; s:argument1 :x ; s:argument2 1 ] ] ]"],
];

fn functional(axioms: &str) -> String {
    format!("Prefix(:=<http://example.org/>)\nOntology(\n{axioms}\n)")
}

fn without_declarations(dataset: &Dataset) -> BTreeSet<String> {
    let kinds = [
        "#Class>",
        "#Datatype>",
        "#ObjectProperty>",
        "#DatatypeProperty>",
        "#NamedIndividual>",
    ];
    let mut kept = Dataset::new();
    for quad in dataset.quads() {
        let is_declaration = !quad.subject.is_blank_node()
            && kinds.iter().any(|kind| quad.to_string().ends_with(kind));
        if !is_declaration {
            kept.insert(&quad).unwrap();
        }
    }
    canonical(&kept)
}

#[test]
fn each_axiom_has_the_triples_of_the_mapping() {
    for [in_functional, in_manchester, triples] in AXIOMS {
        let expected = canonical(&turtle(triples));
        assert_eq!(
            canonical(&read("x.ofn", functional(in_functional)).unwrap()),
            expected,
            "{in_functional}"
        );
        let manchester = read(
            "x.omn",
            format!("Prefix: : <http://example.org/>\n{in_manchester}"),
        )
        .unwrap();
        assert_eq!(
            without_declarations(&manchester),
            expected,
            "{in_manchester}"
        );
    }
}

#[test]
fn a_misshapen_axiom_is_left_out_whole() {
    for axiom in [
        "SubClassOf(:A)",
        "SubClassOf(ObjectUnionOf(:A :B) ObjectSomeValuesFrom(:p))",
        "SubClassOf(:A \"B\")",
    ] {
        let text = functional(&format!("{axiom}\nSubClassOf(:C :D)"));
        assert_eq!(read("x.ofn", &text).unwrap_err().line(), Some(3), "{axiom}");
        let dataset = Loader::new()
            .on_error(OnError::Skip)
            .read("x.ofn", text.as_bytes())
            .and_then(Loader::finish)
            .unwrap();
        assert_eq!(
            (canonical(&dataset), dataset.gaps().len()),
            (canonical(&turtle(":C rdfs:subClassOf :D")), 1)
        );
    }
}
