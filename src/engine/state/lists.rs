//! RDF lists as they are in a graph, where cells may have several members or successors, or loop.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use smallvec::SmallVec;

use crate::engine::Map;
use crate::engine::eval::matcher::{Premise, Source};
use crate::graph::TermId;
use crate::graph::vocab::rdf;
use crate::rules::Fact;

/// The cells that lie on some path from a head to `rdf:nil`. The head is the first; there are none
/// if no path exists.
#[derive(Default)]
pub(crate) struct List {
    pub(in crate::engine) cells: Vec<Cell>,
    /// Each distinct member, in order of first appearance.
    members: Vec<TermId>,
    /// The cells of each member.
    places: Map<TermId, SmallVec<[usize; 2]>>,
    straight: bool,
}

pub(crate) struct Cell {
    pub term: TermId,
    pub items: SmallVec<[TermId; 2]>,
    pub next: SmallVec<[usize; 1]>,
    /// Whether it has `rdf:rest rdf:nil`.
    pub ends: bool,
}

impl List {
    pub fn read(source: &dyn Source, head: TermId) -> Self {
        let [first, rest, nil] =
            [rdf::FIRST, rdf::REST, rdf::NIL].map(|term| source.canonical(term));
        let objects = |subject, predicate| {
            let mut objects = SmallVec::<[TermId; 2]>::new();
            let _ = source.each(
                Fact::graph([subject, predicate, TermId::NONE]),
                &mut |[_, _, object]| {
                    objects.push(object);
                    ControlFlow::Continue(())
                },
            );
            objects
        };
        let mut cells: Vec<Cell> = Vec::new();
        let mut numbers: Map<TermId, usize> = Map::default();
        let mut number = |term, cells: &mut Vec<Cell>| {
            let items = objects(term, first);
            (!items.is_empty()).then(|| {
                *numbers.entry(term).or_insert_with(|| {
                    cells.push(Cell {
                        term,
                        items,
                        next: SmallVec::new(),
                        ends: false,
                    });
                    cells.len() - 1
                })
            })
        };
        number(head, &mut cells);
        let mut at = 0;
        while at < cells.len() {
            for successor in objects(cells[at].term, rest) {
                cells[at].ends |= successor == nil;
                let next = number(successor, &mut cells);
                cells[at].next.extend(next);
            }
            at += 1;
        }
        Self::of(if is_straight(&cells) {
            cells
        } else {
            without_dead_ends(cells)
        })
    }

    fn of(cells: Vec<Cell>) -> Self {
        let mut list = Self {
            straight: is_straight(&cells),
            ..Self::default()
        };
        for (at, cell) in cells.iter().enumerate() {
            for &item in &cell.items {
                let places = list.places.entry(item).or_default();
                list.members.extend(places.is_empty().then_some(item));
                places.push(at);
            }
        }
        Self { cells, ..list }
    }

    pub fn members(&self) -> &[TermId] {
        &self.members
    }

    pub fn has(&self, item: TermId) -> bool {
        self.places.contains_key(&item)
    }

    /// The members in order, if there is exactly one way to read the list.
    pub fn sequence(&self) -> Option<Vec<TermId>> {
        self.straight
            .then(|| self.cells.iter().map(|cell| cell.items[0]).collect())
    }

    /// Cells of `first` and `second` such that the second comes later on some path.
    pub fn in_order(&self, first: TermId, second: TermId) -> Option<[usize; 2]> {
        let (early, late) = (self.places.get(&first)?, self.places.get(&second)?);
        if self.straight {
            return Some([early[0], late[late.len() - 1]]).filter(|[early, late]| early < late);
        }
        early.iter().find_map(|&from| {
            Some([
                from,
                *self
                    .route(&self.cells[from].next, |at| late.contains(&at))?
                    .last()?,
            ])
        })
    }

    /// The shortest run of cells from one of `starts` to one that is wanted, both included.
    fn route(&self, starts: &[usize], wanted: impl Fn(usize) -> bool) -> Option<Vec<usize>> {
        let mut came_from: Map<usize, Option<usize>> =
            starts.iter().map(|&start| (start, None)).collect();
        let mut queue: VecDeque<usize> = starts.iter().copied().collect();
        while let Some(at) = queue.pop_front() {
            if wanted(at) {
                let mut route: Vec<usize> =
                    std::iter::successors(Some(at), |cell| came_from[cell]).collect();
                route.reverse();
                return Some(route);
            }
            for &next in &self.cells[at].next {
                came_from.entry(next).or_insert_with(|| {
                    queue.push_back(next);
                    Some(at)
                });
            }
        }
        None
    }

