//! Data ranges (Tables 12 and 14 of the mapping).

use super::vocabulary::{self, DATA_RANGE_TYPES};
use super::{Malformed, Read, Reader, malformed};
use crate::direct::finding::Restriction;
use crate::direct::model::{DataRange, EntityKind};
use crate::direct::ontology::{Purpose, Shape};
use crate::graph::TermId;
use crate::graph::vocab::{owl, rdf, rdfs};

/// Whether a triple with this predicate gives its subject a definition as a data range.
pub(super) fn is_range_constructor(predicate: TermId) -> bool {
    vocabulary::is_connective(predicate)
        || matches!(predicate, owl::DATATYPE_COMPLEMENT_OF | owl::ON_DATATYPE)
}

impl Reader<'_> {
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
            reader.expect_type(positions[0], &[rdfs::DATATYPE, owl::DATA_RANGE]);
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
        let purpose = self.purpose_about(self.subject(position));
        let [_, predicate, object] = self.take(position, purpose)?;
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
                self.note_empty_enumeration(position);
                DataRange::ComplementOf(Box::new(DataRange::LITERAL))
            }
            owl::ONE_OF => {
                let members = self.list(object, Shape::OtherList)?;
                DataRange::OneOf(self.each(members, Self::literal)?)
            }
            owl::DATATYPE_COMPLEMENT_OF => {
                DataRange::ComplementOf(Box::new(self.data_range(object)?))
            }
            owl::ON_DATATYPE => self.datatype_restriction(position)?,
            _ => {
                return malformed(
                    "the complement of a data range is written with owl:datatypeComplementOf",
                );
            }
        })
    }

    /// The restriction that begins with this `owl:onDatatype` triple.
    fn datatype_restriction(&mut self, position: usize) -> Read<DataRange> {
        let [node, _, base] = self.graph.triples[position];
        let DataRange::Datatype(datatype) = self.data_range(base)? else {
            return self.mistyped(base, "a named datatype");
        };
        let head = self.take_value(node, owl::WITH_RESTRICTIONS, self.purpose_about(node))?;
        let mut facets = Vec::new();
        for member in self.list(head, Shape::OtherList)? {
            facets.extend(self.facets(member)?);
        }
        if facets.is_empty() {
            self.repair(position, "a datatype restriction has no facets");
            return Ok(DataRange::Datatype(datatype));
        }
        Ok(DataRange::Restriction(datatype, facets))
    }

    /// The facets of one member of an `owl:withRestrictions` list, each with its literal.
    fn facets(&mut self, node: TermId) -> Read<Vec<(TermId, TermId)>> {
        let positions = self.constructors(node, vocabulary::is_facet);
        let is_foreign = |position: usize| {
            let predicate = self.predicate(position);
            !vocabulary::is_facet(predicate) && self.is_data_range(predicate)
        };
        if positions.is_empty() || self.graph.find(&[node]).any(is_foreign) {
            return Err(Malformed::new(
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
}
