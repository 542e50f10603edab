//! A large list of pairs, written row by row on all threads.
//!
//! Its memory is not cleared first. The allocator would do that on one thread, whenever the memory
//! has been used before.

use std::mem::MaybeUninit;

use rayon::prelude::*;

use super::Pair;
use super::merging::places;
use crate::graph::TermId;

/// What is left of one task's stretch of the list.
pub(crate) struct Stretch<'a>(&'a mut [MaybeUninit<Pair>]);

impl Stretch<'_> {
    #[inline]
    pub fn push_row(&mut self, first: TermId, seconds: &[TermId]) {
        let row = self.0.split_off_mut(..seconds.len());
        for (slot, &second) in row.expect("the rows were counted").iter_mut().zip(seconds) {
            slot.write(Pair::new(first, second));
        }
    }
}

/// The pairs that the tasks write, in their order. Each comes with the number that it must write,
/// and is lent some `scratch`.
pub(crate) fn of_rows<T: Send, S, E: Send>(
    tasks: Vec<(T, usize)>,
    scratch: impl Fn() -> S + Send + Sync,
    write: impl Fn(&mut S, T, &mut Stretch<'_>) -> Result<(), E> + Sync,
) -> Result<Vec<Pair>, E> {
    let sizes = || tasks.iter().map(|&(_, size)| size);
    let mut pairs = Box::new_uninit_slice(sizes().sum());
    let places = places(&mut pairs, sizes());
    let tasks = tasks.into_par_iter().zip(places);
    tasks.try_for_each_init(scratch, |scratch, ((task, _), place)| {
        let mut stretch = Stretch(place);
        write(scratch, task, &mut stretch)?;
        assert!(stretch.0.is_empty(), "the rows were counted");
        Ok(())
    })?;
    // SAFETY: the stretches cover the list. Each is now empty, and shrinks only by being written.
    Ok(unsafe { pairs.assume_init() }.into_vec())
}
