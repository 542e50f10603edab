//! What reasoning and queries do with triple terms and base directions.

use owlfull::oxigraph::sparql::QueryResults;
use owlfull::{Consistency, Dataset, Entailment, Output, Reasoner, SameAs, Semantics, Syntax};

fn turtle(text: &str) -> Dataset {
    Dataset::new()
        .parse_snippet("text", &format!("@prefix : <urn:x:> . {text}"))
        .unwrap()
}

fn holds(text: &str, pattern: &str) -> bool {
    let mut reasoner = Reasoner::new(turtle(text));
    matches!(
        reasoner
            .materialize()
            .unwrap()
            .query(&format!("ASK {{ {pattern} }}"))
            .unwrap(),
        QueryResults::Boolean(true)
    )
}

fn verdict(premise: &str, conclusion: &str, semantics: Semantics) -> Entailment {
    Reasoner::new(turtle(premise))
        .under(semantics)
        .entails(&turtle(conclusion))
        .unwrap()
        .verdict
}

#[test]
fn a_triple_term_is_a_value_and_is_not_asserted() {
    let text = ":says rdfs:subPropertyOf :mentions . :Cat rdfs:subClassOf :Pet . :ann :says <<( :tom a :Cat )>>";
    assert!(holds(text, ":ann :mentions <<( :tom a :Cat )>>"));
    assert!(!holds(text, ":tom a ?class"));
    assert!(holds(
        ":Cat rdfs:subClassOf :Pet . :tom a :Cat {| :since 2020 |}",
        ":tom a :Pet"
    ));
}

#[test]
fn queries_look_inside() {
    let text = ":tom :age '03'^^xsd:int {| :source :vet |} . _:x :name 'תום'@he--rtl ~ :claim . _:x a :Cat";
    assert!(holds(
        text,
        "<< ?cat :age ?age >> :source :vet . ?cat :age ?age"
    ));
    assert!(holds(
        text,
        ":claim rdf:reifies <<( ?cat ?p ?name )>> . ?cat a :Cat FILTER(LANGDIR(?name) = 'rtl')"
    ));
    assert!(holds(
        text,
        "?r rdf:reifies ?t ; :source :vet FILTER(isTRIPLE(?t) && STR(OBJECT(?t)) = '03')"
    ));
    assert!(!holds(text, "<< ?cat :age 4 >> :source :vet"));
}

#[test]
fn only_legal_rdf_is_written() {
    let text = ":says rdfs:range :Claim ; owl:inverseOf :saidBy ; a owl:FunctionalProperty .
        :ann :says <<( :a :p :b )>>, <<( [] :p 1 )>>, :it";
    for same_as in [SameAs::Expand, SameAs::Compact] {
        let (mut reasoner, mut lines) = (Reasoner::new(turtle(text)).same_as(same_as), Vec::new());
        reasoner
            .materialize()
            .unwrap()
            .tautologies(true)
            .write(Output::writer(&mut lines))
            .unwrap();
        let lines = String::from_utf8(lines).unwrap();
        assert!(
            lines.contains("<urn:x:it> <urn:x:saidBy> <urn:x:ann>"),
            "{lines}"
        );
        Dataset::parse(&lines, Syntax::NTriples).unwrap();
        let named = reasoner
            .materialize()
            .unwrap()
            .inferred_only(true)
            .named_only(true);
        assert!(
            named
                .triples()
                .all(|triple| !triple.to_string().contains("_:"))
        );
    }
}

#[test]
fn what_is_not_looked_into_is_never_disproved() {
    let premise = ":ann :says <<( _:x :p 1 )>>, <<( :a :p 1 )>> . _:y a :Cat";
    for semantics in [Semantics::Simple, Semantics::Rdfs, Semantics::RdfBased] {
        assert_eq!(
            verdict(premise, ":ann :says <<( :a :p 1 )>>", semantics),
            Entailment::Entailed
        );
        // The same label does not make it the premise's node, which is no cat.
        assert_eq!(
            verdict(
                premise,
                ":ann :says <<( _:x :p 1 )>> . _:x a :Cat",
                semantics
            ),
            Entailment::NotDerived
        );
    }
    assert_eq!(
        verdict(premise, ":a :p 1", Semantics::Simple),
        Entailment::NotEntailed
    );
    assert_eq!(
        verdict(premise, ":ann :says <<( :a :p 01 )>>", Semantics::Rdf),
        Entailment::NotDerived
    );
    assert_eq!(
        verdict(
            ":a :p 'x'@en--ltr",
            ":a :p [ a rdf:langString ]",
            Semantics::Rdf
        ),
        Entailment::NotDerived
    );
    for semantics in [Semantics::Rdfs, Semantics::Direct] {
        let answer = Reasoner::new(turtle(premise))
            .under(semantics)
            .check()
            .unwrap();
        assert!(answer.verdict == Consistency::NoContradiction && !answer.doubts.is_empty());
    }
}

#[test]
fn a_triple_term_is_no_individual_of_owl_2_dl() {
    let text = ":C owl:equivalentClass [ owl:oneOf ( <<( :a :p :b )>> ) ] . :x a :C . :p rdfs:range :D . :x :p <<( :a :p :b )>>";
    let reasoner = Reasoner::new(turtle(text));
    let departures = reasoner.direct().unwrap().departures();
    assert!(
        departures
            .iter()
            .any(|departure| departure.message.contains("triple term"))
    );
    assert_eq!(
        verdict(text, ":x a :D", Semantics::Direct),
        Entailment::NotDerived
    );
}
