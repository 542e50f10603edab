//! From the engine's facts to the statements that a user sees, in parts that can be listed side by
//! side.

use std::ops::{Range, RangeInclusive};

use foldhash::HashMap;
use rayon::prelude::*;
use roaring::RoaringBitmap;

use super::Materialized;
use super::SameAs;
use super::visible::Visible;
use crate::Dataset;
use crate::engine::{Equality, Relation};
use crate::graph::vocab::{owl, rdf};
use crate::graph::{Batch, Pair, TermId, Triple, distinct, skip_below, stretches};
use crate::rules::{Layer, TermClass};

/// About how many statements a part has. A thread that is ahead of the output holds the text of its
/// part.
const PART: usize = 1 << 10;
/// A fact with more copies than this is listed by parts of its own.
const WIDE: u64 = 1 << 12;

/// What to list.
#[derive(Clone, Copy)]
pub(crate) struct Selection {
    pub asserted: bool,
    /// Whether asserted statements stay in their graphs, or are listed as the union.
    pub graphs: bool,
}

impl Selection {
    /// The triples of all graphs, asserted and derived.
    pub const UNION: Self = Self {
        asserted: true,
        graphs: false,
    };
    pub const DERIVED: Self = Self {
        asserted: false,
        graphs: false,
    };
}

/// How a listed statement came to be.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    /// In this graph.
    Asserted(TermId),
    Derived,
}

/// Statements that are listed in one way. A part is one piece, or several small ones.
enum Piece<'a> {
    Quads(RangeInclusive<usize>),
    StatedPairs(TermId, &'a [Pair]),
    /// With the number of members in the range.
    StatedClass(TermId, RangeInclusive<u32>, usize),
    Pairs(TermId, &'a [Pair]),
    Class(TermId, RangeInclusive<u32>, usize),
    /// Of `owl:sameAs`.
    Loops(RangeInclusive<u32>),
    /// Some of the subject's names, for one wide fact.
    Wide(Vec<TermId>, Triple),
}

impl Piece<'_> {
    /// Its facts, not counting their copies under other names. Quads, loops and wide rows fill a
    /// part.
    fn size(&self) -> usize {
        match *self {
            Self::Quads(_) | Self::Loops(_) | Self::Wide(..) => PART,
            Self::StatedPairs(_, pairs) | Self::Pairs(_, pairs) => pairs.len(),
            Self::StatedClass(.., count) | Self::Class(.., count) => count,
        }
    }
}

pub(crate) struct Listing<'a> {
    pub(super) visible: Visible<'a>,
    materialized: &'a Materialized,
    equality: &'a Equality,
    selection: Selection,
    /// The asserted statements, if some are in named graphs and stay there.
    quads: Vec<(TermId, Triple)>,
    /// The representatives that have several names.
    merged: RoaringBitmap,
    /// For [`SameAs::Compact`], the one name of each of those.
    shown: HashMap<TermId, TermId>,
    has_wide: bool,
    pieces: Vec<Piece<'a>>,
    /// The pieces of each part.
    parts: Vec<Range<usize>>,
}

impl<'a> Listing<'a> {
    pub fn new(dataset: &'a Dataset, visible: Visible<'a>, selection: Selection) -> Self {
        let (
            Visible {
                dictionary,
                materialized,
                ..
            },
            equality,
        ) = (visible, visible.equality());
        let merged: RoaringBitmap = equality.merged().map(|term| term.0).collect();
        let mut shown = HashMap::default();
        if materialized.same_as == SameAs::Compact {
            let best = |term| {
                equality
                    .names(term)
                    .min_by_key(|&name| (dictionary.kind(name) as u8, name))
            };
            shown.extend(
                merged
                    .iter()
                    .map(TermId)
                    .filter_map(|term| Some((term, best(term)?))),
            );
        }
        let largest = merged
            .iter()
            .map(|id| u64::from(equality.size(TermId(id))))
            .max()
            .unwrap_or(1);
        let has_wide = shown.is_empty() && largest * largest > WIDE;
        let (quads, pieces, parts) = Default::default();
        let mut listing = Self {
            visible,
            materialized,
            equality,
            selection,
            quads,
            merged,
            shown,
            has_wide,
            pieces,
            parts,
        };
        if selection.asserted {
            listing.add_asserted(dataset);
        }
        listing.add_derived();
        listing.parts = listing.gathered();
        listing
    }

    /// Puts small pieces together, as an ontology has thousands of classes with a few members each.
    fn gathered(&self) -> Vec<Range<usize>> {
        let (mut parts, mut start, mut size) = (Vec::new(), 0, 0);
        for (end, piece) in (1..).zip(&self.pieces) {
            size += piece.size();
            if size >= PART / 2 || end == self.pieces.len() {
                parts.push(start..end);
                (start, size) = (end, 0);
            }
        }
        parts
    }

