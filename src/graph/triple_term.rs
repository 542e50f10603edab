//! The spelling of a triple term of RDF 1.2: `<<( s p o )>>`, with the spellings of its three terms
//! inside.
//!
//! The dictionary holds a triple term as one term. Only its blank nodes are terms of the dictionary
//! as well, so that their labels are taken.

use super::TermKind;

pub(super) const OPEN: &str = "<<( ";
const CLOSE: &str = " )>>";

/// The spellings of the subject, the predicate and the object, if this is a triple term.
pub(crate) fn parts(spelling: &str) -> Option<[&str; 3]> {
    let (subject, rest) = split_node(spelling.strip_prefix(OPEN)?.strip_suffix(CLOSE)?)?;
    let (predicate, object) = split_node(rest)?;
    Some([subject, predicate, object])
}

/// The IRI or blank node that the text begins with, and what follows the space after it.
fn split_node(text: &str) -> Option<(&str, &str)> {
    let end = if text.starts_with('<') {
        text.find("> ")? + 1
    } else {
        text.find(' ')?
    };
    Some((&text[..end], &text[end + 1..]))
}

/// The terms at any depth that are not triple terms, in the order written.
pub(crate) fn leaves(spelling: &str) -> Vec<&str> {
    let (mut leaves, mut rest) = (Vec::new(), spelling);
    while let Some([subject, predicate, object]) = parts(rest) {
        leaves.extend([subject, predicate]);
        rest = object;
    }
    leaves.push(rest);
    leaves
}

/// The spelling of the term that has these [`leaves`].
pub(crate) fn from_leaves(leaves: &[impl AsRef<str>]) -> String {
    let (pairs, object) = leaves.as_chunks();
    let mut spelling = String::new();
    for [subject, predicate] in pairs {
        spelling.extend([OPEN, subject.as_ref(), " ", predicate.as_ref(), " "]);
    }
    spelling.extend(object.iter().map(AsRef::as_ref));
    spelling + &CLOSE.repeat(pairs.len())
}

/// Whether the term is a blank node or has one inside.
pub(crate) fn has_blank(spelling: &str) -> bool {
    leaves(spelling)
        .into_iter()
        .any(|leaf| TermKind::of(leaf) == TermKind::Blank)
}

/// The term with each of its blank nodes spelled as `relabel` says.
pub(crate) fn relabelled<E>(
    spelling: &str,
    mut relabel: impl FnMut(&str) -> Result<String, E>,
) -> Result<String, E> {
    let leaves = leaves(spelling).into_iter();
    let leaves = leaves.map(|leaf| {
        if TermKind::of(leaf) == TermKind::Blank {
            relabel(leaf)
        } else {
            Ok(leaf.into())
        }
    });
    Ok(from_leaves(&leaves.collect::<Result<Vec<_>, E>>()?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_literal_is_one_leaf_whatever_it_holds() {
        let literal = r#""_:x <urn:p> <<( \" )>>"^^<urn:t>"#;
        let spelling = format!("<<( _:a <urn:p> <<( <urn:s> <urn:q> {literal} )>> )>>");
        assert_eq!(
            leaves(&spelling),
            ["_:a", "<urn:p>", "<urn:s>", "<urn:q>", literal]
        );
        assert_eq!(
            relabelled(&spelling, |_| Ok::<_, ()>("_:b".into())),
            Ok(spelling.replace("_:a", "_:b"))
        );
    }
}
