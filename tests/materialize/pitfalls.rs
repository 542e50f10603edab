//! What users of other reasoners run into, as far as it takes more than one command or module to
//! show.
//!
//! The rest is tested where it belongs: illegal RDF, noise, merged literals and large equality
//! classes in `results`; clashes with their proofs in `tests/questions`; imports and bad lines in
//! `tests/io`; undeclared properties in `tests/direct/repairs.rs`; removals in
//! `src/reasoner/update_tests.rs`.

use crate::support::{Folder, inferred, materialize};

fn verdict(turtle: &str, arguments: &[&str]) -> String {
    let folder = Folder::with(&[("in.ttl", turtle)]);
    let output = folder
        .command(arguments[0])
        .arg("in.ttl")
        .args(&arguments[1..])
        .output()
        .unwrap();
    String::from_utf8(output.stdout)
        .unwrap()
        .split_whitespace()
        .next()
        .unwrap_or_default()
        .into()
}

#[test]
fn false_is_not_zero() {
    let data = ":Off owl:onProperty :state ; owl:hasValue false . :a :state 0 . :b :state '0'^^xsd:boolean .";
    assert_eq!(inferred(data, ""), [":b a :Off"]);
}

#[test]
fn any_string_is_an_iri_value() {
    let data = ":p a owl:DatatypeProperty ; rdfs:range xsd:anyURI . :a :p 'git@example.org:a'^^xsd:anyURI, '1:'^^xsd:anyURI .";
    assert_eq!(verdict(data, &["check", "--deep"]), "no-contradiction");
    assert_eq!(
        verdict(data, &["check", "--semantics", "direct"]),
        "consistent"
    );
}

#[test]
fn a_date_does_not_stop_the_tableau() {
    let data =
        ":born rdfs:range xsd:date ; rdfs:domain :Person . :ann :born '1990-01-01'^^xsd:date .";
    assert_eq!(
        verdict(
            data,
            &[
                "entails",
                "--that",
                ":ann a :Person",
                "--semantics",
                "direct"
            ]
        ),
        "entailed"
    );
    assert_eq!(
        verdict(data, &["check", "--semantics", "direct"]),
        "consistent"
    );
}

#[test]
fn chains_and_keys_may_be_long() {
    let properties: String = (0..200).map(|n| format!(":p{n} ")).collect();
    let path: String = (0..200)
        .map(|n| format!(":x{n} :p{n} :x{} . ", n + 1))
        .collect();
    assert_eq!(
        inferred(
            &format!(":far owl:propertyChainAxiom ({properties}) . {path}"),
            ""
        ),
        [":x0 :far :x200"]
    );

    let values = |name, last| {
        (0..200).map(move |n| format!("{name} a :C ; :p{n} {} . ", if n < 199 { n } else { last }))
    };
    let values: String = values(":a", 1)
        .chain(values(":b", 1))
        .chain(values(":c", 2))
        .collect();
    let equal = inferred(&format!(":C owl:hasKey ({properties}) . {values}"), "");
    assert_eq!(equal, [":a owl:sameAs :b", ":b owl:sameAs :a"]);
}

#[test]
fn the_commands_agree() {
    let pets = include_str!("../../examples/pets.ttl");
    let folder = Folder::with(&[("pets.n3", pets)]);
    let is_link = |line: &&str| {
        (line.contains("#subClassOf>") || line.contains("#type>")) && !line.contains("_:")
    };
    let closure = folder.run("materialize pets.n3 --inferred-only").stdout;
    let hierarchy = folder.run("classify pets.n3 --all").stdout;
    for links in [closure, hierarchy] {
        let links: Vec<&str> = links
            .lines()
            .filter(is_link)
            .filter(|line| !line.contains("Property>"))
            .collect();
        assert!(links.len() > 5);
        std::fs::write(folder.path("links.nt"), links.join("\n")).unwrap();
        for options in ["--semantics direct", "--no-tableau"] {
            assert_eq!(
                folder
                    .run(&format!("entails pets.n3 links.nt {options}"))
                    .stdout,
                "entailed\n",
                "{options}"
            );
        }
    }
}

#[test]
fn nominals_with_large_cardinalities_are_decided_without_their_members() {
    let at_least = |count, property, filler| {
        format!(
            "[ owl:onProperty {property} ; owl:minQualifiedCardinality {count} ; owl:onClass {filler} ]"
        )
    };
    for (most, expected) in [(89_999, "inconsistent"), (90_000, "consistent")] {
        let data = format!(
            ":o a {}, [ owl:onProperty [ owl:inverseOf :r ] ; owl:maxCardinality {most} ] . :A rdfs:subClassOf {} .
            :B rdfs:subClassOf [ owl:onProperty :r ; owl:hasValue :o ] . :q a owl:InverseFunctionalProperty .",
            at_least(300, ":p", ":A"),
            at_least(300, ":q", ":B"),
        );
        assert_eq!(
            verdict(&data, &["check", "--semantics", "direct"]),
            expected
        );
    }
}

#[test]
fn a_target_graph_gets_what_takes_several_steps() {
    let data = ":p rdfs:subPropertyOf :q . :q owl:inverseOf :r . :r rdfs:range :A . :x :p :y .";
    let lines = inferred(data, "--graph http://example.org/g");
    assert_eq!(lines, [":x :q :y :g", ":x a :A :g", ":y :r :x :g"]);
}

#[test]
fn every_run_gives_the_same_bytes() {
    let links: String = (0..3_000)
        .map(|n| format!(":x{n} :p [ :mail {} ; :p :x{} ] . ", n % 900, n / 7))
        .collect();
    let data =
        format!(":p a owl:TransitiveProperty . :mail a owl:InverseFunctionalProperty . {links}");
    let run = |threads| {
        materialize(
            &data,
            &format!("--same-as compact --named-only --threads {threads}"),
        )
        .stdout
    };
    let first = run(1);
    assert!(first.lines().count() > 12_000);
    assert!([2, 8].into_iter().all(|threads| run(threads) == first));
}
