//! The search: propagate, see to a task, learn from each conflict; and when a branch stays open,
//! allow more.
//!
//! It goes in rounds. Each bounds how deep witnesses go and how much of the closure is in focus, so
//! it ends, and each allows more than the last, so no inference is put off for ever.

pub(super) mod branch;
pub(super) mod focus;
pub(super) mod passed;

use crate::Limit;
use crate::graph::TermId;
use crate::graph::vocab::{owl, rdf, rdfs};
use crate::limits::Deadline;
use crate::prover::cdcl::trail::{ClauseId, Inference, Literal, Origin, Trail};
use crate::prover::context::base::{Base, Logic};
use crate::prover::context::goal::Goal;
use crate::prover::context::outline::Outline;
use crate::prover::context::schema::{Schema, is_schema};
use crate::prover::context::terms::Terms;
use crate::prover::ground::atoms::{Atoms, Claim, Ground};
use crate::prover::ground::calculus::Calculus;
use crate::prover::ground::fire::Schemes;
use crate::prover::search::branch::{Branch, QUEUES, Task};
use crate::prover::search::focus::Focus;
use crate::prover::search::passed::Passed;
use crate::prover::theories::steps::Step;
use crate::prover::theories::values::DataCache;
use crate::prover::theories::witnesses::MOST_ENUMERATED;
use crate::prover::{ANY, Map};
use crate::rules::{Fact, Layer};

/// Bounds the memory, at under a gigabyte.
pub(in crate::prover) const MOST_ATOMS: usize = 2_000_000;
/// Under OWL, a term is tried as each value of a set of at most this size.
pub(in crate::prover) const MOST_VALUES: u64 = 256;
/// How many open clauses are compared before one is chosen.
const WINDOW: usize = 48;
/// After this many, new axioms wait until the branch has nothing else to do.
const EAGER_RESPECIALISATIONS: u32 = 8;
/// On a large graph, only this many rounds bring in more of the closure for a goal: about 30,000
/// facts.
const NEAR_ROUNDS: u32 = 3;
const CONFLICTS_A_RESTART: u64 = 100;
const MOST_LONG_LEMMAS: usize = 20_000;

pub(in crate::prover) enum Stop {
    Conflict(Inference),
    Limit(Limit),
}

impl From<Inference> for Stop {
    fn from(conflict: Inference) -> Self {
        Self::Conflict(conflict)
    }
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

/// What came of seeing to a task.
pub(in crate::prover) enum Progress {
    /// There is nothing to do for it, at least for now.
    Done,
    Changed,
    Decide(Literal),
}

/// What a round allows.
#[derive(Clone, Copy, Default)]
pub(in crate::prover) struct Round {
    pub number: u32,
    /// Witnesses go this deep, and a branch has about this many.
    pub depth: u32,
    pub witnesses: usize,
    /// Cuts are made this deep.
    pub cuts: u32,
    /// Witnesses to this depth are not blocked while there are few.
    pub unblocked: u32,
    /// The largest lower bound that gets all its witnesses, and the largest set of values that is
    /// split.
    pub enumerated: u64,
    pub values: u64,
    /// How many more facts of the closure are brought in.
    pub facts: usize,
}

pub(in crate::prover) struct Search<'a> {
    pub base: &'a Base<'a>,
    pub calculus: &'static Calculus,
    pub outline: &'a Outline,
    pub deadline: Deadline<'a>,
    pub trail: Trail,
    pub atoms: Atoms,
    pub terms: Terms<'a>,
    pub schema: Schema<'a>,
    pub schemes: Schemes,
    pub data: DataCache,
    pub branch: Branch,
    pub focus: Focus,
    pub round: Round,
    pub witnesses: Map<Literal, Vec<TermId>>,
    /// For each signature, the witness that was expanded in place of all that have it.
    pub models: Map<u64, TermId>,
    pub goal: Option<Literal>,
    pub most_values: u64,
    /// Whether the round has kept back something that a later one would allow.
    pub withheld: bool,
    /// Whether the search ended without looking at the parts of the closure that are far from the
    /// goal.
    pub stayed_near: bool,
    /// A size limit that made the search pass over an inference.
    pub cut_short: Option<Limit>,
    pub passed: std::collections::BTreeSet<Passed>,
    /// Whether the schema has grown since the rules were specialised.
    pub stale: bool,
    respecialisations: u32,
    /// How much of the trail the branch reflects.
    processed: usize,
    /// Whether anything has happened since all tasks were last looked over.
    moved: bool,
    /// The work done so far, and how much is allowed. Unlike time, it is the same on every run.
    pub ticks: u64,
    pub most_ticks: u64,
}

