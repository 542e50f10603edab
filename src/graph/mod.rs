//! RDF as integers: the form in which every other part of the crate sees a graph.
//!
//! | Part | What it holds |
//! |---|---|
//! | `term` | A term's id, and its one *spelling*, which is canonical N-Triples |
//! | `dictionary` | Each spelling once, under its id |
//! | `vocab` | The ids of RDF, RDFS, OWL and XSD, which are the same in every dictionary |
//! | `dataset` | A dictionary and the statements in the order read, with their sources and graphs |
//! | `tables` | The same triples as a set, sorted by predicate and by class for joins |
//!
//! The readers of `io` fill a [`Dataset`]. Reasoning starts from the [`Tables`] of its triples and
//! works on ids alone, and the writers look the spellings up again.
//!
//! To all of these a triple term of RDF 1.2 is one term, whose spelling `triple_term` takes apart.
//! `rdf_12` says which such terms a dictionary takes.

mod dataset;
mod dictionary;
pub(crate) mod rdf_12;
mod tables;
mod term;
pub(crate) mod triple_term;
pub(crate) mod vocab;

pub(crate) use dataset::{Batch, Move, PackedTriples, Statement};
pub use dataset::{Dataset, Import, ImportFate};
pub(crate) use dictionary::{
    BlankScope, Dictionary, Ids, Spelled, Spellings, TermHash, TermTable, Vacancy,
};
pub(crate) use tables::{
    Bits, Index, Marks, Pair, Run, Side, Stretch, Tables, bitmap_of, distinct, of_rows, skip_below,
    stretches, union,
};
pub(crate) use term::{DIR_LANG_STRING, LiteralParts, TermId, TermKind, Triple, split_literal};
