//! One entailment question: the conclusion is read beside the premise, its goals are tested, and
//! the verdict is weakened for whatever could not be used.

use super::{Answer, Justification, Ontology, Wording, doubts_about};
use crate::direct::inference::{Follows, Goal, Inference, justify};
use crate::direct::model::ClassExpression;
use crate::direct::ontology::{self, Purpose, Reading};
use crate::graph::{Dictionary, Triple};
use crate::limits::Deadline;
use crate::{Entailment, Error, Limit};

impl Ontology<'_> {
    /// Reads triples whose terms are in `dictionary`, an extension of the premise's.
    pub(crate) fn read_conclusion(
        &self,
        triples: &[Triple],
        dictionary: &Dictionary,
    ) -> Result<ontology::Ontology, Error> {
        let wording = Wording {
            dictionary,
            prefixes: &self.prefixes,
        };
        let (reading, deadline) = (Reading::Conclusion(&self.read), self.allowance.deadline());
        let conclusion = wording.print(|printer| {
            ontology::Ontology::read(triples.iter().copied(), reading, printer, deadline)
        })?;
        self.admit(&conclusion.findings, wording)?;
        Ok(conclusion)
    }

    /// `gaps` are those of the conclusion's dataset.
    pub(crate) fn decide(
        &self,
        conclusion: &ontology::Ontology,
        gaps: &[String],
        dictionary: &Dictionary,
        deadline: Deadline,
    ) -> Result<Answer<Entailment>, Error> {
        let unread = doubts_about(conclusion, gaps, "the conclusion");
        let mut answer = if unread.is_empty() {
            self.prove(&Goal::all_of(conclusion, dictionary), dictionary, deadline)?
        } else {
            // Only a contradiction is known to entail what could not be read.
            let mut answer = self.prove(
                &[Goal::emptiness(ClassExpression::THING)],
                dictionary,
                deadline,
            )?;
            if matches!(
                answer.verdict,
                Entailment::NotEntailed | Entailment::NotDerived
            ) {
                answer = Answer {
                    doubts: unread,
                    ..Answer::new(Entailment::NotDerived)
                };
            }
            answer
        };
        answer.departures = Wording {
            dictionary,
            prefixes: &self.prefixes,
        }
        .departures(&conclusion.findings);
        answer.annotations = conclusion
            .triples
            .iter()
            .filter(|row| row.1 == Purpose::Annotation)
            .count();
        Ok(answer)
    }

    pub(super) fn prove(
        &self,
        goals: &[Goal],
        dictionary: &Dictionary,
        deadline: Deadline,
    ) -> Result<Answer<Entailment>, Error> {
        self.admit(&self.read.findings, self.wording())?;
        let wording = Wording {
            dictionary,
            prefixes: &self.prefixes,
        };
        let axioms = |goal: &Goal| {
            goal.statements
                .iter()
                .map(|statement| wording.axiom(statement))
                .collect()
        };
        let mut inference = Inference::new(self.read.axioms(), dictionary, deadline);
        let mut answer = Answer::new(Entailment::Entailed);
        for goal in goals {
            answer.verdict = match inference.follows(goal) {
                Ok(Follows::Yes) => continue,
                Ok(Follows::Open) if answer.verdict != Entailment::Entailed => continue,
                Ok(Follows::Open) => Entailment::NotDerived,
                Ok(Follows::No) if self.doubts().is_empty() => Entailment::NotEntailed,
                Ok(Follows::No) => Entailment::NotDerived,
                Err(limit) => return Ok(Answer::new(Entailment::Unknown(limit))),
            };
            answer.failed = axioms(goal);
            // After a goal that is only open, a later one may still be refuted.
            if answer.verdict == Entailment::NotEntailed || !self.doubts().is_empty() {
                break;
            }
        }
        if answer.verdict == Entailment::NotDerived {
            answer.doubts = self.doubts();
            answer.doubts.extend(
                inference
                    .doubts
                    .iter()
                    .map(|doubt| crate::printable(doubt).into_owned()),
            );
        } else if answer.verdict == Entailment::Entailed {
            answer.inconsistent_premise = inference.rests_on_inconsistency();
            if self.explains {
                answer.justifications = goals
                    .iter()
                    .map(|goal| self.justification(goal, wording, deadline))
                    .collect();
            }
        }
        Ok(answer)
    }

    fn justification(
        &self,
        goal: &Goal,
        wording: Wording<'_>,
        deadline: Deadline,
    ) -> Justification {
        let support = justify(&self.read, goal, wording.dictionary, deadline);
        let mut axioms = support.statements;
        axioms.sort_by_key(|statement| &statement.axiom);
        Justification {
            goal: goal
                .statements
                .iter()
                .map(|statement| wording.axiom(statement))
                .collect(),
            axioms: axioms
                .into_iter()
                .map(|statement| wording.axiom(statement))
                .collect(),
            cut_short: support.cut_short,
        }
    }
}

/// A limit that was reached while reading is a verdict, like one that was reached while reasoning.
pub(super) fn or_unknown<Verdict>(
    answer: Result<Answer<Verdict>, Error>,
    unknown: fn(Limit) -> Verdict,
) -> Result<Answer<Verdict>, Error> {
    match answer {
        Err(Error::Limit(limit)) => Ok(Answer::new(unknown(limit))),
        other => other,
    }
}
