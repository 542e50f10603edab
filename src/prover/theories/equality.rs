//! Equal terms: they form trees, and each fact is copied along the edges.
//!
//! Facts go up to the root, which stands for the tree when values are counted. They also go down to
//! named terms, since schemes and lemmas have those as constants. A witness below another term
//! takes no further part.

use super::steps::Step;
use crate::graph::TermId;
use crate::prover::ANY;
use crate::prover::cdcl::Literal;
use crate::prover::search::{Search, Stop};
use crate::rules::{Fact, Layer};

impl Search<'_> {
    /// Whether the term stands for itself on this branch.
    pub fn is_alive(&self, term: TermId) -> bool {
        if self.terms.is_witness(term) {
            let node = self.branch.node(term);
            node.is_some_and(|node| node.is_born && node.above.is_none())
        } else {
            !self.branch.is_merged(term)
        }
    }

    /// Whether the term is a witness that is not born, or is merged into another.
    pub fn is_dormant(&self, term: TermId) -> bool {
        self.terms.is_witness(term) && !self.is_alive(term)
    }

    /// Restates a new fact for the terms next to its own in their trees. Returns whether it is of
    /// any further use, which a fact about a merged witness is not.
    pub fn spread(&mut self, fact: Fact) -> Result<bool, Stop> {
        if self.branch.merges == 0 {
            return Ok(true);
        }
        for term in fact.triple {
            if let Some((above, equality)) = self.branch.node(term).and_then(|node| node.above)
                && self.terms.is_witness(term)
            {
                self.copy(fact, term, above, equality)?;
                return Ok(false);
            }
        }
        for term in fact.triple {
            let Some(node) = self.branch.node(term) else {
                continue;
            };
            let below = node.below.iter().copied();
            let named = below.filter(|&(other, _)| !self.terms.is_witness(other));
            let neighbours: Vec<_> = node.above.into_iter().chain(named).collect();
            for (other, equality) in neighbours {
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
        // A data value is kept before all else, and a shallow term before a deep one.
        let mut rank = |term| {
            let has_no_value = self.terms.value(term).is_none();
            let depth = self.terms.depth(term);
            (has_no_value, depth, self.is_dormant(term), term)
        };
        let (kept, merged) = if rank(a) < rank(b) { (a, b) } else { (b, a) };
        if self.terms.is_witness(kept) && self.is_alive(merged) {
            self.branch.mark_born(kept);
        }
        self.branch.merge(kept, merged, equality);
        self.copy_all(merged, kept, equality)?;
        if !self.terms.is_witness(merged) {
            self.copy_all(kept, merged, equality)?;
        }
        Ok(())
    }

    fn copy_all(&mut self, from: TermId, to: TermId, equality: Literal) -> Result<(), Stop> {
        let node = self.branch.node(from);
        let mut facts = node.map_or(Vec::new(), |node| node.mentions.clone());
        for layer in [Layer::GRAPH, Layer::GRAPH.negated()] {
            let triple = [ANY, from, ANY];
            let as_predicate = self.branch.find(Fact { layer, triple });
            facts.extend(as_predicate.iter().map(|&triple| Fact { layer, triple }));
        }
        for fact in facts {
            self.copy(fact, from, to, equality)?;
        }
        Ok(())
    }

    /// Derives the fact with `to` in the place of `from`, for one position at a time.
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
            self.derive(literal, Step::Equality.into(), &[equality, premise])?;
        }
        Ok(())
    }
}
