//! Datatypes as sets of values, and the set that a term's memberships leave it.
//!
//! Only the datatypes of the map and their restrictions are sets here. Unions, complements and
//! enumerations of datatypes are classes like any other, and the rules take them apart.

use std::rc::Rc;

use crate::Limit;
use crate::datatypes::{Datatype, Facet, SetError, Size, ValueSet};
use crate::graph::TermId;
use crate::graph::vocab::{owl, rdf, rdfs};
use crate::prover::Map;
use crate::prover::cdcl::Literal;
use crate::prover::context::vocabulary::FACETS;
use crate::prover::search::Search;
use crate::rules::Fact;

/// The members of a datatype.
pub(crate) struct Definition {
    /// `None` if a facet is outside the facet space, which cannot be.
    pub set: Option<ValueSet>,
    /// The triples of a datatype restriction.
    pub premises: Vec<Literal>,
}

impl Definition {
    fn built_in(set: ValueSet) -> Self {
        Self {
            set: Some(set),
            premises: Vec::new(),
        }
    }

    /// What a clause that rests on the definition must have.
    pub fn denials(&self) -> impl Iterator<Item = Literal> {
        self.premises.iter().map(|&premise| !premise)
    }
}

/// That a term is in a datatype, or outside it.
#[derive(Clone)]
pub(super) struct Membership {
    pub class: TermId,
    pub holds: bool,
    pub definition: Rc<Definition>,
}

/// What a facet with a value means for a datatype.
pub(super) enum FacetMeaning {
    Admits(Box<ValueSet>),
    OutsideFacetSpace,
    Unknown,
}

type SizedSet = (Rc<ValueSet>, Size);

/// The answers of [`Search::definition`] and [`Search::value_set`], for the schema as it stands.
#[derive(Default)]
pub(crate) struct DataCache {
    definitions: Map<TermId, Option<Rc<Definition>>>,
    sets: Map<Vec<(TermId, bool)>, Option<SizedSet>>,
}

impl Search<'_> {
    /// `None` unless the class is a datatype whose members are known.
    pub fn definition(&mut self, class: TermId) -> Option<Rc<Definition>> {
        if let Some(known) = self.data.definitions.get(&class) {
            return known.clone();
        }
        let definition = match self.base.datatype(class) {
            Some(datatype) => Some(Definition::built_in(ValueSet::of(datatype))),
            None if !self.base.is_owl() => None,
            None if class == rdfs::LITERAL => Some(Definition::built_in(ValueSet::all())),
            None => self.restriction(class),
        };
        let definition = definition.map(Rc::new);
        self.data.definitions.insert(class, definition.clone());
        definition
    }

    /// The class as a datatype restriction, by Table 5.7.
    fn restriction(&mut self, class: TermId) -> Option<Definition> {
        let mut bases = self.schema.objects(class, owl::ON_DATATYPE).into_iter();
        let (base, datatype) = bases.find_map(|it| Some((it, self.base.datatype(it)?)))?;
        let list = *self.schema.objects(class, owl::WITH_RESTRICTIONS).first()?;
        let sequence = self.schema.sequences(list).first()?.clone();
        let mut triples = vec![
            [class, owl::ON_DATATYPE, base],
            [class, owl::WITH_RESTRICTIONS, list],
        ];
        triples.extend(&sequence.triples);
        let mut set = Some(ValueSet::of(datatype));
        for &member in &sequence.items {
            let pair = |facet| Some((facet, *self.schema.objects(member, facet).first()?));
            let (facet, bound) = FACETS.into_iter().find_map(pair)?;
            triples.push([member, facet, bound]);
            set = match (self.facet_meaning(datatype, facet, bound), set) {
                (FacetMeaning::Unknown, _) => return None,
                (FacetMeaning::Admits(admitted), Some(set)) => {
                    Some(self.attempt(set.intersection(&admitted))?)
                }
                _ => None,
            };
        }
        let facts = triples.into_iter().map(Fact::graph);
        let premises = facts.map(|fact| self.literal(fact)).collect();
        Some(Definition { set, premises })
    }

    pub(super) fn facet_meaning(
        &mut self,
        datatype: Datatype,
        facet: TermId,
        bound: TermId,
    ) -> FacetMeaning {
        if self.base.is_ill_typed(bound) {
            return FacetMeaning::OutsideFacetSpace;
        }
        let facet = self.base.dictionary.iri(facet).and_then(Facet::from_iri);
        let Some((facet, value)) = facet.zip(self.terms.value(bound)) else {
            return FacetMeaning::Unknown;
        };
        match ValueSet::facet(datatype, facet, &value) {
            Err(SetError::Facet) => FacetMeaning::OutsideFacetSpace,
            other => match self.attempt(other) {
                Some(set) => FacetMeaning::Admits(Box::new(set)),
                None => FacetMeaning::Unknown,
            },
        }
    }

    /// A size limit is remembered, so that the search is not said to have tried everything.
    pub(super) fn attempt<T>(&mut self, result: Result<T, SetError>) -> Option<T> {
        if let Err(error @ SetError::TooLarge) = &result {
            self.omissions.limit = Some(Limit::Size(error.to_string()));
        }
        result.ok()
    }

    /// The datatypes that the branch puts the term in or outside, in the order of their ids.
    pub(super) fn memberships(&mut self, term: TermId) -> Vec<Membership> {
        let mut found = Vec::new();
        for holds in [true, false] {
            let classes: Vec<TermId> = self.branch.objects(term, rdf::TYPE, holds).collect();
            for class in classes {
                if let Some(definition) = self.definition(class)
                    && definition.set.is_some()
                    && self.trail.holds_all(&definition.premises)
                {
                    found.push(Membership {
                        class,
                        holds,
                        definition,
                    });
                }
            }
        }
        found.sort_by_key(|membership| membership.class);
        found
    }

    /// The values that agree with the memberships; `None` if they allow what is no data value.
    pub(super) fn value_set(&mut self, memberships: &[Membership]) -> Option<SizedSet> {
        let key: Vec<(TermId, bool)> = memberships.iter().map(|it| (it.class, it.holds)).collect();
        if let Some(known) = self.data.sets.get(&key) {
            return known.clone();
        }
        let set = self.intersect(memberships);
        self.data.sets.insert(key, set.clone());
        set
    }

    fn intersect(&mut self, memberships: &[Membership]) -> Option<SizedSet> {
        let first = memberships.iter().find(|membership| membership.holds)?;
        let mut set = first.definition.set.clone()?;
        for membership in memberships {
            let part = membership.definition.set.as_ref()?;
            let narrowed = if membership.holds {
                set.intersection(part)
            } else {
                set.intersection(&part.complement())
            };
            set = self.attempt(narrowed)?;
        }
        let size = self.attempt(set.size())?;
        Some((Rc::new(set), size))
    }

    /// Drops each membership without which the rest are still enough, so that a clause about them
    /// applies more widely.
    pub(super) fn minimise(
        &mut self,
        memberships: &mut Vec<Membership>,
        are_enough: impl Fn(&mut Self, &[Membership]) -> bool,
    ) {
        for position in (0..memberships.len()).rev() {
            // To keep a membership is sound, and the caller's next check ends the search.
            if self.base.pacer.check().is_err() {
                return;
            }
            let left_out = memberships.remove(position);
            if !are_enough(self, memberships) {
                memberships.insert(position, left_out);
            }
        }
    }
}
