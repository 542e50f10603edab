//! Minimal sets of axioms behind a goal, found by asking the tableau about subsets.

use std::collections::{BTreeSet, VecDeque};

use foldhash::HashSet;

use super::locality::{Modules, entities, mentions};
use super::{Follows, Goal, Inference};
use crate::Limit;
use crate::direct::model::Axiom;
use crate::direct::ontology::{Ontology, Statement};
use crate::graph::Dictionary;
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

impl<'a> Sufficient<'a> {
    pub(super) fn if_minimal(self) -> Result<Vec<&'a Statement>, Limit> {
        self.cut_short.map_or(Ok(self.statements), Err)
    }
}

/// Justifies goals that follow from one ontology.
pub(crate) struct Justifier<'a> {
    modules: Modules<'a>,
    pub(super) dictionary: &'a Dictionary,
    pub(super) deadline: Deadline<'a>,
}

impl<'a> Justifier<'a> {
    pub fn new(ontology: &'a Ontology, dictionary: &'a Dictionary, deadline: Deadline<'a>) -> Self {
        Self {
            modules: Modules::new(ontology),
            dictionary,
            deadline,
        }
    }

    pub fn justify(&self, goal: &Goal) -> Sufficient<'a> {
        let module = self.modules.of(goal);
        let mut statements = self.by_distance(&module, goal);
        // The search ends within the module. With the rest behind it, that is never taken on trust.
        let all = self.modules.statements.iter().enumerate();
        let rest = all.filter(|(index, _)| module.binary_search(index).is_err());
        statements.extend(rest.map(|(_, &statement)| statement));
        self.shrink(statements, goal)
    }

    /// Adds justifications to those found, until there are `count` or no more.
    ///
    /// Any other lacks an axiom of each that is known. So this takes out such axioms in every way,
    /// the fewest first, and looks for a justification in what is left (Reiter's hitting set tree).
    pub fn find_more(
        &self,
        goal: &Goal,
        found: &mut Vec<Vec<&'a Statement>>,
        count: usize,
    ) -> Result<(), Limit> {
        if found.len() >= count {
            return Ok(());
        }
        let module = self.by_distance(&self.modules.of(goal), goal);
        let mut pending: VecDeque<BTreeSet<&Axiom>> = VecDeque::from([BTreeSet::new()]);
        let mut seen = HashSet::default();
        // The goal does not follow without all the axioms of any one of these.
        let mut repairs: Vec<BTreeSet<&Axiom>> = Vec::new();
        while found.len() < count
            && let Some(removed) = pending.pop_front()
        {
            self.deadline.check()?;
            if repairs.iter().any(|repair| repair.is_subset(&removed)) {
                continue;
            }
            let is_left = |statement: &&Statement| !removed.contains(&statement.axiom);
            let known = found.iter().position(|it| it.iter().all(is_left));
            if known.is_none() {
                let left: Vec<&Statement> = module.iter().copied().filter(is_left).collect();
                if !self.suffices(&left, goal)? {
                    repairs.push(removed);
                    continue;
                }
                found.push(self.shrink(left, goal).if_minimal()?);
            }
            for &statement in &found[known.unwrap_or(found.len() - 1)] {
                let mut more = removed.clone();
                more.insert(&statement.axiom);
                if seen.insert(more.clone()) {
                    pending.push_back(more);
                }
            }
        }
        Ok(())
    }

    /// A justification among statements from which the goal follows. The earlier are preferred.
    pub(super) fn shrink(&self, mut statements: Vec<&'a Statement>, goal: &Goal) -> Sufficient<'a> {
        let cut_short = minimise(&mut statements, |part| self.suffices(part, goal)).err();
        Sufficient {
            statements,
            cut_short,
        }
    }

    fn suffices(&self, statements: &[&Statement], goal: &Goal) -> Result<bool, Limit> {
        self.deadline.check()?;
        let axioms = statements.iter().map(|statement| &statement.axiom);
        Ok(Inference::new(axioms, self.dictionary, self.deadline).follows(goal)? == Follows::Yes)
    }

    /// The axioms of a module, ordered by how many shared entities lie between them and the goal.
    fn by_distance(&self, module: &[usize], goal: &Goal) -> Vec<&'a Statement> {
        let all = &self.modules.statements;
        let statements: Vec<&Statement> = module.iter().map(|&index| all[index]).collect();
        let mut mentions = mentions(&statements);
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
