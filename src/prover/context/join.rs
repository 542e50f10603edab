//! Conjunctions of patterns, matched without recursion so that a conclusion of any size fits the
//! stack.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::ControlFlow;

use super::base::Base;
use super::pattern::{Pattern, users_of_variables};
use crate::Limit;
use crate::graph::vocab::rdf;
use crate::graph::{TermId, Triple};
use crate::limits::Pacer;
use crate::prover::{ANY, Map};
use crate::rules::Fact;

/// An order in which to match against the closure, which knows how many triples fit a pattern.
pub(crate) fn order_for_closure(patterns: &[Pattern], base: &Base<'_>) -> Vec<Pattern> {
    order(patterns, [], |pattern| base.estimate(pattern.constants()))
}

/// An order in which to match against a branch, where a link is likely to have fewer matches than
/// a class has members.
pub(crate) fn order_for_branch(
    patterns: &[Pattern],
    bound: impl IntoIterator<Item = u32>,
) -> Vec<Pattern> {
    order(patterns, bound, |pattern| {
        u64::from(pattern.predicate() == rdf::TYPE)
    })
}

/// Next is always a pattern with the fewest free variables among those that touch what is bound,
/// and of these the cheapest.
fn order(
    patterns: &[Pattern],
    bound: impl IntoIterator<Item = u32>,
    cost: impl Fn(&Pattern) -> u64,
) -> Vec<Pattern> {
    if patterns.len() < 2 {
        return patterns.to_vec();
    }
    // A variable is removed from here when it is bound.
    let mut free = users_of_variables(patterns);
    for variable in bound {
        free.remove(&variable);
    }
    let costs: Vec<u64> = patterns.iter().map(cost).collect();
    let rank = |index: usize, free: &Map<u32, Vec<usize>>| {
        let variables = || patterns[index].variables();
        let open = variables().filter(|it| free.contains_key(it)).count();
        let is_apart = open > 0 && open == variables().count();
        let open = if is_apart { 0 } else { open };
        Reverse((is_apart, open, costs[index], index))
    };
    // A pattern is queued again whenever its rank improves, and placed the first time it comes up.
    let mut waiting: BinaryHeap<_> = (0..patterns.len()).map(|at| rank(at, &free)).collect();
    let mut is_placed = vec![false; patterns.len()];
    let mut ordered = Vec::new();
    while let Some(Reverse((.., index))) = waiting.pop() {
        if std::mem::replace(&mut is_placed[index], true) {
            continue;
        }
        ordered.push(patterns[index]);
        let newly_bound = patterns[index]
            .variables()
            .filter_map(|it| free.remove(&it));
        let touched: Vec<usize> = newly_bound.flatten().collect();
        waiting.extend(touched.into_iter().map(|other| rank(other, &free)));
    }
    ordered
}

/// A pattern whose candidates are being tried.
struct Frame {
    /// Where its untried triples start in the pool. The next to try is the last.
    start: usize,
    /// The pattern as it stood on entry, so its variables are those that it binds.
    pattern: Pattern,
}

/// Calls `found` with each way to extend the binding so that the patterns hold, in their order.
/// `candidates` appends the triples that fit a fact with [`ANY`] in it.
pub(crate) fn matches(
    patterns: &[Pattern],
    binding: &mut [TermId],
    pacer: &Pacer<'_>,
    mut candidates: impl FnMut(Fact, &mut Vec<Triple>),
    mut found: impl FnMut(&[TermId]) -> ControlFlow<()>,
) -> Result<(), Limit> {
    let mut frames: Vec<Frame> = Vec::new();
    let mut pool = Vec::new();
    loop {
        if let Some(next) = patterns.get(frames.len()) {
            let start = pool.len();
            let pattern = next.filled(binding);
            frames.push(Frame { start, pattern });
            candidates(next.under(binding), &mut pool);
            pool[start..].reverse();
        } else if found(binding).is_break() {
            return Ok(());
        }
        // Go on to the next candidate that fits, of the innermost pattern that has one.
        loop {
            let Some(Frame { start, pattern }) = frames.last() else {
                return Ok(());
            };
            for variable in pattern.variables() {
                binding[variable as usize] = ANY;
            }
            pacer.step()?;
            if pool.len() == *start {
                frames.pop();
            } else if let Some(triple) = pool.pop()
                && pattern.bind(triple, binding)
            {
                break;
            }
        }
    }
}

/// Calls `found` with each binding of so many variables under which the closure has the patterns.
pub(crate) fn matches_in_closure(
    base: &Base<'_>,
    patterns: &[Pattern],
    variables: usize,
    found: impl FnMut(&[TermId]) -> ControlFlow<()>,
) -> Result<(), Limit> {
    let ordered = order_for_closure(patterns, base);
    let mut binding = vec![ANY; variables];
    let candidates = |fact: Fact, triples: &mut Vec<Triple>| base.find(fact.triple, triples);
    matches(&ordered, &mut binding, &base.pacer, candidates, found)
}
