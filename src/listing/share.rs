//! What one partition shows of a closure that none holds whole.
//!
//! Whether a triple is shown, and how it is spelled, depends on the schema and on a few other
//! triples. A [`Share`] has those, and a [`Sieve`] then judges as any other listing does.

use std::sync::Arc;

use roaring::RoaringBitmap;

use super::materialized::Schema;
use super::noise::{Axioms, Noise, Sorts, is_bare_class, is_trivial};
use super::spellings::Spellings;
use super::visible::can_be_subject;
use super::{Materialized, Options, Purpose};
use crate::engine::{Closure, Settings};
use crate::graph::vocab::{owl, rdf, rdfs};
use crate::graph::{Dictionary, Tables, TermId, TermKind, Triple};
use crate::{Error, strata};

/// What bears on the triples that are to be judged.
#[derive(Default)]
pub(crate) struct Share {
    /// All the asserted triples that [`Sieve::needs`], those of the schema included, and the lists
    /// that they lead to.
    pub declarations: Tables,
    /// The inputs that were read as a schema, if any were.
    pub schema: Option<Tables>,
    /// The representatives of the classes, but for the bare ones, that have as many members as
    /// `owl:Thing`.
    pub universal: RoaringBitmap,
    /// At least the stated triples that have the subject and the value of one that is judged, the
    /// stated memberships of a judged member or loop, and one annotation for each that it
    /// [types](Sieve::typed_by).
    pub stated: Tables,
    /// All memberships of a judged member or loop, in representatives.
    pub memberships: Tables,
    /// Other stated triples whose value has several spellings. One may have [`TermId::NONE`] for
    /// its subject or its predicate.
    pub uses: Vec<Triple>,
    /// The spellings of those values that a rule has computed.
    pub computed: RoaringBitmap,
}

pub(crate) struct Sieve(Materialized);

impl Sieve {
    /// The closure need have only the facts of [`Sieve::PATTERNS`], and the classes of equal terms
    /// that name one of their terms, a literal or a declared name.
    pub fn new(
        share: Share,
        mut closure: Closure,
        options: &Options,
        dictionary: &mut Dictionary,
    ) -> Result<Self, Error> {
        let close = |asserted: Tables| {
            let (program, settings) = (closure.program().clone(), Settings::default());
            let closure = strata::close(
                program,
                dictionary,
                &asserted,
                settings,
                options.oversight(),
            );
            closure.map(|closure| Arc::new(Schema { asserted, closure }))
        };
        let schema = share.schema.clone().map(close).transpose()?;
        closure.catch_up(dictionary);
        closure.note_computing(Vec::new(), share.computed.clone());

        let has_own_rules = !options.rules.is_empty();
        let sorts = Sorts::of(&share.declarations, &closure, dictionary, has_own_rules);
        let axioms = Axioms::of(options.ruleset)?;
        let mut noise = Noise::new(&axioms, sorts, &closure, &share.stated, dictionary);
        noise.narrow_to(&share, &closure);
        let mut spellings = Spellings::of(&share.stated, share.schema.as_ref(), &closure);
        for triple in share.uses {
            spellings.add(triple);
        }
        Ok(Self(Materialized {
            purpose: Purpose::Anything,
            stated: share.stated,
            schema,
            closure,
            spellings: Arc::new(spellings),
            noise,
            same_as: options.same_as,
            graph: TermId::NONE,
            triple_count: None,
        }))
    }

    /// The facts of a closure that say what is noise. [`TermId::NONE`] matches anything.
    pub const PATTERNS: [Triple; 5] = [
        [TermId::NONE, rdfs::SUB_CLASS_OF, TermId::NONE],
        [TermId::NONE, rdfs::DOMAIN, TermId::NONE],
        [TermId::NONE, rdfs::RANGE, TermId::NONE],
        [TermId::NONE, rdf::TYPE, owl::REFLEXIVE_PROPERTY],
        [rdf::TYPE, rdf::TYPE, TermId::NONE],
    ];

    /// Whether an asserted triple has a say in the sorts of names.
    pub fn needs(triple: Triple) -> bool {
        Sorts::reads(triple)
    }

    /// Whether it matters that everything is in the class.
    pub fn may_be_universal(class: TermId) -> bool {
        !is_bare_class(class)
    }

    /// `false` for a derived triple that is not shown whatever else holds, and has no say in
    /// whether another is.
    pub fn may_show(triple @ [s, p, o]: Triple, dictionary: &Dictionary) -> bool {
        let may_declare = p == rdf::TYPE && matches!(o, owl::CLASS | owl::OBJECT_PROPERTY);
        can_be_subject(dictionary.kind(s))
            && dictionary.kind(p) == TermKind::Iri
            && (may_declare || !is_trivial(triple))
    }

    /// The memberships that may be noise because the triple is stated.
    pub fn typed_by(&self, triple: Triple) -> impl Iterator<Item = Triple> {
        self.0.noise.sorts.typed_by(triple)
    }

    /// A triple of the closure, with the first spelling of its value, as it is listed among the
    /// derived ones, if it is.
    pub fn derived(
        &self,
        triple: Triple,
        named_only: bool,
        dictionary: &Dictionary,
    ) -> Option<Triple> {
        let visible = self.0.visible(dictionary).named_only(named_only);
        visible.unless_stated(triple)
    }
}
