//! What holds by its form alone once some classes and properties are empty, and the modules that
//! this gives (syntactic ⊥-locality, after Cuenca Grau, Horrocks, Kazakov and Sattler).
//!
//! Each test may miss a case, but what it affirms is so.

use foldhash::{HashMap, HashSet};

use super::Goal;
use crate::direct::model::{
    Axiom, Bound, Characteristic, ClassExpression, EntityKind, ObjectPropertyExpression,
};
use crate::direct::ontology::{Ontology, Statement};
use crate::direct::read::vocabulary::built_in;
use crate::graph::TermId;
use crate::graph::vocab::owl;
use crate::stack::with_room;

pub(super) type Entity = (EntityKind, TermId);

/// The entities of an axiom that are not built in.
pub(super) fn entities(axiom: &Axiom) -> Vec<Entity> {
    let mut entities = Vec::new();
    axiom.entities(|kind, entity| {
        if built_in(entity).is_none() {
            entities.push((kind, entity));
        }
    });
    entities
}

/// The positions of the statements that mention each entity.
pub(super) fn mentions(statements: &[&Statement]) -> HashMap<Entity, Vec<usize>> {
    let mut mentions: HashMap<Entity, Vec<usize>> = HashMap::default();
    for (index, statement) in statements.iter().enumerate() {
        for entity in entities(&statement.axiom) {
            let positions = mentions.entry(entity).or_default();
            if positions.last() != Some(&index) {
                positions.push(index);
            }
        }
    }
    mentions
}

/// The interpretations in which the classes and properties that pass a test are empty.
pub(super) struct Emptied<'a>(pub &'a dyn Fn(Entity) -> bool);

impl Emptied<'_> {
    fn has(&self, kind: EntityKind, entity: TermId) -> bool {
        match entity {
            owl::NOTHING => kind == EntityKind::Class,
            _ => built_in(entity).is_none() && self.0((kind, entity)),
        }
    }

    fn links_nothing(&self, property: &ObjectPropertyExpression) -> bool {
        self.has(EntityKind::ObjectProperty, property.property)
    }

    fn has_no_values(&self, property: &TermId) -> bool {
        self.has(EntityKind::DataProperty, *property)
    }

    pub fn is_nothing(&self, class: &ClassExpression) -> bool {
        use ClassExpression::*;
        with_room(|| match class {
            Class(class) => self.has(EntityKind::Class, *class),
            ObjectIntersectionOf(operands) => operands.iter().any(|it| self.is_nothing(it)),
            ObjectUnionOf(operands) => operands.iter().all(|it| self.is_nothing(it)),
            ObjectComplementOf(operand) => self.is_everything(operand),
            ObjectSomeValuesFrom(property, filler)
            | ObjectCardinality(Bound::Min | Bound::Exact, 1.., property, filler) => {
                self.links_nothing(property) || self.is_nothing(filler)
            }
            ObjectHasValue(property, _) | ObjectHasSelf(property) => self.links_nothing(property),
            DataSomeValuesFrom(property, _)
            | DataHasValue(property, _)
            | DataCardinality(Bound::Min | Bound::Exact, 1.., property, _) => {
                self.has_no_values(property)
            }
            _ => false,
        })
    }

    fn is_everything(&self, class: &ClassExpression) -> bool {
        use ClassExpression::*;
        with_room(|| match class {
            Class(class) => *class == owl::THING,
            ObjectIntersectionOf(operands) => operands.iter().all(|it| self.is_everything(it)),
            ObjectUnionOf(operands) => operands.iter().any(|it| self.is_everything(it)),
            ObjectComplementOf(operand) => self.is_nothing(operand),
            ObjectAllValuesFrom(property, filler) => {
                self.links_nothing(property) || self.is_everything(filler)
            }
            ObjectCardinality(Bound::Max, _, property, filler) => {
                self.links_nothing(property) || self.is_nothing(filler)
            }
            DataAllValuesFrom(property, _) | DataCardinality(Bound::Max, _, property, _) => {
                self.has_no_values(property)
            }
            _ => false,
        })
    }

    fn satisfies(&self, axiom: &Axiom) -> bool {
        use Axiom::*;
        fn all_but_one<T>(items: &[T], test: impl Fn(&T) -> bool) -> bool {
            items.iter().filter(|item| !test(item)).nth(1).is_none()
        }
        let is_nothing = |class: &ClassExpression| self.is_nothing(class);
        let links_nothing = |property: &ObjectPropertyExpression| self.links_nothing(property);
        let has_no_values = |property: &TermId| self.has_no_values(property);
        match axiom {
            SubClassOf(sub, sup) => is_nothing(sub) || self.is_everything(sup),
            EquivalentClasses(classes) => classes.iter().all(is_nothing),
            DisjointClasses(classes) => all_but_one(classes, is_nothing),
            DisjointUnion(class, classes) => {
                self.has(EntityKind::Class, *class) && classes.iter().all(is_nothing)
            }
            ObjectPropertyCharacteristic(Characteristic::Reflexive, _) => false,
            SubObjectPropertyOf(property, _)
            | ObjectPropertyDomain(property, _)
            | ObjectPropertyRange(property, _)
            | ObjectPropertyCharacteristic(_, property) => links_nothing(property),
            SubPropertyChainOf(chain, _) => chain.iter().any(links_nothing),
            EquivalentObjectProperties(properties) => properties.iter().all(links_nothing),
            DisjointObjectProperties(properties) => all_but_one(properties, links_nothing),
            InverseObjectProperties(first, second) => links_nothing(first) && links_nothing(second),
            SubDataPropertyOf(property, _)
            | DataPropertyDomain(property, _)
            | DataPropertyRange(property, _)
            | FunctionalDataProperty(property) => has_no_values(property),
            EquivalentDataProperties(properties) => properties.iter().all(has_no_values),
            DisjointDataProperties(properties) => all_but_one(properties, has_no_values),
            _ => false,
        }
    }
}

