//! RDF/XML as plain XML: no entities or comments, each text in one piece, and XML literals already canonical.

use std::collections::VecDeque;
use std::io::BufRead;
use std::sync::Arc;

use hashbrown::HashSet;
use oxiri::Iri;
use oxrdf::vocab::rdf;

use crate::io::InputError;
use crate::io::error::Place;
use crate::io::names::is_xml_name;
use crate::io::read::ahead::{PIECE, Piece};
use crate::io::read::block::Settings;
use crate::io::read::problems::{Flaw, FlawKind, Outcome, Problem};
use crate::io::read::{MAX_STATEMENT, MAX_TERM, sniff};
use crate::io::xml::{Element, Name, Node, RDF, XML, XmlReader};
use crate::io::xml::{canonical_content, push_attribute, push_declaration, push_text};

/// A prefix for the RDF namespace that no document can have taken, as it is not an XML name.
const OURS: &str = "0";
/// The parser searches all open elements for the base and the language, so they are restated at this interval.
const RESTATE: usize = 32;
/// The most bytes in a base IRI, of which every open element may hold its own.
const MAX_BASE: usize = 4096;

/// What is known at a point of the rendering. The marks that a tag gives rise to come before its own.
pub(in crate::io::read) enum Mark {
    /// Where the next tag ends in the piece, and where it stands in the document.
    Tag {
        end: usize,
        place: Place,
    },
    Problem(Box<Problem>),
    Prefixes(Vec<(String, String)>),
    DamlCollection,
    /// Always the last.
    Failure(InputError),
}

/// The part that an element plays in the grammar.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Root,
    Node,
    Property,
}

/// An open element.
struct Frame {
    name: String,
    holds: Kind,
    base: Option<Arc<Iri<String>>>,
    language: Arc<str>,
}

pub(in crate::io::read) struct Rendering<R> {
    reader: XmlReader<R>,
    daml: bool,
    /// The first stands for the document.
    open: Vec<Frame>,
    /// The IRIs that `rdf:ID` has defined.
    ids: HashSet<String>,
    anonymous: u64,
    /// The tag at hand.
    out: String,
    /// Those of the piece at hand.
    marks: VecDeque<Mark>,
    is_over: bool,
}

impl<R: BufRead> Iterator for Rendering<R> {
    type Item = Piece<VecDeque<Mark>>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut bytes = Vec::new();
        while !self.is_over && bytes.len() < PIECE {
            self.out.clear();
            let (rendered, place) = (self.next_tag(), self.reader.place());
            self.is_over = rendered.is_err() || self.out.is_empty();
            self.marks.push_back(match rendered {
                Ok(()) => {
                    bytes.extend_from_slice(self.out.as_bytes());
                    Mark::Tag { end: bytes.len(), place }
                }
                Err(error) => Mark::Failure(error.at(place)),
            });
        }
        (!self.marks.is_empty()).then(|| Piece { bytes, notes: std::mem::take(&mut self.marks) })
    }
}

impl<R: BufRead> Rendering<R> {
    pub fn new(text: R, settings: &Settings) -> Result<Self, InputError> {
        let base = settings.base.clone().map(Arc::new);
        Ok(Self {
            reader: XmlReader::new(text)?,
            daml: settings.daml,
            open: vec![Frame { name: String::new(), holds: Kind::Root, base, language: "".into() }],
            ids: HashSet::new(),
            anonymous: 0,
            out: String::new(),
            marks: VecDeque::new(),
            is_over: false,
        })
    }

    /// Renders the next tag with the text before it, or nothing at the end.
    fn next_tag(&mut self) -> Result<(), InputError> {
        while let Some(node) = self.reader.next()? {
            match node {
                Node::Aside(_) => {}
                Node::Text(_) if self.out.len() > MAX_STATEMENT => return Err(InputError::new(Flaw::too_long().cause)),
                Node::Text(text) => push_text(&text, &mut self.out),
                Node::Start(element) => {
                    if self.out.trim_ascii().is_empty() {
                        self.out.clear();
                    }
                    return self.start(&element);
                }
                Node::End => {
                    self.end();
                    break;
                }
            }
        }
        Ok(())
    }

    fn end(&mut self) {
        let name = self.open.pop().map(|frame| frame.name).unwrap_or_default();
        self.out.extend(["</", &name, ">"]);
    }

    fn start(&mut self, element: &Element) -> Result<(), InputError> {
        self.out.extend(["<", &element.name.qualified]);
        let kind = match self.open[self.open.len() - 1].holds {
            Kind::Root => self.root(element)?,
            kind => kind,
        };
        if element.name.namespace.is_empty() {
            return Err(InputError::new(format!("<{}> has no namespace, which RDF/XML needs", element.name.qualified)));
        }
        for (prefix, namespace) in &element.declarations {
            push_declaration(prefix, namespace, &mut self.out);
        }
        let mut frame = self.inherit(element, kind)?;
        let parse_type = rdf_attribute(element, "parseType").filter(|_| kind == Kind::Property);
        for (name, value) in &element.attributes {
            match syntax_name(name) {
                _ if name.qualified.get(..3).is_some_and(|start| start.eq_ignore_ascii_case("xml")) => {}
                Some("parseType") if parse_type.is_some() => {}
                Some("ID") => self.id(element, kind, value, &frame),
                local if parse_type.is_some() || is_misplaced(local, kind) => {
                    let (name, element) = (&name.qualified, &element.name.qualified);
                    let with = if parse_type.is_some() { ", beside rdf:parseType" } else { "" };
                    return Err(InputError::new(format!("{name} may not stand on <{element}> here{with}")));
                }
                Some(local) if name.namespace.is_empty() => self.push_own(local, value),
                None if name.namespace.is_empty() => {
                    let cause = format!("the attribute {} has no namespace, which RDF/XML needs", name.qualified);
                    return Err(InputError::new(cause));
                }
                _ => push_attribute(&name.qualified, value, &mut self.out),
            }
        }
        let has = |local| rdf_attribute(element, local).is_some();
        // The parser overlooks that `rdf:type` alone makes a property's object a node.
        if kind == Kind::Property && has("type") && !has("resource") && !has("nodeID") {
            self.anonymous += 1;
            self.push_own("nodeID", &format!("f{:031x}", self.anonymous));
        }
        match parse_type {
            None => {}
            Some("Resource") => {
                self.push_own("parseType", "Resource");
                frame.holds = Kind::Property;
            }
            Some("Collection") => self.push_own("parseType", "Collection"),
            Some("daml:collection" | "owl:collection") if self.daml => {
                self.push_own("parseType", "Collection");
                self.marks.push_back(Mark::DamlCollection);
            }
            // The grammar reads any other parse type as `Literal`.
            Some(_) => {
                self.push_own("datatype", rdf::XML_LITERAL.as_str());
                self.out.push('>');
                push_text(&canonical_content(&mut self.reader, MAX_TERM)?, &mut self.out);
                self.out.extend(["</", &frame.name, ">"]);
                return Ok(());
            }
        }
        self.out.push('>');
        self.open.push(frame);
        Ok(())
    }

