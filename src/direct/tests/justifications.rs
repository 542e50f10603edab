//! Justifications and root causes of random ontologies, against all the subsets of their axioms.

use std::collections::BTreeSet;

use super::generator::Generator;
use crate::direct::inference::{Follows, Goal, Inference, Justifier, Roots};
use crate::direct::model::Axiom;
use crate::direct::model::ClassExpression::{self, Class};
use crate::direct::ontology::{Ontology, Statement};
use crate::direct::tableau::{Options, Tableau};
use crate::graph::Dictionary;
use crate::limits::Deadline;

type Axioms<'a> = BTreeSet<&'a Axiom>;

/// Random axioms of every kind, and inclusions of named classes so that much follows.
fn random_ontology(generator: &mut Generator) -> Ontology {
    let mut axioms = generator.axioms(4);
    for depth in [0, 0, 1, 1] {
        let sub = generator.classes[generator.rng.usize(..generator.classes.len())];
        axioms.push(Axiom::SubClassOf(Class(sub), generator.class(depth)));
    }
    let triples = generator.graph(&axioms);
    generator.read(&triples, None)
}

fn axioms_of<'a>(statements: &[&'a Statement]) -> Axioms<'a> {
    statements.iter().map(|it| &it.axiom).collect()
}

fn proves(axioms: &Axioms<'_>, goal: &Goal, dictionary: &Dictionary) -> bool {
    let mut inference = Inference::new(axioms.iter().copied(), dictionary, Deadline::default());
    inference.follows(goal) == Ok(Follows::Yes)
}

/// The minimal subsets that prove the goal, by trying each.
fn all_justifications<'a>(
    ontology: &'a Ontology,
    goal: &Goal,
    dictionary: &Dictionary,
) -> BTreeSet<Axioms<'a>> {
    let all: Axioms<'_> = ontology.logical_statements().map(|it| &it.axiom).collect();
    let mut minimal: BTreeSet<Axioms<'_>> = BTreeSet::new();
    if !proves(&all, goal, dictionary) {
        return minimal;
    }
    // Each subset comes after its own subsets.
    for mask in 0..1_u32 << all.len() {
        let chosen = all.iter().enumerate().filter(|(at, _)| mask >> at & 1 == 1);
        let subset = chosen.map(|(_, &axiom)| axiom).collect();
        if !minimal.iter().any(|it| it.is_subset(&subset)) && proves(&subset, goal, dictionary) {
            minimal.insert(subset);
        }
    }
    minimal
}

#[test]
fn every_justification_is_found_once() {
    let mut with_several = 0;
    for seed in 0..900 {
        let mut generator = Generator::new(seed);
        let ontology = random_ontology(&mut generator);
        let goal = Goal::ground(match seed % 3 {
            0 => generator.axiom(),
            _ => Axiom::SubClassOf(generator.class(0), generator.class(1)),
        });
        let expected = all_justifications(&ontology, &goal, &generator.dictionary);
        if expected.is_empty() {
            continue;
        }
        let justifier = Justifier::new(&ontology, &generator.dictionary, Deadline::default());
        let mut found = vec![justifier.justify(&goal).statements];
        justifier.find_more(&goal, &mut found, usize::MAX).unwrap();
        let mut found: Vec<Axioms<'_>> = found.iter().map(|it| axioms_of(it)).collect();
        found.sort();
        assert_eq!(found, Vec::from_iter(expected), "seed {seed}");
        with_several += usize::from(found.len() > 1);
    }
    assert!(with_several >= 20, "{with_several}");
}

#[test]
fn roots_hold_no_other_cause_and_the_other_classes_rest_on_one() {
    let mut derived = 0;
    for seed in 0..600 {
        let mut generator = Generator::new(seed);
        let ontology = random_ontology(&mut generator);
        let (dictionary, deadline) = (&generator.dictionary, Deadline::default());
        let tableau = Tableau::new(ontology.axioms(), dictionary, Options::default(), deadline);
        let Some(classes) = tableau.unwrap().classify().unwrap() else {
            continue;
        };
        let unsatisfiable = classes.unsatisfiable;
        let of = |class| all_justifications(&ontology, &Goal::emptiness(Class(class)), dictionary);
        let all: Vec<Axioms<'_>> = unsatisfiable.iter().flat_map(|&it| of(it)).collect();

        let justifier = Justifier::new(&ontology, dictionary, deadline);
        let mut roots = Roots::new(&ontology, &unsatisfiable, justifier).unwrap();
        let (mut named, mut given) = (BTreeSet::new(), BTreeSet::new());
        while let Some(root) = roots.find_next().unwrap() {
            let axioms = axioms_of(&root.statements);
            assert!(of(root.class).contains(&axioms), "seed {seed}");
            let is_smaller = |other: &Axioms<'_>| other.is_subset(&axioms) && *other != axioms;
            assert!(!all.iter().any(is_smaller), "seed {seed}");
            assert!(given.insert(axioms.clone()), "seed {seed}");
            named.insert(root.class);
            assert!(
                root.derived.iter().all(|&it| named.insert(it)),
                "seed {seed}"
            );
            for &class in &root.derived {
                // One axiom puts it below empty classes, or a justification of it holds the root.
                let emptiness = |&other| Axiom::SubClassOf(Class(other), ClassExpression::NOTHING);
                let others = named.iter().filter(|&&other| other != class);
                let empty: Vec<Axiom> = others.map(emptiness).collect();
                let goal = Goal::emptiness(Class(class));
                let is_plain = ontology
                    .axioms()
                    .any(|axiom| proves(&empty.iter().chain([axiom]).collect(), &goal, dictionary));
                let holds_root = of(class).iter().any(|it| it.is_superset(&axioms));
                assert!(is_plain || holds_root, "seed {seed}");
                derived += 1;
            }
        }
        assert_eq!(roots.unexplained(), 0, "seed {seed}");
    }
    assert!(derived >= 20, "{derived}");
}
