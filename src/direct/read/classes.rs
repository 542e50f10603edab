//! Class expressions (Tables 13 and 15 of the mapping).

use super::vocabulary::{self, CARDINALITIES, CLASS_TYPES, meaning};
use super::{Malformed, Read, Reader, datatype_of, malformed, value_of};
use crate::datatypes::{Parsed, Value};
use crate::direct::finding::{Restriction, Treatment};
use crate::direct::model::{Bound, ClassExpression, EntityKind, MAX_CARDINALITY};
use crate::direct::ontology::Shape;
use crate::graph::TermId;
use crate::graph::vocab::{owl, rdf, rdfs, xsd};

/// Whether a triple with this predicate gives its subject a definition as a class.
pub(super) fn is_class_constructor(predicate: TermId) -> bool {
    vocabulary::is_connective(predicate) || vocabulary::is_constraint(predicate)
}

/// The digits before the point, if the text is a number with no minus sign and no fraction.
fn digits_of_whole_number(text: &str) -> Option<&str> {
    let number = text.trim();
    let number = number.strip_prefix('+').unwrap_or(number);
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    let is_whole = !whole.is_empty()
        && whole.bytes().all(|byte| byte.is_ascii_digit())
        && fraction.bytes().all(|byte| byte == b'0');
    is_whole.then_some(whole)
}

