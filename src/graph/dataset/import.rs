//! The ontologies that the inputs import, and what became of each.

use std::fmt;
use std::path::PathBuf;

/// An ontology that an input names with `owl:imports`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Import {
    /// The IRI that was imported.
    pub iri: String,
    /// The first input that imports it.
    pub importer: String,
    /// What became of it.
    pub fate: ImportFate,
}

/// What became of an [`Import`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ImportFate {
    /// It was read from this file.
    Loaded(PathBuf),
    /// It is part of the input with this name.
    Among(String),
    /// It is the RDF, RDFS, OWL or DAML+OIL vocabulary, whose meaning is built in.
    BuiltIn,
    /// It was not found.
    Missing,
}

impl fmt::Display for Import {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} imports <{}>: ", self.importer, self.iri)?;
        match &self.fate {
            ImportFate::Loaded(path) => write!(f, "loaded from {}", path.display()),
            ImportFate::Among(input) => write!(f, "loaded as part of {input}"),
            ImportFate::BuiltIn => f.write_str("built in"),
            ImportFate::Missing => f.write_str("missing"),
        }
    }
}
