//! Labels, the Manchester syntax, root causes, and what the Direct Semantics adds to an RDF-Based
//! answer.

use std::fmt::Write;
use std::fs;

use serde_json::{Value, json};

use crate::releasing::CELLS;
use crate::support::{DECLARED, declared, owlfull, run};

fn report(arguments: &[&str], text: &str) -> Value {
    serde_json::from_str(&owlfull(&[arguments, &["--json"]].concat(), text).stdout).unwrap()
}

#[test]
fn the_hierarchy_comes_first_and_then_the_root_causes_with_labels() {
    let expected = r#"owl:Thing
  :X1 ("cell")
    :X4 ("tissue cell") = :X7 ("twin")
      :X3 ("neuron")
  :X2 ("tissue")
owl:Nothing
  :X5 ("syncytium")
  :X6 ("muscle fibre")

SubClassOf(:X5 ("syncytium") owl:Nothing) follows from
  SubClassOf(:X5 ("syncytium") :X1 ("cell"))
  SubClassOf(:X5 ("syncytium") :X2 ("tissue"))
  DisjointClasses(:X1 ("cell") :X2 ("tissue"))
and so 1 more class is unsatisfiable

unsatisfiable: 2; root causes: 1; following from them: 1
"#;
    let run = owlfull(&["classify", "--tree", "--explain"], CELLS);
    assert_eq!((run.status, run.stdout.as_str()), (0, expected));
    let run = owlfull(&["classify", "--explain", "--manchester"], CELLS);
    let expected =
        "'syncytium' SubClassOf owl:Nothing follows from\n  'syncytium' SubClassOf 'cell'\n";
    assert!(run.stderr.contains(expected), "{}", run.stderr);
}

#[test]
fn what_programs_read_has_no_labels() {
    let report = report(&["classify", "--explain"], CELLS);
    let justification = &report["justifications"][0];
    assert_eq!(
        justification["goal"],
        json!(["SubClassOf(:X5 owl:Nothing)"])
    );
    let axiom = &justification["axioms"][2];
    assert_eq!(axiom["axiom"], "DisjointClasses(:X1 :X2)");
    assert_eq!(
        axiom["text"],
        r#"DisjointClasses(:X1 ("cell") :X2 ("tissue"))"#
    );
    assert_eq!(axiom["manchester"], "'cell' DisjointWith 'tissue'");
    let causes = json!([{"class": "http://example.org/X5", "derived": ["http://example.org/X6"], "justifications": [0]}]);
    assert_eq!(
        (&report["causes"], &report["unexplained"]),
        (&causes, &json!(0))
    );
    let axioms = owlfull(&["profile", "--axioms"], CELLS).stdout;
    assert!(axioms.contains("\nDisjointClasses(:X1 :X2)\n"));
}

#[test]
fn profile_and_entails_show_labels() {
    let text = format!("{CELLS} :R1 a owl:TransitiveProperty, owl:FunctionalProperty");
    let printed = owlfull(&["profile"], &text).stdout;
    let triple = r#":R1 ("part of") rdf:type owl:FunctionalProperty ."#;
    assert!(printed.contains(triple), "{printed}");
    let that = ":X1 rdfs:subClassOf :X2";
    let run = owlfull(&["entails", "--semantics", "direct", "--that", that], CELLS);
    let failed = r#"does not follow: SubClassOf(:X1 ("cell") :X2 ("tissue"))"#;
    assert_eq!(run.stdout, format!("not-entailed\n{failed}\n"));
}

#[test]
fn a_label_is_only_ever_text() {
    let labels = r#":A rdfs:label "x\u001B[2J\n  :Forged" . :B rdfs:label "same" .
        :C rdfs:label "gleich"@de ; <http://www.w3.org/2004/02/skos/core#prefLabel> "same"@en .
        :A owl:disjointUnionOf (:B :C)"#;
    declared(labels, |ontology| {
        let mut axioms = ontology.axioms();
        let axiom = axioms.find(|it| it.to_string().starts_with("Disjoint"));
        let expected = r#":A ("x\u{1b}[2J\n  :Forged") DisjointUnionOf :B ("same"), :C ("same")"#;
        assert_eq!(axiom.unwrap().manchester(), expected);
        assert_eq!(
            ontology
                .classify()
                .unwrap()
                .unwrap()
                .to_string()
                .lines()
                .count(),
            4
        );
    });
}

