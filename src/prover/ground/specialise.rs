//! From a rule and a kind of fact to schemes: the schema is joined, lists are unrolled, and
//! individuals are left.

use std::ops::ControlFlow::Continue;
use std::rc::Rc;

use crate::Limit;
use crate::graph::vocab::{owl, rdf, rdfs};
use crate::graph::{TermId, Triple};
use crate::prover::ANY;
use crate::prover::context::base::Logic;
use crate::prover::context::join::{self, Pattern, Slot};
use crate::prover::context::schema::Sequence;
use crate::prover::ground::calculus::{Trigger, items_of, list_of, schema_pattern};
use crate::prover::ground::fire::{Alternative, Entry, Scheme};
use crate::prover::search::Search;
use crate::prover::search::passed::Passed;
use crate::rules::{All, Arg, Case, Condition, Count, Fact, Layer, Rule};

/// A rule with its schema joined.
struct Match<'m> {
    trigger: &'m Trigger,
    key: Fact,
    schema: Vec<Triple>,
    sequence: Option<Rc<Sequence>>,
}

impl Search<'_> {
    /// Adds the ways in which a fact that fits `key` can complete the trigger's rule.
    pub fn specialise(
        &mut self,
        trigger: &Trigger,
        key: Fact,
        entries: &mut Vec<Entry>,
    ) -> Result<(), Limit> {
        let rule = &self.calculus.program.rules[trigger.rule];
        let mut start = vec![ANY; rule.variables.len()];
        if !trigger.pattern.bind(key.triple, &mut start) {
            return Ok(());
        }
        let others = rule
            .body
            .iter()
            .enumerate()
            .filter(|other| other.0 != trigger.position.0);
        let patterns: Vec<Pattern> = others.filter_map(|other| schema_pattern(other.1)).collect();
        let list = list_of(rule);
        let member = items_of(rule)
            .map(|item| item.under(&start))
            .find(|&member| member != ANY);
        let starts = match (list.map(|list| list.filled(&start)), member) {
            (Some(Slot::Variable(list)), Some(member)) => self
                .schema
                .lists_with(member)
                .into_iter()
                .map(|cell| with(&start, list, cell))
                .collect(),
            _ => vec![start],
        };
        let mut bindings: Vec<Vec<TermId>> = Vec::new();
        for mut start in starts {
            let filled: Vec<Pattern> = patterns
                .iter()
                .map(|pattern| pattern.filled(&start))
                .collect();
            let ordered = join::order(&filled, std::iter::empty(), |part| {
                self.base.estimate(part.under(&[]).triple)
            });
            let candidates =
                |fact: Fact, found: &mut Vec<Triple>| self.schema.find(fact.triple, found);
            join::matches(&ordered, &mut start, self.deadline, candidates, |binding| {
                bindings.push(binding.to_vec());
                Continue(())
            })?;
        }
        for binding in bindings {
            let schema = patterns
                .iter()
                .map(|pattern| pattern.under(&binding).triple)
                .collect();
            let mut found = Match {
                trigger,
                key,
                schema,
                sequence: None,
            };
            let Some(list) = list else {
                self.add_schemes(rule, &found, &binding, entries);
                continue;
            };
            for sequence in self.schema.sequences(list.under(&binding)).iter() {
                self.deadline.check()?;
                found.sequence = Some(sequence.clone());
                for binding in with_members(rule, &binding, &sequence.items) {
                    self.add_schemes(rule, &found, &binding, entries);
                }
            }
        }
        Ok(())
    }

    fn add_schemes(
        &mut self,
        rule: &Rule,
        found: &Match<'_>,
        binding: &[TermId],
        entries: &mut Vec<Entry>,
    ) {
        let items = found
            .sequence
            .as_ref()
            .map_or(&[][..], |sequence| &sequence.items);
        let (outer, inner) = found.trigger.position;
        let mut variables = rule.variables.len() as u32;
        let (mut body, mut triggers) = (Vec::new(), Vec::new());
        for (position, condition) in rule.body.iter().enumerate() {
            let start = body.len();
            match condition {
                Condition::Atom(atom)
                    if position == outer || schema_pattern(condition).is_none() =>
                {
                    body.push(Pattern::from(atom).filled(binding));
                }
                Condition::All(_) if items.is_empty() => return,
                Condition::All(block) => unroll(block, items, binding, &mut variables, &mut body),
                _ => {}
            }
            if position == outer {
                let stride = if let Condition::All(block) = condition {
                    block.body.len()
                } else {
                    1
                };
                triggers.extend((start + inner..body.len()).step_by(stride));
            }
        }
        let mut cases = Vec::new();
        for case in &rule.head {
            if self
                .add_alternatives(case, items, binding, &mut variables, &mut cases)
                .is_none()
            {
                return;
            }
        }
        if let [Alternative::Holds(head)] = &mut cases[..]
            && rule.head[0].fresh.is_empty()
        {
            let is_asked_for = body
                .iter()
                .any(|pattern| pattern.layer.positive() != Layer::GRAPH);
            head.retain(|pattern| {
                !body.contains(pattern) && (is_asked_for || !self.is_idle(pattern))
            });
            if head.is_empty() {
                return;
            }
        }
        let (assumed, given): (Vec<Triple>, _) = found
            .schema
            .iter()
            .partition(|&&triple| self.schema.is_extra(triple));
        let own = body.len();
        let assumed = assumed
            .iter()
            .chain(found.sequence.iter().flat_map(|sequence| &sequence.assumed));
        body.extend(assumed.map(|&[s, p, o]| Pattern::triple(s, p, o)));
        let sequence = found.sequence.clone();
        let scheme = Scheme {
            rule: Some(found.trigger.rule),
            given,
            sequence,
            body,
            cases,
            variables,
        };
        let number = self.schemes.add(scheme, own);
        let fits = |&position: &usize| {
            let slots = self.schemes.get(number).body[position].slots;
            slots
                .iter()
                .zip(found.key.triple)
                .all(|(slot, term)| term == ANY || slot.term().is_none_or(|own| own == term))
        };
        entries.extend(
            triggers
                .into_iter()
                .filter(fits)
                .map(|position| Entry::new(number, position)),
        );
    }

    /// Whether it is no news that the pattern holds.
    fn is_idle(&self, pattern: &Pattern) -> bool {
        let Fact {
            layer,
            triple: triple @ [_, p, o],
        } = pattern.under(&[]);
        let is_trivial = match (layer.is_negative(), p) {
            (false, rdf::TYPE) => matches!(o, owl::THING | rdfs::RESOURCE),
            (false, _) => matches!(p, owl::TOP_OBJECT_PROPERTY | owl::TOP_DATA_PROPERTY),
            (true, rdf::TYPE) => o == owl::NOTHING,
            (true, _) => matches!(p, owl::BOTTOM_OBJECT_PROPERTY | owl::BOTTOM_DATA_PROPERTY),
        };
        (is_trivial && self.base.logic == Logic::Owl)
            || (layer == Layer::GRAPH && pattern.is_ground() && self.base.contains(triple))
    }

    /// `None` if the case counts to a number that is not known.
    fn add_alternatives(
        &mut self,
        case: &Case,
        items: &[TermId],
        binding: &[TermId],
        variables: &mut u32,
        cases: &mut Vec<Alternative>,
    ) -> Option<()> {
        if let Some(Count {
            args,
            beyond,
            reached,
        }) = case.count
        {
            let [subject, property, class, number] =
                args.map(|arg| Slot::from(arg).filled(binding));
            let number = self.terms.value(number.term()?)?.as_count()?;
            if number == u64::MAX {
                self.passed.insert(Passed::Cardinality);
                return None;
            }
            let (property, class, count) =
                (property.term()?, class.term()?, number + u64::from(beyond));
            cases.push(Alternative::Count {
                subject,
                property,
                class,
                count,
                reached,
            });
            return Some(());
        }
        let chosen: Vec<Arg> = case
            .over
            .map(|over| over.0)
            .into_iter()
            .chain(case.later)
            .map(Arg::Var)
            .collect();
        for binding in choices(&chosen, binding, items) {
            let mut patterns: Vec<Pattern> = case
                .atoms
                .iter()
                .map(|atom| Pattern::from(atom).filled(&binding))
                .collect();
            case.blocks
                .iter()
                .for_each(|block| unroll(block, items, &binding, variables, &mut patterns));
            cases.push(Alternative::Holds(patterns));
        }
        Some(())
    }
}

