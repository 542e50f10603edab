//! Each term once, already in N-Triples form, under a dense 32-bit id.
//!
//! A [`Dictionary`] is two `interner`s, one that its clones share and one of its own. An interner
//! keeps the text of its spellings in an `arena`, and finds their numbers in a `hash_table`,
//! which is `sealed` after a large load.
//! `blanks` keeps the blank nodes of each document apart from those of the others, and `bulk`
//! interns on all threads.

mod arena;
mod blanks;
mod bulk;
mod hash_table;
mod interner;
mod sealed;

use std::mem;
use std::sync::Arc;

use oxrdf::{Term, TermRef};

use self::arena::Arena;
pub(crate) use self::arena::Spelled;
pub(crate) use self::blanks::BlankScope;
pub(crate) use self::bulk::{Ids, Spellings};
pub(crate) use self::hash_table::{TermHash, TermTable, Vacancy};
use self::interner::Interner;
use super::term::{self, LiteralParts, TermId, TermKind};
use super::{rdf_12, triple_term, vocab};
use crate::Limit;

/// While a clone holds the shared terms, adding to them means copying them all. That is put off
/// until the dictionary's own terms are one for every this many shared ones.
const SHARED_PER_OWN: usize = 32;
/// With fewer terms than this, sealing would save too little to matter beside the rest of a
/// process.
const FEWEST_TO_SEAL: usize = 1 << 20;

/// Ids count up from zero in order of first appearance, after the [`vocab`] terms, which every
/// dictionary holds.
///
/// A clone copies only the terms that were added since the last call of [`share`](Self::share).
#[derive(Clone)]
pub(crate) struct Dictionary {
    /// The terms with the ids below `first_own`.
    shared: Arc<Interner>,
    first_own: u32,
    /// The rest, numbered from `first_own`.
    own: Interner,
    /// How many terms it may hold. Only a test lowers this.
    pub(crate) room: u32,
}

impl Default for Dictionary {
    fn default() -> Self {
        let mut new = Self {
            shared: Arc::default(),
            first_own: 0,
            own: Interner::default(),
            room: TermId::COUNT,
        };
        for spelling in vocab::SPELLINGS {
            new.intern_spelling(spelling)
                .expect("the vocabulary is far smaller than the id space");
        }
        new
    }
}

impl Dictionary {
    /// How many look-ups [`warm`](Self::warm) can prepare at once.
    pub const WARM: usize = interner::WARM;

    pub fn len(&self) -> usize {
        self.first_own as usize + self.own.len()
    }

    /// Makes cloning cheap. Over many calls it costs in proportion to the terms added.
    pub fn share(&mut self) {
        let is_held_by_clone = Arc::get_mut(&mut self.shared).is_none();
        if self.first_own == 0 {
            self.shared = Arc::new(mem::take(&mut self.own));
        } else if !is_held_by_clone || self.own.len() * SHARED_PER_OWN > self.shared.len() {
            Arc::make_mut(&mut self.shared).append(&mem::take(&mut self.own));
        }
        self.first_own = self.shared.len() as u32;
    }

    /// As [`share`](Self::share), when loading has ended and few terms are still to come.
    pub fn seal(&mut self) {
        if self.first_own == 0 && self.own.len() >= FEWEST_TO_SEAL {
            self.own.seal();
        }
        self.share();
    }

    /// The arena that has a term, and its number there.
    #[inline(always)]
    fn place(&self, id: TermId) -> (&Arena, u32) {
        if id.0 < self.first_own {
            (&self.shared.arena, id.0)
        } else {
            // As a branch, the choice is predicted. As a conditional move, it would come before
            // each load of every term that is written.
            std::hint::cold_path();
            (&self.own.arena, id.0 - self.first_own)
        }
    }

    /// The term in canonical N-Triples form.
    pub fn spelling(&self, id: TermId) -> &str {
        let (arena, number) = self.place(id);
        arena.get(number)
    }

