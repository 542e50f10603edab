//! Runs a plan as nested index lookups, with the rows of its first step shared among the threads.

use std::ops::RangeInclusive;
use std::rc::Rc;

use rayon::prelude::*;
use smallvec::SmallVec;

use super::matcher::Source;
use super::sink::{Conclusions, Sink};
use crate::Limit;
use crate::engine::compile::query::{Filter, Query};
use crate::engine::plan::{Plan, Probe, Step};
use crate::engine::state::lists::List;
use crate::engine::state::view::View;
use crate::engine::{HashSet, Map};
use crate::graph::{Pair, TermId, stretches};
use crate::rules::{Arg, Var};

/// The work in one task, in the planner's units. Tasks depend on the plan alone, not on the number
/// of threads.
const TASK_COST: f32 = 400_000.0;

/// The share of a plan's first step that one task takes.
enum Share<'a> {
    Pairs(&'a [Pair]),
    Members(RangeInclusive<u32>),
    Whole,
}

pub(crate) fn run(query: &Query, plan: &Plan<'_>, view: &View<'_>) -> Result<Conclusions, Limit> {
    let rows = if plan.link.is_some() {
        1 << 15
    } else {
        ((TASK_COST / plan.row_cost) as usize).clamp(16, 1 << 16)
    };
    let shares: Vec<Share<'_>> = match plan.steps.first().filter(|_| plan.enough_from > 0) {
        Some(Step::Scan(slices, ..) | Step::Values(slices, _))
            if slices.iter().any(|slice| slice.len() > rows) =>
        {
            slices
                .iter()
                .flat_map(|slice| slice.chunks(rows))
                .map(Share::Pairs)
                .collect()
        }
        Some(Step::Members(set, _)) if set.len() > rows as u64 => stretches(set, rows)
            .into_iter()
            .map(|(range, _)| Share::Members(range))
            .collect(),
        _ => return Join::task(query, plan, view, &Share::Whole),
    };
    shares
        .par_iter()
        .map(|share| Join::task(query, plan, view, share))
        .try_reduce(Conclusions::default, Conclusions::joined)
}

struct Join<'a, 'p> {
    plan: &'a Plan<'p>,
    view: &'a View<'a>,
    binding: SmallVec<[TermId; 8]>,
    sink: Sink<'a>,
    /// The plan's, but earlier while a link needs only one match.
    enough_from: usize,
    /// The keys of the plan's link whose large groups have been made equal.
    linked: HashSet<SmallVec<[TermId; 2]>>,
    lists: Map<TermId, Rc<List>>,
    steps_taken: u32,
}

impl<'a, 'p> Join<'a, 'p> {
    fn task(
        query: &'a Query,
        plan: &'a Plan<'p>,
        view: &'a View<'a>,
        share: &Share<'_>,
    ) -> Result<Conclusions, Limit> {
        let mut join = Self {
            plan,
            view,
            binding: SmallVec::from_elem(TermId::NONE, query.variables),
            sink: Sink::new(&query.goal, view),
            enough_from: plan.enough_from,
            linked: HashSet::default(),
            lists: Map::default(),
            steps_taken: 0,
        };
        match (share, plan.steps.first()) {
            (Share::Pairs(pairs), Some(&Step::Scan(_, s, o))) => join.scan(0, pairs, s, o),
            (Share::Pairs(pairs), Some(&Step::Values(_, var))) => {
                join.each(0, var, pairs.iter().map(|p| p.second()))
            }
            (Share::Members(range), Some(&Step::Members(set, var))) => {
                join.each(0, var, set.range(range.clone()).map(TermId))
            }
            _ => join.from(0),
        };
        join.sink.finish()
    }

    #[inline]
    fn value(&self, arg: Arg) -> TermId {
        arg.under(&self.binding)
    }

    /// Whether the loop of a step should end now that it has had a match.
    #[inline]
    fn is_done(&self, at: usize) -> bool {
        at >= self.enough_from || self.sink.is_closed()
    }

    /// Runs the steps from `at` on, and tells whether they matched.
    #[inline]
    fn from(&mut self, at: usize) -> bool {
        if at == self.plan.steps.len() {
            self.sink.accept(&self.binding);
            return true;
        }
        self.steps_taken = self.steps_taken.wrapping_add(1);
        if self.steps_taken.is_multiple_of(1 << 14) && !self.sink.is_in_time() {
            return true;
        }
        match &self.plan.link {
            Some(link) if link.step == at => self.link(at, &link.key),
            _ => self.step(at),
        }
    }

    fn link(&mut self, at: usize, key: &[Var]) -> bool {
        let key: SmallVec<[TermId; 2]> = key.iter().map(|var| self.binding[var.index()]).collect();
        if !self.linked.is_empty() && self.linked.contains(&key) {
            self.enough_from = at;
            let matched = self.step(at);
            self.enough_from = self.plan.enough_from;
            return matched;
        }
        let before = self.sink.accepted();
        let matched = self.step(at);
        if self.sink.accepted() - before > 4 {
            self.linked.insert(key);
        }
        matched
    }

