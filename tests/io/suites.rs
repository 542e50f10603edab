//! The W3C syntax suites and real ontologies, which are not part of the project.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use owlfull::oxrdf::{Graph, NamedNodeRef, TermRef, Triple, vocab::rdf};
use owlfull::{Dataset, Entailment, InputError, Loader, OnError, Reasoner, Semantics, Syntax};

use crate::support::{SYNTAXES, canonical, written};

const NOT_A_NAME: &str = "an rdf:ID or rdf:nodeID that is not an XML name is read with a warning, as real ontologies have them";

/// Cases of RDF 1.1 that are meant to fail and do not. The test fails when one starts to.
const EXCEPTIONS: [(&str, &str); 8] = [
    ("rdf-xml/rdfms-rdf-id/error001.rdf", NOT_A_NAME),
    ("rdf-xml/rdfms-rdf-id/error002.rdf", NOT_A_NAME),
    ("rdf-xml/rdfms-rdf-id/error004.rdf", NOT_A_NAME),
    ("rdf-xml/rdfms-rdf-id/error005.rdf", NOT_A_NAME),
    ("rdf-xml/rdfms-syntax-incomplete/error001.rdf", NOT_A_NAME),
    ("rdf-xml/rdfms-syntax-incomplete/error002.rdf", NOT_A_NAME),
    ("rdf-xml/rdfms-syntax-incomplete/error003.rdf", NOT_A_NAME),
    (
        "rdf-xml/rdfms-difference-between-ID-and-about/error1.rdf",
        "a repeated rdf:ID is read with a warning",
    ),
];

fn shared() -> PathBuf {
    std::env::var_os("OWLFULL_SHARED").map_or(
        Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared"),
        PathBuf::from,
    )
}

/// A copy of the W3C's tests for one version of RDF.
struct Suites {
    folder: &'static str,
    web: &'static str,
}

impl Suites {
    fn path(&self, name: &str) -> PathBuf {
        let path = shared().join(self.folder).join(name);
        assert!(path.is_file(), "{} is missing", path.display());
        path
    }

    fn load(&self, name: &str, syntax: Syntax, policy: OnError) -> Result<Dataset, InputError> {
        let loader = Loader::new()
            .base(format!("{}{name}", self.web))
            .syntax(syntax)
            .on_error(policy);
        loader.read_path(self.path(name))?.finish()
    }

    fn passes(&self, kind: &str, action: &str, result: Option<&str>, syntax: Syntax) -> bool {
        let outcome = self.load(action, syntax, OnError::Fail);
        // Going on after errors takes other paths, which must judge alike.
        let skipping = self
            .load(action, syntax, OnError::Skip)
            .ok()
            .filter(|dataset| dataset.gaps().is_empty());
        assert_eq!(
            skipping.as_ref().map(canonical),
            outcome.as_ref().ok().map(canonical),
            "{action}"
        );
        match (outcome, result) {
            (outcome, _) if kind.contains("Negative") => outcome.is_err(),
            (Ok(dataset), Some(result)) if kind.contains("C14N") => {
                written(&dataset, syntax) == std::fs::read(self.path(result)).unwrap()
            }
            (Ok(dataset), Some(result)) => {
                canonical(&dataset)
                    == canonical(&self.load(result, Syntax::NQuads, OnError::Fail).unwrap())
            }
            (outcome, _) => outcome.is_ok(),
        }
    }

    /// The cases that fail in these suites, each of which has the number of cases beside it.
    fn failures(&self, suites: &[(&str, Syntax, usize)]) -> BTreeSet<String> {
        let mut failed = BTreeSet::new();
        for &(suite, syntax, cases) in suites {
            let manifest = self
                .load(
                    &format!("{suite}/manifest.ttl"),
                    Syntax::Turtle,
                    OnError::Fail,
                )
                .unwrap();
            let manifest: Graph = manifest.quads().map(Triple::from).collect();
            let mut count = 0;
            for typing in manifest.triples_for_predicate(rdf::TYPE) {
                let file = |property: &str| {
                    let property = format!(
                        "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#{property}"
                    );
                    match manifest.object_for_subject_predicate(
                        typing.subject,
                        NamedNodeRef::new_unchecked(&property),
                    )? {
                        TermRef::NamedNode(iri) => iri.as_str().strip_prefix(self.web),
                        _ => None,
                    }
                };
                let Some(action) = file("action") else {
                    continue;
                };
                if !self.passes(&typing.object.to_string(), action, file("result"), syntax) {
                    failed.insert(action.to_owned());
                }
                count += 1;
            }
            println!("{suite}: {count} cases");
            assert!(count >= cases, "{suite} has only {count} cases");
        }
        failed
    }
}

