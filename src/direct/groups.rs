//! Terms joined into groups: a union-find over a few terms of a large dictionary.

use foldhash::HashMap;

use crate::graph::TermId;

#[derive(Default)]
pub(crate) struct Groups {
    parents: HashMap<TermId, TermId>,
}

impl Groups {
    /// The term that stands for this one's group.
    pub fn find(&mut self, mut term: TermId) -> TermId {
        while let Some(&parent) = self.parents.get(&term) {
            let Some(&grandparent) = self.parents.get(&parent) else {
                return parent;
            };
            self.parents.insert(term, grandparent);
            term = grandparent;
        }
        term
    }

    /// Puts the two in one group, and says whether they were apart.
    pub fn join(&mut self, first: TermId, second: TermId) -> bool {
        let (first, second) = (self.find(first), self.find(second));
        if first != second {
            self.parents.insert(second, first);
        }
        first != second
    }
}
