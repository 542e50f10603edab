//! A caller's choices for questions under one semantics.

use std::fmt;
use std::time::Instant;

use oxrdf::{NamedNodeRef, TripleRef};

use super::regime::Regime;
use super::theorem::Detour;
use super::{Answer, Premise};
use crate::datatypes::Datatype;
use crate::dl::{self, Ontology};
use crate::listing::Options;
use crate::prover::{Blanks, Logic};
use crate::{Consistency, Dataset, Entailment, Error, Semantics, UnknownName};

/// The way to ask about the dataset of a [`Reasoner`](crate::Reasoner) or a
/// [`Snapshot`](crate::Snapshot) under one semantics.
///
/// Each question keeps to the reasoner's time limit. With none, only the search is bounded, at 30
/// seconds.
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
#[derive(Clone, Copy)]
pub struct Inquiry<'a> {
    pub(super) premise: Premise<'a>,
    pub(super) options: &'a Options,
    semantics: Semantics,
    datatypes: Option<u64>,
    pub(super) explains: bool,
    pub(super) is_deep: bool,
    pub(super) comprehension: bool,
    pub(super) blanks: Blanks,
    tableau: bool,
    applies_rules: bool,
    second_opinion: bool,
}

impl<'a> Inquiry<'a> {
    pub(crate) fn new(premise: Premise<'a>, options: &'a Options, semantics: Semantics) -> Self {
        Self {
            premise,
            options,
            semantics,
            datatypes: None,
            explains: false,
            is_deep: false,
            comprehension: false,
            blanks: Blanks::Variables,
            tableau: true,
            applies_rules: false,
            second_opinion: false,
        }
    }

    /// Why the triples follow under the rules of the options, which need be those of no semantics.
    pub(crate) fn explain_closure(
        premise: Premise<'a>,
        options: &'a Options,
        triples: &Dataset,
    ) -> Result<Answer<Entailment>, Error> {
        let inquiry = Self::new(premise, options, Semantics::RdfBased).explain(true);
        inquiry.follows(Regime::custom(options), premise, triples)
    }

    /// The same for a triple whose blank nodes are the premise's own.
    pub(crate) fn explain_triple(
        premise: Premise<'a>,
        options: &'a Options,
        triple: TripleRef<'_>,
    ) -> Result<Answer<Entailment>, Error> {
        let mut conclusion = Dataset::new();
        conclusion.insert_triple(triple)?;
        let has_blank = conclusion
            .triples()
            .flatten()
            .any(|term| conclusion.dictionary.has_blank(term));
        let inquiry = Self {
            blanks: if has_blank {
                Blanks::Names
            } else {
                Blanks::Variables
            },
            ..Self::new(premise, options, Semantics::RdfBased).explain(true)
        };
        inquiry.follows(Regime::custom(options), premise, &conclusion)
    }

    /// Whether a proved answer comes with [`Answer::proofs`].
    #[must_use]
    pub fn explain(self, explains: bool) -> Self {
        Self { explains, ..self }
    }

    /// Whether the reasoner's own [`Rules`](crate::Rules) count among the premises. They run in the
    /// closure, and not on what the prover supposes, so no answer is then `NotEntailed` or
    /// `Consistent`. The Direct Semantics has no rules, and says so among its doubts.
    #[must_use]
    pub fn with_rules(self, applies_rules: bool) -> Self {
        Self {
            applies_rules: applies_rules && !self.options.rules.is_empty(),
            ..self
        }
    }

    /// Whether [`check`](Self::check) adds the prover to the closure under the RDF-Based Semantics.
    #[must_use]
    pub fn deep(self, is_deep: bool) -> Self {
        Self { is_deep, ..self }
    }

    /// Whether to assume that the lists and expressions of a conclusion exist (RDF-Based Semantics,
    /// section 8).
    #[must_use]
    pub fn comprehension(self, comprehension: bool) -> Self {
        Self {
            comprehension,
            ..self
        }
    }

    /// Whether an RDF-Based question may go to the tableau, where the correspondence theorem makes
    /// that sound. It may by default, if the prover has no quick proof.
    #[must_use]
    pub fn tableau(self, tableau: bool) -> Self {
        Self { tableau, ..self }
    }

    /// Whether an RDF-Based answer that is undecided, or rests on a clash that the Direct Semantics
    /// lacks, comes with [`Answer::direct`]. That is only for input that reads as OWL 2 DL, with
    /// the [tableau](Self::tableau) allowed and no rules of your own. It takes at most a second,
    /// and may overrun the time limit by a twentieth.
    #[must_use]
    pub fn second_opinion(self, second_opinion: bool) -> Self {
        Self {
            second_opinion,
            ..self
        }
    }

