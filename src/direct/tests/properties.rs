//! Property tests of the mapping and the reductions, on seeded random ontologies.

use std::collections::{BTreeSet, HashSet};

use super::generator::Generator;
use crate::direct::finding::{Finding, Restriction};
use crate::direct::inference::{Follows, Goal, Inference, Justifier};
use crate::direct::model::Axiom;
use crate::direct::model::ClassExpression::Class;
use crate::direct::ontology::{Ontology, Purpose};
use crate::direct::tableau::{Options, Tableau};
use crate::direct::taxonomy::Taxonomy;
use crate::graph::vocab::owl;
use crate::limits::Deadline;

#[test]
fn axioms_survive_the_trip_through_rdf() {
    for seed in 0..3000 {
        let mut generator = Generator::new(seed);
        let axioms = generator.axioms(3);
        let mut triples = generator.graph(&axioms);
        generator.rng.shuffle(&mut triples);
        let ontology = generator.read(&triples, None);
        let global = [
            Restriction::SimpleRoles,
            Restriction::Regularity,
            Restriction::DatatypeDefinitions,
            Restriction::Capacity,
        ];
        assert!(
            ontology
                .findings
                .iter()
                .all(|finding| global.contains(&finding.restriction)),
            "{seed}: {:?}",
            ontology.findings
        );
        if ontology
            .findings
            .iter()
            .any(|finding| !finding.treatment.loses_meaning())
        {
            continue; // A cardinality was restated.
        }
        let statements = ontology.logical_statements().chain(&ontology.set_aside);
        let read: BTreeSet<&Axiom> = statements
            .clone()
            .map(|statement| &statement.axiom)
            .collect();
        if ontology.set_aside.is_empty() {
            assert_eq!(read, axioms.iter().collect(), "seed {seed}");
        }

        let remembered: BTreeSet<_> = statements
            .flat_map(|statement| &statement.triples)
            .collect();
        let logical = ontology
            .triples
            .iter()
            .filter(|row| !matches!(row.1, Purpose::Header | Purpose::Declaration));
        assert_eq!(
            remembered,
            logical.map(|row| &row.0).collect(),
            "seed {seed}"
        );
    }
}

#[test]
fn a_damaged_graph_is_read_without_losing_a_triple() {
    for seed in 0..3000 {
        let mut generator = Generator::new(seed);
        let axioms = generator.axioms(4);
        let mut triples = generator.graph(&axioms);
        for _ in 0..generator.rng.usize(1..5) {
            let [from, to] = [(); 2].map(|()| generator.rng.usize(..triples.len()));
            match generator.rng.u8(..4) {
                0 => drop(triples.swap_remove(to)),
                1 => triples[to][1] = triples[from][1],
                2 => triples[to][0] = triples[from][0],
                _ => triples[to][2] = triples[from][2 * generator.rng.usize(..2)],
            }
        }
        let ontology = generator.read(&triples, None);
        let kept: BTreeSet<_> = ontology.triples.iter().map(|row| &row.0).collect();
        assert_eq!(kept, triples.iter().collect(), "seed {seed}");
        for (triple, _) in ontology
            .triples
            .iter()
            .filter(|row| row.1 == Purpose::Unread)
        {
            let is_reported = |finding: &Finding| {
                finding.triples.contains(triple) && finding.treatment.loses_meaning()
            };
            assert!(
                ontology.findings.iter().any(is_reported),
                "seed {seed}: {triple:?}"
            );
        }
    }
}

/// The axioms of a random ontology that can be reasoned with.
fn random_ontology(generator: &mut Generator, count: usize) -> Ontology {
    let axioms = generator.axioms(count);
    let triples = generator.graph(&axioms);
    generator.read(&triples, None)
}

