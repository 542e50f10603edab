//! Axioms as inclusions, role inclusions and assertions (Tables 5 to 10).

use super::concepts::{Concept, Individual};
use super::roles::Role;
use super::{Assertion, Compiler, Key};
use crate::Limit;
use crate::direct::model::{
    Axiom, Characteristic, ClassExpression, DataRange, EntityKind, ObjectPropertyExpression,
};
use crate::graph::TermId;
use crate::graph::vocab::owl;

/// More disjoint classes than this are told apart by a binary code, not pair by pair.
const MAX_PAIRWISE: usize = 24;

/// Each item with the next, and the last with the first.
fn ring<T: Copy>(items: &[T]) -> impl Iterator<Item = (T, T)> {
    items
        .iter()
        .copied()
        .zip(items.iter().copied().cycle().skip(1))
}

fn pairs<T: Copy>(items: &[T]) -> impl Iterator<Item = (T, T)> {
    items
        .iter()
        .enumerate()
        .flat_map(|(position, &a)| items[..position].iter().map(move |&b| (a, b)))
}

impl Compiler<'_> {
    /// Compiles the axioms: first the role hierarchy and the definitions, then all the rest.
    pub(super) fn load(&mut self, axioms: &[&Axiom]) -> Result<(), Limit> {
        self.load_built_in_properties();
        for axiom in axioms {
            self.tick()?;
            self.load_vocabulary(axiom);
        }
        self.base.roles.close(self.base.allowance.deadline())?;
        self.ranges.mixed = self.mixed_datatypes(axioms)?;
        if self.base.options.definitions {
            self.replace_definitions(axioms)?;
        }
        for axiom in axioms {
            self.tick()?;
            self.load_axiom(axiom)?;
        }
        Ok(())
    }

    /// The top property is a path to the hub and back, and the bottom properties lead nowhere.
    fn load_built_in_properties(&mut self) {
        let top = self.property(owl::TOP_OBJECT_PROPERTY, false);
        let to_hub = self.base.roles.fresh(false);
        self.base
            .roles
            .include_chain(vec![to_hub, to_hub.inverse()], top);
        self.base.roles.include(top.inverse(), top);
        self.unused_hub = Some(to_hub);
        for (bottom, is_data) in [
            (owl::BOTTOM_OBJECT_PROPERTY, false),
            (owl::BOTTOM_DATA_PROPERTY, true),
        ] {
            let role = self.property(bottom, is_data);
            self.pending_ranges.push((role, Concept::BOTTOM));
        }
    }

    /// The axioms that must be known before an expression is compiled.
    fn load_vocabulary(&mut self, axiom: &Axiom) {
        use Axiom::*;
        match axiom {
            SubObjectPropertyOf(sub, sup) => self.include_chain(&[*sub], *sup),
            SubPropertyChainOf(chain, sup) => self.include_chain(chain, *sup),
            EquivalentObjectProperties(properties) => {
                for (sub, sup) in ring(properties) {
                    self.include_chain(&[sub], sup);
                }
            }
            InverseObjectProperties(a, b) => {
                self.include_chain(&[*a], b.inverse());
                self.include_chain(&[b.inverse()], *a);
            }
            ObjectPropertyCharacteristic(Characteristic::Symmetric, p) => {
                self.include_chain(&[p.inverse()], *p)
            }
            ObjectPropertyCharacteristic(Characteristic::Transitive, p) => {
                self.include_chain(&[*p, *p], *p)
            }
            SubDataPropertyOf(sub, sup) => self.include_data_property(*sub, *sup),
            EquivalentDataProperties(properties) => {
                for (sub, sup) in ring(properties) {
                    self.include_data_property(sub, sup);
                }
            }
            DatatypeDefinition(datatype, range) => self.define_datatype(*datatype, range),
            _ => {}
        }
    }

    fn include_chain(&mut self, chain: &[ObjectPropertyExpression], sup: ObjectPropertyExpression) {
        if sup.property == owl::TOP_OBJECT_PROPERTY {
            return;
        }
        let sup = self.role(sup);
        let chain: Vec<Role> = chain.iter().map(|&link| self.role(link)).collect();
        match chain[..] {
            [] => {}
            [sub] => self.base.roles.include(sub, sup),
            _ => self.base.roles.include_chain(chain, sup),
        }
    }

    fn include_data_property(&mut self, sub: TermId, sup: TermId) {
        if sup != owl::TOP_DATA_PROPERTY {
            let (sub, sup) = (self.data_role(sub), self.data_role(sup));
            self.base.roles.include(sub, sup);
        }
    }

    fn load_axiom(&mut self, axiom: &Axiom) -> Result<(), Limit> {
        use Axiom::*;
        match axiom {
            Declaration(EntityKind::Class, term) => _ = self.class(*term),
            Declaration(EntityKind::NamedIndividual, term) => _ = self.individual(*term),
            SubClassOf(sub, sup) => {
                let sub = self.concept(sub)?;
                let sup = self.concept(sup)?;
                self.include(sub, sup)?;
            }
            EquivalentClasses(classes) => {
                let concepts = self.concepts(classes)?;
                self.make_equivalent(&concepts)?;
            }
            DisjointClasses(classes) => {
                let concepts = self.concepts(classes)?;
                self.make_disjoint(&concepts)?;
            }
            DisjointUnion(class, parts) => {
                let parts = self.concepts(parts)?;
                self.make_disjoint(&parts)?;
                let both = [self.class(*class), self.base.concepts.or(parts)];
                self.make_equivalent(&both)?;
            }
            DisjointObjectProperties(properties) => {
                let roles: Vec<Role> = properties.iter().map(|&one| self.role(one)).collect();
                self.make_roles_disjoint(&roles)?;
            }
            ObjectPropertyDomain(property, class) => {
                self.object_range(property.inverse(), class)?
            }
            ObjectPropertyRange(property, class) => self.object_range(*property, class)?,
            ObjectPropertyCharacteristic(characteristic, property) => {
                self.characterise(*characteristic, *property)?
            }
            SubPropertyChainOf(chain, sup) if chain.is_empty() => {
                self.characterise(Characteristic::Reflexive, *sup)?
            }
            DisjointDataProperties(properties) => {
                let roles: Vec<Role> = properties.iter().map(|&one| self.data_role(one)).collect();
                self.make_roles_disjoint(&roles)?;
            }
            DataPropertyDomain(property, class) => {
                let subjects = self.data_at_least(1, *property, Concept::TOP);
                let class = self.concept(class)?;
                self.include(subjects, class)?;
            }
            DataPropertyRange(property, range) => {
                let range = self.range(range)?;
                self.forbid_values(1, *property, !range)?;
            }
            FunctionalDataProperty(property) => self.forbid_values(2, *property, Concept::TOP)?,
            DatatypeDefinition(datatype, range) => self.equate_ranges(*datatype, range)?,
            HasKey(class, object_properties, data_properties) => {
                self.load_key(class, object_properties, data_properties)?
            }
            _ => self.load_assertion(axiom)?,
        }
        Ok(())
    }

    fn make_roles_disjoint(&mut self, roles: &[Role]) -> Result<(), Limit> {
        for (a, b) in pairs(roles) {
            self.tick()?;
            self.base.roles.make_disjoint(a, b)?;
        }
        Ok(())
    }

    /// The first definition of a datatype is its meaning; any other is a claim about the data
    /// domain.
    fn equate_ranges(&mut self, datatype: TermId, range: &DataRange) -> Result<(), Limit> {
        let both = [
            self.range(&DataRange::Datatype(datatype))?,
            self.range(range)?,
        ];
        for (a, b) in ring(&both).filter(|(a, b)| a != b) {
            let difference = self.intersect(vec![a, !b])?;
            self.forbid_values(1, owl::TOP_DATA_PROPERTY, difference)?;
        }
        Ok(())
    }

    fn load_key(
        &mut self,
        class: &ClassExpression,
        object_properties: &[ObjectPropertyExpression],
        data_properties: &[TermId],
    ) -> Result<(), Limit> {
        let class = self.concept(class)?;
        let members = self.base.concepts.atom();
        let named_members = self.base.concepts.and([self.named, class]);
        self.include(named_members, members)?;
        let object_roles = object_properties
            .iter()
            .map(|&property| self.role(property))
            .collect();
        // Any two individuals share a value of the top data property.
        let data_roles = data_properties
            .iter()
            .filter(|&&property| property != owl::TOP_DATA_PROPERTY)
            .map(|&property| self.data_role(property))
            .collect();
        self.base.keys.push(Key {
            class: members,
            object_roles,
            data_roles,
        });
        Ok(())
    }

    fn load_assertion(&mut self, axiom: &Axiom) -> Result<(), Limit> {
        use Axiom::*;
        let (subject, concept) = match *axiom {
            SameIndividual(ref terms) => {
                for &term in terms {
                    let (individual, first) = (self.individual(term), self.nominal(terms[0]));
                    self.assert(individual, first);
                }
                return Ok(());
            }
            DifferentIndividuals(ref terms) => {
                let individuals = terms.iter().map(|&term| self.individual(term)).collect();
                self.base.assertions.push(Assertion::Different(individuals));
                return Ok(());
            }
            ObjectPropertyAssertion(property, source, target) => {
                let edge = Assertion::Edge(
                    self.individual(source),
                    self.role(property),
                    self.individual(target),
                );
                self.base.assertions.push(edge);
                return Ok(());
            }
            ClassAssertion(ref class, subject) => (subject, self.concept(class)?),
            NegativeObjectPropertyAssertion(property, source, target) => {
                let target = self.nominal(target);
                (source, !self.object_at_least(1, property, target))
            }
            DataPropertyAssertion(property, source, literal) => {
                (source, self.data_has_value(property, literal)?)
            }
            NegativeDataPropertyAssertion(property, source, literal) => {
                (source, !self.data_has_value(property, literal)?)
            }
            _ => return Ok(()),
        };
        let subject = self.individual(subject);
        self.assert(subject, concept);
        Ok(())
    }

    fn assert(&mut self, individual: Individual, concept: Concept) {
        self.reachable.push(concept);
        self.base
            .assertions
            .push(Assertion::Is(individual, concept));
    }

    fn object_range(
        &mut self,
        property: ObjectPropertyExpression,
        class: &ClassExpression,
    ) -> Result<(), Limit> {
        let range = (self.role(property), self.concept(class)?);
        self.pending_ranges.push(range);
        Ok(())
    }

    /// No individual has `count` values of the property in `filler`.
    fn forbid_values(
        &mut self,
        count: u32,
        property: TermId,
        filler: Concept,
    ) -> Result<(), Limit> {
        let forbidden = self.data_at_least(count, property, filler);
        self.include(Concept::TOP, !forbidden)
    }

    fn characterise(
        &mut self,
        characteristic: Characteristic,
        property: ObjectPropertyExpression,
    ) -> Result<(), Limit> {
        let global = match characteristic {
            Characteristic::Functional => !self.object_at_least(2, property, Concept::TOP),
            Characteristic::InverseFunctional => {
                !self.object_at_least(2, property.inverse(), Concept::TOP)
            }
            Characteristic::Reflexive => self.has_self(property),
            Characteristic::Irreflexive => !self.has_self(property),
            Characteristic::Asymmetric => {
                let role = self.role(property);
                return self.base.roles.make_disjoint(role, role.inverse());
            }
            // These are in the role hierarchy already.
            Characteristic::Symmetric | Characteristic::Transitive => return Ok(()),
        };
        self.include(Concept::TOP, global)
    }

    /// Makes each concept equivalent to one of them: an atom if there is one, as rules can wait for
    /// it.
    fn make_equivalent(&mut self, concepts: &[Concept]) -> Result<(), Limit> {
        let atom = concepts
            .iter()
            .find(|&&concept| self.base.concepts.is_atomic(concept));
        let Some(&centre) = atom.or(concepts.first()) else {
            return Ok(());
        };
        for &other in concepts {
            self.include(centre, other)?;
            self.include(other, centre)?;
        }
        Ok(())
    }

    fn make_disjoint(&mut self, concepts: &[Concept]) -> Result<(), Limit> {
        if concepts.len() <= MAX_PAIRWISE {
            for (a, b) in pairs(concepts) {
                self.include_conjunction(vec![a, b], Concept::BOTTOM)?;
            }
            return Ok(());
        }
        let bits: Vec<Concept> = (0..=concepts.len().ilog2())
            .map(|_| self.base.concepts.atom())
            .collect();
        for (code, &concept) in concepts.iter().enumerate() {
            let digits = bits
                .iter()
                .enumerate()
                .map(|(place, &bit)| if code >> place & 1 == 1 { bit } else { !bit });
            let digits = self.base.concepts.and(digits);
            self.include(concept, digits)?;
        }
        Ok(())
    }

    /// Has each new named individual mark whatever reaches it by a key's role, which may be
    /// complex.
    pub(super) fn apply_keys(&mut self) {
        let mut roles: Vec<Role> = self
            .base
            .keys
            .iter()
            .flat_map(|key| &key.object_roles)
            .copied()
            .collect();
        roles.sort_unstable();
        roles.dedup();
        for position in self.keyed..self.base.individuals.len() {
            if self.base.keys.is_empty() || !self.base.individuals[position].is_named {
                continue;
            }
            let individual = Individual(position as u32);
            self.assert(individual, self.named);
            for &role in &roles {
                let mark = self.base.concepts.atom();
                self.base.key_marks.insert(mark, role);
                let marking = self.base.concepts.all(role.inverse(), mark);
                self.assert(individual, marking);
            }
        }
        self.keyed = self.base.individuals.len();
    }
}
