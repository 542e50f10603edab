//! Questions on a folded premise, against those on its kept closure, which is never folded.

use fastrand::Rng;

use crate::engine::tests::{dataset, seeds};
use crate::limits::Deadline;
use crate::listing::{Folding, repeating_ontology};
use crate::{
    Consistency, Dataset, Entailment, Proof, Reason, Reasoner, Ruleset, Semantics, Statement,
};

/// Enough copies for folding to pay, whatever else the premise has.
fn with_many_copies(turtle: &str) -> Dataset {
    let copy = |n| {
        format!(":Part{n} rdfs:subClassOf [ owl:onProperty :in ; owl:someValuesFrom :Whole ] .\n")
    };
    let copies: String = (0..145).map(copy).collect();
    let premise = dataset(&format!("{turtle} :in a owl:ObjectProperty . {copies}"));
    for ruleset in [Ruleset::Rl, Ruleset::Full] {
        assert!(
            Folding::of(&premise, ruleset, Deadline::default())
                .unwrap()
                .is_some()
        );
    }
    premise
}

/// A folded triple would not be found in the input, and would pass for a truth about every term.
fn assert_rests_on_the_input(proofs: &[Proof]) {
    assert!(!proofs.is_empty());
    for step in proofs.iter().flat_map(Proof::steps) {
        if let (Reason::Rule(rule), Statement::Triple([_, predicate, _])) =
            (&step.reason, &step.statement)
        {
            assert!(
                rule != "universe" || predicate.to_string().ends_with("#type>"),
                "{step:?}"
            );
        }
    }
}

#[test]
fn random_ontologies_get_the_answers_of_their_closures() {
    let mut proved = 0;
    for seed in seeds(8) {
        let random = &mut Rng::with_seed(seed);
        let turtle = repeating_ontology(random);
        let premise = with_many_copies(&turtle);
        let ruleset = [Ruleset::Rl, Ruleset::Full][seed as usize % 2];
        let [fresh, mut kept] = [(); 2].map(|()| Reasoner::new(premise.clone()).ruleset(ruleset));
        let closure = kept
            .materialize()
            .unwrap()
            .inferred_only(true)
            .named_only(true);
        let mut derived: Vec<String> = closure.triples().map(|it| it.to_string()).collect();
        derived.retain(|triple| !triple.contains("Part"));
        random.shuffle(&mut derived);
        derived.truncate(3);
        for question in derived
            .iter()
            .map(String::as_str)
            .chain([":x a :F", ":A rdfs:subClassOf :E"])
        {
            let conclusion = premise.parse_snippet("question", question).unwrap();
            let [found, expected] = [&fresh, &kept].map(|it| it.explain(&conclusion).unwrap());
            assert_eq!(found.verdict, expected.verdict, "{question} from\n{turtle}");
            if ruleset == Ruleset::Full {
                let inquiry = fresh.under(Semantics::RdfBased).tableau(false);
                let [found, expected] = [inquiry, kept.under(Semantics::RdfBased).tableau(false)]
                    .map(|it| it.entails(&conclusion).unwrap());
                assert_eq!(found.verdict, expected.verdict, "{question} from\n{turtle}");
                assert!(found.proofs.is_empty() && !found.is_guess);
            }
            if found.verdict == Entailment::Entailed {
                assert_rests_on_the_input(&found.proofs);
                proved += 1;
            }
        }
    }
    assert!(proved > 8, "{proved}");
}

#[test]
fn what_only_the_folded_premise_has_is_not_entailed() {
    let some = "[ owl:onProperty :in ; owl:someValuesFrom :Whole ]";
    let premise = with_many_copies(&format!(
        ":A owl:intersectionOf (:C {some}) . :B owl:unionOf (:D {some}) ."
    ));
    let reasoner = Reasoner::new(premise.clone());
    let verdict = |question| {
        let conclusion = premise.parse_snippet("question", question).unwrap();
        let inquiry = reasoner.under(Semantics::RdfBased).tableau(false);
        inquiry.entails(&conclusion).unwrap().verdict
    };
    assert_eq!(verdict(":A rdfs:subClassOf :B"), Entailment::Entailed);
    let shared_node = ":A owl:intersectionOf (:C _:some) . :B owl:unionOf (:D _:some)";
    assert_eq!(verdict(shared_node), Entailment::NotDerived);
}

#[test]
fn a_contradiction_through_two_copies_is_proved_from_both() {
    let some = "[ owl:onProperty :in ; owl:someValuesFrom :Whole ]";
    let turtle = format!(
        ":x a :Part7, :Loose . {some} rdfs:subClassOf :Bound . :Bound owl:disjointWith :Loose ."
    );
    let premise = with_many_copies(&turtle);
    let reasoner = Reasoner::new(premise.clone());
    let inquiry = reasoner.under(Semantics::RdfBased).tableau(false);
    assert!(inquiry.check().unwrap().proofs.is_empty());
    let answer = inquiry.explain(true).check().unwrap();
    assert_eq!(answer.verdict, Consistency::Inconsistent);
    assert_rests_on_the_input(&answer.proofs);

    let stated = premise.parse_snippet("question", ":x a :Loose").unwrap();
    let answer = inquiry.entails(&stated).unwrap();
    assert_eq!((answer.verdict, answer.clashes), (Entailment::Entailed, 1));
}

#[test]
fn an_exported_closure_explains_its_triples() {
    let premise = with_many_copies(
        ":x a :Part7 . [ owl:onProperty :in ; owl:someValuesFrom :Whole ] rdfs:subClassOf :Bound .",
    );
    let conclusion = premise.parse_snippet("question", ":x a :Bound").unwrap();
    for named_only in [false, true] {
        let export = Reasoner::new(premise.clone())
            .export()
            .named_only(named_only);
        let snapshot = export.materialize().unwrap().snapshot();
        assert_rests_on_the_input(&snapshot.explain(&conclusion).unwrap().proofs);
    }
}
