//! A conclusion cut into the parts that can be tested alone.

use std::collections::{BTreeMap, BTreeSet};

use super::terms;
use crate::direct::groups::Groups;
use crate::direct::model::{Axiom, ClassExpression};
use crate::direct::ontology::{Ontology, Statement};
use crate::graph::{Dictionary, TermId, TermKind};

/// A part of a conclusion that can be tested alone: one axiom, or all that share anonymous
/// individuals.
#[derive(Clone, Debug)]
pub(crate) struct Goal {
    pub statements: Vec<Statement>,
    /// The anonymous individuals, which a conclusion quantifies existentially.
    pub(super) variables: BTreeSet<TermId>,
}

impl Goal {
    /// An axiom whose anonymous individuals, if any, are those of the premise.
    pub fn ground(axiom: Axiom) -> Self {
        Self {
            statements: vec![Statement {
                axiom,
                triples: Vec::new(),
            }],
            variables: BTreeSet::new(),
        }
    }

    /// That the class can have no members. For `owl:Thing`, that the axioms are inconsistent.
    pub fn emptiness(class: ClassExpression) -> Self {
        Self::ground(Axiom::SubClassOf(class, ClassExpression::NOTHING))
    }

    /// The goals of a conclusion: each axiom without blank nodes, and then each query.
    pub fn all_of(conclusion: &Ontology, dictionary: &Dictionary) -> Vec<Self> {
        let variables = |axiom: &Axiom| {
            terms(axiom)
                .into_iter()
                .filter(|&term| dictionary.kind(term) == TermKind::Blank)
        };
        let mut groups = Groups::default();
        for statement in conclusion.logical_statements() {
            let mut shared = variables(&statement.axiom);
            if let Some(first) = shared.next() {
                for other in shared {
                    groups.join(first, other);
                }
            }
        }
        let mut goals = Vec::new();
        let mut queries: BTreeMap<TermId, Self> = BTreeMap::new();
        let empty = || Self {
            statements: Vec::new(),
            variables: BTreeSet::new(),
        };
        for statement in conclusion.logical_statements() {
            let Some(variable) = variables(&statement.axiom).next() else {
                goals.push(Self {
                    statements: vec![statement.clone()],
                    ..empty()
                });
                continue;
            };
            let query = queries.entry(groups.find(variable)).or_insert_with(empty);
            query.statements.push(statement.clone());
            query.variables.extend(variables(&statement.axiom));
        }
        goals.extend(queries.into_values());
        goals
    }
}
