//! What can be done with a whole listing: write it, iterate over it, collect it, or count it.

use std::sync::atomic::{AtomicU64, Ordering};

use oxrdf::Quad;
use rayon::prelude::*;

use super::parts::{Listing, Origin};
use crate::graph::{TermId, Triple};
use crate::limits::Deadline;
use crate::{Error, Limit, Output};

/// How many statements were written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Written {
    /// Those of the input.
    pub asserted: u64,
    /// Those that the input lacks.
    pub derived: u64,
}

impl<'a> Listing<'a> {
    pub fn write(
        &self,
        output: Output<'_>,
        prefixes: &[(String, String)],
        deadline: Deadline<'_>,
    ) -> Result<Written, Error> {
        let derived = AtomicU64::new(0);
        let write_part = |part: usize, emit: &mut dyn FnMut(Triple, TermId)| {
            let mut count = 0;
            self.list(part, |triple, origin| {
                count += u64::from(matches!(origin, Origin::Derived));
                emit(triple, self.graph_of(origin));
            });
            derived.fetch_add(count, Ordering::Relaxed);
        };
        let dictionary = self.visible.dictionary;
        let all = output.write(dictionary, prefixes, self.parts(), write_part, deadline)?;
        let derived = derived.into_inner();
        Ok(Written {
            asserted: all - derived,
            derived,
        })
    }

    pub fn into_quads(self) -> impl Iterator<Item = Quad> + use<'a> {
        (0..self.parts()).flat_map(move |part| {
            let mut quads = Vec::new();
            self.list(part, |triple, origin| {
                quads.extend(self.visible.dictionary.quad(triple, self.graph_of(origin)));
            });
            quads
        })
    }

    #[inline]
    fn graph_of(&self, origin: Origin) -> TermId {
        match origin {
            Origin::Asserted(graph) => graph,
            Origin::Derived => self.visible.materialized.graph,
        }
    }

    pub fn collect<C: FromParallelIterator<Triple>>(
        &self,
        deadline: Deadline<'_>,
    ) -> Result<C, Limit> {
        let triples = (0..self.parts())
            .into_par_iter()
            .filter(|_| deadline.check().is_ok())
            .flat_map_iter(|part| {
                let mut triples = Vec::new();
                self.list(part, |triple, _| triples.push(triple));
                triples
            })
            .collect();
        deadline.check()?;
        Ok(triples)
    }

    /// The number of statements, or any number above `limit` if there are more than that.
    pub(super) fn count_until_past(
        &self,
        limit: u64,
        deadline: Deadline<'_>,
    ) -> Result<u64, Limit> {
        let total = AtomicU64::new(0);
        (0..self.parts()).into_par_iter().any(|part| {
            let mut count = 0;
            self.list(part, |_, _| count += 1);
            total.fetch_add(count, Ordering::Relaxed) + count > limit || deadline.check().is_err()
        });
        deadline.check()?;
        Ok(total.into_inner())
    }
}
