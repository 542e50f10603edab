//! Sharing, matching and the census: large numbers with known answers, and small ones against the
//! search without them.

use std::time::Duration;

use fastrand::Rng;

use super::completion::judge;
use super::notation::parse;
use super::random::seeds;
use crate::direct::tableau::census::{self, Request, Verdict};
use crate::direct::tableau::search::{Avoided, Progress, Solver};
use crate::direct::tableau::{Options, Tableau};
use crate::limits::Deadline;

/// Far above what any case here takes, so that a search which would not end fails.
const LONG: Duration = Duration::from_secs(60);
/// Without arithmetic, some random cases are out of reach.
const SHORT: Duration = Duration::from_millis(250);

fn is_consistent(text: &str) -> bool {
    let (axioms, dictionary) = parse(text);
    let deadline = Deadline::after(LONG);
    let mut tableau = Tableau::new(&axioms, &dictionary, Options::default(), deadline).unwrap();
    let answer = tableau.is_consistent();
    answer.unwrap_or_else(|limit| panic!("{limit}: {text}"))
}

/// `text(least)` has a model, and `text(least - 1)` has none.
fn assert_least(least: u64, text: impl Fn(u64) -> String) {
    assert!(is_consistent(&text(least)), "{}", text(least));
    assert!(!is_consistent(&text(least - 1)), "{}", text(least - 1));
}

fn each(count: u64, text: impl Fn(u64) -> String) -> String {
    (0..count).map(|at| text(at) + " ").collect()
}

fn names(letter: &str, count: u64) -> String {
    each(count, |at| format!("{letter}{at}"))
}

#[test]
fn overlapping_bounds_are_added_up() {
    for n in [10, 1001, 1_000_000_000] {
        let both = format!("(is (min {n} r A) a) (is (min {n} r B) a)");
        assert_least(n - 7, |most| {
            format!(
                "{both} (is (max {} r Thing) a) (is (max {most} r (and A B)) a)",
                n + 7
            )
        });
        assert_least((3 * n).div_ceil(2), |most| {
            format!(
                "(disjoint A B C) (is (and (min {n} r (or A B)) (min {n} r (or B C))
                 (min {n} r (or A C)) (max {most} r Thing)) a)"
            )
        });
        assert_least(2 * n, |most| {
            format!(
                "(subrole p r) (subrole q r) (subrole s r) (disjoint-roles p q)
                 (is (and (min {n} p A) (min {n} q A) (min {n} s B) (max {most} r Thing)) a)"
            )
        });
        // Only the successors of the successors show that the two cannot overlap.
        assert_least(2 * n, |most| {
            format!(
                "(sub A (some s (some s C))) (sub B (all s (all s (not C)))) {both}
                 (is (max {most} r Thing) a)"
            )
        });
    }
}

#[test]
fn many_independent_attributes_are_not_enumerated() {
    let halves = each(20, |at| format!("(min 50 r A{at}) (min 50 r (not A{at}))"));
    assert_least(100, |most| {
        format!("(is (and {halves} (max {most} r Thing)) a)")
    });
}

#[test]
fn named_neighbours_take_their_share() {
    let eggs = each(30, |at| format!("(edge has box e{at})"));
    let whites = each(25, |at| format!("(is White e{at})"));
    assert_least(45, |size| {
        format!(
            "{eggs} {whites} (different {}) (disjoint White Brown)
             (is (and (exactly {size} has Thing) (exactly 20 has Brown)) box)",
            names("e", 30)
        )
    });
}

