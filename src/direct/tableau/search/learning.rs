//! Conflict analysis: which decision to undo, and what to remember.
//!
//! A conflict is resolved backwards along the trail to the last decision it depends on, which is
//! then negated. Whenever the facts in hand are all concepts of one node, no element of any model
//! can have them together. Such a lemma holds on every node and for every later question.

use std::collections::BTreeSet;

use smallvec::SmallVec;

use super::Search;
use super::graph::{Claim, FactId, Graph, NodeId, Note, Source, Trait};
use crate::direct::tableau::compile::concepts::{Concept, Individual};

/// A lemma is looked at whenever one of its concepts is added, and a long one seldom applies.
const MAX_LEMMA_LENGTH: usize = 24;
/// When there are this many lemmas, the less useful half is forgotten.
const MAX_LEMMAS: usize = 8_000;
/// More uses than this do not make a lemma more likely to be kept.
const MAX_COUNTED_USES: usize = 15;

/// Concepts that no element has together.
#[derive(Clone)]
struct Lemma {
    concepts: Box<[Concept]>,
    uses: u32,
}

#[derive(Clone, Default)]
pub(super) struct Lemmas {
    all: Vec<Lemma>,
    /// By concept, the positions of the lemmas that have it.
    containing: Vec<Vec<u32>>,
}

impl Lemmas {
    /// Adds a lemma unless it is known. Many individuals that look alike each teach the same one.
    fn learn(&mut self, concepts: Box<[Concept]>) {
        let is_same = |&position: &u32| {
            let known = &self.all[position as usize].concepts;
            known.len() == concepts.len() && known.iter().all(|one| concepts.contains(one))
        };
        let lists = concepts.iter().map(|one| self.containing.get(one.index()));
        let shortest = lists.min_by_key(|list| list.map(Vec::len)).flatten();
        if !shortest.is_some_and(|list| list.iter().any(is_same)) {
            self.add(concepts);
        }
    }

    fn add(&mut self, concepts: Box<[Concept]>) {
        if self.all.len() == MAX_LEMMAS {
            self.forget_half();
        }
        for concept in &concepts {
            self.containing
                .resize_with(self.containing.len().max(concept.index() + 1), Vec::new);
            self.containing[concept.index()].push(self.all.len() as u32);
        }
        self.all.push(Lemma::new(concepts));
    }

    /// Keeps the lemmas that are shortest for their uses, and of equals the newest.
    fn forget_half(&mut self) {
        let mut lemmas = std::mem::take(&mut self.all);
        lemmas.reverse();
        lemmas.sort_by_key(Lemma::length_per_use);
        for positions in &mut self.containing {
            positions.clear();
        }
        for lemma in lemmas.into_iter().take(MAX_LEMMAS / 2) {
            self.add(lemma.concepts);
        }
    }

    /// Draws the conclusions of the lemmas that have `concept`.
    pub fn apply(&mut self, graph: &mut Graph, node: NodeId, concept: Concept) {
        for &position in self.containing.get(concept.index()).into_iter().flatten() {
            self.all[position as usize].apply(graph, node);
        }
    }
}

impl Lemma {
    fn new(concepts: Box<[Concept]>) -> Self {
        Self { concepts, uses: 0 }
    }

    /// Scaled, so that the quotient keeps the order of lengths.
    fn length_per_use(&self) -> usize {
        let uses = (self.uses as usize).min(MAX_COUNTED_USES);
        self.concepts.len() * (1 + MAX_COUNTED_USES) / (1 + uses)
    }

