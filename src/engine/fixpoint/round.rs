//! The fixpoint: specialise on the recent facts, run what is due, commit, and again until nothing is new.

use std::ops::ControlFlow;

use rayon::prelude::*;

use crate::Limit;
use crate::engine::compile::agenda::{Agenda, Events};
use crate::engine::compile::query::Goal;
use crate::engine::compile::specialise::{Instance, Template};
use crate::engine::eval::derived::Derived;
use crate::engine::eval::matcher::Matcher;
use crate::engine::eval::sink::{Conclusions, MOST_CLASHES, Row, Sink};
use crate::engine::state::facts::Relation;
use crate::engine::state::view::View;
use crate::engine::{Closure, HashSet, Map, Settings};
use crate::graph::vocab::rdf;
use crate::graph::{Dictionary, TermId};
use crate::rules::{Arg, Condition, Layer, Rule, Var};

/// The rules in the forms in which they run. All of it is in representatives, so it is made anew when a constant of a
/// rule stops being one.
#[derive(Default)]
pub(crate) struct Compiled {
    templates: Map<usize, Template>,
    schema: Agenda,
    data: Agenda,
    /// Rule numbers and partial bindings for the general matcher, those that have not run yet last.
    general: Vec<(usize, Vec<TermId>)>,
    general_known: HashSet<(usize, Vec<TermId>)>,
    general_fresh_from: usize,
    /// The relations to keep transitively closed, each with the rule that says so.
    pub transitive: Map<Relation, usize>,
    /// Those of them that have not been closed yet.
    pub opening: Vec<Relation>,
}

impl Compiled {
    /// `active` are the numbers of the rules to run.
    pub fn new(rules: &[Rule], active: &[usize], view: &View<'_>) -> Self {
        let mut compiled = Self::default();
        for &number in active {
            let template = Template::new(
                number,
                rules[number].with_constants(|term| view.equality.find(term)),
            );
            if template.is_plain() {
                template
                    .instance(&[], view)
                    .into_iter()
                    .for_each(|instance| compiled.add(number, instance));
            } else if let Some(query) = template.schema_query(view.facts) {
                compiled.schema.add(number, query, template.unrolls());
                compiled.templates.insert(number, template);
            }
        }
        compiled
    }

    fn add(&mut self, rule: usize, instance: Instance) {
        match instance {
            Instance::Join(query) => match query.transitive() {
                Some(relation) if self.transitive.contains_key(&relation) => {}
                Some(relation) => {
                    self.transitive.insert(relation, rule);
                    self.opening.push(relation);
                }
                None => self.data.add(rule, query, false),
            },
            Instance::General(binding) => {
                if self.general_known.insert((rule, binding.clone())) {
                    self.general.push((rule, binding));
                }
            }
        }
    }

    pub fn withdraw(&mut self, is_stale: impl Fn(TermId) -> bool) {
        self.schema.withdraw(&is_stale);
        self.data.withdraw(&is_stale);
        self.general
            .retain(|(_, binding)| !binding.iter().any(|&term| is_stale(term)));
        self.general_fresh_from = 0;
        let is_live = |relation: &Relation| !matches!(*relation, Relation::Pairs(_, predicate) if is_stale(predicate));
        self.transitive.retain(|relation, _| is_live(relation));
        self.opening.retain(is_live);
    }

    /// What the rules derive in one step with a recent fact, at a fixpoint. `None` if such a fact is part of a list or
    /// of the schema, or is read by a rule that the general matcher runs.
    pub fn consequences(
        &mut self,
        rules: &[Rule],
        view: &View<'_>,
    ) -> Result<Option<Derived>, Limit> {
        let is_read = |(rule, binding): &(usize, Vec<TermId>)| {
            reads_recent(&rules[*rule].body, binding, view)
        };
        if lists_changed(view)
            || self.general.iter().any(is_read)
            || !self.schema.run(view, Events::default())?.rows.is_empty()
        {
            return Ok(None);
        }
        let mut derived = self.data.run(view, Events::default())?.derived;
        for &relation in self
            .transitive
            .keys()
            .filter(|&&relation| view.facts.has_changed(relation))
        {
            derived.add_pairs(view.known, relation, view.facts.through_recent(relation));
        }
        Ok(Some(derived))
    }

