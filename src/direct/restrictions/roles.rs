//! The property hierarchy, and the restrictions on simple roles and on regularity (sections 11.1
//! and 11.2).

use foldhash::{HashMap, HashSet};

use super::{Checker, Fault};
use crate::Limit;
use crate::direct::finding::{Restriction, Treatment};
use crate::direct::functional::{axiom_name, class_name};
use crate::direct::model::{
    Axiom, Bound, Characteristic, ClassExpression, ObjectPropertyExpression,
};
use crate::direct::parts::PartMut;
use crate::graph::TermId;
use crate::graph::vocab::owl;

/// A relation on object properties. Both restrictions treat a property and its inverse alike.
#[derive(Default)]
struct Relation(HashMap<TermId, Vec<TermId>>);

impl Relation {
    fn insert(&mut self, from: TermId, to: TermId) {
        self.0.entry(from).or_default().push(to);
    }
}

/// All that the starting properties lead to through any of the relations, themselves included.
fn reach(start: impl IntoIterator<Item = TermId>, relations: &[&Relation]) -> HashSet<TermId> {
    let mut pending: Vec<TermId> = start.into_iter().collect();
    let mut reached: HashSet<TermId> = pending.iter().copied().collect();
    while let Some(property) = pending.pop() {
        let next = relations
            .iter()
            .filter_map(|relation| relation.0.get(&property))
            .flatten();
        pending.extend(next.filter(|&&next| reached.insert(next)));
    }
    reached
}

/// The told subproperty relation, and the properties that are not simple.
pub(crate) struct Hierarchy {
    below: Relation,
    non_simple: HashSet<TermId>,
}

impl Hierarchy {
    pub fn new<'a>(axioms: impl IntoIterator<Item = &'a Axiom>) -> Self {
        let mut below = Relation::default();
        let mut composite = vec![owl::TOP_OBJECT_PROPERTY, owl::BOTTOM_OBJECT_PROPERTY];
        for axiom in axioms {
            let equivalent = match axiom {
                Axiom::SubObjectPropertyOf(sub, sup) => {
                    below.insert(sub.property, sup.property);
                    continue;
                }
                Axiom::SubPropertyChainOf(_, sup)
                | Axiom::ObjectPropertyCharacteristic(Characteristic::Transitive, sup) => {
                    composite.push(sup.property);
                    continue;
                }
                Axiom::InverseObjectProperties(first, second) => &[*first, *second][..],
                Axiom::EquivalentObjectProperties(properties) => properties,
                _ => continue,
            };
            for pair in equivalent.windows(2) {
                below.insert(pair[0].property, pair[1].property);
                below.insert(pair[1].property, pair[0].property);
            }
        }
        Self {
            non_simple: reach(composite, &[&below]),
            below,
        }
    }

    pub fn is_simple(&self, expression: ObjectPropertyExpression) -> bool {
        !self.non_simple.contains(&expression.property)
    }

    /// The property and those above it.
    pub fn above(&self, property: TermId) -> HashSet<TermId> {
        reach([property], &[&self.below])
    }
}

/// The properties that a chain axiom requires to be strictly before its superproperty.
fn required_before(axiom: &Axiom) -> Option<(&[ObjectPropertyExpression], TermId)> {
    let Axiom::SubPropertyChainOf(chain, sup) = axiom else {
        return None;
    };
    let before = match &chain[..] {
        _ if sup.property == owl::TOP_OBJECT_PROPERTY => return None,
        [first, second] if first == sup && second == sup => return None,
        [first, rest @ ..] if first == sup => rest,
        [rest @ .., last] if last == sup => rest,
        all => all,
    };
    Some((before, sup.property))
}

/// What a cardinality of 0 or 1 says without counting, where that is possible.
fn without_counting(class: &ClassExpression) -> Option<ClassExpression> {
    let ClassExpression::ObjectCardinality(bound, count, property, filler) = class else {
        return None;
    };
    let some = ClassExpression::ObjectSomeValuesFrom(*property, filler.clone());
    match (bound, count) {
        (Bound::Min, 0) => Some(ClassExpression::THING),
        (Bound::Min, 1) => Some(some),
        (Bound::Max | Bound::Exact, 0) => Some(some.complement()),
        _ => None,
    }
}

