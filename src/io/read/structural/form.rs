//! An axiom as the functional-style syntax has it, and the names that it is built of.

use std::borrow::Cow;
use std::collections::BTreeMap;

use oxiri::Iri;
use oxrdf::vocab::rdf;
use oxrdf::{Literal, NamedNode};

use crate::graph::vocab;
use crate::io::InputError;
use crate::io::read::terms;

const SWRL: (&str, &str) = ("swrl", "http://www.w3.org/2003/11/swrl#");

/// A keyword with its arguments, such as `SubClassOf(:Cat :Pet)`. Nothing about it has been
/// checked.
#[derive(Clone, Debug)]
pub(super) struct Form {
    pub name: Cow<'static, str>,
    pub items: Vec<Item>,
}

#[derive(Clone, Debug)]
pub(super) enum Item {
    Iri(NamedNode),
    /// An anonymous individual, by its label.
    Anonymous(String),
    Literal(Literal),
    /// The digits of a cardinality.
    Number(String),
    Form(Form),
}

impl Form {
    pub fn new(name: impl Into<Cow<'static, str>>, items: impl IntoIterator<Item = Item>) -> Self {
        Self {
            name: name.into(),
            items: items.into_iter().collect(),
        }
    }

    /// `kind` is `Class`, `ObjectProperty` or the like.
    pub fn declaration(kind: &'static str, entity: Item) -> Self {
        Self::new("Declaration", [Item::form(kind, [entity])])
    }

    /// Annotations stand before the other arguments.
    pub fn annotated(mut self, annotations: impl IntoIterator<Item = Item>) -> Self {
        self.items.splice(..0, annotations);
        self
    }
}

impl Item {
    pub fn form(name: impl Into<Cow<'static, str>>, items: impl IntoIterator<Item = Self>) -> Self {
        Self::Form(Form::new(name, items))
    }

    pub fn iri(iri: impl Into<String>) -> Self {
        Self::Iri(NamedNode::new_unchecked(iri))
    }

    /// An `rdf:PlainLiteral` is only a way to write a string, and becomes that string.
    pub fn typed(text: String, datatype: NamedNode) -> Self {
        if datatype.as_str().strip_suffix("PlainLiteral") != rdf::TYPE.as_str().strip_suffix("type")
        {
            return Self::Literal(Literal::new_typed_literal(text, datatype));
        }
        Self::Literal(match text.rsplit_once('@') {
            Some((text, "")) => Literal::new_simple_literal(text),
            Some((text, tag)) if terms::is_language_tag(tag) => {
                Literal::new_language_tagged_literal_unchecked(text, tag)
            }
            _ => Literal::new_simple_literal(text),
        })
    }
}

/// A term of the standard vocabularies or of SWRL, by its usual prefixed name.
pub(super) fn standard(name: &'static str) -> NamedNode {
    let (prefix, local) = name.split_once(':').expect("the name has a prefix");
    let known = vocab::NAMESPACES
        .iter()
        .chain([&SWRL])
        .find(|known| known.0 == prefix);
    NamedNode::new_unchecked([known.expect("the prefix is a standard one").1, local].concat())
}

/// What gives a document's names their IRIs. An invalid IRI is passed on, for the sink to report or
/// repair.
#[derive(Default)]
pub(super) struct Names {
    pub base: Option<Iri<String>>,
    prefixes: BTreeMap<String, String>,
}

impl Names {
    pub fn new(base: Option<Iri<String>>) -> Self {
        Self {
            base,
            prefixes: BTreeMap::new(),
        }
    }

    pub fn declare(&mut self, prefix: &str, iri: &str) {
        self.prefixes.insert(
            prefix.trim_end_matches(':').into(),
            self.resolve(iri).into_string(),
        );
    }

    /// The four standard prefixes need no declaration.
    pub fn namespace(&self, prefix: &str) -> Option<&str> {
        let standard = || {
            vocab::NAMESPACES
                .iter()
                .find(|known| known.0 == prefix)
                .map(|known| known.1)
        };
        self.prefixes
            .get(prefix)
            .map(String::as_str)
            .or_else(standard)
    }

    pub fn resolve(&self, iri: &str) -> NamedNode {
        NamedNode::new_unchecked(match &self.base {
            Some(base) if !terms::is_iri(iri) => base.resolve_unchecked(iri).into_inner(),
            _ => iri.to_owned(),
        })
    }

    /// A name with no colon has the empty prefix.
    pub fn expand(&self, name: &str) -> Result<NamedNode, InputError> {
        let (prefix, local) = name.split_once(':').unwrap_or(("", name));
        match self.namespace(prefix) {
            Some(namespace) => Ok(NamedNode::new_unchecked(
                [namespace, &local.replace('\\', "")].concat(),
            )),
            None => Err(InputError::new(format!(
                "the prefix `{prefix}:` is not declared, which `{name}` needs"
            ))),
        }
    }

    pub fn into_declared(self) -> Vec<(String, String)> {
        self.prefixes.into_iter().collect()
    }
}
