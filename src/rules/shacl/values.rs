//! The constraints that each value node of a shape must meet on its own.

use oxrdf::{Literal, Term};
use spareval::ExpressionTerm;
use spargebra::algebra::{Expression, Function};

use super::Reader;
use super::shapes::{count_distinct, for_all, operand};
use super::targets::is_instance;
use crate::datatypes::{Datatype, is_of_datatype};
use crate::graph::TermId;
use crate::graph::vocab::{owl, rdf, rdfs};
use crate::rules::construct::{Built, equate, test, triple};
use crate::rules::{Arg, Clause, Formula, Predicate, Var};

/// The datatypes of XML Schema that are outside OWL's map, and whose literals SPARQL can read.
const TEMPORAL: &str = "date time gYear gYearMonth gMonth gMonthDay gDay duration \
    yearMonthDuration dayTimeDuration";

/// The name of the value node in an expression.
const VALUE: &str = "value";

impl Reader<'_, '_> {
    /// Keeps a row if the value meets the constraint that the shape has under this property.
    pub fn meets(
        &mut self,
        value: Var,
        shape: TermId,
        property: &str,
        parameter: TermId,
    ) -> Built<Vec<Clause>> {
        match property {
            "class" => is_instance(&mut self.builder, Arg::Var(value), parameter),
            "datatype" => Ok(vec![self.has_datatype(value, parameter)?]),
            "node" | "property" => self.conforms(value, parameter),
            "not" => Ok(vec![Clause::Absent(self.conforms(value, parameter)?)]),
            "and" => Ok(self.conforms_to_members(value, parameter)?.concat()),
            "or" => Ok(vec![Clause::Union(
                self.conforms_to_members(value, parameter)?,
            )]),
            "xone" => self.conforms_to_one(value, parameter),
            "in" => Ok(vec![Clause::Table {
                columns: vec![Arg::Var(value)],
                rows: self
                    .list(parameter)?
                    .into_iter()
                    .map(|it| vec![it])
                    .collect(),
            }]),
            "closed" if self.graph.is_true(parameter) => self.is_closed(value, shape),
            "closed" => Ok(Vec::new()),
            "languageIn" => {
                let mut ways = Vec::new();
                for range in self.list(parameter)? {
                    self.count_part()?;
                    let range = Literal::from(self.text(range, property)?);
                    let arguments = vec![call(Function::Lang), range.into()];
                    let matches = Expression::FunctionCall(Function::LangMatches, arguments);
                    ways.push(self.builder.filter(matches, &[(VALUE, value)])?);
                }
                Ok(vec![Clause::Union(ways)])
            }
            _ => {
                let condition = self.as_expression(shape, property, parameter)?;
                self.builder.filter(condition, &[(VALUE, value)])
            }
        }
    }

    fn as_expression(&self, shape: TermId, property: &str, parameter: TermId) -> Built<Expression> {
        let limit = || match self.graph.dictionary().term(parameter) {
            Term::Literal(limit) => Ok(Box::new(limit.into())),
            _ => Err(self.wrong_value(parameter, property, "a literal")),
        };
        let length = || {
            Box::new(Expression::FunctionCall(
                Function::StrLen,
                vec![call(Function::Str)],
            ))
        };
        let number = || {
            Built::Ok(Box::new(
                Literal::from(self.natural_number(parameter, property)?).into(),
            ))
        };
        Ok(match property {
            "minInclusive" => Expression::GreaterOrEqual(operand(VALUE), limit()?),
            "minExclusive" => Expression::Greater(operand(VALUE), limit()?),
            "maxInclusive" => Expression::LessOrEqual(operand(VALUE), limit()?),
            "maxExclusive" => Expression::Less(operand(VALUE), limit()?),
            "minLength" => Expression::GreaterOrEqual(length(), number()?),
            "maxLength" => Expression::LessOrEqual(length(), number()?),
            "nodeKind" => self.has_kind(parameter)?,
            "pattern" => self.matches(shape, parameter)?,
            _ => {
                let problem = format!("has sh:{property}, which is not supported in a condition");
                let hint = "use the constraints of SHACL Core, or sh:sparql";
                return Err(self.mistake(shape, &problem, hint));
            }
        })
    }

    fn has_kind(&self, kind: TermId) -> Built<Expression> {
        let either = |a, b| Expression::Or(Box::new(call(a)), Box::new(call(b)));
        Ok(match self.graph.name(kind) {
            Some("IRI") => call(Function::IsIri),
            Some("BlankNode") => call(Function::IsBlank),
            Some("Literal") => call(Function::IsLiteral),
            Some("BlankNodeOrIRI") => either(Function::IsBlank, Function::IsIri),
            Some("BlankNodeOrLiteral") => either(Function::IsBlank, Function::IsLiteral),
            Some("IRIOrLiteral") => either(Function::IsIri, Function::IsLiteral),
            _ => return Err(self.wrong_value(kind, "nodeKind", "a kind such as sh:IRI")),
        })
    }

