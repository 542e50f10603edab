//! Bounds on the number of values.
//!
//! An upper bound is kept by merging values. Large numbers are not enumerated: where they cannot
//! all be right, some value lies in one set and outside another, and a single witness stands for
//! it.

use std::cmp::Reverse;

use crate::datatypes::Size;
use crate::graph::TermId;
use crate::graph::vocab::{owl, rdf, rdfs};
use crate::prover::ANY;
use crate::prover::cdcl::trail::{Literal, Origin};
use crate::prover::context::join::{Pattern, Slot};
use crate::prover::ground::atoms::Bound;
use crate::prover::search::passed::Passed;
use crate::prover::search::{Progress, Search, Stop};
use crate::prover::theories::steps::Step;
use crate::rules::{Fact, Layer};

/// How many of a term's lower bounds, and of its upper bounds, are added up in all ways.
pub(in crate::prover) const MOST_BOUNDS: usize = 8;
/// How many sums are drawn for one term.
pub(in crate::prover) const MOST_SUMS: usize = 32;
/// Below this total, merging the witnesses is quicker.
const LEAST_SUM: u128 = 4;

const VALUE: Slot = Slot::Variable(0);

impl Bound {
    fn link(self) -> Pattern {
        Pattern::triple(self.subject, self.property, VALUE)
    }

    fn membership(self) -> Pattern {
        Pattern::triple(VALUE, rdf::TYPE, self.class)
    }

    /// That a value is counted by the bound, and is in the class or outside it.
    fn counted_with(self, class: TermId, is_member: bool) -> [Pattern; 3] {
        [
            self.link(),
            self.membership(),
            Pattern::triple(VALUE, rdf::TYPE, class).signed(is_member),
        ]
    }
}

/// The subsets of `items` that have one to `most` members, the smaller first.
fn subsets<T: Copy>(items: &[T], most: u32) -> Vec<Vec<T>> {
    let mut masks: Vec<u32> = (1..1_u32 << items.len())
        .filter(|mask| mask.count_ones() <= most)
        .collect();
    masks.sort_by_key(|mask| mask.count_ones());
    let members = |mask: u32| {
        (0..items.len())
            .filter(|at| mask >> at & 1 == 1)
            .map(|at| items[at])
            .collect()
    };
    masks.into_iter().map(members).collect()
}

