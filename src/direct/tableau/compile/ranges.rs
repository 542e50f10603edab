//! Data ranges as concepts (Tables 3 and 8).
//!
//! A range that the datatype map can evaluate becomes one set of values. Any other part becomes an
//! atom: an unknown set, about which the Boolean rules still draw sound conclusions.

use hashbrown::{HashMap, HashSet};

use super::concepts::{Concept, Shape};
use super::roles::Role;
use super::{Caveat, Compiler, KnowledgeBase, Values};
use crate::Limit;
use crate::datatypes::{
    Datatype, Facet, Parsed, Size, Temporal, Value, ValueSet, parse_with_temporal, too_long,
};
use crate::direct::model::{DataRange, MAX_DEPTH};
use crate::graph::TermId;
use crate::graph::vocab::{owl, rdfs};
use crate::stack::with_room;

/// A range may be as deep as any expression, and so may the definitions at its leaves.
const MAX_NESTING: usize = 2 * MAX_DEPTH;

#[derive(Default)]
pub(super) struct Ranges {
    definitions: HashMap<TermId, DataRange>,
    known: HashMap<DataRange, Concept>,
    singletons: HashMap<Value, Concept>,
    nesting: usize,
    /// The temporal datatypes that are [`mixed`](super::mixed) with the map.
    pub mixed: HashSet<TermId>,
    /// The position of the tests of each role that has any.
    pub tested: HashMap<Role, usize>,
}

impl Values {
    pub fn contains(&self, value: &Value) -> bool {
        match self {
            Self::One(own) => own == value,
            Self::Set(set) => set.contains(value),
        }
    }

    fn to_set(&self) -> ValueSet {
        match self {
            Self::One(value) => ValueSet::singleton(value.clone()),
            Self::Set(set) => (**set).clone(),
        }
    }
}

impl KnowledgeBase {
    /// The entry behind a concept of the shape `Values`, whatever its sign.
    pub fn values_of(&self, concept: Concept) -> Option<&Values> {
        match self.concepts.shape(concept) {
            Shape::Values(position) => Some(&self.values[*position as usize]),
            _ => None,
        }
    }

    /// The one data value that the concept stands for.
    pub fn only_value(&self, concept: Concept) -> Option<&Value> {
        match self.values_of(concept)? {
            Values::One(value) if !concept.is_negated() => Some(value),
            _ => None,
        }
    }

    /// The data values that the concept stands for, if they are known.
    pub fn value_set(&self, concept: Concept) -> Option<ValueSet> {
        match concept {
            Concept::TOP => Some(ValueSet::all()),
            Concept::BOTTOM => Some(ValueSet::empty()),
            _ if concept.is_negated() => Some(self.values_of(concept)?.to_set().complement()),
            _ => Some(self.values_of(concept)?.to_set()),
        }
    }
}

