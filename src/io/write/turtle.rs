//! Turtle and TriG output.

use super::grouped::{Group, Layout, Placed};
use crate::graph::{Dictionary, TermId, vocab};
use crate::io::Prefixes;

pub(super) struct Turtle<'a> {
    dictionary: &'a Dictionary,
    prefixes: Prefixes,
}

impl<'a> Turtle<'a> {
    pub fn new(dictionary: &'a Dictionary, prefixes: Prefixes) -> Self {
        Self {
            dictionary,
            prefixes,
        }
    }

    fn term(&self, term: TermId, after: &str, out: &mut String) {
        self.prefixes.push_term(self.dictionary.spelling(term), out);
        out.push_str(after);
    }
}

impl Layout for Turtle<'_> {
    fn header(&self) -> String {
        self.prefixes
            .sorted()
            .into_iter()
            .flat_map(|(name, iri)| ["@prefix ", name, ": <", iri, "> .\n"])
            .collect()
    }

    fn statement(&self, statement: Placed, out: &mut String) -> Result<(), String> {
        let Placed {
            triple: [subject, predicate, object],
            graph,
            begins,
            ends,
        } = statement;
        let indent = if graph.is_some() { "    " } else { "" };
        if begins >= Group::Subject {
            out.push('\n');
            if let Some(graph) = graph.filter(|_| begins >= Group::Graph) {
                self.term(graph, " {\n", out);
            }
            out.push_str(indent);
            self.term(subject, " ", out);
        } else if begins == Group::Predicate {
            out.extend([indent, "    "]);
        }
        match predicate {
            _ if begins == Group::Object => {}
            vocab::rdf::TYPE => out.push_str("a "),
            _ => self.term(predicate, " ", out),
        }
        let after = match ends {
            Group::Object => ", ",
            Group::Predicate => " ;\n",
            Group::Graph | Group::Document if graph.is_some() => " .\n}\n",
            _ => " .\n",
        };
        self.term(object, after, out);
        Ok(())
    }

    fn footer(&self) -> &'static str {
        ""
    }
}
