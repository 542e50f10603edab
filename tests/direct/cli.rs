//! `classify`, `profile`, and `entails` and `check` under `--semantics direct`.

use serde_json::{Value, json};

use crate::support::{DECLARED, Run, run};

/// The command, on `in.ttl` with this text after the usual declarations and `then.ttl` with the
/// other.
fn owlfull(command: &str, text: &str, conclusion: &str) -> Run {
    let arguments: Vec<&str> = command.split(' ').collect();
    run(
        &arguments,
        &[
            ("in.ttl", &format!("{DECLARED} {text}")),
            ("then.ttl", conclusion),
        ],
    )
    .0
}

fn parsed(run: &Run) -> Value {
    serde_json::from_str(&run.stdout).unwrap()
}

const CHAIN: &str = ":A rdfs:subClassOf :B . :B rdfs:subClassOf :C . :D a owl:Class ; owl:equivalentClass :B . :a a :A";

#[test]
fn entails_gives_a_verdict_and_its_reasons() {
    let yes = owlfull(
        "entails in.ttl then.ttl --semantics direct --explain",
        CHAIN,
        ":a a :B",
    );
    let expected = "entailed\nClassAssertion(:B :a) follows from\n  SubClassOf(:A :B)\n  ClassAssertion(:A :a)\n";
    assert_eq!((yes.status, yes.stdout.as_str()), (0, expected));
    let no = owlfull(
        "entails in.ttl then.ttl --semantics direct",
        CHAIN,
        ":a a :B . :C rdfs:subClassOf :A",
    );
    assert_eq!(
        (no.status, no.stdout.as_str()),
        (1, "not-entailed\ndoes not follow: SubClassOf(:C :A)\n")
    );
    let one_way = owlfull(
        "entails in.ttl then.ttl --semantics direct --both-ways --json",
        CHAIN,
        ":a a :B",
    );
    assert_eq!(
        (one_way.status, &parsed(&one_way)["verdict"]),
        (1, &json!("not-entailed"))
    );
}

#[test]
fn check_explains_an_inconsistency() {
    let run = owlfull(
        "check in.ttl --semantics direct --explain --json",
        &format!("{CHAIN} . :A owl:disjointWith :B"),
        "",
    );
    assert_eq!(
        (run.status, &parsed(&run)["verdict"]),
        (1, &json!("inconsistent"))
    );
    assert_eq!(
        parsed(&run)["justifications"][0]["axioms"]
            .as_array()
            .unwrap()
            .len(),
        3
    );
    assert_eq!(
        owlfull("check in.ttl --semantics direct", CHAIN, "").stdout,
        "consistent\n"
    );
}

#[test]
fn departures_are_warned_of_or_refused() {
    let text = ":p a owl:TransitiveProperty, owl:FunctionalProperty . :a a :New";
    let run = owlfull("check in.ttl --semantics direct", text, "");
    assert_eq!(
        (run.status, run.stdout.lines().next()),
        (0, Some("no-contradiction"))
    );
    assert!(
        run.stderr
            .contains("repaired: typing: :New is not declared"),
        "{}",
        run.stderr
    );
    assert!(
        run.stderr.contains("set aside: simple roles")
            && run.stderr.contains(":p rdf:type owl:FunctionalProperty .")
    );
    for command in [
        "check in.ttl --semantics direct --strict",
        "classify in.ttl --strict",
    ] {
        let run = owlfull(command, text, "");
        assert_eq!((run.status, run.stdout.as_str()), (2, ""));
        assert!(
            run.stderr.contains("not OWL 2 DL") && run.stderr.contains("simple roles"),
            "{}",
            run.stderr
        );
    }
    assert_eq!(
        owlfull(
            "entails in.ttl then.ttl --semantics direct --strict",
            "",
            ":a a :New"
        )
        .status,
        2
    );
}

#[test]
fn classify_writes_direct_links_or_all() {
    let lines = |command| {
        let run = owlfull(command, CHAIN, "");
        assert_eq!(run.status, 0);
        let local = |term: &str| {
            term.rsplit(['/', '#'])
                .next()
                .unwrap()
                .trim_end_matches('>')
                .to_owned()
        };
        run.stdout
            .lines()
            .map(|line| {
                line.split(' ')
                    .take(3)
                    .map(local)
                    .collect::<Vec<_>>()
                    .join(" ")
            })
            .collect::<Vec<_>>()
            .join(", ")
    };
    let direct = "A subClassOf B, A subClassOf D, B subClassOf C, B equivalentClass D, C subClassOf Thing, \
                  D subClassOf C, D equivalentClass B, a type A";
    assert_eq!(lines("classify in.ttl --sorted"), direct);
    let all = lines("classify in.ttl --all");
    assert!(
        ["A subClassOf C", "B subClassOf D", "a type C", "a type D"]
            .iter()
            .all(|link| all.contains(link)),
        "{all}"
    );
}

#[test]
fn classify_prints_a_tree_and_explains_empty_classes() {
    let run = owlfull(
        "classify in.ttl --tree --explain",
        &format!("{CHAIN} . :E a owl:Class ; rdfs:subClassOf owl:Nothing"),
        "",
    );
    let expected = "owl:Thing\n  :C\n    :B = :D\n      :A\n        - :a\nowl:Nothing\n  :E\n\n\
                    SubClassOf(:E owl:Nothing) follows from\n  SubClassOf(:E owl:Nothing)\n";
    assert_eq!((run.status, run.stdout.as_str()), (0, expected));
    let report = parsed(&owlfull("classify in.ttl --json", CHAIN, ""));
    assert_eq!(
        report["classes"]["http://example.org/B"]["superclasses"],
        json!(["http://example.org/C"])
    );
}

#[test]
fn classify_leaves_no_file_when_it_fails() {
    for (timeout, text, status) in [
        ("60", ":a a owl:Nothing", 1),
        ("0", ":a a :A", 3),
        ("60", ":a a :A", 0),
    ] {
        let (run, folder) = run(
            &["classify", "in.ttl", "-o", "out.ttl", "--timeout", timeout],
            &[("in.ttl", text)],
        );
        assert_eq!(
            (run.status, folder.path().join("out.ttl").exists()),
            (status, status == 0)
        );
    }
}

#[test]
fn profile_reports_each_profile() {
    let text = ":p a owl:FunctionalProperty";
    let run = owlfull("profile in.ttl", text, "");
    assert!(
        run.stdout
            .starts_with("DL yes\nEL no (1 violation)\nQL no (1 violation)\nRL yes\n"),
        "{}",
        run.stdout
    );
    assert_eq!(
        (
            run.status,
            owlfull("profile in.ttl --only el", text, "").status
        ),
        (0, 1)
    );
    let run = owlfull("profile in.ttl --json", ":a a :New", "");
    assert_eq!(
        (
            run.status,
            &parsed(&run)["profiles"]["DL"]["violations"][0]["restriction"]
        ),
        (1, &json!("typing"))
    );
    assert!(
        owlfull("profile in.ttl --axioms", text, "")
            .stdout
            .contains("\nFunctionalObjectProperty(:p)\n")
    );
}
