//! A dataset and its closure, frozen, to keep and to share between threads.

use std::sync::Arc;
use std::time::Duration;

use oxrdf::TripleRef;

use super::Closure;
use crate::entailment::Premise;
use crate::limits::Allowance;
use crate::listing::{Materialized, Options};
use crate::sparql::Likeness;
use crate::{
    Answer, Cancellation, Consistency, Dataset, Entailment, Error, Inquiry, Semantics, dl,
};

/// A dataset and its closure as they were when [`Reasoner::snapshot`](crate::Reasoner::snapshot)
/// was called.
///
/// It borrows nothing and never changes. Taking one or cloning one copies no triples: it shares its
/// storage with the reasoner, whose later updates copy the tables that they touch. So one thread
/// can go on updating while others read.
///
/// It has the reasoner's [`timeout`](crate::Reasoner::timeout) for each call. It does not have the
/// reasoner's cancellation token, shared time limit or progress report, which belong to the writer.
///
/// ```
/// use owlfull::oxrdf::{NamedNodeRef, TripleRef, vocab::rdf};
/// use owlfull::{Dataset, Reasoner, Syntax};
///
/// let schema = "<urn:Cat> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <urn:Pet> .";
/// let tom_is = |class| TripleRef::new(NamedNodeRef::new_unchecked("urn:tom"), rdf::TYPE, NamedNodeRef::new_unchecked(class));
///
/// let mut reasoner = Reasoner::new(Dataset::parse(schema, Syntax::NTriples)?);
/// reasoner.insert([tom_is("urn:Cat")])?;
/// let snapshot = reasoner.snapshot()?;
/// reasoner.remove([tom_is("urn:Cat")])?;
///
/// let reader = std::thread::spawn(move || snapshot.closure().contains(tom_is("urn:Pet")));
/// assert!(reader.join().unwrap());
/// assert!(!reasoner.materialize()?.contains(tom_is("urn:Pet")));
/// # Ok::<(), owlfull::Error>(())
/// ```
#[derive(Clone)]
pub struct Snapshot {
    pub(super) dataset: Arc<Dataset>,
    pub(super) materialized: Arc<Materialized>,
    pub(super) likeness: Likeness,
    options: Options,
}

impl Snapshot {
    pub(super) fn new(
        dataset: Arc<Dataset>,
        materialized: Arc<Materialized>,
        options: &Options,
    ) -> Self {
        let Allowance { time, start, .. } = options.allowance;
        let allowance = Allowance {
            time: time.filter(|_| start.is_none()),
            ..Allowance::default()
        };
        let options = Options {
            allowance,
            progress: None,
            on_computing: None,
            ..options.clone()
        };
        Self {
            dataset,
            materialized,
            likeness: Likeness::Files,
            options,
        }
    }

    /// Allows each call on this handle this much time. Its clones so far keep their own limits.
    #[must_use]
    pub fn timeout(mut self, allowed: Duration) -> Self {
        self.options.allowance.time = Some(allowed);
        self
    }

    /// Stops the calls on this handle when the token is cancelled. Its clones so far go on.
    #[must_use]
    pub fn cancellation(mut self, token: Cancellation) -> Self {
        self.options.allowance.cancellation = Some(token);
        self
    }

    /// The asserted statements.
    pub fn dataset(&self) -> &Dataset {
        &self.dataset
    }

    /// The closure, to list, write or query with SPARQL.
    pub fn closure(&self) -> Closure<'_> {
        Closure::new(&self.dataset, &self.materialized, &self.options.allowance).like(self.likeness)
    }

    /// For questions of entailment and consistency, as [`Reasoner::under`](crate::Reasoner::under).
    ///
    /// An RDF-Based question starts from the snapshot's closure if that is the one it needs: under
    /// [`Ruleset::Full`](crate::Ruleset::Full), with `owl:sameAs` on, and with no rules of your
    /// own. Any other question is about other rules, and runs those.
    pub fn under(&self, semantics: Semantics) -> Inquiry<'_> {
        Inquiry::new(self.premise(), &self.options, semantics)
    }

    /// Why the triples are in the closure, as [`Reasoner::explain`](crate::Reasoner::explain).
    pub fn explain(&self, triples: &Dataset) -> Result<Answer<Entailment>, Error> {
        Inquiry::explain_closure(self.premise(), &self.options, triples)
    }

    /// As [`explain`](Self::explain), for one triple that a query or a listing gave. Its blank
    /// nodes are the closure's own, and do not stand for anything else.
    pub fn explain_triple<'t>(
        &self,
        triple: impl Into<TripleRef<'t>>,
    ) -> Result<Answer<Entailment>, Error> {
        Inquiry::explain_triple(self.premise(), &self.options, triple.into())
    }

    /// The number of clashes under the reasoner's rules, with proofs of the first few. Unlike
    /// [`Inquiry::check`], it searches for no others.
    pub fn explain_clashes(&self) -> Result<Answer<Consistency>, Error> {
        Inquiry::explain_clashes(self.premise(), &self.options, None)
    }

    /// Reads the dataset as an ontology, for questions under the Direct Semantics.
    pub fn direct(&self) -> Result<dl::Ontology<'_>, Error> {
        dl::Ontology::of(&self.dataset, &self.options.allowance)
    }

    pub(super) fn premise(&self) -> Premise<'_> {
        Premise::new(&self.dataset).with_closure(Some(&self.materialized))
    }
}

impl std::fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Snapshot")
            .field("dataset", &self.dataset)
            .field("ruleset", &self.options.ruleset)
            .finish_non_exhaustive()
    }
}
