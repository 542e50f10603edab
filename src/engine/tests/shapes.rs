//! The shapes of input that have a quick way of their own, each against the plain way.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{agrees_with_naive, dataset, random, seeds};
use crate::engine::{Closure, Settings};
use crate::graph::Tables;
use crate::{Reasoner, Rules, Ruleset};

fn rules(text: &str) -> Rules {
    Rules::parse("shapes", format!("{}{text}", random::PREFIX)).unwrap()
}

fn joined(count: usize, each: impl FnMut(usize) -> String) -> String {
    (0..count).map(each).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_list_has_the_clashes_of_its_pairs() {
    // Facts arrive over several rounds, and members repeat or merge.
    let growth = "rule up { ?c :below ?d . ?x a ?c } => { ?x a ?d }
        rule on { ?p :below ?q . ?x ?p ?y } => { ?x ?q ?y }";
    let ends = [["?x a ?a", "?x a ?b"], ["?x ?a ?y", "?x ?b ?y"]];
    let mut clashes = 0;
    for seed in seeds(60) {
        let random = &mut Rng::with_seed(seed);
        let members = joined(random.usize(..7), |_| format!(":m{}", random.u8(..8)));
        let facts = joined(14, |_| {
            let [m, n, x, y] = [8, 8, 3, 2].map(|count| random.u8(..count));
            match random.u8(..13) {
                0..=3 => format!(":x{x} a :m{m} ."),
                4..=7 => format!(":x{x} :m{m} :y{y} ."),
                8..=11 => format!(":m{m} :below :m{n} ."),
                _ => format!(":m{m} owl:sameAs :m{n} ."),
            }
        });
        let data = dataset(&format!(":z :apart ({members}) . {facts}"));
        for [first, second] in ends {
            // The second order is not recognised, and is specialised into pairs.
            let counts = [[first, second], [second, first]].map(|[first, second]| {
                let body = format!("?z :apart ?list . ?a, ?b in ?list . {first} . {second}");
                let equality = super::equality_rules();
                let text = format!("{growth}\n{equality}\nrule apart {{ {body} }} => false");
                let reasoner = Reasoner::new(data.clone()).ruleset(Ruleset::None);
                let mut reasoner = reasoner.rules(rules(&text));
                reasoner.materialize().unwrap().report().clash_count
            });
            assert_eq!(counts[0], counts[1], "{members}\n{facts}");
            clashes += counts[0];
        }
    }
    assert!(clashes > 0);
}

#[test]
fn a_clash_counts_once_though_its_list_has_come_to_branch() {
    let data = dataset(
        "[] a owl:AllDisjointClasses ; owl:members :k . :x a :A, :B .
         :k rdf:first :A ; rdf:rest (:B) ; :p :C .
         :p rdfs:subPropertyOf :q . :q owl:inverseOf :r . :r owl:inverseOf rdf:first .",
    );
    let mut reasoner = Reasoner::new(data).ruleset(Ruleset::Rl);
    assert_eq!(reasoner.materialize().unwrap().report().clash_count, 1);
}

#[test]
fn a_long_disjoint_list_is_one_query() {
    let members = joined(300, |n| format!(":C{n}"));
    let facts = joined(300, |n| format!(":x{n} a :C{n} ."));
    let mut data = dataset(&format!(
        "[] a owl:AllDisjointClasses ; owl:members ({members}) . {facts} :x7 a :C299 ."
    ));
    let program = Ruleset::Rl.parsed().program(&mut data.dictionary).unwrap();
    let input = Tables::of([&data.triples().collect::<Vec<_>>()[..]]);
    let closure = Closure::compute(program, &data.dictionary, &input, Settings::default());
    let closure = closure.unwrap();
    assert_eq!(closure.clashes(0, &data.dictionary).count, 1);
    assert!(closure.evaluator.compiled.unwrap().data.next_number() < 300);
}

#[test]
fn bounds_by_bisection_agree_with_bounds_one_by_one() {
    let values = r#"-1 0 1.5 2 "4"^^xsd:byte 7 1e0 -0e0 0e0 "NaN"^^xsd:double "INF"^^xsd:double
        "1"^^xsd:float "3"^^xsd:float "1/3"^^owl:rational "a" true "x"^^xsd:int
        "2020-01-01T00:00:00"^^xsd:dateTime "2020-01-01T10:00:00"^^xsd:dateTime
        "2020-01-03T00:00:00"^^xsd:dateTime "2020-01-01T05:00:00Z"^^xsd:dateTime
        "2020-01-01T06:00:00+01:00"^^xsd:dateTime "2020-01-02T01:00:00Z"^^xsd:dateTime"#;
    let values = values.split_whitespace().collect::<Vec<_>>().join(", ");
    let mut matches = 0;
    for facet in [
        "minInclusive",
        "maxInclusive",
        "minExclusive",
        "maxExclusive",
    ] {
        for limit in values.split(", ") {
            let graph = format!(":x :has {values} . :rows :limit {limit} .");
            let test = format!("facet(?v, xsd:{facet}, {limit})");
            // The last tries each value.
            let text = format!(
                "rule sets {{ literal(?v) . {test} }} => {{ :sets :found ?v }}
                rule rows {{ ?item :limit ?l . literal(?v) . facet(?v, xsd:{facet}, ?l) }}
                    => {{ ?item :found ?v }}
                rule join {{ ?x :has ?v . {test} }} => {{ :join :found ?v }}"
            );
            let reasoner = Reasoner::new(dataset(&graph)).ruleset(Ruleset::None);
            let mut reasoner = reasoner.rules(rules(&text));
            let closure = reasoner.materialize().unwrap().inferred_only(true);
            let [sets, rows, join] = ["/sets>", "/rows>", "/join>"].map(|name| {
                let own = closure
                    .triples()
                    .filter(|it| it.subject.to_string().ends_with(name));
                own.map(|it| it.object.to_string()).collect::<BTreeSet<_>>()
            });
            assert_eq!([&sets, &rows], [&join; 2], "{test}");
            matches += sets.len();
        }
    }
    assert!(matches > 0);
}

#[test]
fn a_cascade_of_merges_agrees_with_the_naive_evaluator() {
    let steps = joined(12, |n| {
        let next = n + 1;
        format!(":a{n} :before :a{next} ; :tag :t . :b{n} :before :b{next} .")
    });
    let graph = format!(":before a owl:FunctionalProperty . :a0 owl:sameAs :b0 . {steps}");
    let differ = [rules("rule r { ?x :tag ?t . ?x != ?x } => { ?x a :Twice }")];
    assert!(agrees_with_naive(&graph, Ruleset::Rl, &differ, usize::MAX));
}

#[test]
fn hubs_of_different_values_agree_with_the_naive_evaluator() {
    let in_order = [rules(
        "rule listed { ?z :members ?list . ?y in ?list } => { ?y :in ?list }
        rule three {
            ?x :has ?a, ?b, ?c . ?a :in ?list . ?b :in ?list . ?c :in ?list .
            ?a, ?b in ?list . ?b, ?c in ?list
        } => { ?x a :Big }",
    )];
    for seed in seeds(30) {
        let random = &mut Rng::with_seed(seed);
        let lists = joined(2, |_| {
            let members = joined(5, |_| format!(":y{}", random.u8(..9)));
            format!("[] :members ({members}) .")
        });
        let values = joined(14, |_| {
            format!(":x{} :has :y{} .", random.u8(..3), random.u8(..9))
        });
        assert!(agrees_with_naive(
            &(values + &lists),
            Ruleset::None,
            &in_order,
            usize::MAX
        ));
    }
}
