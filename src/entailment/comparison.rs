//! The correspondence theorem checked on one pair: the tableau on one side, the rules and the
//! prover on the other.

use std::fmt;
use std::time::Duration;

use super::{Answer, Inquiry, Premise};
use crate::correspondence::{Balanced, Edit, Imbalance, balance, is_balanceable, keys};
use crate::direct::ontology;
use crate::dl::{self, Departure, Ontology, Wording};
use crate::graph::Dictionary;
use crate::limits::Allowance;
use crate::listing::Options;
use crate::{Dataset, Entailment, Error, Limit, Semantics};

/// The time for a search whose outcome cannot change the verdict, or a quarter of what is left if
/// that is less.
const SIDE_SEARCH: Duration = Duration::from_secs(2);

/// What the correspondence theorem comes to for one pair. It prints as the word that the command
/// line gives.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Correspondence {
    /// The pair is a Direct entailment, and the balanced pair was proved under the RDF-Based
    /// Semantics.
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

/// A pair under both semantics. If it is [not applicable](Correspondence::NotApplicable), only
/// `reasons` is filled.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// What the answers come to.
    pub verdict: Correspondence,
    /// Why the theorem does not apply, in words that are safe to print.
    pub reasons: Vec<String>,
    /// The pair under the Direct Semantics.
    pub direct: Option<dl::Answer<Entailment>>,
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

    /// Whether the conclusion was proved under the RDF-Based Semantics and refuted under the Direct
    /// Semantics.
    pub fn is_rdf_based_only(&self) -> bool {
        let mut answers = self.as_given.iter().chain(&self.balanced);
        self.verdict == Correspondence::Vacuous
            && answers.any(|answer| answer.verdict == Entailment::Entailed)
    }
}

/// Puts a pair to the tableau as it is, and to the rules and the prover both balanced and as it is.
pub(crate) fn compare(
    premise: &Dataset,
    conclusion: &Dataset,
    explain: bool,
    allowance: &Allowance,
) -> Result<Comparison, Error> {
    let ontology = Ontology::of(premise, allowance)?.explain(explain);
    let mut dictionary = premise.dictionary.clone();
    let triples = conclusion.triples_in(&mut dictionary)?;
    let read = ontology.read_conclusion(&triples, &dictionary)?;

    let wording = ontology.wording_in(&dictionary);
    let mut reasons = objections("premise", &ontology.read, premise, wording);
    reasons.extend(objections("conclusion", &read, conclusion, wording));
    reasons.extend(keys(&read).map(|key| {
        format!(
            "conclusion: {} binds only named individuals under the Direct Semantics, and all under the RDF-Based",
            wording.axiom(key)
        )
    }));
    if !reasons.is_empty() {
        return Ok(Comparison::new(Correspondence::NotApplicable, reasons));
    }

    let deadline = allowance.search_deadline();
    let direct = ontology.decide(
        &read,
        &[],
        &dictionary,
        deadline.with_time(deadline.left() / 2),
    )?;
    let pair = balance(&ontology.read, &read, &mut dictionary, deadline)?;
    let changes = changes_in(&pair, ontology.wording_in(&dictionary));
    let pair = datasets(pair, premise, conclusion, dictionary);

    let ask = |premise, conclusion, allowed| {
        let options = Options {
            allowance: deadline.with_time(allowed).to_allowance(),
            ..Options::default()
        };
        let inquiry = Inquiry::new(Premise::new(premise), &options, Semantics::RdfBased);
        inquiry.tableau(false).explain(explain).entails(conclusion)
    };
    // The balanced pair decides the verdict only if the tableau has found an entailment.
    let side_search = SIDE_SEARCH.min(deadline.left() / 4);
    let for_balanced = match direct.verdict {
        Entailment::Entailed => deadline.left().saturating_sub(side_search / 2),
        _ => side_search,
    };
    let balanced = ask(&pair.0, &pair.1, for_balanced)?;
    let as_given = if changes.is_empty() {
        balanced.clone()
    } else {
        ask(premise, conclusion, SIDE_SEARCH.min(deadline.left() / 2))?
    };
    Ok(Comparison {
        verdict: verdict_of(&direct.verdict, &balanced.verdict),
        reasons,
        direct: Some(direct),
        as_given: Some(as_given),
        balanced: Some(balanced),
        pair: Some(pair),
        changes,
    })
}

/// Why the theorem does not speak of one side of a pair.
fn objections(
    side: &str,
    read: &ontology::Ontology,
    dataset: &Dataset,
    wording: Wording<'_>,
) -> Vec<String> {
    let gaps = dataset
        .gaps
        .iter()
        .map(|gap| crate::printable(gap).into_owned());
    let findings = read
        .findings
        .iter()
        .filter(|finding| !is_balanceable(finding));
    let with_triple = |departure: Departure| match departure.turtle.first() {
        Some(triple) => format!("{departure}, at {triple}"),
        None => departure.to_string(),
    };
    gaps.chain(wording.departures(findings).into_iter().map(with_triple))
        .map(|reason| format!("{side}: {reason}"))
        .collect()
}

fn changes_in(pair: &Balanced, wording: Wording<'_>) -> Vec<Change> {
    let change = |(&(reason, edit), triples): (_, &Vec<_>)| Change {
        reason,
        edit,
        triples: wording.triples(triples),
        turtle: wording.turtle(triples),
    };
    pair.changes.iter().map(change).collect()
}

/// The balanced pair as datasets, with the prefixes of the given ones.
fn datasets(
    pair: Balanced,
    premise: &Dataset,
    conclusion: &Dataset,
    dictionary: Dictionary,
) -> (Dataset, Dataset) {
    let named_by = if conclusion.prefixes.is_empty() {
        premise
    } else {
        conclusion
    };
    (
        premise.derived(
            dictionary.clone(),
            Vec::from_iter(pair.premise),
            "the balanced premise",
        ),
        named_by.derived(
            dictionary,
            Vec::from_iter(pair.conclusion),
            "the balanced conclusion",
        ),
    )
}

fn verdict_of(direct: &Entailment, balanced: &Entailment) -> Correspondence {
    let fell_short = |semantics, verdict: &Entailment| match verdict {
        Entailment::Unknown(limit) => Correspondence::Unknown(semantics, Some(limit.clone())),
        _ => Correspondence::Unknown(semantics, None),
    };
    match (direct, balanced) {
        (Entailment::NotEntailed, _) => Correspondence::Vacuous,
        (Entailment::Entailed, Entailment::Entailed) => Correspondence::Holds,
        (Entailment::Entailed, other) => fell_short(Semantics::RdfBased, other),
        (other, _) => fell_short(Semantics::Direct, other),
    }
}
