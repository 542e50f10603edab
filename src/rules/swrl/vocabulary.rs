//! The terms in which SWRL is written as RDF, and the rules that a dataset has in them.

use std::collections::BTreeSet;

use crate::graph::vocab::rdf;
use crate::graph::{Dictionary, TermId, Triple};

pub(super) const SWRL: &str = "http://www.w3.org/2003/11/swrl#";
/// The annotation with which Protégé turns a rule off.
pub(super) const IS_ENABLED: &str =
    "http://swrl.stanford.edu/ontologies/3.3/swrla.owl#isRuleEnabled";

/// A term that the dataset lacks is [`TermId::NONE`].
pub(super) struct Vocabulary {
    imp: TermId,
    is_enabled: TermId,
    pub body: TermId,
    pub head: TermId,
    pub variable: TermId,
}

impl Vocabulary {
    pub fn of(dictionary: &Dictionary) -> Self {
        let swrl = |name| dictionary.iri_or_none(&format!("{SWRL}{name}"));
        Self {
            imp: swrl("Imp"),
            is_enabled: dictionary.iri_or_none(IS_ENABLED),
            body: swrl("body"),
            head: swrl("head"),
            variable: swrl("Variable"),
        }
    }

    /// Whether the dataset has a term that a rule is known by.
    pub fn has_rules(&self) -> bool {
        [self.imp, self.body, self.head] != [TermId::NONE; 3]
    }

    pub fn tells_of_rule(&self, [_, p, o]: Triple) -> bool {
        [self.body, self.head, self.is_enabled].contains(&p) || (p == rdf::TYPE && o == self.imp)
    }

    /// What is a `swrl:Imp` or has a body or a head, unless it is turned off. The triples are those
    /// that [tell of a rule](Self::tells_of_rule).
    pub fn enabled_rules(
        &self,
        triples: impl Iterator<Item = Triple>,
        dictionary: &Dictionary,
    ) -> BTreeSet<TermId> {
        let is_false = |term| {
            let literal = dictionary.literal(term);
            literal.is_some_and(|it| matches!(it.lexical.trim(), "false" | "0"))
        };
        let (mut rules, mut disabled) = (BTreeSet::new(), BTreeSet::new());
        for [s, p, o] in triples {
            if p != self.is_enabled {
                rules.insert(s);
            } else if is_false(o) {
                disabled.insert(s);
            }
        }
        &rules - &disabled
    }
}

/// The name of a term in SWRL's namespace.
pub(super) fn swrl_name(term: TermId, dictionary: &Dictionary) -> Option<&str> {
    dictionary.iri(term)?.strip_prefix(SWRL)
}

pub(super) fn is_swrl(term: TermId, dictionary: &Dictionary) -> bool {
    swrl_name(term, dictionary).is_some()
}
