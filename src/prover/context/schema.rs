//! The facts that rules are specialised against: the closure's, and any that a branch has ever had.
//!
//! The second kind only grows. A rule that was specialised with such a fact keeps it in its body,
//! so it stays valid on every branch.

use std::rc::Rc;

use crate::graph::vocab::{self, owl, rdf, rdfs, xsd};
use crate::graph::{TermId, Triple};
use crate::prover::context::base::Base;
use crate::prover::{ANY, Map, Set};

/// A list that branches or loops stands for many sequences; this many are used.
pub(in crate::prover) const MOST_SEQUENCES: usize = 16;

pub(in crate::prover) const FACETS: [TermId; 9] = [
    xsd::MIN_INCLUSIVE,
    xsd::MAX_INCLUSIVE,
    xsd::MIN_EXCLUSIVE,
    xsd::MAX_EXCLUSIVE,
    xsd::LENGTH,
    xsd::MIN_LENGTH,
    xsd::MAX_LENGTH,
    xsd::PATTERN,
    rdf::LANG_RANGE,
];

/// Table 5.13.
pub(in crate::prover) const CHARACTERISTICS: [TermId; 7] = [
    owl::FUNCTIONAL_PROPERTY,
    owl::INVERSE_FUNCTIONAL_PROPERTY,
    owl::REFLEXIVE_PROPERTY,
    owl::IRREFLEXIVE_PROPERTY,
    owl::SYMMETRIC_PROPERTY,
    owl::ASYMMETRIC_PROPERTY,
    owl::TRANSITIVE_PROPERTY,
];

/// Whether the predicate builds an expression and is an axiom too, so that its condition is an iff.
pub(in crate::prover) fn is_connective(predicate: TermId) -> bool {
    matches!(
        predicate,
        owl::INTERSECTION_OF | owl::UNION_OF | owl::ONE_OF | owl::COMPLEMENT_OF | owl::INVERSE_OF
    )
}

pub(in crate::prover) fn is_cardinality(predicate: TermId) -> bool {
    matches!(
        predicate,
        owl::MIN_CARDINALITY | owl::MAX_CARDINALITY | owl::CARDINALITY
    ) || is_qualified(predicate)
}

pub(in crate::prover) fn is_qualified(predicate: TermId) -> bool {
    matches!(
        predicate,
        owl::MIN_QUALIFIED_CARDINALITY
            | owl::MAX_QUALIFIED_CARDINALITY
            | owl::QUALIFIED_CARDINALITY
    )
}

/// Whether the predicate builds a list or an expression.
pub(in crate::prover) fn is_structure(predicate: TermId) -> bool {
    const PARTS: &[TermId] = &[
        rdf::FIRST,
        rdf::REST,
        owl::ON_PROPERTY,
        owl::ON_PROPERTIES,
        owl::ON_CLASS,
        owl::ON_DATA_RANGE,
        owl::SOME_VALUES_FROM,
        owl::ALL_VALUES_FROM,
        owl::HAS_VALUE,
        owl::HAS_SELF,
        owl::DATATYPE_COMPLEMENT_OF,
        owl::ON_DATATYPE,
        owl::WITH_RESTRICTIONS,
    ];
    PARTS.contains(&predicate)
        || is_connective(predicate)
        || is_cardinality(predicate)
        || FACETS.contains(&predicate)
}

/// Whether the triple is an axiom or a part of one, as against a statement about individuals.
pub(in crate::prover) fn is_schema([_, predicate, object]: Triple) -> bool {
    const AXIOMS: &[TermId] = &[
        rdfs::SUB_CLASS_OF,
        rdfs::SUB_PROPERTY_OF,
        rdfs::DOMAIN,
        rdfs::RANGE,
        owl::EQUIVALENT_CLASS,
        owl::EQUIVALENT_PROPERTY,
        owl::DISJOINT_WITH,
        owl::PROPERTY_DISJOINT_WITH,
        owl::DISJOINT_UNION_OF,
        owl::PROPERTY_CHAIN_AXIOM,
        owl::HAS_KEY,
        owl::MEMBERS,
        owl::DISTINCT_MEMBERS,
        owl::SOURCE_INDIVIDUAL,
        owl::ASSERTION_PROPERTY,
        owl::TARGET_INDIVIDUAL,
        owl::TARGET_VALUE,
    ];
    const KINDS: &[TermId] = &[
        owl::DATATYPE_PROPERTY,
        owl::ONTOLOGY_PROPERTY,
        owl::ALL_DIFFERENT,
        owl::ALL_DISJOINT_CLASSES,
        owl::ALL_DISJOINT_PROPERTIES,
        rdfs::CONTAINER_MEMBERSHIP_PROPERTY,
        rdfs::DATATYPE,
    ];
    match predicate {
        rdf::TYPE => {
            vocab::contains(object)
                && (KINDS.contains(&object) || CHARACTERISTICS.contains(&object))
        }
        _ => vocab::contains(predicate) && (AXIOMS.contains(&predicate) || is_structure(predicate)),
    }
}

