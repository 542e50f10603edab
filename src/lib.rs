//! A parallel materialiser and reasoner for OWL 2 Full.
//!
//! owlfull reads RDF and computes its *closure*: the input and the triples that follow from it
//! under RDFS, OWL 2 RL, a larger rule set for OWL 2 Full, or rules of your own. It keeps that
//! closure up to date as triples come and go. It also answers single questions with proofs, and
//! classifies OWL 2 DL ontologies. The API speaks the types of [`oxrdf`], and never prints.
//!
//! | To | Use |
//! |---|---|
//! | Read RDF | [`Dataset::load`], or a [`Loader`] for several files and more options |
//! | Choose rules and limits, reason, and update | [`Reasoner`], [`Ruleset`], [`Rules`] |
//! | List, query or write what follows | [`Closure`], [`Output`] |
//! | Keep a closure, or share it between threads | [`Snapshot`] |
//! | Check an entailment, or look for a contradiction | [`Inquiry`], [`Answer`], [`Proof`] |
//! | Classify an ontology, or check its profile | [`dl`] |
//! | Keep the inferences in a graph store | [`Reasoner::materialize_store`], [`store`] |
//! | Keep them current under SPARQL updates | [`LiveStore`] |
//! | Stop a job from another thread | [`Cancellation`] |
//!
//! # Materialise and write
//!
//! ```
//! use owlfull::{Dataset, Output, Reasoner, Syntax};
//!
//! let mut reasoner = Reasoner::new(Dataset::load("examples/family.ttl")?);
//! let inferred = reasoner.materialize()?.inferred_only(true);
//!
//! // `Output::path("closure.nt.gz")` would write a file.
//! let mut turtle = Vec::new();
//! inferred.write(Output::writer(&mut turtle).syntax(Syntax::Turtle).sorted(true))?;
//! assert!(String::from_utf8(turtle)?.contains(":hasUncle :dan, :daniel"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Check one statement, with a proof
//!
//! Every pet has an owner, so Tom has one. The owner has no name and is in no closure, so the
//! question goes to the prover.
//!
//! ```
//! use owlfull::{Dataset, Entailment, Reasoner, Semantics};
//!
//! let reasoner = Reasoner::new(Dataset::load("examples/owner.ttl")?);
//! let question = reasoner.dataset().parse_snippet("question", ":tom :owner [ a :Person ]")?;
//!
//! let answer = reasoner.under(Semantics::RdfBased).explain(true).entails(&question)?;
//! assert_eq!(answer.verdict, Entailment::Entailed);
//! println!("{}", answer.proofs[0]);
//! # Ok::<(), owlfull::Error>(())
//! ```
//!
//! # Update, while a snapshot is read
//!
//! An update is whole or nothing, and returns how the derived triples changed. A [`Snapshot`]
//! never changes, and copies no triples when it is taken.
//!
//! ```
//! use owlfull::oxrdf::{NamedNode, Triple};
//! use owlfull::{Dataset, Reasoner};
//!
//! let name = |local| NamedNode::new(format!("http://example.org/family#{local}"));
//! let stated = Triple::new(name("eve")?, name("hasParent")?, name("ada")?);
//! let follows = Triple::new(name("eve")?, name("hasAncestor")?, name("cy")?);
//!
//! let mut reasoner = Reasoner::new(Dataset::load("examples/family.ttl")?);
//! let before = reasoner.snapshot()?;
//! assert!(reasoner.insert([&stated])?.added.contains(&follows));
//!
//! let reader = std::thread::spawn(move || before.closure().contains(&follows));
//! assert!(!reader.join().unwrap());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Add rules of your own
//!
//! They run together with the built-in rules. `docs/rules.md` describes the language, and [`Rules`]
//! also reads SPARQL `CONSTRUCT`, SWRL and SHACL.
//!
//! ```
//! use owlfull::oxigraph::sparql::QueryResults;
//! use owlfull::{Dataset, Reasoner, Rules};
//!
//! let rules = Rules::parse(
//!     "my rules",
//!     "@prefix : <http://example.org/family#> .
//!      rule adult { ?x :age ?years . ?years >= 18 } => { ?x a :Adult }",
//! )?;
//! let mut reasoner = Reasoner::new(Dataset::load("examples/family.ttl")?).rules(rules);
//!
//! let answer = reasoner.materialize()?.query("ASK { :bea a :Adult }")?;
//! assert!(matches!(answer, QueryResults::Boolean(true)));
//! # Ok::<(), owlfull::Error>(())
//! ```
//!
//! # Cancel a job
//!
//! Any thread that has a clone of the token can stop the job. Here it is cancelled before the job
//! begins.
//!
//! ```
//! use owlfull::{Cancellation, Dataset, Error, Limit, Reasoner};
//!
//! let token = Cancellation::new();
//! let dataset = Dataset::load("examples/family.ttl")?;
//! let mut reasoner = Reasoner::new(dataset).cancellation(token.clone());
//!
//! token.cancel();
//! assert!(matches!(reasoner.materialize(), Err(Error::Limit(Limit::Cancelled))));
//!
//! // A token stays cancelled, so the next job needs a new one.
//! reasoner.set_cancellation(Cancellation::new());
//! reasoner.materialize()?;
//! # Ok::<(), Error>(())
//! ```
//!
//! # What the verdicts do not claim
//!
//! OWL 2 Full is undecidable, so a search that finds nothing proves nothing.
//!
//! - [`Entailment::NotDerived`] does not say that the conclusion fails to follow, and
//!   [`Consistency::NoContradiction`] does not say that the input is consistent.
//! - [`Entailment::NotEntailed`] and [`Consistency::Consistent`] do say so. They are given only
//!   under simple, RDF and RDFS entailment and the Direct Semantics, and only if all of the input
//!   was read and understood. [`Answer::doubts`] says what was not.
//! - `Unknown` means that a [`Limit`] was reached first.
//! - An inconsistent premise entails everything. [`Answer::clashes`] is above zero if the answer
//!   rests on that.
//! - A triple that a [`Closure`] lacks may still be entailed.
//!
//! # Threads
//!
//! Parallel work runs on the current rayon pool, and its result does not depend on the number of
//! threads. No thread needs a large stack. `docs/library.md` has more on threads, snapshots,
//! updates and cancellation.
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `cli` (default) | The `owlfull` command. Set `default-features = false` for the library alone |
//! | `rdf-12` | RDF 1.2 and SPARQL 1.2. It adds variants to the enums of [`oxrdf`] |
//! | `rocksdb` | Oxigraph stores on disk. It needs libclang and a C++20 compiler |
//! | `owl-syntaxes` | Nothing: every build reads OWL/XML, functional, Manchester and OBO |

mod arithmetic;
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
#[doc(hidden)]
pub mod partitioned;
mod proof;
mod prover;
mod query_text;
mod reasoner;
mod rules;
mod sparql;
mod stack;
pub mod store;
mod strata;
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
pub use reasoner::{
    Closure, Export, Exported, GraphClosures, LiveStore, PerGraph, Reasoner, Snapshot, Transaction,
};
pub use rules::{RuleError, Rules, Ruleset};
pub use sparql::ResultsWriter;
pub use verdict::{Consistency, Entailment, Semantics};

/// The RDF data model that this crate's API speaks.
pub use oxrdf;

/// The graph store and SPARQL engine whose types the stores and queries use.
pub use oxigraph;
