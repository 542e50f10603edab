//! The two semantics against each other, on seeded random pairs of OWL 2 DL ontologies.
//!
//! To run it at length:
//!
//! ```text
//! OWLFULL_PAIRS=100000 cargo test --release --lib differential -- --nocapture
//! ```
//!
//! `OWLFULL_FIRST_SEED` says where to begin. The first `OWLFULL_SHRINK` failures of each kind are
//! shrunk and printed.

use std::collections::BTreeMap;
use std::time::Duration;

use rayon::prelude::*;

use crate::correspondence::{balance, is_balanceable};
use crate::direct::inference::{Follows, Goal, Inference};
use crate::direct::model::{Axiom, ClassExpression};
use crate::direct::ontology::Ontology;
use crate::direct::parts::{Part, PartMut};
use crate::direct::tests::generator::Generator;
use crate::graph::vocab::{owl, rdf, rdfs};
use crate::graph::{Dictionary, TermId, Triple};
use crate::limits::Deadline;
use crate::{Consistency, Dataset, Entailment, Reasoner, Semantics};

/// The prover's time for a Direct entailment, and for a pair that should have no proof.
const TO_CONFIRM: Duration = Duration::from_secs(5);
const TO_CONTRADICT: Duration = Duration::from_millis(50);
/// The time to find that an individual must be a data value.
const TO_CONFUSE: Duration = Duration::from_millis(250);
/// One premise in this many has a datatype restriction, and axioms about everything, which reach
/// its nodes too.
const UNIVERSAL_EVERY: u64 = 3;
/// How many conclusions are drawn in the hope of one that follows from the premise and is not
/// trivial.
const DRAWS: usize = 40;

#[derive(Clone)]
struct Pair {
    premise: Vec<Axiom>,
    conclusion: Axiom,
}

/// Why a pair is an entailment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Ground {
    InconsistentPremise,
    TautologyOrStated,
    NotTrivial,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    NotDl,
    Confirmed(Ground),
    Unconfirmed(Ground),
    NeitherEntails,
    /// Only the prover proves it, and the premise has a key or the conclusion fails only in small
    /// universes.
    KnownDifference,
    Disagreement(&'static str),
}

fn follows(axioms: &[Axiom], goal: &Goal, dictionary: &Dictionary) -> Follows {
    Inference::new(axioms, dictionary, Deadline::default())
        .follows(goal)
        .unwrap()
}

fn ground(pair: &Pair, dictionary: &Dictionary) -> Option<Ground> {
    let goal = Goal::ground(pair.conclusion.clone());
    Some(
        if follows(&pair.premise, &goal, dictionary) != Follows::Yes {
            return None;
        } else if follows(
            &pair.premise,
            &Goal::emptiness(ClassExpression::THING),
            dictionary,
        ) == Follows::Yes
        {
            Ground::InconsistentPremise
        } else if pair.premise.contains(&pair.conclusion)
            || follows(&[], &goal, dictionary) == Follows::Yes
        {
            Ground::TautologyOrStated
        } else {
            Ground::NotTrivial
        },
    )
}

/// The premise and the conclusion as read from RDF, if together they are OWL 2 DL.
fn read(pair: &Pair, generator: &mut Generator) -> Option<[Ontology; 2]> {
    let graphs = [
        generator.graph(&pair.premise),
        generator.graph(std::slice::from_ref(&pair.conclusion)),
    ];
    read_graphs(&graphs, generator)
}

fn read_graphs(graphs: &[Vec<Triple>; 2], generator: &Generator) -> Option<[Ontology; 2]> {
    let premise = generator.read(&graphs[0], None);
    let conclusion = generator.read(&graphs[1], Some(&premise));
    premise
        .findings
        .iter()
        .chain(&conclusion.findings)
        .all(is_balanceable)
        .then_some([premise, conclusion])
}

/// Half of the pairs get the first conclusion that is in DL. The others look for an entailment that
/// is not trivial.
fn draw(seed: u64) -> Pair {
    let mut generator = Generator::new(seed);
    loop {
        let count = generator.rng.usize(2..9);
        let mut premise = generator.axioms(count);
        if seed.is_multiple_of(UNIVERSAL_EVERY) {
            premise.truncate(count / 2);
            premise.extend([
                generator.facet_axiom(),
                generator.universal_axiom(),
                generator.universal_axiom(),
            ]);
        }
        let is_dl = |pair: &Pair, generator: &mut Generator| {
            !matches!(pair.conclusion, Axiom::HasKey(..)) && read(pair, generator).is_some()
        };
        let mut pair = Pair {
            premise,
            conclusion: generator.axiom(),
        };
        if !is_dl(&pair, &mut generator) {
            continue;
        }
        for _ in 0..if seed.is_multiple_of(2) { 0 } else { DRAWS } {
            if matches!(
                ground(&pair, &generator.dictionary),
                Some(Ground::NotTrivial | Ground::InconsistentPremise)
            ) {
                break;
            }
            let other = Pair {
                conclusion: generator.axiom(),
                ..pair.clone()
            };
            if is_dl(&other, &mut generator) {
                pair = other;
            }
        }
        return pair;
    }
}

