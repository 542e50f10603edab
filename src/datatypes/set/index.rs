//! Finds, among many sets, the few that may hold a value or meet another set.

use super::{Value, ValueSet};

/// A binary tree in an array, with the root at 1. Each leaf covers one of the sets, and each other
/// node its two children. A cover has no automaton, so that joining many patterns costs nothing.
#[derive(Default)]
pub(crate) struct SetIndex {
    covers: Vec<ValueSet>,
}

impl SetIndex {
    pub fn new(sets: impl Iterator<Item = ValueSet>) -> Self {
        let leaves: Vec<ValueSet> = sets.map(|set| set.cover()).collect();
        let inner = leaves.len();
        let mut covers = vec![ValueSet::empty(); inner];
        covers.extend(leaves);
        for node in (1..inner).rev() {
            let both = covers[2 * node].union(&covers[2 * node + 1]);
            covers[node] = both.unwrap_or_else(|_| ValueSet::all());
        }
        Self { covers }
    }

    /// The positions of all the sets that hold the value, and perhaps of others.
    pub fn near_value(&self, value: &Value) -> Vec<usize> {
        self.find(|cover| cover.contains(value))
    }

    /// The positions of all the sets that meet this one, and perhaps of others.
    pub fn near_set(&self, set: &ValueSet) -> Vec<usize> {
        self.find(|cover| {
            set.regions.may_meet(&cover.regions)
                || set.added().any(|value| cover.contains(value))
                || cover.added().any(|value| set.contains(value))
        })
    }

    fn find(&self, is_near: impl Fn(&ValueSet) -> bool) -> Vec<usize> {
        let inner = self.covers.len() / 2;
        let mut found = Vec::new();
        let mut pending = vec![1];
        while let Some(node) = pending.pop() {
            if self.covers.get(node).is_some_and(&is_near) {
                match node.checked_sub(inner) {
                    Some(position) => found.push(position),
                    None => pending.extend([2 * node, 2 * node + 1]),
                }
            }
        }
        found.sort_unstable();
        found
    }
}
