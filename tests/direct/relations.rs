//! What `classify` says of properties and of pairs of individuals.

use std::fmt::Write;

use owlfull::dl::{ClassifyOptions, Taxonomy};
use serde_json::{Value, json};

use crate::support::{DECLARED, declared, name, run};

/// A son is a child because a mother is a parent, and the two mothers of `:a` are one.
const FAMILY: &str = ":parent a owl:ObjectProperty . :child owl:inverseOf :parent .
    :mother a owl:FunctionalProperty ; rdfs:subPropertyOf :parent . :son owl:inverseOf :mother .
    :A rdfs:subClassOf owl:Nothing . :p rdfs:domain :A . :u owl:equivalentProperty :v .
    :a :mother :b, :c ; :u 7";

fn classified<T>(text: &str, read: impl FnOnce(Taxonomy<'_>) -> T) -> T {
    let mut options = ClassifyOptions::default();
    options.property_assertions = true;
    declared(text, |ontology| {
        read(ontology.classify_with(options).unwrap().unwrap())
    })
}

fn stdout(options: &str, text: &str) -> String {
    let command = format!("classify in.ttl {options}");
    let arguments: Vec<&str> = command.split_whitespace().collect();
    let (run, _folder) = run(&arguments, &[("in.ttl", &format!("{DECLARED} {text}"))]);
    assert_eq!(run.status, 0, "{}", run.stderr);
    run.stdout
}

/// The triples that are not about classes, by their local names.
fn triples(options: &str, text: &str) -> Vec<String> {
    let local = |term: &str| {
        let term = term.split("^^").next().unwrap().trim_matches(['>', '"']);
        term.rsplit(['/', '#']).next().unwrap().to_owned()
    };
    let triple = |line: &str| Vec::from_iter(line.split(' ').take(3).map(local)).join(" ");
    let mut triples: Vec<String> = stdout(options, text).lines().map(triple).collect();
    triples.retain(|triple| !triple.contains("subClassOf") && !triple.contains(" type "));
    triples.sort();
    triples
}

/// `sub` is below `sup` by the two parts together, and not by the first alone.
#[track_caller]
fn is_below(sub: &str, sup: &str, first: &str, second: &str) {
    let is_below = |text: &str| {
        classified(text, |taxonomy| {
            let mut above = taxonomy.superproperties(&name(sub));
            above.extend(taxonomy.equivalent_properties(&name(sub)));
            above.contains(&name(sup))
        })
    };
    assert!(is_below(&format!("{first} . {second}")));
    assert!(!is_below(first));
}

#[test]
fn subproperties_that_no_axiom_states() {
    is_below(
        "p",
        "q",
        ":p rdfs:subPropertyOf :r ; rdfs:domain [R :q ; owl:someValuesFrom :A ] .
         :q rdfs:subPropertyOf :r",
        ":r a owl:FunctionalProperty",
    );
    is_below(
        "p",
        "q",
        ":q owl:propertyChainAxiom (:p :r [ owl:inverseOf :r ])",
        ":p rdfs:range [R :r ; owl:someValuesFrom :A ]",
    );
    is_below(
        "p",
        "q",
        ":q owl:propertyChainAxiom (:r [ owl:inverseOf :r ]) .
         :p rdfs:domain [R :r ; owl:hasValue :hub ]",
        ":p rdfs:range [R :r ; owl:hasValue :hub ]",
    );
    is_below(
        "u",
        "v",
        ":u rdfs:domain [R :v ; owl:hasValue true ], [R :v ; owl:hasValue false ]",
        ":u rdfs:range xsd:boolean",
    );
}

#[test]
fn a_property_that_joins_all_pairs_is_the_top_property() {
    let text = "owl:Thing owl:equivalentClass [C owl:oneOf (:a) ] . :a :p :a";
    let expected = [
        "p equivalentProperty topObjectProperty",
        "q subPropertyOf p",
        "r subPropertyOf p",
    ];
    assert_eq!(triples("", text), expected);
}

#[test]
fn the_triples_have_properties_and_equal_individuals() {
    let properties = [
        "mother subPropertyOf parent",
        "p subPropertyOf bottomObjectProperty",
        "son subPropertyOf child",
        "u equivalentProperty v",
        "v equivalentProperty u",
    ];
    assert_eq!(triples("--no-individuals", FAMILY), properties);
    assert!(!stdout("--no-individuals", FAMILY).contains("#type>"));
    let usual = triples("", FAMILY);
    assert_eq!(usual[..2], ["b sameAs c", "c sameAs b"]);
    assert_eq!(usual[2..], properties);
    let mut assertions = triples("--property-assertions", FAMILY);
    assertions.retain(|triple| !usual.contains(triple));
    let expected = "a mother b, a mother c, a parent b, a parent c, a u 7, a v 7, \
                    b child a, b son a, c child a, c son a";
    assert_eq!(assertions.join(", "), expected);
}

#[test]
fn only_all_links_have_every_pair() {
    let text = ":p rdfs:subPropertyOf :q . :q rdfs:subPropertyOf :r .
                :a owl:sameAs :b . :b owl:sameAs :c";
    let direct = triples("", text);
    let mut indirect = triples("--all", text);
    indirect.retain(|triple| !direct.contains(triple));
    assert_eq!(direct.len(), 6);
    assert_eq!(indirect, ["b sameAs c", "c sameAs b", "p subPropertyOf r"]);
}

#[test]
fn the_tree_and_the_json_have_them_too() {
    let tree = stdout("--tree", FAMILY);
    let expected = "owl:topObjectProperty\n  :child\n    :son\n  :parent\n    :mother\n  :q\n  :r\n\
                    owl:bottomObjectProperty\n  :p\nowl:topDataProperty\n  :u = :v\n\
                    same individuals\n  :b = :c\n";
    assert!(tree.ends_with(expected), "{tree}");
    let report: Value = serde_json::from_str(&stdout("--json", FAMILY)).unwrap();
    let iri = |local| name(local).into_string();
    assert_eq!(
        report["object_properties"][iri("son")],
        json!({"superproperties": [iri("child")], "equivalents": []})
    );
    let equivalents = &report["data_properties"][iri("u")]["equivalents"];
    assert_eq!(*equivalents, json!([iri("v")]));
    assert_eq!(report["unsatisfiable_properties"], json!([iri("p")]));
    assert_eq!(report["same_individuals"], json!([[iri("b"), iri("c")]]));
    assert_eq!(report.get("property_assertions"), None);
    let report = stdout("--json --property-assertions", FAMILY);
    let report: Value = serde_json::from_str(&report).unwrap();
    assert_eq!(report["property_assertions"].as_array().unwrap().len(), 10);
}

#[test]
fn individuals_are_the_same_by_counting() {
    let foal = ":foal a [R :p ; owl:maxCardinality 2 ] ; :p :mare, :storm, :entry17 .
                :mare owl:differentFrom :storm";
    let same = |text: &str| classified(text, |taxonomy| taxonomy.same_individuals());
    assert!(same(foal).is_empty());
    let groups = same(&format!("{foal}, :entry17"));
    assert_eq!(groups, [[name("storm"), name("entry17")]]);
}

#[test]
fn assertions_follow_by_cases_and_through_unnamed_individuals() {
    let text = ":a a [C owl:unionOf ([R :p ; owl:hasValue :b ] [R :q ; owl:hasValue :b ]) ] .
                :p rdfs:subPropertyOf :r . :q rdfs:subPropertyOf :r . :r a owl:TransitiveProperty .
                :b a [R :r ; owl:someValuesFrom [R :r ; owl:hasValue :c ] ] .
                :c a [R :u ; owl:minCardinality 2 ] ; :v true . :u rdfs:range xsd:boolean";
    let mut found = triples("--property-assertions", text);
    found.retain(|triple| !triple.contains("subPropertyOf"));
    assert_eq!(found, ["a r b", "a r c", "b r c", "c u true", "c v true"]);
}

/// With this many partners, a class's rules are looked up from the other side.
#[test]
fn a_class_that_many_definitions_begin_with() {
    let mut text = String::from(
        ":x a :A ; :p [ a :F7 ] . :B rdfs:subClassOf :A, [R :p ; owl:someValuesFrom :F9 ]",
    );
    for n in 0..400 {
        let parts = format!("(:A [R :p ; owl:someValuesFrom :F{n} ])");
        write!(
            text,
            " . :D{n} owl:equivalentClass [C owl:intersectionOf {parts} ]"
        )
        .unwrap();
    }
    // The class comes last here, when the other side is there already.
    text += " . :y :p [ a :F3 ] ; a [C owl:unionOf (:C :E) ] .
             :C rdfs:subClassOf :A . :E rdfs:subClassOf :A .
             :G rdfs:subClassOf [R :p ; owl:someValuesFrom :F5 ], [R :q ; owl:someValuesFrom :H ] .
             :H rdfs:subClassOf [R :r ; owl:someValuesFrom :I ] .
             [R :q ; owl:someValuesFrom [R :r ; owl:someValuesFrom :I ] ] rdfs:subClassOf :A";
    classified(&text, |taxonomy| {
        assert_eq!(taxonomy.direct_types(&name("x")), [name("D7")]);
        assert_eq!(taxonomy.direct_types(&name("y")), [name("D3")]);
        assert_eq!(taxonomy.direct_superclasses(&name("B")), [name("D9")]);
        assert_eq!(taxonomy.direct_superclasses(&name("G")), [name("D5")]);
    });
}
