//! The successors of a context, and the merges that functional roles force among them and with a
//! predecessor.

use smallvec::{SmallVec, smallvec};

use super::{Context, ContextId, EdgeRoles, Inlet, Link, Saturation};
use crate::direct::tableau::compile::KnowledgeBase;
use crate::direct::tableau::compile::concepts::Concept;
use crate::direct::tableau::compile::roles::Role;

/// The demands that one successor serves, and its roles.
struct Group {
    demands: SmallVec<[Concept; 2]>,
    roles: EdgeRoles,
}

/// Whether an edge with these roles also has the role `sup`.
pub(super) fn is_under(base: &KnowledgeBase, roles: &[Role], sup: Role) -> bool {
    roles.iter().any(|&role| base.roles.is_sub(role, sup))
}

impl Context {
    fn functional_roles(&self, base: &KnowledgeBase) -> impl Iterator<Item = Role> {
        let bounds = self.bounds.iter().map(|&bound| base.restriction(bound));
        bounds
            .filter(|bound| bound.count == 1 && bound.filler == Concept::TOP)
            .map(|bound| bound.role)
    }

    /// Whether the link's successor is the predecessor that comes by these roles.
    pub(super) fn is_predecessor(
        &self,
        base: &KnowledgeBase,
        link: &Link,
        incoming: &[Role],
    ) -> bool {
        self.functional_roles(base).any(|role| {
            is_under(base, incoming, role.inverse()) && is_under(base, &link.roles, role)
        })
    }

    /// The groups of the demands from `first` on.
    fn groups(&self, base: &KnowledgeBase, first: usize) -> Vec<Group> {
        let alone = |&demand: &Concept| {
            let extra = self.extra_roles.iter().filter(|&&(of, _)| of == demand);
            let extra = extra.map(|&(_, role)| role);
            Group {
                demands: smallvec![demand],
                roles: extra.chain([base.restriction(demand).role]).collect(),
            }
        };
        let mut groups: Vec<Group> = self.demands[first..].iter().map(alone).collect();
        for role in self.functional_roles(base) {
            let merged = groups
                .extract_if(.., |group| is_under(base, &group.roles, role))
                .reduce(|mut all, next| {
                    all.demands.extend(next.demands);
                    all.roles.extend(next.roles);
                    all
                });
            groups.extend(merged);
        }
        for Group { roles, .. } in &mut groups {
            roles.sort_unstable();
            roles.dedup();
        }
        groups
    }

    /// The mask of all the roles that lead to successors.
    fn outgoing_mask(&self, base: &KnowledgeBase) -> u64 {
        let demanded = self
            .demands
            .iter()
            .map(|&demand| base.restriction(demand).role);
        let extra = self.extra_roles.iter().map(|&(_, role)| role);
        Role::mask_of(demanded.chain(extra))
    }

    /// Whether what has come since the links were made changes them, and does not only add to them.
    fn has_stale_links(&self, base: &KnowledgeBase, outgoing: u64) -> bool {
        let is_sent = |&universal: &Concept| {
            let mut roles = self.links.iter().flat_map(|link| &link.roles);
            base.rule(universal).role_mask & outgoing != 0
                && roles.any(|&role| base.across(universal, role).is_some())
        };
        self.is_regrouped
            || (self.linked_demands < self.demands.len() && !self.bounds.is_empty())
            || self.universals[self.linked_universals..]
                .iter()
                .any(is_sent)
    }
}

impl Saturation {
    /// The context of a successor that has nothing but what one demand gives it.
    pub(super) fn plain_successor(&mut self, base: &KnowledgeBase, demand: Concept) -> ContextId {
        self.known_successor(demand).unwrap_or_else(|| {
            let group = Group {
                demands: smallvec![demand],
                roles: smallvec![base.restriction(demand).role],
            };
            let id = self.successor(base, &group, Vec::new(), None);
            self.by_demand.insert(demand, id);
            self.acquire(id);
            self.new_demands.push(demand);
            id
        })
    }

    /// The context of a group's successor, which is also sent `core`. The label of `earlier` must
    /// follow from that of the successor, and may already be all that is needed. Otherwise a new
    /// context starts from it, which spares its own successors the stages that led there.
    fn successor(
        &mut self,
        base: &KnowledgeBase,
        Group { demands, roles }: &Group,
        mut core: Vec<Concept>,
        earlier: Option<ContextId>,
    ) -> ContextId {
        core.extend(
            demands
                .iter()
                .map(|&demand| base.restriction(demand).filler),
        );
        core.extend(roles.iter().flat_map(|&role| base.at_end_of(role)));
        if let Some(earlier) = earlier
            && core.iter().all(|&concept| self[earlier].has(concept))
        {
            return earlier;
        }
        let count = self.inlets.len();
        let id = self.context(base, core, base.roles.is_data(roles[0]));
        if let Some(earlier) = earlier.filter(|_| id.index() == count) {
            for position in 0..self[earlier].label.len() {
                self.add(id, self[earlier].label[position]);
            }
        }
        id
    }

