//! Number restrictions on the data values of one node, decided by arithmetic.
//!
//! Their ranges cut the data domain into regions. Values of one region that have the same
//! properties are alike, so it is enough to know how many of each kind there are: an integer
//! program. If that has a solution, it takes the place of the node's data nodes, which are not
//! merged or split.

use hashbrown::HashMap;

use super::Search;
use super::graph::{FactId, NodeId};
use crate::Limit;
use crate::arithmetic::{Inequality, Outcome, Program};
use crate::datatypes::Size;
use crate::direct::tableau::compile::KnowledgeBase;
use crate::direct::tableau::compile::concepts::{Concept, Shape};
use crate::direct::tableau::compile::roles::Role;
use crate::direct::tableau::compile::rules::{Action, NumberRestriction};
use crate::direct::tableau::domains::Domains;

/// Past any of these, the values are left to merging.
const MAX_CONDITIONS: usize = 256;
const MAX_KINDS: usize = 2048;
const MAX_WORK: usize = 20_000_000;
/// The memo is emptied when it has this many entries.
const MAX_VERDICTS: usize = 4096;

/// At least, or at most, `count` values of the role are in the range.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Condition {
    range: Concept,
    role: Role,
    is_demand: bool,
    count: u32,
}

impl Condition {
    fn stated(restriction: NumberRestriction, is_demand: bool) -> Self {
        Self {
            range: restriction.filler,
            role: restriction.role,
            is_demand,
            count: restriction.count,
        }
    }

    fn none_in(role: Role, range: Concept) -> Self {
        Self {
            range,
            role,
            is_demand: false,
            count: 0,
        }
    }
}

/// Why a condition is to hold.
#[derive(Clone, Copy)]
enum Ground {
    Axiom,
    Fact(FactId),
    /// The node does not have this trigger of a test, though it could.
    Untriggered(Concept),
}

#[derive(Clone)]
enum Verdict {
    Met,
    /// The positions of conditions that cannot all hold.
    Refuted(Vec<usize>),
    TooLarge,
}

/// The programs solved so far, by their sorted conditions.
#[derive(Clone, Default)]
pub(super) struct Verdicts(HashMap<Vec<Condition>, Verdict>);