impl<'a> Search<'a> {
    pub fn new(
        base: &'a Base<'a>,
        calculus: &'static Calculus,
        outline: &'a Outline,
        deadline: Deadline<'a>,
        record: bool,
    ) -> Self {
        Self {
            base,
            calculus,
            outline,
            deadline,
            trail: Trail::new(record),
            atoms: Atoms::default(),
            terms: Terms::new(base),
            schema: Schema::new(base),
            schemes: Schemes::default(),
            data: DataCache::default(),
            branch: Branch::default(),
            focus: Focus::default(),
            round: Round::default(),
            witnesses: Map::default(),
            models: Map::default(),
            goal: None,
            most_values: if base.logic == Logic::Owl {
                MOST_VALUES
            } else {
                base.crowd() as u64
            },
            withheld: false,
            stayed_near: false,
            cut_short: None,
            passed: Default::default(),
            stale: false,
            respecialisations: 0,
            processed: 0,
            moved: false,
            ticks: 0,
            most_ticks: u64::MAX,
        }
    }

    /// The conflict that denying the goal leads to; `None` if a branch stays open with nothing left
    /// to try.
    pub fn run(
        &mut self,
        goal: Option<&Goal>,
        comprehension: bool,
    ) -> Result<Option<Inference>, Limit> {
        match self.rounds(goal, comprehension) {
            Ok(()) => self.cut_short.take().map_or(Ok(None), Err),
            Err(Stop::Conflict(conflict)) => Ok(Some(conflict)),
            Err(Stop::Limit(limit)) => Err(limit),
        }
    }

    /// What a search that stayed open has left out. The other logics are decided without what the
    /// bounds keep back.
    pub fn doubts(&self) -> Vec<String> {
        let far = self
            .stayed_near
            .then(|| "the graph is large, and only the part near the goal was searched".into());
        let passed = self
            .passed
            .iter()
            .copied()
            .chain(self.schema.has_more_paths.then_some(Passed::Paths));
        far.into_iter()
            .chain(
                passed
                    .filter(|_| self.base.logic == Logic::Owl)
                    .map(|bound| bound.to_string()),
            )
            .collect()
    }

    fn rounds(&mut self, goal: Option<&Goal>, comprehension: bool) -> Result<(), Stop> {
        let reach = goal.map_or(0, |goal| goal.variables().min(8) as u32)
            + if self.outline.has_chains { 4 } else { 0 };
        for number in 0.. {
            let scale = 1_u32 << number.min(20);
            self.round = Round {
                number,
                depth: 4 * scale,
                witnesses: 1000 * (scale as usize).pow(2),
                cuts: scale,
                unblocked: if number == 0 { 0 } else { reach },
                enumerated: (3 * u64::from(scale).pow(2)).min(MOST_ENUMERATED),
                values: if number == 0 { 4 } else { self.most_values },
                facts: 1500 * (scale as usize).pow(2),
            };
            self.backtrack(0);
            if let Some(goal) = goal {
                self.deny(goal, comprehension)?;
            }
            if number == 0 && self.base.logic == Logic::Owl {
                self.check_facets()?;
            }
            let stays_near = goal.is_some() && self.outline.is_large && number >= NEAR_ROUNDS;
            let has_more = stays_near || self.widen(goal.is_none())?;
            self.solve()?;
            let has_more = has_more || !self.focus.is_drained();
            if number > 0 && !self.withheld && (stays_near || !has_more) {
                self.stayed_near = stays_near;
                break;
            }
        }
        Ok(())
    }

    /// Returns with an open branch, or fails with a conflict that rests on no decision.
    fn solve(&mut self) -> Result<(), Stop> {
        let (mut conflicts, mut restarts) = (0, 1_u64);
        self.moved = true;
        loop {
            match self.advance() {
                Ok(true) => {}
                Ok(false) => return Ok(()),
                Err(Stop::Conflict(conflict)) => {
                    let level = self.trail.learn(conflict)?;
                    self.branch.restore(level);
                    // The last literal is the one just learnt.
                    self.processed = self.trail.literals.len() - 1;
                    self.moved = true;
                    conflicts += 1;
                }
                Err(limit) => return Err(limit),
            }
            if conflicts >= CONFLICTS_A_RESTART * luby(restarts) {
                (conflicts, restarts) = (0, restarts + 1);
                self.backtrack(0);
                self.trail.forget(MOST_LONG_LEMMAS);
            }
        }
    }

    fn backtrack(&mut self, level: usize) {
        self.trail.backtrack(level);
        self.branch.restore(level);
        self.processed = self.processed.min(self.trail.literals.len());
    }

