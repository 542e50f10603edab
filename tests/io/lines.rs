//! The line reader against `oxttl`, and at several thread counts.

use owlfull::oxrdf::GraphName;
use owlfull::{Dataset, Loader, OnError, Syntax};
use oxttl::{NQuadsParser, NTriplesParser};

use crate::support::{mutate, on_threads, read, spelled, written};

#[rustfmt::skip]
const NODES: [&str; 14] = [
    "<http://example.org/a>", "<http://example.org/a#b>", "<https://u@example.org:80/a%20b?c=d>", "<http://[::1]/>",
    "<http://example.org/é>", r"<http://example.org/\u00E9>", "<urn:x:y>", "<http://example.org>", "<http://a?b:c>",
    "_:a", "_:a.b", "_:0", "_:é", "_:a-",
];
#[rustfmt::skip]
const LITERALS: [&str; 13] = [
    r#""""#, r#""plain text""#, r#""a\"b\\""#, r#""\t\u0041\'\U0001F600""#, "\"raw\ttab\"", "\"é\u{FFFF}\u{FEFF}\"",
    r#""a"@en"#, r#""a"@en-GB"#, r#""a"@de-1996"#, r#""1"^^<http://www.w3.org/2001/XMLSchema#integer>"#,
    r#""a"^^<http://www.w3.org/2001/XMLSchema#string>"#, r#""<a> . # b""#,
    r#""a"^^<http://www.w3.org/1999/02/22-rdf-syntax-ns#langString>"#,
];

fn random_line(random: &mut fastrand::Rng) -> Vec<u8> {
    let object = if random.bool() {
        random.choice(NODES)
    } else {
        random.choice(LITERALS)
    };
    let graph = random.choice(NODES).filter(|_| random.u8(..4) == 0);
    let mut line = String::new();
    for term in [
        random.choice(NODES),
        random.choice(&NODES[..9]).copied(),
        object,
        graph,
    ]
    .into_iter()
    .flatten()
    {
        line.extend([
            term,
            if random.u8(..8) > 0 {
                " "
            } else {
                random.choice(["", "\t", "  "]).unwrap()
            },
        ]);
    }
    let mut line = (line + if random.u8(..8) > 0 { "." } else { ". # note" }).into_bytes();
    if random.bool() {
        mutate(&mut line, random);
    }
    line
}

/// What `oxttl` makes of one line, or `None` if it refuses it.
fn judged(line: &[u8], syntax: Syntax) -> Option<Vec<String>> {
    let quads: Result<Vec<_>, _> = match syntax {
        Syntax::NQuads => NQuadsParser::new().for_slice(line).collect(),
        _ => NTriplesParser::new()
            .for_slice(line)
            .map(|t| t.map(|t| t.in_graph(GraphName::DefaultGraph)))
            .collect(),
    };
    Some(quads.ok()?.iter().map(ToString::to_string).collect())
}

#[test]
fn agrees_with_oxttl_on_every_line() {
    let (mut accepted, mut refused) = (0, 0);
    for seed in 0..60 {
        let mut random = fastrand::Rng::with_seed(seed);
        let syntax = if seed % 2 == 0 {
            Syntax::NTriples
        } else {
            Syntax::NQuads
        };
        let mut text = b"# begin\n".to_vec();
        for _ in 0..1000 {
            text.extend(random_line(&mut random));
            text.extend(
                random
                    .choice(["\n", "\n", "\n", "\r\n", "\r"])
                    .unwrap()
                    .bytes(),
            );
        }
        let lines = || {
            text.split(|byte| matches!(byte, b'\n' | b'\r'))
                .map(|line| judged(line, syntax))
        };
        let (expected, bad): (Vec<String>, _) = (
            lines().flatten().flatten().collect(),
            lines().filter(Option::is_none).count(),
        );
        let load = |policy| {
            Loader::new()
                .syntax(syntax)
                .on_error(policy)
                .read("x", &text[..])?
                .finish()
        };

        let skipped = load(OnError::Skip).unwrap();
        assert_eq!(spelled(&skipped), expected, "seed {seed}");
        assert!(
            skipped.gaps()[0].contains(&format!("skipped {bad} ")),
            "seed {seed}: {:?}",
            skipped.gaps()
        );
        // Two spellings of one term would give a line that is not canonical.
        let output = String::from_utf8(written(&skipped, syntax)).unwrap();
        assert!(output.lines().all(|line| {
            expected
                .iter()
                .any(|quad| line.strip_suffix(" .") == Some(quad))
        }));

        let kept = load(OnError::Keep).unwrap();
        assert!(kept.len() > skipped.len());
        assert!(
            judged(&written(&kept, syntax), syntax).is_some(),
            "seed {seed}"
        );
        (accepted, refused) = (accepted + expected.len(), refused + bad);
    }
    assert!(
        accepted > 20_000 && refused > 20_000,
        "{accepted} accepted, {refused} refused"
    );
}

