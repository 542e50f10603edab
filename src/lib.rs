//! A parallel materialiser and reasoner for OWL 2 Full.

mod correspondence;
mod datatypes;
mod direct;
pub mod dl;
mod engine;
mod entailment;
mod error;
mod graph;
mod io;
mod limits;
mod listing;
mod proof;
mod prover;
mod reasoner;
mod rules;
mod sparql;
mod stack;
pub mod store;
mod verdict;

pub use correspondence::{Edit, Imbalance};
pub use entailment::{Answer, Change, Comparison, Correspondence, Inquiry};
pub use error::Error;
pub use graph::{Dataset, Import, ImportFate};
pub use io::{
    Compression, Draft, InputError, Loader, OnError, Output, OutputError, OwlSyntax, Syntax,
    UnknownName, printable,
};
pub use limits::{Cancellation, Limit};
pub use listing::{Changes, Clash, EqualityClass, Report, SameAs, Written};
pub use proof::{Proof, Reason, Statement, Step};
pub use reasoner::{Closure, Reasoner, Snapshot};
pub use rules::{RuleError, Rules, Ruleset};
pub use sparql::ResultsWriter;
pub use verdict::{Consistency, Entailment, Semantics};

/// The RDF data model that this crate's API speaks.
pub use oxrdf;

/// The graph store and SPARQL engine whose types the stores and queries use.
pub use oxigraph;