#[test]
fn classification_agrees_with_pairwise_entailment() {
    let mut links = 0;
    for seed in 0..400 {
        let mut generator = Generator::new(seed);
        let ontology = random_ontology(&mut generator, 7);
        let (dictionary, deadline) = (&generator.dictionary, Deadline::default());
        let mut inference = Inference::new(ontology.axioms(), dictionary, deadline);
        let mut follows = |axiom| inference.follows(&Goal::ground(axiom)).unwrap() == Follows::Yes;
        let mut tableau =
            Tableau::new(ontology.axioms(), dictionary, Options::default(), deadline).unwrap();
        let found = tableau.classify().unwrap().zip(tableau.realise().unwrap());
        assert_eq!(
            found.is_none(),
            follows(Axiom::SubClassOf(Class(owl::THING), Class(owl::NOTHING))),
            "seed {seed}"
        );
        let Some((classes, types)) = found else {
            continue;
        };
        let taxonomy = Taxonomy::new(classes, types);
        for &sup in &generator.classes {
            for &sub in generator
                .classes
                .iter()
                .chain([&owl::THING])
                .filter(|&&sub| sub != sup)
            {
                let is_linked = taxonomy.superclasses(sub, false).contains(&sup)
                    || taxonomy.equivalents(sub).contains(&sup);
                let is_below = is_linked || taxonomy.unsatisfiable.contains(&sub);
                assert_eq!(
                    is_below,
                    follows(Axiom::SubClassOf(Class(sub), Class(sup))),
                    "seed {seed}"
                );
                links += usize::from(is_linked);
            }
            for &individual in &generator.individuals {
                let is_instance = taxonomy.types(individual, false).contains(&sup);
                assert_eq!(
                    is_instance,
                    follows(Axiom::ClassAssertion(Class(sup), individual)),
                    "seed {seed}"
                );
            }
        }

        // The direct links say all that the others do.
        let direct: Vec<Axiom> = taxonomy.axioms(true).collect();
        let mut from_direct = Inference::new(&direct, dictionary, deadline);
        assert!(
            taxonomy
                .axioms(false)
                .all(|link| from_direct.follows(&Goal::ground(link)) == Ok(Follows::Yes)),
            "seed {seed}"
        );
    }
    assert!(links > 100, "only {links} subsumptions were compared");
}

#[test]
fn a_justification_suffices_and_has_nothing_to_spare() {
    let mut longest = 0;
    for seed in 0..400 {
        let mut generator = Generator::new(seed);
        let ontology = random_ontology(&mut generator, 12);
        let goal = Goal::ground(Axiom::SubClassOf(generator.class(1), generator.class(1)));
        let (dictionary, deadline) = (&generator.dictionary, Deadline::default());
        let proves = |axioms: Vec<&Axiom>| {
            Inference::new(axioms, dictionary, deadline).follows(&goal) == Ok(Follows::Yes)
        };
        if !proves(ontology.axioms().collect()) {
            continue;
        }
        let support = Justifier::new(&ontology, dictionary, deadline)
            .justify(&goal)
            .statements;
        let axioms: Vec<&Axiom> = support.iter().map(|statement| &statement.axiom).collect();
        assert!(proves(axioms.clone()), "seed {seed}");
        assert!(
            (0..axioms.len())
                .all(|index| !proves([&axioms[..index], &axioms[index + 1..]].concat())),
            "seed {seed}"
        );
        longest = longest.max(axioms.len());
    }
    assert!(longest >= 3);
}

#[test]
fn expressions_are_equal_exactly_when_all_their_parts_are() {
    let mut generator = Generator::new(0);
    let mut classes: Vec<_> = (0..20_000).map(|n| generator.class(n % 3)).collect();
    // `Debug` is derived, and so leaves out no part.
    let spelled: BTreeSet<String> = classes.iter().map(|class| format!("{class:?}")).collect();
    let hashed: HashSet<_> = classes.iter().cloned().collect();
    let copied: BTreeSet<String> = hashed.iter().map(|class| format!("{class:?}")).collect();
    assert_eq!(copied, spelled);
    assert_eq!(hashed.len(), spelled.len());
    classes.sort();
    classes.dedup();
    assert_eq!(classes.len(), spelled.len());
}
