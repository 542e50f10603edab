//! Dates, times and durations: their identity, and their sets against their order.

use std::collections::BTreeSet;

use crate::datatypes::set::{SetIndex, Size, ValueSet};
use crate::datatypes::tests::iri;
use crate::datatypes::{Datatype, Facet, Parsed, Temporal, Value, parse_with_temporal};

const BOUNDS: [Facet; 4] = [
    Facet::MinInclusive,
    Facet::MinExclusive,
    Facet::MaxInclusive,
    Facet::MaxExclusive,
];

fn read(lexical: &str, datatype: &str) -> Option<Value> {
    match parse_with_temporal(lexical, &iri(datatype), None) {
        Parsed::Value(value) => Some(value),
        Parsed::Opaque => None,
        Parsed::IllTyped => panic!("{lexical} is called ill-typed"),
    }
}

#[test]
fn spellings_of_one_value_are_identical_and_all_else_differs() {
    let groups: &[&[(&str, &str)]] = &[
        &[("2001-01-01", "date")],
        &[("2001-01-01Z", "date"), ("2001-01-01-00:00", "date")],
        &[("2001-01-02+14:00", "date")],
        &[("2001-01-01-10:00", "date")],
        &[("2001-01", "gYearMonth")],
        &[("2001", "gYear")],
        &[("2001-01-01T00:00:00", "dateTime")],
        &[("1972-12-01", "date")],
        &[("--12-01", "gMonthDay")],
        &[("--02-29", "gMonthDay")],
        &[("---01", "gDay")],
        &[("--12", "gMonth")],
        &[("00:00:00", "time"), ("24:00:00.0", "time")],
        &[("12:00:00Z", "time")],
        &[("13:00:00+01:00", "time")],
        &[("P1Y", "duration"), ("P12M", "yearMonthDuration")],
        &[("P1D", "duration"), ("PT23H60M0.0S", "dayTimeDuration")],
        &[("-P1D", "duration")],
        &[("-P0M", "yearMonthDuration"), ("PT0S", "dayTimeDuration")],
    ];
    let mut seen = BTreeSet::new();
    for group in groups {
        let values = group
            .iter()
            .map(|&(lexical, name)| read(lexical, name).unwrap());
        let values: Vec<Value> = values.collect();
        assert!(values.iter().all(|value| *value == values[0]), "{group:?}");
        assert!(seen.insert(values[0].clone()), "{group:?}");
    }
}

#[test]
fn a_malformed_literal_is_opaque() {
    for (name, forms) in [
        (
            "date",
            "2001-02-29|2001-1-1|2001-01-01T00:00:00| 2001-01-01|2001-01-01+15:00|",
        ),
        ("gYear", "201|2001-01|é"),
        ("gMonthDay", "--02-30|02-01|--1-01-01|--01"),
        ("gDay", "---32|--01|---1"),
        ("gMonth", "--13|--01--|--01-01"),
        ("time", "24:00:01|12:00|1:00:00"),
        ("duration", "P|PT|P1|P1M1Y|P1.5D|P-1D|PT+1S|P1DT|PY|PTS|1D"),
        ("yearMonthDuration", "P1D|P1YT1S"),
        ("dayTimeDuration", "P1M|P0Y1D"),
    ] {
        for form in forms.split('|') {
            assert_eq!(read(form, name), None, "{form:?}^^{name}");
        }
    }
}

/// Each of the forms with no offset and with every one, if the datatype takes them.
fn under_all_offsets(forms: &str, name: &str) -> Vec<Value> {
    let offsets = (-840..=840_i32).map(|minutes| {
        let sign = if minutes < 0 { '-' } else { '+' };
        format!("{sign}{:02}:{:02}", minutes.abs() / 60, minutes.abs() % 60)
    });
    let offsets: Vec<String> = offsets.chain([String::new()]).collect();
    let spellings = forms
        .split(' ')
        .flat_map(|form| offsets.iter().map(move |it| (form, it)));
    spellings
        .filter_map(|(form, offset)| read(&format!("{form}{offset}"), name))
        .collect()
}

