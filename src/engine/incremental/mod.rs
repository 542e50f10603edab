//! Changes a closure at a cost that follows the change.
//!
//! An insertion is one more commit and the rounds that follow it; a `journal` notes what they did.
//! It can fail half way, so the caller keeps a clone of the closure until it has ended well.
//!
//! A removal has two steps. `removal` finds the facts that no longer follow, with the help of the
//! `indexes`, and changes nothing. `deletion` then takes them out. That step cannot fail, and can
//! be undone. It needs no clone, which would make it copy every run that it touches.

mod deletion;
mod indexes;
mod journal;
mod removal;

pub(crate) use self::indexes::RemovalIndexes;
pub(crate) use self::journal::Journal;

use super::fixpoint::Fixpoint;
use super::{Closure, Settings};
use crate::Limit;
use crate::graph::{Dictionary, Triple};

impl Closure {
    /// Adds triples and all that follows. After an error the closure is of no further use.
    pub fn insert(
        &mut self,
        triples: &[Triple],
        dictionary: &Dictionary,
        settings: Settings<'_>,
    ) -> Result<Journal, Limit> {
        let mut journal = Journal::default();
        let fixpoint = Fixpoint::new(self, dictionary, settings);
        fixpoint.noting_changes_in(&mut journal).resume(triples)?;
        Ok(journal)
    }

    /// The closure with some more triples. It shares with this one all that they do not change.
    pub fn extended(
        &self,
        triples: &[Triple],
        dictionary: &Dictionary,
        settings: Settings<'_>,
    ) -> Result<Self, Limit> {
        let mut extended = self.clone();
        Fixpoint::new(&mut extended, dictionary, settings).resume(triples)?;
        Ok(extended)
    }
}
