//! Round trips, and what happens to the destination.

use std::fs;
use std::io::{self, Write};

use owlfull::{Dataset, Loader, Output, OutputError, Syntax};

use crate::lines::dump;
use crate::support::{
    COMPRESSIONS, SAMPLE, SYNTAXES, canonical, on_threads, read, spelled, turtle, written,
};

#[test]
fn every_syntax_and_compression_reads_back_without_a_name() {
    let sample = Dataset::parse(SAMPLE, Syntax::Turtle).unwrap();
    for syntax in SYNTAXES {
        for compression in COMPRESSIONS.map(Some).into_iter().chain([None]) {
            let mut bytes = Vec::new();
            let output = Output::writer(&mut bytes).syntax(syntax);
            let count = sample
                .write(compression.into_iter().fold(output, Output::compression))
                .unwrap();
            assert_eq!(count, sample.len() as u64);
            assert_eq!(bytes == written(&sample, syntax), compression.is_none());
            assert_eq!(
                canonical(&read("-", bytes).unwrap()),
                canonical(&sample),
                "{syntax} {compression:?}"
            );
        }
        assert!(
            Dataset::parse(
                str::from_utf8(&written(&Dataset::new(), syntax)).unwrap(),
                syntax
            )
            .unwrap()
            .is_empty()
        );
    }
}

#[test]
fn graphs_are_kept_where_the_syntax_has_them_and_merged_where_not() {
    let text = "@prefix : <urn:x:> . :a :b :c . :g { :a :b :c, :d ; a 'text' . :e :f :g } _:h { :a :b _:h }";
    let dataset = Dataset::parse(text, Syntax::TriG).unwrap();
    for syntax in SYNTAXES {
        let back =
            Dataset::parse(str::from_utf8(&written(&dataset, syntax)).unwrap(), syntax).unwrap();
        assert_eq!(
            canonical(&back) == canonical(&dataset),
            syntax.supports_graphs(),
            "{syntax}"
        );
        assert_eq!(back.len(), if syntax.supports_graphs() { 6 } else { 5 });
    }
}

#[test]
fn many_parts_join_into_one_document() {
    let dataset = read("dump.nq", dump(20_000)).unwrap();
    let sorted = |dataset: &Dataset| {
        spelled(dataset)
            .into_iter()
            .collect::<std::collections::BTreeSet<_>>()
    };
    for syntax in SYNTAXES {
        let bytes = on_threads(4, || written(&dataset, syntax));
        assert!(
            bytes == on_threads(1, || written(&dataset, syntax)),
            "{syntax}"
        );
        let load = || {
            Loader::new()
                .syntax(syntax)
                .read("-", &bytes[..])
                .unwrap()
                .finish()
                .unwrap()
        };
        let back = on_threads(4, load);
        assert!(spelled(&back) == spelled(&on_threads(1, load)), "{syntax}");
        assert_eq!(back.len(), 20_000);
        assert!(
            !syntax.supports_graphs() || sorted(&back) == sorted(&dataset),
            "{syntax}"
        );
    }
}

#[test]
fn sorted_output_does_not_depend_on_the_order_of_the_input() {
    let [one, other] = [
        ":b :p 2, 1 . :a :p 1 ; a :C",
        ":a a :C . :b :p 1 . :a :p 1 . :b :p 2",
    ]
    .map(turtle);
    for syntax in SYNTAXES {
        let [one, other] = [&one, &other].map(|dataset| {
            let mut bytes = Vec::new();
            dataset
                .write(Output::writer(&mut bytes).syntax(syntax).sorted(true))
                .unwrap();
            String::from_utf8(bytes).unwrap()
        });
        assert_eq!(one, other);
        assert!(syntax != Syntax::NTriples || one.lines().is_sorted());
    }
}

#[test]
fn prefixes_survive() {
    let dataset = Dataset::parse(
        "@prefix pet: <http://example.org/pet#> . pet:a pet:b pet:c .",
        Syntax::Turtle,
    )
    .unwrap();
    for syntax in [Syntax::Turtle, Syntax::TriG, Syntax::RdfXml, Syntax::JsonLd] {
        let text = String::from_utf8(written(&dataset, syntax)).unwrap();
        assert!(text.contains("pet:b"), "{text}");
        assert!(
            read("-", text)
                .unwrap()
                .prefixes()
                .any(|prefix| prefix == ("pet", "http://example.org/pet#")),
            "{syntax}"
        );
    }
}

#[test]
fn what_xml_cannot_say_is_an_error_that_leaves_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.RDF");
    fs::write(&path, "old").unwrap();
    for (text, culprit) in [
        (":a <urn:p/1> :b", "<urn:p/1>"),
        (":a rdf:li :b", "rdf:li"),
        (r":a :p '\u0001'", "U+0001"),
    ] {
        let error = turtle(text).write(Output::path(&path)).unwrap_err();
        assert!(
            matches!(error, OutputError::Inexpressible { .. })
                && error.to_string().contains(culprit),
            "{error}"
        );
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}

#[cfg(unix)]
#[test]
fn a_file_is_replaced_behind_its_link_with_its_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let [file, link, new, plain] =
        ["file", "link.ttl.gz", "new", "plain"].map(|name| folder.path().join(name));
    let mode = |path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
    fs::write(&file, "old").unwrap();
    fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
    symlink("file", &link).unwrap();
    let dataset = turtle(":a :b :c");
    dataset.write(Output::path(&link)).unwrap();
    assert!(link.is_symlink() && fs::read(&file).unwrap().starts_with(&[0x1F, 0x8B]));
    assert_eq!(
        (mode(&file), spelled(&Dataset::load(&file).unwrap())),
        (0o640, spelled(&dataset))
    );

    fs::write(&plain, "").unwrap();
    dataset.write(Output::path(&new)).unwrap();
    assert_eq!(mode(&new), mode(&plain));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 4);
}

#[test]
fn a_bad_destination_is_found_before_any_work() {
    let folder = tempfile::tempdir().unwrap();
    assert!(
        Output::path(folder.path().join("absent/out.nt"))
            .check()
            .unwrap_err()
            .to_string()
            .contains("absent")
    );
    assert!(Output::path(folder.path()).check().is_err());
    Output::path(folder.path().join("out.nt")).check().unwrap();
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}

/// Takes some bytes and then fails.
struct Failing(usize, io::ErrorKind);

impl Write for Failing {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 = self.0.checked_sub(bytes.len()).ok_or(self.1)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_closed_pipe_is_told_from_a_full_disk() {
    let dataset = read("dump.nq", dump(30_000)).unwrap();
    let write = |kind| on_threads(4, || dataset.write(Output::writer(Failing(600_000, kind))));
    assert!(matches!(
        write(io::ErrorKind::BrokenPipe),
        Err(OutputError::ClosedPipe)
    ));
    assert!(matches!(
        write(io::ErrorKind::StorageFull),
        Err(OutputError::Io { .. })
    ));
}
