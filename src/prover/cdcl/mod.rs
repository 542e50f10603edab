//! Conflict-driven clause learning: the propositional solver under the search.
//!
//! It knows nothing of RDF, and imports nothing of the prover's but a map. Atoms are numbers, and
//! an [`Inference`] is any set of true literals that implies another. The caller labels each
//! inference and clause with a [`Warrant`] of its own, which the solver hands back in conflicts.
//!
//! The caller drives the loop, since it makes atoms and clauses as it goes:
//!
//! 1. [`Trail::imply`] and [`Trail::add_clause`] state what it has found (`trail`, `clauses`).
//! 2. [`Trail::propagate`] draws what the clauses imply (`clauses`).
//! 3. [`Trail::decide`] assumes a literal, which opens a *level*.
//! 4. [`Trail::learn`] turns a conflict into a *lemma*, and jumps back (`learn`). [`Restarts`] says
//!    when to go back to level zero.
//!
//! A conflict at level zero ends the search. `suppositions` tells what it rests on.

mod clauses;
mod learn;
mod literal;
mod restarts;
mod suppositions;
#[cfg(test)]
mod tests;
mod trail;

pub(super) use self::clauses::ClauseId;
pub(super) use self::learn::Lemma;
pub(super) use self::literal::Literal;
pub(super) use self::restarts::Restarts;
pub(super) use self::trail::Trail;

/// The caller's account of why an inference or a clause is valid.
pub(crate) trait Warrant: Copy {
    /// Whether it is only supposed for the sake of this search.
    fn is_supposition(self) -> bool;
}

/// What makes an inference or a clause valid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin<W> {
    /// A decision, or the denial of the goal.
    Assumed,
    /// The atom was made with its value, which it has in every model.
    Fixed,
    /// The lemma with this number.
    Lemma(u32),
    Theory(W),
}

/// The true literals from which another follows; or, in a conflict, true literals that cannot all
/// hold.
#[derive(Clone, Debug)]
pub(crate) struct Inference<W> {
    pub origin: Origin<W>,
    pub premises: Vec<Literal>,
}
