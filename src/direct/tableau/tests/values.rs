//! Data values: regions, their counting, keys and dates, by example and against brute force.

use std::time::Duration;

use fastrand::Rng;
use hashbrown::HashMap;

use super::notation::parse;
use super::oracle::{Interpretation, Sample};
use super::random::seeds;
use super::tables::{check, is_consistent};
use crate::Limit;
use crate::direct::model::Axiom;
use crate::direct::tableau::{Caveat, Classification, Options, Realisation, Tableau};
use crate::graph::Dictionary;
use crate::limits::Deadline;

/// The integers from 0 up to this are the values of the random ontologies.
const VALUES: i32 = 4;

fn tableau<'a>(axioms: &[Axiom], dictionary: &'a Dictionary, options: Options) -> Tableau<'a> {
    let deadline = Deadline::after(Duration::from_secs(30));
    Tableau::new(axioms, dictionary, options, deadline).unwrap()
}

/// The usual options, and then each way to do without regions and counts.
fn variants() -> [Options; 5] {
    let with = |regions, value_counts, saturation| Options {
        regions,
        value_counts,
        saturation,
        ..Options::default()
    };
    [
        with(true, true, true),
        with(true, true, false),
        with(true, false, true),
        with(false, true, true),
        with(false, false, false),
    ]
}

fn between(least: impl std::fmt::Display, greatest: impl std::fmt::Display) -> String {
    format!("(integer minInclusive {least} maxInclusive {greatest})")
}

/// Random axioms about some data properties and the classes `A`, `B` and `C`.
struct Writer {
    rng: Rng,
    properties: &'static [&'static str],
}

