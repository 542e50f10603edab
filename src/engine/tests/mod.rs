//! The engine against the naive evaluator, and against itself on other numbers of threads.

mod naive;
pub(crate) mod random;
mod shapes;
pub(crate) mod stratified;

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use fastrand::Rng;

use super::{Bounds, Closure, Explainer, Reason, Settings};
use crate::graph::{Dictionary, Tables, TermId, Triple};
use crate::limits::Deadline;
use crate::rules::Fact;
use crate::{Dataset, Limit, Reasoner, Rules, Ruleset, Syntax};

const HELPERS: &str = "@helper one(?a) . @helper two(?a, ?b) . @helper three(?a, ?b, ?c) .\n";

pub(crate) fn dataset(turtle: &str) -> Dataset {
    Dataset::parse(random::PREFIX, Syntax::Turtle)
        .unwrap()
        .parse_snippet("graph", turtle)
        .unwrap()
}

/// The seeds below `count`, or as many times more as `OWLFULL_EFFORT` says.
pub(crate) fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("OWLFULL_EFFORT").map_or(1, |times| times.parse().unwrap())
}

/// Every triple under every name; `None` if that is too many for the naive evaluator.
fn expanded(closure: &Closure, most: usize) -> Option<BTreeSet<Triple>> {
    let mut triples = BTreeSet::new();
    let flow = closure
        .facts()
        .each(Fact::graph([TermId::NONE; 3]), &mut |triple| {
            let [subjects, predicates, objects] = triple.map(|term| closure.equality().names(term));
            for s in subjects {
                triples.extend(
                    predicates
                        .clone()
                        .flat_map(|p| objects.clone().map(move |o| [s, p, o])),
                );
            }
            if triples.len() > most {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
    flow.is_continue().then_some(triples)
}

/// Returns whether the two could be compared.
fn agrees_with_naive(turtle: &str, ruleset: Ruleset, rules: &[Rules], most: usize) -> bool {
    let mut data = dataset(turtle);
    let mut program = ruleset.parsed().program(&mut data.dictionary).unwrap();
    program.add_texts(rules, &mut data.dictionary).unwrap();
    let (input, dictionary): (Vec<Triple>, _) = (data.triples().collect(), &data.dictionary);
    // A graph that redefines the vocabulary can entail nearly every triple over its terms.
    let bounds = Bounds {
        facts: (most as u64).saturating_add(50_000),
        ..Bounds::default()
    };
    let settings = Settings {
        history: true,
        bounds,
        ..Settings::default()
    };
    let closure = match Closure::compute(
        program.clone(),
        dictionary,
        &Tables::of([&input[..]]),
        settings,
    ) {
        Err(Limit::Triples { .. }) => return false,
        other => other.unwrap(),
    };
    let Some(ours) = expanded(&closure, most) else {
        return false;
    };
    let context = format!("{turtle}\n{rules:?}");
    // Without a history, merges take another way.
    let tables = Tables::of([&input[..]]);
    let plain = Closure::compute(program.clone(), dictionary, &tables, Settings::default());
    if closure.findings.equated_literals.is_empty() {
        let found = expanded(&plain.unwrap(), usize::MAX);
        assert_eq!(found.as_ref(), Some(&ours), "{context}");
    }
    assert_proofs_are_well_founded(&closure, dictionary, &ours, &input, &context);
    let forgetful = Closure {
        history: None,
        ..closure.clone()
    };
    // What mentions the graph's own names comes last, and is the least likely to be axiomatic.
    let some = ours.iter().rev().step_by(17).take(4).copied().collect();
    assert_proofs_are_well_founded(&forgetful, dictionary, &some, &input, &context);
    // The naive evaluator merges two different values, where the engine stops at the clash.
    if !closure.findings.equated_literals.is_empty() {
        return false;
    }
    // With no history to keep, terms are merged many at a time.
    let settings = Settings {
        history: false,
        ..settings
    };
    let tables = Tables::of([&input[..]]);
    let quick = Closure::compute(program.clone(), dictionary, &tables, settings).unwrap();
    assert!(expanded(&quick, most).as_ref() == Some(&ours), "{context}");
    let (theirs, clashing) = naive::closure(&program, dictionary, &input);
    let missing = theirs
        .iter()
        .filter(|&&triple| !closure.contains(Fact::graph(triple)));
    let show = |triple: &Triple| triple.map(|term| dictionary.spelling(term)).join(" ");
    assert_eq!(
        missing.take(5).map(show).collect::<Vec<_>>(),
        [""; 0],
        "missing, from\n{context}"
    );
    assert_eq!(
        ours.difference(&theirs)
            .take(5)
            .map(show)
            .collect::<Vec<_>>(),
        [""; 0],
        "extra, from\n{context}"
    );
    let ours: BTreeSet<usize> = closure
        .findings
        .clash_rows
        .iter()
        .map(|row| row.0)
        .collect();
    assert_eq!(
        ours,
        clashing
            .into_iter()
            .filter(|rule| closure
                .evaluator
                .active_rules()
                .any(|(active, _)| active == *rule))
            .collect(),
        "clashes of\n{context}"
    );
    true
}

fn assert_proofs_are_well_founded(
    closure: &Closure,
    terms: &Dictionary,
    all: &BTreeSet<Triple>,
    input: &[Triple],
    context: &str,
) {
    let tables = Tables::of([input]);
    let mut explainer = Explainer::new(closure, vec![&tables], terms, Deadline::default());
    let clashes = closure.clashes(20, terms).first;
    assert!(
        clashes.iter().all(|clash| !clash.premises.is_empty()),
        "{context}"
    );
    let premises = clashes.into_iter().flat_map(|clash| clash.premises);
    for fact in all
        .iter()
        .step_by(1 + all.len() / 150)
        .copied()
        .map(Fact::graph)
        .chain(premises)
    {
        let step = explainer
            .prove(fact)
            .ok()
            .map(|step| explainer.steps()[step].fact);
        assert_eq!(
            step,
            Some(fact),
            "no proof of {:?} from\n{context}",
            fact.triple.map(|term| terms.spelling(term))
        );
    }
    let steps = explainer.steps();
    assert!(
        steps
            .iter()
            .all(|step| step.reason != Reason::Input || input.contains(&step.fact.triple)),
        "{context}"
    );
    let mut founded = vec![false; steps.len()];
    while let Some(at) =
        (0..steps.len()).rfind(|&at| !founded[at] && steps[at].premises.iter().all(|&p| founded[p]))
    {
        founded[at] = true;
    }
    assert!(
        !founded.contains(&false),
        "a circular proof from\n{context}"
    );
}

fn assert_mostly_compared(compared: impl Iterator<Item = bool>) {
    let compared: Vec<bool> = compared.collect();
    assert!(2 * compared.iter().filter(|&&done| done).count() > compared.len());
}

#[test]
fn built_in_rules_agree_with_the_naive_evaluator() {
    for (ruleset, count, most) in [
        (Ruleset::Rl, 250, 1200),
        (Ruleset::Rdfs, 30, 1500),
        (Ruleset::Full, 12, 4000),
    ] {
        let graph = |seed| random::graph(&mut Rng::with_seed(seed));
        // Without dt-eq the naive evaluator does not match by value.
        let graph = |seed| {
            if ruleset == Ruleset::Rdfs {
                graph(seed).replace(" 01 ", " 3 ")
            } else {
                graph(seed)
            }
        };
        assert_mostly_compared(
            seeds(count).map(|seed| agrees_with_naive(&graph(seed), ruleset, &[], most)),
        );
    }
}

fn equality_rules() -> String {
    let rules = Ruleset::Rl.rules();
    rules
        .iter()
        .filter(|rule| rule.0.starts_with("eq-"))
        .map(|rule| rule.1)
        .collect::<Vec<_>>()
        .join("\n")
}

#[test]
fn each_side_of_a_test_may_take_any_of_its_names() {
    let graph = ":a owl:sameAs :b ; :p :o . :c :p :o . :n owl:sameAs 1 .";
    let cases = [
        ("?x :p :o . ?x != ?x", &["a", "b"][..]),
        ("?x :p :o . :a != :a", &["a", "b", "c"]),
        ("?x :p :o . :c != :c", &[]),
        ("?x :p :o . :a = :b", &["a", "b", "c"]),
        ("?x :p :o . ?x = :b", &["a", "b"]),
        ("?x :p :o . :n < 2", &["a", "b", "c"]),
    ];
    for (body, expected) in cases {
        let text = format!(
            "{}rule r {{ {body} }} => {{ ?x a :Found }}\n{}",
            random::PREFIX,
            equality_rules()
        );
        let rules = Rules::parse("tests", text).unwrap();
        assert!(agrees_with_naive(
            graph,
            Ruleset::None,
            std::slice::from_ref(&rules),
            usize::MAX
        ));
        let mut reasoner = Reasoner::new(dataset(graph))
            .ruleset(Ruleset::None)
            .rules(rules);
        let triples = reasoner
            .materialize()
            .unwrap()
            .triples()
            .map(|triple| triple.to_string());
        let found: BTreeSet<String> = triples
            .filter(|triple| triple.ends_with("/Found>"))
            .collect();
        let subjects: Vec<&str> = found
            .iter()
            .map(|triple| &triple["<http://example.org/".len()..][..1])
            .collect();
        assert_eq!(subjects, expected, "{body}");
    }
}

#[test]
fn random_rules_agree_with_the_naive_evaluator() {
    let equality = equality_rules();
    assert_mostly_compared(seeds(800).map(|seed| {
        let random = &mut Rng::with_seed(seed);
        let graph = random::graph(random).replace(" 01 ", " 3 ");
        let parse = |text: &str| {
            Rules::parse("random", format!("{}{HELPERS}{text}\n", random::PREFIX)).ok()
        };
        let mut rules: Vec<Rules> = std::iter::repeat_with(|| parse(&random::rule(random)))
            .flatten()
            .take(6)
            .collect();
        rules.extend((seed % 2 == 0).then(|| parse(&equality).unwrap()));
        agrees_with_naive(&graph, Ruleset::None, &rules, 400)
    }));
}

#[test]
fn transitive_relations_that_grow_over_many_rounds_agree_with_the_naive_evaluator() {
    let rules = "rule closed { ?x :p ?y . ?y :p ?z } => { ?x :p ?z }
        rule tick { ?t a :Now ; :next ?u } => { ?u a :Now }
        rule edge { ?t a :Now . ?e :at ?t ; :from ?x ; :to ?y } => { ?x :p ?y }";
    let rules = [Rules::parse("growing", format!("{}{rules}", random::PREFIX)).unwrap()];
    for seed in seeds(150) {
        let random = &mut Rng::with_seed(seed);
        let nodes = random.u8(3..20);
        let edge = |_| {
            format!(
                "[] :at :t{} ; :from :n{} ; :to :n{} .\n",
                random.u8(..4),
                random.u8(..nodes),
                random.u8(..nodes)
            )
        };
        let edges: String = (0..nodes + nodes / 3).map(edge).collect();
        let graph = format!("{edges} :t0 a :Now ; :next :t1 . :t1 :next :t2 . :t2 :next :t3 .");
        assert!(agrees_with_naive(&graph, Ruleset::None, &rules, usize::MAX));
    }
}

#[test]
fn chains_and_mutual_pairs_agree_with_the_naive_evaluator() {
    for seed in seeds(150) {
        let random = &mut Rng::with_seed(seed);
        let mut rules = String::from(random::PREFIX);
        rules += "rule mutual { ?x :p ?y . ?y :p ?x } => { ?x :both ?y . ?x a :Mutual }\n";
        for _ in 0..2 {
            let length = random.usize(2..5);
            let link = |at: usize| {
                let predicate = random.choice([":p", ":q", ":r"]).unwrap();
                let (from, to) = if random.bool() {
                    (at, at + 1)
                } else {
                    (at + 1, at)
                };
                format!("?v{from} {predicate} ?v{to}")
            };
            let mut body: Vec<String> = (0..length).map(link).collect();
            random.shuffle(&mut body);
            // Now and then it is no chain, as the head wants a term from the middle.
            let end = if random.u8(..5) == 0 { 1 } else { length };
            let head = random.choice([":p", ":q", "a"]).unwrap();
            let body = body.join(" . ");
            rules += &format!("rule chain {{ {body} }} => {{ ?v0 {head} ?v{end} }}\n");
        }
        let edge = |_| {
            let predicate = random.choice([":p", ":q", ":r"]).unwrap();
            format!(
                ":n{} {predicate} :n{} .\n",
                random.u8(..10),
                random.u8(..10)
            )
        };
        let graph: String = (0..20).map(edge).collect();
        let rules = [Rules::parse("chains", rules).unwrap()];
        assert!(agrees_with_naive(&graph, Ruleset::None, &rules, usize::MAX));
    }
}

#[test]
fn large_groups_and_long_lists_agree_with_the_naive_evaluator() {
    let many =
        |each: &dyn Fn(u32) -> String, count| (0..count).map(each).collect::<Vec<_>>().join(" ");
    let graphs = [
        format!(
            ":p a owl:FunctionalProperty . {}",
            many(&|n| format!(":x{} :p :y{n} .", n % 2), 14)
        ),
        format!(
            ":C owl:hasKey (:p :q) . {}",
            many(&|n| format!(":x{n} a :C ; :p :k ; :q :k{} .", n % 2), 14)
        ),
        format!(
            ":C owl:intersectionOf ({}) . {}",
            many(&|n| format!(":A{n}"), 60),
            many(&|n| format!(":x a :A{n} ."), 60)
        ),
        format!(
            ":r owl:propertyChainAxiom ({}) . :x :p :y . :y :p :z . :z :p :x .",
            many(&|_| ":p".into(), 70)
        ),
    ];
    graphs
        .iter()
        .for_each(|graph| assert!(agrees_with_naive(graph, Ruleset::Rl, &[], usize::MAX)));
}

#[test]
fn the_result_is_the_same_on_any_number_of_threads() {
    let random = &mut Rng::with_seed(1);
    let mut turtle = String::from(
        ":id a owl:InverseFunctionalProperty . :age a owl:FunctionalProperty . :in a owl:TransitiveProperty .
         :near owl:propertyChainAxiom (:knows :in) ; rdfs:domain :A . :knows owl:inverseOf :knownBy .
         :R owl:onProperty :knows ; owl:someValuesFrom :B ; owl:disjointWith :C .",
    );
    for n in 1..40_000 {
        turtle += &format!(
            ":x{n} :knows :x{} ; :id :i{} .\n",
            random.u32(..40_000),
            random.u32(..400_000)
        );
        if n % 20 == 0 {
            turtle += &format!(
                ":x{n} a :{} ; :age {} ; :in :x{} .\n",
                random.uppercase(),
                n % 7,
                n / 40 * 20
            );
        }
    }
    let data = dataset(&turtle);
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| {
            let (mut reasoner, mut bytes) = (Reasoner::new(data.clone()), Vec::new());
            let closure = reasoner.materialize().unwrap();
            let written = closure.write(crate::Output::writer(&mut bytes)).unwrap();
            assert!(written.derived > 40_000 && closure.report().clash_count > 0);
            (bytes, format!("{:?}", closure.report()))
        })
    };
    let alone = on(1);
    assert!(alone == on(2) && alone == on(8));
}

#[test]
fn a_closure_without_a_history_is_explained_from_slices() {
    let noise: String = (0..300)
        .map(|n| format!(":n{n} :part :n{} ; a :B . ", n / 2))
        .collect();
    let graph = format!(
        "{noise} :part a owl:TransitiveProperty ; rdfs:domain :A . :C owl:intersectionOf (:A :B) .
        :mother a owl:FunctionalProperty . :mum rdfs:subPropertyOf :mother .
        :kid :mother :m1 ; :mum :m2 . :m2 owl:sameAs :m3 . :m1 :age 040 . :m3 :part :n299 .
        :Forty owl:onProperty :age ; owl:hasValue 40 ."
    );
    let goals = ":n299 :part :n0 ; a :C . :m1 owl:sameAs :m3 ; :part :n1 . :m3 a :Forty .";
    for ruleset in [Ruleset::Rl, Ruleset::Full] {
        let mut data = dataset(&graph);
        let program = ruleset.parsed().program(&mut data.dictionary).unwrap();
        let goals = dataset(goals).triples_in(&mut data.dictionary).unwrap();
        let tables = Tables::of([&data.triples().collect::<Vec<_>>()[..]]);
        let closure =
            Closure::compute(program, &data.dictionary, &tables, Settings::default()).unwrap();
        for goal in goals.into_iter().map(Fact::graph) {
            let mut explainer = Explainer::new(
                &closure,
                vec![&tables],
                &data.dictionary,
                Deadline::default(),
            );
            let step = explainer.prove(goal).unwrap();
            assert_eq!(explainer.steps()[step].fact, goal);
            assert!(!explainer.has_replayed_all(), "{goal:?} under {ruleset}");
        }
    }
}
