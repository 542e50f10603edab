//! Runs rules to a fixpoint: semi-naive, in parallel, and with the same result on any number of
//! threads.
//!
//! # The parts of a closure
//!
//! | Part | What it holds | Folder |
//! |---|---|---|
//! | [`State`] | The facts, the classes of equal terms, and what the literals denote | `state` |
//! | [`Evaluator`] | The rules, and the queries that they have been specialised into | `compile` |
//! | [`Findings`] | Clashes, what merged which terms, and what each rule derived and cost | `findings` |
//! | [`History`] | When each fact first appeared, if it was kept for proofs | `provenance` |
//! | [`Given`] | What the rules that the engine cannot run alone have concluded | `given` |
//! | [`RemovalIndexes`] | What makes removals cheap | `incremental` |
//!
//! A [`Closure`] is the first five. Their storage is shared and copied on write, so a clone is
//! cheap and never sees a change to the original. The last belongs to whoever removes triples.
//!
//! # Facts
//!
//! A *fact* is a triple in a *layer*. The graph is one layer, and each helper predicate of the
//! rules, such as `named(?x)`, has its own. Facts are stored by *relation*: a table of pairs for
//! each predicate, and a bitmap of members for each class. They name only *representatives*, one
//! for each class of terms that are `owl:sameAs` each other.
//!
//! A fact is *recent* for the one round after it was stored, and *old* from then on. A round looks
//! only for the matches that use a recent fact, since it has seen all others.
//!
//! # One round
//!
//! The loop is `Fixpoint::saturate`. Steps 1 and 2 are in `fixpoint/round.rs`, and step 3 is in
//! `fixpoint/commit.rs`.
//!
//! 1. **Specialise** (`compile`). A rule such as `?p rdfs:domain ?c . ?x ?p ?y => ?x a ?c` reads
//!    every relation, as it stands. So it is split in two. Its schema part, `?p rdfs:domain ?c`,
//!    runs first, with a *guard* that `?p` has a triple. Each new match turns the rest into an
//!    *instance*: `?x :teaches ?y => ?x a :Teacher`. Nearly every instance is a *query* over
//!    constant relations. The few that are not, such as one over a list that loops, are left to a
//!    slow general *matcher*. `Compiled` keeps all of them from round to round, with the schema
//!    parts on one *agenda* and the queries on another.
//! 2. **Evaluate** (`plan`, `eval`). An agenda gives the queries that are due. One that has never
//!    run (the `Backlog`) sees all facts, and so does one that a merge or a changed list may affect
//!    (the `Events`). Any other runs only if a relation that it reads has recent facts. The query
//!    above is a set operation, the subjects of one table, and so are most. The rest get a join
//!    order and run as nested index lookups. Workers only read the state, and put what they
//!    conclude in buffers of their own, which they sort and reduce to what is new.
//! 3. **Commit** (`fixpoint`). The recent facts become old. Terms that were derived to be equal are
//!    merged. The facts that name a term which lost its place are restated, and the queries that
//!    name it are withdrawn; if it is a constant of a rule, all rules are compiled again.
//!    Transitive relations are closed by a graph search rather than by joins. What is new is
//!    stored, and is the recent facts of the next round.
//!
//! The run ends when a commit stores nothing and merges nothing. Asserted triples come in by a
//! commit too, so an insertion (`incremental`) is just some more rounds.

mod compile;
mod eval;
mod findings;
mod fixpoint;
mod given;
mod incremental;
mod plan;
mod provenance;
mod share;
mod state;
#[cfg(test)]
pub(crate) mod tests;

use std::ops::ControlFlow;
use std::sync::Arc;

use foldhash::fast::FixedState;
use oxrdf::TermRef;
use roaring::RoaringBitmap;

pub(crate) use self::compile::shapes::is_about_equality;
pub(crate) use self::eval::matcher::Matcher;
pub(crate) use self::findings::times::timed;
pub(crate) use self::findings::{Clash, Clashes};
pub(crate) use self::given::{Firing, Origin, Reports, Revision};
pub(crate) use self::incremental::{Journal, Removal, RemovalIndexes};
pub(crate) use self::provenance::{Explainer, Reason, Step};
pub(crate) use self::state::equality::Equality;
pub(crate) use self::state::facts::{Facts, Relation};
pub(crate) use self::state::lists::List;
pub(crate) use self::state::view::{Bounds, View};

