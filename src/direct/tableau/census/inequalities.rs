//! The integer program over the sizes of cells and links.
//!
//! Its variables are the cells, then the links, and then for each individual whether it is left in
//! a cell that does not name it. A quota of `n` on a cell of `k` elements is one of `n·k` on its
//! links, which is how products arise. That two cells have only so many pairs is not linear, and is
//! seen to by cases, where a solution breaks it.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;

use super::cells::{Cell, Quota, Rules, Sense};
use super::links::{Bundle, End, Links, Pairs};
use super::{Budget, Doubts, Stop};
use crate::arithmetic::{Inequality, Outcome, Program};
use crate::direct::tableau::compile::concepts::Concept;

/// The costs of the variables that a solution may not rely on as they are, and of the others.
const DOUBTFUL: u32 = 4;
const PLAIN: u32 = 1;
/// While cells are left to divide, a search for whole numbers gets no more than this much work.
const WORK_BEFORE_DIVIDING: u64 = 1 << 20;

pub(super) enum Finding {
    Impossible,
    /// A solution that takes nothing for granted.
    Solved(Counts),
    Doubtful(Doubts),
}

/// A solution.
pub(super) struct Counts {
    pub cells: Vec<BigInt>,
    pub links: Vec<BigInt>,
    unnamed: Vec<BigInt>,
}

impl Counts {
    pub fn inhabited(&self) -> impl Iterator<Item = usize> {
        (0..self.cells.len()).filter(|&at| !self.cells[at].is_zero())
    }

    pub fn edges(&self, bundle: &Bundle) -> BigInt {
        bundle.links.iter().map(|&link| &self.links[link]).sum()
    }
}

pub(super) struct Sizes<'a> {
    pub rules: &'a Rules<'a>,
    pub cells: &'a [Cell],
    pub links: &'a Links,
    wanted: &'a [Concept],
    /// By cell. The others may be of any size, and have no rows.
    is_finite: Vec<bool>,
}

