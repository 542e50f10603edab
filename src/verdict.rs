//! The semantics that a question can be asked under, and the answers that it can get.

use std::fmt;
use std::str::FromStr;

use crate::Limit;

/// An entailment regime.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Semantics {
    /// Simple entailment: no vocabulary has a meaning.
    Simple,
    /// RDF entailment.
    Rdf,
    /// RDFS entailment.
    Rdfs,
    /// The OWL 2 RDF-Based Semantics, which is that of OWL 2 Full.
    #[default]
    RdfBased,
    /// The OWL 2 Direct Semantics, which is that of OWL 2 DL.
    Direct,
}

impl Semantics {
    const NAMES: [(Self, &'static str); 5] = [
        (Self::Simple, "simple"),
        (Self::Rdf, "rdf"),
        (Self::Rdfs, "rdfs"),
        (Self::RdfBased, "rdf-based"),
        (Self::Direct, "direct"),
    ];
}

impl fmt::Display for Semantics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(Self::NAMES[*self as usize].1)
    }
}

impl FromStr for Semantics {
    type Err = crate::UnknownName;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        crate::UnknownName::choose(name, &Self::NAMES, "simple, rdf, rdfs, rdf-based or direct")
    }
}

/// Whether a conclusion follows. It prints as the word that the command line gives.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Entailment {
    /// Proved.
    Entailed,
    /// Disproved, by a procedure that is complete for this input.
    NotEntailed,
    /// The search ended without a proof, and is not complete for this input.
    NotDerived,
    /// This limit was reached first.
    Unknown(Limit),
}

impl fmt::Display for Entailment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Entailed => "entailed",
            Self::NotEntailed => "not-entailed",
            Self::NotDerived => "not-derived",
            Self::Unknown(_) => "unknown",
        })
    }
}

/// Whether a graph has a model. It prints as the word that the command line gives.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Consistency {
    /// Proved, by a procedure that is complete for this input.
    Consistent,
    /// None was found, by a procedure that is not complete for this input.
    NoContradiction,
    /// A contradiction was proved.
    Inconsistent,
    /// This limit was reached first.
    Unknown(Limit),
}

impl fmt::Display for Consistency {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Consistent => "consistent",
            Self::NoContradiction => "no-contradiction",
            Self::Inconsistent => "inconsistent",
            Self::Unknown(_) => "unknown",
        })
    }
}
