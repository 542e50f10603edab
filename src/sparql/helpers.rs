//! The functions that a rewritten query calls.

use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNode, Term};
use spareval::QueryEvaluator;
use spargebra::algebra::{Expression, Function};

use super::terms::{seal, unseal};
use crate::datatypes::sort_key;
use crate::rules::arithmetic;

#[derive(Clone, Copy)]
pub(super) enum Helper {
    /// From a value to its term, sealed.
    Seal,
    /// From a sealed term to its value.
    Unseal,
    /// `DATATYPE`, of a sealed term.
    Datatype,
    /// `STRDT`, giving a sealed term.
    StrDt,
    /// From a sealed term to a string that sorts as `ORDER BY` sorts the term.
    SortKey,
    /// From a sealed term to an operand of `<`. The evaluator cannot order booleans, so they become
    /// tagged strings.
    Comparable,
    /// Takes the white space from around a string, which a cast must ignore and the evaluator does
    /// not.
    Trim,
    /// `*` and `/`, in which the evaluator fails on some decimals.
    Product,
    Quotient,
}

impl Helper {
    const ALL: [Self; 9] = [
        Self::Seal,
        Self::Unseal,
        Self::Datatype,
        Self::StrDt,
        Self::SortKey,
        Self::Comparable,
        Self::Trim,
        Self::Product,
        Self::Quotient,
    ];

    /// An evaluator that knows them all.
    pub fn evaluator() -> QueryEvaluator {
        let mut evaluator = QueryEvaluator::new();
        for helper in Self::ALL {
            evaluator = evaluator
                .with_custom_function(helper.name(), move |arguments| helper.apply(arguments));
        }
        evaluator
    }

    pub fn call(self, arguments: impl Into<Vec<Expression>>) -> Expression {
        Expression::FunctionCall(Function::Custom(self.name()), arguments.into())
    }

    fn name(self) -> NamedNode {
        NamedNode::new_unchecked(format!("urn:owlfull:function:{}", self as u8))
    }

    fn apply(self, arguments: &[Term]) -> Option<Term> {
        match (self, arguments) {
            (Self::Seal, [value]) => Some(seal(value.clone())),
            (Self::Unseal, [term]) => Some(unseal(term.clone())),
            (Self::Datatype, [term]) => match unseal(term.clone()) {
                Term::Literal(literal) => Some(literal.datatype().into()),
                _ => None,
            },
            (Self::StrDt, [Term::Literal(text), Term::NamedNode(datatype)])
                if text.datatype() == xsd::STRING =>
            {
                Some(seal(
                    Literal::new_typed_literal(text.value(), datatype.clone()).into(),
                ))
            }
            (Self::SortKey, [term]) => Some(Literal::from(sort_key(&unseal(term.clone()))).into()),
            (Self::Comparable, [term]) => Some(comparable(unseal(term.clone()))),
            (Self::Trim, [Term::Literal(text)]) if text.datatype() == xsd::STRING => {
                Some(Literal::from(text.value().trim_matches([' ', '\t', '\n', '\r'])).into())
            }
            (Self::Trim, [value]) => Some(value.clone()),
            (Self::Product, _) => arithmetic::product(arguments),
            (Self::Quotient, _) => arithmetic::quotient(arguments),
            _ => None,
        }
    }
}

fn comparable(term: Term) -> Term {
    let digit = match &term {
        Term::Literal(literal) if literal.datatype() == xsd::BOOLEAN => match literal.value() {
            "false" | "0" => "0",
            "true" | "1" => "1",
            _ => return term,
        },
        _ => return term,
    };
    // No real tag has an underscore, so a boolean compares with nothing but another.
    Literal::new_language_tagged_literal_unchecked(digit, "_boolean").into()
}
