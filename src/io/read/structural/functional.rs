//! The [functional-style syntax](https://www.w3.org/TR/owl2-syntax/), which is forms as they are.

use super::form::{Form, Item, Names};
use super::sink::Sink;
use super::tokens::{Dialect, Token, Tokens};
use crate::io::InputError;
use crate::limits::Deadline;
use crate::stack::with_room;

const DIALECT: Dialect = Dialect {
    marks: &["(", ")", "=", "^^", "<", ">"],
    is_keyword: |_| false,
    has_labels: false,
};

pub(super) fn read(text: &str, sink: &mut Sink<'_, '_>) -> Result<Names, InputError> {
    let mut reader = Reader::open(text, Names::new(sink.base()), sink.deadline())?;
    let line = reader.tokens.line;
    if let Some(ontology) = reader.optional_iri()? {
        sink.name(ontology, reader.optional_iri()?, line);
    }
    while let Some((axiom, line)) = reader.next_axiom()? {
        sink.add(&axiom, line)?;
    }
    Ok(reader.names)
}

/// The axioms of a document that stands inside another.
pub(super) fn axioms(text: &str, deadline: Deadline<'_>) -> Result<Vec<Form>, InputError> {
    let mut reader = Reader::open(text, Names::default(), deadline)?;
    while reader.optional_iri()?.is_some() {}
    let mut axioms = Vec::new();
    while let Some((axiom, _)) = reader.next_axiom()? {
        axioms.push(axiom);
    }
    Ok(axioms)
}

struct Reader<'a> {
    tokens: Tokens<'a>,
    names: Names,
}

impl<'a> Reader<'a> {
    /// Reads the prefixes, and up to the name of the ontology.
    fn open(text: &'a str, mut names: Names, deadline: Deadline<'a>) -> Result<Self, InputError> {
        let mut tokens = Tokens::new(text, &DIALECT, deadline);
        while tokens.accept(Token::Word("Prefix")) {
            tokens.expect("(")?;
            tokens.prefix(Some("="), &mut names)?;
            tokens.expect(")")?;
        }
        if !tokens.accept(Token::Word("Ontology")) {
            return Err(tokens.unexpected("`Prefix` or `Ontology`"));
        }
        tokens.expect("(")?;
        Ok(Self { tokens, names })
    }

    fn optional_iri(&mut self) -> Result<Option<oxrdf::NamedNode>, InputError> {
        match self.tokens.next {
            Token::Word(word) if !word.contains(':') => Ok(None),
            Token::Word(_) | Token::Iri(_) => self.tokens.iri(&self.names).map(Some),
            _ => Ok(None),
        }
    }

    /// The next axiom with its line, or `None` once the document has ended properly.
    fn next_axiom(&mut self) -> Result<Option<(Form, u64)>, InputError> {
        let line = self.tokens.line;
        match self.tokens.next {
            Token::Word(name) if !name.contains(':') => Ok(Some((self.form(name)?, line))),
            Token::Mark(")") => {
                self.tokens.take();
                if self.tokens.next == Token::End {
                    Ok(None)
                } else {
                    Err(self.tokens.unexpected("nothing after the ontology"))
                }
            }
            _ => Err(self.tokens.unexpected("an axiom or `)`")),
        }
    }

    /// Takes the keyword, and its arguments.
    fn form(&mut self, name: &str) -> Result<Form, InputError> {
        self.tokens.take();
        let mut form = Form::new(name.to_owned(), []);
        with_room(|| self.arguments(&mut form.items))?;
        Ok(form)
    }

    fn arguments(&mut self, items: &mut Vec<Item>) -> Result<(), InputError> {
        self.tokens.expect("(")?;
        self.tokens.enter()?;
        while !self.tokens.accept(Token::Mark(")")) {
            match self.tokens.next {
                // The two groups of a key are one list in RDF.
                Token::Mark("(") => with_room(|| self.arguments(items))?,
                Token::Word(digits) if digits.bytes().all(|byte| byte.is_ascii_digit()) => {
                    self.tokens.take();
                    items.push(Item::Number(digits.into()));
                }
                Token::Word(name) if !name.contains(':') => {
                    items.push(Item::Form(self.form(name)?))
                }
                Token::End | Token::Mark(_) => {
                    return Err(self.tokens.unexpected("an argument or `)`"));
                }
                _ => items.push(self.tokens.term(&self.names)?),
            }
        }
        self.tokens.leave();
        Ok(())
    }
}
