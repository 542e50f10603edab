//! Entities and class expressions as roles, individuals and concepts (Tables 1 and 4).

use super::concepts::{Concept, Individual, Shape};
use super::roles::Role;
use super::{Caveat, Class, Compiler, IndividualEntry};
use crate::Limit;
use crate::direct::model::{Bound, ClassExpression, DataRange, ObjectPropertyExpression};
use crate::graph::vocab::owl;
use crate::graph::{TermId, TermKind};
use crate::stack::with_room;

impl Compiler<'_> {
    pub(super) fn class_position(&mut self, term: TermId) -> usize {
        *self.classes.entry(term).or_insert_with(|| {
            let atom = self.base.concepts.atom();
            self.base.classes.push(Class {
                term,
                atom,
                meaning: atom,
            });
            self.base.classes.len() - 1
        })
    }

    pub(super) fn class(&mut self, term: TermId) -> Concept {
        match term {
            owl::THING => Concept::TOP,
            owl::NOTHING => Concept::BOTTOM,
            _ => {
                let position = self.class_position(term);
                self.base.classes[position].meaning
            }
        }
    }

    pub(super) fn individual(&mut self, term: TermId) -> Individual {
        *self.individuals.entry(term).or_insert_with(|| {
            let individual = Individual(self.base.individuals.len() as u32);
            let nominal = self.base.concepts.fresh(Shape::Nominal(individual));
            let is_named =
                term.index() < self.dictionary.len() && self.dictionary.kind(term) == TermKind::Iri;
            self.base.individuals.push(IndividualEntry {
                term,
                nominal,
                is_named,
            });
            self.base.revision += 1;
            self.reachable.push(nominal);
            individual
        })
    }

    pub(super) fn nominal(&mut self, term: TermId) -> Concept {
        let Individual(position) = self.individual(term);
        self.base.individuals[position as usize].nominal
    }

    pub fn property(&mut self, term: TermId, is_data: bool) -> Role {
        *self
            .roles
            .entry((term, is_data))
            .or_insert_with(|| self.base.roles.fresh(is_data))
    }

    pub(super) fn role(&mut self, expression: ObjectPropertyExpression) -> Role {
        self.uses_top |= expression.property == owl::TOP_OBJECT_PROPERTY;
        let role = self.property(expression.property, false);
        if expression.is_inverse {
            role.inverse()
        } else {
            role
        }
    }

    pub(super) fn data_role(&mut self, term: TermId) -> Role {
        if term == owl::TOP_DATA_PROPERTY {
            self.base.caveats.insert(Caveat::TopDataProperty);
        }
        self.property(term, true)
    }

    pub(super) fn has_self(&mut self, expression: ObjectPropertyExpression) -> Concept {
        if expression.property == owl::TOP_OBJECT_PROPERTY {
            return Concept::TOP;
        }
        let shape = Shape::HasSelf(self.role(expression).property());
        // Loops that are already drawn have not put this concept in their labels.
        self.base.revision += u32::from(self.base.concepts.find(&shape).is_none());
        let concept = self.base.concepts.intern(shape);
        self.reachable.push(concept);
        concept
    }

    pub(super) fn concepts(&mut self, classes: &[ClassExpression]) -> Result<Vec<Concept>, Limit> {
        classes.iter().map(|class| self.concept(class)).collect()
    }

    pub(super) fn concept(&mut self, class: &ClassExpression) -> Result<Concept, Limit> {
        with_room(|| self.translate(class))
    }

    /// The rows of Table 4.
    fn translate(&mut self, class: &ClassExpression) -> Result<Concept, Limit> {
        use ClassExpression::*;
        Ok(match class {
            Class(term) => self.class(*term),
            ObjectIntersectionOf(operands) => {
                let operands = self.concepts(operands)?;
                self.base.concepts.and(operands)
            }
            ObjectUnionOf(operands) => {
                let operands = self.concepts(operands)?;
                self.base.concepts.or(operands)
            }
            ObjectComplementOf(operand) => !self.concept(operand)?,
            ObjectOneOf(members) => {
                let nominals: Vec<_> = members.iter().map(|&member| self.nominal(member)).collect();
                self.base.concepts.or(nominals)
            }
            ObjectSomeValuesFrom(property, filler) => {
                let filler = self.concept(filler)?;
                self.object_at_least(1, *property, filler)
            }
            ObjectAllValuesFrom(property, filler) => {
                let filler = self.concept(filler)?;
                !self.object_at_least(1, *property, !filler)
            }
            ObjectHasValue(property, value) => {
                let filler = self.nominal(*value);
                self.object_at_least(1, *property, filler)
            }
            ObjectHasSelf(property) => self.has_self(*property),
            ObjectCardinality(bound, count, property, filler) => {
                let filler = self.concept(filler)?;
                self.cardinality(*bound, *count, |this, count| {
                    this.object_at_least(count, *property, filler)
                })
            }
            DataSomeValuesFrom(property, range) => {
                let filler = self.range(range)?;
                self.data_at_least(1, *property, filler)
            }
            DataAllValuesFrom(property, range) => {
                let filler = self.range(range)?;
                !self.data_at_least(1, *property, !filler)
            }
            DataHasValue(property, literal) => self.data_has_value(*property, *literal)?,
            DataCardinality(bound, count, property, range) => {
                let filler = self.range(range)?;
                self.cardinality(*bound, *count, |this, count| {
                    this.data_at_least(count, *property, filler)
                })
            }
        })
    }

    pub(super) fn object_at_least(
        &mut self,
        count: u32,
        property: ObjectPropertyExpression,
        filler: Concept,
    ) -> Concept {
        let role = self.role(property);
        self.base.concepts.at_least(count, role, filler)
    }

    pub(super) fn data_has_value(
        &mut self,
        property: TermId,
        literal: TermId,
    ) -> Result<Concept, Limit> {
        let filler = self.range(&DataRange::OneOf(vec![literal]))?;
        Ok(self.data_at_least(1, property, filler))
    }

    fn cardinality(
        &mut self,
        bound: Bound,
        count: u32,
        at_least: impl Fn(&mut Self, u32) -> Concept,
    ) -> Concept {
        let lower = if bound == Bound::Max {
            Concept::TOP
        } else {
            at_least(self, count)
        };
        let upper = if bound == Bound::Min {
            Concept::TOP
        } else {
            !at_least(self, count.saturating_add(1))
        };
        self.base.concepts.and([lower, upper])
    }
}
