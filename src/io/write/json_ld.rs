//! JSON-LD output: flattened, with the prefixes as its context.

use hashbrown::HashSet;

use super::grouped::{Group, Layout, Placed, Statement};
use crate::graph::{Dictionary, TermId, TermKind, vocab};
use crate::io::Prefixes;

pub(super) struct JsonLd<'a> {
    dictionary: &'a Dictionary,
    prefixes: Prefixes,
    /// Whether every `rdf:type` has a node as its object, as `@type` demands.
    types_are_nodes: bool,
}

impl<'a> JsonLd<'a> {
    pub fn new(
        dictionary: &'a Dictionary,
        mut prefixes: Prefixes,
        statements: &[Statement],
    ) -> Self {
        // With `geo` as a prefix, the IRI `geo:48,2` would be read back as a compact one.
        let terms = (0..dictionary.len() as u32).map(TermId);
        let iris = terms.filter_map(|term| {
            dictionary
                .iri(term)
                .or_else(|| Some(dictionary.literal(term)?.datatype))
        });
        let namespaces: Vec<String> = prefixes
            .sorted()
            .into_iter()
            .map(|(_, iri)| iri.clone())
            .collect();
        let schemes: HashSet<&str> = iris
            .chain(namespaces.iter().map(String::as_str))
            .filter_map(|iri| Some(iri.split_once(':')?.0))
            .collect();
        // A simple term serves as a prefix only if its IRI ends with a delimiter.
        prefixes.retain(|name, iri| {
            !name.is_empty() && !schemes.contains(name) && iri.ends_with(['/', '#', ':', '?'])
        });
        let types_are_nodes = statements.iter().all(|statement| {
            let [_, predicate, object] = statement.triple;
            predicate != vocab::rdf::TYPE || dictionary.literal(object).is_none()
        });
        Self {
            dictionary,
            prefixes,
            types_are_nodes,
        }
    }

    /// IRIs and labels hold nothing that JSON must escape.
    fn iri(&self, iri: &str, out: &mut String) {
        let is_suffix = |local: &str| !local.is_empty() && !local.starts_with("//");
        match self.prefixes.split(iri, is_suffix) {
            Some((name, local)) => out.extend(["\"", name, ":", local, "\""]),
            None => out.extend(["\"", iri, "\""]),
        }
    }

    fn node(&self, term: TermId, out: &mut String) {
        let label = || self.dictionary.spelling(term);
        self.iri(self.dictionary.iri(term).unwrap_or_else(label), out);
    }

    /// Opens an object and gives its `@id`.
    fn open(&self, before: &str, term: TermId, out: &mut String) {
        out.extend([before, "{\"@id\": "]);
        self.node(term, out);
    }

    fn value(&self, term: TermId, out: &mut String) {
        let Some(literal) = self.dictionary.literal(term) else {
            self.open("", term, out);
            return out.push('}');
        };
        // The escapes of a canonical N-Triples string are all JSON's too.
        let spelling = self.dictionary.spelling(term);
        let (quoted, suffix) = spelling.split_at(spelling.rfind('"').map_or(0, |at| at + 1));
        if suffix.is_empty() {
            return out.push_str(quoted);
        }
        out.extend(["{\"@value\": ", quoted]);
        if let Some(tag) = literal.language {
            out.extend([", \"@language\": \"", tag, "\""]);
        } else if let Some((tag, direction)) = literal.directed {
            out.extend([", \"@language\": \"", tag, "\""]);
            out.extend([", \"@direction\": \"", direction, "\""]);
        } else {
            out.push_str(", \"@type\": ");
            self.iri(literal.datatype, out);
        }
        out.push('}');
    }
}

impl Layout for JsonLd<'_> {
    fn header(&self) -> String {
        let entries: Vec<String> = self
            .prefixes
            .sorted()
            .into_iter()
            .map(|(name, iri)| format!("\n    \"{name}\": \"{iri}\""))
            .collect();
        format!(
            "{{\n  \"@context\": {{{}\n  }},\n  \"@graph\": [\n",
            entries.join(",")
        )
    }

    fn statement(&self, statement: Placed, out: &mut String) -> Result<(), String> {
        let Placed {
            triple: [subject, predicate, object],
            graph,
            begins,
            ends,
        } = statement;
        if self.dictionary.kind(object) == TermKind::TripleTerm {
            return Err(format!(
                "the triple term {}",
                self.prefixes.show(self.dictionary, object)
            ));
        }
        let is_type = predicate == vocab::rdf::TYPE && self.types_are_nodes;
        let indent = if graph.is_some() { "      " } else { "    " };
        if let Some(graph) = graph.filter(|_| begins >= Group::Graph) {
            self.open("    ", graph, out);
            out.push_str(", \"@graph\": [\n");
        }
        if begins >= Group::Subject {
            self.open(indent, subject, out);
        }
        if begins >= Group::Predicate {
            out.extend([",\n", indent, "  "]);
            if is_type {
                out.push_str("\"@type\"")
            } else {
                self.node(predicate, out)
            }
            out.push_str(": [");
        }
        if is_type {
            self.node(object, out)
        } else {
            self.value(object, out)
        }
        out.push_str(if ends == Group::Object { ", " } else { "]" });
        if ends >= Group::Subject {
            out.push('}');
            if ends >= Group::Graph && graph.is_some() {
                out.push_str("\n    ]}");
            }
            out.push_str(if ends == Group::Document { "\n" } else { ",\n" });
        }
        Ok(())
    }

    fn footer(&self) -> &'static str {
        "  ]\n}\n"
    }
}
