//! What a rule computes from terms: an expression of SPARQL, or a function of our own.

use std::sync::Arc;
use std::{fmt, mem};

use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNode, NamedNodeRef, Term, Variable};
use spareval::{QueryEvaluator, QueryResults};
use spargebra::Query;
use spargebra::algebra::{Expression, Function, GraphPattern};

use super::{Arg, arithmetic};
use crate::datatypes::fraction_as_decimal;

/// The libraries recurse on an expression to copy, evaluate and drop it.
const MOST_NESTED: usize = 200;
/// What one level of that takes when it is not optimised, and what the rest does.
const STACK_PER_LEVEL: usize = 32 << 10;
const LEAST_STACK: usize = 512 << 10;

const SKOLEM_PREFIX: &str = "urn:owlfull:skolem:";
/// So many hexadecimal digits of a hash are 128 bits, which do not collide by chance.
const SKOLEM_DIGITS: i32 = 32;
/// The function from some terms to their N-Triples forms. No rule can name it.
const SPELLING: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("#spelling");
/// Those that stand in for `*` and `/`.
const PRODUCT: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("#product");
const QUOTIENT: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("#quotient");

/// A term for each input, or `None` where it is unbound.
pub(crate) type Arguments = Vec<Option<Term>>;
/// A function's values, or `None` if it failed. To have no value is no failure.
pub(crate) type Values = Option<Vec<Term>>;

type NativeFunction = dyn Fn(&[Option<Term>]) -> Values + Send + Sync;

/// A function with its inputs. The same arguments must always give the same values.
#[derive(Clone)]
pub(crate) struct Formula {
    pub inputs: Vec<Arg>,
    /// How a proof shows it.
    pub text: Arc<str>,
    /// Whether it has `NOW()`, and so is another formula each time that its rule is read.
    pub reads_clock: bool,
    definition: Arc<Definition>,
}

enum Definition {
    Sparql {
        expression: Expression,
        /// One for each input.
        parameters: Vec<Variable>,
        stack: usize,
    },
    Native(Box<NativeFunction>),
}

impl Formula {
    pub fn native(
        text: &str,
        inputs: Vec<Arg>,
        function: impl Fn(&[Option<Term>]) -> Values + Send + Sync + 'static,
    ) -> Self {
        Self {
            inputs,
            text: text.into(),
            reads_clock: false,
            definition: Arc::new(Definition::Native(Box::new(function))),
        }
    }

    /// The value of an expression, whose variables stand for what `input` gives. `NOW()` is the
    /// moment of this call. The error says why the expression cannot be a formula.
    pub fn sparql(
        mut expression: Expression,
        mut input: impl FnMut(&Variable) -> Arg,
    ) -> Result<Self, String> {
        let Survey {
            variables: parameters,
            depth,
            reads_clock,
        } = survey(&mut expression)?;
        let stack = LEAST_STACK + depth * STACK_PER_LEVEL;
        let inputs = parameters.iter().map(&mut input).collect();
        let text = stacker::maybe_grow(stack, stack, || {
            evaluate(&expression, &parameters, Vec::new()).map(|_| in_words(&mut expression))
        })?;
        use_own_arithmetic(&mut expression);
        let definition = Definition::Sparql {
            expression,
            parameters,
            stack,
        };
        Ok(Self {
            inputs,
            text: text.into(),
            reads_clock,
            definition: Arc::new(definition),
        })
    }

    /// As [`Formula::sparql`], for the effective boolean value, which a filter needs.
    pub fn condition(
        expression: Expression,
        input: impl FnMut(&Variable) -> Arg,
    ) -> Result<Self, String> {
        let negated = |inner| Expression::Not(Box::new(inner));
        let mut formula = Self::sparql(negated(negated(expression)), input)?;
        formula.text = formula.text["!!".len()..].into();
        Ok(formula)
    }

    /// The values for each of some arguments. Many at a time cost less for each.
    pub fn apply(&self, batch: Vec<Arguments>) -> Vec<Values> {
        match &*self.definition {
            Definition::Native(function) => batch.iter().map(|it| function(it)).collect(),
            Definition::Sparql {
                expression,
                parameters,
                stack,
            } => {
                let count = batch.len();
                stacker::maybe_grow(*stack, *stack, || evaluate(expression, parameters, batch))
                    .unwrap_or_else(|_| vec![None; count])
            }
        }
    }
}