/// Whether the RDF-Based Semantics may rightly prove more: its keys bind every individual, and its
/// universe is infinite.
fn may_differ(pair: &Pair, dictionary: &Dictionary) -> bool {
    let crowd = Axiom::DifferentIndividuals(
        (100..124)
            .map(|offset| TermId(dictionary.len() as u32 + offset))
            .collect(),
    );
    let crowded = [&pair.premise[..], &[crowd]].concat();
    pair.premise
        .iter()
        .any(|axiom| matches!(axiom, Axiom::HasKey(..)))
        || follows(&crowded, &Goal::ground(pair.conclusion.clone()), dictionary) == Follows::Yes
}

/// Whether the prover denies that the individuals can be anything but data values. No conclusion in
/// OWL 2 DL can ask that, since the Direct Semantics keeps the two apart.
fn makes_individuals_values(premise: &[Triple], generator: &Generator) -> bool {
    let mut dictionary = generator.dictionary.clone();
    let non_values = dictionary.fresh_blank().unwrap();
    let mut triples = [premise, &[[non_values, owl::COMPLEMENT_OF, rdfs::LITERAL]]].concat();
    triples.extend(
        generator
            .individuals
            .iter()
            .map(|&individual| [individual, rdf::TYPE, non_values]),
    );
    let reasoner =
        Reasoner::new(Dataset::new().derived(dictionary, triples, "generated")).timeout(TO_CONFUSE);
    reasoner
        .under(Semantics::RdfBased)
        .tableau(false)
        .deep(true)
        .check()
        .unwrap()
        .verdict
        == Consistency::Inconsistent
}

fn judge(pair: &Pair) -> Outcome {
    let mut generator = Generator::new(0);
    let Some([premise, conclusion]) = read(pair, &mut generator) else {
        return Outcome::NotDl;
    };
    let balanced = balance(
        &premise,
        &conclusion,
        &mut generator.dictionary,
        Deadline::default(),
    )
    .unwrap();
    let graphs = [
        Vec::from_iter(balanced.premise),
        Vec::from_iter(balanced.conclusion),
    ];
    let Some(again) = read_graphs(&graphs, &generator)
        .filter(|pair| pair.iter().all(|side| side.findings.is_empty()))
    else {
        return Outcome::Disagreement("the balanced pair is not DL");
    };
    if !balance(
        &again[0],
        &again[1],
        &mut generator.dictionary,
        Deadline::default(),
    )
    .unwrap()
    .changes
    .is_empty()
    {
        return Outcome::Disagreement("balancing again changes the pair");
    }
    let dictionary = &generator.dictionary;
    for (before, after) in [&premise, &conclusion].into_iter().zip(&again) {
        let [before, after] = [before, after].map(|side| {
            Vec::from_iter(side.logical_statements().map(|statement| &statement.axiom))
        });
        let mut changed = (after.iter().filter(|axiom| !before.contains(axiom)))
            .chain(before.iter().filter(|axiom| !after.contains(axiom)));
        if changed
            .any(|&axiom| follows(&[], &Goal::ground(axiom.clone()), dictionary) != Follows::Yes)
        {
            return Outcome::Disagreement("balancing changes the Direct meaning");
        }
    }

    let contradiction = Axiom::SubClassOf(ClassExpression::THING, ClassExpression::NOTHING);
    let has_rdf_based_model = !may_differ(
        &Pair {
            conclusion: contradiction,
            ..pair.clone()
        },
        dictionary,
    );
    if has_rdf_based_model && makes_individuals_values(&graphs[0], &generator) {
        return Outcome::Disagreement("the prover makes an individual a data value");
    }

    let ground = ground(pair, dictionary);
    let [premise, conclusion] =
        graphs.map(|graph| Dataset::new().derived(dictionary.clone(), graph, "generated"));
    let reasoner = Reasoner::new(premise).timeout(if ground.is_some() {
        TO_CONFIRM
    } else {
        TO_CONTRADICT
    });
    let answer = reasoner
        .under(Semantics::RdfBased)
        .tableau(false)
        .entails(&conclusion)
        .unwrap();
    if has_rdf_based_model && answer.clashes > 0 {
        return Outcome::Disagreement("the prover calls a consistent premise inconsistent");
    }
    match (ground, answer.verdict == Entailment::Entailed) {
        (Some(ground), true) => Outcome::Confirmed(ground),
        (Some(ground), false) => Outcome::Unconfirmed(ground),
        (None, false) => Outcome::NeitherEntails,
        (None, true) if may_differ(pair, dictionary) => Outcome::KnownDifference,
        (None, true) => Outcome::Disagreement("the prover proves what the tableau refutes"),
    }
}

