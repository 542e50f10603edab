//! The solver alone, against truth tables.

use fastrand::Rng;

use super::{Inference, Literal, Origin, Trail, Warrant};

const ATOMS: usize = 9;
/// About as many as leave half of the formulas satisfiable.
const CLAUSES: usize = 42;

#[derive(Clone, Copy, Debug)]
struct Given;

impl Warrant for Given {
    fn is_supposition(self) -> bool {
        false
    }
}

/// Fails with a conflict if the clauses have no model.
fn solve(trail: &mut Trail<Given>, clauses: &[Vec<Literal>]) -> Result<(), Inference<Given>> {
    for _ in 0..ATOMS {
        trail.add_atom(None);
    }
    let mut open = Vec::new();
    for clause in clauses {
        open.extend(trail.add_clause(clause.clone(), Origin::Theory(Given))?);
    }
    loop {
        if let Err(conflict) = trail.propagate() {
            trail.learn(conflict)?;
        } else if let Some((_, literal)) = open.iter().find_map(|&id| trail.choose(id)) {
            trail.decide(literal);
        } else {
            return Ok(());
        }
    }
}

/// Whether the clause is true when the atoms that hold are the bits of `row`.
fn satisfies(row: u32, clause: &[Literal]) -> bool {
    let holds = |literal: &Literal| (row >> literal.atom() & 1 == 0) == literal.is_negative();
    clause.iter().any(holds)
}

#[test]
fn verdicts_and_lemmas_agree_with_the_truth_table() {
    let mut rng = Rng::with_seed(1);
    let mut refuted = 0;
    for _ in 0..200 {
        let mut literal = || Literal::of(rng.usize(..ATOMS)).signed(rng.bool());
        let clauses: Vec<_> = (0..CLAUSES)
            .map(|_| vec![literal(), literal(), literal()])
            .collect();
        let is_model = |&row: &u32| clauses.iter().all(|clause| satisfies(row, clause));
        let models: Vec<u32> = (0..1 << ATOMS).filter(is_model).collect();

        let mut trail = Trail::new(true);
        match solve(&mut trail, &clauses) {
            Ok(()) => {
                let true_atoms = (0..ATOMS).filter(|&atom| trail.holds(Literal::of(atom)));
                assert!(models.contains(&true_atoms.map(|atom| 1 << atom).sum()));
            }
            Err(conflict) => {
                assert!(models.is_empty() && !trail.rests_on_supposition(&conflict));
                refuted += 1;
            }
        }
        for lemma in trail.lemmas() {
            assert!(models.iter().all(|&row| satisfies(row, &lemma.clause)));
        }
    }
    assert!((20..180).contains(&refuted), "{refuted}");
}
