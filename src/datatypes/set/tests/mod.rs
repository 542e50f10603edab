//! Set arithmetic against known sizes, and against membership.

mod temporal;

use std::collections::BTreeSet;

use super::{SetError, Size, ValueSet};
use crate::datatypes::tests::{iri, samples, value};
use crate::datatypes::{Datatype, Facet, Value};

/// A datatype under facets whose bounds are of datatype `of`.
fn restricted(datatype: &str, of: &str, facets: &[(&str, &str)]) -> ValueSet {
    let datatype = Datatype::from_iri(&iri(datatype)).unwrap();
    facets
        .iter()
        .fold(ValueSet::of(datatype), |set, &(facet, bound)| {
            let bound = value(
                bound,
                if facet.ends_with("ength") {
                    "integer"
                } else {
                    of
                },
            );
            set.intersection(
                &ValueSet::facet(datatype, Facet::from_iri(&iri(facet)).unwrap(), &bound).unwrap(),
            )
            .unwrap()
        })
}

#[test]
fn sizes() {
    let (noon, many) = ("2020-01-01T12:00:00Z", Size::Finite(u64::MAX));
    type Facets<'a> = &'a [(&'a str, &'a str)];
    let cases: &[(&str, &str, Facets<'_>, Size)] = &[
        ("byte", "", &[], Size::Finite(256)),
        ("long", "", &[], many),
        ("boolean", "", &[], Size::Finite(2)),
        ("float", "", &[], Size::Finite((1 << 32) - (1 << 24) + 3)),
        (
            "integer",
            "decimal",
            &[("minExclusive", "-1.5"), ("maxExclusive", "2")],
            Size::Finite(3),
        ),
        (
            "integer",
            "decimal",
            &[("minExclusive", "1"), ("maxExclusive", "2")],
            Size::Finite(0),
        ),
        (
            "decimal",
            "decimal",
            &[("minExclusive", "1"), ("maxExclusive", "1.000001")],
            Size::Infinite,
        ),
        (
            "decimal",
            "rational",
            &[("minInclusive", "1/3"), ("maxInclusive", "1/3")],
            Size::Finite(0),
        ),
        (
            "real",
            "rational",
            &[("minInclusive", "1/3"), ("maxInclusive", "1/3")],
            Size::Finite(1),
        ),
        (
            "float",
            "float",
            &[("minInclusive", "0"), ("maxInclusive", "-0")],
            Size::Finite(2),
        ),
        (
            "float",
            "float",
            &[("minExclusive", "0"), ("maxExclusive", "1.4e-45")],
            Size::Finite(0),
        ),
        (
            "double",
            "double",
            &[("minInclusive", "INF")],
            Size::Finite(1),
        ),
        (
            "double",
            "double",
            &[("minInclusive", "NaN")],
            Size::Finite(0),
        ),
        (
            "dateTime",
            "dateTime",
            &[("minInclusive", noon), ("maxInclusive", noon)],
            Size::Finite(1681),
        ),
        ("hexBinary", "", &[("maxLength", "1")], Size::Finite(257)),
        ("base64Binary", "", &[("length", "99999999999")], many),
        ("string", "", &[("length", "0")], Size::Finite(1)),
        ("string", "", &[("maxLength", "4000000000")], many),
        (
            "string",
            "",
            &[("minLength", "3"), ("maxLength", "2")],
            Size::Finite(0),
        ),
        (
            "language",
            "",
            &[("maxLength", "2")],
            Size::Finite(52 + 52 * 52),
        ),
        (
            "string",
            "string",
            &[("pattern", "a[bc]?d|x{2,4}")],
            Size::Finite(6),
        ),
        (
            "string",
            "string",
            &[("pattern", "(aa)*"), ("length", "1000000000001")],
            Size::Finite(0),
        ),
        (
            "string",
            "string",
            &[("pattern", "a*b*"), ("maxLength", "100")],
            Size::Finite(101 * 102 / 2),
        ),
        (
            "string",
            "string",
            &[("pattern", "(aa)*"), ("pattern", "a(aa)*")],
            Size::Finite(0),
        ),
        (
            "string",
            "string",
            &[("pattern", "(aaa)*"), ("minLength", "10")],
            Size::Infinite,
        ),
        ("anyURI", "string", &[("pattern", "[a1]:")], Size::Finite(2)),
        ("PlainLiteral", "", &[("length", "0")], Size::Infinite),
    ];
    for &(datatype, of, facets, expected) in cases {
        let set = restricted(datatype, of, facets);
        assert_eq!(set.size(), Ok(expected), "{datatype} {facets:?}");
        assert_eq!(
            set.is_empty(),
            Ok(expected == Size::Finite(0)),
            "{datatype} {facets:?}"
        );
    }
}

#[test]
fn datatypes_nest_as_their_members_do() {
    let sets = Datatype::ALL.map(ValueSet::of);
    let mut values = samples();
    values.extend(sets.iter().flat_map(|set| set.members(40).unwrap()));
    for value in &values {
        let holders = Datatype::ALL
            .iter()
            .filter(|datatype| sets[datatype.index()].contains(value));
        assert_eq!(
            holders.map(|datatype| datatype.bit()).sum::<u64>(),
            value.datatypes(),
            "{value:?}"
        );
    }
    let set = |datatype: Datatype| &sets[datatype.index()];
    assert_eq!(
        set(Datatype::Language).is_subset(set(Datatype::NcName)),
        Ok(true)
    );
    assert_eq!(
        set(Datatype::UnsignedInt).is_subset(set(Datatype::Long)),
        Ok(true)
    );
    assert_eq!(
        set(Datatype::Real).is_subset(set(Datatype::Rational)),
        Ok(false)
    );
    assert_eq!(
        set(Datatype::Double).is_disjoint(set(Datatype::Real)),
        Ok(true)
    );
    let known = sets
        .iter()
        .fold(ValueSet::empty(), |known, set| known.union(set).unwrap());
    assert_eq!(known.complement().size(), Ok(Size::Infinite));
}

#[test]
fn a_facet_outside_the_facet_space_is_an_error() {
    for (datatype, facet, bound) in [
        (Datatype::Integer, Facet::MinInclusive, value("1", "float")),
        (Datatype::Integer, Facet::Pattern, value("1", "string")),
        (Datatype::String, Facet::Length, value("-1", "int")),
        (Datatype::String, Facet::LangRange, value("en", "string")),
        (
            Datatype::Boolean,
            Facet::MinInclusive,
            value("true", "boolean"),
        ),
    ] {
        assert_eq!(
            ValueSet::facet(datatype, facet, &bound).err(),
            Some(SetError::Facet)
        );
    }
}

/// A set, with whether each of `values` belongs to it by a route that uses no set arithmetic.
fn random_set(random: &mut fastrand::Rng, values: &[Value], depth: u32) -> (ValueSet, Vec<bool>) {
    if depth > 0 {
        let (left, in_left) = random_set(random, values, depth - 1);
        if random.u8(..4) == 0 {
            return (
                left.complement(),
                in_left.iter().map(|inside| !inside).collect(),
            );
        }
        let (right, in_right) = random_set(random, values, depth - 1);
        let pairs = in_left.iter().zip(in_right);
        return match random.bool() {
            true => (
                left.union(&right).unwrap(),
                pairs.map(|(a, b)| a | b).collect(),
            ),
            false => (
                left.intersection(&right).unwrap(),
                pairs.map(|(a, b)| a & b).collect(),
            ),
        };
    }
    let chosen = random.choice(values).unwrap();
    let holders: Vec<_> = Datatype::ALL
        .into_iter()
        .filter(|datatype| chosen.datatypes() & datatype.bit() != 0)
        .collect();
    let datatype = random.choice(holders).unwrap();
    let in_datatype = |value: &Value| value.datatypes() & datatype.bit() != 0;
    let (facet, bound) = match random.u8(..10) {
        0 => {
            return (
                ValueSet::singleton(chosen.clone()),
                values.iter().map(|value| value == chosen).collect(),
            );
        }
        1 | 2 => (
            Facet::Pattern,
            value(
                random
                    .choice(["a.?", "[ab]{0,2}", "(.a)*", ".*b.*"])
                    .unwrap(),
                "string",
            ),
        ),
        3 => (
            Facet::LangRange,
            value(random.choice(["*", "en", "en-gb"]).unwrap(), "string"),
        ),
        4 | 5 => {
            let facet = random
                .choice([Facet::Length, Facet::MinLength, Facet::MaxLength])
                .unwrap();
            (facet, value(&random.u8(..4).to_string(), "int"))
        }
        _ => {
            let facets = [
                Facet::MinInclusive,
                Facet::MinExclusive,
                Facet::MaxInclusive,
                Facet::MaxExclusive,
            ];
            (random.choice(facets).unwrap(), chosen.clone())
        }
    };
    match ValueSet::facet(datatype, facet, &bound) {
        Ok(set) => (
            set,
            values
                .iter()
                .map(|v| in_datatype(v) && v.satisfies(facet, &bound).unwrap())
                .collect(),
        ),
        Err(_) => (
            ValueSet::of(datatype),
            values.iter().map(in_datatype).collect(),
        ),
    }
}

#[test]
fn arithmetic_agrees_with_membership() {
    let mut random = fastrand::Rng::with_seed(2);
    let families: [(&str, &[&str]); 6] = [
        (
            "rational",
            &["-1/1", "0/1", "1/3", "1/2", "1/1", "2/1", "127/1", "128/1"],
        ),
        (
            "float",
            &["-INF", "-1", "-1.4e-45", "-0", "0", "1.4e-45", "INF", "NaN"],
        ),
        (
            "PlainLiteral",
            &[
                "@", "a@", "b@", "aa@", "ba@", "a b@", " a@", "a@en", "ab@en-gb", "a@de",
            ],
        ),
        ("anyURI", &["", "a", "a:", "ba", "/b:", ":"]),
        ("hexBinary", &["", "00", "01", "0000", "000000"]),
        (
            "dateTime",
            &[
                "2020-01-01T00:00:00",
                "2020-01-01T00:00:00Z",
                "2020-01-01T14:00:00Z",
                "2020-01-02T00:00:00+09:00",
            ],
        ),
    ];
    let mut pools: Vec<Vec<Value>> = families
        .iter()
        .map(|(datatype, forms)| forms.iter().map(|form| value(form, datatype)).collect())
        .collect();
    pools.push(samples());
    for round in 0..2000 {
        let values = &pools[round % pools.len()];
        let depth = random.u32(..4);
        let (set, expected) = random_set(&mut random, values, depth);
        assert_eq!(
            values
                .iter()
                .map(|value| set.contains(value))
                .collect::<Vec<_>>(),
            expected,
            "{set:?}"
        );

        let (size, members) = (set.size().unwrap(), set.members(12).unwrap());
        assert!(members.iter().all(|member| set.contains(member)), "{set:?}");
        assert_eq!(
            BTreeSet::from_iter(&members).len(),
            members.len(),
            "{set:?}"
        );
        assert_eq!(set.is_empty(), Ok(size == Size::Finite(0)), "{set:?}");
        assert!(
            size >= Size::Finite(expected.iter().filter(|&&inside| inside).count().min(1) as u64),
            "{set:?}"
        );
        if let Size::Finite(count) = size {
            assert_eq!(members.len() as u64, count.min(12), "{set:?}");
            assert_eq!(
                set.is_subset(&ValueSet::from_iter(members)),
                Ok(count <= 12),
                "{set:?}"
            );
        }
        assert_eq!(set.is_disjoint(&set.complement()), Ok(true));
        assert_eq!(
            ValueSet::all().is_subset(&set.union(&set.complement()).unwrap()),
            Ok(true)
        );
    }
}
