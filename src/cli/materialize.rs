//! `owlfull materialize`: writes the input and all that follows from it.

use std::path::PathBuf;
use std::time::Duration;

use owlfull::oxrdf::NamedNode;
use owlfull::{Reasoner, Report, SameAs, Syntax};

use super::context::Context;
use super::failure::{Failure, Status};
use super::input::InputOptions;
use super::output::OutputOptions;
use super::rule_options::RuleOptions;
use super::stores::StoreOptions;
use super::summary::{Summary, warn_of_misspellings};

const EXAMPLES: &str = "Examples:
  owlfull materialize data.nt -o closure.nt
  owlfull materialize dump.nt.zst --schema ontology.ttl --inferred-only -o new.nt.zst
  owlfull materialize data.trig --graph http://example.org/inferred -o all.trig
  owlfull materialize data.ttl --ruleset rdfs --rules mine.rules --to turtle
  owlfull materialize --endpoint http://localhost:7878";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// RDF files, compressed or not; - is standard input
    #[arg(required_unless_present = "graph_store", value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Reason with this file, but leave out what follows from it alone; may be repeated
    #[arg(long, value_name = "FILE")]
    schema: Vec<PathBuf>,
    /// Write only what was not asserted
    #[arg(long)]
    inferred_only: bool,
    /// Write no derived triple that has a blank node
    #[arg(long)]
    named_only: bool,
    /// Also write the derived triples that say nothing, such as x owl:sameAs x
    #[arg(long)]
    tautologies: bool,
    /// Put the derived triples in this named graph
    #[arg(long, value_name = "IRI", value_parser = |iri: &str| NamedNode::new(iri))]
    graph: Option<NamedNode>,
    /// Equal terms: expand (every copy), compact (one name, and links to it) or off (no equality
    /// reasoning)
    #[arg(long, value_name = "MODE", default_value = "expand")]
    same_as: SameAs,
    /// Exit with 1 if the input is inconsistent; the closure is written all the same
    #[arg(long)]
    fail_on_clash: bool,
    /// Stop with exit code 3 if the closure has more triples than this
    #[arg(long, value_name = "N")]
    max_triples: Option<u64>,
    /// Write counts, times, peak memory and the triples of each rule to this file, as JSON
    #[arg(long, value_name = "FILE")]
    stats: Option<PathBuf>,
    #[command(flatten)]
    rules: RuleOptions,
    #[command(flatten)]
    output: OutputOptions,
    #[command(flatten)]
    store: StoreOptions,
    #[command(flatten)]
    input: InputOptions,
}

pub fn run(arguments: Arguments, context: &Context) -> Result<Status, Failure> {
    let with_rules = arguments.rules.read()?;
    let store = arguments.store.open(!arguments.files.is_empty())?;
    arguments.output.check()?;
    let flat_syntax = arguments
        .output
        .named_syntax()
        .filter(|syntax| !syntax.supports_graphs());
    if let Some(syntax) = flat_syntax.filter(|_| arguments.graph.is_some()) {
        return Err(Failure::Refused(format!(
            "{syntax} has no named graphs; with --graph, write nquads, trig or jsonld"
        )));
    }

    let dataset =
        arguments
            .input
            .load_with_schemas(&arguments.files, &arguments.schema, context)?;
    if let Some(syntax) =
        flat_syntax.filter(|_| dataset.has_named_graphs() && !arguments.inferred_only)
    {
        context.warn(format_args!(
            "{syntax} has no named graphs, so their union is written; nquads or trig keeps them"
        ));
    }
    warn_of_misspellings(&dataset, context);
    let load = context.start.elapsed();

    let mut reasoner = with_rules(context.reasoner(dataset)).same_as(arguments.same_as);
    reasoner = arguments
        .graph
        .iter()
        .cloned()
        .fold(reasoner, Reasoner::graph);
    reasoner = arguments
        .max_triples
        .into_iter()
        .fold(reasoner, Reasoner::max_triples);
    let summary = match store {
        Some(store) => {
            let scope = arguments
                .store
                .scope()
                .named_only(arguments.named_only)
                .tautologies(arguments.tautologies);
            let outcome = store.materialize(reasoner, &scope)?;
            let phases = vec![("load", load), ("store", context.start.elapsed() - load)];
            Summary {
                report: outcome.report.clone(),
                derived: outcome.inferred,
                written: outcome.added,
                phases,
                stored: Some(outcome),
            }
        }
        None => match write(reasoner, load, &arguments, context)? {
            Writing::Done(summary) => summary,
            Writing::PipeClosed(report) => return Ok(arguments.status(&report)),
        },
    };
    context.progress.finish_and_clear();
    summary.show(context);
    if let Some(path) = &arguments.stats {
        context
            .drafts
            .write(path, &format!("{:#}\n", summary.json()))?;
    }
    Ok(arguments.status(&summary.report))
}

impl Arguments {
    fn status(&self, report: &Report) -> Status {
        if self.fail_on_clash && report.clash_count > 0 {
            Status::No
        } else {
            Status::Yes
        }
    }
}

/// How the writing of a closure ended.
#[allow(clippy::large_enum_variant, reason = "a run makes one")]
enum Writing {
    Done(Summary),
    /// There are no counts to sum up, but the clashes are known.
    PipeClosed(Report),
}

fn write(
    reasoner: Reasoner,
    load: Duration,
    arguments: &Arguments,
    context: &Context,
) -> Result<Writing, Failure> {
    // The process ends with the command, and freeing a large closure piece by piece would only
    // delay that.
    let mut reasoner = std::mem::ManuallyDrop::new(reasoner);
    let closure = reasoner
        .materialize()?
        .inferred_only(arguments.inferred_only);
    let closure = closure
        .named_only(arguments.named_only)
        .tautologies(arguments.tautologies);
    let report = closure.report();
    let reason = context.start.elapsed() - load;

    // N-Quads is N-Triples, byte for byte, until a statement has a graph to keep.
    let syntax = arguments.output.named_syntax().unwrap_or(Syntax::NQuads);
    match arguments.output.path() {
        Some(_) => context.phase("writing", "{spinner} {prefix}"),
        None => context.progress.finish_and_clear(),
    }
    let written = match arguments
        .output
        .write(context, |output| Ok(closure.write(output.syntax(syntax))?))
    {
        Err(Failure::ClosedPipe) => return Ok(Writing::PipeClosed(report)),
        written => written?,
    };
    let phases = vec![
        ("load", load),
        ("reason", reason),
        ("write", context.start.elapsed() - load - reason),
    ];
    let (derived, written) = (written.derived, written.asserted + written.derived);
    Ok(Writing::Done(Summary {
        report,
        derived,
        written,
        phases,
        stored: None,
    }))
}
