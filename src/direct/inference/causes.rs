//! The root causes among unsatisfiable classes.
//!
//! One mistake can empty thousands of classes. A justification is a *root* if no class is
//! unsatisfiable in a proper part of it. Every other justification holds a root, so mending the
//! roots breaks them all.
//!
//! The form of the axioms shows most of the classes that follow from others, at no cost. Each of the
//! rest is justified, and the justification is searched for a smaller one of another class.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};

use super::locality::{Emptied, entities};
use super::{Goal, Justifier};
use crate::Limit;
use crate::direct::model::ClassExpression::{self, Class};
use crate::direct::model::{Axiom, EntityKind};
use crate::direct::ontology::{Ontology, Statement};
use crate::direct::tableau::{Options, Tableau};
use crate::graph::TermId;
use crate::limits::Deadline;

/// An unsatisfiable class with a root justification.
pub(crate) struct Root<'a> {
    pub class: TermId,
    pub statements: Vec<&'a Statement>,
    /// The classes that were found to follow once this one was, sorted.
    pub derived: Vec<TermId>,
}

/// The stated superclasses of the unsatisfiable classes, under each such class that they mention.
struct Dependents<'a>(HashMap<TermId, Vec<(TermId, &'a ClassExpression)>>);

impl<'a> Dependents<'a> {
    fn new(ontology: &'a Ontology, unsatisfiable: &HashSet<TermId>) -> Self {
        let mut dependents: HashMap<TermId, Vec<_>> = HashMap::default();
        for axiom in ontology.axioms() {
            let inclusions = match axiom {
                Axiom::SubClassOf(sub, sup) => vec![(sub, sup)],
                Axiom::EquivalentClasses(classes) if let [first, second] = &classes[..] => {
                    vec![(first, second), (second, first)]
                }
                _ => continue,
            };
            for (sub, sup) in inclusions {
                let &Class(class) = sub else { continue };
                if !unsatisfiable.contains(&class) {
                    continue;
                }
                for (_, other) in entities(axiom) {
                    if other != class && unsatisfiable.contains(&other) {
                        dependents.entry(other).or_default().push((class, sup));
                    }
                }
            }
        }
        Self(dependents)
    }

    /// Classes from which all the others plainly follow. The one that empties most comes last.
    fn starts(
        &self,
        classes: &[TermId],
        unsatisfiable: &HashSet<TermId>,
        deadline: Deadline,
    ) -> Result<Vec<TermId>, Limit> {
        let mut plainly_derived = HashSet::default();
        for &(class, above) in self.0.values().flatten() {
            if is_emptied(above, |other| {
                other != class && unsatisfiable.contains(&other)
            }) {
                plainly_derived.insert(class);
            }
        }
        // One that is derived is needed only if it lies on or below a circle.
        let mut classes = classes.to_vec();
        classes.sort_by_key(|class| plainly_derived.contains(class));
        let (mut ranked, mut covered) = (Vec::new(), HashSet::default());
        for class in classes {
            if !covered.contains(&class) {
                deadline.check()?;
                self.spread(class, &mut covered);
                let reach = self.spread(class, &mut HashSet::default()).len();
                ranked.push((reach, Reverse(class)));
            }
        }
        ranked.sort_unstable();
        Ok(ranked.into_iter().map(|(_, Reverse(it))| it).collect())
    }

    /// Adds the class to those that are empty, and then all that this plainly empties. Returns the
    /// latter.
    fn spread(&self, class: TermId, empty: &mut HashSet<TermId>) -> Vec<TermId> {
        empty.insert(class);
        let (mut reached, mut pending) = (Vec::new(), vec![class]);
        while let Some(next) = pending.pop() {
            for &(dependent, above) in self.0.get(&next).into_iter().flatten() {
                if !empty.contains(&dependent) && is_emptied(above, |it| empty.contains(&it)) {
                    empty.insert(dependent);
                    reached.push(dependent);
                    pending.push(dependent);
                }
            }
        }
        reached
    }
}

