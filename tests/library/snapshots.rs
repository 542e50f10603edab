//! A snapshot keeps what it was taken of, and answers from it.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, mpsc};
use std::thread;

use owlfull::oxigraph::sparql::QueryResults;
use owlfull::{
    Cancellation, Consistency, Entailment, Reason, Reasoner, Rules, Ruleset, Semantics, Snapshot,
};

use crate::{PREFIX, derived, triples, turtle};

const PETS: &str =
    ":Pet owl:unionOf (:Cat :Dog) . :Cat rdfs:subClassOf :Hunter ; owl:disjointWith :Dog .
    :tom a :Pet, [ owl:complementOf :Dog ] ; :tag \"t1\"^^xsd:token . :kitty a :Cat ; :age 03 .";

fn count(snapshot: &Snapshot, pattern: &str) -> usize {
    match snapshot
        .closure()
        .query(&format!("SELECT * {{ {pattern} }}"))
    {
        Ok(QueryResults::Solutions(rows)) => rows.map(Result::unwrap).count(),
        _ => panic!("{pattern} gave no solutions"),
    }
}

#[test]
fn a_snapshot_outlives_its_reasoner_and_sees_none_of_its_updates() {
    let mut reasoner = Reasoner::new(turtle(PETS));
    let snapshot = reasoner.snapshot().unwrap();
    let (listed, asserted) = (derived(snapshot.closure()), snapshot.dataset().len());
    reasoner.remove(&triples(":kitty a :Cat .")).unwrap();
    reasoner
        .insert(&triples(":rex a :Dog, :Cat ; owl:sameAs :tom ."))
        .unwrap();
    reasoner
        .remove(&triples(":Cat rdfs:subClassOf :Hunter ."))
        .unwrap();
    let later = reasoner.snapshot().unwrap();
    drop(reasoner);

    let check = |snapshot: &Snapshot| snapshot.under(Semantics::RdfBased).check().unwrap().verdict;
    assert_eq!(check(&later), Consistency::Inconsistent);
    let reader = thread::spawn(move || {
        assert_eq!(derived(snapshot.closure()), listed);
        assert_eq!(snapshot.dataset().len(), asserted);
        assert_eq!(count(&snapshot, ":kitty a :Hunter"), 1);
        assert_eq!(check(&snapshot), Consistency::NoContradiction);
    });
    reader.join().unwrap();
}

#[test]
fn readers_see_each_update_whole_while_the_writer_goes_on() {
    let mut reasoner = Reasoner::new(turtle(":owns owl:inverseOf :ownedBy ; rdfs:range :Pet ."));
    thread::scope(|scope| {
        let readers = [(); 3].map(|()| {
            let (sender, receiver) = mpsc::channel::<(usize, Snapshot)>();
            scope.spawn(move || {
                for (pets, snapshot) in receiver {
                    assert_eq!(count(&snapshot, "?pet a :Pet"), pets);
                    assert_eq!(count(&snapshot, "?pet :ownedBy :ann"), pets);
                }
            });
            sender
        });
        for step in 1..=40 {
            let gone = triples(&format!(":ann :owns :odd{} .", step - 1));
            let new = triples(&format!(":ann :owns :odd{step}, :even{step} ."));
            reasoner.update(&gone, &new).unwrap();
            for reader in &readers {
                reader
                    .send((step + 1, reasoner.snapshot().unwrap()))
                    .unwrap();
            }
        }
    });
}

#[test]
fn a_snapshot_answers_as_a_reasoner_without_a_closure_does() {
    let questions = [
        ":tom a :Hunter",
        ":kitty :age 3.0",
        ":tom :tag \"t1\"",
        ":stranger a owl:Thing ; owl:sameAs :stranger",
        "[] a :Hunter ; :age [ a xsd:positiveInteger ]",
        ":kitty a :Dog",
        "rdf:_9 a rdfs:ContainerMembershipProperty",
    ];
    for ruleset in [Ruleset::Full, Ruleset::Rl] {
        let cold = Reasoner::new(turtle(PETS)).ruleset(ruleset);
        let snapshot = Reasoner::new(turtle(PETS))
            .ruleset(ruleset)
            .snapshot()
            .unwrap();
        for question in questions.map(turtle) {
            for semantics in [Semantics::RdfBased, Semantics::Rdfs, Semantics::Direct] {
                let [ours, theirs] = [snapshot.under(semantics), cold.under(semantics)]
                    .map(|inquiry| inquiry.entails(&question).unwrap().verdict);
                assert_eq!(ours, theirs, "{:?}", question.quads().next());
            }
            let [ours, theirs] =
                [snapshot.explain(&question), cold.explain(&question)].map(|answer| {
                    answer
                        .map(|answer| (answer.verdict, answer.proofs.len()))
                        .unwrap()
                });
            assert_eq!(ours, theirs, "{:?}", question.quads().next());
        }
    }
}

