//! Replaces a class by its definition where recognising its members would take a disjunction on
//! every node.
//!
//! That is done for `A ≡ C` when no other axiom has `A` alone on its left and the definitions are
//! not cyclic.

use hashbrown::{HashMap, HashSet};

use super::Compiler;
use crate::Limit;
use crate::direct::model::{Axiom, ClassExpression, MAX_DEPTH};
use crate::graph::TermId;
use crate::graph::vocab::owl;
use crate::stack::with_room;

fn name(class: &ClassExpression) -> Option<TermId> {
    match *class {
        ClassExpression::Class(term) if term != owl::THING && term != owl::NOTHING => Some(term),
        _ => None,
    }
}

/// The class and its definition, if an equivalence has one name and one other expression.
fn as_definition(classes: &[ClassExpression]) -> Option<(TermId, &ClassExpression)> {
    let [first, second] = classes else {
        return None;
    };
    match (name(first), name(second)) {
        (Some(term), None) => Some((term, second)),
        (None, Some(term)) => Some((term, first)),
        _ => None,
    }
}

fn collect_names(class: &ClassExpression, names: &mut Vec<TermId>) {
    use ClassExpression::*;
    match class {
        ObjectIntersectionOf(operands) | ObjectUnionOf(operands) => {
            for operand in operands {
                with_room(|| collect_names(operand, names));
            }
        }
        ObjectComplementOf(inner)
        | ObjectSomeValuesFrom(_, inner)
        | ObjectAllValuesFrom(_, inner)
        | ObjectCardinality(_, _, _, inner) => with_room(|| collect_names(inner, names)),
        _ => names.extend(name(class)),
    }
}

/// The classes whose only constraint is one definition, with that definition, in the order of the
/// axioms.
fn sole_definitions<'a>(axioms: &[&'a Axiom]) -> Vec<(TermId, &'a ClassExpression)> {
    let mut definitions = Vec::new();
    let mut defined = HashSet::new();
    let mut constrained = HashSet::new();
    for axiom in axioms {
        match axiom {
            Axiom::EquivalentClasses(classes) => match as_definition(classes) {
                Some((term, definition)) => {
                    definitions.push((term, definition));
                    if !defined.insert(term) {
                        constrained.insert(term);
                    }
                }
                None => constrained.extend(classes.iter().filter_map(name)),
            },
            Axiom::SubClassOf(sub, sup) if *sup != ClassExpression::THING => {
                constrained.extend(name(sub))
            }
            Axiom::DisjointClasses(classes) => constrained.extend(classes.iter().filter_map(name)),
            Axiom::DisjointUnion(class, parts) => {
                constrained.extend(parts.iter().filter_map(name).chain([*class]))
            }
            _ => {}
        }
    }
    definitions.retain(|(term, _)| !constrained.contains(term));
    definitions
}

impl Compiler<'_> {
    /// Must run before any class expression is compiled. A replaced definition then compiles to
    /// `C ≡ C`.
    pub(super) fn replace_definitions(&mut self, axioms: &[&Axiom]) -> Result<(), Limit> {
        let definitions = sole_definitions(axioms);
        let positions: HashMap<TermId, usize> =
            definitions.iter().map(|&(term, _)| term).zip(0..).collect();
        // Each definition is compiled after those that it uses, so one on a cycle never is.
        let mut users = vec![Vec::new(); definitions.len()];
        let mut waiting = vec![0_usize; definitions.len()];
        for (user, (_, definition)) in definitions.iter().enumerate() {
            let mut names = Vec::new();
            collect_names(definition, &mut names);
            for &used in names.iter().filter_map(|name| positions.get(name)) {
                users[used].push(user);
                waiting[user] += 1;
            }
        }
        let mut ready: Vec<usize> = (0..definitions.len())
            .filter(|&position| waiting[position] == 0)
            .collect();
        while let Some(position) = ready.pop() {
            self.base.deadline().check()?;
            let (term, definition) = definitions[position];
            let meaning = self.concept(definition)?;
            if !self.is_horn(meaning) && self.base.concepts.depth(meaning) as usize <= MAX_DEPTH {
                let class = self.class_position(term);
                self.base.classes[class].meaning = meaning;
            }
            for &user in &users[position] {
                waiting[user] -= 1;
                if waiting[user] == 0 {
                    ready.push(user);
                }
            }
        }
        Ok(())
    }
}
