//! Runs a plan as nested index lookups, with the rows of its first step shared among the threads.
//!
//! Each step is a loop that binds its variables and calls the next step, so the join recurses once
//! for each. Every such call returns whether it led to a match.

use std::ops::{Range, RangeInclusive};
use std::rc::Rc;

use roaring::RoaringBitmap;
use smallvec::SmallVec;

use super::in_tasks;
use super::matcher::Source;
use super::sink::{Conclusions, Row, Sink};
use crate::Limit;
use crate::engine::compile::agenda::Job;
use crate::engine::compile::query::{Filter, Query};
use crate::engine::plan::{Plan, Probe, Step};
use crate::engine::state::facts::ClassMembers;
use crate::engine::state::lists::List;
use crate::engine::state::view::View;
use crate::engine::{HashSet, Map};
use crate::graph::{Pair, TermId, stretches};
use crate::rules::{Arg, Var};
use crate::stack::with_room;

/// The work in one task, in the planner's units. Tasks depend on the plan alone, not on the number
/// of threads.
const TASK_COST: f32 = 400_000.0;
const FEWEST_ROWS_IN_A_TASK: usize = 16;
const MOST_ROWS_IN_A_TASK: usize = 1 << 16;
/// For a plan with an [`EquatedGroup`](crate::engine::plan::EquatedGroup). Its cost is that of the
/// plain join, and each task must equate a group anew.
const ROWS_IN_A_TASK_OF_GROUPS: usize = 1 << 15;
/// Each task reads the lists anew.
const MOST_TASKS_OVER_LISTS: usize = 16;
/// The planner's cost leaves out the reading of a list, which takes two look-ups for each cell.
const LISTS_IN_A_TASK: usize = 512;

/// A group with no more matches than this is cheaper to go through again than to remember.
const SMALL_GROUP: u64 = 4;
/// A task that has read more lists than this forgets the short ones.
const MOST_LISTS_KEPT: usize = 1024;
const SHORT_LIST: usize = 16;
/// In steps taken, and in the rows and cells that a step goes through by itself.
const WORK_BETWEEN_CHECKS: usize = 1 << 14;

/// The share of a plan's first step that one task takes.
enum Share<'a> {
    Pairs(&'a [Pair]),
    Members(RangeInclusive<u32>),
    Whole,
}

pub(crate) fn run(job: &Job, plan: &Plan<'_>, view: &View<'_>) -> Result<Conclusions, Limit> {
    let task = |share: &Share<'_>| with_room(|| Join::new(&job.query, plan, view).run(share));
    match shares(plan) {
        Some(shares) => in_tasks(job, &shares, view, task),
        None => task(&Share::Whole),
    }
}

/// The first step cut into tasks. `None` if one task is enough, or the step cannot be cut.
fn shares<'p>(plan: &Plan<'p>) -> Option<Vec<Share<'p>>> {
    if plan.one_match_from == 0 {
        return None;
    }
    let rows = match plan.equated_group {
        Some(_) => ROWS_IN_A_TASK_OF_GROUPS,
        None => {
            let affordable = (TASK_COST / plan.row_cost) as usize;
            affordable.clamp(FEWEST_ROWS_IN_A_TASK, MOST_ROWS_IN_A_TASK)
        }
    };
    let first = plan.steps.first()?;
    let all_rows = match first {
        Step::Scan { slices, .. } | Step::Values { slices, .. } => {
            slices.iter().map(|it| it.len()).sum()
        }
        Step::Members { set, .. } => set.len() as usize,
        _ => return None,
    };
    let fewest_over_lists = all_rows / MOST_TASKS_OVER_LISTS;
    let rows = if orders_members(plan) {
        rows.max(fewest_over_lists)
    } else if reads_lists(plan) {
        rows.min(fewest_over_lists.max(LISTS_IN_A_TASK))
    } else {
        rows
    };
    match first {
        Step::Scan { slices, .. } | Step::Values { slices, .. }
            if slices.iter().any(|slice| slice.len() > rows) =>
        {
            let chunks = slices.iter().flat_map(|&slice| slice.chunks(rows));
            Some(chunks.map(Share::Pairs).collect())
        }
        Step::Members { set, .. } if set.len() > rows as u64 => {
            let ranges = stretches(set, rows).into_iter().map(|(range, _)| range);
            Some(ranges.map(Share::Members).collect())
        }
        _ => None,
    }
}

