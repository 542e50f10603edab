//! From the closure of the folded input to that of the input.
//!
//! Only the graph is unfolded, and not the helpers, so the result can be listed but not continued.

use std::slice;
use std::sync::Arc;

use rayon::prelude::*;
use roaring::RoaringBitmap;

use super::{Copies, names_any, roles, run_of};
use crate::Limit;
use crate::engine::{Closure, Equality, Facts, Relation};
use crate::graph::vocab::{self, owl, rdf, rdfs};
use crate::graph::{Pair, Run, Tables, TermId, bitmap_of};
use crate::limits::{Deadline, Pacer};
use crate::rules::Layer;

impl Copies {
    /// Whether the rules have treated the originals only as what they are. Folding maps each fact to a
    /// fact, so anything else that they do with a copy shows here.
    ///
    /// A clash that names an original stands for an unknown number of them.
    pub(super) fn can_unfold(&self, closure: &Closure) -> bool {
        let equality = closure.equality();
        let nodes = self.originals.iter().chain(&self.cells).map(TermId);
        let is_alone = |term| equality.size(equality.find(term)) == 1;
        let is_harmless = |pair: Pair| pair.first() == pair.second() || !self.has_original(pair);
        let has_only_loops =
            |run: &Arc<Run>| !names_any(run, &self.originals) || run.distinct().all(is_harmless);
        let mut others = tables(closure.facts())
            .filter(|&(it, _)| !roles::is_of_equivalents(it) && !roles::is_structural(it));
        let has_only = |predicate, allowed: &RoaringBitmap| {
            let runs = closure
                .facts()
                .runs(Relation::Pairs(Layer::GRAPH, predicate));
            let others = &self.originals - allowed;
            !runs.iter().any(|run| names_any(run, &others))
        };
        // It makes all members of a class equal, which does not show while they are one.
        let keys = closure
            .facts()
            .runs(Relation::Pairs(Layer::GRAPH, owl::HAS_KEY));
        let has_empty_key = keys
            .iter()
            .any(|run| run.distinct().any(|it| it.second() == rdf::NIL));
        nodes.chain(vocab::terms()).all(is_alone)
            && !has_empty_key
            && has_only(rdfs::SUB_CLASS_OF, &self.classes)
            && has_only(rdfs::SUB_PROPERTY_OF, &self.properties)
            && !closure.has_clash_naming(&self.originals)
            && others.all(|(_, runs)| runs.iter().all(has_only_loops))
    }

    pub(super) fn unfold_pairs(
        &self,
        closure: &mut Closure,
        input: &Tables,
        deadline: Deadline<'_>,
    ) -> Result<(), Limit> {
        let unfold = |(predicate, runs): (TermId, &[Arc<Run>])| {
            let run = if roles::is_of_equivalents(predicate) {
                self.for_every_copy(runs, deadline)?
            } else if roles::is_structural(predicate) {
                self.as_stated(predicate, runs, input, closure.equality())
            } else {
                self.with_every_loop(runs)
            };
            Ok((predicate, run))
        };
        let unfolded = Vec::from_iter(tables(closure.facts()))
            .into_par_iter()
            .with_max_len(1)
            .filter(|(_, runs)| runs.iter().any(|run| names_any(run, &self.originals)))
            .map(unfold);
        for (predicate, run) in unfolded.collect::<Result<Vec<_>, Limit>>()? {
            closure.overwrite_pairs(Relation::Pairs(Layer::GRAPH, predicate), run);
        }
        Ok(())
    }

    /// The pairs that have an original are replaced by those that they were folded from.
    fn as_stated(
        &self,
        predicate: TermId,
        runs: &[Arc<Run>],
        input: &Tables,
        equality: &Equality,
    ) -> Arc<Run> {
        let folded = runs.iter().flat_map(|run| run.distinct());
        let mut pairs: Vec<Pair> = folded.filter(|&pair| !self.has_original(pair)).collect();
        let stated = input.predicates.get(&predicate).into_iter();
        for pair in stated.flat_map(|run| run.distinct()) {
            let pair = Pair::new(equality.find(pair.first()), equality.find(pair.second()));
            pairs.push(pair);
            if self.is_full && roles::SYMMETRIC.contains(&predicate) {
                pairs.push(pair.swapped());
            }
        }
        run_of(pairs)
    }

    /// For a reflexive property.
    fn with_every_loop(&self, runs: &[Arc<Run>]) -> Arc<Run> {
        let mut pairs = Vec::new();
        for pair in runs.iter().flat_map(|run| run.distinct()) {
            match self.groups.get(&pair.first()) {
                Some(group) => pairs.extend(group.iter().map(|&it| Pair::new(it, it))),
                None => pairs.push(pair),
            }
        }
        run_of(pairs)
    }

    /// A copy is in the classes of its original, and has its members.
    pub(super) fn unfold_sets(
        &self,
        closure: &mut Closure,
        pacer: &Pacer<'_>,
    ) -> Result<(), Limit> {
        let classes = Relation::Classes(Layer::GRAPH);
        let of_class = |class| Relation::Class(Layer::GRAPH, class);
        let relations = closure.facts().terms(classes).map(of_class);
        let relations: Vec<Relation> = relations.chain([Relation::Reflexive, classes]).collect();
        for relation in relations {
            let Some(members) = closure.facts().set(relation) else {
                continue;
            };
            let is_original =
                matches!(relation, Relation::Class(_, it) if self.originals.contains(it.0));
            if !is_original && members.is_disjoint(&self.originals) {
                continue;
            }
            pacer.spend(members.len() as usize)?;
            let members = Arc::new(self.with_copies(members));
            match relation {
                Relation::Class(_, class) => {
                    for &copy in self.group(&class) {
                        closure.overwrite_members(of_class(copy), members.clone());
                    }
                }
                _ => closure.overwrite_members(relation, members),
            }
        }
        Ok(())
    }

    pub(super) fn with_copies(&self, terms: &RoaringBitmap) -> RoaringBitmap {
        let originals = (terms & &self.originals).into_iter().map(TermId);
        let copies = originals.flat_map(|original| &self.groups[&original]);
        let ids: Vec<u32> = copies.map(|copy| copy.0).collect();
        terms | bitmap_of(ids.iter().copied())
    }

    /// The terms that one of the folded input stands for.
    fn group<'a>(&'a self, term: &'a TermId) -> &'a [TermId] {
        self.groups.get(term).map_or(slice::from_ref(term), |it| it)
    }

    fn has_original(&self, pair: Pair) -> bool {
        self.originals.contains(pair.first().0) || self.originals.contains(pair.second().0)
    }
}

/// Each predicate of the graph, with its runs.
fn tables(facts: &Facts) -> impl Iterator<Item = (TermId, &[Arc<Run>])> {
    let predicates = facts.terms(Relation::Predicates(Layer::GRAPH));
    predicates.map(|it| (it, facts.runs(Relation::Pairs(Layer::GRAPH, it))))
}
