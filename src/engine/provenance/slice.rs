//! The few asserted triples that one fact rests on.
//!
//! A slice is a good guess and no more. The backward search takes equalities as given, so what
//! merged each class is added by a rule of thumb. Nothing unsound can come of that: the fact is
//! proved by closing the slice, and if that does not give it, the slice is not used.

use super::asserted::Asserted;
use super::backward::{BackwardSearch, Purpose};
use crate::engine::state::view::View;
use crate::engine::{Closure, HashSet};
use crate::graph::{TermId, Triple};
use crate::rules::{Fact, Layer};

/// How many matches of each rule are followed in looking for what merged a class.
const MATCHES_FOR_A_MERGE: usize = 64;

#[derive(Default)]
pub(super) struct Slice {
    pub triples: Vec<Triple>,
    /// The terms whose built-in helpers it needs, and those of the fact itself.
    pub terms: Vec<TermId>,
}

struct Slicer<'a> {
    view: View<'a>,
    asserted: Asserted<'a>,
    search: BackwardSearch<'a>,
    slice: Slice,
    /// The facts whose derivations are still to be added.
    pending: Vec<Fact>,
}

impl Slice {
    /// `None` if the search gave up.
    pub fn under(
        fact: Fact,
        closure: &Closure,
        view: View<'_>,
        asserted: Asserted<'_>,
    ) -> Option<Self> {
        let mut slicer = Slicer {
            view,
            asserted,
            search: BackwardSearch::new(closure, view, asserted, Purpose::Tracing),
            slice: Self {
                triples: Vec::new(),
                terms: fact.triple.into(),
            },
            pending: vec![view.equality.canonical_fact(fact)],
        };
        let (mut seen_facts, mut seen_classes) = (HashSet::default(), HashSet::default());
        while let Some(fact) = slicer.pending.pop() {
            if seen_facts.insert(fact) && slicer.search.holds(fact)? {
                slicer.add_derivation(fact);
                for term in fact.triple {
                    if view.equality.size(term) > 1 && seen_classes.insert(term) {
                        slicer.add_merges(term);
                    }
                }
            }
        }
        Some(slicer.slice)
    }
}

impl Slicer<'_> {
    fn add_derivation(&mut self, fact: Fact) {
        let equality = self.view.equality;
        if fact.layer == Layer::GRAPH {
            self.slice
                .triples
                .extend(self.asserted.copies(fact.triple, equality));
        } else {
            self.slice.terms.extend(equality.spellings(fact.triple[0]));
        }
        self.pending.extend(self.search.premises_of(fact));
    }

    /// Adds what may have made the names of a class equal.
    fn add_merges(&mut self, representative: TermId) {
        let (equality, same_as) = (self.view.equality, self.view.facts.same_as);
        for name in equality.spellings(representative) {
            for predicate in equality.names(same_as) {
                self.slice
                    .triples
                    .extend(self.asserted.starting_with(name, predicate));
            }
        }
        if !self.search.is_merged_by_rule(representative) {
            return;
        }
        // In representatives, `x p a` and `x p b` are one fact, and one derivation proves it. The
        // merge needed both, so each way to derive such a premise is followed.
        let merge = Fact::graph([representative, same_as, representative]);
        let premises: HashSet<Fact> = self
            .search
            .all_premises_of(merge, MATCHES_FOR_A_MERGE)
            .into_iter()
            .collect();
        for premise in premises {
            self.pending.push(premise);
            if premise.triple.contains(&representative) {
                self.pending
                    .extend(self.search.all_premises_of(premise, MATCHES_FOR_A_MERGE));
            }
        }
    }
}
