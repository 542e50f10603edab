//! `owlfull query`.

use std::collections::BTreeSet;

use owlfull::oxigraph::sparql::QueryResults;
use owlfull::oxigraph::sparql::results::{
    QueryResultsFormat, QueryResultsParser, SliceQueryResultsParserOutput,
};
use owlfull::oxrdf::{Literal, Term, Triple};
use owlfull::{Dataset, Reasoner, Ruleset, Syntax};

use crate::support::{Folder, Run, assert_lubm_counts, lubm, with_prefixes};

const DATA: &str = ":g { :A rdfs:subClassOf :B } :x a :A ; :p 01 ; owl:sameAs :y . :p rdfs:subPropertyOf :q . :z :p 1 .";

fn query(sparql: &str, options: &str) -> Run {
    let folder = Folder::with(&[("in.trig", DATA)]);
    folder
        .command(format!("query in.trig {options}").trim_end())
        .args(["--query", sparql])
        .output()
        .unwrap()
        .into()
}

#[test]
fn a_query_sees_asserted_and_derived_triples() {
    assert_eq!(
        query("SELECT * { ?s a :B }", "").lines(),
        [":x", ":y", "?s"]
    );
    assert_eq!(
        query("SELECT ?s { ?s :q ?n FILTER(?n < 2) }", "").lines(),
        [":x", ":y", ":z", "?s"]
    );
    assert_eq!(query("SELECT * { ?s a :Unseen }", "").lines(), ["?s"]);
    assert_eq!(
        query("SELECT ?g { GRAPH ?g { ?s ?p ?o } }", "").lines(),
        [":g", "?g"]
    );
    assert_eq!(
        query("CONSTRUCT WHERE { :y a ?c }", "").lines(),
        [":y a :A", ":y a :B"]
    );
    assert_eq!(
        query("ASK { :x a owl:Thing }", "--ruleset full").stdout,
        "false\n"
    );
    assert_eq!(
        query("ASK { :x a owl:Thing }", "--ruleset full --tautologies").stdout,
        "true\n"
    );
}

#[test]
fn results_come_in_four_formats() {
    let formats = [
        ("", "?c\n<http://example.org/B>\n"),
        ("--results csv", "c\r\nhttp://example.org/B\r\n"),
        (
            "--json",
            r#"{"c":{"type":"uri","value":"http://example.org/B"}}"#,
        ),
        ("--results xml", "<uri>http://example.org/B</uri>"),
    ];
    for (option, expected) in formats {
        let run = query("SELECT * { :A rdfs:subClassOf ?c }", option);
        assert!(
            run.stdout.contains(expected),
            "{}{}",
            run.stdout,
            run.stderr
        );
    }
}

/// The first column of the results, read back by the library's parser.
fn read_back(sparql: &str, name: &str) -> Vec<Term> {
    let (run, format) = (
        query(sparql, &format!("--to {name}")),
        QueryResultsFormat::from_extension(name).unwrap(),
    );
    let SliceQueryResultsParserOutput::Solutions(rows) = QueryResultsParser::from_format(format)
        .for_slice(&run.stdout)
        .unwrap()
    else {
        panic!("{}", run.stderr)
    };
    rows.map(|row| row.unwrap()[0].clone()).collect()
}

#[test]
fn text_stays_text_in_every_format() {
    let text = Literal::from(" a\r\nb\t<&>\"', ");
    let sparql = format!("SELECT ?x {{ BIND({text} AS ?x) }}");
    for format in ["tsv", "json", "xml"] {
        assert_eq!(
            read_back(&sparql, format),
            [text.clone().into()],
            "{format}"
        );
    }
    assert!(!query(&sparql, "--results xml").stdout.contains('\r'));
    let row = r#"SELECT ?a ?b ?c ?d { BIND(<urn:Paris,_Texas> AS ?a) BIND('say "a"\n' AS ?c) BIND(01 AS ?d) }"#;
    assert_eq!(
        query(row, "--to csv").stdout,
        "a,b,c,d\r\n\"urn:Paris,_Texas\",,\"say \"\"a\"\"\n\",01\r\n"
    );
}

#[test]
fn a_character_that_xml_cannot_hold_is_an_error() {
    for code in ["0000", "000B", "FFFF"] {
        let run = query(
            &format!(r"SELECT ?x {{ VALUES ?x {{ 'a' 'b\u{code}' }} }}"),
            "--results xml",
        );
        assert!(
            run.code == 2 && run.stderr.contains("row 2") && run.stderr.contains(code),
            "{}",
            run.stderr
        );
    }
}

