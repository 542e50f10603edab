//! `--stats`, `--dot` and `--rejects` replace no other file, and a command that fails changes no
//! file.
#![cfg(target_os = "linux")]

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::os::unix::fs::symlink;
use std::path::PathBuf;
use std::process::Command;

use crate::support::{Folder, Run};

const CATALOG: &str = r#"<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">
    <uri name="urn:other" uri="other.ttl"/></catalog>"#;

fn folder() -> Folder {
    let folder = Folder::with(&[
        ("in.ttl", ":A owl:disjointWith :B . :x a :A, :B ."),
        ("importer.ttl", "<urn:importer> owl:imports <urn:other> ."),
        ("other.ttl", ":y a :A ."),
        ("bad.nt", "<urn:a> <urn:b> <urn:c> .\nnonsense\n"),
        ("empty.nt", ""),
        ("my.rules", ""),
        ("q.rq", ""),
        ("catalog-v001.xml", CATALOG),
        ("own.xml", CATALOG),
        ("out.nt", "old"),
        ("old.json", "old"),
    ]);
    fs::create_dir(folder.path("data")).unwrap();
    fs::write(folder.path("data/part.nt"), "").unwrap();
    fs::hard_link(folder.path("data/part.nt"), folder.path("part")).unwrap();
    fs::hard_link(folder.path("in.ttl"), folder.path("hard")).unwrap();
    symlink("in.ttl", folder.path("soft")).unwrap();
    symlink("new.nt", folder.path("dangling")).unwrap();
    symlink(".", folder.path("here")).unwrap();
    folder
}

fn contents(folder: &Folder) -> BTreeMap<PathBuf, Option<Vec<u8>>> {
    let entries = ["", "data"]
        .into_iter()
        .flat_map(|name| folder.path(name).read_dir().unwrap());
    entries
        .map(|entry| entry.unwrap().path())
        .map(|path| (path.clone(), fs::read(path).ok()))
        .collect()
}

fn assert_changes_nothing(folder: &Folder, command: &mut Command, code: i32, message: &str) {
    let before = contents(folder);
    let run = Run::from(command.output().unwrap());
    assert!(
        run.code == code && run.stderr.contains(message),
        "{command:?}: {} {}",
        run.code,
        run.stderr
    );
    assert_eq!(contents(folder), before, "{command:?}");
}

#[test]
fn a_side_output_that_is_another_file_of_the_command_is_refused() {
    let folder = folder();
    for arguments in [
        "materialize in.ttl --stats in.ttl",
        "materialize in.ttl --stats data/../in.ttl",
        "materialize in.ttl --stats hard",
        "materialize in.ttl --stats soft",
        "materialize soft --stats here/in.ttl",
        "materialize in.ttl --schema other.ttl --stats other.ttl",
        "materialize in.ttl --rules my.rules --stats my.rules",
        "materialize in.ttl --import urn:x=other.ttl --stats other.ttl",
        "materialize in.ttl --catalog own.xml --stats own.xml",
        "materialize importer.ttl --stats catalog-v001.xml",
        "materialize importer.ttl -o out.nt --stats other.ttl",
        "materialize data --stats data/part.nt",
        "materialize data --stats data/new.json",
        "materialize data --stats part",
        "materialize in.ttl -o out.nt --stats out.nt",
        "materialize in.ttl -o new.nt --stats here/new.nt",
        "materialize in.ttl -o new.nt --stats dangling",
        "materialize bad.nt --on-error skip --stats new --rejects ./new",
        "check in.ttl --dot in.ttl",
        "check bad.nt --on-error skip --dot new --rejects new",
        "entails in.ttl other.ttl --dot other.ttl",
        "explain in.ttl --that []a[] --dot in.ttl",
        "classify bad.nt --on-error skip -o new.nt --rejects new.nt",
        "profile empty.nt --on-error skip --rejects empty.nt",
        "query in.ttl --query-file q.rq --on-error skip --rejects q.rq",
        "correspond in.ttl other.ttl --emit data --on-error skip --rejects data/premise.ttl",
    ] {
        assert_changes_nothing(
            &folder,
            &mut folder.command(arguments),
            2,
            "would overwrite",
        );
    }
}

#[test]
fn a_redirected_stream_counts_as_its_file() {
    let folder = folder();
    let input = File::open(folder.path("in.ttl")).unwrap();
    assert_changes_nothing(
        &folder,
        folder.command("materialize - --stats in.ttl").stdin(input),
        2,
        "standard input",
    );
    for arguments in [
        "materialize in.ttl --stats out.nt",
        "check in.ttl --dot /dev/stdout",
    ] {
        let output = File::options()
            .append(true)
            .open(folder.path("out.nt"))
            .unwrap();
        assert_changes_nothing(
            &folder,
            folder.command(arguments).stdout(output),
            2,
            "standard output",
        );
    }
}

