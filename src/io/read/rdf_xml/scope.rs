//! What an element of RDF/XML inherits: its base and language, and from RDF 1.2 the version and the
//! base direction.

use std::sync::Arc;

use oxiri::Iri;

use super::rendering::OURS;
use crate::io::InputError;
use crate::io::read::problems::Flaw;
use crate::io::read::terms;
use crate::io::xml::{Element, ITS, Name, RDF, XML, push_attribute, push_declaration};

/// The most bytes in a base IRI, of which every open element may hold its own.
const MAX_BASE: usize = 4096;
/// A prefix for the namespace of `its:dir` that no document can have taken, as it is not an XML
/// name.
const OUR_ITS: &str = "1";

/// What `rdf:version` announces.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Version {
    #[default]
    Rdf11,
    /// With base directions, and without triple terms.
    Rdf12Basic,
    Rdf12,
}

const VERSIONS: [(Version, &str); 3] = [
    (Version::Rdf11, "1.1"),
    (Version::Rdf12Basic, "1.2-basic"),
    (Version::Rdf12, "1.2"),
];

impl Version {
    fn named(name: &str) -> Option<Self> {
        VERSIONS
            .iter()
            .find(|known| known.1 == name)
            .map(|known| known.0)
    }

    fn name(self) -> &'static str {
        VERSIONS[self as usize].1
    }
}

#[derive(Clone, Default)]
pub(super) struct Scope {
    pub base: Option<Arc<Iri<String>>>,
    /// A valid tag, or empty.
    pub language: Arc<str>,
    pub version: Version,
    direction: Option<Arc<str>>,
}

impl Scope {
    /// The scope within an element, and what was irregular about its language tag.
    pub fn within(&self, element: &Element) -> Result<(Self, Option<Flaw>), InputError> {
        let (mut scope, mut flaw) = (self.clone(), None);
        if let Some(own) = element.attribute(XML, "base") {
            scope.base = match &self.base {
                Some(outer) => Some(Arc::new(outer.resolve_unchecked(own))),
                None => own
                    .contains(':')
                    .then(|| Arc::new(Iri::parse_unchecked(own.to_owned()))),
            };
            if scope
                .base
                .as_ref()
                .is_some_and(|base| base.len() > MAX_BASE)
            {
                return Err(InputError::new(format!(
                    "xml:base is longer than the limit of {MAX_BASE} bytes"
                )));
            }
        }
        if let Some(own) = element.attribute(XML, "lang") {
            let tag;
            (tag, flaw) = terms::xml_language(own);
            scope.language = tag.into();
        }
        scope.version = element
            .attribute(RDF, "version")
            .and_then(Version::named)
            .unwrap_or(self.version);
        if let Some(own) = element
            .attribute(ITS, "dir")
            .filter(|_| scope.version > Version::Rdf11)
        {
            Flaw::require_rdf_12("a base direction")?;
            scope.direction = (!own.is_empty()).then(|| own.into());
        }
        Ok((scope, flaw))
    }

    /// Whether an attribute belongs to the scope, and so is no property.
    pub fn takes(&self, name: &Name, value: &str) -> bool {
        name.qualified
            .get(..3)
            .is_some_and(|start| start.eq_ignore_ascii_case("xml"))
            || name.is(RDF, "version") && Version::named(value).is_some()
            || self.version > Version::Rdf11 && (name.is(ITS, "dir") || name.is(ITS, "version"))
    }

    /// Renders what differs from the scope around, or all if there is none. The base is absolute,
    /// as the parser needs.
    pub fn render(&self, outer: Option<&Self>, out: &mut String) {
        if let Some(base) = self
            .base
            .as_ref()
            .filter(|_| outer.is_none_or(|outer| outer.base != self.base))
        {
            push_attribute("xml:base", base.as_str(), out);
        }
        if outer.is_none_or(|outer| outer.language != self.language) {
            push_attribute("xml:lang", &self.language, out);
        }
        if cfg!(feature = "rdf-12") && outer.is_none_or(|outer| outer.version != self.version) {
            push_attribute(&format!("{OURS}:version"), self.version.name(), out);
        }
        // The parser does not let the text of a property inherit its direction.
        if let Some(direction) = &self.direction {
            push_declaration(OUR_ITS, ITS, out);
            push_attribute(&format!("{OUR_ITS}:dir"), direction, out);
        }
    }
}
