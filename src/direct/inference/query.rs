//! Boolean conjunctive queries, which is what the anonymous individuals of a conclusion make of it.
//!
//! A query whose variables form a forest, with those for data values as leaves, is rolled up into
//! class expressions and decided. Of any other, a spanning forest is: if that fails, so does the
//! query. Otherwise a variable that is in the way is tried as each individual or literal of the
//! premise, which can prove the query and cannot refute it.

use std::collections::{BTreeMap, BTreeSet};

use super::axioms::{both, only, some};
use super::{Follows, Inference, all, terms};
use crate::Limit;
use crate::direct::groups::Groups;
use crate::direct::model::ClassExpression::{self, *};
use crate::direct::model::{Axiom, DataRange, MAX_DEPTH, ObjectPropertyExpression};
use crate::direct::parts::{Part, PartMut};
use crate::graph::{TermId, TermKind};
use crate::stack::with_room;

type Variables = BTreeSet<TermId>;

/// What a query says of one variable for an individual.
#[derive(Default)]
struct Node {
    labels: Vec<ClassExpression>,
    edges: Vec<(ObjectPropertyExpression, TermId)>,
    /// A constant, and the property that leads from it to this variable.
    anchor: Option<(TermId, ObjectPropertyExpression)>,
}

/// A query taken apart into tests.
#[derive(Default)]
struct Forest {
    nodes: BTreeMap<TermId, Node>,
    ground: Vec<Axiom>,
    /// The first variable of an atom that was left out.
    obstacle: Option<Obstacle>,
}

/// A variable that keeps a query from being a forest, by what it stands for.
#[derive(Clone, Copy)]
enum Obstacle {
    Individual(TermId),
    Literal(TermId),
}

fn substitute(atoms: &mut [Axiom], mut image: impl FnMut(TermId) -> TermId) {
    for atom in atoms {
        atom.walk_mut(&mut |part| {
            if let PartMut::Individual(term) | PartMut::Literal(term) = part {
                *term = image(*term);
            }
        });
    }
}

impl Forest {
    fn link(&mut self, source: TermId, property: ObjectPropertyExpression, target: TermId) {
        let forward = &mut self.nodes.entry(source).or_default().edges;
        forward.push((property, target));
        let backward = &mut self.nodes.entry(target).or_default().edges;
        backward.push((property.inverse(), source));
    }

    fn label(&mut self, term: TermId, class: ClassExpression, variables: &Variables) {
        if variables.contains(&term) {
            self.nodes.entry(term).or_default().labels.push(class);
        } else {
            self.ground.push(Axiom::ClassAssertion(class, term));
        }
    }

    /// The class of the individuals that can stand for `variable`. The nodes that it covers are
    /// removed.
    fn roll_up(&mut self, variable: TermId, depth: usize) -> ClassExpression {
        let Node {
            mut labels, edges, ..
        } = self.nodes.remove(&variable).unwrap_or_default();
        for (property, next) in edges {
            if self.nodes.contains_key(&next) && depth < MAX_DEPTH {
                let filler = with_room(|| self.roll_up(next, depth + 1));
                labels.push(some(property, filler));
            } else if self.nodes.contains_key(&next) {
                self.obstacle.get_or_insert(Obstacle::Individual(next));
            }
        }
        labels.retain(|label| *label != ClassExpression::THING);
        if labels.len() > 1 {
            ObjectIntersectionOf(labels)
        } else {
            labels.pop().unwrap_or(ClassExpression::THING)
        }
    }
}

