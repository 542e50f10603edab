//! The closure as the prover reads it.
//!
//! Each class of equal terms goes by one *name*: a term of the vocabulary if it has one, so that
//! the rules find it, or else its literal, so that its value is plain to see.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::ops::ControlFlow::{Break, Continue};

use super::occurrences::Occurrences;
use super::vocabulary::LIST_OWNERS;
use crate::datatypes::{self, Datatype, Parsed, TEMPORAL_BIT, Value};
use crate::engine::Closure;
use crate::graph::vocab::{self, rdf};
use crate::graph::{Dictionary, Side, TermId, TermKind, Triple};
use crate::limits::{Deadline, Pacer};
use crate::prover::{ANY, Map, Set};
use crate::rules::Fact;
use crate::{Dataset, Limit};

/// Which semantic conditions hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Logic {
    /// Literals have values, and that is all.
    Simple,
    Rdf,
    Rdfs,
    Owl,
}

pub(crate) struct Base<'a> {
    /// The input, which the closure was made from.
    pub dataset: &'a Dataset,
    closure: &'a Closure,
    pub dictionary: &'a Dictionary,
    pub logic: Logic,
    pub pacer: Pacer<'a>,
    /// The recognised datatypes.
    pub datatypes: Vec<(TermId, Datatype)>,
    /// Whether dates, times and durations have values. Their datatypes are still unknown classes.
    reads_temporal: bool,
    /// The name of each representative that is not its own.
    names: Map<TermId, TermId>,
    /// Literals that are equal though their values are not known to be, which the closure does not
    /// merge.
    pub equal_literals: Vec<(TermId, TermId)>,
    occurrences: Occurrences<'a>,
    /// For each member of an axiom's list, the first cells of such lists.
    lists: OnceCell<Map<TermId, Vec<TermId>>>,
    typed_literals: OnceCell<Map<Value, TermId>>,
    unknown_values: OnceCell<Vec<TermId>>,
}

impl<'a> Base<'a> {
    /// `mask` has the bits of the recognised datatypes.
    pub fn new(
        dataset: &'a Dataset,
        closure: &'a Closure,
        dictionary: &'a Dictionary,
        logic: Logic,
        mask: u64,
        deadline: Deadline<'a>,
    ) -> Self {
        let equality = closure.equality();
        let name_of = |term| {
            let reserved = equality.names(term).filter(|&name| vocab::contains(name));
            reserved
                .min()
                .unwrap_or_else(|| equality.literal_or_self(term))
        };
        let names = equality.merged().map(|term| (term, name_of(term)));
        let with_id = |datatype: Datatype| {
            let id = dictionary.find_spelling(&format!("<{}>", datatype.iri()))?;
            Some((id, datatype))
        };
        let is_recognised = |datatype: &Datatype| mask & datatype.bit() != 0;
        let recognised = Datatype::ALL.into_iter().filter(is_recognised);
        Self {
            dataset,
            closure,
            dictionary,
            logic,
            pacer: Pacer::new(deadline),
            datatypes: recognised.filter_map(with_id).collect(),
            reads_temporal: mask & TEMPORAL_BIT != 0,
            names: names.filter(|(term, name)| term != name).collect(),
            equal_literals: closure.unmerged_literals(dictionary),
            occurrences: Occurrences::new(closure.facts()),
            lists: OnceCell::new(),
            typed_literals: OnceCell::new(),
            unknown_values: OnceCell::new(),
        }
    }

    pub fn is_owl(&self) -> bool {
        self.logic == Logic::Owl
    }

    /// Whether the term is the closure's, and not one that the search made.
    pub fn has(&self, term: TermId) -> bool {
        term.index() < self.dictionary.len()
    }

    /// Every term of the dictionary.
    pub fn terms(&self) -> impl DoubleEndedIterator<Item = TermId> + use<> {
        (0..self.dictionary.len() as u32).map(TermId)
    }

