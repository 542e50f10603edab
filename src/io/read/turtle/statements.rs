//! Where a statement of Turtle or TriG ends, even if it is malformed.
//!
//! In valid text each end that is found is a true one, though some are passed over. In malformed
//! text two things matter. A quote or `<` that is never closed must not swallow what follows. And a
//! fault must not look like an end, or the part before it would be read as a statement that nobody
//! made: in `:a :p :Apple_Inc. , :b .` only the last dot counts.

use memchr::{memchr2, memchr3, memmem};

use super::cuts::string_length;
use crate::io::read::input::format::{significant, starts_with_any};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    Dot,
    Directive,
    /// The `{` after the name of a graph.
    GraphOpens,
    GraphCloses,
    EndOfInput,
}

/// A statement or a directive, or the opening of a graph, with the comments before it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Statement {
    pub length: usize,
    pub ending: Ending,
    /// Where the first quote or `<` stands that is not closed.
    pub stray: Option<usize>,
    /// Whether its last brace opens a graph, if it has any.
    pub leaves_graph_open: Option<bool>,
}

pub(super) struct Scan<'a> {
    text: &'a [u8],
    /// Whether the input ends with the text.
    is_all: bool,
    doubts_long_strings: bool,
    at: usize,
    stray: Option<usize>,
    /// Whether this line has a stray mark, so that what looks like syntax may be the inside of a
    /// string.
    is_suspect: bool,
    /// How many runs of tokens this line has had that could not stand before the name of a graph.
    words: usize,
    /// How many `{` were passed that are still open.
    braces: usize,
    leaves_graph_open: Option<bool>,
}

impl<'a> Scan<'a> {
    /// The text begins between two statements.
    pub fn new(text: &'a [u8], is_all: bool) -> Self {
        Self {
            text,
            is_all,
            doubts_long_strings: false,
            at: text.len() - significant(text).len(),
            stray: None,
            is_suspect: false,
            words: 0,
            braces: 0,
            leaves_graph_open: None,
        }
    }

    /// For a statement that is known to be malformed: a `"""` may have lost its partner, and found
    /// the next string's.
    pub fn doubting_long_strings(self) -> Self {
        Self {
            doubts_long_strings: true,
            ..self
        }
    }

    /// `None` if more text is needed.
    pub fn first_statement(mut self) -> Option<Statement> {
        let rest = &self.text[self.at..];
        let is_directive = is_directive(rest);
        let ending = loop {
            let Some(&byte) = self.text.get(self.at) else {
                break self.is_all.then_some(Ending::EndOfInput)?;
            };
            let start = self.at;
            self.at = self.text.len().min(start + self.token_length()?);
            if is_directive && matches!(byte, b'<' | b'"' | b'\'') && self.stray.is_none() {
                self.take_dot_if(rest.starts_with(b"@"))?;
                break Ending::Directive;
            }
            if let Some(ending) = self.ending_at(start)? {
                break ending;
            }
        };
        Some(Statement {
            length: self.at,
            ending,
            stray: self.stray,
            leaves_graph_open: self.leaves_graph_open,
        })
    }

    /// `None` if more text is needed. A quote or `<` that is not closed is a token of its own.
    fn token_length(&mut self) -> Option<usize> {
        let rest = &self.text[self.at..];
        let closed = match rest {
            [b'#', ..] if !self.is_suspect || self.text[self.at - 1].is_ascii_whitespace() => {
                return Some(memchr2(b'\n', b'\r', rest).unwrap_or(rest.len()));
            }
            [b'\\', ..] | [b'<', b'<', ..] | [b'{', b'|', ..] | [b'|', b'}', ..] => return Some(2),
            [b'<', ..] => match memchr3(b'>', b'\n', b'\r', rest) {
                Some(end) => (rest[end] == b'>').then_some(end + 1),
                None => self.is_all.then_some(None)?,
            },
            [b'"', b'"', b'"', ..] | [b'\'', b'\'', b'\'', ..] => match string_length(rest) {
                Some(length) if self.doubts_long_strings && ends_at_an_opener(rest, length) => None,
                Some(length) => Some(length),
                None => self.is_all.then_some(None)?,
            },
            [b'"' | b'\'', ..] => self.short_string_length(rest)?,
            _ => return Some(1),
        };
        Some(closed.unwrap_or_else(|| {
            self.stray.get_or_insert(self.at);
            self.is_suspect = true;
            1
        }))
    }

