//! Schemes, and their instances: when a fact completes a body, the head is asserted or becomes a
//! choice.

use std::cell::OnceCell;
use std::ops::ControlFlow::Continue;
use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use crate::graph::vocab::rdf;
use crate::graph::{TermId, Triple};
use crate::prover::cdcl::trail::{Literal, Origin};
use crate::prover::context::join::{self, Pattern, Slot};
use crate::prover::context::schema::Sequence;
use crate::prover::ground::atoms::{Bound, Ground};
use crate::prover::ground::calculus::Grain;
use crate::prover::search::branch::Task;
use crate::prover::search::{Search, Stop};
use crate::prover::theories::steps::Step;
use crate::prover::{ANY, Map};
use crate::rules::Fact;

/// A rule with its schema filled in.
pub(in crate::prover) struct Scheme {
    /// The rule's number; `None` if the scheme concludes the goal from an instance of it.
    pub rule: Option<usize>,
    /// The triples of the closure that it rests on, besides those of the sequence.
    pub given: Vec<Triple>,
    pub sequence: Option<Rc<Sequence>>,
    pub body: Vec<Pattern>,
    pub cases: Vec<Alternative>,
    pub variables: u32,
}

pub(in crate::prover) enum Alternative {
    /// The variables that the body does not bind stand for witnesses.
    Holds(Vec<Pattern>),
    Count {
        subject: Slot,
        property: TermId,
        class: TermId,
        count: u64,
        reached: bool,
    },
    Literal(Literal),
}

/// A scheme, entered at one pattern of its body.
#[derive(Clone)]
pub(in crate::prover) struct Entry {
    scheme: u32,
    position: usize,
    /// The other patterns, in the order in which to match them.
    rest: OnceCell<Rc<[Pattern]>>,
}

impl Entry {
    pub fn new(scheme: u32, position: usize) -> Self {
        Self {
            scheme,
            position,
            rest: OnceCell::new(),
        }
    }
}

#[derive(Default)]
pub(in crate::prover) struct Schemes {
    all: Vec<Rc<Scheme>>,
    /// The specialisations made so far, by the part of a fact that they were made for.
    by_key: Map<Fact, Rc<[Entry]>>,
    /// By a schema fact that the closure lacks, the schemes that need it.
    by_schema: Map<Fact, Rc<Vec<Entry>>>,
    /// By predicate, the schemes for the goal.
    for_goal: Map<Fact, Rc<Vec<Entry>>>,
}

impl Schemes {
    pub fn get(&self, number: u32) -> &Scheme {
        &self.all[number as usize]
    }

    /// The patterns of the body from `own` on are schema facts that may come to hold last.
    pub fn add(&mut self, scheme: Scheme, own: usize) -> u32 {
        let number = self.all.len() as u32;
        for (position, pattern) in scheme.body.iter().enumerate().skip(own) {
            Rc::make_mut(self.by_schema.entry(pattern.under(&[])).or_default())
                .push(Entry::new(number, position));
        }
        if scheme.rule.is_none() {
            for (position, pattern) in scheme.body.iter().enumerate() {
                let key = Grain::Predicate.key(pattern.under(&[]));
                Rc::make_mut(self.for_goal.entry(key).or_default())
                    .push(Entry::new(number, position));
            }
        }
        self.all.push(Rc::new(scheme));
        number
    }

    /// Drops the specialisations, since the schema has grown. The schemes stay, as reasons.
    pub fn forget(&mut self) {
        self.by_key.clear();
        self.by_schema.clear();
    }
}

