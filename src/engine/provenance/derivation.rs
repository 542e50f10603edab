//! Proofs, found backwards from the closure with the help of its history.
//!
//! The closure is in representatives, but a proof is not: each step is an instance of a rule as it
//! is written, and every use of an equality is a step of its own.

use std::ops::ControlFlow;

use super::earlier::EarlierFacts;
use super::history::{History, Stage};
use crate::engine::eval::matcher::{Matcher, Premise};
use crate::engine::state::view::View;
use crate::engine::{Closure, Map};
use crate::graph::TermId;
use crate::graph::vocab::owl;
use crate::rules::{Condition, Fact, Layer};

#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub fact: Fact,
    pub reason: Reason,
    /// Indexes into [`Explainer::steps`](super::Explainer::steps). They may come before or after
    /// this step, and form no cycle.
    pub premises: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reason {
    /// A triple of the input, spelled as it is there.
    Input,
    /// A fact of a built-in helper, such as `literal(?v)`.
    BuiltIn,
    /// The rule of that number. The premises are in the order of its body, a list as the triples of
    /// one whole path.
    Rule(usize),
    /// `dt-eq`: two spellings of one value are `owl:sameAs`.
    SameValue,
    /// `eq-sym`.
    Symmetry,
    /// `eq-trans`.
    Transitivity,
    /// `eq-rep-s`, `-p` or `-o`, in any layer: the premises are `old owl:sameAs new` and the fact
    /// with the old term at this position.
    Replacement(usize),
}

/// The steps of some proofs. They may come from several closures under the same rules, since a
/// finished step means the same wherever it was found.
#[derive(Default)]
pub(super) struct Steps {
    all: Vec<Step>,
    /// The step of each stored fact, and of each equality between two terms.
    stored: Map<Fact, usize>,
    equal: Map<(TermId, TermId), usize>,
}

impl Steps {
    pub fn as_slice(&self) -> &[Step] {
        &self.all
    }
}

/// Adds one proof to some steps.
pub(super) struct Derivation<'a> {
    closure: &'a Closure,
    history: &'a History,
    view: View<'a>,
    steps: &'a mut Vec<Step>,
    stored: &'a mut Map<Fact, usize>,
    equal: &'a mut Map<(TermId, TermId), usize>,
    /// Steps of stored facts whose reasons are yet to be found.
    open: Vec<usize>,
}

impl<'a> Derivation<'a> {
    /// `None` unless the closure has kept its history.
    pub fn new(closure: &'a Closure, view: View<'a>, steps: &'a mut Steps) -> Option<Self> {
        Some(Self {
            closure,
            history: closure.history.as_deref()?,
            view,
            steps: &mut steps.all,
            stored: &mut steps.stored,
            equal: &mut steps.equal,
            open: Vec::new(),
        })
    }

    /// The step that concludes a fact, under any names of its terms. `None` if the closure does not
    /// have it, or at the view's deadline, after which the steps are of no further use.
    pub fn prove(&mut self, fact: Fact) -> Option<usize> {
        let root = self.any_names(fact)?;
        while let Some(step) = self.open.pop() {
            self.view.bounds.deadline.check().ok()?;
            let (reason, premises) = self.justify(self.steps[step].fact)?;
            (self.steps[step].reason, self.steps[step].premises) = (reason, premises);
        }
        Some(root)
    }

    fn any_names(&mut self, fact: Fact) -> Option<usize> {
        if self.history.time(fact).is_some() {
            return Some(self.stored(fact));
        }
        let canonical = self.view.equality.canonical_fact(fact);
        let ([s, _, o], [a, predicate, b]) = (fact.triple, canonical.triple);
        let is_equality = fact.layer == Layer::GRAPH && predicate == self.view.facts.same_as;
        let known = if is_equality && a == b && s != o {
            self.equal(s, o)?
        } else if is_equality && a != b {
            let stated = self.closure.stated_equality_of_literals(fact)?;
            let step = self.equality_step(stated)?;
            if self.view.equality.canonical_fact(stated) == canonical {
                step
            } else {
                self.mirrored(step)
            }
        } else {
            self.history.time(canonical)?;
            self.stored(canonical)
        };
        self.restate(known, fact)
    }

    fn add(&mut self, fact: Fact, reason: Reason, premises: Vec<usize>) -> usize {
        self.steps.push(Step {
            fact,
            reason,
            premises,
        });
        self.steps.len() - 1
    }

    fn stored(&mut self, fact: Fact) -> usize {
        self.stored.get(&fact).copied().unwrap_or_else(|| {
            let step = self.add(fact, Reason::Input, Vec::new());
            self.stored.insert(fact, step);
            self.open.push(step);
            step
        })
    }

    /// From a step to the same fact under other names.
    fn restate(&mut self, mut step: usize, wanted: Fact) -> Option<usize> {
        for position in 0..3 {
            let mut fact = self.steps[step].fact;
            let old = std::mem::replace(&mut fact.triple[position], wanted.triple[position]);
            if old != wanted.triple[position] {
                let equal = self.equal(old, wanted.triple[position])?;
                step = self.add(fact, Reason::Replacement(position), vec![equal, step]);
            }
        }
        Some(step)
    }

    /// A stored equality, with `owl:sameAs` itself for its predicate.
    fn equality_step(&mut self, fact: Fact) -> Option<usize> {
        let step = self.stored(fact);
        self.restate(step, same(fact.triple[0], fact.triple[2]))
    }

    fn mirrored(&mut self, step: usize) -> usize {
        let [a, _, b] = self.steps[step].fact.triple;
        self.add(same(b, a), Reason::Symmetry, vec![step])
    }

