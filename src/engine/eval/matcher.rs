//! Matches a rule's body as it is written, one binding at a time.
//!
//! This is the general way and the slow one. It finds proofs and the premises of clashes, and runs
//! the rare rule that cannot be specialised: one over a list that branches, loops or is very long.

use std::ops::ControlFlow::{Break, Continue};

use smallvec::SmallVec;

use crate::engine::state::lists::List;
use crate::engine::{Flow, HashSet};
use crate::graph::{TermId, Triple};
use crate::limits::Deadline;
use crate::rules::{All, Arg, Atom, Condition, Fact, Predicate};

/// Facts to match against. In a pattern, [`TermId::NONE`] matches anything.
pub(crate) trait Source {
    /// The term that stands for a rule's constant in these facts.
    fn canonical(&self, term: TermId) -> TermId;
    fn each(&self, pattern: Fact, visit: &mut dyn FnMut(Triple) -> Flow) -> Flow;
    /// About how many facts match; zero only if none does.
    fn estimate(&self, pattern: Fact) -> u64;
    fn test(&self, predicate: Predicate, args: &[TermId]) -> bool;
}

/// A fact that a match rests on: as the rule has it, and as the source has it, with representatives
/// for constants.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Premise {
    pub wanted: Fact,
    pub found: Fact,
}

pub(crate) struct Matcher<'a> {
    source: &'a dyn Source,
    /// The value of each variable, or [`TermId::NONE`].
    pub binding: Vec<TermId>,
    /// If tracing, the premises of the match so far, each with the position of its condition in the
    /// body.
    trail: Option<Vec<(usize, Premise)>>,
    deadline: Deadline<'a>,
    steps: u32,
}

type Found<'f, 'a> = &'f mut dyn FnMut(&mut Matcher<'a>) -> Flow;
type Pending<'c> = SmallVec<[(usize, &'c Condition); 8]>;

/// A point in the walk of an `all` block: the cell to do next, and how the walk came there.
struct Visit {
    cell: usize,
    binding: Vec<TermId>,
    previous: Option<usize>,
    premises: Vec<Premise>,
}

impl<'a> Matcher<'a> {
    /// At the deadline a search breaks off, so the caller must check it too.
    pub fn new(source: &'a dyn Source, binding: Vec<TermId>, deadline: Deadline<'a>) -> Self {
        Self {
            source,
            binding,
            trail: None,
            deadline,
            steps: 0,
        }
    }

    /// Makes [`Matcher::premises`] available.
    pub fn tracing(self) -> Self {
        Self {
            trail: Some(Vec::new()),
            ..self
        }
    }

    /// The premises of the match being visited, in the order of the body. A list gives the triples
    /// of one whole path.
    pub fn premises(&self) -> Vec<Premise> {
        let mut trail = self.trail.clone().unwrap_or_default();
        trail.sort_by_key(|entry| entry.0);
        trail.into_iter().map(|entry| entry.1).collect()
    }

    /// The argument's term in the source.
    pub fn value(&self, arg: Arg) -> TermId {
        match arg {
            Arg::Var(var) => self.binding[var.index()],
            Arg::Term(term) => self.source.canonical(term),
        }
    }

    pub fn fact(&self, atom: &Atom) -> Fact {
        Fact {
            layer: atom.layer,
            triple: atom.args.map(|arg| self.value(arg)),
        }
    }

    /// Visits each way to extend the binding so that the body holds.
    pub fn solve(&mut self, body: &[Condition], found: Found<'_, 'a>) -> Flow {
        self.search(body.iter().enumerate().collect(), found)
    }

    /// Runs `then` with the arguments bound to these terms, unless they are bound to others.
    pub fn with(&mut self, args: &[Arg], terms: &[TermId], then: Found<'_, 'a>) -> Flow {
        let mut bound = SmallVec::<[usize; 3]>::new();
        let agrees = args.iter().zip(terms).all(|(&arg, &term)| match arg {
            Arg::Var(var) if self.binding[var.index()] == TermId::NONE => {
                self.binding[var.index()] = term;
                bound.push(var.index());
                true
            }
            _ => self.value(arg) == term,
        });
        let flow = if agrees { then(self) } else { Continue(()) };
        bound
            .into_iter()
            .for_each(|index| self.binding[index] = TermId::NONE);
        flow
    }

