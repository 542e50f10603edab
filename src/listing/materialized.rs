//! A dataset's closure, with all that is needed to list it.

use std::sync::Arc;

use oxrdf::TripleRef;

use super::copies::{Copies, Purpose};
use super::noise::{Axioms, Noise, Sorts};
use super::spellings::Spellings;
use super::{Listing, Options, SameAs, Selection, Visible};
use crate::engine::{Closure, Settings};
use crate::graph::{Batch, Dictionary, Tables, TermId, Triple};
use crate::limits::Deadline;
use crate::rules::{Asserted, Fact, Program};
use crate::{Dataset, Error, Limit, strata};

/// A clone shares nearly all of its storage.
#[derive(Clone)]
pub(crate) struct Materialized {
    /// The asserted triples of all graphs, but for those that only a schema has.
    pub stated: Tables,
    pub closure: Closure,
    /// What the closure can be used for. That is anything, unless it was folded.
    pub purpose: Purpose,
    pub(super) schema: Option<Arc<Schema>>,
    pub(super) spellings: Arc<Spellings>,
    pub(super) noise: Noise,
    pub(super) same_as: SameAs,
    /// The graph in which derived triples are listed.
    pub graph: TermId,
    /// How many triples a default listing has. It is counted only if there is a limit on them.
    pub(super) triple_count: Option<u64>,
}

/// The inputs that were read as a schema. What follows from them alone is not listed.
pub(super) struct Schema {
    pub asserted: Tables,
    pub closure: Closure,
}

impl Materialized {
    /// Adds the terms of the rules to the dataset's dictionary, and changes none of its statements.
    pub(super) fn compute(
        dataset: &mut Dataset,
        options: &Options,
        deadline: Deadline<'_>,
    ) -> Result<Self, Error> {
        Self::compute_for(Purpose::Anything, dataset, options, deadline)
    }

    /// The same, for a closure that must be used for nothing else.
    pub(super) fn compute_for(
        purpose: Purpose,
        dataset: &mut Dataset,
        options: &Options,
        deadline: Deadline<'_>,
    ) -> Result<Self, Error> {
        deadline.check()?;
        dataset.batches.apply_pending();
        // The parsed rules are cached, so `program` finds them ready.
        let (stated, _) = rayon::join(
            || tables(dataset, |batch| !dataset.is_schema(batch.source)),
            || options.ruleset.parsed(),
        );
        let has_schema = !dataset.schema_sources.is_empty();
        let with_schema = has_schema.then(|| tables(dataset, |_| true));
        let asserted = with_schema.as_ref().unwrap_or(&stated);
        let mut dictionary = dataset.dictionary.clone();
        let with_rules = Asserted {
            dataset,
            tables: asserted,
        };
        let program = options.program(with_rules, &mut dictionary)?;
        let graph = match &options.graph {
            Some(name) => dictionary.intern(name.into())?,
            None => TermId::NONE,
        };

        let close_as_it_is = |program, asserted: &Tables, dictionary: &mut Dictionary| {
            let settings = Settings {
                bounds: options.bounds(dictionary, deadline),
                watch: &|facts| options.report_progress(facts),
                ..Settings::default()
            };
            match strata::close(program, dictionary, asserted, settings, options.oversight()) {
                Err(Error::Limit(limit)) => Err(options.as_chosen(limit).into()),
                closed => closed,
            }
        };
        let mut is_folded = false;
        let mut close = |program: Program, asserted: &Tables| {
            if purpose != Purpose::Anything
                && options.allows_folding()
                && let Some(copies) =
                    Copies::among(asserted, options.ruleset, &dictionary, deadline)?
            {
                let close = |it: &Tables| close_as_it_is(program.clone(), it, &mut dictionary);
                if let Some(closure) = copies.closure(asserted, purpose, close, deadline)? {
                    is_folded = true;
                    return Ok(closure);
                }
            }
            close_as_it_is(program, asserted, &mut dictionary)
        };
        let close_both = || -> Result<_, Error> {
            let mut schema = None;
            if has_schema {
                let asserted = tables(dataset, |batch| dataset.is_schema(batch.source));
                let closure = close(program.clone(), &asserted)?;
                schema = Some(Arc::new(Schema { asserted, closure }));
            }
            Ok((close(program, asserted)?, schema))
        };
        // On a small input the two take about as long.
        let (closures, axioms) = rayon::join(close_both, || Axioms::of(options.ruleset));
        let (closure, schema) = closures?;
        dataset.dictionary = dictionary;
        dataset.dictionary.share();
        let (dataset, dictionary) = (&*dataset, &dataset.dictionary);

        let sorts = Sorts::of(asserted, &closure, dictionary, !options.rules.is_empty());
        let in_schema = schema.as_ref().map(|schema| &schema.asserted);
        let mut materialized = Self {
            spellings: Arc::new(Spellings::of(&stated, in_schema, &closure)),
            noise: Noise::new(&axioms?, sorts, &closure, &stated, dictionary),
            stated,
            closure,
            purpose: if is_folded {
                purpose
            } else {
                Purpose::Anything
            },
            schema,
            same_as: options.same_as,
            graph,
            triple_count: None,
        };
        if let Some(limit) = options.max_triples {
            let listing = Listing::new(
                dataset,
                materialized.visible(dictionary),
                Selection::UNION,
                deadline,
            )?;
            materialized.triple_count = Some(listing.count_until_past(limit, deadline)?);
            materialized.check_triple_count(limit, dictionary)?;
        }
        Ok(materialized)
    }

    pub(super) fn check_triple_count(
        &self,
        limit: u64,
        dictionary: &Dictionary,
    ) -> Result<(), Limit> {
        if self.triple_count > Some(limit) {
            let growth = self.closure.growth(dictionary);
            return Err(Limit::Triples { limit, growth });
        }
        Ok(())
    }

    /// All the triples that the closure was computed from.
    pub fn asserted(&self) -> Vec<&Tables> {
        let schema = self.schema.iter().map(|schema| &schema.asserted);
        [&self.stated].into_iter().chain(schema).collect()
    }

    /// Whether an input that was read as a schema has the triple.
    pub(super) fn schema_has(&self, triple: Triple) -> bool {
        let schema = self.schema.as_ref();
        schema.is_some_and(|schema| schema.asserted.has(triple))
    }

    /// The derived triples that are listed by default.
    pub fn visible<'a>(&'a self, dictionary: &'a Dictionary) -> Visible<'a> {
        Visible {
            dictionary,
            materialized: self,
            blanks: self.purpose != Purpose::NamedListing,
            noise: Some(&self.noise),
            is_brief: false,
        }
    }

    /// Whether the triple was asserted or derived, listed or not.
    pub fn contains(&self, triple: TripleRef<'_>, dictionary: &Dictionary) -> bool {
        let subject = dictionary.find(triple.subject.into());
        let predicate = dictionary.find(triple.predicate.into());
        let object = dictionary
            .find(triple.object)
            .or_else(|| self.closure.find_value(triple.object, dictionary));
        let (Some(s), Some(p), Some(o)) = (subject, predicate, object) else {
            return false;
        };
        self.closure.contains(Fact::graph([s, p, o])) || self.stated.contains([s, p, o])
    }
}

fn tables(dataset: &Dataset, is_wanted: impl Fn(&Batch) -> bool) -> Tables {
    let batches = dataset.batches.iter().filter(|batch| is_wanted(batch));
    Tables::of_packed(batches.map(|batch| &batch.triples))
}
