//! The named individuals that are the same in every model.
//!
//! Those that one model keeps apart are not. So each model splits the candidates further, and no
//! list of pairs is ever made.

use super::MIN_SETTLED_PER_MODEL;
use crate::Limit;
use crate::direct::tableau::Tableau;
use crate::direct::tableau::compile::KnowledgeBase;
use crate::direct::tableau::compile::concepts::{Concept, Individual};
use crate::direct::tableau::search::{Avoided, Question, Reading, Solver, Subject};
use crate::graph::TermId;

/// Individuals that are known to be the same. The first stands for them all.
type Group = Vec<Individual>;

#[derive(Default)]
struct Partition {
    /// Each has two or more groups, which no model so far has kept apart.
    blocks: Vec<Vec<Group>>,
    /// The groups that are whole.
    settled: Vec<Group>,
}

impl Partition {
    fn add(&mut self, mut block: Vec<Group>) {
        if block.len() > 1 {
            self.blocks.push(block);
        } else {
            self.settled.append(&mut block);
        }
    }

    /// How many joins may still come.
    fn open_cases(&self) -> usize {
        self.blocks.iter().map(|block| block.len() - 1).sum()
    }

    /// Parts the groups that the model keeps apart.
    fn split(&mut self, model: &Reading<'_>) {
        let element = |group: &Group| model.element(group[0]);
        for mut block in std::mem::take(&mut self.blocks) {
            block.sort_by_cached_key(element);
            for run in block.chunk_by_mut(|a, b| element(a) == element(b)) {
                self.add(run.iter_mut().map(std::mem::take).collect());
            }
        }
    }

    /// Also joins the groups that were merged without a decision, in a model of just the
    /// assertions.
    fn refine(&mut self, model: &Reading<'_>) {
        self.split(model);
        let element = |group: &Group| model.certain_element(group[0]);
        for mut block in std::mem::take(&mut self.blocks) {
            block.sort_by_cached_key(element);
            let runs = block.chunk_by(|a, b| element(a) == element(b));
            self.add(runs.map(<[Group]>::concat).collect());
        }
    }

    /// Builds models that keep each group from the one before it, while that gets anywhere.
    fn refine_by_models(&mut self, base: &KnowledgeBase, solver: &mut Solver) -> Result<(), Limit> {
        while self.open_cases() > 0 {
            let before = self.open_cases();
            let pairs = self.blocks.iter().flat_map(|block| block.windows(2));
            let atoms = pairs
                .map(|pair| {
                    (
                        Subject::Individual(pair[1][0]),
                        vec![nominal(base, &pair[0])],
                    )
                })
                .collect();
            let is_urgent = false;
            solver.rebuild(base, &Avoided { atoms, is_urgent })?;
            if let Some(model) = solver.reading(base) {
                self.refine(&model);
            }
            if before - self.open_cases() < MIN_SETTLED_PER_MODEL {
                break;
            }
        }
        Ok(())
    }

    /// Settles one group of each block in turn, by testing it against the others.
    fn test(&mut self, base: &KnowledgeBase, solver: &mut Solver) -> Result<(), Limit> {
        while let Some(mut block) = self.blocks.pop() {
            let mut whole = block.pop().expect("a block has two groups");
            let mut apart = Vec::new();
            while let Some(group) = block.pop() {
                let (subject, same) = (Subject::Individual(group[0]), nominal(base, &whole));
                let concepts = &[!same];
                if !solver.ask(base, Question { subject, concepts }, &Avoided::default())? {
                    solver.learn(group[0], same);
                    whole.extend(group);
                    continue;
                }
                apart.push(group);
                if let Some(model) = solver.reading(base) {
                    let element = model.element(whole[0]);
                    apart.extend(block.extract_if(.., |it| model.element(it[0]) != element));
                    self.split(&model);
                }
            }
            self.add(apart);
            self.settled.push(whole);
        }
        Ok(())
    }
}

fn nominal(base: &KnowledgeBase, group: &Group) -> Concept {
    base.individuals[group[0].0 as usize].nominal
}

impl Tableau<'_> {
    /// The groups of two or more named individuals that are the same, all sorted. `None` if the
    /// axioms are inconsistent.
    pub fn same_individuals(&mut self) -> Result<Option<Vec<Vec<TermId>>>, Limit> {
        self.with_model(|solver, base| {
            let mut partition = Partition::default();
            partition.add(base.named_individuals().map(|one| vec![one]).collect());
            if let Some(model) = solver.reading(base) {
                partition.refine(&model);
            }
            if base.options.avoidance {
                partition.refine_by_models(base, solver)?;
            }
            partition.test(base, solver)?;
            let mut groups = Vec::new();
            for group in partition.settled.iter().filter(|group| group.len() > 1) {
                let mut terms: Vec<TermId> = group.iter().map(|&one| base.term(one)).collect();
                terms.sort_unstable();
                groups.push(terms);
            }
            groups.sort_unstable();
            Ok(groups)
        })
    }
}
