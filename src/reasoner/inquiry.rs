//! Entailment and consistency: the closure first, and then the prover for what it leaves open.

use std::time::Duration;

use oxrdf::NamedNodeRef;

use super::regime::Regime;
use super::theorem::{Detour, Theorem};
use super::{Consistency, Entailment, Reasoner, Semantics};
use crate::datatypes::Datatype;
use crate::dl::{self, Justification};
use crate::engine::{self, Bounds, Settings};
use crate::graph::{Dictionary, Tables};
use crate::io::Prefixes;
use crate::limits::Deadline;
use crate::proof::Builder;
use crate::prover::{Goal, Logic, Outcome, Prover};
use crate::{Dataset, Error, Limit, Proof, Reason, UnknownName};

/// The time for the search, if the reasoner has no time limit.
const SEARCH_TIME: Duration = Duration::from_secs(30);
/// How many clashes get a proof.
const CLASHES_PROVED: usize = 5;

/// The way to ask about a [`Reasoner`]'s dataset under one semantics.
///
/// Each question keeps to the reasoner's time limit. With none, only the search is bounded, at 30 seconds.
///
/// ```
/// use owlfull::{Consistency, Dataset, Entailment, Reasoner, Semantics, Syntax};
///
/// let data = "@prefix : <http://example.org/> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
///             :Pet owl:unionOf (:Cat :Dog) . :tom a :Pet, [ owl:complementOf :Dog ] .";
/// let reasoner = Reasoner::new(Dataset::parse(data, Syntax::Turtle)?);
/// let question = reasoner.dataset().parse_snippet("question", ":tom a :Cat")?;
/// assert_eq!(reasoner.under(Semantics::RdfBased).entails(&question)?.verdict, Entailment::Entailed);
/// assert_eq!(reasoner.under(Semantics::Rdfs).entails(&question)?.verdict, Entailment::NotEntailed);
/// assert_eq!(reasoner.under(Semantics::Rdfs).check()?.verdict, Consistency::Consistent);
/// # Ok::<(), owlfull::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Inquiry<'a> {
    reasoner: &'a Reasoner,
    semantics: Semantics,
    datatypes: Option<u64>,
    explains: bool,
    is_deep: bool,
    comprehension: bool,
    tableau: bool,
}

/// A verdict, and what stands behind it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer<V> {
    /// An [`Entailment`] or a [`Consistency`].
    pub verdict: V,
    /// If asked for: a proof of each part of the conclusion, or of each of the first few clashes.
    pub proofs: Vec<Proof>,
    /// How many clashes were found in the premise; there may be more. With any, everything follows from it.
    ///
    /// An entailment that rests on an inconsistent premise has at least one, whichever procedure found it. None does not
    /// mean that the premise is consistent: a conclusion may follow from a part that is.
    pub clashes: u64,
    /// The triples of the first part of the conclusion that was not proved, with prefixed names.
    pub failed: Vec<String>,
    /// Whether that part has lists or expressions that [`Inquiry::comprehension`] would supply.
    pub wants_comprehension: bool,
    /// Why a procedure that is otherwise complete was not so for this input.
    pub doubts: Vec<String>,
    /// Whether an RDF-Based verdict came from the [tableau](Inquiry::tableau), by the correspondence theorem.
    pub by_tableau: bool,
    /// If so, and if asked for, the axioms behind it. They take the place of proofs.
    pub justifications: Vec<Justification>,
}

impl<V> Answer<V> {
    pub(super) fn new(verdict: V) -> Self {
        let (proofs, failed, doubts, justifications) = Default::default();
        Self {
            verdict,
            proofs,
            clashes: 0,
            failed,
            wants_comprehension: false,
            doubts,
            by_tableau: false,
            justifications,
        }
    }
}

impl Answer<Entailment> {
    fn of_direct(answer: dl::Answer<Entailment>) -> Self {
        Self {
            clashes: answer.inconsistent_premise.into(),
            doubts: answer.doubts,
            ..Self::new(answer.verdict)
        }
    }
}