impl Checker<'_> {
    fn hierarchy(&self) -> Hierarchy {
        Hierarchy::new(
            self.ontology.axioms().chain(
                self.premise
                    .into_iter()
                    .flat_map(|premise| premise.axioms()),
            ),
        )
    }

    /// Admits chains one by one, and refuses each that would close a cycle.
    pub(super) fn regularity(&mut self) -> Result<(), Limit> {
        let printer = self.printer;
        let treatment = self.set_aside_if_assumed();
        let below = self.hierarchy().below;
        let mut before = Relation::default();
        for (earlier, sup) in self.premise_axioms().filter_map(required_before) {
            for member in earlier {
                before.insert(member.property, sup);
            }
        }
        self.check_each_axiom(|axiom| {
            let (earlier, sup) = required_before(axiom)?;
            let among = |properties: &HashSet<TermId>| {
                earlier
                    .iter()
                    .find(|member| properties.contains(&member.property))
            };
            let Some(culprit) = among(&reach([sup], &[&before, &below])) else {
                for member in earlier {
                    before.insert(member.property, sup);
                }
                return None;
            };
            // The specification forbids only the cycles with one run of subproperty axioms. With
            // more runs than one, the property has no finite automaton either.
            let by_chains = reach([sup], &[&before]);
            let after_one_run = reach(by_chains, &[&below]);
            let is_forbidden = among(&reach(after_one_run, &[&before])).is_some();
            let restriction = if is_forbidden {
                Restriction::Regularity
            } else {
                Restriction::Capacity
            };
            let (sup, culprit) = (printer.term(sup), printer.term(culprit.property));
            Some(Fault::new(
                restriction,
                treatment,
                format!("a chain defines {sup} by {culprit}, which depends on {sup}"),
            ))
        })
    }

    /// Checks each construct that needs a simple property, and restates those that need no
    /// counting.
    pub(super) fn simple_roles(&mut self) -> Result<(), Limit> {
        let printer = self.printer;
        let treatment = self.set_aside_if_assumed();
        let hierarchy = self.hierarchy();
        let of_premise = self.premise.map(|premise| Hierarchy::new(premise.axioms()));
        let assumed = of_premise.as_ref().unwrap_or(&hierarchy);
        let fault = |treatment, construct: &str, expression: ObjectPropertyExpression| {
            let name = printer.term(expression.property);
            let remedy = if treatment == Treatment::Repaired {
                "; it is restated without counting"
            } else {
                ""
            };
            let message = format!(
                "{construct} needs a simple property, but {name} is or includes \
                a transitive property or a chain{remedy}"
            );
            Fault::new(Restriction::SimpleRoles, treatment, message)
        };
        self.check_each_axiom(|axiom| {
            use Characteristic::*;
            let must_be_simple = match &*axiom {
                Axiom::ObjectPropertyCharacteristic(
                    Functional | InverseFunctional | Irreflexive | Asymmetric,
                    property,
                ) => std::slice::from_ref(property),
                Axiom::DisjointObjectProperties(properties) => properties,
                _ => &[],
            };
            if let Some(&property) = must_be_simple
                .iter()
                .find(|&&property| !hierarchy.is_simple(property))
            {
                return Some(fault(treatment, axiom_name(axiom), property));
            }
            let mut faults = Vec::new();
            axiom.walk_mut(&mut |part| {
                if let PartMut::Class(class) = part
                    && let ClassExpression::ObjectCardinality(_, _, property, _)
                    | ClassExpression::ObjectHasSelf(property) = *class
                    && !hierarchy.is_simple(property)
                {
                    let construct = class_name(class);
                    let treatment = if assumed.is_simple(property) {
                        Treatment::Kept
                    } else if let Some(restated) = without_counting(class) {
                        *class = restated;
                        Treatment::Repaired
                    } else {
                        Treatment::SetAside
                    };
                    faults.push(fault(treatment, construct, property));
                }
            });
            faults.into_iter().max_by_key(|fault| fault.treatment)
        })
    }
}
