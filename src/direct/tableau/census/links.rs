//! The ways in which the elements of two cells can be related.
//!
//! Only the roles that some cell demands matter, with their inverses. They fall into *families*, so
//! that no bound and no disjointness speaks of two. A pair of elements has one edge for each family,
//! with all its roles in that family. In a family that has the inverses of its roles, pairs have no
//! order, and loops are links of their own. In any other, a loop is a pair like the rest.

use std::collections::BTreeSet;

use super::cells::{Cell, Quota, Sense};
use super::{Budget, Stop};
use crate::direct::tableau::compile::KnowledgeBase;
use crate::direct::tableau::compile::concepts::{Concept, Shape};
use crate::direct::tableau::compile::roles::Role;

/// The roles of a family can be put together in exponentially many ways.
const MAX_ROLE_SETS: usize = 64;

type RoleSet = BTreeSet<Role>;

fn inverse(roles: &RoleSet) -> RoleSet {
    roles.iter().map(|role| role.inverse()).collect()
}

/// The edges with one set of roles, from the elements of one cell to those of another.
pub(super) struct Link {
    /// Each cell with a concept that the link needs there, or is taken to be counted for, and that
    /// the cell leaves open.
    pub doubts: Vec<(usize, Concept)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pairs {
    Ordered,
    /// Of two different elements.
    Unordered,
    Loops,
}

/// The links of one family between two cells. No two of their edges have the same pair.
pub(super) struct Bundle {
    pub cells: [usize; 2],
    pub family: usize,
    pub pairs: Pairs,
    pub links: Vec<usize>,
}

/// A link as one of its cells sees it.
pub(super) struct End {
    pub link: usize,
    pub bundle: usize,
    /// Of an ordered pair, whether this is the second element.
    pub is_incoming: bool,
    pub other: usize,
    /// Two if both ends of each edge are this one, and otherwise one.
    pub times: u32,
    /// The positions of the cell's quotas that count it: the demands that may, and the bounds that
    /// must.
    pub quotas: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Links {
    pub all: Vec<Link>,
    pub bundles: Vec<Bundle>,
    families: usize,
    /// By cell.
    pub ends: Vec<Vec<End>>,
}

/// The concepts that an element has if it has a loop with this role.
fn loop_concepts(base: &KnowledgeBase, role: Role) -> impl Iterator<Item = Concept> {
    let supers = base.roles.supers(role).iter();
    supers.filter_map(|sup| base.concepts.find(&Shape::HasSelf(sup.property())))
}

/// Of a family and that of its inverses, one.
fn families(base: &KnowledgeBase, cells: &[Cell]) -> Vec<RoleSet> {
    let (mut left, mut bounded) = (RoleSet::new(), RoleSet::new());
    for quota in cells.iter().flat_map(|cell| &cell.quotas) {
        let roles = match quota.sense {
            Sense::AtMost => &mut bounded,
            Sense::AtLeast | Sense::Loop => &mut left,
        };
        roles.extend([quota.role, quota.role.inverse()]);
    }
    let are_related = |a: Role, b: Role| {
        let counts_both = |&sup: &Role| bounded.contains(&sup) && base.roles.is_sub(b, sup);
        base.roles.supers(a).iter().any(counts_both)
            || base.roles.are_disjoint(a, b)
            || a == b.inverse() && loop_concepts(base, a).next().is_some()
    };
    let mut families = Vec::new();
    while let Some(first) = left.pop_first() {
        let mut family = vec![first];
        let mut next = 0;
        while let Some(&role) = family.get(next) {
            family.extend(left.extract_if(.., |&other| are_related(role, other)));
            next += 1;
        }
        left.retain(|role| !family.contains(&role.inverse()));
        families.push(family.into_iter().collect());
    }
    families
}

/// The sets of the family's roles that a pair can have.
fn role_sets(base: &KnowledgeBase, family: &RoleSet) -> Result<Vec<RoleSet>, Stop> {
    let mut sets = vec![RoleSet::new()];
    for &role in family {
        let above = family.iter().filter(|&&sup| base.roles.is_sub(role, sup));
        for position in 0..sets.len() {
            let mut set = sets[position].clone();
            set.extend(above.clone());
            let clashes = |&a: &Role| set.iter().any(|&b| base.roles.are_disjoint(a, b));
            if !set.iter().any(clashes) && !sets.contains(&set) {
                sets.push(set);
            }
        }
        if sets.len() > MAX_ROLE_SETS {
            return Err(Stop::NoVerdict);
        }
    }
    Ok(sets.split_off(1))
}

/// What the elements of a cell ask of the other end of an edge with this role.
pub(super) fn sent(base: &KnowledgeBase, cell: &Cell, role: Role) -> Vec<Concept> {
    let universals = cell.universals.iter();
    let across = universals.filter_map(|&universal| base.across(universal, role));
    across.chain(base.at_end_of(role).iter().copied()).collect()
}

/// What the elements of a cell make of an edge from them with some roles.
struct Face {
    /// What they ask of its other end.
    sent: Vec<Concept>,
    /// The quotas whose roles it has, with their positions.
    quotas: Vec<(usize, Quota)>,
}

impl Face {
    fn new(base: &KnowledgeBase, cell: &Cell, roles: &RoleSet) -> Self {
        let sent = roles
            .iter()
            .flat_map(|&role| sent(base, cell, role))
            .collect();
        // A demanded role is in some family, and is counted there alone.
        let applies = |(_, quota): &(usize, Quota)| match quota.sense {
            Sense::AtMost => roles
                .iter()
                .any(|&role| base.roles.is_sub(role, quota.role)),
            Sense::AtLeast | Sense::Loop => roles.contains(&quota.role),
        };
        let quotas = cell.quotas.iter().copied().enumerate().filter(applies);
        Self {
            sent,
            quotas: quotas.collect(),
        }
    }

