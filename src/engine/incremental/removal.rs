//! Finds the facts that no longer follow once some asserted triples are gone.
//!
//! It goes forwards from each fact that is lost, through the closure's own queries, to the facts
//! that may have rested on it. Those are *in doubt*. Only the ones for which a backward search
//! finds no other derivation are lost in turn, so nothing is deleted only to be derived again. This
//! is the backward/forward algorithm of Motik, Nenov, Piro and Horrocks.

use rayon::prelude::*;

use super::RemovalIndexes;
use crate::Limit;
use crate::engine::compile::Compiled;
use crate::engine::compile::agenda::{Agenda, Events};
use crate::engine::eval::derived::Derived;
use crate::engine::eval::{reads_recent, run_jobs};
use crate::engine::provenance::asserted::{Asserted, is_axiom};
use crate::engine::provenance::backward::{BackwardSearch, Purpose};
use crate::engine::state::facts::{Age, Facts, Relation};
use crate::engine::state::view::{Bounds, View};
use crate::engine::{Closure, HashSet};
use crate::graph::vocab::rdf;
use crate::graph::{Dictionary, Pair, Side, Tables, TermId, Triple};
use crate::limits::Deadline;
use crate::rules::{Fact, TermClass};

/// How many backward searches run side by side. What one learns is not shared with another, so
/// there are few, and each keeps to its own subjects.
const SEARCHES: usize = 2;

impl Closure {
    /// The facts that no longer follow without `removed`, which are sorted and among `asserted`.
    ///
    /// `None` if the closure must be computed anew: the schema, a list or an equality is affected,
    /// or too much is.
    pub fn lost_without(
        &self,
        removed: &[Triple],
        asserted: &Tables,
        indexes: &mut RemovalIndexes,
        dictionary: &Dictionary,
        deadline: Deadline<'_>,
    ) -> Result<Option<Vec<Fact>>, Limit> {
        let Some(compiled) = &self.evaluator.compiled else {
            return Ok(None);
        };
        if self.may_split_a_class(removed) || self.findings.has_stopped_counting_clashes() {
            return Ok(None);
        }
        let mut doubted = Vec::new();
        for &triple in removed {
            indexes.uses.remove(triple);
            doubted.push(self.equality().canonical_fact(Fact::graph(triple)));
        }
        if doubted.iter().copied().any(is_axiom) {
            indexes.axiomatic.clear();
        }
        for &term in removed.as_flattened() {
            if !indexes.uses.has_anywhere(term) {
                doubted.extend(self.helper_facts_about(term));
            }
        }

        let bounds = Bounds {
            deadline,
            ..Bounds::default()
        };
        let view = self.state.view(dictionary, bounds);
        let asserted = Asserted {
            tables: &[asserted],
            removed,
        };
        let purpose = Purpose::Removal {
            uses: &indexes.uses,
            axiomatic: &indexes.axiomatic,
        };
        let mut searches =
            [(); SEARCHES].map(|()| BackwardSearch::new(self, view, asserted, purpose));
        let lost = self.follow_losses(doubted, &mut searches, compiled, &view)?;

        let axiomatic: Vec<Fact> = searches
            .iter()
            .flat_map(BackwardSearch::newly_axiomatic)
            .collect();
        indexes.axiomatic.extend(axiomatic);
        Ok(lost)
    }

    /// Whether the removal may leave two terms that have been merged no longer equal.
    fn may_split_a_class(&self, removed: &[Triple]) -> bool {
        let (same_as, equality) = (self.facts().same_as, self.equality());
        let has_aliases = same_as != TermId::NONE && equality.size(same_as) > 1;
        let is_link = |&[s, p, o]: &Triple| s != o && equality.find(p) == same_as;
        has_aliases || removed.iter().any(is_link)
    }

    /// Such as `named(term)`. They hold only while the graph has the term.
    fn helper_facts_about(&self, term: TermId) -> impl Iterator<Item = Fact> {
        let triple = [self.equality().find(term), rdf::TYPE, rdf::NIL];
        TermClass::ALL
            .into_iter()
            .filter(move |&class| self.terms_of(class).contains(term.0))
            .map(move |class| Fact {
                layer: class.layer(),
                triple,
            })
    }