    /// Reads the clock and the size now and then.
    pub fn tick(&mut self) -> Result<(), Limit> {
        self.ticks += 1;
        if !self.ticks.is_multiple_of(1024) {
            return Ok(());
        } else if self.atoms.len() > MOST_ATOMS {
            return Err(Limit::Size(format!(
                "the search grew past {MOST_ATOMS} statements"
            )));
        } else if self.ticks > self.most_ticks {
            return Err(Limit::Size(format!(
                "the search took more than {} steps",
                self.most_ticks
            )));
        }
        self.deadline.check()
    }

    /// Draws all that follows at once, and then sees to one task. Returns whether there may be more
    /// to do.
    fn advance(&mut self) -> Result<bool, Stop> {
        loop {
            self.trail.propagate()?;
            let Some(&literal) = self.trail.literals.get(self.processed) else {
                break;
            };
            self.processed += 1;
            self.tick()?;
            self.process(literal)?;
        }
        if self.stale && self.respecialisations < EAGER_RESPECIALISATIONS {
            self.respecialise();
            return Ok(true);
        }
        for queue in 0..QUEUES {
            while let Some(&task) = self.branch.queues[queue]
                .tasks
                .get(self.branch.queues[queue].next)
            {
                self.tick()?;
                match self.see_to(task, queue)? {
                    Progress::Done if self.processed == self.trail.literals.len() => {
                        self.branch.queues[queue].next += 1;
                        continue;
                    }
                    Progress::Done | Progress::Changed => {}
                    Progress::Decide(literal) => {
                        self.branch.save();
                        self.trail.decide(literal);
                    }
                }
                self.moved = true;
                return Ok(true);
            }
        }
        if self.stale {
            self.respecialise();
            return Ok(true);
        }
        // A task that was passed over may have become due, so all are looked over until none is.
        if self.moved {
            self.branch
                .queues
                .iter_mut()
                .for_each(|queue| queue.next = 0);
            self.withheld = false;
        }
        Ok(std::mem::take(&mut self.moved))
    }

    /// Starts again from the first literal, with the rules specialised against the schema as it has
    /// grown.
    fn respecialise(&mut self) {
        self.backtrack(0);
        self.schemes.forget();
        (self.branch, self.data, self.processed, self.stale) = Default::default();
        self.respecialisations += 1;
        self.moved = true;
    }

    fn see_to(&mut self, task: Task, queue: usize) -> Result<Progress, Stop> {
        match task {
            Task::AtMost(limit) => self.keep_within(limit),
            Task::Values(term) => self.narrow_values(term),
            Task::Arithmetic(term) => self.compare_bounds(term),
            Task::Witness(literal) => self.provide_witnesses(literal),
            Task::Cut(term, class, first) => Ok(self.cut(term, class, first)),
            Task::Split(_, owner) if self.is_dormant(owner) => Ok(Progress::Done),
            Task::Split(clause, _) => {
                let Some(open) = self.trail.examine(clause)? else {
                    return Ok(Progress::Done);
                };
                let queue = &self.branch.queues[queue];
                let others = queue.tasks[queue.next..]
                    .iter()
                    .take(WINDOW)
                    .filter_map(|task| match *task {
                        Task::Split(clause, owner) if !self.is_dormant(owner) => {
                            self.choice(clause)
                        }
                        _ => None,
                    });
                let best = others
                    .chain(self.choice(open))
                    .reduce(|best, next| if next.0 > best.0 { next } else { best });
                Ok(best.map_or(Progress::Done, |best| Progress::Decide(best.1)))
            }
        }
    }

    /// For a clause that is not true yet: its highest activity, and the literal to try. That is one
    /// that held before, or else one that has not been false, or else the least active, which has
    /// been in the fewest conflicts.
    fn choice(&self, clause: ClauseId) -> Option<(f32, Literal)> {
        let literals = self.trail.clause(clause);
        if literals.iter().any(|&literal| self.trail.holds(literal)) {
            return None;
        }
        let open = || {
            literals
                .iter()
                .copied()
                .filter(|&literal| self.trail.value(literal).is_none())
        };
        let rank = |literal: Literal| {
            let phase = self
                .trail
                .phase(literal)
                .map_or(1, |held| if held { 0 } else { 2 });
            (phase, self.trail.activity(literal).to_bits(), literal)
        };
        let activity = open()
            .map(|literal| self.trail.activity(literal))
            .fold(0.0, f32::max);
        Some((activity, open().min_by_key(|&literal| rank(literal))?))
    }

    /// Adds a clause that a task has found, and takes the first step towards making it true.
    pub fn offer(&mut self, clause: Vec<Literal>, origin: Origin) -> Result<Progress, Stop> {
        let open = self
            .trail
            .add_clause(clause, origin)?
            .and_then(|clause| self.choice(clause));
        Ok(open.map_or(Progress::Done, |choice| Progress::Decide(choice.1)))
    }

