//! Random inserts and removes against a fresh run.

use std::collections::BTreeSet;

use fastrand::Rng;
use oxigraph::sparql::QueryResults;
use oxrdf::Triple;

use super::{Recomputations, lines, listing, reloaded, triples};
use crate::engine::tests::{dataset, random, seeds};
use crate::{Reasoner, Rules, Ruleset, SameAs};

/// Moves triples of the pool in and out, and returns how many removals were done in place.
fn follows_a_fresh_run(
    base: &str,
    pool: &str,
    options: &dyn Fn(Reasoner) -> Reasoner,
    random: &mut Rng,
) -> usize {
    let pool = triples(pool);
    let recomputations = Recomputations::default();
    let mut live = recomputations.watch(options(Reasoner::new(dataset(base))));
    // An update writes into the runs that no snapshot holds, and copies the others.
    let takes_snapshots = pool.len().is_multiple_of(2);
    let mut snapshots = Vec::new();
    let mut asserted: BTreeSet<String> = live
        .dataset()
        .quads()
        .map(|quad| quad.to_string())
        .collect();
    let (mut mirror, mut in_place) = (listing(&mut live, false), 0);
    for step in 0..10 {
        let mut some = |most| {
            (0..most)
                .map(|_| &pool[random.usize(..pool.len())])
                .collect::<Vec<_>>()
        };
        let (remove, insert) = (
            some(step % 3),
            some([pool.len(), 0, 1, 2][step.min(1 + step % 3)]),
        );
        if takes_snapshots && step % 4 < 2 {
            snapshots.push((live.snapshot().unwrap(), listing(&mut live, true)));
        }
        recomputations.take();
        let changes = live
            .update(remove.iter().copied(), insert.iter().copied())
            .unwrap();
        let had = remove
            .iter()
            .filter(|triple| asserted.remove(&triple.to_string()))
            .count();
        in_place += usize::from(had > 0 && !recomputations.take());
        asserted.extend(insert.iter().map(ToString::to_string));

        let context = format!("{base}\nnow {asserted:#?} after - {remove:?} + {insert:?}");
        assert_eq!(
            live.dataset()
                .quads()
                .map(|quad| quad.to_string())
                .collect::<BTreeSet<_>>(),
            asserted
        );
        let mut fresh = options(Reasoner::new(reloaded(live.dataset())));
        let [ours, theirs] =
            [&mut live, &mut fresh].map(|reasoner| reasoner.materialize().unwrap().report());
        assert_eq!(ours.clash_count > 0, theirs.clash_count > 0, "{context}");
        // Which of two clashing values a term is merged with depends on the order in which they
        // come.
        let is_large = theirs
            .equality_classes
            .first()
            .is_some_and(|class| class.size > 7);
        if is_large
            || theirs.unmerged_literals > 0
            || theirs.clashes.iter().any(|clash| clash.rule == "dt-diff")
        {
            break;
        }
        let differences: Vec<_> = listing(&mut live, true)
            .symmetric_difference(&listing(&mut fresh, true))
            .cloned()
            .collect();
        assert_eq!(differences, [""; 0], "{context}");
        assert!(
            changes
                .removed
                .iter()
                .all(|triple| mirror.remove(&triple.to_string())),
            "{changes:?}\n{context}"
        );
        assert!(
            changes
                .added
                .iter()
                .all(|triple| mirror.insert(triple.to_string())),
            "{changes:?}\n{context}"
        );
        assert_eq!(
            mirror
                .symmetric_difference(&listing(&mut fresh, false))
                .collect::<Vec<_>>(),
            [""; 0],
            "{context}"
        );
    }
    for (snapshot, then) in snapshots {
        assert_eq!(
            lines(snapshot.closure().inferred_only(true).tautologies(true)),
            then
        );
    }
    in_place
}

#[test]
fn changes_to_schema_and_equality_equal_a_fresh_run() {
    let in_place = seeds(60).map(|seed| {
        let random = &mut Rng::with_seed(seed);
        let ruleset = [Ruleset::Full, Ruleset::Rdfs]
            .get(seed as usize % 10)
            .copied()
            .unwrap_or(Ruleset::Rl);
        let same_as = if seed % 7 == 6 {
            SameAs::Off
        } else {
            SameAs::Expand
        };
        follows_a_fresh_run(
            "",
            &random::graph(random),
            &|reasoner| reasoner.ruleset(ruleset).same_as(same_as),
            random,
        )
    });
    assert!(in_place.sum::<usize>() > 60);
}

