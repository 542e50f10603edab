//! Denying a goal. With blank nodes, that denies every instance, and the instances worth refuting
//! must be found.
//!
//! The lists and expressions are looked up in the closure. Of the other triples, some are anchors,
//! which are matched on the branch; for each match, one of the rest must be false, and each is
//! refuted in turn.

use std::ops::ControlFlow::{Break, Continue};

use crate::graph::vocab::{self, owl, rdf, rdfs};
use crate::graph::{TermId, Triple};
use crate::prover::cdcl::trail::{Literal, Origin};
use crate::prover::context::base::Logic;
use crate::prover::context::goal::{Goal, builds_expression, each_match};
use crate::prover::context::join::{Pattern, Slot};
use crate::prover::context::outline::tops_in;
use crate::prover::context::schema::{is_connective, is_schema};
use crate::prover::ground::fire::{Alternative, Scheme};
use crate::prover::search::passed::Passed;
use crate::prover::search::{Search, Stop};
use crate::prover::{ANY, Set};
use crate::rules::Fact;

/// How many matches of the expressions are tried in the first round, and in the second.
pub(in crate::prover) const MOST_MATCHES: [usize; 2] = [4, 256];
/// How many variables may each stand for any term of the branch.
pub(in crate::prover) const MOST_FREE: usize = 2;
/// How many members of a class are looked at to tell it from another.
const TELLING_MEMBERS: usize = 32;

impl Search<'_> {
    /// Adds what the round brings of the goal's denial. There must be no decision.
    pub fn deny(&mut self, goal: &Goal, comprehension: bool) -> Result<(), Stop> {
        let Some(&most) = MOST_MATCHES.get(self.round.number as usize) else {
            return Ok(());
        };
        let (literal, is_first) = (self.exists(&goal.patterns), self.round.number == 0);
        let unbound = vec![ANY; goal.variables()];
        if is_first {
            self.goal = Some(literal);
            self.derive(!literal, Origin::Assumed, &[])?;
            self.notice_terms(goal);
        }
        if unbound.is_empty() {
            return Ok(());
        }
        if is_first && comprehension && goal.has_expressions() {
            let binding = self.comprehend(goal)?;
            self.add_instances(goal, literal, &binding, &[])?;
        }
        if self.base.logic != Logic::Owl || !goal.has_expressions() {
            return if is_first {
                self.add_instances(goal, literal, &unbound, &[])
            } else {
                Ok(())
            };
        }
        for looked_up in lookups(goal)
            .into_iter()
            .take(if is_first { 1 } else { usize::MAX })
        {
            let mut bindings = Vec::new();
            each_match(
                self.base,
                &looked_up,
                unbound.len(),
                self.deadline,
                |binding| {
                    bindings.push(binding.to_vec());
                    if bindings.len() < most {
                        Continue(())
                    } else {
                        Break(())
                    }
                },
            )?;
            self.passed
                .extend((!is_first && bindings.len() == most).then_some(Passed::Matches));
            bindings
                .iter()
                .try_for_each(|binding| self.add_instances(goal, literal, binding, &looked_up))?;
            if !bindings.is_empty() {
                break;
            }
        }
        Ok(())
    }

    /// Puts the goal's terms first in the focus. This assumes nothing of them.
    pub fn notice_terms(&mut self, goal: &Goal) {
        for triple @ [s, p, o] in goal
            .patterns
            .iter()
            .map(|pattern| pattern.under(&[]).triple)
        {
            tops_in(triple).for_each(|top| self.want("wanted", &[top]));
            if p == owl::DIFFERENT_FROM {
                // Two classes differ if a member of one is outside the other.
                let mut members = Vec::new();
                for class in [s, o].into_iter().filter(|&class| class != ANY) {
                    self.base
                        .find([ANY, rdf::TYPE, class], TELLING_MEMBERS, &mut members);
                }
                members
                    .into_iter()
                    .for_each(|membership| self.give(Fact::graph(membership)));
            }
            let is_declaration = p == rdf::TYPE && vocab::contains(o);
            if self.outline.is_reflective || !(is_schema(triple) || is_declaration) {
                let terms = [Some(s), (p != rdf::TYPE).then_some(o)]
                    .into_iter()
                    .flatten();
                terms
                    .filter(|&term| term != ANY)
                    .for_each(|term| self.focus.notice(term));
            }
        }
    }

    /// Adds the schemes that conclude the goal under a binding, which makes `looked_up` a part of
    /// the closure.
    fn add_instances(
        &mut self,
        goal: &Goal,
        literal: Literal,
        binding: &[TermId],
        looked_up: &[Pattern],
    ) -> Result<(), Stop> {
        let looked_up: Set<&Pattern> = looked_up.iter().collect();
        let (given, rest): (Vec<Pattern>, Vec<Pattern>) =
            goal.patterns.iter().partition(|it| looked_up.contains(it));
        let given: Vec<Triple> = given
            .iter()
            .map(|pattern| pattern.under(binding).triple)
            .collect();
        let rest: Vec<Pattern> = rest.iter().map(|pattern| pattern.filled(binding)).collect();
        let all: Vec<Pattern> = rest
            .iter()
            .copied()
            .filter(|pattern| !pattern.is_ground())
            .collect();
        let mut choices = vec![all];
        if self.base.logic == Logic::Owl {
            self.want_axioms(&rest);
            let fewest = fewest_anchors(&choices[0]);
            self.passed
                .extend(fewest.is_none().then_some(Passed::FreeVariables));
            choices.extend(fewest.filter(|anchors| *anchors != choices[0]));
        }
        for body in choices {
            let anchors: Set<&Pattern> = body.iter().collect();
            let others = rest.iter().filter(|pattern| !anchors.contains(pattern));
            let mut cases: Vec<_> = others
                .map(|other| Alternative::Holds(vec![other.signed(false)]))
                .collect();
            cases.push(Alternative::Literal(literal));
            let (is_ground, variables, own) = (body.is_empty(), binding.len() as u32, body.len());
            let scheme = Scheme {
                rule: None,
                given: given.clone(),
                sequence: None,
                body,
                cases,
                variables,
            };
            let number = self.schemes.add(scheme, own);
            if is_ground {
                self.instantiate(number, &[], ANY)?;
            }
            // The facts that are there already have yet to meet the scheme.
            self.stale |= !is_ground && self.round.number > 0;
        }
        Ok(())
    }

    /// Asks for the nodes of the n-ary axioms and the negative assertions among the patterns.
    fn want_axioms(&mut self, patterns: &[Pattern]) {
        let object = |node: Slot, predicate: TermId| {
            let about = patterns
                .iter()
                .filter(move |it| it.slots[..2] == [node, Slot::Term(predicate)]);
            about.filter_map(|pattern| pattern.slots[2].term())
        };
        for pattern in patterns
            .iter()
            .filter(|pattern| pattern.slots[0].variable().is_some())
        {
            let [node, Slot::Term(predicate), Slot::Term(value)] = pattern.slots else {
                continue;
            };
            match predicate {
                owl::MEMBERS | owl::DISTINCT_MEMBERS => {
                    let is_kind = |&class: &TermId| {
                        matches!(
                            class,
                            owl::ALL_DISJOINT_CLASSES | owl::ALL_DISJOINT_PROPERTIES
                        )
                    };
                    let class = object(node, rdf::TYPE)
                        .find(is_kind)
                        .unwrap_or(owl::ALL_DIFFERENT);
                    self.want("wantedAxiom", &[class, predicate, value]);
                }
                rdf::TYPE if value == owl::NEGATIVE_PROPERTY_ASSERTION => {
                    self.want(
                        "wantedDenial",
                        &[rdf::NIL, owl::BOTTOM_OBJECT_PROPERTY, rdf::NIL],
                    );
                }
                rdf::TYPE
                    if [
                        owl::ALL_DIFFERENT,
                        owl::ALL_DISJOINT_CLASSES,
                        owl::ALL_DISJOINT_PROPERTIES,
                    ]
                    .contains(&value) =>
                {
                    self.want("wantedAxiom", &[value, owl::MEMBERS, rdf::NIL]);
                }
                owl::TARGET_INDIVIDUAL | owl::TARGET_VALUE => {
                    let source = object(node, owl::SOURCE_INDIVIDUAL).next();
                    if let Some((source, property)) =
                        source.zip(object(node, owl::ASSERTION_PROPERTY).next())
                    {
                        self.want("wantedDenial", &[source, property, value]);
                    }
                }
                _ => {}
            }
        }
    }
}

