//! A job that is cancelled at any one of its checks says so.

use crate::dl::{Decision, Ontology, Profile};
use crate::limits::Allowance;
use crate::{Cancellation, Dataset, Entailment, Error, Limit};

fn turtle(text: &str) -> Dataset {
    let text = format!("@prefix : <http://example.org/> . {text}");
    Dataset::new().parse_snippet("case", &text).unwrap()
}

/// Reads the premise and asks, once for each check that this takes, with a cancellation at that
/// check. `ask` says whether its answer was that it had been cancelled.
fn cancel_at_each_check(premise: &str, ask: impl Fn(Ontology<'_>) -> Result<bool, Error>) {
    let dataset = turtle(premise);
    let says_cancelled = |token: &Cancellation| {
        let allowance = Allowance {
            cancellation: Some(token.clone()),
            ..Allowance::default()
        };
        match Ontology::of(&dataset, &allowance).and_then(&ask) {
            Err(Error::Limit(Limit::Cancelled)) => true,
            other => other.unwrap(),
        }
    };
    let mut nth = 1;
    while says_cancelled(&Cancellation::at_check(nth)) {
        nth += 1;
    }
    // The job must have had no `nth` check. To look at the token is one more, hence the sum.
    let token = Cancellation::at_check(nth + 1);
    assert!(
        !says_cancelled(&token) && !token.is_cancelled(),
        "check {nth} was passed over"
    );
}

#[test]
fn a_justification_is_cancelled() {
    let premise = ":A rdfs:subClassOf :B . :x a :A . :y a :B .";
    let conclusion = turtle(":x a :B .");
    cancel_at_each_check(premise, |ontology| {
        let answer = ontology.explain(true).entails(&conclusion)?;
        Ok(answer.verdict == Entailment::Unknown(Limit::Cancelled))
    });
}

#[test]
fn the_second_look_at_a_premise_is_cancelled() {
    // The test of a chain adds axioms, so the premise is then tested alone.
    let premise = ":x a owl:Nothing . :p a owl:ObjectProperty . :q a owl:ObjectProperty .";
    let conclusion = turtle(":q owl:propertyChainAxiom (:p :p) .");
    cancel_at_each_check(premise, |ontology| {
        let answer = ontology.entails(&conclusion)?;
        Ok(answer.verdict == Entailment::Unknown(Limit::Cancelled))
    });
}

#[test]
fn classification_is_cancelled() {
    let premise = ":A rdfs:subClassOf :B . :B rdfs:subClassOf :C . :x a :A .";
    cancel_at_each_check(premise, |ontology| ontology.classify().map(|_| false));
}

#[test]
fn a_profile_check_is_cancelled() {
    cancel_at_each_check(":q owl:propertyChainAxiom (:p :p) .", |ontology| {
        Ok(ontology.is_in(Profile::El) == Decision::Unknown(Limit::Cancelled))
    });
}
