//! What kind of property an undeclared one is.
//!
//! Each triple gives evidence about the properties in it. Properties that an axiom links must be of
//! one kind, so their evidence is pooled before the guess is made.

use foldhash::{HashMap, HashSet};

use super::graph::Graph;
use super::vocabulary::{self, CARRIERS, CHARACTERISTICS, meaning};
use super::{Kinds, Typing};
use crate::Limit;
use crate::direct::model::EntityKind::{self, AnnotationProperty, DataProperty, ObjectProperty};
use crate::direct::pace::Pace;
use crate::graph::vocab::{owl, rdf, rdfs};
use crate::graph::{Dictionary, TermId, TermKind, Triple};
use crate::limits::Deadline;

/// The kinds of each property that `typing` does not know.
pub(super) fn guess_properties(
    typing: &Typing,
    graph: &Graph,
    dictionary: &Dictionary,
    is_conclusion: bool,
    deadline: Deadline,
) -> Result<Vec<(TermId, Kinds)>, Limit> {
    let mut survey = Survey {
        typing,
        graph,
        dictionary,
        is_conclusion,
        evidence: HashMap::default(),
        links: HashMap::default(),
    };
    let mut pace = Pace::default();
    for &triple in &graph.triples {
        pace.step(deadline)?;
        survey.look_at(triple);
    }
    Ok(survey.guesses())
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
        required: Kinds::NONE,
        valued: Kinds::NONE,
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

/// The evidence so far.
struct Survey<'a> {
    typing: &'a Typing,
    graph: &'a Graph,
    dictionary: &'a Dictionary,
    is_conclusion: bool,
    evidence: HashMap<TermId, Evidence>,
    /// For each property, the undeclared ones that must be of its kind.
    links: HashMap<TermId, Vec<TermId>>,
}

impl Survey<'_> {
    fn known(&self, term: TermId) -> Kinds {
        self.typing.kinds(term).common(Kinds::PROPERTIES)
    }

    fn is_undeclared(&self, term: TermId) -> bool {
        self.dictionary.kind(term) == TermKind::Iri && self.known(term).is_empty()
    }

    fn note(&mut self, term: TermId, found: Evidence) {
        if self.is_undeclared(term) {
            self.evidence.entry(term).or_default().merge(found);
        }
    }

    fn kind_by_value(&self, value: TermId) -> EntityKind {
        match self.dictionary.kind(value) {
            TermKind::Literal => DataProperty,
            _ => ObjectProperty,
        }
    }

    fn by_filler(&self, filler: TermId) -> Evidence {
        if filler == rdfs::RESOURCE {
            Evidence::LOGICAL
        } else if self
            .typing
            .is_data_range(filler, self.graph, self.dictionary)
        {
            Evidence::requires(DataProperty)
        } else {
            Evidence::requires(ObjectProperty)
        }
    }

    fn look_at(&mut self, triple @ [subject, predicate, object]: Triple) {
        let graph = self.graph;
        let object_property = Evidence::requires(ObjectProperty);
        match predicate {
            rdf::TYPE => match object {
                rdf::PROPERTY => self.note(subject, Evidence::default()),
                owl::FUNCTIONAL_PROPERTY => self.note(subject, Evidence::LOGICAL),
                _ if meaning(&CHARACTERISTICS, object).is_some() => {
                    self.note(subject, object_property)
                }
                _ => {}
            },
            rdfs::DOMAIN => self.note(subject, Evidence::LOGICAL),
            rdfs::RANGE => self.note(subject, self.by_filler(object)),
            owl::INVERSE_OF => {
                self.note(subject, object_property);
                self.note(object, object_property);
            }
            owl::PROPERTY_CHAIN_AXIOM => {
                for property in graph.members(object).chain([subject]) {
                    self.note(property, object_property);
                }
            }
            owl::HAS_KEY | owl::ON_PROPERTIES => {
                for property in graph.members(object) {
                    self.note(property, Evidence::LOGICAL);
                }
            }
            rdfs::SUB_PROPERTY_OF => self.link(subject, object, Evidence::default()),
            owl::EQUIVALENT_PROPERTY | owl::PROPERTY_DISJOINT_WITH => {
                self.link(subject, object, Evidence::LOGICAL)
            }
            owl::MEMBERS if graph.has_type(subject, &[owl::ALL_DISJOINT_PROPERTIES]) => {
                for (first, second) in graph.members(object).zip(graph.members(object).skip(1)) {
                    self.link(first, second, Evidence::LOGICAL);
                }
            }
            owl::ON_PROPERTY | owl::ASSERTION_PROPERTY if self.is_undeclared(object) => {
                for &[_, constraint, value] in &graph.triples[graph.find(&[subject])] {
                    self.note(object, self.by_constraint(constraint, value));
                }
            }
            _ if self.is_undeclared(predicate) && !vocabulary::is_syntax(predicate) => {
                self.note(predicate, self.by_assertion(triple))
            }
            _ => {}
        }
    }

    /// What one triple of a restriction or a negative assertion says of its property.
    fn by_constraint(&self, constraint: TermId, value: TermId) -> Evidence {
        match constraint {
            owl::SOME_VALUES_FROM | owl::ALL_VALUES_FROM => self.by_filler(value),
            owl::HAS_VALUE => Evidence::requires(self.kind_by_value(value)),
            owl::ON_CLASS | owl::HAS_SELF | owl::TARGET_INDIVIDUAL => {
                Evidence::requires(ObjectProperty)
            }
            owl::ON_DATA_RANGE | owl::TARGET_VALUE => Evidence::requires(DataProperty),
            _ => Evidence::LOGICAL,
        }
    }

    /// What a triple says of its own predicate.
    fn by_assertion(&self, [subject, _, object]: Triple) -> Evidence {
        // An annotation follows from anything, so a conclusion is not guessed to be one lightly.
        let annotates = (!self.is_conclusion && self.typing.is_schema(subject))
            || self.graph.has_type(subject, &CARRIERS)
            || self.graph.has_type(subject, &[owl::ONTOLOGY]);
        Evidence {
            valued: Kinds::of(self.kind_by_value(object)),
            annotates,
            ..Evidence::default()
        }
    }

    /// Notes that two properties are of one kind, and that `found` holds of both.
    fn link(&mut self, first: TermId, second: TermId, found: Evidence) {
        for (term, other) in [(first, second), (second, first)] {
            self.note(term, found);
            let known = self.known(other);
            if self.is_undeclared(other) {
                self.links.entry(term).or_default().push(other);
            } else if known.has(ObjectProperty) || self.dictionary.kind(other) == TermKind::Blank {
                self.note(term, Evidence::requires(ObjectProperty));
            } else if known.has(DataProperty) {
                self.note(term, Evidence::requires(DataProperty));
            } else {
                let annotates = Evidence {
                    annotates: true,
                    ..Evidence::default()
                };
                self.note(term, annotates);
            }
        }
    }

    /// One guess for each group of linked properties.
    fn guesses(&self) -> Vec<(TermId, Kinds)> {
        let mut guesses = Vec::new();
        let mut seen = HashSet::default();
        for &start in self.evidence.keys() {
            if !seen.insert(start) {
                continue;
            }
            let mut group = vec![start];
            let mut pooled = Evidence::default();
            let mut next = 0;
            while let Some(term) = group.get(next) {
                pooled.merge(self.evidence[term]);
                let linked = self.links.get(term).into_iter().flatten();
                group.extend(linked.filter(|&&other| seen.insert(other)));
                next += 1;
            }
            guesses.extend(group.into_iter().map(|term| (term, pooled.verdict())));
        }
        guesses
    }
}
