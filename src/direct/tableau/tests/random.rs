//! Seeded random ontologies. `OWLFULL_SEEDS=first..last` runs other seeds than the usual ones.

mod relations;

use std::ops::Range;
use std::time::Duration;

use super::completion::judge;
use super::oracle::finds_model;
use crate::Limit;
use crate::direct::model::{
    Axiom, Bound, Characteristic, ClassExpression, ObjectPropertyExpression,
};
use crate::direct::tableau::census::{self, Request, Verdict};
use crate::direct::tableau::{Options, Tableau};
use crate::direct::tests::generator::Generator;
use crate::limits::Deadline;

struct Case {
    seed: u64,
    generator: Generator,
    axioms: Vec<Axiom>,
}

fn role(generator: &mut Generator) -> ObjectPropertyExpression {
    let property = generator.object_properties[generator.rng.usize(..2)];
    ObjectPropertyExpression {
        property,
        is_inverse: generator.rng.u8(..3) == 0,
    }
}

/// Counting, inverses and nominals over two properties, where blocking and merging meet.
fn dense_class(generator: &mut Generator, depth: u32) -> ClassExpression {
    use ClassExpression::*;
    let name = Class(generator.classes[generator.rng.usize(..3)]);
    let inner = |generator: &mut Generator| dense_class(generator, depth - 1);
    match generator.rng.u8(if depth == 0 { 0..10 } else { 7..22 }) {
        0..=3 | 7 => name,
        4 | 5 => ClassExpression::THING,
        6 => ObjectOneOf(vec![generator.individual()]),
        8 | 9 => name.complement(),
        10 => ObjectIntersectionOf(vec![inner(generator), inner(generator)]),
        11 | 12 => ObjectUnionOf(vec![inner(generator), inner(generator)]),
        13..=15 => ObjectSomeValuesFrom(role(generator), Box::new(inner(generator))),
        16 | 17 => ObjectAllValuesFrom(role(generator), Box::new(inner(generator))),
        18 | 19 => ObjectCardinality(
            Bound::Max,
            generator.rng.u32(1..4),
            role(generator),
            Box::new(inner(generator)),
        ),
        20 => ObjectCardinality(
            Bound::Min,
            generator.rng.u32(2..4),
            role(generator),
            Box::new(inner(generator)),
        ),
        _ => ObjectHasValue(role(generator), generator.individual()),
    }
}

fn dense_axiom(generator: &mut Generator) -> Axiom {
    match generator.rng.u8(..14) {
        0..=6 => Axiom::SubClassOf(dense_class(generator, 0), dense_class(generator, 2)),
        7 => Axiom::SubClassOf(dense_class(generator, 1), dense_class(generator, 1)),
        8 => Axiom::EquivalentClasses(vec![dense_class(generator, 0), dense_class(generator, 2)]),
        9 | 10 => Axiom::ClassAssertion(dense_class(generator, 2), generator.individual()),
        11 => Axiom::ObjectPropertyCharacteristic(Characteristic::Functional, role(generator)),
        _ => generator.axiom(),
    }
}

/// No disjunction and no nominal, so that saturation decides nearly everything.
fn horn_axiom(generator: &mut Generator) -> Axiom {
    use ClassExpression::*;
    let [a, b, c] = [(); 3].map(|()| Class(generator.classes[generator.rng.usize(..3)]));
    let [p, q] = [(); 2].map(|()| {
        let property = generator.object_properties[generator.rng.usize(..3)];
        ObjectPropertyExpression {
            property,
            is_inverse: generator.rng.bool(),
        }
    });
    let some = |role, filler| ObjectSomeValuesFrom(role, Box::new(filler));
    match generator.rng.u8(..16) {
        0..=2 => Axiom::SubClassOf(a, some(p, b)),
        3 | 4 => Axiom::SubClassOf(a, some(p, some(q, b))),
        5 => Axiom::SubClassOf(a, ObjectAllValuesFrom(p, Box::new(b))),
        6 | 7 => Axiom::SubClassOf(ObjectIntersectionOf(vec![a, some(p, b)]), c),
        8 | 9 => Axiom::SubObjectPropertyOf(p, q),
        10 | 11 => Axiom::ObjectPropertyCharacteristic(Characteristic::Functional, p),
        12 => Axiom::SubClassOf(
            a,
            ObjectCardinality(Bound::Max, 1, p, Box::new(ClassExpression::THING)),
        ),
        13 => Axiom::DisjointClasses(vec![a, some(p, b)]),
        14 => Axiom::ObjectPropertyRange(p, a),
        _ => generator.axiom(),
    }
}

