//! Triple terms, reifiers, annotations and base directions.

use owlfull::oxigraph::sparql::QueryResults;
use owlfull::oxrdf::{Term, Triple};
use owlfull::{Dataset, Loader, OnError, Reasoner, Syntax};

use crate::rdf_xml::document;
use crate::support::{read, spelled};

const ITS: &str = "xmlns:its='http://www.w3.org/2005/11/its'";

fn rdf_xml(properties: &str) -> String {
    document(
        "",
        &format!(
            "<rdf:Description rdf:about='a' rdf:version='1.2' {ITS}>{properties}</rdf:Description>"
        ),
    )
}

const TERMS: [&str; 2] = ["<<( <urn:s> <urn:p> <urn:o> )>>", "\"x\"@ar--rtl"];

/// Whether `oxrdf` has RDF 1.2, which another crate may have turned on without our feature.
fn libraries_have_it() -> bool {
    TERMS[0].parse::<Term>().is_ok()
}

/// With the feature, the outcome must be this text. Without, it must be an error that says so.
#[track_caller]
fn assert_kept_or_refused(outcome: Result<String, impl ToString>, expected: &str) {
    match outcome.map_err(|error| error.to_string()) {
        Ok(found) => assert!(cfg!(feature = "rdf-12") && found == expected, "{found}"),
        Err(error) => assert!(
            !cfg!(feature = "rdf-12") && error.contains("--features rdf-12"),
            "{error}"
        ),
    }
}

#[test]
fn whichever_way_a_term_comes_it_is_kept_whole_or_refused() {
    for term in TERMS {
        let statement = format!("<urn:a> <urn:p> {term}");
        // The first statement has what the second would be without its direction.
        let text = format!("<urn:a> <urn:p> \"x\"@ar .\n{statement} .\n");
        for name in ["x.nt", "x.ttl"] {
            let outcome = read(name, &text).map(|dataset| spelled(&dataset).remove(1));
            assert_kept_or_refused(outcome, &statement);
            let loader = Loader::new().on_error(OnError::Keep);
            let kept = loader
                .read(name, text.as_bytes())
                .and_then(Loader::finish)
                .unwrap();
            assert_eq!(kept.len(), 1 + usize::from(cfg!(feature = "rdf-12")));
        }
        if libraries_have_it() {
            let triple: Triple = format!("{statement} .").parse().unwrap();
            let mut dataset = Dataset::new();
            let outcome = dataset.insert_triple(&triple);
            assert_kept_or_refused(outcome.map(|()| spelled(&dataset).concat()), &statement);

            let mut reasoner = Reasoner::new(Dataset::new());
            reasoner.materialize().unwrap();
            let outcome = reasoner.update(&[] as &[Triple], [&triple]).map(drop);
            assert_kept_or_refused(
                outcome.map(|()| spelled(reasoner.dataset()).concat()),
                &statement,
            );
        }
    }
}

#[test]
fn no_repair_makes_a_direction_part_of_the_tag() {
    let text = "<urn:a> <urn:p> \"x\"@ar_EG--rtl .\n<urn:a> <urn:p> \"x\"@ar_EG .\n";
    let loader = Loader::new().on_error(OnError::Keep);
    let dataset = loader.read("x.nt", text.as_bytes()).unwrap().finish();
    assert_eq!(spelled(&dataset.unwrap()), ["<urn:a> <urn:p> \"x\"@ar-eg"]);
}

#[test]
fn a_query_keeps_a_triple_term_whole_or_is_refused() {
    let literal = "\"01\"^^<http://www.w3.org/2001/XMLSchema#int>";
    let term = format!("<<( <urn:s> <urn:p> {literal} )>>");
    let mut reasoner = Reasoner::new(Dataset::new());
    let closure = reasoner.materialize().unwrap();
    for pattern in [
        format!("VALUES ?x {{ {term} }}"),
        format!("BIND(TRIPLE(<urn:s>, <urn:p>, {literal}) AS ?x)"),
        format!("?x <urn:q>* {term}"),
    ] {
        let outcome = closure.query(&format!("SELECT ?x {{ {pattern} }}"));
        if !libraries_have_it() {
            assert!(outcome.is_err());
            continue;
        }
        let first = |results| match results {
            QueryResults::Solutions(mut rows) => rows.next().unwrap().unwrap()["x"].to_string(),
            _ => panic!("SELECT gives a table"),
        };
        assert_kept_or_refused(outcome.map(first), &term);
    }
}

