//! `named(?x)` and the other built-in helpers hold of the terms of the graph and the rules alone.

use owlfull::oxrdf::NamedNode;
use owlfull::{Dataset, Entailment, Reasoner, Rules, Ruleset, Syntax};

use crate::{PREFIX, derived, triples, turtle};

const RULES: &str = "rule name { named(?x) } => { :all :names ?x }
    rule value { literal(?v) } => { :all :values ?v }
    rule flaw { illTyped(?v) } => { :all :flaws ?v }
    rule member { membershipProperty(?p) } => { :all :members ?p }";

fn reasoner(dataset: Dataset, ruleset: Ruleset) -> Reasoner {
    let rules = Rules::parse("helpers", format!("{PREFIX}{RULES}")).unwrap();
    Reasoner::new(dataset).ruleset(ruleset).rules(rules)
}

#[test]
fn the_name_of_a_graph_is_no_term_of_it() {
    let quads = Dataset::parse("<urn:s> <urn:p> <urn:o> <urn:source> .", Syntax::NQuads).unwrap();
    let target = NamedNode::new("urn:target").unwrap();
    let listed = derived(
        reasoner(quads, Ruleset::None)
            .graph(target)
            .materialize()
            .unwrap(),
    );
    assert!(listed.contains("<all> <names> <urn:o>"));
    assert!(
        !listed
            .iter()
            .any(|line| line.contains("urn:source") || line.contains("urn:target"))
    );
}

#[test]
fn a_term_is_forgotten_with_its_last_triple_and_comes_back_with_the_next() {
    let kept = ":a :p :b, \"kept\" .";
    let passing = ":a :q :gone, \"gone\", \"x\"^^xsd:int ; rdf:_7 :b . :c :p :b .";
    for ruleset in [Ruleset::None, Ruleset::Rdfs, Ruleset::Rl, Ruleset::Full] {
        let fresh = |text: &str| derived(reasoner(turtle(text), ruleset).materialize().unwrap());
        let mut live = reasoner(turtle(&format!("{kept} {passing}")), ruleset);
        let whole = derived(live.materialize().unwrap());
        assert!(
            whole.contains("<all> <names> <gone>") && whole.contains("<all> <values> \"gone\"")
        );

        let changes = live.remove(&triples(passing)).unwrap();
        assert_eq!(
            derived(live.materialize().unwrap()),
            fresh(kept),
            "{ruleset}"
        );
        assert_eq!(
            changes.removed.len(),
            whole.len() - fresh(kept).len(),
            "{ruleset}"
        );
        assert_eq!(
            live.materialize().unwrap().report().clash_count,
            0,
            "{ruleset}"
        );
        live.insert(&triples(passing)).unwrap();
        assert_eq!(derived(live.materialize().unwrap()), whole, "{ruleset}");
    }
}

#[test]
fn a_removed_spelling_is_not_written() {
    let mut live = reasoner(turtle(":a :p 007 . :b :p 7 ."), Ruleset::Rl);
    live.remove(&triples(":a :p 007 .")).unwrap();
    let listed = derived(live.materialize().unwrap());
    assert!(
        listed
            .iter()
            .any(|line| line.starts_with("<all> <values> \"7\""))
    );
    assert!(
        !listed.iter().any(|line| line.contains("007")),
        "{listed:?}"
    );
}

#[test]
fn asking_about_a_name_does_not_put_it_in_the_graph() {
    let mut live = reasoner(turtle(":a :p :b ."), Ruleset::Rl);
    for _ in ["without a closure", "with one"] {
        let verdict = |text| live.explain(&turtle(text)).unwrap().verdict;
        assert_eq!(verdict(":all :names :b"), Entailment::Entailed);
        assert_eq!(verdict(":all :names :stranger"), Entailment::NotDerived);
        live.materialize().unwrap();
    }
}
