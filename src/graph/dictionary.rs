//! Each term once, already in N-Triples form, under a dense 32-bit id.

use oxrdf::{Term, TermRef};

use super::table::{TermHash, TermTable};
use super::term::{self, LiteralParts, TermId, TermKind};
use super::vocab;
use crate::Limit;

/// Ids count up from zero in order of first appearance, after the [`vocab`] terms, which every dictionary holds.
#[derive(Clone)]
pub(crate) struct Dictionary {
    terms: TermTable,
    /// How many terms it may hold. Only a test lowers this.
    pub(crate) room: u32,
}

impl Default for Dictionary {
    fn default() -> Self {
        let mut new = Self { terms: TermTable::default(), room: TermId::COUNT };
        for spelling in vocab::SPELLINGS {
            new.intern_spelling(spelling).expect("the vocabulary is far smaller than the id space");
        }
        new
    }
}

impl Dictionary {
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

    #[inline]
    pub fn kind(&self, id: TermId) -> TermKind {
        self.terms.kind(id.0)
    }

    /// The IRI without its angle brackets, if the term is one.
    pub fn iri(&self, id: TermId) -> Option<&str> {
        self.spelling(id).strip_prefix('<')?.strip_suffix('>')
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
        self.terms.find(TermHash::of(spelling.as_bytes()), spelling.as_bytes()).map(TermId)
    }

    pub fn intern(&mut self, term: TermRef<'_>) -> Result<TermId, Limit> {
        self.intern_spelling(&spell(term))
    }

    /// `spelling` must be in canonical N-Triples form.
    pub fn intern_spelling(&mut self, spelling: &str) -> Result<TermId, Limit> {
        self.intern_hashed(TermHash::of(spelling.as_bytes()), spelling)
    }

    /// As [`intern_spelling`](Self::intern_spelling), with the hash already at hand.
    #[inline]
    pub fn intern_hashed(&mut self, hash: TermHash, spelling: &str) -> Result<TermId, Limit> {
        match self.terms.find(hash, spelling.as_bytes()) {
            Some(number) => Ok(TermId(number)),
            None if self.len() >= self.room as usize => Err(Limit::Terms),
            None => Ok(TermId(self.terms.push(hash, spelling))),
        }
    }

    /// Prepares the cache for interning terms with these hashes.
    pub fn warm(&self, hashes: &[TermHash]) {
        self.terms.warm(hashes);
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
