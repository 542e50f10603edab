//! The triples that no axiom has taken, and the blank nodes that several have taken differently.

use foldhash::HashSet;

use super::classes::is_class_constructor;
use super::{Read, Reader, vocabulary};
use crate::Limit;
use crate::direct::finding::{Restriction, Treatment};
use crate::direct::ontology::{Purpose, Shape};
use crate::graph::vocab::{owl, rdf};
use crate::graph::{TermId, Triple};

impl Reader<'_> {
    /// Reads the expressions that no axiom uses, the outermost first, and sets aside what then
    /// remains.
    pub(super) fn read_leftovers(&mut self) -> Result<(), Limit> {
        let triples = self.graph.triples.iter();
        let mentioned: HashSet<TermId> = triples.map(|&[_, _, object]| object).collect();
        self.for_unclaimed(|reader, position| {
            if !mentioned.contains(&reader.subject(position)) {
                reader.try_unused(position, false);
            }
        })?;
        self.for_unclaimed(|reader, position| reader.try_unused(position, true))?;
        self.for_unclaimed(Self::set_aside_subject)
    }

    fn try_unused(&mut self, position: usize, is_mentioned: bool) {
        if self.is_blank(self.subject(position)) && self.is_structure(position) {
            self.try_to(position, |reader| {
                reader.unused_expression(position, is_mentioned)?;
                Ok(None)
            });
        }
    }

    /// Reads an expression or a list that no axiom uses. It says nothing, but it must still be well
    /// formed.
    fn unused_expression(&mut self, position: usize, is_mentioned: bool) -> Read<()> {
        let graph = self.graph;
        let [node, predicate, _] = graph.triples[position];
        let has_predicate = |test: fn(TermId) -> bool| {
            let about = &graph.triples[graph.find(&[node])];
            about.iter().any(|&[_, predicate, _]| test(predicate))
        };
        if graph.has(&[node, rdf::FIRST]) {
            // A list that an assertion points to is data that this reading cannot use.
            if !is_mentioned {
                self.list(node, Shape::OtherList)?;
                self.repair(position, "a list belongs to no axiom, and is ignored");
            }
        } else if graph.has(&[node, owl::INVERSE_OF]) {
            self.object_property(node)?;
        } else if !has_predicate(vocabulary::is_structural) {
            if predicate == rdf::TYPE {
                self.take(position, Purpose::Annotation)?;
                let message = "a blank node is declared but has no definition, and is ignored";
                self.repair(position, message);
            }
        } else if self.is_data_range(node) {
            self.data_range(node)?;
        } else if has_predicate(is_class_constructor) {
            self.class(node)?;
        }
        Ok(())
    }

    /// Sets aside all the unclaimed triples that have the subject of this one.
    fn set_aside_subject(&mut self, position: usize) {
        let about = self.graph.find(&[self.subject(position)]);
        let rest: Vec<usize> = about.filter(|&at| self.purposes[at].is_none()).collect();
        let reason = "these triples form no OWL 2 axiom or expression";
        self.set_aside(rest, Restriction::Structure, reason);
    }

    /// Reports each blank node that is part of expressions of two kinds. It is read as each where
    /// that stands.
    pub(super) fn report_mixed_nodes(&mut self) {
        let rows = self.graph.triples.iter().zip(&self.purposes);
        let parts: Vec<Triple> = rows
            .filter(|&(_, &purpose)| purpose == Some(Purpose::Expression))
            .map(|(&triple, _)| triple)
            .collect();
        for about in parts.chunk_by(|[a, ..], [b, ..]| a == b) {
            let mut forms = about.iter().copied().filter_map(vocabulary::form_of);
            if let Some(first) = forms.next()
                && forms.any(|other| other != first)
            {
                let message = "one blank node has the triples of two kinds of expression";
                self.report(Restriction::Structure, Treatment::Repaired, message, about);
            }
        }
    }
}