fn is_emptied(class: &ClassExpression, is_empty: impl Fn(TermId) -> bool) -> bool {
    Emptied(&|(kind, entity)| kind == EntityKind::Class && is_empty(entity)).is_nothing(class)
}

/// Finds the roots one at a time.
pub(crate) struct Roots<'a> {
    pub justifier: Justifier<'a>,
    dependents: Dependents<'a>,
    unsatisfiable: HashSet<TermId>,
    /// The roots so far, and the classes that follow from them.
    explained: HashSet<TermId>,
    /// The axioms of each root so far.
    given: BTreeSet<BTreeSet<&'a Axiom>>,
    /// The classes to start from, the next one last.
    pending: Vec<TermId>,
}

impl<'a> Roots<'a> {
    pub fn new(
        ontology: &'a Ontology,
        unsatisfiable: &[TermId],
        justifier: Justifier<'a>,
    ) -> Result<Self, Limit> {
        let all: HashSet<TermId> = unsatisfiable.iter().copied().collect();
        let dependents = Dependents::new(ontology, &all);
        let pending = dependents.starts(unsatisfiable, &all, justifier.deadline)?;
        Ok(Self {
            justifier,
            dependents,
            unsatisfiable: all,
            explained: HashSet::default(),
            given: BTreeSet::new(),
            pending,
        })
    }

    /// How many classes are neither a root that was given nor known to follow from one.
    pub fn unexplained(&self) -> usize {
        self.unsatisfiable.len() - self.explained.len()
    }

    /// A class that was explained may come again, with a root that another class rests on.
    pub fn find_next(&mut self) -> Result<Option<Root<'a>>, Limit> {
        while let Some(&start) = self.pending.last() {
            if self.explained.contains(&start) {
                self.pending.pop();
                continue;
            }
            let root = self.root_below(start)?;
            let mut derived = self.explain(root.class);
            for class in root.derived {
                if !self.explained.contains(&class) {
                    derived.push(class);
                    derived.extend(self.explain(class));
                }
            }
            let axioms = root.statements.iter().map(|statement| &statement.axiom);
            if self.given.insert(axioms.collect()) {
                derived.sort_unstable();
                return Ok(Some(Root { derived, ..root }));
            }
        }
        Ok(None)
    }

    /// Counts the class as explained, and returns the unexplained ones that it plainly empties.
    fn explain(&mut self, class: TermId) -> Vec<TermId> {
        self.dependents.spread(class, &mut self.explained)
    }

    /// A root within a justification of the class. It has as `derived` the classes on the way to
    /// it, and those that have the same justification.
    fn root_below(&self, class: TermId) -> Result<Root<'a>, Limit> {
        let emptiness = |class| Goal::emptiness(Class(class));
        let mut root = Root {
            class,
            statements: self.justifier.justify(&emptiness(class)).if_minimal()?,
            derived: Vec::new(),
        };
        'descent: loop {
            for other in self.unsatisfiable_in(&root.statements)? {
                if other == root.class {
                    continue;
                }
                let within = root.statements.clone();
                let within = self.justifier.shrink(within, &emptiness(other));
                let within = within.if_minimal()?;
                if within.len() < root.statements.len() {
                    root.derived.push(root.class);
                    (root.class, root.statements) = (other, within);
                    continue 'descent;
                }
                root.derived.push(other);
            }
            return Ok(root);
        }
    }

    fn unsatisfiable_in(&self, statements: &[&Statement]) -> Result<Vec<TermId>, Limit> {
        let axioms = statements.iter().map(|statement| &statement.axiom);
        let (dictionary, deadline) = (self.justifier.dictionary, self.justifier.deadline);
        let found = Tableau::new(axioms, dictionary, Options::default(), deadline)?.classify()?;
        let mut classes = found.unwrap_or_default().unsatisfiable;
        classes.retain(|class| self.unsatisfiable.contains(class));
        Ok(classes)
    }
}
