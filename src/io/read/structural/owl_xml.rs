//! [OWL/XML](https://www.w3.org/TR/owl2-xml-serialization/), whose elements are forms but for the
//! terms at their leaves.

use oxiri::Iri;
use oxrdf::{Literal, NamedNode};

use super::form::{Form, Item, Names, standard};
use super::sink::Sink;
use super::{MAX_DEPTH, too_deep};
use crate::io::InputError;
use crate::io::error::Place;
use crate::io::read::validation::problems::{Outcome, Problem};
use crate::io::read::validation::repair;
use crate::io::xml::{Element, Node, XML, XmlReader};
use crate::limits::Pacer;
use crate::stack::with_room;

const OWL: &str = "http://www.w3.org/2002/07/owl#";
const ENTITIES: [&str; 6] = [
    "Class",
    "Datatype",
    "ObjectProperty",
    "DataProperty",
    "AnnotationProperty",
    "NamedIndividual",
];

pub(super) fn read(text: &str, sink: &mut Sink<'_, '_>) -> Result<Names, InputError> {
    let mut reader = Reader {
        xml: XmlReader::new(text.as_bytes())?,
        names: Names::new(sink.base()),
        pacer: Pacer::new(sink.deadline()),
        sink,
    };
    reader
        .ontology()
        .map_err(|error| error.at(reader.xml.place()))?;
    Ok(reader.names)
}

struct Reader<'a, 's, 'm> {
    xml: XmlReader<&'a [u8]>,
    names: Names,
    pacer: Pacer<'s>,
    sink: &'a mut Sink<'s, 'm>,
}

