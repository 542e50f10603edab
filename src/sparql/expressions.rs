//! Rewrites an expression to give either a value or a [sealed](super::terms) term, as its place
//! demands.

use oxrdf::Literal;
use oxrdf::vocab::xsd;
use spareval::ExpressionTerm;
use spargebra::algebra::{Expression, Function};

use super::helpers::Helper;
use super::rewrite::{Rewriter, balanced};
use super::terms::needs_seal;

/// The optimiser takes time that grows as the square of the length of a product.
const DEEPEST: usize = 10_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    /// As operators take and give it. A literal's spelling and exact datatype may be lost.
    Value,
    /// Sealed, as a variable gives it.
    Term,
}

type Operator = fn(Box<Expression>, Box<Expression>) -> Expression;

impl Rewriter {
    /// The expression of a `BIND`.
    pub fn binding(&mut self, expression: Expression) -> Result<Expression, String> {
        match with_sign(expression) {
            // The evaluator binds a lone constant as it is.
            constant @ Expression::Literal(_) => Ok(constant),
            other => self.expression(other, Form::Term),
        }
    }

    pub fn expression(
        &mut self,
        expression: Expression,
        wanted: Form,
    ) -> Result<Expression, String> {
        if self.depth == DEEPEST {
            return Err(format!(
                "an expression has a chain of more than {DEEPEST} operators"
            ));
        }
        self.depth += 1;
        let (rewritten, form) = self.in_nearest_form(with_sign(expression), wanted)?;
        self.depth -= 1;
        Ok(match (form, wanted) {
            (Form::Term, Form::Value) => Helper::Unseal.call([rewritten]),
            (Form::Value, Form::Term) => Helper::Seal.call([rewritten]),
            _ => rewritten,
        })
    }

    /// Rewrites to the form that is wanted if that comes naturally, and says which form it is.
    fn in_nearest_form(
        &mut self,
        expression: Expression,
        wanted: Form,
    ) -> Result<(Expression, Form), String> {
        Ok(match expression {
            Expression::Variable(_) => (expression, Form::Term),
            Expression::Literal(literal) if wanted == Form::Term && needs_seal(&literal) => {
                let parts = [
                    Literal::from(literal.value()).into(),
                    literal.datatype().into_owned().into(),
                ];
                (Helper::StrDt.call(parts), Form::Term)
            }
            Expression::Literal(_) | Expression::NamedNode(_) => (expression, wanted),
            Expression::Coalesce(choices) => {
                (Expression::Coalesce(self.list(choices, wanted)?), wanted)
            }
            Expression::If(condition, then, otherwise) => {
                let condition = self.operand(*condition, Form::Value)?;
                (
                    Expression::If(
                        condition,
                        self.operand(*then, wanted)?,
                        self.operand(*otherwise, wanted)?,
                    ),
                    wanted,
                )
            }
            Expression::FunctionCall(function, arguments) => {
                self.call(function, arguments, wanted)?
            }
            operation => (self.operation(operation)?, Form::Value),
        })
    }

    fn call(
        &mut self,
        function: Function,
        arguments: Vec<Expression>,
        wanted: Form,
    ) -> Result<(Expression, Form), String> {
        // A string or an IRI is the same in both forms.
        let (takes, gives) = match function {
            Function::Str | Function::Lang | Function::Datatype => (Form::Term, wanted),
            Function::IsIri | Function::IsBlank | Function::IsLiteral => (Form::Term, Form::Value),
            Function::StrDt => (Form::Term, Form::Term),
            #[cfg(feature = "rdf-12")]
            Function::Triple | Function::Object => (Form::Term, Form::Term),
            // Only its name tells it, in a build that may or may not have the variant.
            #[cfg(not(feature = "rdf-12"))]
            _ if function.to_string() == "TRIPLE" => return Err(super::terms::no_triple_terms()),
            _ => (Form::Value, Form::Value),
        };
        let arguments = self.list(arguments, takes)?;
        let call = match function {
            Function::Datatype => Helper::Datatype.call(arguments),
            Function::StrDt => Helper::StrDt.call(arguments),
            // The only functions with an IRI that the evaluator has are the casts.
            Function::Custom(ref datatype) if *datatype != xsd::STRING => {
                let trimmed = arguments
                    .into_iter()
                    .map(|argument| Helper::Trim.call([argument]));
                Expression::FunctionCall(function, trimmed.collect())
            }
            _ => Expression::FunctionCall(function, arguments),
        };
        Ok((call, gives))
    }

