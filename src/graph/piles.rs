//! Triples sorted into their predicates and classes, but no further.
//!
//! They are counted first, so that each is written once, to its final place. Piles that grew and
//! were then joined would touch three times the memory, and fresh pages cost more than a second
//! pass.

use std::slice::IterMut;

use foldhash::HashMap;
use rayon::prelude::*;

use super::vocab::rdf;
use super::{Pair, TermId, Triple};

pub(super) struct Piles {
    pub predicates: Vec<(TermId, Vec<Pair>)>,
    pub classes: Vec<(TermId, Vec<u32>)>,
}

type Counts = HashMap<TermId, usize>;

impl Piles {
    /// Each pile is in the order of the input.
    pub fn of<'a>(slices: impl IntoIterator<Item = &'a [Triple]>) -> Self {
        let chunks: Vec<&[Triple]> = slices
            .into_iter()
            .flat_map(|slice| slice.chunks(1 << 16))
            .collect();
        let shares = || {
            chunks.par_chunks(
                chunks
                    .len()
                    .div_ceil(4 * rayon::current_num_threads())
                    .max(1),
            )
        };
        let count = |share: &[&[Triple]]| {
            let (mut predicates, mut classes) = (Counts::default(), Counts::default());
            share
                .iter()
                .copied()
                .flatten()
                .for_each(|&[_, p, o]| match p {
                    rdf::TYPE => *classes.entry(o).or_default() += 1,
                    _ => *predicates.entry(p).or_default() += 1,
                });
            (predicates, classes)
        };
        let (of_predicates, of_classes): (Vec<Counts>, Vec<Counts>) = shares().map(count).unzip();
        let mut predicates = empty_piles(&of_predicates, Pair::zeros);
        let mut classes = empty_piles(&of_classes, |count| vec![0; count]);
        let places = (
            places(&mut predicates, &of_predicates),
            places(&mut classes, &of_classes),
        );
        shares()
            .zip(places)
            .for_each(|(share, (mut predicates, mut classes))| {
                share
                    .iter()
                    .copied()
                    .flatten()
                    .for_each(|&[s, p, o]| match p {
                        rdf::TYPE => put(&mut classes, o, s.0),
                        _ => put(&mut predicates, p, Pair::new(s, o)),
                    });
            });
        Self {
            predicates,
            classes,
        }
    }
}

fn empty_piles<T: Send>(shares: &[Counts], zeros: fn(usize) -> Vec<T>) -> Vec<(TermId, Vec<T>)> {
    let mut totals = Counts::default();
    shares
        .iter()
        .flatten()
        .for_each(|(&term, count)| *totals.entry(term).or_default() += count);
    totals
        .into_par_iter()
        .map(|(term, count)| (term, zeros(count)))
        .collect()
}

/// The stretch of each pile that one share fills.
type Places<'a, T> = HashMap<TermId, IterMut<'a, T>>;

fn places<'a, T>(piles: &'a mut [(TermId, Vec<T>)], shares: &[Counts]) -> Vec<Places<'a, T>> {
    let mut rest: HashMap<TermId, &mut [T]> = piles
        .iter_mut()
        .map(|(term, pile)| (*term, &mut pile[..]))
        .collect();
    let mut take = |(&term, &count)| {
        Some((
            term,
            rest.get_mut(&term)?.split_off_mut(..count)?.iter_mut(),
        ))
    };
    shares
        .iter()
        .map(|counts| counts.iter().filter_map(&mut take).collect())
        .collect()
}

#[inline]
fn put<T>(places: &mut Places<'_, T>, term: TermId, item: T) {
    *places
        .get_mut(&term)
        .and_then(Iterator::next)
        .expect("each triple was counted") = item;
}
