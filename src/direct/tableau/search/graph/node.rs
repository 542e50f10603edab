//! One node of the completion graph.

use super::FactId;
use super::label::Label;
use crate::direct::tableau::compile::concepts::Concept;
use crate::direct::tableau::compile::roles::Role;
use crate::direct::tableau::saturation::ContextId;

/// Nodes are numbered in order of creation, so a parent comes before its children. Individual `n`
/// is node `n`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId(pub u32);

/// A set of nodes that are pairwise different.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Group(pub(super) u32);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Never blocked or pruned, and one element of the model. Of two that merge, the lower rank
    /// stays.
    Root(u32),
    /// May stand for many elements of the model, which is the graph unravelled.
    #[default]
    Tree,
    /// A data value, which is always a leaf.
    Data,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Blocker {
    Node(NodeId),
    /// A node of an earlier model, or a closed context, which does not change.
    Cached,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Status {
    /// Not yet compared with the possible blockers.
    #[default]
    Fresh,
    /// Its rules are applied.
    Active,
    /// The model has a copy of the blocker in its place.
    Blocked(Blocker),
    /// Below a blocked node.
    Hidden,
    /// It is dead, and this node has its label and edges.
    Merged(NodeId),
    /// It is dead, because an ancestor was merged.
    Pruned,
}

/// What is supposed of a child that stands for a [share](crate::direct::tableau::search::sharing).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Trait {
    /// This restriction of its parent counts it if it is a demand, and does not if it is a bound.
    Pleases(Concept),
    /// It differs from this node.
    Apart(NodeId),
}

/// What sharing knows of a node, beyond its label and edges.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Note {
    Has(Trait),
    /// With this node as the parent, no element has all these traits.
    Barred(Box<[Trait]>),
    /// It does not have this role to that node.
    Unlinked(Role, NodeId),
}

/// The part of a node that is overwritten, not appended to.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct State {
    pub kind: Kind,
    pub status: Status,
    /// How many different children of its parent the node stands for.
    pub weight: u32,
    /// How many of `disjunctions` and of `demands` are met.
    pub chosen: u32,
    pub supplied: u32,
    /// The at-most restrictions were found to hold, and nothing they count has changed since.
    pub is_counted: bool,
    /// It is in the list of possible blockers.
    pub is_listed: bool,
    /// Its neighbours have been shared out by arithmetic.
    pub is_shared: bool,
    /// It was made for a share of its parent's, and not for one demand.
    pub is_share: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub role: Role,
    pub target: NodeId,
    pub fact: FactId,
}

#[derive(Clone, Default)]
pub(crate) struct Node {
    pub state: State,
    /// The node and the filler that it was made for. A root's are meaningless.
    pub parent: NodeId,
    pub origin: Concept,
    /// What saturation derived for a tree node of its origin.
    pub context: Option<ContextId>,
    /// How many decisions stood when it was made.
    pub born: u32,
    pub label: Label,
    /// The label's universal restrictions, disjunctions, at-least and at-most restrictions.
    pub universals: Vec<(Concept, FactId)>,
    pub disjunctions: Vec<(Concept, FactId)>,
    pub demands: Vec<(Concept, FactId)>,
    pub bounds: Vec<(Concept, FactId)>,
    /// Each edge is kept at both ends. The target may be dead.
    pub edges: Vec<Edge>,
    pub groups: Vec<(Group, FactId)>,
    pub notes: Vec<(Note, FactId)>,
    /// The clock when it last changed, and when its blocker was last found to fit.
    pub changed: u64,
    pub checked: u64,
    /// The fact that merged it, while its status says so.
    pub merged_by: FactId,
    /// It is in [`Graph::grown`](super::Graph::grown).
    pub has_grown: bool,
}

impl Node {
    pub fn is_alive(&self) -> bool {
        !matches!(self.state.status, Status::Merged(_) | Status::Pruned)
    }

    pub fn is_root(&self) -> bool {
        matches!(self.state.kind, Kind::Root(_))
    }

    pub fn is_child_of(&self, parent: NodeId) -> bool {
        self.parent == parent && !self.is_root()
    }

    /// Whether it was made to please this restriction of its parent.
    pub fn is_to_please(&self, restriction: Concept) -> bool {
        let note = Note::Has(Trait::Pleases(restriction));
        self.notes.iter().any(|(own, _)| *own == note)
    }

    /// The group that the node was made in, or else the first that it joined.
    pub fn first_group(&self) -> Option<Group> {
        self.groups.first().map(|&(group, _)| group)
    }

    /// The fact that put the node in the group.
    pub fn membership(&self, group: Group) -> Option<FactId> {
        self.groups
            .iter()
            .find(|(own, _)| *own == group)
            .map(|&(_, fact)| fact)
    }
}
