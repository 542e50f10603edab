//! Data values: the datatypes that a term is in and outside leave it a set of values, which must
//! not be empty.
//!
//! Only the datatypes of the map and their restrictions are sets here. Unions, complements and
//! enumerations of datatypes are classes like any other, and the rules take them apart.

use std::rc::Rc;

use crate::Limit;
use crate::datatypes::{self, Datatype, Facet, Parsed, SetError, Size, ValueSet};
use crate::graph::vocab::{owl, rdf, rdfs};
use crate::graph::{TermId, Triple};
use crate::prover::cdcl::trail::{Literal, Origin};
use crate::prover::context::base::Logic;
use crate::prover::context::schema::FACETS;
use crate::prover::search::passed::Passed;
use crate::prover::search::{MOST_ATOMS, Progress, Search, Stop};
use crate::prover::theories::steps::Step;
use crate::prover::{ANY, Map};
use crate::rules::{Fact, Layer};

/// The members of a datatype.
pub(in crate::prover) struct Definition {
    /// `None` if a facet is outside the facet space, which cannot be.
    pub set: Option<ValueSet>,
    /// The triples of a datatype restriction.
    pub premises: Vec<Literal>,
}

/// That a term is in a datatype, or outside it.
#[derive(Clone)]
pub(in crate::prover) struct Membership {
    pub class: TermId,
    pub holds: bool,
    pub definition: Rc<Definition>,
}

type Sized = Option<(Rc<ValueSet>, Size)>;

#[derive(Default)]
pub(in crate::prover) struct DataCache {
    definitions: Map<TermId, Option<Rc<Definition>>>,
    sets: Map<Vec<(TermId, bool)>, Sized>,
}

