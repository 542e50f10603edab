//! Which terms of RDF 1.2 may enter a dictionary.
//!
//! Cargo gives a library every feature that any crate in the program asks of it. So `oxrdf` and the
//! parsers may have triple terms and base directions while our own feature `rdf-12` is off, and our
//! code can then neither take them apart nor build them. Such a term is refused where it comes in,
//! and so a dictionary never holds one.

use oxrdf::TermRef;

use crate::Limit;

/// How deep the triple terms that a document writes may nest. `oxrdf` copies, prints and frees them
/// recursively.
pub(crate) const MAX_NESTING: usize = 64;

/// Says that something needs the feature.
pub(crate) fn needs_feature(what: &str) -> String {
    format!("{what} is RDF 1.2, which needs a build with `--features rdf-12`")
}

pub(crate) fn too_deep() -> String {
    format!("triple terms nest deeper than the limit of {MAX_NESTING} levels")
}

/// What kind of term this is, if it is one that this build cannot hold.
#[cfg(not(feature = "rdf-12"))]
#[inline]
pub(crate) fn unsupported(term: TermRef<'_>) -> Option<&'static str> {
    match term {
        TermRef::NamedNode(_) | TermRef::BlankNode(_) => None,
        TermRef::Literal(literal) => {
            let has_direction = literal.language().is_some()
                && literal.datatype().as_str() == super::DIR_LANG_STRING;
            has_direction.then_some("a base direction")
        }
        #[allow(unreachable_patterns, reason = "another crate may add the variant")]
        _ => Some("a triple term"),
    }
}

/// With the feature, there is no kind of term that this build cannot hold.
#[cfg(feature = "rdf-12")]
#[inline]
pub(crate) fn unsupported(_: TermRef<'_>) -> Option<&'static str> {
    None
}

/// Fails for a term that no dictionary of this build holds.
#[inline]
pub(super) fn admit(term: TermRef<'_>) -> Result<(), Limit> {
    if let Some(what) = unsupported(term) {
        return Err(Limit::Unsupported(needs_feature(what)));
    }
    // A reifier puts one more level around the deepest term that a document may write.
    #[cfg(feature = "rdf-12")]
    if nesting(term) > MAX_NESTING + 1 {
        return Err(Limit::Size(too_deep()));
    }
    Ok(())
}

#[cfg(feature = "rdf-12")]
fn nesting(mut term: TermRef<'_>) -> usize {
    let mut levels = 0;
    while let TermRef::Triple(triple) = term {
        levels += 1;
        term = triple.object.as_ref();
    }
    levels
}
