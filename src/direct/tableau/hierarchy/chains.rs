//! Which roles a path could imply, judged by the roles of its edges alone.
//!
//! That takes no automaton, and rules out nearly all pairs of properties.

use hashbrown::{HashMap, HashSet};

use crate::direct::tableau::compile::KnowledgeBase;
use crate::direct::tableau::compile::roles::{Role, Roles};
use crate::direct::tableau::search::Bond;

pub(super) struct Chains {
    /// By property, the chains that have it or its inverse: each as the role that it implies and
    /// its position among the chains of that.
    uses: HashMap<Role, Vec<(Role, usize)>>,
    /// The roles that may hold somewhere without the help of a question.
    given: HashSet<Role>,
}

impl Chains {
    /// Must be made before the questions are compiled, whose edges it is not to count.
    pub fn new(base: &KnowledgeBase) -> Self {
        let mut uses: HashMap<Role, Vec<(Role, usize)>> = HashMap::new();
        for sup in base.roles.all() {
            for (position, chain) in base.roles.chains(sup).iter().enumerate() {
                let properties: HashSet<Role> = chain.iter().map(|it| it.property()).collect();
                for property in properties {
                    uses.entry(property).or_default().push((sup, position));
                }
            }
        }
        let given = HashSet::new();
        let mut chains = Self { uses, given };
        let edges: HashSet<Role> = base.edge_roles().collect();
        let both_ways = edges.into_iter().flat_map(|role| [role, role.inverse()]);
        chains.given = chains.crossing(&base.roles, both_ways.collect());
        chains
    }

    /// The roles that may hold between the two ends of the bond.
    pub fn candidates(&self, roles: &Roles, bond: Bond) -> HashSet<Role> {
        let mut found = self.crossing(roles, bond.roles);
        if bond.has_detour {
            let backwards = found.iter().map(|role| role.inverse());
            let all = backwards.chain(self.given.iter().copied());
            let complex: Vec<Role> = all.filter(|&role| roles.is_complex(role)).collect();
            found.extend(complex);
        }
        found
    }

    /// The roles of the paths that go along an edge with one of `pending` at least once. They may
    /// also go back along such edges, and use what is given.
    fn crossing(&self, roles: &Roles, mut pending: Vec<Role>) -> HashSet<Role> {
        let mut found = HashSet::new();
        while let Some(role) = pending.pop() {
            if found.contains(&role) {
                continue;
            }
            for &sup in roles.supers(role) {
                if !found.insert(sup) {
                    continue;
                }
                let crosses = |link: &Role| found.contains(link);
                let may_hold = |link: &Role| {
                    crosses(link) || crosses(&link.inverse()) || self.given.contains(link)
                };
                for &(implied, position) in self.uses.get(&sup.property()).into_iter().flatten() {
                    let chain = &roles.chains(implied)[position];
                    if chain.iter().any(crosses) && chain.iter().all(may_hold) {
                        pending.push(implied);
                    }
                }
            }
        }
        found
    }
}
