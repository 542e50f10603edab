//! Each kind of axiom as a conclusion: it follows when no model has an individual that witnesses
//! its failure.
//!
//! No test counts or uses a self restriction on an object property, so none needs the property to
//! be simple.

use super::{Follows, Inference, all};
use crate::Limit;
use crate::direct::model::ClassExpression::{self, *};
use crate::direct::model::{Axiom, Bound, Characteristic, DataRange, ObjectPropertyExpression};
use crate::graph::TermId;
use crate::graph::vocab::owl;

pub(super) fn some(property: ObjectPropertyExpression, filler: ClassExpression) -> ClassExpression {
    ObjectSomeValuesFrom(property, Box::new(filler))
}

pub(super) fn both(first: ClassExpression, second: ClassExpression) -> ClassExpression {
    ObjectIntersectionOf(vec![first, second])
}

pub(super) fn only(individual: TermId) -> ClassExpression {
    ObjectOneOf(vec![individual])
}

pub(super) fn has_value(property: TermId) -> ClassExpression {
    DataSomeValuesFrom(property, DataRange::LITERAL)
}

fn outside(range: &DataRange) -> DataRange {
    DataRange::ComplementOf(Box::new(range.clone()))
}

/// Each item with the next, and the last with the first.
fn ring<T>(items: &[T]) -> impl Iterator<Item = (&T, &T)> {
    items.iter().zip(items.iter().cycle().skip(1))
}

fn pairs<T>(items: &[T]) -> impl Iterator<Item = (&T, &T)> {
    items
        .iter()
        .enumerate()
        .flat_map(move |(index, first)| items[..index].iter().map(move |second| (first, second)))
}

