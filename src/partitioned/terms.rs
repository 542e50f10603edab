//! The terms and the facts that one task knows, and which partition owns each term.
//!
//! Ids belong to a task, so an owner is found from a hash of the spelling. A literal hashes by its
//! value, and a name of a global class of equal terms as that class.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::num::NonZeroU32;
use std::ops::ControlFlow;
use std::sync::Arc;

use foldhash::HashMap;

use super::global::Global;
use crate::datatypes::{self, Parsed};
use crate::engine::{Closure, Facts, Relation};
use crate::graph::{Dictionary, TermId, TermKind};
use crate::rules::Fact;

/// The same in every process that runs this build, on any 64-bit machine of one byte order.
pub(super) fn hash_of(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// The spellings of a value have the same.
pub(super) fn hash_of_name(term: TermId, dictionary: &Dictionary) -> u64 {
    let literal = dictionary.literal(term);
    match literal.map(|it| datatypes::parse_with_temporal(&it.lexical, it.datatype, it.language)) {
        Some(Parsed::Value(value)) => hash_of(value),
        _ => hash_of(dictionary.bytes(term)),
    }
}

pub(super) fn partition_of(hash: u64, partitions: NonZeroU32) -> u32 {
    (hash % u64::from(partitions.get())) as u32
}

/// The global dictionary and closure, and what a task adds to them.
pub(super) struct Terms<'a> {
    pub global: &'a Global,
    pub dictionary: Dictionary,
    pub closure: Closure,
    partitions: NonZeroU32,
    /// By id.
    hashes: Vec<u64>,
    /// The representative of each name that has been replaced in all partitions.
    pub aliases: HashMap<TermId, TermId>,
}

impl<'a> Terms<'a> {
    /// The dictionary extends the global one.
    pub fn new(global: &'a Global, dictionary: Dictionary, partitions: NonZeroU32) -> Self {
        let mut terms = Self {
            global,
            dictionary,
            closure: global.closure.clone(),
            partitions,
            hashes: global.hashes.clone(),
            aliases: HashMap::default(),
        };
        terms.catch_up();
        terms
    }

    /// Takes in the terms that the dictionary has gained.
    pub fn catch_up(&mut self) {
        self.closure.catch_up(&self.dictionary);
        let new = (self.hashes.len() as u32..self.dictionary.len() as u32).map(TermId);
        let hashes = new.map(|term| hash_of_name(term, &self.dictionary));
        self.hashes.extend(hashes);
    }

    pub fn facts(&self) -> &Facts {
        self.closure.facts()
    }

    pub fn is_literal(&self, term: TermId) -> bool {
        self.dictionary.kind(term) == TermKind::Literal
    }

    /// The representative. A marker stays as it is.
    pub fn find(&self, term: TermId) -> TermId {
        let term = self.aliases.get(&term).copied().unwrap_or(term);
        self.closure.equality().find(term)
    }

    /// The first spelling of a literal's value, and any other term as it is.
    pub fn name(&self, term: TermId) -> TermId {
        match self.is_literal(term) {
            true => self.closure.equality().first_spelling(term),
            false => term,
        }
    }

    pub fn canonical(&self, fact: Fact) -> Fact {
        Fact {
            triple: fact.triple.map(|term| self.find(term)),
            ..fact
        }
    }

    /// Sorted and distinct.
    pub fn all_canonical(&self, mut facts: Vec<Fact>) -> Vec<Fact> {
        for fact in &mut facts {
            *fact = self.canonical(*fact);
        }
        facts.sort_unstable();
        facts.dedup();
        facts
    }

    /// Of this one name.
    pub fn name_hash(&self, term: TermId) -> u64 {
        self.hashes.get(term.index()).copied().unwrap_or(0)
    }

    /// Of a representative.
    pub fn hash(&self, term: TermId) -> u64 {
        let of_class = self.global.class_hashes.get(&term).copied();
        of_class.unwrap_or_else(|| self.name_hash(term))
    }

    pub fn fact_hash(&self, fact: Fact) -> u64 {
        hash_of((fact.layer, fact.triple.map(|term| self.hash(term))))
    }

    pub fn partition(&self, hash: u64) -> u32 {
        partition_of(hash, self.partitions)
    }

    pub fn owner(&self, representative: TermId) -> u32 {
        self.partition(self.hash(representative))
    }

    /// Where what is known of this one name is kept, whichever class it is in.
    pub fn name_owner(&self, term: TermId) -> u32 {
        self.partition(self.name_hash(term))
    }

    /// Visits the facts that match a pattern, and that not every partition has.
    pub fn each_local(&self, pattern: Fact, mut visit: impl FnMut(Fact)) {
        let (layer, [subject, predicate, object]) = (pattern.layer, pattern.triple);
        let everywhere = self.global.closure.facts();
        let mut visit = |triple| {
            let fact = Fact { layer, triple };
            if !everywhere.contains(fact) {
                visit(fact);
            }
        };
        let is_whole = predicate != TermId::NONE && [subject, object] == [TermId::NONE; 2];
        match is_whole.then(|| self.facts().relation(layer, predicate)) {
            // Most of a large schema is still in the runs that it came in.
            Some(relation @ Relation::Pairs(..)) => {
                let shared = everywhere.runs(relation);
                let runs = self.facts().runs(relation).iter();
                let own = runs.filter(|run| !shared.iter().any(|it| Arc::ptr_eq(it, run)));
                for pair in own.flat_map(|run| run.distinct()) {
                    visit([pair.first(), predicate, pair.second()]);
                }
            }
            _ => each(self.facts(), pattern, |fact| visit(fact.triple)),
        }
    }
}

/// Visits all the facts that match a pattern.
pub(super) fn each(facts: &Facts, pattern: Fact, mut visit: impl FnMut(Fact)) {
    let _ = facts.each(pattern, &mut |triple| {
        visit(Fact { triple, ..pattern });
        ControlFlow::Continue(())
    });
}
