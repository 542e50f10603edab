//! From one fact of the engine to the derived triples that a user sees.
//!
//! Equal terms are expanded to their names, and what is not legal RDF, was asserted, or is noise is
//! dropped.

use super::Materialized;
use super::noise::Noise;
use crate::engine::Equality;
use crate::graph::vocab::owl;
use crate::graph::{Dictionary, TermId, TermKind, Triple};
use crate::rules::Fact;

/// A closure, with the choices of what to show of it.
#[derive(Clone, Copy)]
pub(crate) struct Visible<'a> {
    pub dictionary: &'a Dictionary,
    pub materialized: &'a Materialized,
    /// Whether a derived triple may have a blank node.
    pub(super) blanks: bool,
    /// What to leave out; `None` if tautologies are wanted.
    pub(super) noise: Option<&'a Noise>,
    /// Whether so few triples are listed that an index of the asserted ones would not pay.
    pub(super) is_brief: bool,
}

impl<'a> Visible<'a> {
    /// Leaves out the derived triples that have a blank node.
    pub fn named_only(self, named_only: bool) -> Self {
        Self {
            blanks: self.blanks && !named_only,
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
                for o in self.equality().names(o) {
                    if let Some(triple) = self.unless_stated([s, p, o]) {
                        emit(triple);
                    }
                }
            }
        }
    }

    /// The one name under which [`SameAs::Compact`](super::SameAs::Compact) shows a class: an IRI
    /// if it has one, and of those the first that was read.
    pub(super) fn shown_name(&self, representative: TermId) -> TermId {
        let rank = |&name: &TermId| (self.dictionary.kind(name) as u8, name);
        let best = self.equality().names(representative).min_by_key(rank);
        best.unwrap_or(representative)
    }

    /// The links from a class's other names to the one that is shown.
    pub fn links(&self, representative: TermId, shown: TermId, emit: &mut impl FnMut(Triple)) {
        let names = self.equality().names(representative);
        for name in names.filter(|&name| name != shown) {
            let link = if can_be_subject(self.dictionary.kind(name)) {
                [name, owl::SAME_AS, shown]
            } else {
                [shown, owl::SAME_AS, name]
            };
            if let Some(triple) = self.unless_stated(link) {
                emit(triple);
            }
        }
    }

    /// A triple of the closure as it is listed among the derived ones, if it is.
    pub fn unless_stated(&self, triple: Triple) -> Option<Triple> {
        self.derived(triple).filter(|_| !self.is_stated(triple))
    }

    fn is_stated(&self, triple: Triple) -> bool {
        if self.is_brief {
            self.materialized.stated.has(triple)
        } else {
            self.materialized.stated.contains(triple)
        }
    }

    /// As [`Visible::unless_stated`], for a triple that is known not to be asserted as it stands.
    #[inline]
    pub fn derived(&self, triple @ [s, p, o]: Triple) -> Option<Triple> {
        let (dictionary, materialized) = (self.dictionary, self.materialized);
        let is_legal = can_be_subject(dictionary.kind(s)) && dictionary.kind(p) == TermKind::Iri;
        let has_blank = || dictionary.kind(s) == TermKind::Blank || dictionary.has_blank(o);
        let is_noise = |noise: &Noise| noise.has(triple, &materialized.stated, self.equality());
        let follows_from_schema = || match &materialized.schema {
            Some(schema) => schema.closure.contains(Fact::graph(triple)),
            None => false,
        };
        if !is_legal
            || (!self.blanks && has_blank())
            || self.noise.is_some_and(is_noise)
            || follows_from_schema()
        {
            return None;
        }
        let spellings = &materialized.spellings;
        spellings.of_derived(triple, &materialized.stated, self.equality(), dictionary)
    }
}

#[inline]
pub(super) fn can_be_subject(kind: TermKind) -> bool {
    !matches!(kind, TermKind::Literal | TermKind::TripleTerm)
}
