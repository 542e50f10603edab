//! Whether a term is valid, and the nearest valid term where it is not.

use std::borrow::Cow;

use oxilangtag::LanguageTag;
use oxiri::Iri;
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{LiteralRef, NamedNode, NamedNodeRef, TermRef};

use super::problems::{Flaw, FlawKind};
use crate::graph::DIR_LANG_STRING;
use crate::io::names::is_label;

/// Whether a byte may stand anywhere after the host of an IRI. It has no branch, so that sixteen
/// are tested at once.
#[inline]
fn is_free(byte: u8) -> bool {
    let within = |first: u8, last: u8| byte.wrapping_sub(first) <= last - first;
    let is_mark =
        (byte == b'!') | (byte == b'$') | (byte == b'=') | (byte == b'_') | (byte == b'~');
    within(b'&', b';') | within(b'?', b'Z') | within(b'a', b'z') | is_mark
}

/// Whether this is an absolute IRI.
pub(super) fn is_iri(iri: &str) -> bool {
    is_ordinary_url(iri.as_bytes()) || Iri::parse(iri).is_ok()
}

/// Accepts most IRIs in real data, several times quicker than the full grammar.
fn is_ordinary_url(iri: &[u8]) -> bool {
    let Some(rest) = iri
        .strip_prefix(b"http://")
        .or_else(|| iri.strip_prefix(b"https://"))
    else {
        return false;
    };
    // Only in the host are `:` and `@` not free.
    let host_end = || {
        rest.iter()
            .find(|&&byte| matches!(byte, b'/' | b':' | b'@'))
    };
    let is_plain = |byte: u8| is_free(byte) & (byte != b':') & (byte != b'@') | (byte == b'#');
    let is_allowed = |byte: u8| is_free(byte) | (byte == b'#') | (byte == b'%');
    let has_good_bytes = all_bytes(rest, is_plain)
        || all_bytes(rest, is_allowed)
            && host_end().is_none_or(|&byte| byte == b'/')
            && memchr::memchr_iter(b'%', rest).all(|at| is_percent_escape(&rest[at..]));
    has_good_bytes && memchr::memchr_iter(b'#', rest).nth(1).is_none()
}

/// As `all`, in vector instructions. Terms are short, so the last sixteen bytes overlap the others
/// to leave no remainder.
#[inline]
fn all_bytes(bytes: &[u8], test: impl Fn(u8) -> bool) -> bool {
    let passes = |chunk: &[u8; 16]| {
        chunk
            .iter()
            .fold(0, |failed, &byte| failed | u8::from(!test(byte)))
            == 0
    };
    match bytes.last_chunk() {
        Some(last) => bytes.as_chunks().0.iter().all(passes) && passes(last),
        None => bytes.iter().all(|&byte| test(byte)),
    }
}

fn is_percent_escape(bytes: &[u8]) -> bool {
    matches!(bytes, [b'%', high, low, ..] if high.is_ascii_hexdigit() && low.is_ascii_hexdigit())
}

pub(super) fn is_language_tag(tag: &str) -> bool {
    tag.len() == 2 && tag.bytes().all(|byte| byte.is_ascii_alphabetic())
        || LanguageTag::parse(tag).is_ok()
}

/// Whether this is one valid IRI or blank node, spelled as the dictionary spells it.
pub(super) fn is_canonical_node(spelling: &str) -> bool {
    match spelling.strip_prefix('<') {
        Some(iri) => iri.strip_suffix('>').is_some_and(is_iri),
        None => spelling.strip_prefix("_:").is_some_and(is_label),
    }
}

/// The same for the language tag or the datatype of a literal.
pub(super) fn is_canonical_suffix(suffix: &str) -> bool {
    match (
        suffix.strip_prefix('@'),
        suffix
            .strip_prefix("^^<")
            .and_then(|rest| rest.strip_suffix('>')),
    ) {
        (Some(tag), _) => {
            !tag.bytes().any(|byte| byte.is_ascii_uppercase()) && is_language_tag(tag)
        }
        (_, Some(iri)) => iri != xsd::STRING.as_str() && !needs_tag(iri) && is_iri(iri),
        _ => false,
    }
}

/// Whether a literal has this datatype only by having a language tag.
fn needs_tag(datatype: &str) -> bool {
    datatype == rdf::LANG_STRING.as_str() || cfg!(feature = "rdf-12") && datatype == DIR_LANG_STRING
}