#[test]
fn parity_is_seen() {
    for n in [5, 6, 1000, 1001, 1_000_000_001] {
        let triangle = format!(
            "(disjoint A B C) (is (and (exactly {n} r (or A B)) (exactly {n} r (or B C))
             (exactly {n} r (or A C)) (min 3 r D) (max 4 r (and A D))) a)"
        );
        assert_eq!(is_consistent(&triangle), n % 2 == 0, "{triangle}");
        let counted = format!("(equivalent P (value r- o)) (is (exactly {n} r Thing) o)");
        let handshakes =
            format!("{counted} (symmetric m) (irreflexive m) (range m P) (sub P (exactly 3 m P))");
        assert_eq!(is_consistent(&handshakes), n % 2 == 0, "{handshakes}");
        let thirds = format!(
            "{counted} (domain e P) (range e Q) (sub P (exactly 2 e Thing))
             (sub Q (exactly 3 e- Thing))"
        );
        assert_eq!(is_consistent(&thirds), n % 3 == 0, "{thirds}");
    }
    for n in [100, 101] {
        let world = format!(
            "(sub Thing (value r o)) (is (exactly {n} r- Thing) o) (symmetric m) (irreflexive m)
             (sub Thing (exactly 1 m Thing))"
        );
        assert_eq!(is_consistent(&world), n % 2 == 0, "{world}");
    }
    for n in [14, 15] {
        let all = names("i", n);
        let couples = format!(
            "(equivalent P (one {all})) (different {all}) (symmetric m) (irreflexive m)
             (functional m) (sub P (some m P))"
        );
        assert_eq!(is_consistent(&couples), n % 2 == 0, "{couples}");
    }
}

#[test]
fn products_through_a_nominal_are_multiplied_out() {
    for (a, b, c) in [(2, 3, 4), (20, 30, 1), (1000, 1000, 1000)] {
        assert_least(a * b * c, |most| {
            format!(
                "(injective q) (injective s) (is (min {a} p A) o) (sub A (min {b} q B))
                 (sub B (min {c} s C)) (sub C (value r o)) (is (max {most} r- Thing) o)"
            )
        });
    }
    assert_least(21, |count| {
        format!(
            "(is (min 41 p P) o) (sub P (some in H)) (sub H (max 2 in- Thing))
             (equivalent H (one {}))",
            names("h", count)
        )
    });
    // Two chains that fill one class.
    assert_least(20 * 30 + 15 * 7, |most| {
        format!(
            "(disjoint A C) (injective q) (is (and (min 20 p A) (min 15 p C)) o) (sub A (min 30 q B))
             (sub C (min 7 q B)) (sub B (value r u)) (is (max {most} r- B) u)"
        )
    });
    // Each pupil is in three clubs at most.
    assert_least((40 * 25_u64).div_ceil(3), |most| {
        format!(
            "(is (min 40 runs Club) o) (sub Club (min 25 has Pupil)) (sub Pupil (max 3 has- Club))
             (sub Pupil (value at o)) (is (max {most} at- Pupil) o)"
        )
    });
}

#[test]
fn a_model_that_was_counted_gives_the_hierarchy_and_the_types() {
    let (axioms, dictionary) = parse(
        "(injective q) (is (exactly 200 p A) o) (sub A (min 300 q B)) (sub B (value r o))
         (is (max 60000 r- Thing) o) (sub Large (and A (value p- o) (min 301 q B)))
         (equivalent Full (min 60000 r- B)) (equivalent Over (min 201 p Thing))",
    );
    let deadline = Deadline::after(LONG);
    let mut tableau = Tableau::new(&axioms, &dictionary, Options::default(), deadline).unwrap();
    let term = |name| {
        let spelling = format!("<http://example.org/{name}>");
        dictionary.find_spelling(&spelling).unwrap()
    };
    let classes = tableau.classify().unwrap().unwrap();
    assert_eq!(classes.unsatisfiable, [term("Large")]);
    assert!(classes.subsumers.iter().all(|it| it.1.is_empty()));
    let types = tableau.realise().unwrap().unwrap();
    assert_eq!(types, [(term("o"), vec![term("Full")])]);
}

