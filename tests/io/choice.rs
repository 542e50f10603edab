//! Which syntax an input is read as, and which files a directory stands for.

use std::fs;

use owlfull::{Dataset, Loader, OnError, Syntax};

use crate::rdf_xml::document;
use crate::support::{canonical, on_threads, read, spelled, turtle};

#[test]
fn turtle_that_looks_like_something_else_is_read() {
    for subject in ["html", "!--a--", "?xml", "rdf:RDF", "!doctype"] {
        let text = format!("<{subject}> a <Page> .");
        for name in ["x.ttl", "x.owl", "x"] {
            let loader = || Loader::new().base("http://example.org/");
            for loader in [
                loader(),
                loader().syntax(Syntax::Turtle),
                loader().on_error(OnError::Skip),
            ] {
                assert_eq!(
                    loader
                        .read(name, text.as_bytes())
                        .and_then(Loader::finish)
                        .unwrap()
                        .len(),
                    1,
                    "{text}"
                );
            }
        }
    }
    let prefixes = turtle(
        "@prefix ontology: <urn:o> . @prefix Ontology: <urn:O> . @prefix Prefix: <urn:P> . :a :b :c",
    );
    for prefix in ["ontology", "Ontology", "Prefix"] {
        assert_eq!(
            prefixes
                .parse_snippet("--that", &format!("{prefix}: a owl:Ontology"))
                .unwrap()
                .len(),
            1
        );
    }
    let tar_mark_in_a_string = format!("<urn:a> <urn:b> \"{}ustar\0\" .", " ".repeat(240));
    assert_eq!(read("x.nt", tar_mark_in_a_string).unwrap().len(), 1);
}

#[test]
fn rdf_xml_whose_root_looks_like_something_else_is_read() {
    let namespaces = "xmlns='http://example.org/' xmlns:owl='http://www.w3.org/2002/07/owl#'";
    for (root, class) in [("html", ":html"), ("owl:Ontology", "owl:Ontology")] {
        let dataset = read("x.owl", format!("<{root} {namespaces}><p>x</p></{root}>")).unwrap();
        assert_eq!(
            canonical(&dataset),
            canonical(&turtle(&format!("[ a {class} ; :p 'x' ]")))
        );
    }
}

#[test]
fn an_open_extension_may_turn_to_turtle_after_any_number_of_plain_lines() {
    let dump = |lines| {
        (0..lines)
            .map(|n| format!("<urn:x:{n}> <urn:x:p> \"{n}\" .\n"))
            .collect::<String>()
    };
    let node = "_:0123456789abcdef0123456789abcdef";
    for lines in [1, 400, 30_000] {
        let rest = format!(
            "@prefix : <urn:x:> .\n{node} :p [ :q 1 ] .\n{}:z :z :z .\n",
            dump(lines)
        );
        let text = format!("{node} <urn:x:p> <urn:x:first> .\n{}{rest}", dump(lines));
        let expected = Dataset::parse(&text, Syntax::Turtle).unwrap().len();
        for (threads, policy) in [(1, OnError::Fail), (4, OnError::Fail), (4, OnError::Skip)] {
            let load = |text: &str| {
                on_threads(threads, || {
                    Loader::new()
                        .on_error(policy)
                        .read("x.owl", text.as_bytes())?
                        .finish()
                })
            };
            let dataset = load(&text).unwrap();
            assert_eq!((dataset.len(), dataset.warnings()), (expected, &[][..]));
            assert_eq!(
                spelled(&dataset)
                    .iter()
                    .filter(|line| line.starts_with(node))
                    .count(),
                2
            );

            let place = format!("x.owl:{}:", text.lines().count() + 1);
            let message = load(&format!("{text}no:a :b :c ."))
                .map_or_else(|e| e.to_string(), |d| d.warnings()[0].clone());
            assert!(message.starts_with(&place), "{message}");
        }
    }
}

#[test]
fn a_bad_line_does_not_turn_quads_to_turtle() {
    let text =
        "<urn:a> <urn:p> <urn:b> .\n<urn:a> <urn:p> \"open .\n<urn:a> <urn:p> <urn:b> <urn:g> .\n";
    let dataset = Loader::new()
        .on_error(OnError::Skip)
        .read("-", text.as_bytes())
        .and_then(Loader::finish)
        .unwrap();
    assert_eq!(
        spelled(&dataset),
        ["<urn:a> <urn:p> <urn:b>", "<urn:a> <urn:p> <urn:b> <urn:g>"]
    );
}

#[test]
fn what_fails_is_judged_by_the_syntax_of_its_extension() {
    assert!(
        read("x.rdf", "a page of text")
            .unwrap_err()
            .cause()
            .contains("XML")
    );
    let error = Loader::new()
        .on_error(OnError::Skip)
        .read("x.ttl", &b"PK\x03\x04\n\n"[..])
        .err()
        .unwrap();
    assert!(error.cause().contains("ZIP"), "{error}");
}

#[test]
fn a_directory_is_its_rdf_files_in_order() {
    let folder = tempfile::tempdir().unwrap();
    let statement = |name: &str| format!("<urn:{name}> <urn:p> <urn:o> .");
    let files = [
        ("b/deep/c.nt", statement("c")),
        ("d.TTL", statement("d")),
        ("a.owl", statement("a")),
        ("e.xml", document("", "<C rdf:about='urn:e'/>")),
        ("f.json", r#"{"@id": "urn:f", "urn:p": 1}"#.into()),
        (
            "catalog-v001.xml",
            "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'/>".into(),
        ),
        ("pom.xml", "<project><name>x</name></project>".into()),
        ("package.json", r#"{"name": "x"}"#.into()),
        ("README.md", "# Notes\n\nNot RDF.".into()),
        (".git/g.ttl", "not Turtle".into()),
        ("._a.owl", "\0\u{5}\u{16}\u{7}".into()),
    ];
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    let dataset = Dataset::load(folder.path()).unwrap();
    let subjects: Vec<String> = dataset
        .quads()
        .map(|quad| quad.subject.to_string())
        .collect();
    assert_eq!(
        subjects,
        ["<urn:a>", "<urn:c>", "<urn:d>", "<urn:e>", "<urn:f>"]
    );
    assert!(dataset.warnings().is_empty(), "{:?}", dataset.warnings());

    fs::write(folder.path().join("b/bad.ttl"), "\n:a").unwrap();
    let error = Dataset::load(folder.path()).unwrap_err();
    assert!(
        error.input().ends_with("bad.ttl") && error.line().is_some(),
        "{error}"
    );
    assert!(
        Dataset::load(tempfile::tempdir().unwrap())
            .unwrap_err()
            .cause()
            .contains("no RDF or OWL file")
    );
}