fn reads_lists(plan: &Plan<'_>) -> bool {
    let reads =
        |step: &Step<'_>| matches!(step, Step::ListMembers { .. } | Step::ListHasMember { .. });
    plan.steps.iter().any(reads)
}

/// Whether the plan asks for two members of a list in order.
fn orders_members(plan: &Plan<'_>) -> bool {
    let orders = |step: &Step<'_>| matches!(step, Step::Filter(Filter::Ordered(_)));
    plan.steps.iter().any(orders)
}

/// One task.
struct Join<'a, 'p> {
    plan: &'a Plan<'p>,
    view: &'a View<'a>,
    binding: SmallVec<[TermId; 8]>,
    sink: Sink<'a>,
    /// The plan's, but earlier while a group that has been equated needs only one match.
    one_match_from: usize,
    /// The keys of the large groups that have been equated.
    equated_keys: HashSet<SmallVec<[TermId; 2]>>,
    /// The step before which the goal is looked for among the `concluded`, if there is one.
    recall_at: Option<usize>,
    concluded: HashSet<Row>,
    goal_args: Vec<Arg>,
    /// The lists that have been read, by their first cells.
    lists: Map<TermId, Rc<List>>,
    work_since_check: usize,
}

/// What one probe of an intersection has found.
struct Hits {
    count: usize,
    /// Its slices, among those of all the probes.
    slices: Range<usize>,
}

impl<'a, 'p> Join<'a, 'p> {
    fn new(query: &'a Query, plan: &'a Plan<'p>, view: &'a View<'a>) -> Self {
        let recall_at = orders_members(plan).then_some(plan.one_match_from);
        Self {
            plan,
            view,
            binding: SmallVec::from_elem(TermId::NONE, query.variables),
            sink: Sink::new(&query.goal, view),
            one_match_from: plan.one_match_from,
            equated_keys: HashSet::default(),
            recall_at,
            concluded: HashSet::default(),
            goal_args: recall_at.map_or(Vec::new(), |_| query.goal.args()),
            lists: Map::default(),
            work_since_check: 0,
        }
    }

    fn run(mut self, share: &Share<'_>) -> Result<Conclusions, Limit> {
        match (share, self.plan.steps.first()) {
            (
                Share::Pairs(pairs),
                Some(&Step::Scan {
                    subject, object, ..
                }),
            ) => self.scan(0, pairs, subject, object),
            (Share::Pairs(pairs), Some(&Step::Values { value, .. })) => {
                self.bind_each(0, value, second_terms(pairs))
            }
            (Share::Members(range), Some(&Step::Members { set, member })) => {
                self.bind_each(0, member, set.range(range.clone()).map(TermId))
            }
            _ => self.run_from(0),
        };
        self.sink.finish()
    }

    #[inline]
    fn value(&self, arg: Arg) -> TermId {
        arg.under(&self.binding)
    }

    /// Runs the steps from `at` on.
    #[inline]
    fn run_from(&mut self, at: usize) -> bool {
        if at == self.plan.steps.len() {
            self.sink.accept(&self.binding);
            return true;
        }
        self.work_since_check += 1;
        if self.work_since_check >= WORK_BETWEEN_CHECKS && self.must_stop() {
            // The loops look at the sink only after a match, so this passes for one.
            return true;
        }
        match &self.plan.equated_group {
            Some(group) if group.step == at => self.equate_group(at, &group.key),
            _ if self.recall_at == Some(at) => self.search_unless_concluded(at),
            _ => self.step(at),
        }
    }

