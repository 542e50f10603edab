//! Terms for what is said to exist.
//!
//! A statement has the same witnesses on every branch: if anything satisfies it, they do. Whether
//! to make them at all is a matter of economy, never of soundness. As in a tableau, a witness that
//! is just like another is *blocked*, and gets no witnesses of its own.

use std::ops::ControlFlow::{Break, Continue};

use crate::Limit;
use crate::graph::vocab::rdf;
use crate::graph::{TermId, Triple};
use crate::prover::cdcl::Literal;
use crate::prover::context::join;
use crate::prover::context::pattern::{Pattern, Slot, variable_count};
use crate::prover::context::terms::{Added, Place};
use crate::prover::ground::atoms::{Bound, Claim};
use crate::prover::search::passed::Passed;
use crate::prover::search::{Origin, Search, Stop, Warrant};
use crate::prover::{ANY, Map};
use crate::rules::Fact;

/// A lower bound above this is left to arithmetic.
pub(crate) const MOST_ENUMERATED: u64 = 32;
/// A lower bound that is not enumerated gets this many witnesses, to show what its values are like.
const SAMPLE_WITNESSES: usize = 2;
/// While a branch has fewer witnesses than this, those near the root are not blocked, and blocking
/// compares links and parents as well as classes.
const FEW_WITNESSES: usize = 400;

#[derive(Default)]
pub(crate) struct Witnesses {
    by_claim: Map<Literal, Vec<TermId>>,
    /// For each signature, the witness that was expanded in place of all that have it.
    blockers: Map<u64, TermId>,
}

impl Witnesses {
    /// Those that the claim has been given so far.
    pub fn of(&self, claim: Literal) -> &[TermId] {
        self.by_claim.get(&claim).map_or(&[], Vec::as_slice)
    }
}

impl Claim {
    /// The terms that a claim of existence mentions.
    fn terms(&self) -> Vec<TermId> {
        match self {
            Self::Exists(patterns) => {
                let slots = patterns.iter().flat_map(|pattern| pattern.slots);
                slots.filter_map(Slot::term).collect()
            }
            Self::AtLeast(bound) => vec![bound.subject, bound.property, bound.class],
            Self::Fact(_) => Vec::new(),
        }
    }

    /// The term of which its witnesses are values.
    fn owner(&self) -> Option<TermId> {
        match self {
            Self::Exists(patterns) => patterns[0].slots[0].term(),
            Self::AtLeast(bound) => Some(bound.subject),
            Self::Fact(_) => None,
        }
    }
}