fn with(binding: &[TermId], variable: u32, term: TermId) -> Vec<TermId> {
    let mut binding = binding.to_vec();
    binding[variable as usize] = term;
    binding
}

/// Each way to give the arguments members of the list, at rising positions.
fn choices(arguments: &[Arg], binding: &[TermId], items: &[TermId]) -> Vec<Vec<TermId>> {
    let mut found = vec![(0, binding.to_vec())];
    // With the later member known, only the positions before it are worth trying for the earlier
    // one.
    let last = arguments
        .last()
        .map(|last| last.under(binding))
        .filter(|&last| last != ANY);
    let items = &items[..last
        .and_then(|last| items.iter().rposition(|&item| item == last))
        .map_or(items.len(), |at| at + 1)];
    for &argument in arguments {
        let extend = |(from, binding): (usize, Vec<TermId>)| {
            let slot = Slot::from(argument).filled(&binding);
            let fitting = (from..items.len())
                .filter(move |&at| slot.term().is_none_or(|term| term == items[at]));
            fitting.map(move |at| {
                (
                    at + 1,
                    slot.variable()
                        .map_or_else(|| binding.clone(), |v| with(&binding, v, items[at])),
                )
            })
        };
        found = found.into_iter().flat_map(extend).collect();
    }
    found.into_iter().map(|choice| choice.1).collect()
}

