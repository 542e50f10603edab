//! The [Manchester syntax](https://www.w3.org/TR/owl2-manchester-syntax/), with the rules and the
//! frames of class expressions that Protégé adds.
//!
//! `frames` reads the axioms, `expressions` their parts, and `rules` SWRL. `query` reads one class
//! expression that is part of no document.

mod expressions;
mod frames;
mod query;
mod rules;

use foldhash::HashSet;
use oxrdf::NamedNode;

pub(crate) use self::query::{Mention, Role, Signature, read_class};
use super::form::{Form, Item, Names};
use super::sink::Sink;
use super::tokens::{Dialect, Token, Tokens};
use crate::io::InputError;
use crate::stack::with_room;

const DIALECT: Dialect = Dialect {
    marks: &[
        "(", ")", "[", "]", "{", "}", ",", "^^", "<=", ">=", "<", ">", "->", "?",
    ],
    is_keyword: |word| {
        word.strip_suffix(':')
            .is_some_and(|word| KEYWORDS.contains(&word))
    },
    has_labels: false,
};

#[rustfmt::skip]
const KEYWORDS: [&str; 35] = [
    "Prefix", "Ontology", "Import", "Annotations", "Rule", "Class", "Datatype", "ObjectProperty",
    "DataProperty", "AnnotationProperty", "Individual", "SubClassOf", "SuperClassOf",
    "EquivalentTo", "DisjointWith", "DisjointUnionOf", "HasKey", "Domain", "Range",
    "Characteristics", "SubPropertyOf", "SuperPropertyOf", "InverseOf", "SubPropertyChain", "Types",
    "Facts", "SameAs", "DifferentFrom", "Individuals", "EquivalentClasses", "DisjointClasses",
    "EquivalentProperties", "DisjointProperties", "SameIndividual", "DifferentIndividuals",
];

type Parsed<T = ()> = Result<T, InputError>;

pub(super) fn read(text: &str, sink: &mut Sink<'_, '_>) -> Parsed<Names> {
    let mut reader = Reader {
        tokens: Tokens::new(text, &DIALECT, sink.deadline()),
        names: Names::new(sink.base()),
        data_properties: HashSet::default(),
        datatypes: HashSet::default(),
        axioms: Vec::new(),
        signature: None,
    };
    while reader.keyword("Prefix:") {
        reader.tokens.prefix(None, &mut reader.names)?;
    }
    reader.note_declarations();
    let line = reader.tokens.line;
    if reader.keyword("Ontology:") && reader.is_at_name() {
        let ontology = reader.iri()?;
        let version = reader.is_at_name().then(|| reader.iri()).transpose()?;
        sink.name(ontology, version, line);
    }
    while reader.tokens.next != Token::End {
        reader.section()?;
        for (axiom, line) in reader.axioms.drain(..) {
            sink.add(&axiom, line)?;
        }
    }
    Ok(reader.names)
}

struct Reader<'a> {
    tokens: Tokens<'a>,
    names: Names,
    /// What the document declares anywhere. An expression is spelled alike whether it is about
    /// individuals or data.
    data_properties: HashSet<NamedNode>,
    datatypes: HashSet<NamedNode>,
    /// Those of the section at hand, with their lines.
    axioms: Vec<(Form, u64)>,
    /// Set if the text is a question about an ontology.
    signature: Option<&'a dyn Signature>,
}

impl Reader<'_> {
    /// Looks through the rest of the document. A fault is left for the reading proper to report.
    fn note_declarations(&mut self) {
        let start = self.tokens.clone();
        while self.tokens.next != Token::End {
            let Token::Word(keyword @ ("DataProperty:" | "Datatype:")) = self.tokens.take() else {
                continue;
            };
            let Ok(name) = self.annotations().and_then(|_| self.iri()) else {
                break;
            };
            match keyword {
                "Datatype:" => self.datatypes.insert(name),
                _ => self.data_properties.insert(name),
            };
        }
        self.tokens = start;
    }

    fn keyword(&mut self, keyword: &str) -> bool {
        self.tokens.accept(Token::Word(keyword))
    }

    fn is_at_name(&self) -> bool {
        match self.tokens.next {
            Token::Word(word) => !(DIALECT.is_keyword)(word),
            Token::Quoted(_) => self.signature.is_some(),
            token => matches!(token, Token::Iri(_) | Token::Label(_)),
        }
    }

    fn iri(&mut self) -> Parsed<NamedNode> {
        self.tokens.iri(&self.names)
    }

    fn name(&mut self) -> Parsed<Item> {
        self.iri().map(Item::Iri)
    }

    /// One or more, with commas between them.
    fn list<T>(&mut self, mut member: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut members = vec![member(self)?];
        while self.tokens.accept(Token::Mark(",")) {
            members.push(member(self)?);
        }
        Ok(members)
    }

    /// The annotations that stand here, if any do.
    fn annotations(&mut self) -> Parsed<Vec<Item>> {
        let mut annotations = Vec::new();
        while self.keyword("Annotations:") {
            annotations.extend(self.list(|reader| reader.annotation().map(Item::Form))?);
        }
        Ok(annotations)
    }

    fn annotation(&mut self) -> Parsed<Form> {
        self.tokens.enter()?;
        let own = with_room(|| self.annotations())?;
        self.tokens.leave();
        Ok(Form::new("Annotation", [self.name()?, self.value()?]).annotated(own))
    }
}
