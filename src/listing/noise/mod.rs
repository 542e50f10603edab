//! The derived triples that say nothing about the input, and are left out unless tautologies are
//! asked for.
//!
//! A triple is noise if it is `trivial` by its form, is one of the rule set's `axioms`, says only
//! that one of the ontology's `universals` holds of something that is no individual, or mixes the
//! `sorts` that OWL 2 DL keeps apart. The exception is a declaration that the closure needs.

mod axioms;
mod sorts;
mod trivial;
mod universals;

use std::sync::Arc;

use roaring::RoaringBitmap;

pub(super) use self::axioms::Axioms;
pub(super) use self::sorts::Sorts;
pub(super) use self::trivial::{is_bare_class, is_trivial};

use self::axioms::Axiomatic;
use self::sorts::Declarations;
use self::universals::Universals;
use super::Share;
use crate::engine::{Closure, Equality};
use crate::graph::vocab::{self, owl, rdf, rdfs};
use crate::graph::{Dictionary, Tables, TermId, Triple};

#[derive(Clone)]
pub(super) struct Noise {
    axiomatic: Axiomatic,
    universals: Universals,
    pub sorts: Arc<Sorts>,
    declarations: Declarations,
}

impl Noise {
    pub fn new(
        axioms: &Axioms,
        sorts: Sorts,
        closure: &Closure,
        stated: &Tables,
        dictionary: &Dictionary,
    ) -> Self {
        let mut noise = Self {
            axiomatic: Axiomatic::new(axioms, dictionary),
            universals: Universals::default(),
            sorts: Arc::new(sorts),
            declarations: Declarations::default(),
        };
        noise.catch_up(closure, stated);
        noise
    }

    /// Takes note of how the closure has changed.
    pub fn catch_up(&mut self, closure: &Closure, stated: &Tables) {
        self.axiomatic.catch_up(closure);
        self.universals = Universals::of(closure, stated);
        self.declarations = Declarations::missing(&self.sorts, closure);
    }

    /// For the triples of a share, of which the closure has only what all shares know.
    pub fn narrow_to(&mut self, share: &Share, closure: &Closure) {
        self.universals = Universals::of_share(share, closure);
    }

    /// Whether no membership of the class is shown.
    pub fn has_all_of(&self, class: TermId) -> bool {
        is_bare_class(class) && self.declarations.of(class).is_none()
    }

    /// Of the triples that are noise under only one of the two, each has one of these terms or is
    /// one of these triples, under some names. Their [`Sorts`] must agree.
    pub fn differences(&self, other: &Self) -> (RoaringBitmap, Vec<Triple>) {
        let (terms, triples) = self.universals.differences(&other.universals);
        (
            terms | self.declarations.differences(&other.declarations),
            triples,
        )
    }

    /// Whether a triple of the predicate is noise only if it is a loop, or has one of the
    /// [`Noise::suspects`] as its subject or object.
    pub fn needs_a_suspect(predicate: TermId) -> bool {
        !vocab::contains(predicate)
            || matches!(
                predicate,
                rdfs::SUB_CLASS_OF | owl::EQUIVALENT_CLASS | owl::SAME_AS
            )
    }

    pub fn suspects(&self) -> RoaringBitmap {
        let mut suspects = self.axiomatic.subjects();
        suspects.extend(vocab::terms().map(|term| term.0));
        suspects | self.universals.classes() | self.sorts.datatypes()
    }

    #[inline]
    pub fn has(&self, triple @ [s, p, o]: Triple, stated: &Tables, equality: &Equality) -> bool {
        if p == rdf::TYPE
            && let Some(undeclared) = self.declarations.of(o)
        {
            return !undeclared.contains(s.0);
        }
        is_trivial(triple)
            || self.universals.has(triple, equality)
            || self.sorts.has(triple, stated)
            || self.axiomatic.has(triple)
    }
}

/// The names of some representatives.
fn all_names(representatives: &RoaringBitmap, equality: &Equality) -> RoaringBitmap {
    let names = |id| equality.names(TermId(id)).map(|name| name.0);
    representatives.iter().flat_map(names).collect()
}
