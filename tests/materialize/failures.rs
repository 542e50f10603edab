//! Bad input and limits: a clear message, the right exit code, and nothing lost.

use std::io::Read;
use std::process::Command;

use crate::support::{Folder, Run, materialize};

/// Runs a command that must fail, and leave the old output and no other file.
fn assert_fails(files: &[(&str, &str)], arguments: &str, code: i32, message: &[&str]) {
    let folder = Folder::with(&[files, &[("out.nt", "old")]].concat());
    let run = folder.run(&format!("materialize -o out.nt {arguments}"));
    assert!(
        run.code == code && message.iter().all(|part| run.stderr.contains(part)),
        "{}: {}",
        run.code,
        run.stderr
    );
    assert_eq!(
        (folder.read("out.nt"), folder.file_count()),
        ("old".into(), files.len() + 1)
    );
}

fn chain(length: u32) -> String {
    (0..length)
        .map(|n| format!(":x{n} :p :x{} . ", n + 1))
        .collect::<String>()
        + ":p a owl:TransitiveProperty ."
}

#[test]
fn bad_input_gets_its_file_line_and_cause() {
    assert_fails(
        &[("in.nt", "<a:s> <a:p> <a:o> .\n<a:s> <a:p> o .\n")],
        "in.nt",
        2,
        &["in.nt:2:"],
    );
    assert_fails(
        &[("in.ttl", ":x a ex:A .")],
        "in.ttl",
        2,
        &["in.ttl:2:", "ex:"],
    );
    assert_fails(&[], "absent.ttl", 2, &["absent.ttl"]);
}

#[test]
fn a_bad_rule_file_is_refused_before_anything_is_read() {
    let rules = [("my.rules", "rule r { ?x a :A } => { ?y a :B }")];
    assert_fails(
        &rules,
        "absent.ttl --rules my.rules",
        2,
        &["my.rules:2:25", "^^", "hint:"],
    );
}

#[test]
fn bad_usage_is_refused() {
    let files = [("in.ttl", "")];
    assert_fails(
        &files,
        "in.ttl --graph http://example.org/g",
        2,
        &["no named graphs"],
    );
    assert_fails(
        &files,
        "in.ttl --ruleset el",
        2,
        &["none, rdfs, rl or full"],
    );
    assert_fails(&files, "in.ttl --timeout soon", 2, &["seconds"]);
    assert_fails(
        &files,
        "in.ttl --stats absent/s.json",
        2,
        &["absent/s.json"],
    );
    assert_eq!(materialize("", "-o absent/out.nt").code, 2);
}

#[test]
fn max_triples_is_exact_and_names_what_grew() {
    assert_eq!(
        materialize(&chain(10), "--ruleset rl --max-triples 56")
            .lines()
            .len(),
        56
    );
    assert_fails(
        &[("in.ttl", &chain(10))],
        "in.ttl --ruleset rl --max-triples 55",
        3,
        &["past 55 triples", "prp-trp"],
    );
    assert_fails(
        &[("in.ttl", &chain(20_000))],
        "in.ttl --max-triples 1000",
        3,
        &["past 1000 triples", "prp-trp"],
    );
    let equal = chain(20_000).replace(" :p ", " owl:sameAs ");
    assert_fails(
        &[("in.ttl", &equal)],
        "in.ttl --max-triples 100000",
        3,
        &["20001 names"],
    );
}

#[test]
fn the_time_limit_is_reported() {
    assert_fails(
        &[("in.ttl", &chain(10))],
        "in.ttl --timeout 0",
        3,
        &["time limit"],
    );
}

#[test]
fn the_time_limit_holds_while_waiting_for_input() {
    let folder = Folder::with(&[]);
    let mut child = folder
        .command("materialize - --timeout 0.01")
        .spawn()
        .unwrap();
    let _open = child.stdin.take();
    assert_eq!(child.wait().unwrap().code(), Some(3));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::with(&[("in.ttl", &chain(400))]);
    let mut child = folder.command("materialize in.ttl").spawn().unwrap();
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut [0; 10])
        .unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
}

