//! SHACL rules: their targets, expressions, conditions and order, and their mistakes.

use owlfull::oxrdf::{NamedNode, Triple};
use owlfull::{Dataset, Reasoner, Rules, Ruleset, Syntax};

use crate::construct::short;
use crate::support::{Folder, Run, materialize, with_prefixes};

const PREFIX: &str = "@prefix sh: <http://www.w3.org/ns/shacl#> .\n";
/// The inside of a rule that marks its focus nodes.
const MARK: &str = "sh:subject sh:this ; sh:predicate :is ; sh:object :marked";

fn run(turtle: &str) -> Run {
    materialize(
        &format!("{PREFIX}{turtle}"),
        "--shacl --ruleset none --inferred-only",
    )
}

fn derived(turtle: &str) -> String {
    short(&run(turtle))
}

fn marked(turtle: &str) -> String {
    derived(turtle).replace(" :is :marked", "")
}

#[test]
fn every_kind_of_target() {
    let data = ":a a :A ; :p :b . :c a :C . :C rdfs:subClassOf :B . :B rdfs:subClassOf :A .
        :Linked a sh:SPARQLTargetType ; sh:parameter [ sh:path :by ] ;
            sh:select 'SELECT ?this { ?this $by ?other }' .";
    for (shape, expected) in [
        (":S sh:targetNode :b, :nowhere", ":b, :nowhere"),
        (":S sh:targetClass :A", ":a, :c"),
        (":S sh:targetClass :B ; sh:targetObjectsOf :p", ":b, :c"),
        (":S sh:targetSubjectsOf :p", ":a"),
        (":B a sh:NodeShape, rdfs:Class", ":c"),
        (
            ":Meta rdfs:subClassOf owl:Class . :A a sh:NodeShape, :Meta",
            ":a, :c",
        ),
        (":B a owl:Class", ":c"),
        (":A a sh:NodeShape", ""),
        (
            ":S sh:target [ sh:select 'SELECT ?this { ?x :p ?this }' ] ; sh:targetNode :c",
            ":b, :c",
        ),
        (":S sh:target [ a :Linked ; :by :p ]", ":a"),
        (":S sh:targetNode :a ; sh:deactivated true", ""),
        (":S sh:targetNode :a ; sh:deactivated 'true'", ""),
    ] {
        // The second is not of the form that is kept in a table.
        for rule in [MARK, "sh:construct 'CONSTRUCT { $this :is :marked } {}'"] {
            let turtle = format!("{data} {shape} ; sh:rule [ {rule} ] .");
            assert_eq!(marked(&turtle), expected, "{shape} {rule}");
        }
    }
    let deactivated = format!(":S sh:targetNode :a ; sh:rule [ {MARK} ; sh:deactivated true ] .");
    assert_eq!(marked(&deactivated), "");
}

#[test]
fn every_kind_of_node_expression() {
    let data = ":a :p :b, :c ; :q :c, :d . :b :p :e ; a :B . :f :p :a .";
    for (expression, expected) in [
        ("sh:this", ":a"),
        ("7", "7"),
        ("[ sh:path :p ]", ":b, :c"),
        ("[ sh:path ( :p :p ) ]", ":e"),
        ("[ sh:path [ sh:inversePath :p ] ]", ":f"),
        ("[ sh:path [ sh:alternativePath ( :p :q ) ] ]", ":b, :c, :d"),
        ("[ sh:path [ sh:zeroOrMorePath :p ] ]", ":a, :b, :c, :e"),
        ("[ sh:path [ sh:oneOrMorePath :p ] ]", ":b, :c, :e"),
        ("[ sh:path [ sh:zeroOrOnePath :q ] ]", ":a, :c, :d"),
        ("[ sh:path :p ; sh:nodes :b ]", ":e"),
        ("[ sh:union ( :z [ sh:path :q ] ) ]", ":c, :d, :z"),
        (
            "[ sh:intersection ( [ sh:path :p ] [ sh:path :q ] ) ]",
            ":c",
        ),
        (
            "[ sh:filterShape [ sh:class :B ] ; sh:nodes [ sh:path :p ] ]",
            ":b",
        ),
        (
            "[ sh:filterShape [ sh:not [ sh:class :B ] ] ; sh:nodes [ sh:path :p ] ]",
            ":c",
        ),
    ] {
        let rule = format!("sh:subject sh:this ; sh:predicate :has ; sh:object {expression}");
        let turtle = format!("{data} :S sh:targetNode :a ; sh:rule [ {rule} ] .");
        assert_eq!(
            derived(&turtle).replace(":a :has ", ""),
            expected,
            "{expression}"
        );
    }
}

