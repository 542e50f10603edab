//! RDF as integers: the term dictionary, the vocabulary's fixed ids, and tables of triples.

mod arena;
mod batches;
mod bitmaps;
mod blanks;
mod dataset;
mod dictionary;
mod interner;
mod piles;
mod run;
mod sorting;
mod table;
mod tables;
mod term;
pub(crate) mod triple_term;
pub(crate) mod vocab;

pub(crate) use arena::Spelled;
pub(crate) use batches::Batch;
pub(crate) use bitmaps::{Bits, bitmap_of, stretches};
pub(crate) use blanks::BlankScope;
pub use dataset::{Dataset, Import, ImportFate};
pub(crate) use dictionary::Dictionary;
pub(crate) use run::{Index, Pair, Run, Side, distinct, skip_below};
pub(crate) use table::{TermHash, TermTable, Vacancy};
pub(crate) use tables::Tables;
pub(crate) use term::{DIR_LANG_STRING, LiteralParts, TermId, TermKind, Triple, split_literal};
