//! What the tasks of each step do.
//!
//! `load` deals the input out. In a `round` each partition closes what it has, with `transitive`
//! relations closed apart and users' rules `computing` their values. `routing` sends on what joins
//! elsewhere read, and the `lists` of axioms go to the driver. If a round finds many terms equal,
//! `equality` gives each class one representative everywhere. When nothing is new, `names` looks up
//! what the output needs to know of each term, `expand` deals out the triples under all their names,
//! and `list` keeps those that one machine would write.

mod computing;
mod equality;
mod expand;
mod list;
mod lists;
mod load;
mod names;
mod round;
mod routing;
mod transitive;

pub use self::list::Listed;
pub(super) use self::list::list;
pub(super) use self::load::is_typed_string;
pub use self::load::{Reader, Source};

use super::Failure;
use super::orders::Work;
use super::task::Task;

/// The first step and the last have tasks of other kinds.
pub(super) fn run(work: Work, task: &mut Task<'_>) -> Result<(), Failure> {
    match work {
        Work::Round => round::round(task)?,
        Work::Propose => equality::propose(task),
        Work::Elect => equality::elect(task),
        Work::AskAliases => equality::ask(task),
        Work::TellAliases => equality::tell(task),
        Work::AskEdges => transitive::ask(task),
        Work::TellEdges => transitive::tell(task),
        Work::AskNames => names::ask(task),
        Work::TellNames => names::tell(task),
        Work::Expand => expand::expand(task)?,
        Work::ExpandWide => expand::expand_wide(task),
        Work::Count => list::count(task),
        Work::Load | Work::List => return Err(Failure::Damaged),
    }
    Ok(())
}