#[test]
#[ignore = "needs the shared data"]
fn w3c_syntax_suites() {
    let suites = Suites {
        folder: "conformance/syntax",
        web: "https://w3c.github.io/rdf-tests/rdf/rdf11/",
    };
    let failed = suites.failures(&[
        ("rdf-n-triples", Syntax::NTriples, 60),
        ("rdf-n-quads", Syntax::NQuads, 60),
        ("rdf-turtle", Syntax::Turtle, 60),
        ("rdf-trig", Syntax::TriG, 60),
        ("rdf-xml", Syntax::RdfXml, 60),
    ]);
    assert_eq!(
        failed,
        EXCEPTIONS
            .iter()
            .map(|(case, _)| (*case).to_owned())
            .collect()
    );
}

#[test]
#[cfg(feature = "rdf-12")]
#[ignore = "needs the shared data"]
fn w3c_syntax_suites_of_rdf_12() {
    let suites = Suites {
        folder: "conformance/rdf-1.2",
        web: "https://w3c.github.io/rdf-tests/rdf/rdf12/",
    };
    let failed = suites.failures(&[
        ("rdf-n-triples/syntax", Syntax::NTriples, 29),
        ("rdf-n-triples/c14n", Syntax::NTriples, 41),
        ("rdf-n-quads/syntax", Syntax::NQuads, 27),
        ("rdf-n-quads/c14n", Syntax::NQuads, 41),
        ("rdf-turtle/syntax", Syntax::Turtle, 74),
        ("rdf-turtle/eval", Syntax::Turtle, 29),
        ("rdf-trig/syntax", Syntax::TriG, 35),
        ("rdf-trig/eval", Syntax::TriG, 25),
        ("rdf-xml/eval", Syntax::RdfXml, 31),
    ]);
    assert_eq!(failed, BTreeSet::new());
}

/// The W3C publishes these cases in both syntaxes, or they were converted by the OWL API.
#[test]
#[ignore = "needs the shared data"]
fn functional_syntax_says_what_its_rdf_says() {
    let cases = std::fs::read_dir(shared().join("conformance/w3c-owl2"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let documents =
        cases.flat_map(|case| ["premise.ofn", "conclusion.ofn"].map(|name| case.join(name)));
    let (mut count, mut different) = (0, Vec::new());
    for path in documents.filter(|path| path.is_file()) {
        let load = |path: &Path| {
            Loader::new()
                .follow_imports(false)
                .read_path(path)
                .and_then(Loader::finish)
                .unwrap()
        };
        let as_rdf = ["from-ofn.rdf", "rdf"]
            .map(|extension| path.with_extension(extension))
            .into_iter()
            .find(|rdf| rdf.is_file());
        let reasoner = Reasoner::new(load(&path));
        let answer = reasoner
            .under(Semantics::Direct)
            .is_equivalent_to(&load(&as_rdf.unwrap()))
            .unwrap();
        if answer.verdict == Entailment::NotEntailed {
            different.push(path);
        }
        count += usize::from(answer.verdict == Entailment::Entailed);
    }
    println!("{count} documents are equivalent");
    // The RDF of this case lacks an axiom of its functional syntax: `SubClassOf(:Man :Person)`.
    let known = shared().join("conformance/w3c-owl2/New-Feature-Keys-007/premise.ofn");
    assert!(
        count >= 80 && different == [known],
        "{count} are equivalent, and these differ: {different:?}"
    );
}

#[test]
#[ignore = "needs the shared data"]
fn real_ontologies_load_and_survive_every_syntax() {
    let folders = std::fs::read_dir(shared().join("ontologies"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let paths = folders.flat_map(|folder| {
        ["owl", "ttl"].map(|extension| folder.join("ontology").with_extension(extension))
    });
    let paths: Vec<PathBuf> = paths.filter(|path| path.is_file()).collect();
    assert!(paths.len() >= 20);
    // Blank nodes may be relabelled, and comparing up to their labels takes too long at this size.
    let ground = |dataset: &Dataset| -> BTreeSet<String> {
        dataset
            .quads()
            .filter(|q| !q.subject.is_blank_node() && !q.object.is_blank_node())
            .map(|q| q.to_string())
            .collect()
    };
    for path in paths {
        let dataset = Dataset::load(&path).unwrap_or_else(|error| panic!("{error}"));
        println!(
            "{}: {} {:?}",
            path.display(),
            dataset.len(),
            dataset.warnings()
        );
        let (lines, expected) = (written(&dataset, Syntax::NTriples), ground(&dataset));
        for syntax in SYNTAXES {
            let back = Dataset::parse(str::from_utf8(&written(&dataset, syntax)).unwrap(), syntax)
                .unwrap();
            assert_eq!(
                back.len(),
                lines.iter().filter(|&&byte| byte == b'\n').count()
            );
            assert!(ground(&back) == expected, "{} in {syntax}", path.display());
        }
    }
}