    fn add_asserted(&mut self, dataset: &Dataset) {
        let batches = || {
            dataset
                .batches
                .iter()
                .filter(|batch| !dataset.is_schema(batch.source))
        };
        if self.selection.graphs
            && dataset.has_named_graphs()
            && batches().any(|batch| !batch.graphs.is_empty())
        {
            self.quads = batches()
                .flat_map(Batch::statements)
                .map(|(triple, graph)| (graph, triple))
                .collect();
            self.quads.par_sort_unstable();
            self.quads.dedup();
            let count = self.quads.len();
            return self.pieces.extend(
                (0..count)
                    .step_by(PART)
                    .map(|at| Piece::Quads(at..=count.min(at + PART) - 1)),
            );
        }
        let stated = &self.materialized.stated;
        self.add_classes(
            stated
                .classes
                .iter()
                .map(|(&class, members)| (class, members))
                .collect(),
            Piece::StatedClass,
        );
        for (&predicate, run) in &stated.predicates {
            self.pieces.extend(
                run.chunks(PART)
                    .map(|pairs| Piece::StatedPairs(predicate, pairs)),
            );
        }
    }

    fn add_derived(&mut self) {
        let Materialized {
            closure, stated, ..
        } = self.materialized;
        for predicate in closure.facts().terms(Relation::Predicates(Layer::GRAPH)) {
            let key = closure.facts().relation(Layer::GRAPH, predicate);
            if let Some(loops) = self.loops().filter(|_| key == Relation::Reflexive) {
                self.pieces.extend(
                    stretches(loops, PART)
                        .into_iter()
                        .map(|(range, _)| Piece::Loops(range)),
                );
                self.add_wide(
                    self.merged
                        .clone()
                        .into_iter()
                        .map(|id| [TermId(id), predicate, TermId(id)]),
                );
            }
            for run in closure.facts().runs(key) {
                let is_stated = stated
                    .predicates
                    .get(&predicate)
                    .is_some_and(|own| std::sync::Arc::ptr_eq(own, run));
                if !is_stated || !self.merged.is_empty() {
                    self.pieces
                        .extend(run.chunks(PART).map(|pairs| Piece::Pairs(predicate, pairs)));
                    self.add_wide(
                        run.distinct()
                            .map(|pair| [pair.first(), predicate, pair.second()]),
                    );
                }
            }
        }
        let literals = closure.terms_of(TermClass::Literal);
        // A literal can be a subject only under another name.
        let has_subjects = |members: &RoaringBitmap, merged: &RoaringBitmap| {
            !members.is_subset(literals) || !members.is_disjoint(merged)
        };
        let mut classes = Vec::new();
        for class in closure.facts().terms(Relation::Classes(Layer::GRAPH)) {
            let is_alone = self.equality.size(class) == 1 && self.equality.size(rdf::TYPE) == 1;
            let is_noise = is_alone
                && self
                    .visible
                    .noise
                    .is_some_and(|noise| noise.has_all_of(class));
            let members = closure.facts().set(Relation::Class(Layer::GRAPH, class));
            if let Some(members) =
                members.filter(|members| !is_noise && has_subjects(members, &self.merged))
            {
                classes.push((class, members));
                self.add_wide(members.iter().map(|id| [TermId(id), rdf::TYPE, class]));
            }
        }
        self.add_classes(classes, Piece::Class);
    }

    fn add_classes(
        &mut self,
        classes: Vec<(TermId, &RoaringBitmap)>,
        piece: fn(TermId, RangeInclusive<u32>, usize) -> Piece<'a>,
    ) {
        let pieces = |(class, members)| {
            stretches(members, PART)
                .into_iter()
                .map(move |(range, count)| piece(class, range, count))
        };
        if classes.iter().any(|(_, members)| members.len() > 1 << 16) {
            self.pieces.par_extend(
                classes
                    .into_par_iter()
                    .with_max_len(1)
                    .flat_map_iter(pieces),
            );
        } else {
            self.pieces.extend(classes.into_iter().flat_map(pieces));
        }
    }

    /// The terms whose `owl:sameAs` to themselves gives something to list.
    fn loops(&self) -> Option<&RoaringBitmap> {
        let facts = self.materialized.closure.facts();
        let all = facts.set(Relation::Reflexive)?;
        let only_merged = self.visible.noise.is_some()
            && self.equality.size(self.equality.find(owl::SAME_AS)) == 1;
        Some(if only_merged { &self.merged } else { all })
    }

    fn is_wide(&self, [s, _, o]: Triple) -> bool {
        self.has_wide && u64::from(self.equality.size(s)) * u64::from(self.equality.size(o)) > WIDE
    }

