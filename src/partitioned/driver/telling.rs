//! What the user is told of the tasks' reports.

use std::collections::BTreeMap;

use crate::partitioned::Failure;
use crate::partitioned::orders::{Figure, Problem, Reports};
use crate::printable;

const PROBLEMS_SHOWN: usize = 5;
const CLASHES_SHOWN: usize = 10;

pub(super) const SCATTERED_LIST: &str = "the list of an axiom is scattered among many others, and \
    may take a round for each cell; give the ontology as Turtle, or raise the threshold `lists`";

/// What the rounds have found.
pub struct Outcome {
    /// How many there were.
    pub rounds: u32,
    /// Any clash means that the input is inconsistent.
    pub clash_count: u64,
    /// Whether some partition had too many to count.
    pub more_clashes: bool,
    /// A few of them, each on one line.
    pub clashes: Vec<String>,
}

impl Outcome {
    /// From the reports of the last round.
    pub(super) fn of(reports: &Reports, rounds: u32) -> Self {
        let mut distinct: BTreeMap<u64, Option<&String>> = BTreeMap::new();
        for (identity, text) in reports.0.iter().flat_map(|report| &report.clashes) {
            let known = distinct.entry(*identity).or_default();
            *known = known.or(text.as_ref());
        }
        let texts = distinct.values().flatten().take(CLASHES_SHOWN);
        Self {
            rounds,
            clash_count: distinct.len() as u64,
            more_clashes: reports.any(Figure::MoreClashes),
            clashes: texts.map(|&text| text.clone()).collect(),
        }
    }
}

/// The warnings, or the first malformed statement if one ends the job.
pub(super) fn of_loading(reports: &Reports) -> Result<Vec<String>, Failure> {
    let stretches = || reports.0.iter().flat_map(|report| &report.stretches);
    let located = |(file, offset, line, column, cause): &Problem| {
        let before = stretches().filter(|it| it.0 == *file && it.1 < *offset);
        Failure::Input {
            file: printable(file).into_owned(),
            line: line.map(|line| line + before.map(|it| it.2).sum::<u64>()),
            column: *column,
            cause: cause.clone(),
        }
    };
    if let Some(first) = reports.0.iter().flat_map(|report| &report.errors).min() {
        return Err(located(first));
    }
    let mut problems: Vec<&Problem> = reports.0.iter().flat_map(|it| &it.problems).collect();
    problems.sort_unstable();
    let shown = problems.into_iter().take(PROBLEMS_SHOWN);
    let mut warnings: Vec<String> = shown.map(|it| located(it).to_string()).collect();
    let counted = [
        (Figure::Skipped, "statements skipped"),
        (Figure::Repaired, "statements repaired"),
        (
            Figure::Imports,
            "imports not followed, which are read only if they are inputs too",
        ),
    ];
    for (figure, what) in counted.into_iter().filter(|&(it, _)| reports.any(it)) {
        warnings.push(format!("{what}: {}", reports.sum(figure)));
    }
    warnings.extend(of_reasoning(reports));
    Ok(warnings)
}

pub(super) fn of_reasoning(reports: &Reports) -> Vec<String> {
    let unmerged = "some literals were derived to be equal but were not merged, because one has \
                    no known value; what would follow from merging them is missing";
    let unmerged = reports.any(Figure::Unmerged).then(|| unmerged.to_owned());
    let of_tasks = reports.0.iter().flat_map(|report| report.warnings.clone());
    of_tasks.chain(unmerged).collect()
}