    fn resting_on(&mut self, position: usize, premises: &[Premise], then: Found<'_, 'a>) -> Flow {
        let Some(trail) = &mut self.trail else {
            return then(self);
        };
        let length = trail.len();
        trail.extend(premises.iter().map(|&premise| (position, premise)));
        let flow = then(self);
        self.trail
            .iter_mut()
            .for_each(|trail| trail.truncate(length));
        flow
    }

    /// What it would cost to take a condition next, if it can be taken yet.
    fn cost(&self, condition: &Condition) -> Option<u64> {
        let is_bound = |arg: &Arg| self.value(*arg) != TermId::NONE;
        match condition {
            Condition::Atom(atom) => Some(self.source.estimate(self.fact(atom))),
            Condition::Test(test) => test.args.iter().all(is_bound).then_some(0),
            Condition::Members { list, .. } => is_bound(list).then_some(4),
            Condition::All(all) => {
                let in_atoms = |arg: &Arg| {
                    let atoms = all
                        .body
                        .iter()
                        .filter(|condition| matches!(condition, Condition::Atom(_)));
                    atoms.flat_map(Condition::args).any(|other| other == *arg)
                };
                let is_local = |arg: &Arg| arg.var().is_some_and(|var| all.locals.contains(&var));
                let open: Vec<Arg> = condition
                    .args()
                    .into_iter()
                    .filter(|a| !is_bound(a) && !is_local(a))
                    .collect();
                let is_end = |arg: &Arg| {
                    all.thread
                        .is_some_and(|thread| [thread.from, thread.to].contains(arg))
                };
                let ready =
                    is_bound(&all.list) && open.iter().all(|arg| in_atoms(arg) || is_end(arg));
                ready.then_some(if open.is_empty() { 4 } else { 1 << 12 })
            }
        }
    }

    fn search(&mut self, mut pending: Pending<'_>, found: Found<'_, 'a>) -> Flow {
        self.steps = self.steps.wrapping_add(1);
        if self.steps.is_multiple_of(4096) && self.deadline.check().is_err() {
            return Break(());
        }
        let next = match pending.len() {
            0 => return found(self),
            1 => Some(0),
            _ => {
                let costs = pending
                    .iter()
                    .enumerate()
                    .filter_map(|(at, entry)| Some((self.cost(entry.1)?, at)));
                costs.min().map(|(_, at)| at)
            }
        };
        let Some((position, condition)) = next.map(|at| pending.remove(at)) else {
            return Continue(());
        };
        let rest: Found<'_, 'a> = &mut |matcher| matcher.search(pending.clone(), found);
        let source = self.source;
        match condition {
            Condition::Atom(atom) => source.each(self.fact(atom), &mut |triple| {
                self.with(&atom.args, &triple, &mut |matcher| {
                    let found = Fact {
                        layer: atom.layer,
                        triple,
                    };
                    matcher.resting_on(
                        position,
                        &[Premise {
                            wanted: atom.under(&matcher.binding),
                            found,
                        }],
                        rest,
                    )
                })
            }),
            Condition::Test(test) => {
                let args: SmallVec<[TermId; 3]> =
                    test.args.iter().map(|&arg| self.value(arg)).collect();
                if source.test(test.predicate, &args) {
                    rest(self)
                } else {
                    Continue(())
                }
            }
            Condition::Members { items, list } => self.members(
                position,
                &List::read(source, self.value(*list)),
                items,
                0,
                rest,
            ),
            Condition::All(all) => self.walk(
                position,
                &List::read(source, self.value(all.list)),
                all,
                rest,
            ),
        }
    }

    fn members(
        &mut self,
        position: usize,
        list: &List,
        items: &[Arg],
        done: usize,
        then: Found<'_, 'a>,
    ) -> Flow {
        if let Some(&item) = items.get(done) {
            let next: Found<'_, 'a> =
                &mut |matcher| matcher.members(position, list, items, done + 1, then);
            return match self.value(item) {
                TermId::NONE => list
                    .members()
                    .iter()
                    .try_for_each(|&member| self.with(&[item], &[member], next)),
                member if list.has(member) => next(self),
                _ => Continue(()),
            };
        }
        let members: SmallVec<[TermId; 2]> = items.iter().map(|&item| self.value(item)).collect();
        if matches!(members[..], [first, second] if list.in_order(first, second).is_none()) {
            return Continue(());
        }
        let premises = self
            .trail
            .as_ref()
            .and_then(|_| list.premises(self.source, &members));
        self.resting_on(position, &premises.unwrap_or_default(), then)
    }

