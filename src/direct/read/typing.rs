//! What kind of entity each IRI is: by declaration where there is one, and otherwise by how it is
//! used.

use foldhash::{HashMap, HashSet};

use super::graph::Graph;
use super::vocabulary::{self, CARRIERS, CHARACTERISTICS, DECLARATIONS, meaning};
use crate::Limit;
use crate::datatypes::{self, Parsed};
use crate::direct::model::EntityKind::{
    self, AnnotationProperty, Class, DataProperty, Datatype, ObjectProperty,
};
use crate::direct::pace::Pace;
use crate::graph::vocab::{NAMESPACES, owl, rdf, rdfs};
use crate::graph::{Dictionary, TermId, TermKind, split_literal};
use crate::limits::Deadline;

/// A set of entity kinds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Kinds(u8);

impl Kinds {
    pub const PROPERTIES: Self = Self::of(ObjectProperty)
        .with(DataProperty)
        .with(AnnotationProperty);

    pub const fn of(kind: EntityKind) -> Self {
        Self(1 << kind as u8)
    }

    pub const fn with(self, kind: EntityKind) -> Self {
        self.union(Self::of(kind))
    }

    pub const fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn common(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub fn has(self, kind: EntityKind) -> bool {
        !self.common(Self::of(kind)).is_empty()
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn insert(&mut self, kind: EntityKind) {
        *self = self.with(kind);
    }

    pub fn iter(self) -> impl Iterator<Item = EntityKind> {
        DECLARATIONS
            .into_iter()
            .map(|row| row.1)
            .filter(move |&kind| self.has(kind))
    }
}

#[derive(Clone, Default)]
pub(crate) struct Typing {
    /// By this graph's own declarations.
    declared: HashMap<TermId, Kinds>,
    /// By use, or by the premise.
    assumed: HashMap<TermId, Kinds>,
    /// The properties that neither this graph nor its premise declares.
    guessed: HashSet<TermId>,
}

/// What the triples about an undeclared property, and about those linked to it, suggest.
#[derive(Clone, Copy, Default)]
struct Evidence {
    /// From axioms that only one kind of property can stand in.
    required: Kinds,
    /// From the values that it is given.
    valued: Kinds,
    /// It stands in an axiom that no annotation property can stand in, or has a domain or range.
    is_logical: bool,
    /// It describes a class, a property or an ontology.
    annotates: bool,
}

impl Evidence {
    const LOGICAL: Self = Self {
        required: Kinds(0),
        valued: Kinds(0),
        is_logical: true,
        annotates: false,
    };

    fn requires(kind: EntityKind) -> Self {
        Self {
            required: Kinds::of(kind),
            ..Self::LOGICAL
        }
    }

    fn merge(&mut self, other: Self) {
        self.required = self.required.union(other.required);
        self.valued = self.valued.union(other.valued);
        self.is_logical |= other.is_logical;
        self.annotates |= other.annotates;
    }

    fn verdict(self) -> Kinds {
        if !self.required.is_empty() {
            self.required
        } else if self.annotates && !self.is_logical {
            Kinds::of(AnnotationProperty)
        } else if !self.valued.is_empty() {
            self.valued
        } else {
            Kinds::of(ObjectProperty)
        }
    }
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
        typing.assume_properties(graph, dictionary, premise.is_some(), deadline)?;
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
        for _ in 0..crate::direct::model::MAX_DEPTH {
            let kinds = self.kinds(node);
            if kinds.has(Datatype)
                || matches!(node, rdf::LANG_STRING | rdf::HTML)
                || dictionary
                    .iri(node)
                    .is_some_and(|iri| iri.starts_with(NAMESPACES[3].1))
                || graph.has_type(node, &[rdfs::DATATYPE, owl::DATA_RANGE])
                || graph.has(&[node, owl::ON_DATATYPE])
                || graph.has(&[node, owl::DATATYPE_COMPLEMENT_OF])
            {
                return true;
            }
            let first = |connective| {
                graph
                    .members(graph.objects(node, connective).next()?)
                    .next()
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

    fn assume_properties(
        &mut self,
        graph: &Graph,
        dictionary: &Dictionary,
        is_conclusion: bool,
        deadline: Deadline,
    ) -> Result<(), Limit> {
        let mut evidence: HashMap<TermId, Evidence> = HashMap::default();
        let mut links: HashMap<TermId, Vec<TermId>> = HashMap::default();
        let known = |term| self.kinds(term).common(Kinds::PROPERTIES);
        let is_open = |term| dictionary.kind(term) == TermKind::Iri && known(term).is_empty();
        let by_value = |value| {
            if dictionary.kind(value) == TermKind::Literal {
                DataProperty
            } else {
                ObjectProperty
            }
        };
        let by_filler = |filler| match filler {
            rdfs::RESOURCE => Evidence::LOGICAL,
            _ if self.is_data_range(filler, graph, dictionary) => Evidence::requires(DataProperty),
            _ => Evidence::requires(ObjectProperty),
        };
        let mut note = |term, found| {
            if is_open(term) {
                evidence.entry(term).or_default().merge(found);
            }
        };
        let mut pairs = Vec::new();
        let mut pace = Pace::default();
        for &[subject, predicate, object] in &graph.triples {
            pace.step(deadline)?;
            match predicate {
                rdf::TYPE => match object {
                    rdf::PROPERTY => note(subject, Evidence::default()),
                    owl::FUNCTIONAL_PROPERTY => note(subject, Evidence::LOGICAL),
                    _ if meaning(&CHARACTERISTICS, object).is_some() => {
                        note(subject, Evidence::requires(ObjectProperty))
                    }
                    _ => {}
                },
                rdfs::DOMAIN => note(subject, Evidence::LOGICAL),
                rdfs::RANGE => note(subject, by_filler(object)),
                owl::INVERSE_OF => [subject, object]
                    .into_iter()
                    .for_each(|p| note(p, Evidence::requires(ObjectProperty))),
                owl::PROPERTY_CHAIN_AXIOM => {
                    graph
                        .members(object)
                        .chain([subject])
                        .for_each(|p| note(p, Evidence::requires(ObjectProperty)));
                }
                owl::HAS_KEY | owl::ON_PROPERTIES => graph
                    .members(object)
                    .for_each(|p| note(p, Evidence::LOGICAL)),
                rdfs::SUB_PROPERTY_OF => pairs.push((subject, object, Evidence::default())),
                owl::EQUIVALENT_PROPERTY | owl::PROPERTY_DISJOINT_WITH => {
                    pairs.push((subject, object, Evidence::LOGICAL))
                }
                owl::MEMBERS if graph.has_type(subject, &[owl::ALL_DISJOINT_PROPERTIES]) => {
                    let next = graph.members(object).skip(1);
                    pairs.extend(
                        graph
                            .members(object)
                            .zip(next)
                            .map(|(p, q)| (p, q, Evidence::LOGICAL)),
                    );
                }
                owl::ON_PROPERTY | owl::ASSERTION_PROPERTY if is_open(object) => {
                    for &[_, constraint, value] in &graph.triples[graph.find(&[subject])] {
                        let found = match constraint {
                            owl::SOME_VALUES_FROM | owl::ALL_VALUES_FROM => by_filler(value),
                            owl::HAS_VALUE => Evidence::requires(by_value(value)),
                            owl::ON_CLASS | owl::HAS_SELF | owl::TARGET_INDIVIDUAL => {
                                Evidence::requires(ObjectProperty)
                            }
                            owl::ON_DATA_RANGE | owl::TARGET_VALUE => {
                                Evidence::requires(DataProperty)
                            }
                            _ => Evidence::LOGICAL,
                        };
                        note(object, found);
                    }
                }
                _ if is_open(predicate) && !vocabulary::is_syntax(predicate) => {
                    // An annotation follows from anything, so a conclusion is not guessed to be one
                    // lightly.
                    let annotates = (!is_conclusion && self.is_schema(subject))
                        || graph.has_type(subject, &CARRIERS)
                        || graph.has_type(subject, &[owl::ONTOLOGY]);
                    note(
                        predicate,
                        Evidence {
                            valued: Kinds::of(by_value(object)),
                            annotates,
                            ..Evidence::default()
                        },
                    );
                }
                _ => {}
            }
        }
        for (first, second, found) in pairs {
            for (term, other) in [(first, second), (second, first)] {
                note(term, found);
                if is_open(other) {
                    links.entry(term).or_default().push(other);
                } else if known(other).has(ObjectProperty)
                    || dictionary.kind(other) == TermKind::Blank
                {
                    note(term, Evidence::requires(ObjectProperty));
                } else if known(other).has(DataProperty) {
                    note(term, Evidence::requires(DataProperty));
                } else {
                    note(
                        term,
                        Evidence {
                            annotates: true,
                            ..Evidence::default()
                        },
                    );
                }
            }
        }

        let mut seen = HashSet::default();
        for &start in evidence.keys() {
            let mut group = Vec::from_iter(seen.insert(start).then_some(start));
            let mut pooled = Evidence::default();
            let mut next = 0;
            while let Some(term) = group.get(next) {
                pooled.merge(evidence[term]);
                let linked = links.get(term).into_iter().flatten();
                group.extend(linked.filter(|&&other| seen.insert(other)));
                next += 1;
            }
            for term in group {
                let kinds = self.assumed.entry(term).or_default();
                *kinds = kinds.union(pooled.verdict());
                self.guessed.insert(term);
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
