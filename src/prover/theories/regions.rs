//! Bounds that overlap, as linear inequalities.
//!
//! The properties and classes of a term's bounds cut its values into *regions*. The bounds are
//! inequalities over the sizes of those that may have a value. If they have a solution, its regions
//! get a witness each, which may show that one is empty. If they have none, one of the regions that
//! were taken to be empty is not.

use num_bigint::BigInt;
use num_traits::Zero;

use super::arithmetic::Stated;
use super::steps::Step;
use crate::Limit;
use crate::arithmetic::{Inequality, Outcome, Program};
use crate::graph::vocab::owl;
use crate::prover::cdcl::Literal;
use crate::prover::context::pattern::Pattern;
use crate::prover::search::Search;
use crate::prover::search::passed::Passed;

/// Each property and each class doubles the regions.
pub(crate) const MOST_SETS: usize = 8;
/// Exact counts are compared modulo these, with every choice of factors for up to so many counts.
const MODULI: [u64; 3] = [2, 3, 5];
pub(crate) const MOST_EXACT: usize = 6;

/// What is to be done about the regions.
pub(super) enum Move {
    Offer(Vec<Literal>, Step),
    /// Suppose that a region has a value.
    Try(Literal),
}

/// One bit for each set, which says whether the region's values are in it.
type Region = u32;

struct Regions {
    /// That the value is one of a property, or in a class.
    sets: Vec<Pattern>,
    /// Each with the sets that a value must be in to be counted.
    bounds: Vec<(Stated, Region)>,
}

impl Regions {
    /// `None` if there are too many.
    fn new(bounds: &[Stated]) -> Option<Self> {
        let mut sets: Vec<Pattern> = Vec::new();
        let classes = bounds.iter().filter(|it| it.bound.class != owl::THING);
        let links = bounds.iter().map(|it| it.bound.link());
        for set in links.chain(classes.map(|it| it.bound.membership())) {
            if !sets.contains(&set) {
                sets.push(set);
            }
        }
        let with_sets = |&stated: &Stated| {
            let own = [stated.bound.link(), stated.bound.membership()];
            let bits = (0..sets.len()).filter(|&at| own.contains(&sets[at]));
            (stated, bits.map(|at| 1 << at).sum())
        };
        let bounds = (sets.len() <= MOST_SETS).then(|| bounds.iter().map(with_sets).collect())?;
        Some(Self { sets, bounds })
    }

    /// The regions that some bound counts.
    fn all(&self) -> Vec<Region> {
        let is_counted = |region: &Region| self.bounds.iter().any(|it| counts(it.1, *region));
        (0..1 << self.sets.len()).filter(is_counted).collect()
    }

    /// What holds of the region's values. It begins with a link, which says whose witness it gets.
    fn description(&self, region: Region) -> Vec<Pattern> {
        let sets = self.sets.iter().enumerate();
        let mut parts: Vec<Pattern> = sets
            .map(|(at, set)| set.signed(region >> at & 1 == 1))
            .collect();
        parts.sort_by_key(|part| part.layer.is_negative());
        parts
    }

    /// A row for each bound, over these regions.
    fn program(&self, regions: &[Region]) -> Program {
        let row = |&(Stated { literal, bound }, sets): &(Stated, Region)| {
            let counted = (0..regions.len()).filter(|&at| counts(sets, regions[at]));
            match literal.is_negative() {
                true => Inequality::at_most(counted.map(|at| (at, 1)), bound.count - 1),
                false => Inequality::at_least(counted.map(|at| (at, 1)), bound.count),
            }
        };
        Program {
            costs: vec![1; regions.len()],
            rows: self.bounds.iter().map(row).collect(),
            leading: 0,
        }
    }

    /// The positions of each lower bound and upper bound that say the same number.
    fn exact(&self) -> Vec<[usize; 2]> {
        let mut pairs = Vec::new();
        for (low, &(lower, sets)) in self.bounds.iter().enumerate() {
            let meets = |&(upper, its): &(Stated, Region)| {
                upper.literal.is_negative()
                    && its == sets
                    && upper.bound.count - 1 == lower.bound.count
            };
            if !lower.literal.is_negative() {
                pairs.extend(self.bounds.iter().position(meets).map(|high| [low, high]));
            }
        }
        pairs
    }
}

fn counts(sets: Region, region: Region) -> bool {
    region & sets == sets
}

