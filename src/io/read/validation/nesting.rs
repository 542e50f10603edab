//! A bound on how deep triple terms nest, applied before a parser builds one: `oxrdf` copies and
//! frees them recursively.

use super::problems::{Flaw, FlawKind};
use crate::graph::rdf_12::{self, MAX_NESTING};

const CLOSER: &[u8] = b")>>";

/// Counts the `)>>` that follow each other. A triple term nests only as an object, so that is its
/// depth.
#[derive(Default)]
pub(in crate::io::read) struct Closers {
    in_a_row: usize,
    /// How many bytes of the next one have been seen.
    matched: usize,
    in_comment: bool,
}

impl Closers {
    /// Takes the next stretch of text. Returns the position at which the limit is passed, if it is.
    pub fn too_many_at(&mut self, text: &[u8]) -> Option<usize> {
        let mut at = 0;
        loop {
            if self.in_a_row == 0 && self.matched == 0 {
                at += memchr::memchr(CLOSER[0], &text[at..])?;
            }
            self.see(*text.get(at)?);
            if self.in_a_row > MAX_NESTING {
                return Some(at);
            }
            at += 1;
        }
    }

    fn see(&mut self, byte: u8) {
        match byte {
            _ if byte == CLOSER[self.matched] => self.matched += 1,
            b')' => self.matched = 1,
            b'\n' | b'\r' => {
                self.matched = 0;
                self.in_comment = false;
            }
            b'#' => {
                self.matched = 0;
                self.in_comment = self.in_a_row > 0;
            }
            _ if self.in_comment || byte.is_ascii_whitespace() => self.matched = 0,
            _ => *self = Self::default(),
        }
        if self.matched == CLOSER.len() {
            self.matched = 0;
            self.in_a_row += 1;
        }
    }
}

pub(in crate::io::read) fn too_deep() -> Flaw {
    Flaw::new(FlawKind::Size, rdf_12::too_deep())
}
