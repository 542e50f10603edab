//! `classify --explain`: the root causes of the unsatisfiable classes, each told as it is found.

use std::collections::HashSet;
use std::fmt::Write;

use owlfull::Limit;
use owlfull::dl::{Cause, Justification, Taxonomy};
use owlfull::oxrdf::NamedNode;
use serde_json::{Value, json};

use super::context::grouped;
use super::direct::{self, Notation};
use super::failure::Failure;

/// The causes that were found, and why the search ended if some classes are left.
#[derive(Default)]
pub struct Diagnosis {
    causes: Vec<Cause>,
    unsatisfiable: usize,
    unexplained: usize,
    limit: Option<Limit>,
}

impl Diagnosis {
    /// Finds at most `most` causes, and gives each to `tell`. A limit ends the search but is no
    /// failure, since the hierarchy stands.
    pub fn of(
        taxonomy: &Taxonomy<'_>,
        most: usize,
        tell: impl FnMut(&Cause) -> Result<(), Failure>,
    ) -> Result<Self, Failure> {
        let unsatisfiable = taxonomy.unsatisfiable().len();
        let mut diagnosis = Self {
            unsatisfiable,
            unexplained: unsatisfiable,
            ..Self::default()
        };
        if unsatisfiable > 0 {
            match diagnosis.search(taxonomy, most, tell) {
                Err(Failure::Limit(limit)) => diagnosis.limit = Some(limit),
                other => other?,
            }
        }
        Ok(diagnosis)
    }

    fn search(
        &mut self,
        taxonomy: &Taxonomy<'_>,
        most: usize,
        mut tell: impl FnMut(&Cause) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let mut causes = taxonomy.causes()?;
        while self.causes.len() < most {
            let next = causes.next();
            self.unexplained = causes.unexplained();
            let Some(cause) = next.transpose()? else {
                break;
            };
            tell(&cause)?;
            self.limit.clone_from(&cause.cut_short);
            self.causes.push(cause);
        }
        Ok(())
    }

    /// The last word, unless the causes are all that there is to say.
    pub fn summary(&self) -> Option<String> {
        let (roots, left) = (self.causes.len(), self.unexplained);
        let classes: HashSet<&NamedNode> = self.causes.iter().map(|it| &it.class).collect();
        if classes.len() == self.unsatisfiable && self.limit.is_none() {
            return None;
        }
        let [all, roots, derived, left] = [
            self.unsatisfiable,
            roots,
            self.unsatisfiable - classes.len() - left,
            left,
        ]
        .map(|count| grouped(count as u64));
        let mut text =
            format!("\nunsatisfiable: {all}; root causes: {roots}; following from them: {derived}");
        if self.unexplained > 0 {
            _ = write!(text, "; not explained: {left}");
        }
        if let Some(limit) = &self.limit {
            _ = write!(text, "\nstopped explaining: {limit}");
        } else if self.unexplained > 0 {
            text.push_str("\n--max-causes explains more");
        }
        Some(text)
    }

    /// Adds its fields to the report of `classify`.
    pub fn add_to(&self, report: &mut Value) {
        let causes = self.causes.iter();
        let justifications = causes.clone().flat_map(|cause| &cause.justifications);
        let justifications: Vec<Justification> = justifications.cloned().collect();
        let mut places = 0..;
        let cause = |cause: &Cause| {
            let places: Vec<usize> = places.by_ref().take(cause.justifications.len()).collect();
            let derived: Vec<&str> = cause.derived.iter().map(NamedNode::as_str).collect();
            json!({"class": cause.class.as_str(), "derived": derived, "justifications": places})
        };
        report["justifications"] = crate::json::justifications(&justifications);
        report["causes"] = causes.map(cause).collect();
        report["unexplained"] = self.unexplained.into();
        report["limit"] = json!(self.limit.as_ref().map(ToString::to_string));
    }
}

/// Its justifications, each beginning on a new line, and how many classes follow.
pub fn text(cause: &Cause, notation: Notation) -> String {
    let text = direct::justifications_text(&cause.justifications, notation);
    match cause.derived.len() as u64 {
        0 => text,
        1 => text + "\nand so 1 more class is unsatisfiable",
        count => format!(
            "{text}\nand so {} more classes are unsatisfiable",
            grouped(count)
        ),
    }
}
