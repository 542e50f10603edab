//! The options for reading, through the binary.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

/// The exit code, standard output and standard error of `materialize` with no rules.
fn materialize(folder: &Path, arguments: &str) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_owlfull"));
    command
        .current_dir(folder)
        .stdin(Stdio::null())
        .args(["materialize", "--ruleset", "none"]);
    let output = command.args(arguments.split(' ')).output().unwrap();
    let [out, error] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), out, error)
}

#[test]
fn rejects_are_written_and_never_over_an_input() {
    let folder = tempfile::tempdir().unwrap();
    let text = "<urn:a> <urn:b> <urn:c> .\nnonsense\n";
    fs::write(folder.path().join("in.nt"), text).unwrap();
    let (code, out, error) = materialize(folder.path(), "in.nt --on-error skip --rejects bad.nt");
    assert_eq!((code, out.as_str()), (0, "<urn:a> <urn:b> <urn:c> .\n"));
    assert!(error.contains("warning: in.nt:2:1: "), "{error}");
    assert!(
        fs::read_to_string(folder.path().join("bad.nt"))
            .unwrap()
            .ends_with("\nnonsense\n")
    );

    for arguments in [
        "in.nt --on-error skip --rejects in.nt",
        "in.nt -o in.nt",
        "- -",
    ] {
        assert_eq!(materialize(folder.path(), arguments).0, 2, "{arguments}");
        assert_eq!(
            fs::read_to_string(folder.path().join("in.nt")).unwrap(),
            text
        );
    }
}

#[test]
fn each_import_is_listed_and_the_output_may_be_an_input() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(
        folder.path().join("a.nt"),
        "<urn:a> <http://www.w3.org/2002/07/owl#imports> <urn:b?v=1> .\n",
    )
    .unwrap();
    fs::write(folder.path().join("b.nt"), "<urn:x> <urn:y> <urn:z> .\n").unwrap();
    assert!(
        materialize(folder.path(), "a.nt")
            .2
            .contains("warning: a.nt imports <urn:b?v=1>: missing")
    );
    assert!(
        !materialize(folder.path(), "a.nt --no-imports")
            .2
            .contains("missing")
    );
    let (_, _, error) = materialize(folder.path(), "a.nt --import urn:b?v=1=b.nt -o a.nt");
    assert!(error.contains("loaded from b.nt"), "{error}");
    assert_eq!(
        fs::read_to_string(folder.path().join("a.nt"))
            .unwrap()
            .lines()
            .count(),
        2
    );
}

#[test]
fn an_error_that_can_be_passed_says_how() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("in.nt"), "<urn:a> <urn:b> <urn:c d> .\n").unwrap();
    let (code, _, error) = materialize(folder.path(), "in.nt");
    assert!(code == 2 && error.contains("--on-error keep"), "{error}");
}

#[test]
fn a_directory_of_json_ld_is_read_with_a_local_context() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("data")).unwrap();
    fs::write(
        folder.path().join("data/a.jsonld"),
        r#"{"@context": "urn:context", "@id": "urn:a", "p": "x"}"#,
    )
    .unwrap();
    fs::write(
        folder.path().join("copy.json"),
        r#"{"@context": {"p": "urn:p"}}"#,
    )
    .unwrap();
    let (code, out, _) = materialize(folder.path(), "data --context urn:context=copy.json");
    assert_eq!((code, out.as_str()), (0, "<urn:a> <urn:p> \"x\" .\n"));
}