use self::compile::Evaluator;
use self::findings::Findings;
use self::fixpoint::Fixpoint;
use self::given::Given;
use self::provenance::history::History;
use self::state::State;
use self::state::values::Values;
use crate::Limit;
use crate::datatypes::{self, Parsed};
use crate::graph::{Dictionary, Tables, TermId};
use crate::rules::{Fact, Program, TermClass};

// A fixed hash keeps the order of iteration, and so every report, the same from run to run.
type Map<K, V> = std::collections::HashMap<K, V, FixedState>;
type HashSet<T> = std::collections::HashSet<T, FixedState>;

/// Whether a search goes on.
pub(crate) type Flow<T = ()> = ControlFlow<(), T>;

/// How one run of the engine goes.
#[derive(Clone, Copy)]
pub(crate) struct Settings<'a> {
    /// The mask of the datatypes whose literals have values. A closure keeps its first.
    pub datatypes: u64,
    /// Terms that the built-in helpers, such as `literal(?v)`, hold of even if no triple has them.
    pub extra_terms: &'a [TermId],
    /// Whether to keep the history, with which an [`Explainer`] need derive nothing again.
    pub history: bool,
    /// Whether to stop soon after the first clash. What follows from a contradiction can be every
    /// triple over the terms.
    pub until_clash: bool,
    pub bounds: Bounds<'a>,
    /// Told the number of facts after each round.
    pub watch: &'a dyn Fn(u64),
}

impl Default for Settings<'_> {
    fn default() -> Self {
        Self {
            datatypes: u64::MAX,
            extra_terms: &[],
            history: false,
            until_clash: false,
            bounds: Bounds::default(),
            watch: &|_| {},
        }
    }
}

/// Some triples and all that a program derives from them, in representatives.
#[derive(Clone)]
pub(crate) struct Closure {
    state: State,
    evaluator: Evaluator,
    findings: Findings,
    history: Option<Arc<History>>,
    given: Arc<Given>,
}

impl Closure {
    /// The dictionary must hold the program's constants.
    pub fn compute(
        program: Program,
        dictionary: &Dictionary,
        asserted: &Tables,
        settings: Settings<'_>,
    ) -> Result<Self, Limit> {
        let mut values = Values::new(settings.datatypes, dictionary);
        let spellings = values.catch_up(dictionary);
        let mut closure = Self::empty(Evaluator::new(program, &values), Arc::new(values));
        Fixpoint::new(&mut closure, dictionary, settings).start(&[asserted], &spellings)?;
        Ok(closure)
    }

    fn empty(evaluator: Evaluator, values: Arc<Values>) -> Self {
        Self {
            state: State::new(evaluator.rewrites_equality(), values),
            findings: Findings::new(evaluator.rules().len()),
            evaluator,
            history: None,
            given: Arc::default(),
        }
    }

    pub fn program(&self) -> &Program {
        self.evaluator.program()
    }

    pub fn facts(&self) -> &Facts {
        &self.state.facts
    }

    pub fn equality(&self) -> &Equality {
        &self.state.equality
    }

    /// The terms of the dictionary that are of this kind, whether or not a fact has them.
    pub fn terms_of(&self, class: TermClass) -> &RoaringBitmap {
        self.state.values.class(class)
    }

    /// For matching patterns and rule bodies, reading lists and values, and evaluating tests.
    pub fn view<'a>(&'a self, dictionary: &'a Dictionary) -> View<'a> {
        self.state.view(dictionary, Bounds::default())
    }

    /// Whether the fact follows, under any names of its terms.
    pub fn contains(&self, fact: Fact) -> bool {
        self.facts().contains(self.equality().canonical_fact(fact))
    }

    /// A literal of the dictionary with the same value as one that may not be in it.
    pub fn find_value(&self, term: TermRef<'_>, dictionary: &Dictionary) -> Option<TermId> {
        let TermRef::Literal(literal) = term else {
            return None;
        };
        let datatype = literal.datatype().as_str();
        // A string with a base direction has no value, though it has a tag.
        let language = literal
            .language()
            .filter(|_| datatype != crate::graph::DIR_LANG_STRING);
        match datatypes::parse_with_temporal(literal.value(), datatype, language) {
            Parsed::Value(value) => self.state.values.find(&value, dictionary),
            _ => None,
        }
    }
}
