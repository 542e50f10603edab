//! `owlfull classify`: the class hierarchy and the types of individuals, under the Direct
//! Semantics.

use std::path::PathBuf;

use owlfull::dl::{Links, Ontology, Taxonomy};
use owlfull::oxrdf::NamedNode;
use serde_json::{Map, Value, json};

use super::causes::{self, Diagnosis};
use super::context::{Context, grouped};
use super::direct::{self, JustificationOptions};
use super::dl_query::QueryOptions;
use super::failure::{Failure, Status};
use super::gates::{self, Gate};
use super::input::InputOptions;
use super::output::OutputOptions;
use super::scope::ScopeOptions;

const EXAMPLES: &str = "Examples:
  owlfull classify ontology.owl -o inferred.ttl
  owlfull classify ontology.owl data.nt --all -o inferred.nt
  owlfull classify examples/pets.ttl --tree --explain
  owlfull classify edit.owl --with-input --fail-on unsatisfiable,equivalent -o release.owl
  owlfull classify examples/pets.ttl --subclasses-of ':hasPet some :Cat'";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// RDF files, compressed or not; - is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Write every entailed named superclass, superproperty and type, not only the direct ones
    #[arg(long)]
    all: bool,
    /// Write the ontology and its imports as one, with the inferred links in place of redundant ones
    #[arg(long)]
    with_input: bool,
    /// Write only the links that were not asserted
    #[arg(long, conflicts_with = "with_input")]
    inferred_only: bool,
    /// Exit with 1 on any of these: unsatisfiable classes or properties, inferred equivalences of named
    /// classes, missing imports
    #[arg(long, value_name = "KINDS", value_delimiter = ',')]
    fail_on: Vec<Gate>,
    /// Print the hierarchy for reading; RDF is then written only with -o
    #[arg(long)]
    tree: bool,
    /// Give a minimal set of axioms behind each root cause of unsatisfiable classes, or behind an
    /// inconsistency
    #[arg(long)]
    explain: bool,
    /// Explain at most this many root causes
    #[arg(long, value_name = "N", default_value_t = 10)]
    max_causes: usize,
    #[command(flatten)]
    justifying: JustificationOptions,
    /// Refuse input that is not OWL 2 DL, instead of repairing it
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    scope: ScopeOptions,
    #[command(flatten)]
    query: QueryOptions,
    #[command(flatten)]
    output: OutputOptions,
    #[command(flatten)]
    input: InputOptions,
}

