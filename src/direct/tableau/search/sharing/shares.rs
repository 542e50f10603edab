//! How many neighbours of each kind meet a node's number restrictions, as an integer program.
//!
//! A neighbour *pleases* a demand that counts it, and a bound that does not. To please more never
//! hurts, so a kind of neighbour is the set of the restrictions that it pleases, and all that limits
//! it are the sets that nothing can please at once. The kinds are exponentially many. So the program
//! starts with a few, and each refutation tells which one to add.

use num_bigint::BigInt;
use num_traits::{ToPrimitive, Zero};

use crate::arithmetic::{Inequality, Outcome, Program, Refutation, Spend};

/// A number restriction.
#[derive(Clone, Copy, Debug)]
pub(super) struct Quota {
    pub is_demand: bool,
    pub count: u64,
}

/// Elements that are alike.
#[derive(Clone, Debug)]
pub(super) struct Pool {
    /// `None` for as many as are wanted.
    pub size: Option<u64>,
    /// Sets of quotas that no member pleases together.
    pub barred: Vec<Vec<usize>>,
}

/// Members of one pool that are of one kind.
#[derive(Clone, Debug)]
pub(super) struct Share {
    pub pool: usize,
    /// By quota.
    pub pleases: Vec<bool>,
    pub count: u64,
}

pub(super) enum Sharing {
    Found(Vec<Share>),
    /// These quotas cannot all be met.
    Impossible(Vec<usize>),
}

/// The kinds that the members of one pool can be.
struct Kinds<'a> {
    /// By quota, the barred sets that have it.
    barred: Vec<Vec<&'a [usize]>>,
}

impl<'a> Kinds<'a> {
    /// `None` if there is no kind at all.
    fn new(pool: &'a Pool, quotas: usize) -> Option<Self> {
        let mut barred = vec![Vec::new(); quotas];
        for set in &pool.barred {
            for &quota in set {
                barred[quota].push(&set[..]);
            }
        }
        (!pool.barred.iter().any(Vec::is_empty)).then_some(Self { barred })
    }

    fn can_add(&self, kind: &[bool], quota: usize) -> bool {
        let is_completed = |set: &&[usize]| set.iter().all(|&it| it == quota || kind[it]);
        !self.barred[quota].iter().any(is_completed)
    }

    /// The kind, with all of these quotas that can be added to it in turn.
    fn filled(&self, mut kind: Vec<bool>, quotas: impl IntoIterator<Item = usize>) -> Vec<bool> {
        for quota in quotas {
            kind[quota] = self.can_add(&kind, quota);
        }
        kind
    }

    /// Calls `visit` with each kind that adds some of `open` to `kind`, and with those of `open`
    /// that can still be added to it. Goes on from there only if it returns true.
    fn explore<E>(
        &self,
        kind: &mut [bool],
        open: &[usize],
        visit: &mut impl FnMut(&[bool], &[usize]) -> Result<bool, E>,
    ) -> Result<(), E> {
        let mut open = open.to_vec();
        open.retain(|&quota| self.can_add(kind, quota));
        while visit(kind, &open)?
            && let Some(quota) = open.pop()
        {
            kind[quota] = true;
            crate::stack::with_room(|| self.explore(kind, &open, visit))?;
            kind[quota] = false;
        }
        Ok(())
    }

    /// The quotas that have weight, in groups that no barred set of them runs across.
    fn independent(&self, weights: &[BigInt]) -> Vec<Vec<usize>> {
        let mut is_left: Vec<bool> = weights.iter().map(|weight| !weight.is_zero()).collect();
        let matters = |set: &&&[usize]| set.iter().all(|&quota| !weights[quota].is_zero());
        let mut groups = Vec::new();
        while let Some(first) = is_left.iter().position(|&is_left| is_left) {
            is_left[first] = false;
            let mut group = vec![first];
            let mut next = 0;
            while let Some(&quota) = group.get(next) {
                let rivals = self.barred[quota].iter().filter(matters).copied().flatten();
                group.extend(rivals.filter(|&&rival| std::mem::take(&mut is_left[rival])));
                next += 1;
            }
            groups.push(group);
        }
        groups
    }

