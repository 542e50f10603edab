//! What the commands under the Direct Semantics share: the warnings about the input, and the
//! printing of answers.

use std::fmt::{Display, Write};
use std::num::NonZeroUsize;

use owlfull::dl::{Answer, Axiom, Departure, Justification, Ontology};
use owlfull::{Consistency, Dataset, Entailment, Reasoner};
use serde_json::{Value, json};

use super::context::{Context, grouped};
use super::failure::{Failure, Status};
use crate::json::{self, strings};

/// How many departures of one kind are warned of, and how many triples of one departure are shown.
const SHOWN: usize = 5;

#[derive(clap::Args)]
pub struct JustificationOptions {
    /// Under direct: explain, with up to this many sets of axioms for each answer
    #[arg(long, value_name = "N")]
    justifications: Option<NonZeroUsize>,
    /// Under direct: explain, with axioms in the Manchester syntax, with labels in place of names
    #[arg(long)]
    manchester: bool,
}

impl JustificationOptions {
    /// Whether justifications are wanted, given `--explain`.
    pub fn explains(&self, explain: bool) -> bool {
        explain || self.justifications.is_some() || self.manchester
    }

    pub fn set_on<'a>(&self, ontology: Ontology<'a>, explain: bool) -> Ontology<'a> {
        let count = self.justifications.map_or(1, NonZeroUsize::get);
        ontology
            .explain(self.explains(explain))
            .justifications(count)
    }

    pub fn notation(&self) -> Notation {
        if self.manchester {
            Axiom::manchester
        } else {
            Axiom::labelled
        }
    }
}

/// How an axiom is shown.
pub type Notation = fn(&Axiom) -> &str;

/// What follows an RDF-Based verdict, on a new line.
pub fn second_opinion(verdict: impl Display) -> String {
    format!("\nunder the Direct Semantics: {verdict}")
}

/// Reads the dataset as an ontology, and warns of what was repaired or set aside.
pub fn ontology<'a>(
    reasoner: &'a Reasoner,
    strict: bool,
    context: &Context,
) -> Result<Ontology<'a>, Failure> {
    let ontology = reasoner.direct()?.strict(strict);
    if !strict {
        warn(ontology.departures(), "", context);
    }
    Ok(ontology)
}

fn warn(mut departures: Vec<Departure>, place: &str, context: &Context) {
    departures.sort_by_key(|departure| (departure.treatment, departure.restriction));
    for alike in
        departures.chunk_by(|a, b| (a.treatment, a.restriction) == (b.treatment, b.restriction))
    {
        let (treatment, restriction) = (alike[0].treatment, alike[0].restriction);
        for departure in alike.iter().take(SHOWN) {
            let triples = if treatment.loses_meaning() {
                triples(departure, false)
            } else {
                String::new()
            };
            context.warn(format_args!("{treatment}{place}: {departure}{triples}"));
        }
        if let Some(more) = alike.len().checked_sub(SHOWN).filter(|&more| more > 0) {
            let more = grouped(more as u64);
            context.warn(format_args!(
                "{treatment}{place}: {restriction}: {more} more; `owlfull profile --all` lists them"
            ));
        }
    }
}

/// The triples of a departure, each on a new line.
pub fn triples(departure: &Departure, all: bool) -> String {
    let shown = if all { usize::MAX } else { SHOWN };
    let more = departure.labelled.len().saturating_sub(shown);
    let lines = departure
        .labelled
        .iter()
        .take(shown)
        .cloned()
        .chain((more > 0).then(|| format!("and {more} more")));
    lines.map(|line| format!("\n    {line}")).collect()
}

pub fn departures_json(departures: &[Departure]) -> Value {
    let departure = |departure: &Departure| {
        json!({
            "restriction": departure.restriction.to_string(),
            "treatment": departure.treatment.to_string(),
            "message": departure.message,
            "triples": strings(&departure.triples),
        })
    };
    departures.iter().map(departure).collect()
}

/// Each justification, beginning on a new line.
pub fn justifications_text(justifications: &[Justification], notation: Notation) -> String {
    let mut text = String::new();
    for Justification {
        goal,
        axioms,
        cut_short,
        ..
    } in justifications
    {
        let link = if axioms.is_empty() {
            "holds in every ontology"
        } else {
            "follows from"
        };
        let goal: Vec<&str> = goal.iter().map(notation).collect();
        _ = write!(text, "\n{} {link}", goal.join(" and "));
        for axiom in axioms {
            _ = write!(text, "\n  {}", notation(axiom));
        }
        if let Some(limit) = cut_short {
            _ = write!(text, "\n  (some of these may not be needed: {limit})");
        }
    }
    text
}

pub fn answer_json(answer: &Answer<impl Display>) -> Value {
    json!({
        "verdict": answer.verdict.to_string(),
        "semantics": "direct",
        "clashes": u8::from(answer.inconsistent_premise),
        "doubts": answer.doubts,
        "failed": json::axioms(&answer.failed),
        "justifications": json::justifications(&answer.justifications),
        "conclusion_departures": departures_json(&answer.departures),
    })
}

fn print(
    answer: &Answer<impl Display>,
    ontology: &Ontology<'_>,
    notation: Notation,
    context: &Context,
) -> Result<(), Failure> {
    warn(answer.departures.clone(), " in the conclusion", context);
    if answer.annotations > 0 {
        context
            .warn("the conclusion has annotations, which mean nothing under the Direct Semantics and are not checked");
    }
    if context.json() {
        let mut report = answer_json(answer);
        report["departures"] = departures_json(&ontology.departures());
        return context.print(report);
    }
    let mut text = answer.verdict.to_string();
    let failure = if answer.doubts.is_empty() {
        "does not follow"
    } else {
        "no proof of"
    };
    for axiom in &answer.failed {
        _ = write!(text, "\n{failure}: {}", notation(axiom));
    }
    for doubt in &answer.doubts {
        _ = write!(text, "\nincomplete: {doubt}");
    }
    context.print(text + &justifications_text(&answer.justifications, notation))
}

/// `owlfull entails --semantics direct`.
pub fn entails(
    ontology: &Ontology<'_>,
    conclusion: &Dataset,
    both_ways: bool,
    justifying: &JustificationOptions,
    context: &Context,
) -> Result<Status, Failure> {
    let answer = if both_ways {
        ontology.is_equivalent_to(conclusion)
    } else {
        ontology.entails(conclusion)
    }?;
    let status = match answer.verdict {
        Entailment::Unknown(limit) => return Err(limit.into()),
        Entailment::Entailed => Status::Yes,
        _ => Status::No,
    };
    if answer.inconsistent_premise {
        context.warn(
            "the premise is inconsistent, and so entails everything; `owlfull check --semantics direct --explain` shows why",
        );
    }
    print(&answer, ontology, justifying.notation(), context).map(|()| status)
}

/// `owlfull check --semantics direct`.
pub fn check(
    ontology: &Ontology<'_>,
    justifying: &JustificationOptions,
    context: &Context,
) -> Result<Status, Failure> {
    let answer = ontology.check()?;
    let status = match answer.verdict {
        Consistency::Unknown(limit) => return Err(limit.into()),
        Consistency::Inconsistent => Status::No,
        _ => Status::Yes,
    };
    print(&answer, ontology, justifying.notation(), context).map(|()| status)
}