#[test]
fn a_command_that_fails_leaves_every_file_as_it_was() {
    let folder = folder();
    for (arguments, code, message) in [
        (
            "materialize bad.nt -o out.nt --on-error skip --rejects new --stats /dev/full",
            2,
            "/dev/full",
        ),
        (
            "materialize bad.nt -o /dev/full --on-error skip --rejects new --stats old.json",
            2,
            "/dev/full",
        ),
        (
            "materialize bad.nt -o out.nt --on-error skip --rejects /dev/full",
            2,
            "rejected statements",
        ),
        (
            "materialize bad.nt absent.nt --on-error skip --rejects new",
            2,
            "absent.nt",
        ),
        (
            "materialize bad.nt in.ttl --on-error skip --rejects new --stats old.json --max-triples 1",
            3,
            "grew past",
        ),
        (
            "check absent.nt --dot absent/proof.dot",
            2,
            "absent/proof.dot",
        ),
    ] {
        assert_changes_nothing(&folder, &mut folder.command(arguments), code, message);
    }
    for arguments in [
        "check in.ttl --dot old.json",
        "classify other.ttl --tree -o out.nt",
    ] {
        let full = File::options().write(true).open("/dev/full").unwrap();
        assert_changes_nothing(
            &folder,
            folder.command(arguments).stdout(full),
            2,
            "standard output",
        );
    }
}

#[test]
fn side_outputs_are_written_where_nothing_is_lost() {
    let folder = folder();
    let run = folder
        .run("materialize bad.nt in.ttl -o bad.nt --on-error skip --rejects new --stats old.json --fail-on-clash");
    assert_eq!(run.code, 1, "{}", run.stderr);
    assert!(
        folder.read("new").ends_with("nonsense\n")
            && folder.read("old.json").contains("clash_count")
    );
    assert!(folder.read("bad.nt").contains("disjointWith"));
    assert_eq!(
        folder.run("materialize in.ttl -o /dev/null --stats /dev/null --on-error skip --rejects /dev/null").code,
        0
    );

    let redirected = File::create(folder.path("stats")).unwrap();
    let mut command = folder.command("materialize in.ttl -o out.nt --stats /dev/stdout");
    assert!(
        command
            .stdout(redirected)
            .output()
            .unwrap()
            .status
            .success()
    );
    assert!(folder.read("stats").contains("clash_count"));
}

/// Runs a shell script in the folder, with mounts of its own and the command as `$0`.
fn with_private_mounts(folder: &Folder, script: &str) -> Run {
    let mut command = Command::new("unshare");
    command.args([
        "--map-root-user",
        "--mount",
        "sh",
        "-ec",
        script,
        env!("CARGO_BIN_EXE_owlfull"),
    ]);
    command
        .current_dir(folder.path(""))
        .output()
        .unwrap()
        .into()
}

#[test]
#[ignore = "needs unshare, and the right to a mount namespace"]
fn a_file_that_cannot_be_replaced_is_overwritten() {
    let mount_point = "mount --bind out.nt data/part.nt";
    let in_read_only_folder = "mount --bind -o ro data data; mount --bind out.nt data/part.nt";
    for mounts in [mount_point, in_read_only_folder] {
        for old in ["short".into(), "long ".repeat(1000)] {
            let folder = folder();
            fs::write(folder.path("out.nt"), old).unwrap();
            let run = with_private_mounts(
                &folder,
                &format!(r#"{mounts}; "$0" materialize in.ttl -o data/part.nt"#),
            );
            assert_eq!(run.code, 0, "{}", run.stderr);
            assert_eq!(
                folder.read("out.nt"),
                folder.run("materialize in.ttl").stdout
            );
            assert_eq!(folder.path("data").read_dir().unwrap().count(), 1);
        }
    }
}

#[test]
#[ignore = "needs unshare, and the right to a mount namespace"]
fn overwriting_on_a_full_disk_leaves_the_old_file() {
    let folder = folder();
    fs::write(
        folder.path("big.nt"),
        format!("<urn:a> <urn:b> \"{}\" .\n", "c".repeat(1 << 20)),
    )
    .unwrap();
    let script = r#"mount -t tmpfs -o size=64k small data; echo old > data/file; mount --bind data/file out.nt
        "$0" materialize big.nt -o out.nt --stats old.json || cat out.nt old.json"#;
    let run = with_private_mounts(&folder, script);
    assert!(
        run.stdout == "old\nold" && run.stderr.contains("cannot write to out.nt"),
        "{}",
        run.stderr
    );
}
