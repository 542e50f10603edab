//! Where the matches of a query go: a worker's own buffers, and from there into the round's output.

use smallvec::SmallVec;

use super::derived::Derived;
use crate::Limit;
use crate::engine::compile::query::Goal;
use crate::engine::state::view::View;
use crate::graph::{Pair, TermId};
use crate::rules::{Arg, Atom, Fact};

/// A run reports at most this many clashes; one bad axiom over a large class can give a quadratic
/// number.
pub(crate) const MOST_CLASHES: usize = 10_000;

/// The terms of one match.
pub(crate) type Row = SmallVec<[TermId; 4]>;

#[derive(Default)]
pub(crate) struct Conclusions {
    pub derived: Derived,
    /// Rule numbers with the values of a schema match, or of a clash.
    pub rows: Vec<(usize, Row)>,
    /// Rule numbers with how many new facts they found.
    pub counts: Vec<(usize, u64)>,
}

impl Conclusions {
    pub fn joined(mut self, mut other: Self) -> Result<Self, Limit> {
        self.derived.append(other.derived);
        self.rows.append(&mut other.rows);
        self.counts.append(&mut other.counts);
        Ok(self)
    }

    pub fn credited_to(mut self, rule: usize) -> Self {
        if !self.derived.is_empty() {
            self.counts.push((rule, self.derived.len()));
            self.derived
                .equal
                .iter_mut()
                .for_each(|(cause, _)| *cause = Some(rule));
        }
        self
    }
}

/// Grows until it is worth sorting to drop its repeats.
struct Buffer<T> {
    items: Vec<T>,
    tidy_at: usize,
}

impl<T: Ord> Buffer<T> {
    fn new() -> Self {
        Self {
            items: Vec::new(),
            tidy_at: 1 << 17,
        }
    }

    /// Returns the number of distinct items, if it has just counted them.
    #[inline]
    fn push(&mut self, item: T) -> Option<usize> {
        if self.items.last() != Some(&item) {
            self.items.push(item);
        }
        (self.items.len() >= self.tidy_at).then(|| self.tidy())
    }

    #[cold]
    fn tidy(&mut self) -> usize {
        self.items.sort_unstable();
        self.items.dedup();
        self.tidy_at = self.tidy_at.max(3 * self.items.len());
        self.items.len()
    }
}

pub(crate) struct Sink<'a> {
    goal: &'a Goal,
    view: &'a View<'a>,
    /// One for each head atom, used if its predicate is a constant.
    pairs: SmallVec<[Buffer<Pair>; 2]>,
    facts: Buffer<Fact>,
    rows: Buffer<Row>,
    accepted: u64,
    closed: bool,
    limit: Option<Limit>,
}

impl<'a> Sink<'a> {
    pub fn new(goal: &'a Goal, view: &'a View<'a>) -> Self {
        let pairs = if let Goal::Derive(head) = goal {
            head.iter().map(|_| Buffer::new()).collect()
        } else {
            [].into_iter().collect()
        };
        Self {
            goal,
            view,
            pairs,
            facts: Buffer::new(),
            rows: Buffer::new(),
            accepted: 0,
            closed: false,
            limit: None,
        }
    }

    /// Whether it wants no more matches.
    #[inline]
    pub fn is_closed(&self) -> bool {
        self.closed
    }

    pub fn accepted(&self) -> u64 {
        self.accepted
    }

    pub fn is_in_time(&mut self) -> bool {
        if let Err(limit) = self.view.bounds.deadline.check() {
            (self.closed, self.limit) = (true, Some(limit));
        }
        !self.closed
    }

    #[inline]
    pub fn accept(&mut self, binding: &[TermId]) {
        self.accepted += 1;
        let mut distinct = None;
        match self.goal {
            Goal::Derive(head) => {
                for (atom, pairs) in head.iter().zip(&mut self.pairs) {
                    distinct = distinct.max(match atom.args {
                        [s, Arg::Term(_), o] => {
                            pairs.push(Pair::new(s.under(binding), o.under(binding)))
                        }
                        _ => self.facts.push(atom.under(binding)),
                    });
                }
            }
            Goal::Specialise(_, args) => {
                distinct = self
                    .rows
                    .push(args.iter().map(|arg| arg.under(binding)).collect())
            }
            Goal::Clash(_, args) => {
                self.rows
                    .push(args.iter().map(|arg| arg.under(binding)).collect());
                // One row can come many times, and only distinct ones count.
                self.closed |=
                    self.rows.items.len() > 2 * MOST_CLASHES && self.rows.tidy() > MOST_CLASHES;
            }
        }
        if let Some(count) = distinct {
            // What was found so far is kept, so that the commit sees the excess and can name the
            // rule.
            self.closed |=
                matches!(self.goal, Goal::Derive(_)) && count as u64 > self.view.bounds.facts;
            self.is_in_time();
        }
    }

    pub fn finish(mut self) -> Result<Conclusions, Limit> {
        let mut output = Conclusions::default();
        if let Some(limit) = self.limit {
            return Err(limit);
        } else if self.accepted == 0 {
            return Ok(output);
        }
        let facts = self.view.known;
        match self.goal {
            Goal::Derive(head) => {
                for (&Atom { layer, args }, pairs) in head.iter().zip(self.pairs) {
                    if let Arg::Term(predicate) = args[1] {
                        output.derived.add_pairs(
                            facts,
                            facts.relation(layer, predicate),
                            pairs.items,
                        );
                    }
                }
                output.derived.add_facts(facts, self.facts.items);
                output.derived.cut_short = self.closed;
            }
            Goal::Specialise(rule, _) | Goal::Clash(rule, _) => {
                self.rows.tidy();
                output.rows = self
                    .rows
                    .items
                    .into_iter()
                    .map(|row| (*rule, row))
                    .collect();
            }
        }
        Ok(output)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::{Closure, Settings};
    use crate::graph::{Dictionary, Tables};
    use crate::rules::{Program, Var};

    #[test]
    fn only_distinct_clashes_fill_a_sink() {
        let dictionary = Dictionary::default();
        let closure = Closure::compute(
            Program::default(),
            &dictionary,
            &Tables::default(),
            Settings::default(),
        )
        .unwrap();
        let (goal, view) = (
            Goal::Clash(0, vec![Arg::Var(Var(0))]),
            closure.view(&dictionary),
        );
        for (distinct, is_full) in [(2, false), (MOST_CLASHES, false), (MOST_CLASHES + 1, true)] {
            let mut sink = Sink::new(&goal, &view);
            (0..5 * MOST_CLASHES).for_each(|n| sink.accept(&[TermId((n % distinct) as u32)]));
            assert_eq!(sink.is_closed(), is_full);
        }
    }
}
