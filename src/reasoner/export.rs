//! A closure that is computed only to be written.

use std::sync::Arc;

use oxrdf::Quad;

use super::{Closure, Reasoner, Snapshot};
use crate::listing::{Materialized, Options, Purpose};
use crate::{Dataset, Error, Output, Report, Written};

/// The choices for a closure that will only be written. [`Reasoner::export`] gives one.
#[must_use]
pub struct Export {
    reasoner: Reasoner,
    shown: Choices,
}

/// The statements of a closure that cannot be updated, and its report.
pub struct Exported {
    dataset: Arc<Dataset>,
    materialized: Arc<Materialized>,
    options: Options,
    shown: Choices,
}

#[derive(Clone, Copy, Default)]
struct Choices {
    inferred_only: bool,
    named_only: bool,
    tautologies: bool,
}

impl Reasoner {
    /// Gives up updates, for a closure that costs less.
    ///
    /// It has the same statements as that of [`materialize`](Self::materialize). But a class
    /// expression that the input repeats is reasoned about once, and not once for each two copies.
    ///
    /// ```
    /// use owlfull::{Dataset, Output, Reasoner};
    ///
    /// let reasoner = Reasoner::new(Dataset::load("examples/family.ttl")?);
    /// let exported = reasoner.export().named_only(true).materialize()?;
    /// assert!(exported.write(Output::writer(&mut Vec::new()))?.derived > 0);
    /// # Ok::<(), owlfull::Error>(())
    /// ```
    pub fn export(self) -> Export {
        Export {
            reasoner: self,
            shown: Choices::default(),
        }
    }
}

impl Export {
    /// As [`Closure::inferred_only`].
    pub fn inferred_only(mut self, inferred_only: bool) -> Self {
        self.shown.inferred_only = inferred_only;
        self
    }

    /// As [`Closure::named_only`].
    pub fn named_only(mut self, named_only: bool) -> Self {
        self.shown.named_only = named_only;
        self
    }

    /// As [`Closure::tautologies`].
    pub fn tautologies(mut self, tautologies: bool) -> Self {
        self.shown.tautologies = tautologies;
        self
    }

    /// Computes the closure, unless the reasoner had done so.
    pub fn materialize(self) -> Result<Exported, Error> {
        let Reasoner { live, options } = self.reasoner;
        let purpose = match self.shown.named_only {
            true => Purpose::NamedListing,
            false => Purpose::Listing,
        };
        let (dataset, materialized) = live.into_closure(&options, purpose)?;
        Ok(Exported {
            dataset,
            materialized,
            options,
            shown: self.shown,
        })
    }
}

impl Exported {
    /// As [`Closure::quads`].
    pub fn quads(&self) -> impl Iterator<Item = Quad> + '_ {
        self.closure().quads()
    }

    /// As [`Closure::write`].
    pub fn write(&self, output: Output<'_>) -> Result<Written, Error> {
        self.closure().write(output)
    }

    /// As [`Closure::report`]. The figures of the rules count the copies of an expression as one.
    pub fn report(&self) -> Report {
        self.closure().report()
    }

    /// For queries, proofs and questions. Where the input repeats an expression, each proof and
    /// question reasons anew, and what [`Export::named_only`] has left out cannot be had again.
    pub fn snapshot(&self) -> Snapshot {
        Snapshot::new(
            self.dataset.clone(),
            self.materialized.clone(),
            &self.options,
        )
    }

    fn closure(&self) -> Closure<'_> {
        Closure::new(&self.dataset, &self.materialized, &self.options.allowance)
            .inferred_only(self.shown.inferred_only)
            .named_only(self.shown.named_only)
            .tautologies(self.shown.tautologies)
    }
}

impl std::fmt::Debug for Export {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Export").finish_non_exhaustive()
    }
}

impl std::fmt::Debug for Exported {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Exported")
            .field("dataset", &self.dataset)
            .finish_non_exhaustive()
    }
}
