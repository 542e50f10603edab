//! Whether a conclusion follows from a premise: each of its goals is looked up in the closure, or
//! else searched for.

use super::premise::{ClosedPremise, Premise};
use super::regime::Regime;
use super::theorem::Theorem;
use super::{Answer, Inquiry};
use crate::engine::Clashes;
use crate::graph::TermKind;
use crate::io::Prefixes;
use crate::limits::Deadline;
use crate::proof::Builder;
use crate::prover::{Goal, Logic, Outcome, Prover};
use crate::{Dataset, Entailment, Error, Limit, Reason};

/// A search in a closure with open hierarchies has one part in this many of the time.
const OPEN_SHARE: u32 = 10;
const OPEN_DOUBT: &str = "a hierarchy is too deep to close for one question, \
     so a clash in the premise may have been missed";

impl Inquiry<'_> {
    pub(super) fn prove(
        self,
        regime: Regime,
        premise: Premise<'_>,
        conclusion: &Dataset,
        deadline: Deadline<'_>,
    ) -> Result<Answer<Entailment>, Error> {
        self.sparing_copies(
            regime,
            premise,
            Entailment::Entailed,
            deadline,
            |this: Inquiry<'_>, premise: Premise<'_>, deadline: Deadline<'_>| {
                this.prove_as_given(regime, premise, conclusion, deadline)
            },
        )
    }

    fn prove_as_given(
        self,
        regime: Regime,
        premise: Premise<'_>,
        conclusion: &Dataset,
        deadline: Deadline<'_>,
    ) -> Result<Answer<Entailment>, Error> {
        let mut dictionary = premise.dataset.dictionary.clone();
        let goals = Goal::all_of(conclusion, self.blanks, &mut dictionary)?;
        let close = |regime, dictionary| {
            premise.close(
                regime,
                &goals,
                dictionary,
                self.explains,
                self.options,
                deadline,
            )
        };
        // The search ends with its turn, but the making of proofs only at the deadline.
        let attempt = |closed: &ClosedPremise<'_>, turn: Deadline<'_>| {
            let mut prover = closed.prover(turn);
            prover.comprehension = self.comprehension && regime.logic == Logic::Owl;
            let proofs = self.explains.then(|| closed.proof_builder(deadline));
            Attempt::new(closed, prover, proofs).prove_all(&goals, conclusion)
        };

        let sparing = Regime {
            may_leave_hierarchies_open: true,
            ..regime
        };
        let mut closed = close(sparing, dictionary)?;
        if closed.has_open_hierarchies {
            let turn = deadline.with_time(deadline.for_search().left() / OPEN_SHARE);
            if let Ok(mut answer) = attempt(&closed, turn)
                && answer.verdict == Entailment::Entailed
            {
                if answer.clashes == 0 {
                    answer.doubts.push(OPEN_DOUBT.into());
                }
                return Ok(answer);
            }
            // A failure there shows nothing, so the hierarchies must be closed after all.
            closed = close(regime, closed.into_dictionary())?;
        }

        let by_rules = |turn| Ok(attempt(&closed, turn)?);
        let by_tableau = |theorem: &Theorem<'_>| {
            theorem.prove(conclusion, self.comprehension, |rest, deadline| {
                self.tableau(false)
                    .explain(false)
                    .prove(regime, premise.itself(), rest, deadline)
            })
        };
        let detour = self.detour(regime, premise.dataset);
        detour.take_turns(
            deadline.for_search(),
            Entailment::Entailed,
            by_rules,
            by_tableau,
        )
    }
}

/// One turn of the closure and the prover at a conclusion.
struct Attempt<'a> {
    closed: &'a ClosedPremise<'a>,
    prover: Prover<'a>,
    proofs: Option<Builder<'a>>,
    clashes: Clashes,
    /// The step that concludes each goal so far, if proofs are wanted.
    roots: Vec<usize>,
    /// The goals that the closure lacked.
    searched: Vec<&'a Goal>,
    /// Whether the premise is known to be inconsistent under the regime's semantics.
    entails_everything: bool,
    /// The step that concludes `false`, once a goal has needed it.
    contradiction: Option<usize>,
}

impl<'a> Attempt<'a> {
    fn new(closed: &'a ClosedPremise<'a>, prover: Prover<'a>, proofs: Option<Builder<'a>>) -> Self {
        let clashes = closed.clashes();
        Self {
            closed,
            prover,
            proofs,
            // A reasoner's own rules derive no more from a clash than they would without it.
            entails_everything: clashes.count > 0 && !closed.regime.is_custom,
            clashes,
            roots: Vec::new(),
            searched: Vec::new(),
            contradiction: None,
        }
    }

