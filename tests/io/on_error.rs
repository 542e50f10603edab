//! Malformed statements under each policy, and damaged input of every kind.

use std::fs;

use owlfull::{Dataset, Loader, OnError, Output, OutputError, Syntax};

use crate::lines::dump;
use crate::rdf_xml::document;
use crate::support::{SAMPLE, SYNTAXES, canonical, mutate, on_threads, spelled, turtle, written};

fn load(name: &str, text: &str, policy: OnError) -> Dataset {
    Loader::new()
        .base("http://example.org/")
        .on_error(policy)
        .read(name, text.as_bytes())
        .unwrap()
        .finish()
        .unwrap()
}

#[test]
fn skipping_counts_by_kind_and_keeps_the_rejects() {
    let bad = [
        "<urn:a> <urn:b> <urn:c d> .",
        "<urn:a> <urn:b> \"x\"@abcdefghij .",
        "<urn:a> <urn:b> \"\u{1b}[2J",
    ];
    let text: String = bad
        .iter()
        .cycle()
        .take(7)
        .map(|line| format!("{}{line}\n", dump(3_000)))
        .collect();
    let rejects = tempfile::NamedTempFile::new().unwrap();
    let dataset = on_threads(4, || {
        let loader = Loader::new()
            .on_error(OnError::Skip)
            .rejects(rejects.reopen().unwrap());
        loader.read("x.nt", text.as_bytes())?.finish()
    })
    .unwrap();
    assert_eq!(dataset.len(), 21_000);
    let summary = "x.nt: skipped 7 malformed statements (invalid IRI: 3, invalid language tag: 2, bad syntax: 2)";
    assert_eq!(
        (
            dataset.warnings().len(),
            &*dataset.warnings()[5],
            dataset.gaps()
        ),
        (6, summary, &[summary.into()][..])
    );
    for (number, warning) in dataset.warnings()[..5].iter().enumerate() {
        assert!(
            warning.starts_with(&format!("x.nt:{}:", 3_001 * (number + 1))),
            "{warning}"
        );
    }
    let rejects = fs::read_to_string(rejects.path()).unwrap();
    assert!(
        rejects
            .lines()
            .filter(|line| !line.starts_with("# x.nt:"))
            .eq(bad.into_iter().cycle().take(7))
    );
}

#[test]
fn keeping_repairs_iris_and_tags() {
    let text = "<http://example.org/a> <p> <b c|%zz#d#e> .\n<a> <p> \"x\"@abcdefghij .\n<a> <p> \"y\"^^<my type> .\n";
    let expected =
        ":a :p <http://example.org/b%20c%7C%25zz#d%23e>, 'x'@x-abcdefgh-ij, 'y'^^:my%20type";
    for name in ["x.nt", "x.ttl"] {
        let dataset = load(name, text, OnError::Keep);
        assert_eq!(canonical(&dataset), canonical(&turtle(expected)));
        assert!(
            dataset.gaps().is_empty() && dataset.warnings()[1].starts_with(&format!("{name}:2: "))
        );
    }
    assert_eq!(
        spelled(&load("x.nt", "<a:> <b:> \"x\"@en_GB.", OnError::Keep)),
        ["<a:> <b:> \"x\"@en-gb"]
    );
}

#[test]
fn turtle_goes_on_after_a_bad_statement() {
    let text = "<a> <p> 1 .\n<a> <p> no:prefix .\n<a> <p> 'lost .\n<a> <p> 'quote' .\n<a> <p> 2 .\n<a> <p> 3 .\n";
    for policy in [OnError::Skip, OnError::Keep] {
        let dataset = load(
            "x.ttl",
            "<a> <p> 1 .\n<a> <p> no:prefix .\n<a> <p> 12 13 .\n<a> <p> .\n<a> <p> 2 .",
            policy,
        );
        assert_eq!(canonical(&dataset), canonical(&turtle(":a :p 1, 2")));
        let places: Vec<_> = dataset
            .warnings()
            .iter()
            .filter_map(|warning| warning.split(' ').next())
            .collect();
        assert_eq!(
            places,
            ["x.ttl:2:9:", "x.ttl:3:12:", "x.ttl:4:9:", "x.ttl:"]
        );
        let dataset = load("x.ttl", text, policy);
        assert_eq!(
            canonical(&dataset),
            canonical(&turtle(":a :p 1, 2, 3, 'quote'"))
        );
    }
}