#[test]
fn bounds_admit_what_the_order_does_and_are_counted_exactly() {
    // The bounds are taken from the first forms. With the second, those are all the periods that
    // can lie between two bounds.
    let cases = [
        (
            "date",
            "2000-02-28 2000-02-29 2000-03-01",
            "2000-02-27 2000-03-02",
        ),
        ("date", "-0001-12-31 0000-01-01", "-0001-12-30 0000-01-02"),
        ("gYearMonth", "1899-12 1900-01 1900-02", "1900-03"),
        ("gYear", "1968 1969 1970", "1971"),
        ("gMonthDay", "--01-01 --01-02", "--01-03"),
        ("gDay", "---30 ---31", "---29"),
        ("gMonth", "--11 --12", "--10"),
        ("yearMonthDuration", "-P1M P0M P1M P2M", "P1Y"),
        ("time", "00:00:00 12:00:00.5 23:59:59", ""),
        ("dayTimeDuration", "-PT1S PT0S P1D", ""),
    ];
    let mut rng = fastrand::Rng::with_seed(1);
    let mut counted = 0;
    for (name, inner, outer) in cases {
        let datatype = Temporal::from_iri(&iri(name)).unwrap();
        let bounds = under_all_offsets(inner, name);
        let all = [bounds.clone(), under_all_offsets(outer, name)].concat();
        let unzoned: Vec<Value> = inner.split(' ').filter_map(|it| read(it, name)).collect();
        for round in 0..24 {
            let pool = if round % 3 == 0 { &unzoned } else { &bounds };
            let facets = [BOUNDS[rng.usize(..2)], BOUNDS[rng.usize(2..4)]]
                .map(|facet| (facet, &pool[rng.usize(..pool.len())]));
            let [lower, upper] = facets
                .map(|(facet, bound)| ValueSet::temporal_facet(datatype, facet, bound).unwrap());
            assert!(lower.is_subset(&ValueSet::of_temporal(datatype)).unwrap());
            let set = lower.intersection(&upper).unwrap();
            let is_admitted = |value: &Value| {
                let admits = |&(facet, bound): &(Facet, _)| {
                    value
                        .compare(bound)
                        .is_some_and(|order| facet.admits(order))
                };
                facets.iter().all(admits)
            };
            for value in &all {
                assert_eq!(
                    set.contains(value),
                    is_admitted(value),
                    "{value:?} {facets:?}"
                );
            }
            for set in [&lower, &upper, &set] {
                let members = BTreeSet::from_iter(set.members(50).unwrap());
                let size = set.size().unwrap().min(Size::Finite(50));
                assert_eq!(Size::Finite(members.len() as u64), size, "{facets:?}");
                assert!(members.iter().all(|value| set.contains(value)));
            }
            if !outer.is_empty() {
                let expected: BTreeSet<&Value> = all.iter().filter(|it| is_admitted(it)).collect();
                assert_eq!(
                    set.size(),
                    Ok(Size::Finite(expected.len() as u64)),
                    "{facets:?}"
                );
                counted += expected.len();
            }
        }
    }
    assert!(counted > 10_000, "{counted}");
}

#[test]
fn temporal_datatypes_are_disjoint_from_the_map_and_cover_nothing() {
    let of = |name| ValueSet::of_temporal(Temporal::from_iri(&iri(name)).unwrap());
    let mut rest = ValueSet::all();
    for (name, _) in Temporal::ALL {
        for datatype in Datatype::ALL {
            assert_eq!(of(name).is_disjoint(&ValueSet::of(datatype)), Ok(true));
        }
        rest = rest.intersection(&of(name).complement()).unwrap();
    }
    assert!(!rest.contains(&read("P1Y1D", "duration").unwrap()));
    assert_eq!(rest.size(), Ok(Size::Infinite));
    let both = of("yearMonthDuration").intersection(&of("dayTimeDuration"));
    assert_eq!(
        both.unwrap().members(9),
        Ok(vec![read("P0D", "duration").unwrap()])
    );
    assert_eq!(of("gMonthDay").size(), Ok(Size::Finite(366 * 1682)));
}

#[test]
fn an_index_misses_no_set() {
    let samples = crate::datatypes::tests::samples();
    let mut sets: Vec<ValueSet> = Datatype::ALL.map(ValueSet::of).into();
    sets.extend(samples.iter().step_by(7).cloned().map(ValueSet::singleton));
    for (facet, bound) in BOUNDS.into_iter().zip(["1", "2", "2", "3"]) {
        let bound = read(bound, "integer").unwrap();
        sets.push(ValueSet::facet(Datatype::Decimal, facet, &bound).unwrap());
    }
    sets.extend(Temporal::ALL.map(|(_, datatype)| ValueSet::of_temporal(datatype)));
    let tokens = ValueSet::of(Datatype::Token);
    sets.extend(
        sets.clone()
            .iter()
            .map(|set| tokens.intersection(&set.complement()).unwrap()),
    );
    for count in [0, 1, 2, 7, sets.len()] {
        let index = SetIndex::new(sets[..count].iter().cloned());
        for value in &samples {
            let near = index.near_value(value);
            assert!((0..count).all(|at| near.contains(&at) || !sets[at].contains(value)));
        }
        for set in &sets {
            let near = index.near_set(set);
            assert!((0..count).all(|at| near.contains(&at) || sets[at].is_disjoint(set).unwrap()));
        }
    }
    let index = SetIndex::new(sets.into_iter());
    assert_eq!(index.near_value(&Value::Boolean(true)).len(), 1);
}