#[test]
fn a_question_derives_only_what_its_own_terms_add() {
    let steps: String = (0..40)
        .map(|n| format!(":n{n} :next :n{} . ", n + 1))
        .collect();
    let graph = format!(
        "{steps} :n0 a :Far . :Far rdfs:subClassOf [ owl:onProperty :next ; owl:allValuesFrom :Far ] ."
    );
    let rounds = Arc::new(AtomicU64::new(0));
    let counter = rounds.clone();
    let mut reasoner = Reasoner::new(turtle(&graph)).progress(move |_| {
        counter.fetch_add(1, Ordering::Relaxed);
    });
    reasoner.materialize().unwrap();
    assert!(rounds.swap(0, Ordering::Relaxed) > 40);

    let answer = reasoner
        .under(Semantics::RdfBased)
        .explain(true)
        .entails(&turtle(":n40 a :Far"))
        .unwrap();
    assert!(answer.proofs[0].steps().len() > 40);
    assert!(rounds.swap(0, Ordering::Relaxed) < 10);
    reasoner.under(Semantics::RdfBased).check().unwrap();
    assert!(rounds.swap(0, Ordering::Relaxed) < 10);
}

#[test]
fn a_proof_after_updates_cites_only_what_is_asserted_now() {
    let mut reasoner = Reasoner::new(turtle(
        ":Cat rdfs:subClassOf :Pet . :Dog rdfs:subClassOf :Pet . :x a :Cat .",
    ));
    reasoner
        .update(&triples(":x a :Cat ."), &triples(":x a :Dog ."))
        .unwrap();
    let answer = reasoner
        .snapshot()
        .unwrap()
        .explain(&turtle(":x a :Pet"))
        .unwrap();
    assert_eq!(answer.verdict, Entailment::Entailed);
    let proof = answer.proofs[0].to_string();
    assert!(
        proof.contains(":x a :Dog") && !proof.contains(":Cat"),
        "{proof}"
    );
    let is_input = |step: &&owlfull::Step| matches!(step.reason, Reason::Input(_));
    assert_eq!(answer.proofs[0].steps().iter().filter(is_input).count(), 2);
}

#[test]
fn the_writers_token_does_not_stop_a_reader() {
    let token = Cancellation::new();
    let snapshot = Reasoner::new(turtle(PETS))
        .cancellation(token.clone())
        .snapshot()
        .unwrap();
    token.cancel();
    assert_eq!(count(&snapshot, ":kitty a :Hunter"), 1);
    assert!(
        snapshot
            .clone()
            .cancellation(token)
            .closure()
            .query("ASK { ?s ?p ?o }")
            .is_err()
    );
    assert_eq!(count(&snapshot, ":kitty a :Hunter"), 1);
}

#[test]
fn a_snapshot_does_not_gain_the_doubts_of_a_later_update() {
    let rule = "rule r { ?x :p ?v . ?y :pattern ?l . facet(?v, xsd:pattern, ?l) } => { ?x a :Hit }";
    let rules = Rules::parse("patterns", format!("{PREFIX}{rule}")).unwrap();
    let mut reasoner = Reasoner::new(turtle(r#":y :pattern "a(" . :x :q "abc" ."#)).rules(rules);
    let earlier = reasoner.snapshot().unwrap();
    reasoner.insert(&triples(r#":x :p "abc" ."#)).unwrap();
    assert_eq!(reasoner.materialize().unwrap().report().doubts.len(), 1);
    assert_eq!(earlier.closure().report().doubts, [""; 0]);
}