impl<'a> Sizes<'a> {
    /// For the finite models if `are_all_finite`, and otherwise for all.
    pub fn new(
        rules: &'a Rules<'a>,
        cells: &'a [Cell],
        links: &'a Links,
        wanted: &'a [Concept],
        are_all_finite: bool,
    ) -> Self {
        let is_finite = cells
            .iter()
            .map(|cell| are_all_finite || cell.nominal.is_some());
        let mut sizes = Self {
            rules,
            cells,
            links,
            wanted,
            is_finite: is_finite.collect(),
        };
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for cell in 0..cells.len() {
                if !sizes.is_finite[cell] && sizes.ways_out(cell).any(|way| way.is_none()) {
                    (sizes.is_finite[cell], has_grown) = (true, true);
                }
            }
        }
        sizes
    }

    /// For each demand of the cell, the least doubtful link that can serve infinitely many elements.
    /// A link cannot if a bound of a finite cell counts it.
    fn ways_out(&self, cell: usize) -> impl Iterator<Item = Option<usize>> {
        let is_limited = move |end: &End| {
            let is_bound =
                |&quota: &usize| self.cells[end.other].quotas[quota].sense == Sense::AtMost;
            let theirs = &self.links.ends[end.other];
            let first = theirs.partition_point(|it| it.link < end.link);
            end.other != cell
                && self.is_finite[end.other]
                && theirs[first].quotas.iter().any(is_bound)
        };
        let quotas = self.cells[cell].quotas.iter().enumerate();
        let demands = quotas.filter(|(_, quota)| quota.sense == Sense::AtLeast);
        demands.map(move |(quota, _)| {
            let free = self
                .links
                .counted(cell, quota)
                .filter(|end| !is_limited(end));
            let links = free.map(|end| end.link);
            links.min_by_key(|&link| self.links.all[link].doubts.len())
        })
    }

    fn link_variable(&self, link: usize) -> usize {
        self.cells.len() + link
    }

    /// The variables of the cells that pass the test, each with this coefficient.
    fn cells_where(&self, factor: i64, test: impl Fn(&Cell) -> bool) -> Vec<(usize, i64)> {
        let cells = (0..self.cells.len()).filter(|&at| test(&self.cells[at]));
        cells.map(|at| (at, factor)).collect()
    }

    fn program(&self) -> Program {
        let cost = |is_doubtful| if is_doubtful { DOUBTFUL } else { PLAIN };
        let cells = self.cells.iter().map(Cell::has_open_disjunction);
        let links = self.links.all.iter().map(|link| !link.doubts.is_empty());
        let mut program = Program {
            costs: cells.chain(links).map(cost).collect(),
            rows: Vec::new(),
            leading: self.cells.len(),
        };
        for cell in (0..self.cells.len()).filter(|&at| self.is_finite[at]) {
            for (at, quota) in self.cells[cell].quotas.iter().enumerate() {
                let ends = self.links.counted(cell, at);
                let ends = ends.map(|end| (self.link_variable(end.link), i64::from(end.times)));
                let terms = ends.chain([(cell, -i64::from(quota.count))]);
                program.rows.push(match quota.sense {
                    Sense::AtMost => Inequality::at_most(terms, 0),
                    Sense::AtLeast | Sense::Loop => Inequality::at_least(terms, 0),
                });
            }
        }
        program.rows.extend(self.single_pairs());
        for nominal in self.rules.nominals() {
            let unnamed = (program.costs.len(), 1);
            program.costs.push(DOUBTFUL * DOUBTFUL);
            let mut places = self.cells_where(1, |cell| cell.has(nominal));
            places.push(unnamed);
            let mut open = self.cells_where(-1, |cell| !cell.has(nominal) && !cell.has(!nominal));
            open.push(unnamed);
            program.rows.extend([
                Inequality::at_least(places.clone(), 1),
                Inequality::at_most(places, 1),
                Inequality::at_most(open, 0),
            ]);
        }
        let wanted = self.cells_where(1, |cell| self.wanted.iter().all(|&it| cell.has(it)));
        program.rows.push(Inequality::at_least(wanted, 1));
        program
    }

    /// That an element is in one pair of a family with an individual, or with itself, at most.
    fn single_pairs(&self) -> Vec<Inequality> {
        let mut rows = Vec::new();
        for cell in (0..self.cells.len()).filter(|&at| self.is_finite[at]) {
            let mut alike: BTreeMap<_, Vec<&End>> = BTreeMap::new();
            for end in &self.links.ends[cell] {
                let bundle = &self.links.bundles[end.bundle];
                let partner = self.cells[end.other].nominal;
                if partner.is_some() || bundle.pairs == Pairs::Loops {
                    let key = (bundle.family, end.is_incoming, partner);
                    alike.entry(key).or_default().push(end);
                }
            }
            for ends in alike.into_values() {
                let says_as_much = |(at, quota): (usize, &Quota)| {
                    (quota.sense, quota.count) == (Sense::AtMost, 1)
                        && ends.iter().all(|end| end.quotas.contains(&at))
                };
                if !self.cells[cell].quotas.iter().enumerate().any(says_as_much) {
                    let terms = ends.iter().map(|end| (self.link_variable(end.link), 1));
                    rows.push(Inequality::at_most(terms.chain([(cell, -1)]), 0));
                }
            }
        }
        rows
    }

    /// That the elements of one of the bundle's cells are in this many of its pairs, on average.
    fn degree_at_most(&self, bundle: &Bundle, cell: usize, degree: BigInt) -> Inequality {
        let times = BigInt::from(1 + u32::from(bundle.is_within_one_cell()));
        let links = bundle.links.iter();
        let terms = links.map(|&link| (self.link_variable(link), times.clone()));
        Inequality::at_most(terms.chain([(cell, -degree)]), 0)
    }

    /// If the bundle has more edges than its cells have pairs, two cases that cover all models and
    /// not this solution: the smaller cell is larger, or it is so small that the other's degree is less.
    fn overflow(&self, bundle: &Bundle, counts: &Counts) -> Option<[Vec<Inequality>; 2]> {
        let [mut small, mut large] = bundle.cells;
        if bundle.pairs == Pairs::Loops || !self.is_finite[small] || !self.is_finite[large] {
            return None;
        }
        if counts.cells[small] > counts.cells[large] {
            std::mem::swap(&mut small, &mut large);
        }
        // An element is not its own partner, and each edge is counted from both ends.
        let itself = u32::from(bundle.is_within_one_cell());
        let ends = counts.edges(bundle) * (1 + itself);
        let size = &counts.cells[small];
        if ends.is_zero() {
            return None;
        } else if size.is_zero() {
            let links = self.links.ends[small]
                .iter()
                .map(|end| self.link_variable(end.link));
            let empty = Inequality::at_most(links.chain([small]).map(|at| (at, 1)), 0);
            return Some([vec![empty], vec![Inequality::at_least([(small, 1)], 1)]]);
        }
        let needed = ends.div_ceil(&counts.cells[large]) + itself;
        (*size < needed).then(|| {
            let middle: BigInt = (size + needed) / 2;
            let fewer = vec![
                Inequality::at_most([(small, 1)], middle.clone()),
                self.degree_at_most(bundle, large, &middle - itself),
            ];
            [fewer, vec![Inequality::at_least([(small, 1)], middle + 1)]]
        })
    }

    fn counts(&self, mut cells: Vec<BigInt>) -> Counts {
        let unnamed = cells.split_off(self.link_variable(self.links.all.len()));
        let links = cells.split_off(self.cells.len());
        Counts {
            cells,
            links,
            unnamed,
        }
    }

    /// Fractions are enough to show which cells to divide, so whole numbers are sought only for the
    /// variables that are not in doubt.
    pub fn examine(&self, budget: &mut Budget) -> Result<Finding, Stop> {
        let mut open = self.program();
        let mut plain = open.clone();
        for row in &mut plain.rows {
            row.terms.retain(|term| open.costs[term.0] == PLAIN);
        }
        let doubtful = (0..open.costs.len()).filter(|&at| open.costs[at] != PLAIN);
        let needs_doubt = Inequality::at_least(doubtful.map(|at| (at, 1)), 1);
        open.rows.push(needs_doubt);
        let counts = match open.relax(&mut |work| budget.spend(work))? {
            Outcome::Refuted(_) => self.solve(plain, budget)?,
            Outcome::Solved(values) => {
                let whole = budget.attempt(WORK_BEFORE_DIVIDING, |part| self.solve(plain, part))?;
                let Some(counts) = whole.flatten() else {
                    let rounded = values.iter().map(|it| it.ceil().to_integer()).collect();
                    return Ok(Finding::Doubtful(self.doubts(&self.counts(rounded))));
                };
                Some(counts)
            }
        };
        let Some(counts) = counts else {
            return Ok(Finding::Impossible);
        };
        let doubts = self.doubts(&counts);
        Ok(match doubts.is_empty() {
            true => Finding::Solved(counts),
            false => Finding::Doubtful(doubts),
        })
    }

    /// A solution in which each bundle has enough pairs, unless there is none. Only the budget is
    /// sure to end the cases.
    fn solve(&self, mut program: Program, budget: &mut Budget) -> Result<Option<Counts>, Stop> {
        let common = program.rows.len();
        let mut open = vec![Vec::new()];
        while let Some(assumed) = open.pop() {
            program.rows.truncate(common);
            program.rows.extend_from_slice(&assumed);
            let Outcome::Solved(values) = program.solve(&mut |work| budget.spend(work))? else {
                continue;
            };
            let counts = self.counts(values);
            let mut bundles = self.links.bundles.iter();
            match bundles.find_map(|bundle| self.overflow(bundle, &counts)) {
                Some(both) => open.extend(both.map(|rows| [&assumed[..], &rows].concat())),
                None => return Ok(Some(counts)),
            }
        }
        Ok(None)
    }

    /// What the solution takes for granted. For a cell that is not counted, that is a way out for
    /// each of its demands.
    fn doubts(&self, counts: &Counts) -> Doubts {
        let mut doubts = Doubts::new();
        let mut is_used: Vec<bool> = counts.links.iter().map(|it| !it.is_zero()).collect();
        let mut is_reached: Vec<bool> = counts.cells.iter().map(|it| !it.is_zero()).collect();
        let mut is_seen = vec![false; self.cells.len()];
        let touches = |is_used: &[bool], cell: usize| {
            self.links.ends[cell].iter().any(|end| is_used[end.link])
        };
        loop {
            for (cell, is_reached) in is_reached.iter_mut().enumerate() {
                *is_reached = *is_reached || touches(&is_used, cell);
            }
            let Some(cell) = (0..self.cells.len()).find(|&at| is_reached[at] && !is_seen[at])
            else {
                break;
            };
            is_seen[cell] = true;
            if self.cells[cell].has_open_disjunction() {
                doubts.entry(cell).or_default();
            }
            for link in self
                .ways_out(cell)
                .flatten()
                .filter(|_| !self.is_finite[cell])
            {
                is_used[link] = true;
            }
        }
        let used = self.links.all.iter().zip(is_used).filter(|it| it.1);
        for &(cell, concept) in used.flat_map(|(link, _)| &link.doubts) {
            doubts.entry(cell).or_default().push(concept);
        }
        for (nominal, unnamed) in self.rules.nominals().into_iter().zip(&counts.unnamed) {
            let is_open =
                |&at: &usize| !self.cells[at].has(nominal) && !self.cells[at].has(!nominal);
            if let Some(cell) = counts
                .inhabited()
                .find(is_open)
                .filter(|_| !unnamed.is_zero())
            {
                doubts.entry(cell).or_default().push(nominal);
            }
        }
        doubts
    }
}

impl Bundle {
    /// Whether its edges join two different elements of one cell, in no order.
    pub fn is_within_one_cell(&self) -> bool {
        self.pairs == Pairs::Unordered && self.cells[0] == self.cells[1]
    }
}
