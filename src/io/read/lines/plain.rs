//! The lines of N-Triples and N-Quads whose terms are already spelled as the dictionary spells
//! them.
//!
//! A term's bytes are looked up as they stand, and checked only if the block has not seen them.
//! Terms are about as long as one vector of 64 bytes, where a call to `memchr` would cost more than
//! its search. So the searches are inline, and everything here is compiled once for each
//! instruction set.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, mask8x64, u8x64};

use crate::graph::{TermHash, TermId};
use crate::io::read::MAX_TERM;
use crate::io::read::blocks::Block;
use crate::io::read::validation::terms;

/// The bytes in a vector.
const LANES: usize = 64;

/// Adds the plain lines that `text` begins with, each of at most `most` terms, and returns their
/// length.
pub(super) fn read(text: &str, most: usize, block: &mut Block) -> usize {
    dispatch!(Level::new(), simd => Scanner { simd, text }.lines(most, block))
}

/// A term where it was read, with its number in the block.
#[derive(Clone, Copy)]
struct Seen<'a> {
    bytes: &'a [u8],
    number: TermId,
}

impl Seen<'_> {
    const NOTHING: Self = Self {
        bytes: &[],
        number: TermId::NONE,
    };
}

/// The positions in a statement.
const SUBJECT: usize = 0;
const PREDICATE: usize = 1;
const OBJECT: usize = 2;
const GRAPH: usize = 3;

#[derive(Clone, Copy)]
struct Scanner<'a, S> {
    simd: S,
    text: &'a str,
}

impl<'a, S: Simd> Scanner<'a, S> {
    #[inline(always)]
    fn lines(self, most: usize, block: &mut Block) -> usize {
        let mut at = 0;
        let mut previous = [Seen::NOTHING; 4];
        loop {
            let known = block.terms.len();
            let Some(next) = self.line(at, most, &mut previous, block) else {
                block.terms.truncate(known);
                return at;
            };
            at = next;
        }
    }

