//! The shapes graph: the asserted triples about whatever has a property of SHACL.

use foldhash::{HashMap, HashSet};
use roaring::RoaringBitmap;

use crate::graph::vocab::{owl, rdf};
use crate::graph::{Dictionary, TermId, TermKind, Triple};
use crate::rules::description::{Asserted, Description};

pub(super) const NAMESPACE: &str = "http://www.w3.org/ns/shacl#";
pub(super) const KINDS_OF_SHAPE: [&str; 2] = ["NodeShape", "PropertyShape"];
pub(super) const KINDS_OF_RULE: [&str; 3] = ["TripleRule", "SPARQLRule", "JSRule"];
/// In bytes. A query would fill the message.
const LONGEST_SHOWN: usize = 120;

/// The name of a term of SHACL's vocabulary.
pub(super) fn local_name(dictionary: &Dictionary, term: TermId) -> Option<&str> {
    dictionary.iri(term)?.strip_prefix(NAMESPACE)
}

/// The id of a term of SHACL's vocabulary, or [`TermId::NONE`], which no triple has.
pub(super) fn id(dictionary: &Dictionary, name: &str) -> TermId {
    dictionary.iri_or_none(&format!("{NAMESPACE}{name}"))
}

/// Its methods take a property of SHACL by its local name.
pub(super) struct Graph<'a> {
    pub triples: Description<'a>,
    /// The nodes that are stated to be of one of the [`KINDS_OF_RULE`].
    pub declared_rules: Vec<TermId>,
    /// The subjects of each such property, in the order of their ids.
    subjects: HashMap<&'a str, Vec<TermId>>,
}

impl<'a> Graph<'a> {
    pub fn of(asserted: Asserted<'a>) -> Self {
        let (dictionary, tables) = (&asserted.dataset.dictionary, asserted.tables);
        let has_word = |[_, p, o]: Triple| {
            local_name(dictionary, if p == rdf::TYPE { o } else { p }).is_some()
        };
        let mut triples: Vec<Triple> = tables.matching(has_word).collect();
        let mut subjects: HashMap<&str, Vec<TermId>> = HashMap::default();
        let (mut described, mut parameters) = (RoaringBitmap::new(), HashSet::default());
        let (mut paths, mut declared_rules) = (Vec::new(), Vec::new());
        for &[s, p, o] in &triples {
            if let Some(property) = local_name(dictionary, p) {
                subjects.entry(property).or_default().push(s);
                described.insert(s.0);
                match property {
                    "target" => _ = described.insert(o.0),
                    "parameter" => _ = parameters.insert(o),
                    "path" => paths.push((s, o)),
                    _ => {}
                }
            } else if local_name(dictionary, o).is_some_and(|it| KINDS_OF_RULE.contains(&it)) {
                declared_rules.push(s);
            }
        }
        for subjects in subjects.values_mut() {
            subjects.sort_unstable();
            subjects.dedup();
        }
        // A shape may have nothing but the parameter of a custom constraint.
        paths.retain(|(node, _)| parameters.contains(node));
        let properties: HashSet<TermId> = paths.into_iter().map(|(_, path)| path).collect();
        triples.extend(tables.matching(|[_, p, _]| p == owl::IMPORTS || properties.contains(&p)));
        triples.extend(tables.about(&described));
        declared_rules.sort_unstable();
        Self {
            triples: Description::of(asserted, triples),
            declared_rules,
            subjects,
        }
    }

    pub fn dictionary(&self) -> &'a Dictionary {
        self.triples.dictionary()
    }

    pub fn name(&self, term: TermId) -> Option<&'a str> {
        local_name(self.dictionary(), term)
    }

    pub fn subjects(&self, property: &str) -> &[TermId] {
        self.subjects.get(property).map_or(&[], Vec::as_slice)
    }

    /// Those that are not deactivated.
    pub fn active_subjects(&self, property: &str) -> impl Iterator<Item = TermId> {
        let subjects = self.subjects(property).iter().copied();
        subjects.filter(|&node| self.is_active(node))
    }

    pub fn is_active(&self, node: TermId) -> bool {
        !self.is_set(node, "deactivated")
    }

    /// The node's properties that are SHACL's, each with a value.
    pub fn properties(&self, node: TermId) -> impl Iterator<Item = (&'a str, TermId)> {
        let pairs = self.triples.about(node).iter();
        pairs.filter_map(|&(property, value)| Some((self.name(property)?, value)))
    }

    pub fn values(&self, node: TermId, property: &str) -> Vec<TermId> {
        let property = id(self.dictionary(), property);
        self.triples.objects(node, property).collect()
    }

    pub fn has(&self, node: TermId, property: &str) -> bool {
        self.subjects(property).binary_search(&node).is_ok()
    }

    /// Whether it has a property of SHACL, or is declared to be a shape.
    pub fn is_shape(&self, node: TermId) -> bool {
        let is_kind_of_shape = |class| KINDS_OF_SHAPE.map(Some).contains(&self.name(class));
        self.properties(node).next().is_some()
            || self.triples.objects(node, rdf::TYPE).any(is_kind_of_shape)
    }

    pub fn is_set(&self, node: TermId, flag: &str) -> bool {
        let mut values = self.values(node, flag).into_iter();
        values.any(|value| self.is_true(value))
    }

    /// The datatype is often left out in RDF/XML.
    pub fn is_true(&self, term: TermId) -> bool {
        let literal = self.dictionary().literal(term);
        literal.is_some_and(|it| matches!(it.lexical.trim(), "true" | "1"))
    }

    pub fn is_blank(&self, term: TermId) -> bool {
        self.dictionary().kind(term) == TermKind::Blank
    }

    /// The lexical form of a literal.
    pub fn text(&self, term: TermId) -> Option<String> {
        Some(self.dictionary().literal(term)?.lexical.to_string())
    }

    /// A term for a message. The label of a blank node would say nothing, so it shows a property.
    pub fn show(&self, term: TermId) -> String {
        let telling = |&(_, value): &(&str, TermId)| !self.is_blank(value);
        let property = self.properties(term).find(telling);
        match property.filter(|_| self.is_blank(term)) {
            Some((property, value)) if self.dictionary().bytes(value).len() <= LONGEST_SHOWN => {
                format!("[ sh:{property} {} ]", self.triples.show(value))
            }
            _ if self.is_blank(term) => "[ ... ]".into(),
            _ => self.triples.show(term),
        }
    }
}
