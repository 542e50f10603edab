//! Which of the string datatypes hold a string, and the character classes of XML behind that.

use memchr::{memchr, memchr2, memchr3};

use super::Datatype;

/// XML's `NameStartChar`.
pub(super) const NAME_START: &[(char, char)] = &[
    (':', ':'),
    ('A', 'Z'),
    ('_', '_'),
    ('a', 'z'),
    ('\u{C0}', '\u{D6}'),
    ('\u{D8}', '\u{F6}'),
    ('\u{F8}', '\u{2FF}'),
    ('\u{370}', '\u{37D}'),
    ('\u{37F}', '\u{1FFF}'),
    ('\u{200C}', '\u{200D}'),
    ('\u{2070}', '\u{218F}'),
    ('\u{2C00}', '\u{2FEF}'),
    ('\u{3001}', '\u{D7FF}'),
    ('\u{F900}', '\u{FDCF}'),
    ('\u{FDF0}', '\u{FFFD}'),
    ('\u{10000}', '\u{EFFFF}'),
];

/// What XML's `NameChar` adds to [`NAME_START`].
pub(super) const NAME_REST: &[(char, char)] = &[
    ('-', '.'),
    ('0', '9'),
    ('\u{B7}', '\u{B7}'),
    ('\u{300}', '\u{36F}'),
    ('\u{203F}', '\u{2040}'),
];

/// XML 1.1's `Char`: what an `xsd:string` is made of.
pub(super) const CHARACTERS: &[(char, char)] = &[
    ('\u{1}', '\u{D7FF}'),
    ('\u{E000}', '\u{FFFD}'),
    ('\u{10000}', '\u{10FFFF}'),
];

fn within(ranges: &[(char, char)], c: char) -> bool {
    ranges
        .iter()
        .any(|&(first, last)| (first..=last).contains(&c))
}

const NOT_CHARACTER: u8 = 1;
const LINE_OR_TAB: u8 = 2;
const SPACE: u8 = 4;
const NOT_NAME: u8 = 8;
const COLON: u8 = 16;
const NOT_ASCII: u8 = 32;
/// The first byte of U+FFFE and U+FFFF, among others.
const MAYBE_NOT_CHARACTER: u8 = 64;

/// What the presence of each byte says about a string.
const BYTE_FLAGS: [u8; 256] = {
    let mut flags = [0; 256];
    let mut byte = 0;
    while byte < 256 {
        flags[byte] = match byte as u8 {
            0 => NOT_CHARACTER,
            b'\t' | b'\n' | b'\r' => LINE_OR_TAB | NOT_NAME,
            b' ' => SPACE | NOT_NAME,
            b':' => COLON,
            b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' | b'-' | b'.' => 0,
            0xEF => NOT_ASCII | MAYBE_NOT_CHARACTER,
            0x80.. => NOT_ASCII,
            _ => NOT_NAME,
        };
        byte += 1;
    }
    flags
};

/// A shorter text fills no vector register, and gains nothing from a search.
const MIN_PROSE_LENGTH: usize = 32;

/// The flags that matter of a long text with a space, which makes it no name. Searching for the few
/// bytes that have them is quicker than looking up each byte.
fn flags_of_prose(text: &str) -> Option<u8> {
    let bytes = text.as_bytes();
    if bytes.len() < MIN_PROSE_LENGTH
        || memchr(b' ', bytes).is_none()
        || memchr2(0, 0xEF, bytes).is_some()
    {
        return None;
    }
    Some(SPACE | NOT_NAME | memchr3(b'\t', b'\n', b'\r', bytes).map_or(0, |_| LINE_OR_TAB))
}

fn flags_of(text: &str) -> u8 {
    if let Some(flags) = flags_of_prose(text) {
        return flags;
    }
    let flags = text
        .bytes()
        .fold(0, |flags, byte| flags | BYTE_FLAGS[usize::from(byte)]);
    if flags & MAYBE_NOT_CHARACTER != 0 && text.contains(['\u{FFFE}', '\u{FFFF}']) {
        return flags | NOT_CHARACTER;
    }
    flags
}

pub(super) fn is_characters(text: &str) -> bool {
    flags_of(text) & NOT_CHARACTER == 0
}

/// The mask of the datatypes whose value space holds this string. It is 0 for a string without a
/// language tag that has a character that XML forbids, and `rdf:langString` alone for such a string
/// with a tag.
pub(crate) fn datatypes_of_string(text: &str, has_language: bool) -> u64 {
    let flags = flags_of(text);
    let mut mask = if has_language {
        Datatype::LangString.bit()
    } else {
        0
    };
    if flags & NOT_CHARACTER != 0 {
        return mask;
    }
    mask |= Datatype::PlainLiteral.bit();
    if has_language {
        return mask;
    }
    mask |= Datatype::String.bit();
    if flags & LINE_OR_TAB != 0 {
        return mask;
    }
    mask |= Datatype::NormalizedString.bit();
    if flags & SPACE != 0 && !is_collapsed(text) {
        return mask;
    }
    mask |= Datatype::Token.bit();
    let Some(first) = text.chars().next() else {
        return mask;
    };
    if flags & NOT_NAME != 0
        || flags & NOT_ASCII != 0
            && !text
                .chars()
                .all(|c| within(NAME_START, c) || within(NAME_REST, c))
    {
        return mask;
    }
    mask |= Datatype::NmToken.bit();
    if !within(NAME_START, first) {
        return mask;
    }
    mask |= Datatype::Name.bit();
    if flags & COLON != 0 {
        return mask;
    }
    mask |= Datatype::NcName.bit();
    if is_language_tag(text) {
        mask |= Datatype::Language.bit();
    }
    mask
}

/// Whether every space stands between two other characters.
pub(super) fn is_collapsed(text: &str) -> bool {
    !text.starts_with(' ') && !text.ends_with(' ') && !text.contains("  ")
}

/// The syntax of `xsd:language`, which is also that of a basic language range other than `*`.
pub(super) fn is_language_tag(text: &str) -> bool {
    text.as_bytes()
        .split(|&byte| byte == b'-')
        .enumerate()
        .all(|(position, subtag)| {
            (1..=8).contains(&subtag.len())
                && subtag
                    .iter()
                    .all(|byte| byte.is_ascii_alphabetic() || position > 0 && byte.is_ascii_digit())
        })
}

/// Basic filtering (RFC 4647, section 3.3.1) of a lower-case tag by a lower-case range; the empty
/// range stands for `*`.
pub(super) fn tag_matches(tag: &str, range: &str) -> bool {
    range.is_empty()
        || tag
            .strip_prefix(range)
            .is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_text_is_in_the_same_datatypes_as_a_short_one_of_its_kind() {
        for odd in ('\0'..='\u{80}').chain(['é', '\u{FEFF}', '\u{FFFE}', '\u{FFFF}']) {
            for (padding, has_language) in [(40, false), (40, true), (100, false)] {
                let of =
                    |start: &str| datatypes_of_string(&format!("{start} b{odd}c"), has_language);
                assert_eq!(of(&"a".repeat(padding)), of("a"), "{odd:?}");
            }
        }
    }
}
