//! A class expression on its own, as a person types it in a question about an ontology.
//!
//! Unlike a document, it may name an entity by its label or its local name, and only entities that
//! the ontology has.

use foldhash::HashSet;
use oxrdf::{NamedNode, NamedOrBlankNode, Triple};

use super::{DIALECT, Dialect, InputError, Item, Names, Parsed, Reader, Token, Tokens};
use crate::io::error::Place;
use crate::io::read::structural::mapping::Mapping;
use crate::io::read::structural::tokens::unquoted;
use crate::io::read::validation::terms;
use crate::limits::Deadline;

const QUERY: Dialect = Dialect {
    marks: DIALECT.marks,
    is_keyword: |_| false,
    has_labels: true,
};

const OBO: &str = "http://purl.obolibrary.org/obo/";

/// What a name must be, by where it stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Class,
    Datatype,
    Property,
    ObjectProperty,
    Individual,
}

/// A way to name an entity.
#[derive(Clone, Copy)]
pub(crate) enum Mention<'a> {
    Iri(&'a str),
    Label(&'a str),
    /// What follows the last `#`, `/` or `:` of the IRI.
    LocalName(&'a str),
}

/// The entities of the ontology that a question is about.
pub(crate) trait Signature {
    /// Those that can have the role and be mentioned so.
    fn find(&self, mention: Mention<'_>, role: Role) -> Vec<NamedNode>;
    fn is_data_property(&self, property: &NamedNode) -> bool;
}

/// The node of the expression, and the triples that describe it. Messages call the text `name`.
pub(crate) fn read_class(
    name: &str,
    text: &str,
    prefixes: &[(String, String)],
    signature: &dyn Signature,
) -> Result<(NamedOrBlankNode, Vec<Triple>), InputError> {
    let mut reader = Reader {
        tokens: Tokens::new(text, &QUERY, Deadline::default()),
        names: Names::default(),
        data_properties: HashSet::default(),
        datatypes: HashSet::default(),
        axioms: Vec::new(),
        signature: Some(signature),
    };
    for (prefix, namespace) in prefixes {
        reader.names.declare(prefix, namespace);
    }
    let read = reader.class().and_then(|class| match reader.tokens.next {
        Token::End => Ok(class),
        _ => Err(reader.tokens.unexpected("`and`, `or` or the end")),
    });
    // The reader stops at the token that is at fault.
    let located = |cause: String| {
        let before = &text[..text.len() - reader.tokens.rest().len()];
        let column = 1 + before.chars().rev().take_while(|&c| c != '\n').count();
        let place = Place::at(reader.tokens.line, column as u64);
        InputError::new(cause).at(place).within(name)
    };
    let class = read.map_err(|error| located(error.cause()))?;
    let mut mapping = Mapping::new(Deadline::default());
    let node = mapping.node(&class).map_err(located)?;
    Ok((node, mapping.triples))
}

impl Reader<'_> {
    /// Takes the name of an entity. In a document that is any name.
    pub(super) fn entity(&mut self, role: Role) -> Parsed<Item> {
        let Some(signature) = self.signature else {
            return self.name();
        };
        let (noun, find) = (role.noun(), |mention: Mention<'_>| {
            signature.find(mention, role)
        });
        let (written, mut found) = match self.tokens.next {
            Token::Iri(iri) => (format!("<{iri}>"), find(Mention::Iri(iri))),
            Token::Label(text) => (
                format!("'{text}'"),
                find(Mention::Label(&unquoted(text, '\''))),
            ),
            Token::Quoted(text) => (
                format!("\"{text}\""),
                find(Mention::Label(&unquoted(text, '"'))),
            ),
            Token::Word(word) => (format!("`{word}`"), self.meanings(word, find)?),
            _ => return Err(self.tokens.unexpected(&format!("the name of some {noun}"))),
        };
        if found.len() > 1 {
            let names: Vec<String> = found.iter().map(ToString::to_string).collect();
            let names = names.join(", ");
            let cause = format!("{written} stands for more than one {noun}; choose among {names}");
            return Err(InputError::new(cause));
        }
        let missing = || InputError::new(format!("the ontology has no {noun} {written}"));
        let entity = found.pop().ok_or_else(missing)?;
        if role == Role::Property && signature.is_data_property(&entity) {
            self.data_properties.insert(entity.clone());
        }
        self.tokens.take();
        Ok(Item::Iri(entity))
    }

    /// What a word stands for, by the first way to read it that finds anything.
    fn meanings(
        &self,
        word: &str,
        find: impl Fn(Mention<'_>) -> Vec<NamedNode>,
    ) -> Parsed<Vec<NamedNode>> {
        let expanded = self.names.expand(word);
        if let Some((prefix, local)) = word.split_once(':') {
            return match expanded {
                Ok(iri) => Ok(find(Mention::Iri(iri.as_str()))),
                // An id of the OBO Foundry, such as `GO:0008150`, or an IRI without its brackets.
                Err(undeclared) => [&format!("{OBO}{prefix}_{local}"), word]
                    .into_iter()
                    .map(|iri| find(Mention::Iri(iri)))
                    .find(|found| !found.is_empty())
                    .ok_or(undeclared),
            };
        }
        let by_prefix = expanded.iter().map(|iri| Mention::Iri(iri.as_str()));
        let mentions = by_prefix.chain([Mention::Label(word), Mention::LocalName(word)]);
        let mut found = mentions.map(find);
        Ok(found.find(|found| !found.is_empty()).unwrap_or_default())
    }

    /// Takes a literal. No loader will see it, so its datatype and its tag are checked here.
    pub(super) fn checked_literal(&mut self) -> Parsed<Item> {
        let start = self.tokens.clone();
        if let Ok(Item::Literal(literal)) = self.value()
            && terms::is_iri(literal.datatype().as_str())
            && literal.language().is_none_or(terms::is_language_tag)
        {
            return Ok(Item::Literal(literal));
        }
        self.tokens = start;
        Err(self.tokens.unexpected("a well-formed literal"))
    }
}

impl Role {
    fn noun(self) -> &'static str {
        match self {
            Self::Class => "class",
            Self::Datatype => "datatype",
            Self::Property => "object or data property",
            Self::ObjectProperty => "object property",
            Self::Individual => "individual",
        }
    }
}