fn needs_no_escape(text: &str) -> bool {
    let is_plain = |byte: u8| (byte >= b' ') & (byte != b'"') & (byte != b'\\') & (byte != 0x7F);
    // 0xEF begins U+FFFE and U+FFFF, among others.
    all_bytes(text.as_bytes(), |byte| is_plain(byte) & (byte != 0xEF))
        || all_bytes(text.as_bytes(), is_plain) && !text.contains(['\u{FFFE}', '\u{FFFF}'])
}

/// Replaces `out` with the dictionary's spelling of a term.
pub(super) fn spell(term: TermRef<'_>, out: &mut String) {
    out.clear();
    match term {
        TermRef::NamedNode(iri) => out.extend(["<", iri.as_str(), ">"]),
        TermRef::BlankNode(node) => out.extend(["_:", node.as_str()]),
        TermRef::Literal(literal) => {
            let text = literal.value();
            if needs_no_escape(text) {
                out.extend(["\"", text, "\""]);
            } else {
                out.push_str(&LiteralRef::new_simple_literal(text).to_string());
            }
            match literal.language() {
                // RDF/XML says `xml:lang=""` for no language.
                Some("") => {}
                Some(tag) => {
                    out.extend(
                        std::iter::once('@').chain(tag.chars().map(|c| c.to_ascii_lowercase())),
                    );
                    #[cfg(feature = "rdf-12")]
                    out.extend(
                        literal
                            .direction()
                            .map(|direction| format!("--{direction}")),
                    );
                }
                None if literal.datatype() == xsd::STRING => {}
                None => out.extend(["^^<", literal.datatype().as_str(), ">"]),
            }
        }
        #[cfg(feature = "rdf-12")]
        TermRef::Triple(triple) => {
            let parts = [
                triple.subject.as_ref().into(),
                (&triple.predicate).into(),
                triple.object.as_ref(),
            ];
            *out = crate::graph::triple_term::from_leaves(&parts.map(|part| {
                let mut spelling = String::new();
                spell(part, &mut spelling);
                spelling
            }));
        }
    }
}

/// What is wrong with a term from a lenient parser. A blank node is never wrong: one with a bad
/// label gets another.
pub(super) fn flaw(term: TermRef<'_>) -> Option<Flaw> {
    let iri_flaw = |iri: &str| {
        let error = if is_ordinary_url(iri.as_bytes()) {
            None
        } else {
            Iri::parse(iri).err()
        }?;
        Some(Flaw::new(
            FlawKind::Iri,
            format!("<{iri}> is not a valid IRI: {error}"),
        ))
    };
    match term {
        TermRef::NamedNode(iri) => iri_flaw(iri.as_str()),
        TermRef::BlankNode(_) => None,
        TermRef::Literal(literal) => match literal.language() {
            Some(tag) if tag.is_empty() || is_language_tag(tag) => None,
            Some(tag) => Some(Flaw::new(
                FlawKind::LanguageTag,
                format!("`{tag}` is not a valid language tag"),
            )),
            None if needs_tag(literal.datatype().as_str()) => Some(Flaw::new(
                FlawKind::Syntax,
                format!(
                    "a literal of type {} needs a language tag",
                    literal.datatype()
                ),
            )),
            None => iri_flaw(literal.datatype().as_str()),
        },
        #[cfg(feature = "rdf-12")]
        TermRef::Triple(triple) => flaw(triple.subject.as_ref().into())
            .or_else(|| iri_flaw(triple.predicate.as_str()))
            .or_else(|| flaw(triple.object.as_ref())),
    }
}

/// The valid term that stands in for one with a [`flaw`].
pub(super) fn repair(term: TermRef<'_>, base: Option<&Iri<String>>) -> Option<oxrdf::Term> {
    let node = |iri: NamedNodeRef<'_>| repair_iri(iri.as_str(), base).map(NamedNode::new_unchecked);
    let repaired: oxrdf::Term = match term {
        TermRef::NamedNode(iri) => node(iri)?.into(),
        TermRef::BlankNode(_) => return None,
        TermRef::Literal(literal) => match literal.language() {
            #[cfg(feature = "rdf-12")]
            Some(tag) if let Some(direction) = literal.direction() => {
                let (text, tag) = (literal.value(), repair_tag(tag));
                oxrdf::Literal::new_directional_language_tagged_literal_unchecked(
                    text, tag, direction,
                )
                .into()
            }
            Some(tag) => oxrdf::Literal::new_language_tagged_literal_unchecked(
                literal.value(),
                repair_tag(tag),
            )
            .into(),
            None => {
                oxrdf::Literal::new_typed_literal(literal.value(), node(literal.datatype())?).into()
            }
        },
        #[cfg(feature = "rdf-12")]
        TermRef::Triple(triple) => {
            let valid = |part| {
                if flaw(part).is_some() {
                    repair(part, base)
                } else {
                    Some(part.into_owned())
                }
            };
            let subject =
                oxrdf::NamedOrBlankNode::try_from(valid(triple.subject.as_ref().into())?).ok()?;
            oxrdf::Triple::new(
                subject,
                node(triple.predicate.as_ref())?,
                valid(triple.object.as_ref())?,
            )
            .into()
        }
    };
    flaw(repaired.as_ref()).is_none().then_some(repaired)
}

