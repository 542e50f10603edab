//! Pairs counted from both sides.
//!
//! If each of `n` things has `k` values, and no value is shared by more than `j` of them, there are
//! at least `n·k/j` values. If the numbers are exact, `j` divides `n·k`. The witnesses of a bound show
//! which restrictions its values are in, and the clause says that some path of values is unlike
//! theirs.

use num_bigint::BigUint;
use num_integer::Integer;

use super::arithmetic::Stated;
use super::steps::Step;
use crate::Limit;
use crate::graph::vocab::{owl, rdf};
use crate::graph::{TermId, Triple};
use crate::prover::cdcl::Literal;
use crate::prover::context::pattern::{Pattern, Slot};
use crate::prover::search::Search;
use crate::prover::search::passed::Passed;
use crate::prover::{ANY, Set};
use crate::rules::Fact;

/// How many restrictions one product multiplies by.
pub(crate) const MOST_FACTORS: u32 = 4;

/// The words for a number restriction without a class, and with one.
type Words = [TermId; 2];
const MIN: Words = [owl::MIN_CARDINALITY, owl::MIN_QUALIFIED_CARDINALITY];
const MAX: Words = [owl::MAX_CARDINALITY, owl::MAX_QUALIFIED_CARDINALITY];
const EXACT: Words = [owl::CARDINALITY, owl::QUALIFIED_CARDINALITY];

/// What the schema says of the number of values of some terms.
#[derive(Clone)]
struct Restriction {
    /// The class of those terms.
    members: TermId,
    property: TermId,
    class: TermId,
    count: u64,
    is_exact: bool,
    triples: Vec<Triple>,
}

/// The ends of the paths that begin with a value under a lower bound.
#[derive(Clone)]
struct Stage {
    path: Vec<Pattern>,
    /// The variable of the last value, which is also how many factors came before.
    last: u32,
    /// There are at least this many ends, unless one of `exceptions` exists or `schema` is false.
    size: BigUint,
    exceptions: Vec<Vec<Pattern>>,
    schema: Vec<Triple>,
}

fn member(variable: u32, class: TermId) -> Pattern {
    Pattern::triple(Slot::Variable(variable), rdf::TYPE, class)
}

impl Stage {
    /// Adds the exception that a path goes on with these patterns.
    fn except(&mut self, rest: &[Pattern]) {
        self.exceptions.push([&self.path, rest].concat());
    }

    fn except_outside(&mut self, class: TermId) {
        if class != owl::THING {
            self.except(&[member(self.last, class).signed(false)]);
        }
    }

    /// The values of the ends by `forth`, each of which `back` lets only so many share.
    fn next(&self, forth: &Restriction, back: &Restriction) -> Self {
        let mut next = self.clone();
        next.except_outside(forth.members);
        next.except_outside(back.class);
        next.last += 1;
        let [from, to] = [self.last, next.last].map(Slot::Variable);
        next.path.push(Pattern::triple(from, forth.property, to));
        next.path.push(member(next.last, forth.class));
        next.except_outside(back.members);
        next.size = (&self.size * forth.count).div_ceil(&back.count.into());
        next.schema
            .extend(forth.triples.iter().chain(&back.triples));
        next
    }
}