#[test]
fn a_closed_pipe_does_not_change_the_exit_code() {
    let clash = ":A a owl:Class ; owl:disjointWith :B . :B a owl:Class . :x a :A, :B .";
    let folder = Folder::with(&[
        ("clash.ttl", clash),
        ("a.ttl", ":x a :A ."),
        ("full.ttl", "rdf:type a :A ."),
    ]);
    for (arguments, code) in [
        ("check a.ttl", 0),
        ("check clash.ttl", 1),
        ("check clash.ttl --json", 1),
        ("check clash.ttl --dot -", 1),
        ("check clash.ttl --semantics direct", 1),
        ("check clash.ttl --timeout 0", 3),
        ("entails a.ttl clash.ttl --semantics rdfs", 1),
        ("explain a.ttl --ruleset rl --that []a[]", 0),
        ("explain a.ttl --ruleset rl --that []a<urn:B>", 1),
        ("classify clash.ttl --tree", 1),
        ("profile full.ttl", 1),
        ("materialize clash.ttl", 0),
        ("materialize clash.ttl --fail-on-clash", 1),
        ("query a.ttl --query ASK{}", 0),
        ("query a.ttl --query DESCRIBE*{?s?p?o}", 0),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = folder.command(arguments).stdout(writer).output().unwrap();
        assert_eq!(
            (output.status.code(), folder.run(arguments).code),
            (Some(code), code),
            "{arguments}"
        );
    }
}

#[test]
#[ignore = "needs prlimit"]
fn many_threads_start_under_a_cap_on_memory() {
    let folder = Folder::with(&[("in.ttl", &chain(10))]);
    let mut capped = Command::new("prlimit");
    capped.args([
        "--data=4294967296",
        env!("CARGO_BIN_EXE_owlfull"),
        "materialize",
        "--threads",
        "64",
    ]);
    let run = Run::from(
        capped
            .args(["--ruleset", "rl"])
            .arg(folder.path("in.ttl"))
            .output()
            .unwrap(),
    );
    assert_eq!(run.lines().len(), 56);
}

#[test]
#[cfg(target_os = "linux")]
fn the_memory_limit_is_reported_and_leaves_the_old_file() {
    let chain: String = (0..30_000)
        .map(|n| format!(":C{n} rdfs:subClassOf :C{} . ", n + 1))
        .collect();
    let folder = Folder::with(&[("in.ttl", &chain), ("out.nt", "old")]);
    let run = folder.run("materialize in.ttl -o out.nt --max-memory 200M");
    assert!(
        run.code == 3 && run.stderr.contains("memory limit of 200.00 MiB"),
        "{}",
        run.stderr
    );
    assert_eq!(
        (folder.read("out.nt").as_str(), folder.file_count()),
        ("old", 2)
    );
    assert!(
        folder
            .run("materialize in.ttl --max-memory 200")
            .stderr
            .contains("with its unit")
    );
}

#[test]
#[cfg(target_os = "linux")]
fn an_interrupt_while_writing_leaves_the_old_file() {
    let equal: String = (0..30_000)
        .map(|n| format!(":x{n} owl:sameAs :x . "))
        .collect();
    let folder = Folder::with(&[("in.ttl", &equal), ("out.nt.xz", "old")]);
    let mut child = folder
        .command("materialize in.ttl -o out.nt.xz")
        .spawn()
        .unwrap();
    let counters = format!("/proc/{}/io", child.id());
    let has_written = |text: String| {
        text.lines()
            .any(|line| line.starts_with("wchar:") && line.len() > "wchar: 999".len())
    };
    while !has_written(std::fs::read_to_string(&counters).unwrap()) {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    // Ctrl-C has no handler, so it ends the process as this does.
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(
        (folder.read("out.nt.xz").as_str(), folder.file_count()),
        ("old", 2)
    );
}
