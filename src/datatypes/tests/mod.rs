//! Lexical forms, identity, order and facets of single values.

use std::cmp::Ordering::{Equal, Greater, Less};

use super::*;

/// The full IRI of a datatype or facet, from its local name.
pub(super) fn iri(local: &str) -> String {
    let known = Datatype::ALL
        .iter()
        .map(|datatype| datatype.iri())
        .find(|iri| iri.ends_with(&format!("#{local}")));
    known.map_or_else(|| format!("{XSD}{local}"), str::to_owned)
}

pub(super) fn value(lexical: &str, datatype: &str) -> Value {
    match parse(lexical, &iri(datatype), None) {
        Parsed::Value(value) => value,
        other => panic!("{lexical:?}^^{datatype} is {other:?}"),
    }
}

/// Each datatype with forms in its lexical space and forms outside it.
const FORMS: &[(&str, &[&str], &[&str])] = &[
    ("real", &[], &["1", "1.5"]),
    (
        "rational",
        &["1/3", "-4/6", "+0/007"],
        &["1", "1/0", "1/+2", "1/-2", "1.0/2", "/2", "1/", "1 /2"],
    ),
    (
        "decimal",
        &[
            "1.",
            ".5",
            "-0.0",
            "+012.3400",
            "0.1234567890123456789012345",
        ],
        &["", ".", "1e3", "1.2.3", "+-1"],
    ),
    (
        "integer",
        &["-0", "+7", "123456789012345678901234567890123456789012"],
        &["1.0", " 3", "3 ", "-", "٣"],
    ),
    ("byte", &["-128", "127"], &["-129", "128"]),
    (
        "long",
        &["-9223372036854775808", "9223372036854775807"],
        &["9223372036854775808"],
    ),
    (
        "unsignedLong",
        &["18446744073709551615", "-0"],
        &["18446744073709551616", "-1"],
    ),
    (
        "negativeInteger",
        &["-1", "-999999999999999999999999999999999999999999"],
        &["-0", "1"],
    ),
    (
        "double",
        &["1e400", "-INF", "+INF", "NaN", "1.E-2", ".5"],
        &["inf", "Infinity", "nan", "-NaN", "1e", "e1", "1f"],
    ),
    ("float", &["-0", "3.4e39"], &["", "0x1p3"]),
    ("boolean", &["true", "0"], &["True", "2"]),
    (
        "string",
        &["", "a\tb\u{1}", "\u{FFFD}"],
        &["a\0", "\u{FFFF}"],
    ),
    ("normalizedString", &[" a  b "], &["a\nb"]),
    ("token", &["", "a b"], &[" a", "a ", "a  b"]),
    (
        "language",
        &["en", "zh-Hant-1996"],
        &["", "1a", "en-", "abcdefghi", "en_GB"],
    ),
    ("Name", &["a:b", "été·"], &["", "-a", "a b", "a×"]),
    ("NCName", &["_a.1"], &["a:b"]),
    ("NMTOKEN", &["1-a"], &["", "a/b"]),
    ("PlainLiteral", &["@", "a@b@en-GB"], &["a", "a@1", "a@en-"]),
    ("langString", &[], &["a"]),
    ("hexBinary", &["", "0aFF"], &["a", "0g", "+1", "éé"]),
    (
        "base64Binary",
        &["", "QQ==", "Q U I =", "QUJD"],
        &["Q", "QR==", "QUJ=", " QUJD", "QQ=Q", "Q==="],
    ),
    (
        "anyURI",
        &[
            "",
            "a b",
            "../x:y",
            "urn:a",
            "http://é/ x",
            "1:a",
            ":",
            "git@host:a",
            "%",
        ],
        &["\0", "a\u{FFFE}"],
    ),
    (
        "dateTime",
        &[
            "2024-02-29T24:00:00",
            "-0044-03-15T12:00:00.25+14:00",
            "123456-01-01T00:00:00Z",
            "0000-02-29T00:00:00",
        ],
        &[
            "1900-02-29T00:00:00",
            "2024-01-01",
            "2024-13-01T00:00:00",
            "2024-01-01T24:00:01",
            "2024-01-01T00:00:60",
            "2024-01-01T00:00:00.",
            "2024-01-01T00:00:00+14:01",
            "02024-01-01T00:00:00",
            "+2024-01-01T00:00:00",
        ],
    ),
    (
        "dateTimeStamp",
        &["2024-01-01T00:00:00-00:00"],
        &["2024-01-01T00:00:00"],
    ),
    (
        "XMLLiteral",
        &[
            "",
            "a &amp; <b c='1'/> d",
            "<p:a xmlns:p='u' xml:lang='en'><!--c--><?t d?></p:a>",
        ],
        &[
            "<a>",
            "</a>",
            "<a></b>",
            "a & b",
            "&nbsp;",
            "<p:a/>",
            "<a b='1' b='2'/>",
            "<a b=1/>",
            "</w><w>",
            "<1/>",
        ],
    ),
];