impl fmt::Debug for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} of {:?}", self.text, self.inputs)
    }
}

/// An IRI that depends on the arguments alone, and differs for any others.
pub(super) fn skolem(arguments: Vec<Expression>) -> Expression {
    let call = Expression::FunctionCall;
    let spelled = call(Function::Custom(SPELLING.into()), arguments);
    let digest = call(Function::Sha256, vec![spelled]);
    let [from, length] = [1, SKOLEM_DIGITS].map(|number| Literal::from(number).into());
    let digits = call(Function::SubStr, vec![digest, from, length]);
    let iri = call(
        Function::Concat,
        vec![Literal::from(SKOLEM_PREFIX).into(), digits],
    );
    call(Function::Iri, vec![iri])
}

/// As `spargebra` prints it, but for the brackets in arithmetic, which that leaves out.
fn in_words(expression: &mut Expression) -> String {
    use Expression::*;
    let is_arithmetic =
        |it: &Expression| matches!(it, Add(..) | Subtract(..) | Multiply(..) | Divide(..));
    let needs_brackets =
        is_arithmetic(expression) || matches!(expression, UnaryPlus(_) | UnaryMinus(_) | Not(_));
    // It is printed with a hole for each operand, which no other part of it can spell.
    let hole = || Variable(oxrdf::Variable::new_unchecked("\0"));
    let mut inner: Vec<Expression> = operands(expression)
        .into_iter()
        .map(|it| mem::replace(it, hole()))
        .collect();
    let outline = expression.to_string();
    let mut parts = outline.split("?\0");
    let mut text = parts.next().unwrap_or_default().to_owned();
    for (operand, after) in inner.iter_mut().zip(parts) {
        let words = in_words(operand);
        if needs_brackets && is_arithmetic(operand) {
            text += &format!("({words}){after}");
        } else {
            text += &format!("{words}{after}");
        }
    }
    for (place, operand) in operands(expression).into_iter().zip(inner) {
        *place = operand;
    }
    text
}

/// The expressions that stand directly inside one.
pub(crate) fn operands(expression: &mut Expression) -> Vec<&mut Expression> {
    use Expression::*;
    match expression {
        NamedNode(_) | Literal(_) | Variable(_) | Bound(_) | Exists(_) => Vec::new(),
        UnaryPlus(a) | UnaryMinus(a) | Not(a) => vec![a],
        Or(a, b)
        | And(a, b)
        | Equal(a, b)
        | SameTerm(a, b)
        | Greater(a, b)
        | GreaterOrEqual(a, b)
        | Less(a, b)
        | LessOrEqual(a, b)
        | Add(a, b)
        | Subtract(a, b)
        | Multiply(a, b)
        | Divide(a, b) => vec![a, b],
        If(a, b, c) => vec![a, b, c],
        In(first, rest) => [&mut **first].into_iter().chain(rest).collect(),
        Coalesce(all) | FunctionCall(_, all) => all.iter_mut().collect(),
    }
}

struct Survey {
    variables: Vec<Variable>,
    depth: usize,
    reads_clock: bool,
}

/// It also fixes the time in the expression.
fn survey(expression: &mut Expression) -> Result<Survey, String> {
    let (mut variables, mut deepest, mut reads_clock) = (Vec::new(), 0, false);
    let mut open = vec![(expression, 1)];
    while let Some((expression, depth)) = open.pop() {
        deepest = deepest.max(depth);
        match &*expression {
            _ if depth > MOST_NESTED => {
                return Err(format!(
                    "its operators are nested more than {MOST_NESTED} deep"
                ));
            }
            Expression::Variable(variable) | Expression::Bound(variable)
                if !variables.contains(variable) =>
            {
                variables.push(variable.clone());
            }
            Expression::Exists(_) => return Err("EXISTS cannot stand here".into()),
            Expression::FunctionCall(
                name @ (Function::Rand | Function::Uuid | Function::StrUuid | Function::BNode),
                _,
            ) => return Err(format!("{name} gives another value each time")),
            Expression::FunctionCall(Function::Now, _) => {
                reads_clock = true;
                let mut values = evaluate(expression, &[], vec![Vec::new()])?;
                if let Some(Term::Literal(now)) = values.pop().flatten().and_then(|mut it| it.pop())
                {
                    *expression = now.into();
                }
            }
            _ => {}
        }
        let inner = operands(expression).into_iter().rev();
        open.extend(inner.map(|operand| (operand, depth + 1)));
    }
    Ok(Survey {
        variables,
        depth: deepest,
        reads_clock,
    })
}