    /// The kind whose quotas weigh most, with that weight.
    fn heaviest<E>(&self, weights: &[BigInt], spend: Spend<E>) -> Result<(Vec<bool>, BigInt), E> {
        let (mut whole, mut total) = (vec![false; weights.len()], BigInt::ZERO);
        for mut group in self.independent(weights) {
            group.sort_by_key(|&quota| &weights[quota]);
            let mut best = BigInt::ZERO;
            self.explore(&mut whole.clone(), &group, &mut |kind, open| {
                spend(group.len() * weights.len())?;
                let chosen = group.iter().filter(|&&quota| kind[quota]);
                let weight: BigInt = chosen.map(|&quota| &weights[quota]).sum();
                if weight > best {
                    best = weight.clone();
                    whole.copy_from_slice(kind);
                }
                Ok(weight + open.iter().map(|&quota| &weights[quota]).sum::<BigInt>() > best)
            })?;
            total += best;
        }
        Ok((whole, total))
    }

    /// A kind that pleases some of these quotas together as none of the known kinds does.
    fn unlike<E>(
        &self,
        known: &[&[bool]],
        quotas: &[usize],
        spend: Spend<E>,
    ) -> Result<Option<Vec<bool>>, E> {
        let mut found = None;
        let mut start = vec![false; self.barred.len()];
        self.explore(&mut start, quotas, &mut |kind, open| {
            spend((1 + known.len()) * quotas.len())?;
            let covers = |other: &&&[bool]| quotas.iter().all(|&at| other[at] || !kind[at]);
            let mut covering = known.iter().filter(covers).peekable();
            if found.is_none() && covering.peek().is_none() {
                found = Some(kind.to_vec());
            }
            Ok(found.is_none() && !covering.any(|other| open.iter().all(|&quota| other[quota])))
        })?;
        Ok(found)
    }
}

/// The program over the kinds found so far. Its rows are the quotas, and then two for each pool:
/// that all its members are placed, and no more.
struct Table<'a> {
    quotas: &'a [Quota],
    pools: &'a [Pool],
    kinds: Vec<Option<Kinds<'a>>>,
    /// One for each variable, which counts the members beyond those that the share has already.
    shares: Vec<Share>,
}

