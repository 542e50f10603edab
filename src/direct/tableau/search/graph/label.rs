//! The set of concepts on one node, each with the fact that put it there.

use hashbrown::HashMap;

use super::FactId;
use crate::direct::tableau::compile::concepts::Concept;

/// A sketch has 2⁹ bits.
const SKETCH_LOG: u32 = 9;
/// A prime near 2³² over the golden ratio, which spreads consecutive concepts over the sketch.
const HASH_FACTOR: u32 = 0x9E37_79B1;

/// One bit for each concept of a set, so that most tests for a member or a subset fail at once.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sketch([u64; (1 << SKETCH_LOG) / 64]);

impl Sketch {
    /// The word and the bit of a concept.
    fn place(concept: Concept) -> (usize, u64) {
        let hash = (concept.index() as u32).wrapping_mul(HASH_FACTOR) >> (u32::BITS - SKETCH_LOG);
        (hash as usize / 64, 1 << (hash % 64))
    }

    fn may_hold(&self, concept: Concept) -> bool {
        let (word, bit) = Self::place(concept);
        self.0[word] & bit != 0
    }

    fn flip(&mut self, concept: Concept) {
        let (word, bit) = Self::place(concept);
        self.0[word] ^= bit;
    }

    pub fn may_include(&self, other: &Self) -> bool {
        self.0
            .iter()
            .zip(&other.0)
            .all(|(mine, theirs)| theirs & !mine == 0)
    }
}

/// Concepts leave in the reverse of the order in which they came.
#[derive(Clone, Default)]
pub(crate) struct Label {
    /// With each entry, whether it was the first to set its bit in the sketch.
    entries: Vec<(Concept, FactId, bool)>,
    facts: HashMap<Concept, FactId>,
    sketch: Sketch,
}

impl Label {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn get(&self, position: usize) -> (Concept, FactId) {
        let (concept, fact, _) = self.entries[position];
        (concept, fact)
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (Concept, FactId)> + ExactSizeIterator {
        self.entries
            .iter()
            .map(|&(concept, fact, _)| (concept, fact))
    }

    pub fn sketch(&self) -> &Sketch {
        &self.sketch
    }

    /// `TOP` has no fact.
    #[inline]
    pub fn fact(&self, concept: Concept) -> Option<FactId> {
        if self.sketch.may_hold(concept) {
            self.facts.get(&concept).copied()
        } else {
            None
        }
    }

    #[inline]
    pub fn has(&self, concept: Concept) -> bool {
        concept == Concept::TOP || self.fact(concept).is_some()
    }

    /// Whether it has one of the concepts, which must be sorted if they are more than two.
    pub fn has_any(&self, concepts: &[Concept]) -> bool {
        if concepts.len() > 2 * self.len().max(1) {
            let mut members = self.iter().map(|(member, _)| member);
            members.any(|member| concepts.binary_search(&member).is_ok())
        } else {
            concepts.iter().any(|&concept| self.has(concept))
        }
    }

    pub fn push(&mut self, concept: Concept, fact: FactId) {
        let is_first = !self.sketch.may_hold(concept);
        if is_first {
            self.sketch.flip(concept);
        }
        self.entries.push((concept, fact, is_first));
        self.facts.insert(concept, fact);
    }

    pub fn pop(&mut self) {
        if let Some((concept, _, was_first)) = self.entries.pop() {
            self.facts.remove(&concept);
            if was_first {
                self.sketch.flip(concept);
            }
        }
    }
}
