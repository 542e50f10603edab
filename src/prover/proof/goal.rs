//! The last step of a proof, which states the goal in the terms of the question.

use super::statement::existence;
use crate::Limit;
use crate::graph::TermId;
use crate::proof::{Builder, Statement};
use crate::prover::context::base::Base;
use crate::prover::theories::steps::Step;
use crate::prover::{Goal, Set};

impl Goal {
    pub fn statement(&self, builder: &mut Builder<'_>) -> Statement {
        existence(&self.patterns, None, builder, |it, term| it.term(term))
    }

    /// The step that concludes the goal from its match in the closure.
    pub(in crate::prover) fn proof_from_closure(
        &self,
        binding: &[TermId],
        builder: &mut Builder<'_>,
    ) -> Result<usize, Limit> {
        let mut premises = Vec::new();
        for pattern in &self.patterns {
            premises.push(builder.closure_fact(pattern.under(binding))?);
        }
        if binding.is_empty() {
            return Ok(premises[0]);
        }
        let statement = self.statement(builder);
        Ok(builder.by_rule(statement, Step::Instance.name(), premises))
    }

    /// The step that concludes the goal from that for the [renamed](Self::renamed) one.
    pub(in crate::prover) fn proof_from_renamed(
        &self,
        step: usize,
        base: &Base<'_>,
        builder: &mut Builder<'_>,
    ) -> Result<usize, Limit> {
        let mut premises = Vec::new();
        let mut seen = Set::default();
        for term in self.constants() {
            let name = base.name(term);
            if name != term && seen.insert(term) {
                premises.push(builder.equality(name, term)?);
            }
        }
        if premises.is_empty() {
            return Ok(step);
        }
        premises.push(step);
        let statement = self.statement(builder);
        Ok(builder.by_rule(statement, Step::Equality.name(), premises))
    }
}