/// Several blocks of lines, with a named graph in some.
pub fn dump(lines: usize) -> String {
    let line = |n: usize| {
        let graph = if (9_000..9_100).contains(&n) {
            " <urn:graph>"
        } else {
            ""
        };
        format!(
            "<http://example.org/s{}> <http://example.org/p{}> _:o{}{graph} .\n",
            n / 3,
            n % 7,
            n * 31 % 5_003
        )
    };
    (0..lines).map(line).collect()
}

#[test]
fn a_long_dump_is_the_same_on_any_number_of_threads() {
    let text = dump(70_000);
    let expected: Vec<&str> = text
        .lines()
        .map(|line| line.trim_end_matches(" ."))
        .collect();
    // Unsorted output is in the order of the ids, so it shows whether those agree.
    let outputs = [1, 2, 8].map(|threads| {
        on_threads(threads, || {
            let dataset = read("dump.nq", &text).unwrap();
            assert!(spelled(&dataset) == expected);
            written(&dataset, Syntax::NQuads)
        })
    });
    assert!(outputs[0] == outputs[1] && outputs[0] == outputs[2]);
}

#[test]
fn the_first_error_has_its_true_line_in_any_block() {
    for end in ["\n", "\r\n", "\r"] {
        let text = format!(
            "{}<urn:a> <urn:b> oops .\n{}<oops\n",
            dump(30_000),
            dump(8_000)
        )
        .replace('\n', end);
        let error = on_threads(4, || read("dump.nq", &text)).unwrap_err();
        assert_eq!(
            (error.input(), error.line(), error.column()),
            ("dump.nq", Some(30_001), Some(17))
        );
    }
}

#[test]
fn long_turtle_is_the_same_on_any_number_of_threads_and_places_its_error() {
    let part = |n: usize| {
        let statement = |m| format!(":s{m} :p [ :q '''{n} .\n''' ] ,\n  <o{m}> .\n");
        format!(
            "@prefix : <urn:{n}:> . BASE <http://example.org/{n}/>\n{}",
            (0..5_000).map(statement).collect::<String>()
        )
    };
    let text: String = (0..3).map(part).collect();
    let outputs =
        [1, 2, 8].map(|threads| on_threads(threads, || spelled(&read("long.ttl", &text).unwrap())));
    assert!(outputs[0] == outputs[1] && outputs[0] == outputs[2]);
    assert_eq!(
        (outputs[0].len(), &*outputs[0][44_999]),
        (
            45_000,
            "<urn:2:s4999> <urn:2:p> <http://example.org/2/o4999>"
        )
    );
    let error = on_threads(4, || {
        read("long.ttl", format!("{text}:a :b oops .\n{text}"))
    })
    .unwrap_err();
    assert_eq!((error.line(), error.column()), (Some(45_004), Some(7)));
}

#[test]
fn a_line_may_be_longer_than_a_block_and_the_last_need_not_end() {
    let long = format!("<urn:a> <urn:b> \"{}\"", "x".repeat(1_500_000));
    let dataset = Dataset::parse(
        &format!("{long} .\n{long} .\n<urn:a> <urn:b> <urn:c> ."),
        Syntax::NTriples,
    )
    .unwrap();
    assert!(spelled(&dataset) == [&long, &long, "<urn:a> <urn:b> <urn:c>"]);
}