impl Search<'_> {
    /// `None` unless the class is a datatype whose members are known.
    pub fn definition(&mut self, class: TermId) -> Option<Rc<Definition>> {
        if let Some(known) = self.data.definitions.get(&class) {
            return known.clone();
        }
        let whole = |set| {
            Some(Definition {
                set: Some(set),
                premises: Vec::new(),
            })
        };
        let definition = match self.base.datatype(class) {
            Some(datatype) => whole(ValueSet::of(datatype)),
            None if self.base.logic != Logic::Owl => None,
            None if class == rdfs::LITERAL => whole(ValueSet::all()),
            None => self.restriction(class),
        };
        self.data
            .definitions
            .entry(class)
            .or_insert(definition.map(Rc::new))
            .clone()
    }

    /// Table 5.7.
    fn restriction(&mut self, class: TermId) -> Option<Definition> {
        let bases = self.schema.objects(class, owl::ON_DATATYPE);
        let (base, datatype) = bases
            .into_iter()
            .find_map(|base| Some((base, self.base.datatype(base)?)))?;
        let list = *self.schema.objects(class, owl::WITH_RESTRICTIONS).first()?;
        let sequence = self.schema.sequences(list).first()?.clone();
        let mut triples: Vec<Triple> = vec![
            [class, owl::ON_DATATYPE, base],
            [class, owl::WITH_RESTRICTIONS, list],
        ];
        triples.extend(&sequence.triples);
        let mut set = Some(ValueSet::of(datatype));
        for &member in &sequence.items {
            let pair = |facet| Some((facet, *self.schema.objects(member, facet).first()?));
            let (facet, bound) = FACETS.into_iter().find_map(pair)?;
            triples.push([member, facet, bound]);
            set = match (self.facet_set(datatype, facet, bound)?, set) {
                (Some(admitted), Some(set)) => Some(self.attempt(set.intersection(&admitted))?),
                _ => None,
            };
        }
        Some(Definition {
            set,
            premises: triples
                .into_iter()
                .map(|triple| self.literal(Fact::graph(triple)))
                .collect(),
        })
    }

    /// The values that a facet admits: `None` if that is not known, `Some(None)` if it is outside
    /// the facet space.
    pub fn facet_set(
        &mut self,
        datatype: Datatype,
        facet: TermId,
        bound: TermId,
    ) -> Option<Option<ValueSet>> {
        if matches!(self.base.parse(bound), Some(Parsed::IllTyped)) {
            return Some(None);
        }
        let facet = Facet::from_iri(self.base.dictionary.iri(facet)?)?;
        match ValueSet::facet(datatype, facet, &*self.terms.value(bound)?) {
            Err(SetError::Facet) => Some(None),
            other => self.attempt(other).map(Some),
        }
    }

    /// A size limit is remembered, so that the search is not said to have tried everything.
    fn attempt<T>(&mut self, result: Result<T, SetError>) -> Option<T> {
        if let Err(error @ SetError::TooLarge) = &result {
            self.cut_short = Some(Limit::Size(error.to_string()));
        }
        result.ok()
    }

    /// Lists what is known of a literal as soon as it is met.
    pub fn describe_literal(&mut self, term: TermId) -> Result<(), Stop> {
        let is_owl = self.base.logic == Logic::Owl;
        if let Some(value) = self.terms.value(term) {
            let holding = self
                .base
                .datatypes
                .iter()
                .filter(|entry| value.datatypes() & entry.1.bit() != 0);
            for class in holding
                .map(|entry| entry.0)
                .chain(is_owl.then_some(rdfs::LITERAL))
            {
                let membership = self.triple(term, rdf::TYPE, class);
                self.trail.list(membership);
            }
            return Ok(());
        }
        let Some(literal) = self
            .base
            .has(term)
            .then(|| self.base.dictionary.literal(term))
            .flatten()
        else {
            return Ok(());
        };
        let written = self
            .base
            .dictionary
            .find_spelling(&format!("<{}>", literal.datatype))
            .filter(|_| is_owl);
        let Some(written) = written.filter(|&written| self.base.datatype(written).is_none()) else {
            return Ok(());
        };
        let meant = self.base.name(written);
        let Some(datatype) = self.base.datatype(meant) else {
            return Ok(());
        };
        let said = match datatypes::parse(&literal.lexical, datatype.iri(), None) {
            Parsed::Value(value) => self
                .terms
                .of_value(value)
                .map(|value| self.equality(term, value)),
            Parsed::IllTyped => Some(!self.triple(term, rdf::TYPE, rdfs::LITERAL)),
            Parsed::Opaque => None,
        };
        let alias = self.equality(written, meant);
        said.map_or(Ok(()), |said| {
            self.derive(said, Origin::Step(Step::Alias), &[alias])
        })
    }

    /// The datatypes that the branch puts the term in or outside, in the order of their ids.
    pub fn memberships(&mut self, term: TermId) -> Vec<Membership> {
        let mut found = Vec::new();
        for (layer, holds) in [(Layer::GRAPH, true), (Layer::GRAPH.negated(), false)] {
            for [.., class] in self
                .branch
                .find(Fact {
                    layer,
                    triple: [term, rdf::TYPE, ANY],
                })
                .to_vec()
            {
                let definition = self
                    .definition(class)
                    .filter(|definition| definition.set.is_some());
                let definition = definition
                    .filter(|it| it.premises.iter().all(|&premise| self.trail.holds(premise)));
                found.extend(definition.map(|definition| Membership {
                    class,
                    holds,
                    definition,
                }));
            }
        }
        found.sort_by_key(|membership| membership.class);
        found
    }

    /// The values that agree with the memberships; `None` if they allow what is no data value.
    pub fn value_set(&mut self, memberships: &[Membership]) -> Sized {
        let key: Vec<(TermId, bool)> = memberships.iter().map(|it| (it.class, it.holds)).collect();
        if let Some(known) = self.data.sets.get(&key) {
            return known.clone();
        }
        let mut compute = || {
            let mut set = memberships
                .iter()
                .find(|membership| membership.holds)?
                .definition
                .set
                .clone()?;
            for Membership {
                holds, definition, ..
            } in memberships
            {
                let part = definition.set.as_ref()?;
                set = self.attempt(if *holds {
                    set.intersection(part)
                } else {
                    set.intersection(&part.complement())
                })?;
            }
            let size = self.attempt(set.size())?;
            Some((Rc::new(set), size))
        };
        let result = compute();
        self.data.sets.entry(key).or_insert(result).clone()
    }

    /// Drops each membership that the property holds without.
    pub fn minimise(
        &mut self,
        memberships: &mut Vec<Membership>,
        holds: impl Fn(&mut Self, &[Membership]) -> bool,
    ) {
        for position in (0..memberships.len()).rev() {
            let left_out = memberships.remove(position);
            if !holds(self, memberships) {
                memberships.insert(position, left_out);
            }
        }
    }

    pub fn narrow_values(&mut self, term: TermId) -> Result<Progress, Stop> {
        if !self.is_alive(term) {
            return Ok(Progress::Done);
        }
        self.deadline.check()?;
        let mut memberships = self.memberships(term);
        let mut clause = Vec::new();
        if let Some(value) = self.terms.value(term) {
            memberships.retain(|it| {
                it.definition
                    .set
                    .as_ref()
                    .is_some_and(|set| set.contains(&value) != it.holds)
            });
            memberships.truncate(1);
            if memberships.is_empty() {
                return Ok(Progress::Done);
            }
        } else {
            let Some((set, size @ Size::Finite(count))) = self.value_set(&memberships) else {
                return Ok(Progress::Done);
            };
            if count > self.round.values {
                self.withheld |= count <= self.most_values;
                // No search has room for each value of a still larger set, such as `xsd:int`,
                // whatever the bound.
                if self.most_values < count && count <= MOST_ATOMS as u64 {
                    self.passed.insert(Passed::Values);
                }
                return Ok(Progress::Done);
            }
            let values = self
                .attempt(set.members(count as usize))
                .into_iter()
                .flatten();
            let values: Vec<TermId> = values
                .filter_map(|value| self.terms.of_value(value))
                .collect();
            if values.len() as u64 != count {
                return Ok(Progress::Done);
            }
            self.minimise(&mut memberships, |search, rest| {
                search.value_set(rest).is_some_and(|set| set.1 == size)
            });
            clause.extend(values.into_iter().map(|value| self.equality(term, value)));
        }
        for Membership {
            class,
            holds,
            definition,
        } in memberships
        {
            clause.push(self.triple(term, rdf::TYPE, class).signed(!holds));
            clause.extend(definition.premises.iter().map(|&premise| !premise));
        }
        self.offer(clause, Origin::Step(Step::Values))
    }
}
