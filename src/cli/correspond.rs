//! `owlfull correspond`: one entailment under both semantics, as given and balanced.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use owlfull::{
    Answer, Change, Comparison, Correspondence, Entailment, Imbalance, Output, Semantics,
};
use serde_json::{Value, json};

use super::context::{Context, grouped};
use super::direct;
use super::failure::{Failure, Status};
use super::input::InputOptions;

/// How many reasons, and how many triples of one change, are shown. `--json` has them all.
const SHOWN: usize = 12;

const EXAMPLES: &str = "Examples:
  owlfull correspond examples/correspondence/premise.ttl examples/correspondence/conclusion.ttl
  owlfull correspond premise.owl conclusion.owl --emit balanced --explain";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// An OWL 2 DL ontology in RDF; - is standard input
    premise: PathBuf,
    /// Another
    conclusion: PathBuf,
    /// Write the balanced pair to premise.ttl and conclusion.ttl in this folder
    #[arg(long, value_name = "DIR")]
    emit: Option<PathBuf>,
    /// Give the axioms behind the Direct entailment, and the proof of the RDF-Based one
    #[arg(long)]
    explain: bool,
    #[command(flatten)]
    input: InputOptions,
}

pub fn run(
    Arguments {
        premise,
        conclusion,
        emit,
        explain,
        input,
    }: Arguments,
    context: &Context,
) -> Result<Status, Failure> {
    if premise == Path::new("-") && conclusion == premise {
        return Err(Failure::Refused(
            "standard input can be the premise or the conclusion, not both".into(),
        ));
    }
    let targets = emit
        .iter()
        .flat_map(|folder| ["premise.ttl", "conclusion.ttl"].map(|name| folder.join(name)));
    let targets: Vec<PathBuf> = targets.collect();
    let inputs: Vec<PathBuf> = [&premise, &conclusion]
        .iter()
        .filter_map(|path| path.canonicalize().ok())
        .collect();
    if let Some(target) = targets.iter().find(|target| {
        target
            .canonicalize()
            .is_ok_and(|path| inputs.contains(&path))
    }) {
        let name = owlfull::printable(&target.to_string_lossy()).into_owned();
        return Err(Failure::Refused(format!(
            "--emit would replace the input {name}; choose another folder"
        )));
    }
    let conclusion = input.load(&[conclusion], context)?;
    let comparison = context
        .reasoner(input.load(&[premise], context)?)
        .correspond(&conclusion, explain)?;
    if let Some((folder, (premise, conclusion))) = emit.zip(comparison.pair.as_ref()) {
        std::fs::create_dir_all(&folder).map_err(|error| Failure::io(folder.display(), &error))?;
        for (dataset, target) in [premise, conclusion].into_iter().zip(targets) {
            dataset.write(Output::path(target))?;
        }
    }
    context.print(if context.json() {
        report(&comparison).to_string()
    } else {
        text(&comparison)
    })?;
    Ok(match comparison.verdict {
        Correspondence::Holds | Correspondence::Vacuous => Status::Yes,
        Correspondence::Unknown(..) => Status::Limit,
        _ => Status::No,
    })
}

fn shortfall(verdict: &Correspondence) -> Option<String> {
    let Correspondence::Unknown(semantics, limit) = verdict else {
        return None;
    };
    let side = if *semantics == Semantics::Direct {
        "the tableau did not decide the Direct entailment"
    } else {
        "the prover did not prove the balanced pair"
    };
    Some(if limit.is_some() {
        format!("{side} within its limits")
    } else {
        side.to_owned()
    })
}

fn why(change: &Change) -> &'static str {
    match change.reason {
        Imbalance::Expression => "RDF-Based: it need not exist",
        _ => "RDF-Based: a fact; Direct: no meaning",
    }
}

fn push_lines(text: &mut String, lines: &[String]) {
    for line in lines.iter().take(SHOWN) {
        _ = write!(text, "\n  {line}");
    }
    if lines.len() > SHOWN {
        _ = write!(
            text,
            "\n  and {} more",
            grouped((lines.len() - SHOWN) as u64)
        );
    }
}

fn text(comparison: &Comparison) -> String {
    let mut text = comparison.verdict.to_string();
    push_lines(&mut text, &comparison.reasons);
    let Comparison {
        direct: Some(direct),
        as_given: Some(as_given),
        balanced: Some(balanced),
        ..
    } = comparison
    else {
        return text;
    };
    let answers = [
        ("direct", &direct.verdict, direct.inconsistent_premise),
        (
            "rdf-based, as given",
            &as_given.verdict,
            as_given.clashes > 0,
        ),
        (
            "rdf-based, balanced",
            &balanced.verdict,
            balanced.clashes > 0,
        ),
    ];
    for (name, verdict, is_inconsistent) in answers {
        _ = write!(text, "\n{:21}{verdict}", format!("{name}:"));
        if is_inconsistent {
            text.push_str(" (the premise is inconsistent)");
        }
        if let Entailment::Unknown(limit) = verdict {
            _ = write!(
                text,
                " ({})",
                if matches!(limit, owlfull::Limit::Time(_)) {
                    "its share of the time ran out".into()
                } else {
                    limit.to_string()
                }
            );
        }
    }
    for line in shortfall(&comparison.verdict).iter().chain(&direct.doubts) {
        _ = write!(text, "\n{line}");
    }
    if comparison.is_rdf_based_only() {
        text.push_str("\nthe conclusion follows only under the RDF-Based Semantics");
    }
    text.push_str(if comparison.changes.is_empty() {
        "\n\nthe pair is balanced as given"
    } else {
        "\n"
    });
    for change in &comparison.changes {
        _ = write!(
            text,
            "\n{}, {} ({}):",
            change.reason,
            change.edit,
            why(change)
        );
        push_lines(&mut text, &change.turtle);
    }
    if !direct.justifications.is_empty() {
        _ = write!(
            text,
            "\n\ndirect:{}",
            direct::justifications_text(&direct.justifications, owlfull::dl::Axiom::labelled)
        );
    }
    if let Some(answer) = [balanced, as_given]
        .into_iter()
        .find(|answer| !answer.proofs.is_empty())
    {
        text.push_str(if std::ptr::eq(answer, balanced) {
            "\n\nrdf-based, balanced:"
        } else {
            "\n\nrdf-based, as given:"
        });
        for proof in &answer.proofs {
            _ = write!(text, "\n{proof}");
        }
    }
    text
}

fn report(comparison: &Comparison) -> Value {
    let rdf_based = |answer: &Option<Answer<Entailment>>| answer.as_ref().map(crate::json::answer);
    let change = |change: &Change| json!({"reason": change.reason.to_string(), "edit": change.edit.to_string(), "triples": crate::json::strings(&change.triples)});
    json!({
        "verdict": comparison.verdict.to_string(),
        "reasons": comparison.reasons,
        "shortfall": shortfall(&comparison.verdict),
        "direct": comparison.direct.as_ref().map(direct::answer_json),
        "as_given": rdf_based(&comparison.as_given),
        "balanced": rdf_based(&comparison.balanced),
        "rdf_based_only": comparison.is_rdf_based_only(),
        "changes": comparison.changes.iter().map(change).collect::<Value>(),
    })
}
