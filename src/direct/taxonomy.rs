//! The class hierarchy: what the classifier found, with equivalent classes grouped and implied
//! links marked as such.

use std::collections::BTreeMap;

use foldhash::HashSet;

use super::model::{Axiom, ClassExpression};
use super::tableau::{Classification, Realisation};
use crate::graph::TermId;
use crate::graph::vocab::owl;

pub(crate) struct Taxonomy {
    /// Each satisfiable class with all its other subsumers, sorted. `owl:Thing` is a key, and among
    /// no subsumers.
    subsumers: BTreeMap<TermId, Vec<TermId>>,
    pub unsatisfiable: Vec<TermId>,
    /// Each individual with all its classes but `owl:Thing`, sorted.
    types: BTreeMap<TermId, Vec<TermId>>,
}

impl Taxonomy {
    pub fn new(classification: Classification, realisation: Realisation) -> Self {
        let mut subsumers = BTreeMap::from_iter(classification.subsumers);
        subsumers.insert(owl::THING, classification.universal);
        Self {
            subsumers,
            unsatisfiable: classification.unsatisfiable,
            types: BTreeMap::from_iter(realisation),
        }
    }

    /// The satisfiable classes, `owl:Thing` among them.
    pub fn classes(&self) -> impl Iterator<Item = TermId> + '_ {
        self.subsumers.keys().copied()
    }

    pub fn individuals(&self) -> impl Iterator<Item = TermId> + '_ {
        self.types.keys().copied()
    }

    fn subsumers(&self, class: TermId) -> &[TermId] {
        self.subsumers.get(&class).map_or(&[], Vec::as_slice)
    }

    fn is_below(&self, sub: TermId, sup: TermId) -> bool {
        sup == owl::THING || self.subsumers(sub).binary_search(&sup).is_ok()
    }

    /// The other classes with the same members.
    pub fn equivalents(&self, class: TermId) -> Vec<TermId> {
        let thing = (class != owl::THING).then_some(owl::THING);
        thing
            .into_iter()
            .chain(self.subsumers(class).iter().copied())
            .filter(|&sup| self.is_below(sup, class))
            .collect()
    }

    /// The classes strictly above, `owl:Thing` aside: all of them, or the lowest.
    pub fn superclasses(&self, class: TermId, is_direct: bool) -> Vec<TermId> {
        self.select(
            self.subsumers(class)
                .iter()
                .copied()
                .filter(|&sup| !self.is_below(sup, class))
                .collect(),
            is_direct,
        )
    }

    pub fn types(&self, individual: TermId, is_direct: bool) -> Vec<TermId> {
        self.select(
            self.types.get(&individual).cloned().unwrap_or_default(),
            is_direct,
        )
    }

    fn select(&self, mut classes: Vec<TermId>, is_direct: bool) -> Vec<TermId> {
        if is_direct {
            // The lowest classes have the most subsumers, and cover the others, which then need no
            // visit.
            classes.sort_by_key(|&class| std::cmp::Reverse(self.subsumers(class).len()));
            let mut covered = HashSet::default();
            classes.retain(|&class| {
                let is_lowest = !covered.contains(&class);
                if is_lowest {
                    covered.extend(
                        self.subsumers(class)
                            .iter()
                            .filter(|&&sup| !self.is_below(sup, class))
                            .copied(),
                    );
                }
                is_lowest
            });
            classes.sort_unstable();
        }
        classes
    }

    /// The hierarchy as axioms. Only a class with no other link is said to be below `owl:Thing`.
    pub fn axioms(&self, is_direct: bool) -> impl Iterator<Item = Axiom> + '_ {
        use ClassExpression::Class;
        let classes =
            self.classes()
                .filter(|&class| class != owl::THING)
                .flat_map(move |class| {
                    let (mut above, equivalents) =
                        (self.superclasses(class, is_direct), self.equivalents(class));
                    if above.is_empty() && !equivalents.contains(&owl::THING) {
                        above.push(owl::THING);
                    }
                    if !is_direct {
                        above.extend(equivalents.iter().filter(|&&other| other != owl::THING));
                    }
                    let above = above
                        .into_iter()
                        .map(move |sup| Axiom::SubClassOf(Class(class), Class(sup)));
                    above.chain(equivalents.into_iter().map(move |other| {
                        Axiom::EquivalentClasses(vec![Class(class), Class(other)])
                    }))
                });
        let empty = self
            .unsatisfiable
            .iter()
            .map(|&class| Axiom::SubClassOf(Class(class), ClassExpression::NOTHING));
        let types = self.individuals().flat_map(move |individual| {
            let mut types = self.types(individual, is_direct);
            types.extend(types.is_empty().then_some(owl::THING));
            types
                .into_iter()
                .map(move |class| Axiom::ClassAssertion(Class(class), individual))
        });
        classes.chain(empty).chain(types)
    }
}
