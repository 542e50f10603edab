//! Conflict analysis: from a conflict to the lemma of its first unique implication point.

use super::trail::Reason;
use super::{Inference, Literal, Origin, Trail, Warrant};

/// A conflict counts this much of the next one towards an atom's activity.
const DECAY: f32 = 0.95;
/// When the bump passes the first, it and all activities are scaled by the second, so that none
/// overflows.
const LARGEST_BUMP: f32 = 1e20;
const RESCALE: f32 = 1e-20;

/// A learnt clause, with the way from its negation to a conflict.
pub(crate) struct Lemma<W> {
    pub clause: Vec<Literal>,
    pub conflict: Inference<W>,
    /// The literals between the two, each with its reason.
    pub derived: Vec<(Literal, Inference<W>)>,
}

/// A conflict, as far as its literals have been replaced by their reasons.
struct Analysis<W> {
    /// The highest level of the conflict's literals.
    level: u32,
    /// How many seen literals of that level are still to be replaced.
    unresolved: usize,
    /// The negations of the seen literals of lower levels, but for level zero.
    clause: Vec<Literal>,
    derived: Vec<(Literal, Inference<W>)>,
}

impl<W: Warrant> Trail<W> {
    /// Learns a lemma, jumps back to the level at which it implies a literal, and returns that
    /// level. The literal is then the last on the trail. Gives the conflict back if it rests on no
    /// decision.
    pub fn learn(&mut self, conflict: Inference<W>) -> Result<usize, Inference<W>> {
        let mut analysis = Analysis {
            level: self.highest_level(&conflict.premises),
            unresolved: 0,
            clause: Vec::new(),
            derived: Vec::new(),
        };
        if analysis.level == 0 {
            return Err(conflict);
        }
        self.mark_seen(&conflict.premises, &mut analysis);
        let asserted = !self.resolve_to_implication_point(&mut analysis);
        self.minimise(&mut analysis);
        let Analysis {
            mut clause,
            derived,
            ..
        } = analysis;
        let level = self.highest_level(&clause) as usize;
        clause.insert(0, asserted);

        let origin = Origin::Lemma(self.number_lemma(&conflict, &derived));
        if let Some(lemmas) = &mut self.lemmas {
            let clause = clause.clone();
            lemmas.push(Lemma {
                clause,
                conflict,
                derived,
            });
        }
        self.backtrack(level);
        let reason = match clause.len() {
            1 => Reason::without_premises(origin),
            _ => Reason::Clause(self.attach_lemma(clause, origin)),
        };
        self.assign(asserted, reason);
        self.decay_activities();
        Ok(level)
    }

    fn highest_level(&self, literals: &[Literal]) -> u32 {
        let levels = literals.iter().map(|&literal| self.state(literal).level);
        levels.max().unwrap_or(0)
    }

    fn mark_seen(&mut self, premises: &[Literal], analysis: &mut Analysis<W>) {
        for &premise in premises {
            let state = &mut self.atoms[premise.atom()];
            if state.level == 0 || state.is_seen {
                continue;
            }
            state.is_seen = true;
            state.activity += self.bump;
            if state.level == analysis.level {
                analysis.unresolved += 1;
            } else {
                analysis.clause.push(!premise);
            }
        }
    }

    /// Replaces the seen literals of the conflict's level by their reasons, latest first, and
    /// returns the one that is left at the end.
    fn resolve_to_implication_point(&mut self, analysis: &mut Analysis<W>) -> Literal {
        let mut position = self.literals.len();
        loop {
            position -= 1;
            let literal = self.literals[position];
            let state = &mut self.atoms[literal.atom()];
            if !state.is_seen || state.level != analysis.level {
                continue;
            }
            state.is_seen = false;
            analysis.unresolved -= 1;
            if analysis.unresolved == 0 {
                return literal;
            }
            let reason = self.reason(literal);
            self.mark_seen(&reason.premises, analysis);
            analysis.derived.push((literal, reason));
        }
    }

    /// Drops each literal that the others imply in one step, and clears the marks.
    fn minimise(&mut self, analysis: &mut Analysis<W>) {
        let seen = analysis.clause.clone();
        let is_known = |&premise: &Literal| {
            let state = self.state(premise);
            state.is_seen || state.level == 0
        };
        analysis.clause.retain(|&literal| {
            let reason = self.reason(!literal);
            let is_decision = matches!(reason.origin, Origin::Assumed);
            let is_implied = !is_decision && reason.premises.iter().all(is_known);
            if is_implied {
                analysis.derived.push((!literal, reason));
            }
            !is_implied
        });
        for literal in seen {
            self.atoms[literal.atom()].is_seen = false;
        }
    }

    /// Raising the bump has the effect of lowering every activity.
    fn decay_activities(&mut self) {
        self.bump /= DECAY;
        if self.bump > LARGEST_BUMP {
            self.bump *= RESCALE;
            for state in &mut self.atoms {
                state.activity *= RESCALE;
            }
        }
    }
}