    fn prove_all(
        mut self,
        goals: &'a [Goal],
        conclusion: &Dataset,
    ) -> Result<Answer<Entailment>, Limit> {
        for goal in goals {
            if self.entails_everything && self.proofs.is_none() {
                break;
            }
            match self.prove(goal)? {
                Outcome::Proved(root) => self.roots.extend(root),
                Outcome::Inconsistent(step) => self.conclude_from_contradiction(goal, step),
                Outcome::Open => return Ok(self.failure_at(goal, conclusion)),
            }
        }
        let mut clashes = self.clash_count();
        if clashes == 0
            && !self.searched.is_empty()
            && self.prover.finds_contradiction_near(&self.searched)
        {
            clashes = 1;
        }
        if clashes == 0 && !conclusion.gaps.is_empty() {
            let doubts = conclusion
                .gaps
                .iter()
                .map(|gap| format!("in the conclusion, {gap}"));
            return Ok(Answer {
                doubts: doubts.collect(),
                ..Answer::new(Entailment::NotDerived)
            });
        }
        let has_clash = self.clashes.count > 0 && self.entails_everything;
        let is_ground = goals.iter().all(|goal| goal.variables() == 0);
        let is_looked_up = has_clash || (is_ground && self.searched.is_empty());
        let proofs = self
            .proofs
            .map(|builder| self.closed.finish_proofs(builder, &self.roots));
        Ok(Answer {
            proofs: proofs.unwrap_or_default(),
            clashes,
            is_guess: self.closed.makes_a_guess(is_looked_up),
            ..Answer::new(Entailment::Entailed)
        }
        .derived_from(&self.closed.closure))
    }

    fn prove(&mut self, goal: &'a Goal) -> Result<Outcome, Limit> {
        let in_closure = self.prover.find(goal, self.proofs.as_mut())?;
        if in_closure != Outcome::Open {
            return Ok(in_closure);
        } else if self.contradiction.is_some() {
            return Ok(Outcome::Inconsistent(self.contradiction));
        }
        match (self.clashes.first.first(), &mut self.proofs) {
            (None, proofs) => {
                self.searched.push(goal);
                self.prover.search(Some(goal), proofs.as_mut())
            }
            (Some(clash), Some(builder)) if self.entails_everything => {
                Ok(Outcome::Inconsistent(Some(builder.clash(clash)?)))
            }
            // The prover needs a closure that has no clash.
            (Some(_), _) => Ok(Outcome::Open),
        }
    }

    fn conclude_from_contradiction(&mut self, goal: &Goal, contradiction: Option<usize>) {
        self.entails_everything = true;
        self.contradiction = contradiction;
        if let Some((builder, step)) = self.proofs.as_mut().zip(contradiction) {
            let statement = goal.statement(builder);
            self.roots
                .push(builder.add(statement, Reason::Contradiction, vec![step]));
        }
    }

    fn clash_count(&self) -> u64 {
        (self.clashes.count as u64).max(self.entails_everything.into())
    }

    /// The answer when a goal has not been proved.
    fn failure_at(&self, goal: &Goal, conclusion: &Dataset) -> Answer<Entailment> {
        let ClosedPremise {
            premise,
            regime,
            dictionary,
            ..
        } = self.closed;
        let mut doubts = self.closed.doubts();
        let hides_blank =
            |term| dictionary.kind(term) == TermKind::TripleTerm && dictionary.has_blank(term);
        if goal.constants().any(hides_blank) {
            doubts.push("a blank node inside a triple term is not matched".into());
        }
        doubts.extend(self.prover.take_doubts());
        let is_complete = regime.is_decided() && doubts.is_empty();
        let verdict = if is_complete {
            Entailment::NotEntailed
        } else {
            Entailment::NotDerived
        };
        let prefixes =
            Prefixes::new(&[&premise.dataset.prefixes[..], &conclusion.prefixes].concat());
        Answer {
            clashes: self.clash_count(),
            is_guess: self.clash_count() > 0 && self.closed.makes_a_guess(self.clashes.count > 0),
            failed: goal.lines(&prefixes, dictionary),
            wants_comprehension: regime.logic == Logic::Owl
                && !self.prover.comprehension
                && goal.has_expressions(),
            doubts,
            ..Answer::new(verdict)
        }
    }
}
