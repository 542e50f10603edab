//! Gives a derived triple's literal the spelling that the input used.
//!
//! The engine has one id for each data value. Where the input spells a value in several ways, a derived triple takes
//! the spelling that the input has for the same subject, or else for the same predicate, or else the first.

use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use crate::engine::Closure;
use crate::graph::{Side, Tables, TermId, Triple};

#[derive(Default)]
pub(super) struct Spellings {
    /// By a subject's representative or a predicate, and a value's first spelling.
    chosen: HashMap<(TermId, TermId), TermId>,
    /// The asserted triples whose value has several spellings, with the first of them.
    stated: HashSet<Triple>,
}

impl Spellings {
    pub fn of(stated: &Tables, closure: &Closure) -> Self {
        let equality = &closure.equality;
        let respelled = equality.respelled();
        let mut spellings = Self::default();
        if respelled.is_empty() {
            return spellings;
        }
        let runs = stated
            .predicates
            .par_iter()
            .filter(|(_, run)| !run.terms(Side::Object).is_disjoint(respelled));
        let triples: Vec<Triple> = runs
            .flat_map_iter(|(&p, run)| {
                run.pairs()
                    .iter()
                    .map(move |pair| [pair.first(), p, pair.second()])
            })
            .filter(|triple| respelled.contains(triple[2].0))
            .collect();
        for [s, p, o] in triples {
            let first = equality.first_spelling(o);
            spellings.stated.insert([s, p, first]);
            spellings
                .chosen
                .entry((equality.find(s), first))
                .or_insert(o);
            spellings.chosen.entry((p, first)).or_insert(o);
        }
        spellings
    }

    /// The triple as it should be written; `None` if the input has it under some spelling.
    #[inline]
    pub fn of_derived(&self, [s, p, o]: Triple, closure: &Closure) -> Option<Triple> {
        if self.stated.is_empty() || !closure.equality.respelled().contains(o.0) {
            return Some([s, p, o]);
        }
        let chosen = [closure.equality.find(s), p]
            .into_iter()
            .find_map(|key| self.chosen.get(&(key, o)));
        (!self.stated.contains(&[s, p, o])).then(|| [s, p, chosen.copied().unwrap_or(o)])
    }
}
