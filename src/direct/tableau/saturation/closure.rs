//! Which contexts unravel to a model.

use super::links::is_under;
use super::{Context, ContextId, Link, STEPS_PER_CHECK, Saturation};
use crate::Limit;
use crate::direct::tableau::compile::KnowledgeBase;
use crate::direct::tableau::compile::concepts::Concept;
use crate::direct::tableau::compile::roles::Role;
use crate::direct::tableau::compile::rules::{Action, NumberRestriction};

/// How many successors the link stands for.
fn weight(base: &KnowledgeBase, link: &Link) -> u64 {
    link.demands
        .iter()
        .map(|&demand| base.restriction(demand).count.into())
        .max()
        .unwrap_or(0)
}

impl Saturation {
    /// Settles `is_closed` for these drafts, which include all the drafts that they link to.
    pub(super) fn close(&mut self, base: &KnowledgeBase, ids: &[ContextId]) -> Result<(), Limit> {
        let new = ids.iter().copied();
        // Contexts may form cycles, so all are taken to be closed until shown to be open.
        for id in new.clone() {
            self[id].is_closed = true;
        }
        let mut open = Vec::new();
        for (step, id) in (0_u32..).zip(new) {
            if step.is_multiple_of(STEPS_PER_CHECK) {
                base.deadline().check()?;
            }
            let context = &self[id];
            let is_sound = |link| self.is_sound_link(base, link);
            if !self.is_settled(base, context) || !context.links.iter().all(is_sound) {
                self[id].is_closed = false;
                open.push(id);
            }
        }
        while let Some(id) = open.pop() {
            let sources: Vec<ContextId> = self.inlets[id.index()]
                .iter()
                .flat_map(|inlet| &inlet.sources)
                .map(|&(source, _)| source)
                .collect();
            for source in sources {
                if self[source].is_closed && self[source].links.iter().any(|link| link.target == id)
                {
                    self[source].is_closed = false;
                    open.push(source);
                }
            }
        }
        Ok(())
    }

    /// Whether the context's own label asks for nothing that saturation leaves undone.
    fn is_settled(&self, base: &KnowledgeBase, context: &Context) -> bool {
        let is_met = |&concept: &Concept| match &base.rule(concept).action {
            Action::Or(disjuncts) => disjuncts.iter().any(|&disjunct| context.has(disjunct)),
            Action::AtMost(bound) => self.count(base, context, *bound, &[]) <= bound.count.into(),
            Action::Nominal(_) | Action::Loop(_) => false,
            Action::Values | Action::Tests(_) => context.has_spare_value,
            _ => true,
        };
        !context.has(Concept::BOTTOM) && context.label.iter().all(is_met)
    }

    /// Whether copies of the link's target can be hung below its source without any further check.
    fn is_sound_link(&self, base: &KnowledgeBase, link: &Link) -> bool {
        let (target, roles) = (&self[link.target], &base.roles);
        let has_rivals = if roles.is_data(link.roles[0]) {
            weight(base, link) > 1 || link.roles.iter().any(|&role| roles.has_disjoint(role))
        } else {
            link.roles
                .iter()
                .any(|&a| link.roles.iter().any(|&b| roles.are_disjoint(a, b)))
        };
        let has_room = |&bound: &Concept| {
            let bound = base.restriction(bound);
            !is_under(base, &link.roles, bound.role.inverse())
                || self.count(base, target, bound, &link.roles) < bound.count.into()
        };
        target.is_closed && !has_rivals && target.bounds.iter().all(has_room)
    }

    /// How many successors the bound counts, less those that are the predecessor which comes by
    /// `incoming`.
    fn count(
        &self,
        base: &KnowledgeBase,
        context: &Context,
        bound: NumberRestriction,
        incoming: &[Role],
    ) -> u64 {
        let is_counted = |link: &&Link| {
            is_under(base, &link.roles, bound.role)
                && self[link.target].has(bound.filler)
                && (incoming.is_empty() || !context.is_predecessor(base, link, incoming))
        };
        context
            .links
            .iter()
            .filter(is_counted)
            .map(|link| weight(base, link))
            .sum()
    }

    /// The context's at-most restrictions that its successors use up.
    pub fn full_bounds(
        &self,
        base: &KnowledgeBase,
        id: ContextId,
    ) -> impl Iterator<Item = Concept> {
        self[id].bounds.iter().copied().filter(move |&restriction| {
            let bound = base.restriction(restriction);
            self.count(base, &self[id], bound, &[]) >= bound.count.into()
        })
    }
}