    /// Fails if the node has all the concepts, and denies the last if it lacks just one.
    fn apply(&mut self, graph: &mut Graph, node: NodeId) {
        let label = &graph[node].label;
        let mut missing = None;
        for position in 0..self.concepts.len() {
            if !label.has(self.concepts[position]) {
                if let Some(first) = missing {
                    // Absent concepts go to the front, where they end the next check soonest.
                    self.concepts.swap(0, first);
                    self.concepts.swap(1, position);
                    return;
                }
                missing = Some(position);
            }
        }
        let refuted = missing.map(|position| !self.concepts[position]);
        if refuted.is_some_and(|concept| label.has(concept)) {
            return;
        }
        self.uses = self.uses.saturating_add(1);
        let reasons: SmallVec<[FactId; 16]> = self
            .concepts
            .iter()
            .filter_map(|&concept| label.fact(concept))
            .collect();
        match refuted {
            Some(concept) => graph.derive(node, concept, &reasons),
            None => graph.fail(&reasons),
        }
    }
}

/// What a conflict comes down to.
struct Analysis {
    /// Facts from before the cut that, with the decision just after it, lead to the conflict.
    reasons: Vec<FactId>,
    source: Source,
    lemmas: Vec<(NodeId, Box<[Concept]>)>,
    /// If the decision made a share, those of its traits that the conflict rests on.
    traits: Vec<Trait>,
}

impl Graph {
    /// The node and the concepts, if the facts are few and say nothing else.
    fn as_lemma(&self, facts: &BTreeSet<FactId>) -> Option<(NodeId, Box<[Concept]>)> {
        if facts.len() > MAX_LEMMA_LENGTH {
            return None;
        }
        let Claim::Is(node, _) = self[*facts.last()?].claim else {
            return None;
        };
        let concept = |&fact: &FactId| match self[fact].claim {
            Claim::Is(other, concept) if other == node => Some(concept),
            _ => None,
        };
        let concepts: Box<[Concept]> = facts.iter().rev().map(concept).collect::<Option<_>>()?;
        let is_trivial = concepts
            .iter()
            .any(|&concept| concept == Concept::BOTTOM || concepts.contains(&!concept));
        (!is_trivial).then_some((node, concepts))
    }

    /// Replaces each fact from `cut` on by its reasons, latest first. `level` is that of the
    /// conflict.
    fn analyse(&self, conflict: &[FactId], cut: FactId, level: u32, is_learning: bool) -> Analysis {
        let needs_reason =
            |&&fact: &&FactId| self[fact].source != Source::Rule || !self.reasons(fact).is_empty();
        let mut facts: BTreeSet<FactId> = conflict.iter().filter(needs_reason).copied().collect();
        let mut at_level = facts
            .iter()
            .filter(|&&fact| self[fact].level == level)
            .count();
        let mut analysis = Analysis {
            reasons: Vec::new(),
            source: Source::Search,
            lemmas: Vec::new(),
            traits: Vec::new(),
        };
        // A lemma is worth keeping at the first unique implication point (UIP), where one fact of
        // the last level is left, and where it sums up the search below a node.
        let mut wants_uip = level > 0;
        let mut has_searched = false;
        while let Some(&last) = facts.last().filter(|&&last| last >= cut) {
            let fact = self[last];
            let is_uip = wants_uip && at_level == 1;
            let is_leaving = has_searched && self.comes_from_elsewhere(last);
            if is_learning
                && analysis.source == Source::Search
                && (is_uip || is_leaving)
                && let Some(lemma) = self.as_lemma(&facts)
            {
                analysis.lemmas.push(lemma);
                wants_uip &= !is_uip;
                has_searched = false;
            }
            facts.pop_last();
            at_level -= usize::from(fact.level == level);
            analysis.traits.extend(self.trait_given(last, cut));
            match fact.source {
                Source::Search => has_searched = true,
                Source::Rule => {}
                // What is left no longer contradicts itself without the decision.
                Source::Decision => break,
                Source::Assertion | Source::Question if fact.is_hypothetical => {
                    analysis.source = Source::Question
                }
                _ if analysis.source == Source::Search => analysis.source = Source::Assertion,
                _ => {}
            }
            for &reason in self.reasons(last).iter().filter(needs_reason) {
                at_level += usize::from(facts.insert(reason) && self[reason].level == level);
            }
        }
        analysis.reasons = facts.into_iter().collect();
        analysis
    }

