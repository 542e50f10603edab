//! The assignment: which literals are true, in what order they became so, and why.

use super::clauses::{ClauseId, Clauses};
use super::suppositions::Suppositions;
use super::{Inference, Lemma, Literal, Origin, Warrant};

/// Why an atom has its value.
#[derive(Clone, Copy)]
pub(super) enum Reason<W> {
    /// The clause's other literals are false.
    Clause(ClauseId),
    /// An inference, whose premises are `start..end` of [`Trail::premises`].
    Direct {
        origin: Origin<W>,
        start: u32,
        end: u32,
    },
}

impl<W> Reason<W> {
    pub fn without_premises(origin: Origin<W>) -> Self {
        Self::Direct {
            origin,
            start: 0,
            end: 0,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct AtomState<W> {
    value: Option<bool>,
    /// The value that the atom had last.
    phase: Option<bool>,
    /// How many decisions there were when it got its value.
    pub level: u32,
    reason: Reason<W>,
    /// Grows with each conflict that the atom takes part in, and more for a later one.
    pub activity: f32,
    /// A fixed atom has its value whether or not it is on the trail.
    is_on_trail: bool,
    is_fixed: bool,
    /// Whether the conflict that is being analysed has reached it.
    pub is_seen: bool,
    /// Whether it rests on no decision, but on a [supposition](Trail::rests_on_supposition).
    pub is_supposed: bool,
}

/// The lengths of the trail's two stacks at a decision.
#[derive(Clone, Copy)]
struct Level {
    literals: usize,
    premises: usize,
}

/// The solver's whole state.
pub(crate) struct Trail<W> {
    pub(super) atoms: Vec<AtomState<W>>,
    /// The true literals. Each comes after its premises, but for fixed ones, which need not be
    /// here.
    pub(super) literals: Vec<Literal>,
    levels: Vec<Level>,
    /// How many of `literals` the clauses have seen.
    pub(super) propagated: usize,
    /// The premises of the direct reasons, end to end.
    premises: Vec<Literal>,
    pub(super) clauses: Clauses<W>,
    /// What the next conflict adds to the activity of its atoms.
    pub(super) bump: f32,
    /// Kept only if a proof is wanted.
    pub(super) lemmas: Option<Vec<Lemma<W>>>,
    pub(super) suppositions: Suppositions,
}

impl<W: Warrant> Trail<W> {
    pub fn new(keeps_lemmas: bool) -> Self {
        Self {
            atoms: Vec::new(),
            literals: Vec::new(),
            levels: Vec::new(),
            propagated: 0,
            premises: Vec::new(),
            clauses: Clauses::new(),
            bump: 1.0,
            lemmas: keeps_lemmas.then(Vec::new),
            suppositions: Suppositions::default(),
        }
    }

    /// Makes the next atom. `fixed` is its value in every model, if that is known.
    pub fn add_atom(&mut self, fixed: Option<bool>) -> Literal {
        self.atoms.push(AtomState {
            value: fixed,
            phase: None,
            level: 0,
            reason: Reason::without_premises(Origin::Fixed),
            activity: 0.0,
            is_on_trail: false,
            is_fixed: fixed.is_some(),
            is_seen: false,
            is_supposed: false,
        });
        self.clauses.add_atom();
        Literal::of(self.atoms.len() - 1)
    }

    /// The literals on the trail, oldest first.
    pub fn literals(&self) -> &[Literal] {
        &self.literals
    }

    /// The lemmas by their numbers, if they were kept.
    pub fn lemmas(&self) -> &[Lemma<W>] {
        self.lemmas.as_deref().unwrap_or_default()
    }

    pub(super) fn state(&self, literal: Literal) -> &AtomState<W> {
        &self.atoms[literal.atom()]
    }

    pub fn value(&self, literal: Literal) -> Option<bool> {
        let value = self.state(literal).value?;
        Some(value != literal.is_negative())
    }

    pub fn holds(&self, literal: Literal) -> bool {
        self.value(literal) == Some(true)
    }

    pub fn holds_any(&self, literals: &[Literal]) -> bool {
        literals.iter().any(|&literal| self.holds(literal))
    }

    pub fn holds_all(&self, literals: &[Literal]) -> bool {
        literals.iter().all(|&literal| self.holds(literal))
    }

    pub fn is_on_trail(&self, literal: Literal) -> bool {
        self.state(literal).is_on_trail
    }

    pub fn is_fixed(&self, literal: Literal) -> bool {
        self.state(literal).is_fixed
    }

    /// Whether the literal held when its atom last had a value.
    pub fn phase(&self, literal: Literal) -> Option<bool> {
        let value = self.state(literal).phase?;
        Some(value != literal.is_negative())
    }

    /// How many of the first literals come before any decision. No backtracking reaches them.
    pub(super) fn undecided_length(&self) -> usize {
        let first = self.levels.first();
        first.map_or(self.literals.len(), |level| level.literals)
    }

    /// Puts a true literal on the trail, if it is not there, so that its consequences are drawn.
    pub fn enqueue(&mut self, literal: Literal) {
        debug_assert!(self.holds(literal));
        let state = &mut self.atoms[literal.atom()];
        if !state.is_on_trail {
            state.is_on_trail = true;
            self.literals.push(literal);
        }
    }

    /// Makes a literal true whose atom has no value.
    pub(super) fn assign(&mut self, literal: Literal, reason: Reason<W>) {
        let state = &mut self.atoms[literal.atom()];
        state.value = Some(!literal.is_negative());
        state.level = self.levels.len() as u32;
        state.reason = reason;
        state.is_on_trail = true;
        self.literals.push(literal);
    }

    /// Assumes a literal whose atom has no value, on a new level.
    pub fn decide(&mut self, literal: Literal) {
        self.levels.push(Level {
            literals: self.literals.len(),
            premises: self.premises.len(),
        });
        self.assign(literal, Reason::without_premises(Origin::Assumed));
    }

    /// Makes a literal true that follows from true premises. If it is false, that is a conflict.
    pub fn imply(
        &mut self,
        literal: Literal,
        origin: Origin<W>,
        premises: &[Literal],
    ) -> Result<(), Inference<W>> {
        debug_assert!(self.holds_all(premises));
        match self.value(literal) {
            Some(true) => Ok(()),
            Some(false) => {
                let premises = [premises, &[!literal]].concat();
                Err(Inference { origin, premises })
            }
            None => {
                let start = self.premises.len() as u32;
                self.premises.extend(premises);
                let end = self.premises.len() as u32;
                self.assign(literal, Reason::Direct { origin, start, end });
                Ok(())
            }
        }
    }

    /// Why a true literal holds.
    pub fn reason(&self, literal: Literal) -> Inference<W> {
        match self.state(literal).reason {
            Reason::Clause(id) => self.clauses.inference(id, Some(literal)),
            Reason::Direct { origin, start, end } => Inference {
                origin,
                premises: self.premises[start as usize..end as usize].to_vec(),
            },
        }
    }

    /// Takes back all but the first `level` decisions, and all that came after them.
    pub fn backtrack(&mut self, level: usize) {
        let Some(&Level { literals, premises }) = self.levels.get(level) else {
            return;
        };
        for literal in self.literals.drain(literals..) {
            let state = &mut self.atoms[literal.atom()];
            state.is_on_trail = false;
            if !state.is_fixed {
                state.phase = state.value.take();
            }
        }
        self.premises.truncate(premises);
        self.levels.truncate(level);
        self.propagated = self.propagated.min(literals);
    }
}