/// The pairs that lack one axiom, or have a part or `owl:Thing` in the place of one class
/// expression.
fn smaller(pair: &Pair) -> Vec<Pair> {
    let mut all = Vec::new();
    for index in 0..pair.premise.len() {
        all.push(pair.clone());
        all[index].premise.remove(index);
    }
    for index in 0..=pair.premise.len() {
        let mut replacements = Vec::new();
        pair.premise
            .get(index)
            .unwrap_or(&pair.conclusion)
            .walk(&mut |part| match part {
                Part::Class(ClassExpression::Class(_)) => {}
                Part::Class(class) => {
                    replacements.push((class.clone(), ClassExpression::Class(owl::THING)));
                    class.parts(&mut |inner| {
                        replacements.extend(if let Part::Class(inner) = inner {
                            Some((class.clone(), inner.clone()))
                        } else {
                            None
                        })
                    });
                }
                _ => {}
            });
        for (old, new) in replacements {
            let mut other = pair.clone();
            other
                .premise
                .get_mut(index)
                .unwrap_or(&mut other.conclusion)
                .walk_mut(&mut |part| match part {
                    PartMut::Class(class) if *class == old => *class = new.clone(),
                    _ => {}
                });
            all.push(other);
        }
    }
    all
}

/// The smallest pair with the same kind of outcome, in the functional-style syntax.
fn shrunk(mut pair: Pair, outcome: Outcome) -> String {
    let is_alike = |other: &Pair| match (judge(other), outcome) {
        (Outcome::Unconfirmed(_), Outcome::Unconfirmed(_)) => true,
        (found, _) => found == outcome,
    };
    while let Some(next) = smaller(&pair).into_iter().find(is_alike) {
        pair = next;
    }
    let generator = Generator::new(0);
    let lines: Vec<String> = pair
        .premise
        .iter()
        .map(|axiom| generator.printer().axiom(axiom))
        .collect();
    format!(
        "    {}\n  therefore {}",
        lines.join("\n    "),
        generator.printer().axiom(&pair.conclusion)
    )
}

#[test]
fn the_two_semantics_agree() {
    let setting =
        |name, default| std::env::var(name).map_or(default, |value| value.parse::<u64>().unwrap());
    let (first, count) = (
        setting("OWLFULL_FIRST_SEED", 0),
        setting("OWLFULL_PAIRS", 300),
    );
    let outcomes: Vec<(u64, Outcome)> = (first..first + count)
        .into_par_iter()
        .map(|seed| (seed, judge(&draw(seed))))
        .collect();
    let mut tally: BTreeMap<Outcome, usize> = BTreeMap::new();
    for &(_, outcome) in &outcomes {
        *tally.entry(outcome).or_default() += 1;
    }
    println!("{tally:#?}");
    let of_kind =
        |kind: fn(&Outcome) -> bool| Vec::from_iter(outcomes.iter().filter(|row| kind(&row.1)));
    let confirmed = of_kind(|outcome| matches!(outcome, Outcome::Confirmed(_))).len();
    let unconfirmed = of_kind(|outcome| matches!(outcome, Outcome::Unconfirmed(_)));
    let disagreements =
        of_kind(|outcome| matches!(outcome, Outcome::Disagreement(_) | Outcome::NotDl));
    let shown = setting("OWLFULL_SHRINK", 5) as usize;
    for &&(seed, outcome) in disagreements
        .iter()
        .take(shown)
        .chain(unconfirmed.iter().take(shown))
    {
        println!("seed {seed}: {outcome:?}\n{}", shrunk(draw(seed), outcome));
    }
    assert_eq!(disagreements, Vec::<&(u64, Outcome)>::new());
    assert!(
        100 * unconfirmed.len() <= confirmed + unconfirmed.len(),
        "the prover confirms less than 99%"
    );
    assert!(
        tally.get(&Outcome::Confirmed(Ground::NotTrivial)) >= Some(&(count as usize / 10)),
        "too few pairs test anything"
    );
}
