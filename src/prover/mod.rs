//! Goal-directed search for what no closure can hold. `docs/prover.md` is the manual.
//!
//! The goal is denied, and every way of making that true is refuted. The rules are clause schemes: each is specialised
//! against the schema when a fact first needs it (`specialise`), and an instance is made when its body has become true
//! (`fire`). What is left open, such as a disjunction or a missing witness, waits as a task (`branch`, `search`).
//! Conflicts are learnt from as in a SAT solver (`trail`), which is sound across branches because a witness is tied to
//! the statement that it witnesses, not to a branch.

mod atoms;
mod base;
mod branch;
mod calculus;
mod comprehension;
mod counting;
mod cuts;
mod equality;
mod facets;
mod fire;
mod focus;
mod goal;
mod instances;
mod join;
mod outline;
mod record;
mod schema;
mod search;
mod specialise;
mod steps;
mod terms;
#[cfg(test)]
pub(crate) mod tests;
mod trail;
mod values;
mod witnesses;

use std::cell::{Cell, OnceCell};

use foldhash::fast::FixedState;

pub(crate) use self::base::Logic;
pub(crate) use self::goal::Goal;

use self::base::Base;
use self::calculus::Calculus;
use self::outline::Outline;
use self::search::Search;
use crate::engine::Closure;
use crate::graph::{Dictionary, TermId};
use crate::limits::Deadline;
use crate::proof::Builder;
use crate::{Dataset, Limit};

// A fixed hash keeps the search, and so its proof, the same from run to run.
type Map<K, V> = std::collections::HashMap<K, V, FixedState>;
type Set<T> = std::collections::HashSet<T, FixedState>;

/// In a pattern, this matches anything.
const ANY: TermId = TermId::NONE;

/// How a search ended, short of a limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    /// With the step that concludes the goal, if a proof was asked for.
    Proved(Option<usize>),
    /// There is no proof, and nothing left to try.
    Open,
}

/// Answers questions about one closure.
pub(crate) struct Prover<'a> {
    base: Base<'a>,
    outline: OnceCell<Outline>,
    deadline: Deadline,
    stayed_near: Cell<bool>,
    /// Whether the lists and expressions of a goal may be taken to exist.
    pub comprehension: bool,
}

impl<'a> Prover<'a> {
    /// `dictionary` is the dataset's with the terms of the rules and the goals; `datatypes` is the closure's mask.
    pub fn new(
        dataset: &'a Dataset,
        dictionary: &'a Dictionary,
        closure: &'a Closure,
        logic: Logic,
        datatypes: u64,
        deadline: Deadline,
    ) -> Self {
        let base = Base::new(dataset, closure, dictionary, logic, datatypes);
        Self { base, outline: OnceCell::new(), deadline, stayed_near: Cell::new(false), comprehension: false }
    }

    /// What the last search that stayed open has left out.
    pub fn doubt(&self) -> Option<String> {
        self.stayed_near.get().then(|| "the graph is large, and only the part near the goal was searched".into())
    }

    /// Looks for the goal in the closure.
    pub fn find(&self, goal: &Goal, proofs: Option<&mut Builder<'_>>) -> Result<Outcome, Limit> {
        let Some(binding) = goal.find(&self.base, self.deadline)? else { return Ok(Outcome::Open) };
        proofs.map(|builder| goal.matched(&binding, builder)).transpose().map(Outcome::Proved)
    }

    /// Searches for a proof of a goal that is not in the closure, or with no goal, of a contradiction. The closure must
    /// have no clash. Under any logic but [`Logic::Owl`], the two methods together decide the question.
    pub fn search(&self, goal: Option<&Goal>, proofs: Option<&mut Builder<'_>>) -> Result<Outcome, Limit> {
        if self.base.logic != Logic::Owl && self.base.unknown_values().is_empty() {
            return Ok(Outcome::Open);
        }
        self.deadline.check()?;
        let outline = self.outline.get_or_init(|| Outline::new(&self.base));
        let calculus = Calculus::of(self.base.logic);
        let mut search = Search::new(&self.base, calculus, outline, self.deadline, proofs.is_some());
        let named = goal.map(|goal| goal.renamed(&self.base));
        let Some(conflict) = search.run(named.as_ref(), self.comprehension)? else {
            self.stayed_near.set(search.stayed_near);
            return Ok(Outcome::Open);
        };
        let Some(builder) = proofs else { return Ok(Outcome::Proved(None)) };
        let step = search.record(conflict, builder)?;
        goal.map_or(Ok(step), |goal| goal.restated(step, &self.base, builder)).map(|step| Outcome::Proved(Some(step)))
    }
}