    /// Adds the line that begins `at` if it is plain, and returns where the next begins. `seen` has
    /// the terms of the line before, as dumps repeat the subject, the predicate or the graph from
    /// line to line.
    #[inline(always)]
    fn line(
        self,
        mut at: usize,
        most: usize,
        seen: &mut [Seen<'a>; 4],
        block: &mut Block,
    ) -> Option<usize> {
        at = self.repeated_term::<SUBJECT>(at, &mut seen[SUBJECT], block)?;
        at = self.repeated_term::<PREDICATE>(at, &mut seen[PREDICATE], block)?;
        at = self.term::<OBJECT>(at, &mut seen[OBJECT], block)?;
        let mut graph = TermId::NONE;
        if most == 4 && self.byte(at) != b'.' {
            at = self.repeated_term::<GRAPH>(at, &mut seen[GRAPH], block)?;
            graph = seen[GRAPH].number;
        }
        let next = match self.text.as_bytes().get(at..)? {
            [b'.', b'\n', ..] => at + 2,
            [b'.', b'\r', b'\n', ..] => at + 3,
            _ => return None,
        };
        block.lines += 1;
        let [s, p, o, _] = seen;
        block.statements.push([s.number, p.number, o.number], graph);
        Some(next)
    }

    /// As [`term`](Self::term), but quicker if it is the one that was `seen`.
    #[inline(always)]
    fn repeated_term<const POSITION: usize>(
        self,
        at: usize,
        seen: &mut Seen<'a>,
        block: &mut Block,
    ) -> Option<usize> {
        let end = at + seen.bytes.len();
        if self.byte(end) == b' ' && end > at && self.text.as_bytes()[at..end] == *seen.bytes {
            return Some(end + 1);
        }
        self.term::<POSITION>(at, seen, block)
    }

    /// Reads the term that begins `at` into `seen`, and returns where the next begins.
    #[inline(always)]
    fn term<const POSITION: usize>(
        self,
        at: usize,
        seen: &mut Seen<'a>,
        block: &mut Block,
    ) -> Option<usize> {
        let mut suffix = None;
        let end = match self.byte(at) {
            b'<' => self.first::<EndOfIri>(at + 1) + 1,
            b'_' if POSITION != PREDICATE => self.first::<Space>(at + 1),
            b'"' if POSITION == OBJECT => {
                let after_quote = self.end_of_text(at + 1)?;
                suffix = Some(after_quote);
                self.end_of_suffix(after_quote)
            }
            _ => return None,
        };
        let bytes = self.text.as_bytes().get(at..end)?;
        let hash = TermHash::of(bytes);
        let number = match block.terms.find(hash, bytes) {
            Ok(number) => number,
            Err(vacancy) => {
                let spelling = self.text.get(at..end).filter(|_| bytes.len() <= MAX_TERM)?;
                let is_canonical = match suffix {
                    Some(suffix) => {
                        suffix == end || terms::is_canonical_suffix(&spelling[suffix - at..])
                    }
                    None => self.is_common_url(at, spelling) || terms::is_canonical_node(spelling),
                };
                is_canonical.then(|| block.terms.push(vacancy, spelling))?
            }
        };
        *seen = Seen { bytes, number };
        Some(end + usize::from(matches!(self.byte(end), b' ' | b'\t')))
    }

    /// Where a literal's closing quote ends, if its text is spelled canonically.
    #[inline(always)]
    fn end_of_text(self, mut at: usize) -> Option<usize> {
        loop {
            at = self.first::<Notable>(at);
            at += match self.text.as_bytes().get(at..)? {
                [b'"', ..] => return Some(at + 1),
                [b'\\', b'b' | b't' | b'n' | b'f' | b'r' | b'"' | b'\\', ..] => 2,
                // U+FFFE and U+FFFF are escaped.
                [0xEF, 0xBF, 0xBE | 0xBF, ..] => return None,
                [0xEF, ..] => 3,
                _ => return None,
            };
        }
    }

    /// Where the language tag or the datatype ends, if one begins `at`.
    #[inline(always)]
    fn end_of_suffix(self, at: usize) -> usize {
        let is_in_tag = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'-';
        match self.byte(at) {
            b'^' => self.first::<EndOfIri>(at + 1) + 1,
            b'@' => {
                let rest = &self.text.as_bytes()[at + 1..];
                at + 1 + rest.iter().take_while(is_in_tag).count()
            }
            _ => at,
        }
    }

    /// Whether the term that begins `at` is of a form that most IRIs have, and only valid ones.
    #[inline(always)]
    fn is_common_url(self, at: usize, spelling: &str) -> bool {
        #[rustfmt::skip]
        let host = match spelling.as_bytes() {
            [b'<', b'h', b't', b't', b'p', b':', b'/', b'/', .., b'>'] => at + 8,
            [b'<', b'h', b't', b't', b'p', b's', b':', b'/', b'/', .., b'>'] => at + 9,
            _ => return false,
        };
        let mut odd = self.first::<OddInUrl>(host);
        if self.byte(odd) == b'#' {
            odd = self.first::<OddInUrl>(odd + 1);
        }
        odd + 1 == at + spelling.len()
    }

    /// The text is read as if line ends followed it.
    #[inline(always)]
    fn byte(self, at: usize) -> u8 {
        self.text.as_bytes().get(at).copied().unwrap_or(b'\n')
    }

    /// The place of the first byte of a class from `at` on.
    #[inline(always)]
    fn first<C: Class>(self, mut at: usize) -> usize {
        loop {
            let rest = self.text.as_bytes().get(at..).unwrap_or_default();
            let bytes = match rest.first_chunk() {
                Some(bytes) => u8x64::load_array_ref(self.simd, bytes),
                None => u8x64::load_array(self.simd, padded(rest)),
            };
            let found = C::has(bytes).to_bitmask();
            if found != 0 {
                return at + found.trailing_zeros() as usize;
            }
            at += LANES;
        }
    }
}

#[cold]
fn padded(rest: &[u8]) -> [u8; LANES] {
    let mut bytes = [b'\n'; LANES];
    bytes[..rest.len()].copy_from_slice(rest);
    bytes
}

/// Bytes to search for. Each class has the line feed, so that no search leaves its line or the
/// text.
trait Class {
    fn has<S: Simd>(bytes: u8x64<S>) -> mask8x64<S>;
}

struct EndOfIri;

impl Class for EndOfIri {
    #[inline(always)]
    fn has<S: Simd>(bytes: u8x64<S>) -> mask8x64<S> {
        bytes.simd_eq(b'>') | bytes.simd_eq(b'\n')
    }
}

struct Space;

impl Class for Space {
    #[inline(always)]
    fn has<S: Simd>(bytes: u8x64<S>) -> mask8x64<S> {
        bytes.simd_le(b' ')
    }
}

/// What may end or spoil the text of a literal.
struct Notable;

impl Class for Notable {
    #[inline(always)]
    fn has<S: Simd>(bytes: u8x64<S>) -> mask8x64<S> {
        bytes.simd_le(0x1F)
            | bytes.simd_eq(b'"')
            | bytes.simd_eq(b'\\')
            | bytes.simd_eq(0x7F)
            | bytes.simd_eq(0xEF)
    }
}

/// All but the commonest of the bytes that may stand anywhere in a host, a path or a fragment.
struct OddInUrl;

impl Class for OddInUrl {
    #[inline(always)]
    fn has<S: Simd>(bytes: u8x64<S>) -> mask8x64<S> {
        let is_letter = ((bytes | 0x20) - b'a').simd_le(b'z' - b'a');
        !(is_letter | (bytes - b'&').simd_le(b'9' - b'&') | bytes.simd_eq(b'_'))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Syntax;
    use crate::io::read::lines::judge;

    /// The odd character moves through every place in a vector and into the next, with the line at
    /// the end of the text and well before it.
    #[test]
    fn a_line_is_taken_exactly_if_its_terms_are_canonical() {
        let forms = [
            ("<http://", ">"),
            ("<https://h/a#", ">"),
            ("\"", "\""),
            ("\"\\", "\"@en"),
            ("_:b", "b"),
        ];
        let (mut block, mut taken, mut left) = (Block::default(), 0, 0);
        for ((start, end), before) in forms
            .into_iter()
            .flat_map(|form| (0..70).map(move |before| (form, before)))
        {
            for odd in ('\0'..='\u{80}').chain(['é', '\u{FEFF}', '\u{FFFE}', '\u{FFFF}']) {
                let object = format!("{start}{}{odd}{end}", "t".repeat(before));
                let line = format!("<urn:s> <urn:p> {object} .\n");
                let text = format!("{line}{}", "#".repeat(before % 2 * 99));
                let judged = judge(line.as_bytes(), Syntax::NTriples, false)
                    .ok()
                    .flatten();
                let is_canonical = judged.is_some_and(|quad| quad.object.to_string() == object);
                let length = if is_canonical { line.len() } else { 0 };
                for level in [Level::new(), Level::baseline()] {
                    block.terms.truncate(0);
                    let (text, block) = (text.as_str(), &mut block);
                    let read = dispatch!(level, simd => Scanner { simd, text }.lines(3, block));
                    assert_eq!(
                        (read, block.terms.len()),
                        (length, 3 * usize::from(is_canonical)),
                        "{object}"
                    );
                }
                *(if is_canonical { &mut taken } else { &mut left }) += 1;
            }
        }
        assert!(
            taken > 20_000 && left > 10_000,
            "{taken} taken, {left} left"
        );
    }
}
