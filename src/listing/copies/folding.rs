//! An input folded for a question, and the way back from a proof to the input's own triples.

use std::sync::OnceLock;

use foldhash::HashSet;

use super::{Copies, roles};
use crate::engine::Closure;
use crate::graph::vocab::{self, owl, rdf};
use crate::graph::{Bits, Side, Tables, TermId, Triple};
use crate::limits::Deadline;
use crate::{Dataset, Error, Ruleset};

/// Folding pays if the copies make at least so many pairs, and more than the input has triples.
const FEWEST_PAIRS: usize = if cfg!(test) { 20_000 } else { 250_000 };

pub(crate) struct Folding<'a> {
    dataset: &'a Dataset,
    input: Tables,
    copies: Copies,
    is_copy: Bits,
    folded: OnceLock<Dataset>,
}

impl<'a> Folding<'a> {
    /// `None` unless the dataset repeats its expressions so often that folding pays.
    pub fn of(
        dataset: &'a Dataset,
        ruleset: Ruleset,
        deadline: Deadline<'_>,
    ) -> Result<Option<Self>, Error> {
        let pays = |pairs: usize| pairs >= FEWEST_PAIRS.max(dataset.len());
        let defining = Bits::of(&roles::defining().map(|it| it.0).collect());
        // Each copy has one of these, so most inputs are spared the tables.
        let parts = dataset.select(|[_, p, _]| defining.has(p)).count();
        if !pays(parts.saturating_mul(parts)) {
            return Ok(None);
        }
        let input = Tables::of_packed(dataset.batches.iter().map(|batch| &batch.triples));
        let copies = Copies::among(&input, ruleset, &dataset.dictionary, deadline)?;
        let pairs = |copies: &Copies| copies.groups.values().map(|it| it.len().pow(2)).sum();
        Ok(copies.filter(|it| pays(pairs(it))).map(|copies| Self {
            dataset,
            input,
            is_copy: Bits::of(&copies.copies),
            copies,
            folded: OnceLock::new(),
        }))
    }

    /// The input with an original in the place of each copy. Whatever the rules derive from the
    /// input, they derive from this in those terms, and they may derive more.
    pub fn folded(&self) -> &Dataset {
        self.folded.get_or_init(|| self.fold_all())
    }

    /// Whether a closure of the folded input has just the clashes of the input's, and just its
    /// triples between names.
    pub fn can_unfold(&self, closure: &Closure) -> bool {
        self.copies.can_unfold(closure)
    }

    /// Whether a triple of the folded input has an original where the input has only copies.
    pub fn has_made(&self, triple: Triple) -> bool {
        let is_original = |term: &TermId| self.copies.originals.contains(term.0);
        triple.iter().any(is_original) && !self.input.contains(triple)
    }

    fn fold_all(&self) -> Dataset {
        let defining = Bits::of(
            &roles::defining()
                .chain([rdf::TYPE])
                .map(|it| it.0)
                .collect(),
        );
        let repeats_original = |&[s, p, _]: &Triple| self.is_copy.has(s) && defining.has(p);
        let triples = self.dataset.triples().filter(|it| !repeats_original(it));
        self.dataset_of(triples.map(|triple| self.fold(triple)).collect())
    }

    /// A part of the input that folds to these triples, with all that the rules need to find its
    /// copies equivalent. A triple that the folded input lacks is passed over.
    pub fn excerpt(&self, folded: impl Iterator<Item = Triple>) -> Dataset {
        let mut wanted: HashSet<Triple> = folded.collect();
        let found = self
            .dataset
            .select(|triple| wanted.contains(&self.fold(triple)));
        let mut taken: Vec<Triple> = found.map(|(triple, _)| triple).collect();
        taken.retain(|&triple| wanted.remove(&self.fold(triple)));

        let mut waiting: Vec<TermId> = taken.iter().flatten().copied().collect();
        let mut described = HashSet::default();
        while let Some(term) = waiting.pop() {
            if !vocab::contains(term) && described.insert(term) {
                let start = taken.len();
                taken.extend(self.definition(term).chain(self.declarations(term)));
                waiting.extend(taken[start..].iter().map(|&[.., object]| object));
            }
        }
        self.dataset_of(taken)
    }

    fn fold(&self, triple: Triple) -> Triple {
        triple.map(|term| match self.is_copy.has(term) {
            true => self.copies.original(term),
            false => term,
        })
    }

    /// The triples that say what a blank node is.
    fn definition(&self, term: TermId) -> impl Iterator<Item = Triple> {
        let is_blank = self.dataset.dictionary.has_blank(term);
        let predicates = roles::defining().chain([owl::INVERSE_OF]);
        predicates
            .filter(move |_| is_blank)
            .flat_map(move |predicate| {
                let runs = self.input.predicates.get(&predicate).into_iter();
                let pairs = runs.flat_map(move |run| run.by(Side::Subject).with_first(term));
                pairs.map(move |pair| [term, predicate, pair.second()])
            })
    }

    fn declarations(&self, term: TermId) -> impl Iterator<Item = Triple> {
        let of_properties = [owl::OBJECT_PROPERTY, owl::DATATYPE_PROPERTY];
        let classes = roles::DECLARATIONS.into_iter().chain(of_properties);
        let typings = classes.map(move |class| [term, rdf::TYPE, class]);
        typings.filter(|&typing| self.input.contains(typing))
    }

    fn dataset_of(&self, triples: Vec<Triple>) -> Dataset {
        let dictionary = self.dataset.dictionary.clone();
        self.dataset.derived(dictionary, triples, "the premise")
    }
}
