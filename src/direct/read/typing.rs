//! What kind of entity each IRI is: by declaration where there is one, and otherwise by how it is
//! used.

use foldhash::{HashMap, HashSet};

use super::Kinds;
use super::graph::Graph;
use super::guessing::guess_properties;
use super::vocabulary::{self, DECLARATIONS, meaning};
use crate::Limit;
use crate::datatypes::{self, Parsed, XSD};
use crate::direct::model::EntityKind::{self, AnnotationProperty, Class, Datatype, ObjectProperty};
use crate::direct::model::MAX_DEPTH;
use crate::direct::pace::Pace;
use crate::graph::vocab::{owl, rdf, rdfs};
use crate::graph::{Dictionary, TermId, TermKind, split_literal};
use crate::limits::Deadline;

#[derive(Clone, Default)]
pub(crate) struct Typing {
    /// By this graph's own declarations.
    declared: HashMap<TermId, Kinds>,
    /// By use, or by the premise.
    assumed: HashMap<TermId, Kinds>,
    /// The properties that neither this graph nor its premise declares.
    guessed: HashSet<TermId>,
}

/// The kind that `rdf:type class` declares, the OWL 1 forms of the mapping's Table 6 included.
pub(super) fn declares(class: TermId) -> Option<EntityKind> {
    match class {
        owl::ONTOLOGY_PROPERTY => Some(AnnotationProperty),
        owl::INVERSE_FUNCTIONAL_PROPERTY | owl::TRANSITIVE_PROPERTY | owl::SYMMETRIC_PROPERTY => {
            Some(ObjectProperty)
        }
        _ => meaning(&DECLARATIONS, class),
    }
}

impl Typing {
    pub(super) fn new(
        graph: &Graph,
        dictionary: &Dictionary,
        premise: Option<&Self>,
        deadline: Deadline,
    ) -> Result<Self, Limit> {
        let mut typing = Self::default();
        if let Some(premise) = premise {
            typing.guessed = premise.guessed.clone();
            typing.assumed = premise
                .declared
                .keys()
                .chain(premise.assumed.keys())
                .map(|&term| (term, premise.kinds(term)))
                .collect();
        }
        let mut pace = Pace::default();
        for &[subject, predicate, object] in &graph.triples {
            pace.step(deadline)?;
            if predicate == rdf::TYPE && dictionary.kind(subject) == TermKind::Iri {
                if let Some(kind) = declares(object) {
                    typing.declared.entry(subject).or_default().insert(kind);
                }
            } else if let Some(datatype) = datatype_of(object, dictionary)
                && typing.kinds(datatype).is_empty()
            {
                typing.assumed.entry(datatype).or_default().insert(Datatype);
            }
        }
        typing.assume_datatypes(graph, dictionary, deadline)?;
        let guesses = guess_properties(&typing, graph, dictionary, premise.is_some(), deadline)?;
        for (term, guessed) in guesses {
            let kinds = typing.assumed.entry(term).or_default();
            *kinds = kinds.union(guessed);
            typing.guessed.insert(term);
        }
        Ok(typing)
    }

    /// By this graph's declarations and the built-in ones.
    pub fn declared(&self, term: TermId) -> Kinds {
        let declared = self.declared.get(&term).copied().unwrap_or_default();
        vocabulary::built_in(term).map_or(declared, |kind| declared.with(kind))
    }

    pub fn kinds(&self, term: TermId) -> Kinds {
        match vocabulary::built_in(term) {
            Some(kind) => Kinds::of(kind),
            None => self
                .declared(term)
                .union(self.assumed.get(&term).copied().unwrap_or_default()),
        }
    }

    /// Whether only its use tells what kind of property the term is.
    pub(super) fn is_guessed(&self, term: TermId) -> bool {
        self.guessed.contains(&term) && self.declared(term).common(Kinds::PROPERTIES).is_empty()
    }

    /// Whether the term is a class, a datatype or a property, and so is described rather than
    /// related.
    pub(super) fn is_schema(&self, term: TermId) -> bool {
        self.kinds(term)
            .iter()
            .any(|kind| kind != EntityKind::NamedIndividual)
    }

    /// Whether the node is a data range rather than a class expression.
    pub(super) fn is_data_range(
        &self,
        mut node: TermId,
        graph: &Graph,
        dictionary: &Dictionary,
    ) -> bool {
        // A connective without a type is what its first operand is.
        for _ in 0..MAX_DEPTH {
            let kinds = self.kinds(node);
            if kinds.has(Datatype)
                || matches!(node, rdf::LANG_STRING | rdf::HTML)
                || dictionary.iri(node).is_some_and(|iri| iri.starts_with(XSD))
                || graph.has_type(node, &[rdfs::DATATYPE, owl::DATA_RANGE])
                || graph.has(&[node, owl::ON_DATATYPE])
                || graph.has(&[node, owl::DATATYPE_COMPLEMENT_OF])
            {
                return true;
            }
            let first = |connective| {
                let list = graph.objects(node, connective).next()?;
                graph.members(list).next()
            };
            if kinds.has(Class) {
                return false;
            } else if let Some(member) = first(owl::ONE_OF) {
                return dictionary.kind(member) == TermKind::Literal;
            }
            match first(owl::UNION_OF).or_else(|| first(owl::INTERSECTION_OF)) {
                Some(operand) => node = operand,
                None => return false,
            }
        }
        false
    }

    /// Types an undeclared name that is equivalent to a data range, or is only an `rdfs:Class`.
    fn assume_datatypes(
        &mut self,
        graph: &Graph,
        dictionary: &Dictionary,
        deadline: Deadline,
    ) -> Result<(), Limit> {
        let mut pace = Pace::default();
        for &[subject, predicate, object] in &graph.triples {
            pace.step(deadline)?;
            let (term, kind) = match (predicate, object) {
                (owl::EQUIVALENT_CLASS, _) if self.is_data_range(object, graph, dictionary) => {
                    (subject, Datatype)
                }
                (rdf::TYPE, rdfs::CLASS) if !self.is_data_range(subject, graph, dictionary) => {
                    (subject, Class)
                }
                _ => continue,
            };
            if dictionary.kind(term) == TermKind::Iri && !self.is_schema(term) {
                self.assumed.entry(term).or_default().insert(kind);
            }
        }
        Ok(())
    }
}

/// The datatype of a literal, if that IRI is also a term in its own right.
pub(crate) fn datatype_of(literal: TermId, dictionary: &Dictionary) -> Option<TermId> {
    let (_, suffix) = split_literal(dictionary.spelling(literal))?;
    dictionary.find_spelling(suffix.strip_prefix("^^")?)
}

/// What a literal denotes. Any other term is opaque.
pub(crate) fn value_of(literal: TermId, dictionary: &Dictionary) -> Parsed {
    let parts = dictionary.literal(literal);
    parts.map_or(Parsed::Opaque, |parts| {
        datatypes::parse(&parts.lexical, parts.datatype, parts.language)
    })
}
