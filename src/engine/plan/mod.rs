//! Turns a query into steps over the relations as they are now.
//!
//! Plans depend only on the facts, never on which indexes happen to be built, so they are the same
//! on every run.

mod operand;
mod order;

use roaring::RoaringBitmap;
use smallvec::SmallVec;

use self::operand::{Bound, Operand};
use crate::engine::state::facts::{Age, Facts, Relation};

use crate::engine::compile::query::{Filter, Goal, Pattern, Query};
use crate::graph::{Index, Pair, TermId};
use crate::rules::{Arg, Atom, Var};

/// A step either binds the variables that it names as `Var`, or checks the arguments that it names
/// as `Arg`.
pub(crate) enum Step<'a> {
    /// Every pair of the slices. If the two variables are one, only the pairs that repeat a term.
    Scan(SmallVec<[&'a [Pair]; 4]>, Var, Var),
    /// The second terms of the slices, which a constant has picked.
    Values(SmallVec<[&'a [Pair]; 4]>, Var),
    Lookup(SmallVec<[&'a Index; 4]>, Arg, Var),
    /// The terms that several lookups all give. The shortest is walked, so one term with very many
    /// pairs does no harm.
    Common(Vec<Probe<'a>>, Var),
    HasPair(SmallVec<[&'a Index; 4]>, Arg, Arg),
    Members(&'a RoaringBitmap, Var),
    HasMember(&'a RoaringBitmap, Arg),
    /// Binds the class to each one in turn; the step after it is about that class's members.
    Classes(Vec<(TermId, &'a RoaringBitmap)>, Var),
    /// A member of the class that is bound: classes, class, member, and whether the member is bound
    /// too.
    InClass(Vec<(TermId, &'a RoaringBitmap)>, Arg, Arg, bool),
    /// A list, a member, and whether the member is bound.
    InList(Arg, Arg, bool),
    Filter(&'a Filter),
}

/// The indexes of one relation, and what to look up in them.
pub(crate) type Probe<'a> = (SmallVec<[&'a Index; 4]>, Arg);

pub(crate) struct Plan<'a> {
    pub steps: Vec<Step<'a>>,
    /// From this step on nothing that the goal needs is bound, so one match is enough.
    pub enough_from: usize,
    pub link: Option<Link>,
    /// The estimated work for each row of the first step.
    pub row_cost: f32,
}

/// For a head `?a owl:sameAs ?b`: the step that binds `?b`, when it and those after it depend only
/// on `key` and not on `?a`. Once one `?a` has been made equal to all the `?b` of a key, the next
/// needs only one of them. That makes a functional property or a key linear in the size of a group,
/// where the plain join is quadratic.
pub(crate) struct Link {
    pub step: usize,
    pub key: Vec<Var>,
}

impl<'a> Plan<'a> {
    /// With `recent`, the plan for the matches whose first recent fact is of that pattern; without,
    /// for all matches. `None` if there can be none.
    pub fn new(query: &'a Query, recent: Option<usize>, facts: &'a Facts) -> Option<Self> {
        let age = |at: usize| match recent {
            Some(recent) if at < recent => Age::Old,
            Some(recent) if at == recent => Age::Recent,
            _ => Age::Any,
        };
        // The recent facts are the likeliest to be none, and an absent relation is found without
        // building an index.
        let absent = |(at, pattern): (usize, &Pattern)| matches!(*pattern, Pattern::Pairs(key, ..) if facts.runs_of_age(key, age(at)).is_empty());
        if query.patterns.iter().enumerate().any(absent) {
            return None;
        }
        let operand = |at: usize| Operand::new(query.patterns[at], age(at), facts);
        recent.map_or(Some(()), |at| operand(at).map(drop))?;
        let operands: SmallVec<[Operand<'a>; 4]> = (0..query.patterns.len())
            .map(operand)
            .collect::<Option<_>>()?;

        let (order, cost) = order::cheapest(&operands, recent, query.variables);
        let mut plan = Self::in_order(query, order.iter().map(|&at| &operands[at]), facts);
        plan.row_cost = order
            .first()
            .map_or(1.0, |&first| cost / operands[first].size);
        Some(plan)
    }

    fn in_order<'i>(
        query: &'a Query,
        operands: impl Iterator<Item = &'i Operand<'a>>,
        facts: &Facts,
    ) -> Self
    where
        'a: 'i,
    {
        let needed = Bound::default().with(query.goal.args());
        let mut plan = Self {
            steps: Vec::new(),
            enough_from: 0,
            link: None,
            row_cost: 1.0,
        };
        let mut waiting: SmallVec<[&Filter; 4]> = query.filters.iter().collect();
        let mut bound = Bound::default();
        // The step that binds the last needed variable, what was bound before it, and what is used
        // from it on.
        let (mut last, mut before, mut used) = (0, bound, bound);
        // The latest step that binds anything, with its operand and variable, if it is a lookup.
        let mut lookup: Option<(usize, &Operand<'a>, Var)> = None;
        for operand in operands {
            let after = bound.with(operand.pattern.args());
            let binds_needed = (after.0 ^ bound.0) & needed.0 != 0;
            if binds_needed {
                (last, before, used) = (plan.steps.len(), bound, Bound::default());
            }
            match lookup
                .filter(|_| after == bound)
                .and_then(|(at, first, var)| Some((at, first, var, operand.probe(var)?)))
            {
                Some((at, first, var, probe)) => match &mut plan.steps[at] {
                    Step::Common(probes, _) => probes.push(probe),
                    step => {
                        *step =
                            Step::Common(first.probe(var).into_iter().chain([probe]).collect(), var)
                    }
                },
                None => operand.add_steps(bound, &mut plan.steps),
            }
            if after != bound {
                lookup = match plan.steps.last() {
                    Some(&(Step::Lookup(_, _, var) | Step::Values(_, var))) => {
                        Some((plan.steps.len() - 1, operand, var))
                    }
                    _ => None,
                };
            }
            if binds_needed {
                plan.enough_from = plan.steps.len();
            }
            (bound, used) = (after, used.with(operand.pattern.args()));
            waiting.retain(|filter| {
                let ready = filter.args().iter().all(|&arg| bound.has(arg));
                if ready {
                    used = used.with(filter.args().iter().copied());
                    plan.steps.push(Step::Filter(filter));
                }
                !ready
            });
        }
        plan.steps.extend(waiting.into_iter().map(Step::Filter));
        if let Goal::Derive(head) = &query.goal
            && let [
                Atom {
                    layer,
                    args: [a, Arg::Term(predicate), b],
                },
            ] = head[..]
            && facts.relation(layer, predicate) == Relation::Reflexive
            && [a, b]
                .iter()
                .any(|&arg| arg.var().is_some() && before.has(arg) && !used.has(arg))
            && last + 1 == plan.enough_from
        {
            let key = (0..query.variables as u16)
                .map(Var)
                .filter(|&var| Bound(before.0 & used.0).has(Arg::Var(var)));
            plan.link = Some(Link {
                step: last,
                key: key.collect(),
            });
        }
        plan
    }
}
