//! Class expressions, data ranges, properties and literals.

use oxrdf::{Literal, NamedNode};

use super::{Item, Parsed, Reader, Role, Token};

use crate::io::read::structural::form::{look_up, standard};
use crate::stack::with_room;

/// The built-in datatypes that are not of XML Schema.
const OTHER_DATATYPES: [&str; 6] = [
    "rdfs:Literal",
    "owl:real",
    "owl:rational",
    "rdf:PlainLiteral",
    "rdf:langString",
    "rdf:XMLLiteral",
];

/// The word of each restriction, and its name after `Object` or `Data`.
const RESTRICTIONS: [(&str, &str); 7] = [
    ("some", "SomeValuesFrom"),
    ("only", "AllValuesFrom"),
    ("value", "HasValue"),
    ("Self", "HasSelf"),
    ("min", "MinCardinality"),
    ("max", "MaxCardinality"),
    ("exactly", "ExactCardinality"),
];

const FACETS: [(Token<'_>, &str); 11] = [
    (Token::Mark("<="), "xsd:maxInclusive"),
    (Token::Mark("<"), "xsd:maxExclusive"),
    (Token::Mark(">="), "xsd:minInclusive"),
    (Token::Mark(">"), "xsd:minExclusive"),
    (Token::Word("length"), "xsd:length"),
    (Token::Word("minLength"), "xsd:minLength"),
    (Token::Word("maxLength"), "xsd:maxLength"),
    (Token::Word("pattern"), "xsd:pattern"),
    (Token::Word("totalDigits"), "xsd:totalDigits"),
    (Token::Word("fractionDigits"), "xsd:fractionDigits"),
    (Token::Word("langRange"), "rdf:langRange"),
];

/// The datatypes that need no prefix.
const SHORT_DATATYPES: [(&str, &str); 4] = [
    ("integer", "xsd:integer"),
    ("decimal", "xsd:decimal"),
    ("float", "xsd:float"),
    ("string", "xsd:string"),
];

/// What an expression is a set of.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Object,
    Data,
}

impl Sort {
    fn form(self, name: &str, items: Vec<Item>) -> Item {
        let sort = match self {
            Self::Object => "Object",
            Self::Data => "Data",
        };
        Item::form(format!("{sort}{name}"), items)
    }
}