    /// `Some(None)` if the line ends first.
    fn short_string_length(&self, rest: &[u8]) -> Option<Option<usize>> {
        let mut is_escaped = false;
        for (at, &byte) in rest.iter().enumerate().skip(1) {
            match byte {
                b'\n' | b'\r' => return Some(None),
                _ if byte == rest[0] && !is_escaped => return Some(Some(at + 1)),
                _ => is_escaped = byte == b'\\' && !is_escaped,
            }
        }
        self.is_all.then_some(None)
    }

    /// Takes the dot that ends an `@` directive, unless it was forgotten.
    fn take_dot_if(&mut self, is_due: bool) -> Option<()> {
        match significant(&self.text[self.at..]) {
            [] if !self.is_all => return None,
            rest @ [b'.', ..] if is_due => self.at = self.text.len() - rest.len() + 1,
            _ => {}
        }
        Some(())
    }

    /// How the token that was just passed ends the statement, if it does. The outer `None` means
    /// that more text is needed.
    fn ending_at(&mut self, start: usize) -> Option<Option<Ending>> {
        let before = self.text[..start].last().copied().unwrap_or(b' ');
        let after = self.text.get(self.at).copied();
        let is_trusted = !self.is_suspect && self.braces == 0;
        let stands_apart = is_trusted && after.is_none_or(|byte| byte.is_ascii_whitespace());
        Some(match self.text[start..self.at] {
            [b'.'] => {
                let cuts_no_name = b" \t\r\n>\"'])".contains(&before)
                    && !after.is_some_and(|c| c.is_ascii_digit());
                (self.is_at_line_end()? || is_trusted && cuts_no_name).then_some(Ending::Dot)
            }
            [b'{'] => {
                self.leaves_graph_open = Some(true);
                self.braces += 1;
                (self.is_at_line_end()? || stands_apart && self.words <= 1)
                    .then_some(Ending::GraphOpens)
            }
            [b'}'] => {
                self.leaves_graph_open = Some(false);
                let closes_own = self.braces > 0;
                self.braces -= usize::from(closes_own);
                (!closes_own && (self.is_at_line_end()? || stands_apart))
                    .then_some(Ending::GraphCloses)
            }
            [b'\n' | b'\r'] => {
                self.is_suspect = false;
                self.words = 0;
                None
            }
            [byte, ..] if before.is_ascii_whitespace() && !byte.is_ascii_whitespace() => {
                self.words += usize::from(!starts_with_any(&self.text[start..], &["graph ", "]"]));
                None
            }
            _ => None,
        })
    }

    fn is_at_line_end(&self) -> Option<bool> {
        match self.text[self.at..]
            .iter()
            .find(|byte| !matches!(byte, b' ' | b'\t'))
        {
            Some(byte) => Some(matches!(byte, b'\n' | b'\r' | b'#')),
            None => self.is_all.then_some(true),
        }
    }
}

fn is_directive(text: &[u8]) -> bool {
    let word = text.strip_prefix(b"@").unwrap_or(text);
    let ends_keyword = |byte: &u8| {
        byte.is_ascii_whitespace() || b"<\"'#".contains(byte) || word.len() < text.len()
    };
    ["prefix", "base", "version"].iter().any(|keyword| {
        starts_with_any(word, &[keyword]) && word.get(keyword.len()).is_some_and(ends_keyword)
    })
}

/// Whether the quotes that seem to close this long string are followed by text, and the next such
/// quotes by syntax.
fn ends_at_an_opener(text: &[u8], length: usize) -> bool {
    let can_follow_object = |rest: &[u8]| {
        rest.trim_ascii_start()
            .first()
            .is_none_or(|c| b",;.)]}@^#{~|>".contains(c))
    };
    let (quotes, after) = (&text[..3], &text[length..]);
    !can_follow_object(after)
        && memmem::find(after, quotes).is_some_and(|next| can_follow_object(&after[next + 3..]))
}