impl Inference<'_> {
    /// Anonymous individuals in the axiom are taken to be those of the premise.
    pub(super) fn entails(&mut self, axiom: &Axiom) -> Result<Follows, Limit> {
        use Axiom::*;
        if self.stated.contains(axiom) {
            return Ok(Follows::Yes);
        }
        // It serves as a class, as an individual or as a data property.
        let fresh = self.fresh(0)?;
        match axiom {
            SubClassOf(sub, sup) => self.is_subclass(sub, sup),
            EquivalentClasses(classes) => {
                all(ring(classes), |(sub, sup)| self.is_subclass(sub, sup))
            }
            DisjointClasses(classes) => all(pairs(classes), |(a, b)| {
                self.is_empty(&both(a.clone(), b.clone()))
            }),
            DisjointUnion(class, classes) => {
                let covered =
                    EquivalentClasses(vec![Class(*class), ObjectUnionOf(classes.clone())]);
                all([covered, DisjointClasses(classes.clone())], |axiom| {
                    self.entails(&axiom)
                })
            }

            SubObjectPropertyOf(sub, sup) => self.is_subproperty(&[*sub], *sup),
            SubPropertyChainOf(chain, sup) => self.is_subproperty(chain, *sup),
            EquivalentObjectProperties(properties) => all(ring(properties), |(sub, sup)| {
                self.is_subproperty(&[*sub], *sup)
            }),
            InverseObjectProperties(first, second) => {
                self.entails(&EquivalentObjectProperties(vec![*first, second.inverse()]))
            }
            DisjointObjectProperties(properties) => all(pairs(properties), |(a, b)| {
                self.is_empty(&both(some(*a, only(fresh)), some(*b, only(fresh))))
            }),
            ObjectPropertyDomain(property, class) => {
                self.is_subclass(&some(*property, ClassExpression::THING), class)
            }
            ObjectPropertyRange(property, class) => {
                self.is_empty(&some(*property, class.clone().complement()))
            }
            &ObjectPropertyCharacteristic(characteristic, property) => {
                self.has_characteristic(characteristic, property)
            }

            SubDataPropertyOf(sub, sup) => {
                self.is_data_subproperty(*sub, *sup, &ClassExpression::THING)
            }
            EquivalentDataProperties(properties) => all(ring(properties), |(a, b)| {
                self.entails(&SubDataPropertyOf(*a, *b))
            }),
            DisjointDataProperties(properties) => all(pairs(properties), |(a, b)| {
                let more = [SubDataPropertyOf(fresh, *a), SubDataPropertyOf(fresh, *b)];
                self.is_empty_given(&has_value(fresh), &more, self.dictionary)
            }),
            DataPropertyDomain(property, class) => self.is_subclass(&has_value(*property), class),
            DataPropertyRange(property, range) => {
                self.is_empty(&DataSomeValuesFrom(*property, outside(range)))
            }
            FunctionalDataProperty(property) => self.is_empty(&DataCardinality(
                Bound::Min,
                2,
                *property,
                DataRange::LITERAL,
            )),
            DatatypeDefinition(datatype, range) => {
                let sides = [DataRange::Datatype(*datatype), range.clone()];
                all(ring(&sides), |(a, b)| {
                    let difference = DataRange::IntersectionOf(vec![a.clone(), outside(b)]);
                    self.is_empty(&DataSomeValuesFrom(fresh, difference))
                })
            }
            HasKey(class, object_properties, data_properties) => {
                self.is_key(class, object_properties, data_properties)
            }

            SameIndividual(individuals) => all(individuals.windows(2), |pair| {
                self.is_instance(pair[0], &only(pair[1]))
            }),
            DifferentIndividuals(individuals) => all(pairs(individuals), |(a, b)| {
                self.is_empty(&both(only(*a), only(*b)))
            }),
            ClassAssertion(class, individual) => self.is_instance(*individual, class),
            &ObjectPropertyAssertion(property, source, target) => {
                self.is_instance(source, &ObjectHasValue(property, target))
            }
            &DataPropertyAssertion(property, source, target) => {
                self.is_instance(source, &DataHasValue(property, target))
            }
            &NegativeObjectPropertyAssertion(property, source, target) => {
                self.is_empty(&both(only(source), ObjectHasValue(property, target)))
            }
            &NegativeDataPropertyAssertion(property, source, target) => {
                self.is_empty(&both(only(source), DataHasValue(property, target)))
            }

            Declaration(..)
            | AnnotationAssertion(..)
            | SubAnnotationPropertyOf(..)
            | AnnotationPropertyDomain(..)
            | AnnotationPropertyRange(..) => Ok(Follows::Yes),
        }
    }

    fn is_subclass(
        &mut self,
        sub: &ClassExpression,
        sup: &ClassExpression,
    ) -> Result<Follows, Limit> {
        match *sup {
            Class(owl::THING) => Ok(Follows::Yes),
            Class(owl::NOTHING) => self.is_empty(sub),
            _ => self.is_empty(&both(sub.clone(), sup.clone().complement())),
        }
    }

    /// Whether members of the class have no value for `sub` that they lack for `sup`. A fresh
    /// property picks one out.
    pub(super) fn is_data_subproperty(
        &mut self,
        sub: TermId,
        sup: TermId,
        class: &ClassExpression,
    ) -> Result<Follows, Limit> {
        if sub == sup || sup == owl::TOP_DATA_PROPERTY {
            return Ok(Follows::Yes);
        }
        let fresh = self.fresh(0)?;
        let more = [
            Axiom::SubDataPropertyOf(fresh, sub),
            Axiom::DisjointDataProperties(vec![fresh, sup]),
        ];
        self.is_empty_given(
            &both(class.clone(), has_value(fresh)),
            &more,
            self.dictionary,
        )
    }

    fn is_instance(
        &mut self,
        individual: TermId,
        class: &ClassExpression,
    ) -> Result<Follows, Limit> {
        self.is_subclass(&only(individual), class)
    }

    /// A fresh class marks the end of a path that the superproperty does not reach.
    fn is_subproperty(
        &mut self,
        chain: &[ObjectPropertyExpression],
        sup: ObjectPropertyExpression,
    ) -> Result<Follows, Limit> {
        // Each link is named, so that a long chain makes no deep expression.
        let marks = (0..chain.len())
            .map(|index| self.fresh(index).map(Class))
            .collect::<Result<Vec<_>, _>>()?;
        let (Some(end), Some(&first)) = (marks.last(), chain.first()) else {
            return self.has_characteristic(Characteristic::Reflexive, sup);
        };
        let links = chain[1..].iter().zip(marks.windows(2));
        let more: Vec<Axiom> = links
            .map(|(&link, ends)| Axiom::SubClassOf(ends[0].clone(), some(link, ends[1].clone())))
            .collect();
        let witness = both(
            some(first, marks[0].clone()),
            some(sup, end.clone()).complement(),
        );
        self.is_empty_given(&witness, &more, self.dictionary)
    }

    fn has_characteristic(
        &mut self,
        characteristic: Characteristic,
        property: ObjectPropertyExpression,
    ) -> Result<Follows, Limit> {
        let fresh = self.fresh(0)?;
        let (marked, itself) = (Class(fresh), only(fresh));
        match characteristic {
            Characteristic::Functional => self.is_empty(&both(
                some(property, marked.clone()),
                some(property, marked.complement()),
            )),
            Characteristic::InverseFunctional => {
                self.has_characteristic(Characteristic::Functional, property.inverse())
            }
            Characteristic::Reflexive => self.is_subclass(&marked, &some(property, marked.clone())),
            Characteristic::Irreflexive => {
                self.is_empty(&both(itself.clone(), some(property, itself)))
            }
            Characteristic::Symmetric => self.is_subproperty(&[property], property.inverse()),
            Characteristic::Asymmetric => self.is_empty(&both(
                itself.clone(),
                some(property, some(property, itself)),
            )),
            Characteristic::Transitive => self.is_subclass(
                &some(property, some(property, marked.clone())),
                &some(property, marked),
            ),
        }
    }
}
