//! The prover's tests. Every proof that they see is replayed by the checker.

mod cancellation;
mod cases;
mod large_schemas;
mod models;
mod pigeons;
mod suites;

use std::time::Duration;

use crate::proof::tests::checker::Checker;
use crate::{Consistency, Dataset, Entailment, Inquiry, Loader, Reasoner, Semantics, Syntax};

/// Turtle with the usual prefixes, and `:` for a namespace of examples. The last dot is optional.
pub(crate) fn turtle(text: &str) -> Dataset {
    let declared = Loader::new()
        .syntax(Syntax::Turtle)
        .read("prefix", &b"@prefix : <http://example.org/> ."[..]);
    declared
        .unwrap()
        .finish()
        .unwrap()
        .parse_snippet("test", text)
        .unwrap_or_else(|error| panic!("{text}: {error}"))
}

/// A question, which with no conclusion is whether the premise is inconsistent.
struct Question<'a> {
    premise: &'a Dataset,
    conclusion: Option<&'a Dataset>,
    semantics: Semantics,
    comprehension: bool,
    seconds: u64,
}

impl Question<'_> {
    /// The verdict, with `Entailed` for inconsistent. A proof that the checker refuses is an error.
    fn ask(&self, adjust: impl Fn(Inquiry<'_>) -> Inquiry<'_>) -> Result<Entailment, String> {
        self.put_to(adjust(self.reasoner().under(self.semantics)))
    }

    /// The same, of a closure that was computed before the question and has kept no history.
    fn ask_of_snapshot(&self) -> Result<Entailment, String> {
        self.put_to(self.reasoner().snapshot().unwrap().under(self.semantics))
    }

    fn reasoner(&self) -> Reasoner {
        Reasoner::new(self.premise.clone()).timeout(Duration::from_secs(self.seconds))
    }

    fn put_to(&self, inquiry: Inquiry<'_>) -> Result<Entailment, String> {
        let inquiry = inquiry
            .tableau(false)
            .explain(true)
            .deep(true)
            .comprehension(self.comprehension);
        let (verdict, proofs) = match self.conclusion {
            Some(conclusion) => inquiry
                .entails(conclusion)
                .map(|answer| (answer.verdict, answer.proofs))
                .unwrap(),
            None => {
                let answer = inquiry.check().unwrap();
                let verdict = match answer.verdict {
                    Consistency::Inconsistent => Entailment::Entailed,
                    Consistency::Consistent => Entailment::NotEntailed,
                    Consistency::NoContradiction => Entailment::NotDerived,
                    Consistency::Unknown(limit) => Entailment::Unknown(limit),
                };
                (verdict, answer.proofs)
            }
        };
        if verdict == Entailment::Entailed {
            self.checker().accept(&proofs, self.conclusion)?;
        }
        Ok(verdict)
    }

    fn checker(&self) -> Checker {
        let mut checker = Checker::new(self.premise, self.semantics);
        checker.allows_comprehension = self.comprehension;
        checker
    }
}

#[test]
fn a_search_that_is_cut_off_names_the_limit() {
    let text = pigeons::too_many_pigeons();
    let question = Question {
        premise: &turtle(&text),
        conclusion: None,
        semantics: Semantics::RdfBased,
        comprehension: false,
        seconds: 1,
    };
    assert_eq!(
        question.ask(|inquiry| inquiry),
        Ok(Entailment::Unknown(crate::Limit::Time(
            Duration::from_secs(1)
        )))
    );
}

#[test]
fn one_contradiction_proves_each_part_of_a_conclusion() {
    let premise =
        turtle(":x a [ owl:onProperty :p ; owl:minCardinality 300 ] . :p rdfs:range xsd:byte .");
    let conclusion = turtle(":teapot a :Planet . :p rdfs:range xsd:byte . [] :orbits :teapot .");
    let question = Question {
        premise: &premise,
        conclusion: Some(&conclusion),
        semantics: Semantics::RdfBased,
        comprehension: false,
        seconds: 30,
    };
    assert_eq!(question.ask(|inquiry| inquiry), Ok(Entailment::Entailed));
}

#[test]
fn a_premise_is_not_blamed_for_what_comprehension_contradicts() {
    // No restriction exists here, though comprehension says that one does.
    let reasoner = Reasoner::new(turtle(
        "owl:hasSelf rdfs:domain owl:Nothing . :p a rdf:Property .",
    ));
    let conclusion = turtle(":x a [ owl:onProperty :p ; owl:hasSelf true ]");
    let answer = reasoner
        .under(Semantics::RdfBased)
        .tableau(false)
        .comprehension(true)
        .entails(&conclusion)
        .unwrap();
    assert_eq!((answer.verdict, answer.clashes), (Entailment::Entailed, 0));
}

#[test]
fn nothing_is_disproved_while_the_input_has_gaps() {
    let mut premise = turtle(":x a :A");
    premise.gaps.push("a line was skipped".into());
    let (reasoner, whole) = (
        Reasoner::new(premise.clone()),
        Reasoner::new(turtle(":x a :A")),
    );
    for semantics in [Semantics::Simple, Semantics::Rdf, Semantics::Rdfs] {
        assert_eq!(
            reasoner
                .under(semantics)
                .entails(&turtle(":x a :B"))
                .unwrap()
                .verdict,
            Entailment::NotDerived
        );
        assert_eq!(
            reasoner
                .under(semantics)
                .entails(&turtle(":x a :A"))
                .unwrap()
                .verdict,
            Entailment::Entailed
        );
        assert_eq!(
            reasoner.under(semantics).check().unwrap().verdict,
            Consistency::NoContradiction
        );
        assert_eq!(
            whole.under(semantics).entails(&premise).unwrap().verdict,
            Entailment::NotDerived
        );
    }
}

#[test]
fn a_case_split_far_from_the_goal_is_reached() {
    let links: String = (0..1500)
        .map(|n| format!(":n{} :p :n{n} . ", n + 1))
        .collect();
    let schema = ":C owl:onProperty :p ; owl:allValuesFrom :C . :a a :C . :b a :C .
                  :n1500 a [ owl:oneOf (:a :b) ] .";
    let reasoner = Reasoner::new(turtle(&format!(
        "{links} {schema} :a :q :z . :b :q :z . :r owl:propertyChainAxiom (:q) ."
    )));
    let verdict = |goal| {
        reasoner
            .under(Semantics::RdfBased)
            .tableau(false)
            .entails(&turtle(goal))
            .unwrap()
            .verdict
    };
    assert_eq!(verdict(":n0 a :C"), Entailment::Entailed);
    assert_eq!(verdict(":n0 :r :z"), Entailment::NotDerived);
}
