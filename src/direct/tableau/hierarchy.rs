//! Classification and realisation.
//!
//! Saturation settles the classes that it can. For the others, and for individuals, one model tells
//! most of the story: a class missing from the subject's label is refuted, and one that depends on
//! no decision is proved. The rest are possible. Further models that avoid them refute most, and
//! what stays is tested.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::compile::KnowledgeBase;
use super::compile::concepts::{Concept, Individual};
use super::search::{Avoided, Engine, Question, Subject};
use super::{Classification, Realisation};
use crate::Limit;
use crate::direct::pace::Pace;
use crate::graph::TermId;

/// What is known of one subject's classes, as their atoms.
#[derive(Clone, Default)]
struct Types {
    known: Vec<Concept>,
    possible: Vec<Concept>,
}

impl Types {
    /// Drops or proves possible classes by the engine's present model, which must assume nothing
    /// more of the subject.
    fn refine(&mut self, engine: &Engine, subject: Subject) {
        self.refute(engine, subject);
        if !self.possible.is_empty() {
            let certain: Vec<Concept> = engine
                .label(subject)
                .filter(|one| one.1)
                .map(|one| one.0)
                .collect();
            self.prove(&certain);
        }
    }

    fn refute(&mut self, engine: &Engine, subject: Subject) {
        self.possible.retain(|&atom| engine.has(subject, atom));
    }

    fn prove(&mut self, atoms: &[Concept]) {
        self.known
            .extend(self.possible.extract_if(.., |atom| atoms.contains(atom)));
    }
}

pub(super) struct Hierarchy<'a> {
    base: &'a KnowledgeBase,
    /// By concept, the position of the class whose atom it is.
    positions: Vec<Option<u32>>,
    /// By class, the atoms of its subsumers, or `None` if it is unsatisfiable.
    subsumers: Vec<OnceLock<Option<Vec<Concept>>>>,
}

/// Runs `job` on the numbers below `count`, with a copy of the engine for each thread that finds
/// work.
fn share_out<T: Send>(
    engine: &Engine,
    count: usize,
    job: impl Fn(&mut Engine, usize) -> Result<T, Limit> + Sync,
) -> Result<Vec<T>, Limit> {
    let next = AtomicUsize::new(0);
    let work = |_| {
        let mut own = None;
        let mut results = Vec::new();
        loop {
            let number = next.fetch_add(1, Ordering::Relaxed);
            if number >= count {
                return Ok(results);
            }
            let result = job(own.get_or_insert_with(|| engine.clone()), number);
            results.push((
                number,
                result.inspect_err(|_| next.store(count, Ordering::Relaxed))?,
            ));
        }
    };
    let batches: Result<Vec<_>, Limit> = (0..rayon::current_num_threads().min(count))
        .into_par_iter()
        .map(work)
        .collect();
    let mut results: Vec<(usize, T)> = batches?.into_iter().flatten().collect();
    results.sort_unstable_by_key(|&(number, _)| number);
    Ok(results.into_iter().map(|(_, result)| result).collect())
}

impl<'a> Hierarchy<'a> {
    /// The knowledge base must have been made observable.
    pub fn new(base: &'a KnowledgeBase) -> Self {
        let mut positions = vec![None; base.concepts.len()];
        for (position, class) in (0..).zip(&base.classes) {
            positions[class.atom.index()] = Some(position);
        }
        Self {
            base,
            positions,
            subsumers: base.classes.iter().map(|_| OnceLock::new()).collect(),
        }
    }

    fn position(&self, atom: Concept) -> Option<usize> {
        self.positions[atom.index()].map(|position| position as usize)
    }

    fn terms(&self, atoms: &[Concept]) -> Vec<TermId> {
        let classes = atoms.iter().filter_map(|&atom| self.position(atom));
        let mut terms: Vec<TermId> = classes
            .map(|position| self.base.classes[position].term)
            .collect();
        terms.sort_unstable();
        terms
    }

    fn read(&self, engine: &Engine, subject: Subject) -> Types {
        let mut types = Types::default();
        for (atom, is_certain) in engine
            .label(subject)
            .filter(|&(concept, _)| self.position(concept).is_some())
        {
            if is_certain {
                &mut types.known
            } else {
                &mut types.possible
            }
            .push(atom);
        }
        types
    }

    /// Proves the possible classes that subsume a known one.
    fn inherit(&self, types: &mut Types) {
        let mut next = 0;
        while let Some(&known) = types.known.get(next).filter(|_| !types.possible.is_empty()) {
            if let Some(Some(subsumers)) = self
                .position(known)
                .and_then(|position| self.subsumers[position].get())
            {
                types.prove(subsumers);
            }
            next += 1;
        }
    }

    /// The atoms of the classes that subsume `concept`, or `None` if it is unsatisfiable.
    fn subsumers_of(
        &self,
        engine: &mut Engine,
        concept: Concept,
    ) -> Result<Option<Vec<Concept>>, Limit> {
        let (base, subject) = (self.base, Subject::Anyone);
        let ask = |engine: &mut Engine, denied: Concept, avoided: &[Concept]| {
            engine.is_consistent(base)?;
            let atoms = (!avoided.is_empty())
                .then(|| (subject, avoided.to_vec()))
                .into_iter()
                .collect();
            let avoided = Avoided {
                atoms,
                is_urgent: false,
            };
            engine.ask(
                base,
                Question {
                    subject,
                    concepts: &[base.observed, concept, !denied],
                },
                &avoided,
            )
        };
        if !ask(engine, Concept::BOTTOM, &[])? {
            return Ok(None);
        }
        let mut types = self.read(engine, subject);
        self.inherit(&mut types);
        if types.possible.len() > 1 {
            ask(engine, Concept::BOTTOM, &types.possible)?;
            types.refine(engine, subject);
            self.inherit(&mut types);
        }
        while let Some(atom) = types.possible.pop() {
            if ask(engine, atom, &types.possible)? {
                types.refute(engine, subject);
            } else {
                types.known.push(atom);
                self.inherit(&mut types);
            }
        }
        Ok(Some(types.known))
    }

