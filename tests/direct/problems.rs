//! The eight inference problems, each kind of axiom as a conclusion, and justifications.

use std::time::Duration;

use owlfull::Entailment::{Entailed, NotDerived, NotEntailed};
use owlfull::dl::{Class, Decision};
use owlfull::oxrdf::{BlankNode, Triple};
use owlfull::{Consistency, Dataset, Limit, Reasoner};

use crate::support::{DECLARED, check, declared, entails, name, turtle};

/// The conclusion follows from the two parts of the premise together, and not from the first alone.
#[track_caller]
fn needs(first: &str, second: &str, conclusion: &str) {
    assert_eq!(
        entails(&format!("{first} . {second}"), conclusion).verdict,
        Entailed,
        "{conclusion}"
    );
    assert_eq!(
        entails(first, conclusion).verdict,
        NotEntailed,
        "{conclusion}"
    );
}

fn triples(text: &str) -> Vec<Triple> {
    turtle(text).quads().map(Triple::from).collect()
}

#[test]
fn class_axioms() {
    needs(
        ":A rdfs:subClassOf :B",
        ":B rdfs:subClassOf :C",
        ":A rdfs:subClassOf :C",
    );
    needs(
        ":A rdfs:subClassOf :B",
        ":B rdfs:subClassOf :A",
        ":A owl:equivalentClass :B",
    );
    needs(
        ":A owl:disjointWith :B, :C",
        ":B owl:complementOf :C",
        "[] a owl:AllDisjointClasses ; owl:members (:A :B :C)",
    );
    needs(
        ":A owl:unionOf (:B :C)",
        ":B owl:disjointWith :C",
        ":A owl:disjointUnionOf (:B :C)",
    );
    needs(
        ":B owl:disjointWith :C",
        ":A owl:unionOf (:B :C)",
        ":A owl:disjointUnionOf (:B :C)",
    );
}

#[test]
fn object_property_axioms() {
    let below = ":p rdfs:subPropertyOf :q";
    needs(
        below,
        ":q rdfs:subPropertyOf :r",
        ":p rdfs:subPropertyOf :r",
    );
    needs(
        below,
        ":q rdfs:subPropertyOf :p",
        ":p owl:equivalentProperty :q",
    );
    needs(
        below,
        ":q a owl:TransitiveProperty",
        ":q owl:propertyChainAxiom (:p :q :p)",
    );
    needs(
        ":p owl:equivalentProperty :q",
        ":q a owl:SymmetricProperty",
        ":p owl:inverseOf :q",
    );
    needs(
        ":p rdfs:range :A . :q rdfs:range :B",
        ":A owl:disjointWith :B",
        ":p owl:propertyDisjointWith :q",
    );
    needs(below, ":q rdfs:domain :A", ":p rdfs:domain :A");
    needs(
        ":p owl:inverseOf :q",
        ":q rdfs:domain :A",
        ":p rdfs:range :A",
    );
    for characteristic in [
        "Functional",
        "InverseFunctional",
        "Irreflexive",
        "Asymmetric",
    ] {
        needs(
            below,
            &format!(":q a owl:{characteristic}Property"),
            &format!(":p a owl:{characteristic}Property"),
        );
    }
    for characteristic in ["Reflexive", "Symmetric", "Transitive"] {
        needs(
            ":p owl:inverseOf :q",
            &format!(":q a owl:{characteristic}Property"),
            &format!(":p a owl:{characteristic}Property"),
        );
    }
    needs(
        ":p a owl:IrreflexiveProperty",
        ":p rdfs:domain :A ; rdfs:range [C owl:complementOf :A]",
        ":p a owl:AsymmetricProperty",
    );
}

#[test]
fn a_property_need_not_be_simple_to_be_tested() {
    let transitive = ":p a owl:TransitiveProperty";
    needs(
        transitive,
        ":p rdfs:range [C owl:oneOf (:a)]",
        ":p a owl:FunctionalProperty",
    );
    needs(
        transitive,
        ":p rdfs:domain :A ; rdfs:range [C owl:complementOf :A]",
        ":p a owl:IrreflexiveProperty",
    );
}

#[test]
fn data_property_axioms() {
    let below = ":u rdfs:subPropertyOf :v";
    needs(
        ":u rdfs:range [D owl:oneOf (1)]",
        ":u rdfs:domain [R :v ; owl:hasValue 1.0]",
        ":u rdfs:subPropertyOf :v",
    );
    needs(
        below,
        ":v rdfs:subPropertyOf :u",
        ":u owl:equivalentProperty :v",
    );
    needs(
        ":u rdfs:range xsd:int",
        ":v rdfs:range xsd:string",
        ":u owl:propertyDisjointWith :v",
    );
    needs(below, ":v rdfs:domain :A", ":u rdfs:domain :A");
    needs(below, ":v rdfs:range xsd:byte", ":u rdfs:range xsd:short");
    needs(
        below,
        ":v a owl:FunctionalProperty",
        ":u a owl:FunctionalProperty",
    );
    assert_eq!(
        entails("", ":u rdfs:subPropertyOf owl:topDataProperty").verdict,
        Entailed
    );
    let natural = ":T a rdfs:Datatype ; owl:equivalentClass [D owl:onDatatype xsd:integer ; owl:withRestrictions ([ xsd:minExclusive 0 ])]";
    assert_eq!(
        entails(natural, ":T owl:equivalentClass xsd:positiveInteger").verdict,
        Entailed
    );
    assert_eq!(
        entails(natural, ":T owl:equivalentClass xsd:nonNegativeInteger").verdict,
        NotEntailed
    );
}