impl Reader<'_> {
    pub(super) fn class(&mut self, node: TermId) -> Read<ClassExpression> {
        if self.is_literal(node)
            || (self.is_data_range(node) && !self.typing.kinds(node).has(EntityKind::Class))
        {
            return self.mistyped(node, "a class");
        } else if !self.is_blank(node) {
            return Ok(if node == rdfs::RESOURCE {
                self.everything(ClassExpression::THING)
            } else {
                ClassExpression::Class(node)
            });
        }
        let positions = self.constructors(node, is_class_constructor);
        self.inside(node, Shape::Class, |reader| {
            reader.take_types(node, &CLASS_TYPES)?;
            let Some(&first) = positions.first() else {
                let message = format!(
                    "the class {} has no name and no definition",
                    reader.printer.term(node)
                );
                reader.note_on_axiom(Restriction::Structure, Treatment::Weakened, message);
                return Ok(ClassExpression::Class(node));
            };
            let expected = if vocabulary::is_constraint(reader.predicate(first)) {
                owl::RESTRICTION
            } else {
                owl::CLASS
            };
            reader.expect_type(first, &[expected]);
            let definitions = positions
                .iter()
                .map(|&at| reader.class_definition(at))
                .collect::<Read<_>>()?;
            Ok(reader.combine(
                &positions,
                definitions,
                ClassExpression::ObjectIntersectionOf,
            ))
        })
    }

    /// The class expression that a triple with a [constructor](is_class_constructor) defines.
    pub(super) fn class_definition(&mut self, position: usize) -> Read<ClassExpression> {
        let purpose = self.purpose_about(self.subject(position));
        let [_, predicate, object] = self.take(position, purpose)?;
        Ok(match predicate {
            owl::INTERSECTION_OF | owl::UNION_OF => {
                let members = self.operands(position, Shape::ClassList)?;
                let mut operands = self.each(members, Self::class)?;
                match (predicate, operands.len()) {
                    (_, 1) => operands.remove(0),
                    (owl::UNION_OF, 0) => ClassExpression::NOTHING,
                    (_, 0) => ClassExpression::THING,
                    (owl::UNION_OF, _) => ClassExpression::ObjectUnionOf(operands),
                    _ => ClassExpression::ObjectIntersectionOf(operands),
                }
            }
            owl::COMPLEMENT_OF => self.class(object)?.complement(),
            owl::ONE_OF if object == rdf::NIL => {
                self.note_empty_enumeration(position);
                ClassExpression::NOTHING
            }
            owl::ONE_OF => {
                let members = self.list(object, Shape::IndividualList)?;
                ClassExpression::ObjectOneOf(self.each(members, Self::individual)?)
            }
            _ => self.restriction(position)?,
        })
    }

    fn restricted_property(&mut self, node: TermId) -> Read<TermId> {
        let purpose = self.purpose_about(node);
        if !self.graph.has(&[node, owl::ON_PROPERTIES]) {
            return self.take_value(node, owl::ON_PROPERTY, purpose);
        }
        let head = self.take_value(node, owl::ON_PROPERTIES, purpose)?;
        match self.list(head, Shape::OtherList)?[..] {
            [property] => self.data_property(property),
            _ => Err(Malformed::new(
                Restriction::Datatypes,
                "OWL 2 has no data range for several properties at once".into(),
            )),
        }
    }

    /// The restriction whose constraint is this triple.
    fn restriction(&mut self, position: usize) -> Read<ClassExpression> {
        use ClassExpression::*;
        let [node, predicate, object] = self.graph.triples[position];
        let property = self.restricted_property(node)?;
        if !self.is_blank(node) {
            self.take_types(node, &[owl::RESTRICTION])?;
        }
        if let Some((bound, is_qualified)) = meaning(&CARDINALITIES, predicate) {
            return self.cardinality_restriction(position, property, bound, is_qualified);
        }
        if predicate == owl::HAS_SELF {
            self.expect_true(position)?;
            return Ok(ObjectHasSelf(self.object_property(property)?));
        }
        let suggests_data = || self.is_literal(object) || self.is_data_range(object);
        if self.is_data_property(property, suggests_data) {
            return Ok(match predicate {
                owl::SOME_VALUES_FROM => DataSomeValuesFrom(property, self.data_range(object)?),
                owl::ALL_VALUES_FROM => DataAllValuesFrom(property, self.data_range(object)?),
                _ => DataHasValue(property, self.literal(object)?),
            });
        }
        let property = self.object_property(property)?;
        Ok(match predicate {
            owl::SOME_VALUES_FROM => ObjectSomeValuesFrom(property, self.class(object)?.into()),
            owl::ALL_VALUES_FROM => ObjectAllValuesFrom(property, self.class(object)?.into()),
            _ => ObjectHasValue(property, self.individual(object)?),
        })
    }

    /// Checks the value of an `owl:hasSelf` triple.
    fn expect_true(&mut self, position: usize) -> Read<()> {
        let (term, dictionary) = (self.object(position), self.printer.dictionary);
        let value = dictionary.literal(term);
        if !value.is_some_and(|value| matches!(value.lexical.trim(), "true" | "1")) {
            return malformed("the value of owl:hasSelf must be true");
        }
        if datatype_of(term, dictionary) != Some(xsd::BOOLEAN) {
            self.repair(position, "the value of owl:hasSelf is not an xsd:boolean");
        }
        Ok(())
    }

    fn cardinality_restriction(
        &mut self,
        position: usize,
        property: TermId,
        bound: Bound,
        is_qualified: bool,
    ) -> Read<ClassExpression> {
        use ClassExpression::{DataCardinality, ObjectCardinality};
        let node = self.subject(position);
        let count = self.cardinality(position)?;
        let qualifier = [owl::ON_CLASS, owl::ON_DATA_RANGE]
            .into_iter()
            .find(|&on| self.graph.has(&[node, on]));
        let filler = match (qualifier, is_qualified) {
            (Some(on), true) => Some(self.take_value(node, on, self.purpose_about(node))?),
            (None, false) => None,
            (None, true) => {
                return malformed("a qualified cardinality has no owl:onClass or owl:onDataRange");
            }
            (Some(_), false) => return malformed("an unqualified cardinality has a qualifier"),
        };
        let is_data = self.is_data_property(property, || qualifier == Some(owl::ON_DATA_RANGE));
        if qualifier.is_some_and(|on| is_data != (on == owl::ON_DATA_RANGE)) {
            let message = "owl:onClass and owl:onDataRange are mistaken for each other";
            self.repair(position, message);
        }
        if is_data {
            let filler = self.data_range(filler.unwrap_or(rdfs::LITERAL))?;
            Ok(DataCardinality(bound, count, property, filler))
        } else {
            let property = self.object_property(property)?;
            let filler = self.class(filler.unwrap_or(owl::THING))?;
            Ok(ObjectCardinality(bound, count, property, Box::new(filler)))
        }
    }

    /// The number that is the object of the triple, in any spelling of a whole number.
    fn cardinality(&mut self, position: usize) -> Read<u32> {
        let (term, dictionary) = (self.object(position), self.printer.dictionary);
        let lexical = dictionary.literal(term).map(|literal| literal.lexical);
        let Some(digits) = lexical.as_deref().and_then(digits_of_whole_number) else {
            let term = self.printer.term(term);
            return malformed(format!("the cardinality {term} is not a whole number"));
        };
        if !matches!(value_of(term, dictionary), Parsed::Value(Value::Number(_))) {
            self.repair(position, "a cardinality is not typed as an integer");
        }
        match digits.parse() {
            Ok(count) if count <= MAX_CARDINALITY => Ok(count),
            _ => {
                let reason = format!("a cardinality is above {MAX_CARDINALITY}");
                Err(Malformed::new(Restriction::Capacity, reason))
            }
        }
    }
}