    pub fn round(
        &mut self,
        rules: &[Rule],
        view: &View<'_>,
        merged: bool,
    ) -> Result<Conclusions, Limit> {
        let events = Events {
            lists_changed: lists_changed(view),
            merged,
        };

        let matches = self.schema.run(view, events)?.rows;
        let specialise = |(rule, values): &(usize, Row)| {
            Some((*rule, self.templates[rule].instance(values, view)?))
        };
        let instances: Vec<(usize, Instance)> = matches
            .par_iter()
            .with_min_len(64)
            .filter_map(specialise)
            .collect();
        instances
            .into_iter()
            .for_each(|(rule, instance)| self.add(rule, instance));

        let fresh_from = std::mem::replace(&mut self.general_fresh_from, self.general.len());
        let general = self
            .general
            .par_iter()
            .enumerate()
            .filter(|(at, (rule, binding))| {
                *at >= fresh_from
                    || events.lists_changed
                    || reads_recent(&rules[*rule].body, binding, view)
            });
        let general = general
            .map(|(_, (rule, binding))| match_generally(*rule, &rules[*rule], binding, view));
        let general = general.try_reduce(Conclusions::default, Conclusions::joined)?;
        self.data.run(view, events)?.joined(general)
    }
}

fn lists_changed(view: &View<'_>) -> bool {
    [rdf::FIRST, rdf::REST].iter().any(|&term| {
        view.facts
            .has_changed(view.facts.relation(Layer::GRAPH, view.equality.find(term)))
    })
}

fn reads_recent(body: &[Condition], binding: &[TermId], view: &View<'_>) -> bool {
    body.iter().any(|condition| match condition {
        Condition::Atom(atom) => match atom.args[1].under(binding) {
            TermId::NONE => true,
            predicate => view.facts.has_changed(
                view.facts
                    .relation(atom.layer, view.equality.find(predicate)),
            ),
        },
        Condition::All(all) => reads_recent(&all.body, binding, view),
        Condition::Test(_) | Condition::Members { .. } => false,
    })
}

fn match_generally(
    number: usize,
    rule: &Rule,
    binding: &[TermId],
    view: &View<'_>,
) -> Result<Conclusions, Limit> {
    let goal = if rule.is_clash() {
        Goal::Clash(
            number,
            (0..binding.len() as u16)
                .map(|index| Arg::Var(Var(index)))
                .collect(),
        )
    } else {
        Goal::Derive(
            rule.with_constants(|term| view.equality.find(term))
                .head_atoms()
                .copied()
                .collect(),
        )
    };
    let mut sink = Sink::new(&goal, view);
    let _ = Matcher::new(view, binding.to_vec(), view.bounds.deadline).solve(
        &rule.body,
        &mut |matcher| {
            sink.accept(&matcher.binding);
            if sink.is_closed() {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        },
    );
    view.bounds.deadline.check()?;
    Ok(sink.finish()?.credited_to(number))
}

impl Closure {
    /// Runs rounds until one changes nothing.
    pub(in crate::engine) fn saturate(
        &mut self,
        dictionary: &Dictionary,
        settings: Settings<'_>,
    ) -> Result<(), Limit> {
        let mut enough = u64::MAX;
        loop {
            self.bounds.deadline.check()?;
            let compiled = self.compiled.take();
            let merged = std::mem::take(&mut self.merged);
            let view = self.view(dictionary);
            let mut compiled =
                compiled.unwrap_or_else(|| Compiled::new(&self.program.rules, &self.active, &view));
            let output = compiled.round(&self.program.rules, &view, merged)?;
            self.compiled = Some(compiled);
            self.rounds += 1;
            output
                .counts
                .iter()
                .for_each(|&(rule, count)| self.counts[rule] += count);
            for clash in output.rows {
                if self.clash_rows.len() <= MOST_CLASHES {
                    self.clash_rows.insert(clash);
                }
            }
            self.commit(output.derived, dictionary)?;
            (settings.watch)(self.stored);
            if settings.until_clash && self.has_clash(dictionary) {
                // Once terms of the rules themselves have merged, one more round can match everything with everything.
                enough = if self.compiled.is_none() {
                    0
                } else {
                    enough.min(self.stored + self.stored / 2)
                };
            }
            if self.facts.changed.is_empty() && !self.merged || self.stored > enough {
                return Ok(());
            }
        }
    }
}
