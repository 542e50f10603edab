//! The ontology headers of a graph (Table 4 of the mapping).

use foldhash::HashSet;

use super::Reader;
use crate::direct::finding::{Restriction, Treatment};
use crate::direct::ontology::Reading;
use crate::graph::vocab::{self, owl, rdf};
use crate::graph::{TermId, Triple};

impl Reader<'_> {
    pub(super) fn check_headers(&mut self, reading: Reading<'_>) {
        let triples = self.graph.triples.iter().copied();
        let headers: Vec<Triple> = triples
            .filter(|triple| matches!(triple, &[_, rdf::TYPE, owl::ONTOLOGY]))
            .collect();
        for &header @ [ontology, _, _] in &headers {
            if self.has_reserved_name(ontology) {
                let message = "an ontology is named in a reserved namespace";
                self.report(Restriction::Header, Treatment::Kept, message, &[header]);
            }
        }
        // A conclusion is often a few triples on a command line, and needs no header.
        if let Reading::Premise { documents } = reading {
            self.count_headers(headers, documents);
        }
    }

    fn has_reserved_name(&self, ontology: TermId) -> bool {
        let versions = self.graph.objects(ontology, owl::VERSION_IRI);
        let names = [ontology].into_iter().chain(versions);
        names
            .filter_map(|name| self.printer.dictionary.iri(name))
            .any(vocab::is_reserved)
    }

    /// There must be a header, and at most one for each document or import.
    fn count_headers(&mut self, mut headers: Vec<Triple>, documents: usize) {
        let graph = self.graph;
        if headers.is_empty() {
            let message = "there is no ontology header; an anonymous one is assumed";
            self.report(Restriction::Header, Treatment::Repaired, message, &[]);
        }
        // An ontology that another only mentions, as its prior version for example, does not count.
        let mut cited = HashSet::default();
        for &[ontology, _, _] in &headers {
            for &[_, predicate, object] in &graph.triples[graph.find(&[ontology])] {
                if object != ontology && predicate != owl::IMPORTS {
                    cited.insert(object);
                }
            }
        }
        headers.retain(|[ontology, _, _]| !cited.contains(ontology));
        let is_import = |&&[_, predicate, _]: &&Triple| predicate == owl::IMPORTS;
        let imports = graph.triples.iter().filter(is_import).count();
        if headers.len() > documents.max(1 + imports) {
            let message = "a document has several ontology headers; they are read as one";
            self.report(Restriction::Header, Treatment::Repaired, message, &headers);
        }
    }
}
