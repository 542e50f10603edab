//! RDF lists as they are in a graph, where cells may have several members or successors, or loop.
//!
//! Such a list stands for all of its paths from the head to `rdf:nil`. One that has only one is
//! *straight*. Cells are known by their numbers, and the head is cell 0.

use std::collections::VecDeque;
use std::iter::successors;
use std::mem;
use std::ops::ControlFlow;

use smallvec::SmallVec;

use crate::engine::Map;
use crate::engine::eval::matcher::{Premise, Source};
use crate::graph::TermId;
use crate::graph::vocab::rdf;
use crate::rules::Fact;

pub(crate) struct List {
    /// Those that lie on some path. There are none if no path exists.
    cells: Vec<Cell>,
    /// Each distinct member, in order of first appearance.
    members: Vec<TermId>,
    /// The cells of each member.
    places: Map<TermId, SmallVec<[usize; 2]>>,
    is_straight: bool,
    /// How many cells were read, those that lead nowhere included.
    cells_read: usize,
}

pub(crate) struct Cell {
    term: TermId,
    /// Its objects of `rdf:first`. There is at least one.
    pub members: SmallVec<[TermId; 2]>,
    /// Its objects of `rdf:rest` that are cells.
    pub next: SmallVec<[usize; 1]>,
    /// Whether it has `rdf:rest rdf:nil`.
    pub ends: bool,
}

impl List {
    pub fn read(source: &dyn Source, head: TermId) -> Self {
        let mut cells = reachable_cells(source, head);
        let cells_read = cells.len();
        if !is_straight(&cells) {
            cells = without_dead_ends(cells);
        }
        let mut members = Vec::new();
        let mut places: Map<TermId, SmallVec<[usize; 2]>> = Map::default();
        for (number, cell) in cells.iter().enumerate() {
            for &member in &cell.members {
                let places = places.entry(member).or_default();
                if places.is_empty() {
                    members.push(member);
                }
                places.push(number);
            }
        }
        Self {
            is_straight: is_straight(&cells),
            cells,
            members,
            places,
            cells_read,
        }
    }

    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }

    pub fn members(&self) -> &[TermId] {
        &self.members
    }

    pub fn has(&self, member: TermId) -> bool {
        self.places.contains_key(&member)
    }

    /// The members in order, if the list is straight.
    pub fn sequence(&self) -> Option<Vec<TermId>> {
        let members = self.cells.iter().map(|cell| cell.members[0]);
        self.is_straight.then(|| members.collect())
    }

    /// The work that [`List::read`] was, in cells.
    pub fn cost_of_reading(&self) -> usize {
        self.cells_read
    }

    /// About the work of one call of [`List::in_order`], in cells.
    pub fn cost_of_ordering(&self) -> usize {
        if self.is_straight {
            1
        } else {
            self.cells.len()
        }
    }

    /// Cells of `first` and `second` such that the second comes later on some path.
    pub fn in_order(&self, first: TermId, second: TermId) -> Option<[usize; 2]> {
        let of_first = self.places.get(&first)?;
        let of_second = self.places.get(&second)?;
        if self.is_straight {
            let (earliest, latest) = (*of_first.first()?, *of_second.last()?);
            return (earliest < latest).then_some([earliest, latest]);
        }
        of_first.iter().find_map(|&from| {
            let route = self.route(&self.cells[from].next, |cell| of_second.contains(&cell))?;
            Some([from, *route.last()?])
        })
    }

    /// The shortest run of cells from one of `starts` to one that is wanted, both included.
    fn route(&self, starts: &[usize], is_wanted: impl Fn(usize) -> bool) -> Option<Vec<usize>> {
        let mut came_from: Map<usize, Option<usize>> =
            starts.iter().map(|&start| (start, None)).collect();
        let mut queue: VecDeque<usize> = starts.iter().copied().collect();
        while let Some(cell) = queue.pop_front() {
            if is_wanted(cell) {
                let mut route: Vec<usize> = successors(Some(cell), |at| came_from[at]).collect();
                route.reverse();
                return Some(route);
            }
            for &next in &self.cells[cell].next {
                came_from.entry(next).or_insert_with(|| {
                    queue.push_back(next);
                    Some(cell)
                });
            }
        }
        None
    }

    /// The triples of one whole path on which these one or two members stand in this order.
    pub fn premises(&self, source: &dyn Source, members: &[TermId]) -> Option<Vec<Premise>> {
        let path = self.path_through(members)?;
        let mut premises = Vec::with_capacity(2 * path.len());
        for (position, &(cell, member)) in path.iter().enumerate() {
            let next = path.get(position + 1).map(|&(next, _)| next);
            premises.push(self.first(source, cell, member));
            premises.push(self.rest(source, cell, next));
        }
        Some(premises)
    }

    /// The cells of such a path, each with the member that the path takes there.
    fn path_through(&self, members: &[TermId]) -> Option<Vec<(usize, TermId)>> {
        let stops = match *members {
            [first, second] => self.in_order(first, second)?.to_vec(),
            _ => vec![self.places.get(members.first()?)?[0]],
        };
        let with_any_member = |cell: usize| (cell, self.cells[cell].members[0]);
        let mut path = Vec::new();
        let mut starts: &[usize] = &[0];
        for (&stop, &member) in stops.iter().zip(members) {
            let mut route = self.route(starts, |cell| cell == stop)?;
            route.pop();
            path.extend(route.into_iter().map(with_any_member));
            path.push((stop, member));
            starts = &self.cells[stop].next;
        }
        if !self.cells[*stops.last()?].ends {
            let route = self.route(starts, |cell| self.cells[cell].ends)?;
            path.extend(route.into_iter().map(with_any_member));
        }
        Some(path)
    }

    /// The triple that gives a cell its member.
    pub fn first(&self, source: &dyn Source, cell: usize, member: TermId) -> Premise {
        let fact = |first| Fact::graph([self.cells[cell].term, first, member]);
        Premise {
            wanted: fact(rdf::FIRST),
            found: fact(source.canonical(rdf::FIRST)),
        }
    }

    /// The triple that links a cell to the next, or to `rdf:nil`.
    pub fn rest(&self, source: &dyn Source, cell: usize, next: Option<usize>) -> Premise {
        let next = next.map(|next| self.cells[next].term);
        let fact = |rest, nil| Fact::graph([self.cells[cell].term, rest, next.unwrap_or(nil)]);
        Premise {
            wanted: fact(rdf::REST, rdf::NIL),
            found: fact(source.canonical(rdf::REST), source.canonical(rdf::NIL)),
        }
    }
}

