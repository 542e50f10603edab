//! Work done on all threads, with the results consumed in the order of the jobs.
//!
//! No thread is set aside to consume: whichever worker hands in a result also consumes those whose
//! turn has come. So one thread is enough, and a result is mostly consumed while it is still in
//! that thread's cache.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

/// Locks a mutex. A panic elsewhere is reported by rayon, so poisoning has nothing to add.
pub(super) fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

type Consumer<'a, T, E> = dyn FnMut(&mut T) -> Result<(), E> + Send + 'a;

pub(super) struct Sequencer<'a, T, E> {
    state: Mutex<State<T, E>>,
    changed: Condvar,
    consumer: Mutex<&'a mut Consumer<'a, T, E>>,
    /// How many results may wait for their turn before the workers that are ahead must pause.
    backlog: usize,
}

struct State<T, E> {
    /// The job whose results are consumed next.
    turn: usize,
    /// The results of each job, and whether each is its last.
    waiting: BTreeMap<usize, VecDeque<(T, bool)>>,
    /// How many results have been submitted and not yet consumed.
    held: usize,
    /// How many workers are pausing. Waking none would still cost a system call.
    paused: usize,
    /// Results that were consumed, whose memory serves again.
    spare: Vec<T>,
    consuming: bool,
    stopped: bool,
    error: Option<E>,
}

impl<'a, T: Default + Send, E: Send> Sequencer<'a, T, E> {
    /// Runs `worker` on up to `most` threads of the current pool, and `consumer` on what they
    /// submit.
    ///
    /// The workers must take jobs numbered 0, 1, 2, ... in that order, and finish one before they
    /// take the next. They wait for each other, so they must not start parallel work of their own.
    pub fn run(
        most: usize,
        backlog: usize,
        consumer: &'a mut Consumer<'a, T, E>,
        worker: impl Fn(&Self) + Sync,
    ) -> Result<(), E> {
        let workers = if most > 1 {
            most.min(rayon::current_num_threads())
        } else {
            1
        };
        let state = State {
            turn: 0,
            waiting: BTreeMap::new(),
            held: 0,
            paused: 0,
            spare: Vec::new(),
            consuming: false,
            stopped: false,
            error: None,
        };
        let sequencer = Self {
            state: Mutex::new(state),
            changed: Condvar::new(),
            consumer: Mutex::new(consumer),
            backlog: backlog * workers,
        };
        let work = || {
            let _guard = StopOnPanic(&sequencer);
            worker(&sequencer);
        };
        if workers == 1 {
            work();
        } else {
            rayon::in_place_scope(|scope| {
                for _ in 1..workers {
                    scope.spawn(|_| work());
                }
                work();
            });
        }
        lock(&sequencer.state).error.take().map_or(Ok(()), Err)
    }

    /// Hands in a result of `job`. Returns one that was consumed, for its memory, or `None` if the
    /// work must stop.
    pub fn submit(&self, job: usize, result: T, last: bool) -> Option<T> {
        let mut state = lock(&self.state);
        state
            .waiting
            .entry(job)
            .or_default()
            .push_back((result, last));
        state.held += 1;
        while !state.stopped {
            let turn = state.turn;
            if !state.consuming
                && let Some((mut due, ends_job)) =
                    state.waiting.get_mut(&turn).and_then(VecDeque::pop_front)
            {
                state.consuming = true;
                drop(state);
                let outcome = lock(&self.consumer)(&mut due);
                state = lock(&self.state);
                state.consuming = false;
                state.held -= 1;
                state.spare.push(due);
                if ends_job {
                    state.waiting.remove(&turn);
                    state.turn += 1;
                }
                if let Err(error) = outcome {
                    state.stopped = true;
                    state.error = Some(error);
                }
                if state.paused > 0 {
                    self.changed.notify_all();
                }
                continue;
            }
            // The job whose turn it is must go on however full the backlog is, as only it can empty
            // that.
            let awaited =
                job == turn && !last && state.waiting.get(&job).is_none_or(VecDeque::is_empty);
            if awaited || state.held < self.backlog {
                return Some(state.spare.pop().unwrap_or_default());
            }
            state.paused += 1;
            state = self
                .changed
                .wait(state)
                .unwrap_or_else(PoisonError::into_inner);
            state.paused -= 1;
        }
        None
    }
}

/// Releases the workers that would wait for ever on the job of one that panicked.
struct StopOnPanic<'s, 'a, T, E>(&'s Sequencer<'a, T, E>);

impl<T, E> Drop for StopOnPanic<'_, '_, T, E> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            let Self(sequencer) = self;
            lock(&sequencer.state).stopped = true;
            sequencer.changed.notify_all();
        }
    }
}