/// What to look up in the closure, the most exact first. Since a connective's condition is an iff,
/// any class may turn out to be the expression, so it can be left to prove.
fn lookups(goal: &Goal) -> Vec<Vec<Pattern>> {
    let exact: Vec<Pattern> = goal
        .patterns
        .iter()
        .copied()
        .filter(builds_expression)
        .collect();
    let (connectives, parts): (Vec<Pattern>, Vec<Pattern>) = exact
        .iter()
        .partition(|it| is_connective(it.slots[1].under(&[])));
    if connectives.is_empty() {
        return vec![exact];
    }
    let is_axiom =
        |pattern: &&Pattern| !builds_expression(pattern) && is_schema(pattern.under(&[]).triple);
    let with_axioms = parts
        .iter()
        .chain(goal.patterns.iter().filter(is_axiom))
        .copied()
        .collect();
    let kind = |it: &Pattern| {
        if it.slots[1] == Slot::Term(owl::INVERSE_OF) {
            rdf::PROPERTY
        } else {
            rdfs::CLASS
        }
    };
    let any_class = connectives
        .iter()
        .map(|pattern| Pattern::triple(pattern.slots[0], rdf::TYPE, kind(pattern)));
    let with_any_class = parts.iter().copied().chain(any_class).collect();
    vec![exact, with_axioms, with_any_class]
}

/// The links, which a branch has if they follow. A variable that they leave free stands for any
/// term.
fn fewest_anchors(patterns: &[Pattern]) -> Option<Vec<Pattern>> {
    let is_link = |pattern: &Pattern| match pattern.under(&[]).triple {
        [_, rdf::TYPE, class] => class == ANY,
        [
            _,
            owl::SAME_AS | owl::DIFFERENT_FROM | owl::TOP_OBJECT_PROPERTY | owl::TOP_DATA_PROPERTY,
            _,
        ] => false,
        _ => true,
    };
    let mut anchors: Vec<Pattern> = patterns.iter().copied().filter(is_link).collect();
    let mut bound: Set<u32> = anchors.iter().flat_map(Pattern::variables).collect();
    let free: Vec<u32> = patterns
        .iter()
        .flat_map(Pattern::variables)
        .filter(|&variable| bound.insert(variable))
        .collect();
    anchors.extend(
        free.iter()
            .map(|&variable| Pattern::triple(Slot::Variable(variable), rdf::TYPE, owl::THING)),
    );
    (free.len() <= MOST_FREE).then_some(anchors)
}
