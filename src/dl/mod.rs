//! OWL 2 DL: the inference problems of the Direct Semantics, classification, and the profile
//! checks.
//!
//! [`Reasoner::direct`](crate::Reasoner::direct) reads the dataset as an [`Ontology`], which
//! answers the questions.
//!
//! ```
//! use owlfull::oxrdf::NamedNodeRef;
//! use owlfull::{Consistency, Dataset, Entailment, Reasoner, Syntax};
//!
//! let data = "@prefix : <http://example.org/> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
//!             :Pet owl:disjointUnionOf (:Cat :Dog) .
//!             :tom a :Pet, [ a owl:Class ; owl:complementOf :Dog ] .";
//! let reasoner = Reasoner::new(Dataset::parse(data, Syntax::Turtle)?);
//! let ontology = reasoner.direct()?;
//! let tom = NamedNodeRef::new("http://example.org/tom")?;
//! let cat = NamedNodeRef::new("http://example.org/Cat")?;
//! assert_eq!(ontology.check()?.verdict, Consistency::Consistent);
//! assert_eq!(ontology.is_instance(tom, cat)?.verdict, Entailment::Entailed);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// `problems` turns each question into a conclusion, `question` has that decided, and `answer` puts
// the result in public terms. `taxonomy` classifies, and `tree` prints what it finds. `causes`
// explains its unsatisfiable classes, and `release` adds its links to the input, with `merging` for
// the headers. `queries` classifies an expression.
// `relations` is the part of a taxonomy that is not about classes.
mod answer;
mod causes;
mod merging;
mod problems;
mod queries;
mod question;
mod relations;
mod release;
mod taxonomy;
mod tree;

pub use self::answer::{Answer, Axiom, Decision, Departure, Justification};
pub use self::causes::{Cause, Causes};
pub use self::problems::Class;
pub use self::queries::Matches;
pub use self::release::Links;
pub use self::taxonomy::{ClassifyOptions, Taxonomy};
pub use crate::direct::finding::{Restriction, Treatment};
pub use crate::direct::profiles::Profile;

pub(crate) use self::answer::Wording;
use crate::direct::finding::Finding;
use crate::direct::ontology::{self, Purpose, Reading};
use crate::direct::profiles;
use crate::direct::tableau::Tableau;
use crate::io::{Labels, Prefixes};
use crate::limits::{Allowance, Deadline};
use crate::{Dataset, Error, Limit};

/// A dataset read as OWL 2 axioms. Each question keeps to the time limit of the reasoner or
/// snapshot that it came from.
///
/// What is not OWL 2 DL is repaired where that is harmless and set aside where it is not; see
/// [`departures`](Self::departures).
pub struct Ontology<'a> {
    allowance: &'a Allowance,
    dataset: &'a Dataset,
    pub(crate) read: ontology::Ontology,
    prefixes: Prefixes,
    labels: Labels<'a>,
    is_strict: bool,
    explains: bool,
    justifications: usize,
}

impl<'a> Ontology<'a> {
    /// Whether to refuse, with [`Error::NotDl`], any question whose input is not OWL 2 DL as it
    /// stands.
    #[must_use]
    pub fn strict(self, is_strict: bool) -> Self {
        Self { is_strict, ..self }
    }

    /// Whether a proved entailment, inconsistency or unsatisfiability comes with
    /// [`Answer::justifications`].
    #[must_use]
    pub fn explain(self, explains: bool) -> Self {
        Self { explains, ..self }
    }

    /// How many justifications to look for, wherever one is given. The default is one. There are
    /// fewer only if no more exist, or if a limit is reported.
    #[must_use]
    pub fn justifications(self, justifications: usize) -> Self {
        Self {
            justifications,
            ..self
        }
    }

