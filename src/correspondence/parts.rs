//! The parts of an ontology that only the RDF-Based Semantics gives a meaning: the declarations
//! that its axioms need, and the triples of its expressions.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashSet;

use crate::Limit;
use crate::direct::groups::Groups;
use crate::direct::model::{Axiom, EntityKind};
use crate::direct::ontology::{Ontology, Purpose};
use crate::direct::read::vocabulary::built_in;
use crate::direct::write::write;
use crate::graph::{Dictionary, TermId, TermKind, Triple};

/// The declarations of the entities that these axioms mention.
pub(super) fn declarations<'a>(
    axioms: impl Iterator<Item = &'a Axiom>,
    dictionary: &mut Dictionary,
) -> Result<Vec<Triple>, Limit> {
    let mut declarations = BTreeSet::new();
    for axiom in axioms {
        axiom.entities(|kind: EntityKind, entity| {
            if built_in(entity).is_none() && dictionary.kind(entity) == TermKind::Iri {
                declarations.insert(Axiom::Declaration(kind, entity));
            }
        });
    }
    write(&declarations, dictionary)
}

/// The declarations of the entities that the logical axioms mention.
pub(super) fn needed_declarations(
    ontology: &Ontology,
    dictionary: &mut Dictionary,
) -> Result<Vec<Triple>, Limit> {
    let statements = ontology.logical_statements();
    declarations(statements.map(|statement| &statement.axiom), dictionary)
}

/// The triples of an ontology's expressions and lists.
pub(super) struct Expressions {
    /// Those that logical axioms use.
    pub used: Vec<Triple>,
    pub unused: Vec<Triple>,
}

impl Expressions {
    pub fn of(ontology: &Ontology) -> Self {
        let statements = ontology.logical_statements();
        let in_axioms: HashSet<&Triple> = statements.flat_map(|it| &it.triples).collect();
        let all = ontology.triples_for(Purpose::Expression);
        let (used, unused) = all.partition(|triple| in_axioms.contains(triple));
        Self { used, unused }
    }

    /// The nodes of those that are used.
    pub fn nodes(&self) -> HashSet<TermId> {
        self.used.iter().map(|&[node, ..]| node).collect()
    }

    /// Those that are used, in groups that share no node.
    pub fn pieces(&self) -> impl Iterator<Item = Vec<Triple>> + use<> {
        let nodes = self.nodes();
        let mut groups = Groups::default();
        for &[node, _, object] in &self.used {
            if nodes.contains(&object) {
                groups.join(node, object);
            }
        }
        let mut pieces: BTreeMap<TermId, Vec<Triple>> = BTreeMap::new();
        for &triple @ [node, ..] in &self.used {
            pieces.entry(groups.find(node)).or_default().push(triple);
        }
        pieces.into_values()
    }
}
