//! The frames of a document, and the parts of a line: `tag: value {qualifiers} ! comment`.

use crate::Limit;
use crate::io::read::structural::form::look_up;
use crate::io::read::structural::tokens::unescaped_position;
use crate::limits::{Deadline, Pacer};

const TITLES: [(&str, FrameKind); 3] = [
    ("[Term]", FrameKind::Term),
    ("[Typedef]", FrameKind::Typedef),
    ("[Instance]", FrameKind::Instance),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FrameKind {
    Term,
    Typedef,
    Instance,
}

pub(super) struct Frame<'a> {
    /// `None` for the header, and for a title that is not known.
    pub kind: Option<FrameKind>,
    pub title: &'a str,
    pub line: u64,
    pub clauses: Vec<Clause<'a>>,
}

impl<'a> Frame<'a> {
    fn new(title: &'a str, line: u64) -> Self {
        Self {
            kind: look_up(&TITLES, title),
            title,
            line,
            clauses: Vec::new(),
        }
    }

    pub fn all(&self, tag: &str) -> impl Iterator<Item = &Clause<'a>> {
        self.clauses.iter().filter(move |clause| clause.tag == tag)
    }

    pub fn value(&self, tag: &str) -> Option<&'a str> {
        let value = self.all(tag).next()?.value();
        (!value.is_empty()).then_some(value)
    }

    /// `None` unless there is just one, of one word.
    pub fn id(&self) -> Option<&'a str> {
        self.value("id")
            .filter(|id| self.all("id").count() == 1 && words(id).len() == 1)
    }
}

/// A line that is neither empty, a comment nor a title.
pub(super) struct Clause<'a> {
    pub line: u64,
    pub text: &'a str,
    /// Empty if the line has no colon.
    pub tag: &'a str,
}

/// Names and values, with their escapes.
pub(super) type Qualifiers<'a> = Vec<(&'a str, &'a str)>;

impl<'a> Clause<'a> {
    /// All after the tag.
    pub fn rest(&self) -> &'a str {
        self.text
            .split_once(':')
            .map_or("", |(_, rest)| rest.trim())
    }

    pub fn value(&self) -> &'a str {
        let (value, _) = self.parts();
        value
    }

    /// The value and the qualifiers. Free text often has a `!`, `{` or quote that was meant as
    /// text, and keeps it.
    pub fn parts(&self) -> (&'a str, Qualifiers<'a>) {
        let (rest, mut at) = (self.rest(), 0);
        let has_strings = !matches!(self.tag, "name" | "comment" | "remark");
        while let Some(found) =
            unescaped_position(&rest[at..], |text| text.starts_with(['"', '!', '{']))
        {
            let (before, from) = rest.split_at(at + found);
            let stands_apart = before.is_empty() || before.ends_with(char::is_whitespace);
            if from.starts_with('!') && stands_apart {
                return (before.trim_end(), Vec::new());
            } else if let Some(qualifiers) = qualifiers(from) {
                return (before.trim_end(), qualifiers);
            }
            at = quoted(from)
                .filter(|_| has_strings)
                .map_or(before.len() + 1, |(_, after)| rest.len() - after.len());
        }
        (rest, Vec::new())
    }
}

/// The header, and the other frames.
pub(super) fn frames<'a>(
    text: &'a str,
    deadline: Deadline<'_>,
) -> Result<(Frame<'a>, Vec<Frame<'a>>), Limit> {
    let mut header = Frame::new("", 1);
    let mut frames: Vec<Frame<'_>> = Vec::new();
    let pacer = Pacer::new(deadline);
    let lines = text.lines().flat_map(|line| line.split('\r'));
    for (line, text) in (1..).zip(lines.map(str::trim)) {
        pacer.step()?;
        if text.starts_with('[') {
            let title = text.split('!').next().unwrap_or_default().trim_end();
            frames.push(Frame::new(title, line));
        } else if !text.is_empty() && !text.starts_with('!') {
            let tag = text.split_once(':').map_or("", |(tag, _)| tag.trim_end());
            let frame = frames.last_mut().unwrap_or(&mut header);
            frame.clauses.push(Clause { line, text, tag });
        }
    }
    Ok((header, frames))
}

/// The qualifiers, if the text is a list of them and at most a comment.
fn qualifiers(text: &str) -> Option<Qualifiers<'_>> {
    let (mut rest, mut qualifiers) = (text.strip_prefix('{')?, Vec::new());
    loop {
        rest = rest.trim_start();
        let (name, after) = rest.split_at(rest.find(['=', ' ', '{', '}'])?);
        let after = after.trim_start().strip_prefix('=')?.trim_start();
        let (value, after) =
            quoted(after).or_else(|| Some(after.split_at(after.find([',', '}', '{'])?)))?;
        qualifiers.push((name, value));
        match after.trim_start().split_at_checked(1)? {
            (",", after) => rest = after,
            ("}", after) if matches!(after.trim_start().chars().next(), None | Some('!')) => {
                return Some(qualifiers);
            }
            _ => return None,
        }
    }
}

/// What stands in the quotes that the text begins with, and what follows them.
pub(super) fn quoted(text: &str) -> Option<(&str, &str)> {
    let rest = text.strip_prefix('"')?;
    let end = unescaped_position(rest, |text| text.starts_with('"'))?;
    Some((&rest[..end], rest[end + 1..].trim_start()))
}

/// The first word of a text, and the rest.
pub(super) fn first_word(text: &str) -> (&str, &str) {
    let end = unescaped_position(text, |rest| rest.starts_with(char::is_whitespace))
        .unwrap_or(text.len());
    (&text[..end], text[end..].trim_start())
}

pub(super) fn words(mut text: &str) -> Vec<&str> {
    let mut words = Vec::new();
    while !text.is_empty() {
        let (word, rest) = first_word(text);
        words.push(word);
        text = rest;
    }
    words
}

/// The ids in a list of cross-references, such as `[PMID:1, GOC:x "a note"]`, if the text is one or
/// is empty.
pub(super) fn references(text: &str) -> Option<Vec<&str>> {
    let mut rest = if text.is_empty() {
        ""
    } else {
        text.strip_prefix('[')?.strip_suffix(']')?
    };
    let mut ids = Vec::new();
    while !rest.is_empty() {
        let end =
            unescaped_position(rest, |text| text.starts_with([',', '"'])).unwrap_or(rest.len());
        let id = rest[..end].trim();
        if !id.is_empty() {
            ids.push(id);
        }
        rest = if rest[end..].starts_with('"') {
            let (_note, after) = quoted(&rest[end..])?;
            after
        } else {
            rest.get(end + 1..).unwrap_or_default()
        };
    }
    Some(ids)
}

pub(super) fn unescaped(text: &str) -> String {
    let (mut plain, mut chars) = (String::new(), text.chars());
    while let Some(c) = chars.next() {
        plain.push(match (c == '\\').then(|| chars.next()).flatten() {
            Some('n') => '\n',
            Some('t') => '\t',
            Some('W') => ' ',
            escaped => escaped.unwrap_or(c),
        });
    }
    plain
}