    /// Alternates the backward and the forward step, until no further fact is lost.
    fn follow_losses(
        &self,
        mut doubted: Vec<Fact>,
        searches: &mut [BackwardSearch<'_>],
        compiled: &Compiled,
        view: &View<'_>,
    ) -> Result<Option<Vec<Fact>>, Limit> {
        let same_as = self.facts().same_as;
        let no_facts = Facts::new(same_as);
        let (mut seen, mut lost) = (HashSet::default(), Vec::new());
        loop {
            doubted.retain(|&fact| seen.insert(fact));
            let Some(newly_lost) = underivable(&doubted, searches) else {
                view.bounds.deadline.check()?;
                return Ok(None);
            };
            if newly_lost.is_empty() {
                return Ok(Some(lost));
            }
            // With the lost facts as the recent ones and nothing known, a round derives exactly
            // what has a lost fact among its premises.
            let facts = self.facts().with_recent(&newly_lost);
            let tracing = View {
                facts: &facts,
                known: &no_facts,
                ..*view
            };
            let Some(consequences) = self.consequences_of_recent(compiled, &tracing)? else {
                return Ok(None);
            };
            doubted = consequences.facts(same_as).collect();
            lost.extend(newly_lost);
        }
    }

    /// What the rules derive in one step with a recent fact. `None` if such a fact is part of a
    /// list or of the schema, is read by the general matcher, or gives an equality.
    fn consequences_of_recent(
        &self,
        compiled: &Compiled,
        view: &View<'_>,
    ) -> Result<Option<Derived>, Limit> {
        let rules = self.evaluator.rules();
        let run = |agenda: &Agenda| {
            let due = agenda.due(view.facts, Events::default(), agenda.next_number());
            run_jobs(&due, view)
        };
        let is_read_generally = compiled
            .general
            .iter()
            .any(|instance| reads_recent(&rules[instance.rule].body, &instance.binding, view));
        if view.has_recent_lists() || is_read_generally || !run(&compiled.schema)?.rows.is_empty() {
            return Ok(None);
        }
        let mut derived = run(&compiled.data)?.derived;
        for &relation in compiled.transitive.keys() {
            if view.facts.has_changed(relation) {
                derived.add_pairs(
                    view.known,
                    relation,
                    paths_through_recent(view.facts, relation),
                );
            }
        }
        Ok(derived.equal.is_empty().then_some(derived))
    }
}

/// Those of the facts that have no derivation left. `None` if a search gave up.
fn underivable(doubted: &[Fact], searches: &mut [BackwardSearch<'_>]) -> Option<Vec<Fact>> {
    let search_share = |(number, search): (usize, &mut BackwardSearch<'_>)| {
        let mut lost = Vec::new();
        for &fact in doubted {
            let subject = fact.triple[0];
            if subject.index() % SEARCHES == number && !search.holds(fact)? {
                lost.push(fact);
            }
        }
        Some(lost)
    };
    let shares: Option<Vec<Vec<Fact>>> = searches
        .par_iter_mut()
        .enumerate()
        .map(search_share)
        .collect();
    Some(shares?.concat())
}

/// What transitivity derives with one recent pair of the relation.
fn paths_through_recent(facts: &Facts, relation: Relation) -> Vec<Pair> {
    let mut paths = Vec::new();
    let recent = facts.runs_of_age(relation, Age::Recent);
    for pair in recent.iter().flat_map(|run| run.pairs()) {
        for run in facts.runs(relation) {
            for source in run.by(Side::Object).with_first(pair.first()) {
                paths.push(Pair::new(source.second(), pair.second()));
            }
            for target in run.by(Side::Subject).with_first(pair.second()) {
                paths.push(Pair::new(pair.first(), target.second()));
            }
        }
    }
    paths
}

impl Facts {
    /// The same facts, sharing their storage, with these of them as the recent ones.
    fn with_recent(&self, recent: &[Fact]) -> Self {
        let mut marked = self.clone();
        let Derived { runs, sets, .. } = Derived::grouped(recent, self.same_as);
        for (relation, run) in runs {
            let table = marked.tables.entry(relation).or_default();
            table.runs.push(run);
            table.last_is_recent = true;
            marked.changed.push(relation);
        }
        for (relation, members) in sets {
            marked.sets.entry(relation).or_default().recent = members;
            marked.changed.push(relation);
            if let Relation::Class(layer, _) = relation {
                marked.changed.push(Relation::Types(layer));
            }
        }
        marked.changed.sort_unstable();
        marked.changed.dedup();
        marked
    }
}