    pub fn name(&self, term: TermId) -> TermId {
        let representative = self.closure.equality().find(term);
        *self.names.get(&representative).unwrap_or(&representative)
    }

    /// The pattern in the closure's representatives; `None` if it has a term that the search made.
    fn stored(&self, pattern: Triple) -> Option<Fact> {
        let is_known = pattern.iter().all(|&term| term == ANY || self.has(term));
        is_known.then(|| Fact::graph(pattern.map(|term| self.closure.equality().find(term))))
    }

    pub fn contains(&self, triple: Triple) -> bool {
        self.stored(triple)
            .is_some_and(|fact| self.closure.facts().contains(fact))
    }

    /// About how many triples fit the pattern.
    pub fn estimate(&self, pattern: Triple) -> u64 {
        self.stored(pattern)
            .map_or(0, |fact| self.closure.facts().estimate(fact))
    }

    /// Appends the triples that fit the pattern.
    pub fn find(&self, pattern: Triple, found: &mut Vec<Triple>) {
        self.find_some(pattern, usize::MAX, found);
    }

    /// The triples that fit the pattern.
    pub fn matching(&self, pattern: Triple) -> Vec<Triple> {
        let mut found = Vec::new();
        self.find(pattern, &mut found);
        found
    }

    /// Appends at most `most` of the triples that fit the pattern.
    pub fn find_some(&self, pattern: Triple, most: usize, found: &mut Vec<Triple>) {
        let Some(fact) = self.stored(pattern) else {
            return;
        };
        let end = found.len().saturating_add(most);
        let _ = self.closure.facts().each(fact, &mut |triple| {
            found.push([0, 1, 2].map(|at| match pattern[at] {
                ANY => self.name(triple[at]),
                given => given,
            }));
            if found.len() < end {
                Continue(())
            } else {
                Break(())
            }
        });
    }

    pub fn classes_of(&self, term: TermId) -> Vec<TermId> {
        self.in_names(term, |stored| self.occurrences.classes_of(stored))
    }

    /// The predicates that have the term on that side of a triple, and perhaps others.
    pub fn predicates_at(&self, term: TermId, side: Side) -> Vec<TermId> {
        self.in_names(term, |stored| self.occurrences.predicates_at(stored, side))
    }

    /// Asks of a term's representative, and names the terms of the answer.
    fn in_names(&self, term: TermId, ask: impl FnOnce(TermId) -> Vec<TermId>) -> Vec<TermId> {
        if !self.has(term) {
            return Vec::new();
        }
        let found = ask(self.closure.equality().find(term));
        found.into_iter().map(|it| self.name(it)).collect()
    }

    /// The lists of axioms and expressions that have this member.
    pub fn lists_with(&self, member: TermId) -> Result<&[TermId], Limit> {
        let lists = match self.lists.get() {
            Some(lists) => lists,
            None => {
                let lists = self.lists_by_member()?;
                self.lists.get_or_init(|| lists)
            }
        };
        Ok(lists.get(&member).map_or(&[], Vec::as_slice))
    }

    fn lists_by_member(&self) -> Result<Map<TermId, Vec<TermId>>, Limit> {
        let owned = LIST_OWNERS.map(|owner| self.matching([ANY, owner, ANY]));
        let heads: BTreeSet<TermId> = owned.iter().flatten().map(|&[.., list]| list).collect();
        let mut by_member: Map<TermId, Vec<TermId>> = Map::default();
        for head in heads {
            let mut seen = Set::from_iter([head]);
            let mut cells = vec![head];
            while let Some(cell) = cells.pop() {
                self.pacer.step()?;
                for [.., member] in self.matching([cell, rdf::FIRST, ANY]) {
                    let lists = by_member.entry(member).or_default();
                    if lists.last() != Some(&head) {
                        lists.push(head);
                    }
                }
                let rests = self.matching([cell, rdf::REST, ANY]).into_iter();
                cells.extend(rests.map(|[.., rest]| rest).filter(|&it| seen.insert(it)));
            }
        }
        Ok(by_member)
    }

