//! Denying a goal. With blank nodes, that denies every instance, and the instances worth refuting
//! must be found.
//!
//! The lists and expressions are looked up in the closure. Of the other triples, some are
//! *anchors*, which are matched on the branch; for each match, one of the rest must be false, and
//! each is refuted in turn.

use std::ops::ControlFlow::{Break, Continue};

use super::schemes::{Alternative, Scheme};
use crate::Limit;
use crate::graph::vocab::{owl, rdf, rdfs};
use crate::graph::{TermId, Triple};
use crate::prover::cdcl::Literal;
use crate::prover::context::goal::{Goal, builds_expression};
use crate::prover::context::join;
use crate::prover::context::pattern::{Pattern, Slot};
use crate::prover::context::vocabulary::{is_connective, is_schema, is_top_property};
use crate::prover::search::passed::Passed;
use crate::prover::search::{Origin, Search, Stop};
use crate::prover::{ANY, Set};

/// How many matches of the expressions are tried in the first round, and in the second.
const FIRST_MATCHES: usize = 4;
pub(crate) const MOST_MATCHES: usize = 256;
/// How many variables may each stand for any term of the branch.
pub(crate) const MOST_FREE: usize = 2;

impl Search<'_> {
    /// Denies the goal, with its likeliest instances. This is for the first round.
    pub fn deny(&mut self, goal: &Goal, comprehension: bool) -> Result<(), Stop> {
        let literal = self.exists(&goal.patterns);
        self.goal = Some(literal);
        self.derive(!literal, Origin::Assumed, &[])?;
        self.notice_terms(goal);
        if goal.variables() == 0 {
            return Ok(());
        }
        if comprehension && goal.has_expressions() {
            let binding = self.comprehend(goal)?;
            self.add_instances(goal, literal, &binding, &[])?;
        }
        if !self.looks_up_expressions(goal) {
            return self.add_instances(goal, literal, &vec![ANY; goal.variables()], &[]);
        }
        let exact = expression_patterns(goal);
        for binding in self.look_up(goal, &exact, FIRST_MATCHES)? {
            self.add_instances(goal, literal, &binding, &exact)?;
        }
        Ok(())
    }

    /// Denies the instances for more matches of the goal's expressions, and looser ones. This is
    /// for the second round. There must be no decision.
    pub fn deny_further(&mut self, goal: &Goal) -> Result<(), Stop> {
        if !self.looks_up_expressions(goal) {
            return Ok(());
        }
        let literal = self.exists(&goal.patterns);
        for looked_up in lookups(goal) {
            let bindings = self.look_up(goal, &looked_up, MOST_MATCHES)?;
            if bindings.len() == MOST_MATCHES {
                self.omissions.passed.insert(Passed::Matches);
            }
            for binding in &bindings {
                self.add_instances(goal, literal, binding, &looked_up)?;
            }
            if !bindings.is_empty() {
                break;
            }
        }
        Ok(())
    }

    fn looks_up_expressions(&self, goal: &Goal) -> bool {
        self.base.is_owl() && goal.has_expressions()
    }

    /// At most `most` bindings of the goal's variables under which the closure has the patterns.
    fn look_up(
        &self,
        goal: &Goal,
        patterns: &[Pattern],
        most: usize,
    ) -> Result<Vec<Vec<TermId>>, Limit> {
        let mut bindings = Vec::new();
        join::matches_in_closure(self.base, patterns, goal.variables(), |binding| {
            bindings.push(binding.to_vec());
            if bindings.len() < most {
                Continue(())
            } else {
                Break(())
            }
        })?;
        Ok(bindings)
    }

    /// Adds the schemes that conclude the goal, which `literal` states, under a binding that makes
    /// `looked_up` a part of the closure.
    fn add_instances(
        &mut self,
        goal: &Goal,
        literal: Literal,
        binding: &[TermId],
        looked_up: &[Pattern],
    ) -> Result<(), Stop> {
        self.base.pacer.check()?;
        let looked_up: Set<&Pattern> = looked_up.iter().collect();
        let mut given: Vec<Triple> = Vec::new();
        let mut rest = Vec::new();
        for pattern in &goal.patterns {
            if looked_up.contains(pattern) {
                given.push(pattern.under(binding).triple);
            } else {
                rest.push(pattern.filled(binding));
            }
        }
        if self.base.is_owl() {
            self.want_axioms(&rest)?;
        }
        for body in self.choices_of_anchors(&rest) {
            let anchors: Set<&Pattern> = body.iter().collect();
            let others = rest.iter().filter(|pattern| !anchors.contains(pattern));
            let is_false = |other: &Pattern| Alternative::Holds(vec![other.signed(false)]);
            let cases = others
                .map(is_false)
                .chain([Alternative::Literal(literal)])
                .collect();
            let anchor_count = body.len();
            let scheme = Scheme {
                rule: None,
                given: given.clone(),
                sequence: None,
                body,
                cases,
                variables: binding.len() as u32,
            };
            let number = self.schemes.add(scheme, anchor_count);
            if anchor_count == 0 {
                self.instantiate(number, &[], ANY)?;
            } else if self.round.number > 0 {
                // The facts that are there already have yet to meet the scheme.
                self.is_stale = true;
            }
        }
        Ok(())
    }

    /// One choice is every pattern that has a variable. Under OWL, another is as few as will do.
    fn choices_of_anchors(&mut self, patterns: &[Pattern]) -> Vec<Vec<Pattern>> {
        let all: Vec<Pattern> = patterns
            .iter()
            .copied()
            .filter(|it| !it.is_ground())
            .collect();
        if self.base.is_owl() {
            match fewest_anchors(&all) {
                Some(fewest) if fewest != all => return vec![all, fewest],
                Some(_) => {}
                None => _ = self.omissions.passed.insert(Passed::FreeVariables),
            }
        }
        vec![all]
    }

    /// Asks for the nodes of the n-ary axioms and the negative assertions among the patterns.
    fn want_axioms(&mut self, patterns: &[Pattern]) -> Result<(), Limit> {
        let objects = |node: Slot, predicate: TermId| {
            let is_about = move |it: &&Pattern| it.slots[..2] == [node, Slot::Term(predicate)];
            patterns
                .iter()
                .filter(is_about)
                .filter_map(|pattern| pattern.slots[2].term())
        };
        let is_disjointness = |class: &TermId| {
            [owl::ALL_DISJOINT_CLASSES, owl::ALL_DISJOINT_PROPERTIES].contains(class)
        };
        for pattern in patterns {
            self.base.pacer.step()?;
            let [node @ Slot::Variable(_), Slot::Term(p), Slot::Term(o)] = pattern.slots else {
                continue;
            };
            match p {
                owl::MEMBERS | owl::DISTINCT_MEMBERS => {
                    let class = objects(node, rdf::TYPE).find(is_disjointness);
                    self.want("wantedAxiom", &[class.unwrap_or(owl::ALL_DIFFERENT), p, o]);
                }
                // For a node of which only the type is asked, an axiom that always holds will do.
                rdf::TYPE if o == owl::NEGATIVE_PROPERTY_ASSERTION => {
                    let never = [rdf::NIL, owl::BOTTOM_OBJECT_PROPERTY, rdf::NIL];
                    self.want("wantedDenial", &never);
                }
                rdf::TYPE if o == owl::ALL_DIFFERENT || is_disjointness(&o) => {
                    self.want("wantedAxiom", &[o, owl::MEMBERS, rdf::NIL]);
                }
                owl::TARGET_INDIVIDUAL | owl::TARGET_VALUE => {
                    if let Some(source) = objects(node, owl::SOURCE_INDIVIDUAL).next()
                        && let Some(property) = objects(node, owl::ASSERTION_PROPERTY).next()
                    {
                        self.want("wantedDenial", &[source, property, o]);
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }
}

fn expression_patterns(goal: &Goal) -> Vec<Pattern> {
    let patterns = goal.patterns.iter().copied();
    patterns.filter(builds_expression).collect()
}

/// What to look up in the closure, the most exact first. Since a connective's condition is an iff,
/// any class may turn out to be the expression, so it can be left to prove.
fn lookups(goal: &Goal) -> Vec<Vec<Pattern>> {
    let exact = expression_patterns(goal);
    let (connectives, parts): (Vec<Pattern>, Vec<Pattern>) =
        exact.iter().partition(|it| is_connective(it.predicate()));
    if connectives.is_empty() {
        return vec![exact];
    }
    let is_axiom = |it: &&Pattern| !builds_expression(it) && is_schema(it.constants());
    let mut with_axioms = parts.clone();
    with_axioms.extend(goal.patterns.iter().filter(is_axiom));
    let mut with_any_class = parts;
    for connective in connectives {
        let kind = match connective.predicate() {
            owl::INVERSE_OF => rdf::PROPERTY,
            _ => rdfs::CLASS,
        };
        with_any_class.push(Pattern::triple(connective.slots[0], rdf::TYPE, kind));
    }
    vec![exact, with_axioms, with_any_class]
}

/// The links, which a branch has if they follow. A variable that they leave free stands for any
/// term; `None` if too many would.
fn fewest_anchors(patterns: &[Pattern]) -> Option<Vec<Pattern>> {
    let is_link = |pattern: &Pattern| match pattern.constants() {
        [_, rdf::TYPE, class] => class == ANY,
        [_, owl::SAME_AS | owl::DIFFERENT_FROM, _] => false,
        [_, property, _] => !is_top_property(property),
    };
    let mut anchors: Vec<Pattern> = patterns.iter().copied().filter(is_link).collect();
    let links = anchors.len();
    let mut bound: Set<u32> = anchors.iter().flat_map(Pattern::variables).collect();
    for variable in patterns.iter().flat_map(Pattern::variables) {
        if bound.insert(variable) {
            let free = Slot::Variable(variable);
            anchors.push(Pattern::triple(free, rdf::TYPE, owl::THING));
        }
    }
    (anchors.len() - links <= MOST_FREE).then_some(anchors)
}
