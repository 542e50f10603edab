//! Finds the properties that mix a temporal datatype with the OWL 2 map.
//!
//! Most reasoners know nothing of `xsd:date`, so published ontologies give strings to properties of
//! that range: OWL-Time's January has the month `"--01"`, which is no `xsd:gMonth`. Such an
//! ontology is not refuted for that. The datatype is read as its own values and an unknown set of
//! others, and a caveat says so.

use hashbrown::HashSet;

use super::Compiler;
use super::roles::Role;
use crate::Limit;
use crate::datatypes::{Datatype, Temporal, XSD};
use crate::direct::model::{Axiom, EntityKind};
use crate::direct::parts::Part;
use crate::graph::TermId;

impl Compiler<'_> {
    /// The temporal datatypes that restrict a property which, or one above or below which, also has
    /// a literal or a datatype of the map. The role hierarchy must be closed.
    pub(super) fn mixed_datatypes(&mut self, axioms: &[&Axiom]) -> Result<HashSet<TermId>, Limit> {
        let names = Temporal::ALL.map(|(name, _)| format!("<{XSD}{name}>"));
        let names = names.iter();
        let temporal: Vec<TermId> = names
            .filter_map(|it| self.dictionary.find_spelling(it))
            .collect();
        if temporal.is_empty() {
            return Ok(HashSet::new());
        }
        let mut restricted: HashSet<(TermId, TermId)> = HashSet::new();
        let mut mapped: HashSet<TermId> = HashSet::new();
        for axiom in axioms.iter().filter(|axiom| axiom.is_logical()) {
            self.tick()?;
            // A range or a literal comes just after the property that it is for.
            let mut current = None;
            axiom.walk(&mut |part| match (part, current) {
                (Part::Entity(EntityKind::DataProperty, &property), _) => current = Some(property),
                (Part::Entity(EntityKind::Datatype, term), Some(property))
                    if temporal.contains(term) =>
                {
                    restricted.insert((property, *term));
                }
                (
                    Part::Entity(EntityKind::Datatype, &term) | Part::Literal(&term),
                    Some(property),
                ) if self.is_of_map(term) => {
                    mapped.insert(property);
                }
                _ => {}
            });
        }
        let role = |property| self.roles.get(&(property, true)).copied();
        let mapped_roles: Vec<Role> = mapped.iter().filter_map(|&it| role(it)).collect();
        let is_mixed = |property| {
            let are_related = |a, b| self.base.roles.is_sub(a, b) || self.base.roles.is_sub(b, a);
            let has_relative = |own| mapped_roles.iter().any(|&other| are_related(own, other));
            mapped.contains(&property) || role(property).is_some_and(has_relative)
        };
        let mixed = restricted
            .into_iter()
            .filter(|&(property, _)| is_mixed(property));
        Ok(mixed.map(|(_, datatype)| datatype).collect())
    }

    /// Whether the term is a datatype of the map, or a literal of one.
    fn is_of_map(&self, term: TermId) -> bool {
        let is_known = |iri| Datatype::from_iri(iri).is_some();
        term.index() < self.dictionary.len()
            && match self.dictionary.literal(term) {
                Some(literal) => is_known(literal.datatype),
                None => self.dictionary.iri(term).is_some_and(is_known),
            }
    }
}
