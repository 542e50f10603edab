//! A graph as a set: one sorted run for each predicate, and one bitmap for each class.

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::HashMap;
use rayon::prelude::*;
use roaring::RoaringBitmap;

use super::run::{Pair, Run, Side};
use super::vocab::rdf;
use super::{TermId, Triple, bitmap_of};

/// Distinct triples. `rdf:type` has no run; its triples are the classes.
#[derive(Clone, Default)]
pub(crate) struct Tables {
    pub predicates: BTreeMap<TermId, Arc<Run>>,
    pub classes: BTreeMap<TermId, RoaringBitmap>,
}

/// Some triples, sorted into their predicates and classes but no further.
#[derive(Default)]
struct Piles {
    predicates: HashMap<TermId, Vec<Pair>>,
    classes: HashMap<TermId, Vec<u32>>,
}

impl Tables {
    pub fn of<'a>(slices: impl IntoIterator<Item = &'a [Triple]>) -> Self {
        let chunks: Vec<&[Triple]> = slices.into_iter().flat_map(|slice| slice.chunks(1 << 16)).collect();
        let pile = |mut piles: Piles, chunk: &&[Triple]| {
            for &[s, p, o] in *chunk {
                match p {
                    rdf::TYPE => piles.classes.entry(o).or_default().push(s.0),
                    _ => piles.predicates.entry(p).or_default().push(Pair::new(s, o)),
                }
            }
            piles
        };
        let piles: Vec<Piles> = chunks.par_iter().fold(Piles::default, pile).collect();
        let (predicates, classes): (Vec<_>, Vec<_>) = piles.into_iter().map(|p| (p.predicates, p.classes)).unzip();
        let run = |mut pairs: Vec<Pair>| {
            // The standard library's sort is the quicker one, where one thread is enough.
            if pairs.len() < 1 << 15 {
                pairs.sort_unstable()
            } else {
                pairs.par_sort_unstable()
            }
            pairs.dedup();
            Arc::new(Run::new(pairs))
        };
        Self { predicates: gather(predicates, run), classes: gather(classes, |ids| bitmap_of(ids.iter().copied())) }
    }

    pub fn len(&self) -> u64 {
        let pairs: usize = self.predicates.values().map(|run| run.len()).sum();
        pairs as u64 + self.classes.values().map(RoaringBitmap::len).sum::<u64>()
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
            self.predicates.get_mut(&predicate).into_iter().for_each(|run| Run::remove(run, gone.pairs()));
        }
        for (predicate, new) in inserted.predicates {
            Run::insert(self.predicates.entry(predicate).or_default(), new.pairs());
        }
        removed.classes.into_iter().for_each(|(class, gone)| *self.classes.entry(class).or_default() -= gone);
        inserted.classes.into_iter().for_each(|(class, new)| *self.classes.entry(class).or_default() |= new);
        self.predicates.retain(|_, run| run.len() > 0);
    }

    pub fn contains(&self, [s, p, o]: Triple) -> bool {
        match p {
            rdf::TYPE => self.classes.get(&o).is_some_and(|members| members.contains(s.0)),
            _ => self.predicates.get(&p).is_some_and(|run| run.by(Side::Subject).contains(Pair::new(s, o))),
        }
    }
}

/// Joins the piles of each term and finishes them, all terms at once.
fn gather<T: Copy + Send, Done: Send>(
    piles: Vec<HashMap<TermId, Vec<T>>>,
    finish: impl Fn(Vec<T>) -> Done + Sync,
) -> BTreeMap<TermId, Done> {
    let mut by_term: HashMap<TermId, Vec<Vec<T>>> = HashMap::default();
    for (term, pile) in piles.into_iter().flatten() {
        by_term.entry(term).or_default().push(pile);
    }
    let joined = by_term.into_par_iter().map(|(term, piles)| {
        let all = piles.concat();
        drop(piles);
        (term, finish(all))
    });
    joined.collect()
}
