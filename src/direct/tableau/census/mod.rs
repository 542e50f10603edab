//! Deciding by counting the whole domain, where nominals make a class too large to build.
//!
//! The domain is divided into [`cells`] by the concepts that their elements have. [`links`] are the
//! ways in which the elements of two cells can be related. The sizes of all cells and links must meet
//! the [`inequalities`] that the number restrictions and the individuals give. Whatever a cell leaves
//! open is read in favour of a solution, so if there is none, there is no model.
//!
//! A solution that relies on something open has that cell divided, and the count begins again. One
//! that relies on nothing open is a model, if its edges can be [dealt](dealing) to the elements.
//!
//! Before all that, [`growth`] looks for a single product that is too large.
//!
//! A census may come to no verdict. It has a budget, and finds only finite models.

mod cells;
mod dealing;
mod growth;
mod inequalities;
mod links;

use std::collections::BTreeMap;

use self::cells::{Cell, Rules, Sense};
use self::inequalities::{Counts, Finding, Sizes};
use self::links::{End, Links};
use super::compile::KnowledgeBase;
use super::compile::concepts::{Concept, Individual};
use crate::Limit;
use crate::limits::Pacer;

/// Links are quadratic in the cells, and each individual takes a cell.
const MAX_CELLS: usize = 200;
/// Even the rules are quadratic in the individuals that differ.
const MAX_INDIVIDUALS: usize = 2000;
/// The part of the budget, as a divisor, that goes to single chains. Their steps are the slower.
const SHARE_OF_GROWTH: u64 = 16;

/// What is asked, besides the axioms.
#[derive(Default)]
pub(super) struct Request {
    pub assertions: Vec<(Individual, Concept)>,
    /// Some element is to have all of these.
    pub wanted: Vec<Concept>,
}

/// The sorted labels of some elements of a model.
#[derive(Clone)]
pub(super) struct Model {
    pub individuals: Vec<Vec<Concept>>,
    pub wanted: Vec<Concept>,
}

pub(super) enum Verdict {
    Satisfiable(Model),
    Unsatisfiable,
}

/// Why a census ends without an answer.
enum Stop {
    Limit(Limit),
    /// The budget is spent, or the ontology is beyond the method.
    NoVerdict,
}

/// The work that is left to a census. It is counted, not timed, so that runs are repeatable.
struct Budget<'a> {
    left: u64,
    pacer: Pacer<'a>,
}

impl Budget<'_> {
    fn spend(&mut self, work: usize) -> Result<(), Stop> {
        self.left = self.left.checked_sub(work as u64).ok_or(Stop::NoVerdict)?;
        self.pacer.spend(work).map_err(Stop::Limit)
    }

    /// Runs a job on a part of the budget; `None` if that is not enough.
    fn attempt<T>(
        &mut self,
        most: u64,
        job: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        let kept = self.left.saturating_sub(most);
        self.left -= kept;
        let result = job(self);
        self.left += kept;
        match result {
            Err(Stop::NoVerdict) => Ok(None),
            result => result.map(Some),
        }
    }
}

/// By cell, the concepts that a solution takes its elements to have, and its label does not say.
/// A cell that only has an open disjunction is listed with none.
type Doubts = BTreeMap<usize, Vec<Concept>>;

struct Census<'a> {
    rules: Rules<'a>,
    wanted: &'a [Concept],
    /// Each element of each model is in exactly one.
    cells: Vec<Cell>,
    budget: Budget<'a>,
}

/// Whether the axioms and the request have a model, as far as `work` steps of arithmetic can tell.
pub(super) fn take(
    base: &KnowledgeBase,
    request: &Request,
    work: u64,
) -> Result<Option<Verdict>, Limit> {
    if base.individuals.len() > MAX_INDIVIDUALS {
        return Ok(None);
    }
    let mut census = Census {
        rules: Rules::new(base, &request.assertions),
        wanted: &request.wanted,
        cells: Vec::new(),
        budget: Budget {
            left: work,
            pacer: base.pacer(),
        },
    };
    match census.run() {
        Ok(Some(model)) => Ok(Some(Verdict::Satisfiable(model))),
        Ok(None) => Ok(Some(Verdict::Unsatisfiable)),
        Err(Stop::NoVerdict) => Ok(None),
        Err(Stop::Limit(limit)) => Err(limit),
    }
}

