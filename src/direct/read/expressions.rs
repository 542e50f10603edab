//! Lists, property expressions, data ranges and class expressions (Tables 11 to 15 of the mapping).

use foldhash::HashSet;

use super::vocabulary::{self, CARDINALITIES, CLASS_TYPES, DATA_RANGE_TYPES, meaning};
use super::{Malformed, Read, Reader, datatype_of, malformed, value_of};
use crate::datatypes::{Parsed, Value};
use crate::direct::finding::{Restriction, Treatment};
use crate::direct::model::{
    ClassExpression, DataRange, EntityKind, MAX_CARDINALITY, MAX_DEPTH, ObjectPropertyExpression,
};
use crate::direct::ontology::{Purpose, Shape};
use crate::graph::TermId;
use crate::graph::vocab::{owl, rdf, rdfs, xsd};
use crate::stack::with_room;

/// Whether a triple with this predicate gives its subject a definition as a class.
pub(super) fn is_class_constructor(predicate: TermId) -> bool {
    vocabulary::is_connective(predicate) || vocabulary::is_constraint(predicate)
}

/// Whether a triple with this predicate gives its subject a definition as a data range.
pub(super) fn is_range_constructor(predicate: TermId) -> bool {
    vocabulary::is_connective(predicate)
        || matches!(predicate, owl::DATATYPE_COMPLEMENT_OF | owl::ON_DATATYPE)
}

