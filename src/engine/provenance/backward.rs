//! Decides whether a stored fact still follows, once some asserted triples are gone.
//!
//! The search goes backwards through the rules as they are written, over the old closure, and visits each fact once.
//! A fact counts as supported only when all premises of one of its matches do, starting from what is asserted, so facts
//! that merely derive each other are not. This is the backward/forward algorithm of Motik, Nenov, Piro and Horrocks.

use std::ops::ControlFlow;

use roaring::RoaringBitmap;
use smallvec::SmallVec;

use super::asserted::Asserted;
use crate::engine::eval::matcher::{Matcher, Source};
use crate::engine::state::view::View;
use crate::engine::{Closure, HashSet, Map};
use crate::graph::TermId;
use crate::graph::vocab::{self, rdf};
use crate::rules::{Atom, Condition, Fact, Layer, Rule, TermClass};

/// Looking for an asserted copy of a fact is given up when its terms have more combinations of names than this.
const MOST_COPIES: u64 = 1 << 12;

#[derive(Default)]
struct Node {
    is_supported: bool,
    /// Whether it is supported by [axioms](is_axiom) and built-in facts alone.
    is_settled: bool,
    is_visited: bool,
    /// The matches that wait for it.
    waiters: Vec<usize>,
}

/// A match that waits for some of its premises.
struct Match {
    conclusion: Fact,
    missing: usize,
    /// Whether the others are all settled.
    is_settled: bool,
}

/// A fact whose matches are being tried, a few for each rule at first and then more.
struct Frame {
    fact: Fact,
    /// How many matches of each head have been taken; `None` once that is all of them.
    taken: Option<usize>,
    premises: Vec<Fact>,
}

pub(crate) struct BackwardSearch<'a> {
    view: View<'a>,
    asserted: &'a Asserted<'a>,
    /// Each head atom, with representatives for its constants and [`TermId::NONE`] for its variables.
    heads: Vec<(Fact, &'a Atom, &'a Rule)>,
    /// The heads that hold of every term that is used in some position of a triple, with that position.
    by_use: Vec<(Fact, usize)>,
    /// The heads that may give a fact of each predicate or class. The one that last did comes first.
    candidates: Map<Fact, Vec<usize>>,
    /// The representatives that a rule merged. Facts about them may rest on that merge, which is not re-examined.
    merged_by_rules: RoaringBitmap,
    nodes: Map<Fact, Node>,
    /// What earlier searches found to be settled.
    settled: &'a HashSet<Fact>,
    matches: Vec<Match>,
    /// How many matches may be looked at before computing the closure anew is the cheaper way.
    budget: usize,
}

impl<'a> BackwardSearch<'a> {
    pub fn new(closure: &'a Closure, view: View<'a>, asserted: &'a Asserted<'a>) -> Self {
        let rules = closure
            .active
            .iter()
            .map(|&number| &closure.program.rules[number]);
        let unbound = &vec![
            TermId::NONE;
            rules
                .clone()
                .map(|rule| rule.variables.len())
                .max()
                .unwrap_or(0)
        ];
        let heads = rules
            .filter(|rule| may_match(rule, unbound, view))
            .flat_map(|rule| {
                rule.head_atoms()
                    .map(move |atom| (view.canonical_fact(atom.under(unbound)), atom, rule))
            });
        let heads: Vec<_> = heads.collect();
        Self {
            view,
            asserted,
            by_use: heads
                .iter()
                .filter_map(|&(pattern, atom, rule)| Some((pattern, any_use(rule, atom)?)))
                .collect(),
            heads,
            candidates: Map::default(),
            merged_by_rules: closure
                .merged_by_rules
                .iter()
                .map(|id| view.canonical(TermId(id)).0)
                .collect(),
            nodes: Map::default(),
            settled: &closure.settled,
            matches: Vec::new(),
            budget: 50_000 + closure.stored as usize / 16,
        }
    }

    /// `None` if it cannot tell at a fair cost, or at the deadline.
    pub fn holds(&mut self, root: Fact) -> Option<bool> {
        let mut stack: Vec<Frame> = Vec::new();
        let mut next = Some(root);
        loop {
            if let Some(fact) = next.take()
                && !self.is_supported(fact)?
                && !std::mem::replace(&mut self.nodes.get_mut(&fact)?.is_visited, true)
            {
                stack.push(Frame {
                    fact,
                    taken: Some(0),
                    premises: Vec::new(),
                });
            }
            let Some(frame) = stack.last_mut() else {
                return self.is_supported(root);
            };
            if self.nodes[&frame.fact].is_supported
                || (frame.premises.is_empty() && frame.taken.is_none())
            {
                stack.pop();
            } else if frame.premises.is_empty() {
                self.view.bounds.deadline.check().ok()?;
                self.take_matches(frame)?;
            } else {
                next = frame.premises.pop();
            }
        }
    }

