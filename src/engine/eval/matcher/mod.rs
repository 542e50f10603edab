//! Matches a rule's body as it is written, one binding at a time.
//!
//! This is the general way and the slow one. It finds proofs and the premises of clashes, and runs
//! the rare rule that cannot be specialised: one over a list that branches, loops or is very long.
//!
//! The search takes the cheapest condition, and goes on to the rest with each of its matches. So it
//! recurses once for each condition, and every step is given what to do `then`. An `all` block is
//! one condition, whose matches come from a `walk` along its list.

mod walk;

use std::ops::ControlFlow::{Break, Continue};

use smallvec::SmallVec;

use crate::engine::Flow;
use crate::engine::state::lists::List;
use crate::graph::{TermId, Triple};
use crate::limits::{Deadline, Pacer};
use crate::rules::{All, Arg, Atom, Condition, Fact, Predicate, Test};
use crate::stack::with_room;

/// In conditions tried, and in cells of lists read.
const WORK_BETWEEN_CHECKS: usize = 1 << 12;
/// The search makes room on the stack for this many conditions at a time. Few rules have as many.
const CONDITIONS_PER_ROOM: usize = 16;

// The cost of an atom is the number of its matches. These are guesses for the other conditions.
const TEST_COST: u64 = 0;
const LIST_COST: u64 = 4;
/// A block that binds variables should wait for any atom that can bind them cheaply.
const BINDING_BLOCK_COST: u64 = 1 << 12;

/// Facts to match against. In a pattern, [`TermId::NONE`] matches anything.
pub(crate) trait Source {
    /// The term that stands for a rule's constant in these facts.
    fn canonical(&self, term: TermId) -> TermId;
    fn each(&self, pattern: Fact, visit: &mut dyn FnMut(Triple) -> Flow) -> Flow;
    /// About how many facts match; zero only if none does.
    fn estimate(&self, pattern: Fact) -> u64;
    fn test(&self, predicate: Predicate, args: &[TermId]) -> bool;
}

/// A fact that a match rests on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Premise {
    /// As the rule has it.
    pub wanted: Fact,
    /// As the source has it, with representatives for the rule's constants.
    pub found: Fact,
}

pub(crate) struct Matcher<'a> {
    source: &'a dyn Source,
    /// The value of each variable, or [`TermId::NONE`].
    pub binding: Vec<TermId>,
    /// If tracing, the premises of the match so far, each with the position of its condition in the
    /// body.
    trail: Option<Vec<(usize, Premise)>>,
    pacer: Pacer<'a>,
}

/// What to do with each match of a part of the body.
type Then<'f, 'a> = &'f mut dyn FnMut(&mut Matcher<'a>) -> Flow;
/// The conditions that are still to be matched, each with its position in the body.
type Pending<'c> = SmallVec<[(usize, &'c Condition); 8]>;

impl<'a> Matcher<'a> {
    /// At the deadline a search breaks off, so the caller must check it too.
    pub fn new(source: &'a dyn Source, binding: Vec<TermId>, deadline: Deadline<'a>) -> Self {
        Self {
            source,
            binding,
            trail: None,
            pacer: Pacer::every(WORK_BETWEEN_CHECKS, deadline),
        }
    }

    /// Makes [`Matcher::premises`] available.
    pub fn tracing(self) -> Self {
        Self {
            trail: Some(Vec::new()),
            ..self
        }
    }

    fn is_tracing(&self) -> bool {
        self.trail.is_some()
    }

    /// The premises of the match being visited, in the order of the body. A list gives the triples
    /// of one whole path.
    pub fn premises(&self) -> Vec<Premise> {
        let mut trail = self.trail.clone().unwrap_or_default();
        trail.sort_by_key(|&(position, _)| position);
        trail.into_iter().map(|(_, premise)| premise).collect()
    }

    /// Visits each way to extend the binding so that the body holds.
    pub fn solve(&mut self, body: &[Condition], then: Then<'_, 'a>) -> Flow {
        self.search(body.iter().enumerate().collect(), then)
    }

    /// Runs `then` with the arguments bound to these terms, unless they are bound to others.
    pub fn with(&mut self, args: &[Arg], terms: &[TermId], then: Then<'_, 'a>) -> Flow {
        let mut newly_bound = SmallVec::<[usize; 3]>::new();
        let agrees = args.iter().zip(terms).all(|(&arg, &term)| match arg {
            Arg::Var(var) if self.binding[var.index()] == TermId::NONE => {
                self.binding[var.index()] = term;
                newly_bound.push(var.index());
                true
            }
            _ => self.value(arg) == term,
        });
        let flow = if agrees { then(self) } else { Continue(()) };
        for index in newly_bound {
            self.binding[index] = TermId::NONE;
        }
        flow
    }

    /// Runs `then` with these premises, of the condition at that position, on the trail.
    fn resting_on(&mut self, position: usize, premises: &[Premise], then: Then<'_, 'a>) -> Flow {
        let Some(trail) = &mut self.trail else {
            return then(self);
        };
        let length = trail.len();
        trail.extend(premises.iter().map(|&premise| (position, premise)));
        let flow = then(self);
        if let Some(trail) = &mut self.trail {
            trail.truncate(length);
        }
        flow
    }

    /// The argument's term in the source.
    fn value(&self, arg: Arg) -> TermId {
        match arg {
            Arg::Var(var) => self.binding[var.index()],
            Arg::Term(term) => self.source.canonical(term),
        }
    }

    fn is_bound(&self, arg: Arg) -> bool {
        self.value(arg) != TermId::NONE
    }

    fn pattern(&self, atom: &Atom) -> Fact {
        Fact {
            layer: atom.layer,
            triple: atom.args.map(|arg| self.value(arg)),
        }
    }