/// Values of every kind, close to the edges of the datatypes.
pub(super) fn samples() -> Vec<Value> {
    FORMS
        .iter()
        .flat_map(|(datatype, valid, _)| valid.iter().map(|lexical| value(lexical, datatype)))
        .collect()
}

#[test]
fn lexical_spaces() {
    for (datatype, valid, invalid) in FORMS {
        for lexical in *valid {
            assert!(
                matches!(parse(lexical, &iri(datatype), None), Parsed::Value(_)),
                "{lexical:?}^^{datatype}"
            );
        }
        for lexical in *invalid {
            assert_eq!(
                parse(lexical, &iri(datatype), None),
                Parsed::IllTyped,
                "{lexical:?}^^{datatype}"
            );
        }
    }
}

#[test]
fn datatypes_go_by_their_iris() {
    for (index, datatype) in Datatype::ALL.into_iter().enumerate() {
        assert_eq!(
            (datatype.index(), Datatype::from_iri(datatype.iri())),
            (index, Some(datatype))
        );
    }
}

#[test]
fn what_is_not_understood_is_opaque() {
    assert_eq!(parse("nonsense", &iri("date"), None), Parsed::Opaque);
    assert_eq!(
        parse(&"7".repeat(20_000), &iri("integer"), None),
        Parsed::Opaque
    );
    assert_eq!(
        parse(
            &format!("{}-01-01T00:00:00", "7".repeat(40)),
            &iri("dateTime"),
            None
        ),
        Parsed::Opaque
    );
    assert_eq!(
        value(&format!("{}1", "0".repeat(20_000)), "byte"),
        value("1", "int")
    );
}

#[test]
fn identity() {
    for (left, right, is_identical) in [
        (("1", "int"), ("1.0", "decimal"), true),
        (("-2/4", "rational"), ("-.50", "decimal"), true),
        (
            (
                "30000000000000000000000/10000000000000000000000",
                "rational",
            ),
            ("3", "byte"),
            true,
        ),
        (
            ("0.0000000000000000000625", "decimal"),
            ("1/16000000000000000000", "rational"),
            true,
        ),
        (("1", "float"), ("1", "double"), false),
        (("1", "double"), ("1", "integer"), false),
        (("0", "float"), ("-0", "float"), false),
        (("NaN", "double"), ("NaN", "double"), true),
        (("16777217", "float"), ("16777216", "float"), true),
        (("0", "boolean"), ("0", "integer"), false),
        (("en", "language"), ("en@", "PlainLiteral"), true),
        (("a", "string"), ("a", "anyURI"), false),
        (("41", "hexBinary"), ("QQ==", "base64Binary"), false),
        (
            ("2020-12-31T24:00:00Z", "dateTime"),
            ("2021-01-01T00:00:00.0+00:00", "dateTimeStamp"),
            true,
        ),
        (
            ("2021-01-01T01:00:00+01:00", "dateTime"),
            ("2021-01-01T00:00:00Z", "dateTime"),
            false,
        ),
        (
            ("<a y='2'  x=\"1\" xmlns:u='u'/>", "XMLLiteral"),
            ("<a x='&#49;' y='2'></a>", "XMLLiteral"),
            true,
        ),
        (
            ("<![CDATA[<]]>", "XMLLiteral"),
            ("&lt;", "XMLLiteral"),
            true,
        ),
        (
            ("<a xmlns='u'/>", "XMLLiteral"),
            ("<a/>", "XMLLiteral"),
            false,
        ),
    ] {
        assert_eq!(
            value(left.0, left.1) == value(right.0, right.1),
            is_identical,
            "{left:?} {right:?}"
        );
    }
    assert_eq!(
        parse("a", &iri("langString"), Some("en-GB")),
        Parsed::Value(value("a@EN-gb", "PlainLiteral"))
    );
}

