//! Replays the proofs of the conformance suites. `scripts/check_conformance.py` keeps their score.

use std::path::{Path, PathBuf};

use oxrdf::NamedNode;

use super::Question;
use crate::graph::vocab::NAMESPACES;
use crate::{Entailment, Loader, Semantics};

fn datatypes(names: &str) -> Vec<NamedNode> {
    let iri = |(prefix, local)| {
        let (_, namespace) = NAMESPACES.iter().find(|&&(it, _)| it == prefix)?;
        Some(format!("{namespace}{local}"))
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
    let manifest = std::fs::read_to_string(suite.join("manifest.tsv")).unwrap();
    for line in manifest.lines().skip(1) {
        let row: Vec<&str> = line.split('\t').collect();
        let [id, kind, regimes] = [row[0], row[1], row[2]];
        let [premise, conclusion, base, names] = [row[6], row[7], row[8], row[9]];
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
    let mut faults = Vec::new();
    for suite in ["fullish", "rdf-mt", "rdfbased", "w3c-owl2"] {
        let (replayed, refused) = replay(&shared.join("conformance").join(suite));
        println!("{suite}: {replayed} replayed");
        assert!(replayed > 20, "{suite}");
        faults.extend(refused);
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
