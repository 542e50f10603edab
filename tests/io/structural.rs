//! OWL/XML and the functional-style syntax.

use crate::support::{canonical, mutate, read, turtle};

const FUNCTIONAL: &str = r#"
# Pets (and their owners
Prefix(:=<http://example.org/>)
Prefix(rdfs:=<http://www.w3.org/2000/01/rdf-schema#>)
Prefix(xsd:=<http://www.w3.org/2001/XMLSchema#>)
Ontology(<http://example.org/pets>
Declaration(Class(:Cat))
AnnotationAssertion(rdfs:label :Cat " Chat & \"cie\" ("@fr)
SubClassOf(:Cat ObjectMinCardinality(2 :eats :Fish))
ClassAssertion(:Cat _:bn1)
DataPropertyAssertion(:age _:bn1 "03"^^xsd:int)
)
"#;

const OWL_XML: &str = r#"<?xml version="1.0"?>
<!DOCTYPE Ontology [ <!ENTITY xsd 'http://www.w3.org/2001/XMLSchema#'> ]>
<Ontology xmlns="http://www.w3.org/2002/07/owl#" xml:base="http://example.org/" ontologyIRI="http://example.org/pets">
    <Prefix name="" IRI="http://example.org/"/>
    <Prefix name="rdfs" IRI="http://www.w3.org/2000/01/rdf-schema#"/>
    <Declaration><Class IRI="Cat"/></Declaration>
    <AnnotationAssertion>
        <AnnotationProperty abbreviatedIRI="rdfs:label"/>
        <AbbreviatedIRI>:Cat</AbbreviatedIRI>
        <Literal xml:lang="fr"> Chat &amp; <![CDATA["cie"]]> (</Literal>
    </AnnotationAssertion>
    <SubClassOf>
        <Class IRI="/Cat"/>
        <ObjectMinCardinality cardinality="2"><ObjectProperty IRI="eats"/><Class IRI="Fish"/></ObjectMinCardinality>
    </SubClassOf>
    <ClassAssertion><Class IRI="Cat"/><AnonymousIndividual nodeID="bn1"/></ClassAssertion>
    <DataPropertyAssertion>
        <DataProperty IRI="age"/><AnonymousIndividual nodeID="bn1"/><Literal datatypeIRI="&xsd;int">03</Literal>
    </DataPropertyAssertion>
</Ontology>"#;

#[test]
fn both_give_the_graph_of_their_axioms() {
    let expected = turtle(
        r#":pets a owl:Ontology . [] a :Cat ; :age "03"^^xsd:int .
            :Cat a owl:Class ; rdfs:label " Chat & \"cie\" ("@fr ; rdfs:subClassOf [ a owl:Restriction ;
                owl:onProperty :eats ; owl:onClass :Fish ; owl:minQualifiedCardinality "2"^^xsd:nonNegativeInteger ]"#,
    );
    for text in [FUNCTIONAL, OWL_XML] {
        let dataset = read("x.owl", text).unwrap();
        assert_eq!(canonical(&dataset), canonical(&expected));
        assert!(
            dataset
                .prefixes()
                .any(|prefix| prefix == ("", "http://example.org/"))
        );
    }
}

#[test]
fn a_mistake_has_its_line() {
    let deep = format!(
        "{}:Cat{}",
        "ObjectComplementOf(".repeat(9_000),
        ")".repeat(9_000)
    );
    for (text, line, words) in [
        (
            FUNCTIONAL.replace("SubClassOf", "SubclassOf"),
            9,
            "expected",
        ),
        (FUNCTIONAL.replace(":Fish", &deep), 9, "limit of 250"),
        (
            OWL_XML.replace("rdfs:label", "skos:label"),
            8,
            "`skos:` is not declared",
        ),
        (
            OWL_XML.replace("\"Fish\"", "\"Fish and chips\""),
            12,
            "not a valid IRI",
        ),
        (
            OWL_XML.replace("<ObjectProperty ", "<Property "),
            12,
            "Property",
        ),
        (
            OWL_XML.replace("<Declaration>", "<Declaration><Annotation/>"),
            6,
            "a property and a value",
        ),
        (
            OWL_XML.replace("<SubClassOf>", &"<SubClassOf>".repeat(9_000)),
            12,
            "limit of 250",
        ),
    ] {
        let error = read("x.owl", text).unwrap_err();
        assert!(
            error.line() == Some(line) && error.cause().contains(words),
            "{error}"
        );
    }
}

#[test]
fn damaged_input_is_refused_with_a_cause_or_read() {
    let (mut random, mut refused) = (fastrand::Rng::with_seed(1), 0);
    for (name, text) in [("x.ofn", FUNCTIONAL), ("x.owx", OWL_XML)].repeat(1_000) {
        let mut bytes = text.as_bytes().to_vec();
        mutate(&mut bytes, &mut random);
        refused += usize::from(read(name, &bytes).is_err());
    }
    assert!((200..1_900).contains(&refused), "{refused} refused");
}
