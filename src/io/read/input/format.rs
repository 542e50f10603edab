//! Which reader an input goes to.
//!
//! The user's word decides, else the extension. The content chooses where they leave it open, and
//! overrules an extension only with a beginning that no document of that syntax can have. Nothing
//! here refuses an input.

use std::path::Path;

use crate::io::read::lines::statement_on;
use crate::io::read::turtle;
use crate::io::xml::{Node, RDF, XmlReader};
use crate::io::{OwlSyntax, Syntax};

/// Extensions that many syntaxes are saved under.
const OPEN_EXTENSIONS: [&str; 2] = ["owl", "xml"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::io::read) enum Format {
    Rdf(Syntax),
    Owl(OwlSyntax),
    /// N-Quads, which is much quicker to read, until a statement shows that the document is Turtle
    /// or TriG.
    LinesOrTurtle,
}

impl Format {
    /// `head` is the beginning of the text, and `name` the input's path or name.
    pub fn choose(stated: Option<Self>, name: &Path, head: &[u8]) -> Self {
        let text = significant(head);
        let named = Self::of_extension(name);
        match (stated, Self::of_opening(text, named)) {
            // Programs state one RDF syntax for all their inputs, ontologies in these two among
            // them.
            (
                Some(Self::Rdf(_)),
                Some(shown @ Self::Owl(OwlSyntax::OwlXml | OwlSyntax::Functional)),
            ) => shown,
            (Some(stated), _) => stated,
            (None, Some(shown)) => shown,
            (None, None) => match named {
                Some(named @ Self::Rdf(Syntax::NTriples | Syntax::NQuads | Syntax::TriG)) => named,
                _ if text.is_empty() || has_statement_line(text) => Self::LinesOrTurtle,
                Some(named) if !turtle::begins(text) => named,
                _ => Self::Rdf(Syntax::TriG),
            },
        }
    }

    fn of_extension(name: &Path) -> Option<Self> {
        let extension = crate::io::syntax::extension(name)?;
        if OPEN_EXTENSIONS
            .iter()
            .any(|open| extension.eq_ignore_ascii_case(open))
        {
            return None;
        }
        match extension.parse() {
            // TriG is Turtle with graphs, and is often saved as `.ttl`.
            Ok(Syntax::Turtle) => Some(Self::Rdf(Syntax::TriG)),
            Ok(syntax) => Some(Self::Rdf(syntax)),
            Err(_) => extension.parse().ok().map(Self::Owl),
        }
    }

    /// The one syntax in which a document can begin so.
    fn of_opening(text: &[u8], named: Option<Self>) -> Option<Self> {
        let after_keyword = text
            .strip_prefix(b"Prefix")
            .or(text.strip_prefix(b"Ontology"))
            .unwrap_or_default();
        let first_line = lines(text).next().unwrap_or_default();
        if significant(after_keyword).starts_with(b"(") {
            Some(Self::Owl(OwlSyntax::Functional))
        } else if after_keyword.starts_with(b":") {
            Some(Self::Owl(OwlSyntax::Manchester))
        } else if opens_obo(text) {
            Some(Self::Owl(OwlSyntax::Obo))
        } else if opens_xml(text) {
            let is_owl = is_owl_xml(text).unwrap_or(named == Some(Self::Owl(OwlSyntax::OwlXml)));
            Some(if is_owl {
                Self::Owl(OwlSyntax::OwlXml)
            } else {
                Self::Rdf(Syntax::RdfXml)
            })
        } else if opens_json(text) {
            Some(Self::Rdf(Syntax::JsonLd))
        } else if starts_with_any(text, &["@prefix", "@base", "prefix ", "base "]) {
            Some(Self::Rdf(Syntax::TriG))
        } else {
            let quad = statement_on(first_line)?;
            (!quad.graph_name.is_default_graph()).then_some(Self::Rdf(Syntax::NQuads))
        }
    }
}

/// The text from its first character that is neither white space nor in a `#` comment.
pub(in crate::io::read) fn significant(mut text: &[u8]) -> &[u8] {
    text = text.trim_ascii_start();
    while text.starts_with(b"#") {
        text = text[memchr::memchr2(b'\n', b'\r', text).unwrap_or(text.len())..].trim_ascii_start();
    }
    text
}

/// Case is ignored.
pub(in crate::io::read) fn starts_with_any(text: &[u8], words: &[&str]) -> bool {
    words.iter().any(|word| {
        text.get(..word.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(word.as_bytes()))
    })
}

fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|byte| matches!(byte, b'\n' | b'\r'))
}

/// Whether the first line that is N-Quads or Turtle is N-Quads.
fn has_statement_line(text: &[u8]) -> bool {
    let is_statement = |line: &[u8]| statement_on(line).is_some();
    let mut lines = lines(text);
    lines.next().is_some_and(is_statement) || !turtle::begins(text) && lines.any(is_statement)
}

fn opens_obo(text: &[u8]) -> bool {
    let first = lines(text)
        .find(|line| !matches!(line.first(), None | Some(b'!')))
        .unwrap_or_default();
    let openings = [
        "format-version:",
        "data-version:",
        "ontology:",
        "[Term]",
        "[Typedef]",
    ];
    openings
        .iter()
        .any(|opening| first.starts_with(opening.as_bytes()))
}

fn opens_xml(text: &[u8]) -> bool {
    let tag = text.split(|&byte| byte == b'>').next().unwrap_or_default();
    let declares_namespace = tag
        .split(u8::is_ascii_whitespace)
        .skip(1)
        .any(|word| word.starts_with(b"xmlns"));
    let is_markup = starts_with_any(text, &["<?xml", "<!--", "<!doctype", "<rdf:RDF"])
        || text.starts_with(b"<") && declares_namespace;
    // Markup with no space in it, such as `<!--a-->`, is an IRI too.
    is_markup && !turtle::begins(text)
}

/// `None` if the text ends before it tells. RDF/XML may have an `owl:Ontology` as its root too, but
/// then names it with an attribute of RDF or fills it with properties, whose names are not
/// capitalised.
fn is_owl_xml(text: &[u8]) -> Option<bool> {
    let mut reader = XmlReader::new(text).ok()?;
    let Node::Start(root) = reader.next().ok()?? else {
        return None;
    };
    if root.name.local() != "Ontology"
        || root
            .attributes
            .iter()
            .any(|(name, _)| *name.namespace == *RDF)
    {
        return Some(false);
    }
    while let Ok(Some(node)) = reader.next() {
        if let Node::Start(child) = node {
            return Some(child.name.local().starts_with(char::is_uppercase));
        }
    }
    Some(true)
}

fn opens_json(text: &[u8]) -> bool {
    let mut marks = text.iter().filter(|byte| !byte.is_ascii_whitespace());
    matches!(
        [marks.next(), marks.next(), marks.next()],
        [Some(b'{'), Some(b'"'), _] | [Some(b'['), Some(b'{'), _] | [Some(b'['), Some(b']'), None]
    )
}
