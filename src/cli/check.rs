//! `owlfull check`: looks for a contradiction.

use std::mem::ManuallyDrop;
use std::path::PathBuf;

use owlfull::{Consistency, Semantics};

use super::answers::{ProofOptions, SemanticsOptions, unknown};
use super::context::{Context, grouped};
use super::direct;
use super::failure::{Failure, Status};
use super::input::InputOptions;
use super::rule_options::UserRuleOptions;
use super::stores::StoreOptions;
use super::summary::warn_of_misspellings;

const EXAMPLES: &str = "Examples:
  owlfull check data.nt ontology.ttl
  owlfull check ontology.ttl --deep --timeout 60
  owlfull check ontology.owl --semantics direct --explain
  owlfull check --endpoint http://localhost:7878";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// RDF files, compressed or not; - is standard input
    #[arg(required_unless_present = "graph_store", value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Add the prover to the closure; a procedure that is complete needs none
    #[arg(long)]
    deep: bool,
    /// Under direct: give the axioms behind the answer. The other semantics always give proofs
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

pub fn run(
    Arguments {
        files,
        deep,
        explain,
        proofs,
        under,
        rules,
        store,
        input,
    }: Arguments,
    context: &Context,
) -> Result<Status, Failure> {
    let rules = under.read_rules(&rules)?;
    let dataset = input.load(&files, context)?;
    let reasoner = store.reasoner(dataset, &input, context)?;
    let reasoner = ManuallyDrop::new(under.with_rules(rules, reasoner, context));
    let inquiry = under.inquiry(&reasoner, context)?;
    if under.semantics == Semantics::Direct {
        let ontology = direct::ontology(&reasoner, under.strict, context)?;
        let ontology = under.justifying.set_on(ontology, explain);
        return direct::check(&ontology, &under.justifying, context);
    }
    warn_of_misspellings(reasoner.dataset(), context);
    let answer = inquiry.deep(deep).explain(true).check()?;
    let (count, shown) = (answer.clashes, answer.proofs.len() as u64);
    let (status, remark) = match &answer.verdict {
        Consistency::Unknown(limit) => return Ok(unknown(limit, &answer, context)),
        Consistency::Inconsistent if count > shown => (
            Status::No,
            Some(format!("{shown} of the {} clashes found:", grouped(count))),
        ),
        Consistency::Inconsistent => (Status::No, None),
        _ => (Status::Yes, None),
    };
    proofs
        .print(&answer, remark.into_iter().collect(), context)
        .map(|()| status)
}
