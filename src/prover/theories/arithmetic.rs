//! Bounds that are too large to enumerate.
//!
//! Where a term's bounds cannot all be right, some value lies in one set and outside another. A
//! single witness stands for it, whatever the numbers are.

use std::cmp::Reverse;

use super::regions::Move;
use super::steps::Step;
use super::value_sets::Membership;
use crate::datatypes::{Size, ValueSet};
use crate::graph::TermId;
use crate::graph::vocab::{owl, rdf, rdfs};
use crate::prover::cdcl::Literal;
use crate::prover::context::pattern::{Pattern, Slot};
use crate::prover::ground::atoms::{Bound, Claim};
use crate::prover::search::passed::Passed;
use crate::prover::search::tasks::Progress;
use crate::prover::search::{Search, Stop};
use crate::rules::Fact;

/// How many of a term's lower bounds, and of its upper bounds, are added up in all ways.
pub(crate) const MOST_BOUNDS: usize = 8;
/// How many sums are drawn for one term.
pub(crate) const MOST_SUMS: usize = 32;
/// How many lower bounds a sum may have, if it has one, two or three upper bounds. Its clause grows
/// steeply with both numbers.
const MOST_LOWER_BOUNDS: [usize; 3] = [5, 3, 2];
/// Below this total, merging the witnesses is quicker.
const LEAST_SUM: u128 = 4;

/// The value of which a clause's alternatives speak.
const VALUE: Slot = Slot::Variable(0);

/// A true literal that states a lower bound, or by denying one, an upper bound.
#[derive(Clone, Copy)]
pub(super) struct Stated {
    pub literal: Literal,
    pub bound: Bound,
}

/// Lower bounds that add up to more than upper bounds do.
struct Sum {
    lower: Vec<Stated>,
    upper: Vec<Stated>,
}

impl Bound {
    pub(super) fn link(self) -> Pattern {
        Pattern::triple(self.subject, self.property, VALUE)
    }

    pub(super) fn membership(self) -> Pattern {
        Pattern::triple(VALUE, rdf::TYPE, self.class)
    }

    /// That a value is counted by the bound, and is in the class or outside it.
    fn counted_with(self, class: TermId, is_member: bool) -> [Pattern; 3] {
        let in_class = Pattern::triple(VALUE, rdf::TYPE, class);
        [self.link(), self.membership(), in_class.signed(is_member)]
    }
}

/// The subsets of the first [`MOST_BOUNDS`] that have one to `most` members, the smaller first.
fn subsets(bounds: &[Stated], most: usize) -> Vec<Vec<Stated>> {
    let length = bounds.len().min(MOST_BOUNDS);
    let is_small = |mask: &u32| mask.count_ones() as usize <= most;
    let mut masks: Vec<u32> = (1..1 << length).filter(is_small).collect();
    masks.sort_by_key(|mask| mask.count_ones());
    let members = |mask: u32| {
        let positions = (0..length).filter(|at| mask >> at & 1 == 1);
        positions.map(|at| bounds[at]).collect()
    };
    masks.into_iter().map(members).collect()
}

