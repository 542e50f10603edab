//! DL queries, and the expressions that they are asked in.

use owlfull::dl::{Matches, Ontology};
use owlfull::{Entailment, Error};
use serde_json::{Value, json};

use crate::support::{DECLARED, bare, declared, name, owlfull};

const PETS: &str = r#"[] a owl:Ontology .
    :Cat a owl:Class ; rdfs:subClassOf :Animal ; rdfs:label "true cat", "Katze"@de, "pet" .
    :Dog a owl:Class ; rdfs:subClassOf :Animal ; owl:disjointWith :Cat ; rdfs:label "man's friend" .
    :Pet a owl:Class ; owl:equivalentClass [C owl:unionOf (:Cat :Dog) ] ; rdfs:label "pet" .
    :Animal a owl:Class . :Catdog a owl:Class ; rdfs:subClassOf :Cat, :Dog .
    :owns a owl:ObjectProperty ; rdfs:label "is owner of", "true cat" . :age a owl:DatatypeProperty .
    :Owner a owl:Class ; rdfs:subClassOf [R :owns ; owl:someValuesFrom :Pet ] .
    <http://purl.obolibrary.org/obo/X_01> a owl:Class ; rdfs:subClassOf :Owner .
    :ann a :Owner . :bob :owns :tom . :tom a :Cat ; :age 12 ; rdfs:label "Thomas" ."#;

fn local_names(matches: Result<Option<Matches>, Error>) -> String {
    let names = matches.unwrap().unwrap().names;
    let names = names
        .iter()
        .map(|it| it.as_str().rsplit('/').next().unwrap());
    names.collect::<Vec<_>>().join(" ")
}

/// The subclasses, the superclasses and the instances.
fn answers(ontology: &Ontology<'_>, expression: &str) -> [String; 3] {
    let class = || ontology.parse_class("query", expression).unwrap();
    [
        ontology.subclasses_of(class()),
        ontology.superclasses_of(class()),
        ontology.instances_of(class()),
    ]
    .map(local_names)
}

#[test]
fn queries_find_what_needs_reasoning() {
    let all = "Animal Cat Catdog Dog Owner Pet X_01";
    bare(PETS, |ontology| {
        for (expression, expected) in [
            (":owns some :Animal", ["Owner X_01", "", "ann bob"]),
            (":Cat or :Dog", ["Cat Dog Pet", "Animal Pet", "tom"]),
            (":Pet", ["Cat Dog", "Animal", "tom"]),
            (":Pet and not :Dog", ["Cat", "Animal Cat Pet", "tom"]),
            (":age some xsd:integer[> 10, <= 12]", ["", "", "tom"]),
            (":age value 13", ["", "", ""]),
            ("inverse :owns some {:bob}", ["", "", "tom"]),
            (":owns min 1", ["Owner X_01", "", "ann bob"]),
            (":Cat and :Dog", ["Catdog", all, ""]),
            (
                "owl:Thing",
                ["Animal Cat Dog Owner Pet X_01", "", "ann bob tom"],
            ),
        ] {
            assert_eq!(answers(&ontology, expression), expected, "{expression}");
        }
    });
}

