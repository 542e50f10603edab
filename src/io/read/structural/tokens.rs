//! The tokens and the literals that the functional-style and Manchester syntaxes share.

use oxrdf::{Literal, NamedNode};

use super::form::{Item, Names};
use super::{MAX_DEPTH, too_deep};
use crate::io::InputError;
use crate::io::error::Place;
use crate::limits::Deadline;

/// The deadline is checked once for this many bytes of text.
const BETWEEN_CHECKS: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    /// A keyword, a name or a number.
    Word(&'a str),
    /// What stands between angle brackets.
    Iri(&'a str),
    /// What stands between quotes, with its escapes.
    Quoted(&'a str),
    /// What stands between single quotes, with its escapes.
    Label(&'a str),
    Mark(&'static str),
    /// A string or an IRI that is never closed.
    Unclosed(char),
    End,
}

/// What differs between the two syntaxes.
pub(super) struct Dialect {
    /// The punctuation, each before any that begins it.
    pub marks: &'static [&'static str],
    /// Whether this word, which ends in a colon, is a keyword. A name may follow one with no space
    /// between.
    pub is_keyword: fn(&str) -> bool,
    /// Whether a single quote opens a label.
    pub has_labels: bool,
}

/// A place in the text, with the token that stands there.
///
/// Past the deadline the text ends early, which stops any loop over its tokens. Whoever reads them
/// must check the deadline before trusting the outcome.
#[derive(Clone)]
pub(super) struct Tokens<'a> {
    dialect: &'static Dialect,
    pub next: Token<'a>,
    /// The line of that token.
    pub line: u64,
    /// The text from that token on, and the token's length.
    rest: &'a str,
    length: usize,
    depth: usize,
    deadline: Deadline<'a>,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str, dialect: &'static Dialect, deadline: Deadline<'a>) -> Self {
        let mut tokens = Self {
            dialect,
            next: Token::End,
            line: 1,
            rest: text,
            length: 0,
            depth: 0,
            deadline,
        };
        tokens.take();
        tokens
    }

    pub fn take(&mut self) -> Token<'a> {
        let mut rest = self.rest[self.length..].trim_start();
        while rest.starts_with('#') {
            rest = rest
                .trim_start_matches(|c| !matches!(c, '\n' | '\r'))
                .trim_start();
        }
        let passed = &self.rest.as_bytes()[..self.rest.len() - rest.len()];
        let line_ends = memchr::memchr2_iter(b'\n', b'\r', passed)
            .filter(|&at| !passed[at..].starts_with(b"\r\n"));
        self.line += line_ends.count() as u64;
        let is_check_due = self.rest.len() / BETWEEN_CHECKS != rest.len() / BETWEEN_CHECKS;
        if is_check_due && self.deadline.check().is_err() {
            rest = "";
        }
        let (token, length) = self.first_of(rest);
        self.length = length;
        self.rest = rest;
        std::mem::replace(&mut self.next, token)
    }

    /// The token that a text begins with, and its length.
    fn first_of(&self, text: &'a str) -> (Token<'a>, usize) {
        // A `<` before a number or a string is a facet.
        let opens_iri = |rest: &str| {
            !rest.starts_with(|c: char| {
                c.is_whitespace() || c.is_ascii_digit() || "=+-\"".contains(c)
            })
        };
        if text.is_empty() {
            (Token::End, 0)
        } else if let Some(rest) = text.strip_prefix('<').filter(|rest| opens_iri(rest)) {
            match rest
                .find(['>', '\n', '\r'])
                .filter(|&end| rest[end..].starts_with('>'))
            {
                Some(end) => (Token::Iri(&rest[..end]), end + 2),
                None => (Token::Unclosed('<'), text.len()),
            }
        } else if let Some(rest) = text.strip_prefix('"') {
            match unescaped_position(rest, |rest| rest.starts_with('"')) {
                Some(end) => (Token::Quoted(&rest[..end]), end + 2),
                None => (Token::Unclosed('"'), text.len()),
            }
        } else if let Some(rest) = text.strip_prefix('\'').filter(|_| self.dialect.has_labels) {
            match unescaped_position(rest, |rest| rest.starts_with('\'')) {
                Some(end) => (Token::Label(&rest[..end]), end + 2),
                None => (Token::Unclosed('\''), text.len()),
            }
        } else if let Some(mark) = self.mark_at(text) {
            (Token::Mark(mark), mark.len())
        } else {
            let ends_word = |rest: &str| {
                rest.starts_with(|c: char| {
                    !c.is_alphanumeric()
                        && (c.is_whitespace() || c == '"' || self.mark_at(rest).is_some())
                })
            };
            let word = &text[..unescaped_position(text, ends_word).unwrap_or(text.len())];
            let keyword = word
                .find(':')
                .map(|colon| &word[..=colon])
                .filter(|start| (self.dialect.is_keyword)(start));
            let word = keyword.unwrap_or(word);
            (Token::Word(word), word.len())
        }
    }

    fn mark_at(&self, text: &str) -> Option<&'static str> {
        self.dialect
            .marks
            .iter()
            .copied()
            .find(|mark| text.starts_with(mark))
    }

    /// The text from the next token on.
    pub fn rest(&self) -> &'a str {
        self.rest
    }

    /// The token after the next.
    pub fn second(&self) -> Token<'a> {
        let mut ahead = self.clone();
        ahead.take();
        ahead.next
    }

    /// Takes the next token if it is this one.
    pub fn accept(&mut self, token: Token<'_>) -> bool {
        let is_next = self.next == token;
        if is_next {
            self.take();
        }
        is_next
    }

    pub fn expect(&mut self, mark: &'static str) -> Result<(), InputError> {
        if self.accept(Token::Mark(mark)) {
            Ok(())
        } else {
            Err(self.unexpected(&format!("`{mark}`")))
        }
    }

    pub fn unexpected(&self, expected: &str) -> InputError {
        self.locate(InputError::new(match self.next {
            Token::Unclosed(mark) => format!("this {mark} is not closed"),
            Token::End => format!("expected {expected}, but the text ends"),
            _ => format!(
                "expected {expected}, but found `{}`",
                &self.rest[..self.length]
            ),
        }))
    }

    fn locate(&self, error: InputError) -> InputError {
        error.at(Place::line(self.line))
    }

    /// Goes one level into an expression. [`leave`](Self::leave) comes back.
    pub fn enter(&mut self) -> Result<(), InputError> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            Err(self.locate(too_deep()))
        } else {
            Ok(())
        }
    }

    pub fn leave(&mut self) {
        self.depth -= 1;
    }

    /// Takes an IRI or a prefixed name.
    pub fn iri(&mut self, names: &Names) -> Result<NamedNode, InputError> {
        let iri = match self.next {
            Token::Iri(iri) => names.resolve(iri),
            Token::Word(name) if !(self.dialect.is_keyword)(name) => {
                names.expand(name).map_err(|error| self.locate(error))?
            }
            _ => return Err(self.unexpected("a name")),
        };
        self.take();
        Ok(iri)
    }

    /// Takes a literal in quotes, an anonymous individual or a name.
    pub fn term(&mut self, names: &Names) -> Result<Item, InputError> {
        match self.next {
            Token::Quoted(escaped) => {
                self.take();
                self.literal(unquoted(escaped, '"'), names)
            }
            Token::Word(word) if let Some(label) = word.strip_prefix("_:") => {
                self.take();
                Ok(Item::Anonymous(label.into()))
            }
            _ => self.iri(names).map(Item::Iri),
        }
    }

    fn literal(&mut self, text: String, names: &Names) -> Result<Item, InputError> {
        Ok(match self.next {
            Token::Mark("^^") => {
                self.take();
                Item::typed(text, self.iri(names)?)
            }
            Token::Word(word) if let Some(tag) = word.strip_prefix('@') => {
                self.take();
                Item::Literal(Literal::new_language_tagged_literal_unchecked(text, tag))
            }
            _ => Item::Literal(Literal::new_simple_literal(text)),
        })
    }

    /// Takes the name and the IRI of a prefix. `between` stands between them.
    pub fn prefix(
        &mut self,
        between: Option<&'static str>,
        names: &mut Names,
    ) -> Result<(), InputError> {
        let Token::Word(name) = self.next else {
            return Err(self.unexpected("the name of a prefix"));
        };
        self.take();
        if let Some(mark) = between {
            self.expect(mark)?;
        }
        let Token::Iri(iri) = self.next else {
            return Err(self.unexpected("an IRI in angle brackets"));
        };
        self.take();
        names.declare(name, iri);
        Ok(())
    }
}

/// The first position, not after a backslash, from which the text passes a test.
pub(super) fn unescaped_position(text: &str, test: impl Fn(&str) -> bool) -> Option<usize> {
    let mut is_escaped = false;
    for (at, c) in text.char_indices() {
        if !is_escaped && test(&text[at..]) {
            return Some(at);
        }
        is_escaped = c == '\\' && !is_escaped;
    }
    None
}

/// Only the quote and a backslash have escapes.
pub(super) fn unquoted(escaped: &str, quote: char) -> String {
    escaped
        .split(r"\\")
        .map(|part| part.replace(&format!("\\{quote}"), &quote.to_string()))
        .collect::<Vec<_>>()
        .join("\\")
}