#[test]
fn every_core_constraint_as_a_condition() {
    let data = ":a a :Sub ; :p :b, :c ; :q :b, :c ; :n 1, 2 ; :m 3 ; :t 'ab'@en, 'abc'@de-CH .
        :b a :B ; :p :b ; :q :c ; :n 3 ; :m 3 ; :t 'x'@en, 'y'@en ; :d '2020-02-30'^^xsd:date .
        :c :n 'three' ; :d '2020-02-03'^^xsd:date . :Sub rdfs:subClassOf :A .";
    let b = "sh:qualifiedValueShape [ sh:class :B ]";
    let any = "sh:qualifiedValueShape [ sh:nodeKind sh:IRI ]";
    let disjoint = "sh:qualifiedValueShapesDisjoint true";
    for (condition, expected) in [
        ("", ":a, :b, :c"),
        ("sh:class :A", ":a"),
        ("sh:class :A ; sh:deactivated true", ":a, :b, :c"),
        ("sh:hasValue :b", ":b"),
        ("sh:in ( :a :c )", ":a, :c"),
        ("sh:not [ sh:class :A ]", ":b, :c"),
        ("sh:or ( [ sh:class :A ] [ sh:class :B ] )", ":a, :b"),
        ("sh:and ( [ sh:in ( :a :b ) ] [ sh:in ( :b :c ) ] )", ":b"),
        (
            "sh:xone ( [ sh:in ( :a :b ) ] [ sh:in ( :b :c ) ] )",
            ":a, :c",
        ),
        (
            "sh:closed true ; sh:property [ sh:path :n ] ; sh:ignoredProperties ( :d :is )",
            ":c",
        ),
        (
            "sh:sparql [ sh:select 'SELECT $this { $this :p $this }' ]",
            ":a, :c",
        ),
        ("sh:path :p ; sh:class :B", ":b, :c"),
        ("sh:path :p ; sh:node [ sh:class :B ]", ":b, :c"),
        (
            "sh:path :p ; sh:property [ sh:path :m ; sh:minCount 1 ]",
            ":b, :c",
        ),
        ("sh:path :p ; sh:hasValue :c", ":a"),
        ("sh:path :p ; sh:minCount 1", ":a, :b"),
        ("sh:path :p ; sh:minCount 2", ":a"),
        ("sh:path :p ; sh:maxCount 0", ":c"),
        (
            "sh:path [ sh:alternativePath ( :p :q ) ] ; sh:maxCount 2 ; sh:minCount 2",
            ":a, :b",
        ),
        ("sh:path :p ; sh:nodeKind sh:BlankNodeOrLiteral", ":c"),
        ("sh:path :n ; sh:datatype xsd:integer", ":a, :b"),
        ("sh:path :n ; sh:datatype xsd:string", ":c"),
        ("sh:path :d ; sh:datatype xsd:date", ":a, :c"),
        ("sh:path :n ; sh:minInclusive 1 ; sh:maxExclusive 3", ":a"),
        ("sh:path :n ; sh:minExclusive 1 ; sh:maxInclusive 3", ":b"),
        ("sh:path :t ; sh:minLength 2", ":a, :c"),
        ("sh:path :t ; sh:maxLength 2", ":b, :c"),
        ("sh:path :t ; sh:pattern '^A' ; sh:flags 'i'", ":a, :c"),
        ("sh:path :t ; sh:languageIn ( 'en' 'fr' )", ":b, :c"),
        ("sh:path :t ; sh:languageIn ( 'en' 'de' )", ":a, :b, :c"),
        ("sh:path :t ; sh:uniqueLang true", ":a, :c"),
        ("sh:path :p ; sh:equals :q", ":a, :c"),
        ("sh:path :p ; sh:disjoint :q", ":b, :c"),
        ("sh:path :n ; sh:lessThan :m", ":a, :c"),
        ("sh:path :m ; sh:lessThanOrEquals :n", ":b, :c"),
        (&format!("sh:path :q ; {b} ; sh:qualifiedMinCount 1"), ":a"),
        (
            &format!("sh:path :p ; {any} ; sh:qualifiedMaxCount 1"),
            ":b, :c",
        ),
        (
            &format!(
                "sh:property [ sh:path :p ; {any} ; {disjoint} ; sh:qualifiedMinCount 1 ], [ sh:path :p ; {b} ]"
            ),
            ":a",
        ),
    ] {
        let rule = format!("[ {MARK} ; sh:condition [ {condition} ] ]");
        let turtle = format!("{data} :S sh:targetNode :a, :b, :c ; sh:rule {rule} .");
        assert_eq!(marked(&turtle), expected, "{condition}");
    }
}

