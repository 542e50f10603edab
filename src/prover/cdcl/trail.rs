//! The propositional core: an assignment with reasons, watched clauses, and learning from
//! conflicts.
//!
//! It knows nothing of RDF. Atoms are numbers, and an inference is any set of true literals that
//! implies another.

use std::ops::Not;

use crate::prover::Map;
use crate::prover::theories::steps::Step;

/// Longer lemmas may be forgotten.
const ALWAYS_KEPT: usize = 8;

/// An atom or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::prover) struct Literal(u32);

impl Literal {
    pub fn of(atom: usize) -> Self {
        Self((atom as u32) << 1)
    }

    pub fn atom(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn is_negative(self) -> bool {
        self.0 & 1 == 1
    }

    /// The literal itself, or its negation.
    pub fn signed(self, holds: bool) -> Self {
        if holds { self } else { !self }
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// What makes an inference or a clause valid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::prover) enum Origin {
    /// A decision, or the denial of the goal.
    Assumed,
    /// The atom's value was settled when it was made.
    Settled,
    Scheme(u32),
    Step(Step),
    /// The statement that this atom makes has witnesses.
    Witness(Literal),
    Lemma(u32),
}

/// True literals, and what follows from them; or, in a conflict, true literals that cannot all
/// hold.
#[derive(Clone, Debug)]
pub(in crate::prover) struct Inference {
    pub origin: Origin,
    pub premises: Vec<Literal>,
}

/// A learnt clause, with the way from its negation to a conflict.
pub(in crate::prover) struct Lemma {
    pub clause: Vec<Literal>,
    pub conflict: Inference,
    pub derived: Vec<(Literal, Inference)>,
}

#[derive(Clone, Copy)]
enum Reason {
    Clause(u32),
    /// The premises are a range of [`Trail::premises`].
    Direct(Origin, u32, u32),
}

#[derive(Clone, Copy)]
struct State {
    value: Option<bool>,
    /// The value that the atom had last.
    phase: Option<bool>,
    level: u32,
    reason: Reason,
    activity: f32,
    /// Whether it is on the trail. A settled atom has its value either way.
    listed: bool,
    settled: bool,
    seen: bool,
    /// Whether it rests on no decision, but on a [supposition](Trail::rests_on_supposition).
    supposed: bool,
}

struct Clause {
    /// The first two are watched. Empty once forgotten.
    literals: Box<[Literal]>,
    origin: Origin,
}

/// A clause that was added, by its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::prover) struct ClauseId(u32);

#[derive(Default)]
pub(in crate::prover) struct Trail {
    states: Vec<State>,
    pub literals: Vec<Literal>,
    /// The lengths of `literals` and `premises` at each decision.
    levels: Vec<(usize, usize)>,
    propagated: usize,
    premises: Vec<Literal>,
    clauses: Vec<Clause>,
    numbers: Map<Box<[Literal]>, ClauseId>,
    /// For each literal, the clauses that watch it, each with another of its literals.
    watches: Vec<Vec<(u32, Literal)>>,
    /// The long lemmas, oldest first.
    forgettable: Vec<u32>,
    bump: f32,
    /// Kept only if a proof is wanted.
    pub lemmas: Option<Vec<Lemma>>,
    /// For each lemma, whether it rests on a supposition.
    supposed_lemmas: Vec<bool>,
    /// How many of the first `literals` have had `supposed` worked out. No backtracking reaches
    /// them.
    traced: usize,
}

impl Trail {
    pub fn new(record: bool) -> Self {
        Self {
            bump: 1.0,
            lemmas: record.then(Vec::new),
            ..Self::default()
        }
    }

    /// Makes the next atom. `settled` is its value in every model, if that is known.
    pub fn add_atom(&mut self, settled: Option<bool>) -> Literal {
        let reason = Reason::Direct(Origin::Settled, 0, 0);
        let (value, settled) = (settled, settled.is_some());
        let state = State {
            value,
            phase: None,
            level: 0,
            reason,
            activity: 0.0,
            listed: false,
            settled,
            seen: false,
            supposed: false,
        };
        self.states.push(state);
        self.watches.extend([Vec::new(), Vec::new()]);
        Literal::of(self.states.len() - 1)
    }

    pub fn value(&self, literal: Literal) -> Option<bool> {
        self.states[literal.atom()]
            .value
            .map(|value| value != literal.is_negative())
    }

    pub fn holds(&self, literal: Literal) -> bool {
        self.value(literal) == Some(true)
    }

    pub fn is_listed(&self, literal: Literal) -> bool {
        self.states[literal.atom()].listed
    }

    pub fn is_settled(&self, literal: Literal) -> bool {
        self.states[literal.atom()].settled
    }

    pub fn activity(&self, literal: Literal) -> f32 {
        self.states[literal.atom()].activity
    }

    /// Whether the literal held when its atom last had a value.
    pub fn phase(&self, literal: Literal) -> Option<bool> {
        self.states[literal.atom()]
            .phase
            .map(|value| value != literal.is_negative())
    }

    pub fn clause(&self, id: ClauseId) -> &[Literal] {
        &self.clauses[id.0 as usize].literals
    }

    /// Puts a true literal on the trail, if it is not there, so that its consequences are drawn.
    pub fn list(&mut self, literal: Literal) {
        debug_assert!(self.holds(literal));
        if !std::mem::replace(&mut self.states[literal.atom()].listed, true) {
            self.literals.push(literal);
        }
    }

    fn assign(&mut self, literal: Literal, reason: Reason) {
        let (value, level) = (Some(!literal.is_negative()), self.levels.len() as u32);
        let state = &mut self.states[literal.atom()];
        *state = State {
            value,
            level,
            reason,
            listed: true,
            ..*state
        };
        self.literals.push(literal);
    }

    pub fn decide(&mut self, literal: Literal) {
        self.levels.push((self.literals.len(), self.premises.len()));
        self.assign(literal, Reason::Direct(Origin::Assumed, 0, 0));
    }

    pub fn imply(
        &mut self,
        literal: Literal,
        origin: Origin,
        premises: &[Literal],
    ) -> Result<(), Inference> {
        debug_assert!(premises.iter().all(|&premise| self.holds(premise)));
        match self.value(literal) {
            Some(true) => {}
            Some(false) => {
                return Err(Inference {
                    origin,
                    premises: [premises, &[!literal]].concat(),
                });
            }
            None => {
                let start = self.premises.len() as u32;
                self.premises.extend(premises);
                self.assign(
                    literal,
                    Reason::Direct(origin, start, self.premises.len() as u32),
                );
            }
        }
        Ok(())
    }

    /// Adds a valid clause for good. Returns it if it leaves a choice now; otherwise it is true
    /// already, or its last literal has been made so.
    pub fn add_clause(
        &mut self,
        mut literals: Vec<Literal>,
        origin: Origin,
    ) -> Result<Option<ClauseId>, Inference> {
        let mut key = literals.clone();
        key.sort_unstable();
        key.dedup();
        if key.windows(2).any(|pair| pair[0] == !pair[1])
            || key.iter().any(|&literal| self.holds(literal))
        {
            return Ok(None);
        }
        match key[..] {
            [] => {
                return Err(Inference {
                    origin,
                    premises: Vec::new(),
                });
            }
            [only] => return self.imply(only, origin, &[]).map(|()| None),
            _ => {}
        }
        if let Some(&id) = self.numbers.get(&key[..]) {
            return self.examine(id);
        }
        if key.len() < literals.len() {
            literals.clone_from(&key);
        }
        let id = self.attach(literals, origin);
        self.numbers.insert(key.into(), id);
        self.examine(id)
    }

    /// Watches the two literals that will be the last to stay false.
    fn attach(&mut self, mut literals: Vec<Literal>, origin: Origin) -> ClauseId {
        literals.sort_by_key(|&literal| match self.value(literal) {
            Some(false) => u32::MAX - self.states[literal.atom()].level,
            _ => 0,
        });
        let number = self.clauses.len() as u32;
        self.watches[literals[0].0 as usize].push((number, literals[1]));
        self.watches[literals[1].0 as usize].push((number, literals[0]));
        self.clauses.push(Clause {
            literals: literals.into(),
            origin,
        });
        ClauseId(number)
    }

    /// As [`Self::add_clause`], for a clause that is there.
    pub fn examine(&mut self, id: ClauseId) -> Result<Option<ClauseId>, Inference> {
        let (mut open, mut last) = (0, None);
        for &literal in self.clause(id) {
            match self.value(literal) {
                Some(true) => return Ok(None),
                Some(false) => {}
                None => (open, last) = (open + 1, Some(literal)),
            }
        }
        match last {
            None => Err(self.inference(id.0, None)),
            Some(literal) if open == 1 => {
                self.assign(literal, Reason::Clause(id.0));
                Ok(None)
            }
            Some(_) => Ok(Some(id)),
        }
    }

    fn inference(&self, clause: u32, implied: Option<Literal>) -> Inference {
        let Clause { literals, origin } = &self.clauses[clause as usize];
        let others = literals.iter().filter(|&&literal| Some(literal) != implied);
        Inference {
            origin: *origin,
            premises: others.map(|&literal| !literal).collect(),
        }
    }

    /// Why a true literal holds.
    pub fn reason(&self, literal: Literal) -> Inference {
        match self.states[literal.atom()].reason {
            Reason::Clause(clause) => self.inference(clause, Some(literal)),
            Reason::Direct(origin, start, end) => Inference {
                origin,
                premises: self.premises[start as usize..end as usize].to_vec(),
            },
        }
    }

    /// Draws what the clauses imply.
    pub fn propagate(&mut self) -> Result<(), Inference> {
        while let Some(&literal) = self.literals.get(self.propagated) {
            self.propagated += 1;
            let mut watchers = std::mem::take(&mut self.watches[(!literal).0 as usize]);
            let mut conflict = None;
            watchers.retain_mut(|watcher| {
                conflict.is_some() || self.visit(!literal, watcher, &mut conflict)
            });
            self.watches[(!literal).0 as usize] = watchers;
            if let Some(clause) = conflict {
                return Err(self.inference(clause, None));
            }
        }
        Ok(())
    }

    /// Whether the clause still watches the literal that has become false.
    fn visit(
        &mut self,
        fallen: Literal,
        (number, other): &mut (u32, Literal),
        conflict: &mut Option<u32>,
    ) -> bool {
        if self.holds(*other) {
            return true;
        }
        let mut literals = std::mem::take(&mut self.clauses[*number as usize].literals);
        if literals.is_empty() {
            return false;
        }
        if literals[0] == fallen {
            literals.swap(0, 1);
        }
        *other = literals[0];
        let satisfied = self.holds(*other);
        let next = (2..literals.len())
            .take_while(|_| !satisfied)
            .find(|&at| self.value(literals[at]) != Some(false));
        match (next, self.value(*other)) {
            (Some(at), _) => {
                literals.swap(1, at);
                self.watches[literals[1].0 as usize].push((*number, *other));
            }
            (None, Some(true)) => {}
            (None, Some(false)) => *conflict = Some(*number),
            (None, None) => self.assign(*other, Reason::Clause(*number)),
        }
        self.clauses[*number as usize].literals = literals;
        next.is_none()
    }

    pub fn backtrack(&mut self, level: usize) {
        let Some(&(literals, premises)) = self.levels.get(level) else {
            return;
        };
        for literal in self.literals.drain(literals..) {
            let state = &mut self.states[literal.atom()];
            state.listed = false;
            if !state.settled {
                state.phase = state.value.take();
            }
        }
        self.premises.truncate(premises);
        self.levels.truncate(level);
        self.propagated = self.propagated.min(literals);
    }

    /// Whether an inference needs, decisions apart, the denial of the goal or an expression that
    /// comprehension supplied. A last conflict that needs neither is a contradiction in the
    /// premise.
    pub fn rests_on_supposition(&mut self, inference: &Inference) -> bool {
        let undecided = self
            .levels
            .first()
            .map_or(self.literals.len(), |level| level.0);
        // A literal's premises come before it on the trail.
        for position in self.traced..undecided {
            let literal = self.literals[position];
            self.states[literal.atom()].supposed = self.uses_supposition(&self.reason(literal));
        }
        self.traced = undecided;
        self.uses_supposition(inference)
    }

    fn uses_supposition(&self, Inference { origin, premises }: &Inference) -> bool {
        let by_origin = match *origin {
            Origin::Assumed | Origin::Step(Step::Comprehension) => true,
            Origin::Lemma(number) => self.supposed_lemmas[number as usize],
            Origin::Settled | Origin::Scheme(_) | Origin::Step(_) | Origin::Witness(_) => false,
        };
        by_origin
            || premises
                .iter()
                .any(|premise| self.states[premise.atom()].supposed)
    }

    /// Learns the clause of the first unique implication point, jumps back to where it implies
    /// something, and returns that level. Gives the conflict back if it rests on no decision.
    pub fn learn(&mut self, conflict: Inference) -> Result<usize, Inference> {
        let level_of = |trail: &Self, literal: Literal| trail.states[literal.atom()].level;
        let top = conflict
            .premises
            .iter()
            .map(|&premise| level_of(self, premise))
            .max()
            .unwrap_or(0);
        if top == 0 {
            return Err(conflict);
        }
        let (mut clause, mut derived, mut open) = (Vec::new(), Vec::new(), 0);
        let mut position = self.literals.len();
        self.mark(&conflict.premises, top, &mut clause, &mut open);
        let pivot = loop {
            position -= 1;
            let literal = self.literals[position];
            let state = &mut self.states[literal.atom()];
            if !state.seen || state.level != top {
                continue;
            }
            (state.seen, open) = (false, open - 1);
            if open == 0 {
                break !literal;
            }
            let reason = self.reason(literal);
            self.mark(&reason.premises, top, &mut clause, &mut open);
            derived.push((literal, reason));
        };
        let marked = clause.clone();
        clause.retain(|&literal| self.is_needed(!literal, &mut derived));
        marked
            .iter()
            .for_each(|literal| self.states[literal.atom()].seen = false);
        let level = clause
            .iter()
            .map(|&literal| level_of(self, literal))
            .max()
            .unwrap_or(0) as usize;
        clause.insert(0, pivot);
        let origin = Origin::Lemma(self.supposed_lemmas.len() as u32);
        // The lemma drops the literals that rest on no decision, and so inherits what they rest on.
        let is_supposed = self.rests_on_supposition(&conflict)
            || derived.iter().any(|step| self.uses_supposition(&step.1));
        self.supposed_lemmas.push(is_supposed);
        if let Some(lemmas) = &mut self.lemmas {
            lemmas.push(Lemma {
                clause: clause.clone(),
                conflict,
                derived,
            });
        }
        self.backtrack(level);
        if clause.len() == 1 {
            self.assign(pivot, Reason::Direct(origin, 0, 0));
        } else {
            let long = clause.len() > ALWAYS_KEPT;
            let ClauseId(number) = self.attach(clause, origin);
            self.forgettable.extend(long.then_some(number));
            self.assign(pivot, Reason::Clause(number));
        }
        self.decay();
        Ok(level)
    }

    fn mark(
        &mut self,
        premises: &[Literal],
        top: u32,
        clause: &mut Vec<Literal>,
        open: &mut usize,
    ) {
        for &premise in premises {
            let state = &mut self.states[premise.atom()];
            if state.level > 0 && !std::mem::replace(&mut state.seen, true) {
                state.activity += self.bump;
                if state.level == top {
                    *open += 1
                } else {
                    clause.push(!premise)
                }
            }
        }
    }

    /// A literal is not needed in the lemma if the others imply it in one step.
    fn is_needed(&self, literal: Literal, derived: &mut Vec<(Literal, Inference)>) -> bool {
        let reason = self.reason(literal);
        let is_known = |premise: &Literal| {
            self.states[premise.atom()].seen || self.states[premise.atom()].level == 0
        };
        let needed = reason.origin == Origin::Assumed || !reason.premises.iter().all(is_known);
        derived.extend((!needed).then_some((literal, reason)));
        needed
    }

    fn decay(&mut self) {
        self.bump /= 0.95;
        if self.bump > 1e20 {
            self.bump *= 1e-20;
            self.states
                .iter_mut()
                .for_each(|state| state.activity *= 1e-20);
        }
    }

    /// Forgets the older half of the long lemmas, if there are more than `most`. There must be no
    /// decision.
    pub fn forget(&mut self, most: usize) {
        if self.forgettable.len() > most {
            let older: Vec<u32> = self.forgettable.drain(..most / 2).collect();
            for number in older {
                // A clause that is satisfied may be the reason for a literal, which a proof will
                // need.
                if !self
                    .clause(ClauseId(number))
                    .iter()
                    .any(|&literal| self.holds(literal))
                {
                    self.clauses[number as usize].literals = Box::default();
                }
            }
        }
    }
}
