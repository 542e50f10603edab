//! The terms that a search adds to the dictionary's: witnesses, and data values that no literal of
//! the input spells.

use std::rc::Rc;

use super::base::Base;
use crate::Limit;
use crate::datatypes::Value;
use crate::graph::TermId;
use crate::prover::Map;

pub(crate) enum Added {
    Witness(Place),
    Literal(oxrdf::Literal),
}

/// Where a witness stands in the tree of witnesses.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    /// The term of which it is a value.
    pub parent: Option<TermId>,
    /// One for a witness whose statement mentions no other.
    pub depth: u32,
}

/// The ids follow the dictionary's.
pub(crate) struct Terms<'a> {
    base: &'a Base<'a>,
    added: Vec<Added>,
    /// The answers that [`Self::value`] has given.
    values: Map<TermId, Option<Rc<Value>>>,
    /// The added literals.
    by_value: Map<Value, TermId>,
}

impl<'a> Terms<'a> {
    pub fn new(base: &'a Base<'a>) -> Self {
        Self {
            base,
            added: Vec::new(),
            values: Map::default(),
            by_value: Map::default(),
        }
    }

    pub fn added(&self, term: TermId) -> Option<&Added> {
        let position = term.index().checked_sub(self.base.dictionary.len())?;
        self.added.get(position)
    }

    pub fn add(&mut self, added: Added) -> TermId {
        self.added.push(added);
        TermId((self.base.dictionary.len() + self.added.len() - 1) as u32)
    }

    /// `None` unless the term is a witness.
    pub fn place(&self, term: TermId) -> Option<Place> {
        match self.added(term)? {
            Added::Witness(place) => Some(*place),
            Added::Literal(_) => None,
        }
    }

    pub fn is_witness(&self, term: TermId) -> bool {
        self.place(term).is_some()
    }

    /// Zero unless the term is a witness.
    pub fn depth(&self, term: TermId) -> u32 {
        self.place(term).map_or(0, |place| place.depth)
    }

    /// The value of a well-typed literal.
    pub fn value(&mut self, term: TermId) -> Option<Rc<Value>> {
        if self.is_witness(term) {
            return None;
        }
        let parse = || self.base.value(term).map(Rc::new);
        self.values.entry(term).or_insert_with(parse).clone()
    }

    /// The one term for a value; `None` if it cannot be spelled.
    pub fn of_value(&mut self, value: Value) -> Result<Option<TermId>, Limit> {
        if let Some(&term) = self.by_value.get(&value) {
            return Ok(Some(term));
        } else if let Some(term) = self.base.literal_for(&value)? {
            return Ok(Some(term));
        }
        let Some(literal) = value.literal() else {
            return Ok(None);
        };
        let term = self.add(Added::Literal(literal));
        self.values.insert(term, Some(Rc::new(value.clone())));
        self.by_value.insert(value, term);
        Ok(Some(term))
    }
}
