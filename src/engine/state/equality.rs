//! Classes of equal terms, each with one representative that stands for it in every stored fact.
//!
//! The terms of a class are its *names*. A data value counts as one name, its first spelling; its
//! other spellings hang on that one. Every name points straight at its representative, so a
//! look-up takes two steps at most and never writes.

use roaring::RoaringBitmap;

use crate::engine::Map;
use crate::graph::TermId;
use crate::rules::Fact;

#[derive(Clone, Default)]
pub(crate) struct Equality {
    /// Empty until the first merge; a term past its end is alone.
    nodes: Vec<Node>,
    /// The literal of each class that has one and is represented by another term.
    literals: Map<TermId, TermId>,
    /// Every spelling of each data value that has several.
    respelled: RoaringBitmap,
    /// The further spellings of each first one.
    later_spellings: Map<TermId, Vec<TermId>>,
}

#[derive(Clone, Copy)]
struct Node {
    /// The representative; for a later spelling of a data value, the first spelling.
    parent: TermId,
    /// The names of a class form a ring. Later spellings are in none.
    next: TermId,
    /// Meaningful at a representative.
    size: u32,
}

impl Equality {
    /// The term's representative.
    #[inline]
    pub fn find(&self, term: TermId) -> TermId {
        match self.nodes.get(term.index()) {
            Some(node) if node.parent != term => self.nodes[node.parent.index()].parent,
            _ => term,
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
        self.nodes
            .get(representative.index())
            .map_or(1, |node| node.size)
    }

    /// The names of a representative's class, itself first. A data value counts as one name.
    #[inline]
    pub fn names(&self, representative: TermId) -> impl Iterator<Item = TermId> + Clone + '_ {
        std::iter::successors(Some(representative), move |name| {
            let next = self.nodes.get(name.index())?.next;
            (next != representative).then_some(next)
        })
    }

    /// The names of a representative's class, and every further spelling of its data value.
    pub fn spellings(&self, representative: TermId) -> impl Iterator<Item = TermId> + Clone + '_ {
        let literal = self.literal_or_self(representative);
        let later = self.later_spellings.get(&literal).into_iter().flatten();
        self.names(representative).chain(later.copied())
    }

    /// The representatives of the classes that have several names.
    pub fn merged(&self) -> impl Iterator<Item = TermId> + '_ {
        let nodes = (0..).map(TermId).zip(&self.nodes);
        nodes
            .filter(|(term, node)| node.parent == *term && node.size > 1)
            .map(|(term, _)| term)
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

    /// Sees to it that the term has a node.
    fn grow_to(&mut self, term: TermId) {
        let known = self.nodes.len() as u32;
        self.nodes.extend((known..=term.0).map(|id| Node {
            parent: TermId(id),
            next: TermId(id),
            size: 1,
        }));
    }

    /// Makes `spelling`, which is alone, stand for the same data value as `first`.
    pub(in crate::engine) fn add_spelling(&mut self, first: TermId, spelling: TermId) {
        self.grow_to(first.max(spelling));
        self.nodes[spelling.index()].parent = first;
        self.respelled.extend([first.0, spelling.0]);
        self.later_spellings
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
        self.grow_to(winner.max(loser));
        let mut name = loser;
        for _ in 0..self.size(loser) {
            self.nodes[name.index()].parent = winner;
            name = self.nodes[name.index()].next;
        }
        // Swapping the successors of one node of each ring makes one ring of the two.
        let Node { next, size, .. } = self.nodes[loser.index()];
        self.nodes[loser.index()].next = self.nodes[winner.index()].next;
        self.nodes[winner.index()].next = next;
        self.nodes[winner.index()].size += size;
        if let Some(literal) = losers_literal {
            self.literals.remove(&loser);
            self.literals.insert(winner, literal);
        }
    }
}
