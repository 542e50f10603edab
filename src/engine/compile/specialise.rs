//! Splits a rule into the part that reads the schema and the part that reads the data.
//!
//! The engine does not know which vocabulary is schema. A variable that stands as a predicate, as a
//! class or as the list of an `all` block decides *which* relations a rule reads; the atoms with
//! constant relations that are connected to such a variable are the schema part. Each match of that
//! part gives a query over constant relations. A guard makes a match wait until the predicates and
//! classes that it names have facts, so an ontology with no instances specialises nothing.
//!
//! The middle argument of a helper also decides a relation, but a rule that reads helpers is about
//! the schema throughout. Such a variable therefore draws in only the conditions that have no other
//! kind of variable.

use super::query::{Goal, Query, Unfit};
use crate::engine::state::facts::{Facts, Relation};
use crate::engine::state::lists::List;
use crate::engine::state::view::View;
use crate::graph::TermId;
use crate::graph::vocab::rdf;
use crate::rules::{All, Arg, Atom, Condition, Layer, Predicate, Rule, Var};

/// A list is unrolled into at most this many conditions. Planning is cubic in them, and the general
/// matcher, which takes over, is linear.
const MOST_UNROLLED: usize = 48;

/// What one match of the schema part comes to.
pub(crate) enum Instance {
    Join(Query),
    /// A partial binding of the rule, for the general matcher.
    General(Vec<TermId>),
}

#[derive(Clone)]
pub(crate) struct Template {
    number: usize,
    /// The rule, with representatives for its constants.
    rule: Rule,
    schema: Vec<Condition>,
    guards: Vec<(Relation, Var)>,
    data: Vec<Condition>,
    /// The variables that the schema part hands to the rest.
    parameters: Vec<Var>,
}

impl Template {
    pub fn new(number: usize, rule: Rule) -> Self {
        let mut bound: Vec<Var> = Vec::new();
        let mut wanted: Vec<Var> = rule
            .body
            .iter()
            .filter(|c| helper_middle(c).is_none())
            .flat_map(selectors)
            .collect();
        let (mut schema, mut data) = (Vec::new(), rule.body.clone());
        while let Some(at) = data
            .iter()
            .position(|condition| belongs_to_schema(condition, &wanted, &bound, &rule))
        {
            let condition = data.remove(at);
            bound.extend(condition.variables());
            wanted.extend(condition.variables());
            schema.push(condition);
        }
        let middles: Vec<Var> = data.iter().filter_map(helper_middle).collect();
        let is_about_middles = |condition: &mut Condition| {
            matches!(condition, Condition::Atom(_) | Condition::Test(_))
                && selectors(condition).is_empty()
                && condition.variables().next().is_some()
                && condition.variables().all(|var| middles.contains(&var))
        };
        schema.extend(data.extract_if(.., is_about_middles));
        let mut guards = Vec::new();
        for condition in &data {
            match *condition {
                Condition::Atom(Atom {
                    layer,
                    args: [_, Arg::Var(p), _],
                }) => guards.push((Relation::Predicates(layer), p)),
                Condition::Atom(Atom {
                    layer,
                    args: [_, Arg::Term(rdf::TYPE), Arg::Var(c)],
                }) if bound.contains(&c) => {
                    guards.push((Relation::Classes(layer), c));
                }
                _ => {}
            }
        }
        bound.extend(guards.iter().map(|guard| guard.1));
        let used = data
            .iter()
            .flat_map(Condition::variables)
            .chain(rule.head_atoms().flat_map(Atom::variables));
        let mut parameters: Vec<Var> = used.filter(|var| bound.contains(var)).collect();
        parameters.sort_unstable();
        parameters.dedup();
        if data.is_empty() {
            (schema, data, parameters) = (Vec::new(), rule.body.clone(), Vec::new());
        }
        Self {
            number,
            rule,
            schema,
            guards,
            data,
            parameters,
        }
    }

    /// Whether the rule is its own one instance, for which [`Template::instance`] takes no values.
    pub fn is_plain(&self) -> bool {
        self.schema.is_empty() && self.guards.is_empty() && !self.unrolls()
    }

    /// Whether its instances depend on lists, so that it must be specialised again when one
    /// changes.
    pub fn unrolls(&self) -> bool {
        self.data
            .iter()
            .any(|condition| matches!(condition, Condition::All(_)))
    }

    pub fn schema_query(&self, facts: &Facts) -> Option<Query> {
        let goal = Goal::Specialise(
            self.number,
            self.parameters.iter().copied().map(Arg::Var).collect(),
        );
        Query::new(self.schema.clone(), &self.guards, goal, facts).ok()
    }

    pub fn instance(&self, values: &[TermId], view: &View<'_>) -> Option<Instance> {
        let mut binding = vec![TermId::NONE; self.rule.variables.len()];
        self.parameters
            .iter()
            .zip(values)
            .for_each(|(var, &value)| binding[var.index()] = value);
        match self.query(&binding, view) {
            Ok(query) => Some(Instance::Join(query)),
            Err(Unfit::General) => Some(Instance::General(binding)),
            Err(Unfit::Idle) => None,
        }
    }

