//! The Direct Semantics on deep expressions, long chains of definitions and tall hierarchies.

use owlfull::dl::{Decision, Ontology, Profile, Restriction};
use owlfull::oxrdf::NamedNode;
use owlfull::{Consistency, Entailment, Error, Limit, Reasoner};

use super::on_small_stacks;
use crate::turtle;

/// How deeply expressions and datatype definitions may nest.
const MAX_DEPTH: usize = 200;
/// Far more levels than a small stack could hold a frame for.
const VERY_DEEP: usize = 10_000;

const DECLARED: &str = "[] a owl:Ontology . :A a owl:Class . :B a owl:Class .
    :p a owl:ObjectProperty . :t a owl:ObjectProperty, owl:TransitiveProperty .
    :u a owl:DatatypeProperty .";

/// Each way for a class expression to contain the next.
const CLASS_LEVELS: [&str; 6] = [
    "a owl:Class ; owl:complementOf NEXT",
    "a owl:Class ; owl:intersectionOf (:A NEXT)",
    "a owl:Class ; owl:unionOf (:A NEXT)",
    "a owl:Restriction ; owl:onProperty :p ; owl:someValuesFrom NEXT",
    "a owl:Restriction ; owl:onProperty :p ; owl:allValuesFrom NEXT",
    "a owl:Restriction ; owl:onProperty :p ; owl:minQualifiedCardinality 1 ; owl:onClass NEXT",
];

/// Counting on a transitive property is restated with two constructors.
const RESTATED_LEVEL: &str =
    "a owl:Restriction ; owl:onProperty :t ; owl:maxQualifiedCardinality 0 ; owl:onClass NEXT";

const RANGE_LEVELS: [&str; 3] = [
    "a rdfs:Datatype ; owl:datatypeComplementOf NEXT",
    "a rdfs:Datatype ; owl:intersectionOf (xsd:decimal NEXT)",
    "a rdfs:Datatype ; owl:unionOf (xsd:byte NEXT)",
];

/// Describes `depth` nodes, from `{prefix}0` on, each by `level` with the next one for `NEXT`.
fn nest(prefix: &str, level: &str, depth: usize, innermost: &str) -> String {
    let describe = |n: usize| {
        let next = if n + 1 < depth {
            format!("{prefix}{}", n + 1)
        } else {
            innermost.to_owned()
        };
        format!("{prefix}{n} {} .\n", level.replace("NEXT", &next))
    };
    (0..depth).map(describe).collect()
}

fn name(local: &str) -> NamedNode {
    NamedNode::new(format!("http://example.org/{local}")).unwrap()
}

