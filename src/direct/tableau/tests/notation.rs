//! A terse notation for axioms: `(sub A (some p- (not B)))`.
//!
//! `p-` is the inverse of `p`. Data constructors end in `'`. A literal is an integer or
//! `lexical^datatype`. Names of the OWL and XSD vocabularies stand for themselves, and `_a` is an
//! anonymous individual.

use std::iter::Peekable;

use crate::datatypes::Temporal;
use crate::direct::model::{
    Axiom, Bound, Characteristic, ClassExpression, DataRange, ObjectPropertyExpression,
};
use crate::graph::vocab::NAMESPACES;
use crate::graph::{Dictionary, TermId};

struct Parser<'a> {
    words: Peekable<std::str::SplitWhitespace<'a>>,
    dictionary: Dictionary,
}

pub fn parse(text: &str) -> (Vec<Axiom>, Dictionary) {
    let spaced = text.replace('(', " ( ").replace(')', " ) ");
    let mut parser = Parser {
        words: spaced.split_whitespace().peekable(),
        dictionary: Dictionary::default(),
    };
    let axioms = parser.rest(Parser::axiom);
    assert_eq!(parser.words.next(), None, "{text}");
    (axioms, parser.dictionary)
}

impl<'a> Parser<'a> {
    fn word(&mut self) -> &'a str {
        self.words.next().unwrap()
    }

    fn rest<T>(&mut self, item: fn(&mut Self) -> T) -> Vec<T> {
        std::iter::from_fn(|| {
            self.words
                .peek()
                .is_some_and(|&word| word != ")")
                .then(|| item(self))
        })
        .collect()
    }

    /// Reads `(head …)`, if that comes next.
    fn form<T>(&mut self, inside: impl FnOnce(&mut Self, &str) -> T) -> Option<T> {
        self.words.next_if_eq(&"(")?;
        let head = self.word();
        let value = inside(self, head);
        assert_eq!(self.word(), ")", "after {head}");
        Some(value)
    }

    fn term(&mut self, word: &str) -> TermId {
        let xsd = NAMESPACES[3].1;
        let spelling = match word.rsplit_once('^') {
            Some((lexical, "string")) => format!("\"{lexical}\""),
            Some((lexical, datatype)) => format!("\"{lexical}\"^^<{xsd}{datatype}>"),
            None if word.parse::<i64>().is_ok() => format!("\"{word}\"^^<{xsd}integer>"),
            None if Temporal::from_iri(&format!("{xsd}{word}")).is_some() => {
                format!("<{xsd}{word}>")
            }
            None if word.starts_with('_') => format!("_:{word}"),
            None => format!("<http://example.org/{word}>"),
        };
        let built_in = NAMESPACES
            .iter()
            .find_map(|(_, iri)| self.dictionary.find_spelling(&format!("<{iri}{word}>")));
        built_in.unwrap_or_else(|| self.dictionary.intern_spelling(&spelling).unwrap())
    }

    fn name(&mut self) -> TermId {
        let word = self.word();
        self.term(word)
    }

    fn role(&mut self) -> ObjectPropertyExpression {
        let word = self.word();
        ObjectPropertyExpression {
            property: self.term(word.trim_end_matches('-')),
            is_inverse: word.ends_with('-'),
        }
    }

    fn range(&mut self) -> DataRange {
        let form = self.form(|this, head| match head {
            "and" => DataRange::IntersectionOf(this.rest(Self::range)),
            "or" => DataRange::UnionOf(this.rest(Self::range)),
            "not" => DataRange::ComplementOf(Box::new(this.range())),
            "one" => DataRange::OneOf(this.rest(Self::name)),
            datatype => DataRange::Restriction(
                this.term(datatype),
                this.rest(|this| (this.name(), this.name())),
            ),
        });
        form.unwrap_or_else(|| DataRange::Datatype(self.name()))
    }

    fn class(&mut self) -> ClassExpression {
        use ClassExpression::*;
        let form = self.form(|this, head| match head {
            "and" => ObjectIntersectionOf(this.rest(Self::class)),
            "or" => ObjectUnionOf(this.rest(Self::class)),
            "not" => this.class().complement(),
            "one" => ObjectOneOf(this.rest(Self::name)),
            "some" => ObjectSomeValuesFrom(this.role(), Box::new(this.class())),
            "all" => ObjectAllValuesFrom(this.role(), Box::new(this.class())),
            "value" => ObjectHasValue(this.role(), this.name()),
            "self" => ObjectHasSelf(this.role()),
            "some'" => DataSomeValuesFrom(this.name(), this.range()),
            "all'" => DataAllValuesFrom(this.name(), this.range()),
            "value'" => DataHasValue(this.name(), this.name()),
            _ => {
                let bound = match head.trim_end_matches('\'') {
                    "min" => Bound::Min,
                    "max" => Bound::Max,
                    "exactly" => Bound::Exact,
                    _ => panic!("no class constructor {head}"),
                };
                let count = this.word().parse().unwrap();
                if head.ends_with('\'') {
                    DataCardinality(bound, count, this.name(), this.range())
                } else {
                    ObjectCardinality(bound, count, this.role(), Box::new(this.class()))
                }
            }
        });
        form.unwrap_or_else(|| Class(self.name()))
    }

    fn axiom(&mut self) -> Axiom {
        use Axiom::*;
        let form = self.form(|this, head| match head {
            "sub" => SubClassOf(this.class(), this.class()),
            "equivalent" => EquivalentClasses(this.rest(Self::class)),
            "disjoint" => DisjointClasses(this.rest(Self::class)),
            "partition" => DisjointUnion(this.name(), this.rest(Self::class)),
            "subrole" => SubObjectPropertyOf(this.role(), this.role()),
            "chain" => {
                let mut roles = this.rest(Self::role);
                let sup = roles.pop().unwrap();
                SubPropertyChainOf(roles, sup)
            }
            "equivalent-roles" => EquivalentObjectProperties(this.rest(Self::role)),
            "disjoint-roles" => DisjointObjectProperties(this.rest(Self::role)),
            "inverse" => InverseObjectProperties(this.role(), this.role()),
            "domain" => ObjectPropertyDomain(this.role(), this.class()),
            "range" => ObjectPropertyRange(this.role(), this.class()),
            "functional" => ObjectPropertyCharacteristic(Characteristic::Functional, this.role()),
            "injective" => {
                ObjectPropertyCharacteristic(Characteristic::InverseFunctional, this.role())
            }
            "reflexive" => ObjectPropertyCharacteristic(Characteristic::Reflexive, this.role()),
            "irreflexive" => ObjectPropertyCharacteristic(Characteristic::Irreflexive, this.role()),
            "symmetric" => ObjectPropertyCharacteristic(Characteristic::Symmetric, this.role()),
            "asymmetric" => ObjectPropertyCharacteristic(Characteristic::Asymmetric, this.role()),
            "transitive" => ObjectPropertyCharacteristic(Characteristic::Transitive, this.role()),
            "subrole'" => SubDataPropertyOf(this.name(), this.name()),
            "equivalent-roles'" => EquivalentDataProperties(this.rest(Self::name)),
            "disjoint-roles'" => DisjointDataProperties(this.rest(Self::name)),
            "domain'" => DataPropertyDomain(this.name(), this.class()),
            "range'" => DataPropertyRange(this.name(), this.range()),
            "functional'" => FunctionalDataProperty(this.name()),
            "define" => DatatypeDefinition(this.name(), this.range()),
            "key" => HasKey(this.class(), this.rest(Self::role), Vec::new()),
            "key'" => HasKey(this.class(), Vec::new(), this.rest(Self::name)),
            "same" => SameIndividual(this.rest(Self::name)),
            "different" => DifferentIndividuals(this.rest(Self::name)),
            "is" => ClassAssertion(this.class(), this.name()),
            "edge" => ObjectPropertyAssertion(this.role(), this.name(), this.name()),
            "no-edge" => NegativeObjectPropertyAssertion(this.role(), this.name(), this.name()),
            "edge'" => DataPropertyAssertion(this.name(), this.name(), this.name()),
            "no-edge'" => NegativeDataPropertyAssertion(this.name(), this.name(), this.name()),
            _ => panic!("no axiom {head}"),
        });
        form.unwrap()
    }
}