impl Compiler<'_> {
    /// Makes `datatype` stand for `range`, unless it already has a meaning.
    pub(super) fn define_datatype(&mut self, datatype: TermId, range: &DataRange) {
        if datatype != rdfs::LITERAL && self.built_in(datatype).is_none() {
            self.ranges
                .definitions
                .entry(datatype)
                .or_insert_with(|| range.clone());
        }
    }

    /// `≥count property.filler`, or a constant where the size of the filler settles it.
    pub(super) fn data_at_least(
        &mut self,
        count: u32,
        property: TermId,
        filler: Concept,
    ) -> Concept {
        let is_top = property == owl::TOP_DATA_PROPERTY;
        let size = if self.base.opaque_literals.contains(&filler) && !is_top {
            Some(Size::Finite(1))
        } else if count > 1 || is_top {
            self.base.value_set(filler).and_then(|set| set.size().ok())
        } else {
            None
        };
        match size {
            Some(size) if size < Size::Finite(count.into()) => Concept::BOTTOM,
            Some(_) if is_top => Concept::TOP,
            _ => {
                let role = self.data_role(property);
                self.base.concepts.at_least(count, role, filler)
            }
        }
    }

    pub(super) fn range(&mut self, range: &DataRange) -> Result<Concept, Limit> {
        if let Some(&concept) = self.ranges.known.get(range) {
            return Ok(concept);
        }
        if self.ranges.nesting > MAX_NESTING {
            return Err(Limit::Size(format!(
                "datatype definitions are nested more than {MAX_NESTING} deep"
            )));
        }
        self.base.deadline().check()?;
        self.ranges.nesting += 1;
        let concept = with_room(|| self.new_range(range));
        self.ranges.nesting -= 1;
        self.ranges.known.insert(range.clone(), concept.clone()?);
        concept
    }

    fn new_range(&mut self, range: &DataRange) -> Result<Concept, Limit> {
        Ok(match range {
            DataRange::Datatype(rdfs::LITERAL) => Concept::TOP,
            DataRange::Datatype(term) => self.named_range(*term)?,
            DataRange::IntersectionOf(operands) => {
                let operands = operands
                    .iter()
                    .map(|operand| self.range(operand))
                    .collect::<Result<_, _>>()?;
                self.intersect(operands)?
            }
            DataRange::UnionOf(operands) => {
                let operands = operands
                    .iter()
                    .map(|operand| Ok(!self.range(operand)?))
                    .collect::<Result<_, Limit>>()?;
                !self.intersect(operands)?
            }
            DataRange::ComplementOf(operand) => !self.range(operand)?,
            DataRange::OneOf(literals) => self.enumeration(literals)?,
            DataRange::Restriction(datatype, facets) => {
                let mut operands = vec![self.range(&DataRange::Datatype(*datatype))?];
                for &(facet, bound) in facets {
                    // A pattern can take long to compile.
                    self.base.deadline().check()?;
                    operands.push(match self.facet(*datatype, facet, bound) {
                        Ok(set) => self.set(set),
                        Err(reason) => self.opaque(Caveat::OpaqueRange(reason)),
                    });
                }
                self.intersect(operands)?
            }
        })
    }

    /// A built-in datatype, a defined one, or an unknown set of values.
    fn named_range(&mut self, term: TermId) -> Result<Concept, Limit> {
        if let Some(set) = self.built_in(term) {
            let own = self.set(set);
            if !self.ranges.mixed.contains(&term) {
                return Ok(own);
            }
            let iri = self.iri(term).unwrap_or_default().into();
            let others = self.opaque(Caveat::MixedDatatype(iri));
            Ok(self.base.concepts.or([own, others]))
        } else if let Some(definition) = self.ranges.definitions.get(&term).cloned() {
            self.range(&definition)
        } else {
            let iri = self.iri(term).unwrap_or_default().into();
            Ok(self.opaque(Caveat::UnknownDatatype(iri)))
        }
    }

    fn enumeration(&mut self, literals: &[TermId]) -> Result<Concept, Limit> {
        if let [literal] = *literals {
            return Ok(match self.value(literal) {
                Ok(value) => self.singleton(value),
                Err(caveat) => {
                    let atom = self.opaque(caveat);
                    self.base.opaque_literals.insert(atom);
                    atom
                }
            });
        }
        let (mut values, mut outside) = (Vec::new(), Vec::new());
        for &literal in literals {
            match self.value(literal) {
                Ok(value) => values.push(value),
                Err(_) => outside.push(!self.range(&DataRange::OneOf(vec![literal]))?),
            }
        }
        outside.push(!self.set(values.into_iter().collect()));
        Ok(!self.base.concepts.and(outside))
    }

    fn facet(&self, datatype: TermId, facet: TermId, bound: TermId) -> Result<ValueSet, String> {
        let facet = self
            .iri(facet)
            .and_then(Facet::from_iri)
            .ok_or("a facet is not one of OWL 2's")?;
        let bound = self.value(bound).map_err(|caveat| match caveat {
            Caveat::OpaqueRange(reason) => format!("in a facet, {reason}"),
            _ => "the value of a facet is not known".into(),
        })?;
        let iri = self.iri(datatype).unwrap_or_default();
        let set = match (Datatype::from_iri(iri), Temporal::from_iri(iri)) {
            (Some(datatype), _) => ValueSet::facet(datatype, facet, &bound),
            (_, Some(datatype)) => ValueSet::temporal_facet(datatype, facet, &bound),
            _ => return Err("a facet restricts a datatype outside the map".into()),
        };
        set.map_err(|error| error.to_string())
    }

    /// The intersection, in which the sets that are known become one.
    pub(super) fn intersect(&mut self, operands: Vec<Concept>) -> Result<Concept, Limit> {
        let mut known = ValueSet::all();
        let mut rest = Vec::new();
        for operand in operands {
            self.base.deadline().check()?;
            let set = self.base.value_set(operand);
            match set.and_then(|set| known.intersection(&set).ok()) {
                Some(narrower) => known = narrower,
                None => rest.push(operand),
            }
        }
        rest.push(self.set(known));
        Ok(self.base.concepts.and(rest))
    }

    fn set(&mut self, set: ValueSet) -> Concept {
        if set.is_empty() == Ok(true) {
            Concept::BOTTOM
        } else if set.complement().is_empty() == Ok(true) {
            Concept::TOP
        } else {
            self.add_values(Values::Set(Box::new(set)))
        }
    }

    fn singleton(&mut self, value: Value) -> Concept {
        if let Some(&concept) = self.ranges.singletons.get(&value) {
            return concept;
        }
        let concept = self.add_values(Values::One(value.clone()));
        self.ranges.singletons.insert(value, concept);
        concept
    }

    fn add_values(&mut self, values: Values) -> Concept {
        let concept = self
            .base
            .concepts
            .fresh(Shape::Values(self.base.values.len() as u32));
        self.base.values.push(values);
        self.reachable.extend([concept, !concept]);
        concept
    }

    fn opaque(&mut self, caveat: Caveat) -> Concept {
        self.base.caveats.insert(caveat);
        self.base.concepts.atom()
    }

    fn iri(&self, term: TermId) -> Option<&str> {
        (term.index() < self.dictionary.len())
            .then(|| self.dictionary.iri(term))
            .flatten()
    }

    /// The values of a datatype of the map, or of a temporal one.
    fn built_in(&self, term: TermId) -> Option<ValueSet> {
        let iri = self.iri(term)?;
        let temporal = || Temporal::from_iri(iri).map(ValueSet::of_temporal);
        Datatype::from_iri(iri).map(ValueSet::of).or_else(temporal)
    }

    fn value(&self, term: TermId) -> Result<Value, Caveat> {
        let literal = (term.index() < self.dictionary.len())
            .then(|| self.dictionary.literal(term))
            .flatten();
        let literal =
            literal.ok_or_else(|| Caveat::OpaqueRange("a data value is not a literal".into()))?;
        let datatype = literal.datatype;
        match parse_with_temporal(&literal.lexical, datatype, literal.language) {
            Parsed::Value(value) => Ok(value),
            Parsed::IllTyped => Err(Caveat::OpaqueRange(format!(
                "a literal of <{datatype}> is ill-typed"
            ))),
            Parsed::Opaque
                if literal.language.is_none()
                    && Datatype::from_iri(datatype).is_none()
                    && Temporal::from_iri(datatype).is_none() =>
            {
                Err(Caveat::UnknownDatatype(datatype.into()))
            }
            Parsed::Opaque => {
                let limit = too_long(&literal.lexical, datatype)
                    .map(|limit| format!(": {limit}"))
                    .or_else(|| Temporal::from_iri(datatype).map(|_| ": it is malformed".into()))
                    .unwrap_or_default();
                Err(Caveat::OpaqueRange(format!(
                    "the value of a literal of <{datatype}> is not known{limit}"
                )))
            }
        }
    }
}
