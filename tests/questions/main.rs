//! `entails`, `check` and `explain`, as a user runs them.

mod inconsistent_premise;

use std::process::Command;

const PREFIXES: &str = "@prefix : <http://example.org/> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
    @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .\n";

const PETS: &str = ":Pet owl:unionOf (:Cat :Dog) . :tom a :Pet, [ owl:complementOf :Dog ] . :Cat rdfs:subClassOf :Hunter .";

/// Runs the command in a folder with these files, and gives its exit code, its output and its
/// messages.
fn run(files: &[(&str, &str)], arguments: &[&str]) -> (i32, String, String) {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let prefixes = if name.ends_with(".ttl") { PREFIXES } else { "" };
        std::fs::write(folder.path().join(name), format!("{prefixes}{text}")).unwrap();
    }
    let output = Command::new(env!("CARGO_BIN_EXE_owlfull"))
        .current_dir(folder.path())
        .args(arguments)
        .output()
        .unwrap();
    let [printed, messages] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), printed, messages)
}

/// The exit code and the first word, for a command on one file.
fn verdict(text: &str, command: &str, options: &[&str]) -> String {
    let (code, printed, _) = run(&[("a.ttl", text)], &[&[command, "a.ttl"], options].concat());
    format!(
        "{code} {}",
        printed.split_whitespace().next().unwrap_or_default()
    )
}

#[test]
fn each_verdict_has_its_word_and_its_exit_code() {
    assert_eq!(
        verdict(PETS, "entails", &["--that", ":tom a :Hunter"]),
        "0 entailed"
    );
    assert_eq!(
        verdict(PETS, "entails", &["--that", ":tom a :Dog"]),
        "1 not-derived"
    );
    assert_eq!(
        verdict(
            PETS,
            "entails",
            &["--that", ":tom a :Hunter", "--semantics", "rdfs"]
        ),
        "1 not-entailed"
    );
    assert_eq!(
        verdict(
            PETS,
            "entails",
            &["--that", ":tom a :Hunter", "--timeout", "0"]
        ),
        "3 unknown"
    );
    assert_eq!(verdict(PETS, "check", &["--deep"]), "0 no-contradiction");
    assert_eq!(
        verdict(PETS, "check", &["--semantics", "rdf"]),
        "0 consistent"
    );
    let crowded = ":x a [ owl:onProperty :p ; owl:minCardinality 300 ] . :p rdfs:range xsd:byte .";
    assert_eq!(verdict(crowded, "check", &[]), "0 no-contradiction");
    assert_eq!(verdict(crowded, "check", &["--deep"]), "1 inconsistent");
}

#[test]
fn bad_usage_is_refused() {
    for options in [
        &[][..],
        &["--that", ":tom a"],
        &["missing.ttl"],
        &["--that", "", "--datatypes", "xsd:date"],
    ] {
        assert_eq!(verdict(PETS, "entails", options), "2 ", "{options:?}");
    }
}

#[test]
fn only_recognised_datatypes_have_values() {
    let ask = |datatypes| {
        verdict(
            ":x :p 01 .",
            "entails",
            &[
                "--that",
                ":x :p 1",
                "--semantics",
                "rdf",
                "--datatypes",
                datatypes,
            ],
        )
    };
    assert_eq!(ask("xsd:integer,xsd:float"), "0 entailed");
    assert_eq!(ask("none"), "1 not-entailed");
}

#[test]
fn a_failure_that_comprehension_could_help_says_so() {
    let question = [
        "entails",
        "a.ttl",
        "--that",
        ":tom a [ owl:unionOf (:Hunter :Dog) ]",
    ];
    let (code, printed, _) = run(&[("a.ttl", PETS)], &question);
    assert!(
        code == 1 && printed.contains("--comprehension"),
        "{printed}"
    );
    assert_eq!(
        verdict(
            PETS,
            "entails",
            &[question[2], question[3], "--comprehension"]
        ),
        "0 entailed"
    );
    assert!(
        !run(
            &[("a.ttl", PETS)],
            &["entails", "a.ttl", "--that", ":tom a :Dog"]
        )
        .1
        .contains("--comprehension")
    );
}

#[test]
fn both_ways_tests_equivalence() {
    let files = [
        ("a.ttl", ":A owl:equivalentClass :B ."),
        ("b.ttl", ":B owl:equivalentClass :A ."),
        ("c.ttl", ":A rdfs:subClassOf :B ."),
    ];
    assert_eq!(
        run(&files, &["entails", "a.ttl", "b.ttl", "--both-ways"]).0,
        0
    );
    assert_eq!(run(&files, &["entails", "a.ttl", "c.ttl"]).0, 0);
    let (code, printed, _) = run(&files, &["entails", "a.ttl", "c.ttl", "--both-ways"]);
    assert_eq!(
        (code, printed.as_str()),
        (
            1,
            "not-derived\nunder the Direct Semantics: not-entailed\nno proof of: :A owl:equivalentClass :B\n"
        )
    );
}

