//! The facts so far, each relation split into what is old and what the last round added.
//!
//! A fact is derived into a worker's buffer, and is *recent* for exactly one round after the commit
//! that stores it. After that it is *old*. A recent run is never merged with an old one; old runs
//! are merged so that their sizes fall geometrically, which keeps both the number of runs and the
//! times a pair is copied logarithmic.

use std::ops::ControlFlow;
use std::sync::Arc;

use roaring::RoaringBitmap;

use crate::engine::{Flow, Map};
use crate::graph::vocab::rdf;
use crate::graph::{Pair, Run, Side, TermId, Triple, distinct};
use crate::rules::{Fact, Layer};

const ANY: TermId = TermId::NONE;

/// A guess at how many triples of one predicate there are for each position that a pattern leaves
/// open.
const TERMS_IN_A_POSITION: u64 = 4096;
/// Finding the classes of a term tries every class. This many tries count as one match.
const CLASSES_PER_MATCH: u64 = 4;

/// A class, and its members.
pub(crate) type ClassMembers<'a> = (TermId, &'a RoaringBitmap);

/// A relation that a rule can read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Relation {
    /// The triples of one predicate.
    Pairs(Layer, TermId),
    /// The members of one class.
    Class(Layer, TermId),
    /// All of `rdf:type`; read through the classes.
    Types(Layer),
    /// The terms that are `owl:sameAs` themselves. Under rewriting, that is all there is of
    /// `owl:sameAs`.
    Reflexive,
    /// The predicates that have a triple.
    Predicates(Layer),
    /// The classes that have a member.
    Classes(Layer),
}

/// Which of a relation's facts to read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Age {
    Old,
    Recent,
    Any,
}

/// The store of a [`Relation::Pairs`].
#[derive(Clone, Default)]
pub(crate) struct Table {
    /// Disjoint, not empty, and oldest first.
    pub runs: Vec<Arc<Run>>,
    pub last_is_recent: bool,
}

/// An old run is merged with the next unless it is more than this many times as long.
const RUN_RATIO: usize = 3;

impl Table {
    pub fn recent(&self) -> Option<&Arc<Run>> {
        self.runs.last().filter(|_| self.last_is_recent)
    }

    pub fn add_recent(&mut self, run: Arc<Run>) {
        self.add_old(run);
        self.last_is_recent = true;
    }

    /// The table must have no recent run, and none of these pairs.
    pub fn add_old(&mut self, run: Arc<Run>) {
        while let [.., older, newer] = &self.runs[..]
            && older.len() <= RUN_RATIO * newer.len()
        {
            let merged = Arc::new(older.merged(newer));
            self.runs.truncate(self.runs.len() - 2);
            self.runs.push(merged);
        }
        self.runs.push(run);
    }
}

/// The store of a relation of single terms.
#[derive(Clone, Default)]
pub(crate) struct Set {
    pub all: Arc<RoaringBitmap>,
    /// They are in `all` too.
    pub recent: RoaringBitmap,
}

/// A clone shares the storage of its runs and sets.
#[derive(Clone)]
pub(crate) struct Facts {
    pub(in crate::engine) tables: Map<Relation, Table>,
    pub(in crate::engine) sets: Map<Relation, Set>,
    /// The relations that have recent facts, sorted.
    pub(in crate::engine) changed: Vec<Relation>,
    /// The representative of `owl:sameAs` if equality is by rewriting, else [`TermId::NONE`].
    pub(in crate::engine) same_as: TermId,
}

impl Facts {
    pub(in crate::engine) fn new(same_as: TermId) -> Self {
        Self {
            tables: Map::default(),
            sets: Map::default(),
            changed: Vec::new(),
            same_as,
        }
    }

    /// The relation that holds a predicate's triples.
    pub fn relation(&self, layer: Layer, predicate: TermId) -> Relation {
        match predicate {
            _ if layer == Layer::GRAPH && predicate == self.same_as => Relation::Reflexive,
            rdf::TYPE => Relation::Types(layer),
            _ => Relation::Pairs(layer, predicate),
        }
    }

    pub(in crate::engine) fn has_changed(&self, relation: Relation) -> bool {
        self.changed.binary_search(&relation).is_ok()
    }

    pub(in crate::engine) fn runs_of_age(&self, relation: Relation, age: Age) -> &[Arc<Run>] {
        let Some(table) = self.tables.get(&relation) else {
            return &[];
        };
        let old_count = table.runs.len() - usize::from(table.last_is_recent);
        let (old, recent) = table.runs.split_at(old_count);
        match age {
            Age::Old => old,
            Age::Recent => recent,
            Age::Any => &table.runs,
        }
    }