#[test]
fn a_graph_is_written_in_every_syntax_with_the_prefixes_of_the_input() {
    for sparql in ["CONSTRUCT WHERE { :x ?p ?o }", "DESCRIBE :x"] {
        let triples = |text: &str, syntax| -> BTreeSet<_> {
            Dataset::parse(text, syntax)
                .unwrap()
                .quads()
                .map(|quad| quad.to_string())
                .collect()
        };
        let expected = triples(&query(sparql, "").stdout, Syntax::NTriples);
        assert_eq!(expected.len(), 5);
        for name in ["ntriples", "nquads", "turtle", "trig", "rdfxml", "jsonld"] {
            let text = query(sparql, &format!("--to {name}")).stdout;
            assert_eq!(triples(&text, name.parse().unwrap()), expected, "{name}");
            assert!(
                name.starts_with('n') || text.contains("owl:sameAs"),
                "{text}"
            );
        }
    }
}

#[test]
fn a_format_that_does_not_fit_the_result_is_warned_of() {
    let run = query("ASK {}", "--to turtle");
    assert!(
        run.stdout == "true\n" && run.stderr.contains("not written as Turtle"),
        "{}",
        run.stderr
    );
    let run = query("CONSTRUCT { :a :b :c } {}", "--to xml");
    assert!(
        run.lines() == [":a :b :c"] && run.stderr.contains("rdfxml"),
        "{}",
        run.stderr
    );
    assert_eq!(query("ASK {}", "--to turtle --results csv").stderr, "");
    assert_eq!(query("ASK {}", "--to json --results csv").code, 2);
}

#[test]
fn a_clash_is_warned_of() {
    let run = Folder::with(&[("in.ttl", ":x a owl:Nothing .")]).run("query in.ttl --query ASK{}");
    assert!(
        run.code == 0 && run.stderr.contains("the input is inconsistent"),
        "{}",
        run.stderr
    );
}

#[test]
fn a_bad_query_is_refused() {
    let deep = format!("ASK {}", "{".repeat(50_000));
    for (sparql, cause) in [
        ("SELECT * {\n ?s ?p }", "2:"),
        (&deep, "nested"),
        ("ASK { SERVICE <urn:elsewhere> {} }", "urn:elsewhere"),
        (
            "ASK { FILTER EXISTS { SERVICE <urn:elsewhere> {} } }",
            "urn:elsewhere",
        ),
    ] {
        let run = query(sparql, "");
        assert!(
            run.code == 2 && run.stderr.contains(cause),
            "{}",
            run.stderr
        );
    }
}

#[test]
fn every_pattern_matches_exactly_what_is_listed() {
    let data = with_prefixes(&format!(
        "{DATA} :q owl:sameAs :r . :y :q 1.0 . :B owl:sameAs :C . :k owl:sameAs 5 ; :p 5 ."
    ));
    let mut reasoner =
        Reasoner::new(Dataset::parse(&data, Syntax::TriG).unwrap()).ruleset(Ruleset::Rl);
    let closure = reasoner.materialize().unwrap();
    let terms = |triple: Triple| {
        [
            triple.subject.into(),
            triple.predicate.into(),
            triple.object,
        ]
        .map(|term: Term| term.to_string())
    };
    let listed: Vec<[String; 3]> = closure.triples().map(terms).collect();
    let pattern = |triple: &[String; 3], open: usize| {
        [0, 1, 2].map(|at| (open >> at & 1 == 0).then(|| triple[at].clone()))
    };
    let patterns: BTreeSet<_> = listed
        .iter()
        .flat_map(|triple| (0..8).map(|open| pattern(triple, open)))
        .collect();
    assert!(patterns.len() > 100);
    for pattern in patterns {
        let text = [0, 1, 2]
            .map(|at| pattern[at].clone().unwrap_or(format!("?v{at}")))
            .join(" ");
        let QueryResults::Solutions(rows) =
            closure.query(&format!("SELECT * {{ {text} }}")).unwrap()
        else {
            panic!()
        };
        let matches = listed.iter().filter(|triple| {
            (0..3).all(|at| pattern[at].as_ref().is_none_or(|term| *term == triple[at]))
        });
        assert_eq!(rows.count(), matches.count(), "{text}");
    }
}

#[test]
#[ignore = "needs the workloads of ../shared"]
fn the_lubm_queries_give_their_published_counts() {
    let folder = lubm();
    assert_lubm_counts(|sparql| {
        std::fs::write(folder.path("q.rq"), sparql).unwrap();
        folder
            .run("query lubm1.nt.zst --query-file q.rq")
            .lines()
            .join("\n")
    });
}
