//! Data ranges as tests of a value, so that they hold under every rule set.

use oxrdf::{Literal, Term};

use super::atoms::Fault;
use super::{matching, test, triple};
use crate::datatypes::{Datatype, is_of_datatype};
use crate::graph::TermId;
use crate::graph::vocab::{owl, rdf, rdfs, xsd};
use crate::rules::description::Description;
use crate::rules::{Arg, Clause, Formula, Predicate};

/// Ends a definition that is cyclic, or that doubles at each level.
const MOST_PARTS: usize = 100;
const MALFORMED: &str = "write it as in OWL 2";

/// Each facet that bounds a value, with the tests for meeting it and for missing it.
const BOUNDS: [(TermId, Predicate, Predicate); 4] = [
    (
        xsd::MIN_INCLUSIVE,
        Predicate::GreaterOrEqual,
        Predicate::Less,
    ),
    (
        xsd::MIN_EXCLUSIVE,
        Predicate::Greater,
        Predicate::LessOrEqual,
    ),
    (
        xsd::MAX_INCLUSIVE,
        Predicate::LessOrEqual,
        Predicate::Greater,
    ),
    (
        xsd::MAX_EXCLUSIVE,
        Predicate::Less,
        Predicate::GreaterOrEqual,
    ),
];

/// Whether a data range may be defined with the predicate.
pub(super) fn is_defining(predicate: TermId) -> bool {
    is_facet(predicate)
        || matches!(
            predicate,
            owl::ONE_OF
                | owl::UNION_OF
                | owl::INTERSECTION_OF
                | owl::DATATYPE_COMPLEMENT_OF
                | owl::ON_DATATYPE
                | owl::WITH_RESTRICTIONS
                | owl::EQUIVALENT_CLASS
        )
}

fn is_facet(term: TermId) -> bool {
    BOUNDS.iter().any(|&(facet, ..)| facet == term)
        || matches!(
            term,
            xsd::LENGTH | xsd::MIN_LENGTH | xsd::MAX_LENGTH | xsd::PATTERN | rdf::LANG_RANGE
        )
}

/// What is asked of a value. Of some values and ranges neither is known.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Inside,
    Outside,
}

impl Side {
    fn choose<T>(self, inside: T, outside: T) -> T {
        match self {
            Self::Inside => inside,
            Self::Outside => outside,
        }
    }

    /// The clauses for an intersection, given those for this side of each part.
    fn of_intersection(self, parts: Vec<Vec<Clause>>) -> Vec<Clause> {
        match self {
            Self::Inside => parts.concat(),
            Self::Outside => vec![Clause::Union(parts)],
        }
    }

    fn opposite(self) -> Self {
        self.choose(Self::Outside, Self::Inside)
    }
}

/// Keeps the rows in which the value is known to be on that side of the range. The value must be
/// bound, unless the clauses are one table.
pub(super) fn clauses(
    description: &Description<'_>,
    range: TermId,
    value: Arg,
    side: Side,
) -> Result<Vec<Clause>, Fault> {
    let mut expansion = Expansion {
        description,
        value,
        parts: 0,
    };
    expansion.range(range, side)
}

struct Expansion<'a> {
    description: &'a Description<'a>,
    value: Arg,
    parts: usize,
}

