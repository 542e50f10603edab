//! The limits that can end a job early, and the deadline that long loops consult.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// The time for a search whose caller has set no limit. Unlike a closure, a search may never end.
const SEARCH_TIME: Duration = Duration::from_secs(30);

/// A limit that was reached before the job was done.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Limit {
    /// The time allowed has passed.
    #[error("the time limit of {} s was reached", .0.as_secs_f64())]
    Time(Duration),
    /// There are more distinct terms than 32-bit ids can name.
    #[error(
        "the input has more than {} distinct terms",
        crate::graph::TermId::COUNT
    )]
    Terms,
    /// The closure grew past the number of triples allowed.
    #[error("the closure grew past {limit} triples; {growth}")]
    #[non_exhaustive]
    Triples {
        /// The number allowed.
        limit: u64,
        /// The rules and equality classes that grew most, in words.
        growth: String,
    },
    /// A fixed bound on the size of something that a procedure builds; the text names it.
    #[error("{0}")]
    Size(String),
    /// A term is of a kind that this build cannot hold; the text names the feature that it needs.
    #[error("{0}")]
    Unsupported(String),
    /// The job's [`Cancellation`] was cancelled.
    #[error("the job was cancelled")]
    Cancelled,
}

/// A token with which one thread stops the jobs of another. Its clones are the same token.
///
/// A job that is cancelled ends as it does at its time limit, but with [`Limit::Cancelled`]. A
/// token stays cancelled, so the next job needs a new one.
///
/// ```
/// use owlfull::{Cancellation, Dataset, Error, Limit, Reasoner};
///
/// let token = Cancellation::new();
/// let dataset = Dataset::load("examples/family.ttl")?;
/// let mut reasoner = Reasoner::new(dataset).cancellation(token.clone());
///
/// std::thread::spawn(move || token.cancel()).join().unwrap();
/// assert!(matches!(reasoner.materialize(), Err(Error::Limit(Limit::Cancelled))));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<Flag>);

#[derive(Debug, Default)]
struct Flag {
    is_set: AtomicBool,
    /// If not zero, the flag sets itself once it has been read this many times.
    #[cfg(test)]
    reads_left: std::sync::atomic::AtomicU64,
}

impl Cancellation {
    /// A token that is not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Tells every job that has this token to stop. It does not wait for them.
    pub fn cancel(&self) {
        self.0.is_set.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        #[cfg(test)]
        self.count_read();
        self.0.is_set.load(Ordering::Relaxed)
    }
}

#[cfg(test)]
impl Cancellation {
    /// A token that is cancelled from its `nth` check on, counting from 1. A test can thus fail a
    /// job at each of its steps in turn.
    pub(crate) fn at_check(nth: u64) -> Self {
        let token = Self::new();
        token.0.reads_left.store(nth, Ordering::Relaxed);
        token
    }

    fn count_read(&self) {
        let order = Ordering::Relaxed;
        let reads_left = &self.0.reads_left;
        if reads_left.fetch_update(order, order, |left| left.checked_sub(1)) == Ok(1) {
            self.cancel();
        }
    }
}

/// What a caller has allowed its jobs. Each job takes its own [`Deadline`] from it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Allowance {
    pub time: Option<Duration>,
    /// When the time began. Without this, it begins anew with each job.
    pub start: Option<Instant>,
    pub cancellation: Option<Cancellation>,
}

impl Allowance {
    /// The deadline of a job that starts now.
    pub fn deadline(&self) -> Deadline<'_> {
        let start = || self.start.unwrap_or_else(Instant::now);
        Deadline {
            clock: self.time.map(|allowed| (start(), allowed)),
            cancellation: self.cancellation.as_ref(),
        }
    }

    /// The deadline of a search that starts now.
    pub fn search_deadline(&self) -> Deadline<'_> {
        self.deadline().for_search()
    }
}

/// When a job must stop: at a moment in time, or on being cancelled. The default never comes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Deadline<'a> {
    /// When the time began, and how much is allowed.
    clock: Option<(Instant, Duration)>,
    cancellation: Option<&'a Cancellation>,
}

impl Deadline<'_> {
    #[cfg(test)]
    pub fn after(allowed: Duration) -> Self {
        Self::default().with_time(allowed)
    }

    /// The deadline of a part of the job, which starts now and has its own share of the time.
    pub fn with_time(self, allowed: Duration) -> Self {
        Self {
            clock: Some((Instant::now(), allowed)),
            ..self
        }
    }

    /// This deadline, or [`SEARCH_TIME`] from now if it has no time limit.
    pub fn for_search(self) -> Self {
        match self.clock {
            Some(_) => self,
            None => self.with_time(SEARCH_TIME),
        }
    }

    /// This deadline, with half of the time that remains if it has a time limit.
    pub fn halved(self) -> Self {
        match self.clock {
            Some(_) => self.with_time(self.left() / 2),
            None => self,
        }
    }

    /// The time that remains.
    pub fn left(self) -> Duration {
        match self.clock {
            Some((start, allowed)) => allowed.saturating_sub(start.elapsed()),
            None => Duration::MAX,
        }
    }

    /// The same deadline, for something that cannot borrow it.
    pub fn to_allowance(self) -> Allowance {
        Allowance {
            time: self.clock.map(|(_, allowed)| allowed),
            start: self.clock.map(|(start, _)| start),
            cancellation: self.cancellation.cloned(),
        }
    }

    /// Reads the clock, so an inner loop should call it only every thousand steps or so. Once it
    /// has failed, it always does.
    pub fn check(self) -> Result<(), Limit> {
        if self.cancellation.is_some_and(Cancellation::is_cancelled) {
            return Err(Limit::Cancelled);
        }
        match self.clock {
            Some((start, allowed)) if start.elapsed() >= allowed => Err(Limit::Time(allowed)),
            _ => Ok(()),
        }
    }
}

/// So many short steps take far longer than a look at the clock, and far less than a person would
/// notice.
const STEPS_BETWEEN_CHECKS: usize = 1 << 10;

/// A deadline for loops whose steps are too short to read the clock at each. Loops may share one,
/// so that many short ones reach a check as one long one does.
#[derive(Clone)]
pub(crate) struct Pacer<'a> {
    deadline: Deadline<'a>,
    work_between_checks: usize,
    work_since_check: Cell<usize>,
}

impl<'a> Pacer<'a> {
    pub fn new(deadline: Deadline<'a>) -> Self {
        Self::every(STEPS_BETWEEN_CHECKS, deadline)
    }

    /// A pacer that checks once for this much work.
    pub fn every(work_between_checks: usize, deadline: Deadline<'a>) -> Self {
        Self {
            deadline,
            work_between_checks,
            work_since_check: Cell::new(0),
        }
    }

    /// Counts one short step, and checks the deadline if that is due.
    #[inline]
    pub fn step(&self) -> Result<(), Limit> {
        self.spend(1)
    }

    /// The same, for the work of this many steps.
    #[inline]
    pub fn spend(&self, work: usize) -> Result<(), Limit> {
        let work = self.work_since_check.get() + work;
        if work < self.work_between_checks {
            self.work_since_check.set(work);
            return Ok(());
        }
        self.work_since_check.set(0);
        self.check()
    }

    /// Checks the deadline at once, before work that may be long.
    pub fn check(&self) -> Result<(), Limit> {
        self.deadline.check()
    }
}