impl Reader<'_> {
    pub(super) fn mistyped<T>(&self, term: TermId, expected: &str) -> Read<T> {
        Err(Malformed(
            Restriction::Typing,
            format!("{} stands where {expected} must", self.printer.term(term)),
        ))
    }

    /// Triples about a named class belong to the axiom that defines it; those about a blank node,
    /// to an expression.
    fn purpose_about(&self, node: TermId) -> Purpose {
        if self.is_blank(node) {
            Purpose::Expression
        } else {
            Purpose::Axiom
        }
    }

    fn take_types(&mut self, node: TermId, types: &[TermId]) -> Read<()> {
        for &class in types {
            for position in self.graph.find(&[node, rdf::TYPE, class]) {
                self.take(position, self.purpose_about(node))?;
            }
        }
        Ok(())
    }

    /// Reads the inside of a blank node, which must not contain itself.
    fn inside<T>(
        &mut self,
        node: TermId,
        shape: Shape,
        read: impl FnOnce(&mut Self) -> Read<T>,
    ) -> Read<T> {
        if self.attempt.path.contains(&node) {
            return malformed(format!(
                "the expression {} contains itself",
                self.printer.term(node)
            ));
        } else if self.attempt.path.len() >= MAX_DEPTH {
            return Err(Malformed(
                Restriction::Capacity,
                format!("expressions are nested more than {MAX_DEPTH} deep"),
            ));
        }
        self.attempt.path.push(node);
        self.attempt.shapes.push((node, shape));
        let result = with_room(|| read(self));
        self.attempt.path.pop();
        result
    }

    pub(super) fn list(&mut self, head: TermId, shape: Shape) -> Read<Vec<TermId>> {
        let (mut members, mut cells, mut cell) = (Vec::new(), HashSet::default(), head);
        if head != rdf::NIL {
            self.attempt.shapes.push((head, shape));
        }
        while cell != rdf::NIL {
            if !cells.insert(cell) {
                return malformed("a list runs in a circle");
            }
            members.push(self.take_value(cell, rdf::FIRST, Purpose::Expression)?);
            if !self.is_blank(cell) {
                self.repair(
                    self.graph.find(&[cell, rdf::FIRST]).start,
                    "a list cell has a name, which is ignored",
                );
            }
            self.take_types(cell, &[rdf::LIST])?;
            cell = self.take_value(cell, rdf::REST, Purpose::Expression)?;
        }
        Ok(members)
    }

    pub(super) fn each<T>(
        &mut self,
        nodes: Vec<TermId>,
        read: fn(&mut Self, TermId) -> Read<T>,
    ) -> Read<Vec<T>> {
        nodes.into_iter().map(|node| read(self, node)).collect()
    }

    /// A list that OWL 2 wants to have two members or more.
    pub(super) fn operands(&mut self, position: usize, shape: Shape) -> Read<Vec<TermId>> {
        let [_, predicate, head] = self.graph.triples[position];
        let members = self.list(head, shape)?;
        if members.len() < 2 {
            let is_old_form = shape == Shape::ClassList && vocabulary::is_connective(predicate);
            let restriction = if is_old_form {
                Restriction::OldForm
            } else {
                Restriction::Structure
            };
            let message = format!(
                "{} has fewer than two operands",
                self.printer.term(predicate)
            );
            self.note(restriction, Treatment::Repaired, position, message);
        }
        Ok(members)
    }

    pub(super) fn individual(&mut self, node: TermId) -> Read<TermId> {
        if self.is_literal(node) {
            self.mistyped(node, "an individual")
        } else {
            Ok(node)
        }
    }

    pub(super) fn literal(&mut self, node: TermId) -> Read<TermId> {
        if self.is_literal(node) {
            Ok(node)
        } else {
            self.mistyped(node, "a literal")
        }
    }

    pub(super) fn data_property(&mut self, node: TermId) -> Read<TermId> {
        if self.typing.kinds(node).has(EntityKind::DataProperty) {
            Ok(node)
        } else {
            self.mistyped(node, "a data property")
        }
    }

    pub(super) fn object_property(&mut self, node: TermId) -> Read<ObjectPropertyExpression> {
        if self.typing.kinds(node).has(EntityKind::ObjectProperty) {
            return Ok(ObjectPropertyExpression::named(node));
        }
        let Some(position) = self.defining_inverse(node) else {
            return self.mistyped(node, "an object property");
        };
        self.inside(node, Shape::InverseProperty, |reader| {
            let inner = reader.take(position, Purpose::Expression)?[2];
            if reader.is_blank(inner) {
                reader.repair(
                    position,
                    "an inverse of an inverse is read as the property itself",
                );
            }
            if reader
                .graph
                .has_type(node, &[owl::OBJECT_PROPERTY, rdf::PROPERTY])
            {
                reader.take_types(node, &[owl::OBJECT_PROPERTY, rdf::PROPERTY])?;
                reader.repair(
                    position,
                    "an inverse property expression is declared; the declaration is ignored",
                );
            }
            Ok(reader.object_property(inner)?.inverse())
        })
    }

    /// Whether the property is to be read as a data property. `suggests_data` decides for one that
    /// is of both kinds.
    pub(super) fn is_data_property(
        &self,
        property: TermId,
        suggests_data: impl FnOnce() -> bool,
    ) -> bool {
        let kinds = self.typing.kinds(property);
        kinds.has(EntityKind::DataProperty)
            && (!kinds.has(EntityKind::ObjectProperty) || suggests_data())
    }

    fn constructors(&self, node: TermId, is_constructor: fn(TermId) -> bool) -> Vec<usize> {
        self.graph
            .find(&[node])
            .filter(|&position| is_constructor(self.graph.triples[position][1]))
            .collect()
    }

    /// Under the RDF-Based Semantics each definition of a node is exact, so their intersection is a
    /// sound reading.
    fn combine<T>(
        &mut self,
        positions: &[usize],
        mut definitions: Vec<T>,
        intersection: fn(Vec<T>) -> T,
    ) -> T {
        if definitions.len() == 1 {
            return definitions.remove(0);
        }
        let message = "one blank node has several definitions; it is read as their intersection";
        self.note(
            Restriction::Structure,
            Treatment::Weakened,
            positions[0],
            message,
        );
        intersection(definitions)
    }

    fn expect_type(&mut self, position: usize, types: &[TermId]) {
        if !self.graph.has_type(self.graph.triples[position][0], types) {
            self.repair(
                position,
                format!(
                    "an expression lacks its type {}",
                    self.printer.term(types[0])
                ),
            );
        }
    }

    fn everything<T>(&mut self, reading: T) -> T {
        let message = "rdfs:Resource is read as the class or data range of everything";
        self.note_on_axiom(
            Restriction::ReservedVocabulary,
            Treatment::Repaired,
            message,
        );
        reading
    }

    pub(super) fn data_range(&mut self, node: TermId) -> Read<DataRange> {
        if !self.is_blank(node) {
            let is_class =
                self.typing.kinds(node).has(EntityKind::Class) && !self.is_data_range(node);
            return match node {
                rdfs::RESOURCE => Ok(self.everything(DataRange::LITERAL)),
                _ if is_class || self.is_literal(node) => self.mistyped(node, "a data range"),
                _ => Ok(DataRange::Datatype(node)),
            };
        }
        let positions = self.constructors(node, is_range_constructor);
        if positions.is_empty() {
            return self.mistyped(node, "a data range");
        }
        self.inside(node, Shape::DataRange, |reader| {
            reader.expect_type(positions[0], &DATA_RANGE_TYPES[..2]);
            reader.take_types(node, &DATA_RANGE_TYPES)?;
            reader.take_types(node, &[owl::CLASS])?;
            let definitions = positions
                .iter()
                .map(|&at| reader.range_definition(at))
                .collect::<Read<_>>()?;
            Ok(reader.combine(&positions, definitions, DataRange::IntersectionOf))
        })
    }

    /// The data range that a triple with a [constructor](is_range_constructor) defines.
    pub(super) fn range_definition(&mut self, position: usize) -> Read<DataRange> {
        let purpose = self.purpose_about(self.graph.triples[position][0]);
        let [node, predicate, object] = self.take(position, purpose)?;
        Ok(match predicate {
            owl::INTERSECTION_OF | owl::UNION_OF => {
                let members = self.operands(position, Shape::OtherList)?;
                let mut operands = self.each(members, Self::data_range)?;
                match predicate {
                    _ if operands.len() == 1 => operands.remove(0),
                    owl::UNION_OF => DataRange::UnionOf(operands),
                    _ => DataRange::IntersectionOf(operands),
                }
            }
            owl::ONE_OF if object == rdf::NIL => {
                self.note(
                    Restriction::OldForm,
                    Treatment::Repaired,
                    position,
                    "owl:oneOf has no members",
                );
                DataRange::ComplementOf(Box::new(DataRange::LITERAL))
            }
            owl::ONE_OF => {
                let members = self.list(object, Shape::OtherList)?;
                DataRange::OneOf(self.each(members, Self::literal)?)
            }
            owl::DATATYPE_COMPLEMENT_OF => {
                DataRange::ComplementOf(Box::new(self.data_range(object)?))
            }
            owl::ON_DATATYPE => {
                let DataRange::Datatype(datatype) = self.data_range(object)? else {
                    return self.mistyped(object, "a named datatype");
                };
                let head = self.take_value(node, owl::WITH_RESTRICTIONS, purpose)?;
                let mut facets = Vec::new();
                for member in self.list(head, Shape::OtherList)? {
                    facets.extend(self.facets(member)?);
                }
                if facets.is_empty() {
                    self.repair(position, "a datatype restriction has no facets");
                    return Ok(DataRange::Datatype(datatype));
                }
                DataRange::Restriction(datatype, facets)
            }
            _ => {
                return malformed(
                    "the complement of a data range is written with owl:datatypeComplementOf",
                );
            }
        })
    }

    fn facets(&mut self, node: TermId) -> Read<Vec<(TermId, TermId)>> {
        let positions = self.constructors(node, vocabulary::is_facet);
        let is_foreign = |position: usize| {
            let predicate = self.graph.triples[position][1];
            !vocabulary::is_facet(predicate) && self.is_data_range(predicate)
        };
        if positions.is_empty() || self.graph.find(&[node]).any(is_foreign) {
            return Err(Malformed(
                Restriction::Datatypes,
                "a datatype is restricted by no facet of OWL 2".into(),
            ));
        } else if positions.len() > 1 {
            self.repair(positions[0], "one node holds several facets");
        } else if !self.is_blank(node) {
            self.repair(
                positions[0],
                "the node of a facet has a name, which is ignored",
            );
        }
        let mut facet = |position| {
            let [_, facet, value] = self.take(position, Purpose::Expression)?;
            Ok((facet, self.literal(value)?))
        };
        positions.into_iter().map(&mut facet).collect()
    }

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
            let is_restriction = vocabulary::is_constraint(reader.graph.triples[first][1]);
            reader.expect_type(
                first,
                &[if is_restriction {
                    owl::RESTRICTION
                } else {
                    owl::CLASS
                }],
            );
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
        let [_, predicate, object] = self.take(
            position,
            self.purpose_about(self.graph.triples[position][0]),
        )?;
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
                self.note(
                    Restriction::OldForm,
                    Treatment::Repaired,
                    position,
                    "owl:oneOf has no members",
                );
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
            _ => Err(Malformed(
                Restriction::Datatypes,
                "OWL 2 has no data range for several properties at once".into(),
            )),
        }
    }

    fn restriction(&mut self, position: usize) -> Read<ClassExpression> {
        use ClassExpression::*;
        let [node, predicate, object] = self.graph.triples[position];
        let property = self.restricted_property(node)?;
        if !self.is_blank(node) {
            self.take_types(node, &[owl::RESTRICTION])?;
        }
        if let Some((bound, is_qualified)) = meaning(&CARDINALITIES, predicate) {
            let count = self.cardinality(position)?;
            let qualifier = [owl::ON_CLASS, owl::ON_DATA_RANGE]
                .into_iter()
                .find(|&on| self.graph.has(&[node, on]));
            let filler = match (qualifier, is_qualified) {
                (Some(on), true) => Some(self.take_value(node, on, self.purpose_about(node))?),
                (None, false) => None,
                (None, true) => {
                    return malformed(
                        "a qualified cardinality has no owl:onClass or owl:onDataRange",
                    );
                }
                (Some(_), false) => return malformed("an unqualified cardinality has a qualifier"),
            };
            let is_data = self.is_data_property(property, || qualifier == Some(owl::ON_DATA_RANGE));
            if qualifier.is_some_and(|on| is_data != (on == owl::ON_DATA_RANGE)) {
                self.repair(
                    position,
                    "owl:onClass and owl:onDataRange are mistaken for each other",
                );
            }
            return Ok(if is_data {
                DataCardinality(
                    bound,
                    count,
                    property,
                    self.data_range(filler.unwrap_or(rdfs::LITERAL))?,
                )
            } else {
                let property = self.object_property(property)?;
                ObjectCardinality(
                    bound,
                    count,
                    property,
                    Box::new(self.class(filler.unwrap_or(owl::THING))?),
                )
            });
        }
        let suggests_data = || self.is_literal(object) || self.is_data_range(object);
        let is_data = predicate != owl::HAS_SELF && self.is_data_property(property, suggests_data);
        Ok(match (predicate, is_data) {
            (owl::SOME_VALUES_FROM, true) => DataSomeValuesFrom(property, self.data_range(object)?),
            (owl::ALL_VALUES_FROM, true) => DataAllValuesFrom(property, self.data_range(object)?),
            (_, true) => DataHasValue(property, self.literal(object)?),
            (owl::SOME_VALUES_FROM, _) => {
                ObjectSomeValuesFrom(self.object_property(property)?, self.class(object)?.into())
            }
            (owl::ALL_VALUES_FROM, _) => {
                ObjectAllValuesFrom(self.object_property(property)?, self.class(object)?.into())
            }
            (owl::HAS_VALUE, _) => {
                ObjectHasValue(self.object_property(property)?, self.individual(object)?)
            }
            _ => {
                let value = self.printer.dictionary.literal(object);
                if !value.is_some_and(|value| matches!(value.lexical.trim(), "true" | "1")) {
                    return malformed("the value of owl:hasSelf must be true");
                } else if datatype_of(object, self.printer.dictionary) != Some(xsd::BOOLEAN) {
                    self.repair(position, "the value of owl:hasSelf is not an xsd:boolean");
                }
                ObjectHasSelf(self.object_property(property)?)
            }
        })
    }

    fn cardinality(&mut self, position: usize) -> Read<u32> {
        let term = self.graph.triples[position][2];
        let lexical = self
            .printer
            .dictionary
            .literal(term)
            .map(|literal| literal.lexical)
            .unwrap_or_default();
        let number = lexical.trim();
        let number = number.strip_prefix('+').unwrap_or(number);
        let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
        if whole.is_empty()
            || !whole.bytes().all(|b| b.is_ascii_digit())
            || fraction.bytes().any(|b| b != b'0')
        {
            return malformed(format!(
                "the cardinality {} is not a whole number",
                self.printer.term(term)
            ));
        }
        if !matches!(
            value_of(term, self.printer.dictionary),
            Parsed::Value(Value::Number(_))
        ) {
            self.repair(position, "a cardinality is not typed as an integer");
        }
        let too_large = || {
            Malformed(
                Restriction::Capacity,
                format!("a cardinality is above {MAX_CARDINALITY}"),
            )
        };
        whole
            .parse()
            .ok()
            .filter(|&count| count <= MAX_CARDINALITY)
            .ok_or_else(too_large)
    }
}