    /// Whether the closure was made with the built-in rule of this name.
    pub fn has_run(&self, name: &str) -> bool {
        let mut rules = self.closure.program().rules.iter();
        rules.any(|rule| !rule.is_users && rule.name == name)
    }

    /// The recognised datatype that the term names.
    pub fn datatype(&self, term: TermId) -> Option<Datatype> {
        if !vocab::contains(term) {
            return None;
        }
        let &(_, datatype) = self.datatypes.iter().find(|&&(id, _)| id == term)?;
        Some(datatype)
    }

    /// What a literal of the closure denotes.
    pub fn parse(&self, term: TermId) -> Option<Parsed> {
        if !self.has(term) {
            return None;
        }
        let literal = self.dictionary.literal(term)?;
        let is_recognised = match Datatype::from_iri(literal.datatype) {
            Some(datatype) => self.datatypes.iter().any(|&(_, known)| known == datatype),
            None => self.reads_temporal && literal.language.is_none(),
        };
        if !is_recognised {
            return Some(Parsed::Opaque);
        }
        Some(datatypes::parse_with_temporal(
            &literal.lexical,
            literal.datatype,
            literal.language,
        ))
    }

    /// The value of a well-typed literal of the closure.
    pub fn value(&self, term: TermId) -> Option<Value> {
        match self.parse(term)? {
            Parsed::Value(value) => Some(value),
            Parsed::IllTyped | Parsed::Opaque => None,
        }
    }

    pub fn is_ill_typed(&self, term: TermId) -> bool {
        matches!(self.parse(term), Some(Parsed::IllTyped))
    }

    /// Whether the term is a literal that is spelled with its datatype, as no string is.
    pub fn is_typed_literal(&self, term: TermId) -> bool {
        self.dictionary.kind(term) == TermKind::Literal
            && self.dictionary.spelling(term).ends_with('>')
    }

    /// The closure's name for a value, if it has a literal for it.
    pub fn literal_for(&self, value: &Value) -> Result<Option<TermId>, Limit> {
        // A string has one spelling, so the dictionary finds it.
        let plain = || {
            let literal = value.as_string().and(value.literal())?;
            self.dictionary.find(literal.as_ref().into())
        };
        let term = self.typed_literals()?.get(value).copied().or_else(plain);
        Ok(term.map(|term| self.name(term)))
    }

    fn typed_literals(&self) -> Result<&Map<Value, TermId>, Limit> {
        if let Some(known) = self.typed_literals.get() {
            return Ok(known);
        }
        let mut by_value = Map::default();
        for term in self.terms() {
            self.pacer.step()?;
            if self.is_typed_literal(term)
                && let Some(value) = self.value(term)
            {
                by_value.insert(value, term);
            }
        }
        Ok(self.typed_literals.get_or_init(|| by_value))
    }

    /// The members of recognised datatypes whose values are not known.
    pub fn unknown_values(&self) -> Result<&[TermId], Limit> {
        if self.logic == Logic::Simple {
            return Ok(&[]);
        } else if let Some(known) = self.unknown_values.get() {
            return Ok(known);
        }
        let mut seen = Set::default();
        let mut unknown = Vec::new();
        for &(datatype, _) in &self.datatypes {
            for [member, ..] in self.matching([ANY, rdf::TYPE, datatype]) {
                self.pacer.step()?;
                if seen.insert(member) && self.value(member).is_none() {
                    unknown.push(member);
                }
            }
        }
        Ok(self.unknown_values.get_or_init(|| unknown))
    }

    /// How many values of a finite datatype the closure's terms can take up, at most.
    pub fn most_values_taken(&self) -> Result<usize, Limit> {
        let typed = self.terms().filter(|&term| self.is_typed_literal(term));
        Ok(typed.count() + self.unknown_values()?.len())
    }
}
