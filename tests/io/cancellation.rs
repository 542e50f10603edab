//! Stopping each phase of loading, and writing. Each job cancels its own token at a chosen point,
//! so no test depends on the clock.

use std::fs;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use owlfull::{Cancellation, Dataset, InputError, Limit, Loader, Output, OutputError, Syntax};

use crate::support::{COMPRESSIONS, SYNTAXES, on_threads, turtle};

const IMPORTER: &str = "<urn:a> <http://www.w3.org/2002/07/owl#imports> <urn:b> .";

fn cancelled() -> Cancellation {
    let token = Cancellation::new();
    token.cancel();
    token
}

#[track_caller]
fn assert_cancelled<T>(outcome: Result<T, InputError>) {
    let error = outcome.err().expect("the job was cancelled");
    assert_eq!(error.limit(), Some(&Limit::Cancelled), "{error}");
    assert!(!error.input().is_empty(), "{error}");
}

fn many_statements() -> Dataset {
    let line = |n| format!("<urn:s:{n}> <urn:p> \"{}\" .\n", "x".repeat(40));
    let text: String = (0..20_000).map(line).collect();
    Dataset::parse(&text, Syntax::NTriples).unwrap()
}

/// A loader that has read an importer, with this catalog beside it.
fn importing(folder: &Path, entries: &str) -> Loader {
    let catalog = format!("<catalog>{entries}</catalog>");
    fs::write(folder.join("catalog-v001.xml"), catalog).unwrap();
    fs::write(folder.join("a.nt"), IMPORTER).unwrap();
    Loader::new().read_path(folder.join("a.nt")).unwrap()
}

#[test]
fn an_import_that_was_not_looked_for_is_not_called_missing() {
    let folder = tempfile::tempdir().unwrap();
    let imported = "<urn:b> a <http://www.w3.org/2002/07/owl#Ontology> .";
    fs::write(folder.path().join("b.ttl"), imported).unwrap();
    for entries in [
        "<uri name='urn:b' uri='b.ttl'/>",
        "<group id='Folder Repository, directory=, recursive=true'/>",
    ] {
        let loader = || importing(folder.path(), entries);
        assert_eq!(loader().finish().unwrap().len(), 2);
        assert_cancelled(loader().cancellation(cancelled()).finish());
        let error = loader().timeout(Duration::ZERO).finish().unwrap_err();
        assert_eq!(error.limit(), Some(&Limit::Time(Duration::ZERO)));
    }
}

#[test]
fn the_walk_of_a_directory_stops() {
    // With nothing to read in it, only the walk can notice.
    let folder = tempfile::tempdir().unwrap();
    let loader = Loader::new().cancellation(cancelled());
    assert_cancelled(loader.read_path(folder.path()));
}

#[test]
fn every_reader_stops_once_it_has_the_whole_text() {
    let owl_xml = "<Ontology xmlns='http://www.w3.org/2002/07/owl#'/>";
    for (name, text) in [
        ("a.ofn", "Ontology(SubClassOf(<urn:a> <urn:b>))"),
        ("a.omn", "Class: <urn:a> SubClassOf: <urn:b>"),
        ("a.obo", "[Term]\nid: A:1\nis_a: A:2\n"),
        ("a.owx", owl_xml),
        ("a.jsonld", r#"{"@id": "urn:a", "urn:p": 1}"#),
    ] {
        let token = Cancellation::new();
        let reads = Arc::new(AtomicU64::new(0));
        // The first read gives the text, and the second its end.
        let loader = Loader::new()
            .cancellation(token.clone())
            .progress(move |_, _| {
                if reads.fetch_add(1, Ordering::Relaxed) == 1 {
                    token.cancel();
                }
            });
        assert_cancelled(loader.read(name, text.as_bytes()));
    }
}

#[test]
fn unpacking_stops_though_no_more_is_read_from_the_file() {
    // Unpacked to its end, the archive would be found to be cut short.
    let spaces = io::Read::take(io::repeat(b' '), 4 << 20);
    let mut archive = zstd::encode_all(spaces, 1).unwrap();
    archive.pop();
    let token = Cancellation::new();
    let length = archive.len() as u64;
    let reads_at_end = AtomicU64::new(0);
    let loader = Loader::new()
        .cancellation(token.clone())
        .progress(move |read, _| {
            if read == length && reads_at_end.fetch_add(1, Ordering::Relaxed) == 1 {
                token.cancel();
            }
        });
    assert_cancelled(loader.read("a.ofn", &archive[..]));
}

/// Cancels the job at its first bytes, and counts all that come.
struct Impatient {
    token: Cancellation,
    bytes: usize,
}

impl Write for Impatient {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.token.cancel();
        self.bytes += bytes.len();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn is_cancelled(outcome: Result<u64, OutputError>) -> bool {
    matches!(outcome, Err(OutputError::Limit(Limit::Cancelled)))
}

#[test]
fn a_write_stops_part_of_the_way() {
    let dataset = many_statements();
    for syntax in SYNTAXES {
        for sorted in [false, true] {
            let token = Cancellation::new();
            let mut sink = Impatient {
                token: token.clone(),
                bytes: 0,
            };
            let output = Output::writer(&mut sink).syntax(syntax).sorted(sorted);
            let outcome = on_threads(2, || dataset.write(output.cancellation(token)));
            assert!(is_cancelled(outcome), "{syntax}");
            assert!((1..dataset.len() * 40).contains(&sink.bytes), "{syntax}");
        }
    }
}

#[test]
fn the_token_of_an_output_also_stops_a_closure() {
    let mut reasoner = owlfull::Reasoner::new(turtle(":a :p :b"));
    let output = Output::writer(io::sink()).cancellation(cancelled());
    let outcome = reasoner.materialize().unwrap().write(output);
    assert!(matches!(
        outcome,
        Err(owlfull::Error::Limit(Limit::Cancelled))
    ));
}

#[test]
fn a_cancelled_write_leaves_the_folder_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    let old = folder.path().join("old.nt");
    fs::write(&old, "old").unwrap();
    let dataset = turtle(":a :p :b");
    for path in [old.clone(), folder.path().join("new.ttl")] {
        for compression in COMPRESSIONS {
            let output = Output::path(&path).compression(compression);
            assert!(is_cancelled(
                dataset.write(output.cancellation(cancelled()))
            ));
        }
    }
    assert_eq!(fs::read_to_string(old).unwrap(), "old");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}