    /// The datatypes that simple, RDF and RDFS entailment recognise. By default the first has none
    /// and the others have all of the datatype map. They always have `xsd:string` and
    /// `rdf:langString`.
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
            return Ok(self.of_direct(self.ontology()?.entails(conclusion)?));
        }
        let started = Instant::now();
        let answer = self.follows(self.regime(), self.premise, conclusion)?;
        Ok(self.with_direct_entailment(answer, started, |ontology| ontology.entails(conclusion)))
    }

    /// Whether the dataset and the other entail each other. The answer is that of the first
    /// direction that fails.
    pub fn is_equivalent_to(self, other: &Dataset) -> Result<Answer<Entailment>, Error> {
        if self.semantics == Semantics::Direct {
            return Ok(self.of_direct(self.ontology()?.is_equivalent_to(other)?));
        }
        let started = Instant::now();
        let answer = self.follows_both_ways(other)?;
        Ok(self
            .with_direct_entailment(answer, started, |ontology| ontology.is_equivalent_to(other)))
    }

    fn follows_both_ways(self, other: &Dataset) -> Result<Answer<Entailment>, Error> {
        let forth = self.follows(self.regime(), self.premise, other)?;
        if forth.verdict != Entailment::Entailed {
            return Ok(forth);
        }
        let mut back = self.follows(self.regime(), Premise::new(other), self.premise.dataset)?;
        if back.verdict == Entailment::Entailed {
            back.proofs.splice(..0, forth.proofs);
            back.justifications.splice(..0, forth.justifications);
            back.doubts.extend(forth.doubts);
            back.doubts.dedup();
            back.by_tableau |= forth.by_tableau;
            back.closed_world.extend(forth.closed_world);
            back.closed_world.sort_unstable();
            back.closed_world.dedup();
            // They have the same models, so if either is inconsistent, both are.
            back.clashes = back.clashes.max(forth.clashes);
        }
        Ok(back)
    }

    /// Whether the dataset has a model.
    pub fn check(self) -> Result<Answer<Consistency>, Error> {
        if self.semantics == Semantics::Direct {
            let answer = self.ontology()?.check()?;
            let answer = Answer {
                doubts: answer.doubts,
                ..Answer::new(answer.verdict)
            };
            return Ok(self.without_rules(
                answer,
                [Consistency::Consistent, Consistency::NoContradiction],
            ));
        }
        let started = Instant::now();
        let answer = Answer::or_unknown(self.find_contradiction(), Consistency::Unknown)?;
        Ok(self.with_direct_consistency(answer, started))
    }

    fn follows(
        self,
        regime: Regime,
        premise: Premise<'_>,
        conclusion: &Dataset,
    ) -> Result<Answer<Entailment>, Error> {
        let answer = self.prove(
            regime,
            premise,
            conclusion,
            self.options.allowance.deadline(),
        );
        Answer::or_unknown(answer, Entailment::Unknown)
    }

    fn of_direct(self, answer: dl::Answer<Entailment>) -> Answer<Entailment> {
        self.without_rules(
            Answer::of_direct(answer),
            [Entailment::NotEntailed, Entailment::NotDerived],
        )
    }

    /// Weakens a verdict of the tableau that the rules, which it has not seen, could overturn.
    fn without_rules<V: PartialEq>(
        self,
        mut answer: Answer<V>,
        [decided, weaker]: [V; 2],
    ) -> Answer<V> {
        if self.applies_rules && answer.verdict == decided {
            answer.verdict = weaker;
            answer
                .doubts
                .push("rules are not applied under the Direct Semantics".into());
        }
        answer
    }

    fn ontology(self) -> Result<Ontology<'a>, Error> {
        Ontology::of(self.premise.dataset, &self.options.allowance)
    }

    pub(super) fn wants_second_opinion(self) -> bool {
        let is_plain = self.semantics == Semantics::RdfBased && !self.applies_rules;
        self.second_opinion && self.tableau && is_plain
    }

    pub(super) fn regime(self) -> Regime {
        Regime {
            has_users_rules: self.applies_rules,
            ..Regime::of(self.semantics, self.datatypes)
        }
    }

    pub(super) fn detour<'d>(&'d self, regime: Regime, premise: &'d Dataset) -> Detour<'d> {
        Detour {
            allowance: &self.options.allowance,
            premise,
            is_allowed: self.tableau && regime.logic == Logic::Owl && !regime.is_custom,
            explains: self.explains,
        }
    }
}

impl fmt::Debug for Inquiry<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Inquiry")
            .field("dataset", self.premise.dataset)
            .field("semantics", &self.semantics)
            .finish_non_exhaustive()
    }
}
