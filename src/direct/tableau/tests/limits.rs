//! Limits are reported, caveats are raised, and size alone breaks nothing.

use std::time::Duration;

use super::notation::parse;
use super::tables::is_consistent;
use crate::Limit;
use crate::direct::tableau::{Caveat, Options, Tableau};
use crate::limits::Deadline;

/// A binary counter that steps along `p`, so every model has a path of `2^bits` elements from `a`.
fn counter(bits: usize) -> String {
    let mut text = String::from("(sub Thing (some p Thing))");
    for bit in 0..bits {
        let carry = format!(
            "(and {})",
            (0..bit)
                .map(|lower| format!("B{lower} "))
                .collect::<String>()
        );
        for (now, next) in [
            (format!("B{bit}"), format!("Z{bit}")),
            (format!("Z{bit}"), format!("B{bit}")),
        ] {
            text += &format!("(sub (and {now} {carry}) (all p {next}))");
            text.extend((0..bit).map(|lower| format!("(sub (and {now} Z{lower}) (all p {now}))")));
        }
        text += &format!("(is Z{bit} a)");
    }
    text
}

#[test]
fn a_deep_model_fits_on_a_small_stack() {
    let run = || {
        assert!(is_consistent(&counter(12)));
        assert!(!is_consistent(
            &(counter(12) + "(disjoint B11 (and B10 B9 B8 B7))")
        ));
    };
    std::thread::Builder::new()
        .stack_size(256 << 10)
        .spawn(run)
        .unwrap()
        .join()
        .unwrap();
}

#[test]
fn long_chains_of_definitions_do_not_overflow_the_stack() {
    let text: String = (0..5000)
        .map(|n| format!("(equivalent A{n} (all p A{}))", n + 1))
        .collect();
    assert!(!is_consistent(
        &(text + "(is (not A0) a) (sub Thing A5000)")
    ));
}

#[test]
fn the_limits_of_time_and_memory_are_reported() {
    let (axioms, dictionary) = parse(&counter(40));
    let run = |options, deadline| Tableau::new(&axioms, &dictionary, options, deadline)?.classify();
    assert!(matches!(
        run(
            Options::default(),
            Deadline::after(Duration::from_millis(50))
        ),
        Err(Limit::Time(_))
    ));
    assert!(matches!(
        run(
            Options {
                max_bytes: 1 << 20,
                ..Options::default()
            },
            Deadline::default()
        ),
        Err(Limit::Size(_))
    ));
}

#[test]
fn what_cannot_be_evaluated_is_treated_soundly_and_named() {
    let run = |text| {
        let (axioms, dictionary) = parse(text);
        let mut tableau = Tableau::new(
            &axioms,
            &dictionary,
            Options::default(),
            Deadline::default(),
        )
        .unwrap();
        (tableau.is_consistent().unwrap(), tableau.caveats())
    };
    let unknown = vec![Caveat::UnknownDatatype(
        "http://www.w3.org/2001/XMLSchema#QName".into(),
    )];
    assert_eq!(
        run("(functional' u) (edge' u a x^QName) (edge' u a y^QName)"),
        (true, unknown.clone())
    );
    assert_eq!(
        run("(edge' u a x^QName) (no-edge' u a x^QName)"),
        (false, unknown)
    );
    assert!(!run("(is (some' u Colour) a) (range' u (not Colour))").0);
    assert!(
        matches!(run("(edge' u a one^integer)"), (true, caveats) if matches!(caveats[..], [Caveat::OpaqueRange(_)]))
    );
    assert_eq!(
        run("(chain p q p q) (is (all q A) a)"),
        (true, vec![Caveat::IrregularChains])
    );
}

#[test]
fn an_enumeration_is_counted_without_trying_each_way_to_fill_it() {
    let members: String = (0..40).map(|n| format!("i{n} ")).collect();
    let text = |count| format!("(equivalent A (one {members})) (is (min {count} p A) a)");
    assert!(is_consistent(&text(40)));
    assert!(!is_consistent(&text(41)));
}
