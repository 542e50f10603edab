//! Properties, equalities and property assertions of random ontologies, against one consistency
//! test for each pair.

use std::collections::BTreeSet;
use std::ops::Range;
use std::time::Duration;

use super::{Case, cases, dense_class, role};
use crate::Limit;
use crate::direct::model::ClassExpression::{self, *};
use crate::direct::model::{Axiom, Bound, Characteristic, DataRange, ObjectPropertyExpression};
use crate::direct::parts::Part;
use crate::direct::tableau::{Classification, Options, Tableau};
use crate::direct::tests::generator::Generator;
use crate::graph::TermId;
use crate::graph::vocab::{owl, xsd};
use crate::limits::Deadline;

/// An anonymous individual, and a name that serves as a class or as a data property.
const SOMEONE: TermId = TermId(u32::MAX - 20);
const FRESH: TermId = TermId(u32::MAX - 21);

/// What makes one property include another, or two individuals one, with no axiom that says so.
fn entangling_axiom(generator: &mut Generator) -> Axiom {
    let any_role = |generator: &mut Generator| ObjectPropertyExpression {
        property: generator.object_properties[generator.rng.usize(..3)],
        is_inverse: generator.rng.u8(..3) == 0,
    };
    let [p, q, r] = [(); 3].map(|()| any_role(generator));
    let [a, b] = [(); 2].map(|()| generator.individual());
    let [u, v] = [(); 2].map(|()| generator.data_properties[generator.rng.usize(..2)]);
    let (class, literal) = (dense_class(generator, 0), generator.literal());
    let boolean = DataRange::Datatype(xsd::BOOLEAN);
    match generator.rng.u8(..25) {
        0 | 1 => Axiom::SubPropertyChainOf(vec![p, q], r),
        2 => Axiom::SubPropertyChainOf(vec![p, p.inverse(), q], r),
        3 => Axiom::ObjectPropertyDomain(p, ObjectSomeValuesFrom(q, Box::new(class))),
        4 => Axiom::ObjectPropertyDomain(p, ObjectHasSelf(q)),
        5 => Axiom::ObjectPropertyDomain(p, ObjectHasValue(q, a)),
        6 => Axiom::ObjectPropertyRange(p, ObjectOneOf(vec![a, b])),
        7 | 8 => Axiom::SubObjectPropertyOf(p, q),
        9 => Axiom::ObjectPropertyCharacteristic(Characteristic::Functional, p),
        10..=12 => Axiom::ObjectPropertyAssertion(role(generator), a, b),
        13 => Axiom::ClassAssertion(dense_class(generator, 2), a),
        14 => Axiom::ClassAssertion(ObjectOneOf(vec![b, generator.individual()]), a),
        15 => Axiom::DifferentIndividuals(vec![generator.individuals[0], generator.individuals[1]]),
        16 => Axiom::DataPropertyDomain(u, DataHasValue(v, literal)),
        17 => Axiom::DataPropertyDomain(u, DataCardinality(Bound::Min, 2, v, boolean)),
        18 => Axiom::DataPropertyRange(u, boolean),
        19 => Axiom::DataPropertyRange(u, DataRange::OneOf(vec![literal])),
        20 => Axiom::DataPropertyAssertion(u, a, literal),
        21 | 22 => Axiom::SubDataPropertyOf(u, v),
        23 => {
            let two = |bound, property| DataCardinality(bound, 2, property, DataRange::LITERAL);
            let both = vec![two(Bound::Min, u), two(Bound::Max, v)];
            Axiom::DataPropertyDomain(v, ObjectIntersectionOf(both))
        }
        _ => Axiom::ObjectPropertyCharacteristic(Characteristic::Transitive, p),
    }
}