    /// A name as reports show it: with the input's prefix and its label, and safe to print.
    pub fn show<'n>(&self, name: impl Into<oxrdf::NamedNodeRef<'n>>) -> String {
        let name = name.into();
        match self.dataset.dictionary.find(name.into()) {
            Some(term) => self.wording().print(|printer| printer.term(term)),
            None => self.prefixes.show_spelling(&name.to_string()),
        }
    }

    /// The axioms that are reasoned with, declarations and annotation axioms included.
    pub fn axioms(&self) -> impl Iterator<Item = Axiom> + '_ {
        self.read
            .statements
            .iter()
            .map(|statement| self.wording().axiom(statement))
    }

    /// What was repaired, weakened or set aside, and what was kept though it is not OWL 2 DL.
    pub fn departures(&self) -> Vec<Departure> {
        self.wording().departures(&self.read.findings)
    }

    /// Why the ontology is not in the profile. Those of EL, QL and RL include those of DL. The list
    /// is always whole: unlike [`is_in`](Self::is_in), this does not stop at a limit.
    ///
    /// ```
    /// use owlfull::dl::{Decision, Profile, Restriction};
    /// use owlfull::{Dataset, Reasoner, Syntax};
    ///
    /// let data = "@prefix : <http://example.org/> .
    ///             @prefix owl: <http://www.w3.org/2002/07/owl#> .
    ///             [] a owl:Ontology .
    ///             :p a owl:ObjectProperty, owl:TransitiveProperty, owl:FunctionalProperty .";
    /// let reasoner = Reasoner::new(Dataset::parse(data, Syntax::Turtle)?);
    /// let ontology = reasoner.direct()?;
    /// assert_eq!(ontology.is_in(Profile::Dl), Decision::No);
    /// assert_eq!(ontology.violations(Profile::Dl)[0].restriction, Restriction::SimpleRoles);
    /// # Ok::<(), owlfull::Error>(())
    /// ```
    pub fn violations(&self, profile: Profile) -> Vec<Departure> {
        // A list has no way to say that it was cut short, so this deadline never comes.
        let findings = self.findings_against(profile, Deadline::default());
        self.wording().departures(&findings.unwrap_or_default())
    }

    /// Whether the ontology is in the profile. It is undecided if the answer may lie in what could
    /// not be read, and unknown if the time limit or a cancellation comes first.
    pub fn is_in(&self, profile: Profile) -> Decision {
        let findings = match self.findings_against(profile, self.allowance.deadline()) {
            Ok(findings) => findings,
            Err(limit) => return Decision::Unknown(limit),
        };
        let has_gaps = !self.dataset.gaps.is_empty();
        // A missing import may hold the declaration or the definition that is wanted.
        let may_be_filled = |finding: &Finding| {
            has_gaps
                && matches!(
                    finding.restriction,
                    Restriction::Typing | Restriction::Datatypes
                )
        };
        if !findings.iter().all(may_be_filled) {
            Decision::No
        } else if has_gaps || self.read.triples_for(Purpose::Unread).next().is_some() {
            Decision::Undecided
        } else {
            Decision::Yes
        }
    }

    pub(crate) fn of(dataset: &'a Dataset, allowance: &'a Allowance) -> Result<Self, Error> {
        Self::new(allowance, dataset, allowance.deadline())
    }

    /// Reading must end by `deadline`; each later question takes its own from the allowance.
    pub(crate) fn new(
        allowance: &'a Allowance,
        dataset: &'a Dataset,
        deadline: Deadline,
    ) -> Result<Self, Error> {
        let prefixes = Prefixes::new(&dataset.prefixes);
        let labels = Labels::new(dataset);
        let reading = Reading::Premise {
            documents: dataset.sources.len(),
        };
        let wording = Wording {
            dictionary: &dataset.dictionary,
            prefixes: &prefixes,
            labels: &labels,
        };
        let read = wording.print(|printer| {
            ontology::Ontology::read(dataset.triples(), reading, printer, deadline)
        })?;
        Ok(Self {
            allowance,
            dataset,
            read,
            prefixes,
            labels,
            is_strict: false,
            explains: false,
            justifications: 1,
        })
    }

    fn wording(&self) -> Wording<'_> {
        self.wording_in(&self.dataset.dictionary)
    }

    fn findings_against(
        &self,
        profile: Profile,
        deadline: Deadline,
    ) -> Result<Vec<Finding>, Limit> {
        let of_profile = self
            .wording()
            .print(|printer| profiles::violations(&self.read, profile, printer, deadline))?;
        let findings = self.read.findings.iter();
        let of_dl = findings.filter(|finding| finding.restriction.is_violation());
        Ok(of_dl.cloned().chain(of_profile).collect())
    }

    /// Under [`strict`](Self::strict), refuses input with a violation among these findings.
    fn admit(&self, findings: &[Finding], wording: Wording<'_>) -> Result<(), Error> {
        let violations = findings
            .iter()
            .filter(|finding| self.is_strict && finding.restriction.is_violation());
        let violations = wording.departures(violations);
        if violations.is_empty() {
            Ok(())
        } else {
            Err(Error::NotDl(violations))
        }
    }

    /// Why the axioms may say less than the input means, so that a model of them shows nothing.
    fn doubts(&self) -> Vec<String> {
        doubts_about(&self.read, &self.dataset.gaps, "the ontology")
    }

    /// Why what the tableau has found may not be all.
    fn doubts_after(&self, tableau: &Tableau<'_>) -> Vec<String> {
        let caveats = tableau.caveats().into_iter();
        let caveats = caveats.map(|caveat| crate::printable(&caveat.to_string()).into_owned());
        self.doubts().into_iter().chain(caveats).collect()
    }
}

fn doubts_about(read: &ontology::Ontology, gaps: &[String], name: &str) -> Vec<String> {
    let lost = (!read.is_whole()).then(|| format!("part of {name} was weakened or set aside"));
    gaps.iter().cloned().chain(lost).collect()
}

impl std::fmt::Debug for Ontology<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Ontology")
            .field("axioms", &self.read.statements.len())
            .finish_non_exhaustive()
    }
}
