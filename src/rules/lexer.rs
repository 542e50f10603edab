//! Rule text to tokens. Terms are spelled as in Turtle.

use std::ops::Range;

use super::error::Mistake;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A keyword, or the name of a rule, helper or test.
    Word,
    /// `@prefix`, `@helper`, or a language tag.
    At,
    Variable,
    Iri,
    PrefixedName,
    String,
    Number,
    /// Punctuation or an operator.
    Sign,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub start: usize,
}

impl Token<'_> {
    pub fn span(&self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }
}

const SIGNS: [&str; 15] = [
    "=>", "<=", ">=", "!=", "^^", "{", "}", "(", ")", ".", ",", ";", "=", "<", ">",
];

/// The tokens of `text`; the last is [`Kind::End`].
pub(super) fn tokens(text: &str) -> Result<Vec<Token<'_>>, Mistake> {
    let mut tokens = Vec::new();
    let mut rest = text.strip_prefix('\u{feff}').unwrap_or(text);
    loop {
        rest = rest.trim_start();
        if rest.starts_with('#') {
            rest = &rest[memchr::memchr2(b'\n', b'\r', rest.as_bytes()).unwrap_or(rest.len())..];
            continue;
        }
        let start = text.len() - rest.len();
        let Some(first) = rest.chars().next() else {
            tokens.push(Token {
                kind: Kind::End,
                text: "",
                start: text.trim_end().len(),
            });
            return Ok(tokens);
        };
        let (kind, length) = token(rest, first).map_err(|(message, hint)| {
            Mistake::new(start..start + first.len_utf8(), message, hint)
        })?;
        tokens.push(Token {
            kind,
            text: &rest[..length],
            start,
        });
        rest = &rest[length..];
    }
}

fn token(rest: &str, first: char) -> Result<(Kind, usize), (&'static str, &'static str)> {
    if let Some(length) = number(rest) {
        return Ok((Kind::Number, length));
    }
    match first {
        '?' => match run(rest, 1, |c| c.is_alphanumeric() || c == '_') {
            1 => Err((
                "a variable has no name",
                "write `?` and the name with no space between, as in `?x`",
            )),
            length => Ok((Kind::Variable, length)),
        },
        '@' => Ok((
            Kind::At,
            run(rest, 1, |c| c.is_ascii_alphanumeric() || c == '-'),
        )),
        '"' | '\'' => string(rest, first)
            .map(|length| (Kind::String, length))
            .ok_or((
                "this string is not closed",
                "close it on the same line, and write a line break as `\\n`",
            )),
        '[' | '_' if first == '[' || rest.starts_with("_:") => Err((
            "a rule cannot have a blank node",
            "use a variable in the body; a head cannot make new terms",
        )),
        _ if first.is_alphabetic() || first == ':' || first == '_' => {
            let name = rest[..run(rest, 0, |c| {
                c.is_alphanumeric() || matches!(c, '_' | '-' | ':' | '.' | '%')
            })]
                .trim_end_matches('.');
            Ok((
                if name.contains(':') {
                    Kind::PrefixedName
                } else {
                    Kind::Word
                },
                name.len(),
            ))
        }
        _ => {
            let end = if first == '<' {
                run(rest, 1, |c| !c.is_whitespace() && !"<>\"{}".contains(c))
            } else {
                0
            };
            if end > 0 && rest[end..].starts_with('>') {
                return Ok((Kind::Iri, end + 1));
            }
            let sign = SIGNS
                .iter()
                .find(|sign| sign.starts_with(first) && rest.starts_with(**sign));
            sign.map(|sign| (Kind::Sign, sign.len())).ok_or((
                "this character cannot start anything in a rule file",
                "a rule reads `rule name { ?x a ex:A } => { ?x a ex:B }`; put an unusual IRI in angle brackets",
            ))
        }
    }
}

/// Where the characters that `more` accepts end, counting from the byte `from`.
fn run(text: &str, from: usize, more: impl Fn(char) -> bool) -> usize {
    text[from..]
        .find(|c| !more(c))
        .map_or(text.len(), |length| from + length)
}

/// The length of the Turtle number that `text` starts with.
fn number(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    let is = |at: usize, any: &[u8]| bytes.get(at).is_some_and(|byte| any.contains(byte));
    let digits = |from: usize| {
        let count = bytes
            .iter()
            .skip(from)
            .take_while(|byte| byte.is_ascii_digit())
            .count();
        (count > 0).then_some(from + count)
    };
    let mut end = digits(usize::from(is(0, b"+-")))?;
    if is(end, b".") {
        end = digits(end + 1).unwrap_or(end);
    }
    if is(end, b"eE") {
        end = digits(end + 1 + usize::from(is(end + 1, b"+-"))).unwrap_or(end);
    }
    Some(end)
}

fn string(text: &str, quote: char) -> Option<usize> {
    let mut chars = text.char_indices().skip(1);
    loop {
        match chars.next()? {
            (_, '\\') => drop(chars.next()),
            (_, '\n' | '\r') => return None,
            (at, c) if c == quote => return Some(at + 1),
            _ => {}
        }
    }
}

/// The text of a string token, or `None` if an escape is not one of Turtle's.
pub(super) fn unquote(token: &str) -> Option<String> {
    let statement = format!("<a:a> <a:a> {token} .");
    match oxttl::TurtleParser::new()
        .for_slice(&statement)
        .next()?
        .ok()?
        .object
    {
        oxrdf::Term::Literal(literal) => Some(literal.value().to_owned()),
        _ => None,
    }
}
