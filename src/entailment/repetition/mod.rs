//! Spares a question the pairs of the expressions that its premise repeats.
//!
//! The question is first put to the premise [folded](Folding). That says at least as much, so what
//! does not follow from it would not be derived from the premise either. What does follow is only a
//! guess. Its proof points to a small excerpt of the premise itself, and the question is put to that.

use super::premise::{Premise, StandIn};
use super::regime::Regime;
use super::{Answer, Inquiry};
use crate::graph::Triple;
use crate::limits::Deadline;
use crate::listing::Folding;
use crate::prover::{Blanks, Logic};
use crate::{Dataset, Error, Proof, Ruleset, Statement};

impl Inquiry<'_> {
    /// What `ask` answers of the premise. `proved` is the verdict that needs a proof.
    pub(super) fn sparing_copies<V: PartialEq>(
        self,
        regime: Regime,
        premise: Premise<'_>,
        proved: V,
        deadline: Deadline<'_>,
        ask: impl Fn(Self, Premise<'_>) -> Result<Answer<V>, Error>,
    ) -> Result<Answer<V>, Error> {
        let Some(folding) = self.folding(regime, premise, deadline)? else {
            return ask(self, premise);
        };
        let guess = ask(self, premise.replaced(StandIn::Folded(&folding.folded())))?;
        if guess.by_tableau || (guess.verdict != proved && guess.clashes == 0) {
            return Ok(guess);
        }
        let excerpt = folding.excerpt(leaves(&guess.proofs, premise.dataset));
        let answer = ask(
            self.tableau(false),
            premise.replaced(StandIn::Excerpt(&excerpt)),
        )?;
        if answer.verdict != proved || (guess.clashes > 0) != (answer.clashes > 0) {
            return ask(self, premise);
        }
        Ok(Answer {
            proofs: answer.proofs,
            ..guess
        })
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
    leaves.filter_map(|step| {
        let Statement::Triple(terms) = &step.statement else {
            return None;
        };
        let [s, p, o] = terms
            .each_ref()
            .map(|it| dataset.dictionary.find(it.as_ref()));
        Some([s?, p?, o?])
    })
}

#[cfg(test)]
mod tests;
