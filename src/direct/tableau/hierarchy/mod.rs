//! Classification and realisation.
//!
//! Saturation settles the classes that it can. For the others, and for individuals, one model tells
//! most of the story: a class missing from the subject's label is refuted, and one that depends on
//! no decision is proved. The rest are possible. Further models that avoid them refute most, and
//! what stays is tested.
//!
//! [`classes`] and [`individuals`] each do this for their subjects, on all threads. [`equality`]
//! finds the individuals that are the same, [`properties`] the hierarchies of properties, with
//! [`chains`] to rule most pairs out, and [`assertions`] the properties between individuals.

mod assertions;
mod chains;
mod classes;
mod equality;
mod individuals;
mod properties;

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::compile::KnowledgeBase;
use super::compile::concepts::Concept;
use super::search::{Solver, Subject};

use crate::Limit;

use crate::graph::TermId;

/// Another model of all the assertions is worth building while the last settled this many cases.
const MIN_SETTLED_PER_MODEL: usize = 2;

/// What is known of one subject's classes, as their atoms.
#[derive(Clone, Default)]
struct Types {
    known: Vec<Concept>,
    possible: Vec<Concept>,
}

impl Types {
    /// Drops or proves possible classes by the solver's present model, which must assume nothing
    /// more of the subject.
    fn refine(&mut self, base: &KnowledgeBase, solver: &Solver, subject: Subject) {
        self.refute(base, solver, subject);
        let is_certain = |atom: &mut Concept| solver.is_certain(subject, *atom);
        self.known.extend(self.possible.extract_if(.., is_certain));
    }

    fn refute(&mut self, base: &KnowledgeBase, solver: &Solver, subject: Subject) {
        // A question about a class observes its subject, which then has each probe that holds.
        let is_observed = subject == Subject::Anyone;
        self.possible.retain(|&atom| {
            let sign = if is_observed { atom } else { base.guard(atom) };
            solver.has(subject, sign) && !solver.has(subject, !atom)
        });
    }

    fn prove(&mut self, atoms: &[Concept]) {
        self.known
            .extend(self.possible.extract_if(.., |atom| atoms.contains(atom)));
    }
}

/// The atoms of the classes that subsume a concept, or `None` if it is unsatisfiable.
type Subsumers = Option<Vec<Concept>>;

/// Finds the named classes of classes and of individuals.
pub(super) struct Classifier<'a> {
    base: &'a KnowledgeBase,
    /// By concept, the position of the class whose atom it is.
    positions: Vec<Option<u32>>,
    /// By class. Each is set by the thread that finds it, and the others may then use it.
    subsumers: Vec<OnceLock<Subsumers>>,
}

/// Runs `job` on the numbers below `count`, with a copy of the solver for each thread that finds
/// work.
fn share_out<T: Send>(
    solver: &Solver,
    count: usize,
    job: impl Fn(&mut Solver, usize) -> Result<T, Limit> + Sync,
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
            match job(own.get_or_insert_with(|| solver.clone()), number) {
                Ok(result) => results.push((number, result)),
                Err(limit) => {
                    // The other threads then find no more work.
                    next.store(count, Ordering::Relaxed);
                    return Err(limit);
                }
            }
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

impl<'a> Classifier<'a> {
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

    /// The subject's classes in the present model.
    fn read(&self, solver: &Solver, subject: Subject) -> Types {
        let mut types = Types::default();
        for (atom, is_certain) in solver.label(subject) {
            match self.position(atom) {
                Some(_) if is_certain => types.known.push(atom),
                Some(_) => types.possible.push(atom),
                None => {}
            }
        }
        types
    }
}