#[test]
fn pigeons_are_matched_with_holes() {
    let pigeons = |count, class: &str| {
        let members = each(count, |at| format!("(is {class} p{at})"));
        format!("{members} (different {})", names("p", count))
    };
    let holes = |count| format!("(equivalent H (one {}))", names("h", count));
    assert_least(120, |count| pigeons(120, "H") + &holes(count));
    assert_least(120, |count| {
        pigeons(120, "(some in H)") + &holes(count) + "(injective in)"
    });
    // Each takes two holes, and each hole takes three.
    assert_least(80, |count| {
        pigeons(120, "(min 2 in H)") + &holes(count) + "(sub H (max 3 in- Thing))"
    });
    assert_least(21, |count| {
        pigeons(21, "(some f (some g H))") + &holes(count) + "(injective f) (injective g)"
    });
    assert_least(9, |most| {
        pigeons(25, "(and (or A B C) (value r- a))")
            + &format!("(is (and (max 8 r A) (max 8 r B) (max {most} r C)) a)")
    });
    assert_least(50, |count| {
        holes(count) + "(is (and (min 30 r A) (min 30 r B) (max 10 r (and A B)) (all r H)) a)"
    });
    assert_least(110, |count| {
        let cases = each(count, |at| format!("(value in h{at})"));
        pigeons(110, "P") + &format!("(sub P (or {cases})) (injective in)")
    });
}

fn pick<'a>(rng: &mut Rng, words: &[&'a str]) -> &'a str {
    words[rng.usize(..words.len())]
}

fn role(rng: &mut Rng) -> &'static str {
    pick(rng, &["r", "r", "r", "r", "p", "p", "q", "r-", "p-"])
}

fn filler(rng: &mut Rng) -> String {
    let [a, b] = [(); 2].map(|()| pick(rng, &["A", "B", "C", "(not A)", "(not B)"]));
    match rng.u8(..16) {
        0..=3 => "Thing".into(),
        4 | 5 => format!("(and {a} {b})"),
        6 | 7 => format!("(or {a} {b})"),
        8 => format!("(one {})", pick(rng, &["a", "b", "a b", "b c", "a b c"])),
        9 => format!("({} {} {a})", pick(rng, &["some", "all"]), role(rng)),
        _ => a.into(),
    }
}

fn restriction(rng: &mut Rng) -> String {
    let bound = pick(rng, &["min", "min", "max", "max", "exactly"]);
    format!("({bound} {} {} {})", rng.u8(1..4), role(rng), filler(rng))
}

/// An axiom that makes counting harder.
fn complication(rng: &mut Rng) -> String {
    let [class, other] = [(); 2].map(|()| pick(rng, &["A", "B", "C"]));
    let [one, another] = [(); 2].map(|()| pick(rng, &["a", "b", "c"]));
    match rng.u8(..20) {
        0 | 1 => "(subrole p r)".into(),
        2 => format!("(subrole {} {})", role(rng), role(rng)),
        3 => format!("(disjoint-roles p {})", pick(rng, &["q", "q-", "p-"])),
        4 | 5 => format!("(disjoint {class} {})", filler(rng)),
        6 | 7 => format!("(sub {class} {})", restriction(rng)),
        8 | 9 => format!("(edge {} {one} {another})", role(rng)),
        10 => format!("(different {})", pick(rng, &["a b", "b c", "a b c"])),
        11 => format!("(is {} {one})", filler(rng)),
        12 => {
            let kinds = ["functional", "symmetric", "irreflexive"];
            format!("({} {})", pick(rng, &kinds), role(rng))
        }
        13 => format!("(sub {class} (value {} {one}))", role(rng)),
        14 => format!("(sub {class} (self {}))", role(rng)),
        15 => format!("(sub {class} (all {} {}))", role(rng), filler(rng)),
        16 => format!("(range {} {})", role(rng), filler(rng)),
        17 => format!("(equivalent D {})", restriction(rng)),
        _ => format!("(sub {class} (some {} {other}))", role(rng)),
    }
}

fn several(rng: &mut Rng, count: std::ops::Range<u8>, make: fn(&mut Rng) -> String) -> String {
    (0..rng.u8(count)).map(|_| make(rng)).collect()
}

