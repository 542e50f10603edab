//! Gives each atom of a join a route.
//!
//! A join is made at the owner of one of its variables, the *pivot*. An atom that has the pivot
//! goes there. Any other goes to the owner of its end that is nearer the pivot, and is fetched from
//! there. What no variable connects to the pivot must be everywhere.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, VecDeque};

use foldhash::HashSet;

use super::instances::{Implied, Instance, Instances, Local, Slot};
use super::lists::{is_of_cells, may_read_any_list};
use super::schema::global_patterns;
use super::{Plan, Route, covers};
use crate::Limit;
use crate::engine::Relation;
use crate::graph::TermId;
use crate::partitioned::global::Global;
use crate::rules::Fact;

/// A plan without its exceptions, and what it takes to make those.
#[derive(Default)]
pub(in crate::partitioned) struct Planner {
    pub(super) plan: Plan,
    /// For each route that can be heavy, those whose facts it must meet at the same key. A route
    /// is its own partner if all its facts with one key must be together.
    pub(super) partners: BTreeMap<Route, BTreeSet<Route>>,
    /// The rules that have made all facts of some relation global.
    pub broadcasting: BTreeSet<String>,
}

/// For each atom that is connected to a pivot, the routes that lead to it, its own last.
type Paths = BTreeMap<Local, Vec<Route>>;

impl Planner {
    pub fn new(global: &Global) -> Result<Self, Limit> {
        let patterns = global_patterns(global);
        let mut planner = Self::default();
        let mut rules = global.closure.active_rules();
        let needs_all_lists = rules.any(|rule| may_read_any_list(rule, &patterns));
        let whole = patterns
            .iter()
            .filter(|&&it| needs_all_lists || !is_of_cells(it));
        let canonical = |&pattern| global.closure.equality().canonical_fact(pattern);
        planner.plan.global = whole.map(canonical).collect();
        let instances = Instances {
            global,
            patterns: &patterns,
            implied: &Implied::of(global)?,
        };
        let mut seen = HashSet::default();
        for rule in global.closure.active_rules() {
            instances.each(rule, |instance| {
                for &pattern in &instance.unjoinable {
                    planner.broadcast(pattern, &rule.name);
                }
                if let Some(route) = transitive(&instance, global) {
                    planner.plan.transitive.insert(route);
                    planner.keep_together(route);
                } else if instance.atoms.len() > 1 && seen.insert(instance.atoms.clone()) {
                    planner.join(&instance.atoms, &rule.name);
                }
            });
        }
        Ok(planner)
    }

    fn join(&mut self, atoms: &[Local], rule: &str) {
        let paths = best_paths(atoms);
        for atom in atoms.iter().filter(|atom| !paths.contains_key(atom)) {
            self.broadcast(atom.pattern(), rule);
        }
        if paths.len() < 2 {
            return;
        }
        let routes: Vec<Route> = paths.values().flat_map(|it| it.last().copied()).collect();
        let fetched: Vec<_> = paths.into_values().filter(|it| it.len() > 1).collect();
        for (position, &route) in routes.iter().enumerate() {
            self.plan.routes.insert(route);
            if !fetched.is_empty() {
                self.keep_together(route);
            } else if route.can_be_heavy() {
                let others = routes[..position].iter().chain(&routes[position + 1..]);
                self.partners.entry(route).or_default().extend(others);
            }
        }
        self.plan.paths.extend(fetched);
    }

    fn keep_together(&mut self, route: Route) {
        self.plan.routes.insert(route);
        self.partners.entry(route).or_default().insert(route);
    }

    fn broadcast(&mut self, pattern: Fact, rule: &str) {
        if !covers(&self.plan.global, pattern) {
            self.plan.global.insert(pattern);
            if pattern.triple[0] == TermId::NONE {
                self.broadcasting.insert(rule.to_owned());
            }
        }
    }
}

/// The route by subject of the relation, if the instance says only that it is transitive.
fn transitive(instance: &Instance, global: &Global) -> Option<Route> {
    let (head, &[first, second]) = (instance.head?, &instance.atoms[..]) else {
        return None;
    };
    let [from, Slot::Term(predicate), to] = head.slots else {
        return None;
    };
    let step = |from, to| Local {
        slots: [from, head.slots[1], to],
        ..head
    };
    let is_path = |first: Local, second| {
        let middle = first.slots[2];
        let variables = [from, middle, to].into_iter().filter(|it| it.is_variable());
        variables.collect::<BTreeSet<_>>().len() == 3
            && (first, second) == (step(from, middle), step(middle, to))
    };
    let relation = global.closure.facts().relation(head.layer, predicate);
    (matches!(relation, Relation::Pairs(..)) && (is_path(first, second) || is_path(second, first)))
        .then(|| Route::by_subject(head.layer, predicate))
}

/// Those of the best pivot. It connects the atoms that may have the most facts, with the fewest
/// fetches one after another, and is the subject of the most atoms.
fn best_paths(atoms: &[Local]) -> Paths {
    let mut having: BTreeMap<Slot, Vec<Local>> = BTreeMap::new();
    for &atom in atoms {
        for end in atom.ends().into_iter().filter(|end| end.is_variable()) {
            having.entry(end).or_default().push(atom);
        }
    }
    let merit = |paths: &Paths| {
        let openness = |atom: &Local| {
            let variables = atom.slots.iter().filter(|slot| slot.is_variable()).count();
            variables + usize::from(atom.layer.is_term_class())
        };
        let direct = || paths.values().filter(|path| path.len() == 1).flatten();
        (
            paths.keys().map(openness).max(),
            paths.len(),
            Reverse(paths.values().map(Vec::len).max()),
            direct().filter(|route| route.can_be_heavy()).count(),
            direct().filter(|route| route.key_position() == 0).count(),
        )
    };
    let all = having.keys().map(|&pivot| paths_from(pivot, &having));
    all.max_by_key(merit).unwrap_or_default()
}

/// `having` has the atoms of each variable.
fn paths_from(pivot: Slot, having: &BTreeMap<Slot, Vec<Local>>) -> Paths {
    let (mut paths, mut reached) = (Paths::new(), BTreeSet::from([pivot]));
    let mut queue = VecDeque::from([(pivot, Vec::new())]);
    while let Some((variable, way)) = queue.pop_front() {
        for &atom in &having[&variable] {
            if paths.contains_key(&atom) {
                continue;
            }
            let key = if atom.slots[0] == variable { 0 } else { 2 };
            let (route, _) = Route::of_pattern(atom.pattern(), key);
            let path = [&way[..], &[route]].concat();
            let other = atom.slots[2 - key];
            if other.is_variable() && reached.insert(other) {
                queue.push_back((other, path.clone()));
            }
            paths.insert(atom, path);
        }
    }
    paths
}