/// Each usual case keeps a few of its axioms, and gets some entangling ones.
fn entangled(seeds: Range<u64>) -> impl Iterator<Item = Case> {
    cases(seeds).map(|mut case| {
        let generator = &mut case.generator;
        let logical = case.axioms.iter().filter(|axiom| axiom.is_logical());
        let mut axioms: Vec<Axiom> = logical.take(generator.rng.usize(..6)).cloned().collect();
        axioms.extend((0..generator.rng.u8(3..10)).map(|_| entangling_axiom(generator)));
        let triples = generator.graph(&axioms);
        case.axioms = generator.read(&triples, None).axioms().cloned().collect();
        case
    })
}

#[derive(Debug, PartialEq)]
struct Found {
    properties: [Classification; 2],
    same: Vec<Vec<TermId>>,
    assertions: Vec<Axiom>,
    classes: Classification,
    types: Vec<(TermId, Vec<TermId>)>,
}

impl Case {
    /// All from one tableau. `None` if the axioms are inconsistent.
    fn relations(&self, options: Options) -> Result<Option<Found>, Limit> {
        let (mut tableau, axioms) = (self.tableau(options), Vec::from_iter(&self.axioms));
        let Some(classes) = tableau.classify()? else {
            return Ok(None);
        };
        Ok(Some(Found {
            classes,
            properties: tableau.classify_properties(&axioms)?.unwrap(),
            same: tableau.same_individuals()?.unwrap(),
            types: tableau.realise()?.unwrap(),
            assertions: tableau.property_assertions(&axioms)?.unwrap(),
        }))
    }

    fn can_have(&self, class: ClassExpression, more: &[Axiom]) -> bool {
        let member = Axiom::ClassAssertion(class, SOMEONE);
        let axioms = self.axioms.iter().chain(more).chain([&member]);
        let deadline = Deadline::after(Duration::from_secs(10));
        let dictionary = &self.generator.dictionary;
        let tableau = Tableau::new(axioms, dictionary, Options::default(), deadline);
        self.answer(tableau.unwrap().is_consistent())
    }

    fn is_subproperty(&self, sub: TermId, sup: TermId, is_data: bool) -> bool {
        if is_data {
            let below = Axiom::SubDataPropertyOf(FRESH, sub);
            let apart = Axiom::DisjointDataProperties(vec![FRESH, sup]);
            let has_value = DataSomeValuesFrom(FRESH, DataRange::LITERAL);
            return !self.can_have(has_value, &[below, apart]);
        }
        let some = |property| {
            let property = ObjectPropertyExpression::named(property);
            ObjectSomeValuesFrom(property, Box::new(Class(FRESH)))
        };
        let parts = vec![some(sub), some(sup).complement()];
        !self.can_have(ObjectIntersectionOf(parts), &[])
    }

    fn literals(&self) -> BTreeSet<TermId> {
        let mut literals = BTreeSet::new();
        for axiom in self.axioms.iter().filter(|axiom| axiom.is_logical()) {
            axiom.walk(&mut |part| {
                if let Part::Literal(&literal) = part {
                    literals.insert(literal);
                }
            });
        }
        literals
    }
}

#[test]
fn the_hierarchies_of_properties_agree_with_one_test_for_each_pair() {
    let (mut untold, mut empty) = ([0, 0], 0);
    for case in entangled(7000..7800) {
        let Some(found) = case.answer(case.relations(Options::default())) else {
            continue;
        };
        let mut told = case.tableau(Options::default());
        let generator = &case.generator;
        for (names, bottom, is_data) in [
            (
                &generator.object_properties,
                owl::BOTTOM_OBJECT_PROPERTY,
                false,
            ),
            (&generator.data_properties, owl::BOTTOM_DATA_PROPERTY, true),
        ] {
            let found = &found.properties[usize::from(is_data)];
            assert_eq!(
                found.subsumers.len() + found.unsatisfiable.len(),
                names.len()
            );
            empty += found.unsatisfiable.len();
            for &sup in names {
                let is_empty = case.is_subproperty(sup, bottom, is_data);
                assert_eq!(found.unsatisfiable.contains(&sup), is_empty, "{case}");
                let is_top = !is_data && case.is_subproperty(owl::TOP_OBJECT_PROPERTY, sup, false);
                assert_eq!(found.universal.contains(&sup), is_top, "{case}");
                for (sub, supers) in found.subsumers.iter().filter(|(sub, _)| *sub != sup) {
                    let is_below = case.is_subproperty(*sub, sup, is_data);
                    assert_eq!(supers.contains(&sup), is_below, "{case}");
                    let [sub, sup] = [*sub, sup].map(|it| told.compiler.property(it, is_data));
                    let is_told = told.compiler.base.roles.is_sub(sub, sup);
                    untold[usize::from(is_data)] += usize::from(is_below && !is_told);
                }
            }
        }
    }
    assert!(
        untold[0] > 30 && untold[1] > 5 && empty > 30,
        "{untold:?} untold, {empty} empty"
    );
}