impl Expansion<'_> {
    fn range(&mut self, range: TermId, side: Side) -> Result<Vec<Clause>, Fault> {
        self.parts += 1;
        if self.parts > MOST_PARTS {
            let problem = format!("the data range is cyclic or has over {MOST_PARTS} parts");
            return Err(Fault::new(problem, "define it more simply"));
        }
        let description = self.description;
        let linked = |link| description.objects(range, link).next();
        if range == rdfs::LITERAL {
            Ok(side.of_intersection(Vec::new()))
        } else if self.is_in_datatype_map(range) {
            let predicate = side.choose(Predicate::ValueIn, Predicate::ValueNotIn);
            Ok(vec![test(predicate, &[self.value, Arg::Term(range)])])
        } else if let Some(list) = linked(owl::ONE_OF) {
            Ok(self.enumeration(self.list(list)?, side))
        } else if let Some(list) = linked(owl::INTERSECTION_OF) {
            Ok(side.of_intersection(self.each(list, side)?))
        } else if let Some(list) = linked(owl::UNION_OF) {
            Ok(side.opposite().of_intersection(self.each(list, side)?))
        } else if let Some(other) = linked(owl::DATATYPE_COMPLEMENT_OF) {
            self.range(other, side.opposite())
        } else if let Some((base, list)) =
            linked(owl::ON_DATATYPE).zip(linked(owl::WITH_RESTRICTIONS))
        {
            self.restriction(base, list, side)
        } else if let Some(definition) = linked(owl::EQUIVALENT_CLASS) {
            self.range(definition, side)
        } else {
            self.opaque(range, side)
        }
    }

    fn is_in_datatype_map(&self, range: TermId) -> bool {
        let iri = self.description.dictionary().iri(range);
        iri.and_then(Datatype::from_iri).is_some()
    }

    fn list(&self, list: TermId) -> Result<Vec<TermId>, Fault> {
        let members = self.description.list(list);
        members.ok_or_else(|| Fault::new("a list of the data range is malformed", MALFORMED))
    }

    fn each(&mut self, list: TermId, side: Side) -> Result<Vec<Vec<Clause>>, Fault> {
        let ranges = self.list(list)?.into_iter();
        ranges.map(|range| self.range(range, side)).collect()
    }

    fn enumeration(&self, members: Vec<TermId>, side: Side) -> Vec<Clause> {
        let differs = |member| test(Predicate::DifferentValues, &[self.value, Arg::Term(member)]);
        match side {
            Side::Inside => vec![Clause::Table {
                columns: vec![self.value],
                rows: members.into_iter().map(|member| vec![member]).collect(),
            }],
            Side::Outside => members.into_iter().map(differs).collect(),
        }
    }

    fn restriction(
        &mut self,
        base: TermId,
        facets: TermId,
        side: Side,
    ) -> Result<Vec<Clause>, Fault> {
        let mut parts = vec![self.range(base, side)?];
        for item in self.list(facets)? {
            let pairs = self.description.about(item).iter();
            let before = parts.len();
            for &(facet, limit) in pairs.filter(|&&(facet, _)| is_facet(facet)) {
                parts.push(vec![self.facet(facet, limit, side)]);
            }
            if parts.len() == before {
                let problem = "the data range has a facet that OWL 2 lacks";
                return Err(Fault::new(problem, "use a bound, a length or a pattern"));
            }
        }
        Ok(side.of_intersection(parts))
    }

    /// The datatype map has no facets for dates and durations, but the comparisons order them.
    fn facet(&self, facet: TermId, limit: TermId, side: Side) -> Clause {
        let literal = self.description.dictionary().literal(limit);
        let is_mapped = literal.is_some_and(|it| Datatype::from_iri(it.datatype).is_some());
        match BOUNDS.iter().find(|&&(bound, ..)| bound == facet) {
            Some(&(_, meets, misses)) if !is_mapped => {
                test(side.choose(meets, misses), &[self.value, Arg::Term(limit)])
            }
            _ => test(
                side.choose(Predicate::Facet, Predicate::NotFacet),
                &[self.value, Arg::Term(facet), Arg::Term(limit)],
            ),
        }
    }

    /// A datatype with no definition holds the literals that are written with it, and those that
    /// the ontology puts there. Nothing is known to lie outside it.
    fn opaque(&self, range: TermId, side: Side) -> Result<Vec<Clause>, Fault> {
        let Some(iri) = self.description.dictionary().iri(range).map(str::to_owned) else {
            return Err(Fault::new("a data range has no definition", MALFORMED));
        };
        let text = format!("has the datatype {}", self.description.show(range));
        let is_written_so = Formula::native(&text, vec![self.value], move |args| {
            let has_it = matches!(args, [Some(Term::Literal(it))] if is_of_datatype(it, &iri));
            Some(vec![Literal::from(has_it).into()])
        });
        let ways = vec![
            vec![matching(triple(self.value, rdf::TYPE, Arg::Term(range)))],
            vec![Clause::Filter(is_written_so)],
        ];
        Ok(vec![Clause::Union(side.choose(ways, Vec::new()))])
    }
}
