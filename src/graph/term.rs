//! Term ids, and the one spelling of a term that the dictionary keeps.
//!
//! That spelling is canonical N-Triples, as `oxrdf` prints it: `<iri>`, `_:label`, `"text"`,
//! `"text"@tag` with the tag in lower case, or `"text"^^<iri>` for any datatype but `xsd:string`.
//! RDF 1.2 adds `"text"@tag--ltr` and [triple terms](super::triple_term). Two terms are the same
//! exactly when their spellings are.

use std::borrow::Cow;

use oxrdf::{BlankNode, Literal, NamedNode, Term};

use super::triple_term;

pub(crate) const DIR_LANG_STRING: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#dirLangString";

/// A term's position in its [`Dictionary`](super::Dictionary).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct TermId(pub u32);

impl TermId {
    /// How many ids a dictionary may give out. The ids above are left for markers.
    pub const COUNT: u32 = u32::MAX - 15;
    /// Stands for no term: the default graph, or a variable that is not bound.
    pub const NONE: Self = Self(u32::MAX);

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Subject, predicate, object. Inside the reasoner any kind of term may stand in any position.
pub(crate) type Triple = [TermId; 3];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TermKind {
    Iri,
    Blank,
    Literal,
    /// A triple as a value. It is not asserted, and to reasoning it is one name.
    TripleTerm,
}

impl TermKind {
    pub fn of(spelling: &str) -> Self {
        match spelling.as_bytes() {
            [b'<', b'<', ..] if spelling.starts_with(triple_term::OPEN) => Self::TripleTerm,
            [b'<', ..] => Self::Iri,
            [b'"', ..] => Self::Literal,
            _ => Self::Blank,
        }
    }
}

/// A literal taken apart, with its escapes resolved.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct LiteralParts<'a> {
    pub lexical: Cow<'a, str>,
    /// The datatype IRI; `xsd:string`, `rdf:langString` or `rdf:dirLangString` where the spelling
    /// has none.
    pub datatype: &'a str,
    /// The tag of an `rdf:langString`.
    pub language: Option<&'a str>,
    /// The tag and the base direction of an `rdf:dirLangString`, which is outside the datatype map.
    pub directed: Option<(&'a str, &'a str)>,
}

impl<'a> LiteralParts<'a> {
    pub fn of(spelling: &'a str) -> Option<Self> {
        let (text, suffix) = split_literal(spelling)?;
        let tag = suffix.strip_prefix('@');
        let directed = tag
            .filter(|tag| tag.ends_with("--ltr") || tag.ends_with("--rtl"))
            .and_then(|tag| tag.rsplit_once("--"));
        let language = tag.filter(|_| directed.is_none());
        let datatype = match suffix.strip_prefix("^^<") {
            Some(iri) => iri.strip_suffix('>')?,
            None if directed.is_some() => DIR_LANG_STRING,
            None if language.is_some() => oxrdf::vocab::rdf::LANG_STRING.as_str(),
            None => oxrdf::vocab::xsd::STRING.as_str(),
        };
        Some(Self {
            lexical: unescape(text),
            datatype,
            language,
            directed,
        })
    }

    fn into_literal(self) -> Literal {
        #[cfg(feature = "rdf-12")]
        if let Some((tag, direction)) = self.directed {
            let direction = match direction {
                "rtl" => oxrdf::BaseDirection::Rtl,
                _ => oxrdf::BaseDirection::Ltr,
            };
            let text = self.lexical;
            return Literal::new_directional_language_tagged_literal_unchecked(
                text, tag, direction,
            );
        }
        match self.language {
            Some(tag) => Literal::new_language_tagged_literal_unchecked(self.lexical, tag),
            None => {
                Literal::new_typed_literal(self.lexical, NamedNode::new_unchecked(self.datatype))
            }
        }
    }
}

/// What stands between the quotes of a literal, and what follows them.
#[inline]
pub(crate) fn split_literal(spelling: &str) -> Option<(&str, &str)> {
    let rest = spelling.strip_prefix('"')?;
    // The quote is mostly among the last few bytes, where this is quicker than `rsplit_once`.
    let end = rest.bytes().rposition(|byte| byte == b'"')?;
    Some((&rest[..end], &rest[end + 1..]))
}

/// The term that a dictionary spelling stands for.
pub(super) fn decode(spelling: &str) -> Term {
    if let Some(parts) = LiteralParts::of(spelling) {
        return parts.into_literal().into();
    }
    #[cfg(feature = "rdf-12")]
    if let Some(parts) = triple_term::parts(spelling)
        && let [subject, predicate, object] = crate::stack::with_room(|| parts.map(decode))
        && let Ok(triple) = oxrdf::Triple::from_terms(subject, predicate, object)
    {
        return triple.into();
    }
    match spelling.strip_prefix("_:") {
        Some(label) => BlankNode::new_unchecked(label).into(),
        None => NamedNode::new_unchecked(&spelling[1..spelling.len() - 1]).into(),
    }
}

/// Resolves the escapes that canonical N-Triples has.
fn unescape(text: &str) -> Cow<'_, str> {
    let (mut plain, mut rest) = (String::new(), text);
    while let Some(at) = memchr::memchr(b'\\', rest.as_bytes()) {
        plain.reserve(rest.len());
        plain.push_str(&rest[..at]);
        let mut chars = rest[at + 1..].chars();
        plain.extend(match chars.next() {
            Some('b') => Some('\u{8}'),
            Some('t') => Some('\t'),
            Some('n') => Some('\n'),
            Some('f') => Some('\u{c}'),
            Some('r') => Some('\r'),
            Some('u') => {
                let digits: String = chars.by_ref().take(4).collect();
                u32::from_str_radix(&digits, 16)
                    .ok()
                    .and_then(char::from_u32)
            }
            other => other,
        });
        rest = chars.as_str();
    }
    if rest.len() == text.len() {
        text.into()
    } else {
        (plain + rest).into()
    }
}
