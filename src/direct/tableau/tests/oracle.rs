//! Tables 1 to 10 read literally, on finite and possibly partial interpretations; and a brute-force
//! search for one.

use hashbrown::HashMap;

use crate::direct::model::{
    Axiom, Bound, Characteristic, ClassExpression, DataRange, ObjectPropertyExpression,
};
use crate::graph::vocab::{owl, rdfs, xsd};
use crate::graph::{Dictionary, TermId, TermKind};

/// A data value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sample {
    Integer(i32),
    /// The integer and a half.
    Half(i32),
    Boolean(bool),
    /// Number 0 is "text".
    Text(i32),
    Float(i32),
}

impl Sample {
    /// `each` values from every large region that the random ranges can tell apart, and all of the
    /// small ones.
    pub fn all(each: i32) -> Vec<Self> {
        let few = [0, 1, 2]
            .map(Self::Integer)
            .into_iter()
            .chain([true, false].map(Self::Boolean));
        let regions = |n: i32| {
            let integers = [-n, 2 + n, -200 - n, 200 + n].map(Self::Integer);
            integers
                .into_iter()
                .chain([Self::Half(n), Self::Text(n), Self::Float(n)])
        };
        few.chain([Self::Text(0)])
            .chain((1..=each).flat_map(regions))
            .collect()
    }

    /// The lexical form, and the local name of the datatype.
    pub fn literal(self) -> (String, &'static str) {
        match self {
            Self::Integer(n) => (n.to_string(), "integer"),
            Self::Half(n) => (format!("{n}.5"), "decimal"),
            Self::Boolean(truth) => (truth.to_string(), "boolean"),
            Self::Text(n) => (format!("text{}", "s".repeat(n as usize)), "string"),
            Self::Float(n) => (n.to_string(), "float"),
        }
    }
}

/// One fact that an interpretation settles.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cell {
    Class(TermId, usize),
    Object(TermId, usize, usize),
    Data(TermId, usize, Sample),
}

/// True, false, or unknown for want of a cell, or of the successors of an element that is cut off.
pub type Truth = Result<bool, Option<Cell>>;

fn not(truth: Truth) -> Truth {
    truth.map(|known| !known)
}

fn at_least(count: u32, truths: impl IntoIterator<Item = Truth>) -> Truth {
    let (mut known, mut open, mut first) = (0, 0, None);
    for truth in truths {
        match truth {
            Ok(truth) => known += u32::from(truth),
            Err(cell) => (open, first) = (open + 1, first.or(cell)),
        }
        if known >= count {
            break;
        }
    }
    if known >= count || known + open < count {
        Ok(known >= count)
    } else {
        Err(first)
    }
}

fn any(truths: impl IntoIterator<Item = Truth>) -> Truth {
    at_least(1, truths)
}

fn all(truths: impl IntoIterator<Item = Truth>) -> Truth {
    not(any(truths.into_iter().map(not)))
}

fn and(first: Truth, second: impl FnOnce() -> Truth) -> Truth {
    if first == Ok(false) {
        first
    } else {
        all([first, second()])
    }
}

fn implies(first: Truth, second: impl FnOnce() -> Truth) -> Truth {
    not(and(first, || not(second())))
}

fn same(truths: Vec<Truth>) -> Truth {
    any([all(truths.clone()), not(any(truths))])
}

fn bounded(bound: Bound, count: u32, at_least: impl Fn(u32) -> Truth) -> Truth {
    let lower = if bound == Bound::Max {
        Ok(true)
    } else {
        at_least(count)
    };
    and(lower, || {
        if bound == Bound::Min {
            Ok(true)
        } else {
            not(at_least(count + 1))
        }
    })
}

pub struct Interpretation<'a> {
    pub dictionary: &'a Dictionary,
    /// By element, whether it has successors that are not shown.
    pub is_cut_off: Vec<bool>,
    pub values: Vec<Sample>,
    pub individuals: HashMap<TermId, usize>,
    pub cells: HashMap<Cell, bool>,
    /// A missing cell is false, not unknown.
    pub is_total: bool,
}

