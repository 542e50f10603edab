//! Copying, comparing and hashing expressions on a small stack.
//!
//! These do what the derived traits would, but make room at each level. Repairs and rolled-up
//! queries can make an expression four times [`MAX_DEPTH`](super::MAX_DEPTH) deep. Dropping one
//! needs no such care, as its frames are small, and only tests print one with `Debug`.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::slice;

use super::{Bound, ClassExpression, DataRange, ObjectPropertyExpression};
use crate::graph::TermId;
use crate::stack::with_room;

impl Clone for DataRange {
    fn clone(&self) -> Self {
        with_room(|| match self {
            Self::Datatype(datatype) => Self::Datatype(*datatype),
            Self::IntersectionOf(operands) => Self::IntersectionOf(operands.clone()),
            Self::UnionOf(operands) => Self::UnionOf(operands.clone()),
            Self::ComplementOf(operand) => Self::ComplementOf(operand.clone()),
            Self::OneOf(literals) => Self::OneOf(literals.clone()),
            Self::Restriction(datatype, facets) => Self::Restriction(*datatype, facets.clone()),
        })
    }
}

impl Clone for ClassExpression {
    fn clone(&self) -> Self {
        use ClassExpression::*;
        with_room(|| match self {
            Class(class) => Class(*class),
            ObjectIntersectionOf(operands) => ObjectIntersectionOf(operands.clone()),
            ObjectUnionOf(operands) => ObjectUnionOf(operands.clone()),
            ObjectComplementOf(operand) => ObjectComplementOf(operand.clone()),
            ObjectOneOf(members) => ObjectOneOf(members.clone()),
            ObjectSomeValuesFrom(on, filler) => ObjectSomeValuesFrom(*on, filler.clone()),
            ObjectAllValuesFrom(on, filler) => ObjectAllValuesFrom(*on, filler.clone()),
            ObjectHasValue(on, value) => ObjectHasValue(*on, *value),
            ObjectHasSelf(on) => ObjectHasSelf(*on),
            ObjectCardinality(bound, count, on, filler) => {
                ObjectCardinality(*bound, *count, *on, filler.clone())
            }
            DataSomeValuesFrom(on, range) => DataSomeValuesFrom(*on, range.clone()),
            DataAllValuesFrom(on, range) => DataAllValuesFrom(*on, range.clone()),
            DataHasValue(on, value) => DataHasValue(*on, *value),
            DataCardinality(bound, count, on, range) => {
                DataCardinality(*bound, *count, *on, range.clone())
            }
        })
    }
}

/// The top level of an expression, in the order in which its parts are compared. Each variant fills
/// in the fields that it has.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Fields<'a> {
    /// The position of the variant in its enum.
    variant: u8,
    cardinality: Option<(Bound, u32)>,
    property: Option<ObjectPropertyExpression>,
    terms: &'a [TermId],
    classes: &'a [ClassExpression],
    ranges: &'a [DataRange],
    facets: &'a [(TermId, TermId)],
}

impl<'a> Fields<'a> {
    fn new(variant: u8) -> Self {
        Self {
            variant,
            ..Self::default()
        }
    }

    fn counting(self, bound: Bound, count: u32) -> Self {
        Self {
            cardinality: Some((bound, count)),
            ..self
        }
    }

    fn on(self, property: ObjectPropertyExpression) -> Self {
        Self {
            property: Some(property),
            ..self
        }
    }

    fn on_data(self, property: TermId) -> Self {
        self.on(ObjectPropertyExpression::named(property))
    }

    fn terms(self, terms: &'a [TermId]) -> Self {
        Self { terms, ..self }
    }

    fn classes(self, classes: &'a [ClassExpression]) -> Self {
        Self { classes, ..self }
    }

    fn ranges(self, ranges: &'a [DataRange]) -> Self {
        Self { ranges, ..self }
    }
}

impl DataRange {
    fn fields(&self) -> Fields<'_> {
        use slice::from_ref as one;
        match self {
            Self::Datatype(datatype) => Fields::new(0).terms(one(datatype)),
            Self::IntersectionOf(operands) => Fields::new(1).ranges(operands),
            Self::UnionOf(operands) => Fields::new(2).ranges(operands),
            Self::ComplementOf(operand) => Fields::new(3).ranges(one(operand)),
            Self::OneOf(literals) => Fields::new(4).terms(literals),
            Self::Restriction(datatype, facets) => Fields {
                facets,
                ..Fields::new(5).terms(one(datatype))
            },
        }
    }
}

impl ClassExpression {
    fn fields(&self) -> Fields<'_> {
        use ClassExpression::*;
        use slice::from_ref as one;
        match self {
            Class(class) => Fields::new(0).terms(one(class)),
            ObjectIntersectionOf(operands) => Fields::new(1).classes(operands),
            ObjectUnionOf(operands) => Fields::new(2).classes(operands),
            ObjectComplementOf(operand) => Fields::new(3).classes(one(operand)),
            ObjectOneOf(members) => Fields::new(4).terms(members),
            ObjectSomeValuesFrom(on, filler) => Fields::new(5).on(*on).classes(one(filler)),
            ObjectAllValuesFrom(on, filler) => Fields::new(6).on(*on).classes(one(filler)),
            ObjectHasValue(on, value) => Fields::new(7).on(*on).terms(one(value)),
            ObjectHasSelf(on) => Fields::new(8).on(*on),
            ObjectCardinality(bound, count, on, filler) => Fields::new(9)
                .counting(*bound, *count)
                .on(*on)
                .classes(one(filler)),
            DataSomeValuesFrom(on, range) => Fields::new(10).on_data(*on).ranges(one(range)),
            DataAllValuesFrom(on, range) => Fields::new(11).on_data(*on).ranges(one(range)),
            DataHasValue(on, value) => Fields::new(12).on_data(*on).terms(one(value)),
            DataCardinality(bound, count, on, range) => Fields::new(13)
                .counting(*bound, *count)
                .on_data(*on)
                .ranges(one(range)),
        }
    }
}

macro_rules! compare_by_fields {
    ($expression:ty) => {
        impl PartialEq for $expression {
            fn eq(&self, other: &Self) -> bool {
                with_room(|| self.fields() == other.fields())
            }
        }

        impl Eq for $expression {}

        impl PartialOrd for $expression {
            fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
                Some(self.cmp(other))
            }
        }

        impl Ord for $expression {
            fn cmp(&self, other: &Self) -> Ordering {
                with_room(|| self.fields().cmp(&other.fields()))
            }
        }

        impl Hash for $expression {
            fn hash<H: Hasher>(&self, state: &mut H) {
                with_room(|| self.fields().hash(state));
            }
        }
    };
}

compare_by_fields!(DataRange);
compare_by_fields!(ClassExpression);
