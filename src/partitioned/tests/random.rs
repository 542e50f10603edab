//! The engine's random graphs and rules.

use fastrand::Rng;

use super::{Input, assert_same, job, lowered, plain, run};
use crate::engine::tests::{random, seeds};
use crate::partitioned::Job;
use crate::{Rules, Ruleset, SameAs};

const HELPERS: &str = "@helper one(?a) . @helper two(?a, ?b) . @helper three(?a, ?b, ?c) .\n";
const LITERALS: [&str; 11] = [
    "3",
    "03",
    "3.0",
    "4.0",
    "1.5",
    "01.50",
    "'3/2'^^owl:rational",
    "'0A'^^xsd:hexBinary",
    "'0a'^^xsd:hexBinary",
    "'y'",
    "'y'^^xsd:token",
];
/// A graph that redefines the vocabulary can entail nearly every triple over its terms.
const MOST_TRIPLES: u64 = 1_500;

/// The graph, with facts about individuals that no axiom names: those of its own are all global.
fn input(random: &mut Rng) -> (String, Input) {
    let mut turtle = random::graph(random);
    for _ in 0..random.usize(..30) {
        let [x, y] = [(); 2].map(|()| format!(":x{}", random.u8(..12)));
        let name = random.choice([":a", ":b", ":c", ":d", ":e", ":f"]).unwrap();
        let literal = random.choice(LITERALS).unwrap();
        turtle += &match random.u8(..16) {
            0..=3 => format!("{x} a {name} .\n"),
            4 => format!("{x} owl:sameAs {y} .\n"),
            5 | 7 => format!("{x} {name} {literal} .\n"),
            6 => format!("{x} {name} ({y} {name}) .\n"),
            _ => format!("{x} {name} {y} .\n"),
        };
    }
    let mut input = Input::of(&turtle);
    if random.bool() {
        let mut lines: Vec<&str> = input.data.split_inclusive('\n').collect();
        random.shuffle(&mut lines);
        input.data = lines.concat();
    }
    if random.u8(..5) == 0 {
        let is_of_schema = |line: &&str| !line.contains("_:") && random.u8(..3) == 0;
        let (schema, data) = input.data.split_inclusive('\n').partition(is_of_schema);
        input = Input { data, schema };
    }
    (turtle, input)
}

/// Returns whether the two could be compared.
fn agrees(ruleset: Ruleset, rules: Vec<Rules>, random: &mut Rng) -> bool {
    let (turtle, input) = input(random);
    let partitions = random.choice([1, 2, 3, 5, 8]).unwrap();
    let base = if random.bool() { lowered } else { job };
    let same_as = match random.u8(..8) {
        0 => SameAs::Off,
        1 if rules.is_empty() && !input.data.contains("_:") => SameAs::Compact,
        _ => SameAs::Expand,
    };
    let job = Job {
        rules,
        same_as,
        inferred_only: random.u8(..4) == 0,
        named_only: random.u8(..4) == 0,
        ..base(ruleset, partitions)
    };
    let Some((lines, report)) = plain(&job, &input, Some(MOST_TRIPLES)) else {
        return false;
    };
    let context = format!(
        "{ruleset}, {partitions} partitions, {same_as:?}, {:?}\n{turtle}\n{:?}\nschema: {}",
        job.thresholds, job.rules, input.schema
    );
    // Of two literals that are equal to one term, which is merged with it depends on the order.
    let mut clashing = report.clashes.iter();
    if report.clash_count > 10 || clashing.any(|clash| clash.rule.ends_with("dt-diff")) {
        return false;
    }
    let ours = run(&job, input.stretches()).unwrap();
    assert_same(&ours.lines, &lines, &context);
    assert_eq!(ours.clash_count, report.clash_count, "{context}");
    true
}

fn assert_mostly_agree(count: u64, agrees: impl Fn(&mut Rng) -> bool) {
    let compared = seeds(count).filter(|&seed| agrees(&mut Rng::with_seed(seed)));
    assert!(2 * compared.count() > seeds(count).count());
}

#[test]
fn rdfs_in_partitions_gives_the_plain_closure() {
    assert_mostly_agree(30, |random| agrees(Ruleset::Rdfs, Vec::new(), random));
}

#[test]
fn rl_in_partitions_gives_the_plain_closure() {
    assert_mostly_agree(200, |random| agrees(Ruleset::Rl, Vec::new(), random));
}

#[test]
fn full_in_partitions_gives_the_plain_closure() {
    assert_mostly_agree(40, |random| agrees(Ruleset::Full, Vec::new(), random));
}

#[test]
fn random_rules_in_partitions_give_the_plain_closure() {
    let rl = Ruleset::Rl.rules().into_iter();
    let equality = rl.filter(|(name, _)| name.starts_with("eq-") || name == "dt-diff");
    let equality: Vec<&str> = equality.map(|(_, text)| text).collect();
    let parse = |text: &str| Rules::parse("random", format!("{}{HELPERS}{text}\n", random::PREFIX));
    assert_mostly_agree(400, |random| {
        let rules = std::iter::repeat_with(|| parse(&random::rule(random)));
        let mut rules: Vec<Rules> = rules.flatten().take(6).collect();
        let ruleset = match random.u8(..6) {
            0 => Ruleset::Rl,
            _ => Ruleset::None,
        };
        if random.bool() {
            rules.push(parse(&equality.join("\n")).unwrap());
        }
        agrees(ruleset, rules, random)
    });
}

#[test]
fn rules_with_expressions_in_partitions_give_the_plain_closure() {
    let rule = |random: &mut Rng| {
        let [p, q] = [(); 2].map(|()| random.choice([":a", ":b", ":c", ":d"]).unwrap());
        let (body, head) = [
            (
                format!("?x {p} ?v . let ?w = ?v + 1 . ?w < 6"),
                format!("?x {q} ?w"),
            ),
            (
                format!("?x {p} ?y . ?y {q} ?v . let ?w = STR(?v)"),
                "?x :text ?w".into(),
            ),
            (
                format!("?x {p} ?v . ?x {q} ?u . let ?w = ?v * ?u"),
                "?x :product ?w".into(),
            ),
            (
                format!("?x {p} ?v . let ?w = ?v * 2 . ?y {q} ?w"),
                format!("?x {q} ?y"),
            ),
            (
                format!("?x {p} ?y . STRENDS(STR(?y), '1')"),
                format!("?y a {q}"),
            ),
            (
                format!("?x {p} ?v . let ?w = STRDT(STR(?v), xsd:token)"),
                "?x :token ?w".into(),
            ),
            (
                format!("?x a {p} . let ?n = skolem(?x)"),
                "?x :made ?n . ?n :near :x1".into(),
            ),
        ][random.usize(..7)]
        .clone();
        let text = format!("{}rule r {{ {body} }} => {{ {head} }}", random::PREFIX);
        Rules::parse("random", text).unwrap()
    };
    assert_mostly_agree(150, |random| {
        let rules = std::iter::repeat_with(|| rule(random)).take(4).collect();
        let ruleset = random.choice([Ruleset::None, Ruleset::Rl]).unwrap();
        agrees(ruleset, rules, random)
    });
}
