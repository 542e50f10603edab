//! Terms for what is said to exist.
//!
//! A statement has the same witnesses on every branch: if anything satisfies it, they do. Whether
//! to make them at all is a matter of economy, never of soundness.

use std::ops::ControlFlow::{Break, Continue};

use crate::graph::vocab::rdf;
use crate::graph::{TermId, Triple};
use crate::prover::ANY;
use crate::prover::cdcl::trail::{Literal, Origin};
use crate::prover::context::join::{self, Pattern};
use crate::prover::context::terms::{Added, Place};
use crate::prover::ground::atoms::{Bound, Claim};
use crate::prover::search::passed::Passed;
use crate::prover::search::{Progress, Search, Stop};
use crate::rules::Fact;

/// A lower bound above this is left to arithmetic, with two witnesses to show what its values are
/// like.
pub(in crate::prover) const MOST_ENUMERATED: u64 = 32;

/// While a branch has fewer witnesses than this, those near the root are not blocked, and blocking
/// compares links and parents as well as classes.
const FEW_WITNESSES: usize = 400;

impl Search<'_> {
    /// The terms that a claim mentions, and the one of which its witnesses are values.
    fn parties(&self, literal: Literal) -> (Vec<TermId>, Option<TermId>) {
        match self.atoms.claim(literal) {
            Claim::Exists(patterns) => {
                let terms = patterns
                    .iter()
                    .flat_map(|pattern| pattern.slots)
                    .filter_map(|slot| slot.term());
                (terms.collect(), patterns[0].slots[0].term())
            }
            Claim::AtLeast(bound) => (
                vec![bound.subject, bound.property, bound.class],
                Some(bound.subject),
            ),
            Claim::Fact(_) => (Vec::new(), None),
        }
    }

    /// The witnesses of a claim, which are made if it has too few.
    pub fn witnesses_for(&mut self, literal: Literal) -> Vec<TermId> {
        let wanted = match self.atoms.claim(literal) {
            Claim::Exists(patterns) => join::variable_count(patterns),
            Claim::AtLeast(bound) if bound.count <= self.round.enumerated => bound.count as usize,
            _ => 2,
        };
        if let Some(known) = self
            .witnesses
            .get(&literal)
            .filter(|known| known.len() >= wanted)
        {
            return known.clone();
        }
        let (terms, parent) = self.parties(literal);
        let depth = 1 + terms
            .into_iter()
            .map(|term| self.terms.depth(term))
            .max()
            .unwrap_or(0);
        let known = self.witnesses.entry(literal).or_default();
        known.resize_with(wanted, || {
            self.terms.add(Added::Witness(Place { parent, depth }))
        });
        known.clone()
    }

    /// Says of the witnesses what the true literal says of some terms.
    pub fn expand(&mut self, literal: Literal) -> Result<(), Stop> {
        let witnesses = self.witnesses_for(literal);
        witnesses
            .iter()
            .for_each(|&witness| self.branch.bear(witness));
        let mut said = Vec::new();
        match self.atoms.claim(literal).clone() {
            Claim::Exists(patterns) => said.extend(
                patterns
                    .iter()
                    .map(|part| self.literal(part.under(&witnesses))),
            ),
            Claim::AtLeast(Bound {
                subject,
                property,
                class,
                ..
            }) => {
                for (position, &value) in witnesses.iter().enumerate() {
                    said.extend([
                        self.triple(subject, property, value),
                        self.triple(value, rdf::TYPE, class),
                    ]);
                    said.extend(
                        witnesses[..position]
                            .iter()
                            .map(|&earlier| !self.equality(earlier, value)),
                    );
                }
            }
            Claim::Fact(_) => {}
        }
        said.into_iter()
            .try_for_each(|part| self.derive(part, Origin::Witness(literal), &[literal]))
    }

    /// Whether the claim's witnesses have been needed before. They are then made at once, so that
    /// what was learnt about them applies as early as it can.
    pub fn is_familiar(&self, literal: Literal) -> bool {
        self.witnesses.contains_key(&literal) && self.concerns_the_living(literal)
    }

    fn concerns_the_living(&self, literal: Literal) -> bool {
        let (terms, owner) = self.parties(literal);
        owner.is_none_or(|owner| self.is_alive(owner))
            && !terms.into_iter().any(|term| self.is_dormant(term))
    }

    pub fn provide_witnesses(&mut self, literal: Literal) -> Result<Progress, Stop> {
        if !self.concerns_the_living(literal) {
            return Ok(Progress::Done);
        }
        if let Some(Bound { count, .. }) = self.atoms.bound(literal) {
            self.withheld |= self.round.enumerated < count && count <= MOST_ENUMERATED;
            self.passed
                .extend((count > MOST_ENUMERATED).then_some(Passed::Witnesses));
        }
        let is_born = |&witness: &TermId| self.branch.node(witness).is_some_and(|node| node.born);
        if let Some(known) = self.witnesses.get(&literal) {
            if known.iter().all(is_born)
                && !known.is_empty()
                && known.len() == self.witnesses_for(literal).len()
            {
                return Ok(Progress::Done);
            }
        } else if self.is_satisfied(literal)? || !self.may_grow(literal) {
            return Ok(Progress::Done);
        }
        let before = self.trail.literals.len();
        self.expand(literal)?;
        Ok(if self.trail.literals.len() > before {
            Progress::Changed
        } else {
            Progress::Done
        })
    }

    fn is_satisfied(&mut self, literal: Literal) -> Result<bool, Stop> {
        let mut satisfied = false;
        match self.atoms.claim(literal).clone() {
            Claim::Exists(patterns) => {
                let mut binding = vec![ANY; join::variable_count(&patterns)];
                let is_type =
                    |pattern: &Pattern| u64::from(pattern.slots[1].term() == Some(rdf::TYPE));
                let ordered = join::order(&patterns, std::iter::empty(), is_type);
                let candidates = |fact, found: &mut Vec<Triple>| self.candidates(fact, found);
                join::matches(
                    &ordered,
                    &mut binding,
                    self.deadline,
                    candidates,
                    |binding| {
                        satisfied = !binding.iter().any(|&term| self.is_dormant(term));
                        if satisfied { Break(()) } else { Continue(()) }
                    },
                )?;
            }
            Claim::AtLeast(bound) => {
                let mut distinct: Vec<TermId> = Vec::new();
                for value in self.values_of(bound) {
                    let mut differs = |&other: &TermId| {
                        let same = self.equality(value, other);
                        self.trail.holds(!same)
                    };
                    if distinct.iter().all(&mut differs)
                        && self.holds(Fact::graph([value, rdf::TYPE, bound.class]))
                    {
                        distinct.push(value);
                    }
                    if distinct.len() as u64 >= bound.count {
                        return Ok(true);
                    }
                }
            }
            Claim::Fact(_) => {}
        }
        Ok(satisfied)
    }

    fn may_grow(&mut self, literal: Literal) -> bool {
        let (terms, owner) = self.parties(literal);
        let deepest = terms.into_iter().max_by_key(|&term| self.terms.depth(term));
        owner.or(deepest).is_none_or(|term| self.may_grow_at(term))
    }

    /// Whether the term may be given new witnesses: the round allows it, and no other witness is
    /// just like it.
    pub fn may_grow_at(&mut self, term: TermId) -> bool {
        let depth = self.terms.depth(term);
        let is_spared = depth <= self.round.unblocked && self.branch.witnesses < FEW_WITNESSES;
        let signature = self.signature(term).filter(|_| !is_spared);
        if let Some(&model) = signature.and_then(|signature| self.models.get(&signature))
            && model != term
            && self.is_alive(model)
            && self.signature(model) == signature
        {
            return false;
        }
        let is_allowed = depth < self.round.depth && self.branch.witnesses < self.round.witnesses;
        self.models.extend(
            signature
                .filter(|_| is_allowed)
                .map(|signature| (signature, term)),
        );
        self.withheld |= !is_allowed;
        is_allowed
    }

    /// A hash of all that decides what a witness needs below it.
    fn signature(&self, term: TermId) -> Option<u64> {
        let parent = self.terms.place(term)?.parent;
        let [classes, links] = self.branch.node(term)?.marks;
        if !self.outline.looks_back || self.branch.witnesses >= FEW_WITNESSES {
            return Some(classes);
        }
        let above = parent
            .and_then(|parent| self.branch.node(parent))
            .map_or(0, |node| node.marks[0]);
        Some(classes ^ links.rotate_left(21) ^ above.rotate_left(42))
    }
}
