//! Replays the proofs of the conformance suites. `scripts/check_conformance.py` keeps their score.

use std::path::{Path, PathBuf};

use oxrdf::NamedNode;

use super::Question;
use crate::graph::vocab::NAMESPACES;
use crate::{Entailment, Loader, Semantics};

fn datatypes(names: &str) -> Vec<NamedNode> {
    let iri = |(prefix, local)| {
        NAMESPACES
            .iter()
            .find(|it| it.0 == prefix)
            .map(|it| format!("{}{local}", it.1))
    };
    names
        .split(',')
        .filter_map(|name| iri(name.split_once(':')?))
        .map(NamedNode::new_unchecked)
        .collect()
}

/// How many proofs were replayed, and the faults.
fn replay(suite: &Path) -> (usize, Vec<String>) {
    let (mut replayed, mut faults) = (0, Vec::new());
    for line in std::fs::read_to_string(suite.join("manifest.tsv"))
        .unwrap()
        .lines()
        .skip(1)
    {
        let [
            id,
            kind,
            regimes,
            _,
            _,
            _,
            premise,
            conclusion,
            base,
            names,
            ..,
        ] = line.split('\t').collect::<Vec<_>>()[..]
        else {
            panic!("a short row: {line}");
        };
        let semantics = regimes
            .split(',')
            .filter_map(|name| name.parse().ok())
            .find(|&it| it != Semantics::Direct);
        let Some(semantics) = semantics.filter(|_| matches!(kind, "entails" | "inconsistent"))
        else {
            continue;
        };
        let load = |path: &str| {
            let loader = if base.is_empty() {
                Loader::new()
            } else {
                Loader::new().base(base)
            };
            loader
                .read_path(suite.join(path))
                .and_then(Loader::finish)
                .ok()
        };
        let (Some(premise), conclusion) = (
            load(premise),
            load(conclusion).filter(|_| kind == "entails"),
        ) else {
            continue;
        };
        let comprehension = suite.ends_with("w3c-owl2");
        let question = Question {
            premise: &premise,
            conclusion: conclusion.as_ref(),
            semantics,
            comprehension,
            seconds: 1,
        };
        match question.ask(|inquiry| {
            inquiry
                .datatypes(datatypes(names).iter().map(NamedNode::as_ref))
                .unwrap()
        }) {
            Ok(verdict) => replayed += usize::from(verdict == Entailment::Entailed),
            Err(fault) => faults.push(format!("{id}: {fault}")),
        }
    }
    (replayed, faults)
}

#[test]
#[ignore = "needs the conformance suites"]
fn the_checker_accepts_every_proof_in_the_suites() {
    let default = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared");
    let shared = std::env::var_os("OWLFULL_SHARED").map_or_else(default, PathBuf::from);
    let work = move || {
        let results = ["fullish", "rdf-mt", "rdfbased", "w3c-owl2"]
            .map(|suite| replay(&shared.join("conformance").join(suite)));
        println!("replayed: {:?}", results.each_ref().map(|result| result.0));
        assert!(results.iter().all(|result| result.0 > 20));
        let faults = results.map(|result| result.1).concat();
        assert!(faults.is_empty(), "{}", faults.join("\n"));
    };
    // The checker recurses once for each triple of a conclusion.
    std::thread::Builder::new()
        .stack_size(256 << 20)
        .spawn(work)
        .unwrap()
        .join()
        .unwrap();
}
