//! What rests on a *supposition*: a literal that is assumed at level zero, as the denial of the
//! goal is, or an inference whose warrant says that it is one.
//!
//! A last conflict that rests on none is a contradiction in the premise.

use super::{Inference, Literal, Origin, Trail, Warrant};

#[derive(Default)]
pub(super) struct Suppositions {
    /// For each lemma, whether it rests on one.
    of_lemmas: Vec<bool>,
    /// For how many of the trail's first literals that has been worked out.
    traced: usize,
}

impl<W: Warrant> Trail<W> {
    /// Whether an inference needs a supposition, decisions apart.
    pub fn rests_on_supposition(&mut self, inference: &Inference<W>) -> bool {
        let undecided = self.undecided_length();
        // A literal's premises come before it on the trail.
        for position in self.suppositions.traced..undecided {
            let literal = self.literals[position];
            self.atoms[literal.atom()].is_supposed = self.uses_supposition(&self.reason(literal));
        }
        self.suppositions.traced = undecided;
        self.uses_supposition(inference)
    }

    /// The number of the next lemma. It drops the literals of level zero from its inferences, and
    /// so inherits what they rest on.
    pub(super) fn number_lemma(
        &mut self,
        conflict: &Inference<W>,
        derived: &[(Literal, Inference<W>)],
    ) -> u32 {
        let is_supposed = self.rests_on_supposition(conflict)
            || derived.iter().any(|(_, why)| self.uses_supposition(why));
        let of_lemmas = &mut self.suppositions.of_lemmas;
        of_lemmas.push(is_supposed);
        of_lemmas.len() as u32 - 1
    }

    fn uses_supposition(&self, inference: &Inference<W>) -> bool {
        let by_origin = match inference.origin {
            Origin::Assumed => true,
            Origin::Fixed => false,
            Origin::Lemma(number) => self.suppositions.of_lemmas[number as usize],
            Origin::Theory(warrant) => warrant.is_supposition(),
        };
        let is_supposed = |&premise: &Literal| self.state(premise).is_supposed;
        by_origin || inference.premises.iter().any(is_supposed)
    }
}