#[test]
fn each_kind_of_axiom_has_a_line_in_the_manchester_syntax() {
    for (text, expected) in [
        (
            ":r owl:propertyChainAxiom (:p [ owl:inverseOf :q ])",
            ":p o inverse :q SubPropertyOf :r",
        ),
        (
            "[] a owl:AllDisjointClasses ; owl:members (:A :B :C)",
            "DisjointClasses: :A, :B, :C",
        ),
        (":p a owl:TransitiveProperty", "Transitive: :p"),
        (":p owl:inverseOf :q", ":p InverseOf :q"),
        (":u rdfs:range xsd:int", ":u Range xsd:int"),
        (":A owl:hasKey (:p :u)", ":A HasKey :p, :u"),
        (":a a [R :p ; owl:someValuesFrom :A ]", ":a Type :p some :A"),
        (":a :u 12", ":a :u 12"),
        (":a owl:differentFrom :b", ":a DifferentFrom :b"),
        (
            "[] a owl:NegativePropertyAssertion ; owl:sourceIndividual :a ;
                owl:assertionProperty :p ; owl:targetIndividual :b",
            "not (:a :p :b)",
        ),
    ] {
        let is_printed = declared(text, |it| it.axioms().any(|it| it.manchester() == expected));
        assert!(is_printed, "{expected}");
    }
}

#[test]
fn the_causes_that_empty_most_come_first_up_to_a_cap() {
    // `:Far` follows from `:Big` by a domain, which no stated superclass shows.
    let text = format!(
        "{DECLARED} :A owl:disjointWith :B . :Far rdfs:subClassOf [R :p ; owl:someValuesFrom :A ] .
         :Small rdfs:subClassOf :A, :B . :Big rdfs:subClassOf :A, :B . :p rdfs:domain :Big .
         :C rdfs:subClassOf :Big . :D owl:equivalentClass [R :q ; owl:someValuesFrom :C ]"
    );
    let all = report(&["classify", "--explain"], &text);
    let causes = all["causes"].as_array().unwrap().iter();
    let classes: Vec<&Value> = causes.map(|cause| &cause["class"]).collect();
    assert_eq!(
        classes,
        ["http://example.org/Big", "http://example.org/Small"]
    );
    assert_eq!(all["unexplained"], 0);
    let capped = owlfull(&["classify", "--explain", "--max-causes", "1", "-q"], &text);
    let end = "and so 2 more classes are unsatisfiable\n\n\
               unsatisfiable: 5; root causes: 1; following from them: 2; not explained: 2\n\
               --max-causes explains more\n";
    assert!(capped.stderr.ends_with(end), "{}", capped.stderr);
}

#[test]
fn several_justifications_are_given_on_request() {
    let text = format!(
        "{DECLARED} :D a owl:Class ; rdfs:subClassOf :A, :B, :C .
         [] a owl:AllDisjointClasses ; owl:members (:A :B :C) . :a a :A, [C owl:intersectionOf (:A :A) ]"
    );
    let count = |arguments: &[&str]| {
        let report = report(arguments, &text);
        report["justifications"].as_array().unwrap().len()
    };
    assert_eq!(count(&["classify", "--explain"]), 1);
    assert_eq!(count(&["classify", "--justifications", "2"]), 2);
    assert_eq!(count(&["classify", "--justifications", "9"]), 3);
    let entails = ["entails", "--semantics", "direct", "--that", ":a a :A"];
    assert_eq!(
        count(&[&entails[..], &["--justifications", "9"]].concat()),
        2
    );
}

#[test]
fn a_time_limit_in_the_explaining_loses_nothing() {
    // A ladder of 40 diamonds has 2^40 justifications.
    let mut text = format!("{DECLARED} :A owl:disjointWith :L40 ; rdfs:subClassOf :L0 .");
    for n in 0..40 {
        let next = n + 1;
        _ = write!(
            text,
            ":L{n} rdfs:subClassOf :M{n}, :N{n} .
             :M{n} rdfs:subClassOf :L{next} . :N{n} rdfs:subClassOf :L{next} ."
        );
    }
    let command = "classify in.ttl -o out.nt --justifications 1000000000 --timeout 3";
    let arguments: Vec<&str> = command.split(' ').collect();
    let (run, folder) = run(&arguments, &[("in.ttl", &text)]);
    let end = "stopped explaining: the time limit of 3 s was reached\n";
    assert!(run.stdout.ends_with(end), "{}", run.stderr);
    let hierarchy = fs::read_to_string(folder.path().join("out.nt")).unwrap();
    assert_eq!((run.status, hierarchy.lines().count()), (0, 164));
}

