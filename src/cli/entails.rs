//! `owlfull entails`: whether a conclusion follows from a premise.

use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use owlfull::Semantics;

use super::answers::{ProofOptions, SemanticsOptions};
use super::context::Context;
use super::direct;
use super::failure::{Failure, Status};
use super::input::InputOptions;
use super::rule_options::UserRuleOptions;
use super::stores::StoreOptions;
use super::summary::warn_of_misspellings;

const EXAMPLES: &str = "Examples:
  owlfull entails pets.ttl --that ':tom a :Cat' --explain
  owlfull entails old.ttl new.ttl --both-ways --semantics rdfs
  owlfull entails pets.ttl --that ':Cat rdfs:subClassOf [ owl:complementOf :Dog ]' --comprehension";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// An RDF file; - is standard input. With a store it is optional
    #[arg(required_unless_present = "graph_store")]
    premise: Option<PathBuf>,
    /// An RDF file, whose blank nodes stand for anything
    #[arg(required_unless_present_any = ["that", "graph_store"])]
    conclusion: Option<PathBuf>,
    /// The conclusion as Turtle, with the premise's prefixes in scope
    #[arg(long, value_name = "TURTLE", conflicts_with = "conclusion")]
    that: Option<String>,
    /// Test equivalence
    #[arg(long)]
    both_ways: bool,
    /// Under rdf-based: assume that the lists and expressions of the conclusion exist
    #[arg(long)]
    comprehension: bool,
    /// Give the proof; under direct, the axioms behind the answer
    #[arg(long)]
    explain: bool,
    #[command(flatten)]
    proofs: ProofOptions,
    #[command(flatten)]
    under: SemanticsOptions,
    #[command(flatten)]
    rules: UserRuleOptions,
    #[command(flatten)]
    store: StoreOptions,
    #[command(flatten)]
    input: InputOptions,
}

pub fn run(arguments: Arguments, context: &Context) -> Result<Status, Failure> {
    let Arguments {
        premise,
        conclusion,
        that,
        both_ways,
        comprehension,
        explain,
        proofs,
        under,
        rules,
        store,
        input,
    } = arguments;
    let rules = under.read_rules(&rules)?;
    // Beside a store, a lone file is the conclusion.
    let (premise, conclusion) = match (premise, conclusion, &that) {
        (Some(only), None, None) if store.is_given() => (None, Some(only)),
        (None, None, None) => {
            return Err(Failure::Refused(
                "give the conclusion as a file, or with --that".into(),
            ));
        }
        (premise, conclusion, _) => (premise, conclusion),
    };
    if premise.as_deref() == Some(Path::new("-")) && conclusion == premise {
        return Err(Failure::Refused(
            "standard input can be the premise or the conclusion, not both".into(),
        ));
    }
    // The conclusion is the smaller, so a mistake in it shows before a long load.
    let conclusion = conclusion
        .map(|path| input.load(&[path], context))
        .transpose()?;
    let dataset = input.load(premise.as_slice(), context)?;
    let reasoner = store.reasoner(dataset, &input, context)?;
    let reasoner = ManuallyDrop::new(under.with_rules(rules, reasoner, context));
    let conclusion = match conclusion {
        Some(conclusion) => conclusion,
        None => reasoner
            .dataset()
            .parse_snippet("--that", &that.unwrap_or_default())?,
    };
    let inquiry = under.inquiry(&reasoner, context)?;
    if under.semantics == Semantics::Direct {
        let ontology = direct::ontology(&reasoner, under.strict, context)?;
        let ontology = under.justifying.set_on(ontology, explain);
        return direct::entails(
            &ontology,
            &conclusion,
            both_ways,
            &under.justifying,
            context,
        );
    }
    warn_of_misspellings(reasoner.dataset(), context);
    warn_of_misspellings(&conclusion, context);
    let inquiry = inquiry
        .comprehension(comprehension)
        .explain(explain || proofs.dot.is_some());
    let answer = if both_ways {
        inquiry.is_equivalent_to(&conclusion)
    } else {
        inquiry.entails(&conclusion)
    }?;
    proofs.print_entailment(&answer, true, context)
}