#[test]
fn a_string_with_a_direction_is_not_the_string_without() {
    let text = "<urn:a> <urn:p> \"x\"@ar .";
    let mut reasoner = Reasoner::new(Dataset::parse(text, Syntax::NTriples).unwrap());
    let closure = reasoner.materialize().unwrap();
    assert!(closure.contains(&text.parse::<Triple>().unwrap()));
    if libraries_have_it() {
        let directed: Triple = text.replace("@ar", "@ar--rtl").parse().unwrap();
        assert!(!closure.contains(&directed));
    }
}

#[test]
#[cfg(not(feature = "rdf-12"))]
fn without_the_feature_it_is_named_with_the_way_forward() {
    let inputs = [
        (
            "x.nt",
            "<urn:a> <urn:p> <<( <urn:a> <urn:p> <urn:b> )>> .".into(),
        ),
        ("x.nt", "<urn:a> <urn:p> \"x\"@ar--rtl .".into()),
        ("x.ttl", "<urn:a> <urn:p> 'x'@ar--rtl .".into()),
        ("x.ttl", "<< <urn:a> <urn:p> 1 >> <urn:q> 2 .".into()),
        ("x.ttl", "<urn:a> <urn:p> 1 {| <urn:q> 2 |} .".into()),
        ("x.ttl", "<urn:a> <urn:p> 1 ~ <urn:r> .".into()),
        ("x.ttl", "VERSION \"1.2\"\n<urn:a> <urn:p> 1 .".into()),
        (
            "x.rdf",
            rdf_xml("<p rdf:parseType='Triple'><C rdf:about='b'/></p>"),
        ),
        ("x.rdf", rdf_xml("<p rdf:annotation='r'>x</p>")),
        ("x.rdf", rdf_xml("<p xml:lang='ar' its:dir='rtl'>x</p>")),
    ];
    for (name, text) in inputs {
        // A parser that has RDF 1.2 takes the directive, and does not tell where a triple is.
        if libraries_have_it() && text.starts_with("VERSION") {
            continue;
        }
        let error = read(name, &text).unwrap_err();
        let is_placed = error.line().is_some() || libraries_have_it();
        assert!(
            error.cause().contains("--features rdf-12") && is_placed,
            "{text}: {error}"
        );
    }
    let directed = read(
        "x.jsonld",
        r#"{"urn:p": {"@value": "x", "@language": "ar", "@direction": "rtl"}}"#,
    )
    .unwrap();
    assert!(directed.warnings()[0].contains("--features rdf-12"));
    assert_eq!(read("x.rdf", rdf_xml("<p>x</p>")).unwrap().len(), 1);
}

#[cfg(feature = "rdf-12")]
mod with_the_feature {
    use std::collections::BTreeSet;

    use owlfull::{Output, OutputError};

    use super::*;
    use crate::support::{SYNTAXES, canonical, turtle, written};

    #[test]
    fn it_survives_every_syntax_that_has_it() {
        let directed = turtle(":a :p 'שלום'@he--rtl, 'hello'@en-GB--ltr, 'hello'@en-GB");
        let quoted = turtle(
            r#"_:x :p :b {| :since 2020 |} . << :a :p "<x> _:x )>>"^^:t ~ :r >> :q <<( _:x a <<( [] :p 'x'@ar--rtl )>> )>>"#,
        );
        for syntax in SYNTAXES {
            let back = |dataset| canonical(&read("-", written(dataset, syntax)).unwrap());
            assert_eq!(back(&directed), canonical(&directed), "{syntax}");
            if syntax == Syntax::JsonLd {
                let outcome = quoted.write(Output::writer(Vec::new()).syntax(syntax));
                assert!(matches!(outcome, Err(OutputError::Inexpressible { .. })));
            } else {
                assert_eq!(back(&quoted), canonical(&quoted), "{syntax}");
            }
        }
    }