    /// The quotas that count an edge to `other`.
    fn counting(&self, other: &Cell, pairs: Pairs) -> impl Iterator<Item = (usize, Quota)> {
        let counts = move |(_, quota): &(usize, Quota)| match quota.sense {
            Sense::AtLeast => !other.has(!quota.filler),
            Sense::AtMost => other.has(quota.filler),
            Sense::Loop => pairs == Pairs::Loops,
        };
        self.quotas.iter().copied().filter(counts)
    }
}

/// One set of roles, with the faces of all cells at either end of it.
struct Kind {
    forth: Vec<Face>,
    back: Vec<Face>,
    loop_concepts: Vec<Concept>,
    /// How the set compares with that of its inverses.
    to_inverse: std::cmp::Ordering,
}

impl Kind {
    fn new(base: &KnowledgeBase, cells: &[Cell], roles: &RoleSet) -> Self {
        let faces = |roles| cells.iter().map(|it| Face::new(base, it, roles)).collect();
        let inverse = inverse(roles);
        let concepts = roles.iter().flat_map(|&role| loop_concepts(base, role));
        Self {
            forth: faces(roles),
            back: faces(&inverse),
            loop_concepts: concepts.collect(),
            to_inverse: roles.cmp(&inverse),
        }
    }
}

impl Links {
    pub fn new(base: &KnowledgeBase, cells: &[Cell], budget: &mut Budget) -> Result<Self, Stop> {
        let mut links = Self::default();
        links.ends.resize_with(cells.len(), Vec::new);
        for family in families(base, cells) {
            let sets = role_sets(base, &family)?;
            let kinds: Vec<Kind> = sets.iter().map(|it| Kind::new(base, cells, it)).collect();
            let is_ordered = family != inverse(&family);
            links.families += 1;
            for from in 0..cells.len() {
                budget.spend(cells.len() * kinds.len() * (1 + cells[from].quotas.len()))?;
                for to in 0..cells.len() {
                    if from != to && cells[from].is_alternative_to(&cells[to]) {
                        continue;
                    } else if is_ordered {
                        links.add_bundle(cells, [from, to], Pairs::Ordered, &kinds);
                    } else if from < to || from == to && cells[from].nominal.is_none() {
                        links.add_bundle(cells, [from, to], Pairs::Unordered, &kinds);
                    }
                }
                if !is_ordered {
                    links.add_bundle(cells, [from, from], Pairs::Loops, &kinds);
                }
            }
        }
        Ok(links)
    }

    fn add_bundle(&mut self, cells: &[Cell], ends: [usize; 2], pairs: Pairs, kinds: &[Kind]) {
        let first = self.all.len();
        for kind in kinds {
            let is_needed = match pairs {
                Pairs::Loops => kind.to_inverse.is_eq(),
                Pairs::Unordered if ends[0] == ends[1] => kind.to_inverse.is_le(),
                _ => true,
            };
            if is_needed {
                self.add_link(cells, ends, pairs, kind);
            }
        }
        if self.all.len() > first {
            self.bundles.push(Bundle {
                cells: ends,
                family: self.families,
                pairs,
                links: (first..self.all.len()).collect(),
            });
        }
    }

    /// Adds the link unless the cells rule it out, or it serves no demand. No model needs such edges.
    fn add_link(&mut self, cells: &[Cell], [from, to]: [usize; 2], pairs: Pairs, kind: &Kind) {
        let sides = [(from, &kind.forth[from], to), (to, &kind.back[to], from)];
        let is_own_mirror = from == to && kind.to_inverse.is_eq();
        let sides = &sides[..if is_own_mirror { 1 } else { 2 }];
        let mut needed = Vec::new();
        let mut serves = false;
        for &(_, face, other) in sides {
            needed.extend(face.sent.iter().map(|&concept| (other, concept)));
            for (_, quota) in face.counting(&cells[other], pairs) {
                serves |= quota.sense != Sense::AtMost;
                needed.push((other, quota.filler));
            }
        }
        if pairs == Pairs::Loops {
            needed.extend(kind.loop_concepts.iter().map(|&concept| (from, concept)));
        }
        if !serves || needed.iter().any(|&(at, concept)| cells[at].has(!concept)) {
            return;
        }
        needed.retain(|&(at, concept)| !cells[at].has(concept));
        for (position, &(own, face, other)) in sides.iter().enumerate() {
            let quotas = face.counting(&cells[other], pairs);
            self.ends[own].push(End {
                link: self.all.len(),
                bundle: self.bundles.len(),
                is_incoming: pairs == Pairs::Ordered && position == 1,
                other,
                times: 1 + u32::from(is_own_mirror && pairs == Pairs::Unordered),
                quotas: quotas.map(|(at, _)| at).collect(),
            });
        }
        self.all.push(Link { doubts: needed });
    }

    /// The ends that one quota of a cell counts.
    pub fn counted(&self, cell: usize, quota: usize) -> impl Iterator<Item = &End> {
        let ends = self.ends[cell].iter();
        ends.filter(move |end| end.quotas.contains(&quota))
    }

    /// Whether each demand of the cell at this position has a link.
    pub fn can_serve(&self, position: usize, cell: &Cell) -> bool {
        let mut quotas = cell.quotas.iter().enumerate();
        quotas.all(|(at, quota)| {
            quota.sense == Sense::AtMost || self.counted(position, at).next().is_some()
        })
    }
}
