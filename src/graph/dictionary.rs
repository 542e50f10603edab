//! Each term once, already in N-Triples form, under a dense 32-bit id.

use std::hint::black_box;

use oxrdf::{Term, TermRef};

use super::arena::{Arena, End, Spelled};
use super::table::{TermHash, TermTable, Vacancy};
use super::term::{self, LiteralParts, TermId, TermKind};
use super::{triple_term, vocab};
use crate::Limit;

/// At this many terms the table is split into [`PARTS`]. All readers wait while a table grows, so none may be large.
const SPLIT_AT: usize = 1 << 15;
const PARTS: usize = 64;

/// Ids count up from zero in order of first appearance, after the [`vocab`] terms, which every dictionary holds.
#[derive(Clone)]
pub(crate) struct Dictionary {
    terms: Arena,
    /// One, or [`PARTS`].
    tables: Vec<TermTable>,
    /// How many terms it may hold. Only a test lowers this.
    pub(crate) room: u32,
}

impl Default for Dictionary {
    fn default() -> Self {
        let mut new = Self {
            terms: Arena::default(),
            tables: vec![TermTable::default()],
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
    pub const WARM: usize = 64;

    pub fn len(&self) -> usize {
        self.terms.len()
    }

    /// The term in canonical N-Triples form.
    pub fn spelling(&self, id: TermId) -> &str {
        self.terms.get(id.0)
    }

    /// The bytes of [`spelling`](Self::spelling), which are quicker to reach.
    #[inline]
    pub fn bytes(&self, id: TermId) -> &[u8] {
        self.terms.bytes(id.0)
    }

    /// The same, for copying many.
    #[inline(always)]
    pub fn spelled(&self, id: TermId) -> Spelled<'_> {
        self.terms.spelled(id.0)
    }

    #[inline]
    pub fn kind(&self, id: TermId) -> TermKind {
        self.terms.kind(id.0)
    }

    /// The IRI without its angle brackets, if the term is one.
    pub fn iri(&self, id: TermId) -> Option<&str> {
        (self.kind(id) == TermKind::Iri)
            .then(|| self.spelling(id))?
            .strip_prefix('<')?
            .strip_suffix('>')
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
        self.find_spelling(&spell(term))
    }

    pub fn find_spelling(&self, spelling: &str) -> Option<TermId> {
        let hash = TermHash::of(spelling.as_bytes());
        self.look_up(hash, spelling).ok()
    }

    #[inline]
    fn look_up(&self, hash: TermHash, spelling: &str) -> Result<TermId, Vacancy> {
        self.table(hash)
            .find(hash, |number| {
                self.terms.bytes(number) == spelling.as_bytes()
            })
            .map(TermId)
    }

    #[inline]
    fn table(&self, hash: TermHash) -> &TermTable {
        &self.tables[hash.part(self.tables.len())]
    }

    /// Where the text of the next terms will go.
    pub fn last_page(&self) -> &String {
        self.terms.last_page()
    }

    pub fn intern(&mut self, term: TermRef<'_>) -> Result<TermId, Limit> {
        let spelling = spell(term);
        if TermKind::of(&spelling) == TermKind::TripleTerm {
            for blank in triple_term::leaves(&spelling)
                .into_iter()
                .filter(|leaf| TermKind::of(leaf) == TermKind::Blank)
            {
                self.intern_spelling(blank)?;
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
        let vacancy = match self.look_up(hash, spelling) {
            Ok(id) => return Ok(id),
            Err(_) if self.len() >= self.room as usize => return Err(Limit::Terms),
            Err(vacancy) => vacancy,
        };
        let (number, part) = (self.len(), hash.part(self.tables.len()));
        self.terms.push(spelling);
        self.tables[part].fill(vacancy, number as u32);
        if number == SPLIT_AT {
            self.tables = self.tables[0].split(PARTS);
        }
        Ok(TermId(number as u32))
    }

    /// Brings into the cache what the look-ups of up to [`WARM`](Self::WARM) hashes will read. A look-up waits for a slot,
    /// then for its bounds, then for the spelling; taken a step at a time for all of them, those waits overlap. A small
    /// dictionary is in the cache already.
    pub fn warm(&self, hashes: &[TermHash]) {
        if self.len() <= SPLIT_AT {
            return;
        }
        black_box(
            hashes
                .iter()
                .fold(0, |sum, &hash| sum ^ self.table(hash).first_probe(hash)),
        );
        let mut found = [0; Self::WARM];
        let mut count = 0;
        for &hash in hashes.iter().take(Self::WARM) {
            let (number, is_likely) = self.table(hash).guess(hash);
            found[count] = number;
            count += usize::from(is_likely);
        }
        let mut ends = [End::default(); Self::WARM];
        ends.iter_mut()
            .zip(&found[..count])
            .for_each(|(end, &number)| *end = self.terms.end(number));
        black_box(
            ends.iter()
                .take(count)
                .fold(0, |sum, &end| sum ^ self.terms.touch(end)),
        );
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

/// As `to_string`, which is several times slower for an IRI.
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
        let (first, count) = (dictionary.len() as u32, 20 * SPLIT_AT as u32);
        for n in 0..count {
            assert_eq!(
                dictionary.intern_spelling(&format!("_:b{n}")),
                Ok(TermId(first + n))
            );
        }
        assert_eq!(dictionary.tables.len(), PARTS);
        assert!(
            (0..first + count)
                .map(TermId)
                .all(|id| dictionary.find_spelling(dictionary.spelling(id)) == Some(id))
        );
        assert_eq!(dictionary.find_spelling(&format!("_:b{count}")), None);
    }
}