#[test]
fn changes_to_data_are_made_in_place_and_equal_a_fresh_run() {
    let schema = ":p a owl:TransitiveProperty ; owl:inverseOf :q ; rdfs:domain :A . :r a owl:SymmetricProperty .
        :p owl:propertyChainAxiom (:r :s) . :B owl:equivalentClass [ owl:onProperty :q ; owl:someValuesFrom :B ] .
        :C owl:intersectionOf (:A :B) ; owl:disjointWith :D . :x0 owl:sameAs :alias .";
    let rules = Rules::parse(
        "own",
        format!(
            "{} rule big {{ ?x :size ?n . ?n > 2 }} => {{ ?x a :B }}",
            random::PREFIX
        ),
    )
    .unwrap();
    let in_place = seeds(30).map(|seed| {
        let random = &mut Rng::with_seed(seed);
        let triple = |_| match (random.u8(..6), random.usize(..6), random.u8(..6)) {
            (x, 0, y) => format!(":x{x} a :{} . ", char::from(b'A' + y % 4)),
            (x, 1, y) => format!(":x{x} :size {} . ", y + 2),
            (x, p, y) => format!(":x{x} :{} :x{y} . ", ["p", "q", "r", "s"][p - 2]),
        };
        let pool: String = (0..12).map(triple).collect();
        let ruleset = if seed % 5 == 0 {
            Ruleset::Full
        } else {
            Ruleset::Rl
        };
        follows_a_fresh_run(
            schema,
            &pool,
            &|reasoner| reasoner.ruleset(ruleset).rules(rules.clone()),
            random,
        )
    });
    assert!(in_place.sum::<usize>() > 100);
}

#[test]
fn an_axiom_that_one_removal_relied_on_can_go_in_the_next() {
    let data = ":A rdfs:subClassOf :B . :B rdfs:subClassOf :C . :p rdfs:domain :A . :q rdfs:subPropertyOf :p .
        :r rdfs:subPropertyOf :q . :x :r :y ; :p :y, :z ; a :B . :D owl:oneOf (:x) . :y a :D .";
    let options = |reasoner: Reasoner| reasoner.ruleset(Ruleset::Full);
    assert!(
        seeds(8)
            .map(|seed| follows_a_fresh_run("", data, &options, &mut Rng::with_seed(seed)))
            .sum::<usize>()
            > 0
    );
}

#[test]
fn changes_to_declarations_equal_a_fresh_run() {
    let pool = ":D a rdfs:Datatype ; owl:equivalentClass xsd:int . :E a rdfs:Datatype ; rdfs:subClassOf xsd:int .
        :A a owl:Class ; owl:oneOf (:x) ; owl:sameAs :B . :x a owl:NamedIndividual . :C rdfs:subClassOf :A, owl:Class .
        :n a owl:AnnotationProperty ; rdfs:range xsd:anyURI ; rdfs:domain :F . :x :n :y . :q rdfs:range xsd:anyURI .
        :x :q :y . :p a owl:ObjectProperty, owl:TransitiveProperty ; rdfs:range :A . :d a owl:DatatypeProperty ; rdfs:domain :A .";
    let options = |reasoner: Reasoner| reasoner.ruleset(Ruleset::Full);
    let in_place =
        seeds(12).map(|seed| follows_a_fresh_run("", pool, &options, &mut Rng::with_seed(seed)));
    assert!(in_place.sum::<usize>() > 0);
}

#[test]
fn a_new_name_is_declared_in_place() {
    let recomputations = Recomputations::default();
    let mut live = recomputations.watch(Reasoner::new(dataset(":A a owl:Class .")));
    live.materialize().unwrap();
    recomputations.take();
    let new = dataset(
        ":D a rdfs:Datatype ; owl:equivalentClass xsd:int . :B a owl:Class ; rdfs:subClassOf :A .",
    );
    let new: Vec<Triple> = new.quads().map(Triple::from).collect();
    assert_eq!(live.insert(&new).unwrap().added, []);
    assert!(!recomputations.take());
}

