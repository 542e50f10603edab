//! What an element of RDF/XML inherits: its base and language, and from RDF 1.2 the version and the
//! base direction.

use std::sync::Arc;

use oxiri::Iri;

use super::rendering::OURS;
use crate::io::InputError;
use crate::io::read::validation::problems::Flaw;
use crate::io::read::validation::repair;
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

impl Version {
    fn named(name: &str) -> Option<Self> {
        [Self::Rdf11, Self::Rdf12Basic, Self::Rdf12]
            .into_iter()
            .find(|version| version.name() == name)
    }

    fn name(self) -> &'static str {
        match self {
            Self::Rdf11 => "1.1",
            Self::Rdf12Basic => "1.2-basic",
            Self::Rdf12 => "1.2",
        }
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
            if let Some(base) = &scope.base
                && base.len() > MAX_BASE
            {
                return Err(InputError::new(format!(
                    "xml:base is longer than the limit of {MAX_BASE} bytes"
                )));
            }
        }
        if let Some(own) = element.attribute(XML, "lang") {
            let (tag, irregularity) = repair::xml_language(own);
            flaw = irregularity;
            scope.language = tag.into();
        }
        scope.version = element
            .attribute(RDF, "version")
            .and_then(Version::named)
            .unwrap_or(self.version);
        if scope.version > Version::Rdf11
            && let Some(own) = element.attribute(ITS, "dir")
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
        if let Some(base) = &self.base
            && outer.is_none_or(|outer| outer.base != self.base)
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
