//! A program as the engine runs it: which rules run, and what they have been compiled into.

use std::sync::Arc;

use roaring::RoaringBitmap;

use super::Compiled;
use super::shapes::{CONGRUENCE, Shape};
use crate::engine::HashSet;
use crate::engine::state::equality::Equality;
use crate::engine::state::facts::Relation;
use crate::engine::state::values::Values;
use crate::engine::state::view::View;
use crate::graph::TermId;
use crate::graph::vocab::rdf;
use crate::rules::{Program, Rule, TermClass};

#[derive(Clone)]
pub(in crate::engine) struct Evaluator {
    program: Arc<Program>,
    /// The numbers of the rules that run: all but repeats and those that rewriting stands in for.
    active: Arc<[usize]>,
    rewrites_equality: bool,
    /// The representatives of the [constants](Self::constants_as_written).
    constants: Arc<HashSet<TermId>>,
    /// The terms that the built-in helpers hold of even if no asserted triple has them: the
    /// constants, the datatypes, and the [extra terms](crate::engine::Settings::extra_terms).
    pub given_terms: RoaringBitmap,
    /// `None` before the first round, and after a merge that has displaced a constant.
    pub compiled: Option<Arc<Compiled>>,
    /// The transitive relations that the caller closes, and the engine does not.
    pub unclosed: Vec<Relation>,
}

impl Evaluator {
    pub fn new(program: Program, values: &Values) -> Self {
        let shapes: Vec<Option<Shape>> = program.rules.iter().map(Shape::of).collect();
        let rewrites_equality = CONGRUENCE
            .iter()
            .all(|&shape| shapes.contains(&Some(shape)));
        let mut seen = HashSet::default();
        seen.reserve(shapes.len());
        let mut active = Vec::new();
        for (number, rule) in program.rules.iter().enumerate() {
            let is_repeat = !seen.insert((&rule.head, &rule.body)) && !rule.is_report();
            let is_replaced = rewrites_equality && shapes[number].is_some();
            if !is_repeat && !is_replaced {
                active.push(number);
            }
        }
        let constants: HashSet<TermId> = constants_of(&program).collect();
        let mut given_terms = values.class(TermClass::Datatype).clone();
        given_terms.extend(constants.iter().map(|constant| constant.0));
        Self {
            program: Arc::new(program),
            active: active.into(),
            rewrites_equality,
            constants: Arc::new(constants),
            given_terms,
            compiled: None,
            unclosed: Vec::new(),
        }
    }

    /// The same rules, as they were before any fact was seen.
    pub fn restarted(&self) -> Self {
        Self {
            constants: Arc::new(self.constants_as_written().collect()),
            compiled: None,
            ..self.clone()
        }
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    pub fn rules(&self) -> &[Rule] {
        &self.program.rules
    }

    /// The rules that run, with their numbers.
    pub fn active_rules(&self) -> impl Iterator<Item = (usize, &Rule)> + Clone {
        self.active
            .iter()
            .map(|&number| (number, &self.rules()[number]))
    }

    /// Whether the rules make `owl:sameAs` a congruence, so that one representative can stand for
    /// each class of equal terms.
    pub fn rewrites_equality(&self) -> bool {
        self.rewrites_equality
    }

    /// The terms that the engine must find again after a merge: the rules' own, and those that
    /// lists are made of.
    pub fn constants_as_written(&self) -> impl Iterator<Item = TermId> + '_ {
        constants_of(&self.program)
    }

    /// Whether a representative stands for one of those.
    pub fn is_constant(&self, representative: TermId) -> bool {
        self.constants.contains(&representative)
    }

    pub fn compile(&self, view: &View<'_>) -> Compiled {
        Compiled::new(self.active_rules(), view)
    }

    /// Call it when a constant has a new representative. The rules are then compiled again.
    pub fn find_constants_again(&mut self, equality: &Equality) {
        let constants = self.constants_as_written().map(|term| equality.find(term));
        self.constants = Arc::new(constants.collect());
        self.compiled = None;
    }

    /// Lets go of the terms that are no longer representatives.
    pub fn withdraw(&mut self, is_stale: impl Fn(TermId) -> bool, equality: &Equality) {
        if self.constants.iter().any(|&constant| is_stale(constant)) {
            self.find_constants_again(equality);
        } else if let Some(compiled) = &mut self.compiled {
            Arc::make_mut(compiled).withdraw(is_stale);
        }
    }
}

fn constants_of(program: &Program) -> impl Iterator<Item = TermId> + '_ {
    let of_lists = [rdf::TYPE, rdf::FIRST, rdf::REST, rdf::NIL];
    let of_extended = program.extended.iter().flat_map(|rule| rule.constants());
    program
        .rules
        .iter()
        .flat_map(Rule::constants)
        .chain(of_extended)
        .chain(of_lists)
}