    /// A document may be a single node element, so other XML could pass for RDF unless it is recognised here.
    fn root(&mut self, element: &Element) -> Result<Kind, InputError> {
        if element.name.local().eq_ignore_ascii_case("html") {
            return Err(InputError::new(sniff::HTML));
        }
        if sniff::is_owl_xml(element) {
            return Err(sniff::Structural::OwlXml.refusal());
        }
        push_declaration(OURS, RDF, &mut self.out);
        let prefixes = element.declarations.iter().map(|(prefix, namespace)| (prefix.clone(), namespace.to_string()));
        self.marks.push_back(Mark::Prefixes(prefixes.filter(|(_, namespace)| namespace != XML).collect()));
        Ok(if element.name.is(RDF, "RDF") { Kind::Root } else { Kind::Node })
    }

    /// The frame for an element. Renders its base, which the parser takes only if it is absolute, and its language.
    fn inherit(&mut self, element: &Element, kind: Kind) -> Result<Frame, InputError> {
        let outer = &self.open[self.open.len() - 1];
        let (own_base, own_language) = (element.attribute(XML, "base"), element.attribute(XML, "lang"));
        let base = match (own_base, &outer.base) {
            (None, outer) => outer.clone(),
            (Some(own), Some(outer)) => Some(Arc::new(outer.resolve_unchecked(own))),
            (Some(own), None) if own.contains(':') => Some(Arc::new(Iri::parse_unchecked(own.to_owned()))),
            (Some(_), None) => None,
        };
        if base.as_ref().is_some_and(|base| base.len() > MAX_BASE) {
            return Err(InputError::new(format!("xml:base is longer than the limit of {MAX_BASE} bytes")));
        }
        let language = own_language.map_or_else(|| outer.language.clone(), Arc::from);
        let restate = self.open.len().is_multiple_of(RESTATE);
        if let Some(base) = base.as_ref().filter(|_| restate || own_base.is_some()) {
            push_attribute("xml:base", base.as_str(), &mut self.out);
        }
        if restate || own_language.is_some() {
            push_attribute("xml:lang", &language, &mut self.out);
        }
        let holds = if kind == Kind::Node { Kind::Property } else { Kind::Node };
        Ok(Frame { name: element.name.qualified.clone(), holds, base, language })
    }

    /// Real ontologies repeat an `rdf:ID`, and use ones that are not XML names. It is still plain what they mean.
    fn id(&mut self, element: &Element, kind: Kind, id: &str, frame: &Frame) {
        let names_node =
            kind == Kind::Node && ["about", "nodeID"].iter().all(|of| rdf_attribute(element, of).is_none());
        let irregularity = if !is_xml_name(id) && names_node {
            self.push_own("about", &format!("#{id}"));
            "is not an XML name"
        } else {
            self.push_own("ID", id);
            if self.ids.insert(format!("{}#{id}", frame.base.as_ref().map_or("", |base| base.as_str()))) {
                return;
            }
            "is used twice"
        };
        let flaw = Flaw::new(FlawKind::XmlId, format!("the rdf:ID `{id}` {irregularity}"));
        let problem = Problem { flaw, outcome: Outcome::Tolerated, place: self.reader.place(), text: Vec::new() };
        self.marks.push_back(Mark::Problem(Box::new(problem)));
    }

    /// Renders an attribute in the RDF namespace.
    fn push_own(&mut self, local: &str, value: &str) {
        push_attribute(&format!("{OURS}:{local}"), value, &mut self.out);
    }
}

/// The local name of an attribute in the RDF namespace, or of one of the five that old documents leave unqualified.
fn syntax_name(name: &Name) -> Option<&str> {
    let local = name.local();
    let is_bare = name.namespace.is_empty() && matches!(local, "ID" | "about" | "resource" | "parseType" | "type");
    (is_bare || *name.namespace == *RDF).then_some(local)
}

fn rdf_attribute<'a>(element: &'a Element, local: &str) -> Option<&'a str> {
    element.attributes.iter().find(|(name, _)| syntax_name(name) == Some(local)).map(|(_, value)| value.as_str())
}

/// The parser ignores these, and so would read the element as something that it does not say.
fn is_misplaced(local: Option<&str>, kind: Kind) -> bool {
    matches!((local, kind), (Some("about"), Kind::Property) | (Some("resource" | "datatype" | "parseType"), Kind::Node))
}