    fn operation(&mut self, operation: Expression) -> Result<Expression, String> {
        let is_iri = |expression: &Expression| matches!(expression, Expression::NamedNode(_));
        let is_variable = |expression: &Expression| matches!(expression, Expression::Variable(_));
        let (operator, left, right, form): (Operator, _, _, _) = match operation {
            Expression::Or(..) | Expression::And(..) => return self.connective(operation),
            Expression::Not(inner) => {
                return Ok(Expression::Not(self.operand(*inner, Form::Value)?));
            }
            Expression::UnaryPlus(inner) => {
                return Ok(Expression::UnaryPlus(self.operand(*inner, Form::Value)?));
            }
            Expression::UnaryMinus(inner) => {
                return Ok(Expression::UnaryMinus(self.operand(*inner, Form::Value)?));
            }
            Expression::In(member, list) => {
                let form = if !list.is_empty() && list.iter().all(is_iri) {
                    Form::Term
                } else {
                    Form::Value
                };
                return Ok(Expression::In(
                    self.operand(*member, form)?,
                    self.list(list, form)?,
                ));
            }
            Expression::Exists(mut pattern) => {
                self.pattern(&mut pattern)?;
                return Ok(Expression::Exists(pattern));
            }
            // Where one side cannot be a literal, the optimiser compares ids, provided that it sees
            // the variables.
            Expression::Equal(a, b) if is_iri(&a) || is_iri(&b) => {
                (Expression::Equal, a, b, Form::Term)
            }
            Expression::Equal(a, b) if is_variable(&a) && is_variable(&b) => {
                // Comparing sealed literals that differ is an error, and then their values decide.
                let as_terms = Expression::Equal(a.clone(), b.clone());
                let as_values = Expression::Equal(
                    self.operand(*a, Form::Value)?,
                    self.operand(*b, Form::Value)?,
                );
                return Ok(Expression::Coalesce(vec![as_terms, as_values]));
            }
            Expression::SameTerm(a, b) => (Expression::SameTerm, a, b, Form::Term),
            Expression::Equal(a, b) => (Expression::Equal, a, b, Form::Value),
            Expression::Greater(a, b) => return self.comparison(Expression::Greater, *a, *b),
            Expression::GreaterOrEqual(a, b) => {
                return self.comparison(Expression::GreaterOrEqual, *a, *b);
            }
            Expression::Less(a, b) => return self.comparison(Expression::Less, *a, *b),
            Expression::LessOrEqual(a, b) => {
                return self.comparison(Expression::LessOrEqual, *a, *b);
            }
            // The optimiser may swap the operands of `+`, and then cannot add a duration to a date.
            Expression::Add(a, b) => (minus_negated, a, b, Form::Value),
            Expression::Subtract(a, b) => (Expression::Subtract, a, b, Form::Value),
            Expression::Multiply(a, b) => {
                (|a, b| Helper::Product.call([*a, *b]), a, b, Form::Value)
            }
            Expression::Divide(a, b) => (|a, b| Helper::Quotient.call([*a, *b]), a, b, Form::Value),
            without_operands => return Ok(without_operands),
        };
        Ok(operator(
            self.operand(*left, form)?,
            self.operand(*right, form)?,
        ))
    }

    fn comparison(
        &mut self,
        operator: Operator,
        left: Expression,
        right: Expression,
    ) -> Result<Expression, String> {
        let mut comparable = |operand| match with_sign(operand) {
            Expression::Literal(constant) if constant.datatype() != xsd::BOOLEAN => {
                Ok(constant.into())
            }
            other => self
                .expression(other, Form::Term)
                .map(|term| Helper::Comparable.call([term])),
        };
        Ok(operator(
            Box::new(comparable(left)?),
            Box::new(comparable(right)?),
        ))
    }

    /// A chain of `||`, or one of `&&`.
    fn connective(&mut self, chain: Expression) -> Result<Expression, String> {
        let is_or = matches!(chain, Expression::Or(..));
        let mut operands = Vec::new();
        let mut pending = vec![chain];
        while let Some(next) = pending.pop() {
            match (next, is_or) {
                (Expression::Or(a, b), true) | (Expression::And(a, b), false) => {
                    pending.extend([*b, *a])
                }
                (operand, _) => operands.push(self.expression(operand, Form::Value)?),
            }
        }
        Ok(balanced(
            operands,
            if is_or {
                Expression::Or
            } else {
                Expression::And
            },
        ))
    }

    fn operand(&mut self, expression: Expression, form: Form) -> Result<Box<Expression>, String> {
        self.expression(expression, form).map(Box::new)
    }

    fn list(
        &mut self,
        expressions: Vec<Expression>,
        form: Form,
    ) -> Result<Vec<Expression>, String> {
        expressions
            .into_iter()
            .map(|expression| self.expression(expression, form))
            .collect()
    }
}

fn minus_negated(left: Box<Expression>, right: Box<Expression>) -> Expression {
    Expression::Subtract(left, Box::new(Expression::UnaryMinus(right)))
}

/// `-1.50` is one literal, which the parser reads as an operator and its operand.
fn with_sign(expression: Expression) -> Expression {
    let (sign, operand) = match &expression {
        Expression::UnaryMinus(operand) => ('-', operand),
        Expression::UnaryPlus(operand) => ('+', operand),
        _ => return expression,
    };
    match &**operand {
        Expression::Literal(number) if is_unsigned_numeral(number) => {
            Literal::new_typed_literal(format!("{sign}{}", number.value()), number.datatype())
                .into()
        }
        _ => expression,
    }
}

fn is_unsigned_numeral(literal: &Literal) -> bool {
    let text = literal.value();
    let is_well_typed = match literal.datatype() {
        xsd::INTEGER => text.bytes().all(|byte| byte.is_ascii_digit()),
        xsd::DECIMAL | xsd::DOUBLE => !matches!(
            oxrdf::Term::from(literal.clone()).into(),
            ExpressionTerm::OtherTypedLiteral { .. }
        ),
        _ => false,
    };
    is_well_typed && text.starts_with(|c: char| c.is_ascii_digit() || c == '.')
}
