//! What the solver's atoms stand for, and which of them have a fixed value before any search.

use std::rc::Rc;

use crate::graph::TermId;
use crate::graph::vocab::{owl, rdf, rdfs};
use crate::prover::Map;
use crate::prover::cdcl::Literal;
use crate::prover::context::pattern::{Pattern, renumbered};
use crate::prover::context::vocabulary::is_universal_class;
use crate::prover::search::Search;
use crate::prover::theories::steps::Step;
use crate::rules::{Fact, Layer};

/// Where equalities are kept when `owl:sameAs` means nothing. No helper has so high a layer.
pub(crate) const EQUALITY: Layer = Layer(u16::MAX / 2);

/// What an atom says.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Claim {
    /// In a positive layer. An equality has the lower id first.
    Fact(Fact),
    /// There are terms for which all of these hold. Variables are numbered by first use.
    Exists(Rc<[Pattern]>),
    AtLeast(Bound),
}

/// The subject has at least `count` values of the property in the class. To deny that is to set an
/// upper bound of `count - 1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Bound {
    pub subject: TermId,
    pub property: TermId,
    pub class: TermId,
    pub count: u64,
}

/// Why an atom has the same value in every model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FixedBy {
    Closure,
    Step(Step),
}

/// An atom's value in every model, and why, if that is known.
type Fixed = Option<(bool, FixedBy)>;

#[derive(Default)]
pub(crate) struct Atoms {
    /// By the atom's number.
    claims: Vec<(Claim, Option<FixedBy>)>,
    /// Most claims are facts, which make smaller keys.
    facts: Map<Fact, Literal>,
    others: Map<Claim, Literal>,
}

impl Atoms {
    pub fn len(&self) -> usize {
        self.claims.len()
    }

    pub fn claim(&self, literal: Literal) -> &Claim {
        let (claim, _) = &self.claims[literal.atom()];
        claim
    }

    pub fn fixed_by(&self, literal: Literal) -> Option<FixedBy> {
        let (_, fixed_by) = self.claims[literal.atom()];
        fixed_by
    }

    /// Whether the values of RDF literals have fixed the atom.
    pub fn is_evaluated(&self, literal: Literal) -> bool {
        self.fixed_by(literal) == Some(FixedBy::Step(Step::Value))
    }

    /// The fact that a literal states, in a negative layer if it denies it.
    pub fn fact(&self, literal: Literal) -> Option<Fact> {
        let &Claim::Fact(mut fact) = self.claim(literal) else {
            return None;
        };
        if literal.is_negative() {
            fact.layer = fact.layer.negated();
        }
        Some(fact)
    }

    /// The bound that a literal states or denies.
    pub fn bound(&self, literal: Literal) -> Option<Bound> {
        match *self.claim(literal) {
            Claim::AtLeast(bound) => Some(bound),
            _ => None,
        }
    }
}

impl Search<'_> {
    fn equality_layer(&self) -> Layer {
        if self.base.is_owl() {
            Layer::GRAPH
        } else {
            EQUALITY
        }
    }

    /// The fact that two terms are the same.
    pub fn same(&self, a: TermId, b: TermId) -> Fact {
        Fact {
            layer: self.equality_layer(),
            triple: [a, owl::SAME_AS, b],
        }
    }

    /// Whether the fact states or denies an equality.
    pub fn is_equality(&self, fact: Fact) -> bool {
        fact.triple[1] == owl::SAME_AS && fact.layer.positive() == self.equality_layer()
    }

    /// The fact as a [`Claim::Fact`] has it.
    fn normalised(&self, fact: Fact) -> Fact {
        let [s, p, o] = fact.triple;
        let is_reversed = o < s && self.is_equality(fact);
        Fact {
            layer: fact.layer.positive(),
            triple: if is_reversed { [o, p, s] } else { [s, p, o] },
        }
    }

    /// Whether a fact holds on this branch. It makes no atom.
    pub fn holds(&self, fact: Fact) -> bool {
        match self.atoms.facts.get(&self.normalised(fact)) {
            Some(atom) => self.trail.holds(atom.signed(!fact.layer.is_negative())),
            None => fact.layer == Layer::GRAPH && self.base.contains(fact.triple),
        }
    }

    /// The literal that states a fact. Like the four methods below, it makes the atom if need be.
    pub fn literal(&mut self, fact: Fact) -> Literal {
        let key = self.normalised(fact);
        let atom = self.atoms.facts.get(&key).copied().unwrap_or_else(|| {
            let fixed = self.fixed_value(key);
            let atom = self.add_atom(Claim::Fact(key), fixed);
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
            _ => self.atom_for(Claim::Exists(renumbered(patterns).into()), None),
        }
    }

    pub fn at_least(&mut self, bound: Bound) -> Literal {
        let fixed = (bound.count == 0).then_some((true, FixedBy::Step(Step::AtLeastNone)));
        self.atom_for(Claim::AtLeast(bound), fixed)
    }

    fn atom_for(&mut self, claim: Claim, fixed: Fixed) -> Literal {
        self.atoms.others.get(&claim).copied().unwrap_or_else(|| {
            let atom = self.add_atom(claim.clone(), fixed);
            self.atoms.others.insert(claim, atom);
            atom
        })
    }

    fn add_atom(&mut self, claim: Claim, fixed: Fixed) -> Literal {
        let (value, fixed_by) = fixed.unzip();
        self.atoms.claims.push((claim, fixed_by));
        self.trail.add_atom(value)
    }

    fn fixed_value(&mut self, fact: Fact) -> Fixed {
        let [s, p, o] = fact.triple;
        let built_in = if self.is_equality(fact) {
            self.fixed_equality(s, o)
        } else if fact.layer != Layer::GRAPH {
            Some((true, FixedBy::Step(Step::Wanted)))
        } else if p == rdf::TYPE {
            self.fixed_membership(s, o)
        } else {
            None
        };
        built_in.or_else(|| {
            let is_in_closure = fact.layer == Layer::GRAPH && self.base.contains(fact.triple);
            is_in_closure.then_some((true, FixedBy::Closure))
        })
    }

    fn fixed_equality(&mut self, a: TermId, b: TermId) -> Fixed {
        if a == b {
            return Some((true, FixedBy::Step(Step::Universe)));
        } else if let (Some(a), Some(b)) = (self.terms.value(a), self.terms.value(b)) {
            return Some((a == b, FixedBy::Step(Step::Value)));
        }
        let mut pairs = self.base.equal_literals.iter();
        let is_in_closure = pairs.any(|&pair| pair == (a, b) || pair == (b, a));
        is_in_closure.then_some((true, FixedBy::Closure))
    }

    fn fixed_membership(&mut self, term: TermId, class: TermId) -> Fixed {
        let is_owl = self.base.is_owl();
        if is_owl && is_universal_class(class) {
            return Some((true, FixedBy::Step(Step::Universe)));
        }
        let datatype = self.base.datatype(class);
        let is_of_values = datatype.is_some() || (is_owl && class == rdfs::LITERAL);
        if !is_of_values {
            return None;
        }
        let is_member = match self.terms.value(term) {
            Some(value) => datatype.is_none_or(|it| value.datatypes() & it.bit() != 0),
            None if self.base.is_ill_typed(term) => false,
            None => return None,
        };
        Some((is_member, FixedBy::Step(Step::Value)))
    }
}
