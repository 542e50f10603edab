//! The asserted triples that describe rules, by subject. SWRL and SHACL are both written as RDF.

use std::cell::OnceCell;

use foldhash::{HashMap, HashSet};

use crate::Dataset;
use crate::graph::vocab::rdf;
use crate::graph::{Dictionary, Tables, TermId, Triple};
use crate::io::Prefixes;

use super::error::Place;

/// The input that SWRL and SHACL rules are read from.
#[derive(Clone, Copy)]
pub(crate) struct Asserted<'a> {
    pub dataset: &'a Dataset,
    /// Of all its graphs and sources. The rules are looked up here, so no pass is made over the data.
    pub tables: &'a Tables,
}

pub(super) struct Description<'a> {
    pub dataset: &'a Dataset,
    /// Each subject's predicates and objects, sorted and without repeats.
    subjects: HashMap<TermId, Vec<(TermId, TermId)>>,
    /// The sources that have any triple, the smallest first. Once it has been searched, each has the
    /// subjects that it describes.
    sources: Vec<(usize, OnceCell<HashSet<TermId>>)>,
    prefixes: Prefixes,
}

impl<'a> Description<'a> {
    /// Takes these triples, and those that make lists.
    pub fn of(Asserted { dataset, tables }: Asserted<'a>, triples: Vec<Triple>) -> Self {
        let of_lists = tables.matching(|[_, p, _]| matches!(p, rdf::FIRST | rdf::REST));
        let mut subjects: HashMap<TermId, Vec<_>> = HashMap::default();
        for [s, p, o] in triples.into_iter().chain(of_lists) {
            subjects.entry(s).or_default().push((p, o));
        }
        for pairs in subjects.values_mut() {
            pairs.sort_unstable();
            pairs.dedup();
        }
        let mut sizes = vec![0; dataset.sources.len()];
        for batch in dataset.batches.iter() {
            if let Some(size) = sizes.get_mut(batch.source) {
                *size += batch.triples.len();
            }
        }
        let mut sources: Vec<usize> = (0..sizes.len()).filter(|&it| sizes[it] > 0).collect();
        sources.sort_by_key(|&source| sizes[source]);
        let sources = sources
            .into_iter()
            .map(|it| (it, OnceCell::new()))
            .collect();
        let prefixes = Prefixes::new(&dataset.prefixes);
        Self {
            dataset,
            subjects,
            sources,
            prefixes,
        }
    }

    pub fn dictionary(&self) -> &'a Dictionary {
        &self.dataset.dictionary
    }

    /// The subject's predicates and objects.
    pub fn about(&self, subject: TermId) -> &[(TermId, TermId)] {
        self.subjects.get(&subject).map_or(&[], Vec::as_slice)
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

    /// The smallest input that describes a subject. The largest, which is most often the data, need
    /// not be searched.
    pub fn place(&self, subject: TermId) -> Place {
        let Some((largest, others)) = self.sources.split_last() else {
            return Place::Input("the input".into());
        };
        let describes = |(source, subjects): &&(usize, OnceCell<HashSet<TermId>>)| {
            let subjects = subjects.get_or_init(|| self.described_by(*source));
            subjects.contains(&subject)
        };
        let &(source, _) = others.iter().find(describes).unwrap_or(largest);
        Place::Input(self.dataset.sources[source].clone())
    }

    fn described_by(&self, source: usize) -> HashSet<TermId> {
        let batches = self.dataset.batches.iter().filter(|it| it.source == source);
        let is_taken = |&[s, p, o]: &Triple| self.about(s).binary_search(&(p, o)).is_ok();
        let triples = batches.flat_map(|batch| &batch.triples).filter(is_taken);
        triples.map(|[subject, ..]| subject).collect()
    }
}