/// The first two lines, the exit code, and `direct` in the JSON.
fn opinion(arguments: &[&str], text: &str) -> (String, i32, Value) {
    let text = format!("{DECLARED} {text}");
    let run = owlfull(arguments, &text);
    let lines: Vec<&str> = run.stdout.lines().take(2).collect();
    let direct = report(arguments, &text)["direct"].clone();
    (lines.join("; "), run.status, direct)
}

const ANNOTATION_CLASH: &str = ":note rdfs:range xsd:anyURI . :A :note 'a.png' .";
const NOT_DL: &str = ":p a owl:TransitiveProperty, owl:IrreflexiveProperty .";

#[test]
fn the_direct_verdict_follows_one_that_is_undecided_or_a_clash_of_its_own() {
    let check = &["check"][..];
    let by_merging = ":a a [R :p ; owl:someValuesFrom :A ], [R :p ; owl:someValuesFrom :B ],
                           [R :p ; owl:maxCardinality 1 ] . :A owl:disjointWith :B";
    let wider = &[
        "entails",
        "--that",
        ":A rdfs:subClassOf [ owl:unionOf (:A :B) ]",
    ][..];
    let other = &["entails", "--that", ":a a :B"][..];
    let both = &format!("{ANNOTATION_CLASH} {NOT_DL}");
    for (arguments, text, verdict, status, direct) in [
        (check, ":a a :A", "no-contradiction", 0, "consistent"),
        (check, by_merging, "no-contradiction", 0, "inconsistent"),
        (check, ANNOTATION_CLASH, "inconsistent", 1, "consistent"),
        (check, both, "inconsistent", 1, "no-contradiction"),
        (other, ":a a :A", "not-derived", 1, "not-entailed"),
        (other, ANNOTATION_CLASH, "entailed", 0, "not-entailed"),
        (wider, "", "not-derived", 1, "entailed"),
    ] {
        let lines = format!("{verdict}; under the Direct Semantics: {direct}");
        assert_eq!(
            opinion(arguments, text),
            (lines, status, json!(direct)),
            "{text}"
        );
    }
}

#[test]
fn there_is_no_direct_verdict_where_it_would_add_nothing_or_mislead() {
    let loop_in_full = &format!("{NOT_DL} :a :p :a");
    for (arguments, text) in [
        (&["check"][..], ":a a :A, :B . :A owl:disjointWith :B"),
        (&["check"], NOT_DL),
        (&["check"], loop_in_full),
        (&["check", "--no-tableau"], ":a a :A"),
        (&["check", "--semantics", "rdfs"], ":a a :A"),
        (&["entails", "--that", ":a a :A"], ":a a :A"),
        (&["entails", "--that", ":A :note 'new'"], ":a a :A"),
        (&["entails", "--that", ":New a owl:Class"], ":a a :A"),
    ] {
        let (lines, _, direct) = opinion(arguments, text);
        assert!(
            !lines.contains("Direct") && direct.is_null(),
            "{arguments:?} {text}"
        );
    }
}

#[test]
fn a_second_cause_of_one_class_is_given_if_another_class_rests_on_it() {
    let text = format!(
        "{DECLARED} :R a owl:Class ; rdfs:subClassOf :A, :B . :A owl:disjointWith :B .
         :G a owl:Class ; rdfs:subClassOf :R .
         [C owl:unionOf (:G [R :p ; owl:someValuesFrom :C ]) ] rdfs:subClassOf owl:Nothing .
         :S a owl:Class ; rdfs:subClassOf [R :p ; owl:someValuesFrom :C ]"
    );
    let name = |local| format!("http://example.org/{local}");
    let expected = json!([
        {"class": name("R"), "derived": [name("G")], "justifications": [0]},
        {"class": name("G"), "derived": [name("S")], "justifications": [1]},
    ]);
    assert_eq!(
        report(&["classify", "--explain"], &text)["causes"],
        expected
    );
    let summary = "unsatisfiable: 3; root causes: 2; following from them: 1";
    assert!(
        owlfull(&["classify", "--explain"], &text)
            .stderr
            .contains(summary)
    );
}

#[test]
fn a_label_is_shown_unless_it_is_the_name_and_is_marked_where_it_is_cut() {
    let long = "long ".repeat(13);
    let text = format!(
        ":C2 a owl:Class ; rdfs:label '2' . :BigCat a owl:Class ; rdfs:label 'big cat' .
         :C5 a owl:Class ; rdfs:label '{long}'"
    );
    let expected = format!(
        "owl:Thing\n  :BigCat\n  :C2 (\"2\")\n  :C5 (\"{}…\")\n",
        &long[..60]
    );
    assert_eq!(owlfull(&["classify", "--tree"], &text).stdout, expected);
}
