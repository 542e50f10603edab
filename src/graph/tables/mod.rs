//! A graph as a set: one sorted run for each predicate, and one bitmap for each class.
//!
//! [`Tables::of`] deals the triples into `piles`, and makes of each a `run` or one of the
//! `bitmaps`. A run holds each subject and object as a `pair`, in an `index` by subject. Its index
//! by object is made on demand, by `sorting` on `threads` of its own. One that is changed while it
//! is shared keeps a `spare`. The engine keeps its facts in the same runs and bitmaps, makes one
//! run of several by `merging`, collects the terms of a row in `marks`, and writes many `rows` at
//! once.

mod bitmaps;
mod index;
mod marks;
mod merging;
mod pair;
mod piles;
mod rows;
mod run;
mod sorting;
mod spare;
mod threads;

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;
use roaring::{MultiOps, RoaringBitmap};

pub(crate) use self::bitmaps::{Bits, bitmap_of, stretches};
pub(crate) use self::index::Index;
pub(crate) use self::marks::Marks;
pub(crate) use self::merging::union;
pub(crate) use self::pair::{Pair, distinct, skip_below};
use self::piles::Piles;
pub(crate) use self::rows::{Stretch, of_rows};
pub(crate) use self::run::{Run, Side};
use super::vocab::rdf;
use super::{PackedTriples, TermId, Triple};

/// A slice is dealt into piles in chunks of this many triples.
const CHUNK: usize = 1 << 16;

/// Fewer pairs than this are sorted on one thread, where the standard library's sort is the
/// quicker.
const FEWEST_FOR_PARALLEL_SORT: usize = 1 << 15;

/// Distinct triples. `rdf:type` has no run; its triples are the classes.
#[derive(Clone, Default)]
pub(crate) struct Tables {
    pub predicates: BTreeMap<TermId, Arc<Run>>,
    pub classes: BTreeMap<TermId, RoaringBitmap>,
}

impl Tables {
    pub fn of<'a>(slices: impl IntoIterator<Item = &'a [Triple]>) -> Self {
        let chunks = slices.into_iter().flat_map(|slice| slice.chunks(CHUNK));
        let chunks: Vec<_> = chunks.map(|chunk| chunk.iter().copied()).collect();
        Self::of_piles(Piles::of(&chunks))
    }

    pub fn of_packed<'a>(lists: impl IntoIterator<Item = &'a PackedTriples>) -> Self {
        let chunks: Vec<_> = lists.into_iter().map(PackedTriples::iter).collect();
        Self::of_piles(Piles::of(&chunks))
    }

    fn of_piles(piles: Piles) -> Self {
        let Piles {
            predicates,
            classes,
        } = piles;
        let run = |(predicate, mut pairs): (TermId, Vec<Pair>)| {
            if pairs.len() < FEWEST_FOR_PARALLEL_SORT {
                pairs.sort_unstable();
            } else {
                pairs.par_sort_unstable();
            }
            pairs.dedup();
            (predicate, Arc::new(Run::new(pairs)))
        };
        let class = |(class, ids): (TermId, Vec<u32>)| (class, bitmap_of(ids.iter().copied()));
        // The piles differ greatly in size, so each is a task of its own.
        let piles = predicates.into_par_iter().with_max_len(1);
        let (predicates, classes) = rayon::join(
            || piles.map(run).collect(),
            || classes.into_par_iter().map(class).collect(),
        );
        Self {
            predicates,
            classes,
        }
    }

    pub fn len(&self) -> u64 {
        let pairs: usize = self.predicates.values().map(|run| run.len()).sum();
        pairs as u64 + self.classes.values().map(RoaringBitmap::len).sum::<u64>()
    }

    pub fn triples(&self) -> impl Iterator<Item = Triple> + '_ {
        self.matching(|_| true)
    }

    /// The triples that match a wanted pattern: `_ predicate _`, or for memberships
    /// `_ rdf:type class`, where `_` is [`TermId::NONE`].
    pub fn matching(
        &self,
        is_wanted: impl Fn(Triple) -> bool + Copy,
    ) -> impl Iterator<Item = Triple> {
        const ANY: TermId = TermId::NONE;
        let runs = self.predicates.iter();
        let runs = runs.filter(move |&(&predicate, _)| is_wanted([ANY, predicate, ANY]));
        let of_runs = runs.flat_map(|(&predicate, run)| {
            run.distinct()
                .map(move |pair| [pair.first(), predicate, pair.second()])
        });
        let classes = self.classes.iter();
        let classes = classes.filter(move |&(&class, _)| is_wanted([ANY, rdf::TYPE, class]));
        let of_classes = classes.flat_map(|(&class, members)| {
            members.iter().map(move |id| [TermId(id), rdf::TYPE, class])
        });
        of_runs.chain(of_classes)
    }

    /// The triples that have one of the subjects.
    pub fn about(&self, subjects: &RoaringBitmap) -> Vec<Triple> {
        let mut triples = Vec::new();
        for (&predicate, run) in &self.predicates {
            let pairs = run.starting_with_any(subjects).into_iter();
            triples.extend(pairs.map(|it| [it.first(), predicate, it.second()]));
        }
        for (&class, members) in &self.classes {
            let members = members & subjects;
            triples.extend(members.iter().map(|id| [TermId(id), rdf::TYPE, class]));
        }
        triples
    }

    /// The terms that the triples have, in any position.
    pub fn terms(&self) -> RoaringBitmap {
        // The runs keep these sets, and most rule sets ask for them too.
        let sides: Vec<(&Run, Side)> = self
            .predicates
            .values()
            .flat_map(|run| [(&**run, Side::Subject), (&**run, Side::Object)])
            .collect();
        let ends: Vec<&RoaringBitmap> = sides
            .par_iter()
            .with_max_len(1)
            .map(|(run, side)| run.terms(*side))
            .collect();
        let mut terms = ends.into_iter().chain(self.classes.values()).union();
        let names = self.predicates.keys().chain(self.classes.keys());
        terms.extend(names.map(|&TermId(id)| id));
        terms
    }

    /// Like [`Tables::contains`], for a few triples: it builds no index.
    pub fn has(&self, triple @ [s, p, o]: Triple) -> bool {
        match self.predicates.get(&p) {
            Some(run) => run.pairs().binary_search(&Pair::new(s, o)).is_ok(),
            None => self.contains(triple),
        }
    }

    /// Takes out some triples, and puts in some that are not there.
    pub fn change(&mut self, removed: &[Triple], inserted: &[Triple]) {
        let (removed, inserted) = (Self::of([removed]), Self::of([inserted]));
        for (predicate, gone) in removed.predicates {
            if let Some(run) = self.predicates.get_mut(&predicate) {
                Run::remove(run, gone.pairs());
            }
        }
        for (predicate, new) in inserted.predicates {
            Run::insert(self.predicates.entry(predicate).or_default(), new.pairs());
        }
        for (class, gone) in removed.classes {
            *self.classes.entry(class).or_default() -= gone;
        }
        for (class, new) in inserted.classes {
            *self.classes.entry(class).or_default() |= new;
        }
        self.predicates.retain(|_, run| run.len() > 0);
        self.classes.retain(|_, members| !members.is_empty());
    }

    pub fn contains(&self, [s, p, o]: Triple) -> bool {
        match p {
            rdf::TYPE => self
                .classes
                .get(&o)
                .is_some_and(|members| members.contains(s.0)),
            _ => self
                .predicates
                .get(&p)
                .is_some_and(|run| run.by(Side::Subject).contains(Pair::new(s, o))),
        }
    }
}
