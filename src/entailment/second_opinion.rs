//! What the Direct Semantics says of a question that the RDF-Based Semantics has left undecided, or
//! has settled by a clash. It stands beside the verdict, and never changes it.

use std::time::{Duration, Instant};

use foldhash::HashSet;

use super::{Answer, Inquiry};
use crate::dl::Ontology;
use crate::graph::Triple;
use crate::{Consistency, Dataset, Entailment, Error, Proof, Reason, Statement};

/// The tableau reads and models the whole premise. Past this size that is never quick.
const MAX_TRIPLES: usize = 100_000;

/// The tableau has as long as the question took, within these bounds.
const LEAST_TIME: Duration = Duration::from_millis(250);
const MOST_TIME: Duration = Duration::from_secs(1);

/// After a time limit, it has at most one part in so many of that limit.
const OVERTIME_PARTS: u32 = 20;

impl Inquiry<'_> {
    /// `started` is when the question was put.
    pub(super) fn with_direct_consistency(
        self,
        mut answer: Answer<Consistency>,
        started: Instant,
    ) -> Answer<Consistency> {
        let is_clash = answer.verdict == Consistency::Inconsistent;
        if answer.by_tableau {
            return answer;
        }
        answer.direct = self.ask_quickly(started, |ontology| {
            // What is not OWL 2 DL has no verdict, but a clash in the part that is still tells.
            let is_about_axioms = |proof| !uses_lost_triples(proof, ontology, self.premise.dataset);
            if !ontology.read.is_whole() && !answer.proofs.iter().any(is_about_axioms) {
                return Ok(None);
            }
            let verdict = ontology.check()?.verdict;
            let tells = match verdict {
                Consistency::Consistent => true,
                Consistency::NoContradiction => is_clash,
                Consistency::Inconsistent => !is_clash,
                Consistency::Unknown(_) => false,
            };
            Ok(tells.then_some(verdict))
        });
        answer
    }

    /// `ask` puts the same question to the tableau.
    pub(super) fn with_direct_entailment(
        self,
        mut answer: Answer<Entailment>,
        started: Instant,
        ask: impl FnOnce(&Ontology<'_>) -> Result<crate::dl::Answer<Entailment>, Error>,
    ) -> Answer<Entailment> {
        let is_proved = answer.verdict == Entailment::Entailed;
        if is_proved && (answer.clashes == 0 || answer.by_tableau) {
            return answer;
        }
        answer.direct = self.ask_quickly(started, |ontology| {
            if !ontology.read.is_whole() {
                return Ok(None);
            }
            let direct = ask(ontology)?;
            let tells = match direct.verdict {
                Entailment::NotEntailed => true,
                // An annotation follows from anything there, which says nothing about this one.
                Entailment::Entailed => {
                    !is_proved && direct.is_about_axioms && direct.annotations == 0
                }
                _ => false,
            };
            Ok(tells.then_some(direct.verdict))
        });
        answer
    }

    /// `None` if no second opinion is wanted, or none is to be had quickly.
    fn ask_quickly<V>(
        self,
        started: Instant,
        ask: impl FnOnce(&Ontology<'_>) -> Result<Option<V>, Error>,
    ) -> Option<V> {
        let dataset = self.premise.dataset;
        if !self.wants_second_opinion() || dataset.len() > MAX_TRIPLES {
            return None;
        }
        let allowance = &self.options.allowance;
        let overtime = allowance.time.unwrap_or_default() / OVERTIME_PARTS;
        let deadline = allowance.deadline();
        let time = started.elapsed().clamp(LEAST_TIME, MOST_TIME);
        let time = time.min(deadline.left().max(overtime));
        let allowance = deadline.with_time(time).to_allowance();
        let ontology = Ontology::of(dataset, &allowance).ok()?;
        ask(&ontology).ok().flatten()
    }
}

/// Whether the proof rests on a triple that the Direct Semantics has weakened or set aside.
fn uses_lost_triples(proof: &Proof, ontology: &Ontology<'_>, dataset: &Dataset) -> bool {
    let findings = ontology.read.findings.iter();
    let losses = findings.filter(|finding| finding.treatment.loses_meaning());
    let lost: HashSet<&Triple> = losses.flat_map(|finding| &finding.triples).collect();
    let mut steps = proof.steps().iter();
    steps.any(|step| match (&step.statement, &step.reason) {
        (Statement::Triple(terms), Reason::Input(_)) => {
            let triple = dataset.dictionary.find_triple(terms);
            triple.is_none_or(|triple| lost.contains(&triple))
        }
        _ => false,
    })
}
