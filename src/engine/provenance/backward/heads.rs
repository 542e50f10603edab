//! The heads of the rules, arranged to tell quickly which ones could have given a fact.

use std::ops::ControlFlow;

use smallvec::SmallVec;

use crate::engine::compile::Evaluator;
use crate::engine::eval::matcher::Matcher;
use crate::engine::provenance::asserted::Uses;
use crate::engine::state::view::View;
use crate::engine::{Flow, Map};
use crate::graph::TermId;
use crate::graph::vocab::rdf;
use crate::rules::{Atom, Condition, Fact, Layer, Rule};

/// One atom of a rule's head.
#[derive(Clone, Copy)]
pub(super) struct Head<'a> {
    /// The atom, with representatives for its constants and [`TermId::NONE`] for its variables.
    pattern: Fact,
    atom: &'a Atom,
    rule: &'a Rule,
}

impl Head<'_> {
    /// Visits each match of the body that gives the fact. The matcher has its premises.
    pub fn each_match(
        self,
        fact: Fact,
        view: &View<'_>,
        visit: &mut dyn FnMut(&Matcher<'_>) -> Flow,
    ) -> Flow {
        if !overlap(self.pattern, fact) {
            return ControlFlow::Continue(());
        }
        let unbound = vec![TermId::NONE; self.rule.variables.len()];
        let mut matcher = Matcher::new(view, unbound, view.bounds.deadline).tracing();
        matcher.with(&self.atom.args, &fact.triple, &mut |matcher| {
            matcher.solve(&self.rule.body, &mut |matcher| visit(matcher))
        })
    }

    /// If the rule gives this head for any triple at all, and the head is about one term of that
    /// triple, the position of that term. `?s ?p ?o => ?s owl:sameAs ?s` is such a rule.
    pub fn position_of_any_use(self) -> Option<usize> {
        let [
            Condition::Atom(Atom {
                layer: Layer::GRAPH,
                args,
            }),
        ] = self.rule.body[..]
        else {
            return None;
        };
        let [s, p, o] = [args[0].var()?, args[1].var()?, args[2].var()?];
        let term = self.atom.variables().next()?;
        let is_any_triple = s != p && p != o && o != s;
        if !is_any_triple || self.atom.variables().any(|var| var != term) {
            return None;
        }
        [s, p, o].iter().position(|&var| var == term)
    }

    /// Whether the body can match at all, given the constants of a [kind](kind_of) of fact.
    fn may_give(self, kind: Fact, view: &View<'_>) -> bool {
        let mut binding =
            SmallVec::<[TermId; 12]>::from_elem(TermId::NONE, self.rule.variables.len());
        for (arg, term) in self.atom.args.iter().zip(kind.triple) {
            if let Some(var) = arg.var() {
                // `NONE` is the greatest id, so any constant takes its place.
                binding[var.index()] = binding[var.index()].min(term);
            }
        }
        overlap(self.pattern, kind) && may_match(self.rule, &binding, view)
    }
}

pub(super) struct Heads<'a> {
    view: View<'a>,
    all: Vec<Head<'a>>,
    /// The patterns of those that hold of every term used in some position, with that position.
    of_any_use: Vec<(Fact, usize)>,
    /// The heads that may give each [kind](kind_of) of fact. The one that last did comes first.
    by_kind: Map<Fact, Vec<Head<'a>>>,
}

impl<'a> Heads<'a> {
    pub fn new(evaluator: &'a Evaluator, view: View<'a>) -> Self {
        let rules = evaluator.active_rules().map(|(_, rule)| rule);
        let most_variables = rules.clone().map(|rule| rule.variables.len()).max();
        let unbound = vec![TermId::NONE; most_variables.unwrap_or(0)];
        let (mut all, mut of_any_use) = (Vec::new(), Vec::new());
        for rule in rules.filter(|rule| may_match(rule, &unbound, &view)) {
            for atom in rule.head_atoms() {
                let pattern = view.equality.canonical_fact(atom.under(&unbound));
                let head = Head {
                    pattern,
                    atom,
                    rule,
                };
                of_any_use.extend(
                    head.position_of_any_use()
                        .map(|position| (pattern, position)),
                );
                all.push(head);
            }
        }
        Self {
            view,
            all,
            of_any_use,
            by_kind: Map::default(),
        }
    }

    /// The heads that may give a fact. Most rules are about a construct that its predicate or class
    /// has no part in, and are ruled out once for all facts of its kind.
    pub fn candidates(&mut self, fact: Fact) -> &mut Vec<Head<'a>> {
        let kind = kind_of(fact);
        self.by_kind.entry(kind).or_insert_with(|| {
            let heads = self.all.iter().copied();
            heads
                .filter(|head| head.may_give(kind, &self.view))
                .collect()
        })
    }

    /// Whether the fact follows just because an asserted triple uses its term.
    pub fn follows_from_use(&self, fact: Fact, uses: &Uses) -> bool {
        self.of_any_use.iter().any(|&(pattern, position)| {
            let mut terms = (0..3)
                .filter(|&at| pattern.triple[at] == TermId::NONE)
                .map(|at| fact.triple[at]);
            overlap(pattern, fact)
                && terms.next().is_some_and(|term| {
                    terms.all(|other| other == term) && uses.has(term, position)
                })
        })
    }
}

/// The pattern that keeps only a fact's predicate, and its class if it has one.
fn kind_of(fact: Fact) -> Fact {
    let [_, predicate, object] = fact.triple;
    let class = if predicate == rdf::TYPE {
        object
    } else {
        TermId::NONE
    };
    Fact {
        triple: [TermId::NONE, predicate, class],
        ..fact
    }
}

/// Whether each atom of the body has a fact that fits it.
fn may_match(rule: &Rule, binding: &[TermId], view: &View<'_>) -> bool {
    rule.body.iter().all(|condition| match condition {
        Condition::Atom(atom) => view
            .facts
            .contains(view.equality.canonical_fact(atom.under(binding))),
        _ => true,
    })
}

/// Whether some fact fits both patterns.
fn overlap(a: Fact, b: Fact) -> bool {
    let agree = |(a, b): (TermId, TermId)| a == b || a == TermId::NONE || b == TermId::NONE;
    a.layer == b.layer && a.triple.into_iter().zip(b.triple).all(agree)
}
