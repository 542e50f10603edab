//! What a question is asked of, and its closure under the question's rules.

use super::hierarchies::{self, Abridgement};
use super::regime::Regime;
use crate::engine::{self, Bounds, Clashes, Closure, Settings};
use crate::graph::{Dictionary, Tables};
use crate::limits::Deadline;
use crate::listing::{Folding, Materialized, Options, Purpose};
use crate::proof::Builder;
use crate::prover::{Goal, Prover};
use crate::rules::Asserted;
use crate::{Dataset, Error, Proof, strata};

/// How many clashes get a proof.
const CLASHES_PROVED: usize = 5;
/// How many are looked at to find that many.
const CLASHES_TRIED: usize = 4 * CLASHES_PROVED;

#[derive(Clone, Copy)]
pub(crate) struct Premise<'a> {
    pub dataset: &'a Dataset,
    /// Its closure under the caller's options, if that has been computed.
    materialized: Option<&'a Materialized>,
    stand_in: Option<StandIn<'a>>,
}

/// What the rules and the prover are given in the place of a premise's triples, in the same terms.
#[derive(Clone, Copy)]
pub(super) enum StandIn<'a> {
    /// It may say more than the premise.
    Folded(&'a Folding<'a>),
    Excerpt(&'a Dataset),
}

/// A premise with all that the rules of a regime derive from it.
pub(super) struct ClosedPremise<'a> {
    pub premise: Premise<'a>,
    pub regime: Regime,
    /// The dataset's, with the terms of the rules and of the question.
    pub dictionary: Dictionary,
    pub closure: Closure,
    /// The triples that the closure was given, in two parts: those that the premise's own closure
    /// had, and those that were put in tables for this question.
    kept_tables: Vec<&'a Tables>,
    own_tables: Tables,
    abridgement: Abridgement,
    /// Whether the closure lacks what the transitivity of the hierarchies would add.
    pub has_open_hierarchies: bool,
}

impl<'a> Premise<'a> {
    /// A premise that has no closure yet.
    pub fn new(dataset: &'a Dataset) -> Self {
        Self {
            dataset,
            materialized: None,
            stand_in: None,
        }
    }

    /// A question can start from the closure unless that was computed only to be listed.
    pub fn with_closure(self, materialized: Option<&'a Materialized>) -> Self {
        Self {
            materialized: materialized.filter(|it| it.purpose == Purpose::Anything),
            ..self
        }
    }

    pub(super) fn replaced(self, stand_in: StandIn<'a>) -> Self {
        Self {
            stand_in: Some(stand_in),
            ..self
        }
    }

    /// Without its stand-in.
    pub(super) fn itself(self) -> Self {
        Self {
            stand_in: None,
            ..self
        }
    }

    /// Its closure, if that has the regime's rules.
    pub(super) fn kept_closure(
        self,
        regime: Regime,
        options: &Options,
    ) -> Option<&'a Materialized> {
        self.materialized.filter(|_| regime.has_rules_of(options))
    }

    /// The triples that the rules and the prover are given.
    fn given(self) -> &'a Dataset {
        match self.stand_in {
            Some(StandIn::Folded(folding)) => folding.folded(),
            Some(StandIn::Excerpt(excerpt)) => excerpt,
            None => self.dataset,
        }
    }

    /// Closes the premise together with the regime's seeds for the goals, whose terms are in the
    /// dictionary. If it has a closure under the same rules, only the seeds are new work. If not,
    /// the closure serves for these goals alone.
    ///
    /// `expects_proofs` has a closure that must be computed keep its history.
    pub(super) fn close(
        self,
        regime: Regime,
        goals: &[Goal],
        mut dictionary: Dictionary,
        expects_proofs: bool,
        options: &Options,
        deadline: Deadline<'_>,
    ) -> Result<ClosedPremise<'a>, Error> {
        let settings = Settings {
            datatypes: regime.datatypes,
            until_clash: !regime.is_custom,
            bounds: Bounds {
                deadline,
                ..Bounds::default()
            },
            watch: &|facts| options.report_progress(facts),
            ..Settings::default()
        };
        let (closure, kept_tables, mut own_tables);
        let mut abridgement = Abridgement::default();
        let mut has_open_hierarchies = false;
        if let Some(kept) = self.kept_closure(regime, options) {
            let seeds = regime.seeds(goals, &mut dictionary)?;
            let settings = Settings {
                extra_terms: &seeds.terms,
                ..settings
            };
            closure = kept
                .closure
                .extended(&seeds.triples, &dictionary, settings)?;
            kept_tables = kept.asserted();
            own_tables = Tables::of([&seeds.triples[..]]);
        } else {
            // A premise with users' rules has no stand-in, so this has all their triples.
            let dataset = self.given();
            own_tables = Tables::of_packed(dataset.batches.iter().map(|batch| &batch.triples));
            let tables = &own_tables;
            let asserted = Asserted { dataset, tables };
            let mut program = regime.program(options, asserted, &mut dictionary)?;
            // What a rule finds absent or counts must not depend on the question.
            let unseeded = (!program.extended.is_empty()).then(|| own_tables.clone());
            let seeds = regime.seeds(goals, &mut dictionary)?;
            let seeded = Settings {
                extra_terms: &seeds.terms,
                ..settings
            };
            kept_tables = Vec::new();
            let mut new = seeds.triples.clone();
            new.retain(|&triple| !own_tables.has(triple));
            own_tables.change(&[], &new);
            if regime.has_only_standard_hierarchies() {
                abridgement = Abridgement::apply(&mut own_tables, goals, &dictionary, deadline)?;
                if regime.may_leave_hierarchies_open && hierarchies::are_vast(&own_tables) {
                    hierarchies::leave_open(&mut program);
                    has_open_hierarchies = true;
                }
            }
            closure = if let Some(data) = unseeded {
                let oversight = options.oversight();
                strata::close(program, &mut dictionary, &data, settings, oversight)?.extended(
                    &seeds.triples,
                    &dictionary,
                    seeded,
                )?
            } else {
                let settings = Settings {
                    history: expects_proofs,
                    ..seeded
                };
                Closure::compute(program, &dictionary, &own_tables, settings)?
            };
        }
        Ok(ClosedPremise {
            premise: self,
            regime,
            dictionary,
            closure,
            kept_tables,
            own_tables,
            abridgement,
            has_open_hierarchies,
        })
    }
}

