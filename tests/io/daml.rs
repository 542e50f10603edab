//! DAML+OIL and the early drafts of OWL.

use owlfull::{Dataset, Loader, Syntax};

use crate::rdf_xml::document;
use crate::support::{canonical, read, turtle, written};

#[track_caller]
fn assert_translates(old: &str, new: &str) {
    let prefixes = "@prefix d: <http://www.daml.org/2001/03/daml+oil#> . @prefix x: <http://www.w3.org/2000/10/XMLSchema#> .";
    let (old, new) = (turtle(&format!("{prefixes} {old}")), turtle(new));
    assert_eq!(canonical(&old), canonical(&new));
    assert!(old.warnings()[0].contains("translated") && new.warnings().is_empty());
}

#[test]
fn names_are_translated() {
    assert_translates(
        ":C a d:Class ; d:sameClassAs [ d:toClass d:Thing ], [ d:hasClass :D ] . :p a d:UniqueProperty, d:UnambiguousProperty",
        ":C a owl:Class ; owl:equivalentClass [ owl:allValuesFrom owl:Thing ], [ owl:someValuesFrom :D ] .
         :p a owl:FunctionalProperty, owl:InverseFunctionalProperty",
    );
    assert_translates(
        ":a owl:sameIndividualAs :b ; owl:differentIndividualFrom :c",
        ":a owl:sameAs :b ; owl:differentFrom :c",
    );
    assert_translates(
        ":C a d:Class ; d:equivalentTo :D . :p a d:Property ; d:equivalentTo :q . :a d:equivalentTo :b",
        ":C a owl:Class ; owl:equivalentClass :D . :p a rdf:Property ; owl:equivalentProperty :q . :a owl:sameAs :b",
    );
}

#[test]
fn cardinalities_and_values_get_their_types() {
    assert_translates(
        ":R d:minCardinalityQ ' 2 ' ; d:hasClassQ :C . :S d:cardinalityQ '1' ; d:hasClassQ x:string .
         :a :age [ a x:integer ; rdf:value '13' ] ; :name 'x'^^x:string",
        ":R owl:minQualifiedCardinality '2'^^xsd:nonNegativeInteger ; owl:onClass :C .
         :S owl:qualifiedCardinality '1'^^xsd:nonNegativeInteger ; owl:onDataRange xsd:string . :a :age 13 ; :name 'x'",
    );
}

#[test]
fn several_constraints_become_an_intersection() {
    assert_translates(
        ":R a d:Restriction ; d:onProperty :p ; d:toClass :C ; d:maxCardinalityQ 1 ; d:hasClassQ :D",
        ":R a owl:Class ; owl:intersectionOf (
            [ a owl:Restriction ; owl:onProperty :p ; owl:maxQualifiedCardinality 1 ; owl:onClass :D ]
            [ a owl:Restriction ; owl:onProperty :p ; owl:allValuesFrom :C ] )",
    );
}

#[test]
fn collections_are_lists_unless_translation_is_off() {
    let body = "<C rdf:about='a'><d:oneOf xmlns:d='http://www.daml.org/2001/03/daml+oil#' rdf:parseType='daml:collection'>\
                <C rdf:about='b'/></d:oneOf></C>";
    let text = document("", body);
    assert_eq!(
        canonical(&read("x.daml", &text).unwrap()),
        canonical(&turtle(":a a :C ; owl:oneOf (:b) . :b a :C"))
    );
    let kept = Loader::new()
        .translate_daml(false)
        .read("x.daml", text.as_bytes())
        .unwrap()
        .finish()
        .unwrap();
    assert!(kept.len() == 2 && kept.warnings().is_empty());
    assert!(
        String::from_utf8(written(&kept, Syntax::NTriples))
            .unwrap()
            .contains("daml+oil#oneOf")
    );
}

#[test]
fn a_modern_input_beside_an_old_one_is_left_alone() {
    let modern = "<urn:r> <http://www.w3.org/2002/07/owl#cardinality> \"1\" .\n";
    let old = "<urn:a> <http://www.w3.org/2002/07/owl#sameClassAs> <urn:b> .\n";
    let both = Loader::new()
        .read("old", old.as_bytes())
        .unwrap()
        .read("new", modern.as_bytes())
        .unwrap()
        .finish()
        .unwrap();
    assert!(canonical(&both).is_superset(&canonical(
        &Dataset::parse(modern, Syntax::NTriples).unwrap()
    )));
    assert_eq!(both.warnings().len(), 1);
}
