//! What every command runs in: its threads, its clock, its files, and its way to the terminal.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::num::NonZeroUsize;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use owlfull::{Dataset, Limit, Reasoner};

use super::computing::Computing;
use super::drafts::Drafts;
use super::failure::{Failure, Status, unless_pipe_closed};
use super::files::Files;
use super::memory;

/// How long after the time limit a command that has not noticed it, because it waits for input, is
/// ended from outside.
const GRACE: Duration = Duration::from_secs(1);
/// How often the clock and the memory are looked at, if either is limited.
const WATCH: Duration = Duration::from_millis(5);
/// How often the progress display is drawn.
const REDRAW: Duration = Duration::from_millis(100);

#[derive(clap::Args)]
#[command(next_help_heading = "General")]
pub struct GlobalOptions {
    /// Use this many threads [default: one for each core]
    #[arg(long, global = true, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// Stop the whole command after this long, with exit code 3
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Stop with exit code 3 when the process holds more memory than this, such as 8G
    #[arg(long, global = true, value_name = "SIZE", value_parser = memory::size)]
    max_memory: Option<u64>,
    /// Print no progress, warnings or summary
    #[arg(short, long, global = true)]
    quiet: bool,
    /// Report in JSON
    #[arg(long, global = true)]
    json: bool,
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text
        .parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or_else(|| "give a number of seconds, such as 30 or 0.5".to_owned())
}

pub struct Context {
    options: GlobalOptions,
    gives_verdict: bool,
    pub start: Instant,
    /// Hidden unless standard error is a terminal.
    pub progress: ProgressBar,
    pub files: Files,
    pub drafts: Drafts,
    computing: Arc<Mutex<Computing>>,
}

impl Context {
    pub fn new(options: GlobalOptions, gives_verdict: bool, files: Files) -> Self {
        let is_shown = !options.quiet && io::stderr().is_terminal();
        let progress = if is_shown {
            ProgressBar::new_spinner()
        } else {
            ProgressBar::hidden()
        };
        Self {
            options,
            gives_verdict,
            start: Instant::now(),
            progress,
            files,
            drafts: Drafts::default(),
            computing: Arc::default(),
        }
    }

    pub fn json(&self) -> bool {
        self.options.json
    }

    /// What is left of `--timeout`.
    pub fn time_left(&self) -> Option<Duration> {
        self.options
            .timeout
            .map(|allowed| allowed.saturating_sub(self.start.elapsed()))
    }

