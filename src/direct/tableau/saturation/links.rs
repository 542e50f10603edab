//! The successors of a context, and the merges that functional roles force among them and with a
//! predecessor.

use smallvec::{SmallVec, smallvec};

use super::{Context, ContextId, EdgeRoles, Inlet, Link, Saturation};
use crate::direct::tableau::compile::KnowledgeBase;
use crate::direct::tableau::compile::concepts::Concept;
use crate::direct::tableau::compile::roles::Role;

/// The demands that one successor serves, and its roles.
type Group = (SmallVec<[Concept; 2]>, EdgeRoles);

pub(super) fn is_under(base: &KnowledgeBase, roles: &[Role], sup: Role) -> bool {
    roles.iter().any(|&role| base.roles.is_sub(role, sup))
}

impl Context {
    fn functional_roles(&self, base: &KnowledgeBase) -> impl Iterator<Item = Role> {
        let bounds = self.bounds.iter().map(|&bound| base.count(bound));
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
            let extra = self
                .extra_roles
                .iter()
                .filter(|extra| extra.0 == demand)
                .map(|extra| extra.1);
            (
                smallvec![demand],
                extra.chain([base.count(demand).role]).collect(),
            )
        };
        let mut groups: Vec<Group> = self.demands[first..].iter().map(alone).collect();
        for role in self.functional_roles(base) {
            let merged = groups
                .extract_if(.., |group| is_under(base, &group.1, role))
                .reduce(|mut all, next| {
                    all.0.extend(next.0);
                    all.1.extend(next.1);
                    all
                });
            groups.extend(merged);
        }
        for (_, roles) in &mut groups {
            roles.sort_unstable();
            roles.dedup();
        }
        groups
    }
}

impl Saturation {
    pub(super) fn plain_successor(&mut self, base: &KnowledgeBase, demand: Concept) -> ContextId {
        self.known_successor(demand).unwrap_or_else(|| {
            let id = self.successor(
                base,
                &(smallvec![demand], smallvec![base.count(demand).role]),
                Vec::new(),
            );
            self.by_demand.insert(demand, id);
            id
        })
    }

    fn successor(
        &mut self,
        base: &KnowledgeBase,
        (demands, roles): &Group,
        mut core: Vec<Concept>,
    ) -> ContextId {
        core.extend(demands.iter().map(|&demand| base.count(demand).filler));
        core.extend(roles.iter().flat_map(|&role| base.at_end_of(role)));
        self.context(base, core, base.roles.is_data(roles[0]))
    }

    /// Brings the context's links up to date with its label.
    pub(super) fn link(&mut self, base: &KnowledgeBase, id: ContextId) {
        let context = &mut self[id];
        if context.has(Concept::BOTTOM) {
            return;
        }
        let (demands, universals) = std::mem::replace(
            &mut context.linked,
            (context.demands.len(), context.universals.len()),
        );
        let roles = context
            .demands
            .iter()
            .map(|&demand| base.count(demand).role);
        let letters = roles
            .chain(context.extra_roles.iter().map(|extra| extra.1))
            .fold(0, |all, role| all | role.letter());
        let may_go_forward = |universal: &&Concept| base.rule(**universal).letters & letters != 0;
        let is_sent = |&universal: &Concept| {
            context
                .links
                .iter()
                .flat_map(|link| &link.roles)
                .any(|&role| base.across(universal, role).is_some())
        };
        let is_stale = context.is_regrouped
            || demands < context.demands.len() && !context.bounds.is_empty()
            || context.universals[universals..]
                .iter()
                .filter(may_go_forward)
                .any(is_sent);
        context.is_regrouped = false;
        let old = if is_stale {
            std::mem::take(&mut context.links)
        } else {
            Vec::new()
        };
        let forward: Vec<Concept> = context
            .universals
            .iter()
            .filter(may_go_forward)
            .copied()
            .collect();
        for group in context.groups(base, if is_stale { 0 } else { demands }) {
            let sent: Vec<Concept> = group
                .1
                .iter()
                .flat_map(|&role| {
                    forward
                        .iter()
                        .filter_map(move |&one| base.across(one, role))
                })
                .collect();
            let target = match (&group.0[..], &group.1[..]) {
                (&[demand], [_]) if sent.is_empty() => self.plain_successor(base, demand),
                _ => self.successor(base, &group, sent),
            };
            let link = Link {
                demands: group.0,
                roles: group.1,
                target,
            };
            if !old.iter().any(|one| {
                one.target == target && one.roles == link.roles && one.demands == link.demands
            }) {
                self.enter(base, id, &link);
            }
            self[id].links.push(link);
        }
        if is_stale {
            (0..self[id].inlets.len()).for_each(|inlet| self.merge_back(base, id, inlet));
        }
    }

    /// Makes `source` a predecessor of the link's target, and tells it what the others were told.
    fn enter(
        &mut self,
        base: &KnowledgeBase,
        source: ContextId,
        Link {
            demands,
            roles,
            target,
        }: &Link,
    ) {
        let id = *target;
        let inlet = self[id]
            .inlets
            .iter()
            .position(|inlet| inlet.roles == *roles)
            .unwrap_or_else(|| {
                let inlet = self[id].inlets.len();
                let sent = self[id]
                    .has(Concept::BOTTOM)
                    .then_some(Concept::BOTTOM)
                    .into_iter()
                    .collect();
                self[id].inlets.push(Inlet {
                    roles: roles.clone(),
                    sources: Vec::new(),
                    sent,
                    implied_roles: Vec::new(),
                });
                (0..self[id].universals.len())
                    .for_each(|one| self.apply_back(base, id, inlet, self[id].universals[one]));
                self.merge_back(base, id, inlet);
                inlet
            });
        self[id].inlets[inlet].sources.push((source, demands[0]));
        self.facts += 2;
        for position in 0..self[id].inlets[inlet].sent.len() {
            self.add(source, self[id].inlets[inlet].sent[position]);
        }
        for role in self[id].inlets[inlet].implied_roles.clone() {
            self.add_role(base, (source, demands[0]), role);
        }
    }

    /// Where a successor must be the predecessor, passes its fillers and roles back.
    fn merge_back(&mut self, base: &KnowledgeBase, id: ContextId, inlet: usize) {
        let context = &self[id];
        let incoming = context.inlets[inlet].roles.clone();
        let merged: Vec<Link> = context
            .links
            .iter()
            .filter(|link| context.is_predecessor(base, link, &incoming))
            .cloned()
            .collect();
        for link in merged {
            for filler in link.demands.iter().map(|&demand| base.count(demand).filler) {
                if !self[id].inlets[inlet].sent.contains(&filler) {
                    self.send_back(id, inlet, filler);
                }
            }
            for role in link.roles.iter().map(|role| role.inverse()) {
                if !is_under(base, &incoming, role)
                    && !self[id].inlets[inlet].implied_roles.contains(&role)
                {
                    self[id].inlets[inlet].implied_roles.push(role);
                    self[id].inlets[inlet]
                        .sources
                        .clone()
                        .into_iter()
                        .for_each(|source| self.add_role(base, source, role));
                }
            }
        }
    }

    fn add_role(&mut self, base: &KnowledgeBase, (id, demand): (ContextId, Concept), role: Role) {
        if !self[id].extra_roles.contains(&(demand, role)) {
            self[id].extra_roles.push((demand, role));
            self[id].is_regrouped = true;
            base.at_end_of(role.inverse())
                .iter()
                .for_each(|&concept| self.add(id, concept));
            self.relink_later(id);
        }
    }
}