    pub fn runs(&self, relation: Relation) -> &[Arc<Run>] {
        self.runs_of_age(relation, Age::Any)
    }

    /// `None` stands for the empty set. Unless nothing is old, asking for the old members gives all
    /// of them: a few repeated matches cost less than keeping the difference.
    pub(in crate::engine) fn set_of_age(
        &self,
        relation: Relation,
        age: Age,
    ) -> Option<&RoaringBitmap> {
        let set = self.sets.get(&relation)?;
        let members = match age {
            Age::Old if !set.recent.is_empty() && set.recent.len() == set.all.len() => return None,
            Age::Old | Age::Any => &*set.all,
            Age::Recent => &set.recent,
        };
        (!members.is_empty()).then_some(members)
    }

    pub fn set(&self, relation: Relation) -> Option<&RoaringBitmap> {
        self.set_of_age(relation, Age::Any)
    }

    /// The terms of a set, in order.
    pub fn terms(&self, relation: Relation) -> impl Iterator<Item = TermId> + '_ {
        self.set(relation).into_iter().flatten().map(TermId)
    }

    /// Each class that has members of that age, with them, in order.
    pub(in crate::engine) fn classes(&self, layer: Layer, age: Age) -> Vec<ClassMembers<'_>> {
        let with_members = |class| {
            let members = self.set_of_age(Relation::Class(layer, class), age)?;
            Some((class, members))
        };
        if age != Age::Recent {
            let classes = self.terms(Relation::Classes(layer));
            return classes.filter_map(with_members).collect();
        }
        let changed = self.changed.iter().filter_map(|&relation| match relation {
            Relation::Class(of, class) if of == layer => Some(class),
            _ => None,
        });
        changed.filter_map(with_members).collect()
    }

    pub(in crate::engine) fn make_recent_old(&mut self) {
        for relation in self.changed.drain(..) {
            if let Some(table) = self.tables.get_mut(&relation) {
                table.last_is_recent = false;
            }
            if let Some(set) = self.sets.get_mut(&relation) {
                set.recent.clear();
            }
        }
    }

    /// Adds members to a set as recent ones, and returns how many were new.
    pub(in crate::engine) fn add_members(
        &mut self,
        relation: Relation,
        mut members: RoaringBitmap,
    ) -> u64 {
        let Set { all, recent } = self.sets.entry(relation).or_default();
        members -= &**all;
        if !members.is_empty() {
            *Arc::make_mut(all) |= &members;
            *recent |= &members;
            self.changed.push(relation);
        }
        members.len()
    }

    /// Ends a commit: enters each relation that has changed in the sets of predicates and classes,
    /// and puts `changed` in order.
    pub(in crate::engine) fn index_recent(&mut self) {
        for relation in self.changed.clone() {
            match relation {
                Relation::Pairs(layer, predicate) => {
                    self.add_member(Relation::Predicates(layer), predicate);
                }
                Relation::Reflexive => {
                    self.add_member(Relation::Predicates(Layer::GRAPH), self.same_as);
                }
                Relation::Class(layer, class) => {
                    self.add_member(Relation::Classes(layer), class);
                    self.add_member(Relation::Predicates(layer), rdf::TYPE);
                    self.changed.push(Relation::Types(layer));
                }
                _ => {}
            }
        }
        self.changed.sort_unstable();
        self.changed.dedup();
    }

    fn add_member(&mut self, relation: Relation, term: TermId) {
        let set = self.sets.entry(relation).or_default();
        if !set.all.contains(term.0) {
            Arc::make_mut(&mut set.all).insert(term.0);
            set.recent.insert(term.0);
            self.changed.push(relation);
        }
    }

    /// The recent triples of the graph.
    pub(in crate::engine) fn recent_triples(&self) -> Vec<Triple> {
        let mut triples = Vec::new();
        for &relation in &self.changed {
            let members = self.set_of_age(relation, Age::Recent);
            let members = members.into_iter().flatten().map(TermId);
            match relation {
                Relation::Pairs(Layer::GRAPH, predicate) => {
                    for run in self.runs_of_age(relation, Age::Recent) {
                        let pairs = run.pairs().iter();
                        triples.extend(pairs.map(|pair| [pair.first(), predicate, pair.second()]));
                    }
                }
                Relation::Class(Layer::GRAPH, class) => {
                    triples.extend(members.map(|member| [member, rdf::TYPE, class]));
                }
                Relation::Reflexive => {
                    triples.extend(members.map(|term| [term, self.same_as, term]));
                }
                _ => {}
            }
        }
        triples
    }

    /// The fact must be in representatives.
    pub fn contains(&self, fact: Fact) -> bool {
        self.each(fact, &mut |_| ControlFlow::Break(())).is_break()
    }

    /// Visits the triples that match a pattern, in which [`TermId::NONE`] matches anything.
    pub fn each(&self, pattern: Fact, visit: &mut dyn FnMut(Triple) -> Flow) -> Flow {
        let (layer, [s, p, o]) = (pattern.layer, pattern.triple);
        if p == ANY {
            for predicate in self.terms(Relation::Predicates(layer)) {
                let triple = [s, predicate, o];
                self.each(Fact { layer, triple }, visit)?;
            }
            return ControlFlow::Continue(());
        }
        match self.relation(layer, p) {
            Relation::Reflexive if s != ANY && o != ANY && s != o => {}
            Relation::Reflexive => {
                let wanted = if s == ANY { o } else { s };
                self.each_member(Relation::Reflexive, wanted, |x| visit([x, p, x]))?;
            }
            Relation::Types(_) if o != ANY => {
                self.each_member(Relation::Class(layer, o), s, |x| visit([x, p, o]))?;
            }
            Relation::Types(_) => {
                for class in self.terms(Relation::Classes(layer)) {
                    self.each_member(Relation::Class(layer, class), s, |x| visit([x, p, class]))?;
                }
            }
            table => {
                for run in self.runs(table) {
                    each_in_run(run, pattern.triple, visit)?;
                }
            }
        }
        ControlFlow::Continue(())
    }

    /// Visits the wanted member of a set, or with [`ANY`] all of them.
    fn each_member(
        &self,
        relation: Relation,
        wanted: TermId,
        mut visit: impl FnMut(TermId) -> Flow,
    ) -> Flow {
        match self.set(relation) {
            Some(set) if wanted == ANY => set.iter().map(TermId).try_for_each(visit),
            Some(set) if set.contains(wanted.0) => visit(wanted),
            _ => ControlFlow::Continue(()),
        }
    }

    /// About how much work [`Facts::each`] would be. Zero only if nothing matches.
    pub fn estimate(&self, pattern: Fact) -> u64 {
        let (layer, [s, p, o]) = (pattern.layer, pattern.triple);
        let size = |relation| self.set(relation).map_or(0, RoaringBitmap::len);
        if p == ANY {
            let open_positions = u32::from(s == ANY) + u32::from(o == ANY);
            return size(Relation::Predicates(layer)) * TERMS_IN_A_POSITION.pow(open_positions);
        }
        let with_key = |table, side, key| {
            let count = |run: &Arc<Run>| run.by(side).with_first(key).len() as u64;
            self.runs(table).iter().map(count).sum()
        };
        match (self.relation(layer, p), s, o) {
            (Relation::Reflexive, ANY, ANY) => size(Relation::Reflexive),
            (Relation::Reflexive, ..) => 1,
            (Relation::Types(_), ANY, ANY) => {
                let classes = self.terms(Relation::Classes(layer));
                classes.map(|c| size(Relation::Class(layer, c))).sum()
            }
            (Relation::Types(_), ANY, _) => size(Relation::Class(layer, o)),
            (Relation::Types(_), _, ANY) => {
                size(Relation::Classes(layer)).div_ceil(CLASSES_PER_MATCH)
            }
            (table, ANY, ANY) => self.runs(table).iter().map(|run| run.len() as u64).sum(),
            (table, _, ANY) => with_key(table, Side::Subject, s),
            (table, ANY, _) => with_key(table, Side::Object, o),
            _ => self.contains(pattern).into(),
        }
    }
}

/// As [`Facts::each`], for one run of the pattern's predicate.
fn each_in_run(run: &Run, [s, p, o]: Triple, visit: &mut dyn FnMut(Triple) -> Flow) -> Flow {
    let paired_with = |side, key| distinct(run.by(side).with_first(key)).map(Pair::second);
    match (s, o) {
        (ANY, ANY) => {
            let mut pairs = run.distinct();
            pairs.try_for_each(|pair| visit([pair.first(), p, pair.second()]))
        }
        (_, ANY) => paired_with(Side::Subject, s).try_for_each(|object| visit([s, p, object])),
        (ANY, _) => paired_with(Side::Object, o).try_for_each(|subject| visit([subject, p, o])),
        _ if run.by(Side::Subject).contains(Pair::new(s, o)) => visit([s, p, o]),
        _ => ControlFlow::Continue(()),
    }
}
