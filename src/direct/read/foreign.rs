//! What a graph may hold that is no part of OWL 2: triple terms and SWRL rules.

use super::{Reader, TRIPLE_TERM};
use crate::Limit;
use crate::direct::finding::Restriction;
use crate::direct::ontology::Purpose;
use crate::direct::pace::Pace;
use crate::graph::vocab::rdf;
use crate::graph::{TermId, TermKind, Triple};

const SWRL: &str = "http://www.w3.org/2003/11/swrl#";

impl Reader<'_> {
    pub(super) fn set_aside_triple_terms(&mut self) -> Result<(), Limit> {
        let mut pace = Pace::default();
        for position in 0..self.graph.triples.len() {
            pace.step(self.deadline)?;
            if self.has_triple_term(position) {
                self.set_aside([position], Restriction::Structure, TRIPLE_TERM);
            }
        }
        Ok(())
    }

    /// Sets aside each SWRL rule, and whatever else is said in that vocabulary.
    pub(super) fn set_aside_rules(&mut self) -> Result<(), Limit> {
        let graph = self.graph;
        let dictionary = self.printer.dictionary;
        let named = |local: &str| dictionary.find_spelling(&format!("<{SWRL}{local}>"));
        let (rule, variable) = (named("Imp"), named("Variable"));
        let types_as =
            |[_, predicate, object]: Triple, class| predicate == rdf::TYPE && Some(object) == class;
        if !graph.triples.iter().any(|&triple| types_as(triple, rule)) {
            return Ok(());
        }
        let mut pace = Pace::default();
        for (position, &triple) in graph.triples.iter().enumerate() {
            pace.step(self.deadline)?;
            if types_as(triple, rule) {
                let about = graph.find(&[self.subject(position)]);
                let parts: Vec<usize> = about.filter(|&other| self.uses_swrl(other)).collect();
                let reason = "a SWRL rule is not part of OWL 2";
                self.set_aside(parts, Restriction::Structure, reason);
            } else if types_as(triple, variable) {
                self.purposes[position] = Some(Purpose::Unread);
            }
        }
        Ok(())
    }

    fn uses_swrl(&self, position: usize) -> bool {
        match self.graph.triples[position] {
            [_, rdf::TYPE, term] | [_, term, _] => self.is_swrl(term),
        }
    }

    pub(super) fn has_triple_term(&self, position: usize) -> bool {
        self.printer.dictionary.kind(self.object(position)) == TermKind::TripleTerm
    }

    pub(super) fn is_swrl(&self, term: TermId) -> bool {
        self.printer
            .dictionary
            .iri(term)
            .is_some_and(|iri| iri.starts_with(SWRL))
    }
}
