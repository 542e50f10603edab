//! Deep premises and conclusions, put to the prover.

use std::time::Duration;

use owlfull::{Answer, Correspondence, Entailment, Proof, Reason, Reasoner, Semantics};

use super::on_small_stacks;
use crate::turtle;

/// At 512 bytes a level, recursion this deep would overflow the stack.
const DEPTH: usize = 1200;
/// In place of the default time for a search, which a busy machine could use up.
const AMPLE: Duration = Duration::from_secs(600);

/// The text for each number below the count, and its successor.
fn repeated(count: usize, text: impl Fn(usize, usize) -> String) -> String {
    (0..count).map(|n| text(n, n + 1)).collect()
}

/// `_:e0` is an existential restriction nested so deep, around `:End`. The text itself is flat.
fn nest(depth: usize) -> String {
    repeated(depth, |n, next| {
        let filler = if next == depth {
            ":End".to_owned()
        } else {
            format!("_:e{next}")
        };
        format!("_:e{n} a owl:Restriction ; owl:onProperty :p ; owl:someValuesFrom {filler} .\n")
    })
}

/// Asks the closure and the prover alone, and prints each proof in every format.
fn prove(premise: &str, conclusion: &str) -> Answer<Entailment> {
    on_small_stacks(|| {
        let reasoner = Reasoner::new(turtle(premise)).timeout(AMPLE);
        let inquiry = reasoner.under(Semantics::RdfBased).tableau(false);
        let inquiry = inquiry.comprehension(true).explain(true);
        let answer = inquiry.entails(&turtle(conclusion)).unwrap();
        assert_eq!(answer.verdict, Entailment::Entailed);
        for proof in answer.proofs.clone() {
            assert_prints(&proof);
        }
        answer
    })
}

fn assert_prints(proof: &Proof) {
    let steps = proof.steps().len();
    assert!(proof.to_string().contains("  ["));
    assert_eq!(proof.to_json().matches("\"reason\":").count(), steps);
    assert_eq!(proof.to_dot().matches(" [label=").count(), steps);
    assert_eq!(format!("{proof:?}").matches("Step {").count(), steps);
}

fn steps_by(answer: &Answer<Entailment>, is_counted: impl Fn(&Reason) -> bool) -> usize {
    let steps = answer.proofs.iter().flat_map(Proof::steps);
    steps.filter(|step| is_counted(&step.reason)).count()
}

fn uses_of(answer: &Answer<Entailment>, rule: &str) -> usize {
    steps_by(answer, |reason| *reason == Reason::Rule(rule.to_owned()))
}

#[test]
fn a_deep_expression_in_the_premise_is_taken_apart() {
    // No fact of the closure names a member of `:End`, so each level needs a witness.
    let answer = prove(&format!(":x a _:e0 . {}", nest(DEPTH)), "[] a :End");
    let is_witness = |reason: &Reason| matches!(reason, Reason::Witnesses(_));
    assert!(steps_by(&answer, is_witness) >= DEPTH);
}

#[test]
fn a_deep_expression_in_the_conclusion_is_comprehended() {
    let premise = ":x a :End ; :p :x . :End a owl:Class .";
    let answer = prove(premise, &nest(DEPTH));
    assert_eq!(uses_of(&answer, "comprehension"), DEPTH);
}

#[test]
fn a_long_path_of_blank_nodes_is_matched() {
    let path = repeated(DEPTH, |n, next| format!("_:b{n} :p _:b{next} .\n"));
    let answer = prove(":x :p :x", &path);
    assert_eq!(uses_of(&answer, "instance"), 1);
}

#[test]
fn a_long_list_is_split_into_its_cases() {
    let members = repeated(DEPTH, |n, _| format!(":C{n} "));
    let empty = repeated(DEPTH - 1, |_, n| format!(":C{n} owl:disjointWith :D .\n"));
    let premise = format!(":x a :D, [ owl:unionOf ({members}) ] . {empty}");
    let answer = prove(&premise, ":x a :C0");
    assert!(steps_by(&answer, |it| matches!(it, Reason::Input(_))) > 2 * DEPTH);
}

#[test]
fn a_long_chain_of_inferences_under_an_assumption_is_recorded() {
    let links = repeated(DEPTH, |n, next| format!(":n{n} :p :n{next} .\n"));
    let premise = format!(
        ":C owl:onProperty :p ; owl:allValuesFrom :C . :a a :C . :b a :C .
         :n0 a [ owl:oneOf (:a :b) ] . {links}"
    );
    let answer = prove(&premise, &format!(":n{DEPTH} a :C"));
    assert!(uses_of(&answer, "cls-avf") >= DEPTH);
}

#[cfg(feature = "rdf-12")]
#[test]
fn a_proof_prints_the_deepest_triple_term_that_is_read() {
    let term = format!("{} :o {}", "<<( :s :p ".repeat(64), ")>> ".repeat(64));
    let premise = format!(":x a [ owl:oneOf (:a :b) ] . :a :p {term} . :b :p {term} .");
    let answer = prove(&premise, &format!(":x :p {term}"));
    assert!(uses_of(&answer, "equality") > 0);
}

#[test]
fn a_pair_with_a_long_list_is_balanced() {
    // The Direct Semantics limits the depth of a nest, but not that of a list.
    let members = repeated(DEPTH, |n, _| format!(":i{n} "));
    let declarations = ":p a owl:ObjectProperty . :End a owl:Class . :A a owl:Class .";
    let premise = format!("{declarations} :A rdfs:subClassOf owl:Nothing .");
    let conclusion = format!(
        "{declarations} {} :A rdfs:subClassOf _:e0, [ a owl:Class ; owl:oneOf ({members}) ] .",
        nest(190)
    );
    on_small_stacks(|| {
        let reasoner = Reasoner::new(turtle(&premise)).timeout(AMPLE);
        let comparison = reasoner.correspond(&turtle(&conclusion), true).unwrap();
        assert_eq!(comparison.verdict, Correspondence::Holds);
        let (balanced_premise, _) = comparison.pair.unwrap();
        assert!(balanced_premise.len() > 2 * DEPTH);
        let balanced = comparison.balanced.unwrap();
        assert_eq!(balanced.verdict, Entailment::Entailed);
        for proof in &balanced.proofs {
            assert_prints(proof);
        }
    });
}
