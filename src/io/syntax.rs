//! The syntaxes of RDF and of OWL, and their names.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use super::{Compression, UnknownName};

/// A way to write RDF down.
///
/// ```
/// use owlfull::Syntax;
///
/// assert_eq!("ttl".parse(), Ok(Syntax::Turtle));
/// assert_eq!(Syntax::from_path("dump.NQ.gz"), Some(Syntax::NQuads));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Syntax {
    /// [N-Triples](https://www.w3.org/TR/n-triples/)
    NTriples,
    /// [N-Quads](https://www.w3.org/TR/n-quads/)
    NQuads,
    /// [Turtle](https://www.w3.org/TR/turtle/)
    Turtle,
    /// [TriG](https://www.w3.org/TR/trig/)
    TriG,
    /// [RDF/XML](https://www.w3.org/TR/rdf-syntax-grammar/)
    RdfXml,
    /// [JSON-LD](https://www.w3.org/TR/json-ld11/), with local copies of any remote contexts
    JsonLd,
}

impl Syntax {
    /// The syntax that a file's extension names, in either case and behind any extension for
    /// compression.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        extension(path.as_ref())?.parse().ok()
    }

    /// Whether the syntax can hold named graphs.
    pub fn supports_graphs(self) -> bool {
        matches!(self, Self::NQuads | Self::TriG | Self::JsonLd)
    }

    /// Whether each statement stands on a line of its own.
    pub(super) fn is_line_based(self) -> bool {
        matches!(self, Self::NTriples | Self::NQuads)
    }
}

impl FromStr for Syntax {
    type Err = UnknownName;

    /// Takes a name, an extension or a media type.
    fn from_str(name: &str) -> Result<Self, UnknownName> {
        let lower = name.to_ascii_lowercase();
        let subtype = lower
            .strip_prefix("application/")
            .or(lower.strip_prefix("text/"))
            .unwrap_or(&lower);
        match subtype.replace(['-', '/', '+', '_'], "").as_str() {
            "nt" | "ntriples" => Ok(Self::NTriples),
            "nq" | "nquads" => Ok(Self::NQuads),
            "ttl" | "turtle" | "n3" => Ok(Self::Turtle),
            "trig" => Ok(Self::TriG),
            "rdf" | "rdfs" | "rdfxml" | "xml" | "owl" | "daml" => Ok(Self::RdfXml),
            "jsonld" | "json" | "ldjson" => Ok(Self::JsonLd),
            _ => Err(UnknownName::new(
                name,
                "ntriples, nquads, turtle, trig, rdfxml, jsonld",
            )),
        }
    }
}

impl fmt::Display for Syntax {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NTriples => "N-Triples",
            Self::NQuads => "N-Quads",
            Self::Turtle => "Turtle",
            Self::TriG => "TriG",
            Self::RdfXml => "RDF/XML",
            Self::JsonLd => "JSON-LD",
        })
    }
}

/// A way to write an ontology's axioms down, other than as RDF. These are read, and never written.
///
/// ```
/// assert_eq!("omn".parse(), Ok(owlfull::OwlSyntax::Manchester));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum OwlSyntax {
    /// [OWL/XML](https://www.w3.org/TR/owl2-xml-serialization/)
    OwlXml,
    /// The [functional-style syntax](https://www.w3.org/TR/owl2-syntax/)
    Functional,
    /// The [Manchester syntax](https://www.w3.org/TR/owl2-manchester-syntax/)
    Manchester,
    /// The [OBO flat file format](https://owlcollab.github.io/oboformat/doc/obo-syntax.html)
    Obo,
}

impl OwlSyntax {
    /// The syntax that a file's extension names, in either case and behind any extension for
    /// compression.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        extension(path.as_ref())?.parse().ok()
    }
}

impl FromStr for OwlSyntax {
    type Err = UnknownName;

    /// Takes a name or an extension.
    fn from_str(name: &str) -> Result<Self, UnknownName> {
        match name
            .to_ascii_lowercase()
            .replace(['-', '/', '+', '_'], "")
            .as_str()
        {
            "owx" | "owlxml" => Ok(Self::OwlXml),
            "ofn" | "functional" => Ok(Self::Functional),
            "omn" | "manchester" => Ok(Self::Manchester),
            "obo" => Ok(Self::Obo),
            _ => Err(UnknownName::new(
                name,
                "owlxml, functional, manchester, obo",
            )),
        }
    }
}

impl fmt::Display for OwlSyntax {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::OwlXml => "OWL/XML",
            Self::Functional => "OWL functional syntax",
            Self::Manchester => "OWL Manchester syntax",
            Self::Obo => "the OBO flat file format",
        })
    }
}

/// A file's extension, behind any for compression.
pub(super) fn extension(path: &Path) -> Option<&str> {
    let plain = if Compression::from_path(path).is_some() {
        Path::new(path.file_stem()?)
    } else {
        path
    };
    plain.extension()?.to_str()
}