impl Search<'_> {
    /// The clauses by which a lower bound is at odds with the restrictions on its values. `exact` is
    /// the upper bound of the same number, if there is one.
    pub(super) fn product_clauses(
        &mut self,
        Stated { literal, bound }: Stated,
        exact: Option<Literal>,
    ) -> Result<Vec<(Vec<Literal>, Step)>, Limit> {
        let first = Stage {
            path: vec![bound.link(), bound.membership()],
            last: 0,
            size: bound.count.into(),
            exceptions: Vec::new(),
            schema: Vec::new(),
        };
        let mut clauses = Vec::new();
        let mut open = Vec::from_iter(self.sample(literal).map(|term| (first, term)));
        while let Some((stage, term)) = open.pop() {
            for (forth, value) in self.steps_from(term) {
                self.tick()?;
                if let Some(back) = self.limit_on_sharing(term, forth.property, value) {
                    if stage.last == MOST_FACTORS {
                        self.omissions.passed.insert(Passed::Factors);
                        break;
                    }
                    let mut next = stage.next(&forth, &back);
                    for (counted, limit) in self.exceeded_by(&next, value) {
                        clauses.push((
                            self.clause_of(&counted, [literal, limit]),
                            Step::CountProduct,
                        ));
                    }
                    open.push((next.clone(), value));
                    if let Some(exact) = exact
                        && stage.last == 0
                        && forth.is_exact
                        && back.is_exact
                        && !(&stage.size * forth.count).is_multiple_of(&back.count.into())
                    {
                        let [shared, sharer] = [1, 2].map(Slot::Variable);
                        let shares = [
                            Pattern::triple(shared, back.property, sharer),
                            member(2, back.class),
                        ];
                        let link = Pattern::triple(bound.subject, bound.property, sharer);
                        for lacked in [link, member(2, bound.class)] {
                            next.except(&[shares[0], shares[1], lacked.signed(false)]);
                        }
                        clauses
                            .push((self.clause_of(&next, [literal, exact]), Step::CountMultiple));
                    }
                }
            }
        }
        Ok(clauses)
    }

    /// The first living witness of a lower bound. The others are like it, or blocked by it.
    fn sample(&self, literal: Literal) -> Option<TermId> {
        let mut witnesses = self.witnesses.of(literal).iter().copied();
        witnesses.find(|&witness| self.is_alive(witness))
    }

    /// The restrictions with these words that the branch has the term in.
    fn restrictions_of(&mut self, term: TermId, words: Words) -> Vec<Restriction> {
        let mut found = Vec::new();
        for members in self.branch.objects(term, rdf::TYPE, true) {
            let classes = self.schema.objects(members, owl::ON_CLASS);
            let qualified = classes.into_iter().map(|class| (words[1], Some(class)));
            for (word, class) in qualified.chain([(words[0], None)]) {
                for number in self.schema.objects(members, word) {
                    let count = self.terms.value(number).and_then(|it| it.as_count());
                    // The largest count stands for every larger number too.
                    let Some(count) = count.filter(|count| (1..u64::MAX).contains(count)) else {
                        continue;
                    };
                    for property in self.schema.objects(members, owl::ON_PROPERTY) {
                        let mut triples = vec![
                            [members, word, number],
                            [members, owl::ON_PROPERTY, property],
                        ];
                        triples.extend(class.map(|class| [members, owl::ON_CLASS, class]));
                        found.push(Restriction {
                            members,
                            property,
                            class: class.unwrap_or(owl::THING),
                            count,
                            is_exact: words == EXACT,
                            triples,
                        });
                    }
                }
            }
        }
        found
    }

    /// Each restriction that gives the term values, with a witness of them. Of those that say the
    /// same, as the copies of an expression do, it takes one, and an exact one if it can.
    fn steps_from(&mut self, term: TermId) -> Vec<(Restriction, TermId)> {
        let mut steps = Vec::new();
        let mut restrictions = [EXACT, MIN]
            .map(|words| self.restrictions_of(term, words))
            .concat();
        let mut seen = Set::default();
        restrictions.retain(|it| seen.insert((it.property, it.class, it.count)));
        for restriction in restrictions {
            let states = |literal: &&Literal| {
                let said = (restriction.property, restriction.class, restriction.count);
                let bound = self
                    .atoms
                    .bound(**literal)
                    .filter(|_| !literal.is_negative());
                bound.is_some_and(|it| (it.property, it.class, it.count) == said)
            };
            let literal = self.branch.bounds(term).iter().find(states);
            let value = literal.and_then(|&literal| self.sample(literal));
            steps.extend(value.map(|value| (restriction, value)));
        }
        steps
    }

    /// The tightest restriction on how many terms like `term` have this value of the property.
    fn limit_on_sharing(
        &mut self,
        term: TermId,
        property: TermId,
        value: TermId,
    ) -> Option<Restriction> {
        let injective = [property, rdf::TYPE, owl::INVERSE_FUNCTIONAL_PROPERTY];
        if self.holds(Fact::graph(injective)) {
            return Some(Restriction {
                members: owl::THING,
                property: ANY,
                class: owl::THING,
                count: 1,
                is_exact: false,
                triples: vec![injective],
            });
        }
        let all = [EXACT, MAX]
            .map(|words| self.restrictions_of(value, words))
            .concat();
        let inverted = |mut back: Restriction| {
            let both = [[back.property, property], [property, back.property]];
            let mut inversions = both.into_iter().map(|[p, q]| [p, owl::INVERSE_OF, q]);
            back.triples
                .push(inversions.find(|&it| self.holds(Fact::graph(it)))?);
            let counts_term =
                back.class == owl::THING || self.holds(Fact::graph([term, rdf::TYPE, back.class]));
            counts_term.then_some(back)
        };
        all.into_iter()
            .filter_map(inverted)
            .min_by_key(|it| it.count)
    }

    /// Each upper bound that counts this end of a path and is too low for all of them, with the
    /// stage in which it does count them all.
    fn exceeded_by(&self, stage: &Stage, end: TermId) -> Vec<(Stage, Literal)> {
        let mut found = Vec::new();
        let mentions = self
            .branch
            .node(end)
            .into_iter()
            .flat_map(|it| &it.mentions);
        for fact in mentions.filter(|it| **it == Fact::graph(it.triple) && it.triple[2] == end) {
            let [subject, property, _] = fact.triple;
            for &limit in self
                .branch
                .bounds(subject)
                .iter()
                .filter(|it| it.is_negative())
            {
                let Some(bound) = self.atoms.bound(limit) else {
                    continue;
                };
                if bound.property == property && stage.size >= bound.count.into() {
                    let mut counted = stage.clone();
                    let link = Pattern::triple(subject, property, Slot::Variable(stage.last));
                    counted.except(&[link.signed(false)]);
                    counted.except_outside(bound.class);
                    found.push((counted, limit));
                }
            }
        }
        found
    }

    fn clause_of(&mut self, stage: &Stage, bounds: [Literal; 2]) -> Vec<Literal> {
        let mut clause = bounds.map(|bound| !bound).to_vec();
        for exception in &stage.exceptions {
            clause.push(self.exists(exception));
        }
        for &triple in &stage.schema {
            clause.push(!self.literal(Fact::graph(triple)));
        }
        clause
    }
}
