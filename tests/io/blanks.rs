//! The scope and the labels of blank nodes, and snippets.

use std::collections::BTreeSet;

use owlfull::{Dataset, Loader, Syntax};

use crate::support::{read, spelled};

#[test]
fn each_input_has_its_own_blank_nodes() {
    let first = "_:x <urn:p> _:y .\n";
    let taken = spelled(
        &Loader::new()
            .read("a", first.as_bytes())
            .unwrap()
            .read("b", first.as_bytes())
            .unwrap()
            .finish()
            .unwrap(),
    );
    // The second input also uses the very label that its `_:x` is given.
    let invented = taken[1].split(' ').next().unwrap();
    let second = format!("_:x <urn:p> _:own .\n{invented} <urn:p> _:x .\n");
    let loader = Loader::new()
        .read("a", first.as_bytes())
        .unwrap()
        .read("b", second.as_bytes())
        .unwrap();
    let lines = spelled(&loader.finish().unwrap());
    assert_eq!(
        lines[..2],
        [
            "_:x <urn:p> _:y".to_owned(),
            format!("{invented} <urn:p> _:own")
        ]
    );
    assert!(lines[2].ends_with(&format!(" {invented}")));
    let nodes: BTreeSet<&str> = lines
        .iter()
        .flat_map(|line| line.split(' '))
        .filter(|t| t.starts_with("_:"))
        .collect();
    assert_eq!(nodes.len(), 5);
}

#[test]
fn anonymous_nodes_have_the_same_labels_on_every_run() {
    let documents = [
        "_:mine <urn:p> [ <urn:p> (1 2) ] .",
        r#"{"@id": "_:mine", "urn:p": {"urn:p": {"@list": [1, 2]}}}"#,
        r#"<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="urn:">
           <r:Description r:nodeID="mine"><p r:parseType="Resource"><p r:nodeID="dot."/></p></r:Description></r:RDF>"#,
    ];
    for document in documents {
        let lines = spelled(&read("-", document).unwrap());
        assert_eq!(lines, spelled(&read("-", document).unwrap()));
        assert!(
            lines.iter().any(|line| line.starts_with("_:mine ")),
            "{lines:?}"
        );
        Dataset::parse(&(lines.join(" .\n") + " ."), Syntax::NTriples).unwrap();
    }
}

#[test]
fn a_snippet_sees_the_prefixes_and_the_base() {
    let text = "@prefix : <urn:x:> . @prefix owl: <urn:bird:> . :a :b :c .";
    let dataset = Loader::new()
        .base("http://example.org/doc")
        .read("a", text.as_bytes())
        .unwrap()
        .finish()
        .unwrap();
    let expected = [
        "<http://example.org/doc#me> <http://www.w3.org/2000/01/rdf-schema#seeAlso> <urn:bird:barn>",
    ];
    for ending in ["", ".", " . ", " # why not."] {
        let snippet = dataset
            .parse_snippet("--that", &format!("<#me> rdfs:seeAlso owl:barn{ending}"))
            .unwrap();
        assert_eq!(spelled(&snippet), expected);
    }
    let error = dataset
        .parse_snippet("--that", ":a no:b :c")
        .unwrap_err()
        .to_string();
    assert!(
        error.starts_with("--that:1:4: ") && error.contains("no:"),
        "{error}"
    );
}
