//! Telling the syntax of an input from its first lines, since extensions are often wrong.

use oxttl::TriGParser;

use super::lines::judge;
use super::source::Source;
use crate::io::xml::{Element, Node, RDF, XmlReader};
use crate::io::{InputError, Syntax};

pub(super) const HTML: &str = "this is an HTML page, not RDF; a download may have saved an error or landing page";

/// The syntaxes for OWL axioms that the feature `owl-syntaxes` reads.
#[derive(Clone, Copy)]
pub(super) enum Structural {
    OwlXml,
    Functional,
}

impl Structural {
    pub fn of(source: &Source<'_>) -> Option<Self> {
        let text = significant(&source.head);
        if significant(after_owl_keyword(text)).starts_with(b"(") {
            return Some(Self::Functional);
        }
        let root = XmlReader::new(Some(text).filter(|text| is_xml(text))?).ok()?.next().ok()??;
        matches!(root, Node::Start(root) if is_owl_xml(&root)).then_some(Self::OwlXml)
    }

    /// The error for a document that cannot be read in this build.
    pub fn refusal(self) -> InputError {
        if cfg!(feature = "owl-syntaxes") {
            return InputError::new(format!("this is {self}, which is read only if it begins in the first 16 KiB"));
        }
        InputError::new(format!(
            "this is {self}, which needs a build with `--features owl-syntaxes`; \
             or save it as RDF/XML or Turtle with Protégé or `robot convert`"
        ))
    }
}

impl std::fmt::Display for Structural {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::OwlXml => "OWL/XML",
            Self::Functional => "OWL functional syntax",
        })
    }
}

/// RDF/XML may begin with an `owl:Ontology` too, but names it with an attribute of RDF.
pub(super) fn is_owl_xml(root: &Element) -> bool {
    root.name.local() == "Ontology" && root.attributes.iter().all(|(name, _)| *name.namespace != *RDF)
}

/// The error for an OWL syntax that no build reads.
fn not_rdf(syntax: &str) -> InputError {
    InputError::new(format!(
        "this is {syntax}, which owlfull does not read; save it as RDF/XML or Turtle with Protégé or `robot convert`"
    ))
}

/// The syntax to read an input as. `stated` is the user's word, and `named` the extension's.
pub(super) fn syntax_of(
    source: &Source<'_>,
    stated: Option<Syntax>,
    named: Option<Syntax>,
) -> Result<Syntax, InputError> {
    let text = significant(&source.head);
    if let Some(error) = foreign(text) {
        return Err(error);
    }
    if let Some(stated) = stated {
        return Ok(stated);
    }
    if is_xml(text) {
        return Ok(Syntax::RdfXml);
    }
    if is_json(text, named) {
        return Ok(Syntax::JsonLd);
    }
    // The head may end in the middle of a line.
    let whole = if source.is_all_in_head() { text.len() } else { memchr::memrchr2(b'\n', b'\r', text).unwrap_or(0) };
    let text = &text[..whole];
    let lines = || text.split(|byte| matches!(byte, b'\n' | b'\r')).filter(|line| !significant(line).is_empty());
    let first = lines().next().unwrap_or_default();
    let is_directive = ["@prefix", "@base", "prefix ", "base "].iter().any(|word| starts_with_word(first, word));
    // Turtle is read as TriG, of which it is a part.
    Ok(match (named, judge(first, Syntax::NQuads, false)) {
        _ if is_directive => Syntax::TriG,
        (_, Ok(Some(quad))) if !quad.graph_name.is_default_graph() => Syntax::NQuads,
        (Some(named @ (Syntax::NTriples | Syntax::NQuads)), _) => named,
        (Some(Syntax::Turtle | Syntax::TriG), _) => Syntax::TriG,
        _ => {
            let good = lines().filter(|line| judge(line, Syntax::NQuads, false).is_ok()).count();
            let bad = lines().count() - good;
            if good > 0 && bad == 0 || good >= bad && !begins_as_trig(text) { Syntax::NQuads } else { Syntax::TriG }
        }
    })
}

/// The text from its first character that is neither white space nor in a `#` comment.
fn significant(mut text: &[u8]) -> &[u8] {
    text = text.trim_ascii_start();
    while text.starts_with(b"#") {
        text = text[memchr::memchr2(b'\n', b'\r', text).unwrap_or(text.len())..].trim_ascii_start();
    }
    text
}

fn starts_with_word(text: &[u8], word: &str) -> bool {
    text.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word.as_bytes()))
}

/// What follows the word that opens both functional and Manchester syntax; nothing if it is not there.
fn after_owl_keyword(text: &[u8]) -> &[u8] {
    text.strip_prefix(b"Prefix").or(text.strip_prefix(b"Ontology")).unwrap_or_default()
}

/// Names what is recognisably something else. HTML behind a prologue is told by its root element.
fn foreign(text: &[u8]) -> Option<InputError> {
    let after = |word: &str| text.strip_prefix(word.as_bytes());
    if ["<!doctype html", "<html>", "<html ", "<html\n", "<html\r"].iter().any(|word| starts_with_word(text, word)) {
        Some(InputError::new(HTML))
    } else if matches!(after_owl_keyword(text), [b':', next, ..] if next.is_ascii_whitespace()) {
        Some(not_rdf("OWL Manchester syntax"))
    } else if ["format-version:", "data-version:", "ontology: ", "[Term]", "[Typedef]"]
        .iter()
        .any(|w| after(w).is_some())
    {
        Some(not_rdf("the OBO flat file format"))
    } else if after("version https://git-lfs").is_some() {
        Some(InputError::new("this is a Git LFS pointer, not the file itself; fetch that with `git lfs pull`"))
    } else {
        None
    }
}

fn is_xml(text: &[u8]) -> bool {
    let tag = text.split(|&byte| byte == b'>').next().unwrap_or_default();
    // The root element of RDF/XML declares a namespace, and an IRI has no white space.
    ["<?xml", "<!--", "<!doctype", "<rdf:RDF"].iter().any(|word| starts_with_word(text, word))
        || text.starts_with(b"<") && tag.split(u8::is_ascii_whitespace).skip(1).any(|word| word.starts_with(b"xmlns"))
}

fn is_json(text: &[u8], named: Option<Syntax>) -> bool {
    let mut marks = text.iter().filter(|byte| !byte.is_ascii_whitespace());
    match [marks.next(), marks.next(), marks.next()] {
        [Some(b'{'), Some(b'"'), _] | [Some(b'['), Some(b'{'), _] | [Some(b'['), Some(b']'), None] => true,
        [Some(b'{' | b'['), ..] => named == Some(Syntax::JsonLd),
        _ => false,
    }
}

fn begins_as_trig(text: &[u8]) -> bool {
    let parser = TriGParser::new();
    let mut parser = parser.clone().with_base_iri("file:///").unwrap_or(parser).low_level();
    parser.extend_from_slice(text);
    std::iter::from_fn(|| parser.parse_next()).all(|result| result.is_ok())
}
