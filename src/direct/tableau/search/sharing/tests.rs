//! Sharing out against brute force.

use fastrand::Rng;

use super::shares::{Pool, Quota, Sharing, share_out};

const QUOTAS: usize = 5;

fn is_kind_of(pool: &Pool, pleases: impl Fn(usize) -> bool) -> bool {
    let is_pleased = |set: &Vec<usize>| set.iter().all(|&quota| pleases(quota));
    !pool.barred.iter().any(is_pleased)
}

/// Whether the fixed members, and any number of others, can meet the quotas that are `heeded`.
fn has_solution(quotas: &[Quota], heeded: &[usize], pools: &[Pool]) -> bool {
    // What the elements so far add to each quota, up to what it asks; a bound is never passed.
    let grown = |totals: &[Vec<u64>], pool: &Pool| {
        let mut next = Vec::new();
        for kind in (0..1 << QUOTAS).filter(|kind| is_kind_of(pool, |at| kind >> at & 1 == 1)) {
            let add = |(&at, &total): (&usize, &u64)| {
                let Quota { is_demand, count } = quotas[at];
                let total = total + u64::from((kind >> at & 1 == 1) == is_demand);
                (is_demand || total <= count).then_some(total.min(count))
            };
            let with_one = |old: &Vec<u64>| heeded.iter().zip(old).map(add).collect();
            next.extend(totals.iter().filter_map::<Vec<u64>, _>(with_one));
        }
        next.sort_unstable();
        next.dedup();
        next
    };
    let mut totals = vec![vec![0; heeded.len()]];
    for pool in &pools[1..] {
        for _ in 0..pool.size.unwrap() {
            totals = grown(&totals, pool);
        }
    }
    let is_enough = |totals: &Vec<u64>| {
        let mut all = heeded.iter().zip(totals);
        all.all(|(&at, &total)| !quotas[at].is_demand || total == quotas[at].count)
    };
    let most: u64 = quotas
        .iter()
        .filter(|it| it.is_demand)
        .map(|it| it.count)
        .sum();
    (0..=most).any(|_| {
        let is_found = totals.iter().any(is_enough);
        totals = grown(&totals, &pools[0]);
        is_found
    })
}

#[test]
fn shares_meet_the_quotas_and_are_found_whenever_there_are_any() {
    let (mut found, mut impossible) = (0, 0);
    for seed in 0..1000 {
        let mut rng = Rng::with_seed(seed);
        let quota = |at| Quota {
            is_demand: at < 3,
            count: rng.u64(1..4),
        };
        let quotas: Vec<Quota> = (0..QUOTAS).map(quota).collect();
        let pool = |at| Pool {
            size: (at > 0).then(|| rng.u64(1..3)),
            barred: (0..6)
                .map(|_| rng.choose_multiple(0..QUOTAS, 2 + usize::from(seed % 3 == 0)))
                .collect(),
        };
        let pools: Vec<Pool> = (0..=seed % 2 * 2).map(pool).collect();
        match share_out(&quotas, &pools, &mut |_| Ok::<_, ()>(())).unwrap() {
            Sharing::Impossible(blamed) => {
                assert!(!has_solution(&quotas, &blamed, &pools), "seed {seed}");
                impossible += 1;
            }
            Sharing::Found(shares) => {
                for (at, &Quota { is_demand, count }) in quotas.iter().enumerate() {
                    let counted = shares.iter().filter(|it| it.pleases[at] == is_demand);
                    let total: u64 = counted.map(|it| it.count).sum();
                    assert!(
                        total == count || (total > count) == is_demand,
                        "seed {seed}"
                    );
                }
                for (at, pool) in pools.iter().enumerate() {
                    let own = || shares.iter().filter(|it| it.pool == at);
                    assert!(own().all(|it| is_kind_of(pool, |quota| it.pleases[quota])));
                    let total: u64 = own().map(|it| it.count).sum();
                    assert!(pool.size.is_none_or(|size| size == total), "seed {seed}");
                }
                found += 1;
            }
        }
    }
    assert!(found > 200 && impossible > 200, "{found} {impossible}");
}