    fn query(&self, binding: &[TermId], view: &View<'_>) -> Result<Query, Unfit> {
        let given = |arg: Arg| {
            Some(arg.under(binding))
                .filter(|&term| term != TermId::NONE)
                .map_or(arg, Arg::Term)
        };
        let mut body = Vec::with_capacity(self.data.len());
        let mut variables = binding.len() as u16;
        for condition in &self.data {
            let mut condition = condition.clone();
            condition.replace(&given);
            match condition {
                Condition::All(all) => unroll(&all, view, &mut variables, &mut body)?,
                other => body.push(other),
            }
        }
        let goal = if self.rule.is_clash() {
            Goal::Clash(
                self.number,
                (0..binding.len() as u16)
                    .map(|index| given(Arg::Var(Var(index))))
                    .collect(),
            )
        } else {
            Goal::Derive(
                self.rule
                    .head_atoms()
                    .map(|atom| Atom {
                        args: atom.args.map(given),
                        ..*atom
                    })
                    .collect(),
            )
        };
        Query::new(body, &[], goal, view.facts)
    }
}

fn helper_middle(condition: &Condition) -> Option<Var> {
    match condition {
        Condition::Atom(Atom {
            layer,
            args: [_, middle, _],
        }) if *layer != Layer::GRAPH => middle.var(),
        _ => None,
    }
}

/// The variables that decide which relations a condition reads.
fn selectors(condition: &Condition) -> Vec<Var> {
    match condition {
        Condition::Atom(Atom {
            args: [_, Arg::Term(rdf::TYPE), class],
            ..
        }) => class.var().into_iter().collect(),
        Condition::Atom(Atom {
            args: [_, predicate, _],
            ..
        }) => predicate.var().into_iter().collect(),
        Condition::Test(test)
            if matches!(test.predicate, Predicate::ValueIn | Predicate::ValueNotIn) =>
        {
            test.args[1].var().into_iter().collect()
        }
        Condition::Test(_) | Condition::Members { .. } => Vec::new(),
        Condition::All(all) => all
            .body
            .iter()
            .flat_map(selectors)
            .chain(all.list.var())
            .collect(),
    }
}

fn belongs_to_schema(condition: &Condition, wanted: &[Var], bound: &[Var], rule: &Rule) -> bool {
    let touches = condition.variables().any(|var| wanted.contains(&var));
    match condition {
        Condition::Atom(_) => {
            // The atom that binds a list is wanted as soon as one of the list's members is.
            let lists = rule.body.iter().filter_map(|other| match other {
                Condition::Members { list, .. }
                    if other.variables().any(|var| wanted.contains(&var)) =>
                {
                    Some(list)
                }
                _ => None,
            });
            let binds_list = lists
                .into_iter()
                .any(|list| condition.args().contains(list));
            selectors(condition).is_empty() && (touches || binds_list)
        }
        Condition::Test(_) => touches && condition.variables().all(|var| bound.contains(&var)),
        Condition::Members { list, .. } => {
            touches && list.var().is_none_or(|var| bound.contains(&var))
        }
        Condition::All(_) => false,
    }
}

/// Adds the block once for each member, with fresh variables, counted by `variables`, for its own.
fn unroll(
    all: &All,
    view: &View<'_>,
    variables: &mut u16,
    body: &mut Vec<Condition>,
) -> Result<(), Unfit> {
    let Arg::Term(head) = all.list else {
        return Err(Unfit::General);
    };
    let list = List::read(view, head);
    if list.members().is_empty() {
        return Err(Unfit::Idle);
    }
    let items = list
        .sequence()
        .filter(|items| items.len() * all.body.len() <= MOST_UNROLLED)
        .ok_or(Unfit::General)?;
    let mut here = all.thread.map(|thread| thread.from);
    for (at, &item) in items.iter().enumerate() {
        let base = *variables;
        *variables = base
            .checked_add(all.locals.len() as u16)
            .ok_or(Unfit::General)?;
        let fresh = |var| {
            all.locals
                .iter()
                .position(|&local| local == var)
                .map(|n| Arg::Var(Var(base + n as u16)))
        };
        let next = all.thread.and_then(|thread| {
            if at + 1 == items.len() {
                Some(thread.to)
            } else {
                fresh(thread.next)
            }
        });
        let renamed = |arg: Arg| match (arg.var(), all.thread) {
            (Some(var), _) if var == all.item => Some(Arg::Term(item)),
            (Some(var), Some(thread)) if var == thread.here => here,
            (Some(var), Some(thread)) if var == thread.next => next,
            (var, _) => var.and_then(fresh),
        };
        body.extend(all.body.iter().cloned().map(|mut condition| {
            condition.replace(&|arg| renamed(arg).unwrap_or(arg));
            condition
        }));
        here = next;
    }
    Ok(())
}