#[test]
fn an_entity_may_be_named_in_several_ways() {
    bare(PETS, |ontology| {
        for (plain, other) in [
            (":owns some :Cat", "'is owner of' some 'true cat'"),
            (":owns some :Cat", r#""is owner of" min 1 "Katze""#),
            (":owns some :Cat", "owns some <http://example.org/Cat>"),
            (":owns value :tom", "owns value 'Thomas'"),
            (":Dog", r"'man\'s friend'"),
            (":Cat", "Katze"),
            ("<http://purl.obolibrary.org/obo/X_01>", "X:01"),
            ("<http://purl.obolibrary.org/obo/X_01>", "X_01"),
        ] {
            let expected = answers(&ontology, plain);
            assert_eq!(answers(&ontology, other), expected, "{other}");
        }
    });
}

#[test]
fn a_mistake_in_an_expression_has_its_place() {
    let deep = "(".repeat(100_000);
    let several = "1:10: 'pet' stands for more than one class; \
                   choose among <http://example.org/Cat>, <http://example.org/Pet>";
    bare(PETS, |ontology| {
        for (expression, expected) in [
            (
                ":owns some :Animol",
                "1:12: the ontology has no class `:Animol`",
            ),
            (":Cat and\n  'é' ", "2:3: the ontology has no class 'é'"),
            (":Cat and 'pet'", several),
            (
                ":Cat some :Cat",
                "1:1: the ontology has no object or data property",
            ),
            (
                "inverse :age some :Cat",
                "1:9: the ontology has no object property",
            ),
            (":owns value 5", "1:13: the ontology has no individual `5`"),
            (":age value :tom", "1:12: expected a well-formed literal"),
            (
                ":age value \"x\"^^<a b>",
                "1:12: expected a well-formed literal",
            ),
            (
                ":age some :Cat",
                "1:11: the ontology has no datatype `:Cat`",
            ),
            ("zoo:Cat", "1:1: the prefix `zoo:` is not declared"),
            (
                ":Cat :Dog",
                "1:6: expected `and`, `or` or the end, but found `:Dog`",
            ),
            ("(:Cat", "1:6: expected `)`, but the text ends"),
            (":Cat or 'true", "1:9: this ' is not closed"),
            ("", "1:1: expected the name of some class"),
            ("'\u{1b}[2J'", r"1:1: the ontology has no class '\u001B[2J'"),
            (&deep, "1:251: the axiom is nested deeper"),
        ] {
            let error = ontology.parse_class("query", expression).unwrap_err();
            let message = error.to_string();
            assert!(
                message.starts_with(&format!("query:{expected}")),
                "{message}"
            );
        }
    });
}

#[test]
fn an_expression_that_is_not_owl_2_dl_is_refused() {
    declared(":p a owl:TransitiveProperty", |ontology| {
        for expression in [":p max 2", ":u Self", ":u value \"x\"^^xsd:integer"] {
            let Err(Error::Input(error)) = ontology.parse_class("query", expression) else {
                panic!("{expression} was taken");
            };
            let message = error.to_string();
            assert!(
                message.starts_with("query: the expression is not OWL 2 DL: "),
                "{message}"
            );
        }
    });
}

#[test]
fn an_expression_that_is_printed_can_be_read_back() {
    let labels =
        r#":A rdfs:label "5'-end \\" . :p rdfs:label "part of" . :a a owl:NamedIndividual"#;
    for expression in [
        "[C owl:complementOf [C owl:unionOf (:A [C owl:intersectionOf (:B [C owl:oneOf (:a) ]) ]) ] ]",
        "[R [ owl:inverseOf :p ] ; owl:allValuesFrom [R :q ; owl:hasValue :a ] ]",
        "[C owl:unionOf ([R :p ; owl:maxCardinality 2 ] [R :q ; owl:hasSelf true ]) ]",
        "[R :p ; owl:qualifiedCardinality 2 ; owl:onClass :A ]",
        "[R :u ; owl:hasValue 'say \"1\"'@en ]",
        "[R :u ; owl:someValuesFrom [D owl:unionOf ([D owl:oneOf (1 2.5) ] [D owl:datatypeComplementOf
            [D owl:onDatatype xsd:integer ; owl:withRestrictions ([ xsd:maxExclusive -3 ]) ] ]) ] ]",
    ] {
        let text = format!("{labels} . :C owl:equivalentClass {expression}");
        declared(&text, |ontology| {
            let printed = ontology.axioms().find_map(|axiom| {
                Some(axiom.manchester().strip_prefix(":C EquivalentTo ")?.to_owned())
            });
            let printed = printed.unwrap();
            let class = ontology.parse_class("query", &printed).unwrap();
            for answer in [
                ontology.is_subclass(class.clone(), name("C")),
                ontology.is_subclass(name("C"), class),
            ] {
                assert_eq!(answer.unwrap().verdict, Entailment::Entailed, "{printed}");
            }
        });
    }
}

#[test]
fn the_command_prints_one_iri_on_each_line() {
    let run = owlfull(&["classify", "--subclasses-of", ":owns some :Animal"], PETS);
    let expected = "http://example.org/Owner\nhttp://purl.obolibrary.org/obo/X_01\n";
    assert_eq!((run.status, run.stdout.as_str()), (0, expected));
    let run = owlfull(&["classify", "--superclasses-of", ":Animal"], PETS);
    assert_eq!((run.status, run.stdout.as_str()), (0, ""));
    let run = owlfull(&["classify", "--instances-of", ":Pet", "--json"], PETS);
    let report: Value = serde_json::from_str(&run.stdout).unwrap();
    assert_eq!(report["names"], json!(["http://example.org/tom"]));

    let run = owlfull(&["classify", "--instances-of", ":Pets"], PETS);
    let expected = "error: --instances-of:1:1: the ontology has no class `:Pets`\n";
    assert_eq!((run.status, run.stderr.as_str()), (2, expected));
    let both = ["classify", "--instances-of", ":Pet", "--with-input"];
    assert_eq!(owlfull(&both, PETS).status, 2);
}

#[test]
fn a_query_says_when_its_answer_means_little() {
    let ask = |text: &str| {
        let arguments = ["classify", "--instances-of", ":A"];
        owlfull(&arguments, &format!("{DECLARED} {text}"))
    };
    let run = ask(":a a owl:Nothing");
    assert_eq!(
        (run.status, &*run.stdout, &*run.stderr),
        (1, "", "inconsistent\n")
    );
    let run = ask(":A rdfs:subClassOf owl:Nothing");
    assert!(run.stderr.contains("the expression is unsatisfiable"));
    let run = ask(":p a owl:TransitiveProperty, owl:FunctionalProperty");
    assert!(run.stderr.contains("answers may be missing"));
}