/// Several restrictions on an individual, or on its successor.
fn overlaps(rng: &mut Rng) -> String {
    let mut class = format!("(and {})", several(rng, 3..7, restriction));
    if rng.bool() {
        class = format!("(min {} {} {class})", rng.u8(1..3), role(rng));
    }
    format!("(is {class} a) {}", several(rng, 1..6, complication))
}

/// Individuals that must be, or must point to, some of three holes.
fn pigeonholes(rng: &mut Rng) -> String {
    let style = rng.u8(..4);
    let mut text = String::new();
    for pigeon in ["a", "b", "c", "d", "e"] {
        let holes = pick(rng, &["g h", "h i", "g i", "g h i", "g h i", "a h i"]);
        let values: String = holes
            .split(' ')
            .map(|it| format!("(value p {it})"))
            .collect();
        let class = match style + u8::from(rng.u8(..8) == 0) {
            0 => format!("(one {holes})"),
            1 => format!("(or {values})"),
            _ => format!("(min {} p (one {holes}))", rng.u8(1..3)),
        };
        text += &format!("(is {class} {pigeon})");
    }
    for hole in ["g", "h", "i"] {
        let counted = pick(rng, &["Thing", "Thing", "Thing", "A"]);
        text += &format!("(is (max {} p- {counted}) {hole})", rng.u8(1..3));
    }
    let different = pick(rng, &["a b c", "b c d", "a b c d", "a b c d e"]);
    format!(
        "{text} (different {different}) {}",
        several(rng, 0..4, complication)
    )
}

/// Individuals that must each be in one of the classes that another counts.
fn classrooms(rng: &mut Rng) -> String {
    let mut text = String::new();
    for pupil in ["b", "c", "d", "e", "f"] {
        let classes = pick(rng, &["A B", "B C", "A C", "A B C", "A B (some q C)"]);
        text += &format!("(is (or {classes}) {pupil}) (edge {} a {pupil})", role(rng));
    }
    for class in ["A", "B", "C"] {
        text += &format!("(is (max {} r {class}) a)", [1, 1, 2][rng.usize(..3)]);
    }
    let different = pick(rng, &["b c d e", "b c d e f"]);
    let further = several(rng, 0..4, complication);
    format!("{text} (subrole p r) (different {different}) {further}")
}

/// A class that an individual counts, with restrictions among its members.
fn crowds(rng: &mut Rng) -> String {
    let relation = |rng: &mut Rng| {
        let [class, other] = [(); 2].map(|()| pick(rng, &["A", "A", "B", "Thing"]));
        let bound = pick(rng, &["min", "max", "exactly"]);
        format!(
            "(sub {class} ({bound} {} {} {other}))",
            rng.u8(1..3),
            role(rng)
        )
    };
    format!(
        "({} {} (value s- a)) (is ({} {} s Thing) a) (is (some s A) a) {} {}",
        pick(rng, &["sub", "equivalent"]),
        pick(rng, &["A", "A", "(or A B)", "Thing"]),
        pick(rng, &["max", "exactly"]),
        rng.u8(1..5),
        several(rng, 2..5, relation),
        several(rng, 0..4, complication)
    )
}

const WITHOUT_ARITHMETIC: fn() -> Options = || Options {
    sharing: false,
    matching: false,
    census: false,
    patience: 0,
    ..Options::default()
};

