//! Realisation: the named classes of each individual.

use super::{Classifier, Types, share_out};
use crate::Limit;
use crate::direct::pace::Pace;
use crate::direct::tableau::Realisation;
use crate::direct::tableau::compile::concepts::{Concept, Individual};
use crate::direct::tableau::search::{Avoided, Question, Solver, Subject};

/// Another model of all the assertions is worth building while the last settled this many cases.
const MIN_SETTLED_PER_MODEL: usize = 2;

/// How many pairs of an individual and a class are still in doubt.
fn open_cases(all: &[(Individual, Types)]) -> usize {
    all.iter().map(|(_, types)| types.possible.len()).sum()
}

impl Classifier<'_> {
    /// The solver must hold a model of the assertions.
    pub fn realise(&self, solver: &mut Solver) -> Result<Realisation, Limit> {
        let mut all = self.read_individuals(solver)?;
        self.refine_by_models(solver, &mut all)?;
        let (doubtful, mut settled): (Vec<_>, Vec<_>) = all
            .into_iter()
            .partition(|(_, types)| !types.possible.is_empty());
        settled.extend(share_out(solver, doubtful.len(), |solver, number| {
            let (individual, mut types) = doubtful[number].clone();
            self.test_possible(solver, individual, &mut types)?;
            Ok((individual, types))
        })?);
        let mut result = Realisation::with_capacity(settled.len());
        let mut pace = Pace::default();
        for (Individual(position), types) in settled {
            pace.step_with(|| self.base.deadline())?;
            let term = self.base.individuals[position as usize].term;
            result.push((term, self.terms(&types.known)));
        }
        result.sort_unstable();
        Ok(result)
    }

    /// The classes of each individual but the hub, in a first model.
    fn read_individuals(&self, solver: &mut Solver) -> Result<Vec<(Individual, Types)>, Limit> {
        let base = self.base;
        let individuals = (1..base.individuals.len() as u32).map(Individual);
        if base.observed != Concept::TOP {
            for individual in individuals.clone() {
                solver.learn(individual, base.observed);
            }
            solver.rebuild(base, &Avoided::default())?;
        }
        let mut all = Vec::with_capacity(individuals.len());
        let mut pace = Pace::default();
        for individual in individuals {
            pace.step_with(|| base.deadline())?;
            let types = self.read(solver, Subject::Individual(individual));
            all.push((individual, types));
        }
        Ok(all)
    }

    /// Builds models that avoid the possible classes of all individuals at once. The first avoids
    /// them only where that is easy, and the later ones urgently.
    fn refine_by_models(
        &self,
        solver: &mut Solver,
        all: &mut [(Individual, Types)],
    ) -> Result<(), Limit> {
        let mut is_urgent = false;
        let mut pace = Pace::default();
        while open_cases(all) > 0 {
            let before = open_cases(all);
            let doubtful = all.iter().filter(|(_, types)| !types.possible.is_empty());
            let atoms = doubtful
                .map(|(individual, types)| {
                    (Subject::Individual(*individual), types.possible.clone())
                })
                .collect();
            solver.rebuild(self.base, &Avoided { atoms, is_urgent })?;
            for (individual, types) in all.iter_mut() {
                pace.step_with(|| self.base.deadline())?;
                types.refine(solver, Subject::Individual(*individual));
            }
            if is_urgent && before - open_cases(all) < MIN_SETTLED_PER_MODEL {
                break;
            }
            is_urgent = true;
        }
        Ok(())
    }

    /// Settles each possible class by looking for a model in which the individual is outside it.
    fn test_possible(
        &self,
        solver: &mut Solver,
        individual: Individual,
        types: &mut Types,
    ) -> Result<(), Limit> {
        let subject = Subject::Individual(individual);
        while let Some(atom) = types.possible.pop() {
            let concepts = &[!atom];
            let question = Question { subject, concepts };
            if solver.ask(self.base, question, &Avoided::default())? {
                types.refute(solver, subject);
            } else {
                types.known.push(atom);
                solver.learn(individual, atom);
            }
        }
        Ok(())
    }
}
