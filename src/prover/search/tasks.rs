//! What waits until nothing more follows at once, since it takes a choice or a new term.

use crate::graph::TermId;
use crate::prover::cdcl::{ClauseId, Literal};
use crate::prover::context::cuts::Cut;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Task {
    /// Keep the values within this upper bound.
    AtMost(Literal),
    /// See which values the term's datatypes leave it.
    Values(TermId),
    /// See whether this enumeration has more members than it lists.
    Holes(TermId),
    /// Choose an alternative of a clause about a term.
    Split { clause: ClauseId, owner: TermId },
    /// Compare the term's bounds.
    Arithmetic(TermId),
    /// Find or make what this literal says exists.
    Witness(Literal),
    /// Decide whether the term is in a class.
    Cut(TermId, Cut),
}

/// What came of seeing to a task.
pub(crate) enum Progress {
    /// It needs no decision, though it may have put literals on the trail.
    Done,
    Decide(Literal),
}

/// The queues of tasks, the most urgent first.
#[derive(Clone, Copy)]
pub(super) enum Priority {
    Constraints,
    Splits,
    Arithmetic,
    Witnesses,
    Cuts,
}

impl Priority {
    pub const ALL: [Self; 5] = [
        Self::Constraints,
        Self::Splits,
        Self::Arithmetic,
        Self::Witnesses,
        Self::Cuts,
    ];
}

impl Task {
    fn priority(self) -> Priority {
        match self {
            Self::AtMost(_) | Self::Values(_) | Self::Holes(_) => Priority::Constraints,
            Self::Split { .. } => Priority::Splits,
            Self::Arithmetic(_) => Priority::Arithmetic,
            Self::Witness(_) => Priority::Witnesses,
            Self::Cut(..) => Priority::Cuts,
        }
    }
}

/// A task stays in its queue for as long as its branch does, since it may become due again.
#[derive(Default)]
struct Queue {
    tasks: Vec<Task>,
    /// The tasks before this one have been seen to.
    next: usize,
}

#[derive(Default)]
pub(crate) struct Tasks {
    queues: [Queue; Priority::ALL.len()],
}

/// Each queue's length and next task.
#[derive(Clone, Copy)]
pub(super) struct Positions([(usize, usize); Priority::ALL.len()]);

impl Tasks {
    pub(super) fn push(&mut self, task: Task) {
        let priority = task.priority();
        if self.waiting(priority).last() != Some(&task) {
            self.queues[priority as usize].tasks.push(task);
        }
    }

    pub(super) fn waiting(&self, priority: Priority) -> &[Task] {
        let queue = &self.queues[priority as usize];
        &queue.tasks[queue.next..]
    }

    /// Goes past the first waiting task.
    pub(super) fn pass(&mut self, priority: Priority) {
        self.queues[priority as usize].next += 1;
    }

    /// Has every task wait again.
    pub(super) fn rewind(&mut self) {
        for queue in &mut self.queues {
            queue.next = 0;
        }
    }

    pub(super) fn positions(&self) -> Positions {
        let queues = self.queues.each_ref();
        Positions(queues.map(|queue| (queue.tasks.len(), queue.next)))
    }

    pub(super) fn restore(&mut self, Positions(positions): Positions) {
        for (queue, (length, next)) in self.queues.iter_mut().zip(positions) {
            queue.tasks.truncate(length);
            queue.next = next;
        }
    }
}
