//! Whether the rules need every list to be global, or only those that a global term leads to.

use std::collections::BTreeSet;

use super::covers;
use super::schema::{atoms, pattern_of};
use crate::graph::vocab::rdf;
use crate::rules::{Arg, Atom, Condition, Fact, Layer, Rule, Var};

/// Whether a fact, or each of a pattern, gives a cell its member or its successor.
pub(in crate::partitioned) fn is_of_cells(pattern: Fact) -> bool {
    pattern.layer == Layer::GRAPH && matches!(pattern.triple[1], rdf::FIRST | rdf::REST)
}

/// Whether the rule reads a list that it has not come to from an atom of the `global` patterns.
pub(super) fn may_read_any_list(rule: &Rule, global: &BTreeSet<Fact>) -> bool {
    let is_anchor =
        |atom: &&Atom| !is_of_cells(pattern_of(atom)) && covers(global, pattern_of(atom));
    let anchors = atoms(&rule.body).filter(is_anchor);
    let mut known: Vec<Var> = anchors.flat_map(Atom::variables).collect();
    let mut left = readings(&rule.body);
    let is_known = |list: Arg, known: &[Var]| list.var().is_none_or(|var| known.contains(&var));
    while let Some(position) = left.iter().position(|(list, _)| is_known(*list, &known)) {
        known.extend(left.swap_remove(position).1);
    }
    !left.is_empty()
}

/// Each list or cell that the conditions read, and the variables that they bind to its parts.
fn readings(conditions: &[Condition]) -> Vec<(Arg, Vec<Var>)> {
    let mut found = Vec::new();
    for condition in conditions {
        match condition {
            Condition::Atom(atom) if is_of_cells(pattern_of(atom)) => {
                found.push((atom.args[0], atom.variables().collect()));
            }
            Condition::Members { list, .. } => found.push((*list, condition.variables().collect())),
            Condition::All(all) => {
                found.push((all.list, vec![all.item]));
                found.extend(readings(&all.body));
            }
            Condition::Atom(_) | Condition::Test(_) => {}
        }
    }
    found
}
