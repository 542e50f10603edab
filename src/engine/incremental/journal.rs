//! What one insertion did to the graph's triples, so that its caller can tell what is new.

use std::ops::ControlFlow;

use crate::engine::state::equality::Equality;
use crate::engine::{Closure, HashSet, Map};
use crate::graph::{TermId, Triple};
use crate::rules::{Fact, Layer};

#[derive(Default)]
pub(crate) struct Journal {
    /// The triples that it stored, some of which may have been restated since.
    stored: HashSet<Triple>,
    /// Those that were there before, and have been restated.
    restated: HashSet<Triple>,
    /// The old representative of each name that has a new one.
    old_representatives: Map<TermId, TermId>,
}

impl Journal {
    pub(in crate::engine) fn note_stored(&mut self, triples: Vec<Triple>) {
        self.stored.extend(triples);
    }

    pub(in crate::engine) fn note_restated(&mut self, facts: impl Iterator<Item = Fact>) {
        for fact in facts {
            if fact.layer == Layer::GRAPH && !self.stored.contains(&fact.triple) {
                self.restated.insert(fact.triple);
            }
        }
    }

    /// Call it just before a representative loses a merge.
    pub(in crate::engine) fn note_loser(&mut self, loser: TermId, equality: &Equality) {
        for name in equality.spellings(loser) {
            self.old_representatives.entry(name).or_insert(loser);
        }
    }

    pub(super) fn has_merges(&self) -> bool {
        !self.old_representatives.is_empty()
    }

    /// The representatives of the classes of equal terms that have grown.
    pub fn grown_classes(&self, closure: &Closure) -> HashSet<TermId> {
        let names = self.old_representatives.keys();
        names.map(|&name| closure.equality().find(name)).collect()
    }

    /// The facts that may have copies which the closure lacked before: the new ones, and all about
    /// a class of equal terms that has grown.
    pub fn facts_with_new_copies(&self, closure: &Closure) -> HashSet<Triple> {
        let find = |term| closure.equality().find(term);
        let mut facts: HashSet<Triple> = self.stored.iter().map(|fact| fact.map(find)).collect();
        for representative in self.grown_classes(closure) {
            for position in 0..3 {
                let mut pattern = [TermId::NONE; 3];
                pattern[position] = representative;
                let _ = closure.facts().each(Fact::graph(pattern), &mut |fact| {
                    facts.insert(fact);
                    ControlFlow::Continue(())
                });
            }
        }
        facts
    }

    /// Whether the closure had the triple before the insertion.
    pub fn had(&self, closure: &Closure, triple: Triple) -> bool {
        let old = triple.map(|term| match self.old_representatives.get(&term) {
            Some(&old) => old,
            None => closure.equality().find(term),
        });
        self.restated.contains(&old)
            || (!self.stored.contains(&old) && closure.facts().contains(Fact::graph(old)))
    }
}