impl Search<'_> {
    /// The subject's values of the property, one for each class of equal terms.
    pub fn values_of(&self, bound: Bound) -> Vec<TermId> {
        let links = self
            .branch
            .find(Fact::graph([bound.subject, bound.property, ANY]));
        links
            .iter()
            .map(|link| link[2])
            .filter(|&value| self.is_alive(value))
            .collect()
    }

    /// `limit` denies that there are as many values as its bound counts.
    pub fn keep_within(&mut self, limit: Literal) -> Result<Progress, Stop> {
        let Some(bound) = self
            .atoms
            .bound(limit)
            .filter(|bound| self.is_alive(bound.subject))
        else {
            return Ok(Progress::Done);
        };
        let (mut inside, mut undecided) = (Vec::new(), Vec::new());
        for value in self.values_of(bound) {
            let member = self.triple(value, rdf::TYPE, bound.class);
            match self.trail.value(member) {
                Some(true) => inside.push(value),
                None => undecided.push(value),
                Some(false) => {}
            }
        }
        if ((inside.len() + undecided.len()) as u64) < bound.count {
            return Ok(Progress::Done);
        } else if (inside.len() as u64 + 1) < bound.count {
            let member = self.triple(undecided[0], rdf::TYPE, bound.class);
            return Ok(Progress::Decide(
                member.signed(self.trail.phase(member) == Some(true)),
            ));
        }
        // Values that are known to differ from others leave the fewest cases.
        inside.sort_by_cached_key(|&value| {
            let unequal = Fact {
                layer: Layer::GRAPH.negated(),
                triple: [value, owl::SAME_AS, ANY],
            };
            (
                self.terms.value(value).is_none(),
                Reverse(self.branch.find(unequal).len()),
            )
        });
        let chosen: Vec<TermId> = inside
            .into_iter()
            .chain(undecided)
            .take(bound.count as usize)
            .collect();
        let mut clause = Vec::new();
        for (position, &value) in chosen.iter().enumerate().rev() {
            clause.extend([
                !self.triple(value, rdf::TYPE, bound.class),
                !self.triple(bound.subject, bound.property, value),
            ]);
            clause.extend(
                chosen[..position]
                    .iter()
                    .map(|&earlier| self.equality(earlier, value)),
            );
            self.tick()?;
        }
        clause.push(!limit);
        self.offer(clause, Origin::Step(Step::Count))
    }

    pub fn compare_bounds(&mut self, subject: TermId) -> Result<Progress, Stop> {
        let Some(node) = self.branch.node(subject).filter(|_| self.is_alive(subject)) else {
            return Ok(Progress::Done);
        };
        let bounds = node
            .bounds
            .iter()
            .filter_map(|&literal| Some((literal, self.atoms.bound(literal)?)));
        let (mut upper, mut lower): (Vec<_>, Vec<_>) =
            bounds.partition(|entry| entry.0.is_negative());
        upper.retain(|entry| entry.1.count > 1);
        lower.retain(|entry| entry.1.count > 0);
        upper.sort_by_key(|entry| entry.1.count);
        lower.sort_by_key(|entry| Reverse(entry.1.count));
        let mut clauses = Vec::new();
        for &(literal, bound) in lower.iter().filter(|entry| entry.1.count > 1) {
            clauses.extend(
                self.beyond_values(literal, bound)
                    .map(|clause| (clause, Step::CountValues)),
            );
            clauses.extend(
                self.beyond_members(literal, bound)
                    .map(|clause| (clause, Step::CountMembers)),
            );
        }
        clauses.extend(
            self.sums(&lower, &upper)
                .into_iter()
                .map(|clause| (clause, Step::CountSum)),
        );
        clauses.retain(|(clause, _)| !clause.iter().any(|&literal| self.trail.holds(literal)));
        match clauses.into_iter().next() {
            Some((clause, step)) if self.may_grow_at(subject) => {
                // These witnesses are what the step is for, so they do not wait their turn.
                for &case in clause.iter().filter(|case| !case.is_negative()) {
                    if self.atoms.fact(case).is_none() && self.atoms.bound(case).is_none() {
                        self.witnesses_for(case);
                    }
                }
                self.offer(clause, Origin::Step(step))
            }
            _ => Ok(Progress::Done),
        }
    }

    fn sums(
        &mut self,
        lower: &[(Literal, Bound)],
        upper: &[(Literal, Bound)],
    ) -> Vec<Vec<Literal>> {
        let is_below = |low: &(Literal, Bound), high: &(Literal, Bound)| {
            let (p, q) = (low.1.property, high.1.property);
            p == q || self.holds(Fact::graph([p, rdfs::SUB_PROPERTY_OF, q]))
        };
        let upper: Vec<_> = upper
            .iter()
            .filter(|high| lower.iter().any(|low| is_below(low, high)))
            .copied()
            .collect();
        let mut chosen = Vec::new();
        for limits in subsets(&upper[..upper.len().min(MOST_BOUNDS)], 3) {
            let room: u128 = limits
                .iter()
                .map(|limit| u128::from(limit.1.count - 1))
                .sum();
            let related = lower
                .iter()
                .filter(|low| limits.iter().any(|high| is_below(low, high)));
            for needs in subsets(
                &related.take(MOST_BOUNDS).copied().collect::<Vec<_>>(),
                6 - limits.len() as u32 * 3 / 2,
            ) {
                let counts = || needs.iter().map(|need| u128::from(need.1.count));
                let (total, least) = (counts().sum::<u128>(), counts().min().unwrap_or(0));
                let is_minimal = total > room && total - least <= room;
                if is_minimal
                    && total >= LEAST_SUM
                    && limits
                        .iter()
                        .all(|high| needs.iter().any(|low| is_below(low, high)))
                {
                    chosen.push((needs, limits.clone()));
                }
            }
        }
        let related = lower
            .iter()
            .filter(|low| upper.iter().any(|high| is_below(low, high)))
            .count();
        if upper.len().max(related) > MOST_BOUNDS || chosen.len() > MOST_SUMS {
            self.passed.insert(Passed::Sums);
        }
        chosen
            .into_iter()
            .take(MOST_SUMS)
            .map(|(needs, limits)| self.sum(&needs, &limits))
            .collect()
    }

    /// Some value is counted by more of the lower bounds than of the upper ones.
    fn sum(&mut self, needs: &[(Literal, Bound)], limits: &[(Literal, Bound)]) -> Vec<Literal> {
        let mut clause = Vec::new();
        for within in subsets(needs, limits.len() as u32 + 1) {
            let mut inside: Vec<Pattern> = Vec::new();
            for pattern in within
                .iter()
                .flat_map(|need| [need.1.link(), need.1.membership()])
            {
                inside.extend((!inside.contains(&pattern)).then_some(pattern));
            }
            let escaped = limits.len() + 1 - within.len();
            let choices = subsets(limits, escaped as u32)
                .into_iter()
                .chain([Vec::new()]);
            for outside in choices.filter(|choice| choice.len() == escaped) {
                let mut cases = vec![inside.clone()];
                for (_, limit) in outside {
                    let ways = [
                        Some(limit.link()),
                        (limit.class != owl::THING).then(|| limit.membership()),
                    ];
                    let ways = ways
                        .into_iter()
                        .flatten()
                        .filter(|way| !inside.contains(way));
                    let extended = |way: Pattern| {
                        cases
                            .iter()
                            .map(move |case| [&case[..], &[way.signed(false)]].concat())
                    };
                    cases = ways.flat_map(extended).collect();
                }
                clause.extend(cases.iter().map(|case| self.exists(case)));
            }
        }
        clause.extend(needs.iter().chain(limits).map(|entry| !entry.0));
        clause
    }

    /// If the first witness has too few data values to choose from, some value is unlike it.
    fn beyond_values(&mut self, literal: Literal, bound: Bound) -> Option<Vec<Literal>> {
        let witness = *self.witnesses.get(&literal)?.first()?;
        let denied = Fact {
            layer: Layer::GRAPH.negated(),
            triple: [bound.subject, bound.property, ANY],
        };
        let denied: Vec<TermId> = self
            .branch
            .find(denied)
            .iter()
            .map(|link| link[2])
            .collect();
        let denied: Vec<_> = denied
            .into_iter()
            .filter_map(|term| Some((term, self.terms.value(term)?)))
            .collect();
        let mut memberships = self.memberships(witness);
        let is_too_small = |search: &mut Self, memberships: &[_]| {
            let Some((set, Size::Finite(size))) = search.value_set(memberships) else {
                return false;
            };
            let taken = denied.iter().filter(|entry| set.contains(&entry.1)).count() as u64;
            size < u64::MAX && size - taken < bound.count
        };
        if !is_too_small(self, &memberships) {
            return None;
        }
        self.minimise(&mut memberships, is_too_small);
        let (set, _) = self.value_set(&memberships)?;
        let mut clause = vec![!literal];
        for membership in &memberships {
            clause.push(self.exists(&bound.counted_with(membership.class, !membership.holds)));
            clause.extend(
                membership
                    .definition
                    .premises
                    .iter()
                    .map(|&premise| !premise),
            );
        }
        let taken = denied.iter().filter(|entry| set.contains(&entry.1));
        clause.extend(taken.map(|entry| self.triple(bound.subject, bound.property, entry.0)));
        Some(clause)
    }

    /// If the first witness is in too short an enumeration, some value is outside it.
    fn beyond_members(&mut self, literal: Literal, bound: Bound) -> Option<Vec<Literal>> {
        let witness = *self.witnesses.get(&literal)?.first()?;
        for [.., class] in self
            .branch
            .find(Fact::graph([witness, rdf::TYPE, ANY]))
            .to_vec()
        {
            for list in self.schema.objects(class, owl::ONE_OF) {
                let sequences = self.schema.sequences(list);
                let Some(short) = sequences
                    .iter()
                    .find(|path| (path.items.len() as u64) < bound.count)
                else {
                    continue;
                };
                let premises = short
                    .triples
                    .iter()
                    .copied()
                    .chain([[class, owl::ONE_OF, list]]);
                let mut clause: Vec<Literal> = premises
                    .map(|triple| !self.literal(Fact::graph(triple)))
                    .collect();
                clause.extend([!literal, self.exists(&bound.counted_with(class, false))]);
                return Some(clause);
            }
        }
        None
    }
}
