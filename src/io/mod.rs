//! Bytes to graph and back: syntaxes, compression, encodings and imports.
//!
//! `read` fills a [`Dataset`](crate::Dataset) from files and streams, and `write` turns statements
//! back into bytes. Both work on all threads, and keep the order of the text with a `sequencer`.
//!
//! They share `syntax` and `compression`, which name the formats, `xml`, and `error`. `names`
//! shortens terms with prefixes, for the writers and for messages, and `labels` finds what people
//! call them. `misspellings` looks over a loaded dataset for names that were meant to be OWL's.

mod compression;
mod error;
mod labels;
mod misspellings;
mod names;
mod read;
mod sequencer;
mod syntax;
#[cfg(test)]
mod tests;
mod write;
mod xml;

pub use compression::Compression;
pub use error::{InputError, OutputError, UnknownName};
pub(crate) use labels::Labels;
pub(crate) use names::Prefixes;
pub use names::printable;
pub use read::{Loader, OnError};
pub(crate) use read::{Mention, Role, Signature, main_ontology, read_class};
pub use syntax::{OwlSyntax, Syntax};
pub use write::{Draft, Output};
pub(crate) use xml::{canonical_xml, is_xml_char};
