//! The kinds of entity that one IRI is. With punning it may be several.

use super::vocabulary::DECLARATIONS;
use crate::direct::model::EntityKind::{self, AnnotationProperty, DataProperty, ObjectProperty};

/// A set of entity kinds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Kinds(u8);

impl Kinds {
    pub const NONE: Self = Self(0);
    pub const PROPERTIES: Self = Self::of(ObjectProperty)
        .with(DataProperty)
        .with(AnnotationProperty);

    pub const fn of(kind: EntityKind) -> Self {
        Self(1 << kind as u8)
    }

    pub const fn with(self, kind: EntityKind) -> Self {
        self.union(Self::of(kind))
    }

    pub const fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn common(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub fn has(self, kind: EntityKind) -> bool {
        !self.common(Self::of(kind)).is_empty()
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn insert(&mut self, kind: EntityKind) {
        *self = self.with(kind);
    }

    pub fn iter(self) -> impl Iterator<Item = EntityKind> {
        DECLARATIONS
            .into_iter()
            .map(|(_, kind)| kind)
            .filter(move |&kind| self.has(kind))
    }
}
