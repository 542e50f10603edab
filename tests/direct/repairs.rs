//! Input that is not OWL 2 DL: what is repaired, what is set aside, and what may then be claimed.

use owlfull::dl::Restriction::{self, *};
use owlfull::dl::Treatment::{self, *};
use owlfull::{Consistency, Entailment, Error, Loader, OnError, Reasoner};

use crate::support::{axioms, bare, check, declared, entails, turtle};

/// The text has this one kind of departure, and `check` claims no more than that allows.
#[track_caller]
fn departs(text: &str, restriction: Restriction, treatment: Treatment) {
    declared(text, |ontology| {
        let departures = ontology.departures();
        let mut kinds: Vec<_> = departures
            .iter()
            .map(|departure| (departure.restriction, departure.treatment))
            .collect();
        kinds.dedup();
        assert_eq!(kinds, [(restriction, treatment)], "{departures:#?}");
        assert!(
            departures
                .iter()
                .all(|departure| !departure.triples.is_empty())
        );
        let expected = if treatment.loses_meaning() {
            Consistency::NoContradiction
        } else {
            Consistency::Consistent
        };
        assert_eq!(ontology.check().unwrap().verdict, expected);
        let is_refused = matches!(ontology.strict(true).check(), Err(Error::NotDl(_)));
        assert_eq!(is_refused, !matches!(restriction, OldForm | Capacity));
    });
}

#[test]
fn undeclared_entities_are_typed_by_their_use() {
    let text =
        ":age rdfs:range xsd:int . :years rdfs:subPropertyOf :age . :knows rdfs:domain :Person .
        :Person a rdfs:Class ; :source 'census' . :ann :knows :bob ; :nick 'Annie'";
    bare(text, |ontology| {
        let expected = [
            "AnnotationAssertion(:source :Person \"census\")",
            "DataPropertyAssertion(:nick :ann \"Annie\")",
            "DataPropertyRange(:age xsd:int)",
            "ObjectPropertyAssertion(:knows :ann :bob)",
            "ObjectPropertyDomain(:knows :Person)",
            "SubDataPropertyOf(:years :age)",
        ];
        assert_eq!(axioms(&ontology), expected);
        let departures = ontology.departures();
        assert!(
            departures
                .iter()
                .all(|departure| departure.treatment == Repaired)
        );
        assert_eq!(
            departures
                .iter()
                .filter(|departure| departure.restriction == Typing)
                .count(),
            6
        );
        assert_eq!(
            departures
                .iter()
                .filter(|departure| departure.restriction == Header)
                .count(),
            1
        );
    });
}

#[test]
fn harmless_faults_are_repaired() {
    departs(
        ":A rdfs:subClassOf [ owl:onProperty :p ; owl:someValuesFrom :B ]",
        Structure,
        Repaired,
    );
    departs(
        ":A a owl:Restriction ; owl:onProperty :p ; owl:hasValue :a",
        Structure,
        Repaired,
    );
    departs(
        ":A rdfs:subClassOf [R :p ; owl:minCardinality '2']",
        Structure,
        Repaired,
    );
    departs(":p owl:propertyChainAxiom (:q)", Structure, Repaired);
    departs(
        "[] a owl:AllDifferent ; owl:members (:a)",
        Structure,
        Repaired,
    );
    departs(":A rdfs:subClassOf [C owl:unionOf (:B)]", OldForm, Repaired);
    departs(
        "[] a owl:Axiom ; owl:annotatedSource :A ; owl:annotatedProperty :p ; owl:annotatedTarget :B",
        Structure,
        Repaired,
    );
    departs(":A :note (:a :b)", Structure, Repaired);
    departs(":u rdfs:subPropertyOf rdfs:label", Typing, Repaired);
    departs(":p a owl:AnnotationProperty", Typing, Repaired);
    departs(":p rdfs:range rdfs:Resource", ReservedVocabulary, Repaired);
    departs(":o a owl:Ontology", Header, Repaired);
}

#[test]
fn a_cardinality_that_does_not_count_is_restated() {
    let text = ":p a owl:TransitiveProperty . :A rdfs:subClassOf [R :p ; owl:maxCardinality 0] . :B rdfs:subClassOf [R :p ; owl:minCardinality 1]";
    departs(text, SimpleRoles, Repaired);
    assert_eq!(
        entails(text, ":A owl:disjointWith :B").verdict,
        Entailment::Entailed
    );
}

