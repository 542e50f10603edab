//! The IRIs of ids (section 5.9 of the specification), and what is known of each relation before it
//! is used.

use foldhash::HashMap;
use oxrdf::NamedNode;

use super::clauses::{Frame, FrameKind, first_word, unescaped, words};
use crate::io::read::structural::form::Names;
use crate::io::read::validation::repair;

pub(super) const OBO: &str = "http://purl.obolibrary.org/obo/";
pub(super) const OBO_IN_OWL: &str = "http://www.geneontology.org/formats/oboInOwl#";

#[derive(Clone, Default)]
pub(super) struct Relation {
    /// The IRI that a bare id such as `part_of` is a shorthand for.
    pub stands_for: Option<NamedNode>,
    pub is_annotation: bool,
    /// Whether it holds between classes, and so has the class itself as its value.
    pub is_class_level: bool,
}

pub(super) struct Ids {
    pub names: Names,
    /// The namespace of the ids that have no prefix.
    own: String,
    /// Each by its id, and by the id that it is a shorthand for.
    relations: HashMap<String, Relation>,
}

impl Ids {
    pub fn new(header: &Frame<'_>, frames: &[Frame<'_>], mut names: Names) -> Self {
        names.declare("obo", OBO);
        names.declare("oboInOwl", OBO_IN_OWL);
        for clause in header.all("idspace") {
            if let [prefix, iri, ..] = words(clause.value())[..] {
                names.declare(prefix, iri);
            }
        }
        let own = match header.value("ontology").unwrap_or("TEMP") {
            iri if iri.contains(':') => format!("{}#", iri.trim_end_matches('#')),
            name => format!("{OBO}{name}#"),
        };
        let mut ids = Self {
            names,
            own,
            relations: HashMap::default(),
        };
        for frame in frames
            .iter()
            .filter(|frame| frame.kind == Some(FrameKind::Typedef))
        {
            let Some(id) = frame.id() else { continue };
            let full_id = full_id(frame).filter(|_| !id.contains(':'));
            let is = |tag| frame.value(tag) == Some("true");
            let relation = Relation {
                stands_for: full_id.map(|id| ids.iri(id)),
                is_annotation: is("is_metadata_tag"),
                is_class_level: is("is_class_level"),
            };
            for id in [id].into_iter().chain(full_id) {
                ids.relations.insert(id.to_owned(), relation.clone());
            }
        }
        ids
    }

    pub fn relation(&self, id: &str) -> Relation {
        self.relations.get(id).cloned().unwrap_or_default()
    }

    /// An id may hold what an IRI may not, which is then percent-encoded.
    pub fn iri(&self, id: &str) -> NamedNode {
        let id = unescaped(id);
        let iri = match id.split_once(':') {
            Some((scheme, rest)) if rest.starts_with("//") || scheme == "urn" => id,
            Some((prefix, local)) if let Some(namespace) = self.names.namespace(prefix) => {
                format!("{namespace}{local}")
            }
            Some((prefix, local)) if local.contains('_') => format!("{OBO}{prefix}_#{local}"),
            Some((prefix, local)) => format!("{OBO}{prefix}_{local}"),
            None => format!("{}{id}", self.own),
        };
        repair::best_iri(iri)
    }
}

/// The cross-reference that names a relation. One to BFO or RO is preferred.
fn full_id<'a>(frame: &Frame<'a>) -> Option<&'a str> {
    let references = || {
        frame
            .all("xref")
            .map(|clause| first_word(clause.value()))
            .map(|(id, _)| id)
            .filter(|id| id.contains(':'))
    };
    references()
        .find(|id| id.starts_with("BFO:") || id.starts_with("RO:"))
        .or_else(|| references().next())
}
