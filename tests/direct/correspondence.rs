//! Balancing, `correspond`, and the tableau's part in RDF-Based questions.

use owlfull::Entailment::{Entailed, NotDerived, NotEntailed};
use owlfull::oxrdf::Graph;
use owlfull::oxrdf::graph::CanonicalizationAlgorithm;
use owlfull::{Comparison, Correspondence, Dataset, Edit, Imbalance, Reasoner};

use crate::support::{DECLARED, run, turtle};

fn compare(premise: &str, conclusion: &str) -> Comparison {
    Reasoner::new(turtle(&format!("{DECLARED} {premise}")))
        .correspond(&turtle(conclusion), false)
        .unwrap()
}

fn canonical(dataset: &Dataset) -> Graph {
    let mut graph: Graph = dataset.quads().map(owlfull::oxrdf::Triple::from).collect();
    graph.canonicalize(CanonicalizationAlgorithm::Unstable);
    graph
}

#[test]
fn the_example_of_the_specification() {
    let [premise, conclusion] = ["premise", "conclusion"].map(|name| {
        format!(
            "{}/examples/correspondence/{name}.ttl",
            env!("CARGO_MANIFEST_DIR")
        )
    });
    let (run, folder) = run(
        &[
            "correspond",
            &premise,
            &conclusion,
            "--emit",
            "out",
            "--explain",
        ],
        &[],
    );
    let answers = "holds\ndirect:              entailed\nrdf-based, as given: not-derived\nrdf-based, balanced: entailed\n";
    assert!(
        run.status == 0 && run.stdout.starts_with(answers),
        "{}{}",
        run.stdout,
        run.stderr
    );
    for part in [
        "\nannotation, removed",
        "\ndeclaration, added",
        "\nheader, removed",
        "\nexpression, added",
        "\n  SubClassOf(ex:c1 ex:c2)",
        "\nrdf-based, balanced:\n",
    ] {
        assert!(run.stdout.contains(part), "{part} is not in {}", run.stdout);
    }
    let shared = ":c1 a owl:Class . :c2 a owl:Class . :c3 a owl:Class . _:x a owl:Class ; owl:unionOf (:c2 :c3) .";
    for (name, own) in [
        (
            "premise",
            ":o1 a owl:Ontology . :c1 rdfs:subClassOf :c2 . _:x owl:equivalentClass _:x",
        ),
        ("conclusion", "[] a owl:Ontology . :c1 rdfs:subClassOf _:x"),
    ] {
        let emitted = Dataset::load(folder.path().join(format!("out/{name}.ttl"))).unwrap();
        assert_eq!(
            canonical(&emitted),
            canonical(&turtle(&format!("{shared} {own}")))
        );
    }
}

#[test]
fn each_kind_of_expression_is_supplied_once() {
    for (premise, conclusion) in [
        (
            ":u rdfs:range xsd:int",
            ":u rdfs:range [D owl:datatypeComplementOf xsd:string]",
        ),
        (
            ":p a owl:SymmetricProperty",
            ":p rdfs:subPropertyOf [ owl:inverseOf :p ]",
        ),
        (
            ":p a owl:TransitiveProperty",
            ":p owl:propertyChainAxiom (:p :p)",
        ),
        (
            ":p owl:propertyDisjointWith :q",
            "[] a owl:AllDisjointProperties ; owl:members (:p :q)",
        ),
        (
            ":A owl:disjointWith :B",
            "[] a owl:AllDisjointClasses ; owl:members (:B :A)",
        ),
        (
            ":a owl:differentFrom :b",
            "[] a owl:AllDifferent ; owl:distinctMembers (:a :b)",
        ),
        (":A owl:equivalentClass :B", ":A owl:intersectionOf (:B)"),
        (
            ":a a :A",
            "_:n a owl:Class ; owl:complementOf :A . :a a [C owl:complementOf _:n], [C owl:unionOf (_:n :A)]",
        ),
    ] {
        let first = compare(premise, conclusion);
        assert_eq!(first.verdict, Correspondence::Holds, "{conclusion}");
        assert!(
            first
                .changes
                .iter()
                .any(|change| (change.reason, change.edit)
                    == (Imbalance::Expression, Edit::AddedToPremise))
        );
        let (premise, conclusion) = first.pair.unwrap();
        assert_eq!(
            Reasoner::new(premise)
                .correspond(&conclusion, false)
                .unwrap()
                .changes,
            []
        );
    }
}

#[test]
fn the_converse_fails() {
    let comparison = compare(":A owl:sameAs :B", ":A owl:equivalentClass :B");
    assert!(comparison.verdict == Correspondence::Vacuous && comparison.is_rdf_based_only());
    assert_eq!(comparison.direct.unwrap().verdict, NotEntailed);
    let comparison = compare("", ":A owl:equivalentClass :B");
    assert!(comparison.verdict == Correspondence::Vacuous && !comparison.is_rdf_based_only());
}