impl Reasoner {
    /// For questions of entailment and consistency. The reasoner's rules play no part in them.
    ///
    /// Under [`Semantics::Direct`] they give only the verdict, the doubts and the clashes; [`Reasoner::direct`] has more.
    pub fn under(&self, semantics: Semantics) -> Inquiry<'_> {
        Inquiry {
            reasoner: self,
            semantics,
            datatypes: None,
            explains: false,
            is_deep: false,
            comprehension: false,
            tableau: true,
        }
    }

    /// Why the triples are in the closure under the reasoner's rules. With [`Ruleset::Full`](crate::Ruleset::Full),
    /// what the closure lacks goes to the prover. [`Proof`] has an example.
    pub fn explain(&self, triples: &Dataset) -> Result<Answer<Entailment>, Error> {
        self.under(Semantics::RdfBased).explain(true).follows(
            Regime::custom(self),
            &self.dataset,
            triples,
        )
    }
}

impl Inquiry<'_> {
    /// Whether a proved answer comes with [`Answer::proofs`].
    #[must_use]
    pub fn explain(self, explains: bool) -> Self {
        Self { explains, ..self }
    }

    /// Whether [`check`](Self::check) adds the prover to the closure under the RDF-Based Semantics.
    #[must_use]
    pub fn deep(self, is_deep: bool) -> Self {
        Self { is_deep, ..self }
    }

    /// Whether to assume that the lists and expressions of a conclusion exist (RDF-Based Semantics, section 8).
    #[must_use]
    pub fn comprehension(self, comprehension: bool) -> Self {
        Self {
            comprehension,
            ..self
        }
    }

    /// Whether an RDF-Based question may go to the tableau, where the correspondence theorem makes that sound. It may
    /// by default, if the prover has no quick proof.
    #[must_use]
    pub fn tableau(self, tableau: bool) -> Self {
        Self { tableau, ..self }
    }

    /// The datatypes that simple, RDF and RDFS entailment recognise. By default the first has none and the others have
    /// all of the datatype map. They always have `xsd:string` and `rdf:langString`.
    pub fn datatypes<'d>(
        self,
        datatypes: impl IntoIterator<Item = NamedNodeRef<'d>>,
    ) -> Result<Self, UnknownName> {
        let known = Datatype::ALL.map(|datatype| (datatype.bit(), datatype.iri()));
        let choose = |iri: NamedNodeRef<'_>| {
            UnknownName::choose(iri.as_str(), &known, "a datatype of the OWL 2 map")
        };
        let mask = datatypes
            .into_iter()
            .try_fold(0, |mask, iri| choose(iri).map(|bit| mask | bit))?;
        Ok(Self {
            datatypes: Some(mask),
            ..self
        })
    }

    /// Whether the dataset entails the conclusion, whose blank nodes stand for anything.
    pub fn entails(self, conclusion: &Dataset) -> Result<Answer<Entailment>, Error> {
        if self.semantics == Semantics::Direct {
            return self
                .reasoner
                .direct()?
                .entails(conclusion)
                .map(Answer::of_direct);
        }
        self.follows(self.regime(), &self.reasoner.dataset, conclusion)
    }

    /// Whether the dataset and the other entail each other. The answer is that of the first direction that fails.
    pub fn is_equivalent_to(self, other: &Dataset) -> Result<Answer<Entailment>, Error> {
        if self.semantics == Semantics::Direct {
            return self
                .reasoner
                .direct()?
                .is_equivalent_to(other)
                .map(Answer::of_direct);
        }
        let forth = self.entails(other)?;
        if forth.verdict != Entailment::Entailed {
            return Ok(forth);
        }
        let mut back = self.follows(self.regime(), other, &self.reasoner.dataset)?;
        if back.verdict == Entailment::Entailed {
            back.proofs.splice(..0, forth.proofs);
            back.justifications.splice(..0, forth.justifications);
            back.by_tableau |= forth.by_tableau;
            // They have the same models, so if either is inconsistent, both are.
            back.clashes = back.clashes.max(forth.clashes);
        }
        Ok(back)
    }

    /// Whether the dataset has a model.
    pub fn check(self) -> Result<Answer<Consistency>, Error> {
        if self.semantics == Semantics::Direct {
            let answer = self.reasoner.direct()?.check()?;
            return Ok(Answer {
                doubts: answer.doubts,
                ..Answer::new(answer.verdict)
            });
        }
        or_unknown(self.find_clashes(), Consistency::Unknown)
    }

    fn regime(self) -> Regime {
        Regime::of(self.semantics, self.datatypes)
    }

    fn detour<'d>(&'d self, regime: Regime, premise: &'d Dataset) -> Detour<'d> {
        let is_allowed = self.tableau && regime.logic == Logic::Owl && !regime.is_custom;
        Detour {
            reasoner: self.reasoner,
            premise,
            is_allowed,
            explains: self.explains,
        }
    }

    fn close(
        self,
        regime: Regime,
        premise: &Dataset,
        goals: &[Goal],
        dictionary: &mut Dictionary,
        history: bool,
        deadline: Deadline,
    ) -> Result<engine::Closure, Error> {
        let program = regime.program(self.reasoner, dictionary)?;
        let seeds = regime.seeds(goals, dictionary)?;
        let input = Tables::of(
            premise
                .batches
                .iter()
                .map(|batch| &batch.triples[..])
                .chain([&seeds[..]]),
        );
        let watch = |facts| {
            self.reasoner
                .progress
                .iter()
                .for_each(|report| report(facts))
        };
        let bounds = Bounds {
            deadline,
            ..Bounds::default()
        };
        let settings = Settings {
            datatypes: regime.datatypes,
            history,
            until_clash: !regime.is_custom,
            bounds,
            watch: &watch,
        };
        Ok(engine::Closure::compute(
            program, dictionary, &input, settings,
        )?)
    }

    fn find_clashes(self) -> Result<Answer<Consistency>, Error> {
        let (regime, dataset, deadline) = (
            self.regime(),
            &self.reasoner.dataset,
            self.reasoner.deadline(),
        );
        let searches = regime.logic != Logic::Owl || self.is_deep;
        let mut dictionary = dataset.dictionary.clone();
        // Most graphs have no clash, so the history that proofs need waits for one, unless a search would be repeated.
        let history = self.explains && self.is_deep;
        let mut closure = self.close(regime, dataset, &[], &mut dictionary, history, deadline)?;
        let refute =
            |closure: &engine::Closure, dictionary: &Dictionary, turn| -> Result<_, Limit> {
                let mut builder = Builder::new(closure, dictionary, deadline);
                let clashes = provable_clashes(closure, dictionary);
                let (mut count, mut roots, mut left_out) =
                    (clashes.count as u64, Vec::new(), Vec::new());
                if let Some(builder) = &mut builder {
                    roots = clashes
                        .first
                        .iter()
                        .map(|clash| builder.clash(clash))
                        .collect::<Result<_, _>>()?;
                }
                if count == 0 && searches {
                    let prover = Prover::new(
                        dataset,
                        dictionary,
                        closure,
                        regime.logic,
                        regime.datatypes,
                        turn,
                    );
                    if let Outcome::Inconsistent(root) = prover.search(None, builder.as_mut())? {
                        (count, roots) = (1, root.into_iter().collect());
                    }
                    left_out = prover.take_doubts();
                }
                Ok((
                    count,
                    builder
                        .map(|builder| builder.finish(&roots, dataset))
                        .unwrap_or_default(),
                    left_out,
                ))
            };
        let attempt = |turn| {
            let (clashes, proofs, left_out) = refute(&closure, &dictionary, turn)?;
            if clashes > 0 {
                return Ok(Answer {
                    proofs,
                    clashes,
                    ..Answer::new(Consistency::Inconsistent)
                });
            }
            let doubts = [doubts(regime, dataset, &closure, &dictionary), left_out].concat();
            let is_complete = regime.logic != Logic::Owl && doubts.is_empty();
            let verdict = if is_complete {
                Consistency::Consistent
            } else {
                Consistency::NoContradiction
            };
            Ok(Answer {
                doubts,
                ..Answer::new(verdict)
            })
        };
        let mut detour = self.detour(regime, dataset);
        detour.is_allowed &= self.is_deep;
        let mut answer = detour.take_turns(
            bounded(deadline),
            Consistency::Inconsistent,
            attempt,
            Theorem::refute,
        )?;
        if answer.clashes > 0 && self.explains && !history {
            drop(closure);
            closure = self.close(regime, dataset, &[], &mut dictionary, true, deadline)?;
            // The verdict stands even if its proof is past a limit.
            match refute(&closure, &dictionary, bounded(deadline)) {
                Ok((_, proofs, _)) => answer.proofs = proofs,
                Err(limit) => answer
                    .doubts
                    .push(format!("there is no proof to show, since {limit}")),
            }
        }
        Ok(answer)
    }

    fn follows(
        self,
        regime: Regime,
        premise: &Dataset,
        conclusion: &Dataset,
    ) -> Result<Answer<Entailment>, Error> {
        or_unknown(
            self.prove(regime, premise, conclusion, self.reasoner.deadline()),
            Entailment::Unknown,
        )
    }

    fn prove(
        self,
        regime: Regime,
        premise: &Dataset,
        conclusion: &Dataset,
        deadline: Deadline,
    ) -> Result<Answer<Entailment>, Error> {
        let mut dictionary = premise.dictionary.clone();
        let goals = Goal::all_of(conclusion, &mut dictionary)?;
        let closure = self.close(
            regime,
            premise,
            &goals,
            &mut dictionary,
            self.explains,
            deadline,
        )?;
        let question = Question {
            regime,
            premise,
            conclusion,
            goals: &goals,
            dictionary: &dictionary,
            closure: &closure,
        };
        let by_tableau = |theorem: &Theorem<'_>| {
            theorem.prove(conclusion, self.comprehension, |rest, deadline| {
                self.tableau(false)
                    .explain(false)
                    .prove(regime, premise, rest, deadline)
            })
        };
        let attempt = |turn| self.prove_each(question, deadline, turn);
        self.detour(regime, premise).take_turns(
            bounded(deadline),
            Entailment::Entailed,
            attempt,
            by_tableau,
        )
    }

    /// The search ends at `turn`, and the making of proofs at `deadline`.
    fn prove_each(
        self,
        question: Question<'_>,
        deadline: Deadline,
        turn: Deadline,
    ) -> Result<Answer<Entailment>, Error> {
        let Question {
            regime,
            premise,
            conclusion,
            goals,
            dictionary,
            closure,
        } = question;
        let clashes = provable_clashes(closure, dictionary);
        let mut builder = Builder::new(closure, dictionary, deadline);
        let mut prover = Prover::new(
            premise,
            dictionary,
            closure,
            regime.logic,
            regime.datatypes,
            turn,
        );
        prover.comprehension = self.comprehension && regime.logic == Logic::Owl;
        let mut answer = Answer {
            clashes: clashes.count as u64,
            ..Answer::new(Entailment::Entailed)
        };
        // The reasoner's own rules derive no more from a clash than they would without it.
        let mut entails_everything = clashes.count > 0 && !regime.is_custom;
        // The step that concludes `false`, once a goal has needed it.
        let mut contradiction = None;
        let (mut roots, mut searched) = (Vec::new(), Vec::new());
        for goal in goals {
            if entails_everything && builder.is_none() {
                break;
            }
            let outcome = match (
                prover.find(goal, builder.as_mut())?,
                clashes.first.first(),
                &mut builder,
            ) {
                (Outcome::Open, ..) if contradiction.is_some() => {
                    Outcome::Inconsistent(contradiction)
                }
                (Outcome::Open, None, builder) => {
                    searched.push(goal);
                    prover.search(Some(goal), builder.as_mut())?
                }
                (Outcome::Open, Some(clash), Some(builder)) if entails_everything => {
                    Outcome::Inconsistent(Some(builder.clash(clash)?))
                }
                (outcome, ..) => outcome,
            };
            if let Outcome::Inconsistent(step) = outcome {
                answer.clashes = answer.clashes.max(1);
                (entails_everything, contradiction) = (true, step);
                if let Some((builder, step)) = builder.as_mut().zip(step) {
                    let statement = goal.statement(builder);
                    roots.push(builder.add(statement, Reason::Contradiction, vec![step]));
                }
                continue;
            }
            let Outcome::Proved(root) = outcome else {
                answer.doubts = doubts(regime, premise, closure, dictionary);
                let has_inner_blank = goal.constants().any(|term| dictionary.has_blank(term));
                answer.doubts.extend(
                    has_inner_blank
                        .then(|| "a blank node inside a triple term is not matched".into()),
                );
                answer.doubts.extend(prover.take_doubts());
                let is_complete =
                    regime.logic != Logic::Owl && !regime.is_custom && answer.doubts.is_empty();
                answer.verdict = if is_complete {
                    Entailment::NotEntailed
                } else {
                    Entailment::NotDerived
                };
                answer.failed = goal.lines(
                    &Prefixes::new(&[&premise.prefixes[..], &conclusion.prefixes].concat()),
                    dictionary,
                );
                answer.wants_comprehension =
                    regime.logic == Logic::Owl && !self.comprehension && goal.has_expressions();
                return Ok(answer);
            };
            roots.extend(root);
        }
        if answer.clashes == 0 && !searched.is_empty() && prover.finds_contradiction_near(&searched)
        {
            answer.clashes = 1;
        }
        if !conclusion.gaps.is_empty() && answer.clashes == 0 {
            let doubts = conclusion
                .gaps
                .iter()
                .map(|gap| format!("in the conclusion, {gap}"))
                .collect();
            return Ok(Answer {
                doubts,
                ..Answer::new(Entailment::NotDerived)
            });
        }
        Ok(Answer {
            proofs: builder
                .map(|builder| builder.finish(&roots, premise))
                .unwrap_or_default(),
            ..answer
        })
    }
}

