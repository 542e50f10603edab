//! The correspondence theorem put to work: an RDF-Based question goes to the tableau where that is
//! sound.

use std::time::Duration;

use super::Answer;
use crate::correspondence::{is_faithful, remainder};
use crate::dl::Ontology;
use crate::limits::{Allowance, Deadline};
use crate::{Consistency, Dataset, Entailment, Error, Limit};

/// The prover goes first, since it gives a proof, but for no longer than this or a tenth of the
/// time.
const FIRST_TURN: Duration = Duration::from_secs(1);

/// A larger premise is left to the prover, which looks only near the goal. The tableau must build a
/// model of it all.
const MAX_TRIPLES: usize = 250_000;

/// The tableau as a second opinion on one premise.
#[derive(Clone, Copy)]
pub(super) struct Detour<'a> {
    pub allowance: &'a Allowance,
    pub premise: &'a Dataset,
    pub is_allowed: bool,
    pub explains: bool,
}

impl<'a> Detour<'a> {
    /// Shares the time between the prover and the tableau, which may take half of what is left.
    /// `tableau` has an answer only if it shows `proved`.
    pub fn take_turns<V: PartialEq>(
        self,
        deadline: Deadline<'a>,
        proved: V,
        mut prover: impl FnMut(Deadline<'a>) -> Result<Answer<V>, Error>,
        tableau: impl FnOnce(&Theorem<'a>) -> Result<Option<Answer<V>>, Error>,
    ) -> Result<Answer<V>, Error> {
        if !self.is_allowed {
            return prover(deadline);
        }
        if self.premise.len() > MAX_TRIPLES {
            let mut answer = prover(deadline)?;
            if answer.verdict != proved {
                answer.doubts.push(format!(
                    "the tableau was not asked, as the input is past its limit of {MAX_TRIPLES} triples"
                ));
            }
            return Ok(answer);
        }
        let first = prover(deadline.with_time(FIRST_TURN.min(deadline.left() / 10)));
        match &first {
            Ok(answer) if answer.verdict == proved => return first,
            Err(Error::Limit(Limit::Cancelled)) => return first,
            _ => {}
        }
        let theorem = Theorem::of(self, deadline.with_time(deadline.left() / 2));
        let found = theorem.and_then(|theorem| theorem.as_ref().map_or(Ok(None), tableau));
        match found {
            Ok(Some(answer)) => {
                return Ok(Answer {
                    by_tableau: true,
                    ..answer
                });
            }
            Err(cancelled @ Error::Limit(Limit::Cancelled)) => return Err(cancelled),
            _ => {}
        }
        let mut answer = if matches!(first, Err(Error::Limit(Limit::Time(_)))) {
            prover(deadline)
        } else {
            first
        }?;
        if answer.verdict != proved {
            answer.doubts.extend(
                found
                    .err()
                    .map(|error| format!("the tableau was asked too, and stopped: {error}")),
            );
        }
        Ok(answer)
    }
}

/// A premise whose axioms hold in each of its RDF-Based models.
pub(super) struct Theorem<'a> {
    premise: &'a Dataset,
    ontology: Ontology<'a>,
    deadline: Deadline<'a>,
}

impl<'a> Theorem<'a> {
    /// `None` if the theorem says nothing of this premise.
    fn of(
        Detour {
            allowance,
            premise,
            explains,
            ..
        }: Detour<'a>,
        deadline: Deadline<'a>,
    ) -> Result<Option<Self>, Error> {
        let ontology = Ontology::new(allowance, premise, deadline)?.explain(explains);
        Ok(is_faithful(&ontology.read).then_some(Self {
            premise,
            ontology,
            deadline,
        }))
    }

    /// `Some` if the premise is inconsistent.
    pub fn refute(&self) -> Result<Option<Answer<Consistency>>, Error> {
        let answer = self.ontology.check_by(self.deadline)?;
        match answer.verdict {
            Consistency::Unknown(limit) => Err(limit.into()),
            Consistency::Inconsistent => Ok(Some(Answer {
                justifications: answer.justifications,
                ..Answer::new(answer.verdict)
            })),
            _ => Ok(None),
        }
    }

    /// `Some` if the conclusion follows. `follows` proves, without the tableau, the triples that
    /// are no axioms.
    pub fn prove(
        &self,
        conclusion: &Dataset,
        comprehension: bool,
        follows: impl FnOnce(&Dataset, Deadline) -> Result<Answer<Entailment>, Error>,
    ) -> Result<Option<Answer<Entailment>>, Error> {
        let entailed = |justifications, clashes| Answer {
            justifications,
            clashes,
            ..Answer::new(Entailment::Entailed)
        };
        if let Some(contradiction) = self.refute()? {
            return Ok(Some(entailed(contradiction.justifications, 1)));
        }
        let mut dictionary = self.premise.dictionary.clone();
        let triples = conclusion.triples_in(&mut dictionary)?;
        let read = self.ontology.read_conclusion(&triples, &dictionary)?;
        let Some(rest) = remainder(
            &self.ontology.read,
            &read,
            comprehension,
            &mut dictionary,
            self.deadline,
        )?
        else {
            return Ok(None);
        };
        let answer = self
            .ontology
            .decide(&read, &conclusion.gaps, &dictionary, self.deadline)?;
        match answer.verdict {
            Entailment::Unknown(limit) => Err(limit.into()),
            Entailment::Entailed if rest.is_empty() => Ok(Some(entailed(answer.justifications, 0))),
            Entailment::Entailed => {
                let rest = follows(
                    &conclusion.derived(dictionary, rest, "the conclusion"),
                    self.deadline,
                )?;
                Ok((rest.verdict == Entailment::Entailed)
                    .then(|| entailed(answer.justifications, rest.clashes)))
            }
            _ => Ok(None),
        }
    }
}
