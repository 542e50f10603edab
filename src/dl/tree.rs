//! A hierarchy of classes, or of properties, as an indented tree.
//!
//! A class with several superclasses is shown under each, and what is below it only the first time.
//! The unsatisfiable classes come last, under `owl:Nothing`.

use std::fmt;

use foldhash::{HashMap, HashSet};

use crate::direct::functional::Printer;
use crate::direct::taxonomy::Taxonomy;
use crate::graph::TermId;

/// One line of the tree. Lines sort by their text.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Line {
    text: String,
    /// The group of classes that it shows; `TermId::NONE` if nothing can be below it.
    group: TermId,
}

impl Line {
    fn leaf(text: String) -> Self {
        Self {
            text,
            group: TermId::NONE,
        }
    }
}

/// Equivalent classes go by their first id, which for the top group is that of `owl:Thing`.
fn group_of(taxonomy: &Taxonomy, class: TermId) -> TermId {
    let equivalents = taxonomy.equivalents(class);
    equivalents.into_iter().fold(class, TermId::min)
}

/// The lines directly below each group, in no order.
fn lines_below(taxonomy: &Taxonomy, printer: Printer<'_>) -> HashMap<TermId, Vec<Line>> {
    let mut below: HashMap<TermId, Vec<Line>> = HashMap::default();
    let mut put_below = |classes: Vec<TermId>, line: Line| {
        let mut groups: HashSet<TermId> = classes
            .into_iter()
            .map(|class| group_of(taxonomy, class))
            .collect();
        if groups.is_empty() {
            groups.insert(taxonomy.top);
        }
        for group in groups {
            below.entry(group).or_default().push(line.clone());
        }
    };
    let top = group_of(taxonomy, taxonomy.top);
    for group in taxonomy.classes() {
        if group == top || group_of(taxonomy, group) != group {
            continue;
        }
        let members = taxonomy.equivalents(group).into_iter().chain([group]);
        let mut names: Vec<String> = members.map(|class| printer.term(class)).collect();
        names.sort_unstable();
        let text = names.join(" = ");
        put_below(taxonomy.superclasses(group, true), Line { text, group });
    }
    for individual in taxonomy.individuals() {
        let line = Line::leaf(format!("- {}", printer.term(individual)));
        put_below(taxonomy.types(individual, true), line);
    }
    let unsatisfiable = taxonomy.unsatisfiable.iter();
    let lines = unsatisfiable.map(|&class| Line::leaf(printer.term(class)));
    below.insert(taxonomy.bottom, lines.collect());
    below
}

pub(super) fn print(
    taxonomy: &Taxonomy,
    printer: Printer<'_>,
    f: &mut fmt::Formatter<'_>,
) -> fmt::Result {
    let mut below = lines_below(taxonomy, printer);
    // The lines to come with their depths, the next one last.
    let mut pending = Vec::new();
    if !taxonomy.unsatisfiable.is_empty() {
        let (text, group) = (printer.term(taxonomy.bottom), taxonomy.bottom);
        pending.push((0, Line { text, group }));
    }
    let top = group_of(taxonomy, taxonomy.top);
    let everything = [top].into_iter().chain(taxonomy.equivalents(top));
    let names: Vec<String> = everything.map(|class| printer.term(class)).collect();
    let text = names.join(" = ");
    pending.push((0, Line { text, group: top }));

    let mut expanded = HashSet::default();
    while let Some((depth, Line { text, group })) = pending.pop() {
        let remark = if expanded.contains(&group) {
            " (see above)"
        } else {
            ""
        };
        writeln!(f, "{}{text}{remark}", "  ".repeat(depth))?;
        if let Some(mut lines) = below.remove(&group) {
            expanded.insert(group);
            lines.sort_unstable();
            pending.extend(lines.into_iter().rev().map(|line| (depth + 1, line)));
        }
    }
    Ok(())
}