    /// Members that are in order may take a walk along the whole list to find. Each value of a hub
    /// would start that search again, for the same conclusion.
    fn search_unless_concluded(&mut self, at: usize) -> bool {
        let goal: Row = self.goal_args.iter().map(|&arg| self.value(arg)).collect();
        self.concluded.contains(&goal) || (self.step(at) && self.concluded.insert(goal))
    }

    #[cold]
    fn must_stop(&mut self) -> bool {
        self.work_since_check = 0;
        self.sink.close_if_late();
        self.sink.is_closed()
    }

    /// Runs the step of the plan's [`EquatedGroup`](crate::engine::plan::EquatedGroup).
    fn equate_group(&mut self, at: usize, key: &[Var]) -> bool {
        let key: SmallVec<[TermId; 2]> = key.iter().map(|var| self.binding[var.index()]).collect();
        if !self.equated_keys.is_empty() && self.equated_keys.contains(&key) {
            self.one_match_from = at;
            let matched = self.step(at);
            self.one_match_from = self.plan.one_match_from;
            return matched;
        }
        let accepted_before = self.sink.accepted();
        let matched = self.step(at);
        if self.sink.accepted() - accepted_before > SMALL_GROUP {
            self.equated_keys.insert(key);
        }
        matched
    }

    fn step(&mut self, at: usize) -> bool {
        match self.plan.steps[at] {
            Step::Scan {
                ref slices,
                subject,
                object,
            } => self.try_each(at, slices, |join, pairs| {
                join.scan(at, pairs, subject, object)
            }),
            Step::Values { ref slices, value } => self.try_each(at, slices, |join, pairs| {
                join.bind_each(at, value, second_terms(pairs))
            }),
            Step::Lookup { ref probe, value } => {
                let key = self.value(probe.key);
                self.try_each(at, &probe.indexes, |join, index| {
                    join.bind_each(at, value, second_terms(index.with_first(key)))
                })
            }
            Step::Intersect { ref probes, value } => self.intersect(at, probes, value),
            Step::HasPair {
                ref indexes,
                first,
                second,
            } => {
                let pair = Pair::new(self.value(first), self.value(second));
                indexes.iter().any(|index| index.contains(pair)) && self.run_from(at + 1)
            }
            Step::Members { set, member } => self.bind_each(at, member, set.iter().map(TermId)),
            Step::HasMember { set, member } => self.is_in(set, member) && self.run_from(at + 1),
            Step::Classes { ref classes, class } => {
                self.bind_each(at, class, classes.iter().map(|&(class, _)| class))
            }
            Step::ClassMembers {
                ref classes,
                class,
                member,
            } => members_of(classes, self.value(class))
                .is_some_and(|set| self.bind_each(at, member, set.iter().map(TermId))),
            Step::ClassHasMember {
                ref classes,
                class,
                member,
            } => {
                let set = members_of(classes, self.value(class));
                set.is_some_and(|set| self.is_in(set, member)) && self.run_from(at + 1)
            }
            Step::ListMembers { list, member } => {
                let list = self.list(list);
                self.bind_each(at, member, list.members().iter().copied())
            }
            Step::ListHasMember { list, member } => {
                self.list(list).has(self.value(member)) && self.run_from(at + 1)
            }
            Step::Filter(filter) => self.passes(filter) && self.run_from(at + 1),
        }
    }

    /// The loop of a step: tries the items until enough have matched.
    #[inline]
    fn try_each<T>(
        &mut self,
        at: usize,
        items: impl IntoIterator<Item = T>,
        try_one: impl Fn(&mut Self, T) -> bool,
    ) -> bool {
        let mut matched = false;
        for item in items {
            if try_one(self, item) {
                matched = true;
                if at >= self.one_match_from || self.sink.is_closed() {
                    break;
                }
            }
        }
        matched
    }

