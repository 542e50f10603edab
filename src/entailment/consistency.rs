//! Looks for a contradiction in a premise.

use super::premise::{ClosedPremise, Premise};
use super::regime::Regime;
use super::theorem::Theorem;
use super::{Answer, Inquiry};
use crate::engine::{Clashes, Closure};
use crate::limits::Deadline;
use crate::listing::Options;
use crate::proof::Builder;
use crate::prover::{Logic, Outcome};
use crate::{Consistency, Error, Limit};

impl Inquiry<'_> {
    /// The clashes under the rules of the options; only the new ones, if an `earlier` closure is
    /// given.
    pub(crate) fn explain_clashes(
        premise: Premise<'_>,
        options: &Options,
        earlier: Option<&Closure>,
    ) -> Result<Answer<Consistency>, Error> {
        let explain = || {
            let (regime, deadline) = (Regime::custom(options), options.allowance.deadline());
            let dictionary = premise.dataset.dictionary.clone();
            let closed = premise.close(regime, &[], dictionary, true, options, deadline)?;
            let clashes = match earlier {
                Some(earlier) => closed.clashes_since(earlier),
                None => closed.clashes(),
            };
            Ok(refute(
                &closed,
                clashes,
                None,
                Some(closed.proof_builder(deadline)),
            )?)
        };
        Answer::or_unknown(explain(), Consistency::Unknown)
    }

    pub(super) fn find_contradiction(self) -> Result<Answer<Consistency>, Error> {
        let (regime, deadline) = (self.regime(), self.options.allowance.deadline());
        let proved = Consistency::Inconsistent;
        self.sparing_copies(
            regime,
            self.premise,
            proved,
            deadline,
            |this: Inquiry<'_>, premise: Premise<'_>, deadline: Deadline<'_>| {
                this.refute_as_given(regime, premise, deadline)
            },
        )
    }

    fn refute_as_given(
        self,
        regime: Regime,
        premise: Premise<'_>,
        deadline: Deadline<'_>,
    ) -> Result<Answer<Consistency>, Error> {
        let searches = regime.logic != Logic::Owl || self.is_deep;
        // Most graphs have no clash, so the work for proofs waits for one, unless a long search
        // would then have to be repeated.
        let proves_at_once = self.explains && self.is_deep;
        let dictionary = premise.dataset.dictionary.clone();
        let closed = premise.close(
            regime,
            &[],
            dictionary,
            proves_at_once,
            self.options,
            deadline,
        )?;

        let by_rules = |turn| {
            let proofs = proves_at_once.then(|| closed.proof_builder(deadline));
            Ok(refute(
                &closed,
                closed.clashes(),
                searches.then_some(turn),
                proofs,
            )?)
        };
        let mut detour = self.detour(regime, premise.dataset);
        detour.is_allowed &= self.is_deep;
        let mut answer = detour.take_turns(
            deadline.for_search(),
            Consistency::Inconsistent,
            by_rules,
            Theorem::refute,
        )?;

        if answer.clashes > 0 && self.explains && !proves_at_once {
            let search = searches.then(|| deadline.for_search());
            // The verdict stands even if its proof is past a limit.
            match refute(
                &closed,
                closed.clashes(),
                search,
                Some(closed.proof_builder(deadline)),
            ) {
                Ok(proved) => {
                    (answer.proofs, answer.closed_world) = (proved.proofs, proved.closed_world)
                }
                Err(limit) => answer
                    .doubts
                    .push(format!("there is no proof to show, since {limit}")),
            }
        }
        Ok(answer)
    }
}

/// The verdict of the closure's clashes or, if it has none, of a search until that deadline.
fn refute(
    closed: &ClosedPremise<'_>,
    clashes: Clashes,
    search: Option<Deadline<'_>>,
    mut proofs: Option<Builder<'_>>,
) -> Result<Answer<Consistency>, Limit> {
    let mut count = clashes.count as u64;
    let mut roots = Vec::new();
    if let Some(builder) = &mut proofs {
        for clash in &clashes.first {
            roots.push(builder.clash(clash)?);
        }
    }
    let mut left_out = Vec::new();
    if let Some(deadline) = search.filter(|_| count == 0) {
        let prover = closed.prover(deadline);
        if let Outcome::Inconsistent(root) = prover.search(None, proofs.as_mut())? {
            count = 1;
            roots.extend(root);
        }
        left_out = prover.take_doubts();
    }

    if count > 0 {
        let proofs = proofs.map(|builder| closed.finish_proofs(builder, &roots));
        return Ok(Answer {
            proofs: proofs.unwrap_or_default(),
            clashes: count,
            is_guess: closed.makes_a_guess(clashes.count > 0),
            ..Answer::new(Consistency::Inconsistent)
        }
        .derived_from(&closed.closure));
    }
    let doubts = [closed.doubts(), left_out].concat();
    let is_complete = closed.regime.is_decided() && doubts.is_empty();
    let verdict = if is_complete {
        Consistency::Consistent
    } else {
        Consistency::NoContradiction
    };
    Ok(Answer {
        doubts,
        ..Answer::new(verdict)
    })
}
