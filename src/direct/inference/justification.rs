//! Minimal sets of axioms behind a goal, found by asking the tableau about subsets.

use foldhash::{HashMap, HashSet};

use super::{Follows, Goal, Inference};
use crate::Limit;
use crate::direct::model::{Axiom, EntityKind};
use crate::direct::ontology::{Ontology, Statement};
use crate::direct::read::vocabulary::built_in;
use crate::graph::{Dictionary, TermId};
use crate::limits::Deadline;

/// How much longer the second prefix tried is than the first. Each later step is over twice the
/// last.
const FIRST_STEP: usize = 8;

/// Axioms from which a goal follows.
pub(crate) struct Sufficient<'a> {
    pub statements: Vec<&'a Statement>,
    /// The limit that ended the search before the set was shown to be minimal.
    pub cut_short: Option<Limit>,
}

/// The goal must follow from the ontology.
pub(crate) fn justify<'a>(
    ontology: &'a Ontology,
    goal: &Goal,
    dictionary: &Dictionary,
    deadline: Deadline,
) -> Sufficient<'a> {
    let mut statements = by_distance(ontology, goal);
    let suffices = |statements: &[&Statement]| {
        deadline.check()?;
        let axioms = statements.iter().map(|statement| &statement.axiom);
        Ok(Inference::new(axioms, dictionary, deadline).follows(goal)? == Follows::Yes)
    };
    let cut_short = minimise(&mut statements, suffices).err();
    Sufficient {
        statements,
        cut_short,
    }
}

/// Shrinks a list that suffices until no member can go. It suffices at every step, so a limit loses
/// nothing.
///
/// The front of the list holds what is known to be needed. The shortest prefix that suffices ends
/// in one more such item, and all that lies behind it can go. Galloping keeps the prefixes tried
/// short, and so cheap.
fn minimise<T>(
    items: &mut Vec<T>,
    mut suffices: impl FnMut(&[T]) -> Result<bool, Limit>,
) -> Result<(), Limit> {
    let mut needed = 0;
    while needed < items.len() {
        // No prefix shorter than `low` suffices.
        let (mut low, mut step) = (needed, 0);
        while low < items.len() {
            let length = (low + step).min(low.midpoint(items.len()));
            if suffices(&items[..length])? {
                items.truncate(length);
            } else {
                low = length + 1;
                step = 2 * step + FIRST_STEP;
            }
        }
        if needed < items.len() {
            items[needed..].rotate_right(1);
            needed += 1;
        }
    }
    Ok(())
}

/// The entities of an axiom that are not built in.
fn entities(axiom: &Axiom) -> Vec<(EntityKind, TermId)> {
    let mut entities = Vec::new();
    axiom.entities(|kind, entity| {
        if built_in(entity).is_none() {
            entities.push((kind, entity));
        }
    });
    entities
}

/// The logical axioms, ordered by how many shared entities lie between them and the goal.
fn by_distance<'a>(ontology: &'a Ontology, goal: &Goal) -> Vec<&'a Statement> {
    let statements: Vec<&Statement> = ontology.logical_statements().collect();
    let mut mentions: HashMap<(EntityKind, TermId), Vec<usize>> = HashMap::default();
    for (index, statement) in statements.iter().enumerate() {
        for entity in entities(&statement.axiom) {
            mentions.entry(entity).or_default().push(index);
        }
    }
    // A breadth-first search, with `order` as its queue.
    let mut order = Vec::new();
    let mut seen = HashSet::default();
    let mut expand = |axiom: &Axiom, order: &mut Vec<usize>| {
        let near = entities(axiom)
            .into_iter()
            .filter_map(|entity| mentions.remove(&entity))
            .flatten();
        order.extend(near.filter(|&index| seen.insert(index)));
    };
    for statement in &goal.statements {
        expand(&statement.axiom, &mut order);
    }
    let mut next = 0;
    while let Some(&index) = order.get(next) {
        expand(&statements[index].axiom, &mut order);
        next += 1;
    }
    order.extend((0..statements.len()).filter(|index| !seen.contains(index)));
    order.into_iter().map(|index| statements[index]).collect()
}