impl Census<'_> {
    fn run(&mut self) -> Result<Option<Model>, Stop> {
        let most = self.budget.left / SHARE_OF_GROWTH;
        let overflows = self
            .budget
            .attempt(most, |part| self.rules.overflows(self.wanted, part))?;
        if overflows == Some(true) {
            return Ok(None);
        } else if self.rules.base.individuals.len() > MAX_CELLS {
            return Err(Stop::NoVerdict);
        }
        self.first_cells()?;
        self.divide_greedily()?;
        // A model is sought with all cells finite. But it may be infinite, so only the cells that
        // cannot be are counted to refute it.
        let mut are_all_finite = true;
        loop {
            let links = self.links()?;
            let sizes = Sizes::new(
                &self.rules,
                &self.cells,
                &links,
                self.wanted,
                are_all_finite,
            );
            let finding = match are_all_finite {
                true => (self.budget).attempt(self.budget.left / 2, |part| sizes.examine(part))?,
                false => Some(sizes.examine(&mut self.budget)?),
            };
            match finding {
                Some(Finding::Doubtful(doubts)) => self.divide(&doubts)?,
                Some(Finding::Impossible) if !are_all_finite => return Ok(None),
                Some(Finding::Solved(_)) if !are_all_finite => return Err(Stop::NoVerdict),
                Some(Finding::Solved(counts)) if sizes.is_model(&counts) => {
                    return Ok(Some(self.model(&counts)));
                }
                _ => are_all_finite = false,
            }
        }
    }

    /// Sets apart a cell for each individual, and the part of each cell that is wanted.
    fn first_cells(&mut self) -> Result<(), Stop> {
        let mut rest = self.rules.everything(&mut self.budget)?;
        let mut cells = Vec::new();
        for nominal in self.rules.nominals() {
            let Some(cell) = rest else { break };
            cells.extend(self.rules.with(&cell, nominal, &mut self.budget)?);
            rest = self.rules.with(&cell, !nominal, &mut self.budget)?;
        }
        for cell in cells.into_iter().chain(rest) {
            let mut part = Some(cell);
            for &concept in self.wanted {
                let Some(cell) = part else { break };
                let outside = self.rules.with(&cell, !concept, &mut self.budget)?;
                self.cells.extend(outside);
                part = self.rules.with(&cell, concept, &mut self.budget)?;
            }
            self.cells.extend(part);
        }
        Ok(())
    }

    /// The links, once the cells with a demand that no link can serve are gone.
    fn links(&mut self) -> Result<Links, Stop> {
        loop {
            if self.cells.len() > MAX_CELLS {
                return Err(Stop::NoVerdict);
            }
            let links = Links::new(self.rules.base, &self.cells, &mut self.budget)?;
            let cells = std::mem::take(&mut self.cells).into_iter().enumerate();
            let served = cells.filter(|(at, cell)| links.can_serve(*at, cell));
            self.cells = served.map(|(_, cell)| cell).collect();
            if self.cells.len() == links.ends.len() {
                return Ok(links);
            }
        }
    }

    /// Works out the cells that a tableau would begin with: the plainest of each individual, and the
    /// plainest that serves each demand. They are often enough for a model, where solutions in
    /// fractions would first wander through all that are open.
    fn divide_greedily(&mut self) -> Result<(), Stop> {
        loop {
            let links = self.links()?;
            let burden = |at: usize| {
                let cell = &self.cells[at];
                let demands = cell.quotas.iter().filter(|it| it.sense != Sense::AtMost);
                (
                    cell.nominal.is_some(),
                    demands.count(),
                    cell.has_open_disjunction(),
                )
            };
            let plainest_with = |concepts: &[Concept]| {
                let has_all = |&at: &usize| concepts.iter().all(|&it| self.cells[at].has(it));
                (0..self.cells.len())
                    .filter(has_all)
                    .min_by_key(|&at| burden(at))
            };
            let nominals = self.rules.nominals().into_iter();
            let mut reached: Vec<usize> = nominals.filter_map(|it| plainest_with(&[it])).collect();
            reached.extend(plainest_with(self.wanted));
            let mut doubts = Doubts::new();
            let mut next = 0;
            while let Some(&cell) = reached.get(next) {
                next += 1;
                if self.cells[cell].has_open_disjunction() {
                    doubts.entry(cell).or_default();
                }
                for (at, quota) in self.cells[cell].quotas.iter().enumerate() {
                    let open = |end: &End| &links.all[end.link].doubts;
                    let ends = links
                        .counted(cell, at)
                        .filter(|_| quota.sense != Sense::AtMost);
                    let rank = |end: &&End| {
                        let is_single = self.cells[end.other].nominal.is_some();
                        let is_reached = reached.contains(&end.other);
                        (
                            is_single,
                            !open(end).is_empty(),
                            !(is_single && is_reached),
                            burden(end.other),
                        )
                    };
                    let Some(end) = ends.min_by_key(rank) else {
                        continue;
                    };
                    for &(cell, concept) in open(end) {
                        doubts.entry(cell).or_default().push(concept);
                    }
                    if open(end).is_empty() && !reached.contains(&end.other) {
                        reached.push(end.other);
                    }
                }
            }
            if doubts.is_empty() {
                return Ok(());
            }
            self.divide(&doubts)?;
        }
    }

    /// Divides each doubtful cell, so that one part has all that was taken for granted, as far as
    /// that is consistent, and no open disjunction.
    fn divide(&mut self, doubts: &Doubts) -> Result<(), Stop> {
        for (&position, concepts) in doubts.iter().rev() {
            let mut part = Some(self.cells.swap_remove(position));
            let mut concepts = concepts.iter().copied();
            while let Some(cell) = &part
                && let Some(concept) = concepts.next().or_else(|| self.rules.open_disjunct(cell))
            {
                let outside = self.rules.with(cell, !concept, &mut self.budget)?;
                part = match self.rules.with(cell, concept, &mut self.budget)? {
                    Some(inside) => {
                        self.cells.extend(outside);
                        Some(inside)
                    }
                    None => outside,
                };
            }
            self.cells.extend(part);
        }
        Ok(())
    }

    fn model(&self, counts: &Counts) -> Model {
        let label_with = |concepts: &[Concept]| {
            let mut inhabited = counts.inhabited().map(|at| &self.cells[at]);
            let cell = inhabited.find(|cell| concepts.iter().all(|&concept| cell.has(concept)));
            cell.map(Cell::label).unwrap_or_default()
        };
        let individuals = self.rules.base.individuals.iter();
        Model {
            individuals: individuals.map(|it| label_with(&[it.nominal])).collect(),
            wanted: label_with(self.wanted),
        }
    }
}
