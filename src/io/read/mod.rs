//! Bytes to statements.
//!
//! `source` turns an input into UTF-8 text and `format` chooses its reader. `lines`, `turtle` or
//! `documents` then fills a `block` at a time, and the blocks are merged into the dataset in order.
//! `structural` maps the syntaxes of OWL to RDF first. `daml` translates each input, and `imports`
//! finds the further ones.

mod ahead;
mod block;
mod block_terms;
mod catalog;
mod catalog_file;
mod contexts;
mod daml;
mod directory;
mod documents;
mod folders;
mod format;
mod header;
mod imports;
mod json_guard;
mod json_ld;
mod lines;
mod loader;
mod location;
mod mistaken;
mod nesting;
mod paging;
mod plain;
mod problems;
mod rdf_xml;
mod source;
mod structural;
mod terms;
mod turtle;

pub use loader::Loader;
pub(super) use problems::NOT_UTF8;
pub use problems::OnError;
pub(super) use source::count_lines;

/// The most bytes in one term, as N-Triples spells it.
const MAX_TERM: usize = 16 << 20;
/// The most bytes that are held while waiting for a line, a statement or an XML tag to end.
pub(super) const MAX_STATEMENT: usize = 64 << 20;