impl Writer {
    fn pick(&mut self, words: &[&'static str]) -> &'static str {
        words[self.rng.usize(..words.len())]
    }

    fn range(&mut self) -> String {
        let [a, b] = [(); 2].map(|()| self.rng.i32(0..VALUES));
        match self.rng.u8(..9) {
            0 => "Literal".into(),
            1 | 2 => format!("(one {a})"),
            3 => format!("(one {a} {b})"),
            4 => format!("(integer minInclusive {a})"),
            5 => format!("(integer maxInclusive {a})"),
            6 => format!("(not {})", self.range()),
            _ => between(a.min(b), a.max(b)),
        }
    }

    fn restriction(&mut self) -> String {
        let (property, range) = (self.pick(self.properties), self.range());
        let count = self.rng.u8(1..4);
        match self.rng.u8(..10) {
            0..=3 => format!("(some' {property} {range})"),
            4 => format!("(all' {property} {range})"),
            5 | 6 => format!("(min' {count} {property} {range})"),
            7 | 8 => format!("(max' {count} {property} {range})"),
            _ => format!("(exactly' {count} {property} {range})"),
        }
    }

    fn axiom(&mut self, individuals: &[&'static str]) -> String {
        let [a, b] = [(); 2].map(|()| self.pick(&["A", "B", "C"]));
        let [p, q] = [(); 2].map(|()| self.pick(self.properties));
        let [this, that] = [(); 2].map(|()| self.restriction());
        let individual = self.pick(individuals);
        match self.rng.u8(..20) {
            0..=4 => format!("(is {this} {individual})"),
            5 => format!("(is (not {a}) {individual})"),
            6 => format!("(is (or {this} {that}) {individual})"),
            7..=9 => format!("(sub {this} {a})"),
            10 | 11 => format!("(equivalent {a} {this})"),
            12 => format!("(equivalent {a} (and {b} {this} {that}))"),
            13 | 14 => format!("(sub {a} {this})"),
            15 if a != b => format!("(disjoint {a} {b})"),
            16 | 17 if p != q => format!("(subrole' {p} {q})"),
            18 if p != q => format!("(disjoint-roles' {p} {q})"),
            _ => format!("(sub Thing {this})"),
        }
    }
}

/// One individual with three properties, or several different ones under a key. With no object
/// property, the individuals alone make a model if anything does.
fn ontology(seed: u64, is_bounded: bool) -> (String, &'static [&'static str]) {
    let (individuals, properties, key): (&[_], &[_], _) = match seed % 4 {
        0 => (&["a", "b", "c"], &["u"], "(key' K u)"),
        1 if seed % 8 == 1 => (&["a", "b"], &["u", "v"], "(key' K u v)"),
        1 => (&["a"], &["u"], ""),
        _ => (&["a"], &["u", "v", "w"], ""),
    };
    let rng = Rng::with_seed(seed);
    let mut writer = Writer { rng, properties };
    let mut text = format!("{key} (different {})", individuals.join(" "));
    for individual in individuals {
        let range = writer.range();
        text += &format!(" (is (and K (some' u {range})) {individual})");
    }
    for property in properties.iter().filter(|_| is_bounded) {
        text += &format!(" (range' {property} {})", between(0, VALUES - 1));
    }
    for _ in 0..writer.rng.usize(2..9) {
        text += &format!(" {}", writer.axiom(individuals));
    }
    (text, individuals)
}

#[test]
fn consistency_is_what_brute_force_finds() {
    let mut counts = [0, 0];
    for seed in seeds(0..1500) {
        let (text, individuals) = ontology(seed, true);
        let (axioms, dictionary) = parse(&text);
        let term = |name| dictionary.find_spelling(&format!("<http://example.org/{name}>"));
        let mut interpretation = Interpretation {
            dictionary: &dictionary,
            is_cut_off: vec![false; individuals.len()],
            values: (0..VALUES).map(Sample::Integer).collect(),
            individuals: individuals.iter().filter_map(term).zip(0..).collect(),
            cells: HashMap::new(),
            is_total: false,
        };
        let mut budget = 20_000;
        let has_model = interpretation.complete(&axioms, &mut budget);
        if !has_model && budget == 0 {
            continue;
        }
        counts[usize::from(has_model)] += 1;
        for options in variants() {
            let found = tableau(&axioms, &dictionary, options).is_consistent();
            assert_eq!(found, Ok(has_model), "seed {seed}: {text} {options:?}");
        }
    }
    assert!(counts[0] > 300 && counts[1] > 300, "{counts:?}");
}

#[test]
fn regions_and_counts_change_no_hierarchy() {
    type Answers = (Option<Classification>, Option<Realisation>);
    let mut subsumptions = 0;
    for seed in seeds(2000..2800) {
        let (text, _) = ontology(seed, seed % 3 == 0);
        let (axioms, dictionary) = parse(&text);
        let [expected, others @ ..] = variants().map(|options| -> Result<Answers, Limit> {
            let mut tableau = tableau(&axioms, &dictionary, options);
            Ok((tableau.classify()?, tableau.realise()?))
        });
        for found in others {
            assert_eq!(found, expected, "seed {seed}: {text}");
        }
        let classes = expected.unwrap().0.unwrap_or_default().subsumers;
        subsumptions += classes.iter().map(|(_, above)| above.len()).sum::<usize>();
    }
    assert!(subsumptions > 100, "{subsumptions} subsumptions");
}

/// How many other classes each class is below, in the order of their first mention.
fn subsumer_counts(text: &str) -> Vec<usize> {
    let (axioms, dictionary) = parse(text);
    let classes = tableau(&axioms, &dictionary, Options::default()).classify();
    let rows = classes.unwrap().unwrap().subsumers;
    rows.iter().map(|(_, above)| above.len()).collect()
}

#[test]
fn many_bands_of_one_property_are_classified() {
    let band = |n: usize| {
        let above = format!("(some' speed (integer minExclusive {}))", 10 * n);
        let below = format!("(some' speed (integer maxInclusive {}))", 10 * n + 10);
        format!("(equivalent Force{n} (and Wind {above} {below}))")
    };
    let bands: String = (0..60).map(band).collect();
    let calm = "(equivalent Calm (some' speed (integer maxInclusive 100)))";
    // Each band is a wind, and the first ten are calm. `Wind` is the third class to be named.
    let mut expected = vec![1; 62];
    (expected[0], expected[1]) = (0, 2);
    expected[2] = 0;
    expected[3..12].fill(2);
    assert_eq!(subsumer_counts(&format!("{calm} {bands}")), expected);
    let single = "(sub Wind (exactly' 1 speed integer))";
    assert_eq!(
        subsumer_counts(&format!("{calm} {bands} {single}")),
        expected
    );
}

#[test]
fn classes_with_one_value_in_nested_ranges_are_classified() {
    let class = |n: usize| {
        let range = between(0, n + 1);
        format!("(equivalent P{n} (value' name p{n}^string) (exactly' 1 value {range}))")
    };
    let classes: String = (0..30).map(class).collect();
    assert_eq!(subsumer_counts(&classes), [0; 30]);
    let expected: Vec<usize> = (0..30).rev().collect();
    assert_eq!(
        subsumer_counts(&format!("{classes} (functional' value)")),
        expected
    );
}

#[test]
fn overlapping_ranges_are_counted_whatever_the_numbers() {
    let n = 1_000_000;
    let (low, high) = (between(1, 2 * n), between(n + 1, 3 * n));
    let both = format!("(min' {0} u {low}) (min' {0} u {high})", 2 * n);
    let at_most = |count| format!("(is (and {both} (max' {count} u Literal)) a)");
    assert!(is_consistent(&at_most(3 * n)));
    assert!(!is_consistent(&at_most(3 * n - 1)));

    // No range holds the other, yet together they are too small.
    let apart = |count| {
        format!("(disjoint-roles' u v) (is (and (min' {count} u {low}) (min' {count} v {high})) a)")
    };
    assert!(is_consistent(&apart(3 * n / 2)));
    assert!(!is_consistent(&apart(3 * n / 2 + 1)));

    // The values cannot all keep out of a range that a class is defined by.
    let crowded = |count| {
        let tested = between(1, n);
        format!("(sub (some' u {tested}) A) (is (and (not A) (min' {count} u {low})) a)")
    };
    assert!(is_consistent(&crowded(n)));
    assert!(!is_consistent(&crowded(n + 1)));
}

#[test]
fn the_values_of_a_key_are_matched_with_its_holders() {
    // Any two neighbours share a value, and no range holds them all.
    let holders = |last: usize| {
        let names: String = (0..=60).map(|n| format!("i{n} ")).collect();
        let range = |n: usize| between(n.max(1), (n + 1).min(last));
        let is = |n| format!("(is (and K (some' u {})) i{n})", range(n));
        let assertions: String = (0..=60).map(is).collect();
        format!("(key' K u) (different {names}) {assertions}")
    };
    assert!(is_consistent(&holders(61)));
    assert!(!is_consistent(&holders(60)));

    let pairs = |count: usize| {
        let names: String = (0..count).map(|n| format!("i{n} ")).collect();
        let members: String = (0..count).map(|n| format!("(is K i{n}) ")).collect();
        let values = format!("(and (some' u {}) (some' v boolean))", between(1, 3));
        format!("(key' K u v) (sub K {values}) (different {names}) {members}")
    };
    assert!(is_consistent(&pairs(4)));
    assert!(!is_consistent(&pairs(7)));
    assert!(!is_consistent(&pairs(40)));
}

#[test]
fn dates_times_and_durations_have_the_values_of_xml_schema() {
    check("
        (functional' u) (edge' u a 2001-01-01Z^date) (edge' u a 2001-01-01+00:00^date) | (edge' u a 2001-01-02Z^date)
        (functional' u) (edge' u a 2001-01-01Z^date) | (edge' u a 2001-01-01^date)
        (functional' u) (edge' u a 12:00:00Z^time) | (edge' u a 13:00:00+01:00^time)
        (functional' u) (edge' u a 2001-01-01^date) | (edge' u a 2001-01-01T00:00:00^dateTime)
        (functional' u) (edge' u a P1Y^duration) (edge' u a P12M^yearMonthDuration) | (edge' u a P365D^duration)
        (key' K u) (is K a) (is K b) (edge' u a P1D^duration) (edge' u b PT24H^dayTimeDuration) | (different a b)
        (range' u date) (edge' u a 2001-01-01^date) | (edge' u a 2001^gYear)
        (range' u yearMonthDuration) (edge' u a PT0S^duration) | (edge' u a PT1S^duration)
        (range' u (date minInclusive 2001-01-01^date)) (edge' u a 2001-01-02Z^date) | (edge' u a 2001-01-01Z^date)
        (sub (some' u (gYear maxExclusive 2000^gYear)) Old) (edge' u a 1999^gYear) | (is (not Old) a)
        (is (min' 20184 u gMonth) a) | (is (min' 20185 u gMonth) a)
    ");
}

#[test]
fn a_literal_of_an_unknown_datatype_is_one_value() {
    let run = |text: &str| {
        let (axioms, dictionary) = parse(text);
        let mut tableau = tableau(&axioms, &dictionary, Options::default());
        (tableau.is_consistent().unwrap(), tableau.caveats())
    };
    let key = "(key' K u) (is K a) (is K b) (different a b) (edge' u a x^QName)";
    for (consistent, inconsistent) in [
        (
            format!("{key} (edge' u b y^QName)"),
            format!("{key} (edge' u b x^QName)"),
        ),
        (
            "(disjoint-roles' u v) (edge' u a x^QName) (edge' v a y^QName)".into(),
            "(disjoint-roles' u v) (edge' u a x^QName) (edge' v a x^QName)".into(),
        ),
        (
            "(is (min' 2 u (one x^QName y^QName)) a)".into(),
            "(is (min' 3 u (one x^QName y^QName)) a)".into(),
        ),
    ] {
        let (has_model, caveats) = run(&consistent);
        assert!(has_model, "{consistent}");
        assert!(matches!(caveats[..], [Caveat::UnknownDatatype(_)]));
        assert!(!run(&inconsistent).0, "{inconsistent}");
    }
    for unread in [
        "(functional' u) (edge' u a 2001-02-30^date) (edge' u a 2001-02-03^date)",
        "(range' u (duration maxInclusive P1M^duration)) (edge' u a P1Y^duration)",
    ] {
        let (has_model, caveats) = run(unread);
        assert!(
            has_model && matches!(caveats[..], [Caveat::OpaqueRange(_)]),
            "{unread}"
        );
    }
}

#[test]
fn a_string_where_a_date_is_asked_for_is_named_and_refutes_nothing() {
    for (text, has_model) in [
        (
            "(sub A (all' u gMonth)) (is (and A (value' u --01^string)) a)",
            true,
        ),
        (
            "(subrole' v u) (range' u gMonth) (is (some' v integer) a)",
            true,
        ),
        (
            "(range' u (not gMonth)) (edge' u a x^string) (edge' u a --01^gMonth)",
            false,
        ),
    ] {
        let (axioms, dictionary) = parse(text);
        let mut tableau = tableau(&axioms, &dictionary, Options::default());
        assert_eq!(tableau.is_consistent(), Ok(has_model), "{text}");
        assert!(matches!(tableau.caveats()[..], [Caveat::MixedDatatype(_)]));
    }
    assert!(is_consistent("(range' u gMonth) (edge' v a --01^string)"));
}
