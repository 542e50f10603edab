//! The class hierarchy: what the classifier found, with equivalent classes grouped and implied
//! links marked as such. A hierarchy of properties is arranged in the same way.

use std::collections::BTreeMap;

use foldhash::HashSet;

use super::model::Axiom;
use super::model::ClassExpression::Class;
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
    /// `owl:Thing` and `owl:Nothing`, or the properties that take their places.
    pub top: TermId,
    pub bottom: TermId,
}

impl Taxonomy {
    pub fn new(classification: Classification, realisation: Realisation) -> Self {
        Self {
            types: BTreeMap::from_iter(realisation),
            ..Self::between(owl::THING, owl::NOTHING, classification)
        }
    }

    /// A hierarchy with no individuals.
    pub fn between(top: TermId, bottom: TermId, classification: Classification) -> Self {
        let mut subsumers = BTreeMap::from_iter(classification.subsumers);
        subsumers.insert(top, classification.universal);
        Self {
            subsumers,
            unsatisfiable: classification.unsatisfiable,
            types: BTreeMap::new(),
            top,
            bottom,
        }
    }

    /// Whether anything is above another, or unsatisfiable.
    pub fn has_links(&self) -> bool {
        !self.unsatisfiable.is_empty() || self.subsumers.values().any(|above| !above.is_empty())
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
        sup == self.top || self.subsumers(sub).binary_search(&sup).is_ok()
    }

    /// The other classes with the same members.
    pub fn equivalents(&self, class: TermId) -> Vec<TermId> {
        let thing = (class != self.top).then_some(self.top);
        thing
            .into_iter()
            .chain(self.subsumers(class).iter().copied())
            .filter(|&sup| self.is_below(sup, class))
            .collect()
    }

    /// The classes strictly above, `owl:Thing` aside: all of them, or the lowest.
    pub fn superclasses(&self, class: TermId, is_direct: bool) -> Vec<TermId> {
        let subsumers = self.subsumers(class).iter().copied();
        let above = subsumers
            .filter(|&sup| !self.is_below(sup, class))
            .collect();
        if is_direct { self.lowest(above) } else { above }
    }

    pub fn types(&self, individual: TermId, is_direct: bool) -> Vec<TermId> {
        let types = self.types.get(&individual).cloned().unwrap_or_default();
        if is_direct { self.lowest(types) } else { types }
    }

    /// The classes that have none of the others strictly below them, sorted.
    fn lowest(&self, mut classes: Vec<TermId>) -> Vec<TermId> {
        // The lowest classes have the most subsumers, and cover the others, which then need no
        // visit.
        classes.sort_by_key(|&class| std::cmp::Reverse(self.subsumers(class).len()));
        let mut covered = HashSet::default();
        classes.retain(|&class| {
            let is_lowest = !covered.contains(&class);
            if is_lowest {
                let subsumers = self.subsumers(class).iter().copied();
                covered.extend(subsumers.filter(|&sup| !self.is_below(sup, class)));
            }
            is_lowest
        });
        classes.sort_unstable();
        classes
    }

    /// The hierarchy as axioms. Only a class with no other link is said to be below `owl:Thing`.
    pub fn axioms(&self, is_direct: bool) -> impl Iterator<Item = Axiom> + '_ {
        let classes = self.classes().filter(|&class| class != owl::THING);
        let links = classes.flat_map(move |class| self.class_axioms(class, is_direct));
        let unsatisfiable = self.unsatisfiable.iter();
        let empty =
            unsatisfiable.map(|&class| Axiom::SubClassOf(Class(class), Class(owl::NOTHING)));
        let types = self
            .individuals()
            .flat_map(move |individual| self.assertions(individual, is_direct));
        links.chain(empty).chain(types)
    }

    fn class_axioms(&self, class: TermId, is_direct: bool) -> impl Iterator<Item = Axiom> {
        let mut above = self.superclasses(class, is_direct);
        let equivalents = self.equivalents(class);
        if above.is_empty() && !equivalents.contains(&owl::THING) {
            above.push(owl::THING);
        }
        if !is_direct {
            above.extend(equivalents.iter().filter(|&&other| other != owl::THING));
        }
        let inclusion = move |sup| Axiom::SubClassOf(Class(class), Class(sup));
        let equivalence = move |other| Axiom::EquivalentClasses(vec![Class(class), Class(other)]);
        let inclusions = above.into_iter().map(inclusion);
        inclusions.chain(equivalents.into_iter().map(equivalence))
    }

    fn assertions(&self, individual: TermId, is_direct: bool) -> impl Iterator<Item = Axiom> {
        let mut types = self.types(individual, is_direct);
        if types.is_empty() {
            types.push(owl::THING);
        }
        let assertion = move |class| Axiom::ClassAssertion(Class(class), individual);
        types.into_iter().map(assertion)
    }
}
