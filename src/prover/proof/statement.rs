//! Patterns as the statements of a proof.

use oxrdf::Term;

use crate::graph::TermId;
use crate::proof::{Builder, Statement};
use crate::prover::context::pattern::{Pattern, Slot, variable_count};
use crate::prover::ground::atoms::EQUALITY;
use crate::rules::{Layer, Program};

/// The statement that some terms make the patterns hold; for one pattern with no variable, just
/// that. The program names the helpers, if the patterns have any.
pub(super) fn existence(
    patterns: &[Pattern],
    program: Option<&Program>,
    builder: &mut Builder<'_>,
    mut term: impl FnMut(&mut Builder<'_>, TermId) -> Term,
) -> Statement {
    let numbers = 0..variable_count(patterns);
    let variables: Vec<Term> = numbers.map(|number| builder.variable(number)).collect();
    let mut parts = Vec::new();
    for pattern in patterns {
        let terms = pattern.slots.map(|slot| match slot {
            Slot::Term(id) => term(builder, id),
            Slot::Variable(number) => variables[number as usize].clone(),
        });
        let plain = match pattern.layer.positive() {
            Layer::GRAPH => Statement::Triple(terms),
            EQUALITY => Statement::helper("same", 2, terms),
            layer => match program.and_then(|program| program.signature(layer)) {
                Some((name, arity)) => Statement::helper(name, arity, terms),
                None => Statement::False,
            },
        };
        parts.push(plain.signed(!pattern.layer.is_negative()));
    }
    if variables.is_empty() && parts.len() == 1 {
        parts.remove(0)
    } else {
        Statement::Exists { variables, parts }
    }
}