#[test]
fn keys() {
    needs(
        ":A rdfs:subClassOf :B",
        ":p a owl:InverseFunctionalProperty",
        ":A owl:hasKey (:p)",
    );
    needs(
        ":B owl:hasKey (:u)",
        ":A rdfs:subClassOf :B",
        ":A owl:hasKey (:p :u)",
    );
    needs(
        ":B owl:hasKey (:v) . :u rdfs:range xsd:int . :v rdfs:range xsd:boolean",
        ":u rdfs:subPropertyOf :v",
        ":B owl:hasKey (:u)",
    );
    assert_eq!(
        entails(":A owl:hasKey (:u :v)", ":A owl:hasKey (:u)").verdict,
        NotEntailed
    );
}

#[test]
fn assertions() {
    let denied = |property, target| {
        format!(
            "[] a owl:NegativePropertyAssertion ; owl:sourceIndividual :a ; owl:assertionProperty {property} ; {target}"
        )
    };
    needs(
        ":a :p :b, :c",
        ":p a owl:FunctionalProperty",
        ":b owl:sameAs :c",
    );
    needs(
        ":a a :A . :b a :B",
        ":A owl:disjointWith :B",
        ":a owl:differentFrom :b",
    );
    needs(":a :p :b", ":p rdfs:range :A", ":b a :A");
    needs(":a :p :b", ":p owl:inverseOf :q", ":b :q :a");
    needs(":a :u 1", ":u rdfs:subPropertyOf :v", ":a :v 1.0");
    needs(
        ":b :p :a",
        ":p a owl:AsymmetricProperty",
        &denied(":p", "owl:targetIndividual :b"),
    );
    needs(
        ":a :u 1",
        ":u a owl:FunctionalProperty",
        &denied(":u", "owl:targetValue 2"),
    );
}

#[test]
fn declarations_and_annotations_follow_from_anything() {
    let answer = entails("", ":New a owl:Class ; rdfs:label 'new' ; :note :a");
    assert_eq!((answer.verdict, answer.annotations), (Entailed, 2));
}

#[test]
fn blank_nodes_in_a_conclusion_are_existential() {
    let some = ":a a [R :p ; owl:someValuesFrom :A]";
    needs(some, ":A rdfs:subClassOf :B", ":a :p [ a :B ]");
    needs(
        some,
        ":A rdfs:subClassOf [R :q ; owl:someValuesFrom :B]",
        "[] :p [ :q [ a :B ] ]",
    );
    needs(
        some,
        ":A rdfs:subClassOf [R :q ; owl:hasValue :b]",
        ":a :p [ :q :b ]",
    );
    needs(
        some,
        ":p rdfs:range [R :q ; owl:hasSelf true]",
        ":a :p _:x . _:x :q _:x",
    );
    needs(
        ":a :p :b . :c :q :d",
        ":b owl:sameAs :d",
        ":a :p _:x . :c :q _:x",
    );
    needs(
        ":a :p _:x . :b :q _:y",
        "_:x owl:sameAs _:y",
        ":a :p _:x . :b :q _:y . _:x owl:sameAs _:y",
    );
    needs(
        ":a :p :b",
        ":b owl:differentFrom :c",
        ":a :p [ owl:differentFrom :c ]",
    );
    // No one individual is the witness in every model.
    needs(
        ":a :p :b . :b :p :c . :a a :A",
        ":c a [C owl:complementOf :A]",
        "[ a :A ] :p [ a [C owl:complementOf :A] ]",
    );
    assert_eq!(entails("_:x a :A . _:y a :B", "_:x a :B").verdict, Entailed);
}

#[test]
fn a_long_path_of_blank_nodes_is_matched_in_stages() {
    let path: String = (0..450)
        .map(|step| format!("_:x{step} :p _:x{} .", step + 1))
        .collect();
    assert_eq!(entails(":a :p :a", &path).verdict, Entailed);
}

#[test]
fn a_cyclic_query_is_answered_soundly() {
    let answers = |premise, query| {
        declared(premise, |ontology| {
            ontology.answers(&triples(query)).unwrap().verdict
        })
    };
    let triangle = "_:x :p _:y . _:y :p _:z . _:z :p _:x";
    assert_eq!(
        answers(
            ":a :p :b . :b :p _:c . _:c :q :a . :q rdfs:subPropertyOf :p",
            triangle
        ),
        Entailed
    );
    assert_eq!(answers(":a :p :b", triangle), NotEntailed);
    assert_eq!(
        answers(
            "owl:Thing rdfs:subClassOf [R :p ; owl:someValuesFrom owl:Thing]",
            triangle
        ),
        NotDerived
    );
    assert_eq!(
        answers(":a a [R :u ; owl:minCardinality 1]", ":a :u _:value"),
        Entailed
    );
    assert_eq!(
        answers(":a :u 1 . :b :v 1.0", ":a :u _:value . :b :v _:value"),
        Entailed
    );
    assert_eq!(
        answers(":a :u 1 . :b :v 2", ":a :u _:value . :b :v _:value"),
        NotDerived
    );
    assert_eq!(answers("", ":a :note _:value"), NotDerived);
}