    /// Goes through the cells breadth first, never twice with the same binding, so loops and
    /// branches cost only their size.
    fn walk(&mut self, position: usize, list: &List, all: &All, then: Found<'_, 'a>) -> Flow {
        let mut start = self.binding.clone();
        all.thread
            .iter()
            .for_each(|thread| start[thread.here.index()] = self.value(thread.from));
        let start = Visit {
            cell: 0,
            binding: start,
            previous: None,
            premises: Vec::new(),
        };
        let mut visits: Vec<Visit> = (!list.cells.is_empty())
            .then_some(start)
            .into_iter()
            .collect();
        let mut seen: HashSet<(usize, Vec<TermId>)> = HashSet::default();
        let mut at = 0;
        while let Some(visit) = visits.get(at) {
            let cell = visit.cell;
            for (binding, premises) in self.block(list, all, visit)? {
                let link = |next| {
                    let rest = self
                        .trail
                        .as_ref()
                        .map(|_| list.rest(self.source, cell, next));
                    premises
                        .iter()
                        .copied()
                        .chain(rest)
                        .collect::<Vec<Premise>>()
                };
                for &next in &list.cells[cell].next {
                    if seen.insert((next, binding.clone())) {
                        let premises = link(Some(next));
                        visits.push(Visit {
                            cell: next,
                            binding: binding.clone(),
                            previous: Some(at),
                            premises,
                        });
                    }
                }
                if list.cells[cell].ends && seen.insert((usize::MAX, binding.clone())) {
                    let mut path = vec![link(None)];
                    let earlier = std::iter::successors(self.trail.as_ref().map(|_| at), |&at| {
                        visits[at].previous
                    });
                    path.extend(earlier.map(|at| visits[at].premises.clone()));
                    path.reverse();
                    self.finish(position, all, binding, &path.concat(), then)?;
                }
            }
            at += 1;
        }
        Continue(())
    }

    /// The bindings with which a walk leaves a cell, each with its premises if tracing.
    fn block(
        &mut self,
        list: &List,
        all: &All,
        visit: &Visit,
    ) -> Flow<Vec<(Vec<TermId>, Vec<Premise>)>> {
        let trail = self.trail.as_ref().map(|_| Vec::new());
        let mut inner = Matcher {
            binding: visit.binding.clone(),
            trail,
            ..*self
        };
        let mut results = Vec::new();
        for &item in &list.cells[visit.cell].items {
            inner.binding[all.item.index()] = item;
            inner.solve(&all.body, &mut |inner| {
                let mut leave = |inner: &mut Self| {
                    let mut binding = inner.binding.clone();
                    all.locals
                        .iter()
                        .for_each(|local| binding[local.index()] = TermId::NONE);
                    all.thread
                        .iter()
                        .for_each(|t| binding[t.here.index()] = inner.binding[t.next.index()]);
                    let first = inner
                        .trail
                        .as_ref()
                        .map(|_| list.first(inner.source, visit.cell, item));
                    results.push((binding, first.into_iter().chain(inner.premises()).collect()));
                    Continue(())
                };
                match all.thread.filter(|_| visit.previous.is_none()) {
                    Some(thread) => inner.with(
                        &[thread.from],
                        &[inner.binding[thread.here.index()]],
                        &mut leave,
                    ),
                    None => leave(inner),
                }
            })?;
        }
        self.steps = inner.steps;
        Continue(results)
    }

    fn finish(
        &mut self,
        at: usize,
        all: &All,
        mut binding: Vec<TermId>,
        path: &[Premise],
        then: Found<'_, 'a>,
    ) -> Flow {
        let end = all.thread.map(|t| {
            (
                t.to,
                std::mem::replace(&mut binding[t.here.index()], TermId::NONE),
            )
        });
        let before = std::mem::replace(&mut self.binding, binding);
        let (args, terms) = end.unzip();
        let flow = self.with(args.as_slice(), terms.as_slice(), &mut |matcher| {
            matcher.resting_on(at, path, then)
        });
        self.binding = before;
        flow
    }
}
