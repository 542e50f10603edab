//! Seeded random axioms of every kind over a small vocabulary, for property tests.

use fastrand::Rng;

use crate::direct::functional::Printer;
use crate::direct::model::{
    Axiom, Bound, Characteristic, ClassExpression, DataRange, EntityKind, ObjectPropertyExpression,
};
use crate::direct::ontology::{Ontology, Reading};
use crate::direct::read::vocabulary::CHARACTERISTICS;
use crate::direct::write::write;
use crate::graph::vocab::{owl, xsd};
use crate::graph::{Dictionary, TermId, Triple};
use crate::limits::Deadline;

pub(crate) struct Generator {
    pub rng: Rng,
    pub dictionary: Dictionary,
    pub classes: Vec<TermId>,
    pub object_properties: Vec<TermId>,
    pub data_properties: Vec<TermId>,
    pub individuals: Vec<TermId>,
    /// The integers first.
    literals: Vec<TermId>,
    /// A datatype that only a definition mentions, so that definitions are never cyclic.
    defined: TermId,
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        let mut dictionary = Dictionary::default();
        let mut intern = |spelling: String| dictionary.intern_spelling(&spelling).unwrap();
        let mut names = |names: &str| {
            names
                .chars()
                .map(|name| intern(format!("<http://example.org/{name}>")))
                .collect()
        };
        let [
            classes,
            object_properties,
            data_properties,
            individuals,
            defined,
        ]: [Vec<TermId>; 5] = ["ABC", "pqr", "uv", "abc", "T"].map(&mut names);
        let literals = [
            ("0", "integer"),
            ("1", "integer"),
            ("2", "integer"),
            ("1.0", "decimal"),
            ("true", "boolean"),
        ]
        .map(|(lexical, datatype)| {
            format!("\"{lexical}\"^^<http://www.w3.org/2001/XMLSchema#{datatype}>")
        });
        let literals = literals
            .into_iter()
            .chain(["\"text\"".into()])
            .map(intern)
            .collect();
        let rng = Rng::with_seed(seed);
        Self {
            rng,
            dictionary,
            classes,
            object_properties,
            data_properties,
            individuals,
            literals,
            defined: defined[0],
        }
    }

    pub fn printer(&self) -> Printer<'_> {
        Printer {
            dictionary: &self.dictionary,
            spell: &|dictionary, term| dictionary.spelling(term).replace("http://example.org/", ""),
        }
    }

    pub fn declarations(&self) -> Vec<Axiom> {
        let kinds = [
            (EntityKind::Class, &self.classes[..]),
            (EntityKind::ObjectProperty, &self.object_properties),
            (EntityKind::DataProperty, &self.data_properties),
            (EntityKind::NamedIndividual, &self.individuals),
            (EntityKind::Datatype, &[self.defined]),
        ];
        kinds
            .iter()
            .flat_map(|(kind, names)| names.iter().map(|&name| Axiom::Declaration(*kind, name)))
            .collect()
    }

    /// The axioms as a document, with a header and declarations.
    pub fn graph(&mut self, axioms: &[Axiom]) -> Vec<Triple> {
        let mut triples = write(
            self.declarations().iter().chain(axioms),
            &mut self.dictionary,
        )
        .unwrap();
        triples.push([
            self.dictionary.fresh_blank().unwrap(),
            crate::graph::vocab::rdf::TYPE,
            owl::ONTOLOGY,
        ]);
        triples
    }

    pub fn read(&self, triples: &[Triple], premise: Option<&Ontology>) -> Ontology {
        let reading = premise.map_or(Reading::Premise { documents: 1 }, Reading::Conclusion);
        Ontology::read(
            triples.iter().copied(),
            reading,
            self.printer(),
            Deadline::default(),
        )
        .unwrap()
    }

    fn pick(&mut self, names: fn(&Self) -> &[TermId]) -> TermId {
        let index = self.rng.usize(..names(self).len());
        names(self)[index]
    }

    /// Two or three.
    fn several<T>(&mut self, mut make: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..2 + usize::from(self.rng.u8(..4) == 0))
            .map(|_| make(self))
            .collect()
    }

    pub fn individual(&mut self) -> TermId {
        self.pick(|this| &this.individuals)
    }

    pub fn literal(&mut self) -> TermId {
        self.pick(|this| &this.literals)
    }

    fn data_property(&mut self) -> TermId {
        if self.rng.u8(..60) == 0 {
            owl::BOTTOM_DATA_PROPERTY
        } else {
            self.pick(|this| &this.data_properties)
        }
    }

    fn named_property(&mut self) -> ObjectPropertyExpression {
        ObjectPropertyExpression::named(match self.rng.u8(..80) {
            0 => owl::TOP_OBJECT_PROPERTY,
            1 => owl::BOTTOM_OBJECT_PROPERTY,
            _ => self.pick(|this| &this.object_properties),
        })
    }

    fn property(&mut self) -> ObjectPropertyExpression {
        ObjectPropertyExpression {
            is_inverse: self.rng.u8(..5) == 0,
            ..self.named_property()
        }
    }

    fn bound(&mut self) -> (Bound, u32) {
        (
            [Bound::Min, Bound::Max, Bound::Exact][self.rng.usize(..3)],
            self.rng.u32(..3),
        )
    }

    fn datatype_restriction(&mut self) -> DataRange {
        let facet = self.pick(|_| &[xsd::MIN_INCLUSIVE, xsd::MAX_INCLUSIVE, xsd::MIN_EXCLUSIVE]);
        DataRange::Restriction(
            xsd::INTEGER,
            vec![(facet, self.pick(|this| &this.literals[..3]))],
        )
    }

    fn range(&mut self, depth: u32) -> DataRange {
        match self.rng.u8(..if depth == 0 { 6 } else { 9 }) {
            0 => DataRange::LITERAL,
            1..=3 => DataRange::Datatype(self.pick(|_| {
                &[
                    xsd::INTEGER,
                    xsd::STRING,
                    xsd::BOOLEAN,
                    xsd::DECIMAL,
                    xsd::BYTE,
                ]
            })),
            4 => DataRange::OneOf((0..self.rng.usize(1..3)).map(|_| self.literal()).collect()),
            5 => self.datatype_restriction(),
            6 => DataRange::ComplementOf(Box::new(self.range(depth - 1))),
            7 => DataRange::UnionOf(self.several(|this| this.range(depth - 1))),
            _ => DataRange::IntersectionOf(self.several(|this| this.range(depth - 1))),
        }
    }

    pub fn class(&mut self, depth: u32) -> ClassExpression {
        use ClassExpression::*;
        if depth == 0 || self.rng.bool() {
            return match self.rng.u8(..24) {
                0 | 1 => ClassExpression::THING,
                2 => ClassExpression::NOTHING,
                _ => Class(self.pick(|this| &this.classes)),
            };
        }
        let inner = |this: &mut Self| this.class(depth - 1);
        let (bound, count) = self.bound();
        match self.rng.u8(..18) {
            0 | 1 => ObjectIntersectionOf(self.several(inner)),
            2 | 3 => ObjectUnionOf(self.several(inner)),
            4 | 5 => inner(self).complement(),
            6 => ObjectOneOf(
                (0..self.rng.usize(1..3))
                    .map(|_| self.individual())
                    .collect(),
            ),
            7 | 8 => ObjectSomeValuesFrom(self.property(), Box::new(inner(self))),
            9 | 10 => ObjectAllValuesFrom(self.property(), Box::new(inner(self))),
            11 => ObjectHasValue(self.property(), self.individual()),
            12 => ObjectHasSelf(self.property()),
            13 => {
                let filler = if self.rng.bool() {
                    ClassExpression::THING
                } else {
                    inner(self)
                };
                ObjectCardinality(bound, count, self.property(), Box::new(filler))
            }
            14 => DataSomeValuesFrom(self.data_property(), self.range(1)),
            15 => DataAllValuesFrom(self.data_property(), self.range(1)),
            16 => DataHasValue(self.data_property(), self.literal()),
            _ => DataCardinality(bound, count, self.data_property(), self.range(0)),
        }
    }

    /// A logical axiom in the form that the mapping to RDF and back leaves unchanged.
    pub fn axiom(&mut self) -> Axiom {
        use Axiom::*;
        match self.rng.u8(..38) {
            0..=6 => SubClassOf(self.class(2), self.class(2)),
            7 | 8 => EquivalentClasses(vec![self.class(1), self.class(2)]),
            9 => DisjointClasses(self.several(|this| this.class(1))),
            10 => DisjointUnion(
                self.pick(|this| &this.classes),
                self.several(|this| this.class(1)),
            ),
            11 | 12 => SubObjectPropertyOf(self.property(), self.property()),
            13 => SubPropertyChainOf(self.several(Self::property), self.property()),
            14 => EquivalentObjectProperties(vec![self.property(), self.property()]),
            15 => DisjointObjectProperties(self.several(Self::property)),
            16 => InverseObjectProperties(self.named_property(), self.property()),
            17 => ObjectPropertyDomain(self.property(), self.class(1)),
            18 => ObjectPropertyRange(self.property(), self.class(1)),
            19..=21 => ObjectPropertyCharacteristic(
                CHARACTERISTICS[self.rng.usize(..7)].1,
                self.property(),
            ),
            22 => match self.rng.u8(..3) {
                0 => SubDataPropertyOf(self.data_property(), self.data_property()),
                1 => EquivalentDataProperties(vec![self.data_property(), self.data_property()]),
                _ => DisjointDataProperties(self.several(Self::data_property)),
            },
            23 => DataPropertyDomain(self.data_property(), self.class(1)),
            24 => DataPropertyRange(self.data_property(), self.range(1)),
            25 if self.rng.u8(..4) == 0 => DatatypeDefinition(self.defined, self.range(1)),
            25 => FunctionalDataProperty(self.data_property()),
            26 if self.rng.bool() => HasKey(self.class(1), vec![self.property()], Vec::new()),
            26 => HasKey(
                self.class(1),
                (0..self.rng.u8(..2)).map(|_| self.property()).collect(),
                vec![self.data_property()],
            ),
            27 => SameIndividual(vec![self.individual(), self.individual()]),
            28 => DifferentIndividuals(self.several(Self::individual)),
            29..=32 => ClassAssertion(self.class(2), self.individual()),
            33 | 34 => {
                ObjectPropertyAssertion(self.named_property(), self.individual(), self.individual())
            }
            35 => NegativeObjectPropertyAssertion(
                self.property(),
                self.individual(),
                self.individual(),
            ),
            36 => DataPropertyAssertion(self.data_property(), self.individual(), self.literal()),
            _ => NegativeDataPropertyAssertion(
                self.data_property(),
                self.individual(),
                self.literal(),
            ),
        }
    }

    /// An axiom that gives everything a value. Under the RDF-Based Semantics that includes the
    /// nodes of the graph's own lists and expressions.
    pub fn universal_axiom(&mut self) -> Axiom {
        use ClassExpression::*;
        let class = match self.rng.u8(..6) {
            0 | 1 => {
                return Axiom::ObjectPropertyCharacteristic(
                    Characteristic::Reflexive,
                    self.property(),
                );
            }
            2 => ObjectHasSelf(self.property()),
            3 => ObjectHasValue(self.property(), self.individual()),
            4 => ObjectSomeValuesFrom(self.property(), Box::new(self.class(0))),
            _ => DataHasValue(self.data_property(), self.literal()),
        };
        Axiom::SubClassOf(ClassExpression::THING, class)
    }

    /// An axiom that has a datatype restriction.
    pub fn facet_axiom(&mut self) -> Axiom {
        let (property, range) = (self.data_property(), self.datatype_restriction());
        match self.rng.u8(..3) {
            0 => Axiom::DataPropertyRange(property, range),
            1 => Axiom::SubClassOf(
                self.class(0),
                ClassExpression::DataSomeValuesFrom(property, range),
            ),
            _ => Axiom::SubClassOf(
                ClassExpression::DataSomeValuesFrom(property, range),
                self.class(0),
            ),
        }
    }

    pub fn axioms(&mut self, count: usize) -> Vec<Axiom> {
        (0..count).map(|_| self.axiom()).collect()
    }
}