/// The cells that `rdf:rest` leads to from the head, breadth first. A term with no `rdf:first` is
/// no cell.
fn reachable_cells(source: &dyn Source, head: TermId) -> Vec<Cell> {
    let [first, rest, nil] = [rdf::FIRST, rdf::REST, rdf::NIL].map(|term| source.canonical(term));
    let mut numbers: Map<TermId, usize> = Map::default();
    let mut find_or_add = |term, cells: &mut Vec<Cell>| {
        let members = objects(source, term, first);
        if members.is_empty() {
            return None;
        }
        let number = *numbers.entry(term).or_insert(cells.len());
        if number == cells.len() {
            cells.push(Cell {
                term,
                members,
                next: SmallVec::new(),
                ends: false,
            });
        }
        Some(number)
    };

    let mut cells = Vec::new();
    find_or_add(head, &mut cells);
    let mut current = 0;
    while current < cells.len() {
        for successor in objects(source, cells[current].term, rest) {
            cells[current].ends |= successor == nil;
            if let Some(next) = find_or_add(successor, &mut cells) {
                cells[current].next.push(next);
            }
        }
        current += 1;
    }
    cells
}

fn objects(source: &dyn Source, subject: TermId, predicate: TermId) -> SmallVec<[TermId; 2]> {
    let mut objects = SmallVec::new();
    let pattern = Fact::graph([subject, predicate, TermId::NONE]);
    let _ = source.each(pattern, &mut |[_, _, object]| {
        objects.push(object);
        ControlFlow::Continue(())
    });
    objects
}

fn is_straight(cells: &[Cell]) -> bool {
    let Some((last, others)) = cells.split_last() else {
        return false;
    };
    let leads_on = |(number, cell): (usize, &Cell)| {
        cell.members.len() == 1 && !cell.ends && cell.next[..] == [number + 1]
    };
    let is_end = last.members.len() == 1 && last.ends && last.next.is_empty();
    is_end && others.iter().enumerate().all(leads_on)
}

/// Keeps the cells from which `rdf:nil` can be reached. All are reachable from the head, so it is
/// kept if any is.
fn without_dead_ends(cells: Vec<Cell>) -> Vec<Cell> {
    let is_live = leads_to_nil(&cells);
    let mut new_numbers = Vec::with_capacity(cells.len());
    let mut kept = Vec::new();
    for (number, cell) in cells.into_iter().enumerate() {
        new_numbers.push(kept.len());
        if is_live[number] {
            kept.push(cell);
        }
    }
    for cell in &mut kept {
        cell.next.retain(|next| is_live[*next]);
        for next in &mut cell.next {
            *next = new_numbers[*next];
        }
    }
    kept
}

/// For each cell, whether `rdf:nil` can be reached from it.
fn leads_to_nil(cells: &[Cell]) -> Vec<bool> {
    let mut predecessors: Vec<Vec<usize>> = vec![Vec::new(); cells.len()];
    let mut pending = Vec::new();
    for (number, cell) in cells.iter().enumerate() {
        for &next in &cell.next {
            predecessors[next].push(number);
        }
        if cell.ends {
            pending.push(number);
        }
    }
    let mut is_live = vec![false; cells.len()];
    while let Some(cell) = pending.pop() {
        if !mem::replace(&mut is_live[cell], true) {
            pending.extend(&predecessors[cell]);
        }
    }
    is_live
}
