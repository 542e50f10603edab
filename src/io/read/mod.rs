//! Bytes to statements.
//!
//! The `loader` takes each input through these steps:
//!
//! 1. `input` turns its bytes into UTF-8 text, and chooses the reader for it.
//! 2. That reader is `lines`, `turtle`, `rdf_xml`, `json_ld`, or `structural` for the syntaxes of
//!    OWL. Lines and Turtle are cut up and parsed on all threads. `documents` drives the RDF
//!    parsers that only one thread can run.
//! 3. The reader puts its statements in `blocks`, which are merged into the dataset in the order of
//!    the input. On the way, `validation` finds the bad terms, and repairs, skips or refuses them.
//! 4. `daml` translates what was read, if it has the vocabulary of DAML+OIL.
//!
//! When all inputs are read, `imports` finds the further files, and each takes the same steps.
//! What `programs` give as values needs no reader. `pacing` is how a read notices that the job is
//! cancelled or out of time.

mod blocks;
mod daml;
mod documents;
mod imports;
mod input;
mod json_ld;
mod lines;
mod loader;
mod pacing;
mod programs;
mod rdf_xml;
mod settings;
mod structural;
mod turtle;
mod validation;

pub(crate) use imports::main_ontology;
pub(super) use input::source::count_lines;
pub use loader::Loader;
pub(crate) use structural::{Mention, Role, Signature, read_class};
pub(super) use validation::problems::NOT_UTF8;
pub use validation::problems::OnError;

/// The most bytes in one term, as N-Triples spells it.
const MAX_TERM: usize = 16 << 20;
/// The most bytes that are held while waiting for a line, a statement or an XML tag to end.
pub(super) const MAX_STATEMENT: usize = 64 << 20;