    fn step(&mut self, at: usize) -> bool {
        match &self.plan.steps[at] {
            Step::Scan(slices, s, o) => {
                self.any(at, slices, |join, pairs| join.scan(at, pairs, *s, *o))
            }
            Step::Values(slices, var) => self.any(at, slices, |join, pairs| {
                join.each(at, *var, pairs.iter().map(|pair| pair.second()))
            }),
            Step::Lookup(indexes, key, var) => {
                let key = self.value(*key);
                self.any(at, indexes, |join, index| {
                    join.each(at, *var, index.with_first(key).iter().map(|p| p.second()))
                })
            }
            Step::Common(probes, var) => self.common(at, probes, *var),
            Step::HasPair(indexes, s, o) => {
                let pair = Pair::new(self.value(*s), self.value(*o));
                indexes.iter().any(|index| index.contains(pair)) && self.from(at + 1)
            }
            Step::Members(set, var) => self.each(at, *var, set.iter().map(TermId)),
            Step::HasMember(set, member) => {
                set.contains(self.value(*member).0) && self.from(at + 1)
            }
            Step::Classes(classes, var) => self.each(at, *var, classes.iter().map(|class| class.0)),
            &Step::InClass(ref classes, class, member, is_bound) => {
                let Ok(found) = classes.binary_search_by_key(&self.value(class), |class| class.0)
                else {
                    return false;
                };
                match member.var().filter(|_| !is_bound) {
                    Some(var) => self.each(at, var, classes[found].1.iter().map(TermId)),
                    None => classes[found].1.contains(self.value(member).0) && self.from(at + 1),
                }
            }
            &Step::InList(list, member, is_bound) => {
                let list = self.list(list);
                match member.var().filter(|_| !is_bound) {
                    Some(var) => self.each(at, var, list.members().iter().copied()),
                    None => list.has(self.value(member)) && self.from(at + 1),
                }
            }
            Step::Filter(Filter::Test(test)) => {
                let args: SmallVec<[TermId; 3]> =
                    test.args.iter().map(|&arg| self.value(arg)).collect();
                self.view.test(test.predicate, &args) && self.from(at + 1)
            }
            &Step::Filter(&Filter::Ordered([list, first, second])) => {
                self.list(list)
                    .in_order(self.value(first), self.value(second))
                    .is_some()
                    && self.from(at + 1)
            }
        }
    }

    /// The loop of a step: tries the items until enough have matched.
    #[inline]
    fn any<T>(
        &mut self,
        at: usize,
        items: impl IntoIterator<Item = T>,
        run: impl Fn(&mut Self, T) -> bool,
    ) -> bool {
        let mut matched = false;
        for item in items {
            if run(self, item) {
                matched = true;
                if self.is_done(at) {
                    break;
                }
            }
        }
        matched
    }

    #[inline]
    fn each(&mut self, at: usize, var: Var, terms: impl Iterator<Item = TermId>) -> bool {
        self.any(at, terms, |join, term| {
            join.binding[var.index()] = term;
            join.from(at + 1)
        })
    }

    fn common(&mut self, at: usize, probes: &[Probe<'_>], var: Var) -> bool {
        // The pairs of every probe, one stretch of `found` for each.
        let mut found = SmallVec::<[&[Pair]; 12]>::new();
        let mut stretches = SmallVec::<[(usize, usize, usize); 4]>::new();
        for (indexes, key) in probes {
            let (key, start) = (self.value(*key), found.len());
            found.extend(
                indexes
                    .iter()
                    .map(|index| index.with_first(key))
                    .filter(|pairs| !pairs.is_empty()),
            );
            if found.len() == start {
                return false;
            }
            stretches.push((
                found[start..].iter().map(|pairs| pairs.len()).sum(),
                start,
                found.len(),
            ));
        }
        stretches.sort_unstable();
        let (_, start, end) = stretches[0];
        let is_in_others = |term: &TermId| {
            let has = |pairs: &&[Pair]| {
                pairs
                    .binary_search(&Pair::new(pairs[0].first(), *term))
                    .is_ok()
            };
            stretches[1..]
                .iter()
                .all(|&(_, start, end)| found[start..end].iter().any(has))
        };
        self.each(
            at,
            var,
            found[start..end]
                .iter()
                .copied()
                .flatten()
                .map(|pair| pair.second())
                .filter(is_in_others),
        )
    }

    fn scan(&mut self, at: usize, pairs: &[Pair], s: Var, o: Var) -> bool {
        self.any(at, pairs, |join, pair| {
            join.binding[s.index()] = pair.first();
            join.binding[o.index()] = pair.second();
            (s != o || pair.first() == pair.second()) && join.from(at + 1)
        })
    }

    fn list(&mut self, head: Arg) -> Rc<List> {
        if self.lists.len() > 1024 {
            self.lists.retain(|_, list| list.members().len() > 16);
        }
        let head = self.value(head);
        self.lists
            .entry(head)
            .or_insert_with(|| Rc::new(List::read(self.view, head)))
            .clone()
    }
}