impl Reader<'_, '_, '_> {
    fn line(&self) -> u64 {
        self.xml.place().line.unwrap_or(1)
    }

    fn ontology(&mut self) -> Result<(), InputError> {
        let root = self
            .child(&mut String::new())?
            .filter(|root| root.name.local() == "Ontology");
        let root =
            root.ok_or_else(|| InputError::new("the root element of OWL/XML is `Ontology`"))?;
        self.rebase(&root);
        let iri = |name| root.attribute("", name).map(|iri| self.names.resolve(iri));
        if let Some(ontology) = iri("ontologyIRI") {
            self.sink.name(ontology, iri("versionIRI"), self.line());
        }
        let mut text = String::new();
        while let Some(element) = self.child(&mut text)? {
            let (line, mut items) = (self.line(), Vec::new());
            self.element(&element, "Ontology", 1, &mut items)?;
            for item in items {
                let Item::Form(form) = item else {
                    return Err(InputError::new("expected an axiom"));
                };
                self.sink.add(&form, line)?;
            }
        }
        refuse_text(&text, "Ontology")?;
        self.xml.next().map(drop)
    }

    /// The next child of the open element, or `None` at its end. The text before it is appended to
    /// `text`.
    fn child(&mut self, text: &mut String) -> Result<Option<Element>, InputError> {
        loop {
            self.pacer.step()?;
            match self.xml.next()? {
                Some(Node::Start(element)) if *element.name.namespace == *OWL => {
                    return Ok(Some(element));
                }
                Some(Node::Start(element)) => {
                    let name = element.name.local();
                    return Err(InputError::new(format!(
                        "the element `{name}` is not in the namespace of OWL/XML, {OWL}"
                    )));
                }
                Some(Node::Text(more)) => text.push_str(&more),
                Some(Node::Aside(_)) => {}
                Some(Node::End) | None => return Ok(None),
            }
        }
    }

    /// Puts the element's `xml:base` in force, if it has one, and returns the base to go back to.
    fn rebase(&mut self, element: &Element) -> Option<Option<Iri<String>>> {
        let base = self.names.resolve(element.attribute(XML, "base")?);
        let base = Iri::parse_unchecked(base.into_string());
        Some(self.names.base.replace(base))
    }

    /// Reads an element to its end, and appends what it stands for to the arguments of its parent.
    fn element(
        &mut self,
        element: &Element,
        parent: &str,
        depth: usize,
        out: &mut Vec<Item>,
    ) -> Result<(), InputError> {
        if depth >= MAX_DEPTH {
            return Err(too_deep());
        }
        let outer_base = self.rebase(element);
        let (mut text, mut items) = (String::new(), Vec::new());
        while let Some(child) = self.child(&mut text)? {
            with_room(|| self.element(&child, element.name.local(), depth + 1, &mut items))?;
        }
        out.extend(self.meaning(element, parent, text, items)?);
        if let Some(base) = outer_base {
            self.names.base = base;
        }
        Ok(())
    }

    /// The arguments that an element stands for, given its text and what its children stand for.
    fn meaning(
        &mut self,
        element: &Element,
        parent: &str,
        text: String,
        mut items: Vec<Item>,
    ) -> Result<Vec<Item>, InputError> {
        let name = element.name.local();
        let attribute = |wanted| {
            element
                .attribute("", wanted)
                .ok_or_else(|| InputError::new(format!("`{name}` needs the attribute {wanted}")))
        };
        match name {
            "Literal" if items.is_empty() => return Ok(vec![self.literal(element, text)]),
            "IRI" if items.is_empty() => {
                return Ok(vec![Item::Iri(self.names.resolve(text.trim()))]);
            }
            "AbbreviatedIRI" if items.is_empty() => {
                return Ok(vec![Item::Iri(self.names.expand(text.trim())?)]);
            }
            "Import" => items.push(Item::Iri(self.names.resolve(text.trim()))),
            _ => refuse_text(&text, name)?,
        }
        if let Some(iri) = self.named(element)? {
            items.insert(0, Item::Iri(iri));
        }
        match name {
            "Prefix" => {
                self.names.declare(attribute("name")?, attribute("IRI")?);
                return Ok(Vec::new());
            }
            "AnonymousIndividual" => {
                let label = attribute("nodeID")?.trim_start_matches("_:");
                return Ok(vec![Item::Anonymous(label.into())]);
            }
            "FacetRestriction" => {
                items.insert(0, Item::Iri(self.names.resolve(attribute("facet")?)));
                return Ok(items);
            }
            _ if ENTITIES.contains(&name) && parent != "Declaration" && items.len() == 1 => {
                return Ok(items);
            }
            _ if name.ends_with("Cardinality") => {
                items.insert(0, Item::Number(attribute("cardinality")?.trim().into()))
            }
            _ => {}
        }
        Ok(vec![Item::Form(Form::new(name.to_owned(), items))])
    }

    fn named(&self, element: &Element) -> Result<Option<NamedNode>, InputError> {
        match element.attribute("", "IRI") {
            Some(iri) => Ok(Some(self.names.resolve(iri))),
            None => element
                .attribute("", "abbreviatedIRI")
                .map(|name| self.names.expand(name))
                .transpose(),
        }
    }

    /// Here the text of an `rdf:PlainLiteral` has no `@`, and its tag is the element's.
    fn literal(&mut self, element: &Element, text: String) -> Item {
        let (tag, flaw) = repair::xml_language(element.attribute(XML, "lang").unwrap_or_default());
        if let Some(flaw) = flaw {
            let problem = Problem::new(flaw, Outcome::Repaired, Place::line(self.line()));
            self.sink.report(problem);
        }
        let datatype = element.attribute("", "datatypeIRI");
        Item::Literal(match datatype.map(|iri| self.names.resolve(iri)) {
            _ if !tag.is_empty() => Literal::new_language_tagged_literal_unchecked(text, tag),
            Some(datatype) if datatype != standard("rdf:PlainLiteral") => {
                Literal::new_typed_literal(text, datatype)
            }
            _ => Literal::new_simple_literal(text),
        })
    }
}

fn refuse_text(text: &str, element: &str) -> Result<(), InputError> {
    if text.trim().is_empty() {
        Ok(())
    } else {
        Err(InputError::new(format!(
            "the element `{element}` cannot hold text"
        )))
    }
}
