//! The Direct Semantics: RDF to structural axioms, profile checks, the tableau, and the inference
//! problems.
//!
//! A graph goes through these steps, and [`crate::dl`] puts the results in public terms:
//!
//! 1. [`read`] maps its triples to the axioms of [`model`], and [`restrictions`] sets aside those
//!    that OWL 2 DL forbids. The result is an [`ontology`], with a [`finding`] for each departure.
//! 2. [`profiles`] checks the axioms against the grammars of EL, QL and RL.
//! 3. [`inference`] reduces each question to the satisfiability of a class, which the [`tableau`]
//!    decides. The tableau also classifies, and [`taxonomy`] and [`relations`] arrange what it
//!    finds.
//! 4. [`functional`] and [`manchester`] print axioms, and [`write`](mod@write) maps them back to
//!    triples.
//!
//! [`parts`] is the traversal of axioms that all of these share.

pub(crate) mod finding;
pub(crate) mod functional;
pub(crate) mod groups;
pub(crate) mod inference;
pub(crate) mod manchester;
pub(crate) mod model;
pub(crate) mod ontology;
mod pace;
pub(crate) mod parts;
pub(crate) mod profiles;
pub(crate) mod read;
pub(crate) mod relations;
mod restrictions;
pub(crate) mod tableau;
pub(crate) mod taxonomy;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod write;
