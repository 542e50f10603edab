//! Clauses, and unit propagation with two watched literals.

use super::trail::Reason;
use super::{Inference, Literal, Origin, Trail, Warrant};
use crate::prover::Map;

/// A lemma with more literals than this is *long*, and may be forgotten.
const LONGEST_KEPT: usize = 8;
/// With more long lemmas than this, a restart forgets the oldest.
const MOST_LONG_LEMMAS: usize = 20_000;

/// A clause that was added, by its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ClauseId(u32);

impl ClauseId {
    fn index(self) -> usize {
        self.0 as usize
    }
}

struct Clause<W> {
    /// The first two are watched. Empty once forgotten.
    literals: Box<[Literal]>,
    origin: Origin<W>,
}

struct Watcher {
    clause: ClauseId,
    /// Another literal of the clause. While it is true, the clause need not be read.
    blocker: Literal,
}

/// What came of showing a clause that one of its watched literals is false.
enum Visit {
    Stays,
    /// The clause watches another literal, or has been forgotten.
    Leaves,
    Conflict,
}

pub(super) struct Clauses<W> {
    all: Vec<Clause<W>>,
    /// The caller's clauses, by their sorted literals.
    ids: Map<Box<[Literal]>, ClauseId>,
    /// For each literal, the clauses that watch it.
    watches: Vec<Vec<Watcher>>,
    /// Oldest first.
    long_lemmas: Vec<ClauseId>,
}

impl<W: Warrant> Clauses<W> {
    pub fn new() -> Self {
        Self {
            all: Vec::new(),
            ids: Map::default(),
            watches: Vec::new(),
            long_lemmas: Vec::new(),
        }
    }

    pub fn add_atom(&mut self) {
        self.watches.extend([Vec::new(), Vec::new()]);
    }

    fn watch(&mut self, literal: Literal, clause: ClauseId, blocker: Literal) {
        self.watches[literal.index()].push(Watcher { clause, blocker });
    }

    /// The clause as the reason for one of its literals, or with none, as a conflict.
    pub fn inference(&self, id: ClauseId, implied: Option<Literal>) -> Inference<W> {
        let Clause { literals, origin } = &self.all[id.index()];
        let others = literals.iter().filter(|&&literal| Some(literal) != implied);
        Inference {
            origin: *origin,
            premises: others.map(|&literal| !literal).collect(),
        }
    }
}

impl<W: Warrant> Trail<W> {
    pub fn clause(&self, id: ClauseId) -> &[Literal] {
        &self.clauses.all[id.index()].literals
    }

    /// Adds a valid clause for good. Returns it if it leaves a choice on this branch; otherwise it
    /// is true already, or its last literal has been made so.
    pub fn add_clause(
        &mut self,
        mut literals: Vec<Literal>,
        origin: Origin<W>,
    ) -> Result<Option<ClauseId>, Inference<W>> {
        let mut sorted = literals.clone();
        sorted.sort_unstable();
        sorted.dedup();
        let is_tautology = sorted.windows(2).any(|pair| pair[0] == !pair[1]);
        if is_tautology || self.holds_any(&sorted) {
            return Ok(None);
        }
        match sorted[..] {
            [] => {
                let premises = Vec::new();
                return Err(Inference { origin, premises });
            }
            [only] => return self.imply(only, origin, &[]).map(|()| None),
            _ => {}
        }
        if let Some(&id) = self.clauses.ids.get(&sorted[..]) {
            return self.examine(id);
        }
        let has_repeats = sorted.len() < literals.len();
        if has_repeats {
            literals.clone_from(&sorted);
        }
        let id = self.attach(literals, origin);
        self.clauses.ids.insert(sorted.into(), id);
        self.examine(id)
    }

    /// Stores a lemma of two or more literals.
    pub(super) fn attach_lemma(&mut self, literals: Vec<Literal>, origin: Origin<W>) -> ClauseId {
        let is_long = literals.len() > LONGEST_KEPT;
        let id = self.attach(literals, origin);
        if is_long {
            self.clauses.long_lemmas.push(id);
        }
        id
    }

    /// Stores a clause. It watches literals that are not false, or else those that backtracking
    /// will free first.
    fn attach(&mut self, mut literals: Vec<Literal>, origin: Origin<W>) -> ClauseId {
        literals.sort_by_key(|&literal| match self.value(literal) {
            Some(false) => u32::MAX - self.state(literal).level,
            _ => 0,
        });
        let id = ClauseId(self.clauses.all.len() as u32);
        self.clauses.watch(literals[0], id, literals[1]);
        self.clauses.watch(literals[1], id, literals[0]);
        let literals = literals.into();
        self.clauses.all.push(Clause { literals, origin });
        id
    }