#[test]
fn a_pair_outside_the_theorem_is_not_applicable() {
    for (premise, conclusion, reason) in [
        (
            ":p a owl:TransitiveProperty",
            ":p a owl:FunctionalProperty",
            "conclusion: simple roles",
        ),
        (":a :p 'text'", ":a a :A", "premise: typing"),
        (
            ":A owl:hasKey (:p)",
            ":A owl:hasKey (:p)",
            "conclusion: HasKey",
        ),
    ] {
        let files = [
            ("premise.ttl", &format!("{DECLARED} {premise}")[..]),
            ("conclusion.ttl", conclusion),
        ];
        let (run, _) = run(&["correspond", "premise.ttl", "conclusion.ttl"], &files);
        assert!(
            run.status == 1
                && run
                    .stdout
                    .starts_with(&format!("not-applicable\n  {reason}")),
            "{}",
            run.stdout
        );
    }
}

#[test]
fn emit_spares_the_inputs() {
    let (run, _) = run(
        &["correspond", "premise.ttl", "other.ttl", "--emit", "."],
        &[("premise.ttl", ":a a :A"), ("other.ttl", "")],
    );
    assert!(
        run.status == 2 && run.stderr.contains("would replace"),
        "{}",
        run.stderr
    );
}

/// There are not 260 bytes. The tableau counts the values of several properties together, and the
/// prover does not.
const CROWD: &str =
    ":A rdfs:subClassOf [R :u ; owl:minCardinality 130], [R :v ; owl:minCardinality 130] .
    :u rdfs:range xsd:byte ; owl:propertyDisjointWith :v . :v rdfs:range xsd:byte .";

/// The verdict, and whether it came from the tableau.
fn ask(premise: &str, command: &str) -> (String, bool) {
    let mut arguments: Vec<&str> = command.split('|').collect();
    arguments.extend(["in.ttl", "--timeout", "20"]);
    let (run, _) = run(
        &arguments,
        &[("in.ttl", &format!("{DECLARED} {CROWD} {premise}"))],
    );
    (
        run.stdout.lines().next().unwrap().into(),
        run.stdout.contains("correspondence theorem"),
    )
}

#[test]
fn the_tableau_answers_where_the_theorem_allows() {
    let entailed = (Entailed.to_string(), true);
    assert_eq!(
        ask(":a a :A", "check|--deep"),
        ("inconsistent".into(), true)
    );
    assert_eq!(
        ask(
            ":A rdfs:label 'A'",
            "entails|--that|:A rdfs:subClassOf :B ; rdfs:label 'A' ; a rdfs:Class"
        ),
        entailed
    );
    let complement = "entails|--that|:A rdfs:subClassOf [ a owl:Class ; owl:complementOf :A ]";
    assert_eq!(ask("", &format!("{complement}|--comprehension")), entailed);
    for (premise, command) in [
        ("", complement),
        ("", "entails|--that|:A rdfs:subClassOf :B|--no-tableau"),
        ("", "entails|--that|:A rdfs:subClassOf :B ; rdfs:label 'A'"),
        ("", "entails|--that|:A rdfs:subClassOf :New"),
        (
            ":C owl:hasKey (:q) . :D a owl:Class ; rdfs:subClassOf :C",
            "entails|--that|:A rdfs:subClassOf :B . :D owl:hasKey (:q)",
        ),
        (":a :undeclared 1", "entails|--that|:A rdfs:subClassOf :B"),
    ] {
        let (verdict, by_tableau) = ask(premise, command);
        assert!(
            !by_tableau && [NotDerived.to_string(), "unknown".into()].contains(&verdict),
            "{command}: {verdict}"
        );
    }
}

#[test]
fn a_triple_that_the_axioms_leave_out_is_not_proved_with_them() {
    let from_five = "[ a rdfs:Datatype ; owl:onDatatype xsd:integer ; owl:withRestrictions ([ xsd:minInclusive 5 ]) ]";
    let named = from_five.replace("[ xsd:minInclusive 5 ]", ":f");
    let variable = "<http://www.w3.org/2003/11/swrl#Variable>";
    for (premise, conclusion) in [
        (
            format!(":u rdfs:range {from_five}"),
            format!(":u rdfs:range {named} . :f xsd:minInclusive 5"),
        ),
        (
            ":A rdfs:seeAlso <http://www.w3.org/2003/11/swrl#Imp>".into(),
            format!(":zebra a {variable}"),
        ),
        (
            ":x a :C".into(),
            ":x a [ a owl:Restriction, owl:Class ; owl:unionOf (:C :B) ]".into(),
        ),
        (
            ":x a :C".into(),
            ":x a _:c . _:c a owl:Class ; owl:unionOf _:c ; rdf:first :C ; rdf:rest (:B)".into(),
        ),
    ] {
        let command = format!("entails|--comprehension|--that|{conclusion}");
        let arguments: Vec<&str> = command.split('|').chain(["in.ttl"]).collect();
        let (run, _) = run(&arguments, &[("in.ttl", &format!("{DECLARED} {premise}"))]);
        assert!(
            run.stdout.starts_with("not-derived"),
            "{conclusion}: {}",
            run.stdout
        );
    }
}

#[test]
fn a_universe_of_one_thing_entails_anything() {
    let premise = format!("{DECLARED} owl:Thing rdfs:subClassOf [C owl:oneOf (:a) ]");
    let conclusion = ":a a [ a owl:Restriction ; owl:onProperty :q ; owl:someValuesFrom :A ]";
    let (run, _) = run(
        &["entails", "in.ttl", "--that", conclusion, "--timeout", "60"],
        &[("in.ttl", &premise)],
    );
    assert!(run.stdout.starts_with("entailed"), "{}", run.stdout);
}