    /// The triples of one whole path on which these one or two members stand in this order.
    pub fn premises(&self, source: &dyn Source, items: &[TermId]) -> Option<Vec<Premise>> {
        let stops = match *items {
            [first, second] => self.in_order(first, second)?.to_vec(),
            _ => vec![self.places.get(items.first()?)?[0]],
        };
        let mut path: Vec<(usize, TermId)> = Vec::new();
        let mut starts: &[usize] = &[0];
        let any_item = |at: usize| (at, self.cells[at].items[0]);
        for (&stop, &item) in stops.iter().zip(items) {
            path.extend(
                self.route(starts, |at| at == stop)?
                    .into_iter()
                    .map(any_item),
            );
            path.last_mut()?.1 = item;
            starts = &self.cells[stop].next;
        }
        if !self.cells[path.last()?.0].ends {
            path.extend(
                self.route(starts, |at| self.cells[at].ends)?
                    .into_iter()
                    .map(any_item),
            );
        }
        let nexts = path.iter().skip(1).map(|&(at, _)| Some(at)).chain([None]);
        let steps = path.iter().zip(nexts);
        Some(
            steps
                .flat_map(|(&(at, item), next)| {
                    [self.first(source, at, item), self.rest(source, at, next)]
                })
                .collect(),
        )
    }

    pub(in crate::engine) fn first(&self, source: &dyn Source, at: usize, item: TermId) -> Premise {
        let fact = |first| Fact::graph([self.cells[at].term, first, item]);
        Premise {
            wanted: fact(rdf::FIRST),
            found: fact(source.canonical(rdf::FIRST)),
        }
    }

    /// The link from a cell to the next, or to `rdf:nil`.
    pub(in crate::engine) fn rest(
        &self,
        source: &dyn Source,
        at: usize,
        next: Option<usize>,
    ) -> Premise {
        let fact = |rest, nil| {
            Fact::graph([
                self.cells[at].term,
                rest,
                next.map_or(nil, |at| self.cells[at].term),
            ])
        };
        Premise {
            wanted: fact(rdf::REST, rdf::NIL),
            found: fact(source.canonical(rdf::REST), source.canonical(rdf::NIL)),
        }
    }
}

fn is_straight(cells: &[Cell]) -> bool {
    let is_plain = |(at, cell): (usize, &Cell)| {
        cell.items.len() == 1
            && if at + 1 == cells.len() {
                cell.ends && cell.next.is_empty()
            } else {
                !cell.ends && cell.next[..] == [at + 1]
            }
    };
    !cells.is_empty() && cells.iter().enumerate().all(is_plain)
}

/// Keeps the cells from which `rdf:nil` can be reached. All are reachable from the head, so it is
/// kept if any is.
fn without_dead_ends(cells: Vec<Cell>) -> Vec<Cell> {
    let mut previous: Vec<Vec<usize>> = vec![Vec::new(); cells.len()];
    for (at, cell) in cells.iter().enumerate() {
        cell.next.iter().for_each(|&next| previous[next].push(at));
    }
    let mut live = vec![false; cells.len()];
    let mut pending: Vec<usize> = (0..cells.len()).filter(|&at| cells[at].ends).collect();
    while let Some(at) = pending.pop() {
        if !std::mem::replace(&mut live[at], true) {
            pending.extend(&previous[at]);
        }
    }
    let count = |kept: &mut usize, &is_live: &bool| {
        Some(std::mem::replace(kept, *kept + usize::from(is_live)))
    };
    let numbers: Vec<usize> = live.iter().scan(0, count).collect();
    let kept = cells
        .into_iter()
        .zip(&live)
        .filter(|(_, live)| **live)
        .map(|(cell, _)| cell);
    kept.map(|cell| Cell {
        next: cell
            .next
            .iter()
            .filter(|&&at| live[at])
            .map(|&at| numbers[at])
            .collect(),
        ..cell
    })
    .collect()
}
