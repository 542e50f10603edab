//! The first spelling of each data value, found by the value's hash.

use std::mem;
use std::sync::Arc;

use hashbrown::HashTable;

use crate::graph::TermId;

/// Adding to the shared entries may mean copying them all, so it is put off until the own entries
/// are one for every this many shared ones.
const SHARED_PER_OWN: usize = 64;

/// A clone copies only the few entries that are not shared, so an update that brings one new value
/// does not pay for all the others.
#[derive(Clone, Default)]
pub(super) struct FirstSpellings {
    shared: Arc<HashTable<(u64, TermId)>>,
    own: HashTable<(u64, TermId)>,
}

impl FirstSpellings {
    pub fn is_empty(&self) -> bool {
        self.shared.is_empty() && self.own.is_empty()
    }

    /// The literal under this hash that has the value.
    pub fn find(&self, hash: u64, has_value: impl Fn(TermId) -> bool) -> Option<TermId> {
        let is_it = |&(known, literal): &(u64, TermId)| known == hash && has_value(literal);
        let entry = self
            .shared
            .find(hash, is_it)
            .or_else(|| self.own.find(hash, is_it));
        entry.map(|&(_, literal)| literal)
    }

    /// The value must have no entry yet.
    pub fn insert(&mut self, hash: u64, literal: TermId) {
        self.own
            .insert_unique(hash, (hash, literal), |&(hash, _)| hash);
    }

    /// Keeps cloning cheap. Call it after a series of insertions.
    pub fn share(&mut self) {
        if self.shared.is_empty() {
            self.shared = Arc::new(mem::take(&mut self.own));
        } else if self.own.len() * SHARED_PER_OWN > self.shared.len() {
            let shared = Arc::make_mut(&mut self.shared);
            for entry @ (hash, _) in mem::take(&mut self.own) {
                shared.insert_unique(hash, entry, |&(hash, _)| hash);
            }
        }
    }
}
