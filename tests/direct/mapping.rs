//! Triples to axioms, for input that is OWL 2 DL.

use owlfull::dl::{Decision, Profile};

use crate::support::{axioms, bare, declared};

#[track_caller]
fn reads(text: &str, expected: &[&str]) {
    declared(text, |ontology| {
        assert_eq!(axioms(&ontology), expected);
        assert_eq!(ontology.violations(Profile::Dl), []);
        assert_eq!(ontology.is_in(Profile::Dl), Decision::Yes);
    });
}

#[test]
fn class_expressions() {
    for (expression, expected) in [
        (
            "[C owl:unionOf (:B [C owl:complementOf :C])]",
            "ObjectUnionOf(:B ObjectComplementOf(:C))",
        ),
        ("[C owl:oneOf (:a :b)]", "ObjectOneOf(:a :b)"),
        (
            "[R [ owl:inverseOf :p ] ; owl:allValuesFrom :B]",
            "ObjectAllValuesFrom(ObjectInverseOf(:p) :B)",
        ),
        ("[R :p ; owl:hasSelf true]", "ObjectHasSelf(:p)"),
        (
            "[R :p ; owl:maxCardinality '+02'^^xsd:int]",
            "ObjectMaxCardinality(2 :p)",
        ),
        (
            "[R :p ; owl:qualifiedCardinality 1 ; owl:onClass :B]",
            "ObjectExactCardinality(1 :p :B)",
        ),
        (
            "[R :u ; owl:minQualifiedCardinality 3 ; owl:onDataRange xsd:int]",
            "DataMinCardinality(3 :u xsd:int)",
        ),
        ("[R :u ; owl:hasValue 'x'@en]", "DataHasValue(:u \"x\"@en)"),
        (
            "[ a owl:Restriction ; owl:onProperties (:u) ; owl:someValuesFrom xsd:int ]",
            "DataSomeValuesFrom(:u xsd:int)",
        ),
        (
            "[R :u ; owl:allValuesFrom [D owl:onDatatype xsd:int ; owl:withRestrictions ([ xsd:minInclusive 1 ])]]",
            "DataAllValuesFrom(:u DatatypeRestriction(xsd:int xsd:minInclusive \"1\"^^xsd:integer))",
        ),
    ] {
        reads(
            &format!(":A rdfs:subClassOf {expression}"),
            &[&format!("SubClassOf(:A {expected})")],
        );
    }
}

#[test]
fn axioms_of_several_triples() {
    reads(
        ":r owl:propertyChainAxiom (:p :q)",
        &["SubObjectPropertyOf(ObjectPropertyChain(:p :q) :r)"],
    );
    reads(":A owl:hasKey (:u :p :v)", &["HasKey(:A (:p) (:u :v))"]);
    reads(
        "[] a owl:AllDisjointProperties ; owl:members (:u :v)",
        &["DisjointDataProperties(:u :v)"],
    );
    reads(
        "[] a owl:NegativePropertyAssertion ; owl:sourceIndividual :a ; owl:assertionProperty :u ; owl:targetValue 'x'",
        &["NegativeDataPropertyAssertion(:u :a \"x\")"],
    );
    reads(
        "_:i owl:inverseOf _:j, :p . _:j owl:inverseOf :q",
        &["InverseObjectProperties(ObjectInverseOf(:p) ObjectInverseOf(:q))"],
    );
    reads(
        ":T a rdfs:Datatype ; owl:equivalentClass [D owl:datatypeComplementOf xsd:int]",
        &["DatatypeDefinition(:T DataComplementOf(xsd:int))"],
    );
}

#[test]
fn the_forms_of_owl_1() {
    reads(
        ":A owl:intersectionOf (:B :C)",
        &["EquivalentClasses(:A ObjectIntersectionOf(:B :C))"],
    );
    reads(
        ":A owl:unionOf () ; owl:intersectionOf (:B)",
        &[
            "EquivalentClasses(:A :B)",
            "EquivalentClasses(:A owl:Nothing)",
        ],
    );
    reads(
        ":u rdfs:range [ a owl:DataRange ; owl:oneOf ('x') ]",
        &["DataPropertyRange(:u DataOneOf(\"x\"))"],
    );
    reads(
        "[] a owl:AllDifferent ; owl:distinctMembers (:a :b)",
        &["DifferentIndividuals(:a :b)"],
    );
    reads(
        ":s a owl:TransitiveProperty, rdf:Property",
        &["TransitiveObjectProperty(:s)"],
    );
    reads(
        ":A a rdfs:Class, owl:DeprecatedClass . :older a owl:OntologyProperty",
        &[],
    );
}

#[test]
fn annotations_add_no_logical_axiom() {
    let annotated = ":A rdfs:subClassOf :B .
        _:a a owl:Axiom ; owl:annotatedSource :A ; owl:annotatedProperty rdfs:subClassOf ; owl:annotatedTarget :B ; :note 'x' .
        [] a owl:Annotation ; owl:annotatedSource _:a ; owl:annotatedProperty :note ; owl:annotatedTarget 'x' ; :note 'y' .
        :note rdfs:range :C ; rdfs:subPropertyOf rdfs:comment";
    declared(annotated, |ontology| {
        let logical: Vec<String> = axioms(&ontology)
            .into_iter()
            .filter(|axiom| !axiom.contains("Annotation"))
            .collect();
        assert_eq!(logical, ["SubClassOf(:A :B)"]);
        assert_eq!(ontology.departures(), []);
    });
}

#[test]
fn punning_and_anonymous_individuals() {
    reads(
        ":A a :B ; :p :p",
        &["ClassAssertion(:B :A)", "ObjectPropertyAssertion(:p :A :p)"],
    );
    reads(
        ":a :p _:x . _:x a :A",
        &[
            "ClassAssertion(:A _:x)",
            "ObjectPropertyAssertion(:p :a _:x)",
        ],
    );
}

#[test]
fn a_shared_or_unused_expression_is_no_fault() {
    let shared =
        "_:x a owl:Class ; owl:complementOf :C . :A rdfs:subClassOf _:x . :B rdfs:subClassOf _:x";
    reads(
        shared,
        &[
            "SubClassOf(:A ObjectComplementOf(:C))",
            "SubClassOf(:B ObjectComplementOf(:C))",
        ],
    );
    reads("[C owl:unionOf (:A :B)] .", &[]);
}

#[test]
fn an_axiom_remembers_its_triples() {
    bare(
        ":A rdfs:subClassOf [R :p ; owl:hasValue :a] ; rdfs:label 'A'",
        |ontology| {
            let axiom = ontology
                .axioms()
                .find(|axiom| axiom.to_string().starts_with("SubClassOf"))
                .unwrap();
            assert_eq!(axiom.triples().len(), 4);
            assert_eq!(
                axiom.triples()[0].predicate,
                owlfull::oxrdf::vocab::rdfs::SUB_CLASS_OF
            );
        },
    );
}