impl Search<'_> {
    /// The data roles whose restrictions on the node are met by arithmetic. `None` if it has failed
    /// or made a decision.
    pub(super) fn count_values(&mut self, id: NodeId) -> Result<Option<Vec<Role>>, Limit> {
        let mut settled = Vec::new();
        for roles in self.counted_data_roles(id) {
            let Some((conditions, grounds)) = self.conditions(id, &roles) else {
                continue;
            };
            // A key must see the values, so there arithmetic can only refute.
            let base = self.base;
            let mut keyed = base.keys.iter().flat_map(|key| &key.data_roles);
            let is_keyed = (id.0 as usize) < base.individuals.len()
                && keyed.any(|&key| roles.iter().any(|&role| base.roles.is_sub(role, key)));
            match self.verdict(conditions, &roles)? {
                Verdict::Met if !is_keyed => settled.extend(roles),
                Verdict::Met | Verdict::TooLarge => {}
                Verdict::Refuted(positions) => {
                    self.refute_counts(id, positions.into_iter().map(|at| grounds[at]));
                    return Ok(None);
                }
            }
        }
        Ok(Some(settled))
    }

    fn refute_counts(&mut self, id: NodeId, grounds: impl Iterator<Item = Ground>) {
        let mut reasons = Vec::new();
        for ground in grounds {
            match ground {
                Ground::Axiom => {}
                Ground::Fact(fact) => reasons.push(fact),
                Ground::Untriggered(trigger) => return self.decide(id, trigger),
            }
        }
        self.solver.graph.fail(&reasons);
    }

    /// The roles of the node's data demands, in sets that no bound and no disjointness ties
    /// together. A set is listed only if merging would have to guess or to split.
    pub(super) fn counted_data_roles(&self, id: NodeId) -> Vec<Vec<Role>> {
        let (base, node) = (self.base, &self.solver.graph[id]);
        let on_data = |&(concept, _): &(Concept, FactId)| {
            Some(base.restriction(concept)).filter(|it| base.roles.is_data(it.role))
        };
        let bounds = || node.bounds.iter().filter_map(on_data);
        let demands = || node.demands.iter().filter_map(on_data);
        let mut sets: Vec<Vec<Role>> = Vec::new();
        if !base.options.value_counts {
            return sets;
        }
        let are_tied = |a: Role, b: Role| {
            let counts_both = |it: NumberRestriction| {
                base.roles.is_sub(a, it.role) && base.roles.is_sub(b, it.role)
            };
            base.roles.are_disjoint(a, b) || bounds().any(counts_both)
        };
        let is_exceeded = |bound: &NumberRestriction| {
            let counted = demands().filter(|it| base.roles.is_sub(it.role, bound.role));
            counted.map(|it| u64::from(it.count)).sum::<u64>() > bound.count.into()
        };
        let exceeded: Vec<_> = bounds()
            .filter(|it| it.count > 1 && is_exceeded(it))
            .collect();
        let needs_guess = |it: &NumberRestriction| {
            it.count > 1
                || exceeded
                    .iter()
                    .any(|bound| base.roles.is_sub(it.role, bound.role))
        };
        for first in demands().filter(needs_guess).map(|demand| demand.role) {
            if sets.iter().any(|set| set.contains(&first)) {
                continue;
            }
            let mut set = vec![first];
            let mut next = 0;
            while let Some(&member) = set.get(next) {
                for demand in demands() {
                    if !set.contains(&demand.role) && are_tied(member, demand.role) {
                        set.push(demand.role);
                    }
                }
                next += 1;
            }
            set.sort_unstable();
            sets.push(set);
        }
        sets
    }

    /// All that the node asks of its values for these roles, sorted. `None` if that is too much, or
    /// if a range is not known.
    fn conditions(&self, id: NodeId, roles: &[Role]) -> Option<(Vec<Condition>, Vec<Ground>)> {
        let (base, node) = (self.base, &self.solver.graph[id]);
        let applies = |sup: Role| roles.iter().any(|&role| base.roles.is_sub(role, sup));
        let mut found = Vec::new();
        let stated = node
            .demands
            .iter()
            .chain(&node.bounds)
            .chain(&node.universals);
        for &(concept, fact) in stated {
            let condition = match base.rule(concept).action {
                Action::AtLeast(it) if roles.contains(&it.role) => Condition::stated(it, true),
                Action::AtMost(it) if applies(it.role) => Condition::stated(it, false),
                Action::All(role, filler) if applies(role) => Condition::none_in(role, !filler),
                _ => continue,
            };
            if !matches!(base.concepts.shape(condition.range), Shape::Decided(_)) {
                found.push((condition, Ground::Fact(fact)));
            }
        }
        let mut tested = Vec::new();
        for &role in roles {
            for &concept in base.at_end_of(role) {
                match base.rule(concept).action {
                    Action::Tests(position) if tested.contains(&position) => {}
                    Action::Tests(position) => tested.push(position),
                    _ => found.push((Condition::none_in(role, !concept), Ground::Axiom)),
                }
            }
        }
        for tests in tested.into_iter().map(|position| &base.tests[position]) {
            let untriggered = tests.all().filter(|test| !node.label.has(test.trigger));
            for test in untriggered.take(MAX_CONDITIONS + 1) {
                let denial = node.label.fact(!test.trigger);
                let ground = denial.map_or(Ground::Untriggered(test.trigger), Ground::Fact);
                found.push((Condition::none_in(tests.role, test.range), ground));
            }
        }
        let is_known = |range| matches!(base.concepts.shape(range), Shape::Values(_) | Shape::Top);
        if found.len() > MAX_CONDITIONS || !found.iter().all(|(it, _)| is_known(it.range)) {
            return None;
        }
        found.sort_by_key(|&(condition, _)| condition);
        Some(found.into_iter().unzip())
    }

    fn verdict(&mut self, conditions: Vec<Condition>, roles: &[Role]) -> Result<Verdict, Limit> {
        if let Some(known) = self.solver.verdicts.0.get(&conditions) {
            return Ok(known.clone());
        }
        let verdict = match program(self.base, &mut self.solver.domains, &conditions, roles) {
            Some(program) => solve(self.base, &program, conditions.len()),
            None => Verdict::TooLarge,
        };
        self.base.deadline().check()?;
        let memo = &mut self.solver.verdicts.0;
        if memo.len() == MAX_VERDICTS {
            memo.clear();
        }
        memo.insert(conditions, verdict.clone());
        Ok(verdict)
    }
}

