//! A table with any copies in the place of their originals. It may be very large, so it is made in
//! order, and on all threads.

use std::sync::Arc;

use foldhash::HashMap;
use rayon::prelude::*;
use roaring::MultiOps;

use super::Copies;
use crate::Limit;
use crate::graph::{Bits, Index, Marks, Pair, Run, Side, TermId, distinct, of_rows};
use crate::limits::Deadline;

const ROWS_IN_A_TASK: usize = 256;

/// The folded table, read by rows. A *row* is the objects of one subject, with their copies.
struct Rows<'a> {
    copies: &'a Copies,
    is_original: Bits,
    indexes: Vec<&'a Index>,
    term_count: usize,
}

impl Copies {
    pub(super) fn for_every_copy(
        &self,
        runs: &[Arc<Run>],
        deadline: Deadline<'_>,
    ) -> Result<Arc<Run>, Limit> {
        let objects = runs.iter().filter_map(|run| run.terms(Side::Object).max());
        let term_count = objects
            .chain(self.copies.max())
            .max()
            .map_or(0, |id| id as usize + 1);
        let rows = Rows {
            copies: self,
            is_original: Bits::of(&self.originals),
            indexes: runs.iter().map(|run| run.by(Side::Subject)).collect(),
            term_count,
        };
        let folded = runs.iter().map(|run| run.terms(Side::Subject)).union();
        let originals: Vec<TermId> = (&folded & &self.originals).iter().map(TermId).collect();
        let shared = rows.of_all(&originals, deadline)?;

        let subjects: Vec<TermId> = self.with_copies(&folded).iter().map(TermId).collect();
        let shared_row = |subject: TermId| shared.get(&self.original(subject));
        let size =
            |&subject: &TermId| shared_row(subject).map_or_else(|| rows.len(subject), Vec::len);
        let tasks = subjects.par_chunks(ROWS_IN_A_TASK);
        let tasks = tasks.map(|task| (task, task.iter().map(size).sum()));
        let scratch = || (Marks::new(term_count), Vec::new());
        let pairs = of_rows(
            tasks.collect(),
            scratch,
            |(marks, own_row), subjects, stretch| {
                for &subject in subjects {
                    let row = shared_row(subject).unwrap_or_else(|| {
                        rows.fill(subject, marks, own_row);
                        own_row
                    });
                    stretch.push_row(subject, row);
                }
                deadline.check()
            },
        )?;
        Ok(Arc::new(Run::new(pairs)))
    }
}

impl Rows<'_> {
    fn of_all(
        &self,
        subjects: &[TermId],
        deadline: Deadline<'_>,
    ) -> Result<HashMap<TermId, Vec<TermId>>, Limit> {
        let of_one = |marks: &mut Marks, &subject: &TermId| {
            let mut row = Vec::new();
            self.fill(subject, marks, &mut row);
            deadline.check().map(|()| (subject, row))
        };
        let subjects = subjects.par_iter().with_min_len(ROWS_IN_A_TASK);
        subjects
            .map_init(|| Marks::new(self.term_count), of_one)
            .collect()
    }

    fn len(&self, subject: TermId) -> usize {
        let count = |object| self.group(object).map_or(1, <[TermId]>::len);
        self.folded(subject).map(count).sum()
    }

    /// Replaces the contents of `row`, and leaves the marks empty.
    fn fill(&self, subject: TermId, marks: &mut Marks, row: &mut Vec<TermId>) {
        for object in self.folded(subject) {
            for &copy in self.group(object).unwrap_or(&[object]) {
                marks.insert(copy);
            }
        }
        marks.drain_into(row);
    }

    fn folded(&self, subject: TermId) -> impl Iterator<Item = TermId> {
        let pairs = self
            .indexes
            .iter()
            .flat_map(move |it| distinct(it.with_first(subject)));
        pairs.map(Pair::second)
    }

    fn group(&self, term: TermId) -> Option<&[TermId]> {
        self.is_original
            .has(term)
            .then(|| &self.copies.groups[&term][..])
    }
}
