//! An ontology and its imports as one document that other OWL tools can load.

use foldhash::{HashMap, HashSet};

use crate::direct::model::{Axiom, EntityKind};
use crate::direct::ontology::{Ontology, Purpose};
use crate::direct::read::Kinds;
use crate::graph::vocab::{self, owl, rdf};
use crate::graph::{Dictionary, TermId, TermKind, Triple};
use crate::io::main_ontology;
use crate::{Dataset, ImportFate, Limit};

/// An ontology and its imports under one header.
pub(super) struct Merged {
    pub triples: Vec<Triple>,
    /// The header that was chosen, if the main document has others that it may have meant.
    pub chosen_among_several: Option<TermId>,
}

/// The header is that of the main document, or a new anonymous one. It names the imports that were
/// not loaded, whoever named them. What the main document says of other ontologies stays.
pub(super) fn merge_headers(
    dataset: &Dataset,
    read: &Ontology,
    dictionary: &mut Dictionary,
) -> Result<Merged, Limit> {
    let (main, main_source) = match main_ontology(dataset) {
        Some(found) => found,
        None => (dictionary.fresh_blank()?, 0),
    };
    let loaded: HashSet<&str> = (dataset.imports.iter())
        .filter(|import| import.fate != ImportFate::Missing)
        .map(|import| import.iri.trim_end_matches('#'))
        .collect();
    let is_loaded = |ontology| {
        let iri = dataset.dictionary.iri(ontology);
        iri.is_some_and(|iri| loaded.contains(iri.trim_end_matches('#')))
    };
    let foreign = foreign_nodes(read, main, &dataset.dictionary);
    let of_foreign = dataset.select(|[subject, _, _]| foreign.contains(&subject));
    let of_foreign = of_foreign.filter(|&(_, source)| source == main_source);
    let remarks: HashSet<Triple> = of_foreign.map(|(triple, _)| triple).collect();
    let mut triples = vec![[main, rdf::TYPE, owl::ONTOLOGY]];
    for &(triple, purpose) in &read.triples {
        match (triple, purpose) {
            ([_, owl::IMPORTS, ontology], Purpose::Header) if is_loaded(ontology) => {}
            ([_, owl::IMPORTS, ontology], Purpose::Header) => {
                triples.push([main, owl::IMPORTS, ontology]);
            }
            ([subject, _, _], Purpose::Header) if subject != main => {}
            ([subject, _, _], Purpose::Annotation)
                if foreign.contains(&subject) && !remarks.contains(&triple) => {}
            _ => triples.push(triple),
        }
    }
    let is_other_header = |&([subject, predicate, object], source): &(Triple, usize)| {
        source == main_source
            && subject != main
            && !is_loaded(subject)
            && [predicate, object] == [rdf::TYPE, owl::ONTOLOGY]
    };
    let mut typings = dataset.select(|[.., object]| object == owl::ONTOLOGY);
    Ok(Merged {
        triples,
        chosen_among_several: typings.any(|it| is_other_header(&it)).then_some(main),
    })
}

/// The nodes whose annotations belong to other headers: those ontologies, unless they are also
/// entities, and the blank nodes that only serve to annotate them.
fn foreign_nodes(read: &Ontology, main: TermId, dictionary: &Dictionary) -> HashSet<TermId> {
    let headers = read.triples_for(Purpose::Header);
    let mut pending: Vec<TermId> = headers
        .map(|[ontology, _, _]| ontology)
        .filter(|&ontology| ontology != main && read.typing.declared(ontology).is_empty())
        .collect();
    if pending.is_empty() {
        return HashSet::default();
    }
    let is_blank = |term| dictionary.kind(term) == TermKind::Blank;
    let mut uses: HashMap<TermId, usize> = HashMap::default();
    for &([_, predicate, object], _) in &read.triples {
        if is_blank(object) && !matches!(predicate, owl::ANNOTATED_SOURCE | owl::ANNOTATED_TARGET) {
            *uses.entry(object).or_default() += 1;
        }
    }
    let mut serving: HashMap<TermId, Vec<TermId>> = HashMap::default();
    for [subject, predicate, object] in read.triples_for(Purpose::Annotation) {
        match predicate {
            owl::ANNOTATED_SOURCE => serving.entry(object).or_default().push(subject),
            owl::ANNOTATED_TARGET => {}
            _ if uses.get(&object) == Some(&1) => serving.entry(subject).or_default().push(object),
            _ => {}
        }
    }
    let mut foreign = HashSet::default();
    while let Some(node) = pending.pop() {
        if node != main && foreign.insert(node) {
            pending.extend(serving.remove(&node).unwrap_or_default());
        }
    }
    foreign
}

/// Declares each class, datatype and property as what it was read as. Other tools guess
/// differently, or refuse. There are none if the real declarations may be in what is missing.
pub(super) fn declarations(dataset: &Dataset, read: &Ontology) -> Vec<Axiom> {
    let is_import = |[_, predicate, _]: Triple| predicate == owl::IMPORTS;
    let has_unread_imports =
        dataset.imports.is_empty() && read.triples_for(Purpose::Header).any(is_import);
    if has_unread_imports || !dataset.gaps.is_empty() {
        return Vec::new();
    }
    let mut uses: HashMap<(TermId, bool), Kinds> = HashMap::default();
    for axiom in read.axioms() {
        axiom.entities(|kind, entity| {
            if kind != EntityKind::NamedIndividual {
                let is_property = Kinds::PROPERTIES.has(kind);
                uses.entry((entity, is_property)).or_default().insert(kind);
            }
        });
    }
    let classes = Kinds::of(EntityKind::Class).with(EntityKind::Datatype);
    let mut declarations = Vec::new();
    for ((entity, is_property), kinds) in uses {
        let rivals = if is_property {
            Kinds::PROPERTIES
        } else {
            classes
        };
        let iri = dataset.dictionary.iri(entity);
        // No declaration mends a name that is reserved, or is used as two kinds of one thing.
        if iri.is_some_and(|iri| !vocab::is_reserved(iri))
            && read.typing.declared(entity).common(rivals).is_empty()
            && kinds.iter().count() == 1
        {
            declarations.extend(kinds.iter().map(|kind| Axiom::Declaration(kind, entity)));
        }
    }
    declarations.sort_unstable();
    declarations
}