impl Search<'_> {
    /// Expands a true claim of existence, unless that has been done, is needless, or must wait.
    pub fn provide_witnesses(&mut self, literal: Literal) -> Result<(), Stop> {
        if !self.is_about_living_terms(literal) {
            return Ok(());
        }
        if let Some(Bound { count, .. }) = self.atoms.bound(literal) {
            if count > MOST_ENUMERATED {
                self.omissions.passed.insert(Passed::Witnesses);
            } else if count > self.round.enumerated {
                self.omissions.is_withheld = true;
            }
        }
        let is_due = match self.witnesses.by_claim.get(&literal) {
            Some(known) => {
                let are_born = !known.is_empty() && known.iter().all(|&it| self.branch.is_born(it));
                // A later round may want more of them.
                !are_born || known.len() != self.witnesses_for(literal).len()
            }
            None => !self.is_satisfied(literal)? && self.may_grow_for(literal),
        };
        if is_due {
            self.expand(literal)?;
        }
        Ok(())
    }

    /// Whether the claim's witnesses have been needed before. They are then made at once, so that
    /// what was learnt about them applies as early as it can.
    pub fn is_familiar(&self, literal: Literal) -> bool {
        self.witnesses.by_claim.contains_key(&literal) && self.is_about_living_terms(literal)
    }

    fn is_about_living_terms(&self, literal: Literal) -> bool {
        let claim = self.atoms.claim(literal);
        claim.owner().is_none_or(|owner| self.is_alive(owner))
            && !claim.terms().into_iter().any(|term| self.is_dormant(term))
    }

    /// The witnesses of a claim, which are made if it has too few.
    pub(super) fn witnesses_for(&mut self, literal: Literal) -> Vec<TermId> {
        let claim = self.atoms.claim(literal);
        let wanted = match claim {
            Claim::Exists(patterns) => variable_count(patterns),
            Claim::AtLeast(bound) if bound.count <= self.round.enumerated => bound.count as usize,
            _ => SAMPLE_WITNESSES,
        };
        let known = self.witnesses.by_claim.entry(literal).or_default();
        if known.len() < wanted {
            let depths = claim.terms().into_iter().map(|term| self.terms.depth(term));
            let place = Place {
                parent: claim.owner(),
                depth: 1 + depths.max().unwrap_or(0),
            };
            known.resize_with(wanted, || self.terms.add(Added::Witness(place)));
        }
        known.clone()
    }

    /// Says of the witnesses what the true literal says of some terms.
    pub fn expand(&mut self, literal: Literal) -> Result<(), Stop> {
        let witnesses = self.witnesses_for(literal);
        for &witness in &witnesses {
            self.branch.mark_born(witness);
        }
        let mut said = Vec::new();
        match self.atoms.claim(literal).clone() {
            Claim::Exists(patterns) => {
                for pattern in patterns.iter() {
                    said.push(self.literal(pattern.under(&witnesses)));
                }
            }
            Claim::AtLeast(bound) => {
                for (position, &value) in witnesses.iter().enumerate() {
                    said.push(self.triple(bound.subject, bound.property, value));
                    said.push(self.triple(value, rdf::TYPE, bound.class));
                    for &earlier in &witnesses[..position] {
                        said.push(!self.equality(earlier, value));
                    }
                }
            }
            Claim::Fact(_) => {}
        }
        for part in said {
            self.derive(part, Origin::Theory(Warrant::Witness(literal)), &[literal])?;
        }
        Ok(())
    }

    /// Whether the branch has terms of which the claim is true.
    fn is_satisfied(&mut self, literal: Literal) -> Result<bool, Limit> {
        match *self.atoms.claim(literal) {
            Claim::Exists(ref patterns) => self.has_match(patterns),
            Claim::AtLeast(bound) => self.has_enough_values(bound),
            Claim::Fact(_) => Ok(false),
        }
    }

    fn has_match(&self, patterns: &[Pattern]) -> Result<bool, Limit> {
        let mut binding = vec![ANY; variable_count(patterns)];
        let ordered = join::order_for_branch(patterns, []);
        let candidates = |fact, found: &mut Vec<Triple>| self.candidates(fact, found);
        let pacer = &self.base.pacer;
        let mut is_found = false;
        join::matches(&ordered, &mut binding, pacer, candidates, |binding| {
            is_found = !binding.iter().any(|&term| self.is_dormant(term));
            if is_found { Break(()) } else { Continue(()) }
        })?;
        Ok(is_found)
    }

    /// Picks values that are known to differ, greedily. To miss some costs only a few witnesses.
    fn has_enough_values(&mut self, bound: Bound) -> Result<bool, Limit> {
        let mut distinct: Vec<TermId> = Vec::new();
        'values: for value in self.values_of(bound) {
            for &other in &distinct {
                self.base.pacer.step()?;
                let same = self.equality(value, other);
                if !self.trail.holds(!same) {
                    continue 'values;
                }
            }
            if self.holds(Fact::graph([value, rdf::TYPE, bound.class])) {
                distinct.push(value);
            }
            if distinct.len() as u64 >= bound.count {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn may_grow_for(&mut self, literal: Literal) -> bool {
        let claim = self.atoms.claim(literal);
        let terms = claim.terms().into_iter();
        let deepest = terms.max_by_key(|&term| self.terms.depth(term));
        let parent = claim.owner().or(deepest);
        parent.is_none_or(|term| self.may_grow_at(term))
    }

    /// Whether the term may be given new witnesses: it is not blocked, and the round allows it. If
    /// so, it blocks those that are like it.
    pub(super) fn may_grow_at(&mut self, term: TermId) -> bool {
        let depth = self.terms.depth(term);
        let born = self.branch.witnesses;
        let is_spared = depth <= self.round.unblocked_depth && born < FEW_WITNESSES;
        let signature = self.signature(term).filter(|_| !is_spared);
        if let Some(signature) = signature
            && let Some(&blocker) = self.witnesses.blockers.get(&signature)
            && blocker != term
            && self.is_alive(blocker)
            && self.signature(blocker) == Some(signature)
        {
            return false;
        }
        if depth >= self.round.witness_depth || born >= self.round.witnesses {
            self.omissions.is_withheld = true;
            return false;
        }
        if let Some(signature) = signature {
            self.witnesses.blockers.insert(signature, term);
        }
        true
    }

    /// A hash of all that decides what a witness needs below it.
    fn signature(&self, term: TermId) -> Option<u64> {
        let parent = self.terms.place(term)?.parent;
        let own = self.branch.node(term)?.fingerprint;
        if !self.outline.looks_back || self.branch.witnesses >= FEW_WITNESSES {
            return Some(own.classes);
        }
        let parent = parent.and_then(|parent| self.branch.node(parent));
        let classes_above = parent.map_or(0, |node| node.fingerprint.classes);
        // The rotations, by thirds of a word, keep equal parts from cancelling.
        Some(own.classes ^ own.links.rotate_left(21) ^ classes_above.rotate_left(42))
    }
}