/// Reads the text, asks, and drops the ontology, all on a small stack.
fn with_ontology<T: Send>(text: &str, ask: impl FnOnce(Ontology<'_>) -> T + Send) -> T {
    let reasoner = Reasoner::new(turtle(&format!("{DECLARED} {text}")));
    // Only the stack is on trial, however slow the machine is.
    let reasoner = reasoner.timeout(std::time::Duration::from_secs(3600));
    on_small_stacks(move || ask(reasoner.direct().unwrap()))
}

fn verdict(ontology: &Ontology<'_>, conclusion: &str) -> Entailment {
    ontology.entails(&turtle(conclusion)).unwrap().verdict
}

fn is_past_capacity(ontology: &Ontology<'_>) -> bool {
    let departures = ontology.departures();
    departures
        .iter()
        .any(|departure| departure.restriction == Restriction::Capacity)
}

/// The most brackets that one axiom prints with.
fn most_brackets(ontology: &Ontology<'_>) -> usize {
    let brackets = ontology
        .axioms()
        .map(|axiom| axiom.to_string().matches('(').count());
    brackets.max().unwrap()
}

#[test]
fn the_deepest_class_expressions_are_printed_profiled_proved_and_justified() {
    for level in CLASS_LEVELS.into_iter().chain([RESTATED_LEVEL]) {
        let deep = nest("_:c", level, MAX_DEPTH, ":B");
        let premise = format!("{deep} :Sub a owl:Class ; rdfs:subClassOf _:c0 . :x a :Sub .");
        with_ontology(&premise, |ontology| {
            assert!(!is_past_capacity(&ontology), "{level}");
            assert!(most_brackets(&ontology) > MAX_DEPTH, "{level}");
            for profile in Profile::ALL {
                let is_in = ontology.is_in(profile) == Decision::Yes;
                assert_eq!(is_in, ontology.violations(profile).is_empty(), "{level}");
            }
            let conclusion = turtle(&format!("{deep} :x a _:c0 ."));
            let answer = ontology.explain(true).entails(&conclusion).unwrap();
            assert_eq!(answer.verdict, Entailment::Entailed, "{level}");
            assert_eq!(answer.justifications[0].axioms.len(), 2, "{level}");
        });
    }
}

#[test]
fn the_deepest_definitions_are_absorbed_and_classified() {
    for level in CLASS_LEVELS {
        let deep = nest("_:c", level, MAX_DEPTH, ":B");
        let premise = format!("{deep} :C owl:equivalentClass _:c0 . :D owl:equivalentClass _:c0 .");
        with_ontology(&premise, |ontology| {
            let taxonomy = ontology.classify().unwrap().unwrap();
            assert!(
                taxonomy.equivalents(&name("C")).contains(&name("D")),
                "{level}"
            );
        });
    }
}

#[test]
fn the_deepest_repaired_expressions_are_copied_compared_and_dropped() {
    // A second definition of each node makes a third constructor at each level.
    let level = format!("{RESTATED_LEVEL} ; owl:hasValue :x");
    let deep = nest("_:c", &level, MAX_DEPTH, ":B");
    with_ontology(&format!("{deep} :A rdfs:subClassOf _:c0 ."), |ontology| {
        assert!(most_brackets(&ontology) > 3 * MAX_DEPTH);
        assert_eq!(
            ontology.check().unwrap().verdict,
            Consistency::NoContradiction
        );
    });
}

#[test]
fn the_deepest_data_ranges_are_evaluated() {
    for level in RANGE_LEVELS {
        let deep = nest("_:r", level, MAX_DEPTH, "xsd:integer");
        with_ontology(&format!("{deep} :u rdfs:range _:r0 ."), |ontology| {
            assert!(most_brackets(&ontology) > MAX_DEPTH, "{level}");
            assert_eq!(ontology.is_in(Profile::Dl), Decision::Yes, "{level}");
            let is_in_rl = ontology.is_in(Profile::Rl) == Decision::Yes;
            assert_eq!(is_in_rl, level.contains("intersectionOf"), "{level}");
            let conclusion = ":u rdfs:range xsd:integer .";
            assert_eq!(
                verdict(&ontology, conclusion),
                Entailment::Entailed,
                "{level}"
            );
        });
    }
}

#[test]
fn expressions_past_the_limit_are_set_aside() {
    let cases = [
        (CLASS_LEVELS[1], ":B", ":A rdfs:subClassOf _:e0 ."),
        (CLASS_LEVELS[3], ":B", ":A rdfs:subClassOf _:e0 ."),
        (RANGE_LEVELS[0], "xsd:integer", ":u rdfs:range _:e0 ."),
        ("owl:inverseOf NEXT", ":p", "_:e0 rdfs:domain :A ."),
    ];
    for (level, innermost, axiom) in cases {
        for depth in [MAX_DEPTH + 1, VERY_DEEP] {
            let premise = nest("_:e", level, depth, innermost) + axiom;
            with_ontology(&premise, |ontology| {
                assert!(is_past_capacity(&ontology), "{level}");
                let verdict = ontology.check().unwrap().verdict;
                assert_eq!(verdict, Consistency::NoContradiction, "{level}");
            });
        }
    }
}

#[test]
fn chains_of_datatype_definitions_are_unfolded_or_set_aside() {
    let level = "a rdfs:Datatype ; owl:equivalentClass NEXT";
    for (depth, expected) in [
        (MAX_DEPTH, Entailment::Entailed),
        (VERY_DEEP, Entailment::NotDerived),
    ] {
        // The range is itself as deep as it may be, above the definitions.
        let premise = nest(":d", level, depth, "xsd:integer")
            + &nest("_:r", RANGE_LEVELS[0], MAX_DEPTH - 2, ":d0");
        with_ontology(&format!("{premise} :u rdfs:range _:r0 ."), |ontology| {
            assert_eq!(is_past_capacity(&ontology), depth > MAX_DEPTH);
            assert_eq!(verdict(&ontology, ":u rdfs:range xsd:integer ."), expected);
        });
    }
}

#[test]
fn chains_of_class_definitions_are_unfolded() {
    for level in [CLASS_LEVELS[3], CLASS_LEVELS[4]] {
        let level = format!("owl:equivalentClass [ {level} ]");
        let premise =
            nest(":C", &level, 5 * MAX_DEPTH, ":B") + ":x a :C0 . :C0 rdfs:subClassOf :A .";
        with_ontology(&premise, |ontology| {
            assert_eq!(ontology.check().unwrap().verdict, Consistency::Consistent);
        });
    }
}

#[test]
fn chains_of_subproperties_are_followed() {
    let level = "a owl:ObjectProperty ; rdfs:subPropertyOf NEXT";
    with_ontology(
        &(nest(":q", level, 1_000, ":p") + ":x :q0 :y ."),
        |ontology| {
            assert_eq!(verdict(&ontology, ":x :p :y ."), Entailment::Entailed);
        },
    );
}

#[test]
fn nested_property_chains_are_followed_or_reported() {
    let level = "a owl:ObjectProperty ; owl:propertyChainAxiom (NEXT :p)";
    let premise = nest(":q", level, 600, ":p") + ":q0 rdfs:range :A . :x :p :y .";
    with_ontology(&premise, |ontology| {
        let verdict = ontology.check().unwrap().verdict;
        let limit = Limit::Size("property chains are nested more than 500 deep".into());
        assert_eq!(verdict, Consistency::Unknown(limit.clone()));
        assert!(matches!(ontology.classify(), Err(Error::Limit(found)) if found == limit));
    });
    let premise = nest(":q", level, 100, ":p") + ":q0 rdfs:range :A . :x :p :x .";
    with_ontology(&premise, |ontology| {
        assert_eq!(verdict(&ontology, ":x a :A ."), Entailment::Entailed);
    });
}

#[test]
fn annotations_on_annotations_are_read() {
    let level = "a owl:Annotation ; rdfs:comment \"c\" ; owl:annotatedSource NEXT ;
        owl:annotatedProperty rdfs:comment ; owl:annotatedTarget \"c\"";
    let premise = nest("_:a", level, VERY_DEEP, ":A") + ":A rdfs:comment \"c\" .";
    with_ontology(&premise, |ontology| {
        assert_eq!(ontology.is_in(Profile::Dl), Decision::Yes);
    });
}

#[test]
fn patterns_are_compiled_or_left_opaque() {
    for (depth, expected) in [
        (50, Consistency::Inconsistent),
        (51, Consistency::NoContradiction),
        (VERY_DEEP, Consistency::NoContradiction),
    ] {
        let groups = format!("{}c{}", "(a|b".repeat(depth), ")*".repeat(depth));
        let classes = format!("{}[b]{}", "[a-c-".repeat(depth - 1), "]".repeat(depth - 1));
        for pattern in [groups, classes] {
            let premise = format!(
                ":x :u \"z\" . :u rdfs:range [ a rdfs:Datatype ; owl:onDatatype xsd:string ;
                    owl:withRestrictions ([ xsd:pattern \"{pattern}\" ]) ] ."
            );
            let verdict = with_ontology(&premise, |ontology| ontology.check().unwrap().verdict);
            assert_eq!(verdict, expected, "{depth}");
        }
    }
}

#[test]
fn long_lists_are_read_and_reasoned_with() {
    let members: String = (0..VERY_DEEP).map(|n| format!(":m{n} ")).collect();
    let premise = format!(
        "[] a owl:AllDifferent ; owl:members ({members}) .
        :A rdfs:subClassOf [ a owl:Class ; owl:intersectionOf ({members}) ] ."
    );
    with_ontology(&premise, |ontology| {
        assert_eq!(
            verdict(&ontology, ":A rdfs:subClassOf :m7 ."),
            Entailment::Entailed
        );
    });
}

#[test]
fn a_tall_hierarchy_is_classified_and_printed() {
    let height = 1_000;
    let premise = nest(":C", "a owl:Class ; rdfs:subClassOf NEXT", height, ":A") + ":x a :C0 .";
    with_ontology(&premise, |ontology| {
        let taxonomy = ontology.classify().unwrap().unwrap();
        assert_eq!(taxonomy.superclasses(&name("C0")).len(), height);
        assert!(taxonomy.direct_links().unwrap().quads().count() > height);
        let individual = format!("{}- :x\n", "  ".repeat(height + 2));
        assert!(taxonomy.to_string().contains(&individual));
    });
}

#[test]
fn a_long_query_with_a_deep_leaf_is_rolled_up() {
    let leaf = nest("_:c", RESTATED_LEVEL, MAX_DEPTH, ":B");
    for length in [MAX_DEPTH, 2 * MAX_DEPTH] {
        let path = nest("_:v", "a :A ; :p NEXT", length, "_:leaf");
        let query = format!("{path} {leaf} _:leaf a _:c0 .");
        let verdict = with_ontology("", |ontology| verdict(&ontology, &query));
        assert_eq!(verdict, Entailment::NotEntailed);
    }
}