/// The rows from `conditions` on hold of every node, and are never blamed.
fn solve(base: &KnowledgeBase, program: &Program, conditions: usize) -> Verdict {
    let mut work = 0;
    let outcome = program.solve(&mut |more| {
        work += more;
        let may_go_on = work <= MAX_WORK && base.deadline().check().is_ok();
        may_go_on.then_some(()).ok_or(())
    });
    match outcome {
        Ok(Outcome::Solved(_)) => Verdict::Met,
        Ok(Outcome::Refuted(mut refutation)) => {
            refutation.rows.retain(|&row| row < conditions);
            Verdict::Refuted(refutation.rows)
        }
        Err(()) => Verdict::TooLarge,
    }
}

/// A variable for each region and each set of roles that a value can have. There is a row for each
/// condition, and then one for each region that may be too small. `None` past a limit.
fn program(
    base: &KnowledgeBase,
    domains: &mut Domains,
    conditions: &[Condition],
    roles: &[Role],
) -> Option<Program> {
    let role_sets = role_sets(base, roles)?;
    // Each region with whether it is inside the range of each condition.
    let mut regions = vec![(domains.of(base, &[]).ok()?, Vec::new())];
    for condition in conditions {
        for (region, inside) in std::mem::take(&mut regions) {
            for (range, is_inside) in [(condition.range, true), (!condition.range, false)] {
                let part = domains.within(base, region.clone(), range).ok()?;
                if !part.is_empty() {
                    regions.push((part, [&inside[..], &[is_inside]].concat()));
                }
            }
        }
        if regions.len() * role_sets.len() > MAX_KINDS {
            return None;
        }
    }
    let kinds_in = |region: usize| region * role_sets.len()..(region + 1) * role_sets.len();
    let mut rows = Vec::new();
    for (position, condition) in conditions.iter().enumerate() {
        let has_role = |set: &[Role]| set.iter().any(|&it| base.roles.is_sub(it, condition.role));
        let terms = (0..regions.len())
            .filter(|&region| regions[region].1[position])
            .flat_map(|region| kinds_in(region).zip(&role_sets))
            .filter_map(|(kind, set)| has_role(set).then_some((kind, 1)));
        rows.push(if condition.is_demand {
            Inequality::at_least(terms, condition.count)
        } else {
            Inequality::at_most(terms, condition.count)
        });
    }
    let demands = conditions.iter().filter(|condition| condition.is_demand);
    let needed: u64 = demands.map(|demand| u64::from(demand.count)).sum();
    for (position, (region, _)) in regions.iter().enumerate() {
        if let Size::Finite(size) = region.size
            && size < needed
        {
            rows.push(Inequality::at_most(
                kinds_in(position).map(|kind| (kind, 1)),
                size,
            ));
        }
    }
    let costs = vec![1; regions.len() * role_sets.len()];
    Some(Program {
        costs,
        rows,
        leading: 0,
    })
}

/// The sets of roles, but the empty one, in which none are disjoint. `None` past the limit.
fn role_sets(base: &KnowledgeBase, roles: &[Role]) -> Option<Vec<Vec<Role>>> {
    let mut sets = vec![Vec::new()];
    for &role in roles {
        for position in 0..sets.len() {
            let larger = [&sets[position][..], &[role]].concat();
            if !larger.iter().any(|&it| base.roles.are_disjoint(it, role)) {
                sets.push(larger);
            }
        }
        if sets.len() > MAX_KINDS {
            return None;
        }
    }
    Some(sets.split_off(1))
}