#[test]
fn consistency_equivalence_and_equisatisfiability() {
    assert_eq!(check(":a a :A, :B"), Consistency::Consistent);
    assert_eq!(
        check(":a a :A, :B . :A owl:disjointWith :B"),
        Consistency::Inconsistent
    );
    let other = |text| turtle(&format!("{DECLARED} {text}"));
    declared(":A owl:disjointWith :B", |ontology| {
        let equivalent = |text| ontology.is_equivalent_to(&other(text)).unwrap().verdict;
        assert_eq!(
            equivalent(":B rdfs:subClassOf [C owl:complementOf :A]"),
            Entailed
        );
        assert_eq!(equivalent(":A owl:complementOf :B"), NotEntailed);
        assert_eq!(equivalent(""), NotEntailed);
        let equisatisfiable = |text| {
            ontology
                .is_equisatisfiable_with(&other(text))
                .unwrap()
                .verdict
        };
        assert_eq!(equisatisfiable(":a a :A, :B"), Decision::Yes);
        assert_eq!(equisatisfiable(":a a owl:Nothing"), Decision::No);
        assert_eq!(equisatisfiable(":a :p 'text'"), Decision::Undecided);
    });
}

#[test]
fn satisfiability_subsumption_and_instances() {
    let class = |text: &str| {
        Class::expression(
            BlankNode::new("x").unwrap(),
            triples(&format!("_:x {text}")),
        )
    };
    declared(":A owl:disjointWith :B . :a a :A ; :p :a", |ontology| {
        assert_eq!(
            ontology.is_satisfiable(name("B")).unwrap().verdict,
            Decision::Yes
        );
        assert_eq!(
            ontology
                .is_satisfiable(class("owl:intersectionOf (:A :B)"))
                .unwrap()
                .verdict,
            Decision::No
        );
        let [not_b, not_c] = [class("owl:complementOf :B"), class("owl:complementOf :C")];
        assert_eq!(
            ontology
                .is_subclass(name("A"), not_b.clone())
                .unwrap()
                .verdict,
            Entailed
        );
        assert_eq!(
            ontology
                .is_subclass(not_c.clone(), not_b.clone())
                .unwrap()
                .verdict,
            NotEntailed
        );
        assert_eq!(
            ontology.is_instance(&name("a"), not_b).unwrap().verdict,
            Entailed
        );
        assert_eq!(
            ontology.is_instance(&name("a"), not_c).unwrap().verdict,
            NotEntailed
        );
    });
}

#[test]
fn a_justification_is_minimal() {
    let premise = ":A rdfs:subClassOf :B, :D . :B rdfs:subClassOf :C . :D rdfs:subClassOf :E . :E rdfs:subClassOf :F . :a a :A ; :p :b";
    let answer = declared(premise, |ontology| {
        ontology
            .explain(true)
            .entails(&turtle(":a a :C, owl:Thing"))
            .unwrap()
    });
    let mut found: Vec<Vec<String>> = answer
        .justifications
        .iter()
        .map(|found| found.axioms.iter().map(ToString::to_string).collect())
        .collect();
    found.sort();
    assert_eq!(
        found,
        [
            &[][..],
            &[
                "SubClassOf(:A :B)",
                "SubClassOf(:B :C)",
                "ClassAssertion(:A :a)"
            ]
        ]
    );
}

#[test]
fn the_pets_example() {
    let reasoner = Reasoner::new(
        Dataset::load(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/pets.ttl")).unwrap(),
    );
    let ontology = reasoner.direct().unwrap().strict(true);
    let taxonomy = ontology.classify().unwrap().unwrap();
    let pet = |local| name(&format!("pets#{local}"));
    assert_eq!(
        taxonomy.direct_superclasses(&pet("OldLady")),
        ["CatOwner", "NotDogOwner", "Woman"].map(pet)
    );
    assert_eq!(
        taxonomy.superclasses(&pet("AnimalLover")),
        ["Person", "PetOwner"].map(pet)
    );
    assert_eq!(taxonomy.unsatisfiable(), [pet("OldLadyWithLotsOfPets")]);
    assert_eq!(
        taxonomy.direct_types(&pet("Ted")),
        ["CatOwner", "FriendOfBill"].map(pet)
    );
    assert!(taxonomy.doubts().is_empty());
}

#[test]
fn no_time_gives_no_answer() {
    let reasoner = Reasoner::new(turtle(":a a :A")).timeout(Duration::ZERO);
    assert!(matches!(
        reasoner.direct(),
        Err(owlfull::Error::Limit(Limit::Time(_)))
    ));
}
