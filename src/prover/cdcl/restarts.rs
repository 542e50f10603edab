//! When to take back every decision, and start again with what has been learnt.

/// The conflicts between two restarts, for a term of the Luby sequence that is one.
const CONFLICTS_PER_UNIT: u64 = 100;

#[derive(Default)]
pub(crate) struct Restarts {
    done: u64,
    conflicts_since: u64,
}

impl Restarts {
    /// Counts a conflict, and returns whether a restart is due.
    pub fn after_conflict(&mut self) -> bool {
        self.conflicts_since += 1;
        let is_due = self.conflicts_since >= CONFLICTS_PER_UNIT * luby(self.done + 1);
        if is_due {
            self.done += 1;
            self.conflicts_since = 0;
        }
        is_due
    }
}

/// The sequence 1, 1, 2, 1, 1, 2, 4, ... of Luby, Sinclair and Zuckerman, counted from one.
fn luby(mut position: u64) -> u64 {
    while !(position + 1).is_power_of_two() {
        position -= (1 << position.ilog2()) - 1;
    }
    position.div_ceil(2)
}
