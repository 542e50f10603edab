//! The nearest valid term to one that is not valid.

use std::borrow::Cow;

use oxiri::Iri;
use oxrdf::{Literal, LiteralRef, NamedNode, NamedNodeRef, Term, TermRef};

use super::problems::{Flaw, FlawKind};
use super::terms::{flaw, is_free, is_iri, is_language_tag, is_percent_escape};
use crate::graph::rdf_12;

/// The most characters in one subtag of a language tag.
const MAX_SUBTAG: usize = 8;

/// The valid term that stands in for one with a [`flaw`].
pub(in crate::io::read) fn term(flawed: TermRef<'_>, base: Option<&Iri<String>>) -> Option<Term> {
    let repaired: Term = match flawed {
        // What is left of it in RDF 1.1 would be another term.
        _ if rdf_12::unsupported(flawed).is_some() => return None,
        TermRef::NamedNode(name) => node(name, base)?.into(),
        TermRef::Literal(flawed) => literal(flawed, base)?.into(),
        #[cfg(feature = "rdf-12")]
        TermRef::Triple(triple) => {
            let valid = |part| match flaw(part) {
                Some(_) => term(part, base),
                None => Some(part.into_owned()),
            };
            let [s, p, o] = crate::stack::with_room(|| super::terms::parts_of(triple).map(valid));
            oxrdf::Triple::from_terms(s?, p?, o?).ok()?.into()
        }
        _ => return None,
    };
    flaw(repaired.as_ref()).is_none().then_some(repaired)
}

fn node(name: NamedNodeRef<'_>, base: Option<&Iri<String>>) -> Option<NamedNode> {
    iri(name.as_str(), base).map(NamedNode::new_unchecked)
}

fn literal(flawed: LiteralRef<'_>, base: Option<&Iri<String>>) -> Option<Literal> {
    let text = flawed.value();
    let Some(tag) = flawed.language().map(language_tag) else {
        let datatype = node(flawed.datatype(), base)?;
        return Some(Literal::new_typed_literal(text, datatype));
    };
    #[cfg(feature = "rdf-12")]
    if let Some(direction) = flawed.direction() {
        return Some(Literal::new_directional_language_tagged_literal_unchecked(
            text, tag, direction,
        ));
    }
    Some(Literal::new_language_tagged_literal_unchecked(text, tag))
}

/// The IRI if it is valid or cannot be repaired, and otherwise its repair.
pub(in crate::io::read) fn best_iri(written: String) -> NamedNode {
    if is_iri(&written) {
        return NamedNode::new_unchecked(written);
    }
    NamedNode::new_unchecked(iri(&written, None).unwrap_or(written))
}

/// Percent-encodes what may not stand in an IRI, and resolves a relative one.
pub(in crate::io::read) fn iri(iri: &str, base: Option<&Iri<String>>) -> Option<String> {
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
            for byte in c.encode_utf8(&mut [0; 4]).bytes() {
                encoded.push_str(&format!("%{byte:02X}"));
            }
        }
    }
    let absolute = Iri::parse(encoded.clone())
        .ok()
        .or_else(|| base?.resolve(&encoded).ok())?;
    Some(absolute.into_inner())
}

/// The valid tag for an `xml:lang`, which is empty for no language, and its flaw if it is not that
/// tag. Editors take any text there.
pub(in crate::io::read) fn xml_language(written: &str) -> (Cow<'_, str>, Option<Flaw>) {
    if written.is_empty() || is_language_tag(written) {
        return (written.into(), None);
    }
    let tag = if written.trim().is_empty() {
        String::new()
    } else {
        language_tag(written).to_ascii_lowercase()
    };
    let cause = format!("`{written}` is not a valid language tag, and is read as `{tag}`");
    (tag.into(), Some(Flaw::new(FlawKind::LanguageTag, cause)))
}

/// Puts hyphens for other separators, and makes a private-use tag of what is still not valid.
fn language_tag(tag: &str) -> String {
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
    let mut private = String::from("x");
    for part in parts {
        for at in (0..part.len()).step_by(MAX_SUBTAG) {
            private.extend(["-", &part[at..part.len().min(at + MAX_SUBTAG)]]);
        }
    }
    private
}