/// A nominal that counts the elements which point to it, at several removes.
fn crowd_axiom(generator: &mut Generator) -> Axiom {
    use ClassExpression::*;
    let [a, b] = [(); 2].map(|()| Class(generator.classes[generator.rng.usize(..3)]));
    let (p, hub) = (role(generator), generator.individuals[0]);
    let bound = [Bound::Min, Bound::Max, Bound::Exact][generator.rng.usize(..3)];
    let filler = Box::new(if generator.rng.bool() {
        b.clone()
    } else {
        ClassExpression::THING
    });
    match generator.rng.u8(..12) {
        0..=2 => Axiom::SubClassOf(
            a,
            ObjectCardinality(bound, generator.rng.u32(1..3), p, filler),
        ),
        3 | 4 => Axiom::SubClassOf(a, ObjectHasValue(p, hub)),
        5 | 6 => Axiom::ClassAssertion(
            ObjectCardinality(bound, generator.rng.u32(2..4), p, filler),
            hub,
        ),
        7 => Axiom::SubClassOf(a, ObjectSomeValuesFrom(p, Box::new(b))),
        8 => Axiom::ObjectPropertyRange(p, a),
        9 => Axiom::ObjectPropertyCharacteristic(Characteristic::Functional, p),
        10 => Axiom::ClassAssertion(a, generator.individual()),
        _ => dense_axiom(generator),
    }
}

impl Case {
    fn new(seed: u64) -> Self {
        let mut generator = Generator::new(seed);
        let axioms: Vec<Axiom> = match seed % 4 {
            0 => generator.axioms(4 + seed as usize / 4 % 12),
            1 => (0..3 + seed / 4 % 8)
                .map(|_| dense_axiom(&mut generator))
                .collect(),
            2 => (0..5 + seed / 4 % 6)
                .map(|_| crowd_axiom(&mut generator))
                .collect(),
            _ => (0..4 + seed / 4 % 8)
                .map(|_| horn_axiom(&mut generator))
                .collect(),
        };
        // Reading sets aside whatever breaks the global restrictions.
        let triples = generator.graph(&axioms);
        let axioms = generator.read(&triples, None).axioms().cloned().collect();
        Self {
            seed,
            generator,
            axioms,
        }
    }

    fn tableau(&self, options: Options) -> Tableau<'_> {
        Tableau::new(
            &self.axioms,
            &self.generator.dictionary,
            options,
            Deadline::after(Duration::from_secs(10)),
        )
        .unwrap()
    }

    fn is_consistent_with(&self, extra: Axiom) -> bool {
        let axioms = self.axioms.iter().chain([&extra]);
        let deadline = Deadline::after(Duration::from_secs(10));
        self.answer(
            Tableau::new(
                axioms,
                &self.generator.dictionary,
                Options::default(),
                deadline,
            )
            .unwrap()
            .is_consistent(),
        )
    }

    fn answer<T>(&self, result: Result<T, Limit>) -> T {
        result.unwrap_or_else(|limit| panic!("{limit}: {self}"))
    }
}

impl std::fmt::Display for Case {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        writeln!(formatter, "seed {}", self.seed)?;
        let mut logical = self.axioms.iter().filter(|axiom| axiom.is_logical());
        logical
            .try_for_each(|axiom| writeln!(formatter, "{}", self.generator.printer().axiom(axiom)))
    }
}

pub(super) fn seeds(usual: Range<u64>) -> Range<u64> {
    let chosen = std::env::var("OWLFULL_SEEDS").ok().map(|seeds| {
        let (first, last) = seeds.split_once("..").unwrap();
        first.parse().unwrap()..last.parse().unwrap()
    });
    chosen.unwrap_or(usual)
}

fn cases(usual: Range<u64>) -> impl Iterator<Item = Case> {
    seeds(usual).map(Case::new)
}

#[test]
fn an_ontology_with_a_small_model_is_never_inconsistent() {
    let (mut inconsistent, mut found) = (0, 0);
    for case in cases(0..1200) {
        let has_model = || {
            finds_model(
                &case.axioms,
                &case.generator.individuals,
                &case.generator.dictionary,
            )
        };
        if !case.answer(case.tableau(Options::default()).is_consistent()) {
            inconsistent += 1;
            assert!(!has_model(), "{case}");
        } else if found < 100 {
            found += usize::from(has_model());
        }
    }
    assert!(
        inconsistent > 100 && found == 100,
        "{inconsistent} inconsistent, {found} models"
    );
}

#[test]
fn a_census_agrees_with_the_search_on_any_kind_of_axiom() {
    let mut verdicts = [0, 0];
    for case in cases(7000..8000) {
        let mut tableau = case.tableau(Options {
            census: false,
            ..Options::default()
        });
        let verdict = census::take(&tableau.compiler.base, &Request::default(), 1_000_000);
        let found = match case.answer(verdict) {
            Some(Verdict::Satisfiable(_)) => true,
            Some(Verdict::Unsatisfiable) => false,
            None => continue,
        };
        assert_eq!(found, case.answer(tableau.is_consistent()), "{case}");
        verdicts[usize::from(found)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 50), "{verdicts:?}");
}

