//! Consequence-based saturation: the deterministic rules, run once for each kind of element and not
//! for each element.
//!
//! A context holds what follows from a set of concepts, its core. All it derives is sound. It is
//! *closed* when it and every context below it need no choice, no nominal and no counting beyond
//! functional roles; unravelled, they are then a model. A closed context gives a class all its
//! subsumers, and blocks tableau nodes. Any context gives a new tableau node its consequences at
//! once, where the tableau would have had to build a subtree to find them.
//!
//! This file applies the rules within one label. [`links`] gives a context its successors and
//! passes concepts back from them, [`drafts`] keeps those that are still in use at the end, and
//! [`closure`] then finds which contexts are closed. As in the search, a *demand* is an at-least
//! restriction and a *bound* an at-most restriction. [`values`] has the rules for data values.

mod closure;
mod drafts;
mod links;
mod values;

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use smallvec::SmallVec;

use super::compile::KnowledgeBase;
use super::compile::concepts::Concept;
use super::compile::roles::Role;
use super::compile::rules::Action;
use crate::Limit;

/// Contexts can be exponentially many. Past this many for each concept, the tableau is left to do
/// without.
const MAX_CONTEXTS_PER_CONCEPT: usize = 16;
/// About what one concept in one context takes.
const BYTES_PER_FACT: usize = 24;
/// A step processes or links one context. The limits are looked at after this many.
const STEPS_PER_CHECK: u32 = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ContextId(u32);

impl ContextId {
    fn index(self) -> usize {
        self.0 as usize
    }
}

/// Sorted roles, from a predecessor to a successor.
type EdgeRoles = SmallVec<[Role; 2]>;

/// One successor of a context, which serves one demand, or several that functional roles force
/// together.
#[derive(Clone, PartialEq)]
struct Link {
    target: ContextId,
    roles: EdgeRoles,
    demands: SmallVec<[Concept; 2]>,
}

/// The predecessors that reach a context by the same roles, and what it tells them all.
#[derive(Clone)]
struct Inlet {
    roles: EdgeRoles,
    /// Each with a demand of its link. A predecessor stays when it has moved on to a larger core.
    /// A finished context has nothing more to tell, and so keeps none.
    sources: Vec<(ContextId, Concept)>,
    sent: Vec<Concept>,
    /// Further roles that the edge must have.
    implied_roles: Vec<Role>,
}

#[derive(Clone, Default)]
pub(super) struct Context {
    members: HashSet<Concept>,
    /// The members in order; the first `processed` have had their rules applied.
    pub label: Vec<Concept>,
    processed: usize,
    pub universals: Vec<Concept>,
    demands: Vec<Concept>,
    bounds: Vec<Concept>,
    /// Roles that the successor for a demand turned out to have as well.
    extra_roles: Vec<(Concept, Role)>,
    links: Vec<Link>,
    /// How many of `demands` and of `universals` the links were made from.
    linked_demands: usize,
    linked_universals: usize,
    /// A bound or an extra role came since.
    is_regrouped: bool,
    /// Its links are out of date. It is in [`Saturation::unlinked`], unless it is dormant.
    is_waiting: bool,
    is_dormant: bool,
    /// How many links lead to it, and one more for each other reason to keep it.
    users: u32,
    /// It is of a data value, and some value passes no test but those in its label.
    has_spare_value: bool,
    pub is_closed: bool,
}

impl Context {
    pub fn has(&self, concept: Concept) -> bool {
        concept == Concept::TOP || self.members.contains(&concept)
    }
}

/// Between calls every context is final: a later one only ever reads it.
#[derive(Clone, Default)]
pub(super) struct Saturation {
    /// The contexts of earlier calls, which copies share, and then those of this call.
    finished: Vec<Arc<Context>>,
    drafts: Vec<Context>,
    /// By context.
    inlets: Vec<Vec<Inlet>>,
    /// By sorted core, and whether it is of a data value.
    by_core: HashMap<(Vec<Concept>, bool), ContextId>,
    draft_cores: HashMap<(Vec<Concept>, bool), ContextId>,
    by_demand: HashMap<Concept, ContextId>,
    /// The demands whose contexts may be drafts.
    new_demands: Vec<Concept>,
    /// Contexts with concepts to process, and with links to bring up to date.
    unprocessed: Vec<ContextId>,
    unlinked: Vec<ContextId>,
    facts: usize,
    is_exhausted: bool,
}

impl std::ops::Index<ContextId> for Saturation {
    type Output = Context;

    fn index(&self, id: ContextId) -> &Context {
        match self.finished.get(id.index()) {
            Some(context) => context,
            None => &self.drafts[id.index() - self.finished.len()],
        }
    }
}

impl std::ops::IndexMut<ContextId> for Saturation {
    /// Only a draft can be changed.
    fn index_mut(&mut self, id: ContextId) -> &mut Context {
        &mut self.drafts[id.index() - self.finished.len()]
    }
}

impl Saturation {
    /// How many contexts it keeps.
    pub fn size(&self) -> usize {
        self.finished.len()
    }

    /// Whether it has given up, and makes no more contexts.
    pub fn is_exhausted(&self) -> bool {
        self.is_exhausted
    }

