//! The answers of `Closure::query` where the evaluator, left to itself, departs from SPARQL 1.1.

use owlfull::oxigraph::sparql::QueryResults;
use owlfull::oxigraph::sparql::results::QueryResultsFormat;
use owlfull::{Dataset, Error, Reasoner, ResultsWriter, Ruleset, Syntax};

use crate::support::with_prefixes;

const DATA: &str = r#":a :age "42"^^xsd:int ; :price 19.90 ; :p :b ; :q :b . :b :p :c .
    :monday { :bill :amount 40 } :tuesday { :bill :amount 40 . :tip :amount 2 }"#;

/// The rows as TSV with prefixed names, with `;` between rows and a space between fields.
fn try_answer(sparql: &str) -> Result<String, Error> {
    let mut reasoner =
        Reasoner::new(Dataset::parse(&with_prefixes(DATA), Syntax::TriG)?).ruleset(Ruleset::None);
    let results = reasoner.materialize()?.query(sparql)?;
    let header = usize::from(matches!(results, QueryResults::Solutions(_)));
    let mut bytes = Vec::new();
    ResultsWriter::new(QueryResultsFormat::Tsv).write(results, &mut bytes)?;
    let rows = String::from_utf8(bytes)
        .unwrap()
        .lines()
        .skip(header)
        .collect::<Vec<_>>()
        .join("; ");
    let rows = rows
        .replace("<http://example.org/", ":")
        .replace("<http://www.w3.org/2001/XMLSchema#", "xsd:");
    Ok(rows.replace('>', "").replace('\t', " "))
}

#[track_caller]
fn assert_answer(sparql: &str, expected: &str) {
    assert_eq!(try_answer(sparql).unwrap(), expected, "{sparql:.200}");
}

#[track_caller]
fn assert_refused(sparql: &str, cause: &str) {
    let error = try_answer(sparql).unwrap_err().to_string();
    assert!(error.contains(cause), "{error:.300}");
}

/// An empty result stands for an error.
fn assert_values(cases: &[(&str, &str)]) {
    for (expression, expected) in cases {
        assert_answer(
            &format!("SELECT ({expression} AS ?v) {{ :a :age ?age ; :price ?price }}"),
            expected,
        );
    }
}