    /// Whether that is known so far. What is asserted or built in is supported from the first look.
    fn is_supported(&mut self, fact: Fact) -> Option<bool> {
        if let Some(node) = self.nodes.get(&fact) {
            return Some(node.is_supported);
        }
        let equality = self.view.equality;
        let copies = fact.triple.iter().fold(1, |copies: u64, &term| {
            copies.saturating_mul(equality.size(term).into())
        });
        if copies > MOST_COPIES
            || fact
                .triple
                .iter()
                .any(|term| self.merged_by_rules.contains(term.0))
        {
            return None;
        }
        if self
            .by_use
            .iter()
            .any(|&(head, position)| self.gives(head, position, fact))
        {
            self.nodes.insert(
                fact,
                Node {
                    is_supported: true,
                    ..Node::default()
                },
            );
            return Some(true);
        }
        let was_settled = self.settled.contains(&fact);
        let is_supported = if was_settled {
            true
        } else if fact.layer == Layer::GRAPH {
            let [mut subjects, predicates, objects] =
                fact.triple.map(|term| equality.spellings(term));
            subjects.any(|s| {
                predicates
                    .clone()
                    .any(|p| objects.clone().any(|o| self.asserted.has([s, p, o])))
            })
        } else {
            TermClass::ALL
                .iter()
                .any(|class| class.layer() == fact.layer)
        };
        let is_settled =
            was_settled || is_supported && (fact.layer != Layer::GRAPH || is_axiom(fact));
        self.nodes.insert(
            fact,
            Node {
                is_supported,
                is_settled,
                ..Node::default()
            },
        );
        Some(is_supported)
    }

    /// Whether the fact is this head of [`BackwardSearch::by_use`] for a term that an asserted triple has in that position.
    fn gives(&self, head: Fact, position: usize, fact: Fact) -> bool {
        let mut terms = (0..3)
            .filter(|&at| head.triple[at] == TermId::NONE)
            .map(|at| fact.triple[at]);
        overlap(head, fact)
            && terms.next().is_some_and(|term| {
                terms.all(|same| same == term) && self.asserted.uses.has(term, position)
            })
    }

    /// Most rules are about a construct that this predicate or class has no part in, and are ruled out once for all.
    fn candidates(&mut self, kind: Fact) -> &mut Vec<usize> {
        let (view, heads) = (self.view, &self.heads);
        let may_give = |&at: &usize| {
            let (_, head, rule) = heads[at];
            let mut binding =
                SmallVec::<[TermId; 12]>::from_elem(TermId::NONE, rule.variables.len());
            for (var, term) in head
                .args
                .iter()
                .zip(kind.triple)
                .filter_map(|(arg, term)| Some((arg.var()?, term)))
            {
                binding[var.index()] = binding[var.index()].min(term);
            }
            may_match(rule, &binding, view)
        };
        let fitting = || (0..heads.len()).filter(|&at| overlap(heads[at].0, kind));
        self.candidates
            .entry(kind)
            .or_insert_with(|| fitting().filter(may_give).collect())
    }

    fn take_matches(&mut self, frame: &mut Frame) -> Option<()> {
        let (
            fact @ Fact {
                triple: [_, p, o], ..
            },
            from,
        ) = (frame.fact, frame.taken.take()?);
        let until = 4 + 8 * from;
        let kind = Fact {
            triple: [
                TermId::NONE,
                p,
                if p == rdf::TYPE { o } else { TermId::NONE },
            ],
            ..fact
        };
        let mut open: Vec<Vec<Fact>> = Vec::new();
        for (rank, at) in self.candidates(kind).clone().into_iter().enumerate() {
            let (pattern, atom, rule) = self.heads[at];
            if !overlap(pattern, fact) {
                continue;
            }
            let (view, mut count, mut outcome) = (self.view, 0, Some(false));
            let mut matcher = Matcher::new(
                &view,
                vec![TermId::NONE; rule.variables.len()],
                view.bounds.deadline,
            )
            .tracing();
            let flow = matcher.with(&atom.args, &fact.triple, &mut |matcher| {
                matcher.solve(&rule.body, &mut |matcher| {
                    count += 1;
                    if count > from {
                        outcome = self.wait_for(
                            fact,
                            matcher.premises().iter().map(|premise| premise.found),
                            &mut open,
                        );
                    }
                    if count < until && outcome == Some(false) {
                        ControlFlow::Continue(())
                    } else {
                        ControlFlow::Break(())
                    }
                })
            });
            if outcome? {
                self.candidates(kind)[..=rank].rotate_right(1);
                return Some(());
            }
            frame.taken = frame.taken.or(flow.is_break().then_some(until));
        }
        // The match that lacks least is followed first.
        open.sort_by_key(|premises| std::cmp::Reverse(premises.len()));
        frame.premises = open.concat();
        Some(())
    }