#[test]
fn the_global_restrictions() {
    let transitive = ":p a owl:TransitiveProperty ; rdfs:subPropertyOf [ owl:inverseOf :q ] .";
    for text in [
        ":q a owl:FunctionalProperty",
        ":q a owl:IrreflexiveProperty",
        ":q owl:propertyDisjointWith :r",
        ":a a [R :q ; owl:hasSelf true]",
        ":a a [C owl:complementOf [R :q ; owl:minCardinality 2]]",
    ] {
        departs(&format!("{transitive} {text}"), SimpleRoles, SetAside);
    }
    departs(":p owl:propertyChainAxiom (:q :p :q)", Regularity, SetAside);
    departs(
        ":p owl:propertyChainAxiom (:q :r) . :q owl:propertyChainAxiom (:p :r)",
        Regularity,
        SetAside,
    );
    departs(
        ":p owl:propertyChainAxiom (:q :r) ; rdfs:subPropertyOf :q",
        Regularity,
        SetAside,
    );
    departs(
        ":p owl:propertyChainAxiom ([ owl:inverseOf :p ] :r)",
        Regularity,
        SetAside,
    );
    departs(":a owl:topDataProperty 1", TopDataProperty, SetAside);
    departs("_:x :p _:y . _:y :q _:x", AnonymousIndividuals, Kept);
    departs("_:x :p :a ; :q :a", AnonymousIndividuals, Kept);
    departs("_:x owl:sameAs :a", AnonymousIndividuals, Kept);
    departs(":a a [R :p ; owl:hasValue []]", AnonymousIndividuals, Kept);
}

#[test]
fn a_hierarchy_that_is_legal_but_has_no_automaton_is_no_violation() {
    let text = ":s a owl:ObjectProperty . :t a owl:ObjectProperty .
        :q owl:propertyChainAxiom (:t :p :t) ; rdfs:subPropertyOf :r . :s owl:propertyChainAxiom (:t :r :t) ; rdfs:subPropertyOf :p";
    departs(text, Capacity, SetAside);
}

#[test]
fn datatypes_and_their_definitions() {
    departs(":a :u 'ten'^^xsd:int", Datatypes, SetAside);
    departs(
        ":u rdfs:range [D owl:onDatatype xsd:int ; owl:withRestrictions ([ xsd:length 1 ])]",
        Datatypes,
        SetAside,
    );
    let types = ":S a rdfs:Datatype . :T a rdfs:Datatype .";
    departs(
        &format!("{types} :S owl:equivalentClass xsd:int, xsd:byte"),
        DatatypeDefinitions,
        SetAside,
    );
    departs(
        &format!(
            "{types} :S owl:equivalentClass :T . :T owl:equivalentClass [D owl:datatypeComplementOf :S]"
        ),
        DatatypeDefinitions,
        SetAside,
    );
    departs(
        &format!("{types} :S owl:equivalentClass xsd:int . :a :u '1'^^:S"),
        DatatypeDefinitions,
        SetAside,
    );
    departs(
        "xsd:int owl:equivalentClass xsd:byte",
        DatatypeDefinitions,
        SetAside,
    );
    declared(
        ":a :u '2001-01-01'^^xsd:date, '2002-01-01'^^xsd:date",
        |ontology| {
            let kinds: Vec<_> = ontology
                .departures()
                .iter()
                .map(|departure| (departure.restriction, departure.treatment))
                .collect();
            assert_eq!(kinds, [(Datatypes, Kept)]);
        },
    );
}

#[test]
fn what_cannot_be_read_is_set_aside() {
    departs(":a :p 'text'", Typing, SetAside);
    departs(":u rdfs:range :A", Typing, SetAside);
    departs(":u owl:inverseOf :p", Typing, SetAside);
    departs(
        ":A rdfs:subClassOf [R :p ; owl:minCardinality -1]",
        Structure,
        SetAside,
    );
    departs(
        ":A rdfs:subClassOf [R :p, :q ; owl:someValuesFrom :B]",
        Structure,
        SetAside,
    );
    departs(
        ":A rdfs:subClassOf _:x . _:x a owl:Class ; owl:complementOf _:x",
        Structure,
        SetAside,
    );
    departs(
        ":A owl:unionOf _:l . _:l rdf:first :B ; rdf:rest _:l",
        Structure,
        SetAside,
    );
    departs(":a :p (:b :c)", Structure, SetAside);
    departs(
        ":A rdfs:subClassOf [R :p ; owl:minCardinality 1 ; owl:maxCardinality 2]",
        Structure,
        Weakened,
    );
    departs(
        ":A rdfs:subClassOf rdfs:Class",
        ReservedVocabulary,
        Weakened,
    );
    departs(":p a owl:DatatypeProperty . :a :p :b, 1", Typing, Weakened);
    let rule = "@prefix swrl: <http://www.w3.org/2003/11/swrl#> . :x a swrl:Variable .
        [] a swrl:Imp ; swrl:body ([ a swrl:ClassAtom ; swrl:classPredicate :A ; swrl:argument1 :x ]) ; swrl:head ()";
    departs(rule, Structure, SetAside);
}