/// The logical axioms of an ontology, indexed so that a module costs only its own size.
pub(super) struct Modules<'a> {
    pub statements: Vec<&'a Statement>,
    mentions: HashMap<Entity, Vec<usize>>,
    /// The positions of those that are in every module, such as the assertions.
    common: Vec<usize>,
}

impl<'a> Modules<'a> {
    pub fn new(ontology: &'a Ontology) -> Self {
        let statements: Vec<&Statement> = ontology.logical_statements().collect();
        let is_common = |&index: &usize| !Emptied(&|_| true).satisfies(&statements[index].axiom);
        Self {
            mentions: mentions(&statements),
            common: (0..statements.len()).filter(is_common).collect(),
            statements,
        }
    }

    /// The positions, in order, of axioms among which are all the justifications of the goal. The
    /// other axioms hold once all that neither these nor the goal mention is made empty.
    pub fn of(&self, goal: &Goal) -> Vec<usize> {
        let axiom = |index: usize| &self.statements[index].axiom;
        let mut module: HashSet<usize> = self.common.iter().copied().collect();
        let of_goal = goal.statements.iter().map(|statement| &statement.axiom);
        let axioms = of_goal.chain(self.common.iter().map(|&index| axiom(index)));
        let mut pending: Vec<Entity> = axioms.flat_map(entities).collect();
        let mut signature = HashSet::default();
        while let Some(entity) = pending.pop() {
            if !signature.insert(entity) {
                continue;
            }
            let is_outside = |entity| !signature.contains(&entity);
            for &index in self.mentions.get(&entity).into_iter().flatten() {
                if !module.contains(&index) && !Emptied(&is_outside).satisfies(axiom(index)) {
                    module.insert(index);
                    pending.extend(entities(axiom(index)));
                }
            }
        }
        let mut module = Vec::from_iter(module);
        module.sort_unstable();
        module
    }
}
