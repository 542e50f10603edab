//! A case for each row of the tables of the Direct Semantics, and for the places where rows meet.

use std::time::Duration;

use super::notation::parse;
use crate::direct::tableau::{Options, Tableau};
use crate::limits::Deadline;

pub fn is_consistent(text: &str) -> bool {
    let (axioms, dictionary) = parse(text);
    let deadline = Deadline::after(Duration::from_secs(60));
    let mut tableau = Tableau::new(&axioms, &dictionary, Options::default(), deadline).unwrap();
    assert_eq!(tableau.caveats(), [], "{text}");
    tableau
        .is_consistent()
        .unwrap_or_else(|limit| panic!("{limit}: {text}"))
}

/// Each line is `axioms | more axioms`: the first are consistent, and the second make them
/// inconsistent.
pub fn check(lines: &str) {
    for line in lines.trim().lines() {
        let (consistent, last_straw) = line.split_once('|').unwrap();
        assert!(is_consistent(consistent), "{line}");
        assert!(
            !is_consistent(&format!("{consistent} {last_straw}")),
            "{line}"
        );
    }
}

#[test]
fn built_in_entities_and_inverses() {
    check(
        "
        (edge p- a b) (no-edge p a b) | (no-edge p b a)
        (sub A Nothing) | (sub Thing A)
        (is (all topObjectProperty A) a) | (is (some p (not A)) b)
        (is (some topObjectProperty A) a) | (sub A Nothing)
        (subrole topObjectProperty p) | (no-edge p a b)
        (chain topObjectProperty p q) (edge p a b) (no-edge q b a) | (no-edge q c b)
        (subrole p bottomObjectProperty) | (is (some p- Thing) a)
        (chain p q bottomObjectProperty) (edge p a b) | (edge q b c)
        (subrole' u bottomDataProperty) | (edge' u a 1)
        (edge' topDataProperty a 1) | (no-edge' topDataProperty a 2)
        (is (min' 2 topDataProperty boolean) a) | (range' topDataProperty integer)
        ",
    );
}

#[test]
fn data_ranges_of_table_3() {
    check(
        "
        (range' u (and byte positiveInteger)) (edge' u a 127) | (edge' u a 0)
        (range' u (or boolean string)) (edge' u a 1^boolean) (edge' u a 1^string) | (edge' u a 1)
        (range' u (not integer)) (edge' u a 1^float) (edge' u a 1.5^decimal) | (edge' u a 1.0^decimal)
        (range' u (one 1 2)) (edge' u a 02^byte) | (edge' u a 3)
        (range' u (integer minExclusive 1 maxInclusive 3)) (is (min' 2 u Literal) a) | (no-edge' u a 2)
        (range' u (string pattern a+^string)) (is (some' u (string length 2)) a) | (no-edge' u a aa^string)
        ",
    );
}

#[test]
fn class_expressions_of_table_4() {
    check(
        "
        (is (and A B) a) (is (not C) a) | (is (not B) a)
        (is (or A B) a) (is (not A) a) | (sub B A)
        (is (not A) a) (is A b) | (same a b)
        (is (one b c) a) (different a b) | (different a c)
        (is (some p A) a) (range p B) | (disjoint A B)
        (is (all p A) a) (is (not A) b) (edge p b a) | (edge p a b)
        (is (value p b) a) (is (all p A) a) | (is (not A) b)
        (is (self p) a) (is (all p- A) a) | (is (not A) a)
        (is (min 2 p Thing) a) (range p (one b c)) | (same b c)
        (is (max 2 p Thing) a) (edge p a b) (edge p a c) (edge p a d) (different b c) | (different b c d)
        (is (exactly 2 p Thing) a) (is (some p A) a) (is (some p (not A)) a) | (is (min 2 p A) a)
        (is (min 2 p A) a) (range p (one b c)) | (is (not A) c)
        (is (max 1 p (not A)) a) (is (min 3 p Thing) a) | (is (max 1 p A) a)
        (is (exactly 1 p (or A B)) a) (is (some p A) a) (is (some p B) a) | (disjoint A B)
        (is (some' u integer) a) (range' u decimal) | (range' u string)
        (is (all' u integer) a) (is (all' u string) a) | (is (some' u Literal) a)
        (is (value' u 1) a) (no-edge' u a 1^double) | (no-edge' u a 1.0^decimal)
        (is (min' 2 u Literal) a) (range' u boolean) | (no-edge' u a false^boolean)
        (is (max' 2 u Literal) a) (edge' u a 1) (edge' u a 01^int) (edge' u a 2) | (edge' u a 3)
        (is (exactly' 1 u Literal) a) (is (some' u byte) a) | (is (some' u string) a)
        (is (min' 256 u byte) a) | (no-edge' u a 0)
        (is (max' 1 u integer) a) (edge' u a 1) (edge' u a x^string) | (is (some' u negativeInteger) a)
        (is (exactly' 2 u (one 1 2 3)) a) (edge' u a 1) (edge' u a 2) (edge' u a 4) | (edge' u a 3)
        ",
    );
}

#[test]
fn class_axioms_of_table_5() {
    check(
        "
        (sub (all p A) B) (is (not B) a) | (range p A)
        (equivalent A B C) (is C a) (is (not A) b) | (same a b)
        (equivalent A (all p B)) (is (not A) a) | (is (max 0 p Thing) a)
        (equivalent A (not B)) (equivalent B (not C)) | (equivalent C (not A))
        (disjoint A B C) (is A a) (is C b) | (is C a)
        (partition A B C) (is A a) (is (not B) a) | (is (not C) a)
        (partition A B C) (is B a) | (is C a)
        (partition A B C) (is C a) | (is (not A) a)
        ",
    );
    let many: String = (0..40).map(|number| format!("A{number} ")).collect();
    for number in 1..40 {
        check(&format!(
            "(disjoint {many}) (is A{} a) (is A{number} b) | (same a b)",
            number / 2
        ));
    }
}

#[test]
fn object_property_axioms_of_table_6() {
    check(
        "
        (subrole p q) (no-edge q a b) (edge q b a) (no-edge p b a) | (edge p a b)
        (chain p q- r s) (edge p a b) (edge q c b) (no-edge s a d) | (edge r c d)
        (chain p q p) (edge p a b) (edge q b c) (no-edge p a d) (edge p c d) | (edge q c d)
        (chain q p p) (edge q a b) (edge q b c) (no-edge p a d) (edge q c d) | (edge p c d)
        (chain p q r) (range r A) (edge q b c) (is (not A) c) | (edge p a b)
        (equivalent-roles p q r) (edge r a b) | (no-edge q a b)
        (disjoint-roles p q r) (edge p a b) (edge r b a) (edge r a c) | (same b c)
        (domain p A) (edge p a b) (is (not A) b) | (is (not A) a)
        (range p A) (edge p a b) (is (not A) a) | (is (not A) b)
        (inverse p q) (edge q a b) (no-edge p a b) | (no-edge p b a)
        (functional p) (edge p a b) (edge p a c) | (different b c)
        (injective p) (edge p b a) (edge p c a) | (different b c)
        (reflexive p) (transitive p) (sub A (all p B)) (is (some q A) a) | (disjoint A B)
        (irreflexive p) (edge p a b) | (same a b)
        (symmetric p) (edge p a b) | (no-edge p b a)
        (asymmetric p) (edge p a b) (edge p b c) | (same a c)
        (transitive p) (subrole p q) (is (some p (some p A)) a) | (is (all q (not A)) a)
        ",
    );
}

#[test]
fn data_property_axioms_and_datatype_definitions_of_tables_7_and_8() {
    check(
        "
        (subrole' u v) (edge' v a 1) (no-edge' u a 1) (no-edge' v a 2) | (edge' u a 2)
        (equivalent-roles' u v w) (edge' w a 1) | (no-edge' v a 1)
        (disjoint-roles' u v) (edge' u a 1) (edge' v b 1) | (same a b)
        (disjoint-roles' u v w) (is (some' u boolean) a) (is (some' v boolean) a) | (is (some' w boolean) a)
        (disjoint-roles' u v) (is (min' 200 u byte) a) (is (min' 56 v byte) a) | (is (min' 57 v byte) a)
        (domain' u A) (is (not A) a) | (edge' u a 1)
        (range' u integer) (edge' u a 1) | (edge' u a 1^string)
        (functional' u) (edge' u a 1) (edge' u a 1.0^decimal) | (edge' u a 2)
        (define T (or S (one 9))) (define S (integer maxInclusive 3)) (range' u T) (edge' u a 9) | (edge' u a 4)
        (define T (one 1 2)) (define T (integer minInclusive 1 maxInclusive 2)) | (define T (one 1))
        ",
    );
}

#[test]
fn keys_of_table_9() {
    check(
        "
        (key A p q) (is A a) (is A b) (different a b) (edge p a c) (edge p b c) (edge q a d) | (edge q b d)
        (key Thing p) (edge p a c) (edge p _b c) (different a _b) | (same _b b)
        (key Thing p) (edge p a _c) (edge p b _c) (different a b) | (same _c c)
        (key Thing p) (transitive p) (edge p a c) (is (some p A) b) (different a b) | (sub A (value p c))
        (key' (all p A) u) (edge' u a 1) (edge' u b 1.0^decimal) (different a b) | (range p A)
        (key' A u) (sub A (some' u boolean)) (is A a) (is A b) (different a b c) | (is A c)
        (key' A u) (is A a) (is A b) (different a b) (is (min' 2 u (one 1 2 3)) a) (edge' u b 1) | (edge' u b 2)
        (key A) (is A a) (different a b) | (is A b)
        ",
    );
}

#[test]
fn assertions_of_table_10() {
    check(
        "
        (same a b c) | (different c b)
        (different a b c) (is (one b d) a) | (same d c)
        (is A a) | (is (not A) a)
        (edge p a b) | (is (all p Nothing) a)
        (no-edge p a b) (is (some p (one b c)) a) | (no-edge p a c)
        (edge' u a 1) | (is (all' u Literal) a) (is (max' 0 u integer) a)
        (no-edge' u a 1) (is (some' u (one 1 2)) a) | (no-edge' u a 2)
        ",
    );
}

#[test]
fn infinite_models_and_nominals_that_forbid_them() {
    // Each line starts with an endless chain of different elements.
    let chain = "(sub A (some p A)) (injective p) (is (and A (all p- Nothing)) a)";
    check(&format!(
        "
        {chain} (sub A (value q hub)) | (is (max 4 q- Thing) hub)
        {chain} (sub A (some q B)) (injective q) | (sub B (one b c d))
        {chain} (sub A (some q B)) (injective q) (sub B (value r hub)) | (is (max 3 r- B) hub)
        {chain} (transitive t) (subrole p t) (is (some t- B) a) | (is (some t (all t- (not B))) a)
        "
    ));
}

#[test]
fn a_node_that_is_finished_by_an_edge_to_its_parent_is_blocked() {
    let axioms = "(sub A (and (some p A) (some p- (some q A)))) (subrole q p-) (functional p-) (sub A (or B C))";
    check(&format!(
        "{axioms} (is A a) | (is (all p- (all q (not A))) a)"
    ));
}

#[test]
fn a_nominal_counts_its_grandchildren() {
    for (children, each) in [(2, 2), (2, 3), (3, 2)] {
        let family = format!(
            "(is (min {children} p A) a) (sub A (min {each} q B)) (injective q) (sub B (some r C)) (sub C (one a))"
        );
        let total = children * each;
        check(&format!(
            "{family} (is (exactly {total} r- Thing) a) | (is (max {} r- B) a)",
            total - 1
        ));
    }
}

#[test]
fn large_numbers_are_not_enumerated() {
    check(
        "
        (is (min 4000000000 p A) a) (is (max 4000000000 p Thing) a) | (is (max 3999999999 p A) a)
        (sub A (exactly 1000000000 p A)) (injective p) (is A a) (is (some p B) a) | (disjoint A B) (range p A)
        (is (and (min 900000000 p A) (min 800000000 p B) (max 1700000000 p Thing)) a) (disjoint A B) | (edge p a a) (is (not (or A B)) a)
        (is (and (max 700000000 p A) (max 300000000 p (not A)) (min 300 p B)) a) | (is (min 1000000001 p Thing) a)
        (is (and (min 900 p (or A B)) (max 500 p A) (max 400 p B)) a) | (is (max 399 p B) a)
        (is (min 2000000000 p A) a) | (sub A (one b c d))
        (is (min' 4000000000 u unsignedInt) a) | (range' u int)
        (is (and (min 60 p A) (min 70 p B) (max 100 p Thing)) a) | (disjoint A B)
        ",
    );
}
