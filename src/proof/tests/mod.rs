//! How proofs print, and that the checker refuses wrong ones.

pub(crate) mod checker;

use oxrdf::NamedNode;

use self::checker::Checker;
use crate::prover::tests::turtle;
use crate::{Proof, Reason, Reasoner, Ruleset, Semantics, Statement, Step};

fn proof(premise: &str, goal: &str, ruleset: Ruleset) -> Proof {
    Reasoner::new(turtle(premise))
        .ruleset(ruleset)
        .explain(&turtle(goal))
        .unwrap()
        .proofs
        .remove(0)
}

#[test]
fn a_tree_has_names_labels_lists_and_sources() {
    let premise = r#":U owl:unionOf (:A :B) .
                     :n1 a :B ; rdfs:label "Tom"@de, "Thomas"@en . :B rdfs:label "b" ."#;
    let expected = r#":n1 ("Thomas") a :U  [cls-uni]
├─ :U owl:unionOf _:"#;
    let text = proof(premise, ":n1 a :U", Ruleset::Rl).to_string();
    assert!(text.starts_with(expected), "{text}");
    assert!(text.contains(" is the list (:A :B)  [in test]\n"), "{text}");
    assert!(
        text.ends_with(r#"└─ :n1 ("Thomas") a :B  [in test]"#),
        "{text}"
    );
}

#[test]
fn hostile_terms_are_escaped_in_every_form() {
    let text = r#""a\u001B[2J\u202E\"];\n&lt;\\""#;
    let premise = format!(":p rdfs:subPropertyOf :q . :x :p {text} ; rdfs:label {text} .");
    let proof = proof(&premise, &format!(":x :q {text}"), Ruleset::Rl);
    for output in [
        proof.to_string(),
        proof.to_json(),
        proof.to_dot(),
        proof.conclusion().statement.to_string(),
    ] {
        assert!(!output.contains(['\u{1b}', '\u{202e}']), "{output}");
    }
    let json: serde_json::Value = serde_json::from_str(&proof.to_json()).unwrap();
    assert_eq!(json["steps"][2]["rule"], "prp-spo1");
    assert_eq!(json["steps"][2]["premises"], serde_json::json!([0, 1]));
    for line in proof
        .to_dot()
        .lines()
        .filter(|line| line.contains("label="))
    {
        assert_eq!(
            line.replace(r"\\", "")
                .replace(r#"\""#, "")
                .matches('"')
                .count(),
            2,
            "{line}"
        );
        assert!(!line.contains("&lt;"));
    }
}

#[test]
fn a_deep_proof_prints_on_a_small_stack_in_short_lines() {
    const LINKS: usize = 3000;
    let links: String = (0..LINKS)
        .map(|n| format!(":n{n} :p :n{} . ", n + 1))
        .collect();
    let premise = format!(":C owl:allValuesFrom :C ; owl:onProperty :p . :n0 a :C . {links}");
    let work = move || {
        let proof = proof(&premise, &format!(":n{LINKS} a :C"), Ruleset::Rl);
        assert!(
            proof.steps().len() > 2 * LINKS
                && proof.to_dot().len() > LINKS
                && proof.to_json().len() > LINKS
        );
        let text = proof.to_string();
        assert!(text.lines().all(|line| line.chars().count() < 100));
        assert!(text.contains(":n0 a :C  [in test]"));
    };
    std::thread::Builder::new()
        .stack_size(512 << 10)
        .spawn(work)
        .unwrap()
        .join()
        .unwrap();
}

#[test]
fn the_checker_takes_only_a_stated_pair_for_a_facet() {
    let restriction = ":D owl:onDatatype xsd:int ; owl:withRestrictions :list .
                       :list rdf:first :m ; rdf:rest () .";
    let stated = format!("{restriction} :m :f :v .");
    let proof = proof(&stated, ":v a rdfs:Literal", Ruleset::Full);
    let check =
        |premise: &str| Checker::new(&turtle(premise), Semantics::RdfBased).check(proof.steps());
    assert_eq!(check(&stated), Ok(()));
    for other_pair in [":m xsd:minInclusive 0", ":m :g :w"] {
        let fault = check(&format!("{stated} {other_pair}")).unwrap_err();
        assert!(fault.contains("facet-pair"), "{fault}");
    }
}

#[test]
fn the_checker_refuses_each_corruption_of_each_step() {
    let premise = ":x a [ owl:onProperty :p ; owl:someValuesFrom [ owl:unionOf (:A :B) ] ],
                        [ owl:onProperty :p ; owl:allValuesFrom [ owl:oneOf (:a :b) ] ] .
                   :a :q :c . :b :q :c .
                   :R owl:onProperty :p ;
                      owl:someValuesFrom [ owl:onProperty :q ; owl:hasValue :c ] .
                   :p rdfs:subPropertyOf :r . :s owl:propertyChainAxiom (:r :q) .";
    let proof = proof(premise, ":x :s :c", Ruleset::Full);
    let (steps, mut checker) = (
        proof.steps(),
        Checker::new(&turtle(premise), Semantics::RdfBased),
    );
    assert!(
        steps
            .iter()
            .any(|step| matches!(step.reason, Reason::Witnesses(_))),
        "{proof}"
    );
    assert_eq!(
        checker.accept(std::slice::from_ref(&proof), Some(&turtle(":x :s :c"))),
        Ok(())
    );
    assert!(
        checker
            .accept(std::slice::from_ref(&proof), Some(&turtle(":x :s :a")))
            .is_err()
    );
    let stranger = || NamedNode::new_unchecked("http://example.org/stranger").into();
    let corruptions: [&dyn Fn(&mut Step); 5] = [
        &|step| step.statement = Statement::Triple([stranger(), stranger(), stranger()]),
        &|step| step.statement = step.statement.clone().negated(),
        &|step| step.reason = Reason::Rule("cls-com".into()),
        &|step| step.reason = Reason::Input("elsewhere".into()),
        &|step| step.premises.clear(),
    ];
    for (position, corrupt) in
        (0..steps.len()).flat_map(|position| corruptions.map(|corrupt| (position, corrupt)))
    {
        let mut wrong = steps.to_vec();
        corrupt(&mut wrong[position]);
        assert!(
            wrong == steps || checker.check(&wrong).is_err(),
            "{:?} passed",
            wrong[position]
        );
    }
}
