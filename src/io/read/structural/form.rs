//! An axiom as the functional-style syntax has it, and the names that it is built of.

use std::borrow::Cow;
use std::collections::BTreeMap;

use oxiri::Iri;
use oxrdf::vocab::rdf;
use oxrdf::{Literal, NamedNode};

use crate::graph::vocab;
use crate::io::InputError;
use crate::io::read::validation::terms;
use crate::stack::with_room;

const SWRL: (&str, &str) = ("swrl", "http://www.w3.org/2003/11/swrl#");

/// A keyword with its arguments, such as `SubClassOf(:Cat :Pet)`. Nothing about it has been
/// checked.
pub(super) struct Form {
    pub name: Cow<'static, str>,
    pub items: Vec<Item>,
}

impl Clone for Form {
    fn clone(&self) -> Self {
        Self {
            name: self.name.clone(),
            items: with_room(|| self.items.clone()),
        }
    }
}

impl Drop for Form {
    fn drop(&mut self) {
        with_room(|| self.items.clear());
    }
}

#[derive(Clone)]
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
    let mut known = vocab::NAMESPACES.into_iter().chain([SWRL]);
    let (_, namespace) = known
        .find(|&(name, _)| name == prefix)
        .expect("the prefix is a standard one");
    NamedNode::new_unchecked([namespace, local].concat())
}

/// What a table has for a keyword.
pub(super) fn look_up<T: Copy>(table: &[(&str, T)], keyword: &str) -> Option<T> {
    let &(_, value) = table.iter().find(|&&(key, _)| key == keyword)?;
    Some(value)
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
        let name = prefix.trim_end_matches(':').into();
        self.prefixes.insert(name, self.resolve(iri).into_string());
    }

    /// The four standard prefixes need no declaration.
    pub fn namespace(&self, prefix: &str) -> Option<&str> {
        let declared = self.prefixes.get(prefix).map(String::as_str);
        declared.or_else(|| look_up(&vocab::NAMESPACES, prefix))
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
        let Some(namespace) = self.namespace(prefix) else {
            let cause = format!("the prefix `{prefix}:` is not declared, which `{name}` needs");
            return Err(InputError::new(cause));
        };
        let local = local.replace('\\', "");
        Ok(NamedNode::new_unchecked([namespace, &local].concat()))
    }

    pub fn into_declared(self) -> Vec<(String, String)> {
        self.prefixes.into_iter().collect()
    }
}
