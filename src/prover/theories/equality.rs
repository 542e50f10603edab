//! Equal terms: they form trees, and each fact is copied along the edges.
//!
//! Facts go up to the root, which stands for the tree when values are counted. They also go down to
//! named terms, since schemes and lemmas have those as constants. A witness below another term
//! takes no further part.

use crate::graph::TermId;
use crate::prover::ANY;
use crate::prover::cdcl::trail::{Literal, Origin};
use crate::prover::search::{Search, Stop};
use crate::prover::theories::steps::Step;
use crate::rules::{Fact, Layer};

impl Search<'_> {
    /// Whether the term stands for itself on this branch.
    pub fn is_alive(&self, term: TermId) -> bool {
        if self.terms.is_witness(term) {
            self.branch
                .node(term)
                .is_some_and(|node| node.born && node.above.is_none())
        } else {
            !self.branch.is_merged(term)
        }
    }

    /// Whether the term is a witness that is not born, or is merged into another.
    pub fn is_dormant(&self, term: TermId) -> bool {
        self.terms.is_witness(term) && !self.is_alive(term)
    }

    /// Restates a new fact for the terms next to its own. Returns whether it is of any further use.
    pub fn spread(&mut self, fact: Fact) -> Result<bool, Stop> {
        if self.branch.merges == 0 {
            return Ok(true);
        }
        for term in fact.triple {
            if let Some((above, equality)) = self.branch.node(term).and_then(|node| node.above)
                && self.terms.is_witness(term)
            {
                return self.copy(fact, term, above, equality).map(|()| false);
            }
        }
        for term in fact.triple {
            let Some(node) = self.branch.node(term) else {
                continue;
            };
            let named = node
                .below
                .iter()
                .filter(|below| !self.terms.is_witness(below.0));
            for (other, equality) in node.above.iter().chain(named).copied().collect::<Vec<_>>() {
                self.copy(fact, term, other, equality)?;
            }
        }
        Ok(true)
    }

    /// Acts on a new equality. If either term is merged already, a copy of the equality will reach
    /// the roots.
    pub fn merge(&mut self, a: TermId, b: TermId, equality: Literal) -> Result<(), Stop> {
        if a == b || self.branch.is_merged(a) || self.branch.is_merged(b) {
            return Ok(());
        }
        let mut rank = |term| {
            (
                self.terms.value(term).is_none(),
                self.terms.depth(term),
                self.is_dormant(term),
                term,
            )
        };
        let (kept, merged) = if rank(a) < rank(b) { (a, b) } else { (b, a) };
        if self.terms.is_witness(kept) && self.is_alive(merged) {
            self.branch.bear(kept);
        }
        self.branch.merge(kept, merged, equality);
        self.copy_all(merged, kept, equality)?;
        if self.terms.is_witness(merged) {
            Ok(())
        } else {
            self.copy_all(kept, merged, equality)
        }
    }

    fn copy_all(&mut self, from: TermId, to: TermId, equality: Literal) -> Result<(), Stop> {
        let mut facts = self
            .branch
            .node(from)
            .map(|node| node.mentions.clone())
            .unwrap_or_default();
        for layer in [Layer::GRAPH, Layer::GRAPH.negated()] {
            let uses = self.branch.find(Fact {
                layer,
                triple: [ANY, from, ANY],
            });
            facts.extend(uses.iter().map(|&triple| Fact { layer, triple }));
        }
        facts
            .into_iter()
            .try_for_each(|fact| self.copy(fact, from, to, equality))
    }

    fn copy(
        &mut self,
        fact: Fact,
        from: TermId,
        to: TermId,
        equality: Literal,
    ) -> Result<(), Stop> {
        self.tick()?;
        let premise = self.literal(fact);
        for position in (0..3).filter(|&position| fact.triple[position] == from) {
            let mut restated = fact;
            restated.triple[position] = to;
            let literal = self.literal(restated);
            self.derive(literal, Origin::Step(Step::Equality), &[equality, premise])?;
        }
        Ok(())
    }
}
