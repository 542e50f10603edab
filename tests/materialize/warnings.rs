//! A misspelt name and a limit that was reached are never passed over in silence.

use owlfull::Dataset;

use crate::support::{Folder, Run};

/// Each command that reasons by rules, with the last argument that it needs.
const COMMANDS: [(&str, &str); 6] = [
    ("materialize", "in.ttl"),
    ("query in.ttl --query", "ASK {}"),
    ("check", "in.ttl"),
    ("check --deep", "in.ttl"),
    ("entails in.ttl --that", ":a a :Unrelated"),
    ("explain in.ttl --that", ":a a :Unrelated"),
];

/// The output and the messages together.
fn said(turtle: &str, (command, last): (&str, &str)) -> String {
    let folder = Folder::with(&[("in.ttl", turtle)]);
    let run = Run::from(folder.command(command).arg(last).output().unwrap());
    assert_ne!(run.code, 2, "{command}: {}", run.stderr);
    if command == "materialize" {
        run.stderr
    } else {
        run.stdout + &run.stderr
    }
}

fn misspellings(turtle: &str) -> Vec<String> {
    Dataset::new()
        .parse_snippet("text", turtle)
        .unwrap()
        .misspellings()
}

#[test]
fn every_command_warns_once_of_a_misspelt_name() {
    let direct = [
        ("classify", "in.ttl"),
        ("check --semantics direct", "in.ttl"),
    ];
    for command in COMMANDS.into_iter().chain(direct) {
        let said = said(":A rdfs:subclassOf :B . :B rdfs:subclassOf :C .", command);
        let warnings = said
            .lines()
            .filter(|line| line.starts_with("warning") && line.contains("subclassOf"));
        assert_eq!(warnings.count(), 1, "{command:?}: {said}");
    }
    for command in ["entails in.ttl --that", "explain in.ttl --that"] {
        assert!(
            said(":a :p :b .", (command, ":a owl:sameas :a")).contains("did you mean owl:sameAs?"),
            "{command}"
        );
    }
}

#[test]
fn the_nearest_real_name_is_given() {
    for (term, ending) in [
        ("rdfs:lable", "did you mean rdfs:label?"),
        ("owl:subClassOf", "did you mean rdfs:subClassOf?"),
        ("owl:class", "did you mean owl:Class?"),
        ("'1'^^xsd:interger", "did you mean xsd:integer?"),
        ("'a<b'^^xsd:Date", "did you mean xsd:date?"),
        ("rdf:_0", "rdf:_0 is not a name of RDF, and has no meaning"),
        (
            "owl:zzzzzzz",
            "owl:zzzzzzz is not a name of OWL, and has no meaning",
        ),
        (
            "<https://www.w3.org/2002/07/owl#Class>",
            "did you mean <http://www.w3.org/2002/07/owl#Class>?",
        ),
        (
            "<http://www.w3.org/2001/XMLSchemaint>",
            "did you mean <http://www.w3.org/2001/XMLSchema#int>?",
        ),
    ] {
        let warnings = misspellings(&format!("[] rdf:value {term}"));
        assert!(
            matches!(&warnings[..], [only] if only.ends_with(ending)),
            "{term}: {warnings:?}"
        );
    }
    let real =
        "[] rdf:_12 owl:, <http://www.w3.org/2002/07/owl>, '1'^^xsd:gYear, rdf:JSON, rdf:reifies, xsd:totalDigits,
        <http://www.w3.org/2004/02/skos/core#broader>, '<http://www.w3.org/2002/07/owl#class>'";
    assert_eq!(misspellings(real), [""; 0]);
    let many = misspellings(
        &(0..40_000)
            .map(|n| format!("[] owl:p{} '{n}'^^xsd:Int . ", n % 30))
            .collect::<String>(),
    );
    assert_eq!((many.len(), many[20].starts_with("11 more")), (21, true));
}

#[test]
fn every_command_names_a_literal_that_is_past_a_limit() {
    let restricted = |facet: &str| {
        format!(
            ":p a owl:DatatypeProperty ; rdfs:range [ a rdfs:Datatype ; owl:onDatatype rdf:PlainLiteral ;
            owl:withRestrictions ([ {facet} ]) ] . :a :p 'z' ."
        )
    };
    let valued = |value: String| {
        format!(":p a owl:DatatypeProperty ; rdfs:range xsd:string . :a :p {value} .")
    };
    for (turtle, words) in [
        (restricted("xsd:pattern '[ab]*a[ab]{40}'"), "size limit"),
        (
            restricted(&format!(
                "xsd:pattern '{}{}'",
                "(".repeat(51),
                ")".repeat(51)
            )),
            "size limit",
        ),
        (
            restricted("xsd:pattern '[a'"),
            "not an XML Schema regular expression",
        ),
        (
            restricted("rdf:langRange '*-DE'"),
            "only basic language ranges",
        ),
        (valued("9".repeat(10_001)), "limit of 10000 digits"),
        (
            valued(format!("'{}-01-01T00:00:00'^^xsd:dateTime", "9".repeat(29))),
            "limit of 28 digits",
        ),
    ] {
        for command in COMMANDS
            .into_iter()
            .chain([("check --semantics direct", "in.ttl")])
        {
            let said = said(&turtle, command);
            assert!(
                said.contains(words),
                "{command:?} does not say {words}: {said}"
            );
        }
    }
    assert!(!said(&restricted("xsd:pattern 'z'"), COMMANDS[0]).contains("warning"));
}

#[test]
fn a_rule_that_compares_a_date_or_a_duration_past_its_limit_is_reported() {
    let rule = "rule later { ?x :p ?v . ?y :p ?w . ?v > ?w } => { ?x :after ?y }";
    for (datatype, long, short) in [
        ("gYear", "9".repeat(29), "2000"),
        ("duration", format!("P{}D", "9".repeat(20)), "P1D"),
    ] {
        let data = format!(":a :p '{long}'^^xsd:{datatype} . :b :p '{short}'^^xsd:{datatype} .");
        let run = Folder::with(&[("in.ttl", &data), ("own.rules", rule)])
            .run("materialize in.ttl --rules own.rules --json");
        let summary: serde_json::Value = serde_json::from_str(&run.stderr).unwrap();
        assert!(
            summary["doubts"][0]
                .as_str()
                .unwrap()
                .contains("past the limit"),
            "{datatype}"
        );
    }
}

#[test]
fn a_search_names_the_bounds_that_it_passed() {
    let at_least =
        |count: &str| format!(":a a [ owl:onProperty :p ; owl:minCardinality {count} ] .");
    let short = ":a a [ owl:onProperty :p ; owl:someValuesFrom xsd:short ] .";
    let looping = ":C owl:unionOf _:l . _:l rdf:first :A ; rdf:rest _:l, () . :a a :C .";
    for (turtle, words) in [
        (&*at_least("33"), "limit of 32"),
        (&*at_least(&"9".repeat(20)), "was not used"),
        (short, "limit of 256"),
        (looping, "limit of 16 paths"),
    ] {
        for command in [
            ("check --deep --no-tableau", "in.ttl"),
            ("entails in.ttl --no-tableau --that", ":a a :Unrelated"),
        ] {
            let said = said(turtle, command);
            assert!(
                said.contains(words),
                "{command:?} does not say {words}: {said}"
            );
        }
    }
}
