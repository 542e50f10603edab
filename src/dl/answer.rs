//! What a question under the Direct Semantics returns, in public terms.

use std::fmt;

use super::{Restriction, Treatment};
use crate::Limit;
use crate::direct::finding::Finding;
use crate::direct::functional::Printer;
use crate::direct::inference::Goal;
use crate::direct::manchester;
use crate::direct::ontology::Statement;
use crate::graph::{Dictionary, TermId, Triple};
use crate::io::{Labels, Prefixes};

/// A verdict, with what stands behind it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer<Verdict> {
    /// The answer itself.
    pub verdict: Verdict,
    /// Why the verdict is not definite, if it is not; or why there may be more justifications.
    pub doubts: Vec<String>,
    /// The axioms of the conclusion that were found not to follow: one, or several that share blank
    /// nodes.
    pub failed: Vec<Axiom>,
    /// The axioms behind each thing that was proved, if [`explain`](super::Ontology::explain) is
    /// on.
    pub justifications: Vec<Justification>,
    /// Where the other input of the question departs from OWL 2 DL.
    pub departures: Vec<Departure>,
    /// How many triples of the conclusion are annotations, which follow from anything.
    pub annotations: usize,
    /// Whether the conclusion has a logical axiom. A declaration, too, follows from anything.
    pub(crate) is_about_axioms: bool,
    /// Whether the ontology was found inconsistent, so that everything follows from it. An axiom
    /// that it states is entailed without a test, and so without this.
    pub inconsistent_premise: bool,
}

impl<Verdict> Answer<Verdict> {
    pub(super) fn new(verdict: Verdict) -> Self {
        Self {
            verdict,
            doubts: Vec::new(),
            failed: Vec::new(),
            justifications: Vec::new(),
            departures: Vec::new(),
            annotations: 0,
            is_about_axioms: false,
            inconsistent_premise: false,
        }
    }

    pub(super) fn map<Other>(self, change: impl FnOnce(Verdict) -> Other) -> Answer<Other> {
        let Self {
            verdict,
            doubts,
            failed,
            justifications,
            departures,
            annotations,
            is_about_axioms,
            inconsistent_premise,
        } = self;
        Answer {
            verdict: change(verdict),
            doubts,
            failed,
            justifications,
            departures,
            annotations,
            is_about_axioms,
            inconsistent_premise,
        }
    }
}

/// The answer to a question that is neither an entailment nor a consistency check.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decision {
    /// Proved.
    Yes,
    /// Disproved.
    No,
    /// Part of the input could not be used, and the answer may depend on it.
    Undecided,
    /// This limit was reached first.
    Unknown(Limit),
}

impl fmt::Display for Decision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Yes => "yes",
            Self::No => "no",
            Self::Undecided => "undecided",
            Self::Unknown(_) => "unknown",
        })
    }
}

/// An OWL 2 axiom. It prints in the functional-style syntax, with the input's prefixes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Axiom {
    text: String,
    labelled: String,
    manchester: String,
    triples: Vec<oxrdf::Triple>,
}

impl Axiom {
    /// The triples that it was read from, the main one first.
    pub fn triples(&self) -> &[oxrdf::Triple] {
        &self.triples
    }

    /// As it prints, but with each label after its name.
    pub fn labelled(&self) -> &str {
        &self.labelled
    }

    /// In the Manchester syntax, as Protégé shows an axiom. A label that only one term has stands
    /// in single quotes in place of the name.
    pub fn manchester(&self) -> &str {
        &self.manchester
    }
}

impl fmt::Display for Axiom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// Axioms that are enough to prove something.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Justification {
    /// What they prove: one axiom, or several that share blank nodes. An inconsistency is
    /// `owl:Thing` being empty.
    pub goal: Vec<Axiom>,
    /// Without any one of these, the goal is not proved. There are none for a tautology.
    pub axioms: Vec<Axiom>,
    /// The limit that ended the search early. The axioms still prove the goal, but some may not be
    /// needed.
    pub cut_short: Option<Limit>,
}

/// A place where the input is not OWL 2 DL, or not in a profile. It prints as its restriction and
/// message.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Departure {
    /// The condition that is not met.
    pub restriction: Restriction,
    /// What the reasoner does about it.
    pub treatment: Treatment,
    /// What is wrong, in words that are safe to print.
    pub message: String,
    /// The triples concerned.
    pub triples: Vec<oxrdf::Triple>,
    /// The same triples as lines of Turtle, with the input's prefixes.
    pub turtle: Vec<String>,
    /// Those lines with each label after its name, for reading.
    pub labelled: Vec<String>,
}

impl fmt::Display for Departure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.restriction, self.message)
    }
}

/// Turns ids into public terms and into text.
#[derive(Clone, Copy)]
pub(crate) struct Wording<'a> {
    pub dictionary: &'a Dictionary,
    pub prefixes: &'a Prefixes,
    pub labels: &'a Labels<'a>,
}

impl Wording<'_> {
    /// Prints names with their labels.
    pub fn print<T>(self, with: impl FnOnce(Printer<'_>) -> T) -> T {
        self.print_as(|name, term| self.labels.after(name, term), with)
    }

    /// `dress` makes the text for a term from its prefixed name.
    fn print_as<T>(
        self,
        dress: impl Fn(String, TermId) -> String,
        with: impl FnOnce(Printer<'_>) -> T,
    ) -> T {
        with(Printer {
            dictionary: self.dictionary,
            spell: &|dictionary, term| dress(self.prefixes.show(dictionary, term), term),
        })
    }

    pub fn triples(self, triples: &[Triple]) -> Vec<oxrdf::Triple> {
        triples
            .iter()
            .filter_map(|&triple| self.dictionary.quad(triple, TermId::NONE))
            .map(Into::into)
            .collect()
    }

    pub fn turtle(self, triples: &[Triple]) -> Vec<String> {
        triples
            .iter()
            .map(|&triple| self.prefixes.show_triple(self.dictionary, triple) + " .")
            .collect()
    }

    pub fn axiom(self, statement: &Statement) -> Axiom {
        let functional = |printer: Printer<'_>| printer.axiom(&statement.axiom);
        Axiom {
            text: self.print_as(|name, _| name, functional),
            labelled: self.print(functional),
            manchester: self.print_as(
                |name, term| self.labels.in_place_of(name, term),
                |printer| manchester::axiom(&statement.axiom, printer),
            ),
            triples: self.triples(&statement.triples),
        }
    }

    pub fn axioms<'a>(self, statements: impl IntoIterator<Item = &'a Statement>) -> Vec<Axiom> {
        let statements = statements.into_iter();
        statements.map(|statement| self.axiom(statement)).collect()
    }

    pub fn justification(
        self,
        goal: &Goal,
        mut statements: Vec<&Statement>,
        cut_short: Option<Limit>,
    ) -> Justification {
        statements.sort_by_key(|statement| &statement.axiom);
        Justification {
            goal: self.axioms(&goal.statements),
            axioms: self.axioms(statements),
            cut_short,
        }
    }

    pub fn departures<'a>(self, findings: impl IntoIterator<Item = &'a Finding>) -> Vec<Departure> {
        let labelled = |triple: &Triple| {
            self.print(|printer| triple.map(|term| printer.term(term)).join(" ") + " .")
        };
        let departure = |finding: &Finding| Departure {
            restriction: finding.restriction,
            treatment: finding.treatment,
            message: crate::printable(&finding.message).into_owned(),
            triples: self.triples(&finding.triples),
            turtle: self.turtle(&finding.triples),
            labelled: finding.triples.iter().map(labelled).collect(),
        };
        findings.into_iter().map(departure).collect()
    }
}