impl Inference<'_> {
    /// Whether the query follows. Variables that it equates are first made one.
    pub(super) fn answers(
        &mut self,
        mut atoms: Vec<Axiom>,
        variables: &Variables,
    ) -> Result<Follows, Limit> {
        let mut equal = Groups::default();
        for atom in &atoms {
            if let Axiom::SameIndividual(same) = atom
                && same.iter().all(|term| variables.contains(term))
            {
                for pair in same.windows(2) {
                    equal.join(pair[0], pair[1]);
                }
            }
        }
        substitute(&mut atoms, |term| equal.find(term));
        atoms.retain(|atom| match atom {
            Axiom::SameIndividual(same) => same.iter().any(|&term| term != same[0]),
            _ => true,
        });
        let candidates: BTreeSet<TermId> = self
            .axioms
            .iter()
            .copied()
            .chain(&atoms)
            .flat_map(terms)
            .collect();
        self.search(&atoms, variables, &(&candidates - variables), 0)
    }

    /// Tests a spanning forest of the query, and then tries each candidate for a variable in the
    /// way.
    fn search(
        &mut self,
        atoms: &[Axiom],
        variables: &Variables,
        candidates: &Variables,
        depth: usize,
    ) -> Result<Follows, Limit> {
        self.deadline.check()?;
        let mut forest = self.forest(atoms, variables);
        let relaxed = self.test_forest(&mut forest)?;
        let (variable, is_literal) = match (relaxed, forest.obstacle) {
            (Follows::Yes, Some(Obstacle::Individual(variable))) => (variable, false),
            (Follows::Yes, Some(Obstacle::Literal(variable))) => (variable, true),
            _ => return Ok(relaxed),
        };
        let dictionary = self.dictionary;
        let fits = |&&candidate: &&TermId| {
            depth < MAX_DEPTH && (dictionary.kind(candidate) == TermKind::Literal) == is_literal
        };
        for &candidate in candidates.iter().filter(fits) {
            let mut instance = atoms.to_vec();
            substitute(&mut instance, |term| {
                if term == variable { candidate } else { term }
            });
            let follows = with_room(|| self.search(&instance, variables, candidates, depth + 1))?;
            if follows == Follows::Yes {
                return Ok(Follows::Yes);
            }
        }
        let doubt = "the blank nodes of the conclusion do not form a tree, \
            and no terms of the premise match them";
        Ok(self.open(doubt))
    }

    /// Sorts the atoms into labels, edges and ground axioms, and leaves out those that close a
    /// cycle.
    fn forest(&self, atoms: &[Axiom], variables: &Variables) -> Forest {
        let mut forest = Forest::default();
        let mut trees = Groups::default();
        let mut values = Variables::new();
        let is_variable = |term: TermId| variables.contains(&term);
        for atom in atoms.iter().collect::<BTreeSet<_>>() {
            let open: Vec<TermId> = terms(atom)
                .into_iter()
                .filter(|&term| is_variable(term))
                .collect();
            let (term, class) = match (atom, &open[..]) {
                (_, []) => {
                    forest.ground.push(atom.clone());
                    continue;
                }
                (&Axiom::DataPropertyAssertion(property, source, value), _)
                    if is_variable(value) =>
                {
                    if !values.insert(value) {
                        forest.obstacle.get_or_insert(Obstacle::Literal(value));
                    }
                    (source, DataSomeValuesFrom(property, DataRange::LITERAL))
                }
                (&Axiom::ObjectPropertyAssertion(property, source, target), [_, _]) => {
                    if source == target && self.hierarchy.is_simple(property) {
                        (source, ObjectHasSelf(property))
                    } else if trees.join(source, target) {
                        forest.link(source, property, target);
                        continue;
                    } else {
                        forest.obstacle.get_or_insert(Obstacle::Individual(source));
                        (source, some(property, ClassExpression::THING))
                    }
                }
                (&Axiom::ObjectPropertyAssertion(property, source, target), &[variable]) => {
                    let (constant, toward) = if variable == target {
                        (source, property)
                    } else {
                        (target, property.inverse())
                    };
                    let anchor = &mut forest.nodes.entry(variable).or_default().anchor;
                    if anchor.is_none() {
                        *anchor = Some((constant, toward));
                        continue;
                    }
                    (variable, ObjectHasValue(toward.inverse(), constant))
                }
                _ => match label_of(atom, &open) {
                    Some(label) => (open[0], label),
                    None => {
                        forest.obstacle.get_or_insert(Obstacle::Individual(open[0]));
                        continue;
                    }
                },
            };
            forest.label(term, class, variables);
        }
        forest
    }

    /// Whether the ground axioms follow, and each tree has a match in every model.
    fn test_forest(&mut self, forest: &mut Forest) -> Result<Follows, Limit> {
        let mut tests: Vec<(ClassExpression, Vec<Axiom>)> = Vec::new();
        // Only a root's anchor leads into a tree. The others become labels.
        let mut roots = Vec::new();
        for (&variable, node) in &mut forest.nodes {
            if let Some((constant, toward)) = node.anchor {
                node.labels.push(ObjectHasValue(toward.inverse(), constant));
                roots.push(variable);
            }
        }
        roots.extend(forest.nodes.keys());
        for root in roots {
            let Some(node) = forest.nodes.get_mut(&root) else {
                continue;
            };
            let anchor = node.anchor;
            if anchor.is_some() {
                // The anchor was the last label to be added.
                node.labels.pop();
            }
            let class = forest.roll_up(root, 0);
            tests.push(match anchor {
                Some((constant, toward)) => (
                    both(only(constant), some(toward, class).complement()),
                    Vec::new(),
                ),
                None => (
                    ClassExpression::THING,
                    vec![Axiom::SubClassOf(class, ClassExpression::NOTHING)],
                ),
            });
        }
        let ground = all(&forest.ground, |axiom| self.entails(axiom))?;
        if ground == Follows::No {
            return Ok(ground);
        }
        let trees = all(&tests, |(class, more)| {
            self.is_empty_given(class, more, self.dictionary)
        })?;
        all([ground, trees], Ok)
    }
}

/// What an assertion says of its one variable, which it mentions once and outside any class
/// expression.
fn label_of(atom: &Axiom, open: &[TermId]) -> Option<ClassExpression> {
    let &[variable] = open else { return None };
    let mut is_direct = false;
    atom.parts(&mut |part| {
        is_direct |= matches!(part, Part::Individual(&term) if term == variable)
    });
    let other = |pair: &[TermId]| match *pair {
        [first, second] => Some(only(if first == variable { second } else { first })),
        _ => None,
    };
    Some(match *atom {
        _ if !is_direct => return None,
        Axiom::ClassAssertion(ref class, _) => class.clone(),
        Axiom::SameIndividual(ref pair) => other(pair)?,
        Axiom::DifferentIndividuals(ref pair) => other(pair)?.complement(),
        Axiom::DataPropertyAssertion(property, _, value) => DataHasValue(property, value),
        Axiom::NegativeDataPropertyAssertion(property, _, value) => {
            DataHasValue(property, value).complement()
        }
        Axiom::NegativeObjectPropertyAssertion(property, source, target) if source == variable => {
            ObjectHasValue(property, target).complement()
        }
        Axiom::NegativeObjectPropertyAssertion(property, source, _) => {
            ObjectHasValue(property.inverse(), source).complement()
        }
        _ => return None,
    })
}