    /// Counts some work, and breaks off at the deadline.
    fn spend(&mut self, work: usize) -> Flow {
        match self.pacer.spend(work) {
            Ok(()) => Continue(()),
            Err(_) => Break(()),
        }
    }

    fn search(&mut self, mut pending: Pending<'_>, then: Then<'_, 'a>) -> Flow {
        self.spend(1)?;
        if pending.is_empty() {
            return then(self);
        }
        let Some(next) = self.cheapest(&pending) else {
            return Continue(());
        };
        let needs_room = pending.len().is_multiple_of(CONDITIONS_PER_ROOM);
        let (position, condition) = pending.remove(next);
        let rest: Then<'_, 'a> = &mut |matcher| matcher.search(pending.clone(), then);
        if needs_room {
            with_room(|| self.match_condition(position, condition, rest))
        } else {
            self.match_condition(position, condition, rest)
        }
    }

    /// Which of the pending conditions to take next.
    fn cheapest(&self, pending: &Pending<'_>) -> Option<usize> {
        if pending.len() == 1 {
            return Some(0);
        }
        let conditions = pending.iter().map(|&(_, condition)| condition).enumerate();
        let costs = conditions.filter_map(|(rank, condition)| Some((self.cost(condition)?, rank)));
        costs.min().map(|(_, rank)| rank)
    }

    /// What it would cost to take a condition next, if it can be taken yet.
    fn cost(&self, condition: &Condition) -> Option<u64> {
        match condition {
            Condition::Atom(atom) => Some(self.source.estimate(self.pattern(atom))),
            Condition::Test(test) => {
                let is_ready = test.args.iter().all(|&arg| self.is_bound(arg));
                is_ready.then_some(TEST_COST)
            }
            Condition::Members { list, .. } => self.is_bound(*list).then_some(LIST_COST),
            Condition::All(all) => self.cost_of_block(all, condition.args()),
        }
    }

    /// A block can be taken once its list is bound, and all that it cannot bind itself.
    fn cost_of_block(&self, all: &All, mut args: Vec<Arg>) -> Option<u64> {
        let is_local = |arg: Arg| arg.var().is_some_and(|var| all.locals.contains(&var));
        args.retain(|&arg| !self.is_bound(arg) && !is_local(arg));
        let unbound = args;

        let is_in_an_atom = |arg: &Arg| {
            all.body.iter().any(|condition| match condition {
                Condition::Atom(atom) => atom.args.contains(arg),
                _ => false,
            })
        };
        let is_end_of_chain = |&arg: &Arg| all.thread.is_some_and(|t| arg == t.from || arg == t.to);
        let can_bind = |arg| is_in_an_atom(arg) || is_end_of_chain(arg);
        if !self.is_bound(all.list) || !unbound.iter().all(can_bind) {
            None
        } else if unbound.is_empty() {
            Some(LIST_COST)
        } else {
            Some(BINDING_BLOCK_COST)
        }
    }

    fn match_condition(
        &mut self,
        position: usize,
        condition: &Condition,
        then: Then<'_, 'a>,
    ) -> Flow {
        match condition {
            Condition::Atom(atom) => self.match_atom(position, atom, then),
            Condition::Test(test) if self.passes(test) => then(self),
            Condition::Test(_) => Continue(()),
            Condition::Members { items, list } => {
                let list = self.read_list(*list)?;
                self.bind_members(&list, items, &mut |matcher| {
                    matcher.check_members(position, &list, items, then)
                })
            }
            Condition::All(all) => {
                let list = self.read_list(all.list)?;
                self.walk(position, &list, all, then)
            }
        }
    }

    fn match_atom(&mut self, position: usize, atom: &Atom, then: Then<'_, 'a>) -> Flow {
        let source = self.source;
        source.each(self.pattern(atom), &mut |triple| {
            self.with(&atom.args, &triple, &mut |matcher| {
                let wanted = atom.under(&matcher.binding);
                let found = Fact { triple, ..wanted };
                matcher.resting_on(position, &[Premise { wanted, found }], then)
            })
        })
    }

    fn passes(&self, test: &Test) -> bool {
        let args: SmallVec<[TermId; 3]> = test.args.iter().map(|&arg| self.value(arg)).collect();
        self.source.test(test.predicate, &args)
    }

    fn read_list(&mut self, head: Arg) -> Flow<List> {
        let list = List::read(self.source, self.value(head));
        self.spend(list.cost_of_reading())?;
        Continue(list)
    }

    /// Visits each way to make all of the items members of the list.
    fn bind_members(&mut self, list: &List, items: &[Arg], then: Then<'_, 'a>) -> Flow {
        let Some((&item, later_items)) = items.split_first() else {
            return then(self);
        };
        let next: Then<'_, 'a> = &mut |matcher| matcher.bind_members(list, later_items, then);
        match self.value(item) {
            TermId::NONE => {
                for &member in list.members() {
                    self.with(&[item], &[member], next)?;
                }
                Continue(())
            }
            member if list.has(member) => next(self),
            _ => Continue(()),
        }
    }

    /// Runs `then` unless the items, which are bound to members, are out of order.
    fn check_members(
        &mut self,
        position: usize,
        list: &List,
        items: &[Arg],
        then: Then<'_, 'a>,
    ) -> Flow {
        let members: SmallVec<[TermId; 2]> = items.iter().map(|&item| self.value(item)).collect();
        if let [first, second] = members[..] {
            self.spend(list.cost_of_ordering())?;
            if list.in_order(first, second).is_none() {
                return Continue(());
            }
        }
        if !self.is_tracing() {
            return then(self);
        }
        let premises = list.premises(self.source, &members).unwrap_or_default();
        self.spend(premises.len())?;
        self.resting_on(position, &premises, then)
    }
}