    /// Runs the command on its thread pool, and ends the process if it overruns its time or its
    /// memory.
    pub fn run(
        &self,
        command: impl FnOnce() -> Result<Status, Failure> + Send,
    ) -> Result<Status, Failure> {
        let threads = self.options.threads.map_or(0, NonZeroUsize::get);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let pool =
            pool.map_err(|error| Failure::Refused(format!("cannot start the threads: {error}")))?;
        // The process ends with the command, and need not wait for the threads to wind down.
        let pool = std::mem::ManuallyDrop::new(pool);
        let (done, waiting) = mpsc::channel();
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| drop(done.send(command())));
            let is_limited = self.options.timeout.is_some() || self.options.max_memory.is_some();
            loop {
                match waiting.recv_timeout(if is_limited { WATCH } else { Duration::MAX }) {
                    Ok(result) => return result,
                    // The command panicked, and the scope passes that on.
                    Err(RecvTimeoutError::Disconnected) => return Ok(Status::Refused),
                    Err(RecvTimeoutError::Timeout) => {}
                }
                if let Some(limit) = self.overrun() {
                    std::process::exit(self.fail(&Failure::Limit(limit)) as i32);
                }
            }
        })
    }

    fn overrun(&self) -> Option<Limit> {
        let GlobalOptions {
            timeout,
            max_memory,
            ..
        } = self.options;
        let time = timeout.filter(|allowed| self.start.elapsed() > allowed.saturating_add(GRACE));
        let memory = max_memory.filter(|&allowed| memory::peak() > Some(allowed));
        let memory = memory.map(|bytes| {
            format!(
                "the memory limit of {} was reached",
                indicatif::HumanBytes(bytes)
            )
        });
        time.map(Limit::Time).or(memory.map(Limit::Size))
    }

    /// A reasoner that keeps to `--timeout` and shows its progress.
    pub fn reasoner(&self, dataset: Dataset) -> Reasoner {
        self.phase("reasoning", "{spinner} {prefix} {msg}");
        let progress = self.progress.clone();
        let computing = self.computing.clone();
        let mut reasoner = Reasoner::new(dataset).on_computing(move |rule| {
            let mut computing = computing.lock().unwrap_or_else(PoisonError::into_inner);
            computing.note(rule);
        });
        if !progress.is_hidden() {
            reasoner = reasoner
                .progress(move |facts| progress.set_message(format!("{} facts", grouped(facts))));
        }
        match self.options.timeout {
            Some(allowed) => reasoner.timeout_since(self.start, allowed),
            None => reasoner,
        }
    }

    /// Shows what the command is doing, in an `indicatif` template.
    pub fn phase(&self, name: impl Display, template: &str) {
        if !self.progress.is_hidden()
            && let Ok(style) = ProgressStyle::with_template(template)
        {
            self.progress.set_style(style.progress_chars("=> "));
            self.progress.set_prefix(name.to_string());
            self.progress.set_message("");
            self.progress.enable_steady_tick(REDRAW);
        }
    }

    /// A line on standard error, unless `--quiet`.
    pub fn note(&self, text: impl Display) {
        if !self.options.quiet {
            self.alert(text);
        }
    }

    pub fn warn(&self, text: impl Display) {
        self.note(format_args!("warning: {text}"));
    }

    /// A line on standard error, even with `--quiet`.
    pub fn alert(&self, text: impl Display) {
        // Standard error has no buffer, and would take each piece of the line by itself.
        let line = format!("{text}\n");
        // With standard error gone there is nobody left to tell.
        self.progress
            .suspend(|| drop(io::stderr().write_all(line.as_bytes())));
    }

    /// A result, on standard output. The progress display ends here.
    pub fn print(&self, text: impl Display) -> Result<(), Failure> {
        self.progress.finish_and_clear();
        unless_pipe_closed(writeln!(io::stdout(), "{text}"))
            .map_err(|error| Failure::io("standard output", &error))
    }

    /// A rule that computes values without end is the likeliest cause of a limit.
    fn with_computing_rule(&self, limit: &Limit) -> Limit {
        let computing = self.computing.lock();
        match computing.unwrap_or_else(PoisonError::into_inner).describe() {
            Some(activity) => Limit::Size(format!("{limit}, while {activity}")),
            None => limit.clone(),
        }
    }

    /// Reports a failure, and gives the exit code for it.
    pub fn fail(&self, failure: &Failure) -> Status {
        self.progress.finish_and_clear();
        match failure {
            Failure::ClosedPipe => Status::Yes,
            Failure::Refused(text) => {
                self.alert(format_args!(
                    "error: {}",
                    text.strip_prefix("error: ").unwrap_or(text)
                ));
                Status::Refused
            }
            Failure::Limit(limit) => self.give_up(limit, None),
        }
    }

    /// Reports a limit. `direct` is the verdict under the Direct Semantics, if that is known.
    pub fn give_up(&self, limit: &Limit, direct: Option<String>) -> Status {
        let limit = match (limit, self.options.timeout) {
            (Limit::Time(_), Some(allowed)) => &Limit::Time(allowed),
            _ => limit,
        };
        let limit = &self.with_computing_rule(limit);
        if !self.gives_verdict {
            self.alert(format_args!("stopped: {limit}"));
        } else if self.json() {
            let mut report = crate::json::unknown(limit);
            if let Some(direct) = direct {
                report["direct"] = direct.into();
            }
            drop(self.print(report));
        } else {
            let direct = direct.map(super::direct::second_opinion);
            drop(self.print(format_args!(
                "unknown\n{limit}{}",
                direct.unwrap_or_default()
            )));
        }
        Status::Limit
    }
}

/// A number with commas between its thousands.
pub fn grouped(number: u64) -> String {
    indicatif::HumanCount(number).to_string()
}
