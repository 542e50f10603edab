//! The steps of a plan. Each is one level of a nest of loops.

use roaring::RoaringBitmap;
use smallvec::SmallVec;

use crate::engine::compile::query::Filter;
use crate::engine::state::facts::ClassMembers;
use crate::graph::{Index, Pair};
use crate::rules::{Arg, Var};

/// Some pairs from each run of a table.
pub(super) type Slices<'a> = SmallVec<[&'a [Pair]; 4]>;
/// One index for each run of a table, all by the same side.
type Indexes<'a> = SmallVec<[&'a Index; 4]>;

/// A step binds each field that is a [`Var`], and reads each that is an [`Arg`].
pub(crate) enum Step<'a> {
    /// Every pair. If the two variables are one, only the pairs that repeat a term.
    Scan {
        slices: Slices<'a>,
        subject: Var,
        object: Var,
    },
    /// The second terms of the pairs that a constant has picked.
    Values {
        slices: Slices<'a>,
        value: Var,
    },
    /// The terms that are paired with a key.
    Lookup {
        probe: Probe<'a>,
        value: Var,
    },
    /// The terms that several lookups all give. The shortest is walked, so one term with very many
    /// pairs does no harm.
    Intersect {
        probes: Vec<Probe<'a>>,
        value: Var,
    },
    HasPair {
        indexes: Indexes<'a>,
        first: Arg,
        second: Arg,
    },
    Members {
        set: &'a RoaringBitmap,
        member: Var,
    },
    HasMember {
        set: &'a RoaringBitmap,
        member: Arg,
    },
    /// Each class in turn. The step after it is about that class's members.
    Classes {
        classes: Vec<ClassMembers<'a>>,
        class: Var,
    },
    ClassMembers {
        classes: Vec<ClassMembers<'a>>,
        class: Arg,
        member: Var,
    },
    ClassHasMember {
        classes: Vec<ClassMembers<'a>>,
        class: Arg,
        member: Arg,
    },
    ListMembers {
        list: Arg,
        member: Var,
    },
    ListHasMember {
        list: Arg,
        member: Arg,
    },
    Filter(&'a Filter),
}

/// A table, and what to look up in it.
pub(crate) struct Probe<'a> {
    pub indexes: Indexes<'a>,
    pub key: Arg,
}
