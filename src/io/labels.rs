//! The labels by which people know terms whose names are only numbers.

use std::borrow::Cow;
use std::sync::OnceLock;

use foldhash::HashMap;

use super::printable;
use crate::Dataset;
use crate::graph::vocab::rdfs;
use crate::graph::{TermId, TermKind, Triple};

/// A label is cut off after this many characters.
const LENGTH: usize = 60;

const PREFERRED_LABEL: &str = "<http://www.w3.org/2004/02/skos/core#prefLabel>";

/// The `rdfs:label`s and `skos:prefLabel`s of a dataset. Each index is made when it is first
/// needed.
pub(crate) struct Labels<'a> {
    dataset: &'a Dataset,
    /// The literal that is shown for each term.
    chosen: OnceLock<HashMap<TermId, TermId>>,
    /// The terms that have each label, in any language, in ascending order.
    bearers: OnceLock<HashMap<String, Vec<TermId>>>,
}

impl<'a> Labels<'a> {
    pub fn new(dataset: &'a Dataset) -> Self {
        Self {
            dataset,
            chosen: OnceLock::new(),
            bearers: OnceLock::new(),
        }
    }

    /// Shows the labels of these terms only, which spares an index of them all.
    pub fn only(dataset: &'a Dataset, is_wanted: impl Fn(TermId) -> bool + Sync) -> Self {
        let labels = Self::new(dataset);
        labels.chosen.get_or_init(|| labels.choose(is_wanted));
        labels
    }

    /// The term's name, with its label after it unless the name says the same.
    pub fn after(&self, name: String, term: TermId) -> String {
        match self.adding_to(&name, term) {
            Some(label) => {
                let mut start: String = label.chars().take(LENGTH).collect();
                if start.len() < label.len() {
                    start.push('…');
                }
                format!("{name} ({})", printable(&format!("{start:?}")))
            }
            None => name,
        }
    }

    /// The label in single quotes, as the Manchester syntax of Protégé has it, if it can stand for
    /// the term: it is short, safe to print, and no other term's. Otherwise as [`Self::after`].
    pub fn in_place_of(&self, name: String, term: TermId) -> String {
        let can_stand = |label: &Cow<'_, str>| {
            label.chars().count() <= LENGTH
                && printable(label) == *label
                && self.bearers(label) == [term]
        };
        match self.adding_to(&name, term).filter(can_stand) {
            Some(label) => format!("'{}'", label.replace('\\', r"\\").replace('\'', r"\'")),
            None => self.after(name, term),
        }
    }

    /// The terms that have this label.
    pub fn bearers(&self, label: &str) -> &[TermId] {
        let all = self.bearers.get_or_init(|| {
            let mut all: HashMap<String, Vec<TermId>> = HashMap::default();
            for [term, _, label] in self.triples(|_| true) {
                if let Some(label) = self.dataset.dictionary.literal(label) {
                    all.entry(label.lexical.into()).or_default().push(term);
                }
            }
            for terms in all.values_mut() {
                terms.sort_unstable();
                terms.dedup();
            }
            all
        });
        all.get(label).map_or(&[], Vec::as_slice)
    }

    /// The term's label, if it says more than this name does.
    fn adding_to(&self, name: &str, term: TermId) -> Option<Cow<'a, str>> {
        let letters = |text: &str| -> String {
            let alphanumeric = text.chars().filter(|c| c.is_alphanumeric());
            alphanumeric.flat_map(char::to_lowercase).collect()
        };
        let chosen = self.chosen.get_or_init(|| self.choose(|_| true));
        let label = self.dataset.dictionary.literal(*chosen.get(&term)?)?;
        let local_name = name.rsplit(['#', '/', ':']).next().unwrap_or(name);
        Some(label.lexical).filter(|label| letters(local_name) != letters(label))
    }

    /// English or no language goes before any other, then RDFS before SKOS, then the first read.
    fn choose(&self, is_wanted: impl Fn(TermId) -> bool + Sync) -> HashMap<TermId, TermId> {
        let mut best = HashMap::default();
        for [term, property, label] in self.triples(is_wanted) {
            let parts = self.dataset.dictionary.literal(label);
            let language = parts.and_then(|parts| parts.language);
            let is_english = language.is_none_or(|tag| tag == "en" || tag.starts_with("en-"));
            let rank = (is_english, property == rdfs::LABEL);
            let entry = best.entry(term).or_insert((rank, label));
            if rank > entry.0 {
                *entry = (rank, label);
            }
        }
        let best = best.into_iter();
        best.map(|(term, (_, label))| (term, label)).collect()
    }

    /// The triples that give the wanted terms a label.
    fn triples(&self, is_wanted: impl Fn(TermId) -> bool + Sync) -> impl Iterator<Item = Triple> {
        let dictionary = &self.dataset.dictionary;
        let preferred = dictionary.find_spelling(PREFERRED_LABEL);
        let gives_label = move |[term, property, label]: Triple| {
            (property == rdfs::LABEL || Some(property) == preferred)
                && dictionary.kind(label) == TermKind::Literal
                && is_wanted(term)
        };
        self.dataset.select(gives_label).map(|(triple, _)| triple)
    }
}
