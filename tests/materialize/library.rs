use owlfull::oxrdf::vocab::{rdf, xsd};
use owlfull::oxrdf::{GraphName, LiteralRef, NamedNode, TripleRef};
use owlfull::{Dataset, Error, Limit, Reasoner, Ruleset, Syntax};

use crate::support::with_prefixes;

fn name(local: &str) -> NamedNode {
    NamedNode::new(format!("http://example.org/{local}")).unwrap()
}

fn reasoner() -> Reasoner {
    let turtle = with_prefixes(":A rdfs:subClassOf :B . :x a :A ; :p 1 .");
    Reasoner::new(Dataset::parse(&turtle, Syntax::Turtle).unwrap())
}

#[test]
fn a_closure_is_tested_by_value() {
    let mut reasoner = reasoner();
    let (closure, x, p) = (reasoner.materialize().unwrap(), name("x"), name("p"));
    assert!(closure.contains(TripleRef::new(&x, rdf::TYPE, &name("B"))));
    assert!(!closure.contains(TripleRef::new(&x, rdf::TYPE, &name("Unseen"))));
    assert!(closure.contains(TripleRef::new(
        &x,
        &p,
        LiteralRef::new_typed_literal("001", xsd::BYTE)
    )));
    assert!(!closure.contains(TripleRef::new(
        &x,
        &p,
        LiteralRef::new_typed_literal("1", xsd::FLOAT)
    )));
}

#[test]
fn changing_an_option_computes_the_closure_anew() {
    let mut reasoner = reasoner().graph(name("g"));
    let graphs: Vec<GraphName> = reasoner
        .materialize()
        .unwrap()
        .quads()
        .map(|quad| quad.graph_name)
        .collect();
    assert_eq!(graphs[2..], [GraphName::DefaultGraph, name("g").into()]);
    reasoner = reasoner.ruleset(Ruleset::None);
    assert_eq!(reasoner.materialize().unwrap().triples().count(), 3);
    assert!(matches!(
        reasoner.max_triples(2).materialize(),
        Err(Error::Limit(Limit::Triples { limit: 2, .. }))
    ));
}
