//! What classification finds beside the classes: the hierarchies of properties, the individuals
//! that are the same, and the property assertions.

use super::model::{Axiom, ObjectPropertyExpression};
use super::tableau::Classification;
use super::taxonomy::Taxonomy;
use crate::graph::TermId;
use crate::graph::vocab::owl;

pub(crate) struct Relations {
    pub object_properties: Taxonomy,
    pub data_properties: Taxonomy,
    /// Groups of two or more, all sorted.
    pub same_individuals: Vec<Vec<TermId>>,
    pub assertions: Vec<Axiom>,
}

impl Relations {
    pub fn new(
        [objects, data]: [Classification; 2],
        same_individuals: Vec<Vec<TermId>>,
        assertions: Vec<Axiom>,
    ) -> Self {
        let (top, bottom) = (owl::TOP_OBJECT_PROPERTY, owl::BOTTOM_OBJECT_PROPERTY);
        let object_properties = Taxonomy::between(top, bottom, objects);
        let (top, bottom) = (owl::TOP_DATA_PROPERTY, owl::BOTTOM_DATA_PROPERTY);
        Self {
            object_properties,
            data_properties: Taxonomy::between(top, bottom, data),
            same_individuals,
            assertions,
        }
    }

    pub fn hierarchies(&self) -> [&Taxonomy; 2] {
        [&self.object_properties, &self.data_properties]
    }

    /// All of it as axioms. No property is said to be below a top property.
    pub fn axioms(&self, is_direct: bool) -> impl Iterator<Item = Axiom> + '_ {
        let named = ObjectPropertyExpression::named;
        let objects = property_axioms(
            &self.object_properties,
            is_direct,
            move |sub, sup| Axiom::SubObjectPropertyOf(named(sub), named(sup)),
            move |a, b| Axiom::EquivalentObjectProperties(vec![named(a), named(b)]),
        );
        let data = property_axioms(
            &self.data_properties,
            is_direct,
            Axiom::SubDataPropertyOf,
            |a, b| Axiom::EquivalentDataProperties(vec![a, b]),
        );
        let groups = self.same_individuals.iter();
        let same = groups.flat_map(move |group| equalities(group, is_direct));
        let assertions = self.assertions.iter().cloned();
        objects
            .into_iter()
            .chain(data)
            .chain(same)
            .chain(assertions)
    }
}

fn property_axioms(
    hierarchy: &Taxonomy,
    is_direct: bool,
    inclusion: impl Fn(TermId, TermId) -> Axiom,
    equivalence: impl Fn(TermId, TermId) -> Axiom,
) -> Vec<Axiom> {
    let mut axioms = Vec::new();
    for property in hierarchy.classes().filter(|&it| it != hierarchy.top) {
        let mut above = hierarchy.superclasses(property, is_direct);
        let same = hierarchy.equivalents(property);
        if !is_direct {
            above.extend(same.iter().filter(|&&other| other != hierarchy.top));
        }
        axioms.extend(above.into_iter().map(|sup| inclusion(property, sup)));
        axioms.extend(same.into_iter().map(|other| equivalence(property, other)));
    }
    let empty = hierarchy.unsatisfiable.iter();
    axioms.extend(empty.map(|&property| inclusion(property, hierarchy.bottom)));
    axioms
}

/// Each member with each other. The direct ones are those to and from the first, which are linear
/// in the size of the group.
fn equalities(group: &[TermId], is_direct: bool) -> impl Iterator<Item = Axiom> {
    group.iter().flat_map(move |&one| {
        let others = if is_direct && one != group[0] {
            &group[..1]
        } else {
            group
        };
        let others = others.iter().filter(move |&&other| other != one);
        others.map(move |&other| Axiom::SameIndividual(vec![one, other]))
    })
}