    /// The context of any successor made for an at-least restriction, if it has been saturated.
    pub fn known_successor(&self, demand: Concept) -> Option<ContextId> {
        self.by_demand.get(&demand).copied()
    }

    pub fn saturate_successor(
        &mut self,
        base: &KnowledgeBase,
        demand: Concept,
    ) -> Result<ContextId, Limit> {
        let id = self.plain_successor(base, demand);
        self.run(base, id)
    }

    /// The context of an individual that has these concepts.
    pub fn saturate(
        &mut self,
        base: &KnowledgeBase,
        core: Vec<Concept>,
    ) -> Result<ContextId, Limit> {
        let id = self.context(base, core, false);
        self.run(base, id)
    }

    /// The context with this core, which is made if it is new.
    fn context(
        &mut self,
        base: &KnowledgeBase,
        mut core: Vec<Concept>,
        is_data: bool,
    ) -> ContextId {
        core.retain(|&concept| concept != Concept::TOP);
        core.sort_unstable();
        core.dedup();
        let key = (core, is_data);
        if let Some(&id) = self
            .by_core
            .get(&key)
            .or_else(|| self.draft_cores.get(&key))
        {
            return id;
        }
        let id = ContextId(self.inlets.len() as u32);
        self.drafts.push(Context::default());
        self.inlets.push(Vec::new());
        let globals = if is_data { &[][..] } else { &base.globals };
        let (core, _) = &key;
        for &concept in core.iter().chain(globals) {
            self.add(id, concept);
        }
        self.draft_cores.insert(key, id);
        id
    }

    #[inline]
    fn add(&mut self, id: ContextId, concept: Concept) {
        let context = &mut self.drafts[id.index() - self.finished.len()];
        if concept != Concept::TOP && context.members.insert(concept) {
            if context.processed == context.label.len() {
                self.unprocessed.push(id);
            }
            context.label.push(concept);
            self.facts += 1;
        }
    }

    /// Saturates the drafts, and returns the id under which `root` is kept. Links wait for the
    /// labels, so that few are made for partial cores.
    fn run(&mut self, base: &KnowledgeBase, root: ContextId) -> Result<ContextId, Limit> {
        if !self.is_draft(root) {
            return Ok(root);
        }
        self.acquire(root);
        let mut steps = 0_u32;
        while !self.is_exhausted {
            if let Some(id) = self.unprocessed.pop() {
                while let Some(&concept) = self[id].label.get(self[id].processed) {
                    self.process(base, id, concept);
                    self[id].processed += 1;
                }
            } else if let Some(id) = self.unlinked.pop() {
                self.link_if_used(base, id);
            } else {
                break;
            }
            steps = steps.wrapping_add(1);
            if steps.is_multiple_of(STEPS_PER_CHECK) {
                base.deadline().check()?;
                self.is_exhausted = self.inlets.len()
                    > MAX_CONTEXTS_PER_CONCEPT * base.concepts.len()
                    || self.facts > base.options.max_bytes / BYTES_PER_FACT;
            }
        }
        self.finish(base, root)
    }

    /// Applies the rules of one concept of a label.
    fn process(&mut self, base: &KnowledgeBase, id: ContextId, concept: Concept) {
        let rule = base.rule(concept);
        if concept == Concept::BOTTOM {
            for inlet in 0..self.inlets[id.index()].len() {
                self.send_back(id, inlet, concept);
            }
            return;
        }
        if self[id].has(!concept) {
            return self.add(id, Concept::BOTTOM);
        }
        for &implied in &rule.implies {
            self.add(id, implied);
        }
        for &implied in base.domain_of(concept) {
            self.add(id, implied);
        }
        for &(partner, implied) in &*base.pairs(concept, self[id].label.iter().copied()) {
            if self[id].members.contains(&partner) {
                self.add(id, implied);
            }
        }
        match rule.action {
            Action::AtLeast(_) => self[id].demands.push(concept),
            Action::AtMost(_) => {
                self[id].bounds.push(concept);
                self[id].is_regrouped = true;
            }
            Action::All(..) | Action::Path { .. } => {
                self[id].universals.push(concept);
                for inlet in 0..self.inlets[id.index()].len() {
                    self.apply_back(base, id, inlet, concept);
                }
            }
            Action::Values | Action::Tests(_) => return self.place_value(base, id),
            _ => return,
        }
        self.relink_later(id);
    }

    fn relink_later(&mut self, id: ContextId) {
        if !std::mem::replace(&mut self[id].is_waiting, true) {
            self.unlinked.push(id);
        }
    }

    /// Applies a universal restriction of the context to the predecessors of one inlet.
    fn apply_back(
        &mut self,
        base: &KnowledgeBase,
        id: ContextId,
        inlet: usize,
        universal: Concept,
    ) {
        for position in 0..self.inlets[id.index()][inlet].roles.len() {
            let role = self.inlets[id.index()][inlet].roles[position];
            if let Some(sent) = base.across(universal, role.inverse()) {
                self.send_back(id, inlet, sent);
            }
        }
    }

    fn send_back(&mut self, id: ContextId, inlet: usize, concept: Concept) {
        self.inlets[id.index()][inlet].sent.push(concept);
        for position in 0..self.inlets[id.index()][inlet].sources.len() {
            let (source, _) = self.inlets[id.index()][inlet].sources[position];
            self.add(source, concept);
        }
    }
}