/// Checks that random ontologies get the same answers under `options` as without arithmetic, and that
/// their graphs are models. Returns what the arithmetic did for their consistency.
fn compare(options: Options, count: u64, make: fn(&mut Rng) -> String) -> Vec<Progress> {
    let (mut progress, mut abandoned) = (Vec::new(), Vec::new());
    for seed in seeds(0..count) {
        let text = make(&mut Rng::with_seed(seed));
        let (axioms, dictionary) = parse(&text);
        let tableau =
            |options, time| Tableau::new(&axioms, &dictionary, options, Deadline::after(time));
        let answers = |options, time| {
            let mut tableau = tableau(options, time)?;
            Ok::<_, crate::Limit>((tableau.classify()?, tableau.realise()?))
        };
        let Ok(expected) = answers(WITHOUT_ARITHMETIC(), SHORT) else {
            continue;
        };
        let Ok(found) = answers(options, 8 * SHORT) else {
            abandoned.push(seed);
            continue;
        };
        assert_eq!(found, expected, "seed {seed}: {text}");
        let plain = Options {
            caching: false,
            saturation: false,
            definitions: false,
            ..options
        };
        let mut tableau = tableau(plain, 8 * SHORT).unwrap();
        let mut solver = Solver::default();
        let Ok(has_model) = solver.rebuild(&tableau.compiler.base, &Avoided::default()) else {
            abandoned.push(seed);
            continue;
        };
        assert_eq!(has_model, expected.0.is_some(), "seed {seed}: {text}");
        progress.push(solver.progress);
        if has_model && solver.progress.census_verdicts == 0 {
            tableau.model = Some((solver, 0));
            let truth = judge(&tableau, &axioms, &dictionary);
            assert_ne!(truth, Some(Ok(false)), "seed {seed}: {text}");
        }
    }
    assert!(
        abandoned.len() * 100 < progress.len(),
        "abandoned {abandoned:?}"
    );
    progress
}

fn how_many(all: &[Progress], count: fn(&Progress) -> u64) -> usize {
    all.iter().filter(|progress| count(progress) > 0).count()
}

#[test]
fn sharing_changes_no_answer() {
    for patience in [0, 2] {
        let options = Options {
            sharing: true,
            patience,
            ..WITHOUT_ARITHMETIC()
        };
        let all = [
            compare(options, 500, overlaps),
            compare(options, 100, crowds),
        ]
        .concat();
        let (shared, refuted) = (
            how_many(&all, |it| it.shared),
            how_many(&all, |it| it.unshareable),
        );
        assert!(shared > 20 && refuted > 5, "{shared} {refuted}");
    }
}

#[test]
fn matching_changes_no_answer() {
    let options = Options {
        matching: true,
        ..WITHOUT_ARITHMETIC()
    };
    for make in [pigeonholes, classrooms] {
        let crowded = how_many(&compare(options, 400, make), |it| it.overcrowded);
        assert!(crowded > 20, "{crowded}");
    }
}

#[test]
fn all_three_together_change_no_answer() {
    let options = Options {
        patience: 0,
        ..Options::default()
    };
    compare(options, 200, overlaps);
    compare(options, 200, pigeonholes);
    let counted = how_many(&compare(options, 200, crowds), |it| it.census_verdicts);
    assert!(counted > 10, "{counted}");
}

#[test]
fn a_census_agrees_with_the_search() {
    let (mut satisfiable, mut unsatisfiable) = (0, 0);
    for seed in seeds(0..1200) {
        let make = [crowds, crowds, crowds, overlaps][seed as usize % 4];
        let text = make(&mut Rng::with_seed(seed));
        let (axioms, dictionary) = parse(&text);
        let tableau = |time| {
            Tableau::new(
                &axioms,
                &dictionary,
                WITHOUT_ARITHMETIC(),
                Deadline::after(time),
            )
            .unwrap()
        };
        let verdict = census::take(&tableau(LONG).compiler.base, &Request::default(), 2_000_000);
        let (found, tally) = match verdict.unwrap() {
            Some(Verdict::Satisfiable(_)) => (true, &mut satisfiable),
            Some(Verdict::Unsatisfiable) => (false, &mut unsatisfiable),
            None => continue,
        };
        if let Ok(expected) = tableau(SHORT).is_consistent() {
            assert_eq!(found, expected, "seed {seed}: {text}");
            *tally += 1;
        }
    }
    assert!(
        satisfiable > 400 && unsatisfiable > 150,
        "{satisfiable} {unsatisfiable}"
    );
}