    /// Goes on to the next step with each of the terms for the variable.
    #[inline]
    fn bind_each(&mut self, at: usize, var: Var, terms: impl Iterator<Item = TermId>) -> bool {
        self.try_each(at, terms, |join, term| {
            join.binding[var.index()] = term;
            join.run_from(at + 1)
        })
    }

    fn scan(&mut self, at: usize, pairs: &[Pair], subject: Var, object: Var) -> bool {
        self.try_each(at, pairs, |join, pair| {
            join.binding[subject.index()] = pair.first();
            join.binding[object.index()] = pair.second();
            (subject != object || pair.first() == pair.second()) && join.run_from(at + 1)
        })
    }

    /// Walks the terms of the probe that finds fewest, and searches for each in the others.
    fn intersect(&mut self, at: usize, probes: &[Probe<'_>], var: Var) -> bool {
        let mut slices = SmallVec::<[&[Pair]; 12]>::new();
        let mut hits = SmallVec::<[Hits; 4]>::new();
        for probe in probes {
            let key = self.value(probe.key);
            let start = slices.len();
            let mut count = 0;
            for index in &probe.indexes {
                let pairs = index.with_first(key);
                if !pairs.is_empty() {
                    count += pairs.len();
                    slices.push(pairs);
                }
            }
            if count == 0 {
                return false;
            }
            hits.push(Hits {
                count,
                slices: start..slices.len(),
            });
        }
        hits.sort_unstable_by_key(|hits| (hits.count, hits.slices.start));
        let (fewest, others) = (&hits[0], &hits[1..]);
        self.work_since_check += fewest.count;

        let slices_of = |hits: &Hits| slices[hits.slices.clone()].iter().copied();
        let is_in_others = |&term: &TermId| {
            // All the pairs of a slice have the probe's key first.
            let has_term = |pairs: &[Pair]| {
                let pair = Pair::new(pairs[0].first(), term);
                pairs.binary_search(&pair).is_ok()
            };
            others.iter().all(|other| slices_of(other).any(has_term))
        };
        let candidates = slices_of(fewest).flatten().map(|pair| pair.second());
        self.bind_each(at, var, candidates.filter(is_in_others))
    }

    #[inline]
    fn is_in(&self, set: &RoaringBitmap, member: Arg) -> bool {
        set.contains(self.value(member).0)
    }

    #[inline]
    fn passes(&mut self, filter: &Filter) -> bool {
        match *filter {
            Filter::Test(ref test) => {
                let args = test.args.iter().map(|&arg| self.value(arg));
                let args: SmallVec<[TermId; 3]> = args.collect();
                self.view.test(test.predicate, &args)
            }
            Filter::Ordered([list, first, second]) => {
                let list = self.list(list);
                self.work_since_check += list.cost_of_ordering();
                let cells = list.in_order(self.value(first), self.value(second));
                cells.is_some()
            }
        }
    }

    fn list(&mut self, head: Arg) -> Rc<List> {
        if self.lists.len() > MOST_LISTS_KEPT {
            self.lists
                .retain(|_, list| list.members().len() > SHORT_LIST);
        }
        let head = self.value(head);
        let list = self.lists.entry(head).or_insert_with(|| {
            let list = List::read(self.view, head);
            self.work_since_check += list.cost_of_reading();
            Rc::new(list)
        });
        Rc::clone(list)
    }
}

#[inline]
fn second_terms(pairs: &[Pair]) -> impl Iterator<Item = TermId> {
    pairs.iter().map(|pair| pair.second())
}

/// The classes must be in order.
#[inline]
fn members_of<'a>(classes: &[ClassMembers<'a>], class: TermId) -> Option<&'a RoaringBitmap> {
    let position = classes.binary_search_by_key(&class, |&(class, _)| class);
    let (_, members) = classes[position.ok()?];
    Some(members)
}