impl Interpretation<'_> {
    fn elements(&self) -> std::ops::Range<usize> {
        0..self.is_cut_off.len()
    }

    fn cell(&self, cell: Cell) -> Truth {
        self.cells
            .get(&cell)
            .copied()
            .or(self.is_total.then_some(false))
            .ok_or(Some(cell))
    }

    pub fn relates(&self, role: ObjectPropertyExpression, x: usize, y: usize) -> Truth {
        match role.property {
            owl::TOP_OBJECT_PROPERTY => Ok(true),
            owl::BOTTOM_OBJECT_PROPERTY => Ok(false),
            property if role.is_inverse => self.cell(Cell::Object(property, y, x)),
            property => self.cell(Cell::Object(property, x, y)),
        }
    }

    pub fn joins(&self, chain: &[ObjectPropertyExpression], x: usize, z: usize) -> Truth {
        match chain {
            [] => Ok(x == z),
            [only] => self.relates(*only, x, z),
            [first, rest @ ..] => any(self
                .elements()
                .map(|y| and(self.relates(*first, x, y), || self.joins(rest, y, z)))),
        }
    }

    fn has(&self, property: TermId, x: usize, value: Sample) -> Truth {
        if property == owl::BOTTOM_DATA_PROPERTY {
            Ok(false)
        } else {
            self.cell(Cell::Data(property, x, value))
        }
    }

    fn value(&self, literal: TermId) -> Sample {
        match &*self.dictionary.literal(literal).unwrap().lexical {
            "true" => Sample::Boolean(true),
            "text" => Sample::Text(0),
            number => Sample::Integer(number.trim_end_matches(".0").parse().unwrap()),
        }
    }

    fn contains(&self, range: &DataRange, value: Sample) -> bool {
        match (range, value) {
            (DataRange::Datatype(xsd::BYTE), Sample::Integer(n)) => i8::try_from(n).is_ok(),
            (DataRange::Datatype(datatype), _) => matches!(
                (*datatype, value),
                (rdfs::LITERAL, _)
                    | (xsd::INTEGER | xsd::DECIMAL, Sample::Integer(_))
                    | (xsd::DECIMAL, Sample::Half(_))
                    | (xsd::BOOLEAN, Sample::Boolean(_))
                    | (xsd::STRING, Sample::Text(_))
            ),
            (DataRange::IntersectionOf(ranges), _) => {
                ranges.iter().all(|range| self.contains(range, value))
            }
            (DataRange::UnionOf(ranges), _) => {
                ranges.iter().any(|range| self.contains(range, value))
            }
            (DataRange::ComplementOf(range), _) => !self.contains(range, value),
            (DataRange::OneOf(literals), _) => {
                literals.iter().any(|&literal| self.value(literal) == value)
            }
            (DataRange::Restriction(xsd::INTEGER, facets), Sample::Integer(n)) => facets
                .iter()
                .all(|&(facet, bound)| match (facet, self.value(bound)) {
                    (xsd::MIN_INCLUSIVE, Sample::Integer(bound)) => n >= bound,
                    (xsd::MAX_INCLUSIVE, Sample::Integer(bound)) => n <= bound,
                    (xsd::MIN_EXCLUSIVE, Sample::Integer(bound)) => n > bound,
                    other => panic!("the oracle has no facet {other:?}"),
                }),
            (DataRange::Restriction(..), _) => false,
        }
    }

    fn objects(
        &self,
        count: u32,
        role: ObjectPropertyExpression,
        x: usize,
        filler: impl Fn(usize) -> Truth,
    ) -> Truth {
        let truth = at_least(
            count,
            self.elements()
                .map(|y| and(self.relates(role, x, y), || filler(y))),
        );
        if truth == Ok(false) && self.is_cut_off[x] {
            Err(None)
        } else {
            truth
        }
    }

    fn data(
        &self,
        count: u32,
        property: TermId,
        x: usize,
        filler: impl Fn(Sample) -> bool,
    ) -> Truth {
        at_least(
            count,
            self.values
                .iter()
                .filter(|&&value| filler(value))
                .map(|&value| self.has(property, x, value)),
        )
    }

    pub fn is(&self, class: &ClassExpression, x: usize) -> Truth {
        use ClassExpression::*;
        match class {
            Class(owl::THING) => Ok(true),
            Class(owl::NOTHING) => Ok(false),
            Class(name) => self.cell(Cell::Class(*name, x)),
            ObjectIntersectionOf(operands) => {
                all(operands.iter().map(|operand| self.is(operand, x)))
            }
            ObjectUnionOf(operands) => any(operands.iter().map(|operand| self.is(operand, x))),
            ObjectComplementOf(operand) => not(self.is(operand, x)),
            ObjectOneOf(members) => Ok(members.iter().any(|member| self.individuals[member] == x)),
            ObjectSomeValuesFrom(role, filler) => self.objects(1, *role, x, |y| self.is(filler, y)),
            ObjectAllValuesFrom(role, filler) => {
                not(self.objects(1, *role, x, |y| not(self.is(filler, y))))
            }
            ObjectHasValue(role, value) => {
                self.objects(1, *role, x, |y| Ok(self.individuals[value] == y))
            }
            ObjectHasSelf(role) => self.relates(*role, x, x),
            ObjectCardinality(bound, count, role, filler) => bounded(*bound, *count, |count| {
                self.objects(count, *role, x, |y| self.is(filler, y))
            }),
            DataSomeValuesFrom(property, range) => {
                self.data(1, *property, x, |value| self.contains(range, value))
            }
            DataAllValuesFrom(property, range) => {
                not(self.data(1, *property, x, |value| !self.contains(range, value)))
            }
            DataHasValue(property, literal) => self.has(*property, x, self.value(*literal)),
            DataCardinality(bound, count, property, range) => bounded(*bound, *count, |count| {
                self.data(count, *property, x, |value| self.contains(range, value))
            }),
        }
    }

    fn each(&self, holds: impl Fn(usize) -> Truth) -> Truth {
        all(self.elements().map(holds))
    }

    fn each_pair(&self, holds: impl Fn(usize, usize) -> Truth) -> Truth {
        self.each(|x| self.each(|y| holds(x, y)))
    }

    fn each_value(&self, holds: impl Fn(usize, Sample) -> Truth) -> Truth {
        self.each(|x| all(self.values.iter().map(|&value| holds(x, value))))
    }

    fn has_characteristic(
        &self,
        characteristic: Characteristic,
        p: ObjectPropertyExpression,
    ) -> Truth {
        self.each_pair(|x, y| match characteristic {
            Characteristic::Functional | Characteristic::InverseFunctional if x != y => Ok(true),
            Characteristic::Functional => not(self.objects(2, p, x, |_| Ok(true))),
            Characteristic::InverseFunctional => not(self.objects(2, p.inverse(), x, |_| Ok(true))),
            Characteristic::Reflexive => self.relates(p, x, x),
            Characteristic::Irreflexive => not(self.relates(p, x, x)),
            Characteristic::Symmetric => implies(self.relates(p, x, y), || self.relates(p, y, x)),
            Characteristic::Asymmetric => {
                implies(self.relates(p, x, y), || not(self.relates(p, y, x)))
            }
            Characteristic::Transitive => {
                implies(self.joins(&[p, p], x, y), || self.relates(p, x, y))
            }
        })
    }

    fn has_key(
        &self,
        class: &ClassExpression,
        objects: &[ObjectPropertyExpression],
        data: &[TermId],
    ) -> Truth {
        let is_named = |x: usize| {
            self.individuals.iter().any(|(&name, &element)| {
                element == x && self.dictionary.kind(name) == TermKind::Iri
            })
        };
        self.each_pair(|x, y| {
            let share_object = |&p| {
                any(self
                    .elements()
                    .filter(|&z| is_named(z))
                    .map(|z| all([x, y].map(|w| self.relates(p, w, z)))))
            };
            let share_value = |&p| {
                any(self
                    .values
                    .iter()
                    .map(|&value| all([x, y].map(|w| self.has(p, w, value)))))
            };
            let shared = objects
                .iter()
                .map(share_object)
                .chain(data.iter().map(share_value));
            implies(Ok(x < y && is_named(x) && is_named(y)), || {
                not(all([x, y]
                    .map(|w| self.is(class, w))
                    .into_iter()
                    .chain(shared)))
            })
        })
    }

    /// Datatype definitions are judged together, by [`Self::satisfies`].
    fn holds(&self, axiom: &Axiom) -> Truth {
        use Axiom::*;
        let at = |individual: &TermId| self.individuals[individual];
        let are = |classes: &[ClassExpression], x| {
            classes
                .iter()
                .map(|class| self.is(class, x))
                .collect::<Vec<_>>()
        };
        match axiom {
            SubClassOf(sub, sup) => self.each(|x| implies(self.is(sub, x), || self.is(sup, x))),
            EquivalentClasses(classes) => self.each(|x| same(are(classes, x))),
            DisjointClasses(classes) => self.each(|x| not(at_least(2, are(classes, x)))),
            DisjointUnion(class, parts) => self.each(|x| {
                let whole = self.is(&ClassExpression::Class(*class), x);
                all([
                    same(vec![whole, any(are(parts, x))]),
                    not(at_least(2, are(parts, x))),
                ])
            }),
            SubObjectPropertyOf(p, q) => {
                self.each_pair(|x, y| implies(self.relates(*p, x, y), || self.relates(*q, x, y)))
            }
            SubPropertyChainOf(chain, q) => {
                self.each_pair(|x, y| implies(self.joins(chain, x, y), || self.relates(*q, x, y)))
            }
            EquivalentObjectProperties(ps) => {
                self.each_pair(|x, y| same(ps.iter().map(|&p| self.relates(p, x, y)).collect()))
            }
            DisjointObjectProperties(ps) => {
                self.each_pair(|x, y| not(at_least(2, ps.iter().map(|&p| self.relates(p, x, y)))))
            }
            InverseObjectProperties(p, q) => {
                self.each_pair(|x, y| same(vec![self.relates(*p, x, y), self.relates(*q, y, x)]))
            }
            ObjectPropertyDomain(p, class) => {
                self.each_pair(|x, y| implies(self.relates(*p, x, y), || self.is(class, x)))
            }
            ObjectPropertyRange(p, class) => {
                self.each_pair(|x, y| implies(self.relates(*p, x, y), || self.is(class, y)))
            }
            ObjectPropertyCharacteristic(characteristic, p) => {
                self.has_characteristic(*characteristic, *p)
            }
            SubDataPropertyOf(p, q) => {
                self.each_value(|x, v| implies(self.has(*p, x, v), || self.has(*q, x, v)))
            }
            EquivalentDataProperties(ps) => {
                self.each_value(|x, v| same(ps.iter().map(|&p| self.has(p, x, v)).collect()))
            }
            DisjointDataProperties(ps) => {
                self.each_value(|x, v| not(at_least(2, ps.iter().map(|&p| self.has(p, x, v)))))
            }
            DataPropertyDomain(p, class) => {
                self.each_value(|x, v| implies(self.has(*p, x, v), || self.is(class, x)))
            }
            DataPropertyRange(p, range) => self.each_value(|x, v| {
                implies(Ok(!self.contains(range, v)), || not(self.has(*p, x, v)))
            }),
            FunctionalDataProperty(p) => self.each(|x| not(self.data(2, *p, x, |_| true))),
            HasKey(class, objects, data) => self.has_key(class, objects, data),
            SameIndividual(names) => Ok(names.iter().all(|name| at(name) == at(&names[0]))),
            DifferentIndividuals(names) => {
                self.each(|x| not(at_least(2, names.iter().map(|name| Ok(at(name) == x)))))
            }
            ClassAssertion(class, a) => self.is(class, at(a)),
            ObjectPropertyAssertion(p, a, b) => self.relates(*p, at(a), at(b)),
            NegativeObjectPropertyAssertion(p, a, b) => not(self.relates(*p, at(a), at(b))),
            DataPropertyAssertion(p, a, literal) => self.has(*p, at(a), self.value(*literal)),
            NegativeDataPropertyAssertion(p, a, literal) => {
                not(self.has(*p, at(a), self.value(*literal)))
            }
            _ => Ok(true),
        }
    }

    pub fn satisfies(&self, axioms: &[Axiom]) -> Truth {
        let definitions = axioms.iter().filter_map(|axiom| match axiom {
            Axiom::DatatypeDefinition(_, range) => Some(range),
            _ => None,
        });
        let agree = |&value: &Sample| {
            same(
                definitions
                    .clone()
                    .map(|range| Ok(self.contains(range, value)))
                    .collect(),
            )
        };
        all(axioms
            .iter()
            .map(|axiom| self.holds(axiom))
            .chain(self.values.iter().map(agree)))
    }

    /// Whether the missing cells can be filled in so that the axioms hold. False if the budget of
    /// steps runs out.
    pub fn complete(&mut self, axioms: &[Axiom], budget: &mut u32) -> bool {
        *budget = budget.saturating_sub(1);
        match self.satisfies(axioms) {
            Err(Some(cell)) if *budget > 0 => {
                let found = [false, true].into_iter().any(|truth| {
                    self.cells.insert(cell, truth);
                    *budget > 0 && self.complete(axioms, budget)
                });
                self.cells.remove(&cell);
                found
            }
            truth => truth == Ok(true),
        }
    }
}

/// Looks for a model of up to three elements, and gives up after a while.
pub fn finds_model(axioms: &[Axiom], names: &[TermId], dictionary: &Dictionary) -> bool {
    const PLACEMENTS: [[usize; 3]; 5] = [[0, 0, 0], [0, 0, 1], [0, 1, 0], [0, 1, 1], [0, 1, 2]];
    (1..=3).any(|size| {
        PLACEMENTS
            .iter()
            .filter(|placement| placement.iter().all(|&element| element < size))
            .any(|placement| {
                let mut interpretation = Interpretation {
                    dictionary,
                    is_cut_off: vec![false; size],
                    values: Sample::all(1),
                    individuals: names.iter().copied().zip(*placement).collect(),
                    cells: HashMap::new(),
                    is_total: false,
                };
                interpretation.complete(axioms, &mut 150)
            })
    })
}