#[test]
fn the_length_of_a_string_does_not_change_its_datatypes() {
    for middle in [
        "",
        " ",
        "  ",
        " é",
        " \t",
        " \n",
        " \0",
        " \u{1}",
        " \u{FFFD}",
        " \u{FFFE}",
        " :",
        ":",
        "!",
    ] {
        for has_language in [false, true] {
            let of = |length| {
                datatypes_of_string(&format!("{0}{middle}{0}", "_".repeat(length)), has_language)
            };
            assert!((2..70).all(|length| of(length) == of(1)), "{middle:?}");
        }
    }
}

#[test]
fn counts_and_strings() {
    assert_eq!(value("2.0", "decimal").as_count(), Some(2));
    assert_eq!(value(&"9".repeat(60), "integer").as_count(), Some(u64::MAX));
    assert_eq!(
        [("-1", "int"), ("1.5", "decimal"), ("1", "float")].map(|(a, b)| value(a, b).as_count()),
        [None; 3]
    );
    assert_eq!(
        value("a@EN", "PlainLiteral").as_string(),
        Some(("a", Some("en")))
    );
}

#[test]
fn order() {
    for (left, right, expected) in [
        (
            ("1/3", "rational"),
            ("0.33333333333333333333333", "decimal"),
            Some(Greater),
        ),
        (("0.1", "decimal"), ("0.1", "double"), Some(Equal)),
        (("2", "int"), ("2.5", "float"), Some(Less)),
        (("NaN", "double"), ("1", "int"), None),
        (("1", "int"), ("1", "string"), None),
        (("Z", "string"), ("a", "token"), Some(Less)),
        (("true", "boolean"), ("0", "boolean"), Some(Greater)),
        (
            ("2020-01-01T01:00:00+01:00", "dateTime"),
            ("2020-01-01T00:00:00Z", "dateTime"),
            Some(Equal),
        ),
        (
            ("2020-01-01T14:00:00", "dateTime"),
            ("2020-01-01T00:00:00Z", "dateTime"),
            None,
        ),
        (
            ("2020-01-01T14:00:01", "dateTime"),
            ("2020-01-01T00:00:00Z", "dateTime"),
            Some(Greater),
        ),
        (("1999-12-31", "date"), ("2000-01-01", "date"), Some(Less)),
        (("2000-01-01-05:00", "date"), ("2000-01-01", "date"), None),
        (("2000-02-30", "date"), ("2000-01-01", "date"), None),
        (("-0050", "gYear"), ("0010", "gYear"), Some(Less)),
        (("2000", "gYear"), ("2001-01-01", "date"), None),
        (
            ("2000-10", "gYearMonth"),
            ("2000-09", "gYearMonth"),
            Some(Greater),
        ),
        (("24:00:00", "time"), ("00:00:00.5", "time"), Some(Less)),
        (("P1M", "duration"), ("P30D", "duration"), None),
        (("P1M", "duration"), ("P32D", "duration"), Some(Less)),
        (
            ("P1Y", "yearMonthDuration"),
            ("P12M", "yearMonthDuration"),
            Some(Equal),
        ),
        (
            ("-PT1.5S", "dayTimeDuration"),
            ("-PT1M", "dayTimeDuration"),
            Some(Greater),
        ),
        (("P", "duration"), ("P1D", "duration"), None),
    ] {
        assert_eq!(
            compare_literals((left.0, &iri(left.1)), (right.0, &iri(right.1))),
            expected,
            "{left:?} {right:?}"
        );
    }
}

#[test]
fn facets() {
    for (subject, facet, bound, expected) in [
        (("-0", "float"), "minInclusive", ("0", "float"), Some(true)),
        (("-0", "float"), "maxExclusive", ("0", "float"), Some(false)),
        (
            ("NaN", "double"),
            "maxInclusive",
            ("INF", "double"),
            Some(false),
        ),
        (("1", "float"), "minInclusive", ("0", "int"), None),
        (("é𝄞", "string"), "length", ("2", "int"), Some(true)),
        (
            ("0aff", "hexBinary"),
            "maxLength",
            ("1", "int"),
            Some(false),
        ),
        (("1", "int"), "length", ("1", "int"), None),
    ] {
        let facet = Facet::from_iri(&iri(facet)).unwrap();
        assert_eq!(
            value(subject.0, subject.1).satisfies(facet, &value(bound.0, bound.1)),
            expected,
            "{subject:?}"
        );
    }
    for (text, range, expected) in [
        ("a@en-GB", "EN", true),
        ("a@eng", "en", false),
        ("a@en", "*", true),
        ("a@", "*", false),
    ] {
        assert_eq!(
            value(text, "PlainLiteral").satisfies(Facet::LangRange, &value(range, "string")),
            Some(expected)
        );
    }
}