    /// What [`Self::subsumers_of`] would say, if saturation settles it.
    fn saturated(
        &self,
        engine: &mut Engine,
        concept: Concept,
    ) -> Result<Option<Option<Vec<Concept>>>, Limit> {
        Ok(
            match engine.saturate(self.base, vec![self.base.observed, concept])? {
                Some(context) if context.has(Concept::BOTTOM) => Some(None),
                Some(context) if context.is_closed => Some(Some(
                    context
                        .label
                        .iter()
                        .copied()
                        .filter(|&atom| self.position(atom).is_some())
                        .collect(),
                )),
                _ => None,
            },
        )
    }

    /// The classes, each after those that it is plainly below, whose results it can then use.
    fn order(&self) -> Vec<usize> {
        let mut order = Vec::new();
        let mut is_seen = vec![false; self.base.concepts.len()];
        let mut stack: Vec<(Concept, bool)> = self
            .base
            .classes
            .iter()
            .rev()
            .map(|class| (class.atom, false))
            .collect();
        while let Some((concept, is_finished)) = stack.pop() {
            if is_finished {
                order.extend(self.position(concept));
            } else if !std::mem::replace(&mut is_seen[concept.index()], true) {
                let meaning = self
                    .position(concept)
                    .map(|position| self.base.classes[position].meaning);
                stack.push((concept, true));
                stack.extend(
                    self.base
                        .rule(concept)
                        .implies
                        .iter()
                        .copied()
                        .chain(meaning)
                        .map(|above| (above, false)),
                );
            }
        }
        order
    }

    /// The engine must have found the assertions consistent.
    pub fn classify(&self, engine: &mut Engine) -> Result<Classification, Limit> {
        let universal = self.subsumers_of(engine, Concept::TOP)?.unwrap_or_default();
        let mut order = self.order();
        // Where nothing at all is settled by saturation, no class will be.
        if self.saturated(engine, Concept::TOP)?.is_some() {
            let mut pace = Pace::default();
            for &position in &order {
                pace.step_with(|| self.base.deadline())?;
                if let Some(found) = self.saturated(engine, self.base.classes[position].meaning)? {
                    self.subsumers[position].get_or_init(|| found);
                }
            }
            order.retain(|&position| self.subsumers[position].get().is_none());
        }
        share_out(engine, order.len(), |engine, number| {
            let found = self.subsumers_of(engine, self.base.classes[order[number]].meaning)?;
            self.subsumers[order[number]].get_or_init(|| found);
            Ok(())
        })?;
        let mut result = Classification {
            universal: self.terms(&universal),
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

    /// The engine must hold a model of the assertions.
    pub fn realise(&self, engine: &mut Engine) -> Result<Realisation, Limit> {
        let base = self.base;
        let individuals: Vec<Individual> =
            (1..base.individuals.len() as u32).map(Individual).collect();
        if base.observed != Concept::TOP {
            individuals
                .iter()
                .for_each(|&individual| engine.know(individual, base.observed));
            engine.rebuild(base, &Avoided::default())?;
        }
        let mut all: Vec<(Individual, Types)> = individuals
            .iter()
            .map(|&one| (one, self.read(engine, Subject::Individual(one))))
            .collect();
        let open = |all: &[(Individual, Types)]| {
            all.iter()
                .map(|(_, types)| types.possible.len())
                .sum::<usize>()
        };
        // A model of all the assertions is worth building as long as it settles several cases at
        // once.
        let mut is_urgent = false;
        while open(&all) > 0 {
            let before = open(&all);
            let doubtful = all.iter().filter(|(_, types)| !types.possible.is_empty());
            let atoms = doubtful
                .map(|(one, types)| (Subject::Individual(*one), types.possible.clone()))
                .collect();
            engine.rebuild(base, &Avoided { atoms, is_urgent })?;
            all.iter_mut()
                .for_each(|(one, types)| types.refine(engine, Subject::Individual(*one)));
            if std::mem::replace(&mut is_urgent, true) && before - open(&all) < 2 {
                break;
            }
        }
        let (doubtful, mut settled): (Vec<_>, Vec<_>) = all
            .into_iter()
            .partition(|(_, types)| !types.possible.is_empty());
        settled.extend(share_out(engine, doubtful.len(), |engine, number| {
            let (individual, mut types) = doubtful[number].clone();
            let subject = Subject::Individual(individual);
            while let Some(atom) = types.possible.pop() {
                if engine.ask(
                    base,
                    Question {
                        subject,
                        concepts: &[!atom],
                    },
                    &Avoided::default(),
                )? {
                    types.refute(engine, subject);
                } else {
                    types.known.push(atom);
                    engine.know(individual, atom);
                }
            }
            Ok((individual, types))
        })?);
        let entry = |(one, types): (Individual, Types)| {
            (
                base.individuals[one.0 as usize].term,
                self.terms(&types.known),
            )
        };
        let mut result: Realisation = settled.into_iter().map(entry).collect();
        result.sort_unstable();
        Ok(result)
    }
}
