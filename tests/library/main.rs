//! The library as a program that embeds it uses it: on its own threads, and for longer than one
//! run.

mod cancellation;
mod helpers;
mod live_store;
#[path = "../../src/prover/tests/pigeons.rs"]
mod pigeons;
mod snapshots;
mod stacks;

use std::collections::BTreeSet;

use owlfull::oxrdf::Triple;
use owlfull::{Closure, Dataset, Syntax};

const PREFIX: &str = "@prefix : <http://example.org/> .\n";

/// Turtle with the usual prefixes, and `:` for a namespace of examples.
fn turtle(text: &str) -> Dataset {
    let declared = Dataset::parse(PREFIX, Syntax::Turtle).unwrap();
    declared.parse_snippet("test", text).unwrap()
}

fn triples(text: &str) -> Vec<Triple> {
    turtle(text).quads().map(Triple::from).collect()
}

/// The derived triples, with the namespace of examples left out.
fn derived(closure: Closure<'_>) -> BTreeSet<String> {
    let triples = closure.inferred_only(true).triples();
    triples
        .map(|triple| triple.to_string().replace("http://example.org/", ""))
        .collect()
}