impl Reader<'_> {
    pub(super) fn class(&mut self) -> Parsed<Item> {
        self.union(Sort::Object)
    }

    pub(super) fn data_range(&mut self) -> Parsed<Item> {
        self.union(Sort::Data)
    }

    /// A class expression or a data range, whichever it looks like, and whether it is the latter.
    pub(super) fn class_or_data_range(&mut self) -> Parsed<(Item, bool)> {
        let is_data = self.is_at_data_range();
        let sort = if is_data { Sort::Data } else { Sort::Object };
        Ok((self.primary(sort)?, is_data))
    }

    fn union(&mut self, sort: Sort) -> Parsed<Item> {
        self.joined(sort, "UnionOf", &["or"], |reader| {
            reader.joined(sort, "IntersectionOf", &["and", "that"], |reader| {
                reader.primary(sort)
            })
        })
    }

    fn joined(
        &mut self,
        sort: Sort,
        name: &str,
        by: &[&str],
        operand: impl Fn(&mut Self) -> Parsed<Item>,
    ) -> Parsed<Item> {
        let mut operands = vec![operand(self)?];
        while by.iter().any(|word| self.operator(word)) {
            operands.push(operand(self)?);
        }
        Ok(if operands.len() == 1 {
            operands.remove(0)
        } else {
            sort.form(name, operands)
        })
    }

    /// Takes a word that stands between others, where it cannot be a name and so may be in any
    /// case.
    fn operator(&mut self, word: &str) -> bool {
        is_word(self.tokens.next, word) && self.tokens.take() != Token::End
    }

    /// An operand of `and`. Every level of an expression passes through here.
    fn primary(&mut self, sort: Sort) -> Parsed<Item> {
        self.tokens.enter()?;
        let primary = with_room(|| self.primary_within(sort))?;
        self.tokens.leave();
        Ok(primary)
    }

    fn primary_within(&mut self, sort: Sort) -> Parsed<Item> {
        let is_restricted = |token| RESTRICTIONS.iter().any(|(word, _)| is_word(token, word));
        let primary = if self.keyword("not") {
            sort.form("ComplementOf", vec![self.primary(sort)?])
        } else if self.tokens.accept(Token::Mark("(")) {
            let inner = self.union(sort)?;
            self.tokens.expect(")")?;
            inner
        } else if self.tokens.accept(Token::Mark("{")) {
            let members = self.list(|reader| reader.element(sort))?;
            self.tokens.expect("}")?;
            sort.form("OneOf", members)
        } else if sort == Sort::Data {
            self.datatype()?
        } else if self.tokens.next == Token::Word("inverse") || is_restricted(self.tokens.second())
        {
            self.restriction()?
        } else {
            self.entity(Role::Class)?
        };
        Ok(primary)
    }

    fn restriction(&mut self) -> Parsed<Item> {
        let property = self.property()?;
        let found = RESTRICTIONS.iter().find(|(word, _)| self.operator(word));
        let Some(&(word, name)) = found else {
            return Err(self.tokens.unexpected("`some`, `only` or the like"));
        };
        let number = if name.ends_with("Cardinality") {
            Some(self.number()?)
        } else {
            None
        };
        let is_data =
            self.is_data_property(&property) || self.signature.is_none() && self.is_at_data_range();
        let sort = if is_data && word != "Self" {
            Sort::Data
        } else {
            Sort::Object
        };
        let filler = match word {
            "Self" => None,
            "value" => Some(self.element(sort)?),
            _ if number.is_some() && !self.is_at_primary() => None,
            _ => Some(self.primary(sort)?),
        };
        // Protégé writes the top class or datatype where a cardinality has no qualification.
        let filler = filler.filter(|filler| number.is_none() || !is_top(filler));
        let arguments = number.into_iter().chain([property]).chain(filler);
        Ok(sort.form(name, arguments.collect()))
    }

    fn number(&mut self) -> Parsed<Item> {
        match self.tokens.next {
            Token::Word(digits) if digits.bytes().all(|byte| byte.is_ascii_digit()) => {
                self.tokens.take();
                Ok(Item::Number(digits.into()))
            }
            _ => Err(self.tokens.unexpected("a cardinality")),
        }
    }

    fn is_at_primary(&self) -> bool {
        let is_operator = ["and", "that", "or"]
            .iter()
            .any(|word| is_word(self.tokens.next, word));
        matches!(self.tokens.next, Token::Mark("(" | "{")) || self.is_at_name() && !is_operator
    }

    pub(super) fn is_data_property(&self, property: &Item) -> bool {
        matches!(property, Item::Iri(iri) if self.data_properties.contains(iri))
    }

    /// For a property that another document declares, the first name or literal of the filler
    /// tells.
    fn is_at_data_range(&self) -> bool {
        let mut ahead = self.tokens.clone();
        while matches!(ahead.next, Token::Mark("(" | "{") | Token::Word("not")) {
            ahead.take();
        }
        match ahead.next {
            Token::Quoted(_) => true,
            Token::Word(word) if bare_literal(word).is_some() || short_datatype(word).is_some() => {
                true
            }
            _ => ahead
                .iri(&self.names)
                .is_ok_and(|iri| self.is_datatype(&iri) || ahead.next == Token::Mark("[")),
        }
    }

    fn is_datatype(&self, iri: &NamedNode) -> bool {
        self.datatypes.contains(iri)
            || iri.as_str().starts_with(standard("xsd:").as_str())
            || OTHER_DATATYPES.iter().any(|name| *iri == standard(name))
    }

    /// A datatype, with its facets if it has any.
    fn datatype(&mut self) -> Parsed<Item> {
        let datatype = match self.tokens.next {
            Token::Word(word) if let Some(datatype) = short_datatype(word) => {
                self.tokens.take();
                Item::Iri(datatype)
            }
            _ => self.entity(Role::Datatype)?,
        };
        if !self.tokens.accept(Token::Mark("[")) {
            return Ok(datatype);
        }
        let facets = self.list(Self::facet)?;
        self.tokens.expect("]")?;
        let arguments = [datatype].into_iter().chain(facets.into_iter().flatten());
        Ok(Item::form("DatatypeRestriction", arguments))
    }

    /// A facet and its value.
    fn facet(&mut self) -> Parsed<[Item; 2]> {
        match FACETS.iter().find(|&&(token, _)| self.tokens.accept(token)) {
            Some((_, facet)) => Ok([Item::Iri(standard(facet)), self.element(Sort::Data)?]),
            None => Err(self.tokens.unexpected("a facet, such as `>=` or `length`")),
        }
    }

    pub(super) fn property(&mut self) -> Parsed<Item> {
        if !self.keyword("inverse") {
            return self.entity(Role::Property);
        }
        let is_bracketed = self.tokens.accept(Token::Mark("("));
        let property = self.entity(Role::ObjectProperty)?;
        if is_bracketed {
            self.tokens.expect(")")?;
        }
        Ok(Item::form("ObjectInverseOf", [property]))
    }

    /// An element of a set of this sort. Only in a question is the sort known for certain.
    fn element(&mut self, sort: Sort) -> Parsed<Item> {
        match sort {
            _ if self.signature.is_none() => self.value(),
            Sort::Object => self.entity(Role::Individual),
            Sort::Data => self.checked_literal(),
        }
    }

    /// A literal or an individual.
    pub(super) fn value(&mut self) -> Parsed<Item> {
        if let Token::Word(word) = self.tokens.next
            && let Some(literal) = bare_literal(word)
        {
            self.tokens.take();
            return Ok(Item::Literal(literal));
        }
        self.tokens.term(&self.names)
    }
}

fn is_top(filler: &Item) -> bool {
    let tops = || ["owl:Thing", "rdfs:Literal"].map(standard);
    matches!(filler, Item::Iri(iri) if tops().contains(iri))
}

fn is_word(token: Token<'_>, word: &str) -> bool {
    matches!(token, Token::Word(own) if own.eq_ignore_ascii_case(word))
}

fn short_datatype(word: &str) -> Option<NamedNode> {
    look_up(&SHORT_DATATYPES, word).map(standard)
}

/// A number or a truth value that is written without quotes.
fn bare_literal(word: &str) -> Option<Literal> {
    let text = word.strip_suffix(['f', 'F']).unwrap_or(word);
    let is_number = text.contains(|c: char| c.is_ascii_digit()) && text.parse::<f64>().is_ok();
    let datatype = match word {
        "true" | "false" => "xsd:boolean",
        _ if !is_number => return None,
        _ if text.len() < word.len() => "xsd:float",
        _ if text.contains(['e', 'E']) => "xsd:double",
        _ if text.contains('.') => "xsd:decimal",
        _ => "xsd:integer",
    };
    Some(Literal::new_typed_literal(text, standard(datatype)))
}