    #[test]
    fn a_blank_node_in_a_triple_term_belongs_to_its_file() {
        let text = "<urn:a> <urn:p> <<( _:x <urn:p> _:y )>> .\n_:x <urn:q> <urn:b> .\n";
        let loader = Loader::new()
            .read("a.nt", text.as_bytes())
            .unwrap()
            .read("b.ttl", text.as_bytes())
            .unwrap();
        let lines = spelled(&loader.finish().unwrap());
        let blanks = |line: &str| {
            line.split(' ')
                .filter(|word| word.starts_with("_:"))
                .map(String::from)
                .collect::<Vec<_>>()
        };
        let all: Vec<Vec<String>> = lines.iter().map(|line| blanks(line)).collect();
        assert_eq!((&all[0][0], &all[2][0]), (&all[1][0], &all[3][0]));
        assert_eq!(all.iter().flatten().collect::<BTreeSet<_>>().len(), 4);

        let anonymous = || spelled(&turtle("[] :p 1 {| :q 2 |}"));
        assert_eq!(anonymous(), anonymous());
    }

    #[test]
    fn a_direction_is_inherited_in_rdf_xml() {
        let text = rdf_xml(
            "<p xml:lang='ar' its:dir='rtl' rdf:parseType='Resource'><p>x</p><p xml:lang=''>y</p></p>",
        );
        assert_eq!(
            canonical(&read("x.rdf", text).unwrap()),
            canonical(&turtle(":a :p [ :p 'x'@ar--rtl, 'y' ]"))
        );
    }

    #[test]
    fn a_bad_iri_in_a_triple_term_is_a_fault_like_any_other() {
        let text = "<urn:a> <urn:p> <<( <urn:b c> <urn:p> <urn:d> )>> .";
        for name in ["x.nt", "x.ttl"] {
            assert!(read(name, text).is_err());
            let kept = Loader::new()
                .on_error(OnError::Keep)
                .read(name, text.as_bytes())
                .and_then(Loader::finish);
            assert_eq!(
                spelled(&kept.unwrap()),
                ["<urn:a> <urn:p> <<( <urn:b%20c> <urn:p> <urn:d> )>>"]
            );
        }
    }

    #[test]
    fn nesting_is_limited() {
        let nested = |depth: usize, closer: &str| {
            format!(
                "<urn:a> <urn:p> {}<urn:o>{} .",
                "<<( <urn:s> <urn:p> ".repeat(depth),
                closer.repeat(depth)
            )
        };
        let in_xml = |depth| {
            let open = "<p rdf:parseType='Triple'><rdf:Description rdf:about='s'>".repeat(depth);
            rdf_xml(&format!(
                "{open}<p>x</p>{}",
                "</rdf:Description></p>".repeat(depth)
            ))
        };
        for (name, text) in [
            ("x.nt", nested(64, " )>>")),
            ("x.ttl", nested(64, " )>>")),
            ("x.rdf", in_xml(64)),
        ] {
            assert_eq!(read(name, text).unwrap().len(), 1);
        }
        let deep = [
            ("x.nt", nested(50_000, ")>>")),
            ("x", nested(50_000, ")>> # c\n")),
            ("x.rdf", in_xml(50_000)),
        ];
        for (name, text) in deep {
            assert!(
                read(name, &text)
                    .unwrap_err()
                    .cause()
                    .contains("limit of 64")
            );
            let skipping = Loader::new()
                .on_error(OnError::Keep)
                .read(name, text.as_bytes())
                .and_then(Loader::finish);
            assert!(skipping.as_ref().map_or(true, Dataset::is_empty));
        }
    }
}