#[test]
fn size_is_bounded_and_reported() {
    let nest = |depth: usize, layer: fn(usize) -> String| {
        format!(
            ":A rdfs:subClassOf _:x0 . {} _:x{depth} a owl:Class ; owl:complementOf :B",
            (0..depth).map(layer).collect::<String>()
        )
    };
    let deep = |level| {
        format!(
            "_:x{level} a owl:Class ; owl:complementOf _:x{} .",
            level + 1
        )
    };
    assert_eq!(check(&nest(199, deep)), Consistency::Consistent);
    departs(&nest(20_000, deep), Capacity, SetAside);
    departs(
        &nest(90, |level| {
            format!(
                "_:x{level} a owl:Class ; owl:unionOf (_:x{0} _:x{0}) .",
                level + 1
            )
        }),
        Capacity,
        SetAside,
    );
    departs(
        ":a a [R :p ; owl:maxCardinality 99999999999999999999]",
        Capacity,
        SetAside,
    );
}

#[test]
fn proofs_stand_when_axioms_are_set_aside_and_disproofs_do_not() {
    let premise = ":p a owl:TransitiveProperty, owl:FunctionalProperty . :a a :A ; :p :b, :c . :A rdfs:subClassOf :B";
    assert_eq!(entails(premise, ":a a :B").verdict, Entailment::Entailed);
    let answer = entails(premise, ":b owl:sameAs :c");
    assert_eq!(
        (answer.verdict, answer.doubts.len()),
        (Entailment::NotDerived, 1)
    );
    assert_eq!(
        check(&format!("{premise} . :B owl:disjointWith :A")),
        Consistency::Inconsistent
    );
}

#[test]
fn a_conclusion_that_cannot_be_read_follows_only_from_a_contradiction() {
    assert_eq!(
        entails(":a a :A", ":a a :A ; :p 'text'").verdict,
        Entailment::NotDerived
    );
    assert_eq!(
        entails(":a a owl:Nothing", ":a :p 'text'").verdict,
        Entailment::Entailed
    );
    assert_eq!(
        entails(
            ":p a owl:TransitiveProperty",
            ":a a [R :p ; owl:minCardinality 2]"
        )
        .verdict,
        Entailment::NotDerived
    );
    assert_eq!(
        entails(":a :note :b", ":note a owl:ObjectProperty . :a :note :b").verdict,
        Entailment::NotDerived
    );
}

#[test]
fn a_mistyped_property_in_a_conclusion_is_not_taken_for_an_annotation() {
    assert_eq!(
        entails(":A rdfs:subClassOf :B", ":A :subClassOf :B").verdict,
        Entailment::NotEntailed
    );
}

#[test]
fn a_skipped_line_forbids_a_disproof() {
    let text = "<urn:a> <urn:p> <urn:b> .\n<urn:a> oops .\n";
    let damaged = || {
        Loader::new()
            .on_error(OnError::Skip)
            .read("data.nt", text.as_bytes())
            .unwrap()
            .finish()
            .unwrap()
    };
    let reasoner = Reasoner::new(damaged());
    let ontology = reasoner.direct().unwrap();
    assert_eq!(
        ontology.check().unwrap().verdict,
        Consistency::NoContradiction
    );
    assert_eq!(
        ontology
            .entails(&turtle("<urn:b> <urn:p> <urn:a>"))
            .unwrap()
            .verdict,
        Entailment::NotDerived
    );
    assert_eq!(
        bare("<urn:a> <urn:p> <urn:b>", |whole| whole
            .entails(&damaged())
            .unwrap()
            .verdict),
        Entailment::NotDerived
    );
}

#[test]
fn a_guess_that_a_property_annotates_proves_nothing_new() {
    let premise = ":A :eats :B . :tom :eats :jerry";
    assert_eq!(
        entails(premise, ":jerry :eats :tom").verdict,
        Entailment::NotDerived
    );
    assert_eq!(
        entails(premise, ":tom :eats :jerry").verdict,
        Entailment::Entailed
    );
    assert_eq!(
        entails(premise, ":jerry :note :tom").verdict,
        Entailment::Entailed
    );
}
