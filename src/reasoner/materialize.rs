//! Runs the engine for a [`Reasoner`], and keeps the result.

use std::str::FromStr;

use super::noise::{Axioms, Noise};
use super::sorts::Sorts;
use super::spellings::Spellings;
use super::{Closure, Reasoner};
use crate::engine::{self, Bounds, Settings, Uses};
use crate::graph::{Batch, Dictionary, Tables, TermId};
use crate::rules::Program;
use crate::{Dataset, Error, Limit, Rules, Ruleset, UnknownName};

/// How a closure treats `owl:sameAs`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SameAs {
    /// Each derived triple is given under every name of its terms.
    #[default]
    Expand,
    /// Each derived triple is given under one name, and the other names are linked to that by `owl:sameAs`.
    Compact,
    /// No equality is derived or used: `owl:sameAs` is a property like any other.
    Off,
}

impl FromStr for SameAs {
    type Err = UnknownName;

    fn from_str(name: &str) -> Result<Self, UnknownName> {
        let names = [
            (Self::Expand, "expand"),
            (Self::Compact, "compact"),
            (Self::Off, "off"),
        ];
        UnknownName::choose(name, &names, "expand, compact or off")
    }
}

pub(super) struct Materialized {
    /// The asserted triples of all graphs, but for those that only a schema has.
    pub stated: Tables,
    pub closure: engine::Closure,
    /// What follows from the schema alone, if there is one.
    pub schema: Option<engine::Closure>,
    pub spellings: Spellings,
    pub noise: Noise,
    /// Where derived triples are listed.
    pub graph: TermId,
    /// Of `stated`; counted at the first removal.
    pub uses: Option<Uses>,
}

/// The rules that these options put in force, with their constants added to the dictionary.
pub(super) fn program(
    ruleset: Ruleset,
    rules: &[Rules],
    same_as: SameAs,
    dictionary: &mut Dictionary,
) -> Result<Program, Error> {
    let mut program = ruleset.parsed().program(rules, dictionary)?;
    if same_as == SameAs::Off {
        program
            .rules
            .retain(|rule| !engine::is_about_equality(rule));
    }
    Ok(program)
}

fn tables(dataset: &Dataset, wanted: impl Fn(&Batch) -> bool) -> Tables {
    Tables::of(
        dataset
            .batches
            .iter()
            .filter(|batch| wanted(batch))
            .map(|batch| &batch.triples[..]),
    )
}

impl Reasoner {
    /// Computes the closure of the dataset under the rules, unless that has been done.
    ///
    /// An inconsistency is no error: see [`Closure::report`].
    pub fn materialize(&mut self) -> Result<Closure<'_>, Error> {
        let materialized = self.take_materialized()?;
        if let Some(limit) = self.max_triples
            && Closure::new(self, &materialized).has_more_than(limit)?
        {
            return Err(Limit::Triples {
                limit,
                growth: materialized.closure.growth(&self.dataset.dictionary),
            }
            .into());
        }
        self.materialized = Some(materialized);
        let reasoner = &*self;
        Ok(Closure::new(
            reasoner,
            reasoner.materialized.as_ref().expect("it was just stored"),
        ))
    }

    /// The closure, computed if need be, for the caller to put back when it has finished with it.
    pub(super) fn take_materialized(&mut self) -> Result<Materialized, Error> {
        self.materialized.take().map_or_else(|| self.compute(), Ok)
    }

    fn compute(&mut self) -> Result<Materialized, Error> {
        let deadline = self.deadline();
        self.dataset.batches.settle();
        let (dataset, ruleset) = (&self.dataset, self.ruleset);
        // The parsed rules are cached, so `program` finds them ready.
        let (stated, _) = rayon::join(
            || tables(dataset, |batch| !dataset.is_schema(batch.source)),
            || ruleset.parsed(),
        );
        let program = program(
            ruleset,
            &self.rules,
            self.same_as,
            &mut self.dataset.dictionary,
        )?;
        let graph = self.graph.as_ref().map_or(Ok(TermId::NONE), |name| {
            self.dataset.dictionary.intern(name.into())
        })?;
        let (dataset, dictionary) = (&self.dataset, &self.dataset.dictionary);
        // The engine's count includes hidden facts, a few for each term and triple, so it only guards the memory; the
        // triples that would be written are counted afterwards.
        let hidden = 100_000 + 32 * dictionary.len() as u64;
        let facts = self.max_triples.map_or(u64::MAX, |limit| {
            limit.saturating_mul(4).saturating_add(hidden)
        });
        let watch = |facts| self.progress.iter().for_each(|report| report(facts));
        let run = |program, input: &Tables| {
            let settings = Settings {
                bounds: Bounds { deadline, facts },
                watch: &watch,
                ..Settings::default()
            };
            engine::Closure::compute(program, dictionary, input, settings).map_err(|limit| {
                match limit {
                    Limit::Triples { growth, .. } => Limit::Triples {
                        limit: self.max_triples.unwrap_or(facts),
                        growth,
                    },
                    other => other,
                }
            })
        };
        let with_schema = (!dataset.schema_sources.is_empty()).then(|| tables(dataset, |_| true));
        let close = || -> Result<_, Limit> {
            let Some(input) = &with_schema else {
                return Ok((run(program, &stated)?, None));
            };
            let schema = run(
                program.clone(),
                &tables(dataset, |batch| dataset.is_schema(batch.source)),
            )?;
            Ok((run(program, input)?, Some(schema)))
        };

        // On a small input the two take about as long.
        let (closed, axioms) = rayon::join(close, || Axioms::of(ruleset));
        let (closure, schema) = closed?;
        let spellings = Spellings::of(&stated, &closure);
        let sorts = Sorts::of(
            with_schema.as_ref().unwrap_or(&stated),
            &closure,
            dictionary,
            !self.rules.is_empty(),
        );
        let noise = Noise::new(&axioms?, sorts, &closure, &stated, dictionary);
        Ok(Materialized {
            stated,
            closure,
            schema,
            spellings,
            noise,
            graph,
            uses: None,
        })
    }
}
