//! A proof for other programs: as JSON, and as a Graphviz graph.

use std::fmt::Write;

use serde_json::{Value, json};

use super::{Proof, Reason, Statement, Step};
use crate::printable;

impl Proof {
    /// An object whose `steps` is a flat array, each step after its premises. `docs/cli.md` lists
    /// the fields.
    pub fn to_json(&self) -> String {
        let spelled = |terms: &[oxrdf::Term]| {
            terms
                .iter()
                .map(|term| printable(&term.to_string()).into_owned())
                .collect::<Value>()
        };
        let step = |Step {
                        statement,
                        reason,
                        premises,
                    }: &Step| {
            let (kind, detail) = match reason {
                Reason::Input(source) => ("input", Some(("source", json!(printable(source))))),
                Reason::Rule(name) => ("rule", Some(("rule", json!(printable(name))))),
                Reason::Assumed => ("assumed", None),
                Reason::Contradiction => ("contradiction", None),
                Reason::Cases => ("cases", None),
                Reason::Witnesses(witnesses) => {
                    ("witness", Some(("witnesses", spelled(witnesses))))
                }
            };
            let text = self.names.statement(statement);
            let mut step = json!({"statement": statement.to_string(), "text": text, "reason": kind, "premises": premises});
            let triple = if let Statement::Triple(terms) = statement {
                Some(("triple", spelled(terms)))
            } else {
                None
            };
            detail
                .into_iter()
                .chain(triple)
                .for_each(|(field, value)| step[field] = value);
            step
        };
        json!({"steps": self.steps.iter().map(step).collect::<Value>()}).to_string()
    }

    /// A `digraph` in the DOT language, with an edge from each premise to what follows from it.
    pub fn to_dot(&self) -> String {
        // Graphviz reads character entities in a label, as well as escapes.
        let quoted = |text: String| {
            text.replace('\\', r"\\")
                .replace('"', r#"\""#)
                .replace('&', "&amp;")
        };
        let mut dot = String::from("digraph proof {\n  rankdir=BT;\n  node [shape=box];\n");
        for (
            number,
            Step {
                statement,
                reason,
                premises,
            },
        ) in self.steps.iter().enumerate()
        {
            let style = match reason {
                Reason::Input(_) => ", style=filled",
                Reason::Assumed => ", style=dashed",
                _ => "",
            };
            let [statement, reason] = [self.names.statement(statement), reason.text()].map(quoted);
            _ = writeln!(
                dot,
                "  s{number} [label=\"{statement}\\n[{reason}]\"{style}];"
            );
            premises
                .iter()
                .for_each(|premise| _ = writeln!(dot, "  s{premise} -> s{number};"));
        }
        dot + "}"
    }
}
