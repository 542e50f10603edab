//! One entailment question: the conclusion is read beside the premise, its goals are tested, and
//! the verdict is weakened for whatever could not be used.

use super::{Answer, Ontology, Wording, doubts_about};
use crate::direct::inference::{Follows, Goal, Inference, Justifier, Sufficient};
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
        let wording = self.wording_in(dictionary);
        let reading = Reading::Conclusion(&self.read);
        let deadline = self.allowance.deadline();
        let conclusion = wording.print(|printer| {
            ontology::Ontology::read(triples.iter().copied(), reading, printer, deadline)
        })?;
        self.admit(&conclusion.findings, wording)?;
        Ok(conclusion)
    }

    /// Whether a conclusion that has been read is entailed. `gaps` are those of its dataset.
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
            let inconsistency = Goal::emptiness(ClassExpression::THING);
            let answer = self.prove(&[inconsistency], dictionary, deadline)?;
            match answer.verdict {
                Entailment::NotEntailed | Entailment::NotDerived => Answer {
                    doubts: unread,
                    ..Answer::new(Entailment::NotDerived)
                },
                _ => answer,
            }
        };
        answer.departures = self.wording_in(dictionary).departures(&conclusion.findings);
        answer.annotations = conclusion.triples_for(Purpose::Annotation).count();
        answer.is_about_axioms = conclusion.logical_statements().next().is_some();
        Ok(answer)
    }

    /// Whether all the goals follow. A limit is a verdict, and only input that is refused is an
    /// error.
    pub(super) fn prove(
        &self,
        goals: &[Goal],
        dictionary: &Dictionary,
        deadline: Deadline,
    ) -> Result<Answer<Entailment>, Error> {
        self.admit(&self.read.findings, self.wording())?;
        let answer = self.test_goals(goals, self.wording_in(dictionary), deadline);
        Ok(answer.unwrap_or_else(|limit| Answer::new(Entailment::Unknown(limit))))
    }

    fn test_goals(
        &self,
        goals: &[Goal],
        wording: Wording<'_>,
        deadline: Deadline,
    ) -> Result<Answer<Entailment>, Limit> {
        let mut inference = Inference::new(self.read.axioms(), wording.dictionary, deadline);
        let mut answer = Answer::new(Entailment::Entailed);
        for goal in goals {
            answer.verdict = match inference.follows(goal)? {
                Follows::Yes => continue,
                Follows::Open if answer.verdict != Entailment::Entailed => continue,
                Follows::No if self.doubts().is_empty() => Entailment::NotEntailed,
                Follows::Open | Follows::No => Entailment::NotDerived,
            };
            answer.failed = wording.axioms(&goal.statements);
            // After a goal that is only open, a later one may still be refuted.
            if answer.verdict == Entailment::NotEntailed || !self.doubts().is_empty() {
                break;
            }
        }
        if answer.verdict == Entailment::NotDerived {
            answer.doubts = self.doubts();
            for doubt in &inference.doubts {
                answer.doubts.push(crate::printable(doubt).into_owned());
            }
        } else if answer.verdict == Entailment::Entailed {
            answer.inconsistent_premise = inference.rests_on_inconsistency()?;
            if self.explains {
                let justifier = Justifier::new(&self.read, wording.dictionary, deadline);
                for goal in goals {
                    self.justify(goal, &justifier, wording, &mut answer)?;
                }
            }
        }
        Ok(answer)
    }

    /// Only a cancellation is an error. At any other limit, the axioms in hand are still of use.
    fn justify(
        &self,
        goal: &Goal,
        justifier: &Justifier<'_>,
        wording: Wording<'_>,
        answer: &mut Answer<Entailment>,
    ) -> Result<(), Limit> {
        let Sufficient {
            statements,
            cut_short,
        } = justifier.justify(goal);
        let mut found = vec![statements];
        let search = justifier.find_more(goal, &mut found, self.justifications);
        if cut_short == Some(Limit::Cancelled) || search == Err(Limit::Cancelled) {
            return Err(Limit::Cancelled);
        }
        for statements in found {
            let justification = wording.justification(goal, statements, cut_short.clone());
            answer.justifications.push(justification);
        }
        if let Err(limit) = search {
            let doubt = format!("there may be more justifications: {limit}");
            answer.doubts.push(doubt);
            answer.doubts.dedup();
        }
        Ok(())
    }

    /// The wording for a dictionary that extends the premise's.
    pub(crate) fn wording_in<'a>(&'a self, dictionary: &'a Dictionary) -> Wording<'a> {
        Wording {
            dictionary,
            prefixes: &self.prefixes,
            labels: &self.labels,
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
