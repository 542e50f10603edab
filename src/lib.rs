//! A parallel materialiser and reasoner for OWL 2 Full.

mod correspondence;

mod direct;

mod datatypes;

mod engine;

mod error;

mod graph;
mod io;

mod limits;

mod proof;
mod prover;

mod reasoner;

mod rules;

mod sparql;

pub mod store;

pub use graph::{Dataset, Import, ImportFate};
pub use io::{
    Compression, Draft, InputError, Loader, OnError, Output, OutputError, OwlSyntax, Syntax,
    UnknownName, printable,
};

pub use correspondence::{Edit, Imbalance};
pub use reasoner::{Change, Comparison, Correspondence};

pub use error::Error;

pub use limits::Limit;

pub use proof::{Proof, Reason, Statement, Step};
pub use reasoner::{Answer, Inquiry};

pub use reasoner::{
    Changes, Clash, Closure, Consistency, Entailment, EqualityClass, Reasoner, Report, SameAs,
    Semantics, Written,
};

pub use reasoner::direct as dl;

pub use rules::{RuleError, Rules, Ruleset};

pub use sparql::ResultsWriter;

/// The RDF data model that this crate's API speaks.
pub use oxrdf;

/// The graph store and SPARQL engine whose types the stores and queries use.
pub use oxigraph;
