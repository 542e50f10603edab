//! The correspondence theorem checked on one pair: the tableau on one side, the rules and the prover on the other.

use std::fmt;
use std::time::Duration;

use super::direct::{self, Departure, Wording};
use super::{Answer, Entailment, Reasoner, Semantics};
use crate::correspondence::{Balanced, Edit, Imbalance, balance, is_balanceable, keys};
use crate::graph::Dictionary;
use crate::limits::Deadline;
use crate::{Dataset, Error, Limit};

/// The time for a search whose outcome cannot change the verdict, or a quarter of what is left if that is less.
const SIDE_SEARCH: Duration = Duration::from_secs(2);

/// What the correspondence theorem comes to for one pair. It prints as the word that the command line gives.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Correspondence {
    /// The pair is a Direct entailment, and the balanced pair was proved under the RDF-Based Semantics.
    Holds,
    /// The pair is no Direct entailment, so the theorem claims nothing.
    Vacuous,
    /// The pair is not an OWL 2 DL entailment query, or its conclusion has a key.
    NotApplicable,
    /// The reasoner for this semantics fell short, at this limit if it reached one.
    Unknown(Semantics, Option<Limit>),
}

impl fmt::Display for Correspondence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Holds => "holds",
            Self::Vacuous => "vacuous",
            Self::NotApplicable => "not-applicable",
            Self::Unknown(..) => "unknown",
        })
    }
}

/// Triples that balancing added or removed for one reason.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// Why.
    pub reason: Imbalance,
    /// What was done with them.
    pub edit: Edit,
    /// The triples.
    pub triples: Vec<oxrdf::Triple>,
    /// The same triples as lines of Turtle, with the input's prefixes.
    pub turtle: Vec<String>,
}

/// A pair under both semantics. If it is [not applicable](Correspondence::NotApplicable), only `reasons` is filled.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// What the answers come to.
    pub verdict: Correspondence,
    /// Why the theorem does not apply, in words that are safe to print.
    pub reasons: Vec<String>,
    /// The pair under the Direct Semantics.
    pub direct: Option<direct::Answer<Entailment>>,
    /// The pair as it was given, under the RDF-Based Semantics.
    pub as_given: Option<Answer<Entailment>>,
    /// The balanced pair under the RDF-Based Semantics.
    pub balanced: Option<Answer<Entailment>>,
    /// The balanced premise and conclusion.
    pub pair: Option<(Dataset, Dataset)>,
    /// How they differ from those given.
    pub changes: Vec<Change>,
}

impl Comparison {
    fn new(verdict: Correspondence, reasons: Vec<String>) -> Self {
        Self {
            verdict,
            reasons,
            direct: None,
            as_given: None,
            balanced: None,
            pair: None,
            changes: Vec::new(),
        }
    }

    /// Whether the conclusion was proved under the RDF-Based Semantics and refuted under the Direct Semantics.
    pub fn is_rdf_based_only(&self) -> bool {
        let mut answers = self.as_given.iter().chain(&self.balanced);
        self.verdict == Correspondence::Vacuous
            && answers.any(|answer| answer.verdict == Entailment::Entailed)
    }
}

