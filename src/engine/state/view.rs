//! All that a worker reads during a round, and the meaning of the built-in tests.

use std::cmp::Ordering;

use roaring::{MultiOps, RoaringBitmap};

use super::equality::Equality;
use super::facts::Facts;
use super::unread::Cause;
use super::values::Values;
use crate::datatypes::{self, Facet, Parsed, Value};
use crate::engine::Flow;
use crate::engine::eval::matcher::Source;
use crate::graph::vocab::rdf;
use crate::graph::{Dictionary, TermId, Triple};
use crate::limits::Deadline;
use crate::rules::{Arg, Fact, Layer, Predicate, TermClass, Test};

/// When a run must stop.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds<'a> {
    pub deadline: Deadline<'a>,
    /// The most facts that may be stored, those of helpers included.
    pub facts: u64,
}

impl Default for Bounds<'_> {
    fn default() -> Self {
        Self {
            deadline: Deadline::default(),
            facts: u64::MAX,
        }
    }
}

/// A closure's facts, which are in representatives, as a [`Source`].
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub facts: &'a Facts,
    /// The facts that are not worth deriving. They are all of them, unless consequences are being
    /// traced.
    pub known: &'a Facts,
    pub equality: &'a Equality,
    pub values: &'a Values,
    pub dictionary: &'a Dictionary,
    pub bounds: Bounds<'a>,
}

impl View<'_> {
    /// Whether the predicate, under any name, has recent facts.
    pub(in crate::engine) fn has_recent(&self, layer: Layer, predicate: TermId) -> bool {
        let relation = self.facts.relation(layer, self.equality.find(predicate));
        self.facts.has_changed(relation)
    }

    /// Whether a list has a recent cell or link.
    pub(in crate::engine) fn has_recent_lists(&self) -> bool {
        self.has_recent(Layer::GRAPH, rdf::FIRST) || self.has_recent(Layer::GRAPH, rdf::REST)
    }

    /// What a term denotes, if it is a literal or equal to one.
    pub fn parse(&self, term: TermId) -> Option<Parsed> {
        self.values
            .parse(self.equality.literal_or_self(term), self.dictionary)
    }

    pub fn value(&self, term: TermId) -> Option<Value> {
        if let Parsed::Value(value) = self.parse(term)? {
            Some(value)
        } else {
            None
        }
    }

    /// The mask of the recognised datatypes that a representative is equal to.
    pub fn datatypes(&self, term: TermId) -> u64 {
        let equal = self
            .values
            .datatypes
            .iter()
            .filter(|datatype| self.equality.find(datatype.0) == term);
        equal.fold(0, |mask, datatype| mask | datatype.1.bit())
    }

    fn order(&self, a: TermId, b: TermId) -> Option<Ordering> {
        let terms = [a, b].map(|term| self.equality.literal_or_self(term));
        let (a, b) = (
            self.dictionary.literal(terms[0])?,
            self.dictionary.literal(terms[1])?,
        );
        if a.language.is_some() || b.language.is_some() {
            return (a.language == b.language).then(|| a.lexical.cmp(&b.lexical));
        }
        let order = datatypes::compare_literals((&a.lexical, a.datatype), (&b.lexical, b.datatype));
        if order.is_none() && a.datatype == b.datatype {
            for term in terms {
                self.values.note_if_too_long(term, self.dictionary);
            }
        }
        order
    }

    fn meets_facet(&self, term: TermId, facet: TermId, bound: TermId) -> Option<bool> {
        let facet = self
            .equality
            .names(facet)
            .find_map(|name| Facet::from_iri(self.dictionary.iri(name)?))?;
        let (value, limit) = (self.value(term)?, self.value(bound)?);
        let is_met = value.satisfies(facet, &limit);
        if is_met.is_none()
            && matches!(value, Value::String(..) | Value::Iri(_))
            && let Some(defect) = facet.defect(&limit)
        {
            let cause = if facet == Facet::Pattern {
                Cause::Pattern(defect)
            } else {
                Cause::LanguageRange(defect)
            };
            self.values
                .unread
                .note(self.equality.literal_or_self(bound), cause);
        }
        is_met
    }

    /// The members that pass a test whose only variable stands for them.
    pub(in crate::engine) fn passing(&self, test: &Test, members: &RoaringBitmap) -> RoaringBitmap {
        let members_among = |groups: Vec<&RoaringBitmap>| {
            let hidden = self
                .equality
                .hidden_literals()
                .filter(|(representative, literal)| {
                    members.contains(representative.0)
                        && groups.iter().any(|group| group.contains(literal.0))
                });
            let representatives: RoaringBitmap =
                hidden.map(|(representative, _)| representative.0).collect();
            groups
                .iter()
                .map(|&group| group & members)
                .chain([representatives])
                .union()
        };
        let mut passing = match (test.predicate, &test.args[..]) {
            (Predicate::ValueIn, &[Arg::Var(_), Arg::Term(datatype)]) => {
                let wanted = self.datatypes(datatype);
                return members_among(self.values.literals_in(|mask| mask & wanted != 0).collect());
            }
            (Predicate::ValueNotIn, &[Arg::Var(_), Arg::Term(datatype)]) => {
                let wanted = self.datatypes(datatype);
                let outside = self.values.literals_in(|mask| mask & wanted != wanted);
                members_among(
                    outside
                        .chain([self.values.class(TermClass::IllTyped)])
                        .collect(),
                )
            }
            _ => members.clone(),
        };
        passing.retain(|id| {
            let args: Vec<TermId> = test
                .args
                .iter()
                .map(|arg| arg.under(&[TermId(id)]))
                .collect();
            self.test(test.predicate, &args)
        });
        passing
    }
}

impl Source for View<'_> {
    fn canonical(&self, term: TermId) -> TermId {
        self.equality.find(term)
    }

    fn each(&self, pattern: Fact, visit: &mut dyn FnMut(Triple) -> Flow) -> Flow {
        self.facts.each(pattern, visit)
    }

    fn estimate(&self, pattern: Fact) -> u64 {
        self.facts.estimate(pattern)
    }

    fn test(&self, predicate: Predicate, args: &[TermId]) -> bool {
        let (a, b) = (args[0], args[1]);
        let order = || self.order(a, b);
        let values = || self.value(a).zip(self.value(b));
        match predicate {
            Predicate::Equal => a == b || order().is_some_and(Ordering::is_eq),
            Predicate::NotEqual => {
                let has_other_name = self.equality.size(a) > 1 || self.equality.size(b) > 1;
                has_other_name || (a != b && !order().is_some_and(Ordering::is_eq))
            }
            Predicate::Less => order().is_some_and(Ordering::is_lt),
            Predicate::LessOrEqual => order().is_some_and(Ordering::is_le),
            Predicate::Greater => order().is_some_and(Ordering::is_gt),
            Predicate::GreaterOrEqual => order().is_some_and(Ordering::is_ge),
            Predicate::SameValue => values().is_some_and(|(a, b)| a == b),
            Predicate::DifferentValues => a != b && values().is_some_and(|(a, b)| a != b),
            Predicate::ValueIn => self
                .value(a)
                .is_some_and(|value| value.datatypes() & self.datatypes(b) != 0),
            Predicate::ValueNotIn => match self.parse(a) {
                Some(Parsed::Value(value)) => self.datatypes(b) & !value.datatypes() != 0,
                Some(Parsed::IllTyped) => self.datatypes(b) != 0,
                _ => false,
            },
            Predicate::Facet => self.meets_facet(a, b, args[2]) == Some(true),
            Predicate::NotFacet => self.meets_facet(a, b, args[2]) == Some(false),
        }
    }
}
