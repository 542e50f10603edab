//! The inferences that no rule can state. `docs/prover.md` gives the argument for each.

/// A step that is built in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    /// Everything is an `owl:Thing` and an `rdfs:Resource`, and the same as itself.
    Universe,
    /// A helper that asks for a rule's instance, and is true of everything.
    Wanted,
    /// Equal terms may replace each other.
    Equality,
    /// Triples that hold imply that there are terms for which they do.
    Instance,
    /// What the values of literals are: in or outside a datatype, the same or different, or no data
    /// value.
    Value,
    /// A literal whose datatype is the same as one of the map has that one's value.
    Alias,
    /// The datatypes that a term is in and outside leave it only the listed values, or none.
    Values,
    /// A datatype restriction has a facet that its datatype does not.
    FacetSpace,
    /// The only pair that is stated of a member of a datatype restriction's list is a facet, with a
    /// data value.
    FacetPair,
    /// Everything has at least no values.
    AtLeastNone,
    /// Of `n` values, two are the same or there are at least `n`.
    Count,
    /// Lower bounds that add up to more than upper bounds: some value is under more of the former
    /// than of the latter.
    CountSum,
    /// More values than a finite set of data values has: one is outside it.
    CountValues,
    /// More values than an enumeration has: one is outside it.
    CountMembers,
    /// Multiples of lower bounds that add up to more than multiples of upper bounds: some value is
    /// counted more often by the former.
    CountRegions,
    /// Multiples of exact counts whose sum leaves a remainder: some value's share leaves one too.
    CountRemainder,
    /// Values that each have values of their own, more in all than an upper bound allows.
    CountProduct,
    /// An exact number of pairs that their other ends cannot share evenly.
    CountMultiple,
    /// Of more members of an enumeration than it lists, two are the same.
    CountHoles,
    /// Section 8: a list or an expression exists.
    Comprehension,
}

impl Step {
    /// The name that it has in proofs.
    pub fn name(self) -> &'static str {
        match self {
            Self::Universe => "universe",
            Self::Wanted => "wanted",
            Self::Equality => "equality",
            Self::Instance => "instance",
            Self::Value => "value",
            Self::Alias => "datatype-alias",
            Self::Values => "value-set",
            Self::FacetSpace => "facet-space",
            Self::FacetPair => "facet-pair",
            Self::AtLeastNone => "at-least-none",
            Self::Count => "count",
            Self::CountSum => "count-sum",
            Self::CountValues => "count-values",
            Self::CountMembers => "count-members",
            Self::CountRegions => "count-regions",
            Self::CountRemainder => "count-remainder",
            Self::CountProduct => "count-product",
            Self::CountMultiple => "count-multiple",
            Self::CountHoles => "count-holes",
            Self::Comprehension => "comprehension",
        }
    }
}