impl ClosedPremise<'_> {
    pub fn into_dictionary(self) -> Dictionary {
        self.dictionary
    }

    /// Whether something that was found might not hold of the premise itself. `is_looked_up` tells
    /// that it is no more than clashes of the closure, or triples of it that have no blank node.
    pub fn makes_a_guess(&self, is_looked_up: bool) -> bool {
        match self.premise.stand_in {
            Some(StandIn::Folded(folding)) => !(is_looked_up && folding.can_unfold(&self.closure)),
            _ => false,
        }
    }

    pub fn prover<'p>(&'p self, deadline: Deadline<'p>) -> Prover<'p> {
        let Regime {
            logic, datatypes, ..
        } = self.regime;
        Prover::new(
            self.premise.given(),
            &self.dictionary,
            &self.closure,
            logic,
            datatypes,
            deadline,
        )
    }

    pub fn proof_builder<'p>(&'p self, deadline: Deadline<'p>) -> Builder<'p> {
        let asserted = self
            .kept_tables
            .iter()
            .copied()
            .chain([&self.own_tables])
            .collect();
        let explainer = engine::Explainer::new(&self.closure, asserted, &self.dictionary, deadline);
        Builder::new(&self.closure, &self.dictionary, explainer)
    }

    /// The proof of each of these steps, down to the triples of the dataset.
    pub fn finish_proofs(&self, mut builder: Builder<'_>, roots: &[usize]) -> Vec<Proof> {
        self.abridgement
            .justify_shortcuts(&mut builder, self.regime.logic);
        builder.finish(roots, self.premise.dataset)
    }

    /// The count of the clashes, and the first few whose premises the engine still finds after the
    /// merges that followed.
    pub fn clashes(&self) -> Clashes {
        provable(self.closure.clashes(CLASHES_TRIED, &self.dictionary))
    }

    /// The same for those that an earlier closure lacked.
    pub fn clashes_since(&self, earlier: &Closure) -> Clashes {
        provable(
            self.closure
                .clashes_since(earlier, CLASHES_TRIED, &self.dictionary),
        )
    }

    /// Why the closure may say less than the input means.
    pub fn doubts(&self) -> Vec<String> {
        let unread = self.closure.unread_literals(&self.dictionary);
        let opaque = self.regime.opaque_terms(&self.dictionary);
        let mut doubts = [self.premise.dataset.gaps.clone(), unread, opaque].concat();
        let unmerged = self.closure.unmerged_literals(&self.dictionary).len();
        if unmerged > 0 && !self.regime.is_decided() {
            doubts.push(format!(
                "{unmerged} pair(s) of literals must be equal, but have no known values and were not compared"
            ));
        }
        doubts.extend(self.regime.unread_datatypes(&self.dictionary));
        doubts
    }
}

fn provable(mut clashes: Clashes) -> Clashes {
    clashes.first.retain(|clash| !clash.premises.is_empty());
    clashes.first.truncate(CLASHES_PROVED);
    clashes
}
