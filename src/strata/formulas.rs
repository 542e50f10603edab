//! Applies formulas to rows.
//!
//! A row has things, and a formula takes terms. A thing with several names gives each of them in
//! turn, so no choice of a representative shows. A data value gives one spelling, which depends on
//! the value alone.

use foldhash::fast::RandomState;
use indexmap::IndexSet;
use oxrdf::{Literal, Term};
use rayon::prelude::*;

use super::Row;
use super::clauses::{Interpreter, Match, ROWS_IN_A_TASK};
use crate::Limit;
use crate::datatypes::{Datatype, Value, fraction_as_decimal};
use crate::graph::TermId;
use crate::rules::{Arg, Arguments, Formula, OnFailure, Values};

/// The most choices of names for the inputs of one formula in one row.
const MOST_CHOICES: usize = 1 << 20;
/// The longest text that a rule may compute, in bytes. One that doubles would soon fill any memory.
const LONGEST_TERM: usize = 16 << 20;

impl Interpreter<'_> {
    pub(super) fn filter(
        &mut self,
        formula: &Formula,
        matches: Vec<Match>,
    ) -> Result<Vec<Match>, Limit> {
        let (inputs, values) = self.apply(formula, &matches)?;
        let truth = Term::from(Literal::from(true));
        let mut kept = Vec::new();
        for (given, input) in matches.into_iter().zip(inputs) {
            match &values[input] {
                Some(values) if values.contains(&truth) => kept.push(given),
                Some(_) => {}
                None => self.failures += 1,
            }
        }
        Ok(kept)
    }

    pub(super) fn bind(
        &mut self,
        formula: &Formula,
        result: Arg,
        on_failure: OnFailure,
        matches: Vec<Match>,
    ) -> Result<Vec<Match>, Limit> {
        let (inputs, values) = self.apply(formula, &matches)?;
        let mut terms: Vec<Option<Row>> = Vec::with_capacity(values.len());
        for values in values {
            let intern_all = |values: Vec<Term>| values.iter().map(|it| self.intern(it)).collect();
            terms.push(values.map(intern_all).transpose()?);
        }
        self.closure.catch_up(self.dictionary);
        for terms in terms.iter_mut().flatten() {
            *terms = self.canonical(std::mem::take(terms));
            terms.sort_unstable();
            terms.dedup();
        }

        let mut extended = Vec::new();
        for (given, input) in matches.into_iter().zip(inputs) {
            let Some(terms) = &terms[input] else {
                self.failures += 1;
                if on_failure == OnFailure::LeaveUnbound {
                    extended.push(given);
                }
                continue;
            };
            for &term in terms {
                let mut both = given.clone();
                if self.assign(&mut both.row, result, term) {
                    extended.push(both);
                }
            }
        }
        Ok(extended)
    }

    /// The closure must catch up with the dictionary before the term is used.
    pub(super) fn intern(&mut self, term: &Term) -> Result<TermId, Limit> {
        let id = self.dictionary.intern(term.as_ref())?;
        if self.dictionary.bytes(id).len() > LONGEST_TERM {
            let rule = &self.rule_name;
            return Err(Limit::Size(format!(
                "rule `{rule}` computed a term of over {LONGEST_TERM} bytes"
            )));
        }
        self.computed.insert(id.0);
        Ok(id)
    }

    /// For each match a position among the values, which are computed once for the same inputs.
    fn apply(
        &self,
        formula: &Formula,
        matches: &[Match],
    ) -> Result<(Vec<usize>, Vec<Values>), Limit> {
        let mut distinct: IndexSet<Row, RandomState> = IndexSet::default();
        let position = |given: &Match| {
            let inputs = formula
                .inputs
                .iter()
                .map(|&arg| self.value(arg, &given.row));
            distinct.insert_full(inputs.collect()).0
        };
        let positions = matches.iter().map(position).collect();
        let distinct: Vec<Row> = distinct.into_iter().collect();
        let tasks = distinct.par_chunks(ROWS_IN_A_TASK);
        let values: Result<Vec<_>, Limit> = tasks
            .map(|task| self.apply_to_things(formula, task))
            .collect();
        Ok((positions, values?.into_iter().flatten().collect()))
    }

    /// It fails for some things only if it does under every choice of their names.
    fn apply_to_things(&self, formula: &Formula, inputs: &[Row]) -> Result<Vec<Values>, Limit> {
        let mut all: Vec<Values> = vec![None; inputs.len()];
        let (mut owners, mut batch) = (Vec::new(), Vec::new());
        for (owner, things) in inputs.iter().enumerate() {
            batch.extend(self.choices_of_names(things)?);
            owners.resize(batch.len(), owner);
            if batch.len() < ROWS_IN_A_TASK && owner + 1 < inputs.len() {
                continue;
            }
            self.deadline.check()?;
            for (owner, values) in owners
                .drain(..)
                .zip(formula.apply(std::mem::take(&mut batch)))
            {
                if let Some(values) = values {
                    all[owner].get_or_insert_default().extend(values);
                }
            }
        }
        Ok(all)
    }

    fn choices_of_names(&self, things: &[TermId]) -> Result<Vec<Arguments>, Limit> {
        let equality = self.closure.equality();
        let sizes = things.iter().map(|&thing| equality.size(thing) as usize);
        let count = sizes.fold(1, usize::saturating_mul);
        if count > MOST_CHOICES {
            return Err(Limit::Size(format!(
                "an expression of rule `{}` has over {MOST_CHOICES} choices of equal names",
                self.rule_name
            )));
        }
        let mut choices = vec![Arguments::with_capacity(things.len()); count];
        // Each thing is one digit of the choice's number.
        let mut place = 1;
        for &thing in things {
            let spelled = |name| (name != TermId::NONE).then(|| self.spelled(name));
            let names: Vec<Option<Term>> = equality.names(thing).map(spelled).collect();
            for (number, choice) in choices.iter_mut().enumerate() {
                choice.push(names[number / place % names.len()].clone());
            }
            place *= names.len();
        }
        Ok(choices)
    }

    /// A name as a formula gets it. SPARQL reads a number by its value, but tells `2.0` from `2`
    /// and an `xsd:token` from a string, which here are one value. Of any other value it gets the
    /// least spelling, and not the one that came first. SPARQL knows no fractions, so one that is a
    /// decimal is given as that.
    pub(super) fn spelled(&self, name: TermId) -> Term {
        let is_typed = self.dictionary.literal(name).is_some()
            && self.dictionary.spelling(name).ends_with('>');
        let view = self.closure.view(self.dictionary);
        let has_one_form = |value: &Value| {
            matches!(value, Value::String(..)) || value.datatypes() & Datatype::Integer.bit() != 0
        };
        let value = is_typed.then(|| view.value(name)).flatten();
        if let Some(literal) = value
            .as_ref()
            .filter(|it| has_one_form(it))
            .and_then(Value::literal)
        {
            return literal.into();
        }
        let least = self
            .closure
            .equality()
            .least_spelling(name, self.dictionary);
        match self.dictionary.term(least) {
            Term::Literal(literal) => fraction_as_decimal(&literal).unwrap_or(literal).into(),
            other => other,
        }
    }
}
