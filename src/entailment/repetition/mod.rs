//! Spares a question the pairs of the expressions that its premise repeats.
//!
//! The question is put to the premise [folded](Folding). That says at least as much, so what does
//! not follow from it would not be derived from the premise either. A clash or a ground triple of its
//! closure stands too, if that closure could be unfolded. Any other finding is only a *guess*. Its
//! proof points to a small excerpt of the premise itself, and the question is put again to that.

use std::mem;

use super::premise::{Premise, StandIn};
use super::regime::Regime;
use super::{Answer, Inquiry};
use crate::graph::Triple;
use crate::limits::Deadline;
use crate::listing::Folding;
use crate::prover::{Blanks, Logic};
use crate::{Dataset, Error, Limit, Proof, Ruleset, Statement};

/// Puts one question to a premise.
pub(super) trait Ask<V>:
    Fn(Inquiry<'_>, Premise<'_>, Deadline<'_>) -> Result<Answer<V>, Error>
{
}

impl<V, F: Fn(Inquiry<'_>, Premise<'_>, Deadline<'_>) -> Result<Answer<V>, Error>> Ask<V> for F {}

impl Inquiry<'_> {
    /// What `ask` answers of the premise. `proved` is the verdict that has a proof.
    pub(super) fn sparing_copies<V: PartialEq>(
        self,
        regime: Regime,
        premise: Premise<'_>,
        proved: V,
        deadline: Deadline<'_>,
        ask: impl Ask<V>,
    ) -> Result<Answer<V>, Error> {
        let Some(folding) = self.folding(regime, premise, deadline)? else {
            return ask(self, premise, deadline);
        };
        let first = ask(self, premise.replaced(StandIn::Folded(&folding)), deadline)?;
        if !first.is_guess && first.proofs.is_empty() {
            return Ok(first);
        }
        if first.verdict == proved {
            match self.confirm(first, premise, &folding, deadline.halved(), &ask) {
                Ok(Some(answer)) => return Ok(answer),
                Ok(None) | Err(Error::Limit(Limit::Time(_) | Limit::Size(_))) => {}
                Err(error) => return Err(error),
            }
        }
        ask(self, premise, deadline)
    }

    /// The same answer from the premise's own triples, if an excerpt of them gives it.
    fn confirm<V: PartialEq>(
        self,
        mut first: Answer<V>,
        premise: Premise<'_>,
        folding: &Folding<'_>,
        deadline: Deadline<'_>,
        ask: &impl Ask<V>,
    ) -> Result<Option<Answer<V>>, Error> {
        let by_rules = self.tableau(false);
        let proofs = if self.explains {
            mem::take(&mut first.proofs)
        } else {
            let folded = premise.replaced(StandIn::Folded(folding));
            ask(by_rules.explain(true), folded, deadline)?.proofs
        };
        let used: Vec<Triple> = leaves(&proofs, premise.dataset).collect();
        let has_guessed_clashes = mem::take(&mut first.is_guess) && first.clashes > 0;
        let is_real = !proofs.is_empty() && !used.iter().any(|&triple| folding.has_made(triple));
        if is_real && !has_guessed_clashes {
            first.proofs = if self.explains { proofs } else { Vec::new() };
            return Ok(Some(first));
        }

        let excerpt = folding.excerpt(used.into_iter());
        let second = ask(
            by_rules,
            premise.replaced(StandIn::Excerpt(&excerpt)),
            deadline,
        )?;
        if second.verdict != first.verdict || (has_guessed_clashes && second.clashes == 0) {
            return Ok(None);
        }
        if has_guessed_clashes {
            first.clashes = second.clashes;
        }
        // The doubts stay those of the first answer, as they are about the whole premise.
        first.proofs = second.proofs;
        Ok(Some(first))
    }

    /// A user's rule may tell copies apart, and so may a goal that names blank nodes.
    fn folding<'p>(
        self,
        regime: Regime,
        premise: Premise<'p>,
        deadline: Deadline<'_>,
    ) -> Result<Option<Folding<'p>>, Error> {
        let ruleset = match regime.logic {
            _ if regime.is_custom && self.options.rules.is_empty() => self.options.ruleset,
            Logic::Owl if !regime.is_custom && !regime.has_users_rules => Ruleset::Full,
            _ => return Ok(None),
        };
        if self.blanks == Blanks::Names || premise.kept_closure(regime, self.options).is_some() {
            return Ok(None);
        }
        Folding::of(premise.dataset, ruleset, deadline)
    }
}

/// The triples at which the proofs start, as far as the dataset has their terms.
fn leaves(proofs: &[Proof], dataset: &Dataset) -> impl Iterator<Item = Triple> {
    let steps = proofs.iter().flat_map(Proof::steps);
    let leaves = steps.filter(|step| step.premises.is_empty());
    leaves.filter_map(|step| match &step.statement {
        Statement::Triple(terms) => dataset.dictionary.find_triple(terms),
        _ => None,
    })
}

#[cfg(test)]
mod tests;
