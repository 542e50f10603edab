//! The triples being read, sorted so that those about one node lie together.

use std::ops::Range;

use crate::graph::vocab::rdf;
use crate::graph::{TermId, Triple};

pub(super) struct Graph {
    pub triples: Vec<Triple>,
}

impl Graph {
    pub fn new(mut triples: Vec<Triple>) -> Self {
        triples.sort_unstable();
        triples.dedup();
        Self { triples }
    }

    /// The positions of the triples that begin with these terms.
    pub fn find(&self, prefix: &[TermId]) -> Range<usize> {
        let start = self
            .triples
            .partition_point(|triple| &triple[..prefix.len()] < prefix);
        let length = self.triples[start..].partition_point(|triple| triple.starts_with(prefix));
        start..start + length
    }

    pub fn has(&self, prefix: &[TermId]) -> bool {
        !self.find(prefix).is_empty()
    }

    pub fn has_type(&self, node: TermId, types: &[TermId]) -> bool {
        types
            .iter()
            .any(|&class| self.has(&[node, rdf::TYPE, class]))
    }

    pub fn objects(&self, subject: TermId, predicate: TermId) -> impl Iterator<Item = TermId> + '_ {
        self.triples[self.find(&[subject, predicate])]
            .iter()
            .map(|triple| triple[2])
    }

    /// The members of a list, as far as it goes. A cyclic list ends after as many members as there
    /// are triples.
    pub fn members(&self, head: TermId) -> impl Iterator<Item = TermId> + '_ {
        std::iter::successors(Some(head), |&cell| self.objects(cell, rdf::REST).next())
            .take(self.triples.len())
            .filter_map(|cell| self.objects(cell, rdf::FIRST).next())
    }
}
