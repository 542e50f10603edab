//! Lists, individuals, literals and property expressions (Tables 3 and 11 of the mapping), and what
//! the readers of [classes](super::classes) and [data ranges](super::ranges) share.

use foldhash::HashSet;

use super::{Malformed, Read, Reader, malformed, vocabulary};
use crate::direct::finding::{Restriction, Treatment};
use crate::direct::model::{EntityKind, MAX_DEPTH, ObjectPropertyExpression};
use crate::direct::ontology::{Purpose, Shape};
use crate::graph::TermId;
use crate::graph::vocab::{owl, rdf};
use crate::stack::with_room;

impl Reader<'_> {
    pub(super) fn mistyped<T>(&self, term: TermId, expected: &str) -> Read<T> {
        Err(Malformed::new(
            Restriction::Typing,
            format!("{} stands where {expected} must", self.printer.term(term)),
        ))
    }

    /// Triples about a named class belong to the axiom that defines it; those about a blank node,
    /// to an expression.
    pub(super) fn purpose_about(&self, node: TermId) -> Purpose {
        if self.is_blank(node) {
            Purpose::Expression
        } else {
            Purpose::Axiom
        }
    }

    /// Takes the triples that give the node any of these types.
    pub(super) fn take_types(&mut self, node: TermId, types: &[TermId]) -> Read<()> {
        for &class in types {
            for position in self.graph.find(&[node, rdf::TYPE, class]) {
                self.take(position, self.purpose_about(node))?;
            }
        }
        Ok(())
    }

    /// Reads the inside of a blank node, which must not contain itself.
    pub(super) fn inside<T>(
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
            return Err(Malformed::new(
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
        let mut members = Vec::new();
        let mut cells = HashSet::default();
        let mut cell = head;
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
            let [_, _, inner] = reader.take(position, Purpose::Expression)?;
            if reader.is_blank(inner) {
                reader.repair(
                    position,
                    "an inverse of an inverse is read as the property itself",
                );
            }
            let types = [owl::OBJECT_PROPERTY, rdf::PROPERTY];
            if reader.graph.has_type(node, &types) {
                reader.take_types(node, &types)?;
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

    /// The positions of the triples that define the node.
    pub(super) fn constructors(
        &self,
        node: TermId,
        is_constructor: fn(TermId) -> bool,
    ) -> Vec<usize> {
        self.graph
            .find(&[node])
            .filter(|&position| is_constructor(self.predicate(position)))
            .collect()
    }

    /// Under the RDF-Based Semantics each definition of a node is exact, so their intersection is a
    /// sound reading.
    pub(super) fn combine<T>(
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

    /// Notes a repair unless the subject of the triple has one of these types.
    pub(super) fn expect_type(&mut self, position: usize, types: &[TermId]) {
        if !self.graph.has_type(self.subject(position), types) {
            let expected = self.printer.term(types[0]);
            self.repair(position, format!("an expression lacks its type {expected}"));
        }
    }

    pub(super) fn note_empty_enumeration(&mut self, position: usize) {
        let message = "owl:oneOf has no members";
        self.note(Restriction::OldForm, Treatment::Repaired, position, message);
    }

    /// Notes that `rdfs:Resource` stands for `reading`, and returns that.
    pub(super) fn everything<T>(&mut self, reading: T) -> T {
        let message = "rdfs:Resource is read as the class or data range of everything";
        self.note_on_axiom(
            Restriction::ReservedVocabulary,
            Treatment::Repaired,
            message,
        );
        reading
    }
}
