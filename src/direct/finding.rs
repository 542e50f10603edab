//! Where a graph departs from OWL 2 DL or from a profile, and what was done about it.

use std::fmt;

use super::model::EntityKind;
use crate::graph::Triple;

/// A condition of the OWL 2 specifications, or of this reasoner, that some triples do not meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Restriction {
    /// The triples must match a pattern of the mapping from RDF graphs.
    Structure,
    /// A document must have one ontology header.
    Header,
    /// Entities must be declared, as one kind of property at most, and not as both class and
    /// datatype.
    Typing,
    /// The RDF, RDFS, OWL and XSD vocabularies must not name entities, apart from the built-in
    /// ones.
    ReservedVocabulary,
    /// Datatypes must be built in or defined, and literals and facets must suit them.
    Datatypes,
    /// A datatype may be defined once, without a cycle, and may not then be used in literals or
    /// restricted.
    DatatypeDefinitions,
    /// Counting, self restrictions, irreflexivity, asymmetry and disjointness need simple
    /// properties.
    SimpleRoles,
    /// Property chains must not define properties in terms of each other.
    Regularity,
    /// Anonymous individuals must form trees, and may stand only in positive assertions.
    AnonymousIndividuals,
    /// `owl:topDataProperty` may stand only as a superproperty.
    TopDataProperty,
    /// The grammar of the EL, QL or RL profile.
    Grammar,
    /// A list of no or one class that the mapping from RDF accepts for the sake of OWL 1. It is no
    /// violation.
    OldForm,
    /// Something that OWL 2 DL may allow is beyond this reasoner, such as very deep nesting.
    Capacity,
}

impl Restriction {
    /// Whether to miss it is to be outside the language.
    pub(crate) fn is_violation(self) -> bool {
        !matches!(self, Self::OldForm | Self::Capacity)
    }
}

impl fmt::Display for Restriction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Structure => "structure",
            Self::Header => "header",
            Self::Typing => "typing",
            Self::ReservedVocabulary => "reserved vocabulary",
            Self::Datatypes => "datatypes",
            Self::DatatypeDefinitions => "datatype definitions",
            Self::SimpleRoles => "simple roles",
            Self::Regularity => "regularity",
            Self::AnonymousIndividuals => "anonymous individuals",
            Self::TopDataProperty => "top data property",
            Self::Grammar => "grammar",
            Self::OldForm => "OWL 1 form",
            Self::Capacity => "capacity",
        })
    }
}

/// What the reasoner does with triples that miss a [`Restriction`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Treatment {
    /// They are reasoned with as they stand.
    Kept,
    /// Their meaning is plain, and they are read as if they had been written properly.
    Repaired,
    /// Only part of their meaning is used. Nothing is then called consistent or not entailed.
    Weakened,
    /// They are left out. Nothing is then called consistent or not entailed.
    SetAside,
}

impl Treatment {
    /// Whether some meaning is lost, so that the absence of a proof shows nothing.
    pub fn loses_meaning(self) -> bool {
        matches!(self, Self::Weakened | Self::SetAside)
    }
}

impl fmt::Display for Treatment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Kept => "kept",
            Self::Repaired => "repaired",
            Self::Weakened => "weakened",
            Self::SetAside => "set aside",
        })
    }
}

/// One departure, with the triples that make it.
#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub restriction: Restriction,
    pub treatment: Treatment,
    pub message: String,
    pub triples: Vec<Triple>,
    /// Set if all that is wrong is that an entity of this kind is not declared.
    pub undeclared: Option<EntityKind>,
}

impl Finding {
    pub fn new(
        restriction: Restriction,
        treatment: Treatment,
        message: impl Into<String>,
        triples: &[Triple],
    ) -> Self {
        Self {
            restriction,
            treatment,
            message: message.into(),
            triples: triples.to_vec(),
            undeclared: None,
        }
    }
}
