//! Runs rules to a fixpoint: semi-naive, in parallel, and with the same result on any number of threads.
//!
//! A rule is specialised against the schema into queries over constant relations (`specialise`, `query`). Each round
//! runs the queries whose input changed (`agenda`), as set operations (`bulk`) or as planned joins (`plan`, `join`),
//! and ends with a commit that also handles equality and transitivity (`commit`, `rewrite`, `transitive`).

mod compile;
mod eval;
mod findings;
mod fixpoint;
mod incremental;
mod plan;
mod provenance;
mod state;
#[cfg(test)]
pub(crate) mod tests;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use foldhash::fast::FixedState;
use oxrdf::TermRef;
use roaring::RoaringBitmap;

pub(crate) use compile::shapes::is_about_equality;
pub(crate) use findings::{Clash, Clashes};
pub(crate) use provenance::asserted::{Asserted, Uses};
pub(crate) use provenance::derivation::{Explainer, Reason, Step};
pub(crate) use state::equality::Equality;
pub(crate) use state::facts::{Facts, Relation};
pub(crate) use state::view::{Bounds, View};

use self::compile::shapes::{CONGRUENCE, Shape};
use self::eval::derived::Derived;
use self::fixpoint::round::Compiled;
use self::incremental::Journal;
use self::provenance::history::{History, Stage};
use self::state::values::Values;
use crate::Limit;
use crate::datatypes::{self, Parsed};
use crate::graph::vocab::{owl, rdf};
use crate::graph::{Dictionary, Tables, TermId};
use crate::rules::{Fact, Layer, Program, Rule, TermClass};

// A fixed hash keeps the order of iteration, and so every report, the same from run to run.
type Map<K, V> = std::collections::HashMap<K, V, FixedState>;
type HashSet<T> = std::collections::HashSet<T, FixedState>;

/// Whether a search goes on.
pub(crate) type Flow<T = ()> = ControlFlow<(), T>;

#[derive(Clone, Copy)]
pub(crate) struct Settings<'a> {
    /// The mask of the datatypes whose literals have values.
    pub datatypes: u64,
    /// Whether to keep what [`Closure::explainer`] needs.
    pub history: bool,
    /// Whether to stop short once the facts have grown by half since the first clash. What follows from a contradiction
    /// can be every triple over the terms.
    pub until_clash: bool,
    pub bounds: Bounds,
    /// Told the number of facts after each round.
    pub watch: &'a dyn Fn(u64),
}

impl Default for Settings<'_> {
    fn default() -> Self {
        Self {
            datatypes: u64::MAX,
            history: false,
            until_clash: false,
            bounds: Bounds::default(),
            watch: &|_| {},
        }
    }
}

/// Some triples and all that a program derives from them, in representatives.
pub(crate) struct Closure {
    pub program: Program,
    pub facts: Facts,
    pub equality: Equality,
    pub rounds: u64,
    /// How many facts there are, those of helpers included.
    pub stored: u64,
    values: Values,
    bounds: Bounds,
    /// The numbers of the rules that run: all but repeats and those that rewriting stands in for.
    active: Vec<usize>,
    /// The representatives of the rules' constants.
    constants: HashSet<TermId>,
    compiled: Option<Compiled>,
    /// Whether the last commit merged terms.
    merged: bool,
    /// Each representative that lost a merge, with the rule behind it.
    merge_causes: Vec<(TermId, Option<u32>)>,
    /// Those of them that a rule merged.
    merged_by_rules: RoaringBitmap,
    /// Pairs of different literals that were derived to be equal, with the first triple that said so.
    unmerged: BTreeMap<(TermId, TermId), Fact>,
    clash_rows: BTreeSet<(usize, eval::sink::Row)>,
    counts: Vec<u64>,
    history: Option<History>,
    /// Facts that removals have found to rest on axioms alone, and need not trace again.
    settled: HashSet<Fact>,
    /// Kept during an insertion.
    journal: Option<Journal>,
}

