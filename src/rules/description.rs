//! The asserted triples that describe rules, by subject. SWRL and SHACL are both written as RDF.

use foldhash::HashMap;

use crate::Dataset;
use crate::graph::vocab::rdf;
use crate::graph::{Dictionary, TermId, Triple};
use crate::io::Prefixes;

use super::error::Place;

pub(super) struct Description<'a> {
    pub dataset: &'a Dataset,
    /// Each subject's predicates and objects, sorted and without repeats, and the first source that
    /// has it.
    subjects: HashMap<TermId, (Vec<(TermId, TermId)>, usize)>,
    prefixes: Prefixes,
}

impl<'a> Description<'a> {
    /// Takes the triples of all graphs that are wanted, and those that make lists.
    pub fn of(dataset: &'a Dataset, is_wanted: impl Fn(Triple) -> bool + Sync) -> Self {
        let is_taken =
            |triple: Triple| matches!(triple[1], rdf::FIRST | rdf::REST) || is_wanted(triple);
        let mut subjects: HashMap<TermId, (Vec<_>, usize)> = HashMap::default();
        for ([s, p, o], source) in dataset.select(is_taken) {
            let (pairs, _) = subjects.entry(s).or_insert((Vec::new(), source));
            pairs.push((p, o));
        }
        for (pairs, _) in subjects.values_mut() {
            pairs.sort_unstable();
            pairs.dedup();
        }
        let prefixes = Prefixes::new(&dataset.prefixes);
        Self {
            dataset,
            subjects,
            prefixes,
        }
    }

    pub fn dictionary(&self) -> &'a Dictionary {
        &self.dataset.dictionary
    }

    /// The subject's predicates and objects.
    pub fn about(&self, subject: TermId) -> &[(TermId, TermId)] {
        self.subjects.get(&subject).map_or(&[], |(pairs, _)| pairs)
    }

    pub fn objects(&self, subject: TermId, predicate: TermId) -> impl Iterator<Item = TermId> {
        let pairs = self.about(subject);
        let from = pairs.partition_point(|&(known, _)| known < predicate);
        let with_it = pairs[from..]
            .iter()
            .take_while(move |(known, _)| *known == predicate);
        with_it.map(|&(_, object)| object)
    }

    /// The members of a list. `None` if it branches, loops or breaks off.
    pub fn list(&self, mut cell: TermId) -> Option<Vec<TermId>> {
        let only = |cell, link| match Vec::from_iter(self.objects(cell, link))[..] {
            [only] => Some(only),
            _ => None,
        };
        let mut members = Vec::new();
        while cell != rdf::NIL && members.len() <= self.subjects.len() {
            members.push(only(cell, rdf::FIRST)?);
            cell = only(cell, rdf::REST)?;
        }
        (cell == rdf::NIL).then_some(members)
    }

    /// A term for a message, with a prefixed name if it can have one.
    pub fn show(&self, term: TermId) -> String {
        self.prefixes.show(self.dictionary(), term)
    }

    /// The input that describes a subject.
    pub fn place(&self, subject: TermId) -> Place {
        let source = self
            .subjects
            .get(&subject)
            .map(|&(_, source)| &self.dataset.sources[source]);
        Place::Input(source.cloned().unwrap_or_else(|| "the input".into()))
    }
}
