//! The life of a context: a draft during the call that made it, and then finished or forgotten.
//!
//! When a label grows, its successors get larger cores, and the contexts of the smaller ones are
//! left behind. With property chains that is the fate of most. So a draft that nothing uses gets no
//! successors of its own until it is used again, and only those that can still be reached are kept.

use std::sync::Arc;

use super::{Context, ContextId, Saturation};
use crate::Limit;
use crate::direct::tableau::compile::KnowledgeBase;

impl Context {
    /// Gives back the room that was kept for growing.
    fn shrink(&mut self) {
        self.label.shrink_to_fit();
        self.universals.shrink_to_fit();
        self.links.shrink_to_fit();
        self.demands = Vec::new();
    }

    /// Its share of [`Saturation::facts`].
    fn facts(&self) -> usize {
        self.label.len() + 2 * self.links.len()
    }
}

impl Saturation {
    pub(super) fn is_draft(&self, id: ContextId) -> bool {
        id.index() >= self.finished.len()
    }

    /// Counts a user of the context.
    pub(super) fn acquire(&mut self, id: ContextId) {
        if self.is_draft(id) {
            self[id].users += 1;
            if std::mem::take(&mut self[id].is_dormant) {
                self.unlinked.push(id);
            }
        }
    }

    pub(super) fn release(&mut self, id: ContextId) {
        if self.is_draft(id) {
            self[id].users -= 1;
        }
    }

    /// Brings the links of a waiting draft up to date, or leaves that until it has a user.
    pub(super) fn link_if_used(&mut self, base: &KnowledgeBase, id: ContextId) {
        if self[id].users == 0 && base.options.dormancy {
            self[id].is_dormant = true;
        } else {
            self[id].is_waiting = false;
            self.link(base, id);
        }
    }

    /// The drafts that links lead to from the root and from the plain successors of demands, in
    /// order. Each has a user, and so none is dormant.
    fn reachable_drafts(&self, root: ContextId) -> Vec<ContextId> {
        let plain = self.new_demands.iter().map(|demand| self.by_demand[demand]);
        let mut pending: Vec<ContextId> = plain.chain([root]).collect();
        let mut is_reached = vec![false; self.drafts.len()];
        let mut reached = Vec::new();
        while let Some(id) = pending.pop() {
            if let Some(position) = id.index().checked_sub(self.finished.len())
                && !std::mem::replace(&mut is_reached[position], true)
            {
                reached.push(id);
                pending.extend(self[id].links.iter().map(|link| link.target));
            }
        }
        reached.sort_unstable();
        reached
    }

    /// Finishes the reachable drafts under new ids, forgets the others, and returns the id of
    /// `root`.
    pub(super) fn finish(
        &mut self,
        base: &KnowledgeBase,
        root: ContextId,
    ) -> Result<ContextId, Limit> {
        let kept = self.reachable_drafts(root);
        if !self.is_exhausted {
            self.close(base, &kept)?;
        }
        let first = self.finished.len();
        let new_id = |id: ContextId| match kept.binary_search(&id) {
            Ok(position) => Some(ContextId((first + position) as u32)),
            Err(_) => (id.index() < first).then_some(id),
        };
        let renumber = |id: &mut ContextId| *id = new_id(*id).expect("it is reachable");
        for ((mut core, is_data), id) in std::mem::take(&mut self.draft_cores) {
            if let Some(id) = new_id(id) {
                core.shrink_to_fit();
                self.by_core.insert((core, is_data), id);
            }
        }
        for demand in self.new_demands.drain(..) {
            self.by_demand.entry(demand).and_modify(renumber);
        }
        let drafts = self.drafts.drain(..).zip(self.inlets.split_off(first));
        for (id, (mut context, mut inlets)) in (first as u32..).map(ContextId).zip(drafts) {
            if new_id(id).is_none() {
                self.facts -= context.facts();
                continue;
            }
            context.shrink();
            for link in &mut context.links {
                renumber(&mut link.target);
            }
            for inlet in &mut inlets {
                inlet.sources = Vec::new();
                inlet.sent.shrink_to_fit();
            }
            inlets.shrink_to_fit();
            self.finished.push(Arc::new(context));
            self.inlets.push(inlets);
        }
        Ok(new_id(root).expect("the root is reachable"))
    }
}