fn with_members(rule: &Rule, binding: &[TermId], items: &[TermId]) -> Vec<Vec<TermId>> {
    let members = rule.body.iter().find_map(|c| {
        if let Condition::Members { items, .. } = c {
            Some(items)
        } else {
            None
        }
    });
    choices(members.map_or(&[], Vec::as_slice), binding, items)
}

/// Appends the block's atoms for each member, with new variables for the block's own.
fn unroll(
    block: &All,
    items: &[TermId],
    binding: &[TermId],
    variables: &mut u32,
    patterns: &mut Vec<Pattern>,
) {
    let slot = |arg: Arg| Slot::from(arg).filled(binding);
    let mut here = block.thread.map(|thread| slot(thread.from));
    if let Some(thread) = block.thread.filter(|_| items.is_empty()) {
        patterns.push(Pattern::triple(
            slot(thread.from),
            owl::SAME_AS,
            slot(thread.to),
        ));
    }
    for (position, &item) in items.iter().enumerate() {
        let first = *variables;
        *variables += block.locals.len() as u32;
        let own = |arg: Arg| match (arg.var(), block.thread) {
            (Some(var), _) if var == block.item => Slot::Term(item),
            (Some(var), Some(thread)) if var == thread.here => here.unwrap_or(Slot::Term(ANY)),
            (Some(var), Some(thread)) if var == thread.next && position + 1 == items.len() => {
                slot(thread.to)
            }
            (var, _) => match block.locals.iter().position(|&local| Some(local) == var) {
                Some(offset) => Slot::Variable(first + offset as u32),
                None => slot(arg),
            },
        };
        for condition in &block.body {
            if let Condition::Atom(atom) = condition {
                patterns.push(Pattern {
                    layer: atom.layer,
                    slots: atom.args.map(own),
                });
            }
        }
        here = block.thread.map(|thread| own(Arg::Var(thread.next)));
    }
}
