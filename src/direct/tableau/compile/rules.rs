//! The rules that the search and saturation run: what each concept asks of a node that has it.

use std::borrow::Cow;
use std::sync::Arc;

use super::KnowledgeBase;
use super::automata::Automaton;
use super::concepts::{Concept, Individual};
use super::roles::Role;

/// How far the consequences of a concept are followed. They serve only for estimates and shortcuts,
/// so it is safe to miss some.
const MAX_CONSEQUENCES: usize = 64;

/// A concept's pairs are looked for from the other side if they are this many times as many as the
/// concepts of the label, each of which has a few of its own.
const PAIRS_PER_MEMBER: usize = 16;

/// A number restriction.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NumberRestriction {
    pub count: u32,
    pub role: Role,
    pub filler: Concept,
}

/// What the form of a concept asks for, beyond the concepts that it implies.
#[derive(Debug, Default)]
pub(crate) enum Action {
    #[default]
    Nothing,
    /// The disjuncts are sorted if they are more than two, and none is `TOP`.
    Or(Box<[Concept]>),
    AtLeast(NumberRestriction),
    /// The count is never zero.
    AtMost(NumberRestriction),
    /// A universal restriction on a simple role.
    All(Role, Concept),
    /// A state of the automaton of a universal restriction. State `n` is the concept
    /// `first.after(n)`.
    Path {
        automaton: Arc<Automaton>,
        state: u32,
        first: Concept,
    },
    Nominal(Individual),
    Loop(Role),
    Values,
    /// The value takes the tests at this position of [`KnowledgeBase::tests`].
    Tests(usize),
}

/// A guess at how much work choosing a disjunct brings, least first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Cost {
    /// The concept is not a disjunct.
    #[default]
    Unknown,
    /// It only rules something out.
    Restrictive,
    Local,
    /// It leads to successors or merges: about two to this power.
    Generating(u8),
    /// Its presence would have to be confirmed by a further test.
    LastResort,
}

/// All that is to be done when a concept enters a label.
#[derive(Debug, Default)]
pub(crate) struct Rule {
    pub action: Action,
    /// What the concept implies by itself, on the same node.
    pub implies: Vec<Concept>,
    /// Another concept, and what the two imply together.
    pub pairs: Vec<(Concept, Concept)>,
    /// The disjunctions that lose a disjunct to this concept.
    pub narrows: Vec<Concept>,
    /// Some at-most restriction counts the neighbours that have this concept.
    pub is_counted: bool,
    /// The mask of the roles that a universal restriction can send something along.
    pub role_mask: u64,
    pub cost: Cost,
    pub(super) is_worked_out: bool,
}

impl KnowledgeBase {
    pub fn rule(&self, concept: Concept) -> &Rule {
        &self.rules[concept.index()]
    }

    /// The [pairs](Rule::pairs) of a concept, or at least those whose partners are in the label. A
    /// class that thousands of definitions begin with has thousands.
    #[inline]
    pub fn pairs(
        &self,
        concept: Concept,
        label: impl ExactSizeIterator<Item = Concept>,
    ) -> Cow<'_, [(Concept, Concept)]> {
        let pairs = &self.rule(concept).pairs;
        if pairs.len() <= PAIRS_PER_MEMBER * label.len() {
            return Cow::Borrowed(pairs);
        }
        let mut found = Vec::new();
        for member in label.filter(|&member| member != concept) {
            let pairs = self.rule(member).pairs.iter();
            let shared = pairs.filter(|&&(partner, _)| partner == concept);
            found.extend(shared.map(|&(_, implied)| (member, implied)));
        }
        Cow::Owned(found)
    }

    /// What holds at the end of every edge with this role.
    pub fn at_end_of(&self, role: Role) -> &[Concept] {
        self.edge_ends.get(role.index()).map_or(&[], Vec::as_slice)
    }

    /// What a universal restriction sends along an edge with this role.
    #[inline]
    pub fn across(&self, universal: Concept, role: Role) -> Option<Concept> {
        let rule = self.rule(universal);
        match &rule.action {
            _ if rule.role_mask & role.bit() == 0 => None,
            Action::All(restricted, filler) => {
                self.roles.is_sub(role, *restricted).then_some(*filler)
            }
            Action::Path {
                automaton,
                state,
                first,
            } => automaton.next(*state, role).map(|next| first.after(next)),
            _ => None,
        }
    }

    /// The concepts, and the nearest of those that they plainly imply on the same node.
    pub fn consequences(&self, concepts: &[Concept]) -> Vec<Concept> {
        let mut found = concepts.to_vec();
        let mut next = 0;
        while found.len() < concepts.len() + MAX_CONSEQUENCES
            && let Some(&concept) = found.get(next)
        {
            let implies = self.rule(concept).implies.iter();
            for implied in implies
                .chain(self.domain_of(concept))
                .take(MAX_CONSEQUENCES)
            {
                if !found.contains(implied) {
                    found.push(*implied);
                }
            }
            next += 1;
        }
        found
    }

    pub fn is_enumeration(&self, concept: Concept) -> bool {
        let is_nominal = |&it: &Concept| matches!(self.rule(it).action, Action::Nominal(_));
        matches!(&self.rule(concept).action, Action::Or(all) if all.iter().all(is_nominal))
    }

    /// The concepts that plainly clash with one of these.
    pub fn excluded_by(&self, concepts: &[Concept]) -> impl Iterator<Item = Concept> {
        concepts.iter().flat_map(|&concept| {
            let pairs = self.rule(concept).pairs.iter();
            let disjoint = pairs.filter(|&&(_, implied)| implied == Concept::BOTTOM);
            disjoint.map(|&(partner, _)| partner).chain([!concept])
        })
    }

    /// What an at-least restriction implies by the domain of its role, before any successor is
    /// made.
    pub fn domain_of(&self, concept: Concept) -> &[Concept] {
        match self.rule(concept).action {
            Action::AtLeast(NumberRestriction { role, .. }) => self.at_end_of(role.inverse()),
            _ => &[],
        }
    }

    pub(super) fn cost(&self, disjunct: Concept) -> Cost {
        let generates = |concept: &Concept| match self.rule(*concept).action {
            Action::AtLeast(NumberRestriction { role, .. }) => !self.roles.is_data(role),
            Action::Nominal(_) => true,
            _ => false,
        };
        let consequences = self.consequences(&[disjunct]);
        match consequences.into_iter().filter(generates).count() {
            0 if disjunct.is_negated() && !matches!(self.rule(disjunct).action, Action::Or(_)) => {
                Cost::Restrictive
            }
            0 => Cost::Local,
            count => Cost::Generating(count.ilog2() as u8),
        }
    }

    /// The parts of a concept whose action is `AtLeast` or `AtMost`.
    pub fn restriction(&self, restriction: Concept) -> NumberRestriction {
        match self.rule(restriction).action {
            Action::AtLeast(count) | Action::AtMost(count) => count,
            _ => unreachable!("only number restrictions are listed as such"),
        }
    }

    /// The disjuncts of a concept whose action is `Or`.
    pub fn disjuncts(&self, disjunction: Concept) -> &[Concept] {
        match &self.rule(disjunction).action {
            Action::Or(disjuncts) => disjuncts,
            _ => unreachable!("only disjunctions are listed as such"),
        }
    }
}
