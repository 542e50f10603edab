//! The Direct Semantics: RDF to structural axioms, profile checks, the tableau, and the inference
//! problems.

pub(crate) mod finding;
pub(crate) mod functional;
#[cfg(test)]
pub(crate) mod generator;
pub(crate) mod groups;
pub(crate) mod inference;
pub(crate) mod model;
pub(crate) mod ontology;
pub(crate) mod parts;
pub(crate) mod profiles;
pub(crate) mod read;
mod restrictions;
pub(crate) mod tableau;
pub(crate) mod taxonomy;
#[cfg(test)]
mod tests;
pub(crate) mod write;
