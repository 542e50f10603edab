//! Realisation: the named classes of each individual.
//!
//! A model of many assertions is dear, so each has to settle as many cases as it can.

use hashbrown::HashMap;

use super::{Classifier, MIN_SETTLED_PER_MODEL, Types, share_out};
use crate::Limit;
use crate::direct::pace::Pace;
use crate::direct::tableau::Realisation;
use crate::direct::tableau::compile::KnowledgeBase;
use crate::direct::tableau::compile::concepts::{Concept, Individual};
use crate::direct::tableau::search::{Avoided, Question, Solver, Subject};

/// How many pairs of an individual and a class are still in doubt.
fn open_cases(all: &[(Individual, Types)]) -> usize {
    all.iter().map(|(_, types)| types.possible.len()).sum()
}

impl Classifier<'_> {
    /// The solver must hold a model of the assertions.
    pub fn realise(&self, solver: &mut Solver) -> Result<Realisation, Limit> {
        let all = self.read_individuals(solver)?;
        let mut result = Realisation::with_capacity(all.len());
        let mut pace = Pace::default();
        for (individual, types) in settle(self.base, solver, all)? {
            pace.step_with(|| self.base.deadline())?;
            result.push((self.base.term(individual), self.terms(&types.known)));
        }
        result.sort_unstable();
        Ok(result)
    }

    /// The classes of each individual but the hub, in a first model. A class that was replaced by
    /// its definition is possible wherever its guard is.
    fn read_individuals(&self, solver: &Solver) -> Result<Vec<(Individual, Types)>, Limit> {
        let base = self.base;
        let mut guarded: HashMap<Concept, Vec<Concept>> = HashMap::new();
        for class in base.classes.iter().filter(|it| it.atom != it.meaning) {
            let probes = guarded.entry(base.guard(class.atom)).or_default();
            probes.push(class.atom);
        }
        let mut all = Vec::with_capacity(base.individuals.len());
        let mut pace = Pace::default();
        for individual in (1..base.individuals.len() as u32).map(Individual) {
            pace.step_with(|| base.deadline())?;
            let subject = Subject::Individual(individual);
            let mut types = self.read(solver, subject);
            let label = solver.label(subject).map(|(concept, _)| concept);
            let guards = label.chain([Concept::TOP]);
            let probes = guards.filter_map(|guard| guarded.get(&guard)).flatten();
            let is_open =
                |&&probe: &&Concept| !solver.has(subject, probe) && !solver.has(subject, !probe);
            types.possible.extend(probes.filter(is_open));
            types.refine(base, solver, subject);
            all.push((individual, types));
        }
        Ok(all)
    }
}

/// Proves or drops each possible atom. The individuals come back in another order.
pub(super) fn settle(
    base: &KnowledgeBase,
    solver: &mut Solver,
    mut all: Vec<(Individual, Types)>,
) -> Result<Vec<(Individual, Types)>, Limit> {
    if base.options.avoidance {
        refine_by_models(base, solver, &mut all)?;
    }
    let (doubtful, mut settled): (Vec<_>, Vec<_>) = all
        .into_iter()
        .partition(|(_, types)| !types.possible.is_empty());
    settled.extend(share_out(solver, doubtful.len(), |solver, number| {
        let (individual, mut types) = doubtful[number].clone();
        test_possible(base, solver, individual, &mut types)?;
        Ok((individual, types))
    })?);
    Ok(settled)
}

/// Builds models that avoid the possible atoms of all individuals at once: in turns while that gets
/// anywhere, and then urgently.
fn refine_by_models(
    base: &KnowledgeBase,
    solver: &mut Solver,
    all: &mut [(Individual, Types)],
) -> Result<(), Limit> {
    let mut is_urgent = false;
    let mut pace = Pace::default();
    while open_cases(all) > 0 {
        let before = open_cases(all);
        let doubtful = all.iter().filter(|(_, types)| !types.possible.is_empty());
        let atoms = doubtful
            .map(|(individual, types)| (Subject::Individual(*individual), types.possible.clone()))
            .collect();
        solver.rebuild(base, &Avoided { atoms, is_urgent })?;
        for (individual, types) in all.iter_mut() {
            pace.step_with(|| base.deadline())?;
            types.refine(base, solver, Subject::Individual(*individual));
        }
        if before - open_cases(all) < MIN_SETTLED_PER_MODEL {
            if is_urgent {
                break;
            }
            is_urgent = true;
        }
    }
    Ok(())
}

/// Settles each possible atom by looking for a model in which the individual is outside it.
fn test_possible(
    base: &KnowledgeBase,
    solver: &mut Solver,
    individual: Individual,
    types: &mut Types,
) -> Result<(), Limit> {
    let subject = Subject::Individual(individual);
    while let Some(atom) = types.possible.pop() {
        let concepts = &[!atom];
        let question = Question { subject, concepts };
        if solver.ask(base, question, &Avoided::default())? {
            types.refute(base, solver, subject);
        } else {
            types.known.push(atom);
            solver.learn(individual, atom);
        }
    }
    Ok(())
}