/// An entailment question with the closure of its premise.
#[derive(Clone, Copy)]
struct Question<'a> {
    regime: Regime,
    premise: &'a Dataset,
    conclusion: &'a Dataset,
    goals: &'a [Goal],
    dictionary: &'a Dictionary,
    closure: &'a engine::Closure,
}

/// The count of the clashes, and the first few whose premises the engine still finds after the merges that followed.
fn provable_clashes(closure: &engine::Closure, dictionary: &Dictionary) -> engine::Clashes {
    let mut clashes = closure.clashes(4 * CLASHES_PROVED, dictionary);
    clashes.first.retain(|clash| !clash.premises.is_empty());
    clashes.first.truncate(CLASHES_PROVED);
    clashes
}

/// The deadline of a search that starts now.
pub(super) fn bounded(deadline: Deadline) -> Deadline {
    if deadline.is_set() {
        deadline
    } else {
        Deadline::after(SEARCH_TIME)
    }
}

fn or_unknown<V>(
    result: Result<Answer<V>, Error>,
    unknown: fn(Limit) -> V,
) -> Result<Answer<V>, Error> {
    match result {
        Err(Error::Limit(limit)) => Ok(Answer::new(unknown(limit))),
        other => other,
    }
}

/// Why the closure may say less than the input means.
fn doubts(
    regime: Regime,
    dataset: &Dataset,
    closure: &engine::Closure,
    dictionary: &Dictionary,
) -> Vec<String> {
    [
        dataset.gaps.clone(),
        closure.unread_literals(dictionary),
        regime.opaque_terms(dictionary),
    ]
    .concat()
}
