//! Updates against a fresh run, and updates that fail against no update at all.

mod failures;
mod sequences;

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use oxrdf::Triple;

use crate::engine::tests::dataset;
use crate::{Closure, Dataset, Reasoner};

fn triples(turtle: &str) -> Vec<Triple> {
    dataset(turtle).quads().map(Triple::from).collect()
}

fn lines(closure: Closure<'_>) -> BTreeSet<String> {
    closure.triples().map(|triple| triple.to_string()).collect()
}

fn listing(reasoner: &mut Reasoner, tautologies: bool) -> BTreeSet<String> {
    lines(
        reasoner
            .materialize()
            .unwrap()
            .inferred_only(true)
            .tautologies(tautologies),
    )
}

/// The same statements, with a dictionary that has no term but theirs. The terms keep their order,
/// which decides what name a class of equal terms is shown under.
fn reloaded(old: &Dataset) -> Dataset {
    let mut new = Dataset::new();
    for term in old.triples().flatten().collect::<BTreeSet<_>>() {
        new.dictionary
            .intern_spelling(old.dictionary.spelling(term))
            .unwrap();
    }
    for quad in old.quads() {
        new.insert(&quad).unwrap();
    }
    new.prefixes = old.prefixes.clone();
    new
}

/// Tells whether a reasoner has computed its closure anew. Only that reports progress.
#[derive(Clone, Default)]
struct Recomputations(Arc<AtomicBool>);

impl Recomputations {
    fn watch(&self, reasoner: Reasoner) -> Reasoner {
        let flag = self.0.clone();
        reasoner.progress(move |_| flag.store(true, Ordering::Relaxed))
    }

    /// Whether there has been one since the last call.
    fn take(&self) -> bool {
        self.0.swap(false, Ordering::Relaxed)
    }
}
