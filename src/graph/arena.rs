//! The text of terms, one after another, found by number.

use super::TermKind;

/// A page grows as a string does until it has this size. Later ones are made whole, so that text is never moved.
const SETTLED: usize = 1 << 16;
const LARGEST: usize = 32 << 20;

/// Where a spelling ends. From the top: two bits for its kind, 22 for its page and 40 for the offset.
#[derive(Clone, Copy, Default)]
pub(super) struct End(u64);

impl End {
    #[inline]
    fn page(self) -> usize {
        (self.0 << 2 >> 42) as usize
    }

    #[inline]
    fn offset(self) -> usize {
        (self.0 << 24 >> 24) as usize
    }
}

#[derive(Clone)]
pub(crate) struct Arena {
    pages: Vec<String>,
    /// Spelling `i` stops at `ends[i + 1]`. It starts at `ends[i]`, or with its page.
    ends: Vec<End>,
}

impl Default for Arena {
    fn default() -> Self {
        Self { pages: vec![String::new()], ends: vec![End(0)] }
    }
}

impl Arena {
    pub fn len(&self) -> usize {
        self.ends.len() - 1
    }

    #[inline]
    fn place(&self, number: u32) -> (&str, std::ops::Range<usize>) {
        let (end, before) = (self.end(number), self.ends[number as usize]);
        (&self.pages[end.page()], if before.page() == end.page() { before.offset() } else { 0 }..end.offset())
    }

    #[inline]
    pub fn get(&self, number: u32) -> &str {
        let (page, range) = self.place(number);
        &page[range]
    }

    /// As [`get`](Self::get), without reading the text to check for character boundaries.
    #[inline]
    pub fn bytes(&self, number: u32) -> &[u8] {
        let (page, range) = self.place(number);
        &page.as_bytes()[range]
    }

    #[inline]
    pub fn kind(&self, number: u32) -> TermKind {
        match self.end(number).0 >> 62 {
            0 => TermKind::Iri,
            1 => TermKind::Blank,
            _ => TermKind::Literal,
        }
    }

    #[inline]
    pub(super) fn end(&self, number: u32) -> End {
        self.ends[number as usize + 1]
    }

    /// Reads two bytes near an end, which brings a spelling of the usual length into the cache.
    #[inline]
    pub(super) fn touch(&self, end: End) -> u8 {
        let byte = |back| self.pages[end.page()].as_bytes().get(end.offset().wrapping_sub(back)).copied();
        byte(1).unwrap_or(0) ^ byte(56).unwrap_or(0)
    }

    #[inline]
    pub fn push(&mut self, spelling: &str) {
        let last = &self.pages[self.pages.len() - 1];
        if last.len() + spelling.len() > last.capacity() && last.capacity() >= SETTLED {
            self.pages.push(String::with_capacity((2 * last.capacity()).min(LARGEST).max(spelling.len())));
        }
        if self.ends.len() == self.ends.capacity() {
            // Capacity costs nothing until it is written to, and moving the ends does.
            self.ends.reserve_exact(3 * self.ends.len());
        }
        let page = self.pages.len() - 1;
        self.pages[page].push_str(spelling);
        let kind = TermKind::of(spelling) as u64;
        self.ends.push(End(kind << 62 | (page as u64) << 40 | self.pages[page].len() as u64));
    }

    /// Makes room for this many more spellings, and bytes of them.
    pub fn reserve(&mut self, spellings: usize, bytes: usize) {
        self.ends.reserve(spellings);
        self.pages.last_mut().into_iter().for_each(|page| page.reserve(bytes));
    }

    /// Empties the arena and keeps its last page.
    pub fn clear(&mut self) {
        self.pages.drain(..self.pages.len() - 1);
        self.pages[0].clear();
        self.ends.truncate(1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_survive_new_pages_and_cloning() {
        let spelling = |n: u32| format!("{}{}", ["<", "_", "\""][n as usize % 3], "é".repeat(n as usize * 37 % 9_000));
        let mut arena = Arena::default();
        (0..500).for_each(|n| arena.push(&spelling(n)));
        let mut arena = arena.clone();
        (500..1_000).for_each(|n| arena.push(&spelling(n)));
        assert!(arena.pages.len() > 2);
        assert!((0..1_000).all(|n| arena.get(n) == spelling(n) && arena.kind(n) == TermKind::of(&spelling(n))));
        arena.clear();
        arena.push("<a>");
        assert_eq!((arena.len(), arena.bytes(0)), (1, &b"<a>"[..]));
    }
}