/// Only a table of some size keeps the places of the pairs that it loses.
#[test]
fn long_tables_list_count_and_answer_each_triple_once_after_removals() {
    let schema = ":p rdfs:subPropertyOf :q ; owl:inverseOf :r ; rdfs:range :A . :t a owl:TransitiveProperty .";
    let data: String = (0..400)
        .map(|n| format!(":x{} :p :y{} . :z{n} :t :z{} . ", n / 4, n % 97, n / 3))
        .collect();
    let pool: Vec<Triple> = dataset(&format!("{data} :y1 owl:sameAs :y2 ."))
        .quads()
        .map(Triple::from)
        .collect();
    let everything = |reasoner: &mut Reasoner| {
        let closure = reasoner.materialize().unwrap().tautologies(true);
        let mut lines: Vec<String> = closure.triples().map(|triple| triple.to_string()).collect();
        for pattern in ["?s ?p ?o", "?s :p [] . ?s :q ?o", "[] :p ?o . ?s :q ?o"] {
            let Ok(QueryResults::Solutions(rows)) =
                closure.query(&format!("SELECT * {{ {pattern} }}"))
            else {
                panic!()
            };
            lines.push(format!("{pattern} {}", rows.count()));
        }
        lines.push(closure.report().asserted.to_string());
        lines.sort();
        lines
    };
    for (seed, ruleset) in [(0, Ruleset::Rl), (1, Ruleset::Full)] {
        let random = &mut Rng::with_seed(seed);
        let recomputations = Recomputations::default();
        let mut live = recomputations
            .watch(Reasoner::new(dataset(&format!("{schema} {data}"))).ruleset(ruleset));
        for step in 0..12 {
            let gone: Vec<&Triple> = (0..6)
                .map(|_| &pool[random.usize(..pool.len() - 1)])
                .collect();
            recomputations.take();
            live.remove(gone.iter().copied()).unwrap();
            assert!(
                step == 0 || !recomputations.take(),
                "step {step} computed the closure anew"
            );
            live.insert(
                gone.into_iter()
                    .take(step % 3)
                    .chain(pool.last().filter(|_| step == 8)),
            )
            .unwrap();
            let mut fresh = Reasoner::new(reloaded(live.dataset())).ruleset(ruleset);
            assert!(
                everything(&mut live) == everything(&mut fresh),
                "step {step} under {ruleset}"
            );
        }
    }
}

#[test]
fn compact_listings_equal_a_fresh_run() {
    let pool = ":a owl:sameAs :b . :b owl:sameAs :c . :c :p :d . :p owl:inverseOf :q . :d a :A .";
    let options = |reasoner: Reasoner| reasoner.ruleset(Ruleset::Rl).same_as(SameAs::Compact);
    for seed in seeds(3) {
        follows_a_fresh_run("", pool, &options, &mut Rng::with_seed(seed));
    }
}

#[test]
fn rules_over_the_built_in_helpers_equal_a_fresh_run() {
    let rules = "rule name { named(?x) } => { ?x a :Name }
        rule value { literal(?v) . ?v > 2 } => { :all :large ?v }
        rule pair { ?x a :Name . ?x :p ?y . named(?y) } => { ?y :q ?x }";
    let rules = Rules::parse("own", format!("{}{rules}", random::PREFIX)).unwrap();
    let in_place = seeds(18).map(|seed| {
        let random = &mut Rng::with_seed(seed);
        let triple = |_| match random.bool() {
            true => format!(":x{} :p :x{} . ", random.u8(..9), random.u8(..9)),
            false => format!(":x{} :size {} . ", random.u8(..9), random.u8(2..9)),
        };
        let pool: String = (0..6).map(triple).collect();
        let ruleset = [Ruleset::None, Ruleset::Rl, Ruleset::Full][seed as usize % 3];
        let options = |reasoner: Reasoner| reasoner.ruleset(ruleset).rules(rules.clone());
        follows_a_fresh_run(":x0 owl:sameAs :alias .", &pool, &options, random)
    });
    assert!(in_place.sum::<usize>() > 40);
}

#[test]
fn a_merge_brings_the_spellings_of_both_names() {
    let graph = r#":b :z :z . :c :p "1"^^xsd:int . :a :p "01"^^xsd:int ."#;
    let mut live = Reasoner::new(dataset(graph));
    let added = live.insert(&triples(":b owl:sameAs :a .")).unwrap().added;
    assert!(added.contains(&triples(r#":b :p "01"^^xsd:int ."#)[0]));
    let mut fresh = Reasoner::new(reloaded(live.dataset()));
    assert_eq!(listing(&mut live, false), listing(&mut fresh, false));
}
