//! Each procedure against brute force on small numbers, and on large ones with known answers.

use fastrand::Rng;
use num_bigint::BigInt;

use super::{Inequality, Outcome, Party, Program, lattice, overcrowded};

/// Stops a search that would not end.
fn budget(mut left: usize) -> impl FnMut(usize) -> Result<(), &'static str> {
    move |work| {
        left = left.checked_sub(work).ok_or("too much work")?;
        Ok(())
    }
}

fn total(row: &Inequality, values: &[BigInt]) -> BigInt {
    let terms = row.terms.iter();
    terms.map(|(at, factor)| factor * &values[*at]).sum()
}

/// Each way to give `width` variables values up to `most`.
fn points(width: usize, most: usize) -> impl Iterator<Item = Vec<BigInt>> {
    let digit = move |code: usize, place: usize| code / (most + 1).pow(place as u32) % (most + 1);
    (0..(most + 1).pow(width as u32))
        .map(move |code| (0..width).map(|at| digit(code, at).into()).collect())
}

fn equation(terms: Vec<(usize, i64)>, value: impl Into<BigInt> + Clone) -> [Inequality; 2] {
    [
        Inequality::at_least(terms.clone(), value.clone()),
        Inequality::at_most(terms, value),
    ]
}

fn is_solved(program: &Program) -> bool {
    let Outcome::Solved(values) = program.solve(&mut budget(50_000_000)).unwrap() else {
        return false;
    };
    assert!(values.iter().all(|value| *value >= BigInt::ZERO));
    for row in &program.rows {
        assert!(total(row, &values) >= row.least, "{program:?} {values:?}");
    }
    true
}

#[test]
fn a_solution_meets_every_row_and_the_rows_of_a_refutation_have_none() {
    const MOST: usize = 5;
    let (mut solved, mut in_fractions, mut in_integers) = (0, 0, 0);
    for seed in 0..3000 {
        let mut rng = Rng::with_seed(seed);
        let width = rng.usize(1..5);
        let mut program = Program {
            costs: (0..width).map(|_| rng.u32(..3)).collect(),
            rows: vec![Inequality::at_most((0..width).map(|at| (at, 1)), MOST)],
            leading: rng.usize(..=width),
        };
        for _ in 0..rng.usize(1..4) {
            let terms = (0..width).map(|at| (at, rng.i64(-4..7))).collect();
            let rows = equation(terms, rng.i64(-3..12));
            program.rows.extend_from_slice(&rows[..rng.usize(1..3)]);
        }
        let Outcome::Refuted(refutation) = program.solve(&mut budget(1_000_000)).unwrap() else {
            solved += usize::from(is_solved(&program));
            continue;
        };
        let rows = || refutation.rows.iter().map(|&at| &program.rows[at]);
        let meets = |values: Vec<BigInt>| rows().all(|row| total(row, &values) >= row.least);
        assert!(!points(width, MOST + 1).any(meets), "{program:?}");
        let Some(factors) = &refutation.factors else {
            in_integers += 1;
            continue;
        };
        in_fractions += 1;
        let mut sum = vec![BigInt::ZERO; width + 1];
        for (row, factor) in rows().zip(factors) {
            assert!(*factor > BigInt::ZERO);
            sum[width] += factor * &row.least;
            for (at, coefficient) in &row.terms {
                sum[*at] += factor * coefficient;
            }
        }
        assert!(sum[width] > BigInt::ZERO && sum[..width].iter().all(|it| *it <= BigInt::ZERO));
    }
    assert!(
        solved > 500 && in_fractions > 500 && in_integers > 200,
        "{solved} {in_fractions} {in_integers}"
    );
}

/// The edges of a complete graph, so that each vertex is on `degree` of them.
fn regular_graph(vertices: usize, degree: &BigInt) -> Program {
    let edges: Vec<[usize; 2]> = (0..vertices)
        .flat_map(|a| (0..a).map(move |b| [a, b]))
        .collect();
    let at_vertex = |vertex| {
        let incident = (0..edges.len()).filter(|&edge| edges[edge].contains(&vertex));
        equation(incident.map(|edge| (edge, 1)).collect(), degree.clone())
    };
    Program {
        costs: vec![1; edges.len()],
        rows: (0..vertices).flat_map(at_vertex).collect(),
        leading: 0,
    }
}

#[test]
fn parity_is_decided_whatever_the_size_of_the_numbers() {
    for half in [BigInt::ZERO, 500.into(), BigInt::from(10).pow(30)] {
        let (odd, even) = (&half * 2 + 1, &half * 2 + 2);
        for vertices in [3, 4, 9, 20, 21] {
            assert_eq!(is_solved(&regular_graph(vertices, &odd)), vertices % 2 == 0);
            assert!(is_solved(&regular_graph(vertices, &even)));
        }
    }
}

#[test]
fn equations_are_solvable_unless_they_fail_modulo_some_number() {
    let mut unsolvable = 0;
    for seed in 0..500 {
        let mut rng = Rng::with_seed(seed);
        let point = [(); 3].map(|()| BigInt::from(rng.i64(-9..10)));
        let mut row = |_| Inequality::at_least((0..3).map(|at| (at, rng.i64(-4..5))), 0);
        let mut rows: Vec<Inequality> = (0..3).map(&mut row).collect();
        for row in &mut rows {
            row.least = total(row, &point);
        }
        let mut spend = budget(100_000);
        assert!(lattice::is_solvable(&rows, &mut spend).unwrap());
        rows[0].least += 1;
        let fails_modulo = |modulus: usize| {
            let meets = |row: &Inequality, values: &[BigInt]| {
                (total(row, values) - &row.least) % modulus == BigInt::ZERO
            };
            !points(3, modulus - 1).any(|values| rows.iter().all(|row| meets(row, &values)))
        };
        if (2..6).any(fails_modulo) {
            assert!(!lattice::is_solvable(&rows, &mut spend).unwrap());
            unsolvable += 1;
        }
    }
    assert!(unsolvable > 200, "{unsolvable}");
}

fn can_seat(parties: &[Party], room: &[u64]) -> bool {
    let Some((party, rest)) = parties.split_first() else {
        return true;
    };
    (0_u32..1 << room.len()).any(|chosen| {
        let taken = || (0..room.len()).filter(|hole| chosen >> hole & 1 == 1);
        u64::from(chosen.count_ones()) == party.size
            && taken().all(|hole| room[hole] > 0 && party.holes.contains(&hole))
            && {
                let mut left = room.to_vec();
                for hole in taken() {
                    left[hole] -= 1;
                }
                can_seat(rest, &left)
            }
    })
}

#[test]
fn parties_are_called_overcrowded_exactly_when_they_cannot_be_seated() {
    let mut crowds = 0;
    for seed in 0..2000 {
        let mut rng = Rng::with_seed(seed);
        let room: Vec<u64> = (0..5).map(|_| rng.u64(1..3)).collect();
        let count = rng.usize(2..7);
        let party = |_| Party {
            size: rng.u64(1..3),
            holes: (0..5).filter(|_| rng.u8(..3) > 0).collect(),
        };
        let parties: Vec<Party> = (0..count).map(party).collect();
        match overcrowded(&parties, &room, &mut budget(10_000)).unwrap() {
            Some(crowd) => {
                let crowd: Vec<Party> = crowd.iter().map(|&at| parties[at].clone()).collect();
                assert!(!can_seat(&crowd, &room), "{parties:?} {room:?}");
                crowds += 1;
            }
            None => assert!(can_seat(&parties, &room), "{parties:?} {room:?}"),
        }
    }
    assert!((500..1500).contains(&crowds), "{crowds}");
}