    /// As [`Self::add_clause`], for a clause that is there.
    pub fn examine(&mut self, id: ClauseId) -> Result<Option<ClauseId>, Inference<W>> {
        let mut open_count = 0;
        let mut last_open = None;
        for &literal in self.clause(id) {
            match self.value(literal) {
                Some(true) => return Ok(None),
                Some(false) => {}
                None => {
                    open_count += 1;
                    last_open = Some(literal);
                }
            }
        }
        match last_open {
            None => Err(self.clauses.inference(id, None)),
            Some(literal) if open_count == 1 => {
                self.assign(literal, Reason::Clause(id));
                Ok(None)
            }
            Some(_) => Ok(Some(id)),
        }
    }

    /// For a clause that is not true yet: the highest activity of its open literals, and the one to
    /// try. That is one that held before, or else one that has not been false; and of those the
    /// least active, which has been in the fewest conflicts.
    pub fn choose(&self, id: ClauseId) -> Option<(f32, Literal)> {
        let literals = self.clause(id);
        if self.holds_any(literals) {
            return None;
        }
        let is_open = |&literal: &Literal| self.value(literal).is_none();
        let open = || literals.iter().copied().filter(is_open);
        let activity = |literal| self.state(literal).activity;
        let rank = |&literal: &Literal| {
            let by_phase = match self.phase(literal) {
                Some(true) => 0,
                None => 1,
                Some(false) => 2,
            };
            // An activity is not negative, so its bits are in the order of its value.
            (by_phase, activity(literal).to_bits(), literal)
        };
        let highest = open().map(activity).fold(0.0, f32::max);
        Some((highest, open().min_by_key(rank)?))
    }

    /// Draws what the clauses imply.
    pub fn propagate(&mut self) -> Result<(), Inference<W>> {
        while let Some(&literal) = self.literals.get(self.propagated) {
            self.propagated += 1;
            let falsified = !literal;
            let mut watchers = std::mem::take(&mut self.clauses.watches[falsified.index()]);
            let mut conflict = None;
            watchers.retain_mut(|watcher| {
                if conflict.is_some() {
                    return true;
                }
                match self.visit(falsified, watcher) {
                    Visit::Stays => true,
                    Visit::Leaves => false,
                    Visit::Conflict => {
                        conflict = Some(watcher.clause);
                        true
                    }
                }
            });
            self.clauses.watches[falsified.index()] = watchers;
            if let Some(id) = conflict {
                return Err(self.clauses.inference(id, None));
            }
        }
        Ok(())
    }

    fn visit(&mut self, falsified: Literal, watcher: &mut Watcher) -> Visit {
        if self.holds(watcher.blocker) {
            return Visit::Stays;
        }
        let id = watcher.clause;
        let mut literals = std::mem::take(&mut self.clauses.all[id.index()].literals);
        if literals.is_empty() {
            return Visit::Leaves;
        }
        if literals[0] == falsified {
            literals.swap(0, 1);
        }
        let other = literals[0];
        watcher.blocker = other;
        let is_not_false = |&at: &usize| self.value(literals[at]) != Some(false);
        let visit = if self.holds(other) {
            Visit::Stays
        } else if let Some(replacement) = (2..literals.len()).find(is_not_false) {
            literals.swap(1, replacement);
            self.clauses.watch(literals[1], id, other);
            Visit::Leaves
        } else if self.value(other).is_none() {
            self.assign(other, Reason::Clause(id));
            Visit::Stays
        } else {
            Visit::Conflict
        };
        self.clauses.all[id.index()].literals = literals;
        visit
    }

    /// Forgets the oldest long lemmas, if there are too many. There must be no decision.
    pub fn forget_long_lemmas(&mut self) {
        let long_lemmas = &mut self.clauses.long_lemmas;
        if long_lemmas.len() <= MOST_LONG_LEMMAS {
            return;
        }
        let oldest: Vec<ClauseId> = long_lemmas.drain(..MOST_LONG_LEMMAS / 2).collect();
        for id in oldest {
            // A clause that is satisfied may be the reason for a literal, which a proof will need.
            if !self.holds_any(self.clause(id)) {
                self.clauses.all[id.index()].literals = Box::default();
            }
        }
    }
}
