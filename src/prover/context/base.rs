//! The closure as the prover reads it.
//!
//! Each class of equal terms goes by one name: a term of the vocabulary if it has one, so that the
//! rules find it, or else its literal, so that its value is plain to see.

use std::cell::OnceCell;
use std::ops::ControlFlow::{Break, Continue};

use crate::Dataset;
use crate::datatypes::{self, Datatype, Parsed, Value};
use crate::engine::{Closure, Relation};
use crate::graph::vocab::{self, rdf};
use crate::graph::{Dictionary, TermId, TermKind, Triple};
use crate::prover::{ANY, Map, Set};
use crate::rules::{Fact, Layer};

/// Which conditions hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Logic {
    /// Literals have values, and that is all.
    Simple,
    Rdf,
    Rdfs,
    Owl,
}

pub(in crate::prover) struct Base<'a> {
    /// The input, which the closure was made from.
    pub dataset: &'a Dataset,
    closure: &'a Closure,
    pub dictionary: &'a Dictionary,
    pub logic: Logic,
    /// The recognised datatypes.
    pub datatypes: Vec<(TermId, Datatype)>,
    /// The name of each representative that is not its own.
    names: Map<TermId, TermId>,
    /// Literals that are equal though their values are not known to be, which the closure does not
    /// merge.
    pub equal_literals: Vec<(TermId, TermId)>,
    typed_literals: OnceCell<Map<Value, TermId>>,
    unknown_values: OnceCell<Vec<TermId>>,
}

impl<'a> Base<'a> {
    pub fn new(
        dataset: &'a Dataset,
        closure: &'a Closure,
        dictionary: &'a Dictionary,
        logic: Logic,
        mask: u64,
    ) -> Self {
        let equality = closure.equality();
        let name = |term| {
            let reserved = equality
                .names(term)
                .filter(|&name| vocab::contains(name))
                .min();
            (
                term,
                reserved.unwrap_or_else(|| equality.literal_or_self(term)),
            )
        };
        let recognised = Datatype::ALL
            .into_iter()
            .filter(|datatype| mask & datatype.bit() != 0);
        let id = |datatype: Datatype| {
            Some((
                dictionary.find_spelling(&format!("<{}>", datatype.iri()))?,
                datatype,
            ))
        };
        Self {
            dataset,
            closure,
            dictionary,
            logic,
            datatypes: recognised.filter_map(id).collect(),
            names: equality
                .merged()
                .map(name)
                .filter(|(term, name)| term != name)
                .collect(),
            equal_literals: closure.unmerged_literals(dictionary),
            typed_literals: OnceCell::new(),
            unknown_values: OnceCell::new(),
        }
    }

    /// Whether the term is the closure's, and not one that the search made.
    pub fn has(&self, term: TermId) -> bool {
        term.index() < self.dictionary.len()
    }

    pub fn name(&self, term: TermId) -> TermId {
        let representative = self.closure.equality().find(term);
        self.names
            .get(&representative)
            .copied()
            .unwrap_or(representative)
    }

    fn stored(&self, pattern: Triple) -> Option<Fact> {
        let is_known = pattern.iter().all(|&term| term == ANY || self.has(term));
        is_known.then(|| Fact::graph(pattern.map(|term| self.closure.equality().find(term))))
    }

    pub fn contains(&self, triple: Triple) -> bool {
        self.stored(triple)
            .is_some_and(|fact| self.closure.facts().contains(fact))
    }

    pub fn estimate(&self, pattern: Triple) -> u64 {
        self.stored(pattern)
            .map_or(0, |fact| self.closure.facts().estimate(fact))
    }

    /// Appends at most `most` of the triples that fit the pattern.
    pub fn find(&self, pattern: Triple, most: usize, found: &mut Vec<Triple>) {
        let (Some(fact), end) = (self.stored(pattern), found.len().saturating_add(most)) else {
            return;
        };
        let _ = self.closure.facts().each(fact, &mut |triple| {
            found.push([0, 1, 2].map(|at| {
                if pattern[at] == ANY {
                    self.name(triple[at])
                } else {
                    pattern[at]
                }
            }));
            if found.len() < end {
                Continue(())
            } else {
                Break(())
            }
        });
    }

    pub fn predicates(&self) -> impl Iterator<Item = TermId> + '_ {
        self.closure
            .facts()
            .terms(Relation::Predicates(Layer::GRAPH))
            .map(|term| self.name(term))
    }

    pub fn datatype(&self, term: TermId) -> Option<Datatype> {
        let mut known = self.datatypes.iter().take_while(|_| vocab::contains(term));
        known.find(|entry| entry.0 == term).map(|entry| entry.1)
    }

    /// What a literal of the closure denotes.
    pub fn parse(&self, term: TermId) -> Option<Parsed> {
        let literal = self.has(term).then(|| self.dictionary.literal(term))??;
        let datatype = Datatype::from_iri(literal.datatype);
        Some(
            match self.datatypes.iter().any(|entry| Some(entry.1) == datatype) {
                true => datatypes::parse(&literal.lexical, literal.datatype, literal.language),
                false => Parsed::Opaque,
            },
        )
    }

    /// The closure's name for a value, if it has a literal for it.
    pub fn literal_for(&self, value: &Value) -> Option<TermId> {
        let typed = self.typed_literals.get_or_init(|| {
            let terms = (0..self.dictionary.len() as u32).map(TermId);
            let typed = terms.filter(|&term| self.dictionary.spelling(term).ends_with('>'));
            let value = |term| {
                if let Parsed::Value(value) = self.parse(term)? {
                    Some((value, term))
                } else {
                    None
                }
            };
            typed.filter_map(value).collect()
        });
        let plain = || {
            self.dictionary
                .find(value.as_string().and(value.literal())?.as_ref().into())
        };
        typed
            .get(value)
            .copied()
            .or_else(plain)
            .map(|term| self.name(term))
    }

    /// The members of recognised datatypes whose values are not known.
    pub fn unknown_values(&self) -> &[TermId] {
        self.unknown_values.get_or_init(|| {
            let mut members = Vec::new();
            for &(datatype, _) in self
                .datatypes
                .iter()
                .filter(|_| self.logic != Logic::Simple)
            {
                self.find([ANY, rdf::TYPE, datatype], usize::MAX, &mut members);
            }
            let mut seen = Set::default();
            let members = members
                .into_iter()
                .map(|[member, ..]| member)
                .filter(|&member| seen.insert(member));
            members
                .filter(|&member| !matches!(self.parse(member), Some(Parsed::Value(_))))
                .collect()
        })
    }

    /// How many values of a finite datatype the closure's terms can take up, at most.
    pub fn crowd(&self) -> usize {
        let is_typed = |&term: &TermId| {
            self.dictionary.kind(term) == TermKind::Literal
                && self.dictionary.spelling(term).ends_with('>')
        };
        (0..self.dictionary.len() as u32)
            .map(TermId)
            .filter(is_typed)
            .count()
            + self.unknown_values().len()
    }
}