    /// The trait that a fact states, if this decision gave it.
    fn trait_given(&self, fact: FactId, decision: FactId) -> Option<Trait> {
        let Claim::Note(node) = self[fact].claim else {
            return None;
        };
        match self[node].notes.iter().find(|note| note.1 == fact)? {
            &(Note::Has(given), _) if self.reasons(fact) == [decision] => Some(given),
            _ => None,
        }
    }

    /// Whether a concept of a node rests directly on anything but other concepts of that node.
    fn comes_from_elsewhere(&self, fact: FactId) -> bool {
        let Claim::Is(node, _) = self[fact].claim else {
            return false;
        };
        self[fact].source != Source::Search && self[fact].source != Source::Rule
            || self
                .reasons(fact)
                .iter()
                .any(|&reason| !matches!(self[reason].claim, Claim::Is(other, _) if other == node))
    }
}

impl Search<'_> {
    /// Undoes the last decision that the conflict depends on and asserts its negation. False if it
    /// depends on none.
    pub(super) fn backjump(&mut self, mut conflict: Vec<FactId>) -> bool {
        let (options, graph) = (self.base.options, &self.solver.graph);
        if !options.backjumping {
            let decisions = graph.decisions.iter();
            conflict.extend(decisions.map(|before| FactId(before.facts)));
        }
        let levels = conflict.iter().map(|&fact| graph[fact].level);
        let level = levels.max().unwrap_or(0);
        let before = match level {
            0 => self.solver.floor,
            _ => graph.decisions[level as usize - 1],
        };
        let cut = FactId(before.facts);
        let analysis = graph.analyse(&conflict, cut, level, options.learning);
        if level == 0 {
            for (_, concepts) in analysis.lemmas {
                self.solver.lemmas.learn(concepts);
            }
            return false;
        }
        let decision = graph[cut].claim;
        self.solver.graph.restore(before);
        self.planned.clear();
        self.conflicts += 1;
        self.negate(decision, &analysis);
        for (node, concepts) in analysis.lemmas {
            if node.0 < before.nodes {
                Lemma::new(concepts.clone()).apply(&mut self.solver.graph, node);
            }
            self.solver.lemmas.learn(concepts);
        }
        // The restoring may have taken away the learnt facts about individuals, and the question.
        let is_beneath_floor = level <= self.solver.floor.level;
        if is_beneath_floor {
            self.solver.floor = before;
            self.solver.is_floor_complete = false;
            self.solver.graph.first_changed = 0;
        }
        if !self.solver.is_floor_complete {
            self.assert_units();
        }
        if is_beneath_floor {
            self.put_question();
        }
        true
    }

    /// Asserts the opposite of a decision that failed. On an individual, one that rests on no other
    /// decision and not on the question is kept for all later runs.
    fn negate(&mut self, decision: Claim, analysis: &Analysis) {
        let (source, reasons) = (analysis.source, &analysis.reasons[..]);
        let graph = &mut self.solver.graph;
        match decision {
            Claim::Is(node, concept) => {
                let failures = &mut self.solver.failures[concept.index()];
                *failures = failures.saturating_add(1);
                graph.add(node, !concept, source, reasons);
                let is_certain = reasons
                    .iter()
                    .all(|&reason| graph[reason].level == 0 && !graph[reason].is_hypothetical);
                if is_certain
                    && source != Source::Question
                    && (node.0 as usize) < self.base.individuals.len()
                {
                    self.solver.units.push((Individual(node.0), !concept));
                }
            }
            Claim::Same(a, b) => {
                let group = graph.add_group();
                graph.join(a, group, source, reasons);
                graph.join(b, group, source, reasons);
            }
            Claim::Edge(from, role, to) => {
                graph.note(from, Note::Unlinked(role, to), source, reasons);
            }
            Claim::Shares(parent) => {
                let traits = analysis.traits[..].into();
                graph.note(parent, Note::Barred(traits), source, reasons);
            }
            Claim::In(_) | Claim::Note(_) => unreachable!("groups and notes are never decided"),
        }
    }
}
