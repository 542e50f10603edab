//! `owlfull classify`: the class hierarchy and the types of individuals, under the Direct
//! Semantics.

use std::path::PathBuf;

use owlfull::dl::{Decision, Justification, Ontology, Taxonomy};
use owlfull::oxrdf::NamedNode;
use serde_json::{Map, Value, json};

use super::context::{Context, grouped};
use super::direct;
use super::failure::{Failure, Status};
use super::input::InputOptions;
use super::output::OutputOptions;
use super::scope::ScopeOptions;

const EXAMPLES: &str = "Examples:
  owlfull classify ontology.owl -o inferred.ttl
  owlfull classify ontology.owl data.nt --all -o inferred.nt
  owlfull classify examples/pets.ttl --tree --explain";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// RDF files, compressed or not; - is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Write every entailed named superclass, superproperty and type, not only the direct ones
    #[arg(long)]
    all: bool,
    /// Print the hierarchy for reading; RDF is then written only with -o
    #[arg(long)]
    tree: bool,
    /// Give a minimal set of axioms behind each unsatisfiable class, or behind an inconsistency
    #[arg(long)]
    explain: bool,
    /// Refuse input that is not OWL 2 DL, instead of repairing it
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    scope: ScopeOptions,
    #[command(flatten)]
    output: OutputOptions,
    #[command(flatten)]
    input: InputOptions,
}

pub fn run(arguments: Arguments, context: &Context) -> Result<Status, Failure> {
    arguments.output.check()?;
    let reasoner = context.reasoner(arguments.input.load(&arguments.files, context)?);
    let ontology = direct::ontology(&reasoner, arguments.strict, arguments.explain, context)?;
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
        let reasons = if arguments.explain {
            ontology.check()?.justifications
        } else {
            Vec::new()
        };
        if context.json() {
            context
                .print(json!({"verdict": "inconsistent", "justifications": crate::json::justifications(&reasons)}))?;
        } else {
            tell(&format!(
                "inconsistent{}",
                direct::justifications_text(&reasons)
            ))?;
        }
        return Ok(Status::No);
    };
    let reasons = if arguments.explain {
        explain(&ontology, &taxonomy)?
    } else {
        Vec::new()
    };
    context.progress.finish_and_clear();
    if !is_report || arguments.output.path().is_some() {
        let links = if arguments.all {
            taxonomy.all_links()
        } else {
            taxonomy.direct_links()
        }?;
        arguments
            .output
            .write(context, |output| Ok(links.write(output)?))?;
    }
    if context.json() {
        let report = report(&ontology, &taxonomy, &reasons, arguments.all);
        context.print(arguments.scope.extend(report, &taxonomy, arguments.all))?;
    } else {
        if arguments.tree {
            context.print(taxonomy.to_string().trim_end())?;
        }
        if !reasons.is_empty() {
            tell(&direct::justifications_text(&reasons))?;
        }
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
    Ok(Status::Yes)
}

fn explain(
    ontology: &Ontology<'_>,
    taxonomy: &Taxonomy<'_>,
) -> Result<Vec<Justification>, Failure> {
    let mut reasons = Vec::new();
    for class in taxonomy.unsatisfiable() {
        let answer = ontology.is_satisfiable(class)?;
        if let Decision::Unknown(limit) = answer.verdict {
            return Err(limit.into());
        }
        reasons.extend(answer.justifications);
    }
    Ok(reasons)
}

fn report(
    ontology: &Ontology<'_>,
    taxonomy: &Taxonomy<'_>,
    reasons: &[Justification],
    all: bool,
) -> Value {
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
        "justifications": crate::json::justifications(reasons),
        "departures": direct::departures_json(&ontology.departures()),
    })
}