#[test]
fn what_is_said_of_individuals_agrees_with_one_test_for_each_pair() {
    let (mut same, mut inferred) = (0, [0, 0]);
    for case in entangled(8000..8800) {
        let Some(found) = case.answer(case.relations(Options::default())) else {
            continue;
        };
        let generator = &case.generator;
        let holds = |subject: TermId, class: ClassExpression| {
            !case.is_consistent_with(Axiom::ClassAssertion(class.complement(), subject))
        };
        for &a in &generator.individuals {
            for &b in &generator.individuals {
                let is_same = (found.same.iter()).any(|it| it.contains(&a) && it.contains(&b));
                assert_eq!(a == b || is_same, holds(a, ObjectOneOf(vec![b])), "{case}");
                for &property in &generator.object_properties {
                    let property = ObjectPropertyExpression::named(property);
                    let assertion = Axiom::ObjectPropertyAssertion(property, a, b);
                    let is_found = found.assertions.contains(&assertion);
                    assert_eq!(is_found, holds(a, ObjectHasValue(property, b)), "{case}");
                    inferred[0] += usize::from(is_found && !case.axioms.contains(&assertion));
                }
            }
            for &property in &generator.data_properties {
                let assertion = |literal| Axiom::DataPropertyAssertion(property, a, literal);
                let is_found = |literal| found.assertions.contains(&assertion(literal));
                // The generator has one value with two spellings.
                let value = |literal| match generator.dictionary.literal(literal).unwrap().lexical {
                    lexical if lexical == "1.0" => "1".into(),
                    lexical => lexical,
                };
                let literals = case.literals();
                for &literal in &literals {
                    let spellings = literals.iter().filter(|&&it| value(it) == value(literal));
                    let count = spellings.filter(|&&it| is_found(it)).count();
                    let is_entailed = holds(a, DataHasValue(property, literal));
                    assert_eq!(count, usize::from(is_entailed), "{case}");
                    let is_stated = case.axioms.contains(&assertion(literal));
                    inferred[1] += usize::from(is_entailed && !is_stated);
                }
            }
        }
        for (individual, types) in &found.types {
            for &class in &generator.classes {
                assert_eq!(
                    types.contains(&class),
                    holds(*individual, Class(class)),
                    "{case}"
                );
            }
        }
        same += found.same.len();
    }
    assert!(
        same > 30 && inferred[0] > 300 && inferred[1] > 20,
        "{same} groups, {inferred:?} assertions"
    );
}

#[test]
fn no_shortcut_of_the_classifier_changes_an_answer() {
    let switches: [fn(&mut Options) -> &mut bool; 6] = [
        |options| &mut options.seeding,
        |options| &mut options.dormancy,
        |options| &mut options.avoidance,
        |options| &mut options.reading,
        |options| &mut options.saturation,
        |options| &mut options.definitions,
    ];
    let (mut compared, mut abandoned) = (0, 0);
    for case in entangled(9000..9200).chain(cases(9200..9400)) {
        let expected = case.answer(case.relations(Options::default()));
        for switch in switches {
            let mut options = Options::default();
            *switch(&mut options) = false;
            match case.relations(options) {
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
