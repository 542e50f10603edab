//! From forms to triples, after section 2 of [Mapping to RDF
//! Graphs](https://www.w3.org/TR/owl2-mapping-to-rdf/).
//!
//! Only the shape of a form is checked. Whether a name is used as the right kind of entity is for
//! the Direct Semantics to judge, as it is in a graph.

mod axioms;
mod expressions;
mod rules;

use oxrdf::{BlankNode, NamedNode, NamedOrBlankNode, Term, Triple};

use super::form::{Form, Item, look_up, standard};
use crate::limits::{Deadline, Pacer};
use crate::stack::with_room;

type Node = NamedOrBlankNode;
/// The error says what is wrong with the form.
type Mapped<T = ()> = Result<T, String>;

/// Ends the labels that the mapping makes up. N-Triples allows no label to end so, so each is
/// replaced when it is merged.
const OWN_LABEL: char = '.';

pub(super) struct Mapping<'a> {
    /// For the caller to take.
    pub triples: Vec<Triple>,
    /// An ontology with no name gets a node only if something is said of it.
    ontology: Option<Node>,
    blanks: u64,
    /// One axiom can be most of a document, so the deadline is checked within it.
    pacer: Pacer<'a>,
}

impl<'a> Mapping<'a> {
    pub fn new(deadline: Deadline<'a>) -> Self {
        Self {
            triples: Vec::new(),
            ontology: None,
            blanks: 0,
            pacer: Pacer::new(deadline),
        }
    }

    pub fn name(&mut self, ontology: NamedNode, version: Option<NamedNode>) {
        let ontology = Node::from(ontology);
        self.add(&ontology, "rdf:type", standard("owl:Ontology"));
        if let Some(version) = version {
            self.add(&ontology, "owl:versionIRI", version);
        }
        self.ontology = Some(ontology);
    }

    /// Adds the triples of an axiom, or of an import or an annotation of the ontology. On an error
    /// it adds none.
    pub fn axiom(&mut self, form: &Form) -> Mapped {
        let mapped = match (&*form.name, &form.items[..]) {
            ("Import", [Item::Iri(imported)]) => {
                let ontology = self.ontology();
                self.add(&ontology, "owl:imports", imported.clone());
                Ok(())
            }
            ("Annotation", _) => {
                let ontology = self.ontology();
                self.annotation(&ontology, form)
            }
            _ => self.annotated_axiom(form),
        };
        mapped.inspect_err(|_| self.triples.clear())
    }

    fn ontology(&mut self) -> Node {
        let ontology = self
            .ontology
            .take()
            .unwrap_or_else(|| self.typed_blank("owl:Ontology"));
        self.ontology.insert(ontology).clone()
    }

    fn add(&mut self, subject: &Node, predicate: &'static str, object: impl Into<Term>) {
        self.triples
            .push(Triple::new(subject.clone(), standard(predicate), object));
    }

    fn blank(&mut self) -> Node {
        self.blanks += 1;
        BlankNode::new_unchecked(format!("{}{OWN_LABEL}", self.blanks)).into()
    }

    fn typed_blank(&mut self, class: &'static str) -> Node {
        let node = self.blank();
        self.add(&node, "rdf:type", standard(class));
        node
    }

    /// The list of what the items stand for.
    fn list(&mut self, items: &[Item]) -> Mapped<Node> {
        let members = items
            .iter()
            .map(|item| self.term(item))
            .collect::<Mapped<_>>()?;
        Ok(self.list_of(members, None))
    }

    fn list_of(&mut self, members: Vec<Term>, cell_class: Option<&'static str>) -> Node {
        let mut rest = Node::from(standard("rdf:nil"));
        for member in members.into_iter().rev() {
            let cell = match cell_class {
                Some(class) => self.typed_blank(class),
                None => self.blank(),
            };
            self.add(&cell, "rdf:first", member);
            self.add(&cell, "rdf:rest", rest);
            rest = cell;
        }
        rest
    }

    fn term(&mut self, item: &Item) -> Mapped<Term> {
        match item {
            Item::Literal(literal) => Ok(literal.clone().into()),
            _ => self.node(item).map(Term::from),
        }
    }

    /// The node for an entity, an individual or an expression.
    pub fn node(&mut self, item: &Item) -> Mapped<Node> {
        self.pacer.step().map_err(|limit| limit.to_string())?;
        match item {
            Item::Iri(iri) => Ok(iri.clone().into()),
            Item::Anonymous(label) if label.ends_with(OWN_LABEL) => {
                Ok(BlankNode::new_unchecked(format!("x{label}")).into())
            }
            Item::Anonymous(label) => Ok(BlankNode::new_unchecked(label).into()),
            Item::Form(form) => with_room(|| self.expression(form)),
            Item::Literal(literal) => Err(format!(
                "expected a name or an expression, but found {literal}"
            )),
            Item::Number(digits) => Err(format!(
                "expected a name or an expression, but found {digits}"
            )),
        }
    }

    fn annotate(&mut self, subject: &Node, annotations: &[&Form]) -> Mapped {
        for annotation in annotations {
            self.pacer.step().map_err(|limit| limit.to_string())?;
            with_room(|| self.annotation(subject, annotation))?;
        }
        Ok(())
    }

    fn annotation(&mut self, subject: &Node, form: &Form) -> Mapped {
        let (annotations, [Item::Iri(property), value]) = split_annotations(form) else {
            return Err("an Annotation needs a property and a value".into());
        };
        let triple = Triple::new(subject.clone(), property.clone(), self.term(value)?);
        self.add_annotated(triple, "owl:Annotation", &annotations)
    }

    /// Adds a triple and, if it has annotations, a node of this class that bears them.
    fn add_annotated(
        &mut self,
        triple: Triple,
        class: &'static str,
        annotations: &[&Form],
    ) -> Mapped {
        self.triples.push(triple.clone());
        if annotations.is_empty() {
            return Ok(());
        }
        let bearer = self.typed_blank(class);
        self.add(&bearer, "owl:annotatedSource", triple.subject);
        self.add(&bearer, "owl:annotatedProperty", triple.predicate);
        self.add(&bearer, "owl:annotatedTarget", triple.object);
        self.annotate(&bearer, annotations)
    }
}

/// The annotations that a form begins with, and its other arguments.
fn split_annotations(form: &Form) -> (Vec<&Form>, &[Item]) {
    let annotations = form.items.iter().map_while(|item| match item {
        Item::Form(annotation) if annotation.name == "Annotation" => Some(annotation),
        _ => None,
    });
    let annotations: Vec<&Form> = annotations.collect();
    let arguments = &form.items[annotations.len()..];
    (annotations, arguments)
}

/// `expected` is what may stand where the form does.
fn misshapen(form: &Form, expected: &str) -> String {
    let (_, arguments) = split_annotations(form);
    let (name, count) = (&form.name, arguments.len());
    format!("expected {expected}, but `{name}` with these {count} arguments is none")
}