impl Search<'_> {
    /// Offers the first clause of arithmetic about the subject that is not true yet.
    pub fn compare_bounds(&mut self, subject: TermId) -> Result<Progress, Stop> {
        if !self.is_alive(subject) {
            return Ok(Progress::Done);
        }
        self.base.pacer.check()?;
        let (lower, upper) = self.bounds_of(subject);
        let mut clauses = Vec::new();
        for &stated in lower.iter().filter(|it| it.bound.count > 1) {
            if let Some(clause) = self.beyond_values(stated) {
                clauses.push((clause, Step::CountValues));
            }
            if let Some(clause) = self.beyond_members(stated) {
                clauses.push((clause, Step::CountMembers));
            }
            let exact = Bound {
                count: stated.bound.count.saturating_add(1),
                ..stated.bound
            };
            let exact = upper.iter().find(|it| it.bound == exact);
            clauses.extend(self.product_clauses(stated, exact.map(|it| it.literal))?);
        }
        for sum in self.sums(&lower, upper.clone()) {
            clauses.push((self.sum_clause(&sum), Step::CountSum));
        }
        let mut clauses = clauses.into_iter();
        let next = match clauses.find(|(it, _)| !self.trail.holds_any(it)) {
            Some((clause, step)) => Some(Move::Offer(clause, step)),
            None => self.compare_regions(lower, upper)?,
        };
        // These witnesses are what the step is for, so they do not wait their turn.
        match next.filter(|_| self.may_grow_at(subject)) {
            None => Ok(Progress::Done),
            Some(Move::Try(claim)) => {
                self.witnesses_for(claim);
                Ok(Progress::Decide(claim))
            }
            Some(Move::Offer(clause, step)) => {
                for &case in &clause {
                    if !case.is_negative() && matches!(self.atoms.claim(case), Claim::Exists(_)) {
                        self.witnesses_for(case);
                    }
                }
                self.offer(clause, step)
            }
        }
    }

    /// Weighs the regions of each group of bounds that bear on each other, if they are large and
    /// more than one sum can speak of.
    fn compare_regions(
        &mut self,
        mut lower: Vec<Stated>,
        mut upper: Vec<Stated>,
    ) -> Result<Option<Move>, Stop> {
        while let Some(first) = upper.pop() {
            let (mut needs, mut limits) = (Vec::new(), vec![first]);
            let mut next = 0;
            while let Some(&high) = limits.get(next) {
                needs.extend(lower.extract_if(.., |low| self.bears_on(low, &high)));
                let is_pressed = |it: &mut Stated| needs.iter().any(|low| self.bears_on(low, it));
                limits.extend(upper.extract_if(.., is_pressed));
                next += 1;
            }
            let is_large = needs
                .iter()
                .any(|it| u128::from(it.bound.count) >= LEAST_SUM);
            if is_large
                && needs.len() > 1
                && let Some(next) = self.weigh_regions(&[needs, limits].concat())?
            {
                return Ok(Some(next));
            }
        }
        Ok(None)
    }

    /// The lower and the upper bounds that are above zero, the strongest first.
    fn bounds_of(&self, subject: TermId) -> (Vec<Stated>, Vec<Stated>) {
        let mut lower = Vec::new();
        let mut upper = Vec::new();
        for &literal in self.branch.bounds(subject) {
            let Some(bound) = self.atoms.bound(literal) else {
                continue;
            };
            if literal.is_negative() && bound.count > 1 {
                upper.push(Stated { literal, bound });
            } else if !literal.is_negative() && bound.count > 0 {
                lower.push(Stated { literal, bound });
            }
        }
        lower.sort_by_key(|it| Reverse(it.bound.count));
        upper.sort_by_key(|it| it.bound.count);
        (lower, upper)
    }

    /// Whether the values under the lower bound are values of the upper bound's property.
    fn bears_on(&self, lower: &Stated, upper: &Stated) -> bool {
        let (p, q) = (lower.bound.property, upper.bound.property);
        p == q || self.holds(Fact::graph([p, rdfs::SUB_PROPERTY_OF, q]))
    }

    /// The lower bounds that bear on one of the upper ones.
    fn bearing_on(&self, lower: &[Stated], upper: &[Stated]) -> Vec<Stated> {
        let bears = |low: &Stated| upper.iter().any(|high| self.bears_on(low, high));
        lower.iter().copied().filter(bears).collect()
    }

    /// The sums in which every bound is needed.
    fn sums(&mut self, lower: &[Stated], mut upper: Vec<Stated>) -> Vec<Sum> {
        let is_pressed = |high: &Stated, by: &[Stated]| by.iter().any(|it| self.bears_on(it, high));
        upper.retain(|high| is_pressed(high, lower));
        let mut sums = Vec::new();
        for limits in subsets(&upper, MOST_LOWER_BOUNDS.len()) {
            let room: u128 = limits.iter().map(|it| u128::from(it.bound.count - 1)).sum();
            let most = MOST_LOWER_BOUNDS[limits.len() - 1];
            for needs in subsets(&self.bearing_on(lower, &limits), most) {
                let counts = || needs.iter().map(|it| u128::from(it.bound.count));
                let total: u128 = counts().sum();
                let is_minimal = total > room && total - counts().min().unwrap_or(0) <= room;
                if is_minimal
                    && total >= LEAST_SUM
                    && limits.iter().all(|high| is_pressed(high, &needs))
                {
                    sums.push(Sum {
                        lower: needs,
                        upper: limits.clone(),
                    });
                }
            }
        }
        let most_bounds = upper.len().max(self.bearing_on(lower, &upper).len());
        if most_bounds > MOST_BOUNDS || sums.len() > MOST_SUMS {
            self.omissions.passed.insert(Passed::Sums);
        }
        sums.truncate(MOST_SUMS);
        sums
    }

    /// Some value is counted by more of the lower bounds than of the upper ones. There is an
    /// alternative for each least way in which it can be.
    fn sum_clause(&mut self, Sum { lower, upper }: &Sum) -> Vec<Literal> {
        let mut clause = Vec::new();
        for within in subsets(lower, upper.len() + 1) {
            let mut counted: Vec<Pattern> = Vec::new();
            for Stated { bound, .. } in &within {
                for pattern in [bound.link(), bound.membership()] {
                    if !counted.contains(&pattern) {
                        counted.push(pattern);
                    }
                }
            }
            let to_escape = upper.len() + 1 - within.len();
            let choices = subsets(upper, to_escape).into_iter().chain([Vec::new()]);
            for escaped in choices.filter(|choice| choice.len() == to_escape) {
                for case in ways_to_escape(&counted, &escaped) {
                    clause.push(self.exists(&case));
                }
            }
        }
        clause.extend(lower.iter().chain(upper).map(|stated| !stated.literal));
        clause
    }

    /// If the first witness has too few data values to choose from, some value is unlike it, or is
    /// one that the branch denies.
    fn beyond_values(&mut self, Stated { literal, bound }: Stated) -> Option<Vec<Literal>> {
        let witness = *self.witnesses.of(literal).first()?;
        let denied = self.branch.objects(bound.subject, bound.property, false);
        let with_value = |term| Some((term, self.terms.value(term)?));
        let denied: Vec<_> = denied.filter_map(with_value).collect();
        let denied_in = |set: &ValueSet| -> Vec<TermId> {
            let inside = denied.iter().filter(|(_, value)| set.contains(value));
            inside.map(|&(term, _)| term).collect()
        };
        let is_too_small = |search: &mut Self, memberships: &[Membership]| {
            let Some((set, Size::Finite(size))) = search.value_set(memberships) else {
                return false;
            };
            size < u64::MAX && size - (denied_in(&set).len() as u64) < bound.count
        };
        let mut memberships = self.memberships(witness);
        if !is_too_small(self, &memberships) {
            return None;
        }
        self.minimise(&mut memberships, is_too_small);
        let (set, _) = self.value_set(&memberships)?;
        let mut clause = vec![!literal];
        for membership in &memberships {
            clause.push(self.exists(&bound.counted_with(membership.class, !membership.holds)));
            clause.extend(membership.definition.denials());
        }
        for value in denied_in(&set) {
            clause.push(self.triple(bound.subject, bound.property, value));
        }
        Some(clause)
    }

    /// If the first witness is in too short an enumeration, some value is outside it.
    fn beyond_members(&mut self, Stated { literal, bound }: Stated) -> Option<Vec<Literal>> {
        let witness = *self.witnesses.of(literal).first()?;
        let classes: Vec<TermId> = self.branch.objects(witness, rdf::TYPE, true).collect();
        for class in classes {
            for list in self.schema.objects(class, owl::ONE_OF) {
                let paths = self.schema.sequences(list);
                let Some(short) = paths
                    .iter()
                    .find(|it| (it.items.len() as u64) < bound.count)
                else {
                    continue;
                };
                let mut clause = Vec::new();
                for &triple in &short.triples {
                    clause.push(!self.literal(Fact::graph(triple)));
                }
                clause.push(!self.triple(class, owl::ONE_OF, list));
                clause.push(!literal);
                clause.push(self.exists(&bound.counted_with(class, false)));
                return Some(clause);
            }
        }
        None
    }
}

/// The ways in which a value of which the patterns hold is counted by none of the bounds: for each,
/// it lacks the link or the class.
fn ways_to_escape(counted: &[Pattern], bounds: &[Stated]) -> Vec<Vec<Pattern>> {
    let mut cases = vec![counted.to_vec()];
    for Stated { bound, .. } in bounds {
        let membership = (bound.class != owl::THING).then(|| bound.membership());
        let mut extended = Vec::new();
        for lacked in [bound.link()].into_iter().chain(membership) {
            if !counted.contains(&lacked) {
                let denial = [lacked.signed(false)];
                extended.extend(cases.iter().map(|case| [&case[..], &denial].concat()));
            }
        }
        cases = extended;
    }
    cases
}