    /// The bytes of [`spelling`](Self::spelling), which are quicker to reach.
    #[inline]
    pub fn bytes(&self, id: TermId) -> &[u8] {
        let (arena, number) = self.place(id);
        arena.bytes(number)
    }

    /// The same, for copying many.
    #[inline(always)]
    pub fn spelled(&self, id: TermId) -> Spelled<'_> {
        let (arena, number) = self.place(id);
        arena.spelled(number)
    }

    #[inline]
    pub fn kind(&self, id: TermId) -> TermKind {
        let (arena, number) = self.place(id);
        arena.kind(number)
    }

    /// The IRI without its angle brackets, if the term is one.
    pub fn iri(&self, id: TermId) -> Option<&str> {
        if self.kind(id) != TermKind::Iri {
            return None;
        }
        self.spelling(id).strip_prefix('<')?.strip_suffix('>')
    }

    /// The ids of three terms, if it has them all.
    pub fn find_triple(&self, terms: &[oxrdf::Term; 3]) -> Option<super::Triple> {
        let [s, p, o] = terms.each_ref().map(|term| self.find(term.as_ref()));
        Some([s?, p?, o?])
    }

    /// The id of an IRI, or else [`TermId::NONE`], which no triple has.
    pub fn iri_or_none(&self, iri: &str) -> TermId {
        let found = self.find_spelling(&format!("<{iri}>"));
        found.unwrap_or(TermId::NONE)
    }

    /// Whether the term is a blank node, or a triple term with one inside.
    #[inline]
    pub fn has_blank(&self, id: TermId) -> bool {
        match self.kind(id) {
            TermKind::TripleTerm => triple_term::has_blank(self.spelling(id)),
            kind => kind == TermKind::Blank,
        }
    }

    pub fn literal(&self, id: TermId) -> Option<LiteralParts<'_>> {
        LiteralParts::of(self.spelling(id))
    }

    pub fn term(&self, id: TermId) -> Term {
        term::decode(self.spelling(id))
    }

    pub fn find(&self, term: TermRef<'_>) -> Option<TermId> {
        rdf_12::admit(term).ok()?;
        self.find_spelling(&spell(term))
    }

    pub fn find_spelling(&self, spelling: &str) -> Option<TermId> {
        self.find_hashed(TermHash::of(spelling.as_bytes()), spelling)
    }

    #[inline]
    fn find_hashed(&self, hash: TermHash, spelling: &str) -> Option<TermId> {
        self.find_shared(hash, spelling).or_else(|| {
            let number = self.own.look_up(hash, spelling).ok()?;
            Some(TermId(self.first_own + number))
        })
    }

    #[inline]
    fn find_shared(&self, hash: TermHash, spelling: &str) -> Option<TermId> {
        if self.first_own == 0 {
            return None;
        }
        self.shared.look_up(hash, spelling).ok().map(TermId)
    }

    /// Fails if there is no id left, or for a term of RDF 1.2 that this build cannot hold.
    pub fn intern(&mut self, term: TermRef<'_>) -> Result<TermId, Limit> {
        rdf_12::admit(term)?;
        let spelling = spell(term);
        if TermKind::of(&spelling) == TermKind::TripleTerm {
            // The labels inside it are taken, so that no fresh blank node gets one of them.
            for leaf in triple_term::leaves(&spelling) {
                if TermKind::of(leaf) == TermKind::Blank {
                    self.intern_spelling(leaf)?;
                }
            }
        }
        self.intern_spelling(&spelling)
    }

    /// `spelling` must be in canonical N-Triples form.
    pub fn intern_spelling(&mut self, spelling: &str) -> Result<TermId, Limit> {
        self.intern_hashed(TermHash::of(spelling.as_bytes()), spelling)
    }

    /// As [`intern_spelling`](Self::intern_spelling), with the hash already at hand.
    #[inline]
    pub fn intern_hashed(&mut self, hash: TermHash, spelling: &str) -> Result<TermId, Limit> {
        if let Some(id) = self.find_shared(hash, spelling) {
            return Ok(id);
        }
        let next = self.len() as u32;
        match self.own.look_up(hash, spelling) {
            Ok(number) => Ok(TermId(self.first_own + number)),
            Err(_) if next >= self.room => Err(Limit::Terms),
            Err(vacancy) => {
                self.own.fill(vacancy, spelling);
                Ok(TermId(next))
            }
        }
    }

    /// Brings into the cache what interning these hashes will read.
    pub fn warm(&self, hashes: &[TermHash]) {
        self.own.warm(hashes);
    }

    /// A blank node that no term so far is equal to.
    pub fn fresh_blank(&mut self) -> Result<TermId, Limit> {
        let mut spelling = format!("_:n{}", self.len());
        while self.find_spelling(&spelling).is_some() {
            spelling.push('x');
        }
        self.intern_spelling(&spelling)
    }
}

