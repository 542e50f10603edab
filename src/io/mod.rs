//! Bytes to graph and back: syntaxes, compression, encodings and imports.

mod compression;
mod error;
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
pub(crate) use names::Prefixes;
pub use names::printable;
pub use read::{Loader, OnError};
pub use syntax::{OwlSyntax, Syntax};
pub use write::{Draft, Output};
pub(crate) use xml::canonical_xml;