pub fn run(arguments: Arguments, context: &Context) -> Result<Status, Failure> {
    arguments.output.check()?;
    let reasoner = context.reasoner(arguments.input.load(&arguments.files, context)?);
    let ontology = direct::ontology(&reasoner, arguments.strict, context)?;
    if let Some(status) = arguments.query.run(&ontology, context)? {
        return Ok(status);
    }
    let ontology = arguments.justifying.set_on(ontology, arguments.explain);
    let explains = arguments.justifying.explains(arguments.explain);
    let notation = arguments.justifying.notation();
    // Standard output holds RDF or a report, never both.
    let is_report = arguments.tree || context.json();
    let has_stdout = is_report || arguments.output.path().is_some();
    let tell = |text: &str| {
        if has_stdout {
            context.print(text)
        } else {
            Ok(()).inspect(|()| context.alert(text))
        }
    };

    let Some(taxonomy) = ontology.classify_with(arguments.scope.options())? else {
        let (reasons, doubts) = if explains {
            let answer = ontology.check()?;
            (answer.justifications, answer.doubts)
        } else {
            Default::default()
        };
        if context.json() {
            let justifications = crate::json::justifications(&reasons);
            context.print(
                json!({"verdict": "inconsistent", "justifications": justifications, "doubts": doubts}),
            )?;
        } else {
            let reasons = direct::justifications_text(&reasons, notation);
            let doubts = String::from_iter(doubts.iter().map(|it| format!("\nincomplete: {it}")));
            tell(&format!("inconsistent{doubts}{reasons}"))?;
        }
        return Ok(Status::No);
    };
    let failed = gates::failed(arguments.fail_on.clone(), reasoner.dataset(), &taxonomy);
    let status = if failed.is_empty() {
        Status::Yes
    } else {
        Status::No
    };
    context.progress.finish_and_clear();
    if !is_report || arguments.output.path().is_some() {
        match write(&taxonomy, &arguments, context) {
            Err(Failure::ClosedPipe) => return Ok(status),
            written => written?,
        }
    }
    if explains {
        // The hierarchy is put in place first, so that nothing which ends the explaining loses it.
        context.drafts.commit()?;
    }
    if context.json() {
        let report = report(&ontology, &taxonomy, arguments.all);
        let mut report = arguments.scope.extend(report, &taxonomy, arguments.all);
        report["failed"] = gates::json(&failed);
        if explains {
            Diagnosis::of(&taxonomy, arguments.max_causes, |_| Ok(()))?.add_to(&mut report);
        }
        context.print(report)?;
    } else {
        if arguments.tree {
            context.print(taxonomy.to_string().trim_end())?;
        }
        if explains {
            let diagnosis = Diagnosis::of(&taxonomy, arguments.max_causes, |cause| {
                tell(&causes::text(cause, notation))
            })?;
            if let Some(summary) = diagnosis.summary() {
                tell(&summary)?;
            }
        }
    }
    for gate in &failed {
        context.alert(gate.text(&ontology));
    }
    for doubt in taxonomy.doubts() {
        context.warn(format_args!("links may be missing: {doubt}"));
    }
    let [satisfiable, unsatisfiable, individuals] = [
        taxonomy.classes(),
        taxonomy.unsatisfiable(),
        taxonomy.individuals(),
    ]
    .map(|names| grouped(names.len() as u64));
    let seconds = context.start.elapsed().as_secs_f64();
    context.note(format_args!(
        "classes: {satisfiable} satisfiable, {unsatisfiable} unsatisfiable; individuals: {individuals}; {seconds:.2} s"
    ));
    Ok(status)
}

/// Writes the RDF.
fn write(taxonomy: &Taxonomy<'_>, arguments: &Arguments, context: &Context) -> Result<(), Failure> {
    let links = if arguments.all {
        Links::All
    } else {
        Links::Direct
    };
    let graph = if arguments.with_input {
        taxonomy.with_input(links)
    } else if arguments.inferred_only {
        taxonomy.inferred_links(links)
    } else if arguments.all {
        taxonomy.all_links()
    } else {
        taxonomy.direct_links()
    }?;
    for warning in graph.warnings() {
        context.warn(warning);
    }
    (arguments.output).write(context, |output| Ok(graph.write(output).map(drop)?))
}

fn report(ontology: &Ontology<'_>, taxonomy: &Taxonomy<'_>, all: bool) -> Value {
    let iris = |names: Vec<NamedNode>| -> Vec<String> {
        names.into_iter().map(NamedNode::into_string).collect()
    };
    let class = |class: NamedNode| {
        let above = if all {
            taxonomy.superclasses(&class)
        } else {
            taxonomy.direct_superclasses(&class)
        };
        let links =
            json!({"superclasses": iris(above), "equivalents": iris(taxonomy.equivalents(&class))});
        (class.into_string(), links)
    };
    let individual = |individual: NamedNode| {
        let types = if all {
            taxonomy.types(&individual)
        } else {
            taxonomy.direct_types(&individual)
        };
        (individual.into_string(), json!(iris(types)))
    };
    json!({
        "verdict": if taxonomy.doubts().is_empty() { "consistent" } else { "no-contradiction" },
        "classes": taxonomy.classes().into_iter().map(class).collect::<Map<_, _>>(),
        "unsatisfiable": iris(taxonomy.unsatisfiable()),
        "types": taxonomy.individuals().into_iter().map(individual).collect::<Map<_, _>>(),
        "doubts": taxonomy.doubts(),
        "justifications": [],
        "departures": direct::departures_json(&ontology.departures()),
    })
}
