//! Classification: the subsumers of each named class.

use super::{Classifier, Subsumers, Types, share_out};
use crate::Limit;
use crate::direct::pace::Pace;
use crate::direct::tableau::Classification;
use crate::direct::tableau::compile::concepts::Concept;
use crate::direct::tableau::search::{Avoided, Question, Solver, Subject};

/// A class that adds this many contexts to the saturation is likely to have a large first model.
const PIONEER_CONTEXTS: usize = 256;

impl Classifier<'_> {
    /// The solver must have found the assertions consistent.
    pub fn classify(&self, solver: &mut Solver) -> Result<Classification, Limit> {
        let universal = self.subsumers_of(solver, Concept::TOP)?.unwrap_or_default();
        let mut order = self.order();
        let mut pioneers = Vec::new();
        // Where nothing at all is settled by saturation, no class will be.
        if self.saturated(solver, Concept::TOP)?.is_some() {
            let mut pace = Pace::default();
            for &position in &order {
                pace.step_with(|| self.base.deadline())?;
                let before = solver.contexts();
                if let Some(found) = self.saturated(solver, self.base.classes[position].meaning)? {
                    self.subsumers[position].get_or_init(|| found);
                } else if solver.contexts() >= before + PIONEER_CONTEXTS {
                    pioneers.push(position);
                }
            }
        }
        let settle = |solver: &mut Solver, position: usize| {
            let found = self.subsumers_of(solver, self.base.classes[position].meaning)?;
            self.subsumers[position].get_or_init(|| found);
            Ok(())
        };
        // Their models fill the cache, which each thread would otherwise have to do for itself.
        for position in pioneers {
            settle(solver, position)?;
        }
        solver.shrink();
        order.retain(|&position| self.subsumers[position].get().is_none());
        share_out(solver, order.len(), |solver, number| {
            settle(solver, order[number])
        })?;
        self.classification(&universal)
    }

    /// The result, once each class has its subsumers.
    fn classification(&self, universal: &[Concept]) -> Result<Classification, Limit> {
        let mut result = Classification {
            universal: self.terms(universal),
            ..Classification::default()
        };
        let mut pace = Pace::default();
        for (class, subsumers) in self.base.classes.iter().zip(&self.subsumers) {
            pace.step_with(|| self.base.deadline())?;
            match subsumers.get() {
                Some(Some(atoms)) => {
                    let mut terms = self.terms(atoms);
                    terms.retain(|&term| term != class.term);
                    result.subsumers.push((class.term, terms));
                }
                _ => result.unsatisfiable.push(class.term),
            }
        }
        result.subsumers.sort_unstable();
        result.unsatisfiable.sort_unstable();
        Ok(result)
    }

    /// The classes, each after those that it is plainly below, whose results it can then use.
    fn order(&self) -> Vec<usize> {
        let mut order = Vec::new();
        let mut is_seen = vec![false; self.base.concepts.len()];
        let classes = self.base.classes.iter().rev();
        let mut stack: Vec<(Concept, bool)> = classes.map(|class| (class.atom, false)).collect();
        while let Some((concept, is_finished)) = stack.pop() {
            if is_finished {
                order.extend(self.position(concept));
            } else if !std::mem::replace(&mut is_seen[concept.index()], true) {
                let meaning = self
                    .position(concept)
                    .map(|position| self.base.classes[position].meaning);
                stack.push((concept, true));
                let implied = self.base.rule(concept).implies.iter().copied();
                stack.extend(implied.chain(meaning).map(|above| (above, false)));
            }
        }
        order
    }

    /// What [`Self::subsumers_of`] would say, if saturation settles it.
    fn saturated(&self, solver: &mut Solver, concept: Concept) -> Result<Option<Subsumers>, Limit> {
        let context = solver.saturate(self.base, vec![self.base.observed, concept])?;
        Ok(match context {
            Some(context) if context.has(Concept::BOTTOM) => Some(None),
            Some(context) if context.is_closed => {
                let label = context.label.iter().copied();
                let atoms = label.filter(|&atom| self.position(atom).is_some());
                Some(Some(atoms.collect()))
            }
            _ => None,
        })
    }

    /// Reads the subsumers off one model, narrows the doubtful ones with a second, and tests the
    /// rest.
    fn subsumers_of(&self, solver: &mut Solver, concept: Concept) -> Result<Subsumers, Limit> {
        let (base, subject) = (self.base, Subject::Anyone);
        // Is there a member of `concept` outside `denied`? If that is easy, it is outside
        // `unwanted` too.
        let ask = |solver: &mut Solver, denied: Concept, unwanted: &[Concept]| {
            solver.is_consistent(base)?;
            let mut avoided = Avoided::default();
            if !unwanted.is_empty() {
                avoided.atoms.insert(subject, unwanted.to_vec());
            }
            let concepts = &[base.observed, concept, !denied];
            solver.ask(base, Question { subject, concepts }, &avoided)
        };
        if !ask(solver, Concept::BOTTOM, &[])? {
            return Ok(None);
        }
        let mut types = self.read(solver, subject);
        self.inherit(&mut types);
        if types.possible.len() > 1 {
            ask(solver, Concept::BOTTOM, &types.possible)?;
            types.refine(base, solver, subject);
            self.inherit(&mut types);
        }
        while let Some(atom) = types.possible.pop() {
            if ask(solver, atom, &types.possible)? {
                types.refute(base, solver, subject);
            } else {
                types.known.push(atom);
                self.inherit(&mut types);
            }
        }
        Ok(Some(types.known))
    }

    /// Proves the possible classes that subsume a known one.
    fn inherit(&self, types: &mut Types) {
        let mut next = 0;
        while !types.possible.is_empty()
            && let Some(&known) = types.known.get(next)
        {
            if let Some(position) = self.position(known)
                && let Some(Some(subsumers)) = self.subsumers[position].get()
            {
                types.prove(subsumers);
            }
            next += 1;
        }
    }
}
