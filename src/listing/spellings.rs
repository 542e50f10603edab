//! Gives a derived triple's literal the spelling that the input used.
//!
//! The engine has one id for each data value: its first spelling. Where the input spells a value in
//! several ways, a derived triple takes the spelling that the input has for the same subject, or
//! else for the same predicate, or else the first that the input has, or else a rule's.

use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use crate::engine::Closure;
use crate::graph::{Side, Tables, TermId, Triple};
use crate::rules::Rule;

/// Stands for any subject or predicate.
const ANYWHERE: TermId = TermId::NONE;

#[derive(Default)]
pub(super) struct Spellings {
    /// By a subject's representative, a predicate or [`ANYWHERE`], and a value's first spelling.
    chosen: HashMap<(TermId, TermId), TermId>,
    /// The stated triples whose value has several spellings, with the first of them.
    stated: HashSet<Triple>,
    /// The subjects of those.
    subjects: HashSet<TermId>,
}

impl Spellings {
    /// `asserted` has the schema's triples as well as the `stated` ones.
    pub fn of(stated: &Tables, asserted: &Tables, closure: &Closure) -> Self {
        let equality = closure.equality();
        let respelled = equality.respelled();
        let mut spellings = Self::default();
        if respelled.is_empty() {
            return spellings;
        }
        let triples: Vec<Triple> = stated
            .predicates
            .par_iter()
            .filter(|(_, run)| !run.terms(Side::Object).is_disjoint(respelled))
            .flat_map_iter(|(&p, run)| {
                run.pairs()
                    .iter()
                    .map(move |pair| [pair.first(), p, pair.second()])
            })
            .filter(|[_, _, object]| respelled.contains(object.0))
            .collect();
        for [s, p, o] in triples {
            let first = equality.first_spelling(o);
            spellings.stated.insert([s, p, first]);
            spellings.subjects.insert(s);
            spellings
                .chosen
                .entry((equality.find(s), first))
                .or_insert(o);
            spellings.chosen.entry((p, first)).or_insert(o);
        }

        // The first spelling may be a rule's, or have outlived its last triple in the dictionary.
        let in_input = asserted.terms() & respelled;
        let constants = closure.program().rules.iter().flat_map(Rule::constants);
        let in_rules = constants.filter(|constant| respelled.contains(constant.0));
        for spelling in in_input.iter().map(TermId).chain(in_rules) {
            let first = equality.first_spelling(spelling);
            if !in_input.contains(first.0) {
                spellings
                    .chosen
                    .entry((ANYWHERE, first))
                    .or_insert(spelling);
            }
        }
        spellings
    }

    /// Whether a class of equal terms has its own choice of spellings, which merging it may change.
    pub fn depend_on(&self, representative: TermId, closure: &Closure) -> bool {
        let mut names = closure.equality().names(representative);
        !self.subjects.is_empty() && names.any(|name| self.subjects.contains(&name))
    }

    /// The triple as it should be written; `None` if the input has it under some spelling.
    #[inline]
    pub fn of_derived(&self, [s, p, o]: Triple, closure: &Closure) -> Option<Triple> {
        if self.chosen.is_empty() || !closure.equality().respelled().contains(o.0) {
            return Some([s, p, o]);
        } else if self.stated.contains(&[s, p, o]) {
            return None;
        }
        let contexts = [closure.equality().find(s), p, ANYWHERE];
        let chosen = contexts
            .into_iter()
            .find_map(|context| self.chosen.get(&(context, o)));
        Some([s, p, chosen.copied().unwrap_or(o)])
    }
}
