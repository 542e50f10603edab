//! `classify --subclasses-of`, `--superclasses-of` and `--instances-of`.

use owlfull::dl::Ontology;
use owlfull::oxrdf::NamedNode;
use owlfull::printable;
use serde_json::json;

use super::context::Context;
use super::direct;
use super::failure::{Failure, Status};

#[derive(clap::Args)]
#[command(next_help_heading = "DL queries")]
#[group(multiple = false, conflicts_with_all = [
    "tree", "explain", "justifications", "manchester", "max_causes", "all", "sorted",
    "with_input", "inferred_only", "fail_on", "no_individuals", "property_assertions",
    "output", "to", "compress",
])]
pub struct QueryOptions {
    /// Print the IRI of each class below this expression, as in "'part of' some :Cell". It is in
    /// the Manchester syntax, with prefixed names or quoted labels
    #[arg(long, value_name = "EXPR")]
    subclasses_of: Option<String>,
    /// Print the IRI of each class above this expression
    #[arg(long, value_name = "EXPR")]
    superclasses_of: Option<String>,
    /// Print the IRI of each individual in this expression
    #[arg(long, value_name = "EXPR")]
    instances_of: Option<String>,
}

impl QueryOptions {
    /// Answers the query, if there is one.
    pub fn run(
        &self,
        ontology: &Ontology<'_>,
        context: &Context,
    ) -> Result<Option<Status>, Failure> {
        let matches = if let Some(text) = &self.subclasses_of {
            ontology.subclasses_of(ontology.parse_class("--subclasses-of", text)?)
        } else if let Some(text) = &self.superclasses_of {
            ontology.superclasses_of(ontology.parse_class("--superclasses-of", text)?)
        } else if let Some(text) = &self.instances_of {
            ontology.instances_of(ontology.parse_class("--instances-of", text)?)
        } else {
            return Ok(None);
        };
        let Some(matches) = matches? else {
            if context.json() {
                context.print(json!({"verdict": "inconsistent"}))?;
            } else {
                context.alert("inconsistent");
            }
            return Ok(Some(Status::No));
        };
        let iris: Vec<&str> = matches.names.iter().map(NamedNode::as_str).collect();
        if context.json() {
            context.print(json!({
                "verdict": if matches.doubts.is_empty() { "consistent" } else { "no-contradiction" },
                "names": iris,
                "is_unsatisfiable": matches.is_unsatisfiable,
                "doubts": matches.doubts,
                "departures": direct::departures_json(&ontology.departures()),
            }))?;
        } else if !iris.is_empty() {
            context.print(Vec::from_iter(iris.into_iter().map(printable)).join("\n"))?;
        }
        context.progress.finish_and_clear();
        if matches.is_unsatisfiable {
            context.warn(
                "the expression is unsatisfiable: it has no member, and is below every class",
            );
        }
        for doubt in &matches.doubts {
            context.warn(format_args!("answers may be missing: {doubt}"));
        }
        Ok(Some(Status::Yes))
    }
}
