//! The pigeonhole principle: of more members of an enumeration than it lists, two are the same.

use std::cmp::Reverse;
use std::ops::RangeInclusive;

use super::steps::Step;
use crate::graph::TermId;
use crate::graph::vocab::{owl, rdf};
use crate::prover::search::passed::Passed;
use crate::prover::search::tasks::Progress;
use crate::prover::search::{Search, Stop};
use crate::prover::{ANY, Set};
use crate::rules::Fact;

/// Shorter lists are quicker by cases, and the clause is quadratic in the length.
pub(crate) const LENGTHS: RangeInclusive<usize> = 5..=500;
/// Only the latest members are compared: this many for each that is needed.
const CANDIDATES_PER_PIGEON: usize = 4;

impl Search<'_> {
    /// The term that stands for this one on the branch.
    fn representative(&self, mut term: TermId) -> TermId {
        while let Some((above, _)) = self.branch.node(term).and_then(|node| node.above) {
            term = above;
        }
        term
    }

    /// If the branch has more members of the class than one of its lists has, and takes them all to
    /// differ, offers the clause that two do not.
    pub fn count_holes(&mut self, class: TermId) -> Result<Progress, Stop> {
        for list in self.schema.objects(class, owl::ONE_OF) {
            let paths = self.schema.sequences(list);
            let Some(path) = paths
                .first()
                .filter(|it| it.items.len() >= *LENGTHS.start())
            else {
                continue;
            };
            let needed = path.items.len() + 1;
            let members = self
                .branch
                .find(Fact::graph([ANY, rdf::TYPE, class]))
                .iter()
                .rev();
            let latest = members.take(CANDIDATES_PER_PIGEON * needed);
            let mut pigeons: Vec<TermId> = latest.map(|&[member, ..]| member).collect();
            // The listed members may well be the same, so they are of no use as pigeons.
            pigeons.retain(|&member| path.positions(member).is_empty());
            if !LENGTHS.contains(&path.items.len()) {
                if pigeons.len() >= needed {
                    self.omissions.passed.insert(Passed::Holes);
                }
                continue;
            }
            pigeons.sort_by_cached_key(|&member| {
                Reverse(self.branch.objects(member, owl::SAME_AS, false).len())
            });
            let mut seen = Set::default();
            pigeons.retain(|&member| seen.insert(self.representative(member)));
            if pigeons.len() < needed {
                continue;
            }
            let mut clause = vec![!self.triple(class, owl::ONE_OF, list)];
            for &triple in &path.triples {
                clause.push(!self.literal(Fact::graph(triple)));
            }
            for (position, &pigeon) in pigeons[..needed].iter().enumerate() {
                clause.push(!self.triple(pigeon, rdf::TYPE, class));
                for &earlier in &pigeons[..position] {
                    self.tick()?;
                    clause.push(self.equality(earlier, pigeon));
                }
            }
            return self.offer(clause, Step::CountHoles);
        }
        Ok(Progress::Done)
    }
}
