//! The grammars of EL, QL and RL.

use owlfull::dl::{Decision, Profile};

use crate::support::declared;

#[test]
fn each_construct_is_in_the_right_profiles() {
    for (text, expected) in [
        (
            ":A rdfs:subClassOf :B . :a a :A ; :p :b ; :u 'x'",
            "DL EL QL RL",
        ),
        (
            ":A rdfs:subClassOf [R :p ; owl:someValuesFrom :B]",
            "DL EL QL",
        ),
        (
            "[R :p ; owl:someValuesFrom :B] rdfs:subClassOf :A",
            "DL EL RL",
        ),
        (
            "[R [ owl:inverseOf :p ] ; owl:someValuesFrom owl:Thing] rdfs:subClassOf :A",
            "DL QL RL",
        ),
        (
            ":A rdfs:subClassOf [R :p ; owl:someValuesFrom [R :p ; owl:hasValue :a]]",
            "DL EL",
        ),
        (":A rdfs:subClassOf [R :p ; owl:allValuesFrom :B]", "DL RL"),
        (":A rdfs:subClassOf [R :p ; owl:maxCardinality 1]", "DL RL"),
        (":A rdfs:subClassOf [R :p ; owl:maxCardinality 2]", "DL"),
        (":A rdfs:subClassOf [R :p ; owl:hasSelf true]", "DL EL"),
        (":A rdfs:subClassOf [C owl:complementOf :B]", "DL QL RL"),
        (":A rdfs:subClassOf [C owl:unionOf (:B :C)]", "DL"),
        ("[C owl:unionOf (:B :C)] rdfs:subClassOf :A", "DL RL"),
        (":A owl:intersectionOf (:B :C)", "DL EL RL"),
        (":A owl:oneOf (:a)", "DL EL"),
        ("[C owl:oneOf (:a :b)] rdfs:subClassOf :A", "DL RL"),
        ("owl:Thing rdfs:subClassOf :A", "DL EL QL"),
        (":A owl:disjointUnionOf (:B :C)", "DL"),
        (":A owl:hasKey (:u)", "DL EL RL"),
        (":p a owl:ReflexiveProperty", "DL EL QL"),
        (":p a owl:SymmetricProperty", "DL QL RL"),
        (":p a owl:TransitiveProperty", "DL EL RL"),
        (":p a owl:FunctionalProperty", "DL RL"),
        (":p rdfs:subPropertyOf owl:topObjectProperty", "DL EL QL"),
        (":p owl:propertyChainAxiom (:q :r) ; rdfs:range :A", "DL RL"),
        (
            ":p owl:propertyChainAxiom (:q :r) ; rdfs:range :A . :r rdfs:range :A",
            "DL EL RL",
        ),
        (":u rdfs:range xsd:boolean", "DL RL"),
        (":u rdfs:range owl:real", "DL EL QL"),
        (":u rdfs:range [D owl:oneOf (1)]", "DL EL"),
        (":a :u 1e0", "DL RL"),
        (":a :p []", "DL RL"),
        (":a owl:sameAs :b", "DL EL RL"),
        (":a a :Undeclared", ""),
    ] {
        declared(text, |ontology| {
            let inside = Profile::ALL
                .into_iter()
                .filter(|&profile| ontology.is_in(profile) == Decision::Yes);
            assert_eq!(
                inside
                    .map(|profile| profile.to_string())
                    .collect::<Vec<_>>()
                    .join(" "),
                expected,
                "{text}"
            );
        });
    }
}

#[test]
fn a_violation_names_its_triples() {
    let violations = declared(
        ":A rdfs:subClassOf :B . :p a owl:FunctionalProperty",
        |ontology| ontology.violations(Profile::El),
    );
    assert_eq!(violations.len(), 1);
    assert_eq!(
        violations[0].to_string(),
        "grammar: OWL 2 EL does not allow FunctionalObjectProperty"
    );
    assert_eq!(
        violations[0].turtle,
        [":p rdf:type owl:FunctionalProperty ."]
    );
}