impl Search<'_> {
    /// The next thing to do about bounds on one term, if there is any.
    pub(super) fn weigh_regions(&mut self, bounds: &[Stated]) -> Result<Option<Move>, Limit> {
        let Some(regions) = Regions::new(bounds) else {
            self.omissions.passed.insert(Passed::Regions);
            return Ok(None);
        };
        let mut claims = Vec::new();
        for region in regions.all() {
            claims.push((region, self.exists(&regions.description(region))));
        }
        let open = claims.iter().filter(|it| !self.trail.holds(!it.1));
        let (open, may_exist): (Vec<Region>, Vec<Literal>) = open.copied().unzip();
        let pacer = &self.base.pacer;
        let is_undecided = |claim: &Literal| self.trail.value(*claim).is_none();
        let sizes = match regions
            .program(&open)
            .relax(&mut |work| pacer.spend(work))?
        {
            Outcome::Solved(sizes) => sizes,
            Outcome::Refuted(refutation) => {
                let factors = refutation.factors.iter().flatten();
                let used: Vec<_> = refutation
                    .rows
                    .iter()
                    .map(|&at| regions.bounds[at])
                    .zip(factors)
                    .collect();
                let excess = |region: Region| -> BigInt {
                    let counting = used.iter().filter(|((_, sets), _)| counts(*sets, region));
                    let sign = |it: &Stated| if it.literal.is_negative() { -1 } else { 1 };
                    counting
                        .map(|((stated, _), factor)| *factor * sign(stated))
                        .sum()
                };
                let cases = claims.iter().filter(|it| excess(it.0) > BigInt::ZERO);
                let denials = used.iter().map(|((stated, _), _)| !stated.literal);
                let clause = cases.map(|it| it.1).chain(denials).collect();
                return Ok(Some(Move::Offer(clause, Step::CountRegions)));
            }
        };
        let used = may_exist.iter().zip(&sizes).filter(|it| !it.1.is_zero());
        if let Some(claim) = used.map(|it| *it.0).find(is_undecided) {
            return Ok(Some(Move::Try(claim)));
        }
        let is_whole = sizes.iter().all(|size| size.is_integer());
        match is_whole {
            true => Ok(None),
            false => self.remainder_clause(&regions, &claims),
        }
    }

    /// If some multiples of the exact counts add up to a number that a modulus does not divide, then
    /// some value is counted a number of times that it does not divide. Of the clauses that say so
    /// and are not true yet, the one with the fewest open cases.
    fn remainder_clause(
        &mut self,
        regions: &Regions,
        claims: &[(Region, Literal)],
    ) -> Result<Option<Move>, Limit> {
        let mut exact = regions.exact();
        if exact.len() > MOST_EXACT {
            exact.truncate(MOST_EXACT);
            self.omissions.passed.insert(Passed::Remainders);
        }
        let mut clauses = Vec::new();
        for modulus in MODULI {
            for code in 1..modulus.pow(exact.len() as u32) {
                self.base.pacer.spend(claims.len())?;
                let factors = (0..).map(|place| code / modulus.pow(place) % modulus);
                let used: Vec<_> = exact.iter().zip(factors).filter(|it| it.1 > 0).collect();
                let remainder = |amount: &dyn Fn(&(Stated, Region)) -> u64| {
                    let terms = used
                        .iter()
                        .map(|(at, factor)| amount(&regions.bounds[at[0]]) * factor);
                    terms.sum::<u64>() % modulus
                };
                if remainder(&|it| it.0.bound.count % modulus) == 0 {
                    continue;
                }
                let cases = claims.iter();
                let cases = cases.filter(|claim| remainder(&|it| counts(it.1, claim.0).into()) > 0);
                if !cases.clone().any(|claim| self.trail.holds(claim.1)) {
                    let bounds = used.iter().flat_map(|it| *it.0);
                    let denials = bounds.map(|at| !regions.bounds[at].0.literal);
                    clauses.push(cases.map(|claim| claim.1).chain(denials).collect());
                }
            }
        }
        let open =
            |clause: &Vec<Literal>| clause.iter().filter(|it| !self.trail.holds(!**it)).count();
        let best = clauses.into_iter().min_by_key(open);
        Ok(best.map(|best| Move::Offer(best, Step::CountRemainder)))
    }
}
