//! What an input that failed to parse was instead, which says more than the parser's complaint
//! about its first byte.

use super::format::{significant, starts_with_any};
use crate::io::Compression;
use crate::io::read::turtle;

pub(in crate::io::read) const HTML: &str =
    "this is an HTML page, not RDF; a download may have saved an error or landing page";

/// Where a tar archive has its mark.
const TAR_MARK: std::ops::Range<usize> = 257..262;

/// The cause of the failure, if the beginning of the text shows that it is not RDF at all.
pub(in crate::io::read) fn explain(head: &[u8]) -> Option<&'static str> {
    let text = significant(head);
    Some(match head {
        _ if turtle::begins(text) => return None,
        [b'P', b'K', 3, 4, ..] => "this is a ZIP archive; unpack it first",
        [b'7', b'z', 0xBC, 0xAF, ..] => "this is a 7-Zip archive; unpack it first",
        [b'%', b'P', b'D', b'F', ..] => "this is a PDF document, not RDF",
        [b'$', b'H', b'D', b'T', ..] => "this is an HDT file; convert it to N-Triples first",
        _ if head.get(TAR_MARK) == Some(b"ustar") && head.contains(&0) => {
            "this is a tar archive; unpack it first"
        }
        _ if Compression::from_magic(head).is_some() => {
            "this is compressed too many times over; unpack it first"
        }
        [0, ..] | [_, 0, ..] => "this is UTF-32 or binary data; convert it to UTF-8",
        _ if starts_with_any(text, &["<!doctype html", "<html"]) => HTML,
        _ if text.starts_with(b"version https://git-lfs") => {
            "this is a Git LFS pointer, not the file itself; fetch that with `git lfs pull`"
        }
        _ => return None,
    })
}