#[test]
fn a_finished_graph_unravels_to_a_model() {
    let (mut finite, mut infinite) = (0, 0);
    for case in cases(2000..3200) {
        let mut tableau = case.tableau(Options {
            caching: false,
            saturation: false,
            definitions: false,
            value_counts: false,
            census: false,
            patience: [0, Options::default().patience][case.seed as usize / 4 % 2],
            ..Options::default()
        });
        if case.answer(tableau.is_consistent()) {
            match judge(&tableau, &case.axioms, &case.generator.dictionary) {
                Some(Ok(false)) => panic!("{case}"),
                Some(Ok(true)) => finite += 1,
                Some(Err(_)) => infinite += 1,
                None => {}
            }
        }
    }
    assert!(
        finite > 400 && infinite > 30,
        "{finite} finite, {infinite} infinite"
    );
}

#[test]
fn no_optimisation_changes_an_answer() {
    let switches: [fn(&mut Options) -> &mut bool; 7] = [
        |options| &mut options.saturation,
        |options| &mut options.absorption,
        |options| &mut options.definitions,
        |options| &mut options.backjumping,
        |options| &mut options.learning,
        |options| &mut options.caching,
        |options| &mut options.weights,
    ];
    let (mut compared, mut abandoned) = (0, 0);
    for case in cases(4000..4300) {
        let answers = |options| {
            let mut tableau = case.tableau(options);
            Ok::<_, Limit>((
                tableau.is_consistent()?,
                tableau.classify()?,
                tableau.realise()?,
            ))
        };
        let expected = case.answer(answers(Options::default()));
        let impatient = Options {
            patience: 0,
            ..Options::default()
        };
        assert_eq!(case.answer(answers(impatient)), expected, "{case}");
        for switch in switches {
            let mut options = Options::default();
            *switch(&mut options) = false;
            options.patience *= case.seed as u32 / 4 % 2;
            // Without an optimisation a few cases are out of reach.
            match answers(options) {
                Ok(found) => assert_eq!(found, expected, "{options:?} {case}"),
                Err(_) => abandoned += 1,
            }
            compared += 1;
        }
    }
    assert!(
        abandoned * 100 < compared,
        "{abandoned} of {compared} abandoned"
    );
}

#[test]
fn the_hierarchy_agrees_with_one_test_for_each_pair() {
    let mut proper = 0;
    for case in cases(5000..5500) {
        let mut tableau = case.tableau(Options::default());
        let (Some(classes), Some(types)) = (
            case.answer(tableau.classify()),
            case.answer(tableau.realise()),
        ) else {
            assert!(!case.answer(tableau.is_consistent()), "{case}");
            continue;
        };
        let anonymous = crate::graph::TermId(u32::MAX - 20);
        let outside = |class| ClassExpression::Class(class).complement();
        let has_member = |class| case.is_consistent_with(Axiom::ClassAssertion(class, anonymous));
        for &sup in &case.generator.classes {
            assert_eq!(
                classes.unsatisfiable.contains(&sup),
                !has_member(ClassExpression::Class(sup)),
                "{case}"
            );
            assert_eq!(
                classes.universal.contains(&sup),
                !has_member(outside(sup)),
                "{case}"
            );
            for (sub, subsumers) in classes.subsumers.iter().filter(|(sub, _)| *sub != sup) {
                let difference = ClassExpression::ObjectIntersectionOf(vec![
                    ClassExpression::Class(*sub),
                    outside(sup),
                ]);
                assert_eq!(subsumers.contains(&sup), !has_member(difference), "{case}");
                proper += usize::from(subsumers.contains(&sup));
            }
            for (individual, types) in &types {
                let can_be_outside =
                    case.is_consistent_with(Axiom::ClassAssertion(outside(sup), *individual));
                assert_eq!(types.contains(&sup), !can_be_outside, "{case}");
            }
        }
    }
    assert!(proper > 100, "{proper} subsumptions");
}

#[test]
fn earlier_questions_do_not_change_later_answers() {
    let mut unsatisfiable = 0;
    for mut case in cases(6000..6500) {
        let has_chains = case.axioms.iter().any(|axiom| {
            matches!(
                axiom,
                Axiom::SubPropertyChainOf(..)
                    | Axiom::ObjectPropertyCharacteristic(Characteristic::Transitive, _)
            )
        });
        if has_chains || case.to_string().contains("topObjectProperty") {
            continue;
        }
        let generator = &mut case.generator;
        let mut question = |_| {
            ClassExpression::ObjectIntersectionOf(
                (0..3).map(|_| dense_class(generator, 2)).collect(),
            )
        };
        let questions: Vec<ClassExpression> = (0..6).map(&mut question).collect();
        let mut tableau = case.tableau(Options::default());
        for question in questions {
            let found = case.answer(tableau.is_satisfiable(&question));
            let alone = Axiom::ClassAssertion(question, crate::graph::TermId(u32::MAX - 20));
            assert_eq!(
                found,
                case.is_consistent_with(alone.clone()),
                "{} {case}",
                case.generator.printer().axiom(&alone)
            );
            unsatisfiable += usize::from(!found);
        }
    }
    assert!(unsatisfiable > 100, "{unsatisfiable} unsatisfiable");
}
