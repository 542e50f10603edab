//! `owlfull profile`: whether the input is OWL 2 DL, EL, QL or RL, and what keeps it out.

use std::fmt::Write;
use std::path::PathBuf;

use owlfull::dl::{Decision, Departure, Profile, Restriction};
use serde_json::{Map, json};

use super::context::{Context, grouped};
use super::direct;
use super::failure::{Failure, Status};
use super::input::InputOptions;

/// How many violations of one restriction are listed without `--all`.
const SHOWN: usize = 3;

const EXAMPLES: &str = "Examples:
  owlfull profile ontology.owl
  owlfull profile ontology.owl --only el --all";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// RDF files, compressed or not; - is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Check only dl, el, ql or rl, and exit with 1 if the input is outside it [default: check all,
    /// exit by dl]
    #[arg(long, value_name = "PROFILE", value_parser = profile)]
    only: Option<Profile>,
    /// List every violation with all its triples, not only the first few
    #[arg(long)]
    all: bool,
    /// Print the axioms that were read, in the functional-style syntax, instead of the report
    #[arg(long, conflicts_with_all = ["only", "all"])]
    axioms: bool,
    #[command(flatten)]
    input: InputOptions,
}

fn profile(name: &str) -> Result<Profile, &'static str> {
    Profile::ALL
        .into_iter()
        .find(|profile| profile.to_string().eq_ignore_ascii_case(name))
        .ok_or("choose dl, el, ql or rl")
}

pub fn run(arguments: Arguments, context: &Context) -> Result<Status, Failure> {
    let reasoner = context.reasoner(arguments.input.load(&arguments.files, context)?);
    if arguments.axioms {
        let axioms: Vec<String> = direct::ontology(&reasoner, false, context)?
            .axioms()
            .map(|axiom| axiom.to_string())
            .collect();
        context.print(if context.json() {
            json!({"axioms": axioms}).to_string()
        } else {
            axioms.join("\n")
        })?;
        return Ok(Status::Yes);
    }
    let ontology = reasoner.direct()?;
    let profiles = arguments
        .only
        .map_or(Profile::ALL.to_vec(), |profile| vec![profile]);
    let results: Vec<_> = profiles
        .iter()
        .map(|&profile| {
            (
                profile,
                ontology.is_in(profile),
                ontology.violations(profile),
            )
        })
        .collect();
    let mut notes = ontology.departures();
    notes.retain(|departure| {
        matches!(
            departure.restriction,
            Restriction::OldForm | Restriction::Capacity
        )
    });

    if context.json() {
        let entry = |(profile, verdict, violations): &(Profile, Decision, Vec<Departure>)| {
            (
                profile.to_string(),
                json!({"verdict": verdict.to_string(), "violations": direct::departures_json(violations)}),
            )
        };
        let profiles: Map<_, _> = results.iter().map(entry).collect();
        context.print(
            json!({"profiles": profiles, "notes": direct::departures_json(&notes), "gaps": reasoner.dataset().gaps()}),
        )?;
    } else {
        let mut text = String::new();
        for (profile, verdict, violations) in &results {
            _ = match violations.len() {
                0 => writeln!(text, "{profile} {verdict}"),
                1 => writeln!(text, "{profile} {verdict} (1 violation)"),
                count => writeln!(
                    text,
                    "{profile} {verdict} ({} violations)",
                    grouped(count as u64)
                ),
            };
        }
        for (index, (profile, _, violations)) in results.iter().enumerate() {
            // Those of DL hold of each profile, and are listed once.
            let own = violations
                .iter()
                .filter(|violation| index == 0 || violation.restriction == Restriction::Grammar);
            list(
                &mut text,
                &format!("Outside OWL 2 {profile}:"),
                own.collect(),
                arguments.all,
            );
        }
        list(
            &mut text,
            "No violations, but of note:",
            notes.iter().collect(),
            arguments.all,
        );
        for gap in reasoner.dataset().gaps() {
            _ = write!(text, "\nincomplete: {}", owlfull::printable(gap));
        }
        context.print(text.trim_end())?;
    }
    let (_, decision, _) = &results[0];
    Ok(match decision {
        Decision::Yes => Status::Yes,
        Decision::Unknown(_) => Status::Limit,
        _ => Status::No,
    })
}

fn list(text: &mut String, title: &str, mut departures: Vec<&Departure>, all: bool) {
    if !departures.is_empty() {
        _ = writeln!(text, "\n{title}");
    }
    departures.sort_by_key(|departure| departure.restriction);
    for alike in departures.chunk_by(|a, b| a.restriction == b.restriction) {
        let (shown, rest) = alike.split_at(if all {
            alike.len()
        } else {
            alike.len().min(SHOWN)
        });
        for departure in shown {
            let is_grammar = departure.restriction == Restriction::Grammar;
            let treatment = if is_grammar {
                String::new()
            } else {
                format!(" [{}]", departure.treatment)
            };
            _ = writeln!(
                text,
                "  {departure}{treatment}{}",
                direct::triples(departure, all)
            );
        }
        if let Some(first) = rest.first() {
            _ = writeln!(
                text,
                "  {}: {} more; --all lists them",
                first.restriction,
                grouped(rest.len() as u64)
            );
        }
    }
}
