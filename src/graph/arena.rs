//! The text of terms, one after another, found by number.

use super::TermKind;

/// Each page has twice the size of the last, within these bounds, and is made whole so that text is never moved.
const SMALLEST: usize = 1 << 14;
const LARGEST: usize = 32 << 20;
/// Few spellings have more bytes than this.
const USUAL: usize = 80;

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
pub(super) struct Arena {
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

    /// Copies a fixed number of bytes if it can, and drops those too many: that needs no call, and no branch that the
    /// length of a usual spelling could mislead.
    #[inline(always)]
    pub fn append_to(&self, number: u32, out: &mut Vec<u8>) {
        let (page, range) = self.place(number);
        let rest = &page.as_bytes()[range.start..];
        match rest.first_chunk::<USUAL>() {
            Some(more) if range.len() <= USUAL => {
                let end = out.len() + range.len();
                out.extend_from_slice(more);
                out.truncate(end);
            }
            _ => out.extend_from_slice(&rest[..range.len()]),
        }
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
        if last.len() + spelling.len() > last.capacity() || self.ends.len() == self.ends.capacity() {
            self.make_room(spelling.len());
        }
        let page = self.pages.len() - 1;
        self.pages[page].push_str(spelling);
        let kind = TermKind::of(spelling) as u64;
        self.ends.push(End(kind << 62 | (page as u64) << 40 | self.pages[page].len() as u64));
    }

    #[cold]
    fn make_room(&mut self, bytes: usize) {
        let last = &self.pages[self.pages.len() - 1];
        if last.len() + bytes > last.capacity() {
            self.pages.push(String::with_capacity((2 * last.capacity()).clamp(SMALLEST, LARGEST).max(bytes)));
        }
        if self.ends.len() == self.ends.capacity() {
            // Capacity costs nothing until it is written to, and moving the ends does.
            self.ends.reserve_exact(7 * self.ends.len());
        }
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
    }

    #[test]
    fn a_spelling_of_any_length_is_appended_without_its_neighbours() {
        let spellings: Vec<String> = (0..600).rev().map(|n| format!("<{n:x>width$}>", width = n % 150)).collect();
        let (mut arena, mut out) = (Arena::default(), Vec::new());
        spellings.iter().for_each(|spelling| arena.push(spelling));
        (0..600).for_each(|n| arena.append_to(n, &mut out));
        assert!(out == spellings.concat().as_bytes());
    }
}
