//! What a question of entailment or consistency returns.

use std::collections::BTreeSet;

use crate::dl::{self, Justification};
use crate::engine::Closure;
#[cfg(doc)]
use crate::{Consistency, Inquiry};
use crate::{Entailment, Error, Limit, Proof, Reason, Step};

/// A verdict, and what stands behind it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer<V> {
    /// An [`Entailment`] or a [`Consistency`].
    pub verdict: V,
    /// If asked for: a proof of each part of the conclusion, or of each of the first few clashes.
    pub proofs: Vec<Proof>,
    /// How many clashes were found in the premise; there may be more. With any, everything follows
    /// from it.
    ///
    /// An entailment that rests on an inconsistent premise has at least one, whichever procedure
    /// found it. None does not mean that the premise is consistent: a conclusion may follow from a
    /// part that is.
    pub clashes: u64,
    /// The triples of the first part of the conclusion that was not proved, with prefixed names.
    pub failed: Vec<String>,
    /// Whether that part has lists or expressions that [`Inquiry::comprehension`] would supply.
    pub wants_comprehension: bool,
    /// Why a procedure that is otherwise complete was not so for this input. An entailment is
    /// certain, and can be in doubt only as to its `clashes`.
    pub doubts: Vec<String>,
    /// The rules on whose negations or aggregates an entailment or a clash may rest. With any, it
    /// holds only if the data is complete, and is no classical truth. A proof shows which steps.
    pub closed_world: Vec<String>,
    /// Whether the verdict or the clashes rest on the [folding](super::repetition) of the premise.
    pub(super) is_guess: bool,
    /// Whether an RDF-Based verdict came from the [tableau](Inquiry::tableau), by the
    /// correspondence theorem.
    pub by_tableau: bool,
    /// If so, and if asked for, the axioms behind it. They take the place of proofs.
    pub justifications: Vec<Justification>,
    /// The verdict under the Direct Semantics, if a [second opinion](Inquiry::second_opinion) was
    /// asked for and adds something.
    pub direct: Option<V>,
}

impl<V> Answer<V> {
    pub(super) fn new(verdict: V) -> Self {
        Self {
            verdict,
            proofs: Vec::new(),
            clashes: 0,
            failed: Vec::new(),
            wants_comprehension: false,
            doubts: Vec::new(),
            closed_world: Vec::new(),
            is_guess: false,
            by_tableau: false,
            justifications: Vec::new(),
            direct: None,
        }
    }

    /// Marks an answer that was derived from a closure, unless its proofs are classical.
    pub(super) fn derived_from(mut self, closure: &Closure) -> Self {
        let closes_world = |step: &Step| matches!(step.reason, Reason::Absence | Reason::Aggregate);
        let mut steps = self.proofs.iter().flat_map(Proof::steps);

        if self.proofs.is_empty() || steps.any(closes_world) {
            let fired = closure.given().firings.iter().map(|firing| firing.rule);
            let rules = BTreeSet::from_iter(fired)
                .into_iter()
                .map(|it| &closure.program().extended[it]);
            let names = rules
                .filter(|rule| rule.closes_world())
                .map(|rule| rule.name.clone());
            self.closed_world = BTreeSet::from_iter(names).into_iter().collect();
        }
        self
    }

    /// A limit that was reached is a verdict, and no error.
    pub(super) fn or_unknown(
        result: Result<Self, Error>,
        unknown: fn(Limit) -> V,
    ) -> Result<Self, Error> {
        match result {
            Err(Error::Limit(limit)) => Ok(Self::new(unknown(limit))),
            other => other,
        }
    }
}

impl Answer<Entailment> {
    pub(super) fn of_direct(answer: dl::Answer<Entailment>) -> Self {
        Self {
            clashes: answer.inconsistent_premise.into(),
            doubts: answer.doubts,
            ..Self::new(answer.verdict)
        }
    }
}