    fn matches(&self, shape: TermId, pattern: TermId) -> Built<Expression> {
        let mut settings = vec![Literal::from(self.text(pattern, "pattern")?).into()];
        if let Some(flags) = self.optional(shape, "flags")? {
            settings.push(Literal::from(self.text(flags, "flags")?).into());
        }
        let on =
            |text| Expression::FunctionCall(Function::Regex, [&[text], &settings[..]].concat());
        // A malformed pattern fails on every text, so no node would conform and no one be told.
        let trial = Formula::sparql(on(Literal::from("").into()), |_| Arg::Term(rdf::NIL));
        if !trial.is_ok_and(|trial| trial.apply(vec![Vec::new()])[0].is_some()) {
            let wanted = "a regular expression, with valid sh:flags";
            return Err(self.wrong_value(pattern, "pattern", wanted));
        }
        Ok(on(call(Function::Str)))
    }

    /// Rules see a literal's value and not its spelling, so within OWL's map the value decides.
    fn has_datatype(&self, value: Var, datatype: TermId) -> Built<Clause> {
        let Some(iri) = self.graph.dictionary().iri(datatype).map(str::to_owned) else {
            return Err(self.wrong_value(datatype, "datatype", "an IRI"));
        };
        if Datatype::from_iri(&iri).is_some() {
            return Ok(test(
                Predicate::ValueIn,
                Arg::Var(value),
                Arg::Term(datatype),
            ));
        }
        let name = iri.strip_prefix("http://www.w3.org/2001/XMLSchema#");
        let is_readable = TEMPORAL.split(' ').any(|it| Some(it) == name);
        let text = format!("has the datatype {}", self.graph.show(datatype));
        let formula = Formula::native(&text, vec![Arg::Var(value)], move |terms| {
            let term = terms[0].as_ref()?;
            let has_it = matches!(term, Term::Literal(it) if is_of_datatype(it, &iri));
            let is_ill_typed = is_readable
                && matches!(
                    term.clone().into(),
                    ExpressionTerm::OtherTypedLiteral { .. }
                );
            Some(vec![Literal::from(has_it && !is_ill_typed).into()])
        });
        Ok(Clause::Filter(formula))
    }

    fn conforms_to_members(&mut self, value: Var, list: TermId) -> Built<Vec<Vec<Clause>>> {
        self.conforms_to_each(value, &self.list(list)?)
    }

    /// It counts the positions in the list at which the value conforms.
    fn conforms_to_one(&mut self, value: Var, list: TermId) -> Built<Vec<Clause>> {
        let position = self.builder.variable("position")?;
        let mut ways = self.conforms_to_members(value, list)?;
        for (number, way) in (1_u64..).zip(&mut ways) {
            way.push(equate(position, self.builder.term(&Literal::from(number))?));
        }
        let one = self.builder.constant(&Literal::from(1))?;
        Ok(vec![count_distinct(
            vec![Clause::Union(ways)],
            position,
            one,
        )])
    }

    /// What RDFS and OWL say of everything does not count against a closed shape.
    fn is_closed(&mut self, value: Var, shape: TermId) -> Built<Vec<Clause>> {
        let graph = self.graph;
        let property_shapes = graph.values(shape, "property").into_iter();
        let mut allowed: Vec<_> = property_shapes
            .flat_map(|it| graph.values(it, "path"))
            .collect();
        if let Some(ignored) = self.optional(shape, "ignoredProperties")? {
            allowed.extend(self.list(ignored)?);
        }
        let mut rows: Vec<_> = allowed
            .into_iter()
            .map(|it| vec![it, TermId::NONE])
            .collect();
        rows.extend([owl::THING, rdfs::RESOURCE].map(|class| vec![rdf::TYPE, class]));

        let [p, o] = self.builder.variables(["property", "object"])?;
        let value = Arg::Var(value);
        let columns = vec![p, o];
        let is_allowed = Clause::Union(vec![
            vec![Clause::Table { columns, rows }],
            vec![
                Clause::Equate(p, Arg::Term(owl::SAME_AS)),
                Clause::Equate(o, value),
            ],
        ]);
        Ok(for_all(
            vec![triple([value, p, o]).matched()],
            vec![is_allowed],
        ))
    }
}

/// A function of the value node.
fn call(function: Function) -> Expression {
    Expression::FunctionCall(function, vec![*operand(VALUE)])
}