impl Table<'_> {
    fn add(&mut self, pool: usize, kind: Vec<bool>) {
        if let Some(kinds) = &self.kinds[pool] {
            // The demands come first among the quotas, and are the less likely to be of use.
            let quotas = (0..kind.len()).rev();
            self.shares.push(Share {
                pool,
                pleases: kinds.filled(kind, quotas),
                count: 0,
            });
        }
    }

    /// Adds the kinds of the first pool that a greedy solution would take: each serves all that it
    /// can of the demands that lack most.
    fn cover_demands(&mut self) {
        let lack = |quota: &Quota| if quota.is_demand { quota.count } else { 0 };
        let mut lacking: Vec<u64> = self.quotas.iter().map(lack).collect();
        while let Some(kinds) = &self.kinds[0] {
            let mut open: Vec<usize> = (0..lacking.len()).filter(|&at| lacking[at] > 0).collect();
            open.sort_by_key(|&at| std::cmp::Reverse(lacking[at]));
            let kind = kinds.filled(vec![false; lacking.len()], open.iter().copied());
            open.retain(|&at| kind[at]);
            let Some(count) = open.last().map(|&at| lacking[at]) else {
                return;
            };
            for at in open {
                lacking[at] -= count;
            }
            self.add(0, kind);
        }
    }

    fn program(&self) -> Program {
        let those = |is_among: &dyn Fn(&Share) -> bool| -> Vec<(usize, i32)> {
            let among = (0..self.shares.len()).filter(|&at| is_among(&self.shares[at]));
            among.map(|at| (at, 1)).collect()
        };
        let mut rows = Vec::new();
        for (at, &Quota { is_demand, count }) in self.quotas.iter().enumerate() {
            let counted = those(&|share| share.pleases[at] == is_demand);
            rows.push(match is_demand {
                true => Inequality::at_least(counted, count),
                false => Inequality::at_most(counted, count),
            });
        }
        for (at, pool) in self.pools.iter().enumerate() {
            let members = those(&|share| share.pool == at);
            rows.extend(match pool.size {
                Some(size) => [
                    Inequality::at_least(members.clone(), size),
                    Inequality::at_most(members, size),
                ],
                None => Default::default(),
            });
        }
        for row in &mut rows {
            let terms = row.terms.iter();
            row.least -= terms
                .map(|(at, sign)| sign * self.shares[*at].count)
                .sum::<BigInt>();
        }
        Program {
            costs: vec![1; self.shares.len()],
            rows,
            leading: 0,
        }
    }

    /// A kind of the pool that the refutation does not hold for.
    fn counterexample<E>(
        &self,
        pool: usize,
        refutation: &Refutation,
        spend: Spend<E>,
    ) -> Result<Option<Vec<bool>>, E> {
        let Some(kinds) = &self.kinds[pool] else {
            return Ok(None);
        };
        let Some(factors) = &refutation.factors else {
            let own = self.shares.iter().filter(|share| share.pool == pool);
            let known: Vec<&[bool]> = own.map(|share| &share.pleases[..]).collect();
            return kinds.unlike(&known, &self.quotas_of(refutation), spend);
        };
        let mut by_row = vec![BigInt::ZERO; self.quotas.len() + 2 * self.pools.len()];
        for (&row, factor) in refutation.rows.iter().zip(factors) {
            by_row[row] = factor.clone();
        }
        let (weights, of_pools) = by_row.split_at(self.quotas.len());
        let bounds = (0..weights.len()).filter(|&at| !self.quotas[at].is_demand);
        let toll = bounds.map(|at| &weights[at]).sum::<BigInt>() + &of_pools[2 * pool + 1];
        let (kind, weight) = kinds.heaviest(weights, spend)?;
        Ok((weight + &of_pools[2 * pool] > toll).then_some(kind))
    }

    /// Adds the kinds that the refutation does not hold for, and says whether there were any.
    fn answer<E>(&mut self, refutation: &Refutation, spend: Spend<E>) -> Result<bool, E> {
        let known = self.shares.len();
        for pool in 0..self.pools.len() {
            if let Some(kind) = self.counterexample(pool, refutation, spend)? {
                self.add(pool, kind);
            }
        }
        Ok(self.shares.len() > known)
    }

    /// Gives the shares the whole parts of a solution in fractions, and goes on so with what is
    /// left. Says whether that met the quotas. It nearly always does if anything can, and unlike
    /// branching it finds new kinds on its way.
    fn round<E>(&mut self, spend: Spend<E>) -> Result<bool, E> {
        loop {
            let values = match self.program().relax(spend)? {
                Outcome::Solved(values) => values,
                Outcome::Refuted(refutation) if self.answer(&refutation, spend)? => continue,
                Outcome::Refuted(_) => return Ok(false),
            };
            let Some(largest) = (0..values.len()).max_by_key(|&at| &values[at]) else {
                return Ok(true);
            };
            let mut whole: Vec<BigInt> = values.iter().map(|it| it.to_integer()).collect();
            let is_done = values.iter().all(|value| value.is_integer());
            if !is_done && whole[largest].is_zero() {
                whole[largest] += 1;
            }
            self.raise(&whole);
            if is_done {
                return Ok(true);
            }
        }
    }

    fn raise(&mut self, counts: &[BigInt]) {
        for (share, count) in self.shares.iter_mut().zip(counts) {
            // No demand is for more.
            share.count = (count + share.count).to_u32().unwrap_or(u32::MAX).into();
        }
    }

    fn quotas_of(&self, refutation: &Refutation) -> Vec<usize> {
        let rows = refutation.rows.iter().copied();
        rows.filter(|&row| row < self.quotas.len()).collect()
    }

    /// The shares that have members. None serves a demand that the others meet without it, and the
    /// pools of a fixed size are let off first.
    fn solution(mut self) -> Vec<Share> {
        self.shares.retain(|share| share.count > 0);
        self.shares
            .sort_by_key(|share| std::cmp::Reverse(share.pool));
        for (at, quota) in self.quotas.iter().enumerate().filter(|it| it.1.is_demand) {
            let serving = self.shares.iter().filter(|share| share.pleases[at]);
            let mut spare = serving.map(|share| share.count).sum::<u64>() - quota.count;
            for share in self.shares.iter_mut().filter(|share| share.pleases[at]) {
                if share.count <= spare {
                    spare -= share.count;
                    share.pleases[at] = false;
                }
            }
        }
        self.shares
    }
}

/// Shares out the members of the pools so that every quota is met. The first pool must be the only
/// one without a size.
pub(super) fn share_out<E>(
    quotas: &[Quota],
    pools: &[Pool],
    spend: Spend<E>,
) -> Result<Sharing, E> {
    let kinds = pools.iter().map(|pool| Kinds::new(pool, quotas.len()));
    let mut table = Table {
        quotas,
        pools,
        kinds: kinds.collect(),
        shares: Vec::new(),
    };
    table.cover_demands();
    if table.round(spend)? {
        return Ok(Sharing::Found(table.solution()));
    }
    for share in &mut table.shares {
        share.count = 0;
    }
    loop {
        match table.program().solve(spend)? {
            Outcome::Solved(counts) => {
                table.raise(&counts);
                return Ok(Sharing::Found(table.solution()));
            }
            Outcome::Refuted(refutation) if table.answer(&refutation, spend)? => {}
            Outcome::Refuted(it) => return Ok(Sharing::Impossible(table.quotas_of(&it))),
        }
    }
}