/// One path through a list.
#[derive(Clone, Default)]
pub(in crate::prover) struct Sequence {
    pub items: Vec<TermId>,
    /// The `rdf:first` and `rdf:rest` triples of the path.
    pub triples: Vec<Triple>,
    /// Those of them that the closure lacks.
    pub assumed: Vec<Triple>,
}

pub(in crate::prover) struct Schema<'a> {
    base: &'a Base<'a>,
    /// The facts that the closure lacks, under each pattern that fits them and has their predicate.
    extra: Map<Triple, Vec<Triple>>,
    sequences: Map<TermId, Rc<[Rc<Sequence>]>>,
    /// Whether some list had more paths than are used.
    pub has_more_paths: bool,
}

impl<'a> Schema<'a> {
    pub fn new(base: &'a Base<'a>) -> Self {
        Self {
            base,
            extra: Map::default(),
            sequences: Map::default(),
            has_more_paths: false,
        }
    }

    /// Whether the triple, which the closure must lack, is new.
    pub fn add(&mut self, triple @ [s, p, o]: Triple) -> bool {
        let is_new = !self.is_extra(triple);
        if is_new {
            for key in [triple, [s, p, ANY], [ANY, p, o], [ANY, p, ANY]] {
                self.extra.entry(key).or_default().push(triple);
            }
            self.sequences.clear();
        }
        is_new
    }

    pub fn is_extra(&self, triple: Triple) -> bool {
        self.extra.contains_key(&triple)
    }

    pub fn find(&self, pattern: Triple, found: &mut Vec<Triple>) {
        self.base.find(pattern, usize::MAX, found);
        found.extend(self.extra.get(&pattern).into_iter().flatten());
    }

    fn column(&self, pattern: Triple, position: usize) -> Vec<TermId> {
        let mut found = Vec::new();
        self.find(pattern, &mut found);
        found.into_iter().map(|triple| triple[position]).collect()
    }

    pub fn objects(&self, subject: TermId, predicate: TermId) -> Vec<TermId> {
        self.column([subject, predicate, ANY], 2)
    }

    /// The cells from which a path leads to a cell with this member.
    pub fn lists_with(&self, member: TermId) -> Vec<TermId> {
        let mut cells = self.column([ANY, rdf::FIRST, member], 0);
        let mut seen: Set<TermId> = cells.iter().copied().collect();
        let mut next = 0;
        while let Some(&cell) = cells.get(next) {
            cells.extend(
                self.column([ANY, rdf::REST, cell], 0)
                    .into_iter()
                    .filter(|&before| seen.insert(before)),
            );
            next += 1;
        }
        cells
    }

    /// The shortest paths from the cell to `rdf:nil`. The conditions hold of each.
    pub fn sequences(&mut self, list: TermId) -> Rc<[Rc<Sequence>]> {
        if let Some(known) = self.sequences.get(&list) {
            return known.clone();
        }
        // A visit is a cell, with the visit before it and the member that was taken there.
        let mut visits: Vec<(TermId, Option<(usize, TermId)>)> = vec![(list, None)];
        let (mut counts, mut found) = (Map::<TermId, usize>::default(), Vec::new());
        let mut next = 0;
        while let Some(&(cell, _)) = visits.get(next) {
            if cell == rdf::NIL {
                found.push(Rc::new(self.path(&visits, next)));
            }
            for rest in self.objects(cell, rdf::REST) {
                for member in self.objects(cell, rdf::FIRST) {
                    let count = counts.entry(rest).or_default();
                    *count += 1;
                    self.has_more_paths |= *count > MOST_SEQUENCES;
                    visits
                        .extend((*count <= MOST_SEQUENCES).then_some((rest, Some((next, member)))));
                }
            }
            next += 1;
        }
        self.sequences.entry(list).or_insert(found.into()).clone()
    }

    fn path(&self, visits: &[(TermId, Option<(usize, TermId)>)], mut last: usize) -> Sequence {
        let mut sequence = Sequence::default();
        while let (rest, Some((before, member))) = visits[last] {
            sequence.items.push(member);
            sequence.triples.extend([
                [visits[before].0, rdf::REST, rest],
                [visits[before].0, rdf::FIRST, member],
            ]);
            last = before;
        }
        sequence.items.reverse();
        sequence.triples.reverse();
        sequence.assumed = sequence
            .triples
            .iter()
            .copied()
            .filter(|&triple| self.is_extra(triple))
            .collect();
        sequence
    }
}