/// Replaces each `*` and `/` with a call of our [`arithmetic`], and spells each fraction as an input
/// would be.
fn use_own_arithmetic(expression: &mut Expression) {
    let mut open = vec![expression];
    while let Some(part) = open.pop() {
        if let Expression::Literal(literal) = part
            && let Some(decimal) = fraction_as_decimal(literal)
        {
            *literal = decimal;
        }
        let function = match part {
            Expression::Multiply(..) => Some(PRODUCT),
            Expression::Divide(..) => Some(QUOTIENT),
            _ => None,
        };
        if let Some(function) = function {
            let take = |operand| mem::replace(operand, Expression::Coalesce(Vec::new()));
            let arguments = operands(part).into_iter().map(take).collect();
            *part = Expression::FunctionCall(Function::Custom(function.into()), arguments);
        }
        open.extend(operands(part));
    }
}

/// Runs one query for the whole batch, so that the expression is compiled once. `VALUES` cannot
/// hold a blank node, so it has only the positions, and functions fetch the arguments.
fn evaluate(
    expression: &Expression,
    parameters: &[Variable],
    batch: Vec<Arguments>,
) -> Result<Vec<Values>, String> {
    let [position, value] = ["#position", "#value"].map(Variable::new_unchecked);
    let numeral = |at: usize| Literal::new_typed_literal(at.to_string(), xsd::INTEGER);
    let mut pattern = GraphPattern::Values {
        variables: vec![position.clone()],
        bindings: (0..batch.len())
            .map(|at| vec![Some(numeral(at).into())])
            .collect(),
    };
    let mut values = vec![None; batch.len()];
    let batch = Arc::new(batch);
    let spelling = |terms: &[Term]| {
        let spelled: Vec<String> = terms.iter().map(Term::to_string).collect();
        Some(Literal::from(spelled.join(" ")).into())
    };
    let mut evaluator = QueryEvaluator::new()
        .without_optimizations()
        .with_custom_function(SPELLING.into(), spelling)
        .with_custom_function(PRODUCT.into(), arithmetic::product)
        .with_custom_function(QUOTIENT.into(), arithmetic::quotient);
    for (number, parameter) in parameters.iter().enumerate() {
        let name = NamedNode::new_unchecked(format!("#argument{number}"));
        let batch = batch.clone();
        let fetch = move |at: &[Term]| batch[position_of(at.first())?][number].clone();
        evaluator = evaluator.with_custom_function(name.clone(), fetch);
        pattern = GraphPattern::Extend {
            inner: Box::new(pattern),
            variable: parameter.clone(),
            expression: Expression::FunctionCall(
                Function::Custom(name),
                vec![position.clone().into()],
            ),
        };
    }
    let computed = GraphPattern::Extend {
        inner: Box::new(pattern),
        variable: value.clone(),
        expression: expression.clone(),
    };
    let query = Query::Select {
        dataset: None,
        pattern: GraphPattern::Project {
            inner: Box::new(computed),
            variables: vec![position, value],
        },
        base_iri: None,
    };
    let no_data = oxrdf::Dataset::new();
    let results = evaluator.prepare(&query).execute(&no_data);
    if let QueryResults::Solutions(rows) = results.map_err(|error| error.to_string())? {
        for row in rows {
            let row = row.map_err(|error| error.to_string())?;
            if let Some(at) = position_of(row.get(0)) {
                values[at] = row.get(1).map(|value| vec![value.clone()]);
            }
        }
    }
    Ok(values)
}

fn position_of(term: Option<&Term>) -> Option<usize> {
    match term? {
        Term::Literal(numeral) => numeral.value().parse().ok(),
        _ => None,
    }
}