#[test]
fn check_proves_several_clashes_down_to_their_files() {
    let files = [
        (
            "schema.ttl",
            ":A owl:disjointWith :B . :p a owl:IrreflexiveProperty .",
        ),
        ("data.ttl", ":x a :A, :B . :y :p :y ."),
    ];
    let (code, printed, _) = run(&files, &["check", "schema.ttl", "data.ttl"]);
    assert_eq!(code, 1);
    for part in [
        "false  [cax-dw]",
        "false  [prp-irp]",
        ":A owl:disjointWith :B  [in schema.ttl]",
        ":y :p :y  [in data.ttl]",
    ] {
        assert!(printed.contains(part), "{printed}");
    }
    let (code, _, messages) = run(
        &[("a.ttl", ":x a owl:Nothing .")],
        &["entails", "a.ttl", "--that", ":y :p :z"],
    );
    assert!(code == 0 && messages.contains("inconsistent"), "{messages}");
}

#[test]
fn explain_follows_the_chosen_rules_and_has_three_forms() {
    let files = [
        ("a.ttl", PETS),
        (
            "mine.rules",
            "@prefix : <http://example.org/> . rule fed { ?x a :Pet } => { ?x a :Fed }",
        ),
    ];
    let explain = |more: &[&str]| {
        run(
            &files,
            &[&["explain", "a.ttl", "--that", ":tom a :Fed"], more].concat(),
        )
    };
    assert_eq!(explain(&[]).0, 1);
    assert_eq!(
        explain(&["--rules", "mine.rules"]).1,
        "entailed\n\n:tom a :Fed  [fed]\n└─ :tom a :Pet  [in a.ttl]\n"
    );
    assert!(
        explain(&["--rules", "mine.rules", "--dot", "-"])
            .1
            .starts_with("digraph proof {")
    );
    let json: serde_json::Value =
        serde_json::from_str(&explain(&["--rules", "mine.rules", "--json"]).1).unwrap();
    assert_eq!(json["verdict"], "entailed");
    assert_eq!(json["proofs"][0]["steps"][0]["source"], "a.ttl");
    assert_eq!(
        verdict(
            PETS,
            "explain",
            &["--that", ":tom a :Hunter", "--ruleset", "full"]
        ),
        "0 entailed"
    );
    assert_eq!(
        verdict(
            PETS,
            "explain",
            &["--that", ":tom a :Hunter", "--ruleset", "rl"]
        ),
        "1 not-derived"
    );
}

#[test]
fn on_a_large_graph_the_search_stays_near_the_goal_and_says_so() {
    let crowd: String = (0..30_000)
        .map(|n| format!(":x{n} a :Pet ; :knows :tom .\n"))
        .collect();
    let text = format!("{PETS} {crowd}");
    assert_eq!(
        verdict(
            &text,
            "entails",
            &["--that", ":tom a :Hunter", "--no-tableau"]
        ),
        "0 entailed"
    );
    let (code, printed, _) = run(
        &[("a.ttl", &text)],
        &[
            "entails",
            "a.ttl",
            "--that",
            ":x1 a :Hunter",
            "--no-tableau",
        ],
    );
    assert!(
        code == 1 && printed.contains("only the part near the goal"),
        "{printed}"
    );
}

/// A chain of classes, each with at least three values in the next, and one too few in the last.
fn product_past_its_bound(links: u32, copies: usize) -> String {
    let mut text = format!(
        ":o a :C0, [ owl:onProperty :has ; owl:maxCardinality {} ] . :of owl:inverseOf :has .
         :C{links} rdfs:subClassOf [ owl:onProperty :of ; owl:hasValue :o ] .",
        3_u32.pow(links) - 1
    );
    for (n, next) in (0..links).zip(1..) {
        let link = format!(
            ":p{n} a owl:InverseFunctionalProperty . :C{n} rdfs:subClassOf
             [ owl:onProperty :p{n} ; owl:minQualifiedCardinality 3 ; owl:onClass :C{next} ] ."
        );
        text += &link.repeat(copies);
    }
    text
}

#[test]
fn a_product_is_found_among_copies_and_one_that_is_too_long_is_named() {
    let check = |text: &str| {
        run(
            &[("a.ttl", text)],
            &["check", "a.ttl", "--deep", "--no-tableau"],
        )
        .1
    };
    assert!(check(&product_past_its_bound(5, 40)).starts_with("inconsistent"));
    let past = check(&product_past_its_bound(6, 1));
    assert!(
        past.contains("multiplied only to the limit of 4 steps"),
        "{past}"
    );
}
