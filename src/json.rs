//! The JSON of answers, which is the same from the commands and from the server.

use std::fmt::Display;

use owlfull::dl::{Axiom, Justification};
use owlfull::{Answer, Limit};
use serde_json::{Value, json};

pub fn answer(answer: &Answer<impl Display>) -> Value {
    let proofs = answer
        .proofs
        .iter()
        .map(|proof| serde_json::from_str(&proof.to_json()).unwrap_or(Value::Null));
    let mut report = json!({
        "verdict": answer.verdict.to_string(),
        "clashes": answer.clashes,
        "failed": answer.failed,
        "wants_comprehension": answer.wants_comprehension,
        "doubts": answer.doubts,
        "closed_world": answer.closed_world,
        "proofs": proofs.collect::<Value>(),
        "by_tableau": answer.by_tableau,
        "justifications": justifications(&answer.justifications),
    });
    if let Some(direct) = &answer.direct {
        report["direct"] = direct.to_string().into();
    }
    report
}

/// What stands for an answer when a limit was reached first.
pub fn unknown(limit: &Limit) -> Value {
    json!({"verdict": "unknown", "limit": limit.to_string()})
}

pub fn justifications(justifications: &[Justification]) -> Value {
    let justification = |found: &Justification| {
        json!({
            "goal": strings(&found.goal),
            "goal_axioms": axioms(&found.goal),
            "axioms": axioms(&found.axioms),
            "minimal": found.cut_short.is_none(),
        })
    };
    justifications.iter().map(justification).collect()
}

pub fn axioms(axioms: &[Axiom]) -> Value {
    let axiom = |axiom: &Axiom| {
        json!({
            "axiom": axiom.to_string(),
            "text": axiom.labelled(),
            "manchester": axiom.manchester(),
            "triples": strings(axiom.triples()),
        })
    };
    axioms.iter().map(axiom).collect()
}

pub fn strings(items: &[impl Display]) -> Vec<String> {
    items.iter().map(ToString::to_string).collect()
}
