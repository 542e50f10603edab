//! What the command does not show: what a rule becomes, and which updates touch it.

use oxrdf::{GraphNameRef, TripleRef};

use super::{may_rest_on, read};
use crate::Dataset;
use crate::graph::{Tables, Triple};
use crate::rules::{Asserted, Program};

fn dataset(turtle: &str) -> Dataset {
    let text = format!(
        "@prefix : <http://example.org/> . @prefix swrl: <http://www.w3.org/2003/11/swrl#> .
         @prefix swrlb: <http://www.w3.org/2003/11/swrlb#> .
         @prefix owl: <http://www.w3.org/2002/07/owl#> .
         @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . {turtle}"
    );
    let mut dataset = Dataset::new();
    for triple in oxttl::TurtleParser::new().for_slice(&text) {
        let triple = triple.unwrap();
        let quad = TripleRef::from(&triple).in_graph(GraphNameRef::DefaultGraph);
        dataset.insert(quad).unwrap();
    }
    dataset
}

const RULE: &str = r#"
    :x a swrl:Variable . :n a swrl:Variable .
    [] a swrl:Imp ; rdfs:label "adult" ;
       swrl:body (
           [ a swrl:BuiltinAtom ; swrl:builtin swrlb:greaterThan ; swrl:arguments (:n 17) ]
           [ a swrl:BuiltinAtom ; swrl:builtin swrlb:notEqual ; swrl:arguments (:n 99) ]
           [ a swrl:DatavaluedPropertyAtom ; swrl:propertyPredicate :age ;
             swrl:argument1 :x ; swrl:argument2 :n ] ) ;
       swrl:head ( [ a swrl:ClassAtom ; swrl:classPredicate :Adult ; swrl:argument1 :x ] ) ."#;

#[test]
fn atoms_and_comparisons_make_one_engine_rule() {
    let dataset = dataset(RULE);
    let mut program = Program::default();
    let tables = &Tables::of([&Vec::from_iter(dataset.triples())[..]]);
    let dataset = &dataset;
    read(Asserted { dataset, tables }, &mut program, true).unwrap();
    assert_eq!((program.rules.len(), program.extended.len()), (1, 0));
    assert_eq!(program.rules[0].name, "adult");
}

#[test]
fn rules_rest_on_their_own_triples_and_not_on_data() {
    let data =
        r#":a a :A, owl:NamedIndividual ; :age 3 ; rdfs:label "a" ; owl:sameAs :b ; :p [] ."#;
    for (turtle, expected) in [(RULE, true), (data, false)] {
        let dataset = dataset(turtle);
        let batches = dataset.batches.iter();
        let triples: Vec<Triple> = batches.flat_map(|it| &it.triples).collect();
        assert!(!triples.is_empty());
        for triple in triples {
            assert_eq!(may_rest_on(triple, &dataset.dictionary), expected);
        }
    }
}
