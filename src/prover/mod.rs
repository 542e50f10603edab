//! Goal-directed search for what no closure can hold. `docs/prover.md` is the manual.
//!
//! The goal is denied, and every way of making that true is refuted. The rules are clause schemes:
//! each is specialised against the schema when a fact first needs it (`specialise`), and an
//! instance is made when its body has become true (`fire`). What is left open, such as a
//! disjunction or a missing witness, waits as a task (`branch`, `search`). Conflicts are learnt
//! from as in a SAT solver (`trail`), which is sound across branches because a witness is tied to
//! the statement that it witnesses, not to a branch.

mod cdcl;
mod context;
mod ground;
mod proof;
mod search;
#[cfg(test)]
pub(crate) mod tests;
mod theories;

use std::cell::{Cell, OnceCell};

use foldhash::fast::FixedState;

pub(crate) use self::context::base::Logic;
pub(crate) use self::context::goal::Goal;

use self::context::base::Base;
use self::context::outline::Outline;
use self::ground::calculus::Calculus;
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

/// The steps that [`Prover::finds_contradiction_near`] may take, besides twice those of the proofs.
/// They are enough for a small ontology, and take some milliseconds.
const SECOND_LOOK: u64 = 4096;

/// How a search ended, short of a limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    /// With the step that concludes the goal, if a proof was asked for.
    Proved(Option<usize>),
    /// The premise has no model, whatever the goal. With the step that concludes `false`, if a
    /// proof was asked for.
    Inconsistent(Option<usize>),
    /// There is no proof, and nothing left to try.
    Open,
}

/// Answers questions about one closure.
pub(crate) struct Prover<'a> {
    base: Base<'a>,
    outline: OnceCell<Outline>,
    deadline: Deadline<'a>,
    doubts: Cell<Vec<String>>,
    /// The steps that the searches have taken.
    ticks: Cell<u64>,
    /// Whether the lists and expressions of a goal may be taken to exist.
    pub comprehension: bool,
}

impl<'a> Prover<'a> {
    /// `dictionary` is the dataset's with the terms of the rules and the goals; `datatypes` is the
    /// closure's mask.
    pub fn new(
        dataset: &'a Dataset,
        dictionary: &'a Dictionary,
        closure: &'a Closure,
        logic: Logic,
        datatypes: u64,
        deadline: Deadline<'a>,
    ) -> Self {
        let base = Base::new(dataset, closure, dictionary, logic, datatypes);
        Self {
            base,
            outline: OnceCell::new(),
            deadline,
            doubts: Cell::default(),
            ticks: Cell::new(0),
            comprehension: false,
        }
    }

    /// What the last search that stayed open has left out.
    pub fn take_doubts(&self) -> Vec<String> {
        self.doubts.take()
    }

    /// Looks for the goal in the closure.
    pub fn find(&self, goal: &Goal, proofs: Option<&mut Builder<'_>>) -> Result<Outcome, Limit> {
        let Some(binding) = goal.find(&self.base, self.deadline)? else {
            return Ok(Outcome::Open);
        };
        proofs
            .map(|builder| goal.matched(&binding, builder))
            .transpose()
            .map(Outcome::Proved)
    }

    /// Searches for a proof of a goal that is not in the closure, or with no goal, of a
    /// contradiction. The closure must have no clash. Under any logic but [`Logic::Owl`], the two
    /// methods together decide the question.
    pub fn search(
        &self,
        goal: Option<&Goal>,
        proofs: Option<&mut Builder<'_>>,
    ) -> Result<Outcome, Limit> {
        if self.base.logic != Logic::Owl && self.base.unknown_values().is_empty() {
            return Ok(Outcome::Open);
        }
        self.deadline.check()?;
        let mut search = self.start(proofs.is_some());
        let named = goal.map(|goal| goal.renamed(&self.base));
        let Some(conflict) = search.run(named.as_ref(), self.comprehension)? else {
            self.doubts.set(search.doubts());
            return Ok(Outcome::Open);
        };
        self.ticks.set(self.ticks.get() + search.ticks);
        let Some(goal) = goal.filter(|_| search.trail.rests_on_supposition(&conflict)) else {
            let step = proofs.map(|builder| search.record(conflict, None, builder));
            return step.transpose().map(Outcome::Inconsistent);
        };
        let Some(builder) = proofs else {
            return Ok(Outcome::Proved(None));
        };
        let step = search.record(conflict, search.goal, builder)?;
        Ok(Outcome::Proved(Some(
            goal.restated(step, &self.base, builder)?,
        )))
    }

    /// Whether the premise is found inconsistent around goals that were proved, with about the work
    /// that they took.
    ///
    /// A search uses the denial of its goal wherever that comes first, even if the premise has the
    /// same to offer. So a proof may pass through a contradiction without showing it.
    pub fn finds_contradiction_near(&self, goals: &[&Goal]) -> bool {
        let mut search = self.start(false);
        search.most_ticks = 2 * self.ticks.get() + SECOND_LOOK;
        for goal in goals {
            search.notice_terms(&goal.renamed(&self.base));
        }
        // The goals are proved either way, so a limit here takes nothing from the answer.
        matches!(search.run(None, false), Ok(Some(_)))
    }

    fn start(&self, records: bool) -> Search<'_> {
        let outline = self.outline.get_or_init(|| Outline::new(&self.base));
        Search::new(
            &self.base,
            Calculus::of(self.base.logic),
            outline,
            self.deadline,
            records,
        )
    }
}