#[test]
fn a_condition_may_be_a_list_of_shapes_or_one_that_is_only_declared() {
    let data = ":a a :A, :B . :b a :A . :c a :B . :Any a sh:NodeShape .";
    for (condition, expected) in [
        ("( [ sh:class :A ] [ sh:class :B ] )", ":a"),
        (":Any", ":a, :b, :c"),
    ] {
        let rule = format!("[ {MARK} ; sh:condition {condition} ]");
        let turtle = format!("{data} :S sh:targetNode :a, :b, :c ; sh:rule {rule} .");
        assert_eq!(marked(&turtle), expected, "{condition}");
    }
}

#[test]
fn a_closed_shape_overlooks_what_owl_says_of_everything() {
    let condition = "sh:closed true ; sh:ignoredProperties ( :p )";
    let turtle = format!(
        "{PREFIX} :a :p 1 . :b :p 1 ; :q 2 . :S sh:targetSubjectsOf :p ; sh:rule [ {MARK} ; sh:condition [ {condition} ] ] ."
    );
    let mut lines = materialize(&turtle, "--shacl --inferred-only").lines();
    lines.retain(|line| line.ends_with(":is :marked"));
    assert_eq!(lines, [":a :is :marked"]);
}

#[test]
fn the_order_of_rules_and_shapes_decides_what_a_negation_sees() {
    let default =
        "sh:construct 'CONSTRUCT { $this :size 0 } { FILTER NOT EXISTS { $this :size ?any } }'";
    let tabled = "sh:subject sh:this ; sh:predicate :size ; sh:object 5";
    for given in [tabled, "sh:construct 'CONSTRUCT { $this :size 5 } {}'"] {
        for (order, expected) in [("-1.5", ":a :size 0, :a :size 5"), ("10", ":a :size 5")] {
            let rules = format!(
                ":S sh:targetNode :a ; sh:rule [ {default} ; sh:order {order} ], [ {given} ; sh:order 2 ] ."
            );
            assert_eq!(derived(&rules), expected, "{rules}");
            let shapes = format!(
                ":S sh:targetNode :a ; sh:order {order} ; sh:rule [ {default} ] .
                 :T sh:targetNode :a ; sh:rule [ {given} ; sh:order 20 ] ."
            );
            assert_eq!(derived(&shapes), expected, "{shapes}");
        }
    }
}

#[test]
fn a_query_has_its_prefixes_and_sees_this_throughout() {
    let turtle = ":a :p :b, :c . :b :p :c .
        :one owl:imports :two . :two owl:imports :one ;
            sh:declare [ sh:prefix 'my' ; sh:namespace 'http://example.org/'^^xsd:anyURI ] .
        :S sh:targetNode :a, :c ; sh:rule [ sh:prefixes :one ; sh:construct '''
            CONSTRUCT { $this my:links ?n ; my:by $currentShape } WHERE {
                { FILTER(BOUND($this)) }
                { SELECT (COUNT(*) AS ?n) { $this my:p ?y } }
            }''' ] .";
    assert_eq!(
        derived(turtle),
        ":a :by :S, :a :links 2, :c :by :S, :c :links 0"
    );
}

#[test]
fn a_default_value_may_be_a_new_blank_node() {
    let lines = run(
        ":a a :A . :b a :A ; :p 1 . :S sh:targetClass :A ; sh:rule [ sh:construct
        'CONSTRUCT { $this :p [] } { FILTER NOT EXISTS { $this :p ?any } }' ] .",
    )
    .lines();
    assert!(
        matches!(&lines[..], [line] if line.starts_with(":a :p _:")),
        "{lines:?}"
    );
}