#[test]
fn an_error_says_which_policy_passes_it() {
    for (name, text, remedy) in [
        (
            "x.nt",
            "<urn:a> <urn:b> <urn:c d> .".into(),
            Some(OnError::Keep),
        ),
        ("x.ttl", "<urn:a> <urn:b> .".into(), Some(OnError::Skip)),
        (
            "x.rdf",
            document("", "<C rdf:about='a b'/>"),
            Some(OnError::Keep),
        ),
        ("x.rdf", document("", "<C>"), None),
    ] {
        let load = |policy| {
            Loader::new()
                .on_error(policy)
                .read(name, text.as_bytes())
                .err()
        };
        assert_eq!(load(OnError::Fail).unwrap().remedy(), remedy, "{text}");
        assert_eq!(
            load(remedy.unwrap_or(OnError::Keep)).is_none(),
            remedy.is_some()
        );
    }
}

#[test]
fn json_ld_loses_no_statement_in_silence() {
    let text = r#"{"@id": "urn:a", "urn:p": [{"@id": "urn:b c"}, {"@id": "urn:d"}], "unmapped": {"urn:p": 1}}"#;
    assert!(
        Dataset::parse(text, Syntax::JsonLd)
            .unwrap_err()
            .cause()
            .contains("<urn:b c> is not a valid IRI")
    );
    let dataset = load("x.jsonld", text, OnError::Skip);
    assert_eq!(spelled(&dataset), ["<urn:a> <urn:p> <urn:d>"]);
    assert!(dataset.gaps()[0].contains("skipped 1 "));
}

/// Whatever is accepted must be legal RDF that every syntax carries unchanged. Set
/// `OWLFULL_MUTATIONS` for a longer run.
#[test]
fn damaged_input_is_refused_or_read_as_legal_rdf() {
    let sample = Dataset::parse(SAMPLE, Syntax::Turtle).unwrap();
    let mut seeds: Vec<Vec<u8>> = SYNTAXES
        .iter()
        .map(|&syntax| written(&sample, syntax))
        .collect();
    let prologue = "<?xml version='1.0' encoding='latin1'?><!DOCTYPE r [<!ENTITY a 'x&#38;#60;'><!--c--><!ENTITY b \"&a;\">]>";
    let body = "<C rdf:ID='i' rdf:value='&b;' xml:base='../d/e?f' xml:lang='en'><p rdf:parseType='Literal'><b c='d'>&a;</b></p>\
                <p rdf:parseType='daml:collection'><C rdf:about='./..#c'/></p><p rdf:ID='r'><![CDATA[x]]></p></C>";
    seeds.push(document(prologue, body).into());
    seeds.push(
        format!("{SAMPLE} @base <//h/a/b> . <../g> {{ <?q> <./p> '''a\nb''', 1.0e3, true }}")
            .into(),
    );
    let context = r#"{"@base": "a/", "@vocab": "urn:v:", "@language": "en", "t": {"@id": "urn:t", "@type": "@id"}}"#;
    seeds.push(
        format!(r#"{{"@context": {context}, "@id": "../x", "t": ["_:b", "y"], "n": {{"@list": ["z", 1.5]}}}}"#).into(),
    );

    let rounds = std::env::var("OWLFULL_MUTATIONS").map_or(9_000, |rounds| rounds.parse().unwrap());
    let (mut accepted, mut refused) = (0, 0);
    for round in 0..rounds {
        let mut random = fastrand::Rng::with_seed(round);
        let mut bytes = random.choice(&seeds).unwrap().clone();
        mutate(&mut bytes, &mut random);
        let policy = random
            .choice([OnError::Fail, OnError::Skip, OnError::Keep])
            .unwrap();
        let shown = || format!("round {round}, {policy:?}: {}", bytes.escape_ascii());
        let load = || {
            Loader::new()
                .base("http://example.org/")
                .on_error(policy)
                .read("-", &bytes[..])?
                .finish()
        };
        let dataset = match std::panic::catch_unwind(load).unwrap_or_else(|_| panic!("{}", shown()))
        {
            Ok(dataset) => dataset,
            Err(error) => {
                assert!(!error.to_string().contains(char::is_control), "{}", shown());
                refused += 1;
                continue;
            }
        };
        let (syntax, mut output) = (random.choice(SYNTAXES).unwrap(), Vec::new());
        match dataset.write(Output::writer(&mut output).syntax(syntax)) {
            Err(OutputError::Inexpressible { .. }) if syntax == Syntax::RdfXml => {}
            count => {
                let back = Dataset::parse(str::from_utf8(&output).unwrap(), syntax);
                let back = back.unwrap_or_else(|error| panic!("{syntax}: {error}; {}", shown()));
                assert_eq!(back.len() as u64, count.unwrap(), "{syntax}; {}", shown());
            }
        }
        accepted += 1;
    }
    assert!(
        accepted > rounds / 5 && refused > rounds / 5,
        "{accepted} accepted, {refused} refused"
    );
}
