//! The ways to ask a [`Reasoner`] about its dataset.

use super::Reasoner;
use crate::entailment::{self, Premise};
use crate::{Answer, Comparison, Dataset, Entailment, Error, Inquiry, Semantics, dl};

impl Reasoner {
    /// For questions of entailment and consistency. The reasoner's rules play no part in the
    /// answers without [`Inquiry::with_rules`], but a closure that it has computed is used if it is the one that a question needs.
    ///
    /// Under [`Semantics::Direct`] they give only the verdict, the doubts and the clashes;
    /// [`Reasoner::direct`] has more.
    pub fn under(&self, semantics: Semantics) -> Inquiry<'_> {
        Inquiry::new(self.premise(), &self.options, semantics)
    }

    /// Why the triples are in the closure under the reasoner's rules. With
    /// [`Ruleset::Full`](crate::Ruleset::Full), what the closure lacks goes to the prover.
    /// [`Proof`](crate::Proof) has an example.
    pub fn explain(&self, triples: &Dataset) -> Result<Answer<Entailment>, Error> {
        Inquiry::explain_closure(self.premise(), &self.options, triples)
    }

    /// Reads the dataset as an ontology, for questions under the Direct Semantics.
    pub fn direct(&self) -> Result<dl::Ontology<'_>, Error> {
        dl::Ontology::of(self.dataset(), &self.options.allowance)
    }

    /// Checks the correspondence theorem on the dataset and this conclusion. With `explain`, the
    /// answers come with justifications and proofs. The RDF-Based side never uses the tableau.
    ///
    /// ```
    /// use owlfull::{Correspondence, Dataset, Entailment, Reasoner};
    ///
    /// let premise = Dataset::new().parse_snippet("premise", "<urn:Cat> rdfs:subClassOf <urn:Pet>")?;
    /// let wider = "<urn:Cat> rdfs:subClassOf [ a owl:Class ; owl:unionOf (<urn:Pet> <urn:Pest>) ]";
    /// let conclusion = Dataset::new().parse_snippet("conclusion", wider)?;
    /// let comparison = Reasoner::new(premise).correspond(&conclusion, false)?;
    /// assert_eq!(comparison.verdict, Correspondence::Holds);
    /// assert_eq!(comparison.as_given.map(|answer| answer.verdict), Some(Entailment::NotDerived));
    /// # Ok::<(), owlfull::Error>(())
    /// ```
    pub fn correspond(&self, conclusion: &Dataset, explain: bool) -> Result<Comparison, Error> {
        entailment::compare(self.dataset(), conclusion, explain, &self.options.allowance)
    }

    fn premise(&self) -> Premise<'_> {
        Premise::new(self.dataset()).with_closure(self.live.materialized())
    }
}
