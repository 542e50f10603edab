//! Classes of equal terms, each with one representative that stands for it in every stored fact.
//!
//! The terms of a class are its *names*. A data value counts as one name, its first spelling; its
//! other spellings hang on that one. Every name points straight at its representative, so a
//! look-up takes two steps at most and never writes. Classes are merged two at a time, or as a whole
//! [`Partition`].

use std::sync::Arc;

use roaring::RoaringBitmap;

use super::nodes::{Node, Nodes};
use super::partition::Partition;
use crate::engine::Map;
use crate::graph::{Dictionary, TermId};
use crate::rules::Fact;

/// A clone shares nearly all of its storage.
#[derive(Clone, Default)]
pub(crate) struct Equality {
    nodes: Nodes,
    /// The literal of each class that has one and is represented by another term.
    literals: Map<TermId, TermId>,
    /// Every spelling of each data value that has several.
    respelled: RoaringBitmap,
    /// The further spellings of each first one.
    later_spellings: Arc<Map<TermId, Vec<TermId>>>,
}

impl Equality {
    /// The term's representative.
    #[inline]
    pub fn find(&self, term: TermId) -> TermId {
        match self.nodes.get(term).parent {
            parent if parent == term => term,
            parent => self.nodes.get(parent).parent,
        }
    }

    /// The fact in representatives.
    #[inline]
    pub fn canonical_fact(&self, fact: Fact) -> Fact {
        Fact {
            triple: fact.triple.map(|term| self.find(term)),
            ..fact
        }
    }

    /// How many names a representative's class has.
    #[inline]
    pub fn size(&self, representative: TermId) -> u32 {
        self.nodes.get(representative).size
    }

    /// The names of a representative's class, itself first. A data value counts as one name.
    #[inline]
    pub fn names(&self, representative: TermId) -> impl Iterator<Item = TermId> + Clone + '_ {
        std::iter::successors(Some(representative), move |name| {
            let next = self.nodes.get(*name).next;
            (next != representative).then_some(next)
        })
    }

    /// The names of a representative's class, and every further spelling of its data value.
    pub fn spellings(&self, representative: TermId) -> impl Iterator<Item = TermId> + Clone + '_ {
        let literal = self.literal_or_self(representative);
        self.names(representative)
            .chain(self.spellings_of_value(literal).skip(1))
    }

    /// The first spelling of a data value, and then the others.
    pub fn spellings_of_value(&self, first: TermId) -> impl Iterator<Item = TermId> + Clone + '_ {
        let later = self.later_spellings.get(&first).into_iter().flatten();
        std::iter::once(first).chain(later.copied())
    }

    /// Of a data value that is given by its first. Any other name is its own.
    pub fn least_spelling(&self, first: TermId, dictionary: &Dictionary) -> TermId {
        let spellings = self.spellings_of_value(first);
        spellings
            .min_by_key(|&it| dictionary.bytes(it))
            .unwrap_or(first)
    }

    /// The representatives of the classes that have several names.
    pub fn merged(&self) -> impl Iterator<Item = TermId> + '_ {
        self.nodes
            .iter()
            .filter(|(term, node)| node.parent == *term && node.size > 1)
            .map(|(term, _)| term)
    }

    /// The representatives of the classes that have more names than this, which is not 0. It looks
    /// on all threads.
    pub fn larger_than(&self, size: u32) -> RoaringBitmap {
        self.nodes
            .filter(|term, node| node.parent == term && node.size > size)
    }

    /// How many names the largest class has.
    pub fn greatest_size(&self) -> u32 {
        self.nodes.greatest_size()
    }

    /// Whether the term is all of its class.
    #[inline]
    pub(in crate::engine) fn is_alone(&self, term: TermId) -> bool {
        let node = self.nodes.get(term);
        node.parent == term && node.size == 1
    }

    /// The name under which to read a representative's data value: the class's literal, if it has
    /// one.
    pub fn literal_or_self(&self, representative: TermId) -> TermId {
        if self.literals.is_empty() {
            return representative;
        }
        self.literals
            .get(&representative)
            .copied()
            .unwrap_or(representative)
    }

    /// The classes that have a literal and are represented by another term: representative and
    /// literal.
    pub(in crate::engine) fn hidden_literals(&self) -> impl Iterator<Item = (TermId, TermId)> + '_ {
        self.literals
            .iter()
            .map(|(&representative, &literal)| (representative, literal))
    }

    /// Every spelling of each data value that has several.
    pub fn respelled(&self) -> &RoaringBitmap {
        &self.respelled
    }

    /// The spelling of a literal's value that counts as a name.
    pub fn first_spelling(&self, literal: TermId) -> TermId {
        self.literal_or_self(self.find(literal))
    }

    /// Makes `spelling`, which is alone, stand for the same data value as `first`.
    pub(in crate::engine) fn add_spelling(&mut self, first: TermId, spelling: TermId) {
        self.nodes.get_mut(spelling).parent = first;
        self.respelled.extend([first.0, spelling.0]);
        Arc::make_mut(&mut self.later_spellings)
            .entry(first)
            .or_default()
            .push(spelling);
    }

    /// Joins the classes of two representatives. It costs the loser's size, so the larger class
    /// should win.
    pub(in crate::engine) fn merge(
        &mut self,
        winner: TermId,
        loser: TermId,
        losers_literal: Option<TermId>,
    ) {
        // Swapping the successors of one node of each ring makes one ring of the two.
        let Node { next, size, .. } = self.nodes.get(loser);
        let of_winner = self.nodes.get_mut(winner);
        of_winner.size += size;
        let after_winner = std::mem::replace(&mut of_winner.next, next);
        let mut name = next;
        while name != loser {
            let node = self.nodes.get_mut(name);
            node.parent = winner;
            name = node.next;
        }
        let of_loser = self.nodes.get_mut(loser);
        of_loser.parent = winner;
        of_loser.next = after_winner;
        if let Some(literal) = losers_literal {
            self.literals.remove(&loser);
            self.literals.insert(winner, literal);
        }
    }

    /// Makes the classes of a partition. Their terms must be alone, and no literals.
    pub(in crate::engine) fn merge_all(&mut self, partition: &Partition) {
        (self.nodes).set_all(partition.term_count(), |term| partition.node(term));
    }

    /// Leaves each name of a class alone, and returns them. A value keeps its spellings.
    pub(in crate::engine) fn split(&mut self, representative: TermId) -> RoaringBitmap {
        let names: RoaringBitmap = self.names(representative).map(|name| name.0).collect();
        for name in names.iter().map(TermId) {
            *self.nodes.get_mut(name) = Node::alone(name);
        }
        self.literals.remove(&representative);
        names
    }
}
