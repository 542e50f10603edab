//! Object and data properties, their hierarchy, and the chains and disjointness between them.

use hashbrown::HashSet;

use crate::Limit;
use crate::direct::pace::Pace;
use crate::limits::Deadline;

/// How many inclusions and disjoint pairs the closed hierarchy may hold.
const MAX_PAIRS: usize = 50_000_000;

/// A property or its inverse; the lowest bit says which. Data properties have inverses too, for the
/// edge back.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Role(u32);

impl Role {
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn inverse(self) -> Self {
        Self(self.0 ^ 1)
    }

    /// One bit, which other roles may share. A mask of them rules most roles out of a set at once.
    pub fn bit(self) -> u64 {
        1 << (self.0 % 64)
    }

    pub fn mask_of(roles: impl Iterator<Item = Self>) -> u64 {
        roles.fold(0, |mask, role| mask | role.bit())
    }

    /// The property itself, whichever way this role runs.
    pub fn property(self) -> Self {
        Self(self.0 & !1)
    }
}

#[derive(Default)]
struct Entry {
    is_data: bool,
    told_supers: Vec<Role>,
    /// Sorted, and with the role itself; so is `subs`.
    supers: Vec<Role>,
    subs: Vec<Role>,
    chains: Vec<Vec<Role>>,
    is_complex: bool,
    /// The roles that this one or one above it is stated to be disjoint with.
    disjoint: Vec<Role>,
}

/// Whatever is stated of a role is also stated, mirrored, of its inverse.
#[derive(Default)]
pub(crate) struct Roles {
    entries: Vec<Entry>,
    /// How many pairs of roles the entries list.
    pairs: usize,
}

impl Roles {
    pub fn fresh(&mut self, is_data: bool) -> Role {
        let role = Role(self.entries.len() as u32);
        for role in [role, role.inverse()] {
            self.entries.push(Entry {
                is_data,
                supers: vec![role],
                subs: vec![role],
                ..Entry::default()
            });
        }
        role
    }

    pub fn all(&self) -> impl Iterator<Item = Role> + use<> {
        (0..self.entries.len() as u32).map(Role)
    }

    pub fn include(&mut self, sub: Role, sup: Role) {
        self.entries[sub.index()].told_supers.push(sup);
        self.entries[sub.inverse().index()]
            .told_supers
            .push(sup.inverse());
    }

    pub fn include_chain(&mut self, chain: Vec<Role>, sup: Role) {
        self.entries[sup.inverse().index()]
            .chains
            .push(chain.iter().rev().map(|role| role.inverse()).collect());
        self.entries[sup.index()].chains.push(chain);
    }

    /// Closes the hierarchy, once all inclusions are known.
    pub fn close(&mut self, deadline: Deadline) -> Result<(), Limit> {
        let mut pace = Pace::default();
        for role in self.all() {
            pace.step(deadline)?;
            let mut supers = self.reach_supers(role);
            self.count_pairs(supers.len())?;
            let has_chains = !self.chains(role).is_empty();
            for &sup in &supers {
                let entry = &mut self.entries[sup.index()];
                entry.is_complex |= has_chains;
                if sup != role {
                    entry.subs.push(role);
                }
            }
            supers.sort_unstable();
            self.entries[role.index()].supers = supers;
        }
        for entry in &mut self.entries {
            pace.step(deadline)?;
            entry.subs.sort_unstable();
        }
        Ok(())
    }

    /// The role, and all that the told inclusions lead to from it.
    fn reach_supers(&self, role: Role) -> Vec<Role> {
        let mut supers = vec![role];
        let mut seen = HashSet::new();
        let mut next = 0;
        while let Some(&reached) = supers.get(next) {
            let told = self.entries[reached.index()].told_supers.iter();
            supers.extend(told.filter(|&&sup| sup != role && seen.insert(sup)));
            next += 1;
        }
        supers
    }

    fn count_pairs(&mut self, more: usize) -> Result<(), Limit> {
        self.pairs += more;
        if self.pairs > MAX_PAIRS {
            return Err(Limit::Size(format!(
                "more than {MAX_PAIRS} pairs of properties are included or disjoint"
            )));
        }
        Ok(())
    }

    /// The hierarchy must be closed.
    pub fn make_disjoint(&mut self, a: Role, b: Role) -> Result<(), Limit> {
        for (one, other) in [
            (a, b),
            (b, a),
            (a.inverse(), b.inverse()),
            (b.inverse(), a.inverse()),
        ] {
            self.count_pairs(self.subs(one).len())?;
            for sub in self.subs(one).to_vec() {
                self.entries[sub.index()].disjoint.push(other);
            }
        }
        Ok(())
    }

    pub fn has_disjoint(&self, role: Role) -> bool {
        !self.entries[role.index()].disjoint.is_empty()
    }

    pub fn are_disjoint(&self, a: Role, b: Role) -> bool {
        self.entries[a.index()]
            .disjoint
            .iter()
            .any(|&other| self.is_sub(b, other))
    }

    pub fn is_sub(&self, sub: Role, sup: Role) -> bool {
        sub == sup || self.supers(sub).binary_search(&sup).is_ok()
    }

    pub fn supers(&self, role: Role) -> &[Role] {
        &self.entries[role.index()].supers
    }

    pub fn subs(&self, role: Role) -> &[Role] {
        &self.entries[role.index()].subs
    }

    /// The chains that are stated to imply this very role.
    pub fn chains(&self, role: Role) -> &[Vec<Role>] {
        &self.entries[role.index()].chains
    }

    /// Whether a path of several edges can imply the role.
    pub fn is_complex(&self, role: Role) -> bool {
        self.entries[role.index()].is_complex
    }

    pub fn is_data(&self, role: Role) -> bool {
        self.entries[role.index()].is_data
    }
}