#[test]
fn a_proof_shows_the_shape_and_no_absence_for_a_positive_condition() {
    let turtle = format!(
        "{PREFIX} :a a :A ; :p 1 . :Marker sh:targetClass :A ; sh:rule [ {MARK} ] .
         :Checker sh:targetSubjectsOf :is ; sh:rule [
            sh:condition [ sh:class :A ; sh:property [ sh:path :p ; sh:minCount 1 ; sh:hasValue 1 ] ] ;
            sh:subject sh:this ; sh:predicate :is ; sh:object :checked ] ."
    );
    let folder = Folder::with(&[("in.ttl", &turtle)]);
    let proof = folder.run("explain in.ttl --shacl --that :a\t:is\t:checked,:marked");
    for part in [
        ":Checker",
        "tripleRule(:Marker, :is, :marked)",
        "focus(:Marker, :a)",
    ] {
        assert!(
            proof.stdout.contains(part),
            "{}{}",
            proof.stdout,
            proof.stderr
        );
    }
    assert!(!proof.stdout.contains("absent"), "{}", proof.stdout);
}

#[test]
fn an_update_may_change_the_data_the_classes_or_the_rules() {
    let turtle =
        format!("{PREFIX} :a a :S . :S a sh:NodeShape ; sh:targetClass :A ; sh:rule [ {MARK} ] .");
    let parse = |text: &str| Dataset::parse(&with_prefixes(text), Syntax::Turtle).unwrap();
    let mut reasoner = Reasoner::new(parse(&turtle))
        .ruleset(Ruleset::None)
        .rules(Rules::shacl());
    reasoner.materialize().unwrap();
    let iri = |name: &str| NamedNode::new(format!("http://example.org/{name}")).unwrap();
    let is_a =
        |node, class: NamedNode| Triple::new(iri(node), owlfull::oxrdf::vocab::rdf::TYPE, class);
    let target_node = NamedNode::new("http://www.w3.org/ns/shacl#targetNode").unwrap();
    for (triple, node) in [
        (is_a("b", iri("A")), "b"),
        (is_a("S", owlfull::oxrdf::vocab::rdfs::CLASS.into()), "a"),
        (Triple::new(iri("S"), target_node, iri("c")), "c"),
    ] {
        let mark = [Triple::new(iri(node), iri("is"), iri("marked"))];
        assert_eq!(reasoner.insert([&triple]).unwrap().added, mark);
        assert_eq!(reasoner.remove([&triple]).unwrap().removed, mark);
    }
}

#[test]
fn rules_are_counted_in_a_warning_unless_they_are_applied() {
    let turtle = format!("{PREFIX} :S sh:targetNode :a ; sh:rule [ {MARK} ], [ {MARK} ] .");
    assert!(materialize(&turtle, "").stderr.contains("2 SHACL rule(s)"));
    assert!(!materialize(&turtle, "--shacl").stderr.contains("SHACL"));
}

#[test]
fn the_values_of_a_property_shape_are_inferred() {
    let data = ":a a :A ; :p :b . :b :p :c .";
    let values = "sh:path :q ; sh:values [ sh:path ( :p :p ) ]";
    for (shapes, expected) in [
        (format!(":A a rdfs:Class ; {values}"), ":a :q :c"),
        (
            ":S sh:deactivated true ; sh:property [ sh:path ( :p :q ) ; sh:values 1 ]".into(),
            "",
        ),
        (
            format!(":S sh:targetClass :A ; sh:property [ {values} ]"),
            ":a :q :c",
        ),
        (
            format!(":A a rdfs:Class ; sh:property [ {values}, 1 ]"),
            ":a :q 1, :a :q :c",
        ),
        (format!(":P sh:targetSubjectsOf :p ; {values}"), ":a :q :c"),
        (
            format!(":S sh:targetClass :A ; sh:property [ {values} ; sh:deactivated true ]"),
            "",
        ),
        (
            format!(":S sh:targetClass :A ; sh:property [ {values} ] ; sh:deactivated true"),
            "",
        ),
    ] {
        assert_eq!(derived(&format!("{data} {shapes} .")), expected, "{shapes}");
    }
}