    /// Brings the context's links up to date with its label.
    pub(super) fn link(&mut self, base: &KnowledgeBase, id: ContextId) {
        let context = &mut self[id];
        if context.has(Concept::BOTTOM) {
            return;
        }
        let outgoing = context.outgoing_mask(base);
        let is_stale = context.has_stale_links(base, outgoing);
        let (first_demand, old_links) = if is_stale {
            (0, std::mem::take(&mut context.links))
        } else {
            (context.linked_demands, Vec::new())
        };
        context.linked_demands = context.demands.len();
        context.linked_universals = context.universals.len();
        context.is_regrouped = false;
        let universals = context.universals.iter().copied();
        let forward: Vec<Concept> = universals
            .filter(|&universal| base.rule(universal).role_mask & outgoing != 0)
            .collect();
        for group in context.groups(base, first_demand) {
            let demand = group.demands[0];
            let old = old_links.iter().find(|it| it.demands.contains(&demand));
            let earlier = old.map(|link| link.target);
            let link = self.link_for(base, group, &forward, earlier);
            if !old_links.contains(&link) {
                self.enter(base, id, &link);
            }
            self.acquire(link.target);
            self[id].links.push(link);
        }
        for link in old_links {
            self.release(link.target);
        }
        if is_stale {
            for inlet in 0..self.inlets[id.index()].len() {
                self.merge_back(base, id, inlet);
            }
        }
    }

    /// The link to the successor of a group, which gets what the universal restrictions send it.
    /// `earlier` was the successor for the group's first demand.
    fn link_for(
        &mut self,
        base: &KnowledgeBase,
        group: Group,
        universals: &[Concept],
        earlier: Option<ContextId>,
    ) -> Link {
        let mut sent = Vec::new();
        for &role in &group.roles {
            sent.extend(universals.iter().filter_map(|&one| base.across(one, role)));
        }
        let target = match (&group.demands[..], &group.roles[..]) {
            (&[demand], [_]) if sent.is_empty() => self.plain_successor(base, demand),
            _ if !base.options.seeding => self.successor(base, &group, sent, None),
            (demands, _) => {
                let earlier = earlier.unwrap_or_else(|| self.plain_successor(base, demands[0]));
                self.successor(base, &group, sent, Some(earlier))
            }
        };
        Link {
            target,
            roles: group.roles,
            demands: group.demands,
        }
    }

    /// Makes `source` a predecessor of the link's target, and tells it what the others were told.
    fn enter(&mut self, base: &KnowledgeBase, source: ContextId, link: &Link) {
        let (id, demand) = (link.target, link.demands[0]);
        let inlet = self.inlet(base, id, &link.roles);
        if self.is_draft(id) {
            self.inlets[id.index()][inlet]
                .sources
                .push((source, demand));
        }
        // The link and its entry among the sources each take about as much memory as a fact.
        self.facts += 2;
        for position in 0..self.inlets[id.index()][inlet].sent.len() {
            self.add(source, self.inlets[id.index()][inlet].sent[position]);
        }
        for role in self.inlets[id.index()][inlet].implied_roles.clone() {
            self.add_role(base, (source, demand), role);
        }
    }

    /// The position of the context's inlet for these roles, which is made if it is new.
    fn inlet(&mut self, base: &KnowledgeBase, id: ContextId, roles: &EdgeRoles) -> usize {
        let inlets = &self.inlets[id.index()];
        if let Some(known) = inlets.iter().position(|one| one.roles == *roles) {
            return known;
        }
        let inlet = inlets.len();
        let sent = if self[id].has(Concept::BOTTOM) {
            vec![Concept::BOTTOM]
        } else {
            Vec::new()
        };
        self.inlets[id.index()].push(Inlet {
            roles: roles.clone(),
            sources: Vec::new(),
            sent,
            implied_roles: Vec::new(),
        });
        for position in 0..self[id].universals.len() {
            self.apply_back(base, id, inlet, self[id].universals[position]);
        }
        self.merge_back(base, id, inlet);
        inlet
    }

    /// Where a successor must be the predecessor, passes its fillers and roles back.
    fn merge_back(&mut self, base: &KnowledgeBase, id: ContextId, inlet: usize) {
        let context = &self[id];
        let incoming = self.inlets[id.index()][inlet].roles.clone();
        let merged: Vec<Link> = context
            .links
            .iter()
            .filter(|link| context.is_predecessor(base, link, &incoming))
            .cloned()
            .collect();
        for link in merged {
            for filler in link
                .demands
                .iter()
                .map(|&demand| base.restriction(demand).filler)
            {
                if !self.inlets[id.index()][inlet].sent.contains(&filler) {
                    self.send_back(id, inlet, filler);
                }
            }
            for role in link.roles.iter().map(|role| role.inverse()) {
                if !is_under(base, &incoming, role)
                    && !self.inlets[id.index()][inlet].implied_roles.contains(&role)
                {
                    self.inlets[id.index()][inlet].implied_roles.push(role);
                    for source in self.inlets[id.index()][inlet].sources.clone() {
                        self.add_role(base, source, role);
                    }
                }
            }
        }
    }

    /// Notes that the edge to the context's successor for a demand has this role as well.
    fn add_role(&mut self, base: &KnowledgeBase, (id, demand): (ContextId, Concept), role: Role) {
        if !self[id].extra_roles.contains(&(demand, role)) {
            self[id].extra_roles.push((demand, role));
            self[id].is_regrouped = true;
            for &concept in base.at_end_of(role.inverse()) {
                self.add(id, concept);
            }
            self.relink_later(id);
        }
    }
}
