//! Local copies of remote contexts.

use std::fs;

use owlfull::{Dataset, Loader};

use crate::support::{canonical, turtle};

const CONTEXT: &str =
    r#"{"@context": {"@vocab": "http://example.org/", "knows": {"@type": "@id"}}}"#;

fn document(context: &str) -> String {
    format!(
        r#"{{"@context": "{context}", "@id": "http://example.org/a", "knows": "http://example.org/b"}}"#
    )
}

#[test]
fn a_context_comes_from_an_option_a_catalog_or_a_file_beside() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| {
        fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name)
    };
    let copy = write("copy.jsonld", &format!("\u{FEFF}{CONTEXT}"));
    let expected = canonical(&turtle(":a :knows :b"));
    for iri in ["https://vocabulary.example", "https://vocabulary.example/"] {
        let loader = Loader::new().context("https://vocabulary.example", &copy);
        assert_eq!(
            canonical(
                &loader
                    .read("-", document(iri).as_bytes())
                    .and_then(Loader::finish)
                    .unwrap()
            ),
            expected
        );
    }
    assert_eq!(
        canonical(&Dataset::load(write("near.jsonld", &document("copy.jsonld"))).unwrap()),
        expected
    );

    let remote = write("remote.jsonld", &document("https://vocabulary.example/"));
    let error = Dataset::load(&remote).unwrap_err();
    assert!(
        error
            .cause()
            .contains("--context https://vocabulary.example/=FILE"),
        "{error}"
    );
    let entry = "<uri name='https://vocabulary.example/' uri='copy.jsonld'/>";
    write(
        "catalog-v001.xml",
        &format!("<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>{entry}</catalog>"),
    );
    assert_eq!(canonical(&Dataset::load(&remote).unwrap()), expected);

    // Text that came from no file may not name one.
    let named = document(&format!("file://{}", copy.display()));
    assert!(
        Loader::new()
            .read("-", named.as_bytes())
            .err()
            .unwrap()
            .cause()
            .contains("nothing is fetched")
    );
}

#[test]
fn what_is_passed_over_in_a_catalog_is_told() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    write("copy.json", CONTEXT);
    write("a.jsonld", &document("urn:context"));
    let load = |entries: &str| {
        write("catalog-v001.xml", &format!("<catalog>{entries}</catalog>"));
        let path = folder.path().join("a.jsonld");
        Loader::new().read_path(&path)?.read_path(&path)?.finish()
    };
    let stale = "<uri name='urn:context' uri='gone.json'/>";
    let dataset = load(&format!("{stale}<uri name='urn:context' uri='copy.json'/>")).unwrap();
    assert!(matches!(dataset.warnings(), [only] if only.ends_with("gone.json, which is no file")));
    let error = load(stale).unwrap_err();
    assert!(error.cause().contains("gone.json"), "{error}");
}

#[test]
fn a_context_may_import_one_of_the_same_name() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("base")).unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    write("base/context.json", CONTEXT);
    write(
        "context.json",
        r#"{"@context": {"@import": "base/context.json"}}"#,
    );
    write("a.jsonld", &document("context.json"));
    let dataset = Dataset::load(folder.path().join("a.jsonld")).unwrap();
    assert_eq!(canonical(&dataset), canonical(&turtle(":a :knows :b")));
}

#[test]
fn a_fault_in_a_copy_names_the_copy() {
    let folder = tempfile::tempdir().unwrap();
    let copy = folder.path().join("copy.jsonld");
    let load = || {
        Loader::new()
            .context("urn:context", &copy)
            .read("-", document("urn:context").as_bytes())
            .err()
            .unwrap()
    };
    assert!(load().input().ends_with("copy.jsonld") && load().io_error().is_some());
    fs::write(&copy, "[".repeat(10_000)).unwrap();
    assert!(
        load().input().ends_with("copy.jsonld") && load().cause().contains("limit of 128"),
        "{}",
        load()
    );
    fs::write(&copy, r#"{"@context": "urn:context"}"#).unwrap();
    assert!(load().cause().contains("remote context"), "{}", load());
}