    fn add_wide(&mut self, facts: impl Iterator<Item = Triple>) {
        let wide: Vec<Triple> = facts
            .take_while(|_| self.has_wide)
            .filter(|&fact| self.is_wide(fact))
            .collect();
        for fact in wide {
            let subjects: Vec<TermId> = self.equality.names(fact[0]).collect();
            let each = PART.div_ceil(self.equality.size(fact[2]) as usize);
            self.pieces.extend(
                subjects
                    .chunks(each)
                    .map(|subjects| Piece::Wide(subjects.to_vec(), fact)),
            );
        }
    }

    pub(super) fn parts(&self) -> usize {
        self.parts.len()
    }

    pub(super) fn list(&self, part: usize, mut emit: impl FnMut(Triple, Origin)) {
        self.pieces[self.parts[part].clone()]
            .iter()
            .for_each(|piece| self.list_piece(piece, &mut emit));
    }

    fn list_piece(&self, piece: &Piece<'_>, emit: &mut impl FnMut(Triple, Origin)) {
        const DEFAULT_GRAPH: Origin = Origin::Asserted(TermId::NONE);
        let Materialized {
            closure, stated, ..
        } = self.materialized;
        match *piece {
            Piece::Quads(ref range) => {
                self.quads[range.clone()]
                    .iter()
                    .for_each(|&(graph, triple)| emit(triple, Origin::Asserted(graph)));
            }
            Piece::StatedPairs(p, pairs) => {
                distinct(pairs).for_each(|x| emit([x.first(), p, x.second()], DEFAULT_GRAPH))
            }
            Piece::StatedClass(class, ref range, _) => {
                stated.classes[&class]
                    .range(range.clone())
                    .for_each(|id| emit([TermId(id), rdf::TYPE, class], DEFAULT_GRAPH));
            }
            Piece::Pairs(predicate, pairs) => {
                let mut asserted = stated
                    .predicates
                    .get(&predicate)
                    .map_or(&[][..], |run| run.pairs());
                for pair in distinct(pairs) {
                    asserted = skip_below(asserted, pair);
                    self.fact(
                        [pair.first(), predicate, pair.second()],
                        asserted.first() == Some(&pair),
                        &mut |triple| emit(triple, Origin::Derived),
                    );
                }
            }
            Piece::Class(class, ref range, _) => {
                let all = closure.facts().set(Relation::Class(Layer::GRAPH, class));
                let mut members = all.map(|all| within(all, range)).unwrap_or_default();
                let merged = &members & &self.merged;
                members -= closure.terms_of(TermClass::Literal);
                if self.equality.size(class) == 1 && self.equality.size(rdf::TYPE) == 1 {
                    stated
                        .classes
                        .get(&class)
                        .into_iter()
                        .for_each(|asserted| members -= asserted);
                }
                (members | merged).iter().for_each(|id| {
                    self.fact([TermId(id), rdf::TYPE, class], false, &mut |triple| {
                        emit(triple, Origin::Derived)
                    })
                });
            }
            Piece::Loops(ref range) => {
                let same_as = self.equality.find(owl::SAME_AS);
                for term in self
                    .loops()
                    .into_iter()
                    .flat_map(|loops| loops.range(range.clone()))
                    .map(TermId)
                {
                    let (fact, emit) = ([term, same_as, term], &mut |triple| {
                        emit(triple, Origin::Derived)
                    });
                    self.fact(
                        fact,
                        self.equality.size(term) == 1 && stated.contains(fact),
                        emit,
                    );
                    self.shown
                        .get(&term)
                        .into_iter()
                        .for_each(|&shown| self.visible.links(term, shown, emit));
                }
            }
            Piece::Wide(ref subjects, fact) => {
                self.visible
                    .copies(subjects.iter().copied(), fact, &mut |triple| {
                        emit(triple, Origin::Derived)
                    })
            }
        }
    }

    /// `is_stated` need be right only for a fact whose terms have one name each.
    #[inline]
    fn fact(&self, fact: Triple, is_stated: bool, emit: &mut impl FnMut(Triple)) {
        if self.merged.is_empty() || fact.iter().all(|&term| self.equality.size(term) == 1) {
            (!is_stated)
                .then(|| self.visible.derived(fact))
                .flatten()
                .into_iter()
                .for_each(emit);
        } else if self.materialized.same_as == SameAs::Compact {
            let shown = fact.map(|term| self.shown.get(&term).copied().unwrap_or(term));
            self.visible.unless_stated(shown).into_iter().for_each(emit);
        } else if !self.is_wide(fact) {
            self.visible
                .copies(self.equality.names(fact[0]), fact, emit);
        }
    }
}

fn within(set: &RoaringBitmap, range: &RangeInclusive<u32>) -> RoaringBitmap {
    if (set.min(), set.max()) == (Some(*range.start()), Some(*range.end())) {
        return set.clone();
    }
    let mut members = RoaringBitmap::new();
    members.insert_range(range.clone());
    members & set
}