#[test]
fn patterns_follow_xml_schema() {
    let deep = format!("{}a{}", "(".repeat(10_000), ")".repeat(10_000));
    for (pattern, text, expected) in [
        ("a|ab", "ab", Some(true)),
        ("b", "abc", Some(false)),
        ("^a$", "^a$", Some(true)),
        ("", "", Some(true)),
        ("[a-z-[aeiou]]+", "xyz", Some(true)),
        ("[a-z-[aeiou]]+", "xaz", Some(false)),
        ("[^a-c-[x]]", "x", Some(false)),
        ("[-a]{2}[a-]", "-a-", Some(true)),
        ("[a&&b]", "&", Some(true)),
        (".", "\r", Some(false)),
        (r"\w", "_", Some(false)),
        (r"\w{3,200}", "aé+", Some(true)),
        (r"\d\s\i\c", "٣ _-", Some(true)),
        (
            r"\p{Lu}\P{Lu}\p{Zl}\p{IsGreek}\p{Sc}",
            "Éé\u{2028}α€",
            Some(true),
        ),
        ("(ab){2,}", "ab", Some(false)),
        ("a*?", "a", None),
        ("a{3,2}", "a", None),
        ("(a", "a", None),
        (r"\bx", "x", None),
        (r"\p{IsUnheardOf}", "x", None),
        ("[ab]*a[ab]{40}", "a", None),
        ("((a{1000}){1000}){1000}", "a", None),
        (&deep, "a", None),
    ] {
        assert_eq!(
            value(text, "string").satisfies(Facet::Pattern, &value(pattern, "string")),
            expected,
            "{pattern}"
        );
    }
}

#[test]
fn a_mutated_form_is_refused_or_lies_in_its_datatype() {
    let mut random = fastrand::Rng::with_seed(1);
    let noise: Vec<char> = "0159+-.:/TZeE@<>&=' é𝄞\\[]{}()|*PM".chars().collect();
    let extra = [
        ("duration", "-P1Y2M3DT4H5M6.5S"),
        ("date", "2000-01-01Z"),
        ("string", r"[^a-c-[\d]]{1,2}(x|\p{L})*"),
    ];
    let forms: Vec<(&str, &str)> = FORMS
        .iter()
        .flat_map(|form| form.1.iter().map(|&lexical| (form.0, lexical)))
        .chain(extra)
        .collect();
    for _ in 0..20_000 {
        let (datatype, original) = forms[random.usize(..forms.len())];
        let mut characters: Vec<char> = original.chars().collect();
        for _ in 0..random.usize(1..3) {
            let start = random.usize(..=characters.len());
            let end = (start + random.usize(..2)).min(characters.len());
            characters.splice(
                start..end,
                random
                    .choice(&noise)
                    .copied()
                    .filter(|_| random.u8(..4) > 0),
            );
        }
        let (lexical, iri) = (String::from_iter(characters), iri(datatype));
        let order = compare_literals((&lexical, &iri), (original, &iri));
        assert_eq!(
            order.map(std::cmp::Ordering::reverse),
            compare_literals((original, &iri), (&lexical, &iri))
        );
        if let Parsed::Value(value) = parse(&lexical, &iri, None) {
            assert!(
                ValueSet::of(Datatype::from_iri(&iri).unwrap()).contains(&value),
                "{lexical:?}^^{datatype}"
            );
            if let Ok(set) = ValueSet::facet(Datatype::String, Facet::Pattern, &value) {
                assert_eq!(
                    Some(set.contains(&value)),
                    value.satisfies(Facet::Pattern, &value)
                );
            }
        }
    }
}

#[test]
fn xml_content_must_be_well_formed_with_its_namespaces() {
    for content in [
        "<a b='1'c='2'/>",
        "<a:b:c xmlns:a='u:x'/>",
        "<a xmlns:p='u:x' xmlns:q='u:x' p:b='1' q:b='2'/>",
        "<a xmlns:p=''/>",
        "<?XML a?>",
        "\u{1}",
        "&#1;",
    ] {
        assert!(crate::io::canonical_xml(content) == Ok(None), "{content}");
    }
    assert!(
        crate::io::canonical_xml("<a xmlns='' xmlns:p='u:x' p:b=\"'\" b='\"'/><?xml-x a?>")
            .unwrap()
            .is_some()
    );
    let crowded = format!(
        "<a{}/>",
        (0..5_000).map(|n| format!(" b{n}=''")).collect::<String>()
    );
    assert!(matches!(
        parse(&crowded, Datatype::XmlLiteral.iri(), None),
        Parsed::Opaque
    ));
}
