//! Input at the limits of depth, on threads with no more stack than a program's own have.

mod ontologies;
mod readers;
mod rules;
mod searches;

/// A quarter of what Rust gives a new thread, and as much as macOS gives one of its own.
const STACK: usize = 512 << 10;

/// Runs `work` on a small stack, with a pool of as small ones. An overflow ends the process.
fn on_small_stacks<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(2)
        .stack_size(STACK);
    pool.build().unwrap().install(work)
}