impl Closure {
    /// The dictionary must hold the program's constants. Every term in it, not only those of `input`, is given to the
    /// built-in helpers such as `literal`.
    pub fn compute(
        program: Program,
        dictionary: &Dictionary,
        input: &Tables,
        settings: Settings<'_>,
    ) -> Result<Self, Limit> {
        let shapes: Vec<Option<Shape>> = program.rules.iter().map(Shape::of).collect();
        let rewrites = CONGRUENCE
            .iter()
            .all(|&shape| shapes.contains(&Some(shape)));
        let mut earlier = HashSet::with_capacity_and_hasher(shapes.len(), FixedState::default());
        let mut is_new = |number: usize| {
            earlier.insert((&program.rules[number].head, &program.rules[number].body))
        };
        let active = (0..shapes.len())
            .filter(|&number| is_new(number) && !(rewrites && shapes[number].is_some()));
        let mut closure = Self {
            facts: Facts::new(if rewrites { owl::SAME_AS } else { TermId::NONE }),
            equality: Equality::default(),
            rounds: 0,
            stored: 0,
            values: Values::new(settings.datatypes, dictionary),
            bounds: settings.bounds,
            active: active.collect(),
            constants: constants_of(&program).collect(),
            compiled: None,
            merged: false,
            merge_causes: Vec::new(),
            merged_by_rules: RoaringBitmap::new(),
            unmerged: BTreeMap::new(),
            clash_rows: BTreeSet::new(),
            counts: vec![0; shapes.len()],
            history: settings.history.then(History::default),
            settled: HashSet::default(),
            journal: None,
            program,
        };
        let (facts, mut derived) = (&closure.facts, Derived::default());
        for (&predicate, run) in &input.predicates {
            derived.add_run(facts, facts.relation(Layer::GRAPH, predicate), run);
        }
        for (&class, members) in &input.classes {
            derived.add_members(facts, Relation::Class(Layer::GRAPH, class), members);
        }
        closure.add_input(derived, dictionary)?;
        closure.saturate(dictionary, settings)?;
        Ok(closure)
    }

    /// Commits asserted facts, and what the built-in helpers say of the dictionary's new terms.
    fn add_input(&mut self, mut derived: Derived, dictionary: &Dictionary) -> Result<(), Limit> {
        let (news, facts) = (self.values.catch_up(dictionary), &self.facts);
        for (class, members) in TermClass::ALL.iter().zip(&news.classes) {
            derived.add_members(facts, Relation::Class(class.layer(), rdf::NIL), members);
        }
        self.record(Stage::Input, &derived);
        for &(first, spelling) in &news.spellings {
            self.equality.add_spelling(first, spelling);
            self.history
                .iter_mut()
                .for_each(|history| history.link(first, spelling, None));
        }
        let stale: RoaringBitmap = news.spellings.iter().map(|pair| pair.1.0).collect();
        self.store(derived, stale, dictionary)
    }

    /// For matching patterns and rule bodies, reading lists and values, and evaluating tests.
    pub fn view<'a>(&'a self, dictionary: &'a Dictionary) -> View<'a> {
        View {
            facts: &self.facts,
            known: &self.facts,
            equality: &self.equality,
            values: &self.values,
            dictionary,
            bounds: self.bounds,
        }
    }

    /// Whether the fact follows, under any names of its terms.
    pub fn contains(&self, fact: Fact) -> bool {
        self.facts.contains(Fact {
            triple: fact.triple.map(|term| self.equality.find(term)),
            ..fact
        })
    }

    /// A literal of the dictionary with the same value as one that may not be in it.
    pub fn find_value(&self, term: TermRef<'_>, dictionary: &Dictionary) -> Option<TermId> {
        let TermRef::Literal(literal) = term else {
            return None;
        };
        match datatypes::parse(
            literal.value(),
            literal.datatype().as_str(),
            literal.language(),
        ) {
            Parsed::Value(value) => self.values.find(&value, dictionary),
            _ => None,
        }
    }

    /// `None` unless the history was kept.
    pub fn explainer<'a>(&'a self, dictionary: &'a Dictionary) -> Option<Explainer<'a>> {
        Some(Explainer::new(
            self,
            self.history.as_ref()?,
            self.view(dictionary),
        ))
    }
}

/// The terms that the engine must find again after a merge: the rules' own, and those that lists are made of.
fn constants_of(program: &Program) -> impl Iterator<Item = TermId> + '_ {
    program.rules.iter().flat_map(Rule::constants).chain([
        rdf::TYPE,
        rdf::FIRST,
        rdf::REST,
        rdf::NIL,
    ])
}
