//! Where each fact must go, so that the premises of every match of a rule meet in some partition.
//!
//! `schema` decides from the form of the rules which atoms read global facts, and `lists` whether
//! all lists must be among them. `instances` matches those atoms in the global closure, and so finds
//! the relations that the other atoms of each rule read. `joins` gives these their routes, and `hubs`
//! makes the exceptions for terms with too many facts. No step looks at the name of a rule.

mod hubs;
mod instances;
mod joins;
mod lists;
mod schema;

use std::collections::{BTreeMap, BTreeSet};

pub(super) use self::instances::Implied;
pub(super) use self::joins::Planner;
pub(super) use self::lists::is_of_cells;
pub(super) use self::schema::compares_names;

use super::Failure;
use super::blocks::{KEY, single};
use crate::graph::TermId;
use crate::rules::{Fact, Layer};

/// The facts that match a pattern go to the owner of their subject or object, which is the
/// [`KEY`] of the pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Route(pub Fact);

impl Route {
    pub fn by_subject(layer: Layer, predicate: TermId) -> Self {
        let triple = [KEY, predicate, TermId::NONE];
        Self(Fact { layer, triple })
    }

    /// The route and the key of a pattern that has the key at this position.
    pub fn of_pattern(mut pattern: Fact, position: usize) -> (Self, TermId) {
        let key = std::mem::replace(&mut pattern.triple[position], KEY);
        (Self(pattern), key)
    }

    pub fn key_position(self) -> usize {
        if self.0.triple[0] == KEY { 0 } else { 2 }
    }

    pub fn key(self, fact: Fact) -> TermId {
        fact.triple[self.key_position()]
    }

    pub fn other_end(self, fact: Fact) -> TermId {
        fact.triple[2 - self.key_position()]
    }

    /// The pattern of its facts with this key, or with [`TermId::NONE`] of all.
    pub fn pattern(self, key: TermId) -> Fact {
        let mut pattern = self.0;
        pattern.triple[self.key_position()] = key;
        pattern
    }

    /// Whether one key may have many facts.
    pub fn can_be_heavy(self) -> bool {
        self.0.triple.contains(&TermId::NONE)
    }
}

/// What becomes of the facts of one route that have one key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Exception {
    /// They are many, and stay where they are.
    Stay,
    /// They are joined with facts that stay, and so go to every partition.
    Everywhere,
    /// They are many, and must go to the owner all the same.
    Unavoidable,
}

/// In a pattern, [`TermId::NONE`] matches anything.
#[derive(Clone, Default)]
pub(super) struct Plan {
    /// The patterns of the facts that every partition must have.
    pub global: BTreeSet<Fact>,
    pub routes: BTreeSet<Route>,
    /// For the atoms that lack the pivot of their join. A partition follows all routes but the
    /// last from the terms that it owns, and requests the facts of the last at the terms reached.
    pub paths: BTreeSet<Vec<Route>>,
    /// The route by subject of each transitive relation.
    pub transitive: BTreeSet<Route>,
    pub exceptions: BTreeMap<(Route, TermId), Exception>,
}

/// The parts of a plan, as they are marked when it is written.
const GLOBAL: u16 = 0;
const ROUTE: u16 = 1;
const PATH: u16 = 2;
const TRANSITIVE: u16 = 3;
const EXCEPTIONS: [(u16, Exception); 3] = [
    (4, Exception::Stay),
    (5, Exception::Everywhere),
    (6, Exception::Unavoidable),
];

/// The row that ends an entry. No pattern is like it, as none has a key for its predicate.
fn end_of(part: u16) -> Fact {
    Fact {
        layer: Layer(part),
        triple: [KEY; 3],
    }
}

impl Plan {
    pub fn rows(&self) -> Vec<Fact> {
        let mut rows = Vec::new();
        for &pattern in &self.global {
            rows.extend([pattern, end_of(GLOBAL)]);
        }
        for (part, routes) in [(ROUTE, &self.routes), (TRANSITIVE, &self.transitive)] {
            rows.extend(routes.iter().flat_map(|route| [route.0, end_of(part)]));
        }
        for path in &self.paths {
            rows.extend(path.iter().map(|route| route.0).chain([end_of(PATH)]));
        }
        for (&(route, key), &exception) in &self.exceptions {
            let (part, _) = EXCEPTIONS[exception as usize];
            rows.extend([route.0, single(key), end_of(part)]);
        }
        rows
    }

    pub fn of_rows(rows: &[Fact]) -> Result<Self, Failure> {
        let mut plan = Self::default();
        for entry in rows.split_inclusive(|row| row.triple[1] == KEY) {
            let (end, entry) = entry.split_last().ok_or(Failure::Damaged)?;
            let exception = EXCEPTIONS.iter().find(|(part, _)| *part == end.layer.0);
            match (end.layer.0, entry, exception) {
                (GLOBAL, &[pattern], _) => plan.global.insert(pattern),
                (ROUTE, &[route], _) => plan.routes.insert(Route(route)),
                (TRANSITIVE, &[route], _) => plan.transitive.insert(Route(route)),
                (PATH, ..) => plan
                    .paths
                    .insert(entry.iter().map(|&it| Route(it)).collect()),
                (_, &[route, key], Some(&(_, exception))) => {
                    let key = (Route(route), key.triple[0]);
                    plan.exceptions.insert(key, exception).is_none()
                }
                _ => return Err(Failure::Damaged),
            };
        }
        Ok(plan)
    }
}

/// Whether one of the patterns matches all that this one does.
pub(super) fn covers(patterns: &BTreeSet<Fact>, pattern: Fact) -> bool {
    (0..8).any(|open: u8| {
        let is_open = |position: usize| open & (1 << position) != 0;
        let triple = [0, 1, 2].map(|at| match is_open(at) {
            true => TermId::NONE,
            false => pattern.triple[at],
        });
        patterns.contains(&Fact { triple, ..pattern })
    })
}
