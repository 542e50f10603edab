//! The order in which a very large basic graph pattern is matched.

use hashbrown::HashSet;
use oxrdf::Variable;
use spargebra::algebra::GraphPattern;
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};

use super::rewrite::balanced;

/// The optimiser's time grows as the fourth power of the triple patterns in a join. Up to here it
/// is brief.
pub(super) const MOST_FOR_OPTIMISER: usize = 50;

/// Matches the triple patterns one after another, each with the bindings of those before it. The
/// next is always one that shares a variable with them, if any does, and has the fewest variables
/// left to bind.
pub(super) fn in_greedy_order(mut triples: Vec<TriplePattern>) -> GraphPattern {
    let mut bound = HashSet::new();
    let mut steps = Vec::new();
    while let Some(next) = (0..triples.len()).min_by_key(|&at| cost(&triples[at], &bound)) {
        let triple = triples.remove(next);
        bound.extend(variables(&triple).cloned());
        steps.push(GraphPattern::Bgp {
            patterns: vec![triple],
        });
    }
    // The optimiser leaves the sides of a lateral join in their order.
    balanced(steps, |left, right| GraphPattern::Lateral { left, right })
}

fn cost(triple: &TriplePattern, bound: &HashSet<Variable>) -> (bool, usize) {
    let free = variables(triple)
        .filter(|&variable| !bound.contains(variable))
        .count();
    let is_apart = free > 0 && free == variables(triple).count();
    (is_apart, free)
}

fn variables(triple: &TriplePattern) -> impl Iterator<Item = &Variable> {
    let ends = [&triple.subject, &triple.object]
        .into_iter()
        .filter_map(|term| match term {
            TermPattern::Variable(variable) => Some(variable),
            _ => None,
        });
    ends.chain(match &triple.predicate {
        NamedNodePattern::Variable(variable) => Some(variable),
        NamedNodePattern::NamedNode(_) => None,
    })
}
