//! Which ontologies a source holds, and which it only mentions.
//!
//! `<x> a owl:Ontology` may be the header of the file, the header of an import that was merged into
//! it, or a remark about an ontology that is elsewhere. RDF does not mark which, so the rest of
//! what the file says has to tell.

use hashbrown::{HashMap, HashSet};
use rayon::prelude::*;

use crate::graph::vocab::{owl, rdf, rdfs};
use crate::graph::{Batch, TermId, Triple};
use crate::{Dataset, Import, ImportFate};

/// An ontology's IRI is written with and without a last `#`.
pub(super) fn bare(iri: &str) -> &str {
    iri.trim_end_matches('#')
}

/// What one source says about ontologies. All IRIs but those of the imports are [`bare`].
pub(super) struct Header {
    pub imports: Vec<String>,
    /// The ontology that the source most likely is.
    node: Option<TermId>,
    /// Its IRI and version IRIs.
    pub own: Vec<String>,
    /// Whether nothing suggests that it is another, or none.
    pub is_certain: bool,
    /// Those of every ontology that it describes, as a dump does that was merged with its imports.
    pub described: Vec<String>,
}

/// What a source says of one ontology.
#[derive(Default)]
struct Evidence {
    /// The ontology, then its versions.
    names: Vec<TermId>,
    has_imports_or_version: bool,
    /// It has a label, a comment or a link, as a citation may too.
    has_caption: bool,
    /// Anything else is said of it, beyond its types.
    has_details: bool,
    /// Another ontology imports it or compares itself with it. OWL 1 gives the type of each such.
    is_referred_to: bool,
    /// It is the object of some other statement, as of `rdfs:isDefinedBy`.
    is_cited: bool,
}

impl Evidence {
    fn is_described(&self) -> bool {
        self.has_imports_or_version || self.has_details || self.has_caption && !self.is_cited
    }

    /// The greater, the more it looks like the header of the file.
    fn rank(&self) -> [bool; 3] {
        [
            self.has_imports_or_version,
            self.is_described(),
            self.has_caption || !self.is_cited,
        ]
    }
}

impl Header {
    pub fn of(dataset: &Dataset, source: usize) -> Self {
        let statements = select(dataset, source, |&[_, predicate, object]| {
            [predicate, object] == [rdf::TYPE, owl::ONTOLOGY]
                || matches!(predicate, owl::IMPORTS | owl::VERSION_IRI)
        });
        let imported = statements
            .iter()
            .filter(|&&[_, predicate, _]| predicate == owl::IMPORTS)
            .map(|&[_, _, object]| object);
        let subjects = statements.iter().map(|&[subject, _, _]| subject);
        let ontologies = evidence(dataset, source, subjects);
        let candidates: Vec<&Evidence> = ontologies
            .iter()
            .filter(|ontology| !ontology.is_referred_to)
            .collect();
        // Of equals, the first in the file.
        let own = candidates
            .iter()
            .rev()
            .max_by_key(|ontology| ontology.rank());
        let names = |ontology: &Evidence| -> Vec<String> {
            ontology
                .names
                .iter()
                .filter_map(|&name| dataset.dictionary.iri(name))
                .map(|iri| bare(iri).into())
                .collect()
        };
        Self {
            imports: imported
                .filter_map(|term| dataset.dictionary.iri(term))
                .map(String::from)
                .collect(),
            node: own.map(|ontology| ontology.names[0]),
            own: own.map(|ontology| names(ontology)).unwrap_or_default(),
            is_certain: match candidates[..] {
                [only] => only.has_imports_or_version || !only.is_cited,
                _ => false,
            },
            described: ontologies
                .iter()
                .filter(|ontology| ontology.is_described())
                .flat_map(names)
                .collect(),
        }
    }
}

/// The ontology that the dataset as a whole is, and the index of its source: the first source which
/// no other imports, or in a circle of imports the first of all.
pub(crate) fn main_ontology(dataset: &Dataset) -> Option<(TermId, usize)> {
    let sources = 0..dataset.sources.len();
    let headers: Vec<Header> = sources.map(|source| Header::of(dataset, source)).collect();
    let imports = headers.iter().flat_map(|header| &header.imports);
    let imported: HashSet<&str> = imports.map(|iri| bare(iri)).collect();
    // A file that was read for an import need not have the name that it was imported by.
    let is_loaded = |import: &&Import| matches!(import.fate, ImportFate::Loaded(_));
    let loaded = dataset.imports.iter().filter(is_loaded).count();
    let inputs = &headers[..headers.len().saturating_sub(loaded)];
    let is_top =
        |(_, header): &(usize, &Header)| !header.own.iter().any(|iri| imported.contains(&**iri));
    let tops = inputs.iter().enumerate().filter(is_top);
    let mut candidates = tops.chain(headers.iter().enumerate());
    let found = candidates.find_map(|(source, header)| Some((header.node?, source)));
    found.or_else(|| {
        let mut typings = dataset.select(|triple| triple[1..] == [rdf::TYPE, owl::ONTOLOGY]);
        typings
            .next()
            .map(|([ontology, _, _], source)| (ontology, source))
    })
}

/// What the source says of each of these ontologies, once each and in their order.
fn evidence(
    dataset: &Dataset,
    source: usize,
    ontologies: impl Iterator<Item = TermId>,
) -> Vec<Evidence> {
    let mut all = Vec::new();
    let mut places = HashMap::new();
    for ontology in ontologies {
        places.entry(ontology).or_insert_with(|| {
            all.push(Evidence {
                names: vec![ontology],
                ..Evidence::default()
            });
            all.len() - 1
        });
    }
    if all.is_empty() {
        return all;
    }
    let is_about_one = |[s, _, o]: &Triple| places.contains_key(s) || places.contains_key(o);
    for [subject, predicate, object] in select(dataset, source, is_about_one) {
        if let Some(&place) = places.get(&subject) {
            let ontology = &mut all[place];
            match predicate {
                rdf::TYPE => {}
                owl::IMPORTS | owl::VERSION_IRI => ontology.has_imports_or_version = true,
                rdfs::LABEL | rdfs::COMMENT | rdfs::SEE_ALSO | rdfs::IS_DEFINED_BY => {
                    ontology.has_caption = true
                }
                _ => ontology.has_details = true,
            }
            if predicate == owl::VERSION_IRI {
                ontology.names.push(object);
            }
        }
        if subject != object
            && let Some(&place) = places.get(&object)
        {
            match predicate {
                owl::IMPORTS
                | owl::PRIOR_VERSION
                | owl::BACKWARD_COMPATIBLE_WITH
                | owl::INCOMPATIBLE_WITH => {
                    all[place].is_referred_to = true;
                }
                _ => all[place].is_cited = true,
            }
        }
    }
    all
}

/// The triples of a source that pass a test, in order.
fn select(dataset: &Dataset, source: usize, test: impl Fn(&Triple) -> bool + Sync) -> Vec<Triple> {
    let batches = dataset.batches.as_slice();
    let [start, end] =
        [source, source + 1].map(|source| batches.partition_point(|batch| batch.source < source));
    let select = |batch: &Batch| -> Vec<Triple> { batch.triples.iter().filter(&test).collect() };
    match &batches[start..end] {
        [batch] => select(batch),
        batches => batches
            .par_iter()
            .flat_map_iter(|batch| select(batch))
            .collect(),
    }
}