impl Search<'_> {
    /// Makes every instance whose body the fact completes.
    pub fn fire_all(&mut self, fact: Fact, is_schema: bool) -> Result<(), Stop> {
        for grain in [Grain::Class, Grain::Predicate, Grain::Whole] {
            let is_idle = match grain {
                Grain::Class => fact.triple[1] != rdf::TYPE,
                Grain::Predicate => false,
                Grain::Whole => self.calculus.triggers(fact, grain).next().is_none(),
            };
            if !is_idle {
                self.entries(fact, grain)?
                    .iter()
                    .try_for_each(|entry| self.fire(entry, fact.triple))?;
            }
        }
        let for_goal = self
            .schemes
            .for_goal
            .get(&Grain::Predicate.key(fact))
            .cloned();
        let waiting = is_schema
            .then(|| self.schemes.by_schema.get(&fact).cloned())
            .flatten();
        for entries in [for_goal, waiting].into_iter().flatten() {
            entries
                .iter()
                .try_for_each(|entry| self.fire(entry, fact.triple))?;
        }
        Ok(())
    }

    fn entries(&mut self, fact: Fact, grain: Grain) -> Result<Rc<[Entry]>, Stop> {
        let key = grain.key(fact);
        if let Some(known) = self.schemes.by_key.get(&key) {
            return Ok(known.clone());
        }
        let mut entries = Vec::new();
        self.calculus
            .triggers(key, grain)
            .try_for_each(|trigger| self.specialise(trigger, key, &mut entries))?;
        Ok(self
            .schemes
            .by_key
            .entry(key)
            .or_insert(entries.into())
            .clone())
    }

    fn fire(&mut self, entry: &Entry, triple: Triple) -> Result<(), Stop> {
        let scheme = self.schemes.all[entry.scheme as usize].clone();
        let mut binding: SmallVec<[TermId; 12]> = smallvec![ANY; scheme.variables as usize];
        let first = scheme.body[entry.position];
        if !first.bind(triple, &mut binding) {
            return Ok(());
        } else if scheme.body.len() == 1 {
            return self.instantiate(entry.scheme, &binding, triple[0]);
        }
        let rest = entry.rest.get_or_init(|| {
            let (before, after) = (
                &scheme.body[..entry.position],
                &scheme.body[entry.position + 1..],
            );
            let is_type = |pattern: &Pattern| u64::from(pattern.slots[1] == Slot::Term(rdf::TYPE));
            join::order(&[before, after].concat(), first.variables(), is_type).into()
        });
        // Most joins fail at once, and this spares them the matcher.
        let next = rest[0].under(&binding);
        if if next.triple.contains(&ANY) {
            self.branch.find(next).is_empty()
        } else {
            !self.holds(next)
        } {
            return Ok(());
        }
        let mut found = Vec::new();
        let candidates = |fact, triples: &mut Vec<Triple>| self.candidates(fact, triples);
        join::matches(rest, &mut binding, self.deadline, candidates, |binding| {
            found.extend_from_slice(binding);
            found.push(ANY);
            Continue(())
        })?;
        found
            .chunks(binding.len() + 1)
            .try_for_each(|binding| self.instantiate(entry.scheme, binding, triple[0]))
    }

    /// The facts of the branch that fit a pattern.
    pub fn candidates(&self, pattern: Fact, found: &mut Vec<Triple>) {
        if pattern.triple.contains(&ANY) {
            found.extend_from_slice(self.branch.find(pattern));
        } else if self.holds(pattern) {
            found.push(pattern.triple);
        }
    }

    /// `owner` is the term that the instance is about.
    pub fn instantiate(
        &mut self,
        number: u32,
        binding: &[TermId],
        owner: TermId,
    ) -> Result<(), Stop> {
        self.tick()?;
        let (scheme, origin) = (
            self.schemes.all[number as usize].clone(),
            Origin::Scheme(number),
        );
        let body = |search: &mut Self| -> SmallVec<[Literal; 4]> {
            scheme
                .body
                .iter()
                .map(|pattern| search.literal(pattern.under(binding)))
                .collect()
        };
        if let [Alternative::Holds(head)] = &scheme.cases[..]
            && head
                .iter()
                .all(|pattern| !pattern.under(binding).triple.contains(&ANY))
        {
            for pattern in head {
                let literal = self.literal(pattern.under(binding));
                if !self.trail.is_listed(literal) || !self.trail.holds(literal) {
                    let premises = body(self);
                    self.derive(literal, origin, &premises)?;
                }
            }
            return Ok(());
        }
        let mut clause: Vec<Literal> = scheme
            .cases
            .iter()
            .map(|case| self.alternative(case, binding))
            .collect();
        let premises = body(self);
        if let [only] = clause[..] {
            return self.derive(only, origin, &premises);
        }
        clause.extend(premises.into_iter().map(|premise| !premise));
        self.require(clause, origin, owner)
    }

    fn alternative(&mut self, case: &Alternative, binding: &[TermId]) -> Literal {
        match *case {
            Alternative::Holds(ref patterns) => {
                let filled: SmallVec<[Pattern; 4]> = patterns
                    .iter()
                    .map(|pattern| pattern.filled(binding))
                    .collect();
                self.exists(&filled)
            }
            Alternative::Count {
                subject,
                property,
                class,
                count,
                reached,
            } => self
                .at_least(Bound {
                    subject: subject.under(binding),
                    property,
                    class,
                    count,
                })
                .signed(reached),
            Alternative::Literal(literal) => literal,
        }
    }

    /// Adds a clause about `owner`, and a task if it leaves a choice.
    pub fn require(
        &mut self,
        clause: Vec<Literal>,
        origin: Origin,
        owner: TermId,
    ) -> Result<(), Stop> {
        if let Some(open) = self.trail.add_clause(clause, origin)? {
            self.branch.push(Task::Split(open, owner));
        }
        Ok(())
    }

    /// Asserts a literal. One of the closure is left for the focus to bring in, with the rest about
    /// its terms.
    pub fn derive(
        &mut self,
        literal: Literal,
        origin: Origin,
        premises: &[Literal],
    ) -> Result<(), Stop> {
        self.trail.imply(literal, origin, premises)?;
        if self.atoms.ground(literal) == Some(Ground::Step(Step::Value)) {
            self.trail.list(literal);
        }
        Ok(())
    }
}
