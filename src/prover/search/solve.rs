//! One round: draw what follows, see to a task, and learn from each conflict.

use super::branch::Branch;
use super::tasks::{Priority, Progress, Task};
use super::{Inference, Search, Stop};
use crate::graph::TermId;
use crate::graph::vocab::rdf;
use crate::prover::cdcl::{ClauseId, Restarts};
use crate::prover::context::cuts::Cut;
use crate::prover::theories::value_sets::DataCache;

/// How many waiting clauses are compared before one is chosen.
const SPLITS_COMPARED: usize = 48;
/// After this many, new axioms wait until the branch has nothing else to do.
const EAGER_RESPECIALISATIONS: u32 = 8;

impl Search<'_> {
    /// Returns with an open branch, or fails with a conflict that rests on no decision.
    pub(super) fn solve(&mut self) -> Result<(), Stop> {
        let mut restarts = Restarts::default();
        self.has_moved = true;
        loop {
            match self.advance() {
                Ok(true) => {}
                Ok(false) => return Ok(()),
                Err(Stop::Conflict(conflict)) => {
                    self.learn(conflict)?;
                    if restarts.after_conflict() {
                        self.backtrack(0);
                        self.trail.forget_long_lemmas();
                    }
                }
                Err(limit) => return Err(limit),
            }
        }
    }

    fn learn(&mut self, conflict: Inference) -> Result<(), Stop> {
        // The analysis may read the whole trail.
        self.base.pacer.check()?;
        let level = self.trail.learn(conflict)?;
        self.branch.restore(level);
        // The last literal is the one that the lemma has just implied.
        self.processed = self.trail.literals().len() - 1;
        self.has_moved = true;
        Ok(())
    }

    pub(super) fn backtrack(&mut self, level: usize) {
        self.trail.backtrack(level);
        self.branch.restore(level);
        self.processed = self.processed.min(self.trail.literals().len());
    }

    /// Draws all that follows at once, and then takes one step. Returns whether there may be more
    /// to do.
    fn advance(&mut self) -> Result<bool, Stop> {
        self.saturate()?;
        let is_urgent = self.is_stale && self.respecialisations < EAGER_RESPECIALISATIONS;
        if !is_urgent && self.see_to_next_task()? {
            self.has_moved = true;
            return Ok(true);
        }
        if self.is_stale {
            self.respecialise();
            return Ok(true);
        }
        // A task that was passed over may have become due, so all are looked over until none is.
        if self.has_moved {
            self.branch.tasks.rewind();
            self.omissions.is_withheld = false;
        }
        Ok(std::mem::take(&mut self.has_moved))
    }

    /// Lets the clauses and the rules take turns until every literal of the trail is processed.
    fn saturate(&mut self) -> Result<(), Stop> {
        loop {
            self.trail.propagate()?;
            let Some(&literal) = self.trail.literals().get(self.processed) else {
                return Ok(());
            };
            self.processed += 1;
            self.tick()?;
            self.process(literal)?;
        }
    }

    /// Starts again from the first literal, with the rules specialised against the schema as it has
    /// grown.
    fn respecialise(&mut self) {
        self.backtrack(0);
        self.schemes.forget_specialisations();
        self.branch = Branch::default();
        self.data = DataCache::default();
        self.processed = 0;
        self.is_stale = false;
        self.respecialisations += 1;
        self.has_moved = true;
    }

    /// Goes through the waiting tasks until one adds to the trail, and returns whether one did.
    /// That task stays at the front, since it may have more to do.
    fn see_to_next_task(&mut self) -> Result<bool, Stop> {
        for priority in Priority::ALL {
            while let Some(&task) = self.branch.tasks.waiting(priority).first() {
                self.tick()?;
                match self.see_to(task)? {
                    Progress::Done if self.processed == self.trail.literals().len() => {
                        self.branch.tasks.pass(priority);
                    }
                    Progress::Done => return Ok(true),
                    Progress::Decide(literal) => {
                        self.branch.save();
                        self.trail.decide(literal);
                        return Ok(true);
                    }
                }
            }
        }
        Ok(false)
    }

    fn see_to(&mut self, task: Task) -> Result<Progress, Stop> {
        match task {
            Task::AtMost(limit) => self.keep_within(limit),
            Task::Values(term) => self.narrow_values(term),
            Task::Holes(class) => self.count_holes(class),
            Task::Split { owner, .. } if self.is_dormant(owner) => Ok(Progress::Done),
            Task::Split { clause, .. } => self.split(clause),
            Task::Arithmetic(term) => self.compare_bounds(term),
            Task::Witness(literal) => self.provide_witnesses(literal).map(|()| Progress::Done),
            Task::Cut(term, cut) => Ok(self.cut(term, cut)),
        }
    }

    /// If the clause leaves a choice, makes one: in whichever of it and the next few waiting
    /// clauses has the most active literal.
    fn split(&mut self, clause: ClauseId) -> Result<Progress, Stop> {
        let Some(open) = self.trail.examine(clause)? else {
            return Ok(Progress::Done);
        };
        let waiting = self.branch.tasks.waiting(Priority::Splits).iter();
        let rivals = waiting
            .take(SPLITS_COMPARED)
            .filter_map(|task| match *task {
                Task::Split { clause, owner } if !self.is_dormant(owner) => Some(clause),
                _ => None,
            });
        let mut best = None;
        for clause in rivals.chain([open]) {
            if let Some((activity, literal)) = self.trail.choose(clause)
                && best.is_none_or(|(highest, _)| activity > highest)
            {
                best = Some((activity, literal));
            }
        }
        Ok(best.map_or(Progress::Done, |(_, literal)| Progress::Decide(literal)))
    }

    fn cut(&mut self, term: TermId, Cut { class, is_member }: Cut) -> Progress {
        if !self.is_alive(term) {
            return Progress::Done;
        }
        let member = self.triple(term, rdf::TYPE, class);
        if self.trail.value(member).is_some() {
            return Progress::Done;
        } else if self.terms.depth(term) > self.round.cut_depth {
            self.omissions.is_withheld = true;
            return Progress::Done;
        }
        Progress::Decide(member.signed(self.trail.phase(member).unwrap_or(is_member)))
    }
}