#[test]
fn a_rule_that_could_never_fire_is_counted_and_refused() {
    for (shapes, cause) in [
        (
            format!(":R a sh:TripleRule ; {MARK}"),
            "it is the rule of no shape",
        ),
        (":R sh:path :q ; sh:values 1".into(), "no target"),
        (
            ":S sh:property :R . :R sh:path ( :p :q ) ; sh:values 1".into(),
            "an IRI",
        ),
        (
            ":S sh:path :p ; sh:property :R . :R sh:path :q ; sh:values 1".into(),
            "of a property shape",
        ),
        (
            ":S sh:property :R . :R sh:path :q ; sh:values [ sh:count 1 ]".into(),
            "sh:count is not supported",
        ),
    ] {
        let turtle = format!("{shapes} .");
        let refused = run(&turtle);
        assert_eq!((refused.code, &*refused.stdout), (2, ""), "{shapes}");
        for part in [":R", "in.ttl", cause] {
            assert!(
                refused.stderr.contains(part),
                "no {part} in {}",
                refused.stderr
            );
        }
        let unasked = materialize(&format!("{PREFIX}{turtle}"), "--ruleset none");
        assert!(
            unasked.stderr.contains("1 SHACL rule"),
            "{}",
            unasked.stderr
        );
    }
    assert_eq!(
        derived(&format!(
            ":R a sh:TripleRule ; {MARK} ; sh:deactivated true ."
        )),
        ""
    );
}

#[test]
fn a_mistake_names_the_rule_and_its_file() {
    let object = "sh:subject sh:this ; sh:predicate :p ; sh:object";
    let doubling: String = (0..40)
        .map(|level| format!(":L{level} sh:and ( :L{0} :L{0} ) . ", level + 1))
        .collect();
    let chain: String = (0..5000)
        .map(|it| format!(":C{it} sh:not :C{} . ", it + 1))
        .collect();
    for (rule, cause) in [
        (
            "sh:subject sh:this ; sh:predicate :p".into(),
            "has no sh:object",
        ),
        (
            format!("{MARK} ; sh:condition :Typo"),
            ":Typo is not a shape",
        ),
        (
            format!("{MARK} ; sh:condition ( [] :Typo )"),
            ":Typo is not a shape",
        ),
        (
            format!("{object} [ sh:filterShape :Typo ]"),
            ":Typo is not a shape",
        ),
        (
            format!("{MARK} ; sh:conditon [ sh:class :A ]"),
            "sh:conditon is not supported",
        ),
        (format!("{object} 1, 2"), "has several sh:object"),
        (
            "a sh:JSRule".into(),
            "neither a triple rule nor a SPARQL rule",
        ),
        (
            format!("{object} [ :sum ( 1 2 ) ]"),
            "a function is not supported",
        ),
        (
            format!("{object} [ sh:count sh:this ]"),
            "sh:count is not supported",
        ),
        (format!("{object} [ sh:path 5 ]"), "is not a path"),
        (
            format!("{object} [ sh:path _:p ] . _:p sh:inversePath _:p"),
            "is a part of itself",
        ),
        (format!("{object} [ sh:union :a ]"), "is not a list"),
        (format!("{MARK} ; sh:order 'first'"), "value of sh:order"),
        (
            format!("{MARK} ; sh:condition :T . :T sh:node :T"),
            ":T is a part of itself",
        ),
        (
            format!("{MARK} ; sh:condition [ sh:minCount -1 ]"),
            "value of sh:minCount",
        ),
        (
            format!("{MARK} ; sh:condition [ sh:pattern '(' ]"),
            "value of sh:pattern",
        ),
        (
            format!("{MARK} ; sh:condition [ sh:mincount 1 ]"),
            "sh:mincount, which is not supported",
        ),
        (
            format!(
                "{MARK} ; sh:condition [ :even true ] . :Even sh:validator [] ; sh:parameter [ sh:path :even ]"
            ),
            "uses :Even",
        ),
        (
            format!("{MARK} ; sh:condition :L0 . {doubling} :a :b :c"),
            "needs more than",
        ),
        (
            format!("{MARK} ; sh:condition :C0 . {chain} :a :b :c"),
            "levels of nesting",
        ),
        (
            format!("{MARK} . :S sh:target [ a :Unknown ]"),
            "a target with no query",
        ),
        (
            "sh:construct '''CONSTRUCT { $this :p 1 }\n{ $this no:q 1 }'''".into(),
            "line 2, column 9",
        ),
        (
            "sh:construct 'CONSTRUCT { $this :p ?y } {}'".into(),
            "`?y` is in the template",
        ),
        ("sh:construct ''".into(), "its query is empty"),
    ] {
        let refused = run(&format!(":S sh:targetNode :a ; sh:rule :R . :R {rule} ."));
        assert_eq!(
            (refused.code, &*refused.stdout),
            (2, ""),
            "{cause}: {}",
            refused.stderr
        );
        for part in [cause, "rule `:R`", "in.ttl"] {
            assert!(refused.stderr.contains(part), "{part}: {}", refused.stderr);
        }
    }
}