#[test]
fn an_expression_sees_a_literal_as_it_was_written() {
    assert_values(&[
        ("DATATYPE(?age)", "xsd:int"),
        ("DATATYPE('1'^^xsd:byte)", "xsd:byte"),
        ("DATATYPE(?age + 0)", "xsd:integer"),
        ("DATATYPE('a')", "xsd:string"),
        ("DATATYPE(:a)", ""),
        (
            "DATATYPE('a'^^<urn:owlfull:sealed:urn:x>)",
            "<urn:owlfull:sealed:urn:x",
        ),
        ("STR(?price)", r#""19.90""#),
        ("STR(1e3)", r#""1e3""#),
        ("STR(-01.50)", r#""-01.50""#),
        ("STRLEN(STR(?price))", "5"),
        ("?price", "19.90"),
        ("+007", "+007"),
        ("COALESCE(?unbound, ?price, 1 + 1)", "19.90"),
        ("IF(?age > 1, ?age, 1 + 1)", r#""42"^^xsd:int"#),
        ("IF(?age < 1, 1 + 1, 02)", "02"),
        ("STRDT('007', xsd:short)", r#""007"^^xsd:short"#),
        ("STRDT(?age, xsd:short)", ""),
        ("sameTerm(?price, 19.90)", "true"),
        ("sameTerm(?price, 19.9)", "false"),
        ("sameTerm(COALESCE(?age, 1 + 1), 40 + 2)", "false"),
        ("sameTerm(42, 40 + 2)", "true"),
        ("sameTerm(STRDT(STR(?age), DATATYPE(?age)), ?age)", "true"),
        (
            "sameTerm(xsd:dateTime('2020-01-01T01:00:00+01:00'), xsd:dateTime('2020-01-01T00:00:00Z'))",
            "false",
        ),
    ]);
}

#[test]
fn an_operator_sees_the_value() {
    assert_values(&[
        (
            "?age = 42.0 && ?price IN (:a, 19.9) && ?age NOT IN (:a, :b) && ?age != ?price",
            "true",
        ),
        ("?age + ?price * 2 - -1", "82.8"),
        ("(1 / 3) * 1.5", "0.499999999999999999"),
        ("0 / 1.5 = 0 && 3 / 2e0 = 1.5", "true"),
        ("?age / 0", ""),
        (":a * 2", ""),
        ("STRDT('007', xsd:short) + COALESCE(?age)", "49"),
        ("IF(?age, isNumeric(?price), false)", "true"),
        ("isLiteral(?age) && LANG(?age) = ''", "true"),
        ("ROUND(?price)", r#""20"^^xsd:decimal"#),
        ("xsd:integer(?price) + xsd:integer(' 1 ')", "20"),
        ("false < true && '1'^^xsd:boolean >= (1 < 2)", "true"),
        ("true < 2", ""),
    ]);
    let pairs = "(1 01) (1 1) (1 2) (1 '1') (:a :a) (:a 1) ('NaN'^^xsd:double 'NaN'^^xsd:double) ('a'^^:t 'b'^^:t)";
    let expected = "true; true; false; false; true; false; false; ";
    assert_answer(
        &format!("SELECT (?a = ?b AS ?v) {{ VALUES (?a ?b) {{ {pairs} }} }}"),
        expected,
    );
    assert_answer(
        "SELECT ?x { VALUES ?x { 0 01 'a' '' } FILTER(?x) }",
        r#"01; "a""#,
    );
    assert_answer(
        "SELECT ?v { :a :p ?b OPTIONAL { :a :age ?v FILTER(?v = 42 && ?b = :b) } }",
        r#""42"^^xsd:int"#,
    );
    assert_answer(
        "ASK { FILTER EXISTS { ?s :age ?v FILTER(?v > 41 && DATATYPE(?v) = xsd:int) } }",
        "true",
    );
    for day in 10..20 {
        let sum = format!("'2020-01-{day}'^^xsd:date + 'P1M'^^xsd:yearMonthDuration");
        assert_values(&[(&sum, &format!(r#""2020-02-{day}"^^xsd:date"#))]);
    }
}

#[test]
fn an_aggregate_takes_and_gives_terms() {
    for (aggregate, expected) in [
        ("MAX(?x)", "19.90"),
        ("MIN(?x)", "01"),
        ("MAX(DISTINCT COALESCE(?x, 1 + 1))", "19.90"),
        ("DATATYPE(MAX(IF(?x < 10, ?x, 0)))", "xsd:int"),
        ("MAX(?x) + 1", "20.9"),
        ("SAMPLE(?x)", "01"),
        ("COUNT(DISTINCT ?x)", "4"),
        ("COUNT(DISTINCT COALESCE(?x, 1 + 1))", "4"),
        ("COUNT(DISTINCT ?x + 0)", "3"),
        ("COUNT(1 / (?x - 1))", "2"),
        ("SUM(?x)", "24.9"),
        ("SUM(DISTINCT ?x)", "23.9"),
        ("AVG(DISTINCT ?x)", "5.975"),
        ("GROUP_CONCAT(?x)", r#""01 1 1 2 19.90""#),
        (
            "GROUP_CONCAT(DISTINCT ?x; SEPARATOR='|')",
            r#""01|1|2|19.90""#,
        ),
    ] {
        assert_answer(
            &format!("SELECT ({aggregate} AS ?v) {{ VALUES ?x {{ 01 1 1 '2'^^xsd:int 19.90 }} }}"),
            expected,
        );
    }
    assert_answer(
        "SELECT (MAX(?x) AS ?a) (SUM(DISTINCT ?x) AS ?b) (GROUP_CONCAT(?x) AS ?c) { ?x :none [] }",
        r#" 0 """#,
    );
    assert_answer(
        "SELECT ?x { { SELECT (MAX(?o) AS ?m) { ?y :age ?o } } ?x :age ?m }",
        ":a",
    );
    let groups = "SELECT ?k { VALUES ?x { 1 01 01 } } GROUP BY (COALESCE(?x, 1 + 1) AS ?k) HAVING (COUNT(*) > 1)";
    assert_answer(groups, "01");
}

#[test]
fn terms_of_all_kinds_sort_in_one_order() {
    let sorted = r#":a; :b; "-INF"^^xsd:double; -99999999999999999999; -10; -1.5; -1; -1e-3; 0; 0.05; "0.5"^^xsd:float; 09;
        "10"^^xsd:byte; 10.5; 1e3; 99999999999999999999; "INF"^^xsd:float; false; true;
        "2020-01-01T05:00:00+09:00"^^xsd:dateTime; "2020-01-01T00:00:00Z"^^xsd:dateTime;
        "-P1D"^^xsd:duration; "PT0.5S"^^xsd:duration; "P2D"^^xsd:dayTimeDuration; "P1M"^^xsd:duration;
        "10"; "5"; "a"; "ab"@en; "b""#;
    let sorted: Vec<&str> = sorted.split(';').map(str::trim).collect();
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..10 {
        let mut shuffled = sorted.clone();
        random.shuffle(&mut shuffled);
        let values = format!("{{ VALUES ?x {{ {} }} }}", shuffled.join(" "));
        assert_answer(
            &format!("SELECT ?x {values} ORDER BY ?x"),
            &sorted.join("; "),
        );
        assert_answer(
            &format!("SELECT ?x {values} ORDER BY DESC(?x) LIMIT 1"),
            r#""b""#,
        );
    }
    let ties = "SELECT ?y { VALUES (?x ?y) { (1.0 3) (01 2) (1e0 4) (1 5) (UNDEF 6) (0.1 1) } } ORDER BY ?x ?y";
    assert_answer(ties, "6; 1; 2; 3; 4; 5");
}

#[test]
fn from_merges_its_graphs() {
    for (clauses, expected) in [
        ("FROM :monday FROM :tuesday", "42"),
        ("FROM :monday FROM :monday FROM :absent", "40"),
        ("FROM :absent", "0"),
        ("FROM NAMED :monday", "0"),
    ] {
        assert_answer(
            &format!("SELECT (SUM(?a) AS ?t) {clauses} {{ ?b :amount ?a }}"),
            expected,
        );
    }
    let named = "SELECT ?g FROM :tuesday FROM NAMED :monday FROM NAMED :monday { GRAPH ?g { :bill :amount [] } }";
    assert_answer(named, ":monday");
}

#[test]
fn a_subquery_is_evaluated_in_each_graph() {
    for (subquery, expected) in [
        (
            "SELECT (SUM(?a) AS ?x) { ?b :amount ?a }",
            ":monday 40; :tuesday 42",
        ),
        (
            "SELECT ?x { ?g :amount ?x } ORDER BY ?x LIMIT 1",
            ":monday 40; :tuesday 2",
        ),
    ] {
        assert_answer(
            &format!("SELECT ?g ?x {{ GRAPH ?g {{ {subquery} }} }} ORDER BY ?g"),
            expected,
        );
    }
}

#[test]
fn a_path_has_the_solutions_that_the_specification_gives() {
    for (pattern, expected) in [
        (":new :p* ?x", ":new"),
        ("?x :p? :new", ":new"),
        ("7 ^:p* ?x", "7"),
        (":new (:p*)+ ?x", ":new"),
        (":new :p+ ?x", ""),
        (":new :p*|:q? ?x", ":new; :new"),
        (":new :p* :new BIND(1 AS ?x)", "1"),
        (":new :p* :other BIND(1 AS ?x)", ""),
        (":new :p* [] BIND(1 AS ?x)", "1"),
        (":new :p*/:q* :new BIND(1 AS ?x)", "1"),
        (
            "VALUES ?x { :new :a } FILTER EXISTS { ?x :p* :new }",
            ":new",
        ),
        ("VALUES ?y { :new } ?y :p* ?x", ""),
        (":a :p* ?x", ":a; :b; :c"),
        (":a (:p|^:p)* ?x", ":a; :b; :c"),
        (":a :p* [ :p ?x ]", ":b; :c"),
        (":a :p|:q ?x", ":b; :b"),
        (":a :p/:p|:q ?x", ":b; :c"),
        ("GRAPH ?x { :new :p* ?y }", ":monday; :tuesday"),
        ("GRAPH :monday { :new :p* ?x }", ":new"),
        ("GRAPH :absent { :new :p* ?x }", ""),
    ] {
        assert_answer(&format!("SELECT ?x {{ {pattern} }} ORDER BY ?x"), expected);
    }
    assert_answer("SELECT * { :new :p*|:p/:q ?x . :new :q? [] }", ":new");
}

#[test]
fn brackets_in_strings_iris_and_comments_do_not_nest() {
    let many = "(".repeat(200);
    let escaped = r"\(".repeat(200);
    for inert in [
        format!(r#"FILTER(?o != "\"{many}")"#),
        format!("FILTER(?o != '''it's\n{many}''')"),
        format!("FILTER(?o != <urn:{many}>)"),
        format!("FILTER(?o != :a{escaped})"),
        format!("VALUES (?s ?x) {{ (:a <urn:it's#{many}>) }}"),
        format!("OPTIONAL {{ ?s :p (1 <urn:{many}>) }}"),
        format!("# {many}\n"),
    ] {
        assert_answer(&format!("ASK {{ ?s :p ?o {inert} }}"), "true");
    }
}

#[test]
fn brackets_that_do_nest_are_counted_however_they_are_hidden() {
    let nested = |depth| format!("{}1{}", "STR(".repeat(depth), ")".repeat(depth));
    assert_answer(&format!("ASK {{ FILTER({}) }}", nested(98)), "true");
    assert_answer(
        &format!("ASK {}{}", "{".repeat(100), "}".repeat(100)),
        "true",
    );
    let deep = nested(99);
    for sparql in [
        format!("ASK {{ FILTER({deep}) }}"),
        format!("ASK {{ FILTER('1'<{deep}&&2>1) }}"),
        format!("ASK {{ FILTER(')))' != '#' && {deep}) }}"),
        format!("ASK {{ {{ SELECT (1<{deep}&&2>1 AS ?x) {{}} }} }}"),
        format!("ASK {{ {} }}", "<< ".repeat(100)),
    ] {
        assert_refused(&sparql, "nested more than 100 deep");
    }
}

fn chain(link: &str, separator: &str, length: usize) -> String {
    (0..length)
        .map(|n| link.replace('#', &n.to_string()))
        .collect::<Vec<_>>()
        .join(separator)
}

#[test]
fn a_long_chain_needs_no_large_stack() {
    let count = |pattern: String| format!("SELECT (COUNT(*) AS ?n) {{ {pattern} }}");
    let cases = [
        (
            format!("SELECT ({} AS ?n) {{}}", chain("1", "+", 9_000)),
            "9000",
        ),
        (
            format!("SELECT ({} AS ?n) {{}}", chain("1", "*", 1_000)),
            "1",
        ),
        (
            count(format!(
                "?s :age ?x FILTER({})",
                chain("?x = #", " || ", 5_000)
            )),
            "1",
        ),
        (
            count(format!(
                "?s :age ?x {}",
                chain("FILTER(?x > -#)", " ", 2_000)
            )),
            "1",
        ),
        (
            count(format!(
                "?s :age ?x FILTER(?x IN ({}))",
                chain("#", ", ", 20_000)
            )),
            "1",
        ),
        (
            count(format!("VALUES (?x) {{ {} }}", chain("(#)", " ", 110_000))),
            "110000",
        ),
        (count(chain("{ :a :p ?x }", " UNION ", 5_000)), "5000"),
        (count(format!(":a {} ?x", chain(":p", "|", 5_000))), "5000"),
        (count(format!(":a ({})+ ?x", chain(":p", "|", 5_000))), "2"),
        (count(format!(":a ({})+ ?x", chain(":p?", "/", 20))), "3"),
        (
            count(format!(
                ":a :p ?x {}",
                chain("OPTIONAL { :a :q ?x }", " ", 300)
            )),
            "1",
        ),
        (
            count(format!(":a :p ?x {}", chain("MINUS { ?x :q # }", " ", 500))),
            "1",
        ),
        (count(chain("BIND(# AS ?x#)", " ", 500)), "1"),
        (count(chain("?s :p ?x#", " . ", 1_000)), "2"),
        (
            count(format!("?s {} ?x . ?s :q []", chain(":p/^:p", "/", 500))),
            "1",
        ),
        (
            count(format!(
                "GRAPH ?g {{ {} }}",
                chain("?s :amount ?x#", " . ", 100)
            )),
            "3",
        ),
    ];
    let work = move || {
        for (sparql, expected) in cases {
            assert_answer(&sparql, expected);
        }
        // An odd number of them is false in SPARQL 1.2, and two in a row are malformed in 1.1.
        let negations = try_answer(&format!("ASK {{ FILTER({}true) }}", "!".repeat(9_001)));
        assert!(
            negations
                .as_deref()
                .map_or(true, |answer| answer == "false")
        );
        assert_refused(
            &format!("SELECT ({} AS ?n) {{}}", chain("1", "+", 90_000)),
            "more than 10000 operators",
        );
        assert_refused(
            &format!("SELECT ({} AS ?n) {{}}", chain("1", "+", 200_000)),
            "more than 100000 tokens",
        );
    };
    std::thread::Builder::new()
        .stack_size(256 << 10)
        .spawn(work)
        .unwrap()
        .join()
        .unwrap();
}