    /// Whether the premises are all supported, and so the fact. If not, the match waits, and `open` gets the rest.
    fn wait_for(
        &mut self,
        fact: Fact,
        premises: impl Iterator<Item = Fact>,
        open: &mut Vec<Vec<Fact>>,
    ) -> Option<bool> {
        self.budget = self.budget.checked_sub(1)?;
        let (mut missing, mut is_settled) = (Vec::new(), true);
        for premise in premises {
            if self.is_supported(premise)? {
                is_settled = is_settled && self.nodes[&premise].is_settled;
            } else {
                missing.push(premise);
            }
        }
        if missing.is_empty() {
            self.support(fact, is_settled);
            return Some(true);
        } else if missing.contains(&fact) {
            return Some(false);
        }
        missing.iter().for_each(|premise| {
            self.nodes
                .entry(*premise)
                .or_default()
                .waiters
                .push(self.matches.len())
        });
        self.matches.push(Match {
            conclusion: fact,
            missing: missing.len(),
            is_settled,
        });
        open.push(missing);
        Some(false)
    }

    fn support(&mut self, fact: Fact, is_settled: bool) {
        let mut pending = vec![(fact, is_settled)];
        while let Some((fact, is_settled)) = pending.pop() {
            let node = self.nodes.entry(fact).or_default();
            node.is_supported = true;
            node.is_settled |= is_settled;
            for waiter in std::mem::take(&mut node.waiters) {
                let waiter = &mut self.matches[waiter];
                waiter.missing -= 1;
                waiter.is_settled &= is_settled;
                pending.extend(
                    (waiter.missing == 0).then_some((waiter.conclusion, waiter.is_settled)),
                );
            }
        }
    }

    /// The derived axioms that this search found to be settled. They stay so until an axiom is removed.
    pub fn newly_settled(&self) -> impl Iterator<Item = Fact> + '_ {
        let is_wanted = |fact: Fact, node: &Node| {
            let is_about_a_term =
                fact.triple[1] == rdf::TYPE || fact.triple[1] == self.view.facts.same_as;
            node.is_settled && node.is_visited && !is_about_a_term
        };
        self.nodes
            .iter()
            .filter(move |&(&fact, node)| is_wanted(fact, node))
            .map(|(&fact, _)| fact)
    }
}

/// Whether a triple is said in the vocabulary of RDFS and OWL, and so is of the kind that is seldom removed.
pub(crate) fn is_axiom(
    Fact {
        triple: [_, p, o], ..
    }: Fact,
) -> bool {
    vocab::contains(if p == rdf::TYPE { o } else { p })
}

/// If the rule gives this head for any triple at all, and the head is about one term of that triple, its position.
fn any_use(rule: &Rule, head: &Atom) -> Option<usize> {
    let [
        Condition::Atom(Atom {
            layer: Layer::GRAPH,
            args,
        }),
    ] = rule.body[..]
    else {
        return None;
    };
    let [s, p, o] = [args[0].var()?, args[1].var()?, args[2].var()?];
    let term = head.variables().next()?;
    let fits = s != p && p != o && o != s && head.variables().all(|var| var == term);
    [s, p, o].iter().position(|&var| fits && var == term)
}

/// Whether each atom of the body has a fact that fits it.
fn may_match(rule: &Rule, binding: &[TermId], view: View<'_>) -> bool {
    rule.body.iter().all(|condition| match condition {
        Condition::Atom(atom) => view
            .facts
            .contains(view.canonical_fact(atom.under(binding))),
        _ => true,
    })
}

/// Whether some fact fits both patterns.
fn overlap(a: Fact, b: Fact) -> bool {
    a.layer == b.layer
        && a.triple
            .into_iter()
            .zip(b.triple)
            .all(|(a, b)| a == b || a.max(b) == TermId::NONE)
}
