//! Encodings, archives and misleading names, and files that are not RDF at all.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use owlfull::{Dataset, Limit, Loader, Output, Syntax};

use crate::rdf_xml::document;
use crate::support::{COMPRESSIONS, SAMPLE, SYNTAXES, canonical, read, turtle, written};

#[test]
fn marks_line_ends_and_extensions_make_no_difference() {
    let sample = Dataset::parse(SAMPLE, Syntax::Turtle).unwrap();
    for syntax in SYNTAXES {
        let text = String::from_utf8(written(&sample, syntax)).unwrap();
        let marked = format!("\u{FEFF}{text}");
        let forms: [Vec<u8>; 7] = [
            marked.clone().into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            format!("\n\n{}", text.trim_end()).into(),
        ];
        for (number, form) in forms.iter().enumerate() {
            for name in ["x.OWL", "x.nt", "x.ttl.gz", "x"] {
                assert_eq!(
                    canonical(&read(name, form).unwrap()),
                    canonical(&sample),
                    "{syntax}, form {number}, {name}"
                );
            }
        }
    }
}

#[test]
fn a_declared_encoding_is_followed_and_an_undeclared_one_is_located() {
    let latin = |prologue| -> Vec<u8> {
        document(prologue, "<C rdf:about='a'><p>\ncafé</p></C>")
            .chars()
            .map(|c| c as u8)
            .collect()
    };
    let dataset = read("x", latin("<?xml version='1.0' encoding='ISO-8859-1'?>")).unwrap();
    assert_eq!(
        canonical(&dataset),
        canonical(&turtle(r":a a :C ; :p '\ncafé'"))
    );
    let inputs: [(&[u8], u64, &str); 6] = [
        (&latin(""), 4, "not valid UTF-8"),
        (
            &latin("<?xml version='1.0' encoding='klingon'?>"),
            1,
            "`klingon` is not known",
        ),
        (
            b"<urn:a> <urn:b> <urn:c> .\n<urn:a> <urn:b> \"caf\xE9\" .\n",
            2,
            "not valid UTF-8",
        ),
        (b"{\n\"urn:p\": \"caf\xE9\"}", 2, "not valid UTF-8"),
        (
            b"@prefix : <urn:> .\n\n:a :b 'caf\xE9' .\n",
            3,
            "not valid UTF-8",
        ),
        (b"\xFF\xFE#\0\n\0\x00\xD8\n\0", 2, "not valid UTF-16LE"),
    ];
    for (bytes, line, words) in inputs {
        let error = read("x", bytes).unwrap_err();
        assert!(
            error.line() == Some(line) && error.cause().contains(words),
            "{error}"
        );
    }
}

#[test]
fn archives_are_read_to_the_last_member_and_never_in_part() {
    for compression in COMPRESSIONS {
        let mut bytes = Vec::new();
        for text in [":a :b 1", ":a :b 2"] {
            turtle(text)
                .write(Output::writer(&mut bytes).compression(compression))
                .unwrap();
        }
        assert_eq!(read("x.nt", &bytes).unwrap().len(), 2);
        for cut in [1, 9, 30] {
            let loader = Loader::new().on_error(owlfull::OnError::Skip);
            let error = loader
                .read("x.nt", &bytes[..bytes.len() - cut])
                .and_then(Loader::finish)
                .unwrap_err();
            assert!(
                error
                    .cause()
                    .contains(&format!("{compression} data is cut short")),
                "{error}"
            );
        }
    }
}

#[test]
fn what_is_not_rdf_is_named() {
    for (text, words) in [
        ("\n<!DOCTYPE HTML><title>404</title>", "HTML page"),
        (
            "<?xml version='1.0'?><!-- gone --><html xmlns='http://www.w3.org/1999/xhtml'><body/></html>",
            "HTML page",
        ),
        ("PK\u{3}\u{4}", "ZIP"),
        (
            r#"{"@context": "https://example.org/context", "name": "x"}"#,
            "nothing is fetched",
        ),
    ] {
        let error = read("x.owl", text).unwrap_err().to_string();
        assert!(
            error.starts_with("x.owl:") && error.contains(words),
            "{error}"
        );
    }
    assert!(read("x.json", r#"{"name": "x"}"#).unwrap().warnings()[0].contains("no statements"));
    assert!(
        Dataset::load("absent.ttl")
            .unwrap_err()
            .io_error()
            .is_some()
    );
}

#[test]
fn sizes_and_depths_are_limited() {
    let long = "x".repeat(17 << 20);
    let chain: String = (0..5_000)
        .map(|n| format!(r#""t{n}": "t{}:a/","#, n + 1))
        .collect();
    for (name, text, words) in [
        (
            "x.nt",
            format!("<urn:a> <urn:b> \"{long}\" .\n"),
            "limit of 16 MiB",
        ),
        (
            "x.ttl",
            format!("<urn:a> <urn:b> '{long}' ."),
            "limit of 16 MiB",
        ),
        (
            "x.jsonld",
            format!("{{\"urn:p\": \"{long}\"}}"),
            "limit of 16 MiB",
        ),
        ("x.nt", long.repeat(4), "limit of 64 MiB"),
        (
            "x.ttl",
            format!("<urn:a> <urn:b> '''{}", long.repeat(5)),
            "limit of 64 MiB",
        ),
        ("x.jsonld", r#"{"urn:p":"#.repeat(10_000), "limit of 128"),
        (
            "x.jsonld",
            format!(r#"{{"@context": {{{chain} "t5000": "urn:x:"}}}}"#),
            "32 deep",
        ),
    ] {
        let error = read(name, text).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
    let deep = format!(
        "<urn:a> <urn:p> {}1{} .",
        "[ <urn:p> ".repeat(50_000),
        "]".repeat(50_000)
    );
    assert_eq!(read("x.ttl", deep).unwrap().len(), 50_001);
    assert_eq!(
        read(
            "x.jsonld",
            r#"{"urn:p":"#.repeat(128) + "1" + &"}".repeat(128)
        )
        .unwrap()
        .len(),
        128
    );
}

#[test]
fn a_file_has_its_url_as_base_and_reports_progress() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("my pets#1.ttl");
    std::fs::write(&path, "<#tom> a <Cat> .").unwrap();
    let seen = Arc::new(Mutex::new((0, None)));
    let report = seen.clone();
    let loader = Loader::new().progress(move |read, size| *report.lock().unwrap() = (read, size));
    let subject = loader
        .read_path(&path)
        .unwrap()
        .finish()
        .unwrap()
        .quads()
        .next()
        .unwrap()
        .subject
        .to_string();
    assert!(
        subject.starts_with("<file:///") && subject.ends_with("/my%20pets%231.ttl#tom>"),
        "{subject}"
    );
    assert_eq!(*seen.lock().unwrap(), (16, Some(16)));

    let error = Loader::new()
        .timeout(Duration::ZERO)
        .read_path(&path)
        .and_then(Loader::finish)
        .unwrap_err();
    assert_eq!(error.limit(), Some(&Limit::Time(Duration::ZERO)));
}
