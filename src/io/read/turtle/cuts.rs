//! Where Turtle or TriG can be cut, so that each piece parses as it does in the whole.
//!
//! Outside IRIs, strings and comments, a dot before white space can only end a statement. The scan
//! is exact for valid text. It may go astray after a syntax error, but that error is then in an
//! earlier piece, which reports it.

use memchr::{memchr, memchr2};

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Cut {
    /// The length of the piece, which is whole lines, whole statements and whole graphs.
    pub length: usize,
    /// Whether it may set a prefix or the base.
    pub declares: bool,
}

/// The last cut in text that begins between two statements.
pub(super) fn last_cut(text: &[u8]) -> Option<Cut> {
    let mut cut = None;
    let mut declares = false;
    let mut in_graph = false;
    // Whether the last token ended a statement outside any graph, or a graph.
    let mut is_between = false;
    let mut at = 0;
    while let Some(&byte) = text.get(at) {
        let rest = &text[at..];
        let length = match byte {
            b'<' => memchr(b'>', rest).map(|end| end + 1),
            b'"' | b'\'' => string_length(rest),
            b'#' => memchr2(b'\n', b'\r', rest),
            b'\\' => Some(2),
            _ if is_in_word(byte) => rest.iter().position(|&byte| !is_in_word(byte)),
            _ => Some(1),
        };
        let Some(length) = length else { break };
        at += length;
        match byte {
            b'\n' if is_between => {
                cut = Some(Cut {
                    length: at,
                    declares,
                })
            }
            b' ' | b'\t' | b'\r' | b'\n' | b'#' => {}
            _ => {
                in_graph = byte == b'{' || in_graph && byte != b'}';
                is_between = !in_graph && matches!(byte, b'.' | b'}');
                declares |= is_directive(rest, length);
            }
        }
    }
    cut
}

fn is_in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b':'
}

/// It may say yes to part of a longer name, which only costs time.
fn is_directive(text: &[u8], length: usize) -> bool {
    match text {
        [b'@', rest @ ..] => rest.starts_with(b"prefix") || rest.starts_with(b"base"),
        _ if length == 4 || length == 6 => {
            text[..length].eq_ignore_ascii_case(b"base")
                || text[..length].eq_ignore_ascii_case(b"prefix")
        }
        _ => false,
    }
}

/// The length of the string that the text begins with, if it ends.
pub(super) fn string_length(text: &[u8]) -> Option<usize> {
    let is_long = text.starts_with(&[text[0]; 3]);
    let quotes = if is_long { &text[..3] } else { &text[..1] };
    let mut at = quotes.len();
    loop {
        at += memchr2(text[0], b'\\', text.get(at..)?)?;
        if text[at..].starts_with(quotes) {
            return Some(at + quotes.len());
        }
        at += if text[at] == b'\\' { 2 } else { 1 };
    }
}