/// The spelling of a term. It is what `to_string` gives, which is several times slower for an IRI.
fn spell(term: TermRef<'_>) -> String {
    match term {
        TermRef::NamedNode(iri) => ["<", iri.as_str(), ">"].concat(),
        _ => term.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn terms_keep_their_ids_when_the_table_is_split_and_its_parts_grow() {
        let mut dictionary = Dictionary::default();
        let (first, count) = (dictionary.len() as u32, 20 * interner::SPLIT_AT as u32);
        for n in 0..count {
            assert_eq!(
                dictionary.intern_spelling(&format!("_:b{n}")),
                Ok(TermId(first + n))
            );
        }

        assert!(
            (0..first + count)
                .map(TermId)
                .all(|id| dictionary.find_spelling(dictionary.spelling(id)) == Some(id))
        );
        assert_eq!(dictionary.find_spelling(&format!("_:b{count}")), None);
    }

    #[test]
    fn a_sealed_dictionary_finds_its_terms_and_takes_more() {
        let spelling = |n: usize| format!("_:b{n}");
        for sealed in [0, 100, 3 * interner::SPLIT_AT] {
            let mut dictionary = Dictionary::default();
            let (first, count) = (dictionary.len(), sealed + 2 * interner::SPLIT_AT);
            for n in 0..count {
                if n == sealed {
                    dictionary.own.seal();
                }
                if n >= sealed && (n - sealed) % 1_000 == 0 {
                    dictionary.share();
                }
                for n in [n, n / 2] {
                    let id = dictionary.intern_spelling(&spelling(n)).unwrap();
                    assert_eq!(id.index(), first + n);
                }
            }
            assert!(
                (0..dictionary.len() as u32)
                    .map(TermId)
                    .all(|id| dictionary.find_spelling(dictionary.spelling(id)) == Some(id))
            );
        }
    }

    #[test]
    fn clones_keep_their_own_terms_whenever_they_share() {
        for seed in 0..20 {
            let random = &mut fastrand::Rng::with_seed(seed);
            let mut versions = vec![(Dictionary::default(), Vec::new())];
            let first = vocab::SPELLINGS.len();
            for _ in 0..300 {
                let at = random.usize(..versions.len());
                let (dictionary, expected) = &mut versions[at];
                match random.u8(..10) {
                    0 => versions.push(versions[at].clone()),
                    1 if at > 0 => drop(versions.remove(at)),
                    1 | 2 => dictionary.share(),
                    _ => {
                        let spelling = format!("_:b{}", random.u8(..100));
                        if !expected.contains(&spelling) {
                            expected.push(spelling.clone());
                        }
                        let id = dictionary.intern_spelling(&spelling).unwrap();
                        assert_eq!(expected[id.index() - first], spelling);
                    }
                }
            }
            for (dictionary, expected) in versions {
                assert_eq!(dictionary.len(), first + expected.len());
                for (id, spelling) in (first as u32..).map(TermId).zip(&expected) {
                    assert_eq!(dictionary.spelling(id), spelling);
                    assert_eq!(dictionary.find_spelling(spelling), Some(id));
                }
            }
        }
    }
}