/// Percent-encodes what may not stand in an IRI, and resolves a relative one.
pub(super) fn repair_iri(iri: &str, base: Option<&Iri<String>>) -> Option<String> {
    // A lost `>` makes a parser run on into the next term. That is no IRI that anyone meant.
    if iri.contains('\n') || iri.contains(" <") {
        return None;
    }
    let fragment = iri.find('#');
    let mut encoded = String::with_capacity(iri.len() + 8);
    for (at, c) in iri.char_indices() {
        let allowed = match c {
            '#' => Some(at) == fragment,
            '%' => is_percent_escape(&iri.as_bytes()[at..]),
            _ if c.is_ascii() => is_free(c as u8),
            _ => Iri::parse(format!("a:{c}")).is_ok(),
        };
        if allowed {
            encoded.push(c);
        } else {
            c.encode_utf8(&mut [0; 4])
                .bytes()
                .for_each(|byte| push_percent_escape(byte, &mut encoded));
        }
    }
    let absolute = Iri::parse(encoded.clone())
        .ok()
        .or_else(|| base?.resolve(&encoded).ok())?;
    Some(absolute.into_inner())
}

pub(super) fn push_percent_escape(byte: u8, out: &mut String) {
    out.push_str(&format!("%{byte:02X}"));
}

/// The valid tag for an `xml:lang`, which is empty for no language, and its flaw if it is not that
/// tag. Editors take any text there.
pub(super) fn xml_language(written: &str) -> (Cow<'_, str>, Option<Flaw>) {
    if written.is_empty() || is_language_tag(written) {
        return (written.into(), None);
    }
    let tag = if written.trim().is_empty() {
        String::new()
    } else {
        repair_tag(written).to_ascii_lowercase()
    };
    let cause = format!("`{written}` is not a valid language tag, and is read as `{tag}`");
    (tag.into(), Some(Flaw::new(FlawKind::LanguageTag, cause)))
}

/// Puts hyphens for other separators, and makes a private-use tag of what is still not valid.
fn repair_tag(tag: &str) -> String {
    let parts: Vec<&str> = tag
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|part| !part.is_empty())
        .collect();
    // The tag for an undetermined language stands in where no letter is left.
    let hyphenated = if parts.is_empty() {
        "und".into()
    } else {
        parts.join("-")
    };
    if is_language_tag(&hyphenated) {
        return hyphenated;
    }
    let pieces = parts.iter().flat_map(|part| {
        (0..part.len())
            .step_by(8)
            .map(|at| &part[at..part.len().min(at + 8)])
    });
    pieces.fold("x".into(), |tag, piece| tag + "-" + piece)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_test_takes_only_valid_iris_wherever_the_odd_bytes_are() {
        let mut taken = 0;
        for length in [1, 15, 16, 17, 31, 32, 40] {
            for (at, odd) in
                (0..length).flat_map(|at| (0..128).map(move |odd| (at, char::from(odd))))
            {
                for start in ["", "h/", "h#", "h/%41:"] {
                    let iri = format!(
                        "http://{start}{}{odd}{}",
                        "a".repeat(at),
                        "z".repeat(length - at - 1)
                    );
                    let (quick, valid) = (
                        is_ordinary_url(iri.as_bytes()),
                        Iri::parse(iri.as_str()).is_ok(),
                    );
                    assert!(
                        quick == valid || valid && !start.contains('/') && matches!(odd, ':' | '@'),
                        "{iri}"
                    );
                    taken += usize::from(quick);
                }
            }
        }
        assert!(taken > 40_000, "{taken}");
    }
}
