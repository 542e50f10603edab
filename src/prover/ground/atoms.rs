//! What the trail's atoms stand for, and which of them are settled before any search.

use std::rc::Rc;

use crate::datatypes::Parsed;
use crate::graph::TermId;
use crate::graph::vocab::{owl, rdf, rdfs};
use crate::prover::Map;
use crate::prover::cdcl::trail::Literal;
use crate::prover::context::base::Logic;
use crate::prover::context::join::{Pattern, Slot};
use crate::prover::search::Search;
use crate::prover::theories::steps::Step;
use crate::rules::{Fact, Layer};

/// Where equalities are kept when `owl:sameAs` means nothing.
pub(in crate::prover) const EQUALITY: Layer = Layer(u16::MAX / 2);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::prover) enum Claim {
    /// In a positive layer. An equality has the lower id first.
    Fact(Fact),
    /// There are terms for which all of these hold. Variables are numbered by first use.
    Exists(Rc<[Pattern]>),
    AtLeast(Bound),
}

/// The subject has `count` values of the property in the class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::prover) struct Bound {
    pub subject: TermId,
    pub property: TermId,
    pub class: TermId,
    pub count: u64,
}

/// Why an atom has the same value in every model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::prover) enum Ground {
    Closure,
    Step(Step),
}

#[derive(Default)]
pub(in crate::prover) struct Atoms {
    claims: Vec<(Claim, Option<Ground>)>,
    facts: Map<Fact, Literal>,
    others: Map<Claim, Literal>,
}

impl Atoms {
    pub fn len(&self) -> usize {
        self.claims.len()
    }

    pub fn claim(&self, literal: Literal) -> &Claim {
        &self.claims[literal.atom()].0
    }

    pub fn ground(&self, literal: Literal) -> Option<Ground> {
        self.claims[literal.atom()].1
    }

    /// The fact that a literal states, in a negative layer if it denies it.
    pub fn fact(&self, literal: Literal) -> Option<Fact> {
        let &Claim::Fact(fact) = self.claim(literal) else {
            return None;
        };
        Some(if literal.is_negative() {
            Fact {
                layer: fact.layer.negated(),
                ..fact
            }
        } else {
            fact
        })
    }

    pub fn bound(&self, literal: Literal) -> Option<Bound> {
        if let &Claim::AtLeast(bound) = self.claim(literal) {
            Some(bound)
        } else {
            None
        }
    }
}

impl Search<'_> {
    pub fn same(&self, a: TermId, b: TermId) -> Fact {
        Fact {
            layer: if self.base.logic == Logic::Owl {
                Layer::GRAPH
            } else {
                EQUALITY
            },
            triple: [a, owl::SAME_AS, b],
        }
    }

    /// Whether the fact states or denies an equality.
    pub fn is_equality(
        &self,
        Fact {
            layer,
            triple: [s, p, o],
        }: Fact,
    ) -> bool {
        p == owl::SAME_AS && layer.positive() == self.same(s, o).layer
    }

    fn key(&self, fact: Fact) -> Fact {
        let [s, p, o] = fact.triple;
        Fact {
            layer: fact.layer.positive(),
            triple: if o < s && self.is_equality(fact) {
                [o, p, s]
            } else {
                [s, p, o]
            },
        }
    }

    /// Whether a fact holds on this branch. It makes no atom.
    pub fn holds(&self, fact: Fact) -> bool {
        match self.atoms.facts.get(&self.key(fact)) {
            Some(atom) => self.trail.holds(atom.signed(!fact.layer.is_negative())),
            None => fact.layer == Layer::GRAPH && self.base.contains(fact.triple),
        }
    }

    pub fn literal(&mut self, fact: Fact) -> Literal {
        let key = self.key(fact);
        let atom = self.atoms.facts.get(&key).copied().unwrap_or_else(|| {
            let settled = self.settle(key);
            let atom = self.add_atom(Claim::Fact(key), settled);
            self.atoms.facts.insert(key, atom);
            atom
        });
        atom.signed(!fact.layer.is_negative())
    }

    pub fn triple(&mut self, subject: TermId, predicate: TermId, object: TermId) -> Literal {
        self.literal(Fact::graph([subject, predicate, object]))
    }

    pub fn equality(&mut self, a: TermId, b: TermId) -> Literal {
        self.literal(self.same(a, b))
    }

    /// The literal that says that some terms make all the patterns hold.
    pub fn exists(&mut self, patterns: &[Pattern]) -> Literal {
        match patterns {
            [only] if only.is_ground() => self.literal(only.under(&[])),
            _ => self.claim(Claim::Exists(renumbered(patterns).into()), None),
        }
    }

    pub fn at_least(&mut self, bound: Bound) -> Literal {
        self.claim(
            Claim::AtLeast(bound),
            (bound.count == 0).then_some((true, Ground::Step(Step::AtLeastNone))),
        )
    }

    fn claim(&mut self, claim: Claim, settled: Option<(bool, Ground)>) -> Literal {
        self.atoms.others.get(&claim).copied().unwrap_or_else(|| {
            let atom = self.add_atom(claim.clone(), settled);
            self.atoms.others.insert(claim, atom);
            atom
        })
    }

    fn add_atom(&mut self, claim: Claim, settled: Option<(bool, Ground)>) -> Literal {
        self.atoms
            .claims
            .push((claim, settled.map(|entry| entry.1)));
        self.trail.add_atom(settled.map(|entry| entry.0))
    }

    fn settle(&mut self, fact: Fact) -> Option<(bool, Ground)> {
        let [s, p, o] = fact.triple;
        let by = |step, holds| Some((holds, Ground::Step(step)));
        if self.is_equality(fact) {
            if s == o {
                return by(Step::Universe, true);
            } else if let (Some(a), Some(b)) = (self.terms.value(s), self.terms.value(o)) {
                return by(Step::Value, a == b);
            } else if self
                .base
                .equal_literals
                .iter()
                .any(|&pair| pair == (s, o) || pair == (o, s))
            {
                return Some((true, Ground::Closure));
            }
        } else if fact.layer != Layer::GRAPH {
            return by(Step::Wanted, true);
        } else if p == rdf::TYPE {
            let is_owl = self.base.logic == Logic::Owl;
            if is_owl && matches!(o, owl::THING | rdfs::RESOURCE) {
                return by(Step::Universe, true);
            }
            let datatype = self.base.datatype(o);
            if datatype.is_some() || (is_owl && o == rdfs::LITERAL) {
                if let Some(value) = self.terms.value(s) {
                    return by(
                        Step::Value,
                        datatype.is_none_or(|datatype| value.datatypes() & datatype.bit() != 0),
                    );
                } else if matches!(self.base.parse(s), Some(Parsed::IllTyped)) {
                    return by(Step::Value, false);
                }
            }
        }
        (fact.layer == Layer::GRAPH && self.base.contains(fact.triple))
            .then_some((true, Ground::Closure))
    }
}

/// The patterns with their variables numbered by first use.
pub(in crate::prover) fn renumbered(patterns: &[Pattern]) -> Vec<Pattern> {
    let mut numbers: Map<u32, u32> = Map::default();
    let mut renumber = |slot: Slot| {
        let next = numbers.len() as u32;
        slot.variable().map_or(slot, |variable| {
            Slot::Variable(*numbers.entry(variable).or_insert(next))
        })
    };
    patterns
        .iter()
        .map(|pattern| pattern.map(&mut renumber))
        .collect()
}