impl Reasoner {
    /// Checks the correspondence theorem on the dataset and this conclusion. With `explain`, the answers come with
    /// justifications and proofs. The RDF-Based side never uses the tableau.
    ///
    /// ```
    /// use owlfull::{Correspondence, Dataset, Entailment, Reasoner};
    ///
    /// let premise = Dataset::new().parse_snippet("premise", "<urn:Cat> rdfs:subClassOf <urn:Pet>")?;
    /// let wider = "<urn:Cat> rdfs:subClassOf [ a owl:Class ; owl:unionOf (<urn:Pet> <urn:Pest>) ]";
    /// let comparison = Reasoner::new(premise).correspond(&Dataset::new().parse_snippet("conclusion", wider)?, false)?;
    /// assert_eq!(comparison.verdict, Correspondence::Holds);
    /// assert_eq!(comparison.as_given.map(|answer| answer.verdict), Some(Entailment::NotDerived));
    /// # Ok::<(), owlfull::Error>(())
    /// ```
    pub fn correspond(&self, conclusion: &Dataset, explain: bool) -> Result<Comparison, Error> {
        let ontology = self.direct()?.explain(explain);
        let mut dictionary = self.dataset.dictionary.clone();
        let triples = conclusion.triples_in(&mut dictionary)?;
        let read = ontology.read_conclusion(&triples, &dictionary)?;

        let wording = Wording {
            dictionary: &dictionary,
            prefixes: &ontology.prefixes,
        };
        let mut reasons = Vec::new();
        for (name, side, gaps) in [
            ("premise", &ontology.read, &self.dataset.gaps),
            ("conclusion", &read, &conclusion.gaps),
        ] {
            let departures = wording.departures(
                side.findings
                    .iter()
                    .filter(|finding| !is_balanceable(finding)),
            );
            let with_triple = |departure: Departure| match departure.turtle.first() {
                Some(triple) => format!("{departure}, at {triple}"),
                None => departure.to_string(),
            };
            let found = gaps
                .iter()
                .map(|gap| crate::printable(gap).into_owned())
                .chain(departures.into_iter().map(with_triple));
            reasons.extend(found.map(|reason| format!("{name}: {reason}")));
        }
        reasons.extend(keys(&read).map(|key| {
            format!(
                "conclusion: {} binds only named individuals under the Direct Semantics, and all under the RDF-Based",
                wording.axiom(key)
            )
        }));
        if !reasons.is_empty() {
            return Ok(Comparison::new(Correspondence::NotApplicable, reasons));
        }

        let deadline = self.search_deadline();
        let direct = ontology.decide(
            &read,
            &[],
            &dictionary,
            Deadline::after(deadline.left() / 2),
        )?;
        let pair = balance(&ontology.read, &read, &mut dictionary, deadline)?;
        let wording = Wording {
            dictionary: &dictionary,
            prefixes: &ontology.prefixes,
        };
        let change = |(&(reason, edit), triples): (_, &Vec<_>)| Change {
            reason,
            edit,
            triples: wording.triples(triples),
            turtle: wording.turtle(triples),
        };
        let changes: Vec<Change> = pair.changes.iter().map(change).collect();
        let pair = self.datasets(pair, conclusion, dictionary);

        let ask = |premise: &Dataset, conclusion, allowed| {
            let reasoner = Self::new(premise.clone()).timeout(allowed);
            reasoner
                .under(Semantics::RdfBased)
                .tableau(false)
                .explain(explain)
                .entails(conclusion)
        };
        let side_search = || SIDE_SEARCH.min(deadline.left() / 4);
        let is_entailed = direct.verdict == Entailment::Entailed;
        let balanced = ask(
            &pair.0,
            &pair.1,
            if is_entailed {
                deadline.left().saturating_sub(side_search() / 2)
            } else {
                side_search()
            },
        )?;
        let as_given = if changes.is_empty() {
            balanced.clone()
        } else {
            ask(
                &self.dataset,
                conclusion,
                SIDE_SEARCH.min(deadline.left() / 2),
            )?
        };

        let fell_short = |semantics, verdict: &Entailment| match verdict {
            Entailment::Unknown(limit) => Correspondence::Unknown(semantics, Some(limit.clone())),
            _ => Correspondence::Unknown(semantics, None),
        };
        let verdict = match (&direct.verdict, &balanced.verdict) {
            (Entailment::NotEntailed, _) => Correspondence::Vacuous,
            (Entailment::Entailed, Entailment::Entailed) => Correspondence::Holds,
            (Entailment::Entailed, other) => fell_short(Semantics::RdfBased, other),
            (other, _) => fell_short(Semantics::Direct, other),
        };
        let (direct, as_given, balanced) = (Some(direct), Some(as_given), Some(balanced));
        Ok(Comparison {
            direct,
            as_given,
            balanced,
            pair: Some(pair),
            changes,
            ..Comparison::new(verdict, reasons)
        })
    }

    fn datasets(
        &self,
        pair: Balanced,
        conclusion: &Dataset,
        dictionary: Dictionary,
    ) -> (Dataset, Dataset) {
        let premise = self.dataset.derived(
            dictionary.clone(),
            Vec::from_iter(pair.premise),
            "the balanced premise",
        );
        let named_by = if conclusion.prefixes.is_empty() {
            &self.dataset
        } else {
            conclusion
        };
        (
            premise,
            named_by.derived(
                dictionary,
                Vec::from_iter(pair.conclusion),
                "the balanced conclusion",
            ),
        )
    }
}
