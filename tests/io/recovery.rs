//! Going on after a malformed statement of Turtle or TriG.

use std::collections::BTreeSet;

use owlfull::{Dataset, Loader, OnError, Syntax};

use crate::support::{canonical, mutate, spelled, turtle};

const PREFIX: &str = "@prefix : <http://example.org/> .\n";

fn load(text: &[u8], policy: OnError) -> Dataset {
    let text = [PREFIX.as_bytes(), text].concat();
    Loader::new()
        .base("http://example.org/")
        .on_error(policy)
        .read("x.ttl", &text[..])
        .and_then(Loader::finish)
        .unwrap()
}

fn trig(text: &str) -> BTreeSet<String> {
    canonical(&Dataset::parse(&format!("{PREFIX}{text}"), Syntax::TriG).unwrap())
}

#[test]
fn a_fault_costs_its_statement_and_invents_nothing() {
    let faults = [
        ":a :p :St_Ann's_Church .",
        ":a :p :St_Ann's_Church . # a note",
        ":St_Ann's :p \"\"\"two\nlines\"\"\" .",
        ":a :p \"open .",
        ":a :p \"open . :x :y :z .",
        ":a :p \"open ;\n  :q \"closed\" .",
        ":a :p \"He said \"no\" twice\" .",
        ":a :p \"\"\"open .",
        ":a :p \"\"\"ends in \"quotes\"\"\"\" .",
        ":a :p \"\"\"an example .\n:x :y :z .\n\"\"\"\n  :q 1 .",
        ":a :p <http://example.org/open#x .",
        ":a :p :Paris_(Texas) .",
        ":a :p :Apple_Inc. .",
        ":a :p :Apple_Inc. , :b .",
        ":a :p :St.(Ann) .",
        ":a :p :AC/DC .",
        ":a :p 1,000 kg .",
        ":a :p [ :q 1 ; :r ( 1 2 ] .",
        ":a :p 1 ;\n  :q no:prefix ;\n  :r 2 .",
        ":a :p \"\\U1\".",
        ":a :says { :x :y :z . :x :y :w . } .",
        ":a :p :b } .",
    ];
    let (before, after) = (
        ":before :p 1 .",
        ":after :p 'it', \"is\", \"\"\"kept\n\"\"\" .\n:last :p 2 .",
    );
    for fault in faults {
        for (open, close) in [("", ""), (":g {", "}"), ("GRAPH _:g {", "}"), ("{", "}")] {
            for policy in [OnError::Skip, OnError::Keep] {
                let dataset = load(
                    format!("{open}\n{before}\n{fault}\n{after}\n{close}\n:end :p 3 .").as_bytes(),
                    policy,
                );
                let expected = trig(&format!("{open} {before} {after} {close} :end :p 3 ."));
                // A brace in a graph does close it.
                if open.is_empty() || !fault.ends_with(":b } .") {
                    assert_eq!(
                        canonical(&dataset),
                        expected,
                        "{fault} in `{open}`: {:?}",
                        dataset.warnings()
                    );
                }
                assert_eq!(dataset.gaps().len(), 1, "{fault}");
            }
        }
    }
}

#[test]
fn statements_that_share_a_line_are_told_apart() {
    let dataset = load(
        b":a :p 1 . :a :p no:x . <a> <p> <b>.<a> <p> 'c'. :a :p 2 .",
        OnError::Skip,
    );
    assert_eq!(
        canonical(&dataset),
        canonical(&turtle(":a :p 1, 2, :b, 'c'"))
    );
}

#[test]
fn the_statements_of_a_malformed_graph_go_to_no_other() {
    let dataset = load(
        b"no:g {\n:a :p 1 .\n:a :p 2\n}\n:g { :a :p 3 . }\n:a :p 4 .",
        OnError::Skip,
    );
    assert_eq!(canonical(&dataset), trig(":g { :a :p 3 } :a :p 4 ."));
    assert!(
        dataset.gaps()[0].contains("skipped 3 "),
        "{:?}",
        dataset.warnings()
    );
}

#[test]
fn a_malformed_directive_leaves_no_stale_meaning() {
    let text = b"@prefix : <urn:not valid> .\n:a :p 1 .\n@prefix e: <urn:e:>\ne:a e:p 2 .\n@base <a b> .\n<a> e:p 3 .";
    let dataset = load(text, OnError::Skip);
    assert_eq!(canonical(&dataset), trig("<urn:e:a> <urn:e:p> 2 ."));
}

#[test]
fn a_rejected_statement_is_located_and_kept_whole() {
    let rejects = tempfile::NamedTempFile::new().unwrap();
    let bad = ":fair :name 'é' ;\r\n  :at :St_Ann's ;\r\n  :in :town .";
    let loader = Loader::new()
        .on_error(OnError::Skip)
        .rejects(rejects.reopen().unwrap());
    loader
        .read("x.ttl", format!("{PREFIX}# a note\r\n{bad}\r\n").as_bytes())
        .and_then(Loader::finish)
        .unwrap();
    let rejected = std::fs::read_to_string(rejects.path()).unwrap();
    assert_eq!(
        rejected,
        format!("# x.ttl:4:14: this ' is not closed\n{bad}\n")
    );
}

/// What the strict reader accepts is read the same, and what it refuses is reported.
#[test]
fn recovery_agrees_with_the_strict_reader() {
    let statements = [
        ":a :p :b , 1. :c :p 1.5 , .5e1 .",
        ":a :p ( 1 ) ;\n  :r _:x.y, <#c'> . # \"",
        ":a :p '' , \"\" , '\\' .' , \"#<\"@base .",
        ":a\\. :p :it\\'s , :\\#b , :c\\.\n  .",
        ":a :p '''it's .\n''' .",
        ":g { :a :p :b .\n  :a :p '}' }",
        ":g{:a :p 1 . :a :p 2}:a :p 3 .",
        "GRAPH [ ] { [] :p <c> }\n{ }",
        "@prefix e:<sub/>\n. PrEfIx f: <urn:z:> BASE<deeper/> <a> e:p f:o .",
        ":base :prefix :database .",
    ];
    let (mut accepted, mut refused) = (0, 0);
    for seed in 0..3_000 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let mut text = Vec::new();
        for _ in 0..random.usize(1..8) {
            text.extend(random.choice(statements).unwrap().bytes());
            text.extend(
                random
                    .choice(["\n", "\r\n", "\r", " \n\n"])
                    .unwrap()
                    .bytes(),
            );
        }
        if seed % 2 == 0 {
            mutate(&mut text, random);
        }
        let whole = [PREFIX.as_bytes(), &text].concat();
        let strict = Loader::new()
            .base("http://example.org/")
            .read("x.ttl", &whole[..])
            .and_then(Loader::finish);
        let skipping = load(&text, OnError::Skip);
        assert_eq!(
            strict.is_ok(),
            skipping.gaps().is_empty(),
            "{}: {:?}",
            text.escape_ascii(),
            skipping.warnings()
        );
        if let Ok(strict) = &strict {
            assert_eq!(
                spelled(&skipping),
                spelled(strict),
                "{}",
                text.escape_ascii()
            );
        }
        *(if strict.is_ok() {
            &mut accepted
        } else {
            &mut refused
        }) += 1;
    }
    assert!(
        accepted > 1_500 && refused > 500,
        "{accepted} accepted, {refused} refused"
    );
}
