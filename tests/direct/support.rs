//! Small ontologies from a line of Turtle.

use std::process::Command;

use owlfull::dl::{Answer, Ontology};
use owlfull::oxrdf::NamedNode;
use owlfull::{Consistency, Dataset, Entailment, Reasoner};

/// A header, and the declarations that most tests need.
pub const DECLARED: &str = "[] a owl:Ontology . :A a owl:Class . :B a owl:Class . :C a owl:Class .
    :p a owl:ObjectProperty . :q a owl:ObjectProperty . :r a owl:ObjectProperty .
    :u a owl:DatatypeProperty . :v a owl:DatatypeProperty . :note a owl:AnnotationProperty .";

pub fn turtle(text: &str) -> Dataset {
    // `[R :p` opens a restriction and `[C` an anonymous class, to keep the cases to a line.
    let text = text
        .replace("[R ", "[ a owl:Restriction ; owl:onProperty ")
        .replace("[C ", "[ a owl:Class ; ");
    let text = text.replace("[D ", "[ a rdfs:Datatype ; ");
    Dataset::new()
        .parse_snippet("case", &format!("@prefix : <http://example.org/> . {text}"))
        .unwrap()
}

pub fn name(local: &str) -> NamedNode {
    NamedNode::new(format!("http://example.org/{local}")).unwrap()
}

/// The text as it stands.
pub fn bare<T>(text: &str, ask: impl FnOnce(Ontology<'_>) -> T) -> T {
    ask(Reasoner::new(turtle(text)).direct().unwrap())
}

/// The text after [`DECLARED`].
pub fn declared<T>(text: &str, ask: impl FnOnce(Ontology<'_>) -> T) -> T {
    bare(&format!("{DECLARED} {text}"), ask)
}

pub fn check(text: &str) -> Consistency {
    declared(text, |ontology| ontology.check().unwrap().verdict)
}

pub fn entails(premise: &str, conclusion: &str) -> Answer<Entailment> {
    declared(premise, |ontology| {
        ontology.entails(&turtle(conclusion)).unwrap()
    })
}

/// The axioms other than declarations, sorted.
pub fn axioms(ontology: &Ontology<'_>) -> Vec<String> {
    let mut axioms: Vec<String> = ontology.axioms().map(|axiom| axiom.to_string()).collect();
    axioms.retain(|axiom| !axiom.starts_with("Declaration"));
    axioms.sort();
    axioms
}

pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

/// Runs the binary in a new folder that holds these Turtle files, with the usual prefixes.
pub fn run(arguments: &[&str], files: &[(&str, &str)]) -> (Run, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        turtle(text)
            .write(owlfull::Output::path(folder.path().join(name)))
            .unwrap();
    }
    let output = Command::new(env!("CARGO_BIN_EXE_owlfull"))
        .args(arguments)
        .current_dir(&folder)
        .output()
        .unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (
        Run {
            status: output.status.code().unwrap(),
            stdout,
            stderr,
        },
        folder,
    )
}

/// Runs a command on one file with this text.
pub fn owlfull(arguments: &[&str], text: &str) -> Run {
    run(&[arguments, &["in.ttl"]].concat(), &[("in.ttl", text)]).0
}
