//! The limits that can end a job early, and the clock that long loops consult.

use std::time::{Duration, Instant};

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
}

/// The moment at which a job must stop. The default never comes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Deadline(Option<(Instant, Duration)>);

impl Deadline {
    pub fn after(allowed: Duration) -> Self {
        Self::since(Instant::now(), allowed)
    }

    pub fn since(start: Instant, allowed: Duration) -> Self {
        Self(Some((start, allowed)))
    }

    pub fn is_set(self) -> bool {
        self.0.is_some()
    }

    /// The time that remains.
    pub fn left(self) -> Duration {
        self.0.map_or(Duration::MAX, |(start, allowed)| {
            allowed.saturating_sub(start.elapsed())
        })
    }

    /// Reads the clock, so an inner loop should call it only every thousand steps or so.
    pub fn check(self) -> Result<(), Limit> {
        match self.0 {
            Some((start, allowed)) if start.elapsed() >= allowed => Err(Limit::Time(allowed)),
            _ => Ok(()),
        }
    }
}