    fn equal(&mut self, from: TermId, to: TermId) -> Option<usize> {
        if let Some(&step) = self.equal.get(&(from, to)) {
            return Some(step);
        }
        let (mut at, mut steps) = (from, Vec::new());
        for link in self.history.links_between(from, to)? {
            steps.push(match link.fact {
                None => self.add(same(at, link.other), Reason::SameValue, Vec::new()),
                Some(fact) if fact.triple[0] == at => self.equality_step(fact)?,
                Some(fact) => self.equality_step(fact).map(|step| self.mirrored(step))?,
            });
            at = link.other;
        }
        // Joining neighbours keeps the depth logarithmic.
        while steps.len() > 1 {
            let join = |pair: &[usize]| match *pair {
                [left, right] => {
                    let ends = same(
                        self.steps[left].fact.triple[0],
                        self.steps[right].fact.triple[2],
                    );
                    self.add(ends, Reason::Transitivity, vec![left, right])
                }
                _ => pair[0],
            };
            steps = steps.chunks(2).map(join).collect();
        }
        self.equal.insert((from, to), steps[0]);
        Some(steps[0])
    }

    fn justify(&mut self, fact: Fact) -> Option<(Reason, Vec<usize>)> {
        let time = self.history.time(fact)?;
        let past = EarlierFacts {
            history: self.history,
            view: self.view,
            before: time,
            also: &[],
        };
        let count = self.steps.len();
        let step = match self.history.stages[time as usize] {
            Stage::Input if fact.layer == Layer::GRAPH => return Some((Reason::Input, Vec::new())),
            Stage::Input => return Some((Reason::BuiltIn, Vec::new())),
            Stage::Derived => self.by_rule(fact, &past)?,
            Stage::Restated => {
                let origin = self.stored(*self.history.origins.get(&fact)?);
                self.restate(origin, fact)?
            }
            Stage::Closed => {
                let (path, [s, p, o]) = (past.path(fact)?, fact.triple);
                let middle = path[path.len() / 2];
                let halves = [[s, p, middle], [middle, p, o]].map(|triple| Fact { triple, ..fact });
                self.by_rule(
                    fact,
                    &EarlierFacts {
                        also: &halves,
                        ..past
                    },
                )?
            }
        };
        // The step that was just added for this fact moves into the place that was kept for it.
        debug_assert!(step >= count && step + 1 == self.steps.len());
        self.steps.pop().map(|step| (step.reason, step.premises))
    }

    fn by_rule(&mut self, fact: Fact, past: &EarlierFacts<'_>) -> Option<usize> {
        let rules = self.closure.evaluator.active_rules();
        let heads = rules
            .flat_map(|(number, rule)| rule.head_atoms().map(move |head| (number, rule, head)));
        let mut best: Option<(usize, Fact, Vec<Premise>)> = None;
        for (number, rule, head) in heads.filter(|(.., head)| head.layer == fact.layer) {
            if best
                .as_ref()
                .is_some_and(|best| best.2.len() <= rule.body.len())
            {
                continue;
            }
            let unbound = vec![TermId::NONE; rule.variables.len()];
            let mut matcher = Matcher::new(past, unbound, self.view.bounds.deadline).tracing();
            let _ = matcher.with(&head.args, &fact.triple, &mut |matcher| {
                matcher.solve(&rule.body, &mut |matcher| {
                    let mut premises = matcher.premises();
                    // The halves of a transitive step are well-founded together; one of them alone
                    // need not be.
                    if !past
                        .also
                        .iter()
                        .all(|half| premises.iter().any(|premise| premise.found == *half))
                    {
                        return ControlFlow::Continue(());
                    }
                    let mut conclusion = head.under(&matcher.binding);
                    let facts = premises
                        .iter_mut()
                        .map(|premise| &mut premise.wanted)
                        .chain([&mut conclusion]);
                    name_tested_terms(&rule.body, &matcher.binding, facts, |term| {
                        past.tested_name(term)
                    });
                    best = Some((number, conclusion, premises));
                    ControlFlow::Break(())
                })
            });
        }
        let (number, conclusion, premises) = best?;
        let premises = premises.into_iter().map(|Premise { wanted, found }| {
            let step = self.stored(found);
            self.restate(step, wanted)
        });
        let premises = premises.collect::<Option<Vec<usize>>>()?;
        let step = self.add(conclusion, Reason::Rule(number), premises);
        self.restate(step, fact)
    }
}

impl Closure {
    /// If the fact equates two literals that were derived to be equal and were not merged, the
    /// triple that said so. It may have them the other way round.
    pub(super) fn stated_equality_of_literals(&self, fact: Fact) -> Option<Fact> {
        let wanted = self.equality().canonical_fact(fact);
        let [a, predicate, b] = wanted.triple;
        let either_way = [
            wanted,
            Fact {
                triple: [b, predicate, a],
                ..wanted
            },
        ];
        let mut stated = self.findings.equated_literals.values().copied();
        stated.find(|&stated| either_way.contains(&self.equality().canonical_fact(stated)))
    }
}

/// Puts for each term that the body tests the name under which it passed, so that the step can be
/// checked as it reads.
pub(crate) fn name_tested_terms<'f>(
    body: &[Condition],
    binding: &[TermId],
    facts: impl Iterator<Item = &'f mut Fact>,
    name: impl Fn(TermId) -> TermId,
) {
    let tests = body
        .iter()
        .filter(|condition| matches!(condition, Condition::Test(_)));
    let tested: Vec<TermId> = tests
        .flat_map(Condition::variables)
        .map(|var| binding[var.index()])
        .collect();
    facts
        .flat_map(|fact| &mut fact.triple)
        .filter(|term| tested.contains(term))
        .for_each(|term| *term = name(*term));
}

fn same(a: TermId, b: TermId) -> Fact {
    Fact::graph([a, owl::SAME_AS, b])
}
