//! From one fact of the engine to the derived triples that a user sees.
//!
//! Equal terms are expanded to their names, and what is not legal RDF, was asserted, or is noise is
//! dropped.

use super::Materialized;
use super::noise::Noise;
use crate::engine::Equality;
use crate::graph::vocab::owl;
use crate::graph::{Dictionary, Tables, TermId, TermKind, Triple};
use crate::rules::Fact;

#[derive(Clone, Copy)]
pub(crate) struct Visible<'a> {
    pub dictionary: &'a Dictionary,
    pub materialized: &'a Materialized,
    /// Whether a derived triple may have a blank node.
    pub(super) blanks: bool,
    pub(super) noise: Option<&'a Noise>,
    /// Whether so few triples are listed that an index of the asserted ones would not pay.
    pub(super) is_brief: bool,
}

impl<'a> Visible<'a> {
    /// Leaves out the derived triples that have a blank node.
    pub fn named_only(self, named_only: bool) -> Self {
        Self {
            blanks: !named_only,
            ..self
        }
    }

    /// Includes the noise.
    pub fn tautologies(self, tautologies: bool) -> Self {
        Self {
            noise: (!tautologies).then_some(&self.materialized.noise),
            ..self
        }
    }

    pub fn equality(&self) -> &'a Equality {
        self.materialized.closure.equality()
    }

    /// The copies of a fact that have one of these subjects.
    pub fn copies(
        &self,
        subjects: impl Iterator<Item = TermId>,
        [_, p, o]: Triple,
        emit: &mut impl FnMut(Triple),
    ) {
        for s in subjects {
            for p in self.equality().names(p) {
                self.equality()
                    .names(o)
                    .filter_map(|o| self.unless_stated([s, p, o]))
                    .for_each(&mut *emit);
            }
        }
    }

    /// The links from a class's other names to the one that is shown.
    pub fn links(&self, representative: TermId, shown: TermId, emit: &mut impl FnMut(Triple)) {
        let link = |name| match self.dictionary.kind(name) {
            TermKind::Literal | TermKind::TripleTerm => [shown, owl::SAME_AS, name],
            _ => [name, owl::SAME_AS, shown],
        };
        let others = self
            .equality()
            .names(representative)
            .filter(|&name| name != shown);
        others
            .filter_map(|name| self.unless_stated(link(name)))
            .for_each(emit);
    }

    /// A triple of the closure as it is listed among the derived ones, if it is.
    pub fn unless_stated(&self, triple: Triple) -> Option<Triple> {
        let is_stated = if self.is_brief {
            Tables::has
        } else {
            Tables::contains
        };
        self.derived(triple)
            .filter(|_| !is_stated(&self.materialized.stated, triple))
    }

    /// The same, for a triple that is known not to be asserted as it stands.
    #[inline]
    pub fn derived(&self, triple: Triple) -> Option<Triple> {
        let Materialized {
            stated,
            closure,
            schema,
            spellings,
            ..
        } = self.materialized;
        let kind = |at: usize| self.dictionary.kind(triple[at]);
        let is_hidden = matches!(kind(0), TermKind::Literal | TermKind::TripleTerm)
            || kind(1) != TermKind::Iri
            || !self.blanks && (kind(0) == TermKind::Blank || self.dictionary.has_blank(triple[2]))
            || self.noise.is_some_and(|noise| noise.has(triple, stated))
            || schema
                .as_ref()
                .is_some_and(|schema| schema.closure.contains(Fact::graph(triple)));
        if is_hidden {
            None
        } else {
            spellings.of_derived(triple, closure)
        }
    }
}