    fn cut(&mut self, term: TermId, class: TermId, first: bool) -> Progress {
        if !self.is_alive(term) {
            return Progress::Done;
        }
        let member = self.triple(term, rdf::TYPE, class);
        if self.trail.value(member).is_some() {
            return Progress::Done;
        } else if self.terms.depth(term) > self.round.cuts {
            self.withheld = true;
            return Progress::Done;
        }
        Progress::Decide(member.signed(self.trail.phase(member).unwrap_or(first)))
    }

    fn process(&mut self, literal: Literal) -> Result<(), Stop> {
        if let Some(fact) = self.atoms.fact(literal) {
            return self.process_fact(literal, fact);
        }
        if let Claim::AtLeast(bound) = *self.atoms.claim(literal) {
            self.branch.add_bound(bound.subject, literal);
            if literal.is_negative() {
                self.branch.push(Task::AtMost(literal));
            }
            if bound.count > 1 {
                self.branch.push(Task::Arithmetic(bound.subject));
            }
        }
        if !literal.is_negative() {
            self.branch.push(Task::Witness(literal));
            if self.is_familiar(literal) {
                self.expand(literal)?;
            }
        }
        Ok(())
    }

    fn process_fact(&mut self, literal: Literal, fact: Fact) -> Result<(), Stop> {
        let Fact {
            layer,
            triple: triple @ [s, p, o],
        } = fact;
        if !self.spread(fact)? {
            return Ok(());
        }
        let in_graph = layer.positive() == Layer::GRAPH;
        let of_schema = in_graph && is_schema(triple);
        let is_extra = of_schema && !layer.is_negative() && !self.trail.is_settled(literal);
        self.stale |= is_extra && self.schema.add(triple);
        let mirrored = (self.is_equality(fact) && s != o).then_some(Fact {
            layer,
            triple: [o, p, s],
        });
        for fact in mirrored.into_iter().chain([fact]) {
            self.branch.add(fact, &self.terms);
        }
        if self.outline.is_reflective {
            triple.into_iter().try_for_each(|term| self.meet(term))?;
        } else if in_graph && !of_schema {
            self.meet(s)?;
            if p != rdf::TYPE {
                self.meet(o)?;
            }
        }
        for fact in mirrored.into_iter().chain([fact]) {
            self.fire_all(fact, is_extra)?;
        }
        if self.is_equality(fact) && !layer.is_negative() {
            self.merge(s, o, literal)?;
        }
        if in_graph {
            self.add_tasks(literal, fact);
        }
        Ok(())
    }

    fn add_tasks(
        &mut self,
        literal: Literal,
        Fact {
            layer,
            triple: [s, p, o],
        }: Fact,
    ) {
        let is_evaluated = self.atoms.ground(literal) == Some(Ground::Step(Step::Value));
        if p == rdf::TYPE && !is_evaluated && self.definition(o).is_some() {
            self.branch.push(Task::Values(s));
        }
        if layer.is_negative() {
            return;
        }
        for guard in [Some((p, ANY)), (p == rdf::TYPE).then_some((p, o))]
            .into_iter()
            .flatten()
        {
            for &(class, first) in self.outline.cuts.get(&guard).into_iter().flatten() {
                self.branch.push(Task::Cut(s, class, first));
            }
        }
        let bounds = self
            .branch
            .node(s)
            .into_iter()
            .flat_map(|node| &node.bounds)
            .copied();
        let is_limit = |&limit: &Literal| {
            limit.is_negative() && self.atoms.bound(limit).is_some_and(|b| b.property == p)
        };
        for limit in bounds.filter(is_limit).collect::<Vec<_>>() {
            self.branch.push(Task::AtMost(limit));
        }
    }

    /// Says what holds of every term, once for each on a branch.
    pub fn meet(&mut self, term: TermId) -> Result<(), Stop> {
        if !self.branch.meet(term) {
            return Ok(());
        }
        if self.base.has(term) {
            self.focus.notice(term);
        }
        if self.base.logic == Logic::Owl {
            let reflective = [
                [term, rdf::TYPE, rdfs::RESOURCE],
                [term, owl::SAME_AS, term],
            ];
            let reflective = reflective
                .into_iter()
                .filter(|_| self.outline.is_reflective);
            for triple in [[term, rdf::TYPE, owl::THING]]
                .into_iter()
                .chain(reflective)
            {
                let literal = self.literal(Fact::graph(triple));
                self.trail.list(literal);
            }
        }
        if self.terms.is_witness(term) {
            Ok(())
        } else {
            self.describe_literal(term)
        }
    }
}

/// The sequence 1, 1, 2, 1, 1, 2, 4, ... of Luby, Sinclair and Zuckerman, counted from one.
fn luby(mut position: u64) -> u64 {
    while !(position + 1).is_power_of_two() {
        position -= (1 << position.ilog2()) - 1;
    }
    position.div_ceil(2)
}
